//! The edit that gives a match the arms that it lacks.

use flowgrain_diagnostic::Fix;
use flowgrain_kernel::store::{Constructor, Store};
use flowgrain_kernel::term::Side;
use flowgrain_kernel::{Calculus, Span};
use flowgrain_syntax::source::Sources;
use flowgrain_syntax::{TokenClass, tokens};

use super::example;
use super::tree::{Case, Decision, Tree};

/// The most arms that are spelt out. One for `_` then takes the rest.
const MOST_ARMS: usize = 64;
const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub struct Arms<'a> {
    pub store: &'a Store,
    pub tree: &'a Tree,
    pub calculus: Calculus,
}

impl Arms<'_> {
    /// For the match at `span`, if that is in the root file.
    pub fn fix(&self, sources: &Sources, span: Span) -> Option<Fix> {
        let text = sources.root()?.text().get(span.start() as usize..span.end() as usize)?;
        let code: Vec<_> = tokens(text).filter(|token| token.class != TokenClass::Comment).collect();
        let [.., before, last, end] = *code.as_slice() else { return None };
        let has_semicolon = last.text(text) == ";";
        let after_arms = if has_semicolon { before } else { last }.span.end() as usize;
        let above_end = text[..end.span.start() as usize].trim_end_matches([' ', '\t']);
        let (at, lead) = match above_end.strip_suffix("\r\n").or(above_end.strip_suffix(LINE_ENDS)) {
            Some(above) => {
                let is_arm = |line: &&str| line.trim_start().starts_with('|');
                let mut lines = text.split(LINE_ENDS).skip(1);
                let line = lines.find(is_arm).unwrap_or(&text[above_end.len()..]);
                let indent = &line[..line.len() - line.trim_start().len()];
                (if has_semicolon { after_arms } else { above.len() }, format!("{}{indent}", &above_end[above.len()..]))
            }
            None => (after_arms, " ".to_owned()),
        };
        let arms: String =
            self.patterns().iter().map(|pattern| format!("{lead}| {pattern} -> {}", self.body())).collect();
        (end.text(text) == "end").then(|| Fix::inserting("Add the missing arms", span.start() + at as u32, arms))
    }

    /// A term of any type, which gives no value. Only in FG can it stop the run, since `assert` is no computation there.
    fn body(&self) -> &'static str {
        if self.calculus.is_monadic() {
            "let rec todo () = todo () in todo ()"
        } else {
            "let rec todo () = assert false; todo () in todo ()"
        }
    }

    /// One for each gap in the tree. They are in the tree's order, so none hides a later one.
    fn patterns(&self) -> Vec<String> {
        let (mut patterns, mut pending) = (Vec::new(), vec![(self.tree.root, Vec::new())]);
        while let Some((choice, cases)) = pending.pop() {
            let first = pending.len();
            let with = |position, case| [cases.as_slice(), &[(position, case)]].concat();
            match *self.tree.decision(choice) {
                Decision::Gap => {
                    let pattern = example::pattern(self.store, &self.tree.positions, &cases);
                    if patterns.len() == MOST_ARMS || pattern.contains('…') {
                        patterns.push("_".to_owned());
                        break;
                    }
                    patterns.push(pattern);
                }
                Decision::Guard(_, otherwise) => pending.push((otherwise, cases)),
                Decision::Switch { position, cases: ref tested, rest } => {
                    pending.extend(tested.iter().map(|&(case, next)| (next, with(position, case))));
                    match rest {
                        Some(rest) if *self.tree.decision(rest) == Decision::Gap => {
                            let others = self.siblings(tested[0].0).into_iter();
                            let others = others.filter(|other| tested.iter().all(|(case, _)| case != other));
                            pending.extend(others.take(MOST_ARMS + 1).map(|case| (rest, with(position, case))));
                        }
                        _ => pending.extend(rest.map(|rest| (rest, cases))),
                    }
                }
                Decision::Among { position, ref groups, rest } => {
                    for (group, next) in groups {
                        pending.extend(group.iter().map(|&case| (*next, with(position, case))));
                    }
                    pending.push((rest, cases));
                }
                // A match is taken in runs only if it misses nothing.
                Decision::Take(_) | Decision::Try { .. } | Decision::Jump(_) => {}
            }
            pending[first..].reverse();
        }
        patterns
    }

    /// All the cases of the type that has `case`.
    fn siblings(&self, case: Case) -> Vec<Case> {
        match case {
            Case::Bool(_) => vec![Case::Bool(true), Case::Bool(false)],
            Case::Inject(_) => vec![Case::Inject(Side::Left), Case::Inject(Side::Right)],
            Case::Nil | Case::Cons => vec![Case::Nil, Case::Cons],
            Case::Constructor(Constructor { data, .. }) => {
                let variants = 0..self.store.data()[data].variants.len() as u32;
                variants.map(|index| Case::Constructor(Constructor { data, index })).collect()
            }
            Case::Int(_) | Case::Str(_) => Vec::new(),
        }
    }
}
