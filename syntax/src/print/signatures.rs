//! The declarations of outputs, releases and exceptions, each on one line for a person.

use flowgrain_kernel::Span;
use flowgrain_kernel::effects::Signature;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Field;
use flowgrain_kernel::term::Node;

use super::{TypePrinter, Vocabulary, cut_short};

/// Each with the span of its name. A type is cut short past `most` bytes.
pub fn signatures(program: &Program, vocabulary: &Vocabulary, most: usize) -> Vec<(Span, String)> {
    let Program { store, terms, effects, calculus, .. } = program;
    let ty = |ty, span| vocabulary.ty_within(store, ty, span, most);
    let line = |keyword: &str, own: &Signature, parameters: &str| {
        (own.name_span, format!("{keyword} {}{parameters} : {}", store.text(own.name), ty(own.ty, own.span)))
    };
    let mut all: Vec<_> = effects.channels.iter().map(|channel| line("output", channel, "")).collect();
    for &node in terms.nodes() {
        let Node::Release { release, parameters, .. } = node else { continue };
        let parameter = |(&binder, &(own, span))| {
            let name = if terms.binder(binder).generated { "_" } else { program.name(binder) };
            format!(" ({name} : {})", ty(own, span))
        };
        let declared = &effects[release];
        let parameters: String = terms.binders(parameters).iter().zip(&declared.parameters).map(parameter).collect();
        all.push(line(declared.kind.keyword(), &declared.result, &parameters));
    }
    for exception in effects.exceptions.iter().flat_map(|&data| &store.data()[data].variants) {
        let field = |field: &Field| {
            // A field that was written without a label has been given a label variable.
            let added = store.as_labeled(field.ty).filter(|&(label, _)| store.label_summary(label).has_variables());
            let written = added.map_or(field.ty, |(_, shape)| shape);
            cut_short(most, |text| {
                text.push(' ');
                TypePrinter::new(store, *calculus, text, most).readable(vocabulary, field.span).argument(written)
            })
        };
        let fields: String = exception.fields.iter().map(field).collect();
        all.push((exception.span, format!("exception {}{fields}", store.text(exception.name))));
    }
    all.sort();
    all.dedup();
    all
}
