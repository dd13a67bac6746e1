//! Calls that a contract stands in for.
//!
//! The call makes the checks on entry, forgets what the function may write, and assumes the checks on return, since only a
//! run that passes those goes on. All but the checks on entry are collected once, after the program, from a call with any
//! arguments in any state. No check rests on the proof of another, so each is settled by itself, recursion or not.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Type};
use flowgrain_kernel::term::{Binder, Expr, Side};

use super::heap::{LAST_WILD, WILD};
use super::promise::Promise;
use super::{Evaluated, Executor, Exit, Path};
use crate::system::{Kind, Lemma, Step, StoodIn};
use crate::term::{LONGEST, Op, Term, Variant};
use crate::types::Form;
use crate::{Obstacle, Stuck};

/// All that a call can get at.
#[derive(Default)]
struct Reached {
    data: Vec<Term>,
    holders: Vec<Holder>,
}

/// A cell or an array of data.
#[derive(Clone, Copy)]
struct Holder {
    value: Term,
    location: Term,
    kind: Kind,
    may_be_written: bool,
}

impl Executor<'_, '_> {
    /// The call of `code` on `held`, or `None` if it has to be looked inside.
    pub(super) fn call_by_contract(&mut self, code: Expr, held: &[Term]) -> Option<Evaluated> {
        let is_closed = self.task.opened.as_ref().is_some_and(|opened| !opened.contains(&code))
            && !self.lessons.opened.contains(&code);
        // A contract may call its own function.
        if !is_closed || self.task.observer.is_some() || self.standing_in.contains(&code) {
            return None;
        }
        let promise = self.promise(code)?;
        let mut reached = self.reach_globals(&promise)?;
        for (binder, &value) in self.held_by(code).into_iter().zip(&held[1..]) {
            self.reach_variable(&promise, binder, value, &mut reached)?;
        }
        let first = |holder: &Holder| {
            let is_known = self.system.terms.traits(holder.location).has_identity;
            reached.holders.iter().position(|other| is_known && other.location == holder.location)
        };
        let lemma = Lemma { code, aliases: reached.holders.iter().map(first).collect() };
        let number = self.system.lemmas.intern(lemma);
        reached.data.push(self.system.terms.int(number as i64));
        self.standing_in.push(code);
        let result = self.enter(code, held, |this| this.stand_in(code, &promise, reached));
        self.standing_in.pop();
        Some(result)
    }

    fn stand_in(&mut self, code: Expr, promise: &Promise, mut reached: Reached) -> Evaluated {
        for holder in &reached.holders {
            reached.data.push(self.read(holder.location)?);
        }
        let given = self.system.terms.tuple(&reached.data);
        promise.before.iter().try_for_each(|&check| self.eval(check, false).map(drop))?;

        let (derivation, guard, mut unknowns) = (self.problem.derivation, self.guard(), Vec::new());
        // Each thing that a call leaves is some function of what it was given.
        let mut unknown = |this: &mut Self, kind: Kind| {
            let next = this.system.unknowns.len() as u32 + 1;
            let function = *this.system.unknowns.entry((code, unknowns.len(), false)).or_insert(next);
            unknowns.push((this.system.terms.raw(Op::Unknown(function), &[given]), kind));
            let is_unit = matches!(kind, Kind::Value(ty) if matches!(this.types.form(ty), Form::Base(Base::Unit)));
            if is_unit { Term::UNIT } else { unknowns[unknowns.len() - 1].0 }
        };
        for holder in reached.holders.iter().filter(|holder| holder.may_be_written) {
            let content = unknown(self, holder.kind);
            self.overwrite(holder.location, content)?;
        }
        let whole = unknown(self, Kind::Value(derivation.type_of(promise.rest)));
        let mut unbound = promise.after.map(|after| self.outline.free(after).to_vec()).unwrap_or_default();
        unbound.retain(|&binder| !self.outline.is_global(binder) && self.value_of(binder).is_none());
        for binder in unbound {
            let value = unknown(self, Kind::Value(derivation.type_of_binder(binder)));
            self.bind(binder, value);
        }
        let terms = unknowns.iter().map(|unknown| unknown.0).collect();
        self.system.stood_in.push(StoodIn { code, terms, size: promise.footprint.size });
        let (procedure, step) = (self.procedure(), self.system.procedure(self.procedure()).steps.len());
        self.system.procedures[procedure.index()].steps.push(Step::Guess { guard, unknowns, holds: Term::TRUE });

        let Some(after) = promise.after else { return Ok(whole) };
        let exception = Variant::side(Side::Right);
        let raises = if promise.may_raise { self.system.terms.is(exception, whole) } else { Term::FALSE };
        let result = self.branch(raises, &mut |this, raises| {
            if !raises {
                return this.assuming(after, false);
            }
            let raised = this.system.terms.field(exception, 0, whole);
            Ok(this.system.terms.build(exception, &[raised]))
        })?;
        let goes_on = self.guard();
        if let Some(Step::Guess { holds, .. }) = self.system.procedures[procedure.index()].steps.get_mut(step) {
            *holds = goes_on;
        }
        Ok(result)
    }

    /// Collects the checks of each function that its contract has stood in for.
    pub(super) fn state_lemmas(&mut self) -> Result<(), Stuck> {
        let mut next = 0;
        while let Some(lemma) = self.system.lemmas.items().get(next).cloned() {
            next += 1;
            if self.problem.lemmas.0.borrow().contains(&lemma) {
                continue;
            }
            let (mark, first) = (self.heap.mark(), self.system.checks.len());
            if let Err(Exit::Stuck(stuck)) = self.state_lemma(&lemma) {
                return Err(stuck);
            }
            self.heap.undo(mark);
            for check in &mut self.system.checks[first..] {
                check.lemma = Some(lemma.code);
                // A check that may blame the function's own caller has to be made at each call.
                if check.caller.is_some_and(|caller| !self.system.terms.traits(caller).is_enumerated) {
                    self.lessons.is_new |= self.lessons.opened.insert(lemma.code);
                }
            }
        }
        Ok(())
    }

    fn state_lemma(&mut self, Lemma { code, aliases }: &Lemma) -> Evaluated {
        let parts = self.promise(*code).zip(self.outline.completed_by(*code)).and_then(|(promise, function)| {
            Some((self.reach_globals(&promise)?, *self.guards.get(&function)?, promise))
        });
        let (globals, defined, promise) = parts.ok_or_else(|| self.stuck(*code, Obstacle::Form))?;
        // Every call comes after the function's definition, and so after what was checked before that.
        self.path = Path { outer: defined, ..Path::start(0) };
        self.site = self.problem.program().terms.span(*code);
        for cell in [LAST_WILD, WILD] {
            let any = self.unknown(self.heap.cells[cell].kind, false);
            self.heap.set(cell, any);
        }
        for holder in &globals.holders {
            if let Op::Cell(_) = self.system.terms.op(holder.location) {
                let any = self.unknown(holder.kind, false);
                self.overwrite(holder.location, any)?;
            }
        }
        let mut made = globals.holders.iter().map(|holder| holder.value).collect();
        let mut held = vec![self.unknown(Kind::Other, false)];
        for binder in self.held_by(*code) {
            held.push(self.any_argument(*code, self.problem.derivation.type_of_binder(binder), aliases, &mut made)?);
        }
        self.enter(*code, &held, |this| {
            promise.before.iter().try_for_each(|&check| this.assuming(check, false).map(drop))?;
            this.eval(promise.rest, false)
        })
    }

    /// Any value of `ty` whose cells and arrays, which are added to `made`, are aliased as `aliases` says.
    fn any_argument(&mut self, site: Expr, ty: Type, aliases: &[Option<usize>], made: &mut Vec<Term>) -> Evaluated {
        let value = match (self.types.form(ty), aliases.get(made.len()).copied().flatten()) {
            _ if self.types.is_data(ty) => return self.any_value(site, ty),
            (Form::Variants(family, variants), _) => {
                let field = |&ty: &Type| deep(|| self.any_argument(site, ty, aliases, made));
                let fields: Vec<Term> = variants[0].iter().map(field).collect::<Evaluated<_>>()?;
                return Ok(self.system.terms.build(Variant { family, index: 0 }, &fields));
            }
            (_, Some(first)) if first < made.len() => made[first],
            (Form::Ref(cell), Some(_)) => {
                let content = self.any_value(site, cell)?;
                self.allocate(site, Kind::Value(cell), content)?
            }
            (Form::Array(cell), Some(_)) => {
                let [table, length] = [Kind::Table(cell), Kind::Size].map(|kind| self.unknown(kind, false));
                let fits = self.system.terms.between(0, length, LONGEST);
                self.assume(fits)?;
                self.make_array(site, cell, table, length)?
            }
            _ => self.any_value(site, ty)?,
        };
        made.push(value);
        Ok(value)
    }

    fn reach_globals(&mut self, promise: &Promise) -> Option<Reached> {
        let mut reached = Reached::default();
        for &global in &promise.footprint.globals {
            self.reach_variable(promise, global, self.value_of(global)?, &mut reached)?;
        }
        Some(reached)
    }

    fn reach_variable(&mut self, promise: &Promise, binder: Binder, value: Term, reached: &mut Reached) -> Option<()> {
        let mut pending = vec![(value, self.problem.derivation.type_of_binder(binder))];
        while let Some((value, ty)) = pending.pop() {
            let terms = &mut self.system.terms;
            let (location, kind) = match self.types.form(ty) {
                _ if self.types.is_data(ty) => {
                    reached.data.push(value);
                    continue;
                }
                Form::Variants(family, variants) if terms.is_product(family) && !self.types.is_recursive(ty) => {
                    let fields = terms.fields(Variant { family, index: 0 }, variants[0].len(), value);
                    pending.extend(fields.into_iter().zip(variants[0].iter().copied()).rev());
                    continue;
                }
                Form::Ref(cell) if self.types.is_data(cell) => (value, Kind::Value(cell)),
                Form::Array(cell) if self.types.is_data(cell) => {
                    reached.data.push(terms.field(Variant::PAIR, 1, value));
                    (terms.field(Variant::PAIR, 0, value), Kind::Table(cell))
                }
                _ => return None,
            };
            match terms.op(location) {
                Op::Cell(_) => {}
                _ if terms.traits(location).has_identity => return None,
                // Which wild cells are one matters too.
                _ => reached.data.push(location),
            }
            let footprint = &promise.footprint;
            let may_be_written = footprint.handled.contains(&binder)
                && footprint.written.iter().any(|&written| self.types.may_share_shape(written, ty));
            reached.holders.push(Holder { value, location, kind, may_be_written });
        }
        Some(())
    }

    fn overwrite(&mut self, location: Term, content: Term) -> Evaluated {
        let length = self.system.lengths.get(&location).copied();
        self.system.lengths.extend(length.map(|length| (content, length)));
        self.update(location, &mut |_, _| content)
    }
}
