//! An observer, and the parts of the inputs that it tries to learn.

use flowgrain_kernel::store::Type;
use flowgrain_runtime::{Observer, Part, Sight, Value};

use super::runner::Conduct;

#[derive(Clone, Copy)]
pub(super) struct Attacker<'p> {
    pub(super) observer: Observer<'p>,
    /// The program's type, which its result is seen at.
    pub(super) result_type: Type,
    /// If set, the index of the one input that may differ. The attacker knows all the others.
    pub(super) only_secret: Option<usize>,
}

impl Attacker<'_> {
    pub(super) fn sight(self, conduct: &Conduct) -> Sight {
        self.observer.sight(&conduct.events, conduct.result.as_ref().ok(), self.result_type)
    }

    /// Calls `visit` on each part of the inputs, outermost first, and goes inside a part if that gives true.
    pub(super) fn walk_inputs(self, inputs: &mut [Value], mut visit: impl FnMut(Part<'_>) -> bool) {
        for (index, (value, input)) in inputs.iter_mut().zip(&self.observer.program.inputs).enumerate() {
            let may_differ = self.only_secret.is_none_or(|secret| secret == index);
            self.observer.walk(value, input.ty, |part| visit(Part { hidden: part.hidden && may_differ, ..part }));
        }
    }

    /// Inputs that look like `public`, with the hidden parts of `secret` as far as they fit.
    pub(super) fn graft(self, public: &[Value], secret: &[Value]) -> Vec<Value> {
        let mut secrets = Vec::new();
        self.walk_inputs(&mut secret.to_vec(), |Part { value, ty, hidden }| {
            secrets.extend(hidden.then(|| (ty.clone(), std::mem::take(value))));
            !hidden
        });
        let (mut secrets, mut inputs) = (secrets.into_iter().peekable(), public.to_vec());
        self.walk_inputs(&mut inputs, |Part { value, ty, hidden }| {
            if let Some((_, secret)) = secrets.next_if(|secret| hidden && secret.0 == *ty) {
                *value = secret;
            }
            !hidden
        });
        inputs
    }
}
