//! Gives each binder a name that captures nothing.
//!
//! A user's name is kept unless its binder would hide another that is still needed. A generated binder gets its hint,
//! with a number if that is in scope, and never a name that a user wrote.

use std::borrow::Cow;
use std::cell::OnceCell;

use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Binder, Event, Node, Primitive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::binders::rest_after;
use super::definitions::{Definitions, defined_by};
use crate::is_name;

pub(super) struct Names<'p> {
    program: &'p Program,
    /// For each binder that does not keep its name, an index into `fresh`.
    renamed: Vec<Option<u32>>,
    fresh: Vec<String>,
    /// In a file of definitions, a name for each group of functions, by its first.
    groups: FxHashMap<Binder, String>,
    lambda_free: OnceCell<bool>,
}

/// The names `stem`, `stem1`, `stem2`, … that are free to use.
struct Family {
    stem: String,
    members: Vec<u32>,
    next_number: usize,
    in_scope: usize,
}

impl<'p> Names<'p> {
    pub fn new(program: &'p Program) -> Self {
        let steps = Definitions::of(program).map(|all| all.steps).unwrap_or_default();
        let definitions: Vec<Vec<Binder>> = steps.into_iter().map(|step| defined_by(program, step)).collect();
        let (displaced, kept) = displaced(program, &definitions.concat());
        // No fresh name has a quote that its stem lacks.
        let is_free = |name: &String| program.store.find_symbol(name).is_none();
        let group_names = (1..).map(|number| format!("group{number}'")).filter(is_free);
        let groups =
            definitions.iter().filter(|group| group.len() > 1).map(|group| group[0]).zip(group_names).collect();
        let mut names = Self {
            program,
            renamed: vec![None; displaced.len()],
            fresh: Vec::new(),
            groups,
            lambda_free: OnceCell::new(),
        };
        if !displaced.contains(&true) {
            return names;
        }
        let (mut families, mut by_stem, mut by_hint) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
        events(program).for_each(|event| {
            let (Event::Bind(binder) | Event::Unbind(binder)) = event else { return };
            if !displaced[binder.index()] {
                return;
            }
            let index = *by_hint.entry(program.terms.binder(binder).name).or_insert_with(|| {
                *by_stem.entry(stem(program.name(binder))).or_insert_with_key(|stem| {
                    families.push(Family { stem: stem.clone(), members: Vec::new(), next_number: 0, in_scope: 0 });
                    families.len() - 1
                })
            });
            match event {
                Event::Bind(_) => names.renamed[binder.index()] = Some(names.take(&mut families[index], &kept)),
                _ => families[index].in_scope -= 1,
            }
        });
        names
    }

    /// The first name of the family that is not in scope.
    fn take(&mut self, family: &mut Family, kept: &FxHashSet<Symbol>) -> u32 {
        while family.members.len() <= family.in_scope {
            let name = if family.next_number == 0 {
                family.stem.clone()
            } else {
                format!("{}{}", family.stem, family.next_number)
            };
            family.next_number += 1;
            if is_name(&name)
                && name != "main"
                && !self.program.store.find_symbol(&name).is_some_and(|symbol| kept.contains(&symbol))
            {
                family.members.push(self.fresh.len() as u32);
                self.fresh.push(name);
            }
        }
        family.in_scope += 1;
        family.members[family.in_scope - 1]
    }

    pub fn none_starts_with_lambda(&self) -> bool {
        let mut all = (0..self.renamed.len()).map(Binder::from_index);
        *self.lambda_free.get_or_init(|| all.all(|binder| !self.of(binder).starts_with('λ')))
    }

    pub fn of_group(&self, first: Binder) -> &str {
        &self.groups[&first]
    }

    pub fn of(&self, binder: Binder) -> &str {
        self.renamed[binder.index()].map_or_else(|| self.program.name(binder), |index| &self.fresh[index as usize])
    }
}

/// Which binders need another name, and the names of the others. The `definitions` of a file must all differ.
fn displaced(program: &Program, definitions: &[Binder]) -> (Vec<bool>, FxHashSet<Symbol>) {
    let (terms, symbols) = (&program.terms, program.store.symbol_count());
    let (mut displaced, mut hides) = (vec![false; terms.binder_count()], vec![None; terms.binder_count()]);
    let (mut visible, mut valid) = (vec![None::<Binder>; symbols], vec![None; symbols]);
    let mut kept = FxHashSet::default();
    let inputs: FxHashSet<Binder> = program.inputs.iter().map(|input| input.binder).collect();
    // The names of exports and releases are seen from outside, so they come first.
    let mut exported: FxHashSet<Binder> = program.exports.iter().flatten().map(|export| export.binder).collect();
    exported.extend(releases(program));
    let mut defined: FxHashSet<Symbol> =
        [Symbol::WILDCARD].into_iter().chain(program.store.find_symbol("main")).collect();
    defined.extend(inputs.iter().map(|&input| terms.binder(input).name));
    let (first, others): (Vec<Binder>, Vec<Binder>) = definitions.iter().partition(|binder| exported.contains(binder));
    for binder in first.into_iter().chain(others) {
        displaced[binder.index()] = !defined.insert(terms.binder(binder).name);
    }
    let mut special = special_words(program);
    special.extend(program.effects.channels.iter().map(|channel| channel.name));
    special.iter().for_each(|word| valid[word.index()] = Some(false));
    kept.extend(special);
    // The binders of one pattern or group come with no term between them, and must all differ.
    let (mut terms_seen, mut bound_after) = (0_u32, vec![0; terms.binder_count()]);
    events(program).for_each(|event| {
        terms_seen += u32::from(matches!(event, Event::Node(_)));
        let (Event::Bind(binder) | Event::Unbind(binder) | Event::Use(binder)) = event else { return };
        let info = terms.binder(binder);
        let (innermost, valid) = (&mut visible[info.name.index()], &mut valid[info.name.index()]);
        match event {
            Event::Use(_) if info.name == Symbol::WILDCARD => displaced[binder.index()] = true,
            _ if info.name == Symbol::WILDCARD || displaced[binder.index()] => {}
            Event::Bind(_) => {
                let own = if inputs.contains(&binder) {
                    innermost.is_none()
                } else {
                    !info.generated || exported.contains(&binder)
                };
                let is_repeated = innermost.is_some_and(|other| bound_after[other.index()] == terms_seen);
                bound_after[binder.index()] = terms_seen;
                if own && !is_repeated && *valid.get_or_insert_with(|| is_name(program.name(binder))) {
                    hides[binder.index()] = innermost.replace(binder);
                    kept.insert(info.name);
                } else {
                    displaced[binder.index()] = true;
                }
            }
            Event::Unbind(_) => *innermost = hides[binder.index()],
            _ => {
                while let Some(inner) = innermost.filter(|&inner| inner != binder) {
                    displaced[inner.index()] = true;
                    *innermost = hides[inner.index()];
                }
            }
        }
    });
    (displaced, kept)
}

fn releases(Program { terms, effects, body, .. }: &Program) -> impl Iterator<Item = Binder> {
    let steps = std::iter::successors(Some(*body), |&step| rest_after(terms[step]));
    let named = |step| {
        let Node::Let { binder, value, .. } = terms[step] else { return None };
        matches!(terms[value], Node::Release { .. }).then_some(binder)
    };
    steps.filter_map(named).take(effects.releases.len())
}

/// The words that are not reserved, and that a variable may not be called because the program needs them.
fn special_words(program: &Program) -> Vec<Symbol> {
    let needed = |word: &str, needs: fn(&Node) -> bool| {
        program.store.find_symbol(word).filter(|_| program.terms.nodes().iter().any(needs))
    };
    let assert = needed("assert", |node| matches!(node, Node::Primitive { op: Primitive::Assert, .. }));
    let and = needed("and", |node| matches!(node, Node::LetRec { group, .. } if group.len() > 1));
    assert.into_iter().chain(and).collect()
}

/// A hint made fit to start a name. It ends in no digit, so that no two families share a name.
fn stem(hint: &str) -> String {
    let mended = || -> String {
        let usable = hint.chars().map(|character| if character.is_alphanumeric() { character } else { '_' });
        usable.flat_map(char::to_lowercase).collect()
    };
    let hint = if is_name(hint) { Cow::Borrowed(hint) } else { Cow::Owned(mended()) };
    let stem = hint.trim_end_matches(|character: char| character.is_ascii_digit());
    if stem != "_" && is_name(&format!("{stem}1")) { stem.to_owned() } else { "x".to_owned() }
}

/// Each scope's start and end, and each variable, in the order of the text.
fn events(program: &Program) -> impl Iterator<Item = Event> {
    program.inputs.iter().map(|input| Event::Bind(input.binder)).chain(program.terms.events(program.body))
}
