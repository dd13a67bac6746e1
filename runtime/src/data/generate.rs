//! Seeded random data of a given type.

use std::sync::Arc;

use fastrand::Rng;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Store, Type, TypeNode};
use flowgrain_kernel::term::{Node, Side};

use super::Value;

/// Past this many nodes a value's lists are empty, and past the second it is given up.
const ROOMY: usize = 200;
const MOST_NODES: usize = 200_000;

const BOUNDARIES: [i64; 9] = [0, 1, -1, 2, i64::MAX, i64::MIN, i32::MAX as i64, i32::MIN as i64, 1 << 32];

/// The values most likely to matter to a program: its own literals, their neighbours, and the boundaries.
#[derive(Clone, Debug)]
pub struct Constants {
    ints: Vec<i64>,
    strings: Vec<Arc<str>>,
}

impl Default for Constants {
    fn default() -> Self {
        Self { ints: BOUNDARIES.into(), strings: vec!["".into(), "a".into()] }
    }
}

impl Constants {
    pub fn of(program: &Program) -> Self {
        let (mut ints, mut symbols) = (Interner::default(), Interner::default());
        for node in program.terms.nodes() {
            match *node {
                Node::Int(n) => _ = ints.intern(n),
                Node::Str(text) => _ = symbols.intern(text),
                _ => {}
            }
        }
        let neighbours = |&n: &i64| [n.wrapping_add(1), n.wrapping_sub(1), n.wrapping_neg()];
        let near: Vec<i64> = ints.items().iter().flat_map(neighbours).collect();
        BOUNDARIES.into_iter().chain(near).for_each(|n| _ = ints.intern(n));

        let mut strings = Interner::<Arc<str>>::default();
        let written = symbols.items().iter().map(|&symbol| program.store.text(symbol).into());
        written.chain(Self::default().strings).for_each(|text| _ = strings.intern(text));
        Self { ints: ints.items().into(), strings: strings.items().into() }
    }

    /// The integers, each once, the program's own first.
    pub fn ints(&self) -> &[i64] {
        &self.ints
    }

    /// The strings, each once, the program's own first.
    pub fn strings(&self) -> &[Arc<str>] {
        &self.strings
    }
}

/// A source of random data. The same seed gives the same values on every platform.
#[derive(Clone, Debug)]
pub struct Generator {
    random: Rng,
    constants: Arc<Constants>,
    /// The nodes of the value that is being made.
    nodes: usize,
    /// The nodes of values that were given up.
    wasted: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), constants: Arc::default(), nodes: 0, wasted: 0 }
    }

    #[must_use]
    pub fn with_constants(self, constants: Arc<Constants>) -> Self {
        Self { constants, ..self }
    }

    /// A number below `bound`, or 0 if there is none.
    pub fn below(&mut self, bound: usize) -> usize {
        self.random.u64(..bound.max(1) as u64) as usize
    }

    /// A value of type `ty`, unless that is not data or its values are huge.
    pub fn value(&mut self, store: &Store, calculus: Calculus, ty: Type) -> Option<Value> {
        self.nodes = 0;
        let value = self.part(store, calculus, ty);
        self.wasted += if value.is_none() { self.nodes } else { 0 };
        value
    }

    /// How many nodes were made for nothing since this was last asked. A search must count them as work.
    pub fn take_wasted(&mut self) -> usize {
        std::mem::take(&mut self.wasted)
    }

    fn part(&mut self, store: &Store, calculus: Calculus, ty: Type) -> Option<Value> {
        self.nodes += 1;
        let part = |this: &mut Self, ty| deep(|| this.part(store, calculus, ty));
        Some(match store.ty(ty) {
            _ if self.nodes > MOST_NODES => return None,
            TypeNode::Base(Base::Unit) => Value::Unit,
            TypeNode::Base(Base::Int) => Value::Int(self.int()),
            TypeNode::Base(Base::Bool) => Value::Bool(self.random.bool()),
            TypeNode::Base(Base::String) => Value::Str(self.string()),
            TypeNode::Pair(a, b) => Value::pair(part(self, a)?, part(self, b)?),
            TypeNode::Sum(left, right) => {
                let side = if self.random.bool() { Side::Left } else { Side::Right };
                Value::inject(side, part(self, side.pick(left, right))?)
            }
            TypeNode::List(element) => {
                let length = self.length();
                Value::list((0..length).map(|_| part(self, element)).collect::<Option<_>>()?)
            }
            TypeNode::Labeled(_, inner) => part(self, inner)?.labeled_in(calculus),
            TypeNode::Ref(_)
            | TypeNode::Fun { .. }
            | TypeNode::Forall { .. }
            | TypeNode::Constrained { .. }
            | TypeNode::Monad { .. }
            | TypeNode::Hole
            | TypeNode::Error => return None,
        })
    }

    fn length(&mut self) -> usize {
        match self.below(16) {
            _ if self.nodes > ROOMY => 0,
            0 => self.constant().clamp(0, 127) as usize + self.below(2),
            1 | 2 => self.below(12),
            _ => self.below(4),
        }
    }

    fn constant(&mut self) -> i64 {
        let index = self.below(self.constants.ints.len());
        self.constants.ints[index]
    }

    /// Mostly small, since an input is often a count of iterations.
    fn int(&mut self) -> i64 {
        match self.below(16) {
            0..5 => self.random.i64(-3..=12),
            5..10 => self.constant(),
            10..13 => self.random.i64(-200..=1000),
            13 => self.constant().wrapping_add(self.constant()),
            _ => self.random.i64(..) >> self.below(56),
        }
    }

    fn string(&mut self) -> Arc<str> {
        const LETTERS: [char; 8] = ['a', 'b', 'c', 'A', '0', '1', ' ', 'é'];
        let index = self.below(self.constants.strings.len());
        let written = self.constants.strings[index].clone();
        let letters: String = (0..=self.below(3)).map(|_| LETTERS[self.below(LETTERS.len())]).collect();
        match self.below(8) {
            0..5 => written,
            5 => format!("{written}{letters}").into(),
            _ => letters.into(),
        }
    }
}
