//! What sums change in the declared types.

use std::collections::BTreeSet;

use flowgrain_kernel::store::{DataType, Type};
use flowgrain_kernel::term::{Node, Surface};

use super::Encoder;
use crate::exceptions::analysis::FieldName;

/// The most label parameters of the type of exceptions. Past that, exceptions take them in turn.
const MOST_LABELS: usize = 16;

impl Encoder<'_> {
    pub(super) fn redeclare(&mut self) {
        let mut types = self.store.data().types().to_vec();
        let with_sums = self.analysis.fields.iter().filter(|(_, effect)| !self.is_empty(effect.is_sum));
        for name @ (constructor, position) in with_sums.map(|(&(name, _), _)| name).collect::<BTreeSet<FieldName>>() {
            let field = &mut types[constructor.data.index()].variants[constructor.index as usize].fields[position];
            field.ty = self.field_type(name, field.ty);
        }
        if let Some(data) = self.declared.filter(|_| !self.calculus.is_monadic()) {
            self.label_fields(&mut types[data.index()]);
        }
        self.store.declare(types);
    }

    /// The part `ty` of the type of a field.
    fn field_type(&mut self, name: FieldName, ty: Type) -> Type {
        let effect = self.analysis.fields.get(&(name, ty)).copied();
        self.rewritten(ty, effect, |this, _, child| this.field_type(name, child))
    }

    /// Gives each exception a label parameter for its fields that have no label. If they shared the exception's own, every
    /// arm of a `try` would run under the fields of every exception.
    fn label_fields(&mut self, exceptions: &mut DataType) {
        let mut carriers = BTreeSet::new();
        for &node in self.source.nodes() {
            let Node::Surface(Surface::Raise { exception, fields }) = node else { continue };
            let declared = exceptions.variants.get(exception.index as usize).into_iter().flat_map(|own| &own.fields);
            let mut given = self.source.items(fields).iter().zip(declared);
            if given.any(|(&value, field)| self.store.is_shared(field.ty) && !is_literal(self.source[value])) {
                carriers.insert(exception.index as usize);
            }
        }
        let count = carriers.len().min(MOST_LABELS);
        exceptions.labels = (1..=count).map(|number| self.store.symbol(&format!("e{number}"))).collect();
        for (index, &name) in carriers.into_iter().zip(exceptions.labels.iter().cycle()) {
            let label = self.store.variable(name);
            for field in &mut exceptions.variants[index].fields {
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
