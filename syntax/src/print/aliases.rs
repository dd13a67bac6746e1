//! Which alias to print for a type. Lowering has expanded every alias, so they are found again by their types.

use flowgrain_kernel::program::{Alias, Program};
use flowgrain_kernel::store::{DataType, Label, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Event, Node};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashMap;

use super::data_names::signatures;
use crate::words::normalised;

/// A type with two aliases is spelt out up to this many nodes, since either name might be the wrong one.
const MOST_SPELT_OUT: u32 = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Aliases {
    /// The alias to print wherever a type occurs. `None` if it has aliases, and is better spelt out.
    by_type: FxHashMap<Type, Option<Symbol>>,
    by_name: FxHashMap<Symbol, Type>,
    /// The alias that the annotation of a variable, a field or the output starts with, for each span that has that type.
    written: FxHashMap<Span, Symbol>,
}

/// The type that an alias of `ty` names. In FG that leaves out a bottom label, so that it also serves in `name^H`.
pub(super) fn named_type(store: &Store, calculus: Calculus, ty: Type) -> Type {
    match store.as_labeled(ty) {
        Some((Label::BOT, shape)) if !calculus.is_monadic() => shape,
        _ => ty,
    }
}

/// Whether `ty` is a declared type without arguments.
pub(super) fn is_only_a_name(store: &Store, ty: Type) -> bool {
    let TypeNode::Data(_, arguments) = store.ty(ty) else { return false };
    store.arguments(arguments).labels.is_empty() && store.arguments(arguments).types.is_empty()
}

impl Aliases {
    /// Whether an explicit program can declare `alias` after those added so far.
    pub fn can_add(&self, store: &Store, alias: &Alias) -> bool {
        let summary = store.summary(alias.ty);
        let is_new_name = alias.name != Symbol::WILDCARD && !self.has(alias.name);
        is_new_name && !summary.has_hole && !summary.has_error && !summary.has_parameter
    }

    pub fn add(&mut self, store: &Store, calculus: Calculus, alias: &Alias) {
        if !self.can_add(store, alias) {
            return;
        }
        let ty = named_type(store, calculus, alias.ty);
        self.by_name.insert(alias.name, ty);
        // After `type cents = int`, not every `int` is money.
        let is_base = matches!(store.ty(ty), TypeNode::Base(_)) || is_only_a_name(store, ty);
        let is_large = store.summary(ty).size > MOST_SPELT_OUT;
        let chosen = self.by_type.entry(ty).and_modify(|first| *first = first.filter(|_| is_large));
        chosen.or_insert((!is_base).then_some(alias.name));
    }

    /// Notes which alias each annotation in `text` is written with, for the types that do not tell by themselves.
    pub fn read_annotations(&mut self, program: &Program, text: &str) {
        if self.by_type.values().all(Option::is_some) {
            return;
        }
        let alias_at = |rest: &str| {
            let word = rest.trim_start().split(|c: char| !(c.is_alphanumeric() || "_'".contains(c))).next()?;
            program.store.find_symbol(&normalised(word)).filter(|name| self.by_name.contains_key(name))
        };
        let terms = &program.terms;
        let of_binder = |binder| {
            let span = terms.binder(binder).span;
            Some((span, alias_at(text.get(span.end() as usize..)?.trim_start().strip_prefix(':')?)?))
        };
        let fields = program.store.data().types().iter().flat_map(DataType::fields).map(|field| field.span);
        let written =
            fields.chain(program.output.map(|output| output.span)).chain(signatures(program).map(|(_, span)| span));
        self.written.extend(written.filter_map(|span| Some((span, alias_at(text.get(span.start() as usize..)?)?))));
        self.written.extend(program.inputs.iter().filter_map(|input| of_binder(input.binder)));
        self.written.extend(terms.events(program.body).filter_map(|event| match event {
            Event::Bind(binder) => of_binder(binder),
            Event::Node(expr) => {
                let Node::Var(binder) = terms[expr] else { return None };
                Some((terms.span(expr), of_binder(binder)?.1))
            }
            Event::Unbind(_) | Event::Use(_) => None,
        }));
    }

    /// Takes over what `other` has read of the aliases that both know.
    pub fn copy_annotations(&mut self, other: &Self) {
        self.written =
            other.written.iter().filter(|(_, name)| self.has(**name)).map(|(&span, &name)| (span, name)).collect();
    }

    pub fn has(&self, name: Symbol) -> bool {
        self.by_name.contains_key(&name)
    }

    pub fn of(&self, ty: Type) -> Option<Symbol> {
        *self.by_type.get(&ty)?
    }

    /// The alias that the type at `span` was written with, and the type that it names.
    pub fn written_at(&self, span: Span) -> Option<(Symbol, Type)> {
        self.written.get(&span).map(|&name| (name, self.by_name[&name]))
    }
}
