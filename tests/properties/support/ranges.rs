//! Every combination of inputs from small ranges.

use fastrand::Rng;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Constructor, Store, Type, TypeNode};
use flowgrain_kernel::term::Side;
use flowgrain_runtime::{Constants, Tags, Value};

/// The most combinations. The widest range is narrowed until they fit.
const MOST_RUNS: usize = 256;
/// The most values of one type, and how deep declared data is nested in them.
const WIDEST: usize = 24;
const DEEPEST: usize = 3;

/// For each input, the values that it takes.
pub struct Ranges(pub Vec<Vec<Value>>);

impl Ranges {
    /// An integer is from -1 to 2, the greatest, or one of three near the program's own. A list has up to two elements.
    pub fn of(program: &Program, seed: u64) -> Self {
        let (constants, mut dice) = (Constants::of(program), Rng::with_seed(seed));
        let own = dice.choose_multiple(constants.ints().iter().copied(), 3);
        let ints = [-1, 0, 1, 2, i64::MAX].into_iter().chain(own).map(Value::Int).collect();
        let own = dice.choose_multiple(constants.strings().iter().cloned(), 2);
        let strings = own.into_iter().chain(["".into(), "7".into()]).map(Value::Str).collect();
        let (store, tags) = (program.store.clone(), Tags::of(&program.store));
        let mut values = Values { program, store, tags, ints, strings, dice };
        let mut ranges: Vec<_> = program.inputs.iter().map(|input| values.of(input.ty, DEEPEST)).collect();
        while ranges.iter().map(Vec::len).fold(1, usize::saturating_mul) > MOST_RUNS {
            let widest = ranges.iter_mut().max_by_key(|range| range.len()).unwrap();
            widest.remove(values.dice.usize(..widest.len()));
        }
        Self(ranges)
    }

    /// Each combination, as a position in each range.
    pub fn positions(&self) -> Vec<Vec<usize>> {
        product(self.0.iter().map(|range| (0..range.len()).collect()))
    }

    pub fn inputs(&self, positions: &[usize]) -> Vec<Value> {
        self.0.iter().zip(positions).map(|(range, &at)| range[at].clone()).collect()
    }
}

fn product<T: Clone>(factors: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    factors.into_iter().fold(vec![Vec::new()], |rows, factor| {
        rows.iter().flat_map(|row| factor.iter().map(|item| row.iter().chain([item]).cloned().collect())).collect()
    })
}

struct Values<'p> {
    program: &'p Program,
    /// The program's, with the types of the fields that have been met.
    store: Store,
    tags: Tags,
    ints: Vec<Value>,
    strings: Vec<Value>,
    dice: Rng,
}

impl Values<'_> {
    fn of(&mut self, ty: Type, depth: usize) -> Vec<Value> {
        let mut all: Vec<Value> = match self.store.ty(ty) {
            _ if ty == Type::UNIT => vec![Value::Unit],
            _ if ty == Type::BOOL => vec![Value::Bool(false), Value::Bool(true)],
            _ if ty == Type::INT => self.ints.clone(),
            _ if ty == Type::STRING => self.strings.clone(),
            TypeNode::Labeled(_, inner) if self.program.calculus.is_monadic() => {
                self.of(inner, depth).into_iter().map(Value::lb).collect()
            }
            TypeNode::Labeled(_, inner) => self.of(inner, depth),
            TypeNode::Pair(left, right) => self
                .rows(&[left, right], depth)
                .into_iter()
                .map(|row| Value::pair(row[0].clone(), row[1].clone()))
                .collect(),
            TypeNode::Sum(left, right) => [(Side::Left, left), (Side::Right, right)]
                .into_iter()
                .flat_map(|(side, ty)| self.of(ty, depth).into_iter().map(move |value| Value::inject(side, value)))
                .collect(),
            TypeNode::List(element) => {
                (0..=2).flat_map(|length| self.rows(&vec![element; length], depth)).map(Value::list).collect()
            }
            TypeNode::Data(..) if depth == 0 => Vec::new(),
            TypeNode::Data(data, arguments) => {
                let (program, mut all) = (self.program, Vec::new());
                let tags: Vec<_> = (0..).map_while(|index| self.tags.get(Constructor { data, index })).collect();
                for tag in tags {
                    let fields = program.store.data()[tag.constructor()].fields.iter();
                    let types: Vec<_> =
                        fields.map(|field| self.store.instance(program.calculus, field.ty, data, arguments)).collect();
                    all.extend(self.rows(&types, depth - 1).into_iter().map(|row| Value::data(tag.clone(), row)));
                }
                all
            }
            other => panic!("an input has the type {other:?}"),
        };
        self.dice.shuffle(&mut all);
        all.truncate(WIDEST);
        all
    }

    /// Narrows each part and not the whole, so that some rows differ in one part alone.
    fn rows(&mut self, types: &[Type], depth: usize) -> Vec<Vec<Value>> {
        let width = if types.len() <= 2 { 3 } else { 2 };
        product(types.iter().map(|&ty| self.of(ty, depth).into_iter().take(width).collect()).collect::<Vec<_>>())
    }
}
