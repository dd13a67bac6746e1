//! From a formula about an unrolled program to inputs that can be run.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Constructor, Type};
use flowgrain_kernel::term::{Primitive, Side};
use flowgrain_runtime::{Tags, Value};
use flowgrain_smt::{Answer, Model};
use rustc_hash::FxHashMap;

use super::Engine;
use crate::infer::Inference;
use crate::system::{Kind, Role};
use crate::term::{Family, Op, Term, Variant};
use crate::types::{Form, Types};

/// Inputs this small are looked for first: they are easier to find, and to read.
const SMALL: i64 = 15;
/// The machine is not asked to make a longer array, or to read a longer string.
const LONGEST_RUN: i64 = 1 << 20;
const LONGEST_TEXT: i64 = 1 << 12;

/// How a search ended.
pub(super) enum Search<T> {
    Found(T),
    /// The formula has no model.
    Impossible,
    /// It has models, but the machine did not bear them out.
    Spurious,
    TooHard,
}

impl Engine<'_, '_> {
    /// Looks for a model of `facts` that `confirm` accepts, given the inputs of each run. `runs` are their terms.
    pub(super) fn search<T>(
        &mut self,
        attempt: &mut Inference<'_>,
        facts: &[Term],
        runs: &[Vec<Term>],
        confirm: &mut dyn FnMut(&[Vec<Value>]) -> Option<T>,
    ) -> Search<T> {
        let (most, system) = (attempt.work_per_goal(), &mut attempt.system);
        let (mut small, mut runnable, mut seen) = (Vec::new(), Vec::new(), Default::default());
        for part in system.terms.unseen(facts.iter().copied(), &mut seen) {
            let input = system.variable(part).filter(|variable| matches!(variable.role, Role::Input { .. }));
            if input.is_some_and(|input| matches!(input.kind, Kind::Value(ty) if self.types.shape(ty) == Type::INT)) {
                small.push(system.terms.between(-SMALL, part, SMALL));
            } else if system.terms.op(part) == Op::Text(Primitive::StringLength) {
                runnable.push(system.terms.between(0, part, LONGEST_TEXT));
            }
        }
        let longest = system.terms.int(LONGEST_RUN);
        runnable.extend(
            system.sizes.iter().map(|&size| system.terms.at_most(size, longest)).filter(|&fits| fits != Term::TRUE),
        );
        let narrowings =
            [(small, most / 4), (runnable, most)].into_iter().filter(|(narrowing, _)| !narrowing.is_empty());
        let mut last = Search::TooHard;
        for (narrowing, most) in narrowings.chain([(Vec::new(), most)]) {
            last = match attempt.decider.satisfy(&mut attempt.system.terms, &[facts, &narrowing].concat(), most) {
                Answer::Unsat => Search::Impossible,
                Answer::Unknown => Search::TooHard,
                Answer::Sat(model) => {
                    let tags = Tags::of(&self.problem.program().store);
                    let is_monadic = self.problem.program().calculus.is_monadic();
                    let texts = FxHashMap::default();
                    let mut reader = Reader { attempt, types: &mut self.types, model, tags, is_monadic, texts };
                    let inputs: Option<Vec<Vec<Value>>> = runs.iter().map(|run| reader.inputs(run)).collect();
                    match inputs.and_then(|inputs| confirm(&inputs)) {
                        Some(found) => return Search::Found(found),
                        None => Search::Spurious,
                    }
                }
            };
        }
        last
    }

    /// Whether unrolling has left out no run, so that what it cannot find does not exist.
    pub(super) fn is_complete(attempt: &mut Inference<'_>) -> bool {
        let (most, system) = (attempt.work_per_goal(), &mut attempt.system);
        !system.omits_inputs && attempt.decider.satisfy(&mut system.terms, &[system.cut], most).is_unsat()
    }
}

struct Reader<'r, 'a, 'p> {
    attempt: &'r mut Inference<'a>,
    types: &'r mut Types<'p>,
    model: Model,
    tags: Tags,
    is_monadic: bool,
    /// The string that each word of the model has been given.
    texts: FxHashMap<i64, String>,
}

impl Reader<'_, '_, '_> {
    fn inputs(&mut self, run: &[Term]) -> Option<Vec<Value>> {
        let types: Vec<Type> = self.attempt.system.inputs.iter().map(|input| input.1).collect();
        run.iter().zip(types).map(|(&input, ty)| self.value(input, ty)).collect()
    }

    fn word(&mut self, term: Term) -> i64 {
        self.attempt.decider.value(&self.attempt.system.terms, &self.model, term)
    }

    /// A cell is given as what it holds, an array as a list, and a function as what it always gives.
    fn value(&mut self, mut term: Term, ty: Type) -> Option<Value> {
        if let Some((_, inner)) = self.types.store.as_labeled(ty) {
            return self.value(term, inner).map(|value| if self.is_monadic { Value::lb(value) } else { value });
        }
        while let Some([condition, a, b]) = self.attempt.system.terms.as_choice(term) {
            term = if self.word(condition) == 1 { a } else { b };
        }
        Some(match self.types.form(ty) {
            Form::Base(Base::Unit) => Value::Unit,
            Form::Base(Base::Int) => Value::Int(self.word(term)),
            Form::Base(Base::Bool) => Value::Bool(self.word(term) == 1),
            Form::Base(Base::String) => Value::Str(self.text(term).into()),
            Form::Variants(Family::List, variants) => {
                let mut items = Vec::new();
                while let &[head, tail] = self.attempt.system.terms.operands(term) {
                    items.push(deep(|| self.value(head, variants[1][0]))?);
                    term = tail;
                    while let Some([condition, a, b]) = self.attempt.system.terms.as_choice(term) {
                        term = if self.word(condition) == 1 { a } else { b };
                    }
                }
                Value::list(items)
            }
            Form::Variants(family, variants) => {
                let (op, fields) = self.attempt.system.terms.node(term);
                let index = if let Op::Build(variant) = op { variant.index } else { self.word(term) as u32 };
                let typed = fields.into_iter().zip(variants.get(index as usize)?);
                let mut fields: Vec<Value> =
                    typed.map(|(field, &ty)| deep(|| self.value(field, ty))).collect::<Option<_>>()?;
                match family {
                    Family::Data(data) => Value::data(self.tags.get(Constructor { data, index })?, fields),
                    Family::Sum => Value::inject(if index == 0 { Side::Left } else { Side::Right }, fields.pop()?),
                    _ => fields.pop().zip(fields.pop()).map(|(second, first)| Value::pair(first, second))?,
                }
            }
            Form::Ref(cell) => self.value(*self.attempt.system.held.get(&term)?, cell)?,
            Form::Array(cell) => {
                let parts = self.attempt.system.terms.fields(Variant::PAIR, 2, term);
                let (table, length) = (*self.attempt.system.held.get(&parts[0])?, self.word(parts[1]));
                let mut item = |index| {
                    let index = self.attempt.system.terms.int(index);
                    let item = self.attempt.system.terms.select(table, index);
                    self.value(item, cell)
                };
                Value::list((0..length.min(LONGEST_TEXT)).map(&mut item).collect::<Option<_>>()?)
            }
            Form::Code => {
                let result = self.types.returned_by(ty);
                self.value(*self.attempt.system.held.get(&term)?, result)?
            }
            Form::Unknown => return None,
        })
    }

    /// A string of the program, or else a new one with the digits or the length that the model asks for.
    fn text(&mut self, term: Term) -> String {
        let word = self.word(term);
        let terms = &mut self.attempt.system.terms;
        let constant = terms.int(word);
        if let Some(text) = terms.as_text(constant) {
            return text.to_string();
        }
        let [length, is_int, number] = [Primitive::StringLength, Primitive::StringIsInt, Primitive::StringAsInt]
            .map(|op| terms.apply(Op::Text(op), &[term]));
        let (length, is_int, number) =
            (self.word(length).clamp(1, LONGEST_TEXT) as usize, self.word(is_int) == 1, self.word(number));
        let letter = char::from(b'a' + (self.texts.len() % 26) as u8).to_string();
        let made = if is_int || number != 0 { number.to_string() } else { letter.repeat(length) };
        self.texts.entry(word).or_insert(made).clone()
    }
}
