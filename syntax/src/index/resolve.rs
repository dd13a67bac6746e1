//! Walks each file with the names that are in scope, and notes what each name stands for.

use std::cell::OnceCell;

use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use rustc_hash::FxHashMap;

use super::declare::has_parameters;
use super::{Declaration, Id, Index, Mention, Owners, Sort, Space};
use crate::tree::{Phrase, Phrases, Rule, Tree};
use crate::words::normalised;

struct Resolver<'r> {
    index: &'r mut Index,
    module: usize,
    /// For each space, the local declarations of each name, innermost last.
    locals: [FxHashMap<String, Vec<Id>>; 7],
    /// The local declarations in scope but for type variables, innermost last.
    bound: Vec<Id>,
    /// A type variable lasts to the end of the outermost definition.
    type_variables: Vec<Id>,
    definition: Option<Span>,
    /// The declaration that is being read, if it is one. Its types have no variables but its parameters.
    declaration: Option<Rule>,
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

/// In a flat run, what an `else` or a `;` may end.
enum Pending {
    Then,
    /// A body that reaches to the right, and how many names were bound before it.
    Body(usize),
}

impl Resolver<'_> {
    /// Declares a local name, which is not in scope yet.
    fn local(&mut self, whole: Phrase<'_>, name: Phrase<'_>, sort: Sort) -> Id {
        self.index.add(Declaration::by(whole, name, sort))
    }

    /// Brings it into scope from `start` on.
    fn open(&mut self, id: Id, start: u32) {
        let declaration = &mut self.index.declarations[id];
        declaration.scope = Some(Span::new(start, u32::MAX));
        self.locals[declaration.sort.space() as usize].entry(declaration.name.clone()).or_default().push(id);
        if declaration.sort == Sort::TypeVariable { &mut self.type_variables } else { &mut self.bound }.push(id);
    }

    fn bind(&mut self, whole: Phrase<'_>, name: Phrase<'_>, sort: Sort) {
        let id = self.local(whole, name, sort);
        self.open(id, whole.span().end());
    }

    fn close(&mut self, id: Id, end: u32) {
        let declaration = &mut self.index.declarations[id];
        declaration.scope = declaration.scope.map(|scope| Span::new(scope.start().min(end), end));
        self.locals[declaration.sort.space() as usize].get_mut(&declaration.name).and_then(Vec::pop);
    }

    /// Ends the scopes of all but the first `kept` names at `end`.
    fn unbind(&mut self, kept: usize, end: u32) {
        self.bound.split_off(kept.min(self.bound.len())).into_iter().for_each(|id| self.close(id, end));
    }

    /// Runs `inside`, whose names are in scope to the end of `whole`.
    fn scoped(&mut self, whole: Span, inside: impl FnOnce(&mut Self)) {
        let kept = self.bound.len();
        inside(self);
        self.unbind(kept, whole.end());
    }

    fn with_type_variables(&mut self, whole: Span, inside: impl FnOnce(&mut Self)) {
        if self.definition.is_some() {
            return inside(self);
        }
        let kept = self.type_variables.len();
        self.definition = Some(whole);
        inside(self);
        self.definition = None;
        self.type_variables.split_off(kept).into_iter().for_each(|id| self.close(id, whole.end()));
    }

    fn lookup(&self, space: Space, name: &str) -> Option<Id> {
        let (name, index) = (normalised(name), &*self.index);
        let local = self.locals[space as usize].get(&*name).and_then(|all| all.last().copied());
        let built_in = || index.modules[index.plain].get(space, &name).filter(|&id| index[id].is_exported);
        local
            .or_else(|| index.modules[self.module].get(space, &name))
            .or_else(built_in)
            .filter(|_| !matches!(&*name, "" | "_"))
    }

    fn mention(&mut self, space: Space, name: Phrase<'_>) -> Option<Id> {
        let meaning = self.lookup(space, name.text());
        self.index.mentions.push(Mention::new(name.span(), space, meaning));
        meaning
    }

    /// A name that may have a module's before it, and a type after it.
    fn path(&mut self, space: Space, written: Phrase<'_>) {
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
    fn field(&mut self, name: Phrase<'_>, holder: Phrase<'_>, is_pun: bool) {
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

    fn type_name(&mut self, name: Phrase<'_>) {
        let is_letter = name.text().chars().count() == 1 && !name.is("_");
        if is_letter && self.declaration.is_none() && self.lookup(Space::Type, name.text()).is_none() {
            return self.bind(name, name, Sort::TypeVariable);
        }
        self.mention(Space::Type, name);
    }

    fn visit(&mut self, phrase: Phrase<'_>) {
        let (span, first) = (phrase.span(), phrase.parts().next());
        match (phrase.rule, first) {
            (Rule::name | Rule::event_name, _) => _ = self.mention(Space::Value, phrase),
            (Rule::label_variable, _) => _ = self.mention(Space::LabelVariable, phrase),
            (Rule::label_name, _) => {
                let is_declaration =
                    self.lookup(Space::Label, phrase.text()).is_some_and(|id| self.index[id].span == span);
                _ = (!is_declaration).then(|| self.mention(Space::Label, phrase));
            }
            (Rule::type_name, _) => self.type_name(phrase),
            (Rule::array_of, _) => {
                let own = self.lookup(Space::Type, "array").map(Some);
                let word = Span::new(span.start(), span.start() + "array".len() as u32);
                self.index.mentions.extend(own.map(|own| Mention::new(word, Space::Type, own)));
                phrase.parts().for_each(|part| self.visit(part));
            }
            (_, None) => {}
            (Rule::path, _) => self.path(Space::Value, phrase),
            (Rule::type_path, _) => self.path(Space::Type, phrase),
            (Rule::constructor, _) => self.path(Space::Constructor, phrase),
            (Rule::access, Some(name)) => {
                self.field(name, phrase, false);
                phrase.parts().for_each(|part| self.visit(part));
            }
            (_, Some(_)) => deep(|| self.compound(phrase)),
        }
    }

    fn compound(&mut self, phrase: Phrase<'_>) {
        let span = phrase.span();
        let part = |rule| phrase.parts().only(rule).next();
        match phrase.rule {
            Rule::expr => self.run(phrase.parts(), span.end()),
            Rule::definition | Rule::release => self.function(phrase),
            Rule::alias | Rule::data | Rule::exception | Rule::input | Rule::output => {
                self.declaration = Some(phrase.rule);
                self.with_type_variables(span, |this| {
                    this.scoped(span, |this| this.parameters(phrase.parts().filter(|it| it.rule != Rule::binder)))
                });
                self.declaration = None;
            }
            Rule::forall => phrase.parts().for_each(|part| self.parameters([part].into_iter())),
            Rule::named_parameter | Rule::refinement => {
                let kept = self.bound.len();
                part(Rule::ty).into_iter().for_each(|ty| self.visit(ty));
                let name = part(Rule::binder).map(|name| self.local(name, name, Sort::Parameter));
                name.into_iter().for_each(|id| self.open(id, span.start()));
                if let Some(predicate) = part(Rule::expr) {
                    let declaration = self.declaration.take();
                    self.visit(predicate);
                    self.declaration = declaration;
                    self.unbind(kept, span.end());
                }
            }
            Rule::record => {
                for part in phrase.parts() {
                    if let Some(name) = part.parts().eat(Rule::field_name) {
                        let is_pun = part.parts().count() == 1;
                        self.field(name, phrase, is_pun);
                        let variable = Mention::new(name.span(), Space::Value, self.lookup(Space::Value, name.text()));
                        self.index.mentions.extend(is_pun.then_some(Mention { is_pun, ..variable }));
                    }
                    self.visit(part);
                }
            }
            Rule::case | Rule::clause => {
                let kept = self.bound.len();
                for part in phrase.parts() {
                    match part.rule {
                        Rule::pattern | Rule::sum_pattern | Rule::cons_pattern => {
                            self.pattern(part, Sort::Variable, part.span().end());
                        }
                        _ => self.visit(part),
                    }
                    if part.rule == Rule::expr {
                        self.unbind(kept, part.span().end());
                    }
                }
            }
            Rule::postcondition => self.scoped(span, |this| {
                let result = Declaration::new("result", Sort::Variable, Span::default());
                let id = this.index.add(Declaration { is_built_in: true, ..result });
                this.open(id, span.start());
                phrase.parts().for_each(|part| this.visit(part));
            }),
            // A `forall` and a named parameter are in scope to the end of their type.
            _ => self.scoped(span, |this| phrase.parts().for_each(|part| this.visit(part))),
        }
    }

    /// Binds those of `parts` that are parameters, and visits the others.
    fn parameters<'t>(&mut self, parts: impl Iterator<Item = Phrase<'t>>) {
        for part in parts {
            match part.rule {
                Rule::binder => self.bind(part, part, Sort::Parameter),
                Rule::label_variable => self.bind(part, part, Sort::LabelVariable),
                Rule::type_parameter => self.bind(part, part, Sort::TypeVariable),
                Rule::typed_parameter => {
                    part.parts().for_each(|inner| self.visit(inner));
                    part.parts().only(Rule::binder).for_each(|name| self.bind(part, name, Sort::Parameter));
                }
                Rule::group_pattern | Rule::list_pattern | Rule::record_pattern => {
                    self.pattern(part, Sort::Parameter, part.span().end());
                }
                _ => self.visit(part),
            }
        }
    }

    /// What follows the name in a definition or a `let`.
    fn function(&mut self, whole: Phrase<'_>) {
        let parts = || {
            whole.parts().skip_while(|part| part.rule != Rule::binder).skip(1).take_while(|it| it.rule != Rule::also)
        };
        let value = parts().find(|part| part.rule == Rule::expr).unwrap_or(whole).span();
        self.with_type_variables(whole.span(), |this| this.scoped(value, |this| this.parameters(parts())));
    }

    /// Brings the variables of a pattern into scope from `start` on. A name is one variable on every side of a `|`.
    fn pattern(&mut self, whole: Phrase<'_>, sort: Sort, start: u32) {
        let (mut variables, mut pending) = (FxHashMap::default(), vec![(whole, whole)]);
        while let Some((part, parent)) = pending.pop() {
            let (name, is_pun) = match (part.rule, part.parts().next()) {
                (Rule::binder, _) => (Some(part), false),
                (Rule::field_pattern, Some(name)) => {
                    let is_pun = part.parts().count() == 1;
                    self.field(name, parent, is_pun);
                    (is_pun.then_some(name), is_pun)
                }
                (Rule::constructor | Rule::ty, _) => {
                    self.visit(part);
                    continue;
                }
                _ => (None, false),
            };
            if let Some(name) = name {
                match variables.get(&normalised(name.text())) {
                    Some(&id) => self.index.mentions.push(Mention::new(name.span(), Space::Value, Some(id))),
                    None => _ = variables.insert(normalised(name.text()), self.local(name, name, sort)),
                }
                self.index.mentions.last_mut().into_iter().for_each(|it| (it.is_pun, it.is_binding) = (is_pun, true));
            }
            let first = pending.len();
            pending.extend(part.parts().map(|inner| (inner, part)));
            pending[first..].reverse();
        }
        variables.into_values().for_each(|id| self.open(id, start));
    }

    fn let_in(&mut self, whole: Phrase<'_>) {
        let functions = || [whole].into_iter().chain(whole.parts().only(Rule::also));
        let is_recursive = whole.parts().eat(Rule::recursive).is_some();
        let bind_all = |this: &mut Self, start| {
            for (function, name) in functions().filter_map(|it| Some((it, it.parts().only(Rule::binder).next()?))) {
                let id =
                    this.local(function, name, if has_parameters(function) { Sort::Function } else { Sort::Variable });
                this.open(id, start);
            }
        };
        if is_recursive {
            bind_all(self, whole.span().start());
        }
        self.with_type_variables(whole.span(), |this| functions().for_each(|function| this.function(function)));
        if !is_recursive {
            bind_all(self, whole.span().end());
        }
    }

    /// A flat run of prefixes, operands and operators, which ends at `end`.
    fn run(&mut self, parts: Phrases<'_>, end: u32) {
        let (kept, mut pending) = (self.bound.len(), Vec::new());
        for part in parts {
            let body = Pending::Body(self.bound.len());
            match part.rule {
                Rule::let_in => self.let_in(part),
                Rule::function => self.parameters(part.parts()),
                Rule::let_tuple | Rule::let_pattern | Rule::bind_in => {
                    part.parts().filter(|it| matches!(it.rule, Rule::ty | Rule::expr)).for_each(|it| self.visit(it));
                    let patterns = part.parts().filter(|it| matches!(it.rule, Rule::binder | Rule::pattern));
                    patterns.for_each(|pattern| self.pattern(pattern, Sort::Variable, part.span().end()));
                }
                Rule::operator if part.is(";") => {
                    while pending.pop_if(|top| matches!(top, Pending::Then)).is_some() {}
                    continue;
                }
                // It ends everything since the nearest `then`.
                Rule::operator if part.is("else") => {
                    while let Some(Pending::Body(kept)) = pending.pop() {
                        self.unbind(kept, part.span().start());
                    }
                    continue;
                }
                _ => {
                    self.visit(part);
                    pending.extend((part.rule == Rule::if_then).then_some(Pending::Then));
                    continue;
                }
            }
            pending.push(body);
        }
        self.unbind(kept, end);
    }
}
