//! A whole program: the lattice, aliases, inputs and output, and then the body.

use flowgrain_kernel::Span;
use flowgrain_kernel::lattice::Lattice;
use flowgrain_kernel::program::Program;

use super::aliases::named_type;
use super::terms::Printer;
use super::{Printed, TypePrinter, Vocabulary};
use crate::Level;

impl Printer<'_> {
    pub fn program(&mut self) -> Printed {
        let program = self.program;
        let lattice = program.store.lattice().to_string();
        if lattice != Lattice::default().to_string() {
            self.say_all(["lattice ", &lattice, ";\n"]);
        }
        if self.vocabulary.is_some() {
            self.aliases()?;
        }
        self.in_literal = true;
        for input in &program.inputs {
            self.say("input ");
            self.variable(input.binder, input.ty)?;
            self.say(" = ");
            self.expr(input.default, Level::Body)?;
            self.say(";\n");
        }
        self.in_literal = false;
        if let Some(output) = program.output {
            self.say("output : ");
            self.types(output.span).ty(output.ty)?;
            self.say(";\n");
        }
        if !self.out.is_empty() {
            self.say("\n");
        }
        self.steps(program.body, "\n")?;
        self.check()
    }

    /// Each alias is written with those before it.
    fn aliases(&mut self) -> Printed {
        let Program { store, calculus, aliases, .. } = self.program;
        let mut earlier = Vocabulary::of_aliases(store, *calculus, &[]);
        for alias in aliases {
            if !earlier.aliases.can_add(store, alias) {
                continue;
            }
            self.say_all(["type ", store.text(alias.name), " = "]);
            // After `type salary = int^H`, a `pin` of that type is not defined as a `salary`.
            if earlier.aliases.of(named_type(store, *calculus, alias.ty)).is_some() {
                earlier.aliases.add(store, *calculus, alias);
            }
            let printer = TypePrinter::new(store, *calculus, &mut self.out, self.most);
            printer.readable(&earlier, Span::default()).ty(alias.ty)?;
            earlier.aliases.add(store, *calculus, alias);
            self.say(";\n");
        }
        Ok(())
    }
}
