//! `let rec`. Each call within a group of functions may take other labels, written and inferred.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Group, IfForm, Node, Recursive};
use rustc_hash::FxHashMap;

use super::function::{Abstraction, Parameter};
use super::state::{Ambient, Typing};
use crate::fill::{Fill, State};
use crate::forms::{abstraction_body, latent_of, result_of};
use crate::label::OpenLabel;
use crate::shape::Shape;
use crate::solver::Recursion;
use crate::types::{Form, OpenType};
use crate::why::{Origin, Reason, Why};

/// A recursive function whose type is known, and whose body is yet to be typed.
struct Header {
    /// The binders that have been entered. There are none if the type is made outside them.
    abstractions: Vec<Abstraction>,
    /// What follows them, with the type that it must have.
    body: Expr,
    result: OpenType,
    why: Why,
    ambient: Ambient,
    /// The function's type, as it is to be written.
    to_write: OpenType,
}

/// How the functions of a group use each other.
struct Uses {
    /// For each function, the position of the one that each of its uses names.
    callees: Vec<Vec<usize>>,
    /// For each function, whether every use gives a label for each of its written variables.
    is_always_applied: Vec<bool>,
}

impl Typing<'_, '_> {
    /// letRec: with `f : τ` for each function of the group, each has its type `τ`.
    pub(super) fn let_rec(&mut self, expr: Expr, group: Group, ambient: Ambient) {
        let functions = self.terms.group(group);
        if let &[function] = functions
            && self.is_loop(function)
        {
            let header = self.enter_header(expr, function, true, ambient);
            self.check(header.body, header.result, header.why, header.ambient);
            self.bindings[function.binder.index()].ty = self.leave_header(&header);
            return self.fills.push((expr, Fill::Group([(header.to_write, None)].into())));
        }
        let (uses, enclosing, group) = (self.uses_within(functions), self.enclosing, self.recursions.len());
        let (mut recursion, mut members) = (Recursion::default(), Vec::new());
        for (member, &function) in functions.iter().enumerate() {
            self.solver.set_aside(&mut recursion);
            self.enclosing = enclosing;
            let (id, scope) = self.open_scheme(function.binder, function.value, ambient);
            let header = self.enter_header(expr, function, uses.is_always_applied[member], ambient);
            let inner = header
                .abstractions
                .iter()
                .rev()
                .find_map(|abstraction| abstraction.scope)
                .map_or(scope, |(inner, _)| inner);
            self.solver.add_member(&mut recursion, [scope, inner], self.bindings[function.binder.index()].ty);
            self.schemes[id.index()].state = State::Recursive { group, member };
            members.push(((id, scope), header));
        }
        self.recursions.push(recursion);
        for (member, ((id, _), header)) in members.iter().enumerate() {
            self.solver.enter_member(&mut self.recursions[group], member, &uses.callees[member]);
            self.enclosing = Some(*id);
            self.check(header.body, header.result, header.why, header.ambient);
        }
        let Some(mut recursion) = self.recursions.pop() else { return };
        self.solver.site = expr;
        self.solver.find_fixed_point(&mut recursion);
        for (member, (function, (opened, header))) in functions.iter().zip(&members).enumerate() {
            self.solver.before_closing(&mut recursion, member);
            let ty = self.leave_header(header);
            self.close_scheme(expr, function.binder, *opened, ty);
        }
        self.solver.leave_recursion(recursion);
        self.fills
            .push((expr, Fill::Group(members.iter().map(|((id, _), header)| (header.to_write, Some(*id))).collect())));
    }

    /// Whether `function` stands for a `while` loop, which is called once and so is not generalised.
    fn is_loop(&self, function: Recursive) -> bool {
        let body = abstraction_body(self.terms[function.value]).map(|body| self.terms[result_of(self.terms, body)]);
        self.terms.binder(function.binder).generated && matches!(body, Some(Node::If { form: IfForm::While, .. }))
    }

    /// Tells the solver of `argument`, if `expr` gives it to a function of a group that is being typed.
    pub(super) fn note_recursive_argument(&mut self, expr: Expr, argument: OpenLabel) {
        if let Some(&(name, variable)) = self.recursive_arguments.get(&expr)
            && let Some(&(group, call)) = self.recursive_calls.get(&name)
        {
            self.solver.recursive_argument(&mut self.recursions[group], call, variable, argument);
        }
    }

    /// Binds a function of the `let rec` at `site` to its type. Where that is left out, it is made from the function's
    /// binders, and under them if `is_always_applied`, so that a hole can take a written variable.
    fn enter_header(&mut self, site: Expr, function: Recursive, is_always_applied: bool, ambient: Ambient) -> Header {
        let Recursive { binder, ty, value } = function;
        let (shape, origin) = (self.shaped.function(binder), Origin::Declared(binder));
        let outside = if ty == Type::HOLE {
            self.written_header(value).filter(|&ty| !is_always_applied || !self.solver.store.summary(ty).has_hole)
        } else {
            Some(ty)
        };
        if let Some(ty) = outside {
            let result = self.well_formed(site, ty, shape, origin);
            self.bindings[binder.index()].ty = result;
            return Header {
                abstractions: Vec::new(),
                body: value,
                result,
                why: Reason::Recursion.at(site),
                ambient,
                to_write: result,
            };
        }
        let (mut abstractions, mut last, mut ambient) = (Vec::new(), value, ambient);
        while let Some(abstraction) = self.enter_abstraction(last, ambient) {
            (last, ambient) = (abstraction.body, abstraction.inside);
            abstractions.push(abstraction);
        }
        let (result, body, reason) = if let Node::Ascribe(body, ty) = self.terms[last] {
            (self.annotation(last, ty, Origin::Annotation(last)), body, Reason::Ascribed)
        } else {
            let shapes = &self.shaped.shapes;
            let inside = |shape: Shape, _| shapes.find(shape).2[shapes.find(shape).1.arity().saturating_sub(1)];
            (self.well_formed(site, Type::HOLE, abstractions.iter().fold(shape, inside), origin), last, Reason::Silent)
        };
        // The type to write has the solutions of its unknowns, which may mention the function's variables.
        let [ty, to_write] = [false, true].map(|captures| {
            abstractions.iter().rev().fold(result, |body, &Abstraction { parameter, latent, outside, .. }| {
                let ty = match parameter {
                    Parameter::Label(hint) if captures => self.introduce(Form::Forall { hint, captures, latent, body }),
                    _ => self.abstraction(parameter, latent, body),
                };
                self.protect(ty, site, outside)
            })
        });
        self.bindings[binder.index()].ty = ty;
        Header { abstractions, body, result, why: reason.at(last), ambient, to_write }
    }

    /// Leaves the binders of a function whose body has been typed, and returns its type.
    fn leave_header(&mut self, header: &Header) -> OpenType {
        let Some(first) = header.abstractions.first() else { return header.result };
        let ty = header.abstractions.iter().rev().fold(header.result, |result, &abstraction| {
            let result = self.protect(result, abstraction.body, abstraction.inside);
            self.leave_abstraction(abstraction, result)
        });
        self.protect(ty, self.solver.site, first.outside)
    }

    /// The λs, Λs and νs that `function` starts with, and the term after them.
    fn binders_of(&self, mut function: Expr) -> (Vec<Node>, Expr) {
        let mut binders = Vec::new();
        while let Some(body) = abstraction_body(self.terms[function]) {
            binders.push(self.terms[function]);
            function = body;
        }
        (binders, function)
    }

    /// The type that the binders of `function` spell out, if one of them is a Λ.
    fn written_header(&mut self, function: Expr) -> Option<Type> {
        let (header, expr) = self.binders_of(function);
        header.iter().find(|node| matches!(node, Node::LabelLam { .. }))?;
        let (store, calculus) = (&mut *self.solver.store, self.solver.calculus);
        let mut ty = if let Node::Ascribe(_, ty) = self.terms[expr] { ty } else { Type::HOLE };
        for (at, &node) in header.iter().enumerate().rev() {
            if let Node::Lam { ty: param, latent, .. } = node {
                ty = store.intern(TypeNode::Fun { param, latent, result: ty });
            } else if let Node::LabelLam { variable, latent, .. } = node {
                ty = store.forall(variable, latent, ty);
            } else if let Node::ConstraintLam { constraints, latent, .. } = node {
                ty = store.intern(TypeNode::Constrained { constraints, latent, body: ty });
            }
            let outside = at.checked_sub(1).and_then(|before| latent_of(header[before])).unwrap_or(Label::HOLE);
            ty = match calculus {
                Calculus::Fg => store.labeled(Label::BOT, ty),
                Calculus::FgMinus => store.labeled(outside, ty),
                _ => ty,
            };
        }
        Some(ty)
    }

    /// Finds the uses of `functions` in their own bodies, and notes which `@l` is for which variable.
    fn uses_within(&mut self, functions: &[Recursive]) -> Uses {
        let up_to_last_variable = |function: &Recursive| {
            let (mut binders, _) = self.binders_of(function.value);
            let last = binders.iter().rposition(|node| matches!(node, Node::LabelLam { .. }));
            binders.truncate(last.filter(|_| function.ty == Type::HOLE).map_or(0, |last| last + 1));
            binders
        };
        let prefixes: Vec<Vec<Node>> = functions.iter().map(up_to_last_variable).collect();
        let mut uses =
            Uses { callees: vec![Vec::new(); functions.len()], is_always_applied: vec![true; functions.len()] };
        // The commonest case needs no walk, which would be quadratic for functions that lie in each other.
        if let [function] = functions
            && prefixes[0].is_empty()
        {
            uses.callees[0] = vec![0; self.shaped.recursive_uses(function.binder)];
            return uses;
        }
        let positions: FxHashMap<Binder, usize> =
            functions.iter().enumerate().map(|(at, function)| (function.binder, at)).collect();
        // The applications around the present term, outermost first. What is applied comes right after its application.
        let mut applications = Vec::new();
        for (caller, function) in functions.iter().enumerate() {
            for expr in self.terms.descendants(function.value) {
                let node = self.terms[expr];
                if matches!(node, Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_)) {
                    applications.push(expr);
                    continue;
                }
                if let Node::Var(binder) = node
                    && let Some(&callee) = positions.get(&binder)
                {
                    uses.callees[caller].push(callee);
                    uses.is_always_applied[callee] &= self.note_label_arguments(expr, &applications, &prefixes[callee]);
                }
                applications.clear();
                if !self.solver.spend(1) {
                    return uses;
                }
            }
        }
        uses
    }

    /// Whether the `applications` around `name` match the `binders` of its function. Their `@l` are noted.
    fn note_label_arguments(&mut self, name: Expr, applications: &[Expr], binders: &[Node]) -> bool {
        let mut variables = 0;
        applications.len() >= binders.len()
            && binders.iter().zip(applications.iter().rev()).all(|(&binder, &application)| {
                let pair = (binder, self.terms[application]);
                if matches!(pair, (Node::LabelLam { .. }, Node::LabelApp(..))) {
                    self.recursive_arguments.insert(application, (name, variables));
                    variables += 1;
                    return true;
                }
                matches!(pair, (Node::Lam { .. }, Node::App(..)) | (Node::ConstraintLam { .. }, Node::ConstraintApp(_)))
            })
    }
}
