//! A `let rec` ends if, at one position, each call within it is given a part of what the caller was given there.

use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Recursion {
    origins: FxHashMap<Binder, Origin>,
    /// The groups whose functions are being visited, outermost first, and the one that each function belongs to.
    groups: Vec<Group>,
    members: FxHashMap<Binder, usize>,
}

/// The variable that a value is, or is a part of.
#[derive(Clone, Copy, PartialEq)]
struct Origin {
    whole: Binder,
    is_part: bool,
}

struct Group {
    /// Those of the function that is being visited.
    parameters: Vec<Binder>,
    /// A bit for each position at which every call so far is given a part.
    shrinking: u64,
}

impl Recursion {
    /// Notes that `binder` is `value`, or a part of it.
    pub(super) fn bind(&mut self, terms: &Terms, binder: Binder, value: Expr, is_part: bool) {
        self.origins.extend(self.origin(terms, value, is_part).map(|origin| (binder, origin)));
    }

    fn origin(&self, terms: &Terms, mut expr: Expr, mut is_part: bool) -> Option<Origin> {
        while let Node::Ascribe(inner, _) | Node::Project(_, inner) | Node::Field { record: inner, .. } = terms[expr] {
            is_part |= !matches!(terms[expr], Node::Ascribe(..));
            expr = inner;
        }
        let Node::Var(whole) = terms[expr] else { return None };
        let known = self.origins.get(&whole).copied().unwrap_or(Origin { whole, is_part });
        Some(Origin { is_part: is_part || known.is_part, ..known })
    }

    pub(super) fn open_group(&mut self, functions: &[Binder]) {
        self.members.extend(functions.iter().map(|&function| (function, self.groups.len())));
        self.groups.push(Group { parameters: Vec::new(), shrinking: u64::MAX });
    }

    /// Starts on a function of the innermost group.
    pub(super) fn enter(&mut self, terms: &Terms, mut function: Expr) {
        let mut parameters = Vec::new();
        while let Node::Lam { body, .. } | Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. } =
            terms[function]
        {
            if let Node::Lam { param, .. } = terms[function] {
                parameters.push(param);
            }
            function = body;
        }
        self.groups.last_mut().into_iter().for_each(|group| group.parameters.clone_from(&parameters));
    }

    /// Notes a use of a variable with these arguments, of which the first is given last.
    pub(super) fn call(&mut self, terms: &Terms, function: Binder, arguments: &[Expr]) {
        let Some(&group) = self.members.get(&function) else { return };
        let given = self.groups[group].parameters.iter().zip(arguments.iter().rev()).zip(0..u64::BITS);
        let shrinking = given.fold(0, |bits, ((&whole, &argument), position)| {
            bits | u64::from(self.origin(terms, argument, false) == Some(Origin { whole, is_part: true })) << position
        });
        self.groups[group].shrinking &= shrinking;
    }

    /// Whether the innermost group's calls of its own functions come to an end.
    pub(super) fn close_group(&mut self, functions: &[Binder]) -> bool {
        functions.iter().for_each(|function| _ = self.members.remove(function));
        self.groups.pop().is_some_and(|group| group.shrinking != 0)
    }
}
