//! Terms. A shared one is copied at each use, so that the result is a tree.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Binder, Expr, Items, Node, Recursive, Surface};
use flowgrain_syntax::sugar;

use super::{LabelVariable, Lowering};
use crate::build::term::Head;
use crate::build::tree::Tree;
use crate::build::{self, Name};
use crate::{Calculus, Code, Primitive, Span};

type Term = Tree<Head>;

impl Lowering {
    pub(super) fn term(&mut self, term: &Term, around: Span) -> Expr {
        let span = term.span.unwrap_or(around);
        let node = deep(|| self.node(term.head(), term.parts(), span));
        self.terms.add(node, span)
    }

    /// `term`, with `names` in scope.
    pub(super) fn scoped<const N: usize>(&mut self, names: [&Name; N], term: &Term, span: Span) -> ([Binder; N], Expr) {
        let binders = names.map(|name| self.bind(name, span));
        let body = self.term(term, span);
        binders.iter().for_each(|_| self.variables.unbind());
        (binders, body)
    }

    fn node(&mut self, head: &Head, parts: &[Term], span: Span) -> Node {
        let part = |this: &mut Self, index: usize| this.term(&parts[index], span);
        let monadic = self.calculus.is_monadic();
        match head {
            Head::Constant(node) => *node,
            Head::String(text) => Node::Str(self.store.symbol(text)),
            Head::Variable(name) => match self.store.find_symbol(name).and_then(|name| self.variables.get(name)) {
                Some(binder) => Node::Var(binder),
                None => self.no_term(Code::UnknownName, span, format!("`{name}` is not defined")),
            },
            Head::One(make) => make(part(self, 0)),
            Head::Two(make) => make(part(self, 0), part(self, 1)),
            Head::Monadic(keyword, make) => {
                self.only_if(monadic, span, keyword);
                make(part(self, 0))
            }
            Head::Function(name, ty, latent) => {
                let (ty, latent) = (self.ty(&ty.0, span), self.latent(latent, span));
                let ([param], body) = self.scoped([name], &parts[0], span);
                Node::Lam { param, ty, latent, body }
            }
            Head::LabelFunction(name, latent) => {
                let hint = self.hint(name);
                let variable = self.label_scope.push(&mut self.store, hint);
                let inside = |this: &mut Self| (this.latent(latent, span), part(this, 0));
                let (latent, body) = self.under(name, LabelVariable::OfTerm(variable), inside);
                self.label_scope.pop();
                Node::LabelLam { variable, latent, body }
            }
            Head::ApplyLabel(label) => Node::LabelApp(part(self, 0), self.label(&label.0, span)),
            Head::ConstraintFunction(constraints, latent) => {
                let constraints = self.constraints(constraints, span);
                Node::ConstraintLam { constraints, latent: self.latent(latent, span), body: part(self, 0) }
            }
            Head::Pair => Node::Pair(part(self, 0), part(self, 1)),
            Head::Inject(side, other) => {
                Node::Inject { side: *side, other: self.ty(&other.0, span), value: part(self, 0) }
            }
            Head::Case(left, right) => {
                let subject = part(self, 0);
                let ([left], on_left) = self.scoped([left], &parts[1], span);
                let ([right], on_right) = self.scoped([right], &parts[2], span);
                Node::Case { subject, left, on_left, right, on_right }
            }
            Head::Nil(element) => Node::Nil(self.ty(&element.0, span)),
            Head::List => self.list(parts, span, Self::term),
            Head::ListCase(head, tail) => {
                let (subject, on_nil) = (part(self, 0), part(self, 1));
                let ([head, tail], on_cons) = self.scoped([head, tail], &parts[2], span);
                Node::ListCase { subject, on_nil, head, tail, on_cons }
            }
            Head::If(form) => {
                Node::If { form: *form, condition: part(self, 0), then: part(self, 1), otherwise: part(self, 2) }
            }
            Head::Binary(operator) => Node::Binary(operator.to_kernel(), part(self, 0), part(self, 1)),
            Head::Let(name) => {
                let (value, ([binder], body)) = (part(self, 0), self.scoped([name], &parts[1], span));
                Node::Let { binder, value, body }
            }
            Head::LetRec(functions) => self.let_rec(functions, parts, span),
            Head::Construct(name, ty) => self.construct(name, Some(ty), parts, span),
            Head::Match(arms) | Head::Try(arms) => self.with_arms(arms, matches!(head, Head::Try(_)), parts, span),
            Head::Contract(contract) => self.contract(contract, (&parts[0], &parts[1]), span),
            Head::Send(name) => self.send(name, &parts[0], span),
            Head::Release(signature) => self.release(signature, parts, span),
            Head::Invoke(name) => self.invoke(name, parts, span),
            Head::Raise(name) => self.raise(name, parts, span),
            Head::Field(name) => {
                let (record, name) = (part(self, 0), self.store.symbol(name));
                self.record_with(&[name], span).map_or(Node::Error, |data| Node::Field { record, data, name })
            }
            Head::Update(name) => {
                let (record, name, value) = (part(self, 0), self.store.symbol(name), part(self, 1));
                let update = |data| Node::Surface(Surface::Update { record, data, name, value });
                self.record_with(&[name], span).map_or(Node::Error, update)
            }
            Head::Primitive(primitive, cell) => self.primitive(*primitive, cell, parts, span),
            Head::Sequence => {
                let (first, second) = (part(self, 0), part(self, 1));
                sugar::sequence(&mut self.terms, self.calculus, first, second)
            }
            Head::While => {
                self.only_if(!monadic, span, "`while`");
                let (condition, step) = (part(self, 0), part(self, 1));
                sugar::while_do(&mut self.terms, &mut self.store, condition, step, span)
            }
            Head::Ascribe(ty) => Node::Ascribe(part(self, 0), self.ty(&ty.0, span)),
            Head::New(cell) => Node::New { cell: self.ty(&cell.0, span), value: part(self, 0) },
            Head::Labeled(label) => {
                self.only_if(monadic, span, "`Lb`");
                Node::Lb(self.label(&label.0, span), part(self, 0))
            }
            Head::Bind(name) => {
                self.only_if(monadic, span, "`bind`");
                let (value, ([binder], body)) = (part(self, 0), self.scoped([name], &parts[1], span));
                Node::Bind { binder, value, body }
            }
            Head::At(label) => {
                self.only_if(self.calculus == Calculus::Slio, span, "`at`");
                Node::At(self.label(&label.0, span), part(self, 0))
            }
        }
    }

    fn let_rec(&mut self, functions: &[(Name, build::Type)], parts: &[Term], span: Span) -> Node {
        let heads: Vec<_> = functions.iter().map(|(name, ty)| (self.ty(&ty.0, span), self.bind(name, span))).collect();
        let mut group = Vec::new();
        for ((ty, binder), value) in heads.into_iter().zip(parts) {
            let value = self.term(value, span);
            if !matches!(self.terms[value], Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. }) {
                self.error(Code::IllFormed, self.terms.span(value), "`let rec` must bind a function");
            }
            group.push(Recursive { binder, ty, value });
        }
        let body = self.term(&parts[functions.len()], span);
        functions.iter().for_each(|_| self.variables.unbind());
        Node::LetRec { group: self.terms.add_group(&group), body }
    }

    /// Without a type, it is part of an input's default.
    fn construct(&mut self, name: &str, ty: Option<&build::Type>, fields: &[Term], span: Span) -> Node {
        let Some(constructor) = self.constructor(name, fields.len(), span) else { return Node::Error };
        self.errors.extend(self.exceptions().if_exception(constructor, span));
        let written = ty.map(|ty| self.ty(&ty.0, span));
        let lower = if ty.is_some() { Self::term } else { Self::literal };
        let fields: Vec<Expr> = fields.iter().map(|field| lower(self, field, span)).collect();
        let ty = written.map_or(Type::HOLE, |written| self.constructed(constructor.data, written));
        Node::Construct { constructor, ty, fields: self.terms.add_items(&fields) }
    }

    /// A `match` or a `try`.
    fn with_arms(&mut self, arms: &[(build::Pattern, bool)], is_try: bool, parts: &[Term], span: Span) -> Node {
        if arms.is_empty() {
            return self.no_term(
                Code::IllFormed,
                span,
                if is_try { "a `try` needs an arm" } else { "a match needs an arm" },
            );
        }
        let (subject, mut body) = (self.term(&parts[0], span), 0);
        let mut clauses = Vec::new();
        for (pattern, is_guarded) in arms {
            body += 1 + usize::from(*is_guarded);
            clauses.push(self.clause(pattern, is_guarded.then(|| &parts[body - 1]), &parts[body], span));
        }
        for clause in &clauses {
            self.errors.extend(self.exceptions().in_pattern(&self.terms, clause.pattern, is_try));
        }
        if is_try {
            return Node::Surface(Surface::Try { body: subject, clauses: self.terms.add_clauses(&clauses) });
        }
        sugar::match_with(&mut self.terms, self.store.data().types(), subject, &clauses)
    }

    fn primitive(&mut self, primitive: Primitive, cell: &build::Type, operands: &[Term], span: Span) -> Node {
        let op = primitive.to_kernel();
        if operands.len() != op.arity() {
            let message = format!("`{primitive:?}` is given {} operands, and takes {}", operands.len(), op.arity());
            return self.no_term(Code::IllFormed, span, message);
        }
        let cell = if op.has_cell() { self.ty(&cell.0, span) } else { Type::UNIT };
        Node::Primitive { op, cell, operands: self.items(operands, span) }
    }

    pub(super) fn items(&mut self, terms: &[Term], span: Span) -> Items {
        let items: Vec<Expr> = terms.iter().map(|item| self.term(item, span)).collect();
        self.terms.add_items(&items)
    }

    /// The default of an input. Its type is the input's, so its own annotations say nothing.
    pub(super) fn literal(&mut self, term: &Term, around: Span) -> Expr {
        let (span, parts) = (term.span.unwrap_or(around), term.parts());
        let node = deep(|| match term.head() {
            head @ (Head::Constant(_) | Head::String(_)) => self.node(head, parts, span),
            Head::Pair => Node::Pair(self.literal(&parts[0], span), self.literal(&parts[1], span)),
            Head::Inject(side, _) => {
                Node::Inject { side: *side, other: Type::HOLE, value: self.literal(&parts[0], span) }
            }
            Head::Nil(_) => Node::Nil(Type::HOLE),
            Head::List => self.list(parts, span, Self::literal),
            Head::Construct(name, _) => self.construct(name, None, parts, span),
            _ => {
                let message = "a default is made only of constants, pairs, lists, injections and constructors";
                self.no_term(Code::BadInput, span, message)
            }
        });
        self.terms.add(node, span)
    }

    fn list(&mut self, elements: &[Term], span: Span, lower: fn(&mut Self, &Term, Span) -> Expr) -> Node {
        let elements: Vec<Expr> = elements.iter().map(|element| lower(self, element, span)).collect();
        Node::List(self.terms.add_items(&elements))
    }

    pub(super) fn no_term(&mut self, code: Code, span: Span, message: impl Into<String>) -> Node {
        self.error(code, span, message);
        Node::Error
    }
}
