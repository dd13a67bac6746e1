//! A copy of a record checks its new fields, and the checks are written before its type is known. So it comes with those
//! of every record that it may be of. The shapes of the program without them say which stay.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Data;
use flowgrain_kernel::term::{Expr, Node, Surface};
use flowgrain_syntax::Parsed;

use crate::names::Names;
use crate::room::Room;
use crate::shape::{self, Former, Shaped};

/// Leaves each copy with the checks of its own record, and gives the copies that had a choice, each with that record.
pub fn choose_checks(parsed: &mut Parsed, names: &Names, room: Room) -> Vec<(Expr, Data)> {
    let program = &parsed.program;
    if program.effects.contracts.is_empty() {
        return Vec::new();
    }
    let with_choice = |expr| {
        let Node::Surface(Surface::Update { data, value, .. }) = program.terms[expr] else { return None };
        candidate(program, value).map(|_| (expr, data))
    };
    let mut copies: Vec<(Expr, Data)> = program.terms.descendants(program.body).filter_map(with_choice).collect();
    if copies.is_empty() {
        return copies;
    }
    let mut unchecked = parsed.clone();
    copies.iter().for_each(|&(copy, _)| keep_only(&mut unchecked.program, copy, None));
    let shaped = shape::infer(&mut unchecked, &mut names.clone(), room).shaped;
    for (copy, record) in &mut copies {
        *record = record_of(&unchecked.program, &shaped, *copy).unwrap_or(*record);
        keep_only(&mut parsed.program, *copy, Some(*record));
    }
    copies
}

/// An error for each of `copies` that the checks have made one of another record. That takes a predicate which is the
/// first to say what some cell holds.
pub fn misjudged_copies(program: &Program, shaped: &Shaped, copies: &[(Expr, Data)]) -> Vec<Diagnostic> {
    let error = |&(copy, chosen): &(Expr, Data)| {
        let found = record_of(program, shaped, copy).filter(|&found| found != chosen)?;
        let record = program.store.text(program.store.data()[found].name);
        let message = "only a predicate tells which record this is a copy of";
        let error = Diagnostic::new(Code::MisplacedRefinement, program.terms.span(copy), message);
        Some(error.with_note(format!("write which one is copied: `{{ (… : {record}) with … }}`")))
    };
    copies.iter().filter_map(error).collect()
}

fn record_of(program: &Program, shaped: &Shaped, copy: Expr) -> Option<Data> {
    let Node::Surface(Surface::Update { .. }) = program.terms[copy] else { return None };
    let Former::Data(record) = shaped.shapes.find(shaped.annotation(copy)).1 else { return None };
    Some(record)
}

/// If `expr` is the checks of one record around a value, that record and that value.
fn candidate(program: &Program, expr: Expr) -> Option<(Data, Expr)> {
    let Node::Let { binder, value, .. } = program.terms[expr] else { return None };
    Some((program.effects.contracts.candidate(program.terms.binder(binder).span)?, value))
}

fn keep_only(program: &mut Program, copy: Expr, kept: Option<Data>) {
    let Node::Surface(Surface::Update { record, data, name, mut value }) = program.terms[copy] else { return };
    let (span, mut checks) = (program.terms.span(value), None);
    while let Some((own, inner)) = candidate(program, value) {
        checks = checks.or(Some(program.terms[value]).filter(|_| kept == Some(own)));
        program.terms.set(value, Node::Unit);
        value = inner;
    }
    if let Some(Node::Let { binder, body, .. }) = checks {
        value = program.terms.add(Node::Let { binder, value, body }, span);
    }
    program.terms.set(copy, Node::Surface(Surface::Update { record, data, name, value }));
}
