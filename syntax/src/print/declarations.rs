//! A whole program: the lattice, aliases, data types, inputs and outputs, and then the body.

use flowgrain_kernel::Span;
use flowgrain_kernel::lattice::Lattice;
use flowgrain_kernel::program::{Alias, Program};
use flowgrain_kernel::store::{Constructor, Data, DataType, TypeNode};
use rustc_hash::FxHashSet;

use super::aliases::named_type;
use super::data_names::mentions;
use super::definitions::Definitions;
use super::effects::declared_exceptions;
use super::terms::Printer;
use super::{Printed, TypePrinter, Vocabulary};
use crate::Level;
use crate::tree::Rule;

impl Printer<'_> {
    /// `aliases` are those of the printer's vocabulary.
    pub fn program(&mut self, aliases: &[Alias]) -> Printed {
        let definitions = Definitions::of(self.program);
        let is_library = definitions.as_ref().is_some_and(|all| all.main.is_none());
        self.fragment(Rule::piece, |this| this.declarations(aliases, is_library))?;
        if !self.out.is_empty() {
            self.say("\n");
        }
        match &definitions {
            Some(definitions) => self.definitions(definitions)?,
            None => self.steps(self.program.body, "\n")?,
        }
        self.check()
    }

    fn declarations(&mut self, aliases: &[Alias], is_library: bool) -> Printed {
        let program = self.program;
        let lattice = program.store.lattice().to_string();
        if lattice != Lattice::default().to_string() {
            self.say_all(["lattice ", &lattice, ";\n"]);
        }
        self.type_declarations(aliases, is_library)?;
        self.in_literal = true;
        for input in &program.inputs {
            self.say("input ");
            self.variable(input.binder, input.ty)?;
            self.say(" = ");
            self.expr(input.default, Level::Body)?;
            self.say(";\n");
        }
        self.in_literal = false;
        self.named_outputs()?;
        if let Some(output) = program.output {
            self.say("output : ");
            self.types(output.span).ty(output.ty)?;
            self.say(";\n");
        }
        Ok(())
    }

    /// An alias must come before its uses, so the data types can use only those that mention none of them.
    fn type_declarations(&mut self, aliases: &[Alias], is_library: bool) -> Printed {
        let Program { store, calculus, .. } = self.program;
        let mut without_data = FxHashSet::default();
        let (late, early): (Vec<&Alias>, Vec<&Alias>) = aliases.iter().partition(|alias| {
            let has_data = mentions(store, alias.ty, &mut without_data, |node| matches!(node, TypeNode::Data(..)));
            if has_data {
                without_data.clear();
            }
            has_data
        });
        let mut earlier = Vocabulary::of_aliases(store, *calculus, &[]);
        early.into_iter().try_for_each(|alias| self.alias(alias, &mut earlier))?;
        self.vocabulary.into_iter().for_each(|whole| earlier.aliases.copy_annotations(&whole.aliases));
        let (exceptions, vocabulary) = (declared_exceptions(self.program), self.vocabulary.map(|_| &earlier));
        for (index, declared) in store.data().types().iter().enumerate() {
            let data = Data::from_index(index);
            let export = if is_library && declared.private_to.is_none() { "export " } else { "" };
            if exceptions != Some(data) {
                self.say(export);
                self.data_type(data, declared, vocabulary)?;
                continue;
            }
            for index in 0..declared.variants.len() as u32 {
                self.say_all([export, "exception "]);
                self.variant(Constructor { data, index }, &[], vocabulary)?;
                self.say(";\n");
            }
        }
        late.into_iter().try_for_each(|alias| self.alias(alias, &mut earlier))
    }

    fn alias(&mut self, alias: &Alias, earlier: &mut Vocabulary) -> Printed {
        let Program { store, calculus, .. } = self.program;
        self.say_all(["type ", store.text(alias.name), " = "]);
        // After `type salary = int^H`, a `pin` of that type is not defined as a `salary`.
        if earlier.aliases.of(named_type(store, *calculus, alias.ty)).is_some() {
            earlier.aliases.add(store, *calculus, alias);
        }
        self.types_in(Some(earlier), Span::default()).ty(alias.ty)?;
        earlier.aliases.add(store, *calculus, alias);
        self.say(";\n");
        Ok(())
    }

    fn data_type(&mut self, data: Data, declared: &DataType, vocabulary: Option<&Vocabulary>) -> Printed {
        let (store, names) = (&self.program.store, self.data_names);
        let is_alias = |name: &str| vocabulary.is_some_and(|it| it.has_alias(store, name));
        let parameters = names.of_parameters(store, declared, is_alias);
        let name = names.of_type(store, data);
        self.say_all(if declared.is_opaque { ["data <", name, ">"] } else { ["data ", name, ""] });
        declared.labels.iter().for_each(|&label| self.say_all([" '", store.text(label)]));
        parameters.iter().for_each(|parameter| self.say_all([" ", parameter]));
        self.say(" = ");
        if declared.is_record {
            self.say("{ ");
            self.separated(declared.fields(), Self::comma, |this, field| {
                this.say_all([store.text(field.name), " : "]);
                this.types_in(vocabulary, field.span).with_parameters(&parameters).ty(field.ty)
            })?;
            self.say(" }");
        } else {
            self.separated(0..declared.variants.len().max(1), Self::bar, |this, index| {
                this.variant(Constructor { data, index: index as u32 }, &parameters, vocabulary)
            })?;
        }
        self.say(";\n");
        Ok(())
    }

    fn variant(&mut self, constructor: Constructor, parameters: &[String], vocabulary: Option<&Vocabulary>) -> Printed {
        let store = &self.program.store;
        self.say(self.data_names.of_constructor(store, constructor));
        store.data().variant(constructor).into_iter().flat_map(|variant| &variant.fields).try_for_each(|field| {
            self.say(" ");
            self.types_in(vocabulary, field.span).with_parameters(parameters).argument(field.ty)
        })
    }

    /// A printer for the type at `span` in the source, in these words.
    pub fn types_in<'t>(&'t mut self, vocabulary: Option<&'t Vocabulary>, span: Span) -> TypePrinter<'t> {
        let printer = TypePrinter::new(&self.program.store, self.program.calculus, &mut self.out, self.most);
        let printer = printer.with_data_names(self.data_names);
        vocabulary.into_iter().fold(printer, |printer, vocabulary| printer.readable(vocabulary, span))
    }
}
