//! A program written out without its names or its layout, and without the help of the printer.

use std::collections::HashMap;

use flowgrain_kernel::Rule;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Label, LabelNode, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node};

struct Outline<'p> {
    store: &'p Store,
    /// Variables and label variables go by the line where they first occur.
    binders: HashMap<Binder, (usize, usize)>,
    label_variables: HashMap<Symbol, usize>,
    lines: Vec<String>,
}

impl Outline<'_> {
    fn labels(&self, labels: &[Label]) -> String {
        let show = |&label: &Label| match self.store.label(label) {
            LabelNode::Const(element) => self.store.lattice().show(element),
            LabelNode::Var(name) => format!("'{}", self.label_variables[name]),
            LabelNode::Join(operands) => format!("join({})", self.labels(operands)),
            LabelNode::Meet(operands) => format!("meet({})", self.labels(operands)),
            other => format!("{other:?}"),
        };
        labels.iter().map(show).collect::<Vec<_>>().join(" ")
    }

    fn ty(&self, ty: Type) -> String {
        let node = self.store.ty(ty);
        let former = match node {
            TypeNode::Base(base) => format!("{base:?}"),
            TypeNode::Data(data, _) => self.store.text(self.store.data()[data].name).to_owned(),
            _ => format!("{node:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
        };
        let parts: Vec<_> = self.store.children(node).map(|child| self.ty(child)).collect();
        format!("{former}[{}]({})", self.labels(&self.store.own_labels(ty)), parts.join(" "))
    }

    fn binders(&mut self, binders: impl AsRef<[Binder]>) -> String {
        let next = self.lines.len();
        let numbers =
            binders.as_ref().iter().zip(0..).map(|(&binder, at)| *self.binders.entry(binder).or_insert((next, at)));
        format!("{:?}", numbers.collect::<Vec<_>>())
    }

    fn term(&mut self, program: &Program, root: Expr) {
        for expr in program.terms.descendants(root) {
            let node = program.terms[expr];
            let details = match node {
                Node::Int(_) | Node::Bool(_) => format!("{node:?}"),
                Node::Str(text) => self.store.text(text).to_owned(),
                Node::Unary(op, _) => format!("{op:?}"),
                Node::Binary(op, ..) => format!("{op:?}"),
                Node::List(items) => program.terms.items(items).len().to_string(),
                Node::Var(binder) | Node::Let { binder, .. } | Node::Bind { binder, .. } => self.binders([binder]),
                Node::Case { left: a, right: b, .. } | Node::ListCase { head: a, tail: b, .. } => self.binders([a, b]),
                Node::LetRec { group, .. } => {
                    let (binders, types): (Vec<_>, String) = program
                        .terms
                        .group(group)
                        .iter()
                        .map(|function| (function.binder, self.ty(function.ty)))
                        .unzip();
                    self.binders(binders) + &types
                }
                Node::Match { arms, .. } => {
                    let arms = program.terms.arms(arms);
                    let order: Vec<_> = arms.iter().map(|arm| arm.constructor.map(|own| own.index)).collect();
                    let binders: Vec<_> =
                        arms.iter().flat_map(|arm| program.terms.binders(arm.fields)).copied().collect();
                    format!("{order:?} {}", self.binders(binders))
                }
                // A type without parameters need not be written.
                Node::Construct { constructor, ty, .. } => {
                    let declared = &self.store.data()[constructor.data];
                    let is_written = !declared.labels.is_empty() || !declared.parameters.is_empty();
                    format!("{} {}", constructor.index, if is_written { self.ty(ty) } else { String::new() })
                }
                Node::Field { name, .. } => self.store.text(name).to_owned(),
                Node::Primitive { op, cell, .. } => format!("{op:?} {:?}", op.has_cell().then(|| self.ty(cell))),
                Node::Lam { param, ty, latent, .. } => self.binders([param]) + &self.ty(ty) + &self.labels(&[latent]),
                Node::LabelLam { variable, latent, .. } => {
                    self.label_variables.insert(variable, self.lines.len());
                    self.labels(&[latent])
                }
                Node::ConstraintLam { constraints, latent, .. } => {
                    let sides = self.store.conjuncts(constraints).iter().flat_map(|c| [c.lower, c.upper]);
                    self.labels(&sides.chain([latent]).collect::<Vec<_>>())
                }
                Node::LabelApp(_, label) | Node::Lb(label, _) | Node::At(label, _) => self.labels(&[label]),
                Node::Inject { other: ty, .. } | Node::New { cell: ty, .. } => self.ty(ty),
                Node::Nil(ty) | Node::Ascribe(_, ty) => self.ty(ty),
                _ => String::new(),
            };
            self.lines.push(format!("{:?} {details}", Rule::of(&node)));
        }
    }
}

fn outline(program: &Program) -> Vec<String> {
    let (store, lines) = (&program.store, vec![program.store.lattice().to_string()]);
    let mut outline = Outline { store, binders: HashMap::new(), label_variables: HashMap::new(), lines };
    for input in &program.inputs {
        let line = program.name(input.binder).to_owned() + &outline.binders([input.binder]) + &outline.ty(input.ty);
        outline.lines.push(line);
        outline.term(program, input.default);
    }
    let output = program.output.map(|output| outline.ty(output.ty));
    outline.lines.extend(output);
    outline.term(program, program.body);
    outline.lines
}

/// The first place where two programs differ in more than names and layout.
pub fn difference(a: &Program, b: &Program) -> Option<(String, String)> {
    let ended = |program| outline(program).into_iter().chain(["the end".to_owned()]);
    ended(a).zip(ended(b)).find(|(a, b)| a != b)
}
