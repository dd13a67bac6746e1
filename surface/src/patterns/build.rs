//! From the arms of one match to its tree.

use std::collections::VecDeque;

use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Store};
use flowgrain_kernel::term::{Clause, Pattern, PatternNode, Side, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::tree::{Case, Choice, Decision, Leaf, Position, Positions, Step, Tree};
use crate::shape::Former;

/// The steps of work that one term of the limit stands for. Moving a row is one step, and a node of a tree is a term.
pub const WORK_PER_TERM: usize = 32;

/// The steps that a match may take, and that each arm adds, before its arms are taken in runs.
const WORK_FOR_ONE_TREE: [usize; 2] = [200_000, 400];

pub enum Failure {
    /// No arm fits a value that has these cases.
    Missing(Vec<(Position, Case)>),
    TooLarge,
}

/// One way in which an arm may fit: a `|` makes two.
#[derive(Clone)]
struct Row {
    leaf: Leaf,
    /// The tests that it has yet to pass, from left to right.
    tests: SmallVec<[(Position, Case, Pattern); 1]>,
    /// Where it leads in place of an arm, if it is the row that ends a run.
    jump: Option<Choice>,
}

impl Row {
    fn new(clause: usize, jump: Option<Choice>) -> Self {
        Self { leaf: Leaf { clause, bindings: SmallVec::new() }, tests: SmallVec::new(), jump }
    }
}

type Rows = VecDeque<Row>;

/// A pattern that a row has yet to take in.
#[derive(Clone, Copy)]
struct Part {
    pattern: Pattern,
    /// Where it is tested, and where its variables are read: there, past the types written around it.
    tested: Position,
    read: Position,
}

type Parts = SmallVec<[Part; 4]>;

pub struct Builder<'b> {
    terms: &'b Terms,
    store: &'b mut Store,
    clauses: &'b [Clause],
    /// The former of the value that a record pattern fits.
    record: &'b dyn Fn(Pattern) -> Option<Former>,
    /// The steps left for all the matches of the program.
    work: &'b mut usize,
    takes_runs: bool,
    allows_gaps: bool,
    decisions: Interner<Decision>,
    positions: Positions,
    whole: FxHashSet<Position>,
    ascription: Option<Pattern>,
}

impl<'b> Builder<'b> {
    pub fn new(
        terms: &'b Terms,
        store: &'b mut Store,
        clauses: &'b [Clause],
        record: &'b dyn Fn(Pattern) -> Option<Former>,
        work: &'b mut usize,
    ) -> Self {
        let (decisions, mut positions, whole) = (Interner::default(), Positions::default(), FxHashSet::default());
        positions.push((Position::WHOLE, Step::Whole));
        Self {
            terms,
            store,
            clauses,
            record,
            work,
            takes_runs: false,
            allows_gaps: false,
            decisions,
            positions,
            whole,
            ascription: None,
        }
    }

    pub fn root(&mut self) -> Result<Choice, Failure> {
        let mut rows = Rows::new();
        for (clause, &Clause { mut pattern, .. }) in self.clauses.iter().enumerate() {
            if let (PatternNode::Ascribe(inside, _), [_]) = (self.terms.pattern(pattern), self.clauses) {
                (self.ascription, pattern) = (Some(pattern), inside);
            }
            let row = Row::new(clause, None);
            self.take_in(
                row,
                0,
                smallvec![Part { pattern, tested: Position::WHOLE, read: Position::WHOLE }],
                &mut rows,
            )?;
        }
        if !self.is_closed(&rows) {
            return self.decide(rows);
        }
        let [base, each] = WORK_FOR_ONE_TREE;
        let reserve = self.work.saturating_sub(base + each * rows.len());
        *self.work -= reserve;
        let tree = self.decide(rows.clone());
        *self.work += reserve;
        self.takes_runs = matches!(tree, Err(Failure::TooLarge));
        if self.takes_runs { self.decide(rows) } else { tree }
    }

    /// The tree of a match that misses some values.
    pub fn with_gaps(mut self) -> Option<Tree> {
        self.allows_gaps = true;
        self.root().ok().map(|root| self.finish(root))
    }

    pub fn finish(self, root: Choice) -> Tree {
        let Self { decisions, positions, whole, ascription, clauses, .. } = self;
        let (mut leaves, mut pending) = (vec![0; clauses.len()], SmallVec::<[_; 8]>::from_elem(root, 1));
        while let Some(choice) = pending.pop() {
            match &decisions.items()[choice.index()] {
                Decision::Take(leaf) => leaves[leaf.clause] += 1,
                Decision::Guard(leaf, otherwise) => {
                    leaves[leaf.clause] += 1;
                    pending.push(*otherwise);
                }
                Decision::Try { first, rest } => pending.extend([*first, *rest]),
                Decision::Jump(_) | Decision::Gap => {}
                Decision::Switch { cases, rest, .. } => pending.extend(cases.iter().map(|case| case.1).chain(*rest)),
                Decision::Among { groups, rest, .. } => {
                    pending.extend(groups.iter().map(|group| group.1).chain([*rest]))
                }
            }
        }
        Tree { root, decisions, positions, whole, leaves, ascription }
    }

    pub fn into_positions(self) -> Positions {
        self.positions
    }

    fn spend(&mut self, steps: usize) -> Result<(), Failure> {
        *self.work = self.work.checked_sub(steps).ok_or(Failure::TooLarge)?;
        Ok(())
    }

    fn copy(&mut self, row: &Row) -> Result<Row, Failure> {
        self.spend(WORK_PER_TERM + row.tests.len() + row.leaf.bindings.len())?;
        Ok(row.clone())
    }

    fn step(&mut self, from: Position, step: Step) -> Position {
        Position::from_index(self.positions.intern((from, step)))
    }

    /// Adds to `rows` each way in which `row` may fit the patterns `parts`, which are listed last first. Their tests go
    /// in at `at`.
    fn take_in(&mut self, row: Row, at: usize, parts: Parts, rows: &mut Rows) -> Result<(), Failure> {
        let (mut first, mut alternatives) = (Some((row, at, parts)), Vec::new());
        while let Some((mut row, mut at, mut parts)) = first.take().or_else(|| alternatives.pop()) {
            while let Some(part @ Part { pattern, tested, read }) = parts.pop() {
                self.spend(1)?;
                let case = match self.terms.pattern(pattern) {
                    PatternNode::Bool(value) => Case::Bool(value),
                    PatternNode::Int(value) => Case::Int(value),
                    PatternNode::Str(value) => Case::Str(value),
                    PatternNode::Inject(side, _) => Case::Inject(side),
                    PatternNode::Nil => Case::Nil,
                    PatternNode::Cons(..) => Case::Cons,
                    PatternNode::Construct(constructor, _) => Case::Constructor(constructor),
                    PatternNode::Wildcard | PatternNode::Unit | PatternNode::Error => continue,
                    PatternNode::Bind(binder) => {
                        self.whole.insert(read);
                        row.leaf.bindings.push((Some(binder), read));
                        continue;
                    }
                    PatternNode::Pair(left, right) => {
                        parts.push(self.part(part, Step::Side(Side::Right), right));
                        parts.push(self.part(part, Step::Side(Side::Left), left));
                        continue;
                    }
                    PatternNode::Record(_, fields) => {
                        let Some(Former::Data(data)) = (self.record)(pattern) else { continue };
                        for field in self.terms.subpatterns(fields).iter().rev() {
                            parts.push(self.part(part, Step::Field(data, field.name), field.pattern));
                        }
                        continue;
                    }
                    PatternNode::Ascribe(inside, _) => {
                        self.whole.insert(read);
                        let read = self.step(read, Step::Ascribed(pattern));
                        if !matches!(self.terms.pattern(inside), PatternNode::Bind(_)) {
                            row.leaf.bindings.push((None, read));
                        }
                        parts.push(Part { pattern: inside, tested, read });
                        continue;
                    }
                    PatternNode::Or(left, right) => {
                        self.spend(parts.len())?;
                        let others = parts.iter().copied().chain([Part { pattern: right, ..part }]).collect();
                        alternatives.push((self.copy(&row)?, at, others));
                        parts.push(Part { pattern: left, ..part });
                        continue;
                    }
                };
                row.tests.insert(at, (tested, case, pattern));
                at += 1;
            }
            rows.push_back(row);
        }
        Ok(())
    }

    fn part(&mut self, around: Part, step: Step, pattern: Pattern) -> Part {
        Part { pattern, tested: self.step(around.tested, step), read: self.step(around.read, step) }
    }

    /// The patterns for what `case` binds at `position`, last first.
    fn payloads(&mut self, (position, case, pattern): (Position, Case, Pattern)) -> Parts {
        let inside: SmallVec<[Pattern; 4]> = match self.terms.pattern(pattern) {
            PatternNode::Inject(_, value) => smallvec![value],
            PatternNode::Cons(head, tail) => smallvec![head, tail],
            PatternNode::Construct(_, fields) => {
                self.terms.subpatterns(fields).iter().map(|field| field.pattern).collect()
            }
            _ => SmallVec::new(),
        };
        let part = |(number, pattern)| {
            let tested = self.step(position, Step::Payload(case, number));
            Part { pattern, tested, read: tested }
        };
        inside.into_iter().enumerate().rev().map(part).collect()
    }

    fn decide(&mut self, mut rows: Rows) -> Result<Choice, Failure> {
        self.spend(WORK_PER_TERM)?;
        if rows.is_empty() && self.allows_gaps {
            return Ok(self.choice(Decision::Gap));
        }
        let first = rows.pop_front().ok_or(Failure::Missing(Vec::new()))?;
        if let Some(&(position, case, _)) = first.tests.first() {
            rows.push_front(first);
            return deep(|| match self.first_run(position, &rows) {
                Some(length) => self.in_turn(length, rows),
                None => self.test(position, case, rows),
            });
        }
        if let Some(rest) = first.jump {
            return Ok(self.choice(Decision::Jump(rest)));
        }
        if self.clauses[first.leaf.clause].guard.is_none() {
            return Ok(self.choice(Decision::Take(first.leaf)));
        }
        // A guard is tried once, with the first side of each `|` that fits.
        while rows.pop_front_if(|row| row.jump.is_none() && row.leaf.clause == first.leaf.clause).is_some() {}
        let otherwise = deep(|| self.decide(rows))?;
        Ok(self.choice(Decision::Guard(first.leaf, otherwise)))
    }

    /// How many of `rows` to decide apart from the others, if any: those up to the first arm that does not test `position`.
    fn first_run(&self, position: Position, rows: &Rows) -> Option<usize> {
        let skips = |at: &usize| {
            rows[*at].leaf.clause != rows[at - 1].leaf.clause && rows[*at].tests.iter().all(|test| test.0 != position)
        };
        (self.takes_runs && self.is_closed(rows)).then(|| (1..rows.len() - 1).find(skips))?
    }

    /// Decides the first `length` of `rows`, and then the others.
    fn in_turn(&mut self, length: usize, mut rows: Rows) -> Result<Choice, Failure> {
        let (mut run, last): (Rows, _) = (rows.drain(..length).collect(), self.clauses.len() - 1);
        let rest = self.decide(rows)?;
        run.push_back(Row::new(last, Some(rest)));
        let first = self.decide(run)?;
        Ok(self.choice(Decision::Try { first, rest }))
    }

    fn choice(&mut self, decision: Decision) -> Choice {
        Choice::from_index(self.decisions.intern(decision))
    }

    /// Whether no row after `rows` can be reached.
    fn is_closed(&self, rows: &Rows) -> bool {
        rows.back().is_some_and(|row| row.tests.is_empty() && self.clauses[row.leaf.clause].guard.is_none())
    }

    /// The rows that are left for each case that some row tests `position` for, and for any other case.
    fn partition(&mut self, position: Position, rows: Rows) -> Result<(Vec<(Case, Rows)>, Rows), Failure> {
        let (mut cases, mut others) = (Vec::<(Case, Rows)>::new(), Rows::new());
        let (mut numbers, mut open) = (FxHashMap::default(), Vec::<usize>::new());
        for mut row in rows {
            if self.is_closed(&others) {
                break;
            }
            let found = row.tests.iter().position(|test| test.0 == position);
            self.spend(1 + found.unwrap_or(row.tests.len()) / 8)?;
            let Some(at) = found else {
                open.retain(|&number| !self.is_closed(&cases[number].1));
                for &number in &open {
                    cases[number].1.push_back(self.copy(&row)?);
                }
                others.push_back(row);
                continue;
            };
            let test = row.tests.remove(at);
            let number = *numbers.entry(test.1).or_insert(cases.len());
            if number == cases.len() {
                cases.push((test.1, others.iter().map(|row| self.copy(row)).collect::<Result<_, _>>()?));
                open.push(number);
            }
            if !self.is_closed(&cases[number].1) {
                let parts = self.payloads(test);
                self.take_in(row, at, parts, &mut cases[number].1)?;
            }
        }
        Ok((cases, others))
    }

    /// The tree that starts by testing `position`, where a value may have the case `example`.
    fn test(&mut self, position: Position, example: Case, rows: Rows) -> Result<Choice, Failure> {
        let (tested, others) = self.partition(position, rows)?;
        let found = |case: Case| {
            move |mut failure| {
                if let Failure::Missing(cases) = &mut failure {
                    cases.push((position, case));
                }
                failure
            }
        };
        let other = self.other_case(example, &tested.iter().map(|(case, _)| *case).collect());
        let mut cases = Vec::with_capacity(tested.len());
        for (case, rows) in tested {
            cases.push((case, self.decide(rows).map_err(found(case))?));
        }
        let rest = other.map(|other| self.decide(others).map_err(found(other))).transpose()?;
        cases.retain(|&(_, choice)| Some(choice) != rest);
        Ok(match (rest, example) {
            (Some(rest), _) if cases.is_empty() => rest,
            (Some(rest), Case::Int(_) | Case::Str(_)) => {
                self.choice(Decision::Among { position, groups: by_choice(cases), rest })
            }
            _ => self.choice(Decision::Switch { position, cases, rest }),
        })
    }

    /// A case of the same type as `example` that is not among those `tested`.
    fn other_case(&mut self, example: Case, tested: &FxHashSet<Case>) -> Option<Case> {
        let is_other = |case: &Case| !tested.contains(case);
        match example {
            Case::Bool(_) => [false, true].map(Case::Bool).into_iter().find(is_other),
            Case::Inject(_) => [Side::Left, Side::Right].map(Case::Inject).into_iter().find(is_other),
            Case::Nil | Case::Cons => [Case::Nil, Case::Cons].into_iter().find(is_other),
            Case::Int(_) => (0..).map(Case::Int).find(is_other),
            Case::Str(_) => {
                let texts =
                    ["".to_owned(), "a".to_owned()].into_iter().chain((0..).map(|number: usize| format!("a{number}")));
                texts.map(|text| Case::Str(self.store.symbol(&text))).find(is_other)
            }
            Case::Constructor(Constructor { data, .. }) => {
                let variants = 0..self.store.data()[data].variants.len() as u32;
                variants.map(|index| Case::Constructor(Constructor { data, index })).find(is_other)
            }
        }
    }
}

/// The cases that lead to each choice, in the order that they first do.
fn by_choice(cases: Vec<(Case, Choice)>) -> Vec<(Vec<Case>, Choice)> {
    let (mut groups, mut numbers) = (Vec::<(Vec<Case>, Choice)>::new(), FxHashMap::default());
    for (case, choice) in cases {
        let number = *numbers.entry(choice).or_insert(groups.len());
        groups.extend((number == groups.len()).then_some((Vec::new(), choice)));
        groups[number].0.push(case);
    }
    groups
}
