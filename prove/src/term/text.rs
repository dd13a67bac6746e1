//! Strings. A known string is a constant, and an operation on others is folded only where a law allows.

use std::sync::Arc;

use flowgrain_kernel::term::Primitive;
use flowgrain_runtime::{clip, parse_int};

use super::{Op, Term, Terms};

/// The constant of the first string. Any would do, but this one is seldom also a number of the program.
pub(super) const FIRST: i64 = 0x5712_0000_0000;
/// A longer string is left as the concatenation that makes it.
const LONGEST_FOLDED: usize = 1 << 12;
/// A longer concatenation keeps its brackets inside another, so that a string that doubles takes linear room.
const MOST_REBRACKETED: usize = 24;

impl Terms {
    pub(crate) fn text(&mut self, text: &str) -> Term {
        let number = self.texts.intern(text.into());
        self.int(FIRST + number as i64)
    }

    pub(crate) fn as_text(&self, term: Term) -> Option<Arc<str>> {
        self.texts.items().get(usize::try_from(self.as_int(term)?.checked_sub(FIRST)?).ok()?).cloned()
    }

    pub(super) fn text_operation(&mut self, op: Op, operands: &[Term]) -> Term {
        if let Some(folded) = self.fold_text(op, operands) {
            return folded;
        }
        let mut unknown = (0..operands.len()).filter(|&position| self.as_int(operands[position]).is_none());
        if let (Some(position), None) = (unknown.next(), unknown.next())
            && op != Op::Concat
            && self.traits(operands[position]).is_enumerated
            && let Some(choice) = self.distribute(op, operands, position)
        {
            return choice;
        }
        let (inner, parts) = self.node(operands[operands.len() - 1]);
        match (op, inner) {
            (Op::Precedes, _) if operands[0] == operands[1] => Term::FALSE,
            (Op::Text(Primitive::StringAsInt), Op::Text(Primitive::StringOfInt)) => parts[0],
            (Op::Text(Primitive::StringIsInt), Op::Text(Primitive::StringOfInt)) => Term::TRUE,
            (Op::Text(Primitive::StringLength), Op::Concat) => self.remember(op, operands, |terms| {
                let (a, b) = (terms.apply(op, &parts[..1]), terms.apply(op, &parts[1..]));
                terms.add(a, b)
            }),
            (Op::Text(Primitive::StringLength), Op::Ite) if let Some(choice) = self.distribute(op, operands, 0) => {
                choice
            }
            (Op::Concat, _) => self.concat(operands[0], operands[1]),
            _ => self.raw(op, operands),
        }
    }

    /// Known strings that meet are joined, so that the brackets of a concatenation seldom matter.
    fn concat(&mut self, a: Term, b: Term) -> Term {
        let (empty, (left, front), (right, back)) = (self.text(""), self.node(a), self.node(b));
        match () {
            () if a == empty => b,
            () if b == empty => a,
            () if right == Op::Concat && self.is_short_chain(b) => {
                let start = self.apply(Op::Concat, &[a, back[0]]);
                self.apply(Op::Concat, &[start, back[1]])
            }
            () if left == Op::Concat
                && let Some(end) = self.fold_text(Op::Concat, &[front[1], b]) =>
            {
                self.raw(Op::Concat, &[front[0], end])
            }
            () => self.raw(Op::Concat, &[a, b]),
        }
    }

    fn is_short_chain(&self, text: Term) -> bool {
        let earlier = |&text: &Term| Some(self.operands(text)).filter(|_| self.op(text) == Op::Concat);
        let links = std::iter::successors(earlier(&text), |parts| earlier(&parts[0]));
        links.enumerate().all(|(count, parts)| count < MOST_REBRACKETED && self.op(parts[1]) != Op::Concat)
    }

    fn fold_text(&mut self, op: Op, operands: &[Term]) -> Option<Term> {
        let text = |position: usize| self.as_text(operands[position]);
        let number = match op {
            Op::Concat => {
                let joined = [text(0)?, text(1)?].concat();
                return (joined.len() <= LONGEST_FOLDED).then(|| self.text(&joined));
            }
            Op::Text(Primitive::StringOfInt) => return Some(self.text(&self.as_int(operands[0])?.to_string())),
            Op::Text(Primitive::StringSub) => {
                let whole = text(0)?;
                let range = clip(self.as_int(operands[1])?, self.as_int(operands[2])?, whole.chars().count());
                return Some(self.text(&whole.chars().skip(range.start).take(range.len()).collect::<String>()));
            }
            Op::Precedes => text(0)?.chars().lt(text(1)?.chars()).into(),
            Op::Text(Primitive::StringLength) => text(0)?.chars().count() as i64,
            Op::Text(Primitive::StringIsInt) => parse_int(&text(0)?).is_some().into(),
            Op::Text(Primitive::StringAsInt) => parse_int(&text(0)?).unwrap_or(0),
            Op::Text(Primitive::StringIndex) => {
                let whole = text(1)?;
                whole.find(&*text(0)?).map_or(-1, |start| whole[..start].chars().count() as i64)
            }
            _ => return None,
        };
        Some(self.int(number))
    }
}
