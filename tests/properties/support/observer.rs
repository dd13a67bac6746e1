//! What an observer can tell apart (Definitions 1.4 and 2.4), written apart from `leak` so that each checks the other.

use std::cell::RefCell;
use std::collections::BTreeMap;

use flowgrain_kernel::effects::ReleaseKind::Endorse;
use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Label, Store, Type, TypeNode};
use flowgrain_runtime::{Attempt, Event, Executable, Outlet, Value};

use super::ranges::Ranges;
use super::sample::{Sample, limits};

struct Observer<'p> {
    program: &'p Program,
    /// The program's, with the types of the fields that have been met.
    store: &'p RefCell<Store>,
    level: Element,
}

impl Observer<'_> {
    fn sees(&self, label: Label) -> bool {
        let store = self.store.borrow();
        store.lattice().leq(store.element(label).unwrap(), &self.level)
    }

    /// `seen`, with whatever is hidden in it taken from `hidden`. So it equals `hidden` just if the two look the same.
    fn blend(&self, ty: Type, seen: &Value, hidden: &Value) -> Value {
        let node = self.store.borrow().ty(ty);
        match (node, seen, hidden) {
            (TypeNode::Labeled(label, _), ..) if !self.sees(label) => hidden.clone(),
            (TypeNode::Labeled(_, inner), Value::Lb(a), Value::Lb(b)) => Value::lb(self.blend(inner, a, b)),
            (TypeNode::Labeled(_, inner), ..) => self.blend(inner, seen, hidden),
            (TypeNode::Pair(left, right), Value::Pair(a), Value::Pair(b)) => {
                Value::pair(self.blend(left, &a.0, &b.0), self.blend(right, &a.1, &b.1))
            }
            (TypeNode::Sum(left, right), Value::Inject(side, a), Value::Inject(other, b)) if side == other => {
                Value::inject(*side, self.blend(side.pick(left, right), a, b))
            }
            (TypeNode::List(element), Value::List(a), Value::List(b)) => {
                let item = |(at, item)| self.blend(element, item, b.get(at).unwrap_or(item));
                Value::list(a.iter().enumerate().map(item).collect())
            }
            (TypeNode::Data(data, arguments), Value::Data(tag, a), Value::Data(other, b)) if tag == other => {
                let declared = &self.program.store.data()[tag.constructor()].fields;
                let field = |at: usize| {
                    let ty = self.store.borrow_mut().instance(self.program.calculus, declared[at].ty, data, arguments);
                    self.blend(ty, &a[at], &b[at])
                };
                Value::data(tag.clone(), (0..declared.len()).map(field).collect())
            }
            // Secrets may change how many cells are made, and so a cell's number.
            (TypeNode::Ref(_) | TypeNode::Array(_), ..) => hidden.clone(),
            _ => seen.clone(),
        }
    }

    fn tells_apart(&self, ty: Type, a: &Value, b: &Value) -> bool {
        match self.program.store.ty(ty) {
            TypeNode::Monad { to, value, .. } => self.sees(to) && self.blend(value, a, b) != *b,
            _ => self.blend(ty, a, b) != *b,
        }
    }

    fn type_of(&self, event: &Event) -> Type {
        event.outlet.signature(&self.program.effects).ty
    }

    fn events<'r>(&self, run: &'r Run) -> Vec<&'r Event> {
        let label = |event: &Event| self.program.store.as_labeled(self.type_of(event)).unwrap().0;
        run.events.iter().filter(|event| self.sees(label(event))).collect()
    }

    /// Whether the value of `outlet` is hidden at its body's raised type. Its outer label is raised with the others, so
    /// that is all of it or none.
    fn may_learn_from(&self, outlet: Outlet) -> bool {
        let Outlet::Release(release) = outlet else { return false };
        let (lattice, endorses) = (self.program.store.lattice(), self.program.effects[release].kind == Endorse);
        let (own, top) = (lattice.parts(&self.level), lattice.parts(&lattice.top()));
        lattice.factors().enumerate().any(|(at, factor)| factor.is_integrity() == endorses && own[at] != top[at])
    }

    /// The guarantee, for two runs whose results have the type `ty`.
    fn compare(&self, ty: Type, first: &Run, second: &Run) -> Comparison {
        let (these, those) = (self.events(first), self.events(second));
        for (a, b) in these.iter().zip(&those) {
            if a.outlet != b.outlet {
                return Comparison::Leak;
            }
            if self.tells_apart(self.type_of(a), &a.value, &b.value) {
                return if self.may_learn_from(a.outlet) { Comparison::Released } else { Comparison::Leak };
            }
        }
        let leaks = match (&first.result, &second.result) {
            (Some(_), _) if these.len() < those.len() => true,
            (_, Some(_)) if those.len() < these.len() => true,
            (Some(a), Some(b)) => self.tells_apart(ty, a, b),
            _ => false,
        };
        if leaks { Comparison::Leak } else { Comparison::Alike }
    }
}

#[derive(PartialEq)]
enum Comparison {
    Alike,
    Released,
    Leak,
}

#[derive(Debug, PartialEq)]
struct Run {
    events: Vec<Event>,
    /// `None` if it did not end.
    result: Option<Value>,
}

impl Run {
    fn new(code: &Executable, inputs: &[Value]) -> Self {
        let Attempt { run, events, .. } = code.attempt(inputs, &limits());
        Self { events, result: run.and_then(|run| run.value(&limits())).ok() }
    }
}

#[derive(Default)]
pub struct Findings {
    /// Two runs that break the guarantee.
    pub leak: Option<String>,
    /// Whether the hidden parts of the inputs changed the result or the events at all.
    pub secrets_matter: bool,
    /// Whether an observer saw two runs part at a release.
    pub released: bool,
}

/// Runs an explicit program on pairs of inputs that look the same, for every observer. It must declare its `output`.
pub fn observe(sample: &Sample) -> Findings {
    let program = sample.core();
    program.output.map(|output| observe_at(sample, &program, output.ty)).unwrap_or_default()
}

/// As [`observe`], for a `program` made from `sample` whose result is seen at `ty`.
pub fn observe_at(sample: &Sample, program: &Program, ty: Type) -> Findings {
    let (code, mut findings) = (Executable::compile(program), Findings::default());
    let run = |inputs: &[Value]| Run::new(&code, inputs);
    let store = &RefCell::new(program.store.clone());
    let inputs: Vec<_> = sample.inputs(program).take(4).collect();
    for (first, other) in [(0, 1), (1, 2), (2, 3), (3, 0)].map(|(a, b)| (&inputs[a], &inputs[b])) {
        let original = run(first);
        if original.result.is_none() && original.events.is_empty() {
            continue;
        }
        for level in program.store.lattice().elements(64).unwrap() {
            let observer = Observer { program, store, level };
            let blend = |at: usize| observer.blend(program.inputs[at].ty, &first[at], &other[at]);
            let second: Vec<_> = (0..first.len()).map(blend).collect();
            let Some(changed) = (second != *first).then(|| run(&second)) else { continue };
            findings.secrets_matter |= changed.result.is_some() && changed != original;
            let comparison = observer.compare(ty, &original, &changed);
            findings.released |= comparison == Comparison::Released;
            if comparison == Comparison::Leak {
                let level = program.store.lattice().show(&observer.level);
                findings.leak =
                    Some(format!("{level} sees {original:?} from {first:?}, and {changed:?} from {second:?}"));
                return findings;
            }
        }
    }
    findings
}

/// Two runs that break the guarantee, among all those whose inputs are in `ranges`.
pub fn leak_within(ranges: &Ranges, program: &Program, ty: Type) -> Option<String> {
    let (code, store) = (Executable::compile(program), &RefCell::new(program.store.clone()));
    let runs: Vec<_> = ranges.positions().into_iter().map(|at| (Run::new(&code, &ranges.inputs(&at)), at)).collect();
    for level in program.store.lattice().elements(64).unwrap() {
        let observer = Observer { program, store, level };
        // A value's look is the position of the first in its range that looks the same.
        let looks = program.inputs.iter().zip(&ranges.0).map(|(input, range)| {
            let look = |value| range.iter().position(|other| !observer.tells_apart(input.ty, value, other));
            range.iter().map(look).collect::<Vec<_>>()
        });
        let (looks, mut alike) = (looks.collect::<Vec<_>>(), BTreeMap::<Vec<_>, Vec<&(Run, Vec<usize>)>>::new());
        for entry @ (run, positions) in &runs {
            let others = alike.entry(looks.iter().zip(positions).map(|(looks, &at)| looks[at]).collect()).or_default();
            if others.iter().any(|other| other.0 == *run) {
                continue;
            }
            if let Some((other, at)) =
                others.iter().find(|other| observer.compare(ty, &other.0, run) == Comparison::Leak)
            {
                let (level, first, second) =
                    (program.store.lattice().show(&observer.level), ranges.inputs(at), ranges.inputs(positions));
                return Some(format!("{level} sees {other:?} from {first:?}, and {run:?} from {second:?}"));
            }
            others.push(entry);
        }
    }
    None
}
