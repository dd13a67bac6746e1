//! The advice that is a plain change of the text, as edits.

use flowgrain_diagnostic::{Code, Diagnostic, Fix};
use flowgrain_kernel::{Calculus, Span};

use crate::tree::{Phrase, Rule, Tree};

/// `diagnostic`, which is about the files that have these `trees`, with the edits that its place calls for.
pub(crate) fn with_fixes(diagnostic: &Diagnostic, trees: &[&Tree<'_>], calculus: Calculus) -> Diagnostic {
    let (span, code) = (diagnostic.span(), diagnostic.code());
    let fix = |tree: &&Tree<'_>| match code {
        Code::NotVisible => exported(around(tree, diagnostic.path().first()?.span()).next()?),
        Code::SequenceInList => with_commas(around(tree, span).filter(|phrase| phrase.rule == Rule::list).last()?),
        Code::UnknownName | Code::Unexpected | Code::BadCharacter => {
            let (start, end) = (span.start().checked_sub(tree.span().start())?, span.end() - tree.span().start());
            let written = tree.text.get(start as usize..end as usize)?;
            let recursion = || (code == Code::UnknownName).then(|| recursive(tree, span, written))?;
            recursion().or_else(|| Some(Fix::writing(span, spelling(written, calculus)?)))
        }
        _ => None,
    };
    diagnostic.clone().with_fixes(trees.iter().find_map(fix).filter(|fix| !diagnostic.fixes().contains(fix)))
}

/// The phrases that hold `span`, outermost first.
fn around<'t>(tree: &'t Tree<'t>, span: Span) -> impl Iterator<Item = Phrase<'t>> {
    let holds = move |phrase: &Phrase<'_>| phrase.span().to(span) == phrase.span();
    std::iter::successors(tree.roots().find(holds), move |phrase| phrase.parts().find(holds))
}

fn exported(item: Phrase<'_>) -> Option<Fix> {
    let is_private = item.parts().eat(Rule::exported).is_none();
    is_private.then(|| Fix::inserting("Write `export` before its declaration", item.span().start(), "export "))
}

fn with_commas(list: Phrase<'_>) -> Option<Fix> {
    let semicolons = list.parts().flat_map(Phrase::parts).filter(|part| part.rule == Rule::operator && part.is(";"));
    let edits = semicolons.map(|semicolon| (semicolon.span(), ",".to_owned())).collect();
    Some(Fix { title: "Write commas between the items".to_owned(), edits })
}

/// `rec`, for the function whose own body names it at `span`.
fn recursive(tree: &Tree<'_>, span: Span, name: &str) -> Option<Fix> {
    let defined = |binding: Phrase<'_>| {
        let mut parts = binding.parts();
        let own = parts.eat(Rule::binder).filter(|own| own.is(name))?;
        (!matches!(parts.next()?.rule, Rule::equals | Rule::colon)).then(|| own.span().start())
    };
    let start = around(tree, span).filter(|phrase| phrase.rule == Rule::let_in).filter_map(defined).last()?;
    Some(Fix::inserting("Write `let rec`", start, "rec "))
}

/// Our word or symbol for one of another language, where it takes the same operands in the same order.
fn spelling(foreign: &str, calculus: Calculus) -> Option<&'static str> {
    Some(match foreign {
        "<>" | "/=" | "!==" | "=/=" | "~=" | "≠" | "xor" => "!=",
        "===" => "==",
        "=<" | "≤" => "<=",
        "≥" => ">=",
        "−" | "–" | "—" | "‐" | "‑" | "-." => "-",
        "+." => "+",
        "*." => "*",
        "/." | "div" | "quot" => "/",
        "mod" | "rem" => "%",
        "or" => "||",
        "and" => "&&",
        "True" => "true",
        "False" => "false",
        "Left" | "Inl" => "inl",
        "Right" | "Inr" => "inr",
        "Nothing" => "None",
        "Just" => "Some",
        "Error" => "Err",
        "Nil" => "[]",
        "return" | "pure" if calculus.is_monadic() => "ret",
        "Int" | "Integer" | "integer" | "nat" | "Nat" | "i32" | "i64" | "long" => "int",
        "Bool" | "Boolean" | "boolean" => "bool",
        "Text" | "str" => "string",
        "Unit" => "unit",
        "map" => "List.map",
        "filter" => "List.filter",
        "length" => "List.length",
        "reverse" => "List.reverse",
        "iter" => "List.iter",
        "concat" => "List.concat",
        "zip" => "List.zip",
        "sum" => "List.sum",
        "sort" => "List.sort",
        "range" => "List.range",
        "append" => "List.append",
        "fold" | "foldl" | "fold_left" => "List.fold",
        "show" | "string_of_int" => "String.of_int",
        _ => return None,
    })
}
