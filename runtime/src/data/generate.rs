//! Seeded random data of a given type.

use std::sync::Arc;

use fastrand::Rng;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Constructor, Data, DataTable, Store, Type, TypeNode};
use flowgrain_kernel::term::{Node, Side};

use super::heights::{ENDLESS, Heights};
use super::{Instance, Tags, Value};

/// Past this many nodes a value's lists are empty and its trees end, and past the second it is given up.
const ROOMY: usize = 200;
const MOST_NODES: usize = 200_000;

const BOUNDARIES: [i64; 9] = [0, 1, -1, 2, i64::MAX, i64::MIN, i32::MAX as i64, i32::MIN as i64, 1 << 32];

/// The values most likely to matter to a program: its own literals, their neighbours, and the boundaries.
#[derive(Clone, Debug)]
pub struct Constants {
    ints: Vec<i64>,
    strings: Vec<Arc<str>>,
    declarations: Arc<Declarations>,
}

/// What it takes to make values of one program's declared types.
#[derive(Debug, Default)]
struct Declarations {
    table: Arc<DataTable>,
    tags: Tags,
    heights: Heights,
}

impl Declarations {
    fn of(store: &Store) -> Arc<Self> {
        Arc::new(Self { table: store.data().clone(), tags: Tags::of(store), heights: Heights::of(store) })
    }
}

impl Default for Constants {
    fn default() -> Self {
        Self { ints: BOUNDARIES.into(), strings: vec!["".into(), "a".into()], declarations: Arc::default() }
    }
}

impl Constants {
    pub fn of(program: &Program) -> Self {
        let (mut ints, mut symbols) = (Interner::default(), Interner::default());
        for &node in program.terms.nodes() {
            if let Node::Int(n) = node {
                ints.intern(n);
            } else if let Node::Str(text) = node {
                symbols.intern(text);
            }
        }
        let neighbours = |&n: &i64| [n.wrapping_add(1), n.wrapping_sub(1), n.wrapping_neg()];
        let near: Vec<i64> = ints.items().iter().flat_map(neighbours).collect();
        BOUNDARIES.into_iter().chain(near).for_each(|n| _ = ints.intern(n));

        let mut strings = Interner::<Arc<str>>::default();
        let written = symbols.items().iter().map(|&symbol| program.store.text(symbol).into());
        written.chain(Self::default().strings).for_each(|text| _ = strings.intern(text));
        Self {
            ints: ints.items().into(),
            strings: strings.items().into(),
            declarations: Declarations::of(&program.store),
        }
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
    declarations: Arc<Declarations>,
    /// The nodes of the value that is being made.
    nodes: usize,
    /// The nodes of values that were given up.
    wasted: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            constants: Arc::default(),
            declarations: Arc::default(),
            nodes: 0,
            wasted: 0,
        }
    }

    #[must_use]
    pub fn with_constants(self, constants: Arc<Constants>) -> Self {
        Self { declarations: constants.declarations.clone(), constants, ..self }
    }

    /// A number below `bound`, or 0 if there is none.
    pub fn below(&mut self, bound: usize) -> usize {
        self.random.u64(..bound.max(1) as u64) as usize
    }

    /// A value of type `ty`, unless that is not data or its values are huge.
    pub fn value(&mut self, store: &Store, calculus: Calculus, ty: Type) -> Option<Value> {
        self.instance(store, calculus, &Instance::new(ty))
    }

    /// As [`Self::value`], for a type that may be part of a declaration.
    pub fn instance(&mut self, store: &Store, calculus: Calculus, ty: &Instance) -> Option<Value> {
        if !Arc::ptr_eq(&self.declarations.table, store.data()) {
            self.declarations = Declarations::of(store);
        }
        self.nodes = 0;
        let value = self.part(store, calculus, ty);
        self.wasted += if value.is_none() { self.nodes } else { 0 };
        value
    }

    /// How many nodes were made for nothing since this was last asked. A search must count them as work.
    pub fn take_wasted(&mut self) -> usize {
        std::mem::take(&mut self.wasted)
    }

    fn part(&mut self, store: &Store, calculus: Calculus, ty: &Instance) -> Option<Value> {
        self.nodes += 1;
        let part = |this: &mut Self, part| deep(|| this.part(store, calculus, &ty.part(store, part)));
        Some(match store.ty(ty.ty()) {
            _ if self.nodes > MOST_NODES => return None,
            TypeNode::Base(Base::Unit) => Value::Unit,
            TypeNode::Base(Base::Int) => Value::Int(self.int()),
            TypeNode::Base(Base::Bool) => Value::Bool(self.random.bool()),
            TypeNode::Base(Base::String) => Value::Str(self.string()),
            TypeNode::Pair(a, b) => Value::pair(part(self, a)?, part(self, b)?),
            TypeNode::Sum(left, right) => {
                let [a, b] = [left, right].map(|side| self.declarations.heights.of_type(ty.part(store, side).ty()));
                let must_end = a != b && (self.nodes > ROOMY || a.max(b) == ENDLESS);
                let is_left = if must_end { a < b } else { self.random.bool() };
                let side = if is_left { Side::Left } else { Side::Right };
                Value::inject(side, part(self, side.pick(left, right))?)
            }
            TypeNode::List(element) => {
                let length = self.length();
                Value::list((0..length).map(|_| part(self, element)).collect::<Option<_>>()?)
            }
            TypeNode::Labeled(_, inner) => part(self, inner)?.labeled_in(calculus),
            TypeNode::Data(data, _) => {
                let constructor = self.constructor(data).filter(|_| !store.data()[data].is_opaque)?;
                let types = ty.fields(store, constructor)?;
                let fields =
                    types.iter().map(|field| deep(|| self.part(store, calculus, field))).collect::<Option<_>>()?;
                Value::data(self.declarations.tags.get(constructor)?, fields)
            }
            TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Parameter(_)
            | TypeNode::Fun { .. }
            | TypeNode::Forall { .. }
            | TypeNode::Constrained { .. }
            | TypeNode::Monad { .. }
            | TypeNode::Hole
            | TypeNode::Error => return None,
        })
    }

    /// The larger the value has grown, the likelier is the variant that ends it soonest.
    fn constructor(&mut self, data: Data) -> Option<Constructor> {
        let declarations = self.declarations.clone();
        let heights = declarations.heights.of_variants(data.index());
        let (drawn, shallowest) = (self.below(heights.len()), (0..heights.len()).min_by_key(|&index| heights[index])?);
        let is_deeper = heights[drawn] > heights[shallowest];
        let must_end = is_deeper && (heights[drawn] == ENDLESS || self.nodes > self.below(ROOMY) + ROOMY / 8);
        Some(Constructor { data, index: if must_end { shallowest } else { drawn } as u32 })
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
