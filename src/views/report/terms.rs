//! The places in the source that one can point at, numbered so that the terms inside a term follow it.

use std::cmp::Reverse;

use flowgrain_kernel::Derivation;
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Symbol, Type};
use flowgrain_kernel::term::{Binder, Node};

use super::LONGEST_TYPE;
use super::html::{Text, put};
use crate::Span;
use crate::views::abridge;

/// Where a program has very many types, each is cut shorter to keep them all to about this size.
const TABLE_BYTES: usize = 1 << 20;
const SHORTEST_TYPE: usize = 60;

struct Place {
    span: Span,
    ty: Type,
    is_binder: bool,
}

#[derive(Default)]
pub struct Terms {
    places: Vec<Place>,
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
    pub fn new(typing: &Derivation, end: u32) -> Self {
        let program = typing.program();
        let terms = &program.terms;
        let mut places = Vec::new();
        let written = |binder: Binder| {
            let info = terms.binder(binder);
            let place = Place { span: info.span, ty: typing.type_of_binder(binder), is_binder: true };
            (!info.generated && info.name != Symbol::WILDCARD).then_some(place)
        };
        places.extend(program.inputs.iter().filter_map(|input| written(input.binder)));
        for expr in terms.descendants(program.body).filter(|&expr| terms.span(expr).start() < end) {
            places.push(Place { span: terms.span(expr), ty: typing.type_of(expr), is_binder: false });
            places.extend(binders(terms[expr]).into_iter().flatten().filter_map(written));
        }
        places.retain(|place| place.ty != Type::ERROR && place.span.start() < place.span.end().min(end));
        places.sort_by_key(|place| (nesting_order(place.span), !place.is_binder));
        places.dedup_by_key(|place| place.span);
        Self { places, end }
    }

    /// The innermost term at each place in the source, or the variable bound there if `with_binders`.
    pub fn in_source(&self, with_binders: bool) -> Owners {
        let places = self.places.iter().enumerate().filter(|(_, place)| with_binders || !place.is_binder);
        let mut owners = Owners::new(places.map(|(number, place)| (place.span, number)));
        owners.0.retain(|&(offset, _)| offset < self.end);
        owners.0.push((self.end, None));
        owners
    }

    /// The source term that each place in a printed translation came from. `printed` has each node's span there.
    pub fn in_translation(&self, translation: &Program, printed: &[Span]) -> Owners {
        let origin =
            |span: Span| self.places.binary_search_by_key(&nesting_order(span), |place| nesting_order(place.span)).ok();
        let nodes = translation.terms.descendants(translation.body);
        let mut spans: Vec<_> =
            nodes.filter_map(|expr| Some((printed[expr.index()], origin(translation.terms.span(expr))?))).collect();
        spans.sort_by_key(|&(span, _)| nesting_order(span));
        Owners::new(spans.into_iter())
    }

    /// The table that the page's script reads: the types, and for each term its type and the last term inside it.
    pub fn table(&self, program: &Program) -> String {
        let mut types = Interner::default();
        let mut rows = Vec::new();
        for place in &self.places {
            let last = self.places.partition_point(|other| other.span.start() < place.span.end()) - 1;
            rows.push(format!("{}:{last}", types.intern(place.ty)));
        }
        let mut out = format!("<ol id=\"types\" hidden data-terms=\"{}\">\n", rows.join(" "));
        let longest = (TABLE_BYTES / types.items().len().max(1)).clamp(SHORTEST_TYPE, LONGEST_TYPE);
        for &ty in types.items() {
            put!(out, "<li>{}</li>\n", Text(&abridge::printed(program, longest, |printer| printer.ty(ty))));
        }
        out + "</ol>\n"
    }
}

fn binders(node: Node) -> [Option<Binder>; 2] {
    match node {
        Node::Lam { param: binder, .. }
        | Node::Let { binder, .. }
        | Node::LetRec { binder, .. }
        | Node::Bind { binder, .. } => [Some(binder), None],
        Node::Case { left: first, right: second, .. } | Node::ListCase { head: first, tail: second, .. } => {
            [Some(first), Some(second)]
        }
        _ => [None, None],
    }
}

impl Owners {
    /// From spans in nesting order, each with its owner. Where several cover a place, the last wins.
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
