//! Written labels and types, with unknowns for what they leave out.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Constraint, Constraints, Label, LabelNode, Type, TypeNode};
use flowgrain_kernel::term::Expr;
use flowgrain_syntax::print::Show;
use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{Ambient, Typing};
use crate::fill::Fill;
use crate::label::{Leaning, OpenLabel, Operation};
use crate::shape::{Former, Shape};
use crate::types::{Applied, Conjunction, Form, OpenType};
use crate::why::{Origin, Reason};

impl Typing<'_, '_> {
    /// sub, where the program asks for it: `(e : τ)`.
    pub(super) fn ascribe(&mut self, expr: Expr, value: Expr, ty: Type, origin: Origin, ambient: Ambient) -> OpenType {
        let ty = self.annotation(expr, ty, origin);
        self.check(value, ty, Reason::Ascribed.at(expr), ambient);
        ty
    }

    /// The type annotation of `expr`, to be filled in if it has holes.
    pub(super) fn annotation(&mut self, expr: Expr, ty: Type, origin: Origin) -> OpenType {
        let open = self.well_formed(expr, ty, self.shaped.annotation(expr), origin);
        if self.solver.store.summary(ty).has_hole {
            self.fills.push((expr, Fill::Type(open)));
        }
        open
    }

    /// A type that is, or will be, written at `expr`.
    pub(super) fn well_formed(&mut self, expr: Expr, ty: Type, shape: Shape, origin: Origin) -> OpenType {
        self.solver.site = expr;
        if self.solver.store.summary(ty).has_hole
            && !self.solver.has_room(self.shaped.shapes.size(shape).saturating_mul(2))
        {
            return OpenType::ERROR;
        }
        let open = self.import_anew(ty, shape, origin);
        if self.calculus() == Calculus::Slio {
            let failures = self.solver.failures.len();
            self.solver.rising(open, Reason::WrittenRising.at(expr), &mut FxHashSet::default());
            if self.solver.failures.len() == failures {
                return open;
            }
            self.ill_formed(expr, failures, |start, end| {
                (
                    Code::IllFormed,
                    format!("`SLIO` may not start at {start} and end at {end}: the current label never falls"),
                )
            });
            // Whatever fails to fit such a type is a follow-on.
            return OpenType::ERROR;
        }
        open
    }

    /// Reports the failures after the first `earlier` as one error of kind `type`.
    pub(super) fn ill_formed(&mut self, expr: Expr, earlier: usize, words: impl Fn(String, String) -> (Code, String)) {
        if let Some(failure) = self.solver.failures.drain(earlier..).next() {
            let (code, message) =
                words(self.solver.store.brief_label(failure.lower), self.solver.store.brief_label(failure.upper));
            self.diagnostics.push(Diagnostic::new(code, self.terms.span(expr), message));
        }
    }

    /// The type of an input or of the output, which the kernel has checked. An ill-formed one asks for nothing.
    pub(super) fn declared(&mut self, ty: Type, origin: Origin) -> OpenType {
        if self.solver.store.summary(ty).has_hole {
            return OpenType::ERROR;
        }
        let (open, failures) = (self.import_anew(ty, Shape::ERROR, origin), self.solver.failures.len());
        if self.calculus() == Calculus::Slio {
            self.solver.rising(open, Reason::WrittenRising.at(self.solver.site), &mut FxHashSet::default());
        }
        if self.solver.failures.drain(failures..).next().is_some() { OpenType::ERROR } else { open }
    }

    pub(super) fn import_anew(&mut self, ty: Type, shape: Shape, origin: Origin) -> OpenType {
        if self.solver.trace.is_some() {
            self.written = FxHashMap::default();
        }
        let open = self.import(ty, shape, origin);
        self.solver.note_annotation(origin, open);
        open
    }

    /// A label annotation of `expr`, to be filled in if it is a hole.
    pub(super) fn label_annotation(&mut self, expr: Expr, label: Label, leaning: Leaning, origin: Origin) -> OpenLabel {
        if label != Label::HOLE {
            return self.solver.written(label, origin);
        }
        let unknown = self.solver.unknown(leaning);
        self.fills.push((expr, Fill::Label(unknown)));
        unknown
    }

    /// A hole in a constraint is filled so that the constraint asks for nothing.
    pub(super) fn without_holes(&mut self, constraints: Constraints) -> Constraints {
        let or = |label, filling| if label == Label::HOLE { filling } else { label };
        let fill = |c: &Constraint| Constraint { lower: or(c.lower, Label::BOT), upper: or(c.upper, Label::TOP) };
        let conjuncts: Vec<Constraint> = self.solver.store.conjuncts(constraints).iter().map(fill).collect();
        self.solver.store.conjunction(&conjuncts)
    }

    pub(super) fn conjunction(&mut self, constraints: Constraints, origin: Origin) -> Conjunction {
        let constraints = self.without_holes(constraints);
        let conjuncts = self.solver.store.conjuncts(constraints).clone();
        let conjuncts = conjuncts.iter().map(|c| (self.label(c.lower, origin), self.label(c.upper, origin))).collect();
        self.solver.types.conjunction(conjuncts)
    }

    fn label(&mut self, label: Label, origin: Origin) -> OpenLabel {
        if label == Label::HOLE {
            return self.solver.unknown(Leaning::Low);
        }
        let store = &*self.solver.store;
        let Some((data, applied)) = self.instance.as_ref().filter(|_| store.label_summary(label).has_variables())
        else {
            return self.solver.written(label, origin);
        };
        let (operation, operands) = match store.label(label) {
            LabelNode::Var(name) => {
                let position = store.data()[*data].labels.iter().position(|parameter| parameter == name);
                return position.and_then(|position| applied.labels.get(position).copied()).unwrap_or(OpenLabel::ERROR);
            }
            LabelNode::Join(operands) => (Operation::Join, operands.clone()),
            LabelNode::Meet(operands) => (Operation::Meet, operands.clone()),
            LabelNode::Const(_) | LabelNode::Bound(_) | LabelNode::Hole | LabelNode::Error => return OpenLabel::ERROR,
        };
        let operands: Vec<_> = operands.iter().map(|&operand| deep(|| self.label(operand, origin))).collect();
        self.solver.compound_of(operation, operands)
    }

    fn latent(&mut self, label: Label, origin: Origin) -> OpenLabel {
        if self.is_monadic() { OpenLabel::TOP } else { self.label(label, origin) }
    }

    /// A written type. `shape` is its shape, and matters only where it has a hole.
    pub(super) fn import(&mut self, ty: Type, shape: Shape, origin: Origin) -> OpenType {
        if ty == Type::HOLE {
            return self.spread(shape, origin);
        }
        let summary = self.solver.store.summary(ty);
        let is_instance = self.instance.is_some() && (summary.has_variables() || summary.has_parameter);
        if let Some(&known) = self.written.get(&ty).filter(|_| !is_instance) {
            return known;
        }
        if summary.size > 48 && !(self.solver.spend(16) && self.solver.has_room(0)) {
            return OpenType::ERROR;
        }
        if let Some(argument) = self.type_argument(ty, origin) {
            return argument;
        }
        let form = deep(|| self.import_form(ty, shape, origin));
        let open = self.solver.make(form);
        // A path tells the parts of a small type apart.
        if !summary.has_hole && !is_instance && (self.solver.trace.is_none() || summary.size > 48) {
            self.written.insert(ty, open);
        }
        open
    }

    /// What stands for `ty`, if that is a type parameter in a field. In FG, a label on it is joined into the argument's.
    fn type_argument(&mut self, ty: Type, origin: Origin) -> Option<OpenType> {
        let (store, (_, applied)) = (&*self.solver.store, self.instance.as_ref()?);
        let (label, bare) = store.as_labeled(ty).filter(|_| !self.is_monadic()).unwrap_or((Label::BOT, ty));
        let TypeNode::Parameter(position) = store.ty(bare) else { return None };
        let argument = *applied.types.get(position as usize)?;
        let (Form::Labeled(own, inner), false) = (self.solver.form(argument), label == Label::BOT) else {
            return Some(argument);
        };
        let label = self.label(label, origin);
        let label = self.solver.compound(Operation::Join, own, label);
        Some(self.solver.make(Form::Labeled(label, inner)))
    }

    fn import_form(&mut self, ty: Type, shape: Shape, origin: Origin) -> Form {
        let (_, former, parts) = self.shaped.shapes.find(shape);
        let [a, b] = if former.arity() == 0 { [Shape::ERROR; 2] } else { parts };
        match self.solver.store.ty(ty) {
            TypeNode::Hole | TypeNode::Error | TypeNode::Parameter(_) => Form::Error,
            TypeNode::Base(base) => Form::Base(base),
            TypeNode::Pair(left, right) => Form::Pair(self.import(left, a, origin), self.import(right, b, origin)),
            TypeNode::Sum(left, right) => Form::Sum(self.import(left, a, origin), self.import(right, b, origin)),
            TypeNode::List(element) => Form::List(self.import(element, a, origin)),
            TypeNode::Ref(cell) => Form::Ref(self.import(cell, a, origin)),
            TypeNode::Array(cell) => Form::Array(self.import(cell, a, origin)),
            TypeNode::Data(data, arguments) => {
                let (written, shapes) = (self.solver.store.arguments(arguments).clone(), self.argument_shapes(shape));
                let shapes = shapes.into_iter().chain(std::iter::repeat(Shape::ERROR));
                let labels = written.labels.iter().map(|&label| self.label(label, origin)).collect();
                let types =
                    written.types.iter().zip(shapes).map(|(&ty, shape)| self.import(ty, shape, origin)).collect();
                Form::Data(data, self.solver.types.arguments(Applied { labels, types }))
            }
            TypeNode::Labeled(label, inner) => {
                let inner = match (self.is_monadic(), inner) {
                    (true, _) => self.import(inner, a, origin),
                    (false, Type::HOLE) => self.spread_unlabelled(shape, origin),
                    (false, _) => self.import(inner, shape, origin),
                };
                Form::Labeled(self.label(label, origin), inner)
            }
            TypeNode::Fun { param, latent, result } => Form::Fun {
                param: self.import(param, a, origin),
                latent: self.latent(latent, origin),
                result: self.import(result, b, origin),
            },
            TypeNode::Forall { hint, latent, body } => Form::Forall {
                hint,
                captures: false,
                latent: self.latent(latent, origin),
                body: self.import(body, a, origin),
            },
            TypeNode::Constrained { constraints, latent, body } => Form::Constrained {
                constraints: self.conjunction(constraints, origin),
                latent: self.latent(latent, origin),
                body: self.import(body, a, origin),
            },
            TypeNode::Monad { from, to, value } => Form::Monad {
                from: self.label(from, origin),
                to: self.label(to, origin),
                value: self.import(value, a, origin),
            },
        }
    }

    /// The shapes of the type arguments, if `shape` is that of a declared type.
    pub(super) fn argument_shapes(&self, shape: Shape) -> Vec<Shape> {
        let shapes = &self.shaped.shapes;
        if matches!(shapes.find(shape).1, Former::Data(_)) { shapes.arguments(shape).collect() } else { Vec::new() }
    }

    /// A type of this shape, with a new unknown for each label.
    pub(super) fn spread(&mut self, shape: Shape, origin: Origin) -> OpenType {
        let ty = self.spread_unlabelled(shape, origin);
        if self.is_monadic() || ty == OpenType::ERROR {
            return ty;
        }
        let label = self.solver.unknown(Leaning::Low);
        self.solver.make(Form::Labeled(label, ty))
    }

    fn spread_unlabelled(&mut self, shape: Shape, origin: Origin) -> OpenType {
        let (shape, former, [a, b]) = self.shaped.shapes.find(shape);
        if former.is_quantifier() {
            return self.witness(shape, origin);
        }
        let form = deep(|| match former {
            Former::Error | Former::Forall | Former::Constrained => Form::Error,
            Former::Unknown => Form::Base(Base::Unit),
            Former::Base(base) => Form::Base(base),
            Former::Pair => Form::Pair(self.spread(a, origin), self.spread(b, origin)),
            Former::Sum => Form::Sum(self.spread(a, origin), self.spread(b, origin)),
            Former::List => Form::List(self.spread(a, origin)),
            Former::Ref => Form::Ref(self.spread(a, origin)),
            Former::Array => Form::Array(self.spread(a, origin)),
            Former::Data(data) => {
                let count = self.solver.store.data()[data].labels.len();
                let labels = (0..count).map(|_| self.solver.unknown(Leaning::Low)).collect();
                let types = self.argument_shapes(shape).into_iter().map(|shape| self.spread(shape, origin)).collect();
                Form::Data(data, self.solver.types.arguments(Applied { labels, types }))
            }
            Former::Fun => Form::Fun {
                param: self.spread(a, origin),
                latent: self.latent(Label::HOLE, origin),
                result: self.spread(b, origin),
            },
            Former::Labeled => Form::Labeled(self.solver.unknown(Leaning::Low), self.spread(a, origin)),
            Former::Monad => Form::Monad {
                from: self.solver.unknown(Leaning::Low),
                to: self.solver.unknown(Leaning::Low),
                value: self.spread(a, origin),
            },
        });
        self.solver.make(form)
    }

    /// A polymorphic type is never made up, but a hole may take one that is written elsewhere.
    fn witness(&mut self, shape: Shape, origin: Origin) -> OpenType {
        if let Some(&written) = self.shaped.shapes.witnesses.get(&shape) {
            return self.import(written, shape, origin);
        }
        let span = match origin {
            Origin::Declared(binder) => self.terms.binder(binder).span,
            _ => self.terms.span(self.solver.site),
        };
        let error =
            Diagnostic::new(Code::NotExplicit, span, "the type that is left out here would need a `forall` or a `=>`");
        self.diagnostics.push(
            error.with_note("such a type is never inferred: write it, or give the value its labels with `@l` and `@*`"),
        );
        OpenType::ERROR
    }
}
