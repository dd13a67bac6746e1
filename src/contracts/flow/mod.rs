//! Which functions and cells each term may be: a closure analysis, after Shivers's CFA. A function is analysed apart for
//! each chain of latest calls that enters it, up to a given length.
//!
//! What runs inside a predicate is analysed apart from the rest, and from other predicates. So a function may be harmless
//! in one and have effects elsewhere, and a cell is known by the predicate that made it.

mod rules;

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{Check, CheckKind};
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Constructor;
use flowgrain_kernel::term::{Binder, Event, Expr, Node, Side};
use rustc_hash::{FxHashMap, FxHashSet};

/// Predicates that are nested more deeply than this share the context of those at this depth.
const DEEPEST: u8 = 3;

/// The predicate that code runs in, by where it is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Inside {
    pub(super) contract: Span,
    pub(super) may_read: bool,
    depth: u8,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Context {
    pub(super) inside: Option<Inside>,
    /// The latest calls, as a position in [`Flow::chains`].
    chain: u32,
}

/// A term in a context. As a value, it is any function, cell or piece of data that the term makes there.
pub(super) type Instance = (Expr, Context);

/// A part of a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Pair(Side),
    Sum(Side),
    Element,
    Field(Constructor, usize),
    Contents,
}

/// What has a set of values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Term(Instance),
    Variable(Binder, Context),
    Part(Instance, Slot),
}

/// What is done with each value of a holder.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Copy(Holder),
    Read(Slot, Holder),
    /// Writes the holder's values to the cell.
    Write(Holder),
    Call(Instance),
    /// The data that this term builds holds something, so it counts as a value. Other data is not followed.
    Build(Instance),
}

#[derive(Default)]
struct Set {
    values: Vec<Instance>,
    uses: Vec<Use>,
}

/// The code that a term is part of: a predicate or a function, and the call that first entered it.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) call: Expr,
    pub(super) outer: Option<usize>,
}

pub(super) struct Flow<'p> {
    program: &'p Program,
    /// Chains of at most `longest` calls, with the latest last. The first is empty.
    chains: Interner<Vec<Expr>>,
    longest: usize,
    holders: Interner<Holder>,
    sets: Vec<Set>,
    members: FxHashSet<(usize, Instance)>,
    subscribed: FxHashSet<(usize, Use)>,
    work: Vec<(Use, Instance)>,
    unvisited: Vec<(Instance, Option<usize>)>,
    /// Each term that has been visited, with its entry if it is inside a predicate.
    pub(super) visited: FxHashMap<Instance, Option<usize>>,
    /// Those inside predicates, in the order found.
    pub(super) order: Vec<Instance>,
    pub(super) entries: Vec<Entry>,
    free: FxHashMap<Expr, Vec<Binder>>,
    steps: usize,
}

impl<'p> Flow<'p> {
    /// `None` if it takes more than `budget` steps.
    pub(super) fn of(program: &'p Program, longest: usize, budget: usize) -> Option<Self> {
        let (holders, sets, members, subscribed, work, visited, order, entries, free, steps) = Default::default();
        let (unvisited, mut chains) = (vec![((program.body, Context::default()), None)], Interner::default());
        chains.intern(Vec::new());
        let mut flow = Self {
            program,
            chains,
            longest,
            holders,
            sets,
            members,
            subscribed,
            work,
            unvisited,
            visited,
            order,
            entries,
            free,
            steps,
        };
        while flow.steps <= budget {
            flow.steps += 1;
            if let Some((term, entry)) = flow.unvisited.pop() {
                flow.visit(term, entry);
            } else if let Some((usage, value)) = flow.work.pop() {
                flow.apply(usage, value);
            } else {
                return Some(flow);
            }
        }
        None
    }

    pub(super) fn values(&self, term: Instance) -> &[Instance] {
        self.holders.find(&Holder::Term(term)).map_or(&[], |set| &self.sets[set].values)
    }

    fn set(&mut self, holder: Holder) -> usize {
        let set = self.holders.intern(holder);
        self.sets.resize_with(self.holders.items().len(), Set::default);
        set
    }

    fn add(&mut self, holder: Holder, value: Instance) {
        let set = self.set(holder);
        if self.members.insert((set, value)) {
            self.sets[set].values.push(value);
            self.work.extend(self.sets[set].uses.iter().map(|&usage| (usage, value)));
            self.steps += self.sets[set].uses.len();
        }
    }

    fn subscribe(&mut self, holder: Holder, usage: Use) {
        let set = self.set(holder);
        if self.subscribed.insert((set, usage)) {
            self.sets[set].uses.push(usage);
            self.work.extend(self.sets[set].values.iter().map(|&value| (usage, value)));
            self.steps += self.sets[set].values.len();
        }
    }

    fn copy(&mut self, from: Holder, to: Holder) {
        self.subscribe(from, Use::Copy(to));
    }

    fn apply(&mut self, usage: Use, value: Instance) {
        match usage {
            Use::Copy(to) => self.add(to, value),
            Use::Read(slot, to) => self.copy(Holder::Part(value, slot), to),
            Use::Write(from) => self.copy(from, Holder::Part(value, Slot::Contents)),
            Use::Build(data) => self.add(Holder::Term(data), data),
            Use::Call(call) => self.call(call, value),
        }
    }

    fn call(&mut self, site @ (call, caller): Instance, (function, home): Instance) {
        let node = self.program.terms[function];
        let (Node::Lam { body, .. } | Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. }) = node else {
            return;
        };
        let mut context = caller;
        if let (Node::Lam { param, .. }, Node::App(_, argument)) = (node, self.program.terms[call]) {
            context.chain = self.extended(caller.chain, call);
            self.copy(Holder::Term((argument, caller)), Holder::Variable(param, context));
        }
        self.carry(function, home, context);
        self.copy(Holder::Term((body, context)), Holder::Term(site));
        let outer = self.visited.get(&site).copied().flatten();
        let entry = context.inside.map(|_| self.entry(call, outer));
        self.unvisited.push(((body, context), entry));
    }

    /// A call that is in the chain already goes back to there, so that a recursion does not push out the calls before it.
    fn extended(&mut self, chain: u32, call: Expr) -> u32 {
        let earlier = self.chains.items()[chain as usize].iter().copied().take_while(|&earlier| earlier != call);
        let mut calls: Vec<Expr> = earlier.chain([call]).collect();
        calls.drain(..calls.len().saturating_sub(self.longest));
        self.chains.intern(calls) as u32
    }

    fn entry(&mut self, call: Expr, outer: Option<usize>) -> usize {
        self.entries.push(Entry { call, outer });
        self.entries.len() - 1
    }

    /// Takes the free variables of `code` to the context that it is to run in.
    fn carry(&mut self, code: Expr, from: Context, to: Context) {
        if from == to {
            return;
        }
        let (terms, steps) = (&self.program.terms, &mut self.steps);
        let free = self.free.entry(code).or_insert_with(|| {
            let (mut known, mut free) = (FxHashSet::default(), Vec::new());
            for event in terms.events(code) {
                *steps += 1;
                match event {
                    Event::Bind(binder) => _ = known.insert(binder),
                    Event::Use(binder) => free.extend(known.insert(binder).then_some(binder)),
                    Event::Node(_) | Event::Unbind(_) => {}
                }
            }
            free
        });
        self.steps += free.len();
        for binder in free.clone() {
            self.copy(Holder::Variable(binder, from), Holder::Variable(binder, to));
        }
    }

    fn visit(&mut self, term @ (expr, context): Instance, entry: Option<usize>) {
        if self.visited.contains_key(&term) {
            return;
        }
        self.visited.insert(term, entry);
        self.order.extend(context.inside.map(|_| term));
        let (terms, contracts) = (&self.program.terms, &self.program.effects.contracts);
        let (node, children) = (terms[expr], terms.children(expr));
        if let (Some(check), Node::Primitive { .. }) = (contracts.check(terms.span(expr)), node) {
            return children.into_iter().for_each(|condition| self.predicate(check, (condition, context)));
        }
        self.connect(term, node);
        // Outside all predicates every function counts as called, so that the contracts of an unused one are checked.
        let is_delayed = matches!(node, Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. });
        if !is_delayed || context.inside.is_none() {
            self.unvisited.extend(children.into_iter().rev().map(|child| ((child, context), entry)));
        }
    }

    fn predicate(&mut self, check: Check, (condition, outer): Instance) {
        let may_read = matches!(check.kind, CheckKind::Requires | CheckKind::Ensures) || !check.kind.has_predicate();
        let depth = outer.inside.map_or(1, |outer| DEEPEST.min(outer.depth + 1));
        let context = Context { inside: Some(Inside { contract: check.contract, may_read, depth }), ..outer };
        self.carry(condition, outer, context);
        let entry = self.entry(condition, None);
        self.unvisited.push(((condition, context), Some(entry)));
    }
}
