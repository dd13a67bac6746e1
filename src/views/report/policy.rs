//! The lattice, and the labels that the inputs, outputs and releases have in it.

use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::lattice::{Element, Lattice};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{DataType, Label, LabelNode, Type, TypeNode};
use flowgrain_kernel::term::{Node, Part};
use flowgrain_syntax::print::{Vocabulary, signatures};
use rustc_hash::FxHashSet;

use super::hasse::Point;
use super::html::{Text, counted, note, put};
use super::listing::inline;
use super::{LONGEST_TYPE, hasse};
use crate::Analysis;
use crate::views::abridge::clipped;

/// The most labels in a diagram, besides the bottom and the top.
const MOST_LABELS: usize = 32;
const MOST_INPUTS: usize = 24;
const MOST_SIGNATURES: usize = 48;
const LONGEST_DECLARATION: usize = 240;

pub fn section(analysis: &Analysis) -> String {
    let program = analysis.core();
    let lattice = program.store.lattice();
    let used = used_elements(analysis);
    let mut caption = "Data may flow only upward.".to_owned();
    if lattice.factors().any(|factor| factor.is_dual()) {
        caption += " A `dual` is drawn the way that data flows, which is against the order declared.";
    }
    let elements = lattice.elements(MOST_LABELS).unwrap_or_else(|| {
        caption += " The lattice is large, so this shows its bottom, its top and";
        caption += &match used.len() {
            ..=MOST_LABELS => " the labels that the program uses.".to_owned(),
            count => format!(" the first {MOST_LABELS} of the {count} labels that the program uses."),
        };
        landmarks(lattice, &used)
    });
    let point = |element: &Element| Point { name: lattice.show(element), used: used.contains(element) };
    let points: Vec<_> = elements.iter().map(point).collect();
    if points.iter().any(|point| !point.used) {
        caption += " The program does not use the dashed ones.";
    }
    format!(
        "<div class=\"card panes policy\">\n<figure>\n{}<figcaption>{}</figcaption>\n</figure>\n<div>\n{}</div>\n</div>\n",
        hasse::diagram(&points, |a, b| lattice.leq(&elements[a], &elements[b])),
        note(&caption),
        declarations(program, analysis.vocabulary()),
    )
}

/// The labels that the diagram shows.
#[cfg(feature = "playground")]
pub fn labels(analysis: &Analysis) -> Vec<String> {
    let lattice = analysis.core().store.lattice();
    let elements = lattice.elements(MOST_LABELS).unwrap_or_else(|| landmarks(lattice, &used_elements(analysis)));
    elements.iter().map(|element| lattice.show(element)).collect()
}

/// What stands for a lattice that is too large to show.
fn landmarks(lattice: &Lattice, used: &[Element]) -> Vec<Element> {
    let mut shown = Interner::default();
    for element in used.iter().take(MOST_LABELS).cloned().chain([lattice.bottom(), lattice.top()]) {
        shown.intern(element);
    }
    shown.items().to_vec()
}

fn declarations(program: &Program, vocabulary: &Vocabulary) -> String {
    let type_text = |ty, span| vocabulary.ty_within(&program.store, ty, span, LONGEST_TYPE);
    let mut out = "<dl>\n".to_owned();
    let mut entry = |heading: &str, code: &str| {
        put!(out, "<dt>{heading}</dt><dd><code>{}</code></dd>\n", inline(&clipped(code, LONGEST_DECLARATION)));
    };
    entry("lattice", &program.store.lattice().to_string());
    for input in program.inputs.iter().take(MOST_INPUTS) {
        let ty = type_text(input.ty, program.terms.binder(input.binder).span);
        let name = clipped(program.name(input.binder), LONGEST_DECLARATION);
        entry(&format!("input <code>{}</code>", Text(&name)), &ty);
    }
    let signatures = signatures(program, vocabulary, LONGEST_TYPE);
    for (keyword, rest) in signatures.iter().take(MOST_SIGNATURES).filter_map(|(_, line)| line.split_once(' ')) {
        entry(keyword, rest);
    }
    program.output.iter().for_each(|output| entry("output", &type_text(output.ty, output.span)));
    out.push_str("</dl>\n");
    if program.inputs.len() > MOST_INPUTS {
        out += &note(&format!("The program has {}.", counted(program.inputs.len() - MOST_INPUTS, "more input")));
    }
    if signatures.len() > MOST_SIGNATURES {
        out += &note(&format!("These are the first {MOST_SIGNATURES} of its outputs, releases and exceptions."));
    }
    if program.output.is_none() {
        let missing = if program.effects.channels.is_empty() { "`output`" } else { "`output` without a name" };
        out += &note(&format!("The program declares no {missing}, so its result may have any label."));
    }
    out
}

/// The elements in the program's declarations, annotations and inferred types, in the order met.
fn used_elements(analysis: &Analysis) -> Vec<Element> {
    let program = analysis.core();
    let store = &program.store;
    let mut types: Vec<Type> = program.output.iter().map(|output| output.ty).collect();
    types.extend(program.inputs.iter().map(|input| input.ty));
    types.extend(program.effects.channels.iter().map(|output| output.ty));
    for release in &program.effects.releases {
        types.extend(release.parameters.iter().map(|&(ty, _)| ty).chain([release.result.ty]));
    }
    types.extend(store.data().types().iter().flat_map(DataType::fields).map(|field| field.ty));
    let mut labels = Vec::new();
    for expr in program.terms.descendants(program.body) {
        types.extend(analysis.typing().map(|typing| typing.type_of(expr)));
        let node = program.terms[expr];
        // A function's latent label is in its type.
        let is_function = matches!(node, Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. });
        program.terms.visit(node, |part| match part {
            Part::Type(ty) => types.push(*ty),
            Part::Label(label) => labels.extend((!is_function).then_some(*label)),
            Part::Constraints(_) | Part::Child(_) => {}
            Part::Bind(_) | Part::Unbind(_) | Part::Use(_) => {}
        });
    }
    let mut in_types = Vec::new();
    visit(types, |ty| {
        let mut own = store.own_labels(ty);
        // As a bound on writes, the top only says that there are none.
        if let TypeNode::Fun { .. } | TypeNode::Forall { .. } | TypeNode::Constrained { .. } = store.ty(ty) {
            own.pop_if(|latent| *latent == Label::TOP);
        } else if let TypeNode::Monad { from: Label::TOP, to, .. } = store.ty(ty) {
            own = vec![to];
        }
        in_types.extend(own);
        store.children(store.ty(ty)).collect()
    });
    let mut elements = Vec::new();
    visit([in_types, labels].concat(), |label| {
        elements.extend(store.element(label).cloned());
        match store.label(label) {
            LabelNode::Join(operands) | LabelNode::Meet(operands) => operands.to_vec(),
            _ => Vec::new(),
        }
    });
    elements
}

/// Calls `inside` once on each of `pending` and on each thing that it returns, depth first.
fn visit<T: Copy + Eq + std::hash::Hash>(mut pending: Vec<T>, mut inside: impl FnMut(T) -> Vec<T>) {
    let mut seen = FxHashSet::default();
    pending.reverse();
    while let Some(next) = pending.pop() {
        if seen.insert(next) {
            pending.extend(inside(next).into_iter().rev());
        }
    }
}
