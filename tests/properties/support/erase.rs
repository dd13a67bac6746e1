//! Takes annotations out of an explicit program.

use fastrand::Rng;
use flowgrain_kernel::store::{ArgumentList, Label, Store, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};

use super::sample::{Sample, text_of};

struct Eraser<'s> {
    store: &'s mut Store,
    dice: Rng,
    percent: u8,
    /// Whether the calculus writes latent labels.
    latents: bool,
}

impl Eraser<'_> {
    fn strikes(&mut self) -> bool {
        self.dice.u8(..100) < self.percent
    }

    fn label(&mut self, label: &mut Label) {
        if self.strikes() {
            *label = Label::HOLE;
        }
    }

    fn latent(&mut self, latent: &mut Label) {
        if self.latents {
            self.label(latent);
        }
    }

    /// Erases the whole type, or else parts of it.
    fn ty(&mut self, ty: &mut Type) {
        if self.strikes() { *ty = Type::HOLE } else { self.parts(ty) }
    }

    fn parts(&mut self, ty: &mut Type) {
        let mut node = self.store.ty(*ty);
        match &mut node {
            TypeNode::Pair(a, b) | TypeNode::Sum(a, b) => [a, b].into_iter().for_each(|part| self.ty(part)),
            TypeNode::List(element) => self.ty(element),
            TypeNode::Ref(contents) | TypeNode::Array(contents) => self.parts(contents),
            TypeNode::Labeled(label, inner) => {
                self.label(label);
                self.parts(inner);
            }
            TypeNode::Fun { param, latent, result } => {
                self.latent(latent);
                [param, result].into_iter().for_each(|part| self.ty(part));
            }
            TypeNode::Forall { latent, body, .. } | TypeNode::Constrained { latent, body, .. } => {
                self.latent(latent);
                self.parts(body);
            }
            TypeNode::Monad { from, to, value } => {
                [from, to].into_iter().for_each(|label| self.label(label));
                self.ty(value);
            }
            TypeNode::Data(_, arguments) => {
                let mut list = ArgumentList::clone(self.store.arguments(*arguments));
                list.labels.iter_mut().for_each(|label| self.label(label));
                list.types.iter_mut().for_each(|argument| self.ty(argument));
                *arguments = self.store.intern_arguments(list);
            }
            TypeNode::Base(_) | TypeNode::Parameter(_) | TypeNode::Hole | TypeNode::Error => {}
        }
        *ty = self.store.intern(node);
    }
}

/// The sample without about `percent` in a hundred of its annotations. Its inputs and its `output` stay.
pub fn erased(sample: &Sample, percent: u8) -> Sample {
    let mut program = sample.core();
    let latents = !sample.calculus.is_monadic();
    let mut eraser = Eraser { store: &mut program.store, dice: Rng::with_seed(sample.seed), percent, latents };
    let nodes: Vec<_> = program.terms.descendants(program.body).collect();
    for expr in nodes.into_iter().rev() {
        let mut node = program.terms[expr];
        match &mut node {
            &mut (Node::Ascribe(inner, _)
            | Node::At(_, inner)
            | Node::LabelApp(inner, _)
            | Node::ConstraintApp(inner))
                if eraser.strikes() =>
            {
                node = program.terms[inner];
            }
            Node::Lam { ty, latent, .. } => {
                eraser.ty(ty);
                eraser.latent(latent);
            }
            Node::LabelLam { latent, .. } | Node::ConstraintLam { latent, .. } => eraser.latent(latent),
            Node::LabelApp(_, label) | Node::Lb(label, _) | Node::At(label, _) => eraser.label(label),
            Node::LetRec { group, .. } => {
                let mut functions = program.terms.group(*group).to_vec();
                functions.iter_mut().for_each(|function| eraser.ty(&mut function.ty));
                *group = program.terms.add_group(&functions);
            }
            Node::Primitive { op, cell, .. } if op.has_cell() => eraser.ty(cell),
            Node::Construct { ty, .. }
            | Node::Inject { other: ty, .. }
            | Node::New { cell: ty, .. }
            | Node::Nil(ty)
            | Node::Ascribe(_, ty) => eraser.ty(ty),
            Node::Unit
            | Node::Int(_)
            | Node::Bool(_)
            | Node::Str(_)
            | Node::Var(_)
            | Node::Error
            | Node::Match { .. }
            | Node::Field { .. }
            | Node::Primitive { .. }
            | Node::Send { .. }
            | Node::Release { .. }
            | Node::Invoke { .. }
            | Node::Surface(_)
            | Node::App(..)
            | Node::ConstraintApp(_)
            | Node::Pair(..)
            | Node::Project(..)
            | Node::Case { .. }
            | Node::List(_)
            | Node::Cons(..)
            | Node::ListCase { .. }
            | Node::If { .. }
            | Node::Unary(..)
            | Node::Binary(..)
            | Node::Let { .. }
            | Node::Deref(_)
            | Node::Assign(..)
            | Node::Unlabel(_)
            | Node::ToLabeled(_)
            | Node::Ret(_)
            | Node::Bind { .. } => {}
        }
        program.terms.set(expr, node);
    }
    sample.with_text(text_of(&program))
}

/// The first name that `expr` binds, its value, and the term that it is bound in.
fn definition(terms: &Terms, expr: Expr) -> Option<(Binder, Expr, Expr)> {
    if let Node::LetRec { group, body } = terms[expr] {
        return terms.group(group).first().map(|function| (function.binder, function.value, body));
    }
    let (Node::Let { binder, value, body } | Node::Bind { binder, value, body }) = terms[expr] else { return None };
    Some((binder, value, body))
}

/// For each function that the sample's outermost chain of definitions binds, a program that ends in its name.
pub fn ending_in_each_function(sample: &Sample) -> Vec<Sample> {
    let (program, mut endings) = (sample.core(), Vec::new());
    let (mut expr, mut is_computation) = (program.body, false);
    while let Some((binder, value, body)) = definition(&program.terms, expr) {
        if matches!(program.terms[value], Node::Lam { .. } | Node::LabelLam { .. }) && program.name(binder) != "_" {
            let mut ending = program.clone();
            ending.terms.set(body, Node::Var(binder));
            // Only a computation can follow a `bind`, so in CG and SLIO* the function is then the result of one.
            if is_computation {
                let name = ending.terms.add(Node::Var(binder), ending.terms.span(body));
                ending.terms.set(body, Node::Ret(name));
            }
            endings.push(sample.with_text(text_of(&ending)));
        }
        is_computation |= matches!(program.terms[expr], Node::Bind { .. });
        expr = body;
    }
    endings
}
