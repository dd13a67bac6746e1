//! The names that are in scope, and what each name stands for.

use std::cell::OnceCell;

use flowgrain_kernel::Span;
use rustc_hash::FxHashMap;

use super::{Declaration, Id, Index, Mention, Owners, Sort, Space};
use crate::tree::{Phrase, Rule, Tree};
use crate::words::normalised;

pub(super) struct Resolver<'r> {
    pub index: &'r mut Index,
    module: usize,
    /// For each space, the local declarations of each name, innermost last.
    locals: [FxHashMap<String, Vec<Id>>; 7],
    /// The local declarations in scope but for type variables, innermost last.
    pub bound: Vec<Id>,
    /// A type variable lasts to the end of the outermost definition.
    type_variables: Vec<Id>,
    definition: Option<Span>,
    /// The declaration that is being read, if it is one. Its types have no variables but its parameters.
    pub declaration: Option<Rule>,
    /// The fields and the constructors of all files, by name.
    members: FxHashMap<String, Vec<Id>>,
    types: FxHashMap<Span, Id>,
    owners: (OnceCell<Owners>, &'r dyn Fn() -> Owners),
}

pub(super) fn all(index: &mut Index, trees: &[Tree<'_>], owners: &dyn Fn() -> Owners) {
    let (mut members, mut types) = (FxHashMap::<String, Vec<Id>>::default(), FxHashMap::default());
    for (id, declaration) in index.declarations.iter().enumerate() {
        if let Some(parent) = declaration.parent.filter(|_| !declaration.is_built_in) {
            members.entry(declaration.name.clone()).or_default().push(id);
            types.insert(index[parent].span, parent);
        }
    }
    let (locals, bound, type_variables, definition, declaration) = Default::default();
    let owners = (OnceCell::new(), owners);
    let mut resolver =
        Resolver { index, module: 0, locals, bound, type_variables, definition, declaration, members, types, owners };
    for (module, tree) in trees.iter().enumerate() {
        resolver.module = module;
        resolver.run(tree.roots(), tree.span().end());
    }
}

impl Resolver<'_> {
    /// Declares a local name, which is not in scope yet.
    pub(super) fn local(&mut self, whole: Phrase<'_>, name: Phrase<'_>, sort: Sort) -> Id {
        self.index.add(Declaration::by(whole, name, sort))
    }

    /// Brings it into scope from `start` on.
    pub(super) fn open(&mut self, id: Id, start: u32) {
        let declaration = &mut self.index.declarations[id];
        declaration.scope = Some(Span::new(start, u32::MAX));
        self.locals[declaration.sort.space() as usize].entry(declaration.name.clone()).or_default().push(id);
        if declaration.sort == Sort::TypeVariable { &mut self.type_variables } else { &mut self.bound }.push(id);
    }

    pub(super) fn bind(&mut self, whole: Phrase<'_>, name: Phrase<'_>, sort: Sort) {
        let id = self.local(whole, name, sort);
        self.open(id, whole.span().end());
    }

    fn close(&mut self, id: Id, end: u32) {
        let declaration = &mut self.index.declarations[id];
        declaration.scope = declaration.scope.map(|scope| Span::new(scope.start().min(end), end));
        self.locals[declaration.sort.space() as usize].get_mut(&declaration.name).and_then(Vec::pop);
    }

    /// Ends the scopes of all but the first `kept` names at `end`.
    pub(super) fn unbind(&mut self, kept: usize, end: u32) {
        self.bound.split_off(kept.min(self.bound.len())).into_iter().for_each(|id| self.close(id, end));
    }

    /// Runs `inside`, whose names are in scope to the end of `whole`.
    pub(super) fn scoped(&mut self, whole: Span, inside: impl FnOnce(&mut Self)) {
        let kept = self.bound.len();
        inside(self);
        self.unbind(kept, whole.end());
    }

    pub(super) fn with_type_variables(&mut self, whole: Span, inside: impl FnOnce(&mut Self)) {
        if self.definition.is_some() {
            return inside(self);
        }
        let kept = self.type_variables.len();
        self.definition = Some(whole);
        inside(self);
        self.definition = None;
        self.type_variables.split_off(kept).into_iter().for_each(|id| self.close(id, whole.end()));
    }

    pub(super) fn lookup(&self, space: Space, name: &str) -> Option<Id> {
        let (name, index) = (normalised(name), &*self.index);
        let local = self.locals[space as usize].get(&*name).and_then(|all| all.last().copied());
        let built_in = || index.modules[index.plain].get(space, &name).filter(|&id| index[id].is_exported);
        local
            .or_else(|| index.modules[self.module].get(space, &name))
            .or_else(built_in)
            .filter(|_| !matches!(&*name, "" | "_"))
    }

    pub(super) fn mention(&mut self, space: Space, name: Phrase<'_>) -> Option<Id> {
        let meaning = self.lookup(space, name.text());
        self.index.mentions.push(Mention::new(name.span(), space, meaning));
        meaning
    }

    /// A name that may have a module's before it, and a type after it.
    pub(super) fn path(&mut self, space: Space, written: Phrase<'_>) {
        let mut parts = written.parts();
        let (prefix, Some(name)) = (parts.eat(Rule::module_name), parts.next()) else { return };
        let mut mention = Mention::new(name.span(), space, self.lookup(space, name.text()));
        if let Some(prefix) = prefix {
            (mention.owner, mention.has_prefix) = (self.mention(Space::Module, prefix), true);
            let module = mention.owner.and_then(|owner| self.index[owner].module);
            mention.meaning = module.and_then(|module| self.index.modules[module].get(space, &normalised(name.text())));
        } else if self.declaration == Some(Rule::input) && self.index.root > 0 {
            // The default of an input names a constructor of any file without a prefix.
            let owner = self.owner(|owners| owners.by_start.get(&name.span().start()));
            mention.meaning = self.member(name, owner).filter(|_| owner.is_some()).or(mention.meaning);
        }
        self.index.mentions.push(mention);
        parts.for_each(|part| self.visit(part));
    }

    fn owner(&self, find: impl FnOnce(&Owners) -> Option<&Span>) -> Option<Id> {
        self.types.get(find(self.owners.0.get_or_init(self.owners.1))?).copied()
    }

    /// The field or constructor of `owner` with this name, or else the last one declared.
    fn member(&self, name: Phrase<'_>, owner: Option<Id>) -> Option<Id> {
        let all = self.members.get(&*normalised(name.text()))?;
        all.iter().copied().find(|&member| self.index[member].parent == owner).or(all.last().copied())
    }

    /// A field in the braces of `holder`, or after the dot that `holder` starts with.
    pub(super) fn field(&mut self, name: Phrase<'_>, holder: Phrase<'_>, is_pun: bool) {
        let braces = (holder.rule != Rule::access).then(|| holder.span());
        let is_settled = self.members.get(&*normalised(name.text())).is_some_and(|all| all.len() == 1);
        let owner = match braces {
            _ if is_settled => None,
            Some(braces) => self.owner(|owners| owners.by_start.get(&braces.start())),
            None => self.owner(|owners| owners.by_end.get(&holder.span().end())),
        };
        let mention = Mention::new(name.span(), Space::Field, self.member(name, owner));
        self.index.mentions.push(Mention { owner, is_pun, braces, ..mention });
    }

    pub(super) fn type_name(&mut self, name: Phrase<'_>) {
        let is_letter = name.text().chars().count() == 1 && !name.is("_");
        if is_letter && self.declaration.is_none() && self.lookup(Space::Type, name.text()).is_none() {
            return self.bind(name, name, Sort::TypeVariable);
        }
        self.mention(Space::Type, name);
    }
}
