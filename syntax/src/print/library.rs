//! A library as a file of definitions.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Event, Expr, Node};
use rustc_hash::FxHashSet;

use super::Printed;
use super::binders::rest_after;
use super::terms::Printer;
use crate::Level;

/// The steps of a library, if its body is only a chain of them around `()`, `ret ()` or `ret (Lb ())`.
pub(super) fn definitions(program: &Program) -> Option<Vec<Expr>> {
    let terms = &program.terms;
    program.exports.as_ref().filter(|_| program.output.is_none())?;
    let mut steps: Vec<Expr> = std::iter::successors(Some(program.body), |&step| rest_after(terms[step])).collect();
    let mut result = steps.pop()?;
    while let Node::Ret(inner) | Node::Lb(_, inner) = terms[result] {
        result = inner;
    }
    (terms[result] == Node::Unit && !steps.is_empty()).then_some(steps)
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
        let head = |this: &mut Self, binder, sign| {
            this.say_all([
                if exported.contains(&binder) { "export def " } else { "def " },
                this.names.of(binder),
                sign,
            ]);
        };
        for &step in steps {
            self.mark_start(step);
            let node = self.node(step);
            if let Node::Let { binder, value, .. } | Node::Bind { binder, value, .. } = node {
                head(self, binder, if matches!(node, Node::Bind { .. }) { " <- " } else { " = " });
                self.expr(value, Level::Body)?;
            } else if let [first, others @ ..] = defined_by(self.program, step).as_slice() {
                // An explicit function is a value, which cannot be recursive as a `def`. A group becomes a tuple.
                let whole = if others.is_empty() { self.names.of(*first) } else { self.names.of_group(*first) };
                if others.is_empty() {
                    head(self, *first, " = ")
                } else {
                    self.say_all(["def ", whole, " = "])
                }
                self.step(node)?;
                let names: Vec<&str> = [first].into_iter().chain(others).map(|&binder| self.names.of(binder)).collect();
                self.say(&if others.is_empty() { format!(" {whole}") } else { format!(" ({})", names.join(", ")) });
                for (position, &binder) in [first].into_iter().chain(others).enumerate().filter(|_| !others.is_empty())
                {
                    self.say("\n");
                    head(self, binder, " = ");
                    let pattern = (0..names.len()).map(|other| if other == position { names[other] } else { "_" });
                    self.say_all([
                        "let (",
                        &pattern.collect::<Vec<_>>().join(", "),
                        ") = ",
                        whole,
                        " in ",
                        names[position],
                    ]);
                    self.check()?;
                }
            }
            self.mark_end(step);
            self.say("\n\n");
        }
        Ok(())
    }
}
