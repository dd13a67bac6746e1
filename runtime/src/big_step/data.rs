//! The rules for declared data, arrays and primitives, which the paper does not have.
//!
//! An array is a row of locations. Operands are evaluated from left to right, and all of them before a stop.

use flowgrain_kernel::store::{Constructor, Symbol};
use flowgrain_kernel::term::{Arms, Expr, Items, Primitive};

use super::{Env, Evaluated, Evaluator, Form, Val};
use crate::primitives::{clip, parse_int};
use crate::{RunError, Stop};

impl Evaluator<'_> {
    pub(super) fn eval_all(&mut self, items: Items, env: Env) -> Result<Vec<Val>, RunError> {
        self.program.terms.items(items).iter().map(|&e| self.eval(e, env)).collect()
    }

    /// match: the first arm for the subject's constructor, or for the rest, with the fields for its variables.
    pub(super) fn match_variant(&mut self, expr: Expr, subject: Expr, arms: Arms, mut env: Env) -> Evaluated {
        let terms = &self.program.terms;
        let Form::Data(constructor, fields) = self.eval_form(subject, env)? else { return Err(self.stuck(expr)) };
        let arm = terms.arms(arms).iter().find(|arm| arm.constructor.is_none_or(|own| own == constructor));
        let arm = arm.ok_or(self.stuck(expr))?;
        for (&binder, &field) in terms.binders(arm.fields).iter().zip(&*fields) {
            env = self.bind(env, binder, field);
        }
        self.eval(arm.body, env)
    }

    /// The constructor and the fields of a record, and the position of the field `name`. The value says which type it has.
    pub(super) fn field_of(&self, record: Val, name: Symbol) -> Option<(Constructor, Vec<Val>, usize)> {
        let Form::Data(constructor, fields) = self.form(record) else { return None };
        let position = self.program.store.data().position(constructor.data, name)?;
        (position < fields.len()).then(|| (constructor, fields.to_vec(), position))
    }

    /// Evaluates the operands of a primitive and carries it out. In CG and SLIO* that is how an effect is forced.
    pub fn primitive(&mut self, expr: Expr, op: Primitive, operands: Items, env: Env) -> Evaluated {
        use Form::{Array, Bool, Int, Str, Unit};
        let values = self.eval_all(operands, env)?;
        let forms: Vec<Form> = values.iter().map(|&value| self.form(value)).collect();
        let span = self.program.terms.span(expr);
        let stopped = |stop| RunError::Stopped { stop, span };
        self.steps +=
            forms.iter().map(|form| if let Str(text) = form { text.len() as u64 / 4 } else { 0 }).sum::<u64>();
        let form = match (op, forms.as_slice()) {
            (Primitive::Assert, [Bool(true)]) => Unit,
            (Primitive::Assert, [Bool(false)]) => return Err(stopped(Stop::Assertion)),

            (Primitive::StringLength, [Str(text)]) => Int(text.chars().count() as i64),
            (Primitive::StringOfInt, [Int(n)]) => Str(n.to_string().into()),
            (Primitive::StringIsInt, [Str(text)]) => Bool(parse_int(text).is_some()),
            (Primitive::StringAsInt, [Str(text)]) => Int(parse_int(text).unwrap_or(0)),
            (Primitive::StringSub, &[Str(ref text), Int(start), Int(count)]) => {
                let range = clip(start, count, text.chars().count());
                Str(text.chars().skip(range.start).take(range.len()).collect::<String>().into())
            }
            (Primitive::StringIndex, [Str(part), Str(text)]) => {
                Int(text.find(&**part).map_or(-1, |start| text[..start].chars().count() as i64))
            }

            (Primitive::ArrayEmpty, []) => Array(0..0),
            (Primitive::ArrayMake, &[Int(length), _]) => {
                let length = Stop::check_length(length).map_err(stopped)?;
                self.bytes = self.bytes.saturating_add(length.saturating_mul(size_of::<Val>()));
                if self.bytes > self.limits.memory() || self.heap.try_reserve(length).is_err() {
                    return Err(RunError::OutOfMemory { memory: self.limits.memory(), span });
                }
                let first = self.heap.len();
                self.heap.resize(first + length, values[1]);
                Array(if length == 0 { 0..0 } else { first..first + length })
            }
            (Primitive::ArrayLength, [Array(cells)]) => Int(cells.len() as i64),
            (Primitive::ArrayGet, [Array(cells), Int(index)]) => {
                return Ok(self.heap[cells.start + Stop::check_index(*index, cells.len()).map_err(stopped)?]);
            }
            (Primitive::ArraySet, [Array(cells), Int(index), _]) => {
                self.heap[cells.start + Stop::check_index(*index, cells.len()).map_err(stopped)?] = values[2];
                Unit
            }
            _ => return Err(self.stuck(expr)),
        };
        Ok(self.make(form))
    }
}
