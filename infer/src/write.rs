//! Writing the solution into the program, in place.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Constraint, Label, Store};
use flowgrain_kernel::term::{Expr, Node, Part, Terms};

use crate::fill::{Arguments, Fill, Scheme};
use crate::forms::wrap;
use crate::label::{Kind, OpenLabel};
use crate::names::Names;
use crate::solver::{Binders, Exported, Simplified, Solver};
use crate::types::SchemeId;

struct Writer<'w, 's> {
    schemes: &'w [Scheme],
    solver: &'w mut Solver<'s>,
    terms: &'w mut Terms,
    done: Exported,
}

pub fn write(
    solver: &mut Solver<'_>,
    terms: &mut Terms,
    names: &mut Names,
    schemes: &[Scheme],
    fills: &[(Expr, Fill)],
) {
    let mut writer = Writer { schemes, solver, terms, done: Exported::default() };
    for scheme in schemes {
        let depths = scheme.parent.map_or((0, 0), |parent| writer.done.schemes[parent.index()].depths);
        let binders = scheme.simplified().map(|simplified| writer.name(simplified, scheme.pc, names, depths));
        writer.done.schemes.push(binders.unwrap_or_default());
    }
    for &(expr, ref fill) in fills {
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

    fn fill(&mut self, expr: Expr, fill: &Fill) {
        let mut node = self.terms[expr];
        match *fill {
            Fill::Type(open) => node = self.terms.map_types(node, |_| self.solver.export_type(open, &mut self.done)),
            Fill::Label(open) => {
                let filled = self.label(open);
                node = self.terms.map(node, |part| {
                    if let Part::Label(label) = part {
                        *label = filled;
                    }
                });
            }
            Fill::Constraints(filled) => {
                node = self.terms.map(node, |part| {
                    if let Part::Constraints(constraints) = part {
                        *constraints = filled;
                    }
                });
            }
            Fill::Ascription(open) => {
                let ty = self.solver.export_type(open, &mut self.done);
                wrap(self.terms, expr, |inner| Node::Ascribe(inner, ty));
                return;
            }
            Fill::Start { start, ambient } => {
                let start = self.label(start);
                if ambient.map(|label| self.label(label)) != [start; 2] {
                    wrap(self.terms, expr, |inner| Node::At(start, inner));
                }
                return;
            }
            Fill::Instance { scheme, arguments, pc } => return self.instantiate(expr, scheme, arguments, pc),
            Fill::Generalised(scheme) => return self.generalise(expr, scheme),
            Fill::Group(ref filled) => {
                let Node::LetRec { group, body } = node else { return };
                let mut functions = self.terms.group(group).to_vec();
                for (function, &(open, scheme)) in functions.iter_mut().zip(filled) {
                    function.ty = self.solver.export_type(open, &mut self.done);
                    if let Some(scheme) = scheme {
                        self.generalise(function.value, scheme);
                        function.ty = self.done.schemes[scheme.index()].quantify(
                            self.solver.store,
                            self.solver.calculus,
                            function.ty,
                        );
                    }
                }
                node = Node::LetRec { group: self.terms.add_group(&functions), body };
            }
        }
        self.terms.set(expr, node);
    }

    fn instantiate(&mut self, expr: Expr, scheme: SchemeId, arguments: Arguments, pc: OpenLabel) {
        if self.done.schemes[scheme.index()].pc.is_some() {
            let pc = self.label(pc);
            wrap(self.terms, expr, |function| Node::LabelApp(function, pc));
        }
        let recursive = match arguments {
            Arguments::From(_) => Vec::new(),
            Arguments::Recursive(copies) => self.recursive_arguments(scheme, copies),
        };
        for at in 0..self.done.schemes[scheme.index()].variables.len() {
            let position = self.done.schemes[scheme.index()].variables[at].1 as usize;
            let label = match arguments {
                Arguments::From(first) => self.label(first.after(position)),
                Arguments::Recursive(_) => recursive[position],
            };
            wrap(self.terms, expr, |function| Node::LabelApp(function, label));
        }
        if self.done.schemes[scheme.index()].constraints.is_some() {
            wrap(self.terms, expr, Node::ConstraintApp);
        }
    }

    /// For each parameter of `scheme`, the join of the labels that a recursive call chose through it.
    fn recursive_arguments(&mut self, scheme: SchemeId, copies: OpenLabel) -> Vec<Label> {
        let Some(scheme) = self.schemes[scheme.index()].simplified() else { return Vec::new() };
        let mut operands = vec![Vec::new(); scheme.parameters.len()];
        for &(position, parameter) in &scheme.chosen_by_callers {
            operands[parameter.index() - scheme.parameters[0].label.index()].push(self.label(copies.after(position)));
        }
        operands.into_iter().map(|labels| self.store().join_all(labels)).collect()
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
            let node = self.terms[expr];
            if let Node::LabelApp(inner, label) = node
                && matches!(self.terms[inner], Node::Var(_))
            {
                return self.terms.set(expr, Node::LabelApp(inner, self.solver.store.join(label, pc)));
            }
            let (Node::Ascribe(inner, _) | Node::LabelApp(inner, _) | Node::ConstraintApp(inner)) = node else {
                return;
            };
            let raised = self.terms.map_types(node, |ty| self.solver.store.taint(ty, pc));
            self.terms.set(expr, raised);
            expr = inner;
        }
    }
}
