//! Constructors, records, matches and primitives.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data, Label, Symbol, Type};
use flowgrain_kernel::term::{Arm, Clause, Expr, Node, Primitive};

use super::aliases::is_only_a_name;
use super::terms::{GAP, Printer};
use super::{Printed, TooLarge};
use crate::Level;
use crate::tree::Rule;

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
        separator: fn(&mut Self),
        mut print: impl FnMut(&mut Self, T) -> Printed,
    ) -> Printed {
        for (position, item) in items.into_iter().enumerate() {
            if position > 0 {
                separator(self);
            }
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
        operands.iter().try_for_each(|&operand| {
            self.say(" ");
            self.expr(operand, Level::Simple)
        })
    }

    pub fn construct(&mut self, constructor: Constructor, ty: Type, values: &[Expr]) -> Printed {
        let written = self.needs_annotation(constructor, ty).then_some(ty);
        if !self.is_record(constructor) {
            self.constructor(constructor, written)?;
            return self.operands(values);
        }
        let fields = self.program.store.data()[constructor.data].fields().zip(values);
        self.phrase(Rule::record, |this| {
            this.say("{ ");
            this.separated(fields, Self::comma, |this, (field, &value)| this.field_value(field.name, value))?;
            this.then(Rule::close_brace, "}");
            written.map_or(Ok(()), |ty| this.type_argument(ty))
        })
    }

    /// `Name` or `Name<ty>`.
    pub fn constructor(&mut self, constructor: Constructor, ty: Option<Type>) -> Printed {
        self.phrase(Rule::constructor, |this| {
            this.token(Rule::constructor_name, this.data_names.of_constructor(&this.program.store, constructor));
            ty.map_or(Ok(()), |ty| this.type_argument(ty))
        })
    }

    /// `name = value`.
    fn field_value(&mut self, name: Symbol, value: Expr) -> Printed {
        self.phrase(Rule::field, |this| {
            this.token(Rule::field_name, this.program.store.text(name));
            this.spaced(Rule::equals, "=");
            this.inner(value, Level::Statement)
        })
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
        self.phrase(Rule::access, |this| {
            this.say(".");
            this.token(Rule::field_name, store.text(name));
            if this.data_names.last_record_with(name).is_none_or(|last| last == data) {
                return Ok(());
            }
            this.phrase(Rule::owner, |this| {
                this.say("<");
                this.token(Rule::type_name, this.data_names.of_type(store, data));
                this.token(Rule::close_angle, ">");
                Ok(())
            })
        })
    }

    pub fn update(&mut self, record: Expr, name: Symbol, value: Expr) -> Printed {
        self.phrase(Rule::record, |this| {
            this.say("{ ");
            this.inner(record, Level::Simple)?;
            this.spaced(Rule::with, "with");
            this.field_value(name, value).map(|()| this.then(Rule::close_brace, "}"))
        })
    }

    pub fn primitive(&mut self, op: Primitive, cell: Type, operands: &[Expr]) -> Printed {
        if let (None, [array, index, written @ ..]) = (name_of(op), operands) {
            self.before_dot(*array)?;
            self.phrase(Rule::index, |this| {
                this.say(".(");
                this.inner(*index, Level::Statement).map(|()| this.token(Rule::close_paren, ")"))
            })?;
            return written.iter().try_for_each(|&value| {
                self.spaced(Rule::operator, ":=");
                self.expr(value, Level::Or)
            });
        }
        let name = name_of(op).unwrap_or("_");
        match name.split_once('.') {
            None => self.token(Rule::name, name),
            Some((module, name)) => self.phrase(Rule::path, |this| {
                this.token(Rule::module_name, module);
                this.say(".");
                this.token(Rule::name, name);
                if op.has_cell() && cell != Type::HOLE { this.type_argument(cell) } else { Ok(()) }
            })?,
        }
        self.operands(operands)
    }

    /// `head` prints what comes before an arm's arrow, and gives its body.
    fn match_with<T>(
        &mut self,
        (rule, keyword): (Rule, &str),
        subject: Expr,
        arms: &[T],
        head: impl Fn(&mut Self, &T) -> Result<Expr, TooLarge>,
    ) -> Printed {
        let arm = |this: &mut Self, arm| {
            let body = head(this, arm)?;
            this.spaced(Rule::arrow_head, "->");
            this.inner(body, Level::Body)
        };
        self.phrase(rule, |this| {
            this.say(keyword);
            this.inner(subject, Level::Statement)?;
            this.spaced(Rule::with, "with");
            this.separated(arms, Self::bar, |this, next| this.phrase(Rule::clause, |this| arm(this, next)))?;
            this.then(Rule::end, "end");
            Ok(())
        })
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
        self.match_with((Rule::match_with, "match "), subject, arms, |this, arm| {
            this.fragment(Rule::whole_pattern, |this| {
                this.say(arm.constructor.map_or("_", |constructor| this.data_names.of_constructor(store, constructor)));
                terms.binders(arm.fields).iter().for_each(|&field| this.say_all([" ", this.names.of(field)]));
                Ok(())
            })?;
            Ok(arm.body)
        })
    }

    /// A `match` or a `try`.
    pub fn clauses(&mut self, form: (Rule, &str), subject: Expr, clauses: &[Clause]) -> Printed {
        self.match_with(form, subject, clauses, |this, clause| {
            this.whole_pattern(clause.pattern)?;
            if let Some(guard) = clause.guard {
                this.say(" ");
                this.phrase(Rule::guard, |this| this.guard(guard))?;
            }
            Ok(clause.body)
        })
    }

    fn guard(&mut self, guard: Expr) -> Printed {
        self.say("if ");
        // Before the arrow, `λx` would start a function.
        let is_plain = self.names.none_starts_with_lambda();
        self.phrase(
            Rule::expr,
            |this| if is_plain { this.expr(guard, Level::Or) } else { deep(|| this.enclosed(guard)) },
        )
    }
}
