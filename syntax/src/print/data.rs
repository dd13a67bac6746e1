//! Constructors, records, matches and primitives.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data, Label, Symbol, Type};
use flowgrain_kernel::term::{Arm, Clause, Expr, Node, Pattern, PatternNode, Primitive};

use super::Printed;
use super::aliases::is_only_a_name;
use super::terms::{GAP, Printer};
use crate::Level;

/// How tightly a pattern binds. It gets parentheses where a tighter one is wanted.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Or,
    Cons,
    Applied,
    Simple,
}

/// What a primitive is called. Reading and writing an array's cell have a notation instead.
fn name_of(op: Primitive) -> Option<&'static str> {
    Some(match op {
        Primitive::Assert => "assert",
        Primitive::StringLength => "String.length",
        Primitive::StringOfInt => "String.of_int",
        Primitive::StringIsInt => "String.is_int",
        Primitive::StringAsInt => "String.as_int",
        Primitive::StringSub => "String.sub",
        Primitive::StringIndex => "String.index",
        Primitive::ArrayEmpty => "Array.empty",
        Primitive::ArrayMake => "Array.make",
        Primitive::ArrayLength => "Array.length",
        Primitive::ArrayGet | Primitive::ArraySet => return None,
    })
}

impl Printer<'_> {
    pub fn is_record(&self, constructor: Constructor) -> bool {
        self.program.store.data().types().get(constructor.data.index()).is_some_and(|declared| declared.is_record)
    }

    /// Prints each item, with `separator` between them. An excerpt shows only the first few.
    pub fn separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut print: impl FnMut(&mut Self, T) -> Printed,
    ) -> Printed {
        for (position, item) in items.into_iter().enumerate() {
            self.say(if position > 0 { separator } else { "" });
            if position > self.depth_left {
                self.say(GAP);
                break;
            }
            print(self, item)?;
            self.check()?;
        }
        Ok(())
    }

    pub fn operands(&mut self, operands: &[Expr]) -> Printed {
        operands.iter().try_for_each(|&operand| self.prefixed(" ", operand))
    }

    pub fn construct(&mut self, constructor: Constructor, ty: Type, values: &[Expr]) -> Printed {
        let store = &self.program.store;
        let is_record = self.is_record(constructor);
        if is_record {
            self.say("{ ");
            self.separated(store.data()[constructor.data].fields().zip(values), ", ", |this, (field, &value)| {
                this.say_all([store.text(field.name), " = "]);
                this.expr(value, Level::Statement)
            })?;
            self.say(" }");
        } else {
            self.say(self.data_names.of_constructor(store, constructor));
        }
        if self.needs_annotation(constructor, ty) {
            self.annotation("<", |types| types.ty(ty), ">")?;
        }
        if is_record { Ok(()) } else { self.operands(values) }
    }

    /// The parser finds the type of a constructor by itself, if that has no arguments and no label.
    fn needs_annotation(&self, constructor: Constructor, ty: Type) -> bool {
        let store = &self.program.store;
        let (label, shape) = store.as_labeled(ty).unwrap_or((Label::BOT, ty));
        let is_evident =
            is_only_a_name(store, shape) && label == Label::BOT && !self.data_names.has_twin(constructor.data);
        !(is_evident || ty == Type::HOLE || self.in_literal)
    }

    /// A term before `.name` or `.(index)`, which bind more tightly than anything else.
    fn before_dot(&mut self, expr: Expr) -> Printed {
        let is_tight = matches!(
            self.node(expr),
            Node::Var(_) | Node::Field { .. } | Node::Ascribe(..) | Node::Primitive { op: Primitive::ArrayGet, .. }
        );
        if is_tight { self.expr(expr, Level::Simple) } else { deep(|| self.enclosed(expr)) }
    }

    /// `record.name`, and the record's type if the parser would take another with that field.
    pub fn field(&mut self, record: Expr, data: Data, name: Symbol) -> Printed {
        let store = &self.program.store;
        self.before_dot(record)?;
        self.say_all([".", store.text(name)]);
        if self.data_names.last_record_with(name).is_some_and(|last| last != data) {
            self.say_all(["<", self.data_names.of_type(store, data), ">"]);
        }
        Ok(())
    }

    pub fn update(&mut self, record: Expr, name: Symbol, value: Expr) -> Printed {
        self.prefixed("{ ", record)?;
        self.say_all([" with ", self.program.store.text(name), " = "]);
        self.expr(value, Level::Statement).map(|()| self.say(" }"))
    }

    pub fn primitive(&mut self, op: Primitive, cell: Type, operands: &[Expr]) -> Printed {
        if let (None, [array, index, written @ ..]) = (name_of(op), operands) {
            self.before_dot(*array)?;
            self.say(".(");
            self.expr(*index, Level::Statement)?;
            self.say(")");
            return written.iter().try_for_each(|&value| {
                self.say(" := ");
                self.expr(value, Level::Or)
            });
        }
        self.say(name_of(op).unwrap_or("_"));
        if op.has_cell() && cell != Type::HOLE {
            self.annotation("<", |types| types.ty(cell), ">")?;
        }
        self.operands(operands)
    }

    fn match_with<T>(
        &mut self,
        keyword: &str,
        subject: Expr,
        arms: &[T],
        print: impl FnMut(&mut Self, &T) -> Printed,
    ) -> Printed {
        self.say_all([keyword, " "]);
        self.expr(subject, Level::Statement)?;
        self.say(" with ");
        self.separated(arms, " | ", print).map(|()| self.say(" end"))
    }

    pub fn match_variant(&mut self, subject: Expr, mut arms: &[Arm]) -> Printed {
        let (store, terms) = (&self.program.store, &self.program.terms);
        // With an arm that is never taken, it would not be read back as a match of the kernel's.
        if let [named @ .., Arm { constructor: None, .. }] = arms
            && let Some(first) = named.first().and_then(|arm| arm.constructor)
            && store.data().types().get(first.data.index()).is_some_and(|it| it.variants.len() == named.len())
        {
            arms = named;
        }
        self.match_with("match", subject, arms, |this, arm| {
            this.say(arm.constructor.map_or("_", |constructor| this.data_names.of_constructor(store, constructor)));
            terms.binders(arm.fields).iter().for_each(|&field| this.say_all([" ", this.names.of(field)]));
            this.say(" -> ");
            this.expr(arm.body, Level::Body)
        })
    }

    /// A `match` or a `try`.
    pub fn clauses(&mut self, keyword: &str, subject: Expr, clauses: &[Clause]) -> Printed {
        self.match_with(keyword, subject, clauses, |this, clause| {
            this.pattern(clause.pattern, Tightness::Or)?;
            if let Some(guard) = clause.guard {
                this.say(" if ");
                // Before the arrow, `λx` would start a function.
                let is_plain = this.names.none_starts_with_lambda();
                if is_plain { this.expr(guard, Level::Or) } else { deep(|| this.enclosed(guard)) }?;
            }
            this.say(" -> ");
            this.expr(clause.body, Level::Body)
        })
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
                self.separated(parts.into_iter().chain([rest]), ", ", |this, part| this.pattern(part, Tightness::Or))?;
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
                self.separated(terms.subpatterns(fields), ", ", |this, field| {
                    this.say_all([store.text(field.name), " = "]);
                    this.pattern(field.pattern, Tightness::Or)
                })?;
                self.say(" }");
            }
            PatternNode::Ascribe(inner, ty) => {
                self.say("(");
                self.pattern(inner, Tightness::Or)?;
                self.annotation(" : ", |types| types.ty(ty), ")")?;
            }
        }
        Ok(())
    }
}
