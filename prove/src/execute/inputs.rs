//! Values that stand for every input of a program, or for every argument of a library's export.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::heap::{LAST_WILD, WILD};
use super::{Evaluated, Executor, Mode};
use crate::Obstacle;
use crate::observer::Bias;
use crate::system::{Kind, ProcedureId, Role, Variable};
use crate::term::{LONGEST, Op, Operands, Term, Variant};
use crate::types::Form;

/// Past this many variables, the lists and trees among the inputs are as small as can be.
const MOST_VARIABLES: usize = 3000;
/// The most levels of a list or tree that is inside another, and the most cells of an array.
const MOST_INNER_LEVELS: usize = 3;
const MOST_CELLS: usize = 12;

#[derive(Clone, Copy)]
struct Wanted {
    /// What is blamed if there is no such value.
    site: Expr,
    ty: Type,
    is_public: bool,
    /// How many levels a list or a tree may have, if it is spelled out.
    levels: Option<usize>,
}

impl Executor<'_, '_> {
    pub(super) fn make_inputs(&mut self) -> Evaluated<()> {
        for input in &self.problem.program().inputs {
            let value = self.input(input.default, input.ty)?;
            self.bind(input.binder, value);
        }
        Ok(())
    }

    fn input(&mut self, site: Expr, ty: Type) -> Evaluated {
        let levels = if let Mode::Unroll { turns } = self.task.mode { Some(turns) } else { None };
        let value = self.arbitrary(Wanted { site, ty, is_public: true, levels })?;
        self.system.inputs.push((value, ty));
        Ok(value)
    }

    /// Calls an export as any program might: with any arguments, and with any other calls before each of its stages.
    pub(super) fn call_export(&mut self, export: Binder) -> Evaluated<()> {
        let site = self.outline.function(export).unwrap_or(self.problem.program().body);
        let (mut value, mut ty) = (self.lookup(site, export)?, self.problem.derivation.type_of_binder(export));
        self.site = self.problem.program().terms.binder(export).span;
        loop {
            ty = self.types.shape(ty);
            let (arguments, result) = if let TypeNode::Fun { param, result, .. } = self.types.store.ty(ty) {
                (vec![self.input(site, param)?], result)
            } else if let TypeNode::Forall { body: result, .. } | TypeNode::Monad { value: result, .. } =
                self.types.store.ty(ty)
            {
                (Vec::new(), result)
            } else if self.types.holds_code(ty) {
                return Err(self.stuck(site, Obstacle::ForeignCode));
            } else {
                return Ok(());
            };
            let (forced, is_written) = (self.types.computation(ty).is_some(), self.is_function_text(value));
            if !is_written && !forced {
                return Err(self.stuck(site, Obstacle::ForeignCode));
            }
            // A function or a computation that an earlier stage gave may be run much later, and more than once.
            self.forget_state(site)?;
            (value, ty) = (self.call(value, ty, &arguments, forced)?, result);
        }
    }

    fn is_function_text(&self, value: Term) -> bool {
        let code = if let Op::Build(variant) = self.system.terms.op(value) { variant.code() } else { None };
        code.is_some_and(|code| !matches!(self.problem.program().terms[code], Node::Release { .. }))
    }

    /// A search for failing arguments starts from the library's first state, which is all that a replay can.
    fn forget_state(&mut self, site: Expr) -> Evaluated<()> {
        if matches!(self.task.mode, Mode::Unroll { .. }) {
            self.system.omits_inputs |= self.heap.cells.len() > WILD + 1;
            return Ok(());
        }
        // An unknown would not stand for the closures and the known locations that such a cell may hold.
        if self.heap.contents.iter().any(|&ty| !self.types.is_data(ty)) {
            return Err(self.stuck(site, Obstacle::ForeignCode));
        }
        self.foreign.first_private = self.heap.cells.len();
        for cell in LAST_WILD..self.heap.cells.len() {
            // A caller may hold the library's own cells, and pass them in.
            if let Some((_, location)) = self.heap.cells[cell].origin.filter(|_| self.exports_locations()) {
                self.escape(location);
            }
            let value = self.unknown(self.heap.cells[cell].kind, false);
            self.heap.set(cell, value);
        }
        Ok(())
    }

    fn exports_locations(&mut self) -> bool {
        let mut exports = self.problem.program().exports.iter().flatten();
        exports.any(|export| self.types.gives_locations(self.problem.derivation.type_of_binder(export.binder)))
    }

    /// Any value of `ty`, which is no input.
    pub(super) fn any_value(&mut self, site: Expr, ty: Type) -> Evaluated {
        self.arbitrary(Wanted { site, ty, is_public: false, levels: None })
    }

    pub(super) fn unknown(&mut self, kind: Kind, is_public: bool) -> Term {
        let is_boolean = matches!(kind, Kind::Value(ty) if matches!(self.types.form(ty), Form::Base(Base::Bool)));
        self.system.fresh(Variable { owner: ProcedureId::MAIN, role: Role::Input { is_public }, kind }, is_boolean)
    }

    fn arbitrary(&mut self, wanted: Wanted) -> Evaluated {
        let Wanted { site, ty, levels, .. } = wanted;
        *self.steps_left = self.steps_left.checked_sub(1).ok_or_else(|| self.stuck(site, Obstacle::Budget))?;
        let is_public =
            wanted.is_public && self.task.observer.as_ref().is_some_and(|o| o.sees(self.types, ty, Bias::Less));
        let wanted = Wanted { is_public, ..wanted };
        match self.types.form(ty) {
            _ if !self.may_be_foreign(ty) => Err(self.stuck(site, Obstacle::ForeignCode)),
            Form::Base(Base::Unit) => Ok(Term::UNIT),
            Form::Variants(family, variants) if levels.is_some() || !self.types.is_recursive(ty) => {
                let variants: Vec<_> =
                    (0..).zip(variants.iter()).map(|(index, fields)| (Variant { family, index }, fields)).collect();
                deep(|| self.arbitrary_variant(wanted, variants))
            }
            Form::Variants(..) => Ok(self.arbitrary_tree(wanted)),
            Form::Ref(cell) if levels.is_some() => {
                self.system.omits_inputs = true;
                let value = self.arbitrary(Wanted { ty: cell, ..wanted })?;
                self.allocate(site, Kind::Value(cell), value)
                    .inspect(|&location| _ = self.system.held.insert(location, value))
            }
            Form::Array(cell) => self.arbitrary_array(wanted, cell),
            Form::Base(_) | Form::Ref(_) => Ok(self.unknown(Kind::Value(ty), is_public)),
            Form::Code => {
                let ty = self.types.returned_by(ty);
                let constant = levels.map(|_| deep(|| self.arbitrary(Wanted { ty, ..wanted }))).transpose()?;
                Ok(self.foreign_function(constant))
            }
            Form::Unknown => Err(self.stuck(site, Obstacle::ForeignCode)),
        }
    }

    fn arbitrary_variant(&mut self, wanted: Wanted, mut variants: Vec<(Variant, &Vec<Type>)>) -> Evaluated {
        let (is_recursive, shape) = (self.types.is_recursive(wanted.ty), self.types.shape(wanted.ty));
        self.system.omits_inputs |= is_recursive;
        if is_recursive && (wanted.levels == Some(0) || self.system.variables.len() > MOST_VARIABLES) {
            variants.sort_by_cached_key(|(_, fields)| {
                fields.iter().filter(|&&field| self.types.is_recursive(field)).count()
            });
            variants.truncate(1);
        }
        let mut value = None;
        for (variant, types) in variants.into_iter().rev() {
            let mut fields = Operands::new();
            for &ty in types {
                let most = if self.types.shape(ty) == shape { usize::MAX } else { MOST_INNER_LEVELS };
                let levels =
                    wanted.levels.map(|levels| if is_recursive { levels.saturating_sub(1).min(most) } else { levels });
                fields.push(self.arbitrary(Wanted { ty, levels, ..wanted })?);
            }
            let built = self.system.terms.build(variant, &fields);
            value = Some(value.map_or(built, |otherwise| {
                let is_taken = self.unknown(Kind::Value(Type::BOOL), wanted.is_public);
                self.system.terms.ite(is_taken, built, otherwise)
            }));
        }
        value.ok_or_else(|| self.stuck(wanted.site, Obstacle::Form))
    }

    /// A list or a tree of any size. What the observer sees of it is alike in both runs.
    fn arbitrary_tree(&mut self, Wanted { ty, is_public, .. }: Wanted) -> Term {
        let is_shared =
            is_public && self.task.observer.as_mut().is_some_and(|o| o.sees_all(self.types, ty, Bias::Less));
        let value = self.unknown(Kind::Value(ty), is_shared);
        if let Some(observer) = self.task.observer.as_mut().filter(|_| is_public && !is_shared) {
            let seen = observer.view(self.types, &mut self.system.terms, value, ty, Bias::Less);
            self.system.alike.push(seen);
        }
        value
    }

    /// Arguments may be one array, so they are wild. Those of a search are distinct and short.
    fn arbitrary_array(&mut self, wanted: Wanted, cell: Type) -> Evaluated {
        let length = self.unknown(Kind::Size, false);
        let Some(levels) = wanted.levels else {
            let (location, fits) = (self.unknown(Kind::Other, false), self.system.terms.between(0, length, LONGEST));
            self.assume(fits)?;
            return Ok(self.system.terms.tuple(&[location, length]));
        };
        self.system.omits_inputs = true;
        let (most, mut table) = (levels.min(MOST_CELLS) as i64, Term::ZERO);
        for index in 0..most {
            let value = self.arbitrary(Wanted { ty: cell, levels: Some(levels.min(MOST_INNER_LEVELS)), ..wanted })?;
            let index = self.system.terms.int(index);
            table = self.system.terms.store(table, index, value);
        }
        let fits = self.system.terms.between(0, length, most);
        self.assume(fits)?;
        let array = self.make_array(wanted.site, cell, table, length)?;
        self.system.held.insert(self.system.terms.operands(array)[0], table);
        Ok(array)
    }
}
