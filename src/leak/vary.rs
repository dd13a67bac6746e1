//! Making new inputs from old ones.

use flowgrain_runtime::{Generator, Part, Value, shrink};

use super::attacker::Attacker;

/// A way to change what an observer cannot see.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// Every secret becomes 0, `false`, empty, or a simpler variant.
    Simplest,
    One,
    All,
}

impl Attacker<'_> {
    /// Inputs that look the same as `inputs` to this observer.
    pub(super) fn twin(self, inputs: &[Value], change: Change, random: &mut Generator) -> Vec<Value> {
        if let Change::One = change {
            return self.mutant(inputs, |part| part.hidden, random);
        }
        let mut twin = inputs.to_vec();
        self.walk_inputs(&mut twin, |part| {
            let is_record = matches!(part.value, Value::Data(tag, _) if tag.is_record());
            let (hidden, compound) =
                (part.hidden, is_record || matches!(part.value, Value::Pair(_) | Value::Inject(..)));
            match change {
                _ if !hidden => {}
                Change::Simplest if compound => return true,
                Change::Simplest => {
                    let simplest = shrink(part.value).next();
                    simplest.into_iter().for_each(|simplest| *part.value = simplest);
                }
                _ => self.randomise(part, random),
            }
            !hidden
        });
        twin
    }

    /// `inputs` with one of the `eligible` parts changed at random.
    pub(super) fn mutant(
        self,
        inputs: &[Value],
        eligible: fn(&Part<'_>) -> bool,
        random: &mut Generator,
    ) -> Vec<Value> {
        let index = random.below(self.parts(inputs, eligible, |_| ()).len());
        self.edit(inputs, eligible, index, |part| match part.value {
            Value::Bool(b) => *b = !*b,
            Value::Int(n) if random.below(3) == 0 => *n = n.wrapping_add([1, -1][random.below(2)]),
            // Growing a list by one keeps whatever its elements have got right so far.
            Value::List(items) if !items.is_empty() && random.below(2) == 0 => {
                let copy = items[random.below(items.len())].clone();
                items.push(copy);
            }
            _ => self.randomise(part, random),
        })
    }

    /// Inputs that are random through and through.
    pub(super) fn fresh(self, inputs: &[Value], random: &mut Generator) -> Vec<Value> {
        let mut fresh = inputs.to_vec();
        self.walk_inputs(&mut fresh, |part| {
            self.randomise(part, random);
            false
        });
        fresh
    }

    fn randomise(self, part: Part<'_>, random: &mut Generator) {
        if let Some(value) = random.instance(&self.observer.program.store, self.observer.program.calculus, part.ty) {
            *part.value = value;
        }
    }

    /// The integers, booleans and strings in `inputs`.
    pub(super) fn scalars(self, inputs: &[Value]) -> Vec<Value> {
        self.parts(inputs, is_scalar, Value::clone)
    }

    /// `inputs` with another value for one of its [`Self::scalars`].
    pub(super) fn with_scalar(self, inputs: &[Value], index: usize, value: Value) -> Vec<Value> {
        self.edit(inputs, is_scalar, index, |part| *part.value = value)
    }

    /// Those of the [`Self::scalars`] that are hidden.
    pub(super) fn secret_scalars(self, inputs: &[Value]) -> Vec<Value> {
        self.parts(inputs, is_secret_scalar, Value::clone)
    }

    /// `inputs` with another value for one of its [`Self::secret_scalars`].
    pub(super) fn with_secret_scalar(self, inputs: &[Value], index: usize, value: Value) -> Vec<Value> {
        self.edit(inputs, is_secret_scalar, index, |part| *part.value = value)
    }

    fn parts<T>(self, inputs: &[Value], eligible: fn(&Part<'_>) -> bool, read: fn(&Value) -> T) -> Vec<T> {
        let mut parts = Vec::new();
        self.walk_inputs(&mut inputs.to_vec(), |part| {
            parts.extend(eligible(&part).then(|| read(part.value)));
            true
        });
        parts
    }

    fn edit(
        self,
        inputs: &[Value],
        eligible: fn(&Part<'_>) -> bool,
        index: usize,
        change: impl FnOnce(Part<'_>),
    ) -> Vec<Value> {
        let (mut edited, mut passed, mut change) = (inputs.to_vec(), 0, Some(change));
        self.walk_inputs(&mut edited, |part| {
            passed += usize::from(eligible(&part));
            if let Some(change) = change.take_if(|_| passed > index) {
                change(part);
            }
            change.is_some()
        });
        edited
    }
}

fn is_scalar(part: &Part<'_>) -> bool {
    matches!(part.value, Value::Int(_) | Value::Bool(_) | Value::Str(_))
}

fn is_secret_scalar(part: &Part<'_>) -> bool {
    part.hidden && is_scalar(part)
}
