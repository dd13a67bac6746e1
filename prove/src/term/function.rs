//! Recursive functions of words, whose definitions are laws.
//!
//! An equation such as `f x = f x + 1` would prove anything. So there are just two ways to make a definition, and each
//! always has a solution: by descent into a value, and as a loop (Manolios and Moore, *Partial Functions in ACL2*).

use flowgrain_kernel::stack::deep;

use super::{Family, Op, Operands, Substitution, Term, Terms};

/// How often definitions are unfolded on known values, in all. A function may call itself twice at each level.
pub(super) const MOST_FOLDS: usize = 100_000;

flowgrain_kernel::handle! {
    /// A definition. It may give several words.
    pub Function
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Definition {
    /// What it gives, in terms of `Op::Formal` and `Op::Recur`.
    pub(super) bodies: Vec<Term>,
    /// The argument that it descends into, and the family of that. A loop has none.
    pub(crate) descent: Option<(usize, Family)>,
}

/// A call that a function makes of itself where `guard` holds.
pub(crate) struct Turn {
    pub(crate) guard: Term,
    pub(crate) arguments: Vec<Term>,
    /// The unknowns that stand for what it gives.
    pub(crate) results: Vec<Term>,
}

impl Terms {
    pub(crate) fn definition(&self, function: Function) -> &Definition {
        &self.definitions.items()[function.index()]
    }

    /// The function of `formals` that gives `results`, if each of its turns, in order, takes a part of one formal.
    pub(crate) fn define_by_descent(&mut self, formals: &[Term], turns: &[Turn], results: &[Term]) -> Option<Function> {
        let (position, family, conditions) = (0..formals.len()).find_map(|position| {
            let parts = self.subterms(turns.iter().map(|turn| turn.arguments[position]));
            let family = parts.into_iter().find_map(|part| match (self.op(part), self.operands(part)) {
                (Op::Field(variant, _), &[whole]) if whole == formals[position] => Some(variant.family),
                _ => None,
            });
            let family = family.filter(|&family| !self.merges(family))?;
            let mut known = Substitution::default();
            let descends = |turn: &Turn| self.is_part(turn.arguments[position], formals[position], family, &mut known);
            Some((position, family, turns.iter().map(descends).collect::<Option<Vec<Term>>>()?))
        })?;
        let mut abstraction = self.abstraction(formals);
        for (turn, descends) in turns.iter().zip(conditions) {
            let guard = self.and(turn.guard, descends);
            let (guard, calls) = (self.substitute(guard, &mut abstraction), self.recur(turn, &mut abstraction));
            for (&result, call) in turn.results.iter().zip(calls) {
                abstraction.insert(result, self.ite(guard, call, Term::ZERO));
            }
        }
        let bodies = results.iter().map(|&result| self.substitute(result, &mut abstraction)).collect();
        self.define(Definition { bodies, descent: Some((position, family)) })
    }

    /// The function of `formals` that gives what `turn` does where that is taken, and `results` elsewhere.
    pub(crate) fn define_loop(&mut self, formals: &[Term], turn: &Turn, results: &[Term]) -> Option<Function> {
        let mut abstraction = self.abstraction(formals);
        abstraction.extend(turn.results.iter().map(|&result| (result, Term::ZERO)));
        let (guard, calls) = (self.substitute(turn.guard, &mut abstraction), self.recur(turn, &mut abstraction));
        let body = |(&result, call)| {
            let last = self.substitute(result, &mut abstraction);
            self.ite(guard, call, last)
        };
        let bodies = results.iter().zip(calls).map(body).collect();
        self.define(Definition { bodies, descent: None })
    }

    fn abstraction(&mut self, formals: &[Term]) -> Substitution {
        (0..).zip(formals).map(|(position, &formal)| (formal, self.raw(Op::Formal(position), &[]))).collect()
    }

    fn recur(&mut self, turn: &Turn, abstraction: &mut Substitution) -> Vec<Term> {
        let arguments: Operands = turn.arguments.iter().map(|&term| self.substitute(term, abstraction)).collect();
        (0..turn.results.len() as u32).map(|part| self.raw(Op::Recur(part), &arguments)).collect()
    }

    /// A body may mention no unknown, which the second run of a pair would not share.
    fn define(&mut self, definition: Definition) -> Option<Function> {
        let parts = self.subterms(definition.bodies.iter().copied());
        let is_closed = parts.iter().all(|&part| !matches!(self.op(part), Op::Variable { .. } | Op::Placeholder(_)));
        is_closed.then(|| Function::from_index(self.definitions.intern(definition)))
    }

    /// The condition for `part` to lie strictly inside `whole`. The word 0, of the first variant, may lie inside itself.
    fn is_part(&mut self, part: Term, whole: Term, family: Family, known: &mut Substitution) -> Option<Term> {
        if let Some(&condition) = known.get(&part) {
            return Some(condition);
        }
        let mut inside = |terms: &mut Self, part| deep(|| terms.is_part(part, whole, family, known));
        let condition = match (self.op(part), self.operands(part)) {
            (Op::Ite, &[condition, a, b]) => {
                let (a, b) = (inside(self, a)?, inside(self, b)?);
                self.ite(condition, a, b)
            }
            (Op::Field(variant, _), &[holder]) if variant.family == family => {
                let is = self.is(variant, holder);
                let is_zero = if variant.index == 0 { self.equal(holder, Term::ZERO) } else { Term::FALSE };
                let conditions =
                    [if holder == whole { Term::TRUE } else { inside(self, holder)? }, is, self.not(is_zero)];
                self.all(conditions)
            }
            _ => return None,
        };
        known.insert(part, condition);
        Some(condition)
    }

    /// A descent into a value that is built is folded.
    pub(super) fn call(&mut self, function: Function, part: u32, arguments: &[Term]) -> Term {
        let op = Op::Call(function, part);
        let Some((position, family)) = self.definition(function).descent.filter(|_| self.folds_left > 0) else {
            return self.raw(op, arguments);
        };
        let is_built = match self.op(arguments[position]) {
            Op::Build(variant) => variant.family == family,
            Op::Int(word) => self.is_plain(family, word),
            _ => false,
        };
        if !is_built {
            return self.distribute(op, arguments, position).unwrap_or_else(|| self.raw(op, arguments));
        }
        self.remember(op, arguments, |terms| {
            terms.folds_left -= 1;
            terms.unfold_call(function, part, arguments)
        })
    }

    /// One step of the definition.
    pub(crate) fn unfold_call(&mut self, function: Function, part: u32, arguments: &[Term]) -> Term {
        let body = self.definition(function).bodies[part as usize];
        self.instance(function, body, arguments, &mut Substitution::default())
    }

    fn instance(&mut self, function: Function, term: Term, arguments: &[Term], done: &mut Substitution) -> Term {
        if let Some(&image) = done.get(&term).or((!self.traits(term).has_variable).then_some(&term)) {
            return image;
        }
        let (op, operands) = self.node(term);
        let mut image_of = |terms: &mut Self, term| deep(|| terms.instance(function, term, arguments, done));
        // A turn that is not taken would not descend.
        let image = match (op, operands.first().map(|&first| image_of(self, first))) {
            (Op::Formal(position), _) => arguments[position as usize],
            (Op::Ite, Some(Term::TRUE)) => image_of(self, operands[1]),
            (Op::Ite, Some(Term::FALSE)) => image_of(self, operands[2]),
            (Op::And, Some(Term::FALSE)) => Term::FALSE,
            _ => {
                let images: Operands = operands.iter().map(|&operand| image_of(self, operand)).collect();
                self.apply(if let Op::Recur(part) = op { Op::Call(function, part) } else { op }, &images)
            }
        };
        done.insert(term, image);
        image
    }
}
