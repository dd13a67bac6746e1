//! What an editor needs of a program that may have errors.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Data, Label, Type};
use flowgrain_kernel::term::{Expr, IfForm, Node, PatternNode, Surface};
use flowgrain_syntax::Parsed;
use flowgrain_syntax::index::Owners;

use crate::names::Names;
use crate::room::Room;
use crate::shape::{self, Former, Found};

/// The declared type of each record and constructor that `parsed` uses, by shapes alone.
pub fn owners(mut parsed: Parsed, limits: &Limits) -> Owners {
    let (mut names, room) = (Names::new(&parsed.program), Room::new(limits, &parsed.program));
    let Found { shaped, facts } = shape::infer(&mut parsed, &mut names, room);
    let (Program { terms, store, .. }, facts, mut owners) =
        (&parsed.program, facts.unwrap_or_default(), Owners::default());
    let declared = |data: Data| store.data()[data].span;
    let of = |shape| if let Former::Data(data) = shaped.shapes.find(shape).1 { Some(declared(data)) } else { None };
    for expr in (0..terms.nodes().len()).map(Expr::from_index) {
        let (node, span) = (terms[expr], terms.span(expr));
        if let Node::Field { data, .. } = node {
            owners.by_end.insert(span.end(), of(shaped.annotation(expr)).unwrap_or(declared(data)));
        } else if let Node::Surface(Surface::Update { data, .. }) = node {
            owners.by_start.insert(span.start(), of(shaped.annotation(expr)).unwrap_or(declared(data)));
        } else if let Node::Construct { constructor, .. } = node {
            owners.by_start.insert(span.start(), declared(constructor.data));
        } else if let Node::Let { binder, body, .. } = node
            && matches!(terms[body], Node::Error)
            && terms.binder(binder).generated
            && let Some(record) = facts.binders.get(binder.index()).copied().and_then(of)
        {
            // This is what is left of a field that no record has.
            owners.by_start.entry(span.start()).or_insert(record);
            owners.by_end.insert(span.end(), record);
        }
    }
    for (&pattern, &shape) in
        facts.patterns.iter().filter(|&(&it, _)| matches!(terms.pattern(it), PatternNode::Record(..)))
    {
        owners.by_start.extend(of(shape).map(|record| (terms.pattern_span(pattern).start(), record)));
    }
    owners
}

/// Where exceptions could not be passed along, makes each `raise` an unknown value of its shape and each `try` a choice
/// between its body and its arms. So these still get types, though without the labels that exceptions add.
pub(crate) fn erase_exceptions(Program { calculus, store, terms, effects, .. }: &mut Program) {
    let Some(exceptions) = effects.exceptions else { return };
    let ty = store.applied(exceptions, Vec::new(), Vec::new());
    let ty = if calculus.is_monadic() { ty } else { store.labeled(Label::BOT, ty) };
    for expr in (0..terms.nodes().len()).map(Expr::from_index) {
        let (node, span) = (terms[expr], terms.span(expr));
        if let Node::Surface(Surface::Raise { .. }) = node {
            let unknown = terms.add(Node::Error, span);
            terms.set(expr, Node::Ascribe(unknown, Type::HOLE));
        } else if let Node::Surface(Surface::Try { body, clauses }) = node
            && let &[clause] = terms.clauses(clauses)
            && let &[binder] = terms.binders(clause.binders)
        {
            let [unknown, condition] = [Node::Error, Node::Bool(true)].map(|node| terms.add(node, span));
            let value = terms.add(Node::Ascribe(unknown, ty), span);
            let body = terms.add(Node::If { form: IfForm::If, condition, then: body, otherwise: clause.body }, span);
            terms.set(expr, Node::Let { binder, value, body });
        }
    }
}
