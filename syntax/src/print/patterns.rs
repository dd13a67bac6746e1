//! Patterns.

use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::{Pattern, PatternNode};

use super::Printed;
use super::terms::Printer;
use crate::tree::Rule;

/// How tightly a pattern binds. It gets parentheses where a tighter one is wanted.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Or,
    Cons,
    Applied,
    Simple,
}

impl Printer<'_> {
    pub fn whole_pattern(&mut self, pattern: Pattern) -> Printed {
        self.fragment(Rule::whole_pattern, |this| this.pattern(pattern, Tightness::Or))
    }

    fn pattern(&mut self, pattern: Pattern, wanted: Tightness) -> Printed {
        use PatternNode::*;
        self.check()?;
        let node = self.program.terms.pattern(pattern);
        let own = match node {
            Or(..) => Tightness::Or,
            Cons(..) => Tightness::Cons,
            Construct(_, fields) if fields.is_empty() => Tightness::Simple,
            Construct(..) | Inject(..) | Int(i64::MIN..0) => Tightness::Applied,
            Wildcard | Bind(_) | Unit | Int(_) | Bool(_) | Str(_) | Nil | Error => Tightness::Simple,
            Pair(..) | Record(..) | Ascribe(..) => Tightness::Simple,
        };
        self.say(if own < wanted { "(" } else { "" });
        deep(|| self.pattern_form(node))?;
        self.say(if own < wanted { ")" } else { "" });
        Ok(())
    }

    fn pattern_form(&mut self, node: PatternNode) -> Printed {
        let (store, terms) = (&self.program.store, &self.program.terms);
        match node {
            PatternNode::Wildcard | PatternNode::Error => self.say("_"),
            PatternNode::Bind(binder) => self.say(self.names.of(binder)),
            PatternNode::Unit => self.say("()"),
            PatternNode::Int(value) => self.say(&value.to_string()),
            PatternNode::Bool(value) => self.say(if value { "true" } else { "false" }),
            PatternNode::Str(text) => self.string(text),
            PatternNode::Nil => self.say("[]"),
            PatternNode::Pair(first, mut rest) => {
                let mut parts = vec![first];
                while let PatternNode::Pair(next, later) = terms.pattern(rest) {
                    parts.push(next);
                    rest = later;
                }
                self.say("(");
                self.separated(parts.into_iter().chain([rest]), Self::comma, |this, part| {
                    this.pattern(part, Tightness::Or)
                })?;
                self.say(")");
            }
            PatternNode::Inject(side, inner) => {
                self.say(side.pick("inl ", "inr "));
                self.pattern(inner, Tightness::Simple)?;
            }
            PatternNode::Cons(head, tail) => {
                self.pattern(head, Tightness::Applied)?;
                self.say(" :: ");
                self.pattern(tail, Tightness::Cons)?;
            }
            PatternNode::Or(first, second) => {
                self.pattern(first, Tightness::Or)?;
                self.say(" | ");
                self.pattern(second, Tightness::Or)?;
            }
            PatternNode::Construct(constructor, fields) => {
                self.say(self.data_names.of_constructor(store, constructor));
                for field in terms.subpatterns(fields) {
                    self.say(" ");
                    self.pattern(field.pattern, Tightness::Simple)?;
                }
            }
            PatternNode::Record(_, fields) => {
                self.say("{ ");
                self.separated(terms.subpatterns(fields), Self::comma, |this, field| {
                    this.say_all([store.text(field.name), " = "]);
                    this.pattern(field.pattern, Tightness::Or)
                })?;
                self.say(" }");
            }
            PatternNode::Ascribe(inner, ty) => {
                self.say("(");
                self.pattern(inner, Tightness::Or)?;
                self.annotation(ty, Span::default())?;
                self.say(")");
            }
        }
        Ok(())
    }
}
