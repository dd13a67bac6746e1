//! Which errors of a mended program may be only echoes of its repairs.
//!
//! A repair puts the statement around it in doubt, and no error that touches that is reported. What the statement helps to
//! define has no type where it is used, so the doubt spreads no further. A declaration cannot go without a type, so each
//! statement that names a damaged one is in doubt too.

use flowgrain_diagnostic::{Code, Diagnostic, Kind, Step};
use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Expr, Node};
use rustc_hash::FxHashSet;

use super::mender::{Certainty, Damage};
use super::touch;
use crate::source::Sources;
use crate::tree::{Phrase, Phrases, Rule, Tree};

/// With more statements in doubt than this, the whole program is.
const MOST_STATEMENTS: usize = 2000;
const EVERYWHERE: Span = Span::new(0, u32::MAX);

#[derive(Default)]
pub struct Doubt {
    statements: Vec<Span>,
    /// The names that are defined by something in doubt.
    binders: FxHashSet<Span>,
    /// The words that a repair may have taken out of scope, each with where.
    lost: FxHashSet<(String, Span)>,
    /// The places where any name may be unknown because of a repair.
    excused: Vec<Span>,
    has_no_lattice: bool,
}

/// A name, with the rule that a use of it matches.
type Named<'t> = (Rule, &'t str);

fn is_binding(phrase: Phrase<'_>) -> bool {
    matches!(phrase.rule, Rule::let_in | Rule::let_tuple | Rule::let_pattern | Rule::bind_in)
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.to(inner) == outer
}

/// Comments and strings count, since one that is not closed may have swallowed code.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|next: char| next.is_ascii() && !next.is_ascii_alphanumeric() && !matches!(next, '_' | '\''))
}

fn text_of<'t>(tree: &Tree<'t>, span: Span) -> &'t str {
    let base = tree.span().start();
    &tree.text[(span.start() - base) as usize..(span.end() - base) as usize]
}

/// The statements of a flat run that `span` touches. A binding is a statement, and so is what stands between two of those
/// or, with `at_semicolons`, between two `;`.
fn statements_at(run: Phrases<'_>, span: Span, at_semicolons: bool) -> (Span, bool) {
    let (mut all, mut is_open) = (Vec::<Span>::new(), false);
    for part in run.filter(|part| !part.is_item()) {
        let is_semicolon = at_semicolons && part.rule == Rule::operator && part.is(";");
        match all.last_mut() {
            _ if is_semicolon => {}
            Some(last) if is_open && !is_binding(part) => *last = last.to(part.span()),
            _ => all.push(part.span()),
        }
        is_open = !is_semicolon && !is_binding(part);
    }
    // What was skipped between two statements may have been a part of either.
    let first = all.iter().rposition(|statement| statement.start() < span.start()).unwrap_or(0);
    let is_inside = all.get(first).is_some_and(|statement| span.end() <= statement.end());
    let last = if is_inside { Some(first) } else { all.iter().position(|statement| span.end() <= statement.end()) };
    let touched = all.get(first..=last.unwrap_or(all.len().saturating_sub(1))).unwrap_or_default();
    (touched.iter().fold(span, |whole, &statement| whole.to(statement)), all.len() > 1)
}

/// The one arm of the `match` at `phrase` that `span` concerns. If the `end` is missing that is the last, unless the `end` of
/// a match inside may be what is missing.
fn arm_at_fault(phrase: Phrase<'_>, span: Span) -> Option<Phrase<'_>> {
    let mut arms = phrase.parts().only(Rule::clause).filter(|_| phrase.rule == Rule::match_with);
    let is_alone = || phrase.descendants().filter(|part| part.rule == Rule::end).count() == 1;
    if span == phrase.span() { arms.last().filter(|_| is_alone()) } else { arms.find(|arm| holds(arm.span(), span)) }
}

/// The names that a declaration or a release gives to the rest of the program.
fn declared(item: Phrase<'_>) -> impl Iterator<Item = Named<'_>> {
    let own = if matches!(item.rule, Rule::data | Rule::alias) { Rule::type_name } else { Rule::name };
    let name = item.descendants().find(|part| part.rule == Rule::binder).map(|name| (own, name.text()));
    let is_part = move |part: &Phrase<'_>| match item.rule {
        Rule::data | Rule::exception => matches!(part.rule, Rule::constructor_name | Rule::field_name),
        other => other == Rule::import && part.rule == Rule::module_name,
    };
    name.into_iter().chain(item.descendants().filter(is_part).map(|part| (part.rule, part.text())))
}

impl Doubt {
    pub(super) fn new<'t>(trees: &[&'t Tree<'t>], damage: &[Damage]) -> Self {
        let (mut doubt, mut names, mut followed) = (Self::default(), FxHashSet::default(), 0);
        for &damage in damage.iter().filter(|damage| damage.repair != Certainty::Terminator) {
            if let Some(tree) = trees.iter().find(|tree| holds(tree.span(), damage.span)) {
                doubt.spread(tree, damage, &mut names);
            }
        }
        let mut seen = FxHashSet::default();
        while followed < names.len() && doubt.statements.len() <= MOST_STATEMENTS {
            followed = names.len();
            for tree in trees {
                for part in tree.roots().flat_map(Phrase::descendants) {
                    if doubt.statements.len() <= MOST_STATEMENTS
                        && names.contains(&(part.rule, part.text()))
                        && seen.insert(part.span())
                    {
                        doubt.spread(tree, Damage { span: part.span(), repair: Certainty::Holes }, &mut names);
                    }
                }
            }
        }
        if doubt.statements.len() > MOST_STATEMENTS {
            doubt.statements = vec![EVERYWHERE];
        }
        doubt
    }

    /// Puts the statement around `damage` in doubt. `names` gains those of a declaration that it is in.
    fn spread<'t>(&mut self, tree: &'t Tree<'t>, Damage { span, repair }: Damage, names: &mut FxHashSet<Named<'t>>) {
        let is_guess = repair == Certainty::Guess;
        let mut statement = span;
        let holder =
            |run: Phrases<'t>| run.take_while(|it| it.span().start() <= span.start()).find(|it| holds(it.span(), span));
        // What was skipped at the end of an item is not a part of it in the tree.
        let item = tree.roots().take_while(|it| it.span().start() <= span.start()).last();
        let item = item.filter(|item| item.is_item() && span.start() <= item.span().end());
        if item.is_none() && is_guess {
            // This may have been the declaration of a type, whose name comes early.
            let first = words(text_of(tree, span)).filter(|word| !word.is_empty()).take(3);
            names.extend(first.map(|word| (Rule::type_name, word)));
        }
        if item.is_none() && tree.roots().any(|piece| !piece.is_item() && piece.span().start() <= span.end()) {
            statement = statements_at(tree.roots(), span, !is_guess).0;
        }
        let (mut next, mut is_body) = (item.or_else(|| holder(tree.roots())), false);
        while let Some(phrase) = next {
            if phrase.is_item() || is_binding(phrase) {
                statement = phrase.span().to(span);
                let body = phrase.parts().only(Rule::expr).next().filter(|body| body.span().start() <= span.start());
                is_body = body.is_some();
                self.define(phrase);
                if phrase.is_item() && (!phrase.is_definition() || phrase.rule == Rule::release && !is_body) {
                    names.extend(declared(phrase).filter(|(_, name)| !name.is_empty()));
                    break;
                }
                next = holder(phrase.parts()).or(body.filter(|_| phrase.is_item()));
                continue;
            }
            if let Some(arm) = arm_at_fault(phrase, span).filter(|_| !is_guess) {
                statement = Span::new(arm.span().start(), arm.span().end().max(span.end()));
            }
            if phrase.rule == Rule::expr {
                let (inner, is_one_of_several) = statements_at(phrase.parts(), span, !is_guess);
                if is_one_of_several && (is_body || !is_guess) {
                    statement = inner;
                }
            }
            (next, is_body) = (holder(phrase.parts()), false);
        }
        self.statements.push(statement);
        if repair >= Certainty::Closers {
            let reach = item.filter(|item| item.is_definition() && !is_guess).map_or(EVERYWHERE, Phrase::span);
            self.lose(tree, statement, (is_guess, reach));
        }
        let lattice = tree.roots().eat(Rule::lattice).map(Phrase::span);
        let is_at_the_top = tree.roots().next().is_none_or(|first| span.end() <= first.span().start());
        self.has_no_lattice |= lattice.map_or(is_guess && is_at_the_top, |lattice| touch(lattice, statement));
    }

    /// Notes the names that a binding or a definition gives.
    fn define(&mut self, phrase: Phrase<'_>) {
        let is_name = |part: &Phrase<'_>| matches!(part.rule, Rule::binder | Rule::field_name);
        if matches!(phrase.rule, Rule::let_in | Rule::definition) {
            let functions = [phrase].into_iter().chain(phrase.parts().only(Rule::also));
            self.binders.extend(functions.filter_map(|function| function.parts().find(is_name)).map(Phrase::span));
        } else if is_binding(phrase) {
            let pattern = phrase.parts().take_while(|part| part.rule != Rule::equals).flat_map(Phrase::descendants);
            self.binders.extend(pattern.filter(is_name).map(Phrase::span));
        }
    }

    /// Notes the names that `statement` may have been meant to declare: after a guess any of its words, and otherwise
    /// those that it binds.
    fn lose(&mut self, tree: &Tree<'_>, statement: Span, (is_guess, reach): (bool, Span)) {
        if !is_guess {
            let bound = tree.matches_of(Rule::binder).filter(|name| holds(statement, name.span()));
            return self.lost.extend(bound.map(|name| (name.text().to_owned(), reach)));
        }
        let text = text_of(tree, statement);
        self.lost.extend(words(text).map(|word| (word.to_owned(), reach)));
        // The output may have lost its result, and the fields of imported records their import.
        self.excused.extend(
            tree.matches_of(Rule::output).filter(|it| it.parts().eat(Rule::binder).is_none()).map(Phrase::span),
        );
        if words(text).any(|word| word == "import") {
            self.excused.extend(tree.matches_of(Rule::field_name).map(Phrase::span));
        }
    }

    /// Takes away the type of each use of what is in doubt, and that of the output if it is.
    pub(super) fn forget_uses(&self, Program { terms, output, .. }: &mut Program) {
        for output in output.iter_mut().filter(|it| self.statements.iter().any(|&statement| holds(statement, it.span)))
        {
            output.ty = Type::ERROR;
        }
        for expr in (0..terms.nodes().len()).map(Expr::from_index).take_while(|_| !self.binders.is_empty()) {
            if matches!(terms[expr], Node::Var(binder) if self.binders.contains(&terms.binder(binder).span)) {
                terms.set(expr, Node::Error);
            }
        }
    }

    /// Whether `error` or a step of its path is about a statement in doubt.
    pub(super) fn is_near(&self, error: &Diagnostic) -> bool {
        let overlaps = |span: Span, statement: Span| {
            holds(statement, span) || span.start() < statement.end() && statement.start() < span.end()
        };
        let mut spans = error.path().iter().map(Step::span).chain([error.span()]);
        spans.any(|span| self.statements.iter().any(|&statement| overlaps(span, statement)))
    }

    /// Whether checking may have found `error` only because of a repair.
    pub fn is_echo(&self, error: &Diagnostic, sources: &Sources) -> bool {
        let is_lost = || {
            let named: Vec<&str> = words(sources.text(error.span()).unwrap_or_default()).collect();
            self.lost
                .iter()
                .any(|(word, reach)| holds(*reach, error.span()) && !word.is_empty() && named.contains(&&**word))
        };
        match (error.code(), error.kind()) {
            (Code::Internal, _) => self.is_near(error),
            (_, Kind::Limit) => false,
            (Code::UnknownLabel, _) | (_, Kind::Flow | Kind::Lattice) if self.has_no_lattice => true,
            (Code::UnknownName | Code::UnknownLabel | Code::NotVisible, _) if is_lost() => true,
            (Code::UnknownName, _) if self.excused.iter().any(|&place| holds(place, error.span())) => true,
            _ => self.is_near(error),
        }
    }
}
