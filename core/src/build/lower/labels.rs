//! Labels, constraints and label variables.

use flowgrain_diagnostic::ToDiagnostic;
use flowgrain_kernel::lattice::Part;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constraint, Constraints, Label, Symbol};
use flowgrain_syntax::is_label_variable;

use super::{LabelVariable, Lowering};
use crate::build::label::Head;
use crate::build::tree::Tree;
use crate::{Code, Span, build};

impl Lowering {
    pub(super) fn label(&mut self, label: &Tree<Head>, around: Span) -> Label {
        let visit = label.shared().map(|tree| (tree, self.scope));
        if let Some(&known) = visit.and_then(|visit| self.known_labels.get(&visit)) {
            return known;
        }
        let lowered =
            if self.visit() { deep(|| self.new_label(label, label.span.unwrap_or(around))) } else { Label::ERROR };
        self.known_labels.extend(visit.map(|visit| (visit, lowered)));
        lowered
    }

    fn new_label(&mut self, label: &Tree<Head>, span: Span) -> Label {
        match label.head() {
            Head::Bottom => Label::BOT,
            // In a lattice of one label, this is the bottom.
            Head::Top => self.store.constant(self.store.lattice().top()),
            Head::Inferred => Label::HOLE,
            Head::Named(_) | Head::Set(_) => self.element(std::slice::from_ref(label), span),
            Head::Tuple => self.element(label.parts(), span),
            Head::Variable(name) => {
                match self.store.find_symbol(name).and_then(|name| self.label_variables.get(name)) {
                    Some(LabelVariable::OfTerm(name)) => self.store.variable(name),
                    Some(LabelVariable::OfType(outside)) => self.store.bound(self.foralls - outside - 1),
                    None => {
                        self.no_label(Code::UnknownLabel, span, format!("the label variable `'{name}` is not bound"))
                    }
                }
            }
            head @ (Head::Join | Head::Meet) => {
                let operands: Vec<Label> =
                    label.parts().iter().map(|operand| self.known_label(operand, span)).collect();
                if matches!(head, Head::Join) { self.store.join_all(operands) } else { self.store.meet_all(operands) }
            }
        }
    }

    fn no_label(&mut self, code: Code, span: Span, message: impl Into<String>) -> Label {
        self.error(code, span, message);
        Label::ERROR
    }

    fn element(&mut self, components: &[Tree<Head>], span: Span) -> Label {
        let parts = components.iter().map(|component| match component.head() {
            Head::Named(name) => Some(Part::Name(name)),
            Head::Set(names) => Some(Part::Set(names.iter().map(String::as_str).collect())),
            _ => None,
        });
        match parts.collect::<Option<Vec<_>>>().map(|parts| self.store.lattice().element(&parts)) {
            Some(Ok(element)) => self.store.constant(element),
            Some(Err(error)) => self.no_label(Code::UnknownLabel, span, error.at(span).message()),
            None => {
                self.no_label(Code::UnknownLabel, span, "each component of a tuple must be a label's name or a set")
            }
        }
    }

    /// A label in a join, a meet or a constraint, where none can be inferred.
    fn known_label(&mut self, label: &Tree<Head>, span: Span) -> Label {
        let label = self.label(label, span);
        self.without_hole(label, span)
    }

    pub(super) fn without_hole(&mut self, label: Label, span: Span) -> Label {
        let message = "a label that is left to inference cannot be part of a join, a meet or a constraint";
        if label == Label::HOLE { self.no_label(Code::IllFormed, span, message) } else { label }
    }

    pub(super) fn latent(&mut self, latent: &build::Label, span: Span) -> Label {
        if !self.calculus.is_monadic() {
            return self.label(&latent.0, span);
        }
        self.only_if(matches!(latent.0.head(), Head::Top | Head::Inferred), span, "a latent pc");
        Label::TOP
    }

    pub(super) fn constraints(&mut self, constraints: &[build::Constraint], span: Span) -> Constraints {
        let lower = |each: &build::Constraint| Constraint {
            lower: self.known_label(&each.lower.0, span),
            upper: self.known_label(&each.upper.0, span),
        };
        let conjuncts: Vec<Constraint> = constraints.iter().map(lower).collect();
        self.store.conjunction(&conjuncts)
    }

    /// The name under which a label variable is printed, which the language must be able to spell.
    pub(super) fn hint(&mut self, name: &str) -> Symbol {
        self.store.symbol(if is_label_variable(name) { name } else { "a" })
    }

    /// Runs `inside` with one more label variable in scope.
    pub(super) fn under<T>(&mut self, name: &str, meaning: LabelVariable, inside: impl FnOnce(&mut Self) -> T) -> T {
        let name = self.store.symbol(name);
        self.label_variables.bind(name, meaning);
        self.visits += 1;
        let outer = std::mem::replace(&mut self.scope, self.visits);
        let result = inside(self);
        self.scope = outer;
        self.label_variables.unbind();
        result
    }
}
