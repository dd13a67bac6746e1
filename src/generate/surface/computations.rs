//! The computations of CG and SLIO*.

use super::Writer;
use super::shapes::Shape;

impl Writer<'_> {
    /// A computation of about `size` terms that gives a `goal`, in brackets.
    pub(super) fn computation(&mut self, goal: &Shape, size: usize) -> String {
        self.terms += 1;
        let (rest, half) = (|this: &mut Self, size| this.computation(goal, size), size / 2);
        if let Some(made) = self.around(size, &mut { rest }) {
            return made;
        }
        let made = match self.dice.below(16) {
            0..=2 => Some(format!("(note {}; {})", self.terms % 100, rest(self, size.saturating_sub(1)))),
            _ if size < 3 => None,
            3..=5 => Some(self.match_with(size, rest)),
            6 => Some(self.let_in(size, rest)),
            7 => Some(self.if_else(size, rest)),
            8 | 9 => {
                let shape = self.shape(2);
                let first = self.computation(&shape, half);
                Some(self.scoped(|this| format!("(bind {} = {first} in {})", this.binding(&shape), rest(this, half))))
            }
            10 | 11 => self.call(goal, true, size),
            12 if self.dice.chance(50) => Some(format!("({}; {})", self.assertion(size / 3), rest(self, half))),
            13 => Some(self.through_array(goal, size)),
            14 => {
                let element = self.shape(1);
                let list = self.expression(&element.list(), size / 3);
                let visit = self.scoped(|this| {
                    format!("fun {} -> note {}", this.binding(&element), this.expression(&Shape::Int, size / 4))
                });
                Some(format!("(List.iter ({visit}) {list}; {})", rest(self, size / 3)))
            }
            _ => None,
        };
        made.unwrap_or_else(|| format!("(ret {})", self.expression(goal, size)))
    }

    fn through_array(&mut self, goal: &Shape, size: usize) -> String {
        let ([array, held], [first, second]) =
            (["cells", "held"].map(|stem| self.name(stem)), self.operands([goal, goal], size / 2));
        let [written, read] = [(); 2].map(|()| self.index(size / 4));
        let make = format!("bind {array} = Array.make 3 (Lb {first}) in {array}.({written}) := Lb {second}");
        format!("({make}; bind {held} = {array}.({read}) in unlabel {held})")
    }
}
