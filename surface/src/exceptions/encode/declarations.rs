//! What sums change in the declared types.

use std::collections::BTreeSet;

use flowgrain_kernel::store::{Constructor, DataType, Type};
use flowgrain_kernel::term::{Node, Surface};

use super::Encoder;
use crate::exceptions::analysis::FieldName;

/// The most label parameters of the type of exceptions. Past that, exceptions take them in turn.
const MOST_LABELS: usize = 16;

impl Encoder<'_> {
    pub(super) fn redeclare(&mut self) {
        let (mut types, carriers) = (self.store.data().types().to_vec(), self.carriers());
        self.labels = carriers.len().min(MOST_LABELS);
        let with_sums = self.analysis.fields.iter().filter(|(_, effect)| !self.is_empty(effect.is_sum));
        for name @ (constructor, position) in with_sums.map(|(&(name, _), _)| name).collect::<BTreeSet<FieldName>>() {
            let field = &mut types[constructor.data.index()].variants[constructor.index as usize].fields[position];
            field.ty = self.field_type(name, field.ty);
        }
        if let Some(data) = self.declared {
            self.label_fields(&mut types[data.index()], &carriers);
        }
        self.store.declare(types);
    }

    /// The part `ty` of the type of a field.
    fn field_type(&mut self, name: FieldName, ty: Type) -> Type {
        let effect = self.analysis.fields.get(&(name, ty)).copied();
        self.rewritten(ty, effect, |this, _, child| this.field_type(name, child))
    }

    /// In FG, the exceptions that may carry a secret in a field that has no label.
    fn carriers(&self) -> BTreeSet<Constructor> {
        let carrier = |&node: &Node| {
            let Node::Surface(Surface::Raise { exception, fields }) = node else { return None };
            let mut given = self.source.items(fields).iter().zip(&self.store.data().variant(exception)?.fields);
            let carries =
                given.any(|(&value, field)| self.store.is_shared(field.ty) && !is_literal(self.source[value]));
            (carries && !self.calculus.is_monadic()).then_some(exception)
        };
        self.source.nodes().iter().filter_map(carrier).collect()
    }

    /// Gives each of `carriers` a label parameter for its fields that have no label. If those shared the exception's own,
    /// every arm of a `try` would run under the fields of every exception.
    fn label_fields(&mut self, exceptions: &mut DataType, carriers: &BTreeSet<Constructor>) {
        exceptions.labels = (1..=self.labels).map(|number| self.store.symbol(&format!("e{number}"))).collect();
        for (carrier, &name) in carriers.iter().zip(exceptions.labels.iter().cycle()) {
            let label = self.store.variable(name);
            for field in &mut exceptions.variants[carrier.index as usize].fields {
                if self.store.is_shared(field.ty) {
                    field.ty = self.store.taint(field.ty, label);
                }
            }
        }
    }
}

fn is_literal(node: Node) -> bool {
    matches!(node, Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_))
}
