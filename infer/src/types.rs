//! Types whose shapes are settled and whose labels may hold unknowns.

use std::rc::Rc;

use flowgrain_kernel::store::{self, Base, Data, Symbol};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::label::{Labels, OpenLabel, Traits};

flowgrain_kernel::handle! {
    /// A type whose labels may hold unknowns.
    pub OpenType
}

impl OpenType {
    /// Stands for a type that an error has been reported about. It fits anything.
    pub const ERROR: Self = Self(0);

    pub const fn base(base: Base) -> Self {
        Self(1 + base as u32)
    }

    /// FG's `b^⊥`.
    pub const fn public(base: Base) -> Self {
        Self(5 + base as u32)
    }
}

flowgrain_kernel::handle! {
    /// A conjunction of constraints, each a lower and an upper label.
    pub Conjunction
}

flowgrain_kernel::handle! {
    /// A generalised function.
    pub SchemeId
}

flowgrain_kernel::handle! {
    /// What a declared type is applied to.
    pub OpenArguments
}

/// What an [`OpenArguments`] stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Applied {
    pub labels: SmallVec<[OpenLabel; 2]>,
    pub types: SmallVec<[OpenType; 2]>,
}

/// As the store's types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Error,
    Base(Base),
    Pair(OpenType, OpenType),
    Sum(OpenType, OpenType),
    List(OpenType),
    Ref(OpenType),
    Array(OpenType),
    Data(Data, OpenArguments),
    Fun {
        param: OpenType,
        latent: OpenLabel,
        result: OpenType,
    },
    /// One that `captures` is only to be written: the variable `hint` is still free inside it, and means its own.
    Forall {
        hint: Symbol,
        captures: bool,
        latent: OpenLabel,
        body: OpenType,
    },
    Constrained {
        constraints: Conjunction,
        latent: OpenLabel,
        body: OpenType,
    },
    Labeled(OpenLabel, OpenType),
    Monad {
        from: OpenLabel,
        to: OpenLabel,
        value: OpenType,
    },
}

pub struct Types {
    entries: Vec<(Form, Traits)>,
    conjunctions: Vec<Rc<[(OpenLabel, OpenLabel)]>>,
    applied: Vec<Applied>,
    arguments: FxHashMap<Applied, OpenArguments>,
    /// Large types are interned, so that one that doubles stays small.
    large: FxHashMap<Form, OpenType>,
}

impl Types {
    pub fn new() -> Self {
        let bases = [Base::Unit, Base::Int, Base::Bool, Base::String];
        let public = bases.map(|base| Form::Labeled(OpenLabel::BOT, OpenType::base(base)));
        let fixed = [Form::Error].into_iter().chain(bases.map(Form::Base)).chain(public);
        Self {
            entries: fixed.map(|form| (form, Traits::LEAF)).collect(),
            conjunctions: Vec::new(),
            applied: Vec::new(),
            arguments: FxHashMap::default(),
            large: FxHashMap::default(),
        }
    }

    pub fn reserve(&mut self, more: usize) {
        self.entries.reserve(more);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn form(&self, ty: OpenType) -> Form {
        self.entries[ty.index()].0
    }

    #[inline]
    pub fn traits(&self, ty: OpenType) -> Traits {
        self.entries[ty.index()].1
    }

    /// The type of this form. It is interned if it is large, or if it `is_shared`.
    pub fn make(&mut self, form: Form, labels: &Labels, is_shared: bool) -> OpenType {
        let (of, label) = (|ty| self.traits(ty), |label| labels.traits(label));
        let quantifier = Traits { has_quantifier: true, ..Traits::default() };
        let all_of = |constraints| {
            self.conjuncts(constraints).iter().fold(quantifier, |all, &(a, b)| all.and(label(a)).and(label(b)))
        };
        let inside = match form {
            Form::Error => return OpenType::ERROR,
            Form::Base(base) => return OpenType::base(base),
            Form::Pair(a, b) | Form::Sum(a, b) => of(a).and(of(b)),
            Form::List(a) | Form::Ref(a) | Form::Array(a) => of(a),
            Form::Data(_, arguments) => {
                let Applied { labels, types } = &self.applied[arguments.index()];
                labels
                    .iter()
                    .map(|&own| label(own))
                    .chain(types.iter().map(|&ty| of(ty)))
                    .fold(Traits::default(), Traits::and)
            }
            Form::Fun { param, latent, result } => of(param).and(label(latent)).and(of(result)),
            Form::Forall { latent, body, .. } => {
                let inside = label(latent).and(of(body)).and(quantifier);
                Traits { binders_needed: inside.binders_needed.saturating_sub(1), ..inside }
            }
            Form::Constrained { constraints, latent, body } => all_of(constraints).and(label(latent)).and(of(body)),
            Form::Labeled(own, inner) => label(own).and(of(inner)),
            Form::Monad { from, to, value } => label(from).and(label(to)).and(of(value)),
        };
        let (traits, next) = (inside.and(Traits::LEAF), OpenType::from_index(self.len()));
        let ty = if traits.is_large() || is_shared { *self.large.entry(form).or_insert(next) } else { next };
        if ty == next {
            self.entries.push((form, traits));
        }
        ty
    }

    pub fn arguments(&mut self, applied: Applied) -> OpenArguments {
        *self.arguments.entry(applied).or_insert_with_key(|applied| {
            self.applied.push(applied.clone());
            OpenArguments::from_index(self.applied.len() - 1)
        })
    }

    /// As [`Self::arguments`], for what may well be the same as `old`.
    pub fn changed_arguments(&mut self, old: OpenArguments, applied: Applied) -> OpenArguments {
        if self.applied[old.index()] == applied { old } else { self.arguments(applied) }
    }

    pub fn applied(&self, arguments: OpenArguments) -> Applied {
        let Applied { labels, types } = &self.applied[arguments.index()];
        Applied { labels: SmallVec::from_slice(labels), types: SmallVec::from_slice(types) }
    }

    pub fn conjunction(&mut self, conjuncts: Vec<(OpenLabel, OpenLabel)>) -> Conjunction {
        self.conjunctions.push(conjuncts.into());
        Conjunction::from_index(self.conjunctions.len() - 1)
    }

    pub fn conjuncts(&self, conjunction: Conjunction) -> Rc<[(OpenLabel, OpenLabel)]> {
        self.conjunctions[conjunction.index()].clone()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variance {
    Covariant,
    Contravariant,
    Invariant,
}

impl Variance {
    /// The variance of an argument of a declared type that has this one.
    pub fn then(self, inner: store::Variance) -> Self {
        match (inner.covariant, inner.contravariant) {
            (true, true) => Self::Invariant,
            (false, true) => self.flipped(),
            (_, false) => self,
        }
    }

    pub fn flipped(self) -> Self {
        match self {
            Self::Covariant => Self::Contravariant,
            Self::Contravariant => Self::Covariant,
            Self::Invariant => self,
        }
    }
}

/// Which atoms a rewriting is about.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// Unknowns and parameters with this index or a later one.
    From(u32),
    /// The variable of the `forall` just outside.
    Opened,
    /// Known labels with variables.
    Variables,
}

impl Change {
    pub fn touches(self, traits: Traits, depth: u32) -> bool {
        match self {
            Self::From(first) => traits.newest >= first,
            Self::Opened => traits.binders_needed > depth,
            Self::Variables => traits.has_variables,
        }
    }
}
