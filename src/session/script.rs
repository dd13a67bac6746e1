//! The program that carries out a [`Plan`]. Only the machine reads it, so the terms that it adds have no types.

use flowgrain_kernel::effects::{Channel, Signature};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data, Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, BinderInfo, Expr, Node, Primitive};
use flowgrain_syntax::source::Sources;
use rustc_hash::FxHashMap;

use super::chain::{Chain, relinked};
use super::image::{Cells, Declaration, Image, Saved, declarations};
use super::memory::Plan;
use crate::Checked;

pub(super) struct Script {
    pub(super) program: Program,
    /// Before each step it is sent whether that step is new.
    pub(super) marker: Channel,
}

/// What a script does, in order.
enum Line {
    Link(Expr),
    Let(Binder, Expr),
    /// A `let` in FG, and a `bind` in a monad.
    Effect(Binder, Expr),
}

struct Writer {
    program: Program,
    data: FxHashMap<Declaration, Data>,
    lines: Vec<Line>,
}

impl Script {
    /// Its result is the list of the values of `results`.
    pub(super) fn new(checked: &Checked, chain: &Chain<'_>, plan: &Plan, results: &[Binder]) -> Self {
        let data = declarations(checked).map(|(data, declaration)| (declaration, data)).collect();
        let mut writer = Writer { program: chain.program.clone(), data, lines: Vec::new() };
        let (channels, span) = (&mut writer.program.effects.channels, Sources::generated());
        let marker = Channel::from_index(channels.len());
        channels.push(Signature { name: Symbol::WILDCARD, name_span: span, ty: Type::BOOL, span });

        plan.images.iter().for_each(|image| writer.restore(image, chain, plan));
        for &link in &plan.evaluated {
            if chain.links[link].step.is_some() {
                let value = writer.add(Node::Bool(plan.new.contains(&link)));
                writer.effect(Node::Send { channel: marker, value });
            }
            writer.lines.push(Line::Link(chain.links[link].expr));
        }
        Self { program: writer.finish(results), marker }
    }
}

impl Writer {
    fn add(&mut self, node: Node) -> Expr {
        self.program.terms.add(node, Sources::generated())
    }

    fn effect(&mut self, node: Node) -> Binder {
        let binder = self.program.terms.generated(Symbol::WILDCARD, Sources::generated());
        let value = self.add(node);
        self.lines.push(Line::Effect(binder, value));
        binder
    }

    /// A use of `binder`. The machine keeps the value of a variable only if it has a name.
    fn variable(&mut self, binder: Binder) -> Expr {
        let Program { terms, store, .. } = &mut self.program;
        let info = terms.binder(binder);
        if info.name == Symbol::WILDCARD {
            terms.set_binder(binder, BinderInfo { name: store.symbol("value"), ..info });
        }
        self.add(Node::Var(binder))
    }

    fn list(&mut self, items: &[Expr]) -> Node {
        if items.is_empty() { Node::Nil(Type::HOLE) } else { Node::List(self.program.terms.add_items(items)) }
    }

    fn primitive(&mut self, op: Primitive, operands: &[Expr]) -> Node {
        Node::Primitive { op, cell: Type::HOLE, operands: self.program.terms.add_items(operands) }
    }

    fn restore(&mut self, image: &Image, chain: &Chain<'_>, plan: &Plan) {
        let mut made = Vec::new();
        for cells in &image.cells {
            made.push(match cells {
                Cells::One(held) => {
                    let value = self.term(held, &made);
                    self.effect(Node::New { cell: Type::HOLE, value })
                }
                Cells::Array(held) => self.array(held, &made),
            });
        }
        for (key, saved) in &image.values {
            let link = plan.links.get(key).filter(|link| !plan.evaluated.contains(link));
            if let Some(&(binder, _)) = link.and_then(|&link| chain.links[link].step.as_ref()) {
                let value = self.term(saved, &made);
                self.lines.push(Line::Let(binder, value));
            }
        }
    }

    fn array(&mut self, held: &[Saved], cells: &[Binder]) -> Binder {
        let Some(first) = held.first() else {
            let empty = self.primitive(Primitive::ArrayEmpty, &[]);
            return self.effect(empty);
        };
        let operands = [self.add(Node::Int(held.len() as i64)), self.term(first, cells)];
        let make = self.primitive(Primitive::ArrayMake, &operands);
        let array = self.effect(make);
        for (other, index) in held.iter().zip(0..).filter(|&(other, _)| other != first) {
            let operands = [self.variable(array), self.add(Node::Int(index)), self.term(other, cells)];
            let set = self.primitive(Primitive::ArraySet, &operands);
            self.effect(set);
        }
        array
    }

    fn term(&mut self, saved: &Saved, cells: &[Binder]) -> Expr {
        let mut part = |saved: &Saved| deep(|| self.term(saved, cells));
        let node = match saved {
            Saved::Unit => Node::Unit,
            Saved::Int(number) => Node::Int(*number),
            Saved::Bool(truth) => Node::Bool(*truth),
            Saved::Str(text) => Node::Str(self.program.store.symbol(text)),
            Saved::Pair(pair) => Node::Pair(part(&pair[0]), part(&pair[1])),
            Saved::Inject(side, inner) => Node::Inject { side: *side, other: Type::HOLE, value: part(inner) },
            Saved::Lb(inner) => Node::Lb(Label::BOT, part(inner)),
            Saved::List(items) => {
                let items: Vec<Expr> = items.iter().map(part).collect();
                self.list(&items)
            }
            Saved::Data(declaration, index, fields) => {
                let fields: Vec<Expr> = fields.iter().map(part).collect();
                let fields = self.program.terms.add_items(&fields);
                let construct = |&data| Node::Construct {
                    constructor: Constructor { data, index: *index },
                    ty: Type::HOLE,
                    fields,
                };
                self.data.get(declaration).map_or(Node::Error, construct)
            }
            Saved::Cells(position) => return self.variable(cells[*position]),
        };
        self.add(node)
    }

    fn finish(mut self, results: &[Binder]) -> Program {
        let is_monadic = self.program.calculus.is_monadic();
        let results: Vec<Expr> = results.iter().map(|&binder| self.variable(binder)).collect();
        let list = self.list(&results);
        let list = self.add(list);
        let mut body = if is_monadic { self.add(Node::Ret(list)) } else { list };
        while let Some(line) = self.lines.pop() {
            body = match line {
                Line::Link(expr) => relinked(&mut self.program.terms, expr, body),
                Line::Effect(binder, value) if is_monadic => self.add(Node::Bind { binder, value, body }),
                Line::Effect(binder, value) | Line::Let(binder, value) => self.add(Node::Let { binder, value, body }),
            };
        }
        self.program.terms.set_span(body, self.program.body_span());
        Program { body, exports: None, ..self.program }
    }
}
