//! Whether the types clear the functions, computations, cells and arrays in the result of a rejected program.
//!
//! Those parts are cut out with all that they use, and all that may write to what they reach. What is left out can change
//! them only by not ending. So if the kernel accepts the slice, the calculus's theorem holds of them in the whole program.

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::{Output, Program};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Event, Expr, Node, Primitive, Terms};
use rustc_hash::FxHashMap;

use crate::Limits;

/// An outermost definition or statement, or one part of the result.
struct Step {
    place: Expr,
    role: Role,
    /// The earlier steps that it names.
    uses: Vec<usize>,
    /// Whether it gives more than data, and so may lead to a cell.
    leads_on: bool,
    /// Whether evaluating it may make or write a cell. Defining a function does not.
    acts: bool,
    /// Whether it may write, or holds code that may.
    writes: bool,
    is_kept: bool,
}

#[derive(Clone, Copy)]
enum Role {
    Before { rest: Expr },
    Part,
}

struct Slicer<'d> {
    derivation: &'d Derivation,
    slice: Program,
    steps: Vec<Step>,
    definers: FxHashMap<Binder, usize>,
}

/// In a library, the exports stand for the result. If no such part is there, nothing is cleared.
pub(super) fn types_clear_all_but_data(derivation: &Derivation, limits: &Limits) -> bool {
    let (program, ty) = (derivation.program(), derivation.ty());
    let has_exports = program.exports.as_ref().is_some_and(|exports| !exports.is_empty());
    // No other question is asked of a library, so the events outside its slice would go unseen.
    let has_events = !program.effects.channels.is_empty() || !program.effects.releases.is_empty();
    if program.store.summary(ty).has_error || if has_exports { has_events } else { gives_data(program, ty) } {
        return false;
    }
    let mut slicer = Slicer { derivation, slice: program.clone(), steps: Vec::new(), definers: FxHashMap::default() };
    let ty = slicer.spine(ty);
    for export in program.exports.iter().flatten() {
        let Some(&step) = slicer.definers.get(&export.binder) else { return false };
        slicer.steps[step].is_kept = true;
    }
    while slicer.keep_more() {}
    let mut slice = slicer.cut();
    slice.output = Some(Output { ty, span: program.body_span() }).filter(|_| !has_exports);
    // Releases that are left out would shift those that are not, so a slice that calls one is rejected.
    slice.effects.releases.clear();
    super::kernel_errors(&slice, limits).is_empty()
}

fn is_data(program: &Program, ty: Type) -> bool {
    !program.store.summary(ty).has_error && flowgrain_kernel::literal::is_data(&program.store, ty)
}

/// Whether a value of `ty` is data, or is a computation that gives data.
fn gives_data(program: &Program, ty: Type) -> bool {
    is_data(program, if let TypeNode::Monad { value, .. } = program.store.ty(ty) { value } else { ty })
}

/// What `place` binds before it goes on, and what it goes on with.
fn definitions_at(terms: &Terms, place: Expr) -> Option<(Vec<(Binder, Expr)>, Expr)> {
    if let Node::Let { binder, value, body } | Node::Bind { binder, value, body } = terms[place] {
        return Some((vec![(binder, value)], body));
    }
    if let Node::LetRec { group, body } = terms[place] {
        return Some((terms.group(group).iter().map(|function| (function.binder, function.value)).collect(), body));
    }
    let (Node::Ascribe(inner, _) | Node::At(_, inner)) = terms[place] else { return None };
    Some((Vec::new(), inner))
}

impl Slicer<'_> {
    /// Lists the steps, and gives the result's type `ty` with `unit` for each part that is data.
    fn spine(&mut self, ty: Type) -> Type {
        let program = self.derivation.program();
        let (terms, mut place) = (&program.terms, program.body);
        while let Some((definitions, rest)) = definitions_at(terms, place) {
            let is_code = |&(_, value): &(Binder, Expr)| {
                matches!(terms[value], Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. })
            };
            let is_pure = program.calculus.is_monadic() && !matches!(terms[place], Node::Bind { .. });
            let acts = !is_pure && !definitions.iter().all(is_code);
            let leads_on =
                definitions.iter().any(|&(binder, _)| !is_data(program, self.derivation.type_of_binder(binder)));
            let step =
                Step { leads_on, acts, ..self.step(place, Role::Before { rest }, definitions.iter().map(|d| d.1)) };
            self.definers.extend(definitions.iter().map(|&(binder, _)| (binder, self.steps.len())));
            self.steps.push(Step { is_kept: matches!(terms[place], Node::At(..)), ..step });
            place = rest;
        }
        if let (Node::Ret(inner), TypeNode::Monad { from, to, value }) = (terms[place], program.store.ty(ty)) {
            let value = self.parts(inner, value);
            return self.slice.store.monad(from, to, value);
        }
        self.parts(place, ty)
    }

    fn parts(&mut self, place: Expr, ty: Type) -> Type {
        let program = self.derivation.program();
        let is_monadic = program.calculus.is_monadic();
        let label = program.store.as_labeled(ty).filter(|_| !is_monadic);
        let shape = program.store.ty(label.map_or(ty, |labeled| labeled.1));
        if let (Node::Pair(a, b), TypeNode::Pair(left, right)) = (program.terms[place], shape) {
            let (left, right) = deep(|| (self.parts(a, left), self.parts(b, right)));
            let pair = self.slice.store.intern(TypeNode::Pair(left, right));
            return label.map_or(pair, |(label, _)| self.slice.store.labeled(label, pair));
        }
        let (leads_on, step) = (!is_data(program, ty), self.step(place, Role::Part, [place]));
        self.steps.push(Step { leads_on, acts: !is_monadic, is_kept: leads_on, ..step });
        match () {
            () if leads_on => ty,
            () if is_monadic => Type::UNIT,
            () => self.slice.store.labeled(Label::TOP, Type::UNIT),
        }
    }

    fn step(&self, place: Expr, role: Role, values: impl IntoIterator<Item = Expr>) -> Step {
        let (program, mut uses, mut writes) = (self.derivation.program(), Vec::new(), false);
        for event in values.into_iter().flat_map(|value| program.terms.events(value)) {
            match event {
                Event::Use(binder) => uses.extend(self.definers.get(&binder)),
                Event::Node(expr) => {
                    let node = program.terms[expr];
                    let reads = matches!(node, Node::Deref(_) | Node::Primitive { op: Primitive::ArrayGet, .. });
                    // Code that comes out of a cell may be anyone's.
                    writes |= matches!(node, Node::Assign(..) | Node::Primitive { op: Primitive::ArraySet, .. })
                        || reads && !gives_data(program, self.derivation.type_of(expr));
                }
                Event::Bind(_) | Event::Unbind(_) => {}
            }
        }
        writes |= uses.iter().any(|&used: &usize| self.steps[used].leads_on && self.steps[used].writes);
        Step { place, role, uses, leads_on: false, acts: false, writes, is_kept: false }
    }

    /// Keeps what the kept steps use, and then what may write to a cell that one of them made. Says if that is more.
    fn keep_more(&mut self) -> bool {
        for index in (0..self.steps.len()).rev() {
            for used in if self.steps[index].is_kept { self.steps[index].uses.clone() } else { Vec::new() } {
                self.steps[used].is_kept = true;
            }
        }
        let (mut leads_to_kept, mut has_grown) = (Vec::new(), false);
        for step in &mut self.steps {
            let reaches_kept = step.uses.iter().any(|&used| leads_to_kept[used]);
            has_grown |= reaches_kept && step.acts && step.writes && !std::mem::replace(&mut step.is_kept, true);
            leads_to_kept.push(step.leads_on && (reaches_kept || step.acts && step.is_kept));
        }
        has_grown
    }

    fn cut(mut self) -> Program {
        let terms = &mut self.slice.terms;
        for step in self.steps.iter().rev() {
            let (node, span) = (terms[step.place], terms.span(step.place));
            let instead = match (step.role, step.is_kept) {
                (Role::Before { rest }, false) => terms[rest],
                (Role::Part, false) => Node::Unit,
                (Role::Part, true) if !step.leads_on => {
                    let (value, body) = (terms.add(node, span), terms.add(Node::Unit, span));
                    Node::Let { binder: terms.generated(Symbol::WILDCARD, span), value, body }
                }
                (Role::Before { .. } | Role::Part, true) => node,
            };
            terms.set(step.place, instead);
        }
        self.slice
    }
}
