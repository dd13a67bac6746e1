//! What an observer can tell apart (Definitions 1.4 and 2.4), written apart from `leak` so that each checks the other.

use std::cell::RefCell;

use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Label, Store, Type, TypeNode};
use flowgrain_runtime::{Executable, Value};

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
}

#[derive(Default)]
pub struct Findings {
    /// Two runs that break noninterference.
    pub leak: Option<String>,
    /// Whether the hidden parts of the inputs changed the result at all.
    pub secrets_matter: bool,
}

/// Runs an explicit program on pairs of inputs that look the same, for every observer. It must declare its `output`.
pub fn observe(sample: &Sample) -> Findings {
    let (program, mut findings) = (&sample.core(), Findings::default());
    let (code, Some(output)) = (Executable::compile(program), program.output) else { return findings };
    let run = |inputs: &[Value]| code.run(inputs, &limits()).and_then(|run| run.value(&limits())).ok();
    let store = &RefCell::new(program.store.clone());
    let inputs: Vec<_> = sample.inputs(program).take(4).collect();
    for (first, other) in [(0, 1), (1, 2), (2, 3), (3, 0)].map(|(a, b)| (&inputs[a], &inputs[b])) {
        let Some(result) = run(first) else { continue };
        for level in program.store.lattice().elements(64).unwrap() {
            let observer = Observer { program, store, level };
            let blend = |at: usize| observer.blend(program.inputs[at].ty, &first[at], &other[at]);
            let second: Vec<_> = (0..first.len()).map(blend).collect();
            let Some(changed) = (second != *first).then(|| run(&second)).flatten() else { continue };
            findings.secrets_matter |= changed != result;
            if observer.tells_apart(output.ty, &result, &changed) {
                let level = program.store.lattice().show(&observer.level);
                findings.leak = Some(format!("{level} sees {result} from {first:?}, and {changed} from {second:?}"));
                return findings;
            }
        }
    }
    findings
}
