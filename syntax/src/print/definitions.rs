//! A library, or a program with releases, as a file of definitions.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Event, Expr, Node, Terms};
use rustc_hash::FxHashSet;

use super::Printed;
use super::binders::rest_after;
use super::terms::Printer;
use crate::Level;
use crate::sugar::plainly_ends_at_bot;
use crate::tree::Rule;

const EQUALS: (Rule, &str) = (Rule::equals, "=");

/// The steps of a program that are written as definitions.
pub(super) struct Definitions {
    pub steps: Vec<Expr>,
    /// What follows them, unless the program is a library.
    pub main: Option<Expr>,
}

impl Definitions {
    /// `None` for a program that is written as one expression.
    pub fn of(program: &Program) -> Option<Self> {
        let (terms, has_releases) = (&program.terms, !program.effects.releases.is_empty());
        let may_be_library = program.exports.is_some() && program.output.is_none();
        if !may_be_library && !has_releases {
            return None;
        }
        let mut steps: Vec<Expr> = std::iter::successors(Some(program.body), |&step| rest_after(terms[step])).collect();
        let result = steps.pop()?;
        let is_release = |&step: &Expr| matches!(terms[step], Node::Let { value, .. } if matches!(terms[value], Node::Release { .. }));
        // A release has no other place, so all that comes before one is a definition too.
        let least = steps.iter().rposition(is_release).map_or(0, |last| last + 1);
        let most = least + steps[least..].iter().take_while(|&&step| !needs_inference(program, step)).count();
        if may_be_library && most == steps.len() && is_unit(terms, result) {
            return (most > 0).then_some(Self { steps, main: None });
        }
        let count =
            least + steps[least..most].iter().rposition(|&step| is_function(terms, step)).map_or(0, |last| last + 1);
        let main = steps.drain(count..).next().or(Some(result));
        has_releases.then_some(Self { steps, main })
    }
}

/// Whether `def c <- m` for this step would leave the type of `m` to inference.
fn needs_inference(Program { store, terms, .. }: &Program, step: Expr) -> bool {
    matches!(terms[step], Node::Bind { value, .. } if !plainly_ends_at_bot(store, terms, value))
}

/// `()`, `ret ()` or `ret (Lb ())`.
fn is_unit(terms: &Terms, mut result: Expr) -> bool {
    while let Node::Ret(inner) | Node::Lb(_, inner) = terms[result] {
        result = inner;
    }
    terms[result] == Node::Unit
}

fn is_function(terms: &Terms, step: Expr) -> bool {
    let (Node::Let { mut value, .. } | Node::Bind { mut value, .. }) = terms[step] else { return true };
    while let Node::Ascribe(inner, _) | Node::Ret(inner) | Node::Lb(_, inner) = terms[value] {
        value = inner;
    }
    matches!(terms[value], Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. })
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
    pub fn definitions(&mut self, Definitions { steps, main }: &Definitions) -> Printed {
        let exported: FxHashSet<Binder> = self.program.exports.iter().flatten().map(|export| export.binder).collect();
        for &step in steps {
            self.mark_start(step);
            match (self.node(step), defined_by(self.program, step).as_slice()) {
                (Node::Let { binder, value, .. }, _) if matches!(self.node(value), Node::Release { .. }) => {
                    self.mark_start(value);
                    self.release(self.names.of(binder), self.node(value))?;
                    self.mark_end(value);
                }
                (node @ (Node::Let { binder, value, .. } | Node::Bind { binder, value, .. }), _) => {
                    let sign = if matches!(node, Node::Bind { .. }) { (Rule::left_arrow, "<-") } else { EQUALS };
                    self.definition(self.names.of(binder), exported.contains(&binder), sign, |this| {
                        this.expr(value, Level::Body)
                    })?;
                }
                // An explicit function is a value, and the `def` of a value cannot be recursive.
                (recursive, &[only]) => {
                    self.definition(self.names.of(only), exported.contains(&only), EQUALS, |this| {
                        this.step(recursive).map(|()| this.then(Rule::name, this.names.of(only)))
                    })?
                }
                (recursive, group) => self.group(recursive, group, &exported)?,
            }
            self.mark_end(step);
            self.say("\n\n");
        }
        main.map_or(Ok(()), |main| self.definition("main", false, EQUALS, |this| this.steps(main, "\n")))
    }

    fn definition(
        &mut self,
        name: &str,
        is_exported: bool,
        (rule, sign): (Rule, &str),
        body: impl FnOnce(&mut Self) -> Printed,
    ) -> Printed {
        self.phrase(Rule::definition, |this| {
            if is_exported {
                this.token(Rule::exported, "export");
                this.say(" ");
            }
            this.say("def ");
            this.token(Rule::binder, name);
            this.spaced(rule, sign);
            this.phrase(Rule::expr, body)
        })
    }

    /// Functions that call each other are defined as one tuple, and then each as its part of that.
    fn group(&mut self, recursive: Node, group: &[Binder], exported: &FxHashSet<Binder>) -> Printed {
        let Some(tuple) = group.first().map(|&first| self.names.of_group(first)) else { return Ok(()) };
        let names: Vec<&str> = group.iter().map(|&binder| self.names.of(binder)).collect();
        self.definition(tuple, false, EQUALS, |this| {
            this.step(recursive)?;
            this.say(" ");
            this.fragment(Rule::piece, |this| {
                this.say_all(["(", &names.join(", "), ")"]);
                Ok(())
            })
        })?;
        for (position, (binder, name)) in group.iter().zip(names).enumerate() {
            let (before, after) = ("_, ".repeat(position), if position + 1 < group.len() { ", _" } else { "" });
            self.say("\n");
            self.definition(name, exported.contains(binder), EQUALS, |this| {
                this.fragment(Rule::piece, |this| {
                    this.say_all(["let (", &before, name, after, ") = ", tuple, " in ", name]);
                    this.check()
                })
            })?;
        }
        Ok(())
    }
}
