//! The derivation as a tree that folds.

use flowgrain_kernel::Derivation;
use flowgrain_kernel::stack::deep;
use flowgrain_syntax::print::Vocabulary;

use super::html::{Text, note, put};
use super::listing::inline;
use crate::views::derivation::notation::{Formula, Name, Notation, Piece, Widths};
use crate::views::derivation::tree::{Parts, Tree};

/// Types stay in place: the definition of a name might be folded away.
const WIDTHS: Widths = Widths { term: 56, ty: usize::MAX, label: usize::MAX };
const MOST_STEPS: usize = 8000;
const MOST_BYTES: usize = 4 << 20;
/// A derivation with no more steps starts unfolded.
const FEW_STEPS: usize = 24;
/// Past either, a step starts a new part. Browsers flatten elements that nest some 500 deep.
const MOST_NESTING: usize = 100;
const MOST_INDENTATION: usize = 16;

const TOOLS: &str = "<div class=\"tools\"><button type=\"button\" data-unfold=\"true\">Unfold all</button>\
    <button type=\"button\" data-unfold=\"false\">Fold all</button></div>\n";

#[derive(Clone, Copy, Default)]
struct Depth {
    nesting: usize,
    indentation: usize,
}

struct Writer<'t> {
    tree: &'t Tree<'t>,
    notation: Notation<'t>,
    parts: Parts,
    out: String,
}

pub fn section(derivation: &Derivation) -> String {
    // Contexts tell label variables apart by name, so here none may be shown as hidden.
    let vocabulary = Vocabulary::new(derivation.program(), None);
    let tree = derivation.in_full().ok().and_then(|full| Tree::new(full, MOST_STEPS));
    tree.and_then(|tree| write(&tree, &vocabulary))
        .unwrap_or_else(|| note("The derivation is too large for this page. `flowgrain derive` prints it."))
}

fn write(tree: &Tree<'_>, vocabulary: &Vocabulary) -> Option<String> {
    let out = format!("{TOOLS}<div class=\"card tree\">\n");
    let mut writer =
        Writer { tree, notation: Notation::new(tree, WIDTHS).readable(vocabulary), parts: Parts::new(), out };
    while let Some((number, root)) = writer.parts.take() {
        if number > 1 {
            put!(writer.out, "<h3 id=\"part-{number}\">{}</h3>\n", Name('D', number));
        }
        writer.step(root, Depth::default(), false)?;
    }
    Some(writer.out + "</div>\n")
}

impl Writer<'_> {
    /// The rest of a program after a `let` or `bind` is its `sequel`, and is not indented under it.
    fn step(&mut self, step: usize, depth: Depth, is_sequel: bool) -> Option<()> {
        let premises = self.tree[step].premises();
        let class = if is_sequel { "step sequel" } else { "step" };
        if premises.is_empty() {
            put!(self.out, "<div class=\"{class} leaf\">{}</div>\n", self.line(step));
        } else if depth.nesting >= MOST_NESTING || depth.indentation >= MOST_INDENTATION {
            let part = self.parts.defer(step);
            put!(self.out, "<div class=\"{class} leaf\"><a href=\"#part-{part}\">see {}</a></div>\n", Name('D', part));
        } else {
            let on_spine = depth.indentation == 0 || (depth.indentation == 1 && self.tree.sequel(step).is_some());
            let open = if on_spine || is_sequel || self.tree.step_count() <= FEW_STEPS { " open" } else { "" };
            put!(self.out, "<details class=\"{class}\"{open}><summary>{}</summary>\n", self.line(step));
            for premise in premises {
                let is_sequel = self.tree.sequel(step) == Some(premise);
                let inner =
                    Depth { nesting: depth.nesting + 1, indentation: depth.indentation + usize::from(!is_sequel) };
                deep(|| self.step(premise, inner, is_sequel))?;
            }
            self.out.push_str("</details>\n");
        }
        (self.out.len() <= MOST_BYTES).then_some(())
    }

    fn line(&mut self, step: usize) -> String {
        let claim = formula(&self.notation.claim(step));
        let mut line = match self.tree.rule_name(step) {
            Some(rule) => format!("<span class=\"rule\">{}</span> {claim}", Text(&rule)),
            None => format!("<span class=\"side\">{claim}</span>"),
        };
        while let Some(definition) = self.notation.definition() {
            put!(line, " <span class=\"where\">where {}</span>", formula(&definition));
        }
        line
    }
}

fn formula(formula: &Formula) -> String {
    formula.0.iter().map(piece).collect()
}

fn piece(piece: &Piece) -> String {
    match piece {
        Piece::Term(text) => inline(text),
        Piece::Type(text) => format!("<span class=\"type\">{}</span>", Text(text)),
        Piece::Turnstile(Some(pc)) => format!("⊢<sub>{}</sub> ", Text(&pc.to_string())),
        Piece::Name(_) | Piece::Sign(_) | Piece::Turnstile(None) => Text(&piece.to_string()).to_string(),
    }
}
