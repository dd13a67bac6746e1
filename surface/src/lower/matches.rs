//! Writing a decision tree as tests of one level. An arm that several ways lead to becomes a local function.

use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Arm, BinaryOp, Binder, Clause, Expr, IfForm, Node, Pattern, PatternNode, Side};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::state::{Let, Lowering};
use crate::patterns::{Case, Choice, Decision, Leaf, Position, Step, Tree};
use crate::shape::Shape;

/// The most terms in an arm that is copied rather than shared.
const LARGEST_COPIED: usize = 4;

/// One match being written.
struct Writer<'w, 'l> {
    lowering: &'w mut Lowering<'l>,
    tree: &'l Tree,
    clauses: &'l [Clause],
    span: Span,
    /// The variable that holds each position, where the term being written stands.
    variables: FxHashMap<Position, Binder>,
    /// The subject itself, if one test is all that needs it.
    subject: Option<Expr>,
    /// Where the subject, or each part of a tuple that is the subject, is written.
    written: FxHashMap<Position, Span>,
    /// The function for each guard and body that is shared.
    shared: FxHashMap<Expr, Binder>,
    /// The function for each choice that is jumped to.
    targets: FxHashMap<Choice, Binder>,
}

/// The `let`s in front of one test or arm.
#[derive(Default)]
struct Scope {
    lets: Vec<Let>,
    positions: Vec<Position>,
}

impl<'l> Lowering<'l> {
    /// The tree of a match, unless it has an error.
    pub fn tree_of(&self, clauses: &[Clause]) -> Option<&'l Tree> {
        self.trees.get(&clauses.first()?.pattern)
    }

    pub fn matched(&mut self, span: Span, subject: Expr, clauses: &'l [Clause]) -> Expr {
        let Some(tree) = self.tree_of(clauses) else {
            let mut parts = vec![self.term(subject)];
            parts.extend(clauses.iter().map(|clause| self.untyped_arm(clause, span)));
            return self.failed(&parts, span);
        };
        let (mut writer, mut lets) = (self.writer(span, tree, clauses), Vec::new());
        writer.take_subject(Position::WHOLE, subject, &mut lets);
        writer.finish(lets)
    }

    /// An arm whose pattern has an error. Its variables have no types, and the rest of it is still checked.
    fn untyped_arm(&mut self, clause: &Clause, span: Span) -> Expr {
        let unknown =
            |&own| Let { binder: self.target.rename(own), value: self.target.terms.add(Node::Error, span), span };
        let lets: Vec<Let> = self.source.binders(clause.binders).iter().map(unknown).collect();
        let body = self.term(clause.body);
        self.with_lets(&lets, body)
    }

    /// A match on the new variable `subject`.
    pub fn matched_variable(&mut self, span: Span, subject: Binder, tree: &'l Tree, clauses: &'l [Clause]) -> Expr {
        let mut writer = self.writer(span, tree, clauses);
        writer.variables.insert(Position::WHOLE, subject);
        writer.written.insert(Position::WHOLE, span);
        writer.finish(Vec::new())
    }

    fn writer(&mut self, span: Span, tree: &'l Tree, clauses: &'l [Clause]) -> Writer<'_, 'l> {
        let (variables, written, shared, targets) = Default::default();
        Writer { lowering: self, tree, clauses, span, variables, subject: None, written, shared, targets }
    }

    /// The lowered `value` at the type that is written in `pattern`.
    fn ascribed(&mut self, value: Expr, pattern: Pattern) -> Expr {
        let PatternNode::Ascribe(_, ty) = self.source.pattern(pattern) else { return value };
        let shape = self.ground(self.facts.patterns.get(&pattern).copied().unwrap_or(Shape::ERROR));
        let node = Node::Ascribe(value, self.without_variables(ty));
        self.target.annotated(node, shape, self.source.pattern_span(pattern))
    }
}

impl Writer<'_, '_> {
    /// The whole match, after the `lets` that evaluate its subject.
    fn finish(mut self, mut lets: Vec<Let>) -> Expr {
        self.share_arms(&mut lets);
        let tests = self.choice(self.tree.root);
        let whole = self.lowering.with_lets(&lets, tests);
        if !lets.is_empty() {
            self.lowering.target.terms.set_span(whole, self.span);
        }
        whole
    }

    /// Evaluates `subject`, which is at `position`. A tuple that is only taken apart is never built.
    fn take_subject(&mut self, position: Position, subject: Expr, lets: &mut Vec<Let>) {
        let (tree, source) = (self.tree, self.lowering.source);
        let (is_whole, ascription) = (tree.whole.contains(&position), tree.ascription);
        self.written.insert(position, source.span(subject));
        if let (Node::Pair(left, right), false, None) = (source[subject], is_whole, ascription) {
            for (side, part) in [(Side::Left, left), (Side::Right, right)] {
                match tree.inside(position, Step::Side(side)) {
                    Some(inside) => deep(|| self.take_subject(inside, part, lets)),
                    None => {
                        let value = self.lowering.term(part);
                        lets.push(self.lowering.dropped(value));
                    }
                }
            }
            return;
        }
        let value = self.lowering.term(subject);
        let value = ascription.map_or(value, |pattern| self.lowering.ascribed(value, pattern));
        if !is_whole && matches!(tree.decision(tree.root), Decision::Switch { position: Position::WHOLE, .. }) {
            self.subject = Some(value);
        } else {
            self.variables.insert(position, self.lowering.named(value, "subject", lets));
        }
    }

    /// The variables of `clause` that its guard or its body uses.
    fn used(&self, clause: &Clause) -> Vec<Binder> {
        let Lowering { source, facts, .. } = *self.lowering;
        source.binders(clause.binders).iter().copied().filter(|binder| facts.uses[binder.index()] > 0).collect()
    }

    fn share_arms(&mut self, lets: &mut Vec<Let>) {
        let source = self.lowering.source;
        for (clause, _) in self.clauses.iter().zip(&self.tree.leaves).filter(|&(_, &leaves)| leaves > 1) {
            let parts = clause.guard.map(|guard| ("guard", guard)).into_iter().chain([("arm", clause.body)]);
            for (hint, expr) in parts.filter(|&(_, expr)| source.descendants(expr).nth(LARGEST_COPIED).is_some()) {
                let (used, lowering, span) = (self.used(clause), &mut *self.lowering, source.span(expr));
                let parameter =
                    |own: Binder| (lowering.target.rename(own), lowering.ground(lowering.facts.binders[own.index()]));
                let mut parameters: Vec<(Binder, Shape)> = used.into_iter().map(parameter).collect();
                if parameters.is_empty() {
                    parameters.push((lowering.target.terms.generated(Symbol::WILDCARD, span), Shape::UNIT));
                }
                let body = lowering.term(expr);
                let (binder, value) =
                    (lowering.generated(hint, span), lowering.target.function(&parameters, body, span));
                lets.push(Let { binder, value, span });
                self.shared.insert(expr, binder);
            }
        }
    }

    /// The guard or body `expr` of `clause`, whose variables are bound.
    fn arm(&mut self, clause: &Clause, expr: Expr) -> Expr {
        let Some(&function) = self.shared.get(&expr) else { return self.lowering.term(expr) };
        let (used, lowering) = (self.used(clause), &mut *self.lowering);
        let argument = |own| lowering.target.var(lowering.target.renamed(own), lowering.source.binder(own).span);
        let mut arguments: Vec<Expr> = used.into_iter().map(argument).collect();
        let span = lowering.source.span(expr);
        if arguments.is_empty() {
            arguments.push(lowering.target.terms.add(Node::Unit, span));
        }
        lowering.target.call(function, &arguments, span)
    }

    /// Where the nearest part of the subject that holds `position` is written.
    fn span_of(&mut self, position: Position) -> Span {
        if let Some(&span) = self.written.get(&position) {
            return span;
        }
        let span = deep(|| self.span_of(self.tree.origin(position).0));
        *self.written.entry(position).or_insert(span)
    }

    /// A term for the value at `position`, to be written at `span`.
    fn value(&mut self, position: Position, span: Span, scope: &mut Scope) -> Expr {
        let (around, step) = self.tree.origin(position);
        if self.variables.contains_key(&position) || matches!(step, Step::Payload(..)) {
            let variable = self.variable(position, scope);
            return self.lowering.target.var(variable, span);
        }
        let mut whole = || {
            let variable = deep(|| self.variable(around, scope));
            let span = self.span_of(around);
            self.lowering.target.var(variable, span)
        };
        let node = match step {
            Step::Side(side) => Node::Project(side, whole()),
            Step::Field(data, name) => Node::Field { record: whole(), data, name },
            Step::Ascribed(pattern) => {
                let whole = whole();
                return self.lowering.ascribed(whole, pattern);
            }
            Step::Whole | Step::Payload(..) => Node::Error,
        };
        self.lowering.target.terms.add(node, span)
    }

    /// A variable for the value at `position`. What a test binds gets its variable when that is first needed.
    fn variable(&mut self, position: Position, scope: &mut Scope) -> Binder {
        if let Some(&variable) = self.variables.get(&position) {
            return variable;
        }
        let span = self.span_of(position);
        let variable = self.lowering.generated("part", span);
        if !matches!(self.tree.origin(position).1, Step::Payload(..)) {
            let value = self.value(position, span, scope);
            scope.lets.push(Let { binder: variable, value, span });
            scope.positions.push(position);
        }
        *self.variables.entry(position).or_insert(variable)
    }

    fn bind(&mut self, leaf: &Leaf, scope: &mut Scope) {
        for &(binder, position) in &leaf.bindings {
            let Some(own) = binder else {
                self.variable(position, scope);
                continue;
            };
            let (binder, span) = (self.lowering.target.rename(own), self.lowering.source.binder(own).span);
            if matches!(self.tree.origin(position).1, Step::Payload(..)) && !self.variables.contains_key(&position) {
                self.variables.insert(position, binder);
            } else {
                let value = self.value(position, span, scope);
                scope.lets.push(Let { binder, value, span });
            }
        }
    }

    fn choice(&mut self, choice: Choice) -> Expr {
        if !self.lowering.has_room(self.span) {
            return self.lowering.target.terms.add(Node::Error, self.span);
        }
        let mut scope = Scope::default();
        let body = deep(|| match self.tree.decision(choice) {
            Decision::Take(leaf) => self.leaf(leaf, None, &mut scope),
            Decision::Guard(leaf, otherwise) => self.leaf(leaf, Some(*otherwise), &mut scope),
            Decision::Try { first, rest } => self.with_target(*first, *rest, &mut scope),
            Decision::Gap => self.lowering.target.terms.add(Node::Error, self.span),
            Decision::Jump(rest) => {
                let unit = self.lowering.target.terms.add(Node::Unit, self.span);
                self.lowering.target.call(self.targets[rest], &[unit], self.span)
            }
            Decision::Switch { position, cases, rest } => self.switch(*position, cases, *rest, &mut scope),
            Decision::Among { position, groups, rest } => self.among(*position, groups, *rest, &mut scope),
        });
        scope.positions.iter().for_each(|position| _ = self.variables.remove(position));
        self.lowering.with_lets(&scope.lets, body)
    }

    /// `first`, with `rest` as a function for it to jump to.
    fn with_target(&mut self, first: Choice, rest: Choice, scope: &mut Scope) -> Expr {
        // The functions of a chain stand side by side. Nested, each would be generalised again with all those around it.
        let body = match *self.tree.decision(rest) {
            Decision::Try { first, rest } => deep(|| self.with_target(first, rest, scope)),
            _ => self.choice(rest),
        };
        let span = self.span;
        let unit = self.lowering.target.terms.generated(Symbol::WILDCARD, span);
        let value = self.lowering.target.function(&[(unit, Shape::UNIT)], body, span);
        let binder = self.lowering.generated("otherwise", span);
        scope.lets.push(Let { binder, value, span });
        let outer = self.targets.insert(rest, binder);
        let first = self.choice(first);
        self.targets.extend(outer.map(|outer| (rest, outer)));
        first
    }

    fn leaf(&mut self, leaf: &Leaf, otherwise: Option<Choice>, scope: &mut Scope) -> Expr {
        let clause = &self.clauses[leaf.clause];
        self.bind(leaf, scope);
        let Some((guard, otherwise)) = clause.guard.zip(otherwise) else { return self.arm(clause, clause.body) };
        let (condition, then, otherwise) =
            (self.arm(clause, guard), self.arm(clause, clause.body), self.choice(otherwise));
        let node = Node::If { form: IfForm::If, condition, then, otherwise };
        self.lowering.target.terms.add(node, self.lowering.source.span(guard))
    }

    fn among(&mut self, position: Position, groups: &[(Vec<Case>, Choice)], rest: Choice, scope: &mut Scope) -> Expr {
        let (variable, span, mut arms) = (self.variable(position, scope), self.span_of(position), Vec::new());
        for (cases, choice) in groups {
            let lowering = &mut *self.lowering;
            let test = |case: &Case| {
                let literal = match *case {
                    Case::Int(value) => Node::Int(value),
                    Case::Str(value) => Node::Str(value),
                    _ => Node::Error,
                };
                let [value, literal] = [Node::Var(variable), literal].map(|node| lowering.target.terms.add(node, span));
                lowering.target.terms.add(Node::Binary(BinaryOp::Equal, value, literal), span)
            };
            let tests: Vec<Expr> = cases.iter().map(test).collect();
            arms.push((self.lowering.connected(IfForm::Or, &tests, span), self.choice(*choice)));
        }
        let rest = self.choice(rest);
        arms.into_iter().rfold(rest, |otherwise, (condition, then)| {
            self.lowering.target.terms.add(Node::If { form: IfForm::If, condition, then, otherwise }, self.span)
        })
    }

    /// The arm for `case` at `position`, with the `count` variables that it binds.
    fn case(
        &mut self,
        position: Position,
        case: Case,
        count: usize,
        choice: Option<Choice>,
    ) -> (SmallVec<[Binder; 4]>, Expr) {
        let body = match choice {
            Some(choice) => self.choice(choice),
            None => self.lowering.target.terms.add(Node::Error, self.span),
        };
        let binder = |number| {
            let payload = self.tree.inside(position, Step::Payload(case, number));
            let variable = payload.and_then(|payload| self.variables.remove(&payload));
            variable.unwrap_or_else(|| self.lowering.target.terms.generated(Symbol::WILDCARD, self.span))
        };
        ((0..count).map(binder).collect(), body)
    }

    fn switch(
        &mut self,
        position: Position,
        cases: &[(Case, Choice)],
        rest: Option<Choice>,
        scope: &mut Scope,
    ) -> Expr {
        let span = self.span_of(position);
        let subject = self.subject.take().unwrap_or_else(|| self.value(position, span, scope));
        let mut arm = |case, count| {
            let choice = cases.iter().find(|own| own.0 == case).map(|own| own.1).or(rest);
            self.case(position, case, count, choice)
        };
        let node = match cases[0].0 {
            Case::Bool(_) => {
                let [(_, then), (_, otherwise)] = [true, false].map(|value| arm(Case::Bool(value), 0));
                Node::If { form: IfForm::If, condition: subject, then, otherwise }
            }
            Case::Inject(_) => {
                let [(left, on_left), (right, on_right)] =
                    [Side::Left, Side::Right].map(|side| arm(Case::Inject(side), 1));
                Node::Case { subject, left: left[0], on_left, right: right[0], on_right }
            }
            Case::Nil | Case::Cons => {
                let ((_, on_nil), (parts, on_cons)) = (arm(Case::Nil, 0), arm(Case::Cons, 2));
                Node::ListCase { subject, on_nil, head: parts[0], tail: parts[1], on_cons }
            }
            Case::Constructor(_) => self.variants(subject, position, cases, rest),
            Case::Int(_) | Case::Str(_) => Node::Error,
        };
        self.lowering.target.terms.add(node, self.span)
    }

    fn variants(&mut self, subject: Expr, position: Position, cases: &[(Case, Choice)], rest: Option<Choice>) -> Node {
        let mut arms = Vec::with_capacity(cases.len() + 1);
        for &(case, choice) in cases {
            let Case::Constructor(constructor) = case else { continue };
            let count = self.lowering.store.data()[constructor].fields.len();
            let (fields, body) = self.case(position, case, count, Some(choice));
            arms.push(Arm {
                constructor: Some(constructor),
                fields: self.lowering.target.terms.add_binders(&fields),
                body,
            });
        }
        arms.extend(rest.map(|rest| Arm { constructor: None, fields: Default::default(), body: self.choice(rest) }));
        Node::Match { subject, arms: self.lowering.target.terms.add_arms(&arms) }
    }
}
