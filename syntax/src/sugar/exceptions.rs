//! The type of exceptions, and where one of them may stand.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Constructor, Data, DataType, Store, Variant};
use flowgrain_kernel::term::{Pattern, PatternNode, Terms};
use smallvec::{SmallVec, smallvec};

use crate::words::shortened;

/// The declared type whose variants are the exceptions of all the files.
pub fn exception_type(store: &mut Store, span: Span, variants: Vec<Variant>) -> DataType {
    let (name, labels, parameters) = (store.symbol("exn"), Vec::new(), Vec::new());
    DataType { name, span, labels, parameters, variants, is_record: false, is_opaque: false, private_to: None }
}

/// Tells exceptions from constructors.
#[derive(Clone, Copy)]
pub struct Exceptions<'p> {
    pub store: &'p Store,
    pub types: &'p [DataType],
    pub data: Option<Data>,
}

impl Exceptions<'_> {
    fn variant(&self, constructor: Constructor) -> (String, &Variant) {
        let variant = &self.types[constructor.data.index()].variants[constructor.index as usize];
        (shortened(self.store.text(variant.name)), variant)
    }

    /// The error in a constructor that is raised or caught, unless it is an exception.
    pub fn unless_exception(&self, constructor: Constructor, span: Span) -> Option<Diagnostic> {
        (self.data != Some(constructor.data)).then(|| {
            let message = format!("`{}` is a constructor, and not an exception", self.variant(constructor).0);
            Diagnostic::new(Code::IllFormed, span, message)
                .with_note("an exception is declared as in `exception Overdrawn int;`")
        })
    }

    /// The error in a constructor that makes or matches a value, if it is an exception.
    pub fn if_exception(&self, constructor: Constructor, span: Span) -> Option<Diagnostic> {
        (self.data == Some(constructor.data)).then(|| {
            let (name, variant) = self.variant(constructor);
            let operand = if variant.fields.is_empty() { name.clone() } else { format!("({name} …)") };
            Diagnostic::new(Code::IllFormed, span, format!("`{name}` is an exception, and not a value"))
                .with_note(format!("`raise {operand}` raises it, and an arm of `try` catches it"))
        })
    }

    /// The first error in a pattern. Each alternative of a `try`'s is an exception or `_`, and nothing else is an exception.
    pub fn in_pattern(&self, terms: &Terms, whole: Pattern, is_of_try: bool) -> Option<Diagnostic> {
        let mut pending =
            SmallVec::<[_; 4]>::from_iter((is_of_try || self.data.is_some()).then_some((whole, is_of_try)));
        while let Some((pattern, catches)) = pending.pop() {
            let (node, span) = (terms.pattern(pattern), terms.pattern_span(pattern));
            let error = match node {
                PatternNode::Wildcard | PatternNode::Error | PatternNode::Or(..) => None,
                PatternNode::Construct(constructor, _) if catches => self.unless_exception(constructor, span),
                PatternNode::Construct(constructor, _) => self.if_exception(constructor, span),
                _ => catches.then(|| {
                    Diagnostic::new(Code::IllFormed, span, "an arm of `try` takes an exception by its name, or `_`")
                        .with_note("an exception is not a value: write `| Overdrawn n -> e`, or `| _ -> e` for all")
                }),
            };
            if error.is_some() {
                return error;
            }
            let catches = catches && matches!(node, PatternNode::Or(..));
            pending.extend(parts(terms, node).into_iter().rev().map(|part| (part, catches)));
        }
        None
    }
}

fn parts(terms: &Terms, node: PatternNode) -> SmallVec<[Pattern; 4]> {
    use PatternNode::*;
    match node {
        Pair(first, second) | Cons(first, second) | Or(first, second) => smallvec![first, second],
        Inject(_, inner) | Ascribe(inner, _) => smallvec![inner],
        Construct(_, fields) | Record(_, fields) => {
            terms.subpatterns(fields).iter().map(|field| field.pattern).collect()
        }
        Wildcard | Bind(_) | Unit | Int(_) | Bool(_) | Str(_) | Nil | Error => SmallVec::new(),
    }
}
