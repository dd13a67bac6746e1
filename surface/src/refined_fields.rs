//! A copy of a record checks its new fields, and the checks are written before its type is known.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Node, Surface};

use crate::shape::{Former, Shaped};

/// An error for each copy that has the checks of another record with the same field.
pub fn misjudged_copies(program: &Program, shaped: &Shaped) -> Vec<Diagnostic> {
    let refined = &program.effects.contracts.refined_fields;
    let error = |expr| {
        let Node::Surface(Surface::Update { data: assumed, name, .. }) = program.terms[expr] else { return None };
        let Former::Data(found) = shaped.shapes.find(shaped.annotation(expr)).1 else { return None };
        (found != assumed && [found, assumed].iter().any(|&data| refined.contains(&(data, name)))).then(|| {
            let [field, record] = [name, program.store.data()[found].name].map(|name| program.store.text(name));
            let message = format!("several records have the field `{field}`, and not with the same refinement");
            Diagnostic::new(Code::MisplacedRefinement, program.terms.span(expr), message)
                .with_note(format!("write which one is copied: `{{ (… : {record}) with … }}`"))
        })
    };
    if refined.is_empty() { Vec::new() } else { program.terms.descendants(program.body).filter_map(error).collect() }
}
