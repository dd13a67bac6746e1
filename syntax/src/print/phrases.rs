//! Printing under the name of the grammar's rule, which the [`Recorder`](super::recorder::Recorder) notes.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::Expr;

use super::Printed;
use super::terms::Printer;
use crate::Level;
use crate::tree::Rule;

impl Printer<'_> {
    /// Prints one match of `rule`.
    #[inline]
    pub fn phrase(&mut self, rule: Rule, print: impl FnOnce(&mut Self) -> Printed) -> Printed {
        let index = self.recorder.as_mut().map(|recorder| recorder.open(rule, self.out.len()));
        print(self)?;
        self.recorder
            .as_mut()
            .zip(index)
            .into_iter()
            .for_each(|(recorder, index)| recorder.close(index, self.out.len()));
        Ok(())
    }

    /// Prints a match of `rule` that has no parts.
    #[inline]
    pub fn token(&mut self, rule: Rule, text: &str) {
        _ = self.phrase(rule, |this| {
            this.say(text);
            Ok(())
        });
    }

    /// A token after a space.
    pub fn then(&mut self, rule: Rule, text: &str) {
        self.say(" ");
        self.token(rule, text);
    }

    /// A token between two spaces.
    pub fn spaced(&mut self, rule: Rule, text: &str) {
        self.then(rule, text);
        self.say(" ");
    }

    /// Prints a term where the grammar has an `expr`.
    pub fn inner(&mut self, expr: Expr, wanted: Level) -> Printed {
        self.phrase(Rule::expr, |this| this.expr(expr, wanted))
    }

    /// Prints a text whose phrases the grammar finds, by its entry point `rule`.
    pub fn fragment(&mut self, rule: Rule, print: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.fragment_within(rule, 0, print)
    }

    fn fragment_within(&mut self, rule: Rule, skipped: usize, print: impl FnOnce(&mut Self) -> Printed) -> Printed {
        let (start, recorder) = (self.out.len(), self.recorder.take());
        print(self)?;
        self.recorder = recorder;
        if let Some(recorder) = self.recorder.as_mut().filter(|_| self.out.len() > start) {
            recorder.read(rule, &self.out[start..], start as u32, skipped);
        }
        Ok(())
    }

    /// The type of what is at `span` in the source.
    pub fn ty(&mut self, ty: Type, span: Span) -> Printed {
        self.fragment(Rule::whole_type, |this| this.types(span).ty(ty))
    }

    pub fn label(&mut self, label: Label) -> Printed {
        self.fragment(Rule::whole_label, |this| this.types(Span::default()).label(label))
    }

    /// A label after `@` or `at`, which is not a phrase of its own.
    pub fn label_atom(&mut self, label: Label) -> Printed {
        self.fragment_within(Rule::whole_label, 1, |this| this.types(Span::default()).label_atom(label))
    }

    /// `<ty>`.
    pub fn type_argument(&mut self, ty: Type) -> Printed {
        self.say("<");
        self.ty(ty, Span::default()).map(|()| self.token(Rule::close_angle, ">"))
    }

    pub fn comma(&mut self) {
        self.token(Rule::comma, ",");
        self.say(" ");
    }

    pub fn bar(&mut self) {
        self.spaced(Rule::bar, "|");
    }

    /// A phrase that opens with `(` and closes with `)`.
    pub fn parenthesised(&mut self, rule: Rule, inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.phrase(rule, |this| {
            this.say("(");
            inside(this).map(|()| this.token(Rule::close_paren, ")"))
        })
    }

    /// ` : ty`.
    pub fn annotation(&mut self, ty: Type, span: Span) -> Printed {
        self.spaced(Rule::colon, ":");
        self.ty(ty, span)
    }

    /// `keyword<ty>`, or the keyword alone if the type goes unwritten.
    pub fn annotated(&mut self, rule: Rule, keyword: &str, ty: Type) -> Printed {
        self.phrase(rule, |this| {
            this.say(keyword);
            if ty == Type::HOLE || this.in_literal { Ok(()) } else { this.type_argument(ty) }
        })
    }

    pub fn headed(&mut self, keyword: &str, ty: Type, operand: Expr) -> Printed {
        self.annotated(Rule::head, keyword, ty)?;
        self.operands(&[operand])
    }
}
