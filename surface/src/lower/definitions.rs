//! A copy of each polymorphic definition for each type that it is used at.
//!
//! A definition is used only by what follows it. So a chain is lowered from its end, and when a definition's turn comes
//! all its uses have asked for their copies.

use flowgrain_kernel::Span;
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive, Recursive};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ground::Assignment;
use super::state::Lowering;

/// The built-in whose length may stop the run. Each use has its own copy, so that the stop is at that use.
const BLAMES_ITS_CALLER: &str = "Array.init";

type Binders = SmallVec<[Binder; 1]>;

/// What tells the copies of a definition apart.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Instance {
    assignment: Assignment,
    caller: Option<Span>,
}

/// A polymorphic `let` or `let rec`, and the copies that have been asked for.
pub(super) struct Template {
    definition: Expr,
    /// Its binders, in the order of their handles.
    binders: Binders,
    /// Each copy, with what it has for `binders`.
    copies: Vec<(Instance, Binders)>,
    numbers: FxHashMap<Instance, usize>,
}

impl Lowering<'_> {
    /// A chain of `let`, `let rec` and `bind`, in a loop since it may be very long.
    pub fn chain(&mut self, mut expr: Expr) -> Expr {
        let mut definitions = SmallVec::<[_; 4]>::new();
        while let Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. } = self.source[expr] {
            definitions.push((expr, self.open(expr)));
            expr = body;
        }
        let mut body = self.term(expr);
        for (definition, is_template) in definitions.into_iter().rev() {
            body = match self.templates.pop_if(|_| is_template) {
                Some(template) => self.copies(template, body),
                None => self.definition(definition, body),
            };
        }
        body
    }

    /// Brings the binders of `definition` into scope. Returns whether it is polymorphic, and so now the last template.
    fn open(&mut self, definition: Expr) -> bool {
        let mut binders = Binders::new();
        if let Node::LetRec { group, .. } = self.source[definition] {
            binders.extend(self.source.group(group).iter().map(|function| function.binder));
        } else if let Node::Let { binder, .. } | Node::Bind { binder, .. } = self.source[definition] {
            binders.push(binder);
        }
        if !binders.iter().any(|binder| self.facts.polymorphic.contains(binder)) {
            binders.into_iter().for_each(|binder| _ = self.target.rename(binder));
            return false;
        }
        binders.sort_unstable();
        let (number, exported) = (self.templates.len(), self.exported_assignment(&binders));
        self.template_of.extend(binders.iter().map(|&binder| (binder, number)));
        self.templates.push(Template { definition, binders, copies: Vec::new(), numbers: FxHashMap::default() });
        // Asked for first, the copy that is exported keeps the binders' handles.
        if let Some(assignment) = exported {
            self.ask(number, Instance { assignment, caller: None });
        }
        true
    }

    /// The number of the copy of a template for `instance`.
    fn ask(&mut self, template: usize, instance: Instance) -> usize {
        if let Some(&number) = self.templates[template].numbers.get(&instance) {
            return number;
        }
        let binders: Binders =
            self.templates[template].binders.clone().into_iter().map(|own| self.target.rename(own)).collect();
        self.grounds.work += binders.len();
        let Template { copies, numbers, .. } = &mut self.templates[template];
        numbers.insert(instance.clone(), copies.len());
        copies.push((instance, binders));
        copies.len() - 1
    }

    /// A use of `binder`. Inside a copy, the functions of its own `let rec` are those of that copy.
    pub fn variable(&mut self, expr: Expr, binder: Binder) -> Expr {
        let (span, facts) = (self.source.span(expr), self.facts);
        let Some(&template) = self.template_of.get(&binder) else {
            return self.target.var(self.target.renamed(binder), span);
        };
        let variables = facts.instances.get(&expr).into_iter().flatten();
        let assignment: Assignment = variables.map(|&(generic, shape)| (generic, self.ground(shape))).collect();
        if let Some(constant) = self.in_place(template, &assignment) {
            self.target.terms.set_span(constant, span);
            return constant;
        }
        let caller = (self.store.text(self.source.binder(binder).name) == BLAMES_ITS_CALLER).then_some(span);
        let number = self.ask(template, Instance { assignment, caller });
        let Template { binders, copies, .. } = &self.templates[template];
        let copy = binders.binary_search(&binder).map_or(binder, |position| copies[number].1[position]);
        self.target.var(copy, span)
    }

    /// The value of a constant that is to be written at each use. A variable has one label at each place of its type, and
    /// subtyping cannot change those under a cell or a function.
    fn in_place(&mut self, template: usize, assignment: &Assignment) -> Option<Expr> {
        let Node::Let { binder, value, .. } = self.source[self.templates[template].definition] else { return None };
        self.facts.constants.get(&binder)?;
        self.under(assignment, |this| {
            let shape = this.ground(this.facts.binders[binder.index()]);
            (!this.is_covariant(shape)).then(|| this.term(value))
        })
    }

    /// The copies of `template` around `body`. One that nothing uses is still checked, once.
    fn copies(&mut self, mut template: Template, mut body: Expr) -> Expr {
        template.binders.iter().for_each(|binder| _ = self.template_of.remove(binder));
        if template.copies.is_empty() {
            template
                .copies
                .push((Instance::default(), template.binders.iter().map(|&own| self.target.rename(own)).collect()));
        }
        for (Instance { assignment, caller }, binders) in template.copies.into_iter().rev() {
            template.binders.iter().zip(binders).for_each(|(&own, copy)| self.target.rename_to(own, copy));
            let first = self.target.terms.nodes().len();
            body = self.under(&assignment, |this| this.definition(template.definition, body));
            caller.into_iter().for_each(|caller| self.blame(first, caller));
        }
        body
    }

    /// Gives the span `caller` to each new array from the node `first` on.
    fn blame(&mut self, first: usize, caller: Span) {
        for expr in (first..self.target.terms.nodes().len()).map(Expr::from_index) {
            if matches!(self.target.terms[expr], Node::Primitive { op: Primitive::ArrayMake, .. }) {
                self.target.terms.set_span(expr, caller);
            }
        }
    }

    /// One `let`, `let rec` or `bind`, whose binders are renamed already, around the lowered `body`.
    fn definition(&mut self, definition: Expr, body: Expr) -> Expr {
        let (source, span) = (self.source, self.source.span(definition));
        let node = if let Node::Let { binder, value, .. } = source[definition] {
            Node::Let { binder: self.target.renamed(binder), value: self.term(value), body }
        } else if let Node::Bind { binder, value, .. } = source[definition] {
            Node::Bind { binder: self.target.renamed(binder), value: self.term(value), body }
        } else {
            let Node::LetRec { group, .. } = source[definition] else { return body };
            let functions: SmallVec<[_; 1]> = source.group(group).iter().map(|&own| self.recursive(own)).collect();
            Node::LetRec { group: self.target.terms.add_group(&functions), body }
        };
        self.target.terms.add(node, span)
    }

    fn recursive(&mut self, Recursive { binder, ty, value }: Recursive) -> Recursive {
        let (copy, shape) = (self.target.renamed(binder), self.ground(self.shaped.function(binder)));
        self.target.functions.push((copy, shape));
        Recursive { binder: copy, ty: self.without_variables(ty), value: self.term(value) }
    }
}
