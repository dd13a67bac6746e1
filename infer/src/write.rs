//! Writing the solution into the program, in place.

use flowgrain_core::Calculus;
use flowgrain_core::store::{Constraint, Constraints, Label, Store, Symbol, Type, TypeNode};
use flowgrain_core::term::{Expr, Node, Terms};
use smallvec::SmallVec;

use crate::names::Names;
use crate::rules::{Scheme, SchemeId};
use crate::solver::{Kind, OpenLabel, Simplified, Solver};
use crate::types::{Exported, OpenType};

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
    /// Λ and ν around the value of this `let` or `let rec`, which is at `pc`.
    Generalised {
        scheme: SchemeId,
        pc: OpenLabel,
    },
}

/// The binders that a generalised function gets.
#[derive(Default)]
struct Binders {
    /// In FG⁻, the pc of the use: the latent label of every binder, and the label of the function that they give.
    pc: Option<Symbol>,
    /// Each variable, with its place among the scheme's parameters.
    variables: SmallVec<[(Symbol, u32); 2]>,
    constraints: Option<Constraints>,
    /// How many inferred variables, and how many for a pc, are in scope inside the function.
    depths: (u32, u32),
}

pub struct Writer<'w, 's> {
    solver: &'w mut Solver<'s>,
    terms: &'w mut Terms,
    done: Exported,
    binders: Vec<Binders>,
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
    let mut writer = Writer { solver, terms, done: Exported::default(), binders: Vec::with_capacity(schemes.len()) };
    for scheme in schemes {
        let depths = scheme.parent.map_or((0, 0), |parent| writer.binders[parent.index()].depths);
        let binders = scheme.simplified().map(|simplified| writer.name(simplified, names, depths));
        writer.binders.push(binders.unwrap_or_default());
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
    fn name(&mut self, scheme: &Simplified, names: &mut Names, (mut depth, pcs): (u32, u32)) -> Binders {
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
        binders.pc = (self.solver.calculus == Calculus::FgMinus).then(|| names.pc(self.store(), pcs as usize));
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
            (Fill::Generalised { scheme, .. }, Node::Let { value, .. }) => self.generalise(*value, scheme),
            (Fill::Generalised { scheme, pc }, Node::LetRec { ty, value, .. }) => {
                self.generalise(*value, scheme);
                *ty = self.quantify(*ty, scheme, pc);
            }
            _ => {}
        }
        self.terms.set(expr, node);
    }

    fn instantiate(&mut self, expr: Expr, scheme: SchemeId, arguments: Option<OpenLabel>, pc: OpenLabel) {
        if self.binders[scheme.index()].pc.is_some() {
            let pc = self.label(pc);
            wrap(self.terms, expr, |function| Node::LabelApp(function, pc));
        }
        for at in 0..self.binders[scheme.index()].variables.len() {
            let (name, place) = self.binders[scheme.index()].variables[at];
            let label = match arguments {
                Some(first) => self.label(first.after(place as usize)),
                None => self.store().variable(name),
            };
            wrap(self.terms, expr, |function| Node::LabelApp(function, label));
        }
        if self.binders[scheme.index()].constraints.is_some() {
            wrap(self.terms, expr, Node::ConstraintApp);
        }
    }

    /// The latent label of a scheme's binders. Their bodies are values, so it need hold nothing back.
    fn latent(&mut self, scheme: SchemeId) -> Label {
        self.binders[scheme.index()].pc.map_or(Label::TOP, |pc| self.store().variable(pc))
    }

    fn generalise(&mut self, value: Expr, scheme: SchemeId) {
        let latent = self.latent(scheme);
        if self.binders[scheme.index()].pc.is_some() {
            self.run_at(value, latent);
        }
        let binders = &self.binders[scheme.index()];
        if let Some(constraints) = binders.constraints {
            wrap(self.terms, value, |body| Node::ConstraintLam { constraints, latent, body });
        }
        for variable in binders.variables.iter().rev().map(|&(name, _)| name).chain(binders.pc) {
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

    /// The type of a recursive function of type `ty` once it is under its binders, bound at `outside`.
    fn quantify(&mut self, mut ty: Type, scheme: SchemeId, outside: OpenLabel) -> Type {
        let (latent, outside) = (self.latent(scheme), self.label(outside));
        let (binders, store) = (&self.binders[scheme.index()], &mut *self.solver.store);
        let monadic = self.solver.calculus.is_monadic();
        let labeled = |store: &mut Store, label, ty| if monadic { ty } else { store.labeled(label, ty) };
        let inside = if binders.pc.is_some() { latent } else { Label::BOT };
        ty = store.taint(ty, inside);
        if let Some(constraints) = binders.constraints {
            ty = store.intern(TypeNode::Constrained { constraints, latent, body: ty });
            ty = labeled(store, inside, ty);
        }
        for &(variable, _) in binders.variables.iter().rev() {
            ty = store.forall(variable, latent, ty);
            ty = labeled(store, inside, ty);
        }
        binders.pc.map_or(ty, |pc| {
            let ty = store.forall(pc, latent, ty);
            store.labeled(outside, ty)
        })
    }
}
