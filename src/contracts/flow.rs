//! Which functions and cells each term may be: a closure analysis, after Shivers's 0-CFA.
//!
//! What runs inside a predicate is analysed apart from the rest, and from other predicates. So a function may be harmless
//! in one and have effects elsewhere, and a cell is known by the predicate that made it.

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{Check, CheckKind};
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Constructor;
use flowgrain_kernel::term::{Binder, Event, Expr, Node, Primitive, Side};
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

pub(super) type Context = Option<Inside>;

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
    pub(super) fn of(program: &'p Program, budget: usize) -> Option<Self> {
        let (holders, sets, members, subscribed, work, visited, order, entries, free, steps) = Default::default();
        let unvisited = vec![((program.body, None), None)];
        let mut flow =
            Self { program, holders, sets, members, subscribed, work, unvisited, visited, order, entries, free, steps };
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

    fn call(&mut self, site @ (call, context): Instance, (function, home): Instance) {
        let node = self.program.terms[function];
        let (Node::Lam { body, .. } | Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. }) = node else {
            return;
        };
        if let (Node::Lam { param, .. }, Node::App(_, argument)) = (node, self.program.terms[call]) {
            self.copy(Holder::Term((argument, context)), Holder::Variable(param, context));
        }
        self.carry(function, home, context);
        self.copy(Holder::Term((body, context)), Holder::Term(site));
        let outer = self.visited.get(&site).copied().flatten();
        let entry = context.map(|_| self.entry(call, outer));
        self.unvisited.push(((body, context), entry));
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
        self.order.extend(context.map(|_| term));
        let (terms, contracts) = (&self.program.terms, &self.program.effects.contracts);
        let (node, children) = (terms[expr], terms.children(expr));
        if let (Some(check), Node::Primitive { .. }) = (contracts.check(terms.span(expr)), node) {
            return children.into_iter().for_each(|condition| self.predicate(check, (condition, context)));
        }
        self.connect(term, node);
        // Outside all predicates every function counts as called, so that the contracts of an unused one are checked.
        let is_delayed = matches!(node, Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. });
        if !is_delayed || context.is_none() {
            self.unvisited.extend(children.into_iter().rev().map(|child| ((child, context), entry)));
        }
    }

    fn predicate(&mut self, check: Check, (condition, outer): Instance) {
        let may_read = matches!(check.kind, CheckKind::Requires | CheckKind::Ensures) || !check.kind.has_predicate();
        let depth = outer.map_or(1, |outer| DEEPEST.min(outer.depth + 1));
        let context = Some(Inside { contract: check.contract, may_read, depth });
        self.carry(condition, outer, context);
        let entry = self.entry(condition, None);
        self.unvisited.push(((condition, context), Some(entry)));
    }

    /// Says how the values of a term come from those of its parts.
    fn connect(&mut self, term @ (_, context): Instance, node: Node) {
        let (terms, own) = (&self.program.terms, Holder::Term(term));
        let (of, variable) = (|expr| Holder::Term((expr, context)), |binder| Holder::Variable(binder, context));
        match node {
            Node::Var(binder) => self.copy(variable(binder), own),
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => self.add(own, term),
            Node::App(function, _) | Node::LabelApp(function, _) | Node::ConstraintApp(function) => {
                self.subscribe(of(function), Use::Call(term));
            }
            Node::Ascribe(inner, _) => self.copy(of(inner), own),
            Node::Let { binder, value, body } => {
                self.copy(of(value), variable(binder));
                self.copy(of(body), own);
            }
            Node::LetRec { group, body } => {
                terms.group(group).iter().for_each(|function| self.copy(of(function.value), variable(function.binder)));
                self.copy(of(body), own);
            }

            Node::Pair(left, right) => {
                self.build(term, [(Slot::Pair(Side::Left), left), (Slot::Pair(Side::Right), right)]);
            }
            Node::Inject { side, value, .. } => self.build(term, [(Slot::Sum(side), value)]),
            Node::List(items) => self.build(term, terms.items(items).iter().map(|&item| (Slot::Element, item))),
            Node::Cons(head, tail) => {
                self.build(term, [(Slot::Element, head)]);
                self.copy(of(tail), own);
            }
            Node::Construct { constructor, fields, .. } => {
                let fields = terms.items(fields).iter().enumerate();
                self.build(term, fields.map(|(position, &field)| (Slot::Field(constructor, position), field)));
            }
            Node::Project(side, pair) => self.subscribe(of(pair), Use::Read(Slot::Pair(side), own)),
            Node::Field { record, data, name } => {
                let position = self.program.store.data().position(data, name).unwrap_or_default();
                self.subscribe(of(record), Use::Read(Slot::Field(Constructor { data, index: 0 }, position), own));
            }

            Node::If { then, otherwise, .. } => [then, otherwise].into_iter().for_each(|arm| self.copy(of(arm), own)),
            Node::Case { subject, left, on_left, right, on_right } => {
                for (side, binder, arm) in [(Side::Left, left, on_left), (Side::Right, right, on_right)] {
                    self.subscribe(of(subject), Use::Read(Slot::Sum(side), variable(binder)));
                    self.copy(of(arm), own);
                }
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                self.subscribe(of(subject), Use::Read(Slot::Element, variable(head)));
                self.copy(of(subject), variable(tail));
                [on_nil, on_cons].into_iter().for_each(|arm| self.copy(of(arm), own));
            }
            Node::Match { subject, arms } => {
                for arm in terms.arms(arms) {
                    let slots = arm.constructor.into_iter().flat_map(|own| (0..).map(move |at| Slot::Field(own, at)));
                    for (&binder, slot) in terms.binders(arm.fields).iter().zip(slots) {
                        self.subscribe(of(subject), Use::Read(slot, variable(binder)));
                    }
                    self.copy(of(arm.body), own);
                }
            }

            Node::New { value, .. } => self.allocate(term, Some(value)),
            Node::Deref(cell) => self.subscribe(of(cell), Use::Read(Slot::Contents, own)),
            Node::Assign(cell, value) => self.subscribe(of(cell), Use::Write(of(value))),
            Node::Primitive { op, operands, .. } => match (op, terms.items(operands)) {
                (Primitive::ArrayEmpty | Primitive::ArrayMake, operands) => {
                    self.allocate(term, operands.last().copied())
                }
                (Primitive::ArrayGet, &[array, _]) => self.subscribe(of(array), Use::Read(Slot::Contents, own)),
                (Primitive::ArraySet, &[array, _, value]) => self.subscribe(of(array), Use::Write(of(value))),
                _ => {}
            },

            // These give plain data, or are not part of an explicit program of FG.
            Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Nil(_) => {}
            Node::Unary(..) | Node::Binary(..) | Node::Send { .. } | Node::Release { .. } | Node::Invoke { .. } => {}
            Node::Lb(..) | Node::Unlabel(_) | Node::ToLabeled(_) | Node::Ret(_) | Node::Bind { .. } | Node::At(..) => {}
            Node::Surface(_) | Node::Error => {}
        }
    }

    fn build(&mut self, data: Instance, parts: impl IntoIterator<Item = (Slot, Expr)>) {
        for (slot, part) in parts {
            self.copy(Holder::Term((part, data.1)), Holder::Part(data, slot));
            self.subscribe(Holder::Part(data, slot), Use::Build(data));
        }
    }

    fn allocate(&mut self, cell: Instance, contents: Option<Expr>) {
        self.add(Holder::Term(cell), cell);
        self.build(cell, contents.map(|value| (Slot::Contents, value)));
    }
}
