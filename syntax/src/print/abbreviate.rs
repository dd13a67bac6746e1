//! Names for the long types that a made program repeats.

use flowgrain_kernel::Span;
use flowgrain_kernel::program::{Alias, Program};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Store, Symbol, Type, TypeNode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::{is_only_a_name, named_type};
use super::data_names::written_types;
use super::{TypePrinter, Vocabulary};

/// A type of up to this many bytes is easier to read than to look up.
const LONGEST_UNNAMED: usize = 48;

/// Whether somebody wrote this alias. Those that [`abbreviate`] adds have no span.
pub fn is_written(alias: &Alias) -> bool {
    alias.span != Span::default()
}

/// Drops the aliases that `program` does not use, and adds `t1`, `t2`, … for long types that it writes twice or more.
///
/// An alias has no parameters, so a type with a free label variable gets none. The program's types must be well formed
/// under no hypothesis, as those of a translation are.
pub fn abbreviate(program: &mut Program) {
    let mut written: FxHashMap<Type, Vec<Alias>> = FxHashMap::default();
    for alias in program.aliases.iter().filter(|alias| is_written(alias)) {
        written.entry(named_type(&program.store, program.calculus, alias.ty)).or_default().push(*alias);
    }
    let taken: FxHashSet<Symbol> = written
        .values()
        .flatten()
        .map(|alias| alias.name)
        .chain(program.store.data().types().iter().map(|declared| declared.name))
        .collect();
    let Census { order, counts, .. } = Census::of(program, &written);

    let Program { store, calculus, aliases, .. } = program;
    let (mut earlier, mut number) = (Vocabulary::of_aliases(store, *calculus, &[]), 0);
    aliases.clear();
    for ty in order {
        let first = aliases.len();
        if let Some(own) = written.get(&ty) {
            aliases.extend(own);
        } else if counts[&ty] > 1 && !is_only_a_name(store, ty) && is_long(store, &earlier, ty) {
            let name = loop {
                number += 1;
                let name = store.symbol(&format!("t{number}"));
                if !taken.contains(&name) {
                    break name;
                }
            };
            let ty = if calculus.is_monadic() { ty } else { store.labeled(Label::BOT, ty) };
            aliases.push(Alias { name, ty, span: Span::default() });
        }
        aliases[first..].iter().for_each(|alias| earlier.aliases.add(store, *calculus, alias));
    }
}

fn is_long(store: &Store, vocabulary: &Vocabulary, ty: Type) -> bool {
    let mut text = String::new();
    let printer = TypePrinter::new(store, vocabulary.calculus, &mut text, LONGEST_UNNAMED);
    printer.readable(vocabulary, Span::default()).ty(ty).is_err()
}

/// Which types a program would write more than once, if each that can have a name had one.
struct Census<'p> {
    program: &'p Program,
    written: &'p FxHashMap<Type, Vec<Alias>>,
    /// Counts stop at 2.
    counts: FxHashMap<Type, u8>,
    /// The types that can have a name, each after its parts.
    order: Vec<Type>,
}

impl<'p> Census<'p> {
    fn of(program: &'p Program, written: &'p FxHashMap<Type, Vec<Alias>>) -> Self {
        let mut census = Self { program, written, counts: FxHashMap::default(), order: Vec::new() };
        written_types(program).into_iter().for_each(|ty| census.count(ty));
        census
    }

    fn count(&mut self, ty: Type) {
        let count = self.counts.entry(ty).or_default();
        if *count == 2 {
            return;
        }
        *count += 1;
        let (is_first, can_be_named) = (*count == 1, self.can_be_named(ty));
        if is_first || !can_be_named {
            let store = &self.program.store;
            // `ref l t` writes `t`, and not its cell `Labeled l t`.
            let mut holder = store.ty(ty);
            if let (TypeNode::Ref(cell) | TypeNode::Array(cell), true) = (holder, self.program.calculus.is_monadic()) {
                holder = store.ty(cell);
            }
            store.children(holder).for_each(|child| deep(|| self.count(child)));
        }
        self.order.extend((is_first && can_be_named).then_some(ty));
    }

    /// In FG we name what is under a label, so that the name serves under any other.
    fn can_be_named(&self, ty: Type) -> bool {
        let (store, summary) = (&self.program.store, self.program.store.summary(ty));
        let is_closed = !summary.has_variables() && summary.binders_needed == 0 && !summary.has_parameter;
        self.written.contains_key(&ty) || is_closed && store.shape_of(self.program.calculus, ty) == ty
    }
}
