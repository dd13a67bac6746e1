//! Declared data types: how each is applied in the target, and its declaration there.
//!
//! Where types have an index, a declared type gains a label parameter for it. One that [is copied](super::copies) loses
//! its type parameters, and gains a label parameter for each label of its type arguments. In CG such a type is split
//! instead: each type parameter becomes one for the argument's outer label, and one for what is under that.

use std::collections::VecDeque;

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{ArgumentList, Arguments, Data, DataType, Field, Label, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node};
use rustc_hash::FxHashMap;

use super::copies::{displacing_types, is_compared_by_labels, with_labels_replaced};
use super::target::{Rules, Target};

/// The name of the parameter that stands for the index.
const INDEX: &str = "p";

/// The target's declared types. The first for each type of the source has that type's handle.
pub(super) struct DataTypes {
    is_copied: Vec<bool>,
    is_split: Vec<bool>,
    has_a_copy: Vec<bool>,
    /// The copy for a type and its type arguments, whose labels have been replaced by their positions.
    copies: FxHashMap<(Data, Vec<Type>), Data>,
    count: usize,
    undeclared: VecDeque<Undeclared>,
    /// The first type with a copy that may lose some of the source's subtyping.
    pub(super) inexact: Option<Data>,
}

struct Undeclared {
    handle: Data,
    origin: Data,
    /// The first type arguments that a copy was asked for at.
    arguments: Vec<Type>,
}

/// A declaration of the target.
pub(super) struct Declaration {
    pub(super) data: DataType,
    /// Its parameter for the index.
    pub(super) index: Option<Symbol>,
    /// Those of the user's label parameters that may not fall in a supertype.
    pub(super) covariant: Vec<Symbol>,
}

impl DataTypes {
    pub(super) fn new<R: Rules>(store: &Store) -> Self {
        let count = store.data().types().len();
        let displacing = |applies: bool| if applies { displacing_types(store, R::INDEXED) } else { vec![false; count] };
        let (is_copied, is_split) = (displacing(R::INDEXED), displacing(R::TARGET == Calculus::Cg));
        let as_it_is = |handle| Undeclared { handle, origin: handle, arguments: Vec::new() };
        let undeclared = (0..count).filter(|&index| !is_copied[index]).map(Data::from_index).map(as_it_is).collect();
        Self {
            is_copied,
            is_split,
            has_a_copy: vec![false; count],
            copies: FxHashMap::default(),
            count,
            undeclared,
            inexact: None,
        }
    }

    fn copy(&mut self, origin: Data, skeletons: Vec<Type>, arguments: &[Type]) -> Data {
        *self.copies.entry((origin, skeletons)).or_insert_with(|| {
            let is_first = !std::mem::replace(&mut self.has_a_copy[origin.index()], true);
            let handle = if is_first { origin } else { Data::from_index(self.count) };
            self.count += usize::from(!is_first);
            self.undeclared.push_back(Undeclared { handle, origin, arguments: arguments.to_vec() });
            handle
        })
    }
}

impl<R: Rules> Target<'_, R> {
    /// `⟦D ls τs⟧p`, which is `D p ls ⟦τs⟧p` unless `D` is copied or split.
    pub(super) fn applied_type(&self, data: Data, arguments: Arguments, p: Label) -> Type {
        let given = self.store().arguments(arguments).clone();
        let mut labels: Vec<Label> = R::INDEXED.then_some(p).into_iter().chain(given.labels.iter().copied()).collect();
        if !self.data_types.borrow().is_copied[data.index()] {
            let mut types: Vec<Type> = given.types.iter().map(|&ty| self.ty(ty, p)).collect();
            if self.data_types.borrow().is_split[data.index()] {
                for ty in &mut types {
                    let (label, shape) = self.store().as_labeled(*ty).unwrap_or((Label::ERROR, Type::ERROR));
                    labels.push(label);
                    *ty = shape;
                }
            }
            return self.store_mut().applied(data, labels, types);
        }
        let size = given.types.iter().map(|&ty| self.store().summary(ty).size as usize).fold(0, usize::saturating_add);
        // Each field of a copy may mention each of its label parameters, and the kernel searches the list for each.
        let fits = |count: usize| self.has_room_for(count.saturating_mul(count), "types and labels");
        if !fits(size) {
            return Type::ERROR;
        }
        let first = labels.len();
        let mut numbered = |store: &mut Store, label| {
            labels.push(label);
            let position = store.symbol(&(labels.len() - first).to_string());
            store.variable(position)
        };
        let skeleton = |&ty| with_labels_replaced(&mut self.store_mut(), ty, &mut numbered);
        let skeletons = given.types.iter().map(skeleton).collect();
        if !fits(labels.len()) {
            return Type::ERROR;
        }
        if !given.types.iter().all(|&ty| is_compared_by_labels(&self.store(), ty)) {
            self.data_types.borrow_mut().inexact.get_or_insert(data);
        }
        let copy = self.data_types.borrow_mut().copy(data, skeletons, &given.types);
        self.store_mut().applied(copy, labels, Vec::new())
    }

    /// The target's declared type for `shape`, which is a declared type of the source with its arguments.
    pub(super) fn handle_for(&self, shape: Type) -> Option<Data> {
        let translated = self.ty(shape, Label::BOT);
        let store = self.store();
        let TypeNode::Data(data, _) = store.ty(store.shape_of(R::TARGET, translated)) else { return None };
        Some(data)
    }

    /// The source's node at `expr` with the target's declared type in it, if it builds one or takes one apart.
    pub(super) fn with_declared_type(&self, expr: Expr, p: Label) -> Option<Node> {
        let shape_of = |expr| self.store().shape_of(self.source.program().calculus, self.source.type_of(expr));
        let mut node = self.node(expr);
        if let Node::Construct { constructor, ty, .. } = &mut node {
            // The result's label, which those of the shared fields are part of, is known before they are opened.
            *ty = R::without_label(self, self.ty(shape_of(expr), self.raise(p, self.label_of(expr))));
            constructor.data = self.handle_for(shape_of(expr))?;
        } else if let Node::Field { record, data, .. } = &mut node {
            *data = self.handle_for(shape_of(*record))?;
        } else {
            let Node::Match { subject, arms } = &mut node else { return None };
            let (data, mut own) =
                (self.handle_for(shape_of(*subject))?, self.source.program().terms.arms(*arms).to_vec());
            own.iter_mut().filter_map(|arm| arm.constructor.as_mut()).for_each(|constructor| constructor.data = data);
            *arms = self.terms_mut().add_arms(&own);
        }
        Some(node)
    }

    /// All the target's declarations, each at the index of its handle. No type may be translated after this.
    pub(super) fn declarations(&self) -> Vec<Declaration> {
        let mut declarations = Vec::new();
        self.declare_those_asked_for(&mut declarations);
        // A type that nothing applies is still declared. The last goes first, since it may apply an earlier one.
        for (index, declared) in self.source.program().store.data().types().iter().enumerate().rev() {
            let is_unused = {
                let types = self.data_types.borrow();
                types.is_copied[index] && !types.has_a_copy[index]
            };
            if is_unused {
                let types = vec![self.labeled(Label::BOT, Type::UNIT); declared.parameters.len()];
                let arguments = self.store_mut().intern_arguments(ArgumentList { labels: Vec::new(), types });
                self.applied_type(Data::from_index(index), arguments, Label::BOT);
                self.declare_those_asked_for(&mut declarations);
            }
        }
        declarations.sort_by_key(|(handle, _)| handle.index());
        declarations.into_iter().map(|(_, declaration)| declaration).collect()
    }

    fn declare_those_asked_for(&self, declarations: &mut Vec<(Data, Declaration)>) {
        while let Some(next) = self.next_undeclared() {
            declarations.push((next.handle, self.declaration(&next)));
        }
    }

    fn next_undeclared(&self) -> Option<Undeclared> {
        self.data_types.borrow_mut().undeclared.pop_front()
    }

    fn declaration(&self, &Undeclared { origin, ref arguments, .. }: &Undeclared) -> Declaration {
        let table = self.source.program().store.data();
        let (source, mut scope) = (&table[origin], self.scope.borrow_mut());
        let index = R::INDEXED.then(|| {
            let hint = self.symbol(INDEX);
            scope.push(&mut self.store_mut(), hint)
        });
        let mut labels: Vec<Symbol> = index.into_iter().chain(source.labels.iter().copied()).collect();
        // A split type has `a^'a` for each of its type parameters `a`.
        let split = self.data_types.borrow().is_split[origin.index()].then_some(0..source.parameters.len() as u32);
        let own = split.into_iter().flatten().map(|it| self.labeled(Label::BOT, self.intern(TypeNode::Parameter(it))));
        let given: Vec<Type> = own.chain(arguments.iter().copied()).collect();
        // Each label of a type argument becomes a parameter, named after the type parameter that it is part of.
        let template = |(&ty, &name): (&Type, &Symbol)| {
            with_labels_replaced(&mut self.store_mut(), ty, &mut |store, _| {
                let parameter = scope.push(store, name);
                labels.push(parameter);
                store.variable(parameter)
            })
        };
        let types: Vec<Type> = given.iter().zip(&source.parameters).map(template).collect();
        drop(scope);

        let parameters = if arguments.is_empty() { source.parameters.clone() } else { Vec::new() };
        let templates = self.store_mut().intern_arguments(ArgumentList { labels: Vec::new(), types });
        let p = index.map_or(Label::BOT, |index| self.store_mut().variable(index));
        let mut data = DataType { labels, parameters, private_to: None, ..source.clone() };
        for field in data.variants.iter_mut().flat_map(|variant| &mut variant.fields) {
            field.ty = self.within(field.span, || self.field_type(*field, origin, templates, p));
        }
        (source.labels.len()..data.labels.len()).for_each(|_| self.scope.borrow_mut().pop());

        let variances = source.labels.iter().zip(&table.properties(origin).labels);
        Declaration {
            data,
            index,
            covariant: variances.filter(|(_, it)| it.covariant).map(|(&name, _)| name).collect(),
        }
    }

    /// `⟦A⟧p` for a shared field `A^⊥`, and `⟦τ⟧p` for any other. `templates` stand for any type parameters.
    fn field_type(&self, field: Field, origin: Data, templates: Arguments, p: Label) -> Type {
        let calculus = self.source.program().calculus;
        let ty = self.store_mut().instance(calculus, field.ty, origin, templates);
        if !self.is_shared(field) {
            return self.ty(ty, p);
        }
        let shape = self.store().shape_of(calculus, ty);
        R::without_label(self, self.ty(shape, p))
    }

    /// Whether a field of the source has no label of its own.
    pub(super) fn is_shared(&self, field: Field) -> bool {
        R::IS_OUT_OF_FG && self.store().is_shared(field.ty)
    }
}
