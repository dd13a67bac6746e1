//! A value that a match misses, written as a pattern.

use flowgrain_diagnostic::quoted;
use flowgrain_kernel::store::Store;
use flowgrain_kernel::term::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Case, Position, Positions, Step};

/// How many parts of the value are shown.
const SHOWN: usize = 60;

/// How tightly a piece of text holds together, or how tightly its context needs it to.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Tuple,
    Cons,
    Applied,
    Simple,
}

struct Example<'e> {
    store: &'e Store,
    positions: &'e Positions,
    cases: FxHashMap<Position, Case>,
    /// For each position, those right inside it that hold something with a case.
    inside: FxHashMap<Position, Vec<Position>>,
    room: usize,
    has_prefixes: bool,
}

/// The values that have these `cases`, with `_` for what does not matter.
pub fn show(store: &Store, positions: &Positions, cases: &[(Position, Case)]) -> String {
    written(store, positions, cases, false)
}

/// The same as a pattern for the root file, which names an imported constructor with its module.
pub fn pattern(store: &Store, positions: &Positions, cases: &[(Position, Case)]) -> String {
    written(store, positions, cases, true)
}

fn written(store: &Store, positions: &Positions, cases: &[(Position, Case)], has_prefixes: bool) -> String {
    let (mut inside, mut seen) = (FxHashMap::<Position, Vec<Position>>::default(), FxHashSet::default());
    for &(mut position, _) in cases.iter().rev() {
        while position != Position::WHOLE && seen.insert(position) {
            let (around, _) = positions.items()[position.index()];
            inside.entry(around).or_default().push(position);
            position = around;
        }
    }
    let cases = cases.iter().copied().collect();
    Example { store, positions, cases, inside, room: SHOWN, has_prefixes }.text(Some(Position::WHOLE), Level::Cons)
}

impl Example<'_> {
    fn step(&self, from: Position, step: Step) -> Option<Position> {
        self.positions.find(&(from, step)).map(Position::from_index)
    }

    fn text(&mut self, position: Option<Position>, context: Level) -> String {
        let Some(room) = self.room.checked_sub(1) else { return "…".to_owned() };
        self.room = room;
        let Some(position) = position else { return "_".to_owned() };
        let (level, text) = match self.cases.get(&position) {
            Some(&case) => self.case(position, case),
            None => self.product(position),
        };
        if level < context { format!("({text})") } else { text }
    }

    fn case(&mut self, position: Position, case: Case) -> (Level, String) {
        let (store, has_prefixes) = (self.store, self.has_prefixes);
        let mut payload = |number, context| self.text(self.step(position, Step::Payload(case, number)), context);
        let (name, count) = match case {
            Case::Bool(value) => (value.to_string(), 0),
            Case::Int(value) => (value.to_string(), 0),
            Case::Str(value) => (quoted(store.text(value)), 0),
            Case::Nil => ("[]".to_owned(), 0),
            Case::Inject(side) => (side.pick("inl", "inr").to_owned(), 1),
            Case::Constructor(own) => {
                let (ty, variant) = (store.text(store.data()[own.data].name), &store.data()[own]);
                let prefix = ty.find('.').filter(|_| has_prefixes).map_or("", |dot| &ty[..=dot]);
                (format!("{prefix}{}", store.text(variant.name)), variant.fields.len())
            }
            Case::Cons => {
                let (head, tail) = (payload(0, Level::Applied), payload(1, Level::Cons));
                return match tail.strip_prefix('[').filter(|_| tail.ends_with(']') && !tail.contains("::")) {
                    Some("]") => (Level::Simple, format!("[{head}]")),
                    Some(others) => (Level::Simple, format!("[{head}, {others}")),
                    None => (Level::Cons, format!("{head} :: {tail}")),
                };
            }
        };
        let text =
            (0..count.min(SHOWN)).fold(name, |text, number| format!("{text} {}", payload(number, Level::Simple)));
        (if count == 0 { Level::Simple } else { Level::Applied }, text)
    }

    /// A tuple, a record, or anything.
    fn product(&mut self, position: Position) -> (Level, String) {
        let (inside, mut fields) = (self.inside.remove(&position).unwrap_or_default(), Vec::new());
        for part in inside.into_iter().take(SHOWN) {
            let Step::Field(_, name) = self.positions.items()[part.index()].1 else {
                let left = self.text(self.step(position, Step::Side(Side::Left)), Level::Cons);
                let right = self.text(self.step(position, Step::Side(Side::Right)), Level::Tuple);
                return (Level::Tuple, format!("{left}, {right}"));
            };
            fields.push(format!("{} = {}", self.store.text(name), self.text(Some(part), Level::Cons)));
        }
        (Level::Simple, if fields.is_empty() { "_".to_owned() } else { format!("{{ {} }}", fields.join(", ")) })
    }
}
