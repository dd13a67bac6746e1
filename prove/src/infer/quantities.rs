//! What guesses about a procedure are made of: numbers and tests that its variables hold, and those around it.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Type};
use flowgrain_kernel::term::Primitive;
use rustc_hash::FxHashSet;

use crate::system::{Kind, ProcedureId, Role, Step, System};
use crate::term::{End, Family, Keep, Op, Term, Terms, Variant};
use crate::types::{Form, Types};

/// The most numbers of a procedure's own, and from around it, and the most of its tests.
const MOST_OWN: usize = 16;
const MOST_AROUND: usize = 20;
const MOST_TESTS: usize = 16;
/// The most places in its lists and trees.
const MOST_LISTS: usize = 8;
/// How deep into a value its numbers are looked for.
const DEEPEST: usize = 4;

/// A number inside a value, which is there if `guard` holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Number {
    pub(super) guard: Term,
    pub(super) value: Term,
}

/// The least and the greatest of the numbers at one place in each element of a list or a tree, if `guard` holds.
#[derive(Clone, Copy)]
pub(super) struct Extremes {
    pub(super) guard: Term,
    pub(super) least: Term,
    pub(super) greatest: Term,
}

#[derive(Default)]
pub(super) struct Features {
    pub(super) numbers: Vec<Number>,
    pub(super) flags: Vec<Term>,
    pub(super) lists: Vec<Extremes>,
    /// With the type of their cells.
    pub(super) tables: Vec<(Term, Type)>,
}

impl Features {
    pub(super) fn of(system: &mut System, types: &mut Types<'_>, variables: &[Term]) -> Self {
        let mut features = Self::default();
        for &value in variables {
            match system.variable(value).map(|variable| variable.kind) {
                Some(Kind::Value(ty)) => features.add(system, types, Number { guard: Term::TRUE, value }, ty, 0),
                Some(Kind::Size | Kind::Count) => features.numbers.push(Number { guard: Term::TRUE, value }),
                Some(Kind::Table(ty)) => features.tables.push((value, ty)),
                Some(Kind::Heap | Kind::Other) | None => {}
            }
        }
        features.numbers.truncate(MOST_OWN);
        features.flags.truncate(MOST_OWN);
        features
    }

    pub(super) fn add(&mut self, system: &mut System, types: &mut Types<'_>, part: Number, ty: Type, depth: usize) {
        let (Number { guard, value }, terms) = (part, &mut system.terms);
        match types.form(ty) {
            _ if depth > DEEPEST || self.numbers.len() > MOST_OWN => {}
            Form::Base(Base::Int) => self.numbers.push(part),
            Form::Base(Base::Bool) => {
                let holds = terms.truth(value);
                self.flags.push(terms.and(guard, holds));
            }
            Form::Base(Base::String) => {
                self.numbers.push(Number { guard, value: terms.apply(Op::Text(Primitive::StringLength), &[value]) });
            }
            Form::Array(_) => self.numbers.push(Number { guard, value: terms.field(Variant::PAIR, 1, value) }),
            Form::Variants(Family::List, _) => {
                self.numbers.push(Number { guard, value: terms.length(value) });
                let has_any = terms.is(Variant::CONS, value);
                let guard = terms.and(guard, has_any);
                self.add_extremes(system, types, Number { guard, value }, ty);
            }
            Form::Variants(family, variants) => {
                if types.is_recursive(ty) {
                    self.add_extremes(system, types, part, ty);
                }
                for (index, fields) in (0..).zip(variants.iter()) {
                    let is = system.terms.is(Variant { family, index }, value);
                    let guard = system.terms.and(guard, is);
                    self.flags.extend((is != Term::TRUE && (index == 0 || variants.len() > 2)).then_some(guard));
                    for (position, &field) in (0..).zip(fields).filter(|_| !types.is_recursive(ty)).collect::<Vec<_>>()
                    {
                        let value = system.terms.field(Variant { family, index }, position, value);
                        deep(|| self.add(system, types, Number { guard, value }, field, depth + 1));
                    }
                }
            }
            Form::Base(Base::Unit) | Form::Ref(_) | Form::Code | Form::Unknown => {}
        }
    }

    fn add_extremes(&mut self, system: &mut System, types: &mut Types<'_>, Number { guard, value }: Number, ty: Type) {
        let terms = &mut system.terms;
        for keep in types.projections(terms, ty) {
            if let Keep::Inner(projection) = keep
                && self.lists.len() < MOST_LISTS
                && keeps_integer(terms, types, keep, ty)
            {
                let [least, greatest] = [End::Least, End::Greatest].map(|end| terms.extreme(end, projection, value));
                self.lists.push(Extremes { guard, least, greatest });
            }
        }
    }

    /// The numbers that are always there.
    pub(super) fn plain(&self) -> Vec<Term> {
        self.numbers.iter().filter(|number| number.guard == Term::TRUE).map(|number| number.value).collect()
    }
}

fn keeps_integer(terms: &Terms, types: &mut Types<'_>, keep: Keep, ty: Type) -> bool {
    match (keep, types.form(ty)) {
        (Keep::Whole, Form::Base(Base::Int)) => true,
        (Keep::Inner(projection), Form::Variants(_, variants)) => {
            let mut fields = terms.rule(projection).fields.iter().flatten().zip(variants.iter().flatten());
            fields.any(|(&keep, &field)| deep(|| keeps_integer(terms, types, keep, field)))
        }
        _ => false,
    }
}

/// What a procedure's body offers.
pub(super) struct Material {
    /// Its tests on its parameters.
    pub(super) tests: Vec<Term>,
    /// Its other tests, on what is around it.
    pub(super) fixed_tests: Vec<Term>,
    /// Its arithmetic on its parameters.
    pub(super) sums: Vec<Term>,
    /// The numbers from outside that it compares with or has in hand, the nearest first. They include constants.
    pub(super) around: Vec<Term>,
    /// The parts of the condition for going round again that depend on nothing but parameters.
    pub(super) goes_on: Term,
}

impl Material {
    pub(super) fn of(system: &mut System, types: &mut Types<'_>, id: ProcedureId) -> Self {
        let (inside, terms) = (system.inside(id), &system.terms);
        let mut roots: Vec<Term> = Vec::new();
        for procedure in &system.procedures[inside.clone()] {
            roots.extend(procedure.ending.terms());
            for step in &procedure.steps {
                let Step::Call { guard, arguments, .. } = step else { continue };
                roots.extend(arguments.iter().chain([guard]));
            }
        }
        let checks = system.checks.iter().filter(|check| inside.contains(&check.procedure.index()));
        roots.extend(checks.flat_map(|check| [check.guard, check.condition]));

        // A term is `local` if no guess can mention it, and else `varying` if it mentions a parameter.
        let (parts, mut local, mut varying) = (terms.subterms(roots), FxHashSet::default(), FxHashSet::default());
        for &part in &parts {
            let variable = system.variable(part).filter(|variable| inside.contains(&variable.owner.index()));
            let is_parameter = variable.is_some_and(|v| v.owner == id && matches!(v.role, Role::Parameter(_)));
            let has = |set: &FxHashSet<Term>| terms.operands(part).iter().any(|operand| set.contains(operand));
            let is_varying = is_parameter || has(&varying);
            let is_odd =
                part == Term::POSITION || is_varying && matches!(terms.op(part), Op::Build(_) | Op::Unknown(_));
            if variable.is_some() && !is_parameter || is_odd || has(&local) {
                local.insert(part);
            } else if is_varying {
                varying.insert(part);
            }
        }
        let is_fixed = |term: &Term| !local.contains(term) && !varying.contains(term);
        let is_test = |term: &Term| {
            matches!(terms.op(*term), Op::Less | Op::Equal | Op::Is(_) | Op::Variable { is_boolean: true, .. })
        };
        let is_arithmetic =
            |term: &Term| matches!(terms.op(*term), Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder);
        let own = || parts.iter().copied().filter(|part| varying.contains(part));
        let moving = || parts.iter().copied().filter(|part| !is_fixed(part));
        let fixed_operands = |part: Term| terms.operands(part).iter().copied().filter(is_fixed);

        let mut around = vec![Term::ZERO];
        around.extend(moving().filter(|&part| terms.op(part) == Op::Less).flat_map(fixed_operands));
        let compared = moving().filter(|&part| terms.op(part) == Op::Equal).flat_map(fixed_operands);
        around.extend(compared.filter(|&side| is_number(system, types, side)));
        around.extend(
            moving()
                .filter(|&part| terms.op(part) == Op::Remainder)
                .map(|part| terms.operands(part)[1])
                .filter(is_fixed),
        );
        let operands: Vec<Term> =
            moving().filter(is_arithmetic).flat_map(fixed_operands).filter(|&o| terms.traits(o).has_variable).collect();
        let calls = system.calls_of(id).into_iter().map(|call| system.call(call)).filter(|call| call.caller == id);
        let guards: Vec<Vec<Term>> = calls.map(|call| terms.conjuncts(call.guard)).collect();
        let tests = own().filter(is_test).take(MOST_TESTS).collect();
        let fixed_tests = moving().filter(|&part| matches!(terms.op(part), Op::Ite | Op::And)).flat_map(fixed_operands);
        let fixed_tests = distinct(fixed_tests.filter(is_test), MOST_TESTS);
        let sums = own().filter(is_arithmetic).take(MOST_TESTS).collect();

        let mut goes_on = Term::FALSE;
        for guard in guards {
            let known = system.terms.all(guard.into_iter().filter(|part| !local.contains(part)));
            goes_on = system.terms.or(goes_on, known);
        }
        around.extend(
            initial_numbers(system, types, id).into_iter().chain(operands).chain(numbers_in_scope(system, types, id)),
        );
        Self { tests, fixed_tests, sums, around: distinct(around, MOST_AROUND), goes_on }
    }
}

pub(super) fn distinct(terms: impl IntoIterator<Item = Term>, most: usize) -> Vec<Term> {
    let mut seen = FxHashSet::default();
    terms.into_iter().filter(|&term| seen.insert(term)).take(most).collect()
}

/// Whether `term` is surely an integer.
pub(super) fn is_number(system: &System, types: &mut Types<'_>, term: Term) -> bool {
    match (system.terms.op(term), system.variable(term).map(|variable| variable.kind)) {
        (_, Some(Kind::Value(ty))) => matches!(types.form(ty), Form::Base(Base::Int)),
        (_, Some(kind)) => kind == Kind::Size,
        (Op::Int(_), _) => system.terms.as_text(term).is_none(),
        (Op::Ite, _) => {
            !system.terms.traits(term).is_boolean && deep(|| is_number(system, types, system.terms.operands(term)[1]))
        }
        (op, _) => matches!(op, Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder | Op::Length),
    }
}

/// The value of a term about the parameters at the call from outside.
pub(super) fn initial(system: &mut System, id: ProcedureId, term: Term) -> Term {
    let mut at_entry = system.procedure(id).entry.map(|entry| system.at_call(entry)).unwrap_or_default();
    system.terms.substitute(term, &mut at_entry)
}

fn initial_numbers(system: &mut System, types: &mut Types<'_>, id: ProcedureId) -> Vec<Term> {
    let parameters = system.procedure(id).parameters.clone();
    Features::of(system, types, &parameters).plain().into_iter().map(|number| initial(system, id, number)).collect()
}

fn numbers_in_scope(system: &mut System, types: &mut Types<'_>, id: ProcedureId) -> Vec<Term> {
    let mut values = Vec::new();
    for around in system.nest(id) {
        let procedure = system.procedure(around);
        values.extend(procedure.scope.iter().chain(procedure.parameters.iter().filter(|_| around != id)));
    }
    values.extend(system.inputs.iter().map(|input| input.0));
    let mut numbers = Vec::new();
    for value in distinct(values, 4 * MOST_AROUND) {
        if system.terms.traits(value).has_variable && is_number(system, types, value) {
            numbers.push(value);
        } else {
            numbers.extend(Features::of(system, types, &[value]).plain());
        }
    }
    numbers
}
