//! What an observer sees of a value.

use std::collections::BTreeSet;

use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Label, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Keep, Operands, Term, Terms};
use crate::types::{Form, Types};

const MOST_OBSERVERS: usize = 256;

/// Which way to err where no projection is exactly what the observer sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bias {
    /// For what is assumed to be the same in two runs.
    Less,
    /// For what must be shown to be the same.
    More,
}

/// Whether an observer sees some, and all, of the places that a projection is there to keep.
#[derive(Clone, Copy)]
struct Sight {
    some: bool,
    all: bool,
}

#[derive(Clone)]
pub(crate) struct Observer {
    label: Element,
    sees_all: FxHashMap<(Type, Bias), bool>,
    views: FxHashMap<(Term, Type, Bias), Term>,
}

impl Observer {
    pub(crate) fn new(label: Element) -> Self {
        Self { label, sees_all: FxHashMap::default(), views: FxHashMap::default() }
    }

    pub(crate) fn sees_label(&self, types: &Types<'_>, label: Label, bias: Bias) -> bool {
        types.element(label).map_or(bias == Bias::More, |label| types.store.lattice().leq(&label, &self.label))
    }

    /// Whether it sees the outermost constructor of a value of `ty`.
    pub(crate) fn sees(&self, types: &mut Types<'_>, ty: Type, bias: Bias) -> bool {
        let label = types.unlabel(ty).0;
        self.sees_label(types, label, bias)
    }

    pub(crate) fn sees_all(&mut self, types: &mut Types<'_>, ty: Type, bias: Bias) -> bool {
        if let Some(&known) = self.sees_all.get(&(ty, bias)) {
            return known;
        }
        let all = types.parts(ty).into_iter().all(|part| self.sees(types, part, bias));
        self.sees_all.insert((ty, bias), all);
        all
    }

    /// Whether it sees a function, a computation, a cell or an array in a value of `ty`.
    pub(crate) fn sees_more_than_data(&self, types: &mut Types<'_>, ty: Type) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match types.form(ty) {
                _ if !seen.insert(ty) || !self.sees(types, ty, Bias::More) => {}
                Form::Base(_) => {}
                Form::Variants(_, variants) => pending.extend(variants.iter().flatten()),
                Form::Ref(_) | Form::Array(_) | Form::Code | Form::Unknown => return true,
            }
        }
        false
    }

    /// Whether it sees, inside a value of `ty`, another with the very same labels. If not, what it sees has a bounded size
    /// as far as this type goes.
    pub(crate) fn sees_recursion(&self, types: &mut Types<'_>, ty: Type, bias: Bias) -> bool {
        let (own, mut pending, mut seen) = (types.unlabel(ty).1, vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let Form::Variants(_, variants) = types.form(ty) else { continue };
            for &field in variants.iter().flatten().filter(|&&field| seen.insert(field)) {
                match self.sees(types, field, bias) {
                    true if types.unlabel(field).1 == own => return true,
                    true => pending.push(field),
                    false => {}
                }
            }
        }
        false
    }

    /// `value` with a blank for each part that is hidden or is not data.
    pub(crate) fn view(&mut self, types: &mut Types<'_>, terms: &mut Terms, value: Term, ty: Type, bias: Bias) -> Term {
        if let Some(&view) = self.views.get(&(value, ty, bias)) {
            return view;
        }
        let view = match types.form(ty) {
            _ if !self.sees(types, ty, bias) => Term::ZERO,
            Form::Ref(_) | Form::Array(_) | Form::Code | Form::Unknown => Term::ZERO,
            Form::Base(_) => value,
            Form::Variants(..) if self.sees_all(types, ty, bias) && types.is_data(ty) => value,
            Form::Variants(..) if self.sees_recursion(types, ty, bias) => {
                let visible = self.projections(types, terms, ty, bias);
                let parts: Operands = visible.into_iter().map(|keep| terms.project(keep, value)).collect();
                terms.tuple(&parts)
            }
            Form::Variants(family, variants) => terms.by_cases(family, value, |terms, variant, fields| {
                let typed = fields.iter().zip(&variants[variant.index as usize]);
                let views: Operands =
                    typed.map(|(&field, &ty)| deep(|| self.view(types, terms, field, ty, bias))).collect();
                terms.build(variant, &views)
            }),
        };
        self.views.insert((value, ty, bias), view);
        view
    }

    fn projections(&mut self, types: &mut Types<'_>, terms: &mut Terms, ty: Type, bias: Bias) -> Vec<Keep> {
        let mut projections = types.projections(terms, ty);
        projections.retain(|&keep| {
            let sight = self.sight(types, terms, ty, keep, bias);
            if bias == Bias::More { sight.some } else { sight.all }
        });
        projections
    }

    fn sight(&mut self, types: &mut Types<'_>, terms: &Terms, ty: Type, keep: Keep, bias: Bias) -> Sight {
        let mut sight = Sight { some: false, all: true };
        let (mut pending, mut seen) = (vec![(ty, keep)], FxHashSet::default());
        while let Some((ty, keep)) = pending.pop() {
            match (keep, types.form(ty)) {
                _ if keep == Keep::Nothing || !seen.insert((ty, keep)) => {}
                _ if !self.sees(types, ty, bias) => sight.all = false,
                (Keep::Inner(projection), Form::Variants(_, variants)) => {
                    let keeps = terms.rule(projection).fields.iter().flatten();
                    sight.some |= keeps.clone().all(|keep| matches!(keep, Keep::Nothing | Keep::Likewise));
                    let keeps = keeps.map(|&own| if own == Keep::Likewise { keep } else { own });
                    pending.extend(variants.iter().flatten().copied().zip(keeps));
                }
                _ => {
                    sight = Sight { some: true, all: sight.all && self.sees_all(types, ty, bias) && types.is_data(ty) }
                }
            }
        }
        sight
    }
}

/// The observers that matter, unless they are too many.
///
/// Whoever sees a leak sees two runs part at one place: in a part of the result or of an event's value, or in which of two
/// events comes next. So does the observer at exactly that place's label, who sees no more of the inputs.
pub(crate) fn observers(program: &Program, types: &mut Types<'_>, result: Type) -> Option<BTreeSet<Element>> {
    let (effects, lattice) = (&program.effects, program.store.lattice());
    let mut pending = vec![types.policy(result)];
    pending.extend(effects.channels.iter().map(|channel| (Label::BOT, channel.ty)));
    pending.extend(effects.releases.iter().map(|release| (types.store.authority(release.kind), release.result.ty)));
    let events = effects.channels.iter().chain(effects.releases.iter().map(|release| &release.result));
    let outer: BTreeSet<Label> = events.map(|event| types.unlabel(event.ty).0).collect();
    let outer: BTreeSet<Element> = outer.into_iter().map(|label| types.element(label)).collect::<Option<_>>()?;
    let mut found: BTreeSet<Element> = outer.iter().flat_map(|a| outer.iter().map(|b| lattice.join(a, b))).collect();
    let mut seen = FxHashSet::default();
    while let Some((around, ty)) = pending.pop() {
        let own = types.unlabel(ty).0;
        let label = types.store.join(around, own);
        match types.form(ty) {
            _ if found.len() > MOST_OBSERVERS => return None,
            _ if !seen.insert((label, ty)) => {}
            Form::Base(Base::Unit) => {}
            Form::Variants(_, variants) => {
                found.extend(Some(types.element(label)?).filter(|_| variants.len() > 1));
                pending.extend(variants.iter().flatten().map(|&field| (label, field)));
            }
            Form::Base(_) | Form::Ref(_) | Form::Array(_) | Form::Code | Form::Unknown => {
                _ = found.insert(types.element(label)?)
            }
        }
    }
    Some(found)
}
