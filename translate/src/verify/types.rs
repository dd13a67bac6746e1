//! The types of the parts of a program's values, as far as their shapes go.

use std::borrow::Cow;

use flowgrain_kernel::Calculus;
use flowgrain_kernel::effects::Effects;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Constructor, Store, Type, TypeNode};
use flowgrain_runtime::{Tag, Tags};

/// The type of what is in a cell that the result does not lead to.
pub(super) const UNKNOWN: Type = Type::HOLE;

pub(super) struct Types<'p> {
    /// Copied only if the type of a field has to be made.
    pub(super) store: Cow<'p, Store>,
    pub(super) calculus: Calculus,
    pub(super) effects: &'p Effects,
    /// Whether an outer label is that of an FG type, and so says nothing of the shape.
    has_fg_labels: bool,
    tags: Tags,
}

impl<'p> Types<'p> {
    /// `is_translation` is false for a source, and for a program that is compared with itself.
    pub(super) fn new(program: &'p Program, is_translation: bool) -> Self {
        let (store, calculus, effects) = (&program.store, program.calculus, &program.effects);
        let has_fg_labels = is_translation || !calculus.is_monadic();
        Self { store: Cow::Borrowed(store), calculus, effects, has_fg_labels, tags: Tags::of(store) }
    }

    /// A type's constructor, under FG's label.
    pub(super) fn shape(&self, ty: Type) -> TypeNode {
        self.store.ty(self.store.as_labeled(ty).filter(|_| self.has_fg_labels).map_or(ty, |(_, shape)| shape))
    }

    pub(super) fn part(&self, ty: Type, position: usize) -> Type {
        self.store.children(self.shape(ty)).nth(position).unwrap_or(UNKNOWN)
    }

    /// The constructor at `index` in the declared type `ty`.
    pub(super) fn tag(&self, ty: Type, index: u32) -> Option<Tag> {
        let TypeNode::Data(data, _) = self.shape(ty) else { return None };
        self.tags.get(Constructor { data, index })
    }

    /// The type of a field of a value of type `ty`.
    pub(super) fn field(&mut self, ty: Type, constructor: Constructor, position: usize) -> Type {
        let field = self.store.data().variant(constructor).and_then(|variant| variant.fields.get(position));
        let Some(field) = field.map(|field| field.ty) else { return UNKNOWN };
        if !self.store.summary(field).has_parameter {
            field
        } else if let TypeNode::Data(data, arguments) = self.shape(ty)
            && data == constructor.data
        {
            self.store.to_mut().instance(self.calculus, field, data, arguments)
        } else {
            UNKNOWN
        }
    }

    /// Whether a field of a translation's declared type has a label of its own.
    pub(super) fn is_labelled(&self, constructor: Constructor, position: usize) -> bool {
        let field = self.store.data()[constructor].fields[position];
        matches!(self.store.ty(field.ty), TypeNode::Labeled(..) | TypeNode::Parameter(_))
    }

    pub(super) fn name(&self, constructor: Constructor) -> &str {
        stem(self.store.text(self.store.data()[constructor].name))
    }
}

/// The name of a type or constructor without a module's prefix, and without the number that tells copies apart.
pub(super) fn stem(name: &str) -> &str {
    let mut name = name.rsplit('.').next().unwrap_or(name);
    while let Some((start, number)) = name.rsplit_once('_')
        && number.parse::<u32>().is_ok()
    {
        name = start;
    }
    name
}
