//! `{ e with name = value }` is a record whose other fields are read from `e`.

use flowgrain_kernel::store::{Constructor, Type};
use flowgrain_kernel::term::{Expr, Node, Surface};

use super::state::Lowering;
use crate::shape::Former;

impl Lowering<'_> {
    /// The update at `expr`, and those right inside it, as one new record.
    pub fn update(&mut self, expr: Expr) -> Expr {
        let (span, mut record, mut changes) = (self.source.span(expr), expr, Vec::new());
        while let Node::Surface(Surface::Update { record: inner, name, value, .. }) = self.source[record] {
            changes.push((name, value));
            record = inner;
        }
        let record = self.term(record);
        let (names, values): (Vec<_>, Vec<_>) =
            changes.iter().rev().map(|&(name, value)| (name, self.term(value))).unzip();
        let (shape, table) = (self.ground(self.shaped.annotation(expr)), self.store.data().clone());
        let Former::Data(data) = self.shaped.shapes.find(shape).1 else { return self.failed(&[record], span) };
        let positions: Option<Vec<usize>> = names.into_iter().map(|name| table.position(data, name)).collect();
        let Some(positions) = positions else { return self.failed(&[record], span) };

        let (mut lets, record_span) = (Vec::new(), self.target.terms.span(record));
        let old = self.named(record, "record", &mut lets);
        let declared = &table[data].variants[0].fields;
        let mut fields = vec![None; declared.len()];
        // A record evaluates its fields in the order declared, and an update in the order written.
        let is_in_order = positions.is_sorted_by(|earlier, later| earlier < later);
        for (position, mut value) in positions.into_iter().zip(values) {
            if !is_in_order {
                let name = self.store.text(declared[position].name).to_owned();
                let binder = self.named(value, &name, &mut lets);
                value = self.target.var(binder, self.target.terms.span(value));
            }
            fields[position] = Some(value);
        }
        let mut kept = |name| {
            let record = self.target.var(old, record_span);
            self.target.terms.add(Node::Field { record, data, name }, span)
        };
        let fields: Vec<Expr> =
            fields.into_iter().zip(declared).map(|(new, field)| new.unwrap_or_else(|| kept(field.name))).collect();
        let (constructor, fields) = (Constructor { data, index: 0 }, self.target.terms.add_items(&fields));
        let new = self.target.annotated(Node::Construct { constructor, ty: Type::HOLE, fields }, shape, span);
        let whole = self.with_lets(&lets, new);
        self.target.terms.set_span(whole, span);
        whole
    }
}
