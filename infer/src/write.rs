//! Writing the solution into the program, in place.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Constraint, Constraints, Label, Store};
use flowgrain_kernel::term::{Expr, Node, Terms};

use crate::names::Names;
use crate::rules::Scheme;
use crate::solver::{Kind, OpenLabel, Simplified, Solver};
use crate::types::{Binders, Exported, OpenType, SchemeId};

/// What a node lacks.
#[derive(Clone, Copy, Debug)]
pub enum Fill {
    Type(OpenType),
    /// Its latent pc, or its one label.
    Label(OpenLabel),
    Constraints(Constraints),
    /// `at start`, unless the kernel's ambient label, which lies between these two, is that already.
    Start {
        start: OpenLabel,
        ambient: [OpenLabel; 2],
    },
    /// `@l` and `@*`. A recursive call has no `arguments`, and passes on the variables. `pc` is for FG⁻'s first binder.
    Instance {
        scheme: SchemeId,
        arguments: Option<OpenLabel>,
        pc: OpenLabel,
    },
    /// Λ and ν around this `fun`, or around the value of this `let` or `let rec`.
    Generalised(SchemeId),
}

pub struct Writer<'w, 's> {
    solver: &'w mut Solver<'s>,
    terms: &'w mut Terms,
    done: Exported,
}

/// Puts a new node around `expr`, under the same handle, and returns the handle of what was there.
pub fn wrap(terms: &mut Terms, expr: Expr, around: impl FnOnce(Expr) -> Node) -> Expr {
    let moved = terms.add(terms[expr], terms.span(expr));
    terms.set(expr, around(moved));
    moved
}

pub fn write(
    solver: &mut Solver<'_>,
    terms: &mut Terms,
    names: &mut Names,
    schemes: &[Scheme],
    fills: &[(Expr, Fill)],
) {
    let mut writer = Writer { solver, terms, done: Exported::default() };
    for scheme in schemes {
        let depths = scheme.parent.map_or((0, 0), |parent| writer.done.schemes[parent.index()].depths);
        let binders = scheme.simplified().map(|simplified| writer.name(simplified, scheme.pc, names, depths));
        writer.done.schemes.push(binders.unwrap_or_default());
    }
    for &(expr, fill) in fills {
        writer.solver.site = expr;
        if !writer.solver.has_room(0) || !writer.solver.is_within_limit(writer.terms.nodes().len()) {
            return;
        }
        writer.fill(expr, fill);
    }
}

impl Writer<'_, '_> {
    fn store(&mut self) -> &mut Store {
        self.solver.store
    }

    fn label(&mut self, label: OpenLabel) -> Label {
        self.solver.export_label(label, &mut self.done)
    }

    /// Names the parameters of a scheme. Only now is it known which of them, and of its constraints, are needed.
    fn name(&mut self, scheme: &Simplified, pc: OpenLabel, names: &mut Names, (mut depth, pcs): (u32, u32)) -> Binders {
        let mut binders = Binders::default();
        for (at, parameter) in scheme.parameters.iter().enumerate() {
            let mut label = self.label(parameter.floor);
            if label != self.label(parameter.ceiling) {
                let name = names.variable(self.store(), depth as usize);
                binders.variables.push((name, at as u32));
                label = self.store().variable(name);
                depth += 1;
            }
            self.solver.define(parameter.label, Kind::Known(label));
        }
        if binders.variables.is_empty() {
            return Binders { depths: (depth, pcs), ..binders };
        }
        let mut conjuncts = Vec::new();
        for &(lower, upper) in &scheme.constraints {
            let (lower, upper) = (self.label(lower), self.label(upper));
            let store = self.store();
            let constants = store.element(lower).is_some() && store.element(upper).is_some();
            if !constants && lower != upper && lower != Label::BOT && upper != Label::TOP {
                conjuncts.push(Constraint { lower, upper });
            }
        }
        binders.constraints = (!conjuncts.is_empty()).then(|| self.store().conjunction(&conjuncts));
        binders.pc =
            (self.solver.calculus == Calculus::FgMinus).then(|| (names.pc(self.store(), pcs as usize), self.label(pc)));
        Binders { depths: (depth, pcs + 1), ..binders }
    }

    fn fill(&mut self, expr: Expr, fill: Fill) {
        let mut node = self.terms[expr];
        match (fill, &mut node) {
            (
                Fill::Type(open),
                Node::Lam { ty, .. }
                | Node::Inject { other: ty, .. }
                | Node::Nil(ty)
                | Node::LetRec { ty, .. }
                | Node::Ascribe(_, ty)
                | Node::New { cell: ty, .. },
            ) => *ty = self.solver.export_type(open, &mut self.done),
            (
                Fill::Label(open),
                Node::Lam { latent: label, .. }
                | Node::LabelLam { latent: label, .. }
                | Node::ConstraintLam { latent: label, .. }
                | Node::LabelApp(_, label)
                | Node::Lb(label, _)
                | Node::At(label, _),
            ) => *label = self.label(open),
            (Fill::Constraints(filled), Node::ConstraintLam { constraints, .. }) => *constraints = filled,
            (Fill::Start { start, ambient }, _) => {
                let start = self.label(start);
                if ambient.map(|label| self.label(label)) != [start; 2] {
                    wrap(self.terms, expr, |inner| Node::At(start, inner));
                }
                return;
            }
            (Fill::Instance { scheme, arguments, pc }, _) => return self.instantiate(expr, scheme, arguments, pc),
            (Fill::Generalised(scheme), Node::Let { value, .. }) => self.generalise(*value, scheme),
            (Fill::Generalised(scheme), Node::LetRec { ty, value, .. }) => {
                self.generalise(*value, scheme);
                *ty = self.done.schemes[scheme.index()].quantify(self.solver.store, self.solver.calculus, *ty);
            }
            (Fill::Generalised(scheme), _) => return self.generalise(expr, scheme),
            _ => {}
        }
        self.terms.set(expr, node);
    }

    fn instantiate(&mut self, expr: Expr, scheme: SchemeId, arguments: Option<OpenLabel>, pc: OpenLabel) {
        if self.done.schemes[scheme.index()].pc.is_some() {
            let pc = self.label(pc);
            wrap(self.terms, expr, |function| Node::LabelApp(function, pc));
        }
        for at in 0..self.done.schemes[scheme.index()].variables.len() {
            let (name, place) = self.done.schemes[scheme.index()].variables[at];
            let label = match arguments {
                Some(first) => self.label(first.after(place as usize)),
                None => self.store().variable(name),
            };
            wrap(self.terms, expr, |function| Node::LabelApp(function, label));
        }
        if self.done.schemes[scheme.index()].constraints.is_some() {
            wrap(self.terms, expr, Node::ConstraintApp);
        }
    }

    fn generalise(&mut self, value: Expr, scheme: SchemeId) {
        let latent = self.done.schemes[scheme.index()].latent(self.solver.store);
        if self.done.schemes[scheme.index()].pc.is_some() {
            self.run_at(value, latent);
        }
        let binders = &self.done.schemes[scheme.index()];
        if let Some(constraints) = binders.constraints {
            wrap(self.terms, value, |body| Node::ConstraintLam { constraints, latent, body });
        }
        for variable in binders.variables.iter().rev().map(|&(name, _)| name).chain(binders.pc.map(|(pc, _)| pc)) {
            wrap(self.terms, value, |body| Node::LabelLam { variable, latent, body });
        }
    }

    /// In FG⁻, raises what is written around a function, or its use of another, to the pc that it is now made at.
    fn run_at(&mut self, mut expr: Expr, pc: Label) {
        loop {
            expr = match self.terms[expr] {
                Node::Ascribe(inner, ty) => {
                    self.terms.set(expr, Node::Ascribe(inner, self.solver.store.taint(ty, pc)));
                    inner
                }
                Node::LabelApp(inner, label) if matches!(self.terms[inner], Node::Var(_)) => {
                    return self.terms.set(expr, Node::LabelApp(inner, self.solver.store.join(label, pc)));
                }
                Node::LabelApp(inner, _) | Node::ConstraintApp(inner) => inner,
                _ => return,
            }
        }
    }
}
