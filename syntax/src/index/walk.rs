//! Which names each form binds, and how far they reach.

use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use rustc_hash::FxHashMap;

use super::declare::has_parameters;
use super::resolve::Resolver;
use super::{Declaration, Mention, Sort, Space};
use crate::tree::{Phrase, Phrases, Rule};
use crate::words::normalised;

/// In a flat run, what an `else` or a `;` may end.
enum Pending {
    Then,
    /// A body that reaches to the right, and how many names were bound before it.
    Body(usize),
}

impl Resolver<'_> {
    pub(super) fn visit(&mut self, phrase: Phrase<'_>) {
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
    pub(super) fn run(&mut self, parts: Phrases<'_>, end: u32) {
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
