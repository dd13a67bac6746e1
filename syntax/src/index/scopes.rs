//! The names that could be written in place of one in the root file.

use rustc_hash::FxHashSet;

use super::{Id, Index, Mention, Sort, Space};

impl Index {
    /// The declarations of `space` that are visible at `mention`, nearest first, without those that are hidden.
    pub fn visible(&self, mention: &Mention, space: Space) -> Vec<Id> {
        let all = |module: usize| {
            let mut own: Vec<Id> = self.modules[module].0[space as usize].values().copied().collect();
            own.sort_unstable();
            own.into_iter()
        };
        let exported = |module| all(module).filter(|&id| self[id].is_exported);
        if space == Space::Field {
            return self.fields_for(mention);
        }
        if mention.has_prefix {
            return mention.owner.and_then(|owner| self[owner].module).into_iter().flat_map(exported).collect();
        }
        let holds = |&id: &Id| self[id].scope.is_some_and(|scope| scope.to(mention.span) == scope);
        let mut found: Vec<Id> =
            (0..self.declarations.len()).filter(|&id| self[id].sort.space() == space).filter(holds).collect();
        found.sort_by_key(|&id| std::cmp::Reverse(self[id].scope.map(|scope| scope.start())));
        found.extend(all(self.root).chain(exported(self.plain)));
        let mut seen = FxHashSet::from_iter(["", "_"]);
        found.retain(|&id| seen.insert(&self[id].name));
        found
    }

    /// The fields of its record if that is known, or else of each record that has the other fields in its braces.
    fn fields_for(&self, mention: &Mention) -> Vec<Id> {
        let beside = mention.braces.map_or(&[][..], |braces| self.mentions_in(braces));
        let beside = beside.iter().filter(|other| other.braces == mention.braces && other.span != mention.span);
        let written: FxHashSet<&str> = beside.filter_map(|other| Some(&*self[other.meaning?].name)).collect();
        let root_end = self.texts.first().map_or(0, |(_, root)| root.text().len() as u32);
        let is_visible = |&id: &Id| self[id].is_exported || self[id].span.end() <= root_end;
        let fields: Vec<Id> =
            (0..self.declarations.len()).filter(|&id| self[id].sort == Sort::Field).filter(is_visible).collect();
        let fits = |record: &&[Id]| match mention.owner {
            Some(owner) => self[record[0]].parent == Some(owner),
            None => record.iter().filter(|&&id| written.contains(&*self[id].name)).count() == written.len(),
        };
        let mut seen = written.clone();
        let records = fields.chunk_by(|&a, &b| self[a].parent == self[b].parent).rev().filter(fits);
        records.flatten().copied().filter(|&id| !self[id].name.is_empty() && seen.insert(&self[id].name)).collect()
    }
}
