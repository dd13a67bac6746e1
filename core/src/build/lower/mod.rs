//! From built trees to a program: resolves names, and rejects what the parser would.

mod contracts;
mod data;
mod effects;
mod labels;
mod patterns;
mod terms;
mod types;

use std::sync::Arc;

use flowgrain_kernel::effects::Effects;
use flowgrain_kernel::program::{Input, Output, Program};
use flowgrain_kernel::store::{Label, LabelScope, Store, Symbol, Type};
use flowgrain_kernel::term::{Binder, BinderInfo, Terms};
use flowgrain_syntax::Scope;
use flowgrain_syntax::source::Sources;
use flowgrain_syntax::sugar::Traces;
use rustc_hash::FxHashMap;

use self::data::DataNames;
use self::effects::EventNames;
use super::{DataType, Lattice, Name, Trace};
use crate::{Calculus, Code, Diagnostic, Limits, Span};

#[derive(Clone, Copy)]
enum LabelVariable {
    /// Bound by a term, under this name.
    OfTerm(Symbol),
    /// Bound by a `forall` that has this many around it.
    OfType(u32),
}

/// A shared tree, and the [`Lowering::scope`] in which it was met.
type Visit = (usize, usize);

struct Lowering {
    calculus: Calculus,
    store: Store,
    terms: Terms,
    data: DataNames,
    effects: Effects,
    events: EventNames,
    traces: Traces,
    variables: Scope<Binder>,
    label_variables: Scope<LabelVariable>,
    label_scope: LabelScope,
    foralls: u32,
    /// A number for the label variables in scope, since a tree means the same wherever they are the same.
    scope: usize,
    known_labels: FxHashMap<Visit, Label>,
    known_types: FxHashMap<Visit, Type>,
    /// How many labels, types and patterns have been looked at, and how many may be.
    visits: usize,
    most_visits: usize,
    errors: Vec<Diagnostic>,
}

/// All of a program but its body.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Declarations {
    pub calculus: Calculus,
    pub lattice: Lattice,
    pub data: Vec<DataType>,
    pub exceptions: Vec<(Name, Vec<super::Type>)>,
    /// Each with its default, and its refinement if it has one.
    pub inputs: Vec<(Name, super::Type, super::Term, Option<super::Term>)>,
    pub named_outputs: Vec<(Name, super::Type)>,
    pub output: Option<super::Type>,
    pub traces: Vec<Trace>,
}

#[doc(hidden)]
impl Declarations {
    pub fn new(calculus: Calculus) -> Self {
        let (lattice, data, exceptions, inputs, named_outputs, output, traces) = Default::default();
        Self { calculus, lattice, data, exceptions, inputs, named_outputs, output, traces }
    }

    pub fn program(&self, body: &super::Term, limits: &Limits) -> Result<Program, Vec<Diagnostic>> {
        program(self, body, limits.nodes())
    }
}

fn program(declared: &Declarations, body: &super::Term, most: usize) -> Result<Program, Vec<Diagnostic>> {
    let too_large = || {
        let message = format!("the program is too large: it passes the limit of {most} terms or types");
        vec![
            Diagnostic::new(Code::TooLarge, Span::default(), message)
                .with_note("`Limits::with_nodes` raises the limit"),
        ]
    };
    let of_inputs = declared.inputs.iter().flat_map(|(_, _, default, predicate)| predicate.iter().chain([default]));
    let sizes = of_inputs.map(|term| term.0.size()).chain(declared.traces.iter().map(|trace| trace.0.size()));
    if sizes.fold(body.0.size(), usize::saturating_add) > most {
        return Err(too_large());
    }
    let lattice = declared.lattice.lower().map_err(|error| vec![error])?;
    let mut lowering = Lowering {
        calculus: declared.calculus,
        store: Store::new(Arc::new(lattice)),
        terms: Terms::default(),
        data: DataNames::default(),
        effects: Effects::default(),
        events: EventNames::default(),
        traces: Traces::default(),
        variables: Scope::default(),
        label_variables: Scope::default(),
        label_scope: LabelScope::default(),
        foralls: 0,
        scope: 0,
        known_labels: FxHashMap::default(),
        known_types: FxHashMap::default(),
        visits: 0,
        most_visits: most,
        errors: Vec::new(),
    };
    lowering.declare(&declared.data, &declared.exceptions);
    let (mut inputs, mut assumptions) = (Vec::new(), Vec::new());
    for (position, (name, ty, default, predicate)) in declared.inputs.iter().enumerate() {
        let input = lowering.input(name, ty, default);
        assumptions.extend(predicate.iter().map(|predicate| lowering.assumption(position, input.binder, &predicate.0)));
        inputs.push(input);
    }
    declared.named_outputs.iter().for_each(|(name, ty)| lowering.named_output(name, ty));
    let output = declared.output.as_ref().map(|ty| {
        let span = ty.0.span.unwrap_or_default();
        Output { ty: lowering.full_type(ty, span, "the output"), span }
    });
    declared.traces.iter().for_each(|trace| lowering.trace(&trace.0));
    let body = lowering.term(&body.0, Span::default());
    lowering.check_outermost(body);
    lowering.check_traced_names();
    let body = lowering.between_checks(assumptions, body);
    // No text is built in, so every span is the user's.
    lowering.effects.contracts.end_of_files = Sources::generated().start();
    let Lowering { calculus, store, terms, effects, errors, visits, .. } = lowering;
    match () {
        () if visits > most => Err(too_large()),
        () if !errors.is_empty() => Err(errors),
        () => Ok(Program { calculus, store, terms, aliases: Vec::new(), inputs, output, effects, body, exports: None }),
    }
}

impl Lowering {
    fn input(&mut self, name: &Name, ty: &super::Type, default: &super::Term) -> Input {
        let span = ty.0.span.or(name.span).unwrap_or_default();
        let (ty, default) = (self.full_type(ty, span, "an input"), self.literal(&default.0, span));
        if self.store.find_symbol(&name.text).and_then(|name| self.variables.get(name)).is_some() {
            self.error(
                Code::Redeclared,
                name.span.unwrap_or(span),
                format!("the input `{}` is declared twice", name.text),
            );
        }
        self.events.taken.insert(self.store.symbol(&name.text));
        Input { binder: self.bind(name, span), ty, span, default }
    }

    /// A type that may leave nothing to inference.
    fn full_type(&mut self, ty: &super::Type, span: Span, of: &str) -> Type {
        let ty = self.ty(&ty.0, span);
        if self.store.summary(ty).has_hole {
            self.error(Code::IllFormed, span, format!("no part of the type of {of} may be left to inference"));
        }
        ty
    }

    /// Brings a variable into scope.
    fn bind(&mut self, written: &Name, around: Span) -> Binder {
        let name = self.store.symbol(&written.text);
        let binder = self.terms.add_binder(BinderInfo { name, span: written.span.unwrap_or(around), generated: false });
        self.variables.bind(name, binder);
        binder
    }

    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        let error = Diagnostic::new(code, span, message);
        if self.errors.last() != Some(&error) {
            self.errors.push(error);
        }
    }

    fn only_if(&mut self, allowed: bool, span: Span, form: &str) {
        if !allowed {
            self.error(Code::WrongCalculus, span, format!("{form} is not part of {}", self.calculus));
        }
    }

    /// Counts one label, type or pattern, and says whether there is room for it.
    fn visit(&mut self) -> bool {
        self.visits += 1;
        self.visits <= self.most_visits
    }
}
