//! Folds, laws and the solver's view of them, held to the model on random terms that mind no types.

use fastrand::Rng;
use flowgrain_kernel::Span;
use flowgrain_kernel::lattice::Lattice;
use flowgrain_kernel::store::{self, Data, DataType, Field, Store, Symbol, Type};
use flowgrain_kernel::term::Primitive;

use super::{Decider, Work, laws};
use crate::term::model::{Model, Text, Word};
use crate::term::{End, Family, Keep, LONGEST, Op, ProjectionRule, Term, Terms, Turn, Variant};

/// The number of fields of each variant of each declared type.
const DECLARED: [&[usize]; 6] = [&[0, 0, 0], &[0, 1], &[3, 0], &[1, 2, 0, 1], &[3], &[2, 1]];
const NUMBERS: [Word; 10] = [0, 0, 1, 1, 2, 3, 7, -1, LONGEST + 1, Word::MAX];
const STRINGS: [&str; 4] = ["", "a", "ab", "7"];
const CLOSURES: [(Variant, usize); 2] =
    [(Variant { family: Family::Closure, index: 0 }, 0), (Variant { family: Family::Closure, index: 1 }, 1)];

/// Random terms, each with the operator and the operands that it was folded from.
struct Pile {
    dice: Rng,
    terms: Terms,
    variants: Vec<(Variant, usize)>,
    variables: Vec<Term>,
    pool: Vec<Term>,
    folded: Vec<(Term, Op, Vec<Term>)>,
}

fn no_terms() -> Terms {
    let (name, span, mut store) = (Symbol::WILDCARD, Span::default(), Store::new(Lattice::default().into()));
    let variant =
        |&width: &usize| store::Variant { name, span, fields: vec![Field { name, ty: Type::INT, span }; width] };
    let declare = |widths: &[usize]| {
        let (labels, parameters, variants) = (Vec::new(), Vec::new(), widths.iter().map(variant).collect());
        DataType { name, span, labels, parameters, variants, is_record: false, is_opaque: false, private_to: None }
    };
    store.declare(DECLARED.map(declare).into());
    Terms::new(store.data().clone())
}

impl Pile {
    /// A few families to a pile, so that its terms often meet.
    fn new(seed: u64) -> Self {
        let (mut dice, mut terms) = (Rng::with_seed(seed), no_terms());
        let declared = Family::Data(Data::from_index(dice.usize(..DECLARED.len())));
        let families = [Family::List, declared, [Family::Tuple(2), Family::Sum][dice.usize(..2)]];
        let variants = families.iter().flat_map(|&family| terms.variants(family)).chain(CLOSURES).collect();
        let variables: Vec<Term> =
            (0..4).map(|number| terms.raw(Op::Variable { number, copy: 0, is_boolean: number == 0 }, &[])).collect();
        let mut pool = variables.clone();
        pool.extend(dice.choose_multiple(NUMBERS, 4).into_iter().map(|number| terms.int(number)));
        pool.extend(STRINGS.map(|text| terms.text(text)));
        pool.push(terms.raw(Op::Cell(0), &[]));
        let mut long = terms.text(&"a".repeat(4096));
        for _ in 0..[20, 21, 51, 52][dice.usize(..4)] {
            long = terms.raw(Op::Concat, &[long, long]);
        }
        pool.push(long);
        let mut pile = Self { dice, terms, variants, variables, pool, folded: Vec::new() };
        (0..pile.dice.usize(4..30)).for_each(|_| pile.grow());
        pile
    }

    fn pick<T: Copy>(dice: &mut Rng, items: &[T]) -> T {
        items[dice.usize(..items.len())]
    }

    fn projection(&mut self, depth: usize) -> Keep {
        let family = Self::pick(&mut self.dice, &self.variants[..self.variants.len() - CLOSURES.len()]).0.family;
        let is_product = self.terms.is_product(family);
        let widths = self.terms.variants(family);
        let mut keep = || match self.dice.u8(..5) {
            0 | 1 if !is_product => Keep::Likewise,
            2 if depth > 0 => self.projection(depth - 1),
            3 => Keep::Whole,
            _ => Keep::Nothing,
        };
        let fields = widths.into_iter().map(|(_, width)| (0..width).map(|_| keep()).collect()).collect();
        Keep::Inner(self.terms.projection(ProjectionRule { family, fields }))
    }

    /// A function of two variables that takes any field of the first, under any guard. As a loop, it may not end.
    fn function(&mut self, variant: Variant, width: usize) -> Option<Op> {
        let (formals, terms, dice) = ([self.variables[1], self.variables[2]], &mut self.terms, &mut self.dice);
        let part = terms.field(variant, dice.u32(..width as u32), formals[0]);
        let guards = [Term::TRUE, terms.is(variant, formals[0]), terms.less(formals[1], part)];
        let turn =
            Turn { guard: Self::pick(dice, &guards), arguments: vec![part, formals[1]], results: vec![Term::HOLE] };
        let results = [terms.add(Term::HOLE, Term::ONE), terms.build(Variant::CONS, &[formals[1], Term::HOLE])];
        let results = [Self::pick(dice, &results)];
        let function = match dice.bool() && !terms.is_product(variant.family) {
            true => terms.define_loop(&formals, &turn, &results),
            false => terms.define_by_descent(&formals, &[turn], &results),
        };
        Some(Op::Call(function?, 0))
    }

    fn operator(&mut self) -> (Op, usize) {
        use Primitive::{StringAsInt, StringIndex, StringIsInt, StringLength, StringOfInt, StringSub};
        let (variant, width) = Self::pick(&mut self.dice, &self.variants);
        let among: &[(Op, usize)] = match self.dice.u8(..13) {
            10 if width > 0
                && let Some(op) = self.function(variant, width) =>
            {
                return (op, 2);
            }
            0 | 1 if width > 0 || variant.family == Family::Closure => return (Op::Build(variant), width),
            2 | 3 if width > 0 => return (Op::Field(variant, self.dice.u32(..width as u32)), 1),
            4 => return (Op::Is(variant), 1),
            5 if let Keep::Inner(projection) = self.projection(2) => return (Op::Project(projection), 1),
            6 if self.dice.bool()
                && let Keep::Inner(projection) = self.projection(2) =>
            {
                return (Op::Extreme(Self::pick(&mut self.dice, &[End::Least, End::Greatest]), projection), 1);
            }
            6 => &[(Op::Length, 1), (Op::Length, 1), (Op::Length, 1), (Op::Power, 1), (Op::IsPower, 1)],
            7 => &[(Op::Filled, 1), (Op::Store, 3), (Op::Select, 2), (Op::Select, 2)],
            8 => &[(Op::Concat, 2), (Op::Text(StringLength), 1), (Op::Text(StringLength), 1), (Op::Text(StringSub), 3)],
            9 if self.dice.bool() => &[
                (Op::Precedes, 2),
                (Op::Text(StringIndex), 2),
                (Op::Text(StringOfInt), 1),
                (Op::Text(StringIsInt), 1),
                (Op::Text(StringAsInt), 1),
            ],
            9 => &[
                (Op::Add, 2),
                (Op::Subtract, 2),
                (Op::Multiply, 2),
                (Op::Divide, 2),
                (Op::Remainder, 2),
                (Op::Less, 2),
            ],
            _ => &[(Op::Equal, 2), (Op::Equal, 2), (Op::Ite, 3), (Op::Ite, 3), (Op::Not, 1), (Op::And, 2)],
        };
        Self::pick(&mut self.dice, among)
    }

    fn grow(&mut self) {
        let (op, arity) = self.operator();
        let mut operand = |_| {
            let first = if self.dice.bool() { self.pool.len() - 3 } else { 0 };
            Self::pick(&mut self.dice, &self.pool[first..])
        };
        let operands: Vec<Term> = (0..arity).map(&mut operand).collect();
        let term = self.terms.apply(op, &operands);
        self.pool.push(term);
        self.folded.push((term, op, operands));
    }

    /// A value that a run may hold, but of no one type.
    fn held(&mut self, model: &mut Model, depth: usize) -> Word {
        let (variant, width) = Self::pick(&mut self.dice, &self.variants);
        let (op, arity) = match self.dice.u8(..8) {
            0 => return model.word_of_text(Text::from(Self::pick(&mut self.dice, &STRINGS))),
            1 => return model.word_of_text(Text::repeated('a', LONGEST as u128)),
            2 if depth > 0 => (Op::Store, 3),
            3..=6 if depth > 0 => (Op::Build(variant), width),
            _ => return Self::pick(&mut self.dice, &NUMBERS),
        };
        let operands: Vec<Word> = (0..arity).map(|_| self.held(model, depth - 1)).collect();
        model.apply(&self.terms, op, &operands)
    }

    fn model(&mut self) -> Model {
        let mut model = Model::new(&self.terms);
        for variable in self.variables.clone() {
            let is_boolean = self.terms.traits(variable).is_boolean;
            let word = if is_boolean { self.dice.bool().into() } else { self.held(&mut model, 3) };
            model.meanings.insert(variable, word);
        }
        model
    }

    fn laws(&mut self) -> Vec<Term> {
        laws::complete(&mut self.terms, &[], &self.pool).0
    }

    /// With every operand, down to `depth`.
    fn written(&self, term: Term, depth: usize) -> String {
        let operands = self.terms.operands(term).iter().filter(|_| depth > 0);
        let operands: String = operands.map(|&operand| format!(" {}", self.written(operand, depth - 1))).collect();
        format!("({:?}{operands})", self.terms.op(term))
    }
}

fn seeds(cases: u64) -> std::ops::Range<u64> {
    0..std::env::var("FLOWGRAIN_CASES").map_or(cases, |text| text.parse().unwrap_or(cases))
}

#[test]
fn folding_keeps_the_meaning_of_any_term() {
    for seed in seeds(4000) {
        let mut pile = Pile::new(seed);
        let mut model = pile.model();
        for (term, op, operands) in &pile.folded {
            let words: Vec<Word> = operands.iter().map(|&operand| model.meaning(&pile.terms, operand)).collect();
            let written = || operands.iter().map(|&operand| pile.written(operand, 5)).collect::<String>();
            let (meant, found) = (model.apply(&pile.terms, *op, &words), model.meaning(&pile.terms, *term));
            assert_eq!(meant, found, "seed {seed}: {op:?} on {}", written());
            assert!(!pile.terms.traits(*term).is_boolean || matches!(found, 0 | 1), "seed {seed}: {op:?}");
        }
    }
}

#[test]
fn every_law_holds_of_any_term() {
    let mut count = 0;
    for seed in seeds(3000) {
        let mut pile = Pile::new(seed);
        let (laws, mut model) = (pile.laws(), pile.model());
        count += laws.len();
        for law in laws {
            assert_eq!(model.meaning(&pile.terms, law), 1, "seed {seed}: {}", pile.written(law, 7));
        }
    }
    assert!(count > 10 * seeds(3000).count(), "only {count} laws were tried");
}

/// This covers the lowering too, which says more of variants and of the order of strings than the laws do.
#[test]
fn the_solver_never_refutes_what_holds_in_the_model() {
    let mut satisfied = 0;
    for seed in seeds(300) {
        let mut pile = Pile::new(seed);
        pile.laws();
        let (mut model, mut facts) = (pile.model(), Vec::new());
        for term in pile.terms.subterms(pile.pool.clone()) {
            let word = model.meaning(&pile.terms, term);
            let word = pile.terms.int(word);
            facts.push(pile.terms.raw(Op::Equal, &[term, word]));
        }
        let work = Work::new(200_000, &|_, _| {});
        let answer = Decider::new(&work, None).satisfy(&mut pile.terms, &facts, work.total());
        assert!(!answer.is_unsat(), "seed {seed}");
        satisfied += usize::from(matches!(answer, flowgrain_smt::Answer::Sat(_)));
    }
    assert!(2 * satisfied > seeds(300).count(), "only {satisfied} questions were answered");
}

#[test]
fn the_laws_of_powers_and_remainders_hold_at_the_edges() {
    let mut terms = no_terms();
    let [a, b] = [0, 1].map(|number| terms.raw(Op::Variable { number, copy: 0, is_boolean: false }, &[]));
    let sum = terms.add(a, b);
    let mut parts = Vec::from([[a, b], [sum, b], [b, b], [Term::ONE, b]].map(|sides| terms.raw(Op::Remainder, &sides)));
    parts.extend(
        [(Op::Power, a), (Op::Power, b), (Op::IsPower, a), (Op::IsPower, b)].map(|(op, x)| terms.raw(op, &[x])),
    );
    let laws = super::arithmetic::laws(&mut terms, &parts);
    let large =
        [31, 32, 33, 62, 63, 64, 65, 1 << 32, 1 << 61, 1 << 62, Word::MAX, Word::MIN, Word::MIN + 1, Word::MIN + 2];
    let edges: Vec<Word> = (-2..=8).chain(large).collect();
    for (&x, &y) in edges.iter().flat_map(|x| edges.iter().map(move |y| (x, y))) {
        let mut model = Model::new(&terms);
        model.meanings.extend([(a, x), (b, y)]);
        assert!(laws.len() > 70 && laws.iter().all(|&law| model.meaning(&terms, law) == 1), "{x} and {y}");
    }
}
