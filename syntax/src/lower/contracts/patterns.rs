//! Refinements inside patterns. They are checked once the whole pattern has matched, and before its guard.
//!
//! No pattern names a value and also takes it apart. So where a predicate needs such a value, it is built again.

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::CheckKind;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data, Label, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Pattern, PatternNode, Subpattern};
use rustc_hash::FxHashSet;

use super::places::pending;
use super::refinements::{Mark, Refinement};
use super::{Contract, Party, Site};
use crate::lower::operators::{Form, Pending};
use crate::lower::{Lowered, Lowering};
use crate::sugar::Checks;
use crate::tree::Phrase;

/// What is done with one variable of a pattern, for the type that is written at `span`.
#[derive(Clone)]
pub(in crate::lower) struct Step<'l> {
    binder: Binder,
    action: Action<'l>,
    span: Span,
}

#[derive(Clone)]
enum Action<'l> {
    Inspect(Type),
    /// Binds its name anew, with its functions wrapped.
    Wrap(Type),
    /// Binds it to a value that the pattern took apart.
    Build(Expr),
    Test(Refinement<'l>),
}

impl Step<'_> {
    /// The variable and its type, unless the step is about a value without a name.
    fn typing(&self) -> Option<(Binder, Type)> {
        let (Action::Inspect(ty) | Action::Wrap(ty)) = self.action else { return None };
        Some((self.binder, ty))
    }
}

/// One `(pattern : type)`, and the variables that the pattern gains.
struct Annotation {
    span: Span,
    added: Vec<Binder>,
}

impl<'l> Lowering<'l> {
    /// Notes the checks of `(pattern : contract)`, and returns the variables that `pattern` has gained for them.
    pub fn refine_pattern(&mut self, pattern: Pattern, contract: Contract, span: Span) -> Lowered<Vec<Binder>> {
        let mut annotation = Annotation { span, added: Vec::new() };
        self.refine(pattern, contract.refined, false, &mut annotation)?;
        Ok(annotation.added)
    }

    /// If the value that `pattern` matches `is_needed`, returns a variable for it.
    fn refine(&mut self, pattern: Pattern, ty: Type, is_needed: bool, at: &mut Annotation) -> Lowered<Option<Binder>> {
        let (node, span, is_plain) = (self.terms.pattern(pattern), at.span, self.erased(ty) == ty);
        if is_plain && !is_needed {
            return Ok(None);
        }
        deep(|| {
            if node == PatternNode::Wildcard {
                at.added.push(self.fresh("part"));
                self.terms.set_pattern(pattern, PatternNode::Bind(at.added[at.added.len() - 1]));
            }
            if let PatternNode::Bind(binder) = self.terms.pattern(pattern) {
                // A part has the labels of what holds it, too.
                let (wraps, ty) = (self.reach(ty, false)?.in_function, self.raised(ty, Label::TOP));
                let action = if wraps { Action::Wrap(ty) } else { Action::Inspect(ty) };
                self.contracts.in_pattern.extend((!is_plain).then_some(Step { binder, action, span }));
                return Ok(Some(binder));
            }
            if let PatternNode::Ascribe(inner, _) = node {
                return self.refine(inner, ty, is_needed, at);
            }
            let Some((mark, inner)) = self.mark_of(ty) else { return self.refine_parts(pattern, ty, is_needed, at) };
            let value = self.refine(pattern, inner, true, at)?;
            if let (Some(binder), Mark::Refinement(refinement)) = (value, self.contracts.marks[mark].clone()) {
                self.contracts.in_pattern.push(Step { binder, action: Action::Test(refinement), span });
            }
            Ok(value)
        })
    }

    fn refine_parts(
        &mut self,
        whole: Pattern,
        ty: Type,
        is_needed: bool,
        at: &mut Annotation,
    ) -> Lowered<Option<Binder>> {
        self.built_in_fields()?;
        let mut values = Vec::new();
        for (part, ty) in self.typed_parts(whole, ty) {
            values.push(self.refine(part, ty, is_needed, at)?);
        }
        if let PatternNode::Or(..) = self.terms.pattern(whole) {
            self.refinement_of_one_side(at.span);
        }
        let Some(values) = values.into_iter().collect::<Option<Vec<Binder>>>().filter(|_| is_needed) else {
            return Ok(None);
        };
        let parts: Vec<Expr> = values.into_iter().map(|value| self.var(value)).collect();
        let construct = |this: &mut Self, constructor| Node::Construct {
            constructor,
            ty: Type::HOLE,
            fields: this.terms.add_items(&parts),
        };
        let node = match self.terms.pattern(whole) {
            PatternNode::Unit => Node::Unit,
            PatternNode::Int(value) => Node::Int(value),
            PatternNode::Bool(value) => Node::Bool(value),
            PatternNode::Str(text) => Node::Str(text),
            PatternNode::Nil => Node::Nil(Type::HOLE),
            PatternNode::Pair(..) => Node::Pair(parts[0], parts[1]),
            PatternNode::Cons(..) => Node::Cons(parts[0], parts[1]),
            PatternNode::Inject(side, _) => Node::Inject { side, other: Type::HOLE, value: parts[0] },
            PatternNode::Construct(constructor, _) => construct(self, constructor),
            PatternNode::Record(data, _) => construct(self, Constructor { data, index: 0 }),
            _ => return Ok(None),
        };
        let (binder, action) = (self.fresh("matched"), Action::Build(self.made(node)));
        self.contracts.in_pattern.push(Step { binder, action, span: at.span });
        Ok(Some(binder))
    }

    /// The parts of a pattern, each with its type in `ty` or else a hole. A record's pattern gains the fields it lacks.
    fn typed_parts(&mut self, whole: Pattern, ty: Type) -> Vec<(Pattern, Type)> {
        let node = self.store.ty(self.store.shape_of(self.calculus, ty));
        let arguments: Vec<Type> = self.store.children(node).collect();
        let declared = if let TypeNode::Data(data, _) = node { Some(data) } else { None };
        if let PatternNode::Record(data, _) = self.terms.pattern(whole) {
            declared.into_iter().chain([data]).any(|record| self.complete_record(whole, record));
        }
        let (constructor, fields) = match self.terms.pattern(whole) {
            PatternNode::Construct(constructor, fields) => (constructor, fields),
            PatternNode::Record(data, fields) => (Constructor { data, index: 0 }, fields),
            other => {
                let [first, second] = [0, 1].map(|at| arguments.get(at).copied().unwrap_or(Type::HOLE));
                return match other {
                    PatternNode::Pair(left, right) => vec![(left, first), (right, second)],
                    PatternNode::Inject(side, inner) => vec![(inner, side.pick(first, second))],
                    PatternNode::Cons(head, tail) => vec![(head, first), (tail, ty)],
                    _ => Vec::new(),
                };
            }
        };
        let is_typed = declared == Some(constructor.data);
        let types = if is_typed { self.field_contracts(constructor, &arguments, false) } else { Vec::new() };
        let types = types.into_iter().chain(std::iter::repeat(Type::HOLE));
        self.terms.subpatterns(fields).iter().map(|field| field.pattern).zip(types).collect()
    }

    /// Gives a pattern every field of `record`, in order, and says whether it had only those.
    fn complete_record(&mut self, whole: Pattern, record: Data) -> bool {
        let PatternNode::Record(_, written) = self.terms.pattern(whole) else { return false };
        let mut own = vec![None; self.data.types[record.index()].fields().count()];
        for field in self.terms.subpatterns(written) {
            let Some(&position) = self.data.positions.get(&(record, field.name)) else { return false };
            own[position as usize] = Some(field.pattern);
        }
        let span = self.terms.pattern_span(whole);
        let fields = self.data.types[record.index()].fields().zip(own).map(|(field, own)| Subpattern {
            name: field.name,
            pattern: own.unwrap_or_else(|| self.terms.add_pattern(PatternNode::Wildcard, span)),
        });
        let fields: Vec<Subpattern> = fields.collect();
        let node = PatternNode::Record(record, self.terms.add_subpatterns(&fields));
        self.terms.set_pattern(whole, node);
        true
    }

    /// Notes the checks of a `|`, given those of each side. Which side has matched is not known, so they must agree.
    pub fn refine_alternatives(&mut self, sides: Vec<Vec<Step<'l>>>) {
        let Some(span) = sides.iter().flatten().next().map(|step| step.span) else { return };
        let typings = |side: &Vec<Step<'l>>| side.iter().map(Step::typing).collect::<Option<FxHashSet<_>>>();
        let first = typings(&sides[0]);
        if first.is_some() && sides.iter().all(|side| typings(side) == first) {
            self.contracts.in_pattern.extend(sides.into_iter().take(1).flatten());
        } else {
            self.refinement_of_one_side(span);
        }
    }

    fn refinement_of_one_side(&mut self, span: Span) {
        let message = "the sides of a `|` can be refined only by giving the same names the same refined types";
        self.misplaced(span, message, "give each side an arm of its own, or write one alias on the name in each");
    }

    /// The checks of the pattern that has just been bound.
    pub fn pattern_checks(&mut self, is_parameter: bool) -> Lowered<Vec<Pending>> {
        let mut forms = Vec::new();
        for Step { binder, action, span } in std::mem::take(&mut self.contracts.in_pattern) {
            let info = self.terms.binder(binder);
            let site = match is_parameter {
                true => Site::new(CheckKind::Argument(Some(info.name).filter(|_| !info.generated)), Party::Caller),
                false => Site::new(CheckKind::Value, Party::Place(span)),
            };
            let mut lets = Vec::new();
            match action {
                Action::Inspect(ty) => _ = self.parameter_checks(binder, ty, site, &mut lets)?,
                Action::Build(value) => lets.push((binder, value)),
                Action::Test(refinement) => lets.push((self.unnamed(), self.predicate(refinement, binder, site)?)),
                Action::Wrap(ty) => {
                    // A name with two refined types is wrapped twice.
                    let latest = self.variables.get(info.name).filter(|_| !info.generated).unwrap_or(binder);
                    let wrapped = self.guarded(latest, ty, site)?;
                    forms.push(Pending { form: Form::Let(self.enter(info), wrapped), span });
                }
            }
            forms.extend(pending(lets));
        }
        Ok(forms)
    }

    /// The guard and the body of the arm whose pattern has just been bound, with its checks.
    pub fn checked_arm(&mut self, guard: Option<Phrase<'l>>, body: Phrase<'l>) -> Lowered<(Option<Expr>, Expr)> {
        let wraps = |step: &&Step<'l>| matches!(step.action, Action::Wrap(_));
        let wrappers: Vec<Step<'l>> = self.contracts.in_pattern.iter().filter(wraps).cloned().collect();
        let guard = guard.map(|guard| self.after_pattern(guard)).transpose()?;
        if guard.is_some() {
            self.contracts.in_pattern = wrappers;
        }
        Ok((guard, self.after_pattern(body)?))
    }

    fn after_pattern(&mut self, written: Phrase<'l>) -> Lowered<Expr> {
        let (base, checks) = (self.pending.len(), self.pattern_checks(false)?);
        let inside = self.expr(written)?;
        self.pending.extend(checks);
        Ok(self.reduce(base, inside, |_| true).expr)
    }
}
