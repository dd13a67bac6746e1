//! What the prover reads from types: the form of a value, and the projections that cover its parts.

use std::rc::Rc;

use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Label, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::Expr;
use flowgrain_kernel::{Calculus, Derivation};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Family, Keep, ProjectionRule, Terms};

/// A type with more parts than this is not projected.
const MOST_PROJECTIONS: usize = 48;

/// The outermost constructor of a type, under its labels.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Base(Base),
    /// With the types of the fields of each variant.
    Variants(Family, Rc<[Vec<Type>]>),
    Ref(Type),
    Array(Type),
    /// A function or a computation.
    Code,
    Unknown,
}

pub(crate) struct Types<'p> {
    derivation: &'p Derivation,
    calculus: Calculus,
    /// A copy of the program's, which gains the types of fields.
    pub(crate) store: Store,
    forms: FxHashMap<Type, Form>,
    shapes: FxHashMap<Type, Type>,
    recursive: FxHashMap<Type, bool>,
}

impl<'p> Types<'p> {
    pub(crate) fn new(derivation: &'p Derivation) -> Self {
        let (program, (forms, shapes, recursive)) = (derivation.program(), Default::default());
        Self { derivation, calculus: program.calculus, store: program.store.clone(), forms, shapes, recursive }
    }

    /// The labels around `ty`, joined, and what they label.
    pub(crate) fn unlabel(&mut self, mut ty: Type) -> (Label, Type) {
        let mut all = Label::BOT;
        while let TypeNode::Labeled(label, inner) = self.store.ty(ty) {
            (all, ty) = (self.store.join(all, label), inner);
        }
        (all, ty)
    }

    pub(crate) fn element(&self, label: Label) -> Option<Element> {
        self.store.element(label).cloned()
    }

    /// The type of what `expr` gives, once that is forced if `forced`.
    pub(crate) fn result_of(&self, expr: Expr, forced: bool) -> Type {
        let ty = self.derivation.type_of(expr);
        if forced { self.policy(ty).1 } else { ty }
    }

    /// The shape of what a function of type `ty` gives.
    pub(crate) fn returned_by(&mut self, ty: Type) -> Type {
        let shape = self.shape(ty);
        let (TypeNode::Fun { result, .. } | TypeNode::Forall { body: result, .. }) = self.store.ty(shape) else {
            return Type::ERROR;
        };
        result
    }

    /// The label that a computation of type `ty` ends at, and the type of its value.
    pub(crate) fn computation(&self, ty: Type) -> Option<(Label, Type)> {
        if let TypeNode::Monad { to, value, .. } = self.store.ty(ty) { Some((to, value)) } else { None }
    }

    /// The label that all of a result of type `ty` depends on, and its type once it is forced.
    pub(crate) fn policy(&self, ty: Type) -> (Label, Type) {
        self.computation(ty).unwrap_or((Label::BOT, ty))
    }

    /// Whether a function or a computation can be reached from a value of `ty`, be it through cells.
    pub(crate) fn holds_code(&mut self, ty: Type) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match self.form(ty) {
                _ if !seen.insert(ty) => {}
                Form::Code | Form::Unknown => return true,
                Form::Variants(_, variants) => pending.extend(variants.iter().flatten()),
                Form::Ref(cell) | Form::Array(cell) => pending.push(cell),
                Form::Base(_) => {}
            }
        }
        false
    }

    /// Whether a cell or an array may come out of a value of `ty`, be it as the result of a call or through an argument.
    pub(crate) fn gives_locations(&mut self, ty: Type) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match self.form(ty) {
                _ if !seen.insert(ty) => {}
                Form::Ref(_) | Form::Array(_) => return true,
                Form::Variants(_, variants) => pending.extend(variants.iter().flatten()),
                Form::Code => {
                    let code = self.unlabel(ty).1;
                    if matches!(self.store.ty(code), TypeNode::Fun { param, .. } if self.takes_locations(param)) {
                        return true;
                    }
                    pending.extend(self.store.children(self.store.ty(code)).next_back());
                }
                Form::Base(_) | Form::Unknown => {}
            }
        }
        false
    }

    /// Whether a cell or an array may be stored in a value of `ty`, or passed to a function in it.
    fn takes_locations(&mut self, ty: Type) -> bool {
        self.parts(ty).into_iter().any(|part| match self.form(part) {
            Form::Ref(cell) | Form::Array(cell) => !self.is_data(cell),
            Form::Code | Form::Unknown => true,
            Form::Base(_) | Form::Variants(..) => false,
        })
    }

    pub(crate) fn form(&mut self, ty: Type) -> Form {
        if let Some(form) = self.forms.get(&ty) {
            return form.clone();
        }
        let form = match self.store.ty(ty) {
            TypeNode::Labeled(_, inner) => deep(|| self.form(inner)),
            TypeNode::Base(base) => Form::Base(base),
            TypeNode::Pair(a, b) => Form::Variants(Family::Tuple(2), [vec![a, b]].into()),
            TypeNode::Sum(a, b) => Form::Variants(Family::Sum, [vec![a], vec![b]].into()),
            TypeNode::List(element) => Form::Variants(Family::List, [Vec::new(), vec![element, ty]].into()),
            TypeNode::Data(data, arguments) => {
                let table = self.store.data().clone();
                let variants = table[data].variants.iter().map(|variant| {
                    let fields = variant.fields.iter();
                    fields.map(|field| self.store.instance(self.calculus, field.ty, data, arguments)).collect()
                });
                Form::Variants(Family::Data(data), variants.collect())
            }
            TypeNode::Ref(cell) => Form::Ref(cell),
            TypeNode::Array(cell) => Form::Array(cell),
            TypeNode::Fun { .. } | TypeNode::Forall { .. } | TypeNode::Constrained { .. } | TypeNode::Monad { .. } => {
                Form::Code
            }
            TypeNode::Parameter(_) | TypeNode::Hole | TypeNode::Error => Form::Unknown,
        };
        self.forms.insert(ty, form.clone());
        form
    }

    /// `ty` without its labels.
    pub(crate) fn shape(&mut self, ty: Type) -> Type {
        if let Some(&shape) = self.shapes.get(&ty) {
            return shape;
        }
        let node = self.store.ty(ty);
        let parts: Vec<Type> = self.store.children(node).map(|part| deep(|| self.shape(part))).collect();
        let latent = Label::BOT;
        let shape = match node {
            TypeNode::Labeled(..) => parts[0],
            TypeNode::Data(data, _) => self.store.applied(data, Vec::new(), parts),
            TypeNode::Fun { .. } => self.store.intern(TypeNode::Fun { param: parts[0], latent, result: parts[1] }),
            TypeNode::Forall { .. } | TypeNode::Constrained { .. } => {
                self.store.intern(TypeNode::Forall { hint: Symbol::WILDCARD, latent, body: parts[0] })
            }
            TypeNode::Monad { .. } => self.store.monad(latent, latent, parts[0]),
            TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) | TypeNode::Ref(_) | TypeNode::Array(_) => {
                let node = self.store.with_children(node, &parts);
                self.store.intern(node)
            }
            TypeNode::Base(_) | TypeNode::Parameter(_) | TypeNode::Hole | TypeNode::Error => ty,
        };
        self.shapes.insert(ty, shape);
        shape
    }

    pub(crate) fn may_share_shape(&mut self, a: Type, b: Type) -> bool {
        let (a, b) = (self.shape(a), self.shape(b));
        a == b || self.store.summary(a).has_error || self.store.summary(b).has_error
    }

    /// `ty` and the types of all its fields, however deep.
    pub(crate) fn parts(&mut self, ty: Type) -> Vec<Type> {
        let (mut found, mut seen, mut next) = (vec![ty], FxHashSet::from_iter([ty]), 0);
        while let Some(&part) = found.get(next) {
            if let Form::Variants(_, variants) = self.form(part) {
                found.extend(variants.iter().flatten().filter(|&&field| seen.insert(field)));
            }
            next += 1;
        }
        found
    }

    /// Whether a value of `ty` holds no function, computation, cell or array.
    pub(crate) fn is_data(&mut self, ty: Type) -> bool {
        self.parts(ty).into_iter().all(|part| matches!(self.form(part), Form::Base(_) | Form::Variants(..)))
    }

    /// Whether a value of `ty` may hold another.
    pub(crate) fn is_recursive(&mut self, ty: Type) -> bool {
        let (shape, Form::Variants(_, variants)) = (self.shape(ty), self.form(ty)) else { return false };
        if let Some(&known) = self.recursive.get(&shape) {
            return known;
        }
        let parts: Vec<Type> = variants.iter().flatten().flat_map(|&field| self.parts(field)).collect();
        let is_recursive = parts.into_iter().any(|part| self.shape(part) == shape);
        self.recursive.insert(shape, is_recursive);
        is_recursive
    }

    /// Projections that each keep one part of `ty` and the variants on the way to it. Together they determine a value.
    pub(crate) fn projections(&mut self, terms: &mut Terms, ty: Type) -> Vec<Keep> {
        let mut room = MOST_PROJECTIONS * MOST_PROJECTIONS;
        self.projections_within(terms, ty, &mut Vec::new(), &mut room)
    }

    fn projections_within(
        &mut self,
        terms: &mut Terms,
        ty: Type,
        around: &mut Vec<Type>,
        room: &mut usize,
    ) -> Vec<Keep> {
        let shape = self.shape(ty);
        *room = room.saturating_sub(1);
        let (family, variants) = match self.form(ty) {
            Form::Base(Base::Unit) => return Vec::new(),
            Form::Variants(family, variants) if !around.contains(&shape) && *room > 0 => (family, variants),
            _ => return vec![Keep::Whole],
        };
        let is_product = terms.is_product(family);
        let mut keep =
            |&field: &Type| if self.shape(field) == shape && !is_product { Keep::Likewise } else { Keep::Nothing };
        let spine: Vec<Vec<Keep>> = variants.iter().map(|fields| fields.iter().map(&mut keep).collect()).collect();
        let mut rules = if is_product { Vec::new() } else { vec![spine.clone()] };
        around.push(shape);
        for (index, fields) in variants.iter().enumerate() {
            for (position, &field) in fields.iter().enumerate().filter(|&(at, _)| spine[index][at] == Keep::Nothing) {
                for inner in deep(|| self.projections_within(terms, field, around, room)) {
                    let mut rule = spine.clone();
                    rule[index][position] = inner;
                    rules.push(rule);
                }
            }
        }
        around.pop();
        if rules.len() > MOST_PROJECTIONS {
            return vec![Keep::Whole];
        }
        rules.into_iter().map(|fields| Keep::Inner(terms.projection(ProjectionRule { family, fields }))).collect()
    }
}
