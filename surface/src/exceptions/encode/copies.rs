//! A copy of each generalised function for each different thing that its uses add to the sets in its type.
//!
//! As with types, a definition is used only by what follows it, so its copies are made after that.

use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::{Binder, Expr, Node, Recursive};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Encoder, Style};
use crate::exceptions::graph::{Exceptions, Scope, Set};
use crate::exceptions::types::Marked;
use crate::roles::Role;

type Binders = SmallVec<[Binder; 1]>;

/// The sets that a use makes larger than the definition alone does, with their values.
type Given = Vec<(Set, Exceptions)>;

pub(super) struct Template {
    definition: Expr,
    /// Its binders, in the order of their handles.
    binders: Binders,
    /// Each copy, with what it has for `binders`.
    copies: Vec<(Given, Binders)>,
    numbers: FxHashMap<Given, usize>,
}

impl Encoder<'_> {
    /// Brings a generalised definition into scope. Until its copies are made, its sets are what it alone makes them.
    pub(super) fn open(&mut self, definition: Expr, scope: Scope) {
        self.analysis.graph.solve(scope, &[]);
        let mut binders = Binders::new();
        if let Node::LetRec { group, .. } = self.source[definition] {
            binders.extend(self.source.group(group).iter().map(|function| function.binder));
        } else if let Node::Let { binder, .. } = self.source[definition] {
            binders.push(binder);
        }
        binders.sort_unstable();
        let is_exported = binders.iter().any(|binder| self.exported.contains(binder));
        self.templates
            .insert(scope, Template { definition, binders, copies: Vec::new(), numbers: FxHashMap::default() });
        // Asked for first, the copy that is exported keeps the binders' handles.
        if is_exported {
            self.ask(scope, Given::new());
        }
    }

    /// The template of `scope`, with the binders of its copy for `given`.
    fn ask(&mut self, scope: Scope, given: Given) -> Option<(&Binders, &Binders)> {
        let Template { binders, copies, numbers, .. } = self.templates.get_mut(&scope)?;
        let number = *numbers.entry(given).or_insert_with_key(|given| {
            self.analysis.graph.spend(binders.len());
            copies.push((given.clone(), binders.iter().map(|&own| self.target.rename(own)).collect()));
            copies.len() - 1
        });
        Some((binders, &copies[number].1))
    }

    /// A use of `binder`. Inside a copy, the functions of its own `let rec` are those of that copy.
    pub(super) fn variable(&mut self, expr: Expr, binder: Binder) -> Expr {
        let span = self.source.span(expr);
        let Some(found) = self.analysis.uses.get(&expr) else {
            return self.target.var(self.target.renamed(binder), span);
        };
        let (scope, own, parameters, graph) = (found.scope, found.ty, found.parameters, &self.analysis.graph);
        let larger = found.instance.pairs().filter(|&(port, copy)| graph.value(copy) != graph.value(port));
        let given: Given = larger.map(|(port, copy)| (port, graph.value(copy).clone())).collect();
        let copy =
            self.ask(scope, given).and_then(|(binders, copies)| Some(copies[binders.binary_search(&binder).ok()?]));
        let function = self.target.var(copy.unwrap_or(binder), span);
        let [mut inner, mut wanted] = [own, self.ty(expr)];
        for _ in 0..parameters {
            if self.style_of(inner) != self.style_of(wanted) {
                return self.widened(function, Style::Direct, [own, self.ty(expr)], parameters, span);
            }
            [inner, wanted] = [inner, wanted].map(|ty| self.analysis.types.result(&self.shaped.shapes, ty));
        }
        function
    }

    /// `fun x … -> inl (function x …)`: a function of the type `own` as one of the type `wanted`, which has more sums
    /// after its first `parameters`. `function` is given in `style`, and raises nothing.
    fn widened(
        &mut self,
        mut function: Expr,
        style: Style,
        [own, wanted]: [Marked; 2],
        parameters: usize,
        span: Span,
    ) -> Expr {
        if style == Style::Sum {
            function = self.unwrapped(function, own);
        }
        let (types, shapes) = (&self.analysis.types, &self.shaped.shapes);
        let (parameter, results) = (types.part(shapes, own, 0), [own, wanted].map(|ty| types.result(shapes, ty)));
        let (parameter, shape) = (self.generated("x", span), self.shape(parameter));
        let argument = self.target.var(parameter, span);
        let call = self.target.terms.add(Node::App(function, argument), span);
        let body = match self.style_of(own) {
            style if parameters > 1 => {
                let rest = deep(|| self.widened(call, style, results, parameters - 1, span));
                self.injected(rest, self.style_of(wanted))
            }
            Style::Direct => self.injected(call, self.style_of(wanted)),
            Style::Sum => call,
        };
        let widened = self.target.function(&[(parameter, shape)], body, span);
        self.shaped.roles.insert(widened, Role::Return);
        widened
    }

    /// The copies of the definition with this `scope` around `body`. One that nothing uses is still checked, once.
    pub(super) fn copies(&mut self, scope: Scope, mut body: Expr) -> Expr {
        if self.templates.get(&scope).is_some_and(|template| template.copies.is_empty()) {
            self.ask(scope, Given::new());
        }
        let Some(template) = self.templates.remove(&scope) else { return body };
        for (given, binders) in template.copies.into_iter().rev() {
            self.analysis.graph.solve(scope, &given);
            let outer = std::mem::take(&mut self.known);
            for (&own, copy) in template.binders.iter().zip(binders) {
                self.target.rename_to(own, copy);
                self.note_variable(own, copy);
            }
            body = self.definition(template.definition, body);
            self.known = outer;
        }
        body
    }

    /// One `let` or `let rec`, whose binders are renamed already, around `body`.
    fn definition(&mut self, definition: Expr, body: Expr) -> Expr {
        let source = self.source;
        let node = if let Node::Let { binder, value, .. } = source[definition] {
            Node::Let { binder: self.target.renamed(binder), value: self.value(value), body }
        } else {
            let Node::LetRec { group, .. } = source[definition] else { return body };
            let functions: SmallVec<[_; 1]> = source.group(group).iter().map(|&own| self.recursive(own)).collect();
            Node::LetRec { group: self.target.terms.add_group(&functions), body }
        };
        self.target.terms.add(node, source.span(definition))
    }

    fn recursive(&mut self, Recursive { binder, ty, value }: Recursive) -> Recursive {
        let (copy, marked) = (self.target.renamed(binder), self.analysis.binders[binder.index()]);
        let shape = self.shape(marked);
        self.target.functions.push((copy, shape));
        Recursive { binder: copy, ty: self.written(ty, marked), value: self.value(value) }
    }
}
