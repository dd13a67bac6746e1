//! A library as a file of definitions.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Event, Expr, Node};
use rustc_hash::FxHashSet;

use super::Printed;
use super::binders::rest_after;
use super::terms::Printer;
use crate::Level;
use crate::sugar::plainly_ends_at_bot;

/// The steps of a library, if its body is only a chain of them around `()`, `ret ()` or `ret (Lb ())`. A `bind` must
/// plainly end at the bottom, or its `def c <- m` would leave the type of `m` to inference.
pub(super) fn definitions(program: &Program) -> Option<Vec<Expr>> {
    let terms = &program.terms;
    program.exports.as_ref().filter(|_| program.output.is_none())?;
    let mut steps: Vec<Expr> = std::iter::successors(Some(program.body), |&step| rest_after(terms[step])).collect();
    let mut result = steps.pop()?;
    while let Node::Ret(inner) | Node::Lb(_, inner) = terms[result] {
        result = inner;
    }
    let needs_inference = |&step: &Expr| matches!(terms[step], Node::Bind { value, .. } if !plainly_ends_at_bot(&program.store, terms, value));
    (terms[result] == Node::Unit && !steps.is_empty() && !steps.iter().any(needs_inference)).then_some(steps)
}

/// The variables that a step binds.
pub(super) fn defined_by(program: &Program, step: Expr) -> Vec<Binder> {
    let mut binders = Vec::new();
    program.terms.for_each_event(program.terms[step], |event| {
        if let Event::Bind(binder) = event {
            binders.push(binder);
        }
    });
    binders
}

impl Printer<'_> {
    pub fn library(&mut self, steps: &[Expr]) -> Printed {
        let exported: FxHashSet<Binder> = self.program.exports.iter().flatten().map(|export| export.binder).collect();
        for &step in steps {
            self.mark_start(step);
            match (self.node(step), defined_by(self.program, step).as_slice()) {
                (node @ (Node::Let { binder, value, .. } | Node::Bind { binder, value, .. }), _) => {
                    self.head(binder, &exported, if matches!(node, Node::Bind { .. }) { " <- " } else { " = " });
                    self.expr(value, Level::Body)?;
                }
                // An explicit function is a value, and the `def` of a value cannot be recursive.
                (recursive, &[only]) => {
                    self.head(only, &exported, " = ");
                    self.step(recursive)?;
                    self.say_all([" ", self.names.of(only)]);
                }
                (recursive, group) => self.group(recursive, group, &exported)?,
            }
            self.mark_end(step);
            self.say("\n\n");
        }
        Ok(())
    }

    fn head(&mut self, binder: Binder, exported: &FxHashSet<Binder>, sign: &str) {
        self.say_all([if exported.contains(&binder) { "export def " } else { "def " }, self.names.of(binder), sign]);
    }

    /// Functions that call each other are defined as one tuple, and then each as its part of that.
    fn group(&mut self, recursive: Node, group: &[Binder], exported: &FxHashSet<Binder>) -> Printed {
        let Some(tuple) = group.first().map(|&first| self.names.of_group(first)) else { return Ok(()) };
        let names: Vec<&str> = group.iter().map(|&binder| self.names.of(binder)).collect();
        self.say_all(["def ", tuple, " = "]);
        self.step(recursive)?;
        self.say_all([" (", &names.join(", "), ")"]);
        for (position, &binder) in group.iter().enumerate() {
            self.say("\n");
            self.head(binder, exported, " = ");
            let rest = if position + 1 < group.len() { ", _" } else { "" };
            self.say_all([
                "let (",
                &"_, ".repeat(position),
                names[position],
                rest,
                ") = ",
                tuple,
                " in ",
                names[position],
            ]);
            self.check()?;
        }
        Ok(())
    }
}
