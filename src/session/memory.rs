//! What is kept of the entries that have run, and what a new entry needs of that.
//!
//! Each entry has a program and a run of its own, since it may need new copies of earlier functions. Data and cells go from
//! one run to the next as an [`Image`]. A closure cannot, so the step that made it is made again in silence, and so are the
//! later steps that may have written to what it reaches. Runs are deterministic, so that gives the same state. Nothing is
//! restored for an entry that does not use it.

use std::collections::BTreeSet;
use std::sync::Arc;

use flowgrain_kernel::term::Binder;
use flowgrain_runtime::Word;
use rustc_hash::{FxHashMap, FxHashSet};

use super::chain::{Chain, Key};
use super::image::{Copier, Image};

#[derive(Clone, Default)]
pub(super) struct Memory {
    /// Every step that has been made.
    done: FxHashSet<Key>,
    /// The steps whose values are data without cells.
    constants: FxHashMap<Key, Arc<Image>>,
    regions: Vec<Region>,
}

/// Steps whose values may share cells. Its state is what comes of making the `replayed` steps after restoring the images.
#[derive(Clone, Default)]
struct Region {
    images: Vec<Arc<Image>>,
    replayed: Vec<Key>,
}

/// What a run does, by positions in its chain.
#[derive(Default)]
pub(super) struct Plan {
    pub(super) images: Vec<Arc<Image>>,
    pub(super) evaluated: BTreeSet<usize>,
    /// The steps of the new entry.
    pub(super) new: BTreeSet<usize>,
    /// The link of each step.
    pub(super) links: FxHashMap<Key, usize>,
    regions: BTreeSet<usize>,
}

impl Region {
    fn keys(&self) -> impl Iterator<Item = &Key> {
        self.images.iter().flat_map(|image| &image.values).map(|(key, _)| key).chain(&self.replayed)
    }
}

impl Memory {
    /// The plan that makes each new step, and gives the `shown` variables their values.
    pub(super) fn plan(&self, chain: &Chain<'_>, shown: &[Binder]) -> Plan {
        let steps = chain.links.iter().zip(0..).filter_map(|(link, at)| Some((link.step.as_ref()?.1.clone(), at)));
        let mut plan = Plan { links: steps.collect(), ..Plan::default() };
        plan.new = plan.links.iter().filter(|(key, _)| !self.done.contains(key)).map(|(_, &at)| at).collect();
        let homes = self.regions.iter().zip(0..).flat_map(|(region, at)| region.keys().map(move |key| (key, at)));
        let (homes, mut constants): (FxHashMap<_, _>, _) = (homes.collect(), BTreeSet::new());

        let mut wanted: Vec<usize> = shown.iter().filter_map(|&binder| chain.position(binder)).collect();
        let mut to_evaluate = Vec::from_iter(plan.new.iter().copied());
        loop {
            while let Some(link) = wanted.pop() {
                let key = chain.links[link].step.as_ref().map(|(_, key)| key);
                if let Some(image) = key.and_then(|key| self.constants.get(key)) {
                    plan.images.extend(constants.insert(link).then(|| image.clone()));
                } else if let Some(&home) = key.and_then(|key| homes.get(key)) {
                    if plan.regions.insert(home) {
                        let Region { images, replayed } = &self.regions[home];
                        plan.images.extend_from_slice(images);
                        to_evaluate.extend(replayed.iter().filter_map(|key| plan.links.get(key)));
                    }
                } else {
                    to_evaluate.push(link);
                }
            }
            let Some(link) = to_evaluate.pop() else { return plan };
            if plan.evaluated.insert(link) {
                wanted.extend(chain.uses(link));
            }
        }
    }

    /// The steps whose values [`Self::after`] needs.
    pub(super) fn watched<'c>(&self, chain: &'c Chain<'_>, plan: &Plan) -> Vec<&'c (Binder, Key)> {
        let earlier = plan.regions.iter().flat_map(|&region| self.regions[region].keys());
        let earlier = earlier.filter(|key| !self.constants.contains_key(key)).filter_map(|key| plan.links.get(key));
        let steps = earlier.chain(&plan.new).filter_map(|&link| chain.links[link].step.as_ref());
        steps.filter(|(binder, _)| chain.is_named(*binder)).collect()
    }

    /// The memory once `plan` has run, and has left the watched steps with these values.
    pub(super) fn after(
        &self,
        chain: &Chain<'_>,
        plan: &Plan,
        mut values: Vec<(Key, Word)>,
        copier: &mut Copier<'_>,
    ) -> Self {
        let mut next = self.clone();
        let new = plan.new.iter().filter_map(|&link| chain.links[link].step.as_ref()).map(|(_, key)| key);
        next.done.extend(new.clone().cloned());
        values.retain(|value @ (key, _)| {
            let image = (!self.done.contains(key)).then(|| copier.image(std::slice::from_ref(value))).flatten();
            let Some(constant) = image.filter(|image| image.cells.is_empty()) else { return true };
            next.constants.insert(key.clone(), Arc::new(constant));
            false
        });
        let may_write = plan.evaluated.iter().any(|&link| chain.has_write(link));
        let lasting: FxHashSet<&Key> = values.iter().map(|(key, _)| key).collect();
        let replayed: Vec<Key> = new.filter(|key| may_write || lasting.contains(key)).cloned().collect();
        if values.is_empty() || replayed.is_empty() {
            return next;
        }
        let mut merged = Region { images: Vec::new(), replayed };
        for &region in plan.regions.iter().rev() {
            let Region { images, replayed } = next.regions.swap_remove(region);
            merged.images.extend(images);
            merged.replayed.extend(replayed);
        }
        // A broken trace is told with the events so far, and only a replay gives the machine those.
        let has_trace = values.iter().any(|(key, _)| key.is_generated());
        let image = if has_trace { None } else { copier.image(&values) };
        let saved = image.map(|image| Region { images: vec![Arc::new(image)], replayed: Vec::new() });
        next.regions.push(saved.unwrap_or(merged));
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::Texts;
    use crate::session::{Host, Session};
    use crate::{Calculus, Limits, Source};

    /// How many earlier steps the last entry makes again.
    fn replayed(entries: &[&str]) -> usize {
        let (mut session, mut replayed) = (Session::new(Calculus::Fg, &Limits::default()), 0);
        for entry in entries {
            let accepted = session.check_to_run(&Source::new("entry", *entry), &Texts::new()).unwrap();
            let (chain, shown) = (Chain::of(&accepted.checked), accepted.own().map(|(binding, _)| binding.binder));
            let plan = session.memory.plan(&chain, &shown.collect::<Vec<_>>());
            replayed = plan.evaluated.difference(&plan.new).filter(|&&link| chain.links[link].step.is_some()).count();
            assert!(
                session.run(accepted, &Host { output: &|_, _| {}, interrupt: &Arc::default() }).unwrap().is_continue()
            );
        }
        replayed
    }

    #[test]
    fn data_and_cells_are_not_worked_out_again() {
        assert_eq!(replayed(&["def n = List.sum [1, 2]", "def m = Map.add n n Map.empty", "Map.find n m"]), 0);
        assert_eq!(replayed(&["def c = new 0", "def a = Array.make 2 c", "a.(0) := new 1; c := 2", "!(a.(1))"]), 0);
    }

    #[test]
    fn a_closure_is_made_again_only_for_an_entry_that_reaches_it() {
        let counter = "def next = let n = new 0 in fun () -> n := !n + 1; !n";
        assert_eq!(replayed(&[counter, "next ()", "next ()"]), 2);
        assert_eq!(replayed(&[counter, "def c = new 0", "def first = next ()", "first + !c"]), 0);
    }
}
