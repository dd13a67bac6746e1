//! Patterns, and `match`.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Binder, BinderInfo, Binders, Clause, Node, Pattern, PatternNode, Side, Subpattern};
use rustc_hash::{FxHashMap, FxHashSet};

use super::contracts::Contract;
use super::named_types::counted;
use super::{Lowered, Lowering, fail};
use crate::strings::unescaped;
use crate::sugar;
use crate::tree::{Phrase, Phrases, Rule, out_of_step};
use crate::words::shortened;

/// The variables of one pattern.
#[derive(Default)]
struct Variables {
    /// Each once, in the order written. A name has one binder on every side of a `|`.
    binders: Vec<Binder>,
    by_name: FxHashMap<Symbol, Binder>,
    /// The names that the alternatives being read have bound so far, as a list and as a set.
    bound: Vec<Symbol>,
    is_bound: FxHashSet<Symbol>,
    /// The span of a parameter's pattern, and the type that is written for all of it.
    whole: Option<Span>,
    contract: Option<Contract>,
}

impl Variables {
    /// Forgets that the names after the first `kept` are bound, and gives them sorted.
    fn take_after(&mut self, kept: usize) -> Vec<Symbol> {
        let mut taken = self.bound.split_off(kept);
        taken.iter().for_each(|name| _ = self.is_bound.remove(name));
        taken.sort_unstable();
        taken
    }
}

impl<'l> Lowering<'l> {
    /// Lowers a whole pattern, and brings its variables into scope.
    pub(super) fn bind_pattern(&mut self, written: Phrase<'l>) -> Lowered<(Pattern, Binders)> {
        self.whole_pattern(written, false, &mut Variables::default())
    }

    /// As [`Self::bind_pattern`]. A type on the whole pattern is given apart, to be checked on the whole argument.
    pub(super) fn bind_parameter(&mut self, written: Phrase<'l>) -> Lowered<(Pattern, Binders, Option<Contract>)> {
        let mut variables = Variables { whole: Some(written.span()), ..Variables::default() };
        let (pattern, binders) = self.whole_pattern(written, false, &mut variables)?;
        Ok((pattern, binders, variables.contract))
    }

    fn whole_pattern(
        &mut self,
        written: Phrase<'l>,
        is_of_try: bool,
        variables: &mut Variables,
    ) -> Lowered<(Pattern, Binders)> {
        let mut pattern = self.pattern(written, variables)?;
        if let Some(error) = self.exceptions().in_pattern(self.terms, pattern, is_of_try) {
            self.errors.push(error);
            pattern = self.terms.add_pattern(PatternNode::Error, written.span());
        }
        for &binder in &variables.binders {
            let info = self.terms.binder(binder);
            self.variables.bind(if info.generated { Symbol::WILDCARD } else { info.name }, binder);
        }
        Ok((pattern, self.terms.add_binders(&variables.binders)))
    }

    pub(super) fn unbind_all(&mut self, count: usize) {
        (0..count).for_each(|_| self.variables.unbind());
    }

    pub(super) fn match_with(&mut self, written: Phrase<'l>) -> Lowered<Node> {
        let (subject, clauses) = (self.expr(written.parts().required()?)?.expr, self.clauses(written)?);
        Ok(sugar::match_with(self.terms, &self.data.types, subject, &clauses))
    }

    /// The arms of a `match` or a `try`.
    pub(super) fn clauses(&mut self, written: Phrase<'l>) -> Lowered<Vec<Clause>> {
        let mut clauses = Vec::new();
        for clause in written.parts().only(Rule::clause) {
            let mut parts = clause.parts();
            let (pattern, binders) =
                self.whole_pattern(parts.required()?, written.rule == Rule::try_with, &mut Variables::default())?;
            let guard = parts.eat(Rule::guard).map(|guard| guard.parts().required()).transpose()?;
            let (guard, body) = self.checked_arm(guard, parts.seek(Rule::expr)?)?;
            self.unbind_all(binders.len());
            clauses.push(Clause { pattern, binders, guard, body });
        }
        Ok(clauses)
    }

    fn pattern(&mut self, written: Phrase<'l>, variables: &mut Variables) -> Lowered<Pattern> {
        let span = written.span();
        self.check_size(span)?;
        let node = match written.rule {
            Rule::pattern => return deep(|| self.alternatives(written.parts(), variables)),
            Rule::binder | Rule::field_name => self.pattern_variable(written, variables),
            Rule::integer => PatternNode::Int(self.integer_value(written, None)?),
            Rule::negative => PatternNode::Int(self.integer_value(written.parts().seek(Rule::integer)?, Some(span))?),
            Rule::string => PatternNode::Str(self.store.symbol(&unescaped(written)?)),
            Rule::boolean => PatternNode::Bool(written.text() == "true"),
            Rule::nil_pattern => PatternNode::Nil,
            Rule::constructor => self.applied_pattern(written, Vec::new(), span)?,
            Rule::applied_pattern => {
                let mut parts = written.parts();
                let head = parts.required()?;
                let fields = parts.map(|field| self.pattern(field, variables)).collect::<Lowered<_>>()?;
                self.applied_pattern(head, fields, span)?
            }
            Rule::record_pattern => self.record_pattern(written, variables)?,
            Rule::list_pattern => {
                let mut items = self.patterns(written, variables)?;
                items.push(self.terms.add_pattern(PatternNode::Nil, Span::new(span.end() - 1, span.end())));
                return self.nested(items, PatternNode::Cons, Some(span));
            }
            Rule::group_pattern => {
                let (earlier, components) = (variables.bound.len(), self.patterns(written, variables)?);
                match written.parts().only(Rule::ty).next() {
                    _ if components.is_empty() => PatternNode::Unit,
                    Some(ty) => {
                        let inner = self.nested(components, PatternNode::Pair, None)?;
                        let contract = self.pattern_type(ty, variables, earlier)?;
                        if variables.whole == Some(span) {
                            variables.contract = Some(contract);
                        } else {
                            variables.binders.extend(self.refine_pattern(inner, contract, span)?);
                        }
                        PatternNode::Ascribe(inner, contract.plain)
                    }
                    None => return self.nested(components, PatternNode::Pair, Some(span)),
                }
            }
            _ => return Err(out_of_step()),
        };
        Ok(self.terms.add_pattern(node, span))
    }

    /// A type inside a pattern. Its predicates see the first `earlier` names that the pattern binds.
    fn pattern_type(&mut self, written: Phrase<'l>, variables: &Variables, earlier: usize) -> Lowered<Contract> {
        let has_predicate = written.descendants().any(|part| part.rule == Rule::refinement);
        let names = &variables.bound[..if has_predicate { earlier } else { 0 }];
        names.iter().for_each(|name| self.variables.bind(*name, variables.by_name[name]));
        let contract = self.contract(written);
        self.unbind_all(names.len());
        contract
    }

    fn patterns(&mut self, holder: Phrase<'l>, variables: &mut Variables) -> Lowered<Vec<Pattern>> {
        holder.parts().only(Rule::pattern).map(|pattern| self.pattern(pattern, variables)).collect()
    }

    /// Joins patterns with a form that groups to the right. `whole` is the span of the outermost, if it has brackets.
    fn nested(
        &mut self,
        mut parts: Vec<Pattern>,
        join: fn(Pattern, Pattern) -> PatternNode,
        whole: Option<Span>,
    ) -> Lowered<Pattern> {
        let mut right = parts.pop().ok_or_else(out_of_step)?;
        while let Some(left) = parts.pop() {
            let span = self.terms.pattern_span(left).to(self.terms.pattern_span(right));
            right = self.terms.add_pattern(join(left, right), whole.filter(|_| parts.is_empty()).unwrap_or(span));
        }
        Ok(right)
    }

    /// A flat run of operands, `::` and `|`.
    fn alternatives(&mut self, mut parts: Phrases<'l>, variables: &mut Variables) -> Lowered<Pattern> {
        let (outer, refined) = (variables.bound.len(), self.contracts.in_pattern.len());
        let first = self.conses(&mut parts, variables)?;
        if parts.peek().is_none() {
            return Ok(first);
        }
        let (names, mut alternatives, mut agree) = (variables.take_after(outer), vec![first], true);
        let mut checks = vec![self.contracts.in_pattern.split_off(refined)];
        while parts.eat(Rule::bar).is_some() {
            let next = self.conses(&mut parts, variables)?;
            checks.push(self.contracts.in_pattern.split_off(refined));
            let own = variables.take_after(outer);
            let is_odd = |name: &&Symbol| names.binary_search(name).is_err() || own.binary_search(name).is_err();
            if let Some(&odd) = names.iter().chain(&own).find(is_odd).filter(|_| agree) {
                let message = format!("`{}` is bound on only one side of this `|`", shortened(self.store.text(odd)));
                let error = Diagnostic::new(
                    Code::UnknownName,
                    self.terms.pattern_span(first).to(self.terms.pattern_span(next)),
                    message,
                );
                self.errors.push(error.with_note("write `_` for it, or give each side an arm of its own"));
                agree = false;
            }
            alternatives.push(next);
        }
        self.refine_alternatives(checks);
        variables.is_bound.extend(&names);
        variables.bound.extend(names);
        let whole = self.nested(alternatives, PatternNode::Or, None)?;
        Ok(if agree { whole } else { self.terms.add_pattern(PatternNode::Error, self.terms.pattern_span(whole)) })
    }

    fn conses(&mut self, parts: &mut Phrases<'l>, variables: &mut Variables) -> Lowered<Pattern> {
        let mut operands = vec![self.pattern(parts.required()?, variables)?];
        while parts.eat(Rule::cons).is_some() {
            operands.push(self.pattern(parts.required()?, variables)?);
        }
        self.nested(operands, PatternNode::Cons, None)
    }

    fn pattern_variable(&mut self, written: Phrase<'l>, variables: &mut Variables) -> PatternNode {
        let name = self.name(written);
        if name == Symbol::WILDCARD {
            return PatternNode::Wildcard;
        }
        if !variables.is_bound.insert(name) {
            let message = format!("`{}` is bound twice in this pattern", shortened(written.text()));
            let error = Diagnostic::new(Code::Redeclared, written.span(), message);
            self.errors.push(error.with_note("to ask that two parts be equal, write a guard: `(a, b) if a == b`"));
            return PatternNode::Error;
        }
        variables.bound.push(name);
        PatternNode::Bind(*variables.by_name.entry(name).or_insert_with(|| {
            let binder = self.terms.add_binder(BinderInfo { name, span: written.span(), generated: false });
            variables.binders.push(binder);
            binder
        }))
    }

    /// A constructor, `inl` or `inr`, with the patterns for its fields.
    fn applied_pattern(&mut self, head: Phrase<'l>, fields: Vec<Pattern>, span: Span) -> Lowered<PatternNode> {
        if let Some(annotation) = head.parts().only(Rule::ty).next() {
            return fail(Code::Unexpected, annotation.span(), "a pattern with a type is written `(pattern : type)`");
        }
        let arity = match (head.rule, fields.as_slice()) {
            (Rule::injection, &[value]) => {
                return Ok(PatternNode::Inject(if head.text() == "inl" { Side::Left } else { Side::Right }, value));
            }
            (Rule::injection, _) => 1,
            _ => match self.constructor(head)? {
                Some(constructor) if self.field_count(constructor) == fields.len() => {
                    let fields: Vec<_> =
                        fields.into_iter().map(|pattern| Subpattern { name: Symbol::WILDCARD, pattern }).collect();
                    return Ok(PatternNode::Construct(constructor, self.terms.add_subpatterns(&fields)));
                }
                Some(constructor) => self.field_count(constructor),
                None => return Ok(PatternNode::Error),
            },
        };
        let message = format!(
            "`{}` has {}, and this pattern has {}",
            shortened(head.text()),
            counted(arity, "field"),
            fields.len()
        );
        let note = "write one pattern for each, as in `Box w _`, with parentheses around one that has parts";
        self.errors.push(Diagnostic::new(Code::IllFormed, span, message).with_note(note));
        Ok(PatternNode::Error)
    }

    fn record_pattern(&mut self, written: Phrase<'l>, variables: &mut Variables) -> Lowered<PatternNode> {
        let (mut labels, mut patterns) = (Vec::new(), Vec::new());
        for field in written.parts().only(Rule::field_pattern) {
            let label = field.parts().required()?;
            labels.push(label);
            patterns.push(self.pattern(field.parts().only(Rule::pattern).next().unwrap_or(label), variables)?);
        }
        let Some((record, names)) = self.record_with(&labels, false, None, written.span()) else {
            return Ok(PatternNode::Error);
        };
        let fields: Vec<_> =
            names.into_iter().zip(patterns).map(|(name, pattern)| Subpattern { name, pattern }).collect();
        Ok(PatternNode::Record(record, self.terms.add_subpatterns(&fields)))
    }
}
