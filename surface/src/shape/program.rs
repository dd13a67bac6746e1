//! The shapes of a whole program.

use flowgrain_diagnostic::{Code, Diagnostic, Kind};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Expr, Node};
use flowgrain_syntax::Parsed;
use rustc_hash::FxHashMap;

use super::effects::Effects;
use super::found::{Facts, Found, Shaped};
use super::table::{Shape, Shapes};
use super::unifier::Unifier;
use crate::forms::last_of;
use crate::names::Names;
use crate::room::Room;

/// Finds the shapes of a program, and adds its shape errors to those that it has.
///
/// The language promises that a program of the bare core keeps the shape that it has with one type for each function:
/// `let id x = x in id 1; id` is a function on `int`. Only where there is no such typing are its functions generalised.
pub fn infer(parsed: &mut Parsed, names: &mut Names, room: Room) -> Found {
    if parsed.definitions == 0 && is_bare(&parsed.program) {
        let mut own_names = names.clone();
        let unifier = Unifier::run(parsed, &mut own_names, room, false);
        let has_limit = unifier.diagnostics.iter().any(|error| error.kind() == Kind::Limit);
        if has_limit || unifier.diagnostics.is_empty() && !unifier.needs_lowering {
            let (shaped, _, errors) = unifier.into_results();
            *names = own_names;
            parsed.errors.extend(errors);
            return Found { shaped, facts: None };
        }
        unifier.changes.iter().rev().for_each(|&(expr, node)| unifier.terms.set(expr, node));
    }
    let (shaped, facts, errors) = Unifier::run(parsed, names, room, true).into_results();
    parsed.errors.extend(errors);
    Found { shaped, facts: Some(facts) }
}

/// Whether `program` has only functions, pairs, sums, lists and cells.
fn is_bare(program: &Program) -> bool {
    program.exports.is_none()
        && program.store.data().types().is_empty()
        && !program.terms.nodes().iter().any(|node| matches!(node, Node::Surface(_) | Node::Primitive { .. }))
}

/// The `let`s, `let rec`s and `bind`s that `program` starts with, and the term after them.
fn chain(program: &Program) -> impl Iterator<Item = Expr> {
    std::iter::successors(Some(program.body), |&expr| {
        let (Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. }) = program.terms[expr] else {
            return None;
        };
        Some(body)
    })
}

impl<'p> Unifier<'p> {
    fn run(parsed: &'p mut Parsed, names: &'p mut Names, room: Room, is_polymorphic: bool) -> Self {
        let Parsed { program, sources, definitions, .. } = parsed;
        let binders = program.terms.binder_count();
        let mut field_counts = FxHashMap::default();
        for record in program.store.data().types().iter().filter(|declared| declared.is_record) {
            record.fields().for_each(|field| *field_counts.entry(field.name).or_default() += 1);
        }
        let mut unifier = Self {
            calculus: program.calculus,
            is_polymorphic,
            has_holes: program.has_holes(),
            room,
            sources,
            declared: &program.effects,
            result: last_of(&program.terms, program.body),
            top_level: chain(program).take(*definitions).collect(),
            field_counts,
            shapes: Shapes::new(program.calculus),
            annotations: vec![Shape::ERROR; program.terms.nodes().len()],
            facts: Facts { binders: vec![Shape::ERROR; binders], uses: vec![0; binders], ..Facts::default() },
            functions: FxHashMap::default(),
            free_to_rename: FxHashMap::default(),
            effects: Effects::new(program),
            diagnostics: Vec::new(),
            changes: Vec::new(),
            headers: vec![None; binders],
            is_let_bound: vec![false; binders],
            recurring: Vec::new(),
            operation: None,
            type_variables: Default::default(),
            comparisons: Vec::new(),
            accesses: Vec::new(),
            retries: 0,
            needs_lowering: false,
            is_exhausted: false,
            store: &mut program.store,
            terms: &mut program.terms,
            names,
        };
        for &definition in &unifier.top_level {
            if let Node::Let { binder, .. } | Node::Bind { binder, .. } = unifier.terms[definition] {
                unifier.facts.top_level.insert(binder);
            }
        }
        for input in &program.inputs {
            let shape = unifier.shape_of_type(input.ty, program.body);
            unifier.bind(input.binder, shape);
        }
        match program.output {
            Some(output) => {
                let expected = unifier.shape_of_type(output.ty, program.body);
                unifier.give(program.body, expected);
            }
            None => _ = unifier.shape(program.body),
        }
        unifier.settle_accesses(0);
        unifier.settle_comparisons();
        unifier.report_infinite_shapes();
        unifier
    }

    fn report_infinite_shapes(&mut self) {
        for site in self.shapes.measure() {
            let message = "the type of this would have to contain itself";
            let error = Diagnostic::new(Code::InfiniteType, self.terms.span(site), message);
            self.diagnostics.push(error.with_note("no type is its own argument, result, part or element"));
        }
    }

    fn into_results(self) -> (Shaped, Facts, Vec<Diagnostic>) {
        let Self { shapes, annotations, functions, free_to_rename, effects, terms, facts, diagnostics, .. } = self;
        let warnings = effects.warnings(&shapes, terms);
        let (roles, raised) = Default::default();
        (Shaped { shapes, annotations, functions, free_to_rename, warnings, roles, raised }, facts, diagnostics)
    }
}
