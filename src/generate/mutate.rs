//! Changing one label or one variable of a program, and none of its shapes.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{ArgumentList, Arguments, Constraints, Label, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Event, Expr, Node, Terms};

use super::generator::Dice;
use super::labels::constants;

pub(super) fn mutant(original: &Program, binders: &[Type], seed: u64) -> Program {
    let mut program = original.clone();
    let nodes: Vec<Expr> = original.terms.descendants(original.body).collect();
    let mut parents = vec![None; original.terms.nodes().len()];
    for &parent in &nodes {
        original.terms.children(parent).into_iter().for_each(|child| parents[child.index()] = Some(parent));
    }
    let mut dice = Dice::new(seed);
    let labels = constants(&mut program.store);
    // Not every place can change, but the label of the first input always can.
    loop {
        let mut relabel = Relabel { labels: labels.clone(), latents: !original.calculus.is_monadic(), dice: &mut dice };
        let choice = relabel.dice.below(40);
        let site = relabel.dice.pick(&nodes).unwrap_or(original.body);
        if choice == 2 && relabel.field(&mut program.store) {
            return program;
        }
        let declared = match (choice, &mut program.output) {
            (0, _) => program.inputs.get_mut(relabel.dice.below(original.inputs.len())).map(|input| &mut input.ty),
            (1, Some(output)) => Some(&mut output.ty),
            _ => None,
        };
        if let Some(ty) = declared {
            let changed = relabel.ty(&mut program.store, *ty);
            if std::mem::replace(ty, changed) != changed {
                return program;
            }
            continue;
        }
        let (variables, label_variables) = in_scope(original, &parents, site);
        relabel.labels.extend(label_variables.into_iter().map(|name| program.store.variable(name)));
        let own = if let Node::Var(binder) = original.terms[site] {
            Some(binders[binder.index()])
        } else {
            constant_type(original.terms[site])
        };
        let changed = match own {
            Some(own) => {
                let alike = |binder: &Binder| same_shape(original, binders[binder.index()], own);
                let alike: Vec<Binder> = variables.into_iter().filter(alike).collect();
                dice.pick(&alike).map_or(original.terms[site], Node::Var)
            }
            None => relabel.node(&mut program.store, &mut program.terms, original.terms[site]),
        };
        if changed != original.terms[site] {
            program.terms.set(site, changed);
            return program;
        }
    }
}

/// The variables and the label variables that `site` may mention.
fn in_scope(program: &Program, parents: &[Option<Expr>], mut site: Expr) -> (Vec<Binder>, Vec<Symbol>) {
    let (mut binders, mut labels): (Vec<_>, _) =
        (program.inputs.iter().map(|input| input.binder).collect(), Vec::new());
    while let Some(parent) = parents[site.index()] {
        let mut open = Vec::new();
        program.terms.for_each_event(program.terms[parent], |event| match event {
            Event::Bind(binder) => open.push(binder),
            Event::Unbind(_) => _ = open.pop(),
            Event::Node(child) if child == site => binders.extend(&open),
            Event::Node(_) | Event::Use(_) => {}
        });
        if let Node::LabelLam { variable, .. } = program.terms[parent] {
            labels.push(variable);
        }
        site = parent;
    }
    binders.retain(|&binder| program.terms.binder(binder).name != Symbol::WILDCARD);
    (binders, labels)
}

fn same_shape(program: &Program, a: Type, b: Type) -> bool {
    let bare = |ty| match program.store.as_labeled(ty) {
        Some((_, inner)) if !program.calculus.is_monadic() => program.store.ty(inner),
        _ => program.store.ty(ty),
    };
    match (bare(a), bare(b)) {
        (TypeNode::Base(a), TypeNode::Base(b)) => a == b,
        (TypeNode::Data(a, _), TypeNode::Data(b, _)) if a != b => false,
        (a, b) => {
            std::mem::discriminant(&a) == std::mem::discriminant(&b)
                && program.store.children(a).zip(program.store.children(b)).all(|(a, b)| same_shape(program, a, b))
        }
    }
}

/// Changes at most one label in whatever it is given.
struct Relabel<'d> {
    labels: Vec<Label>,
    /// Whether the calculus writes latent labels.
    latents: bool,
    dice: &'d mut Dice,
}

impl Relabel<'_> {
    fn label(&mut self) -> Label {
        self.dice.pick(&self.labels).unwrap_or(Label::BOT)
    }

    fn constraints(&mut self, store: &mut Store, constraints: Constraints) -> Constraints {
        let mut conjuncts = store.conjuncts(constraints).to_vec();
        let at = self.dice.below(conjuncts.len());
        let conjunct = &mut conjuncts[at];
        *(if self.dice.chance(50) { &mut conjunct.lower } else { &mut conjunct.upper }) = self.label();
        store.conjunction(&conjuncts)
    }

    /// Changes the type of a declared field, and says whether it did.
    fn field(&mut self, store: &mut Store) -> bool {
        let mut types = store.data().types().to_vec();
        let mut fields: Vec<_> = types.iter_mut().flat_map(|ty| &mut ty.variants).flat_map(|v| &mut v.fields).collect();
        if fields.is_empty() {
            return false;
        }
        let field = fields.swap_remove(self.dice.below(fields.len()));
        let changed = self.ty(store, field.ty);
        let differs = std::mem::replace(&mut field.ty, changed) != changed;
        store.declare(types);
        differs
    }

    fn arguments(&mut self, store: &mut Store, arguments: Arguments) -> Arguments {
        let mut list = ArgumentList::clone(store.arguments(arguments));
        match (list.labels.first_mut(), list.types.first_mut()) {
            (Some(label), _) if self.dice.chance(50) => *label = self.label(),
            (_, Some(ty)) => *ty = self.ty(store, *ty),
            _ => {}
        }
        store.intern_arguments(list)
    }

    fn node(&mut self, store: &mut Store, terms: &mut Terms, mut node: Node) -> Node {
        let own = self.latents && self.dice.chance(50);
        match &mut node {
            Node::Lam { latent, .. } | Node::LabelLam { latent, .. } | Node::ConstraintLam { latent, .. } if own => {
                *latent = self.label();
            }
            Node::LabelApp(_, label) | Node::Lb(label, _) | Node::At(label, _) => *label = self.label(),
            Node::ConstraintLam { constraints, .. } => *constraints = self.constraints(store, *constraints),
            // A constructor's own label is not always printed.
            Node::Construct { ty, .. } => {
                *ty = match store.as_labeled(*ty) {
                    Some((label, inner)) => {
                        let inner = self.ty(store, inner);
                        store.labeled(label, inner)
                    }
                    None => self.ty(store, *ty),
                }
            }
            Node::Primitive { op, cell, .. } if op.has_cell() => *cell = self.ty(store, *cell),
            Node::LetRec { group, .. } => {
                let mut functions = terms.group(*group).to_vec();
                let at = if functions.len() > 1 { self.dice.below(functions.len()) } else { 0 };
                functions[at].ty = self.ty(store, functions[at].ty);
                if functions != terms.group(*group) {
                    *group = terms.add_group(&functions);
                }
            }
            Node::Lam { ty, .. }
            | Node::Inject { other: ty, .. }
            | Node::New { cell: ty, .. }
            | Node::Nil(ty)
            | Node::Ascribe(_, ty) => *ty = self.ty(store, *ty),
            Node::Unit
            | Node::Int(_)
            | Node::Bool(_)
            | Node::Str(_)
            | Node::Var(_)
            | Node::App(..)
            | Node::LabelLam { .. }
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
            | Node::Match { .. }
            | Node::Field { .. }
            | Node::Primitive { .. }
            | Node::Send { .. }
            | Node::Release { .. }
            | Node::Invoke { .. }
            | Node::Surface(_)
            | Node::Deref(_)
            | Node::Assign(..)
            | Node::Unlabel(_)
            | Node::ToLabeled(_)
            | Node::Ret(_)
            | Node::Bind { .. }
            | Node::Error => {}
        }
        node
    }

    fn ty(&mut self, store: &mut Store, ty: Type) -> Type {
        use TypeNode::*;
        let mut node = store.ty(ty);
        let ends_here = store.children(node).all(|child| matches!(store.ty(child), Base(_)));
        let (own, first) = (ends_here || self.dice.chance(25), self.dice.chance(50));
        match &mut node {
            Labeled(label, _) if own => *label = self.label(),
            Monad { from, to, .. } if own => *(if first { from } else { to }) = self.label(),
            Constrained { constraints, .. } if own && first => *constraints = self.constraints(store, *constraints),
            Fun { latent, .. } | Forall { latent, .. } | Constrained { latent, .. } if own && self.latents => {
                *latent = self.label();
            }
            Pair(a, b) | Sum(a, b) | Fun { param: a, result: b, .. } => {
                let part = if first { a } else { b };
                *part = self.ty(store, *part);
            }
            List(inner) | Ref(inner) | Array(inner) | Labeled(_, inner) | Monad { value: inner, .. } => {
                *inner = self.ty(store, *inner)
            }
            Forall { body, .. } | Constrained { body, .. } => *body = self.ty(store, *body),
            Data(_, arguments) => *arguments = self.arguments(store, *arguments),
            Base(_) | Parameter(_) | Hole | Error => {}
        }
        store.intern(node)
    }
}

fn constant_type(node: Node) -> Option<Type> {
    if let Node::Int(_) = node {
        Some(Type::INT)
    } else if let Node::Bool(_) = node {
        Some(Type::BOOL)
    } else {
        matches!(node, Node::Str(_)).then_some(Type::STRING)
    }
}
