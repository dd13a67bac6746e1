//! The names of constructors and fields, which a value takes along when it leaves its program.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use flowgrain_kernel::store::{Constructor, Data, DataType, Field, Store, TypeNode};

/// What a value needs of its type's declaration.
struct Declared {
    data: Data,
    name: Arc<str>,
    is_record: bool,
    is_opaque: bool,
    has_parameters: bool,
    variants: Vec<Variant>,
}

struct Variant {
    name: Box<str>,
    fields: Vec<Box<str>>,
    /// The positions of the fields that hold the declared type itself, perhaps under labels and in lists.
    recursive: Vec<usize>,
}

/// The constructor of a value, or its record type. Tags of two programs are equal if their names and positions are.
#[derive(Clone)]
pub struct Tag {
    declared: Arc<Declared>,
    index: u32,
}

/// The tags of one program.
#[derive(Clone, Default)]
pub struct Tags(Arc<[Arc<Declared>]>);

impl Tags {
    pub fn of(store: &Store) -> Self {
        let types = store.data().types().iter().enumerate();
        Self(types.map(|(index, declared)| Arc::new(Declared::new(store, Data::from_index(index), declared))).collect())
    }

    /// The tag of `constructor`, if the program declares it.
    pub fn get(&self, Constructor { data, index }: Constructor) -> Option<Tag> {
        let declared = self.0.get(data.index()).filter(|declared| (index as usize) < declared.variants.len())?;
        Some(Tag { declared: declared.clone(), index })
    }
}

impl Declared {
    fn new(store: &Store, data: Data, declared: &DataType) -> Self {
        let holds_itself = |field: &Field| {
            let mut node = store.ty(field.ty);
            while let TypeNode::Labeled(_, inner) | TypeNode::List(inner) = node {
                node = store.ty(inner);
            }
            matches!(node, TypeNode::Data(own, _) if own == data)
        };
        let variants = declared.variants.iter().map(|variant| Variant {
            name: unqualified(store.text(variant.name)).into(),
            fields: variant.fields.iter().map(|field| store.text(field.name).into()).collect(),
            recursive: (0..variant.fields.len()).filter(|&position| holds_itself(&variant.fields[position])).collect(),
        });
        Self {
            data,
            name: unqualified(store.text(declared.name)).into(),
            is_record: declared.is_record,
            is_opaque: declared.is_opaque,
            has_parameters: !declared.parameters.is_empty(),
            variants: variants.collect(),
        }
    }
}

/// `name` without a module's prefix.
fn unqualified(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, own)| own)
}

impl Tag {
    pub fn constructor(&self) -> Constructor {
        Constructor { data: self.declared.data, index: self.index }
    }

    /// The constructor's name, or a record type's.
    pub fn name(&self) -> &str {
        &self.variant().name
    }

    pub fn is_record(&self) -> bool {
        self.declared.is_record
    }

    /// The names of a record's fields, in the order declared.
    pub fn field_names(&self) -> impl Iterator<Item = &str> {
        self.variant().fields.iter().map(|name| &**name)
    }

    /// The name of its type, if the values of that type do not show their parts.
    pub(crate) fn opaque_name(&self) -> Option<Arc<str>> {
        self.declared.is_opaque.then(|| self.declared.name.rsplit('.').next().unwrap_or_default().into())
    }

    /// The constructors of its type that have no fields, in the order declared.
    pub(super) fn constants(&self) -> impl Iterator<Item = Self> {
        let bare = (0..).zip(&self.declared.variants).filter(|(_, variant)| variant.fields.is_empty());
        bare.map(|(index, _)| Self { declared: self.declared.clone(), index })
    }

    /// Whether the nearest values of this declared type within the field at `position` have the same type arguments.
    pub(super) fn may_be_replaced_from(&self, position: usize) -> bool {
        !self.declared.has_parameters || self.variant().recursive.contains(&position)
    }

    fn variant(&self) -> &Variant {
        &self.declared.variants[self.index as usize]
    }
}

impl PartialEq for Tag {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && self.name() == other.name()
    }
}

impl Eq for Tag {}

impl Hash for Tag {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Tags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|declared| &declared.name)).finish()
    }
}
