//! The new terms of a pass that writes a program anew, and may copy a part of it several times.

use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Part, Terms};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashMap;

use crate::shape::{Shape, Shaped};

pub struct Target {
    pub terms: Terms,
    /// The ground shape of each function of a `let rec`, and of each annotation.
    pub functions: Vec<(Binder, Shape)>,
    annotations: Vec<Shape>,
    /// What each binder of the source is in the copy being made, once one has been begun.
    renamed: Vec<Option<Binder>>,
    /// The latent label of a new `fun`.
    latent: Label,
}

impl Target {
    pub fn new(calculus: Calculus, source: &Terms) -> Self {
        Self {
            terms: source.with_binders_only(),
            functions: Vec::new(),
            annotations: Vec::new(),
            renamed: vec![None; source.binder_count()],
            latent: if calculus.is_monadic() { Label::TOP } else { Label::HOLE },
        }
    }

    /// Begins a new copy of `binder`. The first keeps its handle.
    pub fn rename(&mut self, binder: Binder) -> Binder {
        let copy = match self.renamed[binder.index()] {
            Some(_) => self.terms.add_binder(self.terms.binder(binder)),
            None => binder,
        };
        self.rename_to(binder, copy);
        copy
    }

    pub fn rename_to(&mut self, binder: Binder, copy: Binder) {
        self.renamed[binder.index()] = Some(copy);
    }

    pub fn renamed(&self, binder: Binder) -> Binder {
        self.renamed[binder.index()].unwrap_or(binder)
    }

    /// Adds a node whose annotation has the ground shape `shape`.
    pub fn annotated(&mut self, node: Node, shape: Shape, span: Span) -> Expr {
        let expr = self.terms.add(node, span);
        self.annotations.resize(expr.index(), Shape::ERROR);
        self.annotations.push(shape);
        expr
    }

    /// Adds a node of the source with new `children` and `binders`, and with a new annotation if it has one.
    pub fn rebuilt(
        &mut self,
        node: Node,
        (children, binders): (&[Expr], &[Binder]),
        annotation: Option<(Type, Shape)>,
        span: Span,
    ) -> Expr {
        let (mut children, mut binders) = (children.iter().copied(), binders.iter().copied());
        let node = self.terms.map(node, |part| match part {
            Part::Child(child) => *child = children.next().unwrap_or(*child),
            Part::Bind(binder) => *binder = binders.next().unwrap_or(*binder),
            Part::Type(ty) => *ty = annotation.map_or(*ty, |(ty, _)| ty),
            Part::Unbind(_) | Part::Use(_) | Part::Label(_) | Part::Constraints(_) => {}
        });
        match annotation {
            Some((_, shape)) => self.annotated(node, shape, span),
            None => self.terms.add(node, span),
        }
    }

    pub fn var(&mut self, binder: Binder, span: Span) -> Expr {
        self.terms.add(Node::Var(binder), span)
    }

    /// `fun param… -> body`, where each parameter has the ground shape beside it.
    pub fn function(&mut self, parameters: &[(Binder, Shape)], body: Expr, span: Span) -> Expr {
        parameters.iter().rfold(body, |body, &(param, shape)| {
            self.annotated(Node::Lam { param, ty: Type::HOLE, latent: self.latent, body }, shape, span)
        })
    }

    pub fn call(&mut self, function: Binder, arguments: &[Expr], span: Span) -> Expr {
        let function = self.var(function, span);
        arguments.iter().fold(function, |function, &argument| self.terms.add(Node::App(function, argument), span))
    }

    /// The terms of the program `root`. `shaped` speaks of them from now on.
    pub fn finish(self, root: Expr, shaped: &mut Shaped) -> Terms {
        shaped.functions = with_recursive_uses(&self.terms, root, self.functions);
        shaped.annotations = self.annotations;
        shaped.shapes.measure();
        self.terms
    }
}

/// The shape of each function of a `let rec`, with how often its group uses it.
fn with_recursive_uses(terms: &Terms, root: Expr, shapes: Vec<(Binder, Shape)>) -> FxHashMap<Binder, (Shape, usize)> {
    let mut functions: FxHashMap<_, _> = shapes.into_iter().map(|(binder, shape)| (binder, (shape, 0))).collect();
    if functions.is_empty() {
        return functions;
    }
    let (mut is_open, mut groups) = (vec![false; terms.binder_count()], Vec::new());
    for expr in terms.descendants(root) {
        if let Some((group, _)) = groups.pop_if(|(_, body)| *body == expr) {
            terms.group(group).iter().for_each(|function| is_open[function.binder.index()] = false);
        }
        if let Node::LetRec { group, body } = terms[expr] {
            terms.group(group).iter().for_each(|function| is_open[function.binder.index()] = true);
            groups.push((group, body));
        } else if let Node::Var(binder) = terms[expr]
            && is_open[binder.index()]
        {
            functions.entry(binder).and_modify(|(_, uses)| *uses += 1);
        }
    }
    functions
}
