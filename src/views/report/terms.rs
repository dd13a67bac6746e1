//! The parts of the source that one can point at, numbered so that the terms inside a term follow it.

use std::cmp::Reverse;

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Symbol, Type};
use flowgrain_kernel::term::{Binder, Event, Expr};
use rustc_hash::FxHashMap;

use super::LONGEST_TYPE;
use super::files::{self, File};
use super::html::{Text, put};
use crate::walk::{self, Typing};
use crate::{Analysis, Span};

/// Where a program has very many types, each is cut shorter to keep them all to about this size.
const TABLE_BYTES: usize = 1 << 20;
const SHORTEST_TYPE: usize = 60;

/// A term or a bound variable, with its type.
struct Typed {
    span: Span,
    ty: Type,
    subject: Subject,
}

#[derive(Clone, Copy)]
enum Subject {
    Variable(Binder),
    Term(Expr),
}

impl Typed {
    fn is_binder(&self) -> bool {
        matches!(self.subject, Subject::Variable(_))
    }

    /// Its type, with what that raises.
    fn in_full<'a>(&self, typing: Typing<'a>) -> walk::Type<'a> {
        match self.subject {
            Subject::Variable(binder) => walk::Type::of(typing, Some(binder), self.ty),
            Subject::Term(expr) => walk::Type::of_term(typing, expr),
        }
    }
}

#[derive(Default)]
pub struct Terms {
    parts: Vec<Typed>,
    /// Only terms that start before this offset are known.
    end: u32,
}

/// For each stretch of a text, from its offset to the next one's, the number of the source term that it belongs to.
#[derive(Default)]
pub struct Owners(Vec<(u32, Option<usize>)>);

/// Outer spans before the spans inside them.
fn nesting_order(span: Span) -> (u32, Reverse<u32>) {
    (span.start(), Reverse(span.end()))
}

impl Terms {
    /// Of the nodes that sugar and inference give one span, the outermost stands for what was written there.
    pub fn new(typing: &Derivation, files: &[File], end: u32) -> Self {
        let program = typing.program();
        let terms = &program.terms;
        let mut parts = Vec::new();
        let written = |binder: Binder| {
            let info = terms.binder(binder);
            let part = Typed { span: info.span, ty: typing.type_of_binder(binder), subject: Subject::Variable(binder) };
            (!info.generated && info.name != Symbol::WILDCARD).then_some(part)
        };
        parts.extend(program.inputs.iter().filter_map(|input| written(input.binder)));
        for expr in terms.descendants(program.body).filter(|&expr| terms.span(expr).start() < end) {
            parts.push(Typed { span: terms.span(expr), ty: typing.type_of(expr), subject: Subject::Term(expr) });
            terms.for_each_event(terms[expr], |event| {
                if let Event::Bind(binder) = event {
                    parts.extend(written(binder));
                }
            });
        }
        parts.retain(|part| part.ty != Type::ERROR && part.span.start() < part.span.end().min(end));
        parts.retain(|part| files::holding(files, part.span.start()).is_some());
        parts.sort_by_key(|part| (nesting_order(part.span), !part.is_binder()));
        parts.dedup_by_key(|part| part.span);
        Self { parts, end }
    }

    /// The innermost term at each offset in the source, or the variable bound there if `with_binders`.
    pub fn in_source(&self, with_binders: bool) -> Owners {
        let parts = self.parts.iter().enumerate().filter(|(_, part)| with_binders || !part.is_binder());
        let mut owners = Owners::new(parts.map(|(number, part)| (part.span, number)));
        owners.0.retain(|&(offset, _)| offset < self.end);
        owners.0.push((self.end, None));
        owners
    }

    /// The source term that each offset in a printed translation came from. `printed` has each node's span there.
    pub fn in_translation(&self, translation: &Program, printed: &[Span]) -> Owners {
        let origin =
            |span: Span| self.parts.binary_search_by_key(&nesting_order(span), |part| nesting_order(part.span)).ok();
        let nodes = translation.terms.descendants(translation.body);
        let mut spans: Vec<_> =
            nodes.filter_map(|expr| Some((printed[expr.index()], origin(translation.terms.span(expr))?))).collect();
        spans.sort_by_key(|&(span, _)| nesting_order(span));
        Owners::new(spans.into_iter())
    }

    /// The number of the last term inside `part`.
    fn last_in(&self, part: &Typed) -> usize {
        self.parts.partition_point(|other| other.span.start() < part.span.end()) - 1
    }

    /// For each term its span, or `None` if it is a bound variable, and the number of the last term inside it.
    #[cfg(feature = "playground")]
    pub fn extents(&self) -> impl Iterator<Item = (Option<Span>, usize)> {
        self.parts.iter().map(|part| ((!part.is_binder()).then_some(part.span), self.last_in(part)))
    }

    /// The table that the page's script reads: the types, and for each term its type and the last term inside it.
    pub fn table(&self, analysis: &Analysis) -> String {
        let (typing, vocabulary) = (analysis.known(), analysis.vocabulary());
        let (mut numbers, mut types, mut rows) = (FxHashMap::default(), Vec::new(), Vec::new());
        for part in &self.parts {
            let last = self.last_in(part);
            let key = (part.ty, part.in_full(typing).raised(), vocabulary.wording_at(part.span));
            let number = numbers.entry(key).or_insert_with(|| {
                types.push(part);
                types.len() - 1
            });
            rows.push(format!("{number}:{last}"));
        }
        let mut out = format!("<ol id=\"types\" hidden data-terms=\"{}\">\n", rows.join(" "));
        let longest = (TABLE_BYTES / types.len().max(1)).clamp(SHORTEST_TYPE, LONGEST_TYPE);
        for part in types {
            put!(out, "<li>{}</li>\n", Text(&analysis.readable_type(&part.in_full(typing), part.span, longest)));
        }
        out + "</ol>\n"
    }
}

impl Owners {
    /// From spans in nesting order, each with its owner. Where several cover an offset, the last wins.
    fn new(spans: impl Iterator<Item = (Span, usize)>) -> Self {
        let (mut stretches, mut open) = (Vec::new(), Vec::<(u32, usize)>::new());
        for next in spans.map(Some).chain([None]) {
            let start = next.map_or(u32::MAX, |(span, _)| span.start());
            while let Some((end, _)) = open.pop_if(|&mut (end, _)| end <= start) {
                stretches.push((end, open.last().map(|&(_, owner)| owner)));
            }
            if let Some((span, owner)) = next {
                stretches.push((start, Some(owner)));
                open.push((open.last().map_or(span.end(), |&(outer, _)| outer.min(span.end())), owner));
            }
        }
        Self(stretches)
    }

    pub fn at(&self, offset: u32) -> Option<usize> {
        self.0[..self.0.partition_point(|&(start, _)| start <= offset)].last()?.1
    }
}
