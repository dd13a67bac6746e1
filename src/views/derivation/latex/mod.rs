//! A derivation as a LaTeX document, which needs only the packages and fonts of a basic installation.

mod escape;
mod layout;
mod math;

use flowgrain_kernel::stack::deep;
use flowgrain_syntax::print::TooLarge;

use super::notation::{Notation, Widths};
use super::tree::{Parts, Tree};
use super::within;
use layout::Layout;
use math::Typesetter;

const WIDTHS: Widths = Widths { term: 34, ty: 36, label: 20 };

struct Writer<'t> {
    tree: &'t Tree<'t>,
    layout: Layout,
    notation: Notation<'t>,
    typesetter: Typesetter,
    parts: Parts,
    out: String,
}

pub fn write(tree: &Tree<'_>, most: usize) -> Result<String, TooLarge> {
    let mut typesetter = Typesetter::default();
    let layout = Layout::new(tree, &mut typesetter, most)?;
    let out = include_str!("preamble.tex").to_owned();
    let mut writer =
        Writer { tree, layout, notation: Notation::new(tree, WIDTHS), typesetter, parts: Parts::new(), out };
    while let Some((number, root)) = writer.parts.take() {
        writer.part(number, root);
        within(writer.out.len(), most)?;
    }
    writer.out.push_str("\n\\end{document}\n");
    within(writer.out.len(), most).map(|()| writer.out)
}

fn part_name(number: usize) -> String {
    format!("\\mathcal{{D}}_{{{number}}}")
}

/// `FG⁻-app` or `SLIO*-bind`, with the calculus's mark raised.
fn rule_name(name: &str) -> String {
    name.replace('*', "$^*$").replace('⁻', "$^-$")
}

impl Writer<'_> {
    fn part(&mut self, number: usize, root: usize) {
        self.out.push_str(&format!("\n\\fgPart{{{}{{:}}}}{{", part_name(number)));
        self.step(root, 1);
        self.out.push_str("}\n");
        let mut word = "where";
        while let Some(definition) = self.notation.definition() {
            self.out.push_str(&format!("\\fgWhere{{{word}}}{{{}}}\n", self.typesetter.paragraph(&definition)));
            word = "";
        }
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", depth));
    }

    fn step(&mut self, step: usize, depth: usize) {
        let claim = self.typesetter.line(&self.notation.claim(step)).text;
        self.new_line(depth);
        let Some(rule) = self.tree.rule_name(step) else { return self.out.push_str(&claim) };
        self.out.push_str(&format!("\\fgRule{{{}}}{{", rule_name(&rule)));
        self.premises(step, depth + 1);
        self.out.push_str("}{");
        self.new_line(depth + 1);
        self.out.push_str(&claim);
        self.out.push('}');
    }

    fn premises(&mut self, step: usize, depth: usize) {
        let premises = self.tree[step].premises();
        if premises.len() > layout::MOST_PREMISES {
            let names: Vec<_> = premises.map(|premise| self.parts.defer(premise)).collect();
            let (first, last) = (part_name(names[0]), part_name(names[names.len() - 1]));
            return self.out.push_str(&format!("{first} \\fgAnd \\cdots \\fgAnd {last}"));
        }
        for premise in premises.clone() {
            let slot = self.layout.slot(premise);
            if premise > premises.start {
                self.out.push_str(if slot.starts_row { " \\\\[2pt]" } else { " \\fgAnd" });
            }
            if slot.deferred {
                self.new_line(depth);
                self.out.push_str(&part_name(self.parts.defer(premise)));
            } else {
                deep(|| self.step(premise, depth));
            }
        }
    }
}
