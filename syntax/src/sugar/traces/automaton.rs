//! From a regular expression over events to a deterministic automaton. Each event is spelt as one character.

use flowgrain_kernel::contracts::State;
use flowgrain_kernel::handle::Interner;
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::primitives::StateID;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

/// The most states, and the most states times events.
pub(super) const MOST_STATES: usize = 1 << 14;
const MOST_TRANSITIONS: usize = 1 << 18;
/// The most bytes of each step of the construction, which is what bounds its time.
pub(super) const MOST_BYTES: usize = 2 << 20;

fn spelling(event: usize) -> Vec<u8> {
    // Past the ASCII characters come those of four bytes, which have no gap.
    let code = if event < 0x80 { event } else { 0x1_0000 + event };
    char::from_u32(code as u32).unwrap_or(char::MAX).to_string().into_bytes()
}

pub(super) fn event(index: usize) -> Hir {
    Hir::literal(spelling(index))
}

/// The states of `expression` from which a match is possible, breadth first. `None` if they are too many.
pub(super) fn states(expression: &Hir, events: usize) -> Option<Vec<State>> {
    if events * events > MOST_TRANSITIONS * 16 {
        return None;
    }
    let limit = Some(MOST_BYTES);
    let config = thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(limit);
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(expression).ok()?;
    let config = dense::Config::new().match_kind(MatchKind::All).start_kind(StartKind::Anchored).accelerate(false);
    let config = config.dfa_size_limit(limit).determinize_size_limit(limit);
    let dfa = dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()?;

    let spellings: Vec<Vec<u8>> = (0..events).map(spelling).collect();
    let after = |state: StateID, bytes: &[u8]| bytes.iter().fold(state, |state, &byte| dfa.next_state(state, byte));
    // The crate tells of a match one byte late, so it has several states with one future, and some that have none.
    let future = |state: StateID| {
        let next: Vec<StateID> = spellings.iter().map(|bytes| after(state, bytes)).collect();
        (dfa.is_match_state(dfa.next_eoi_state(state)), next)
    };
    let (mut futures, mut numbers, mut states) = (Interner::default(), FxHashMap::default(), Vec::new());
    futures.intern(future(dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?));
    while let Some((is_match, next)) = futures.items().get(states.len()).cloned() {
        let mut number = |state: StateID| {
            *numbers.entry(state).or_insert_with(|| {
                let (is_match, next) = future(state);
                let is_alive = is_match || next.iter().any(|&next| !dfa.is_dead_state(next));
                is_alive.then(|| futures.intern((is_match, next)) as u32)
            })
        };
        states.push(State { is_match, next: next.into_iter().map(&mut number).collect() });
        if futures.items().len() > MOST_STATES.min(MOST_TRANSITIONS / events.max(1)) {
            return None;
        }
    }
    Some(states)
}
