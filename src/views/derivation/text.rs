//! A derivation as an indented tree, with each conclusion above its premises.

use flowgrain_kernel::stack::deep;
use flowgrain_syntax::print::TooLarge;

use super::notation::{Name, Notation, Widths};
use super::tree::{Parts, Tree};
use super::within;

const WIDTHS: Widths = Widths { term: 48, ty: 44, label: 28 };
/// From this depth, the rest of a program after a `let` or `bind` starts a new part.
const SEQUEL_DEPTH: usize = 6;
/// At this depth, any step with premises does.
const MOST_DEPTH: usize = 16;

struct Writer<'t> {
    tree: &'t Tree<'t>,
    notation: Notation<'t>,
    parts: Parts,
    out: String,
    most: usize,
}

pub fn write(tree: &Tree<'_>, most: usize) -> Result<String, TooLarge> {
    let notation = Notation::new(tree, WIDTHS);
    let mut writer = Writer { tree, notation, parts: Parts::new(), out: String::new(), most };
    while let Some((number, root)) = writer.parts.take() {
        if number > 1 {
            writer.line(&["\n", &Name('D', number).to_string(), ":"])?;
        }
        writer.step(root, "", "", 0)?;
    }
    if writer.parts.is_split() {
        writer.out.insert_str(0, &format!("{}:\n", Name('D', 1)));
    }
    within(writer.out.len(), most).map(|()| writer.out)
}

impl Writer<'_> {
    fn line(&mut self, pieces: &[&str]) -> Result<(), TooLarge> {
        self.out.extend(pieces.iter().copied().chain(["\n"]));
        within(self.out.len(), self.most)
    }

    /// Writes a step after `lead`, and the lines under it after `margin`.
    fn step(&mut self, step: usize, lead: &str, margin: &str, depth: usize) -> Result<(), TooLarge> {
        let premises = self.tree[step].premises();
        let rule = self.tree.rule_name(step).map_or_else(String::new, |rule| rule + "  ");
        let claim = self.notation.claim(step).to_string();
        self.line(&[lead, &rule, &claim])?;
        let mut word = "where ";
        while let Some(definition) = self.notation.definition() {
            self.line(&[margin, if premises.is_empty() { "    " } else { "│   " }, word, &definition.to_string()])?;
            word = "  and ";
        }
        for premise in premises.clone() {
            let (branch, trunk) = if premise + 1 == premises.end { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            let deepest = if self.tree.sequel(step) == Some(premise) { SEQUEL_DEPTH } else { MOST_DEPTH };
            if depth >= deepest && !self.tree[premise].premises().is_empty() {
                let part = Name('D', self.parts.defer(premise));
                self.line(&[margin, branch, "see ", &part.to_string()])?;
            } else {
                deep(|| self.step(premise, &[margin, branch].concat(), &[margin, trunk].concat(), depth + 1))?;
            }
        }
        Ok(())
    }
}
