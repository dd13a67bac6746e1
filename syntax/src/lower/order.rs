//! Puts the definitions of all the files into one chain of `let`s, each after those that it needs.
//!
//! Values keep the order in which they are written. Functions that call each other form one `let rec`, which comes
//! right after the last value that it needs. A release is placed as a function is.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Expr, Node, Recursive};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use super::Lowering;
use super::definitions::{Definition, Kind};
use crate::words::shortened;

/// When a value is evaluated. Turns are ordered by their fields: the tests of the inputs are first, `main` is
/// the last, and the others are as written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    is_written: bool,
    is_main: bool,
    definition: usize,
}

impl Lowering<'_> {
    /// The definitions around the program's result: its final expression, or else its `main`, or else `()`. Also
    /// returns the length of their chain.
    pub(super) fn in_order(&mut self, expression: Option<Expr>, main: Option<usize>, span: Span) -> (Expr, usize) {
        // The built-in values are constants, so they can wait their turn as functions do.
        let turn = |(definition, own): (usize, &Definition<'_>)| {
            let is_ordered = !own.kind.has_parameters() && self.items.modules[own.module].built_in.is_none();
            is_ordered.then_some(Turn {
                is_written: own.kind != Kind::Assumption,
                is_main: main == Some(definition),
                definition,
            })
        };
        let turns: Vec<Option<Turn>> = self.items.definitions.iter().enumerate().map(turn).collect();
        if !self.effects.releases.is_empty() {
            groups(&self.items.definitions, &turns).0.iter().for_each(|group| self.check_releases(group));
        }
        let (mut groups, latest) = groups(&self.items.definitions, &turns);
        turns.iter().flatten().for_each(|&turn| self.check_needs(turn, &latest));
        let mut body = expression.unwrap_or_else(|| self.result(main, &mut groups, span));
        let mut length = 0;
        for group in groups.iter().rev() {
            if let Some(node) = self.around(group, body) {
                body = self.terms.add(node, span);
                length += 1;
            }
        }
        let preamble = std::mem::take(&mut self.contracts.traces.definitions);
        length += preamble.len();
        (self.after(preamble, body, span), length)
    }

    /// A value that needs itself or a later one is reported, and loses its body.
    fn check_needs(&mut self, turn: Turn, latest: &[Option<Turn>]) {
        let all = &self.items.definitions;
        let too_late =
            |&(needed, span): &(usize, Span)| Some((needed, span, latest[needed].filter(|&last| last >= turn)?));
        let Some((needed, span, last)) = all[turn.definition].needs.iter().find_map(too_late) else { return };
        let [own, through, later] =
            [turn.definition, needed, last.definition].map(|one| shortened(all[one].name.text()));
        let way = if needed == last.definition { String::new() } else { format!(", through `{through}`") };
        let error = if last == turn {
            Diagnostic::new(Code::ValueOrder, span, format!("the value `{own}` needs itself{way}"))
                .with_note("only a definition with parameters may be recursive, as in `def f x = …`")
        } else {
            let cure = if last.is_main {
                "`main` is evaluated last".to_owned()
            } else {
                format!("move `{later}` above `{own}`")
            };
            Diagnostic::new(Code::ValueOrder, span, format!("the value `{own}` needs the later value `{later}`{way}"))
                .with_step(span, format!("`{own}` needs it here"))
                .with_step(all[last.definition].name.span(), format!("`{later}` has no value until here"))
                .with_note(format!("values are evaluated in the order written: {cure}"))
        };
        self.errors.push(error);
        self.items.definitions[turn.definition].value = Some(self.terms.add(Node::Error, span));
    }

    /// The result of a file of definitions. A `main` that ends the chain leaves `groups`, and is the result itself.
    fn result(&mut self, main: Option<usize>, groups: &mut Vec<Vec<usize>>, span: Span) -> Expr {
        let Some(main) = main else {
            let unit = self.terms.add(Node::Unit, span);
            let runs = self.items.definitions.iter().any(|definition| definition.kind == Kind::Run);
            return if runs { self.terms.add(Node::Ret(unit), span) } else { unit };
        };
        let Definition { kind, binder, value, name, .. } = self.items.definitions[main];
        if let (Kind::Value, Some(value)) = (kind, value)
            && groups.pop_if(|last| *last == [main]).is_some()
        {
            return value;
        }
        let named =
            self.terms.add(binder.filter(|_| !kind.has_parameters()).map_or(Node::Error, Node::Var), name.span());
        if kind == Kind::Run { self.terms.add(Node::Ret(named), name.span()) } else { named }
    }

    /// The form that binds a group. A built-in definition that nothing uses has none.
    fn around(&mut self, group: &[usize], body: Expr) -> Option<Node> {
        let all = &self.items.definitions;
        let member =
            |&one: &usize| Some(Recursive { binder: all[one].binder?, ty: Type::HOLE, value: all[one].value? });
        let members: Vec<Recursive> = group.iter().map(member).collect::<Option<_>>()?;
        let (first, &Recursive { binder, value, .. }) = (&all[*group.first()?], members.first()?);
        let is_recursive = group.len() > 1 || first.needs.iter().any(|&(needed, _)| needed == group[0]);
        Some(match first.kind {
            Kind::Function if is_recursive => Node::LetRec { group: self.terms.add_group(&members), body },
            Kind::Function | Kind::Value | Kind::Release(_) | Kind::Assumption => Node::Let { binder, value, body },
            Kind::Run => Node::Bind { binder, value, body },
        })
    }
}

/// The groups in the order of the chain, and for each definition the last value that a use of it needs.
fn groups(definitions: &[Definition<'_>], turns: &[Option<Turn>]) -> (Vec<Vec<usize>>, Vec<Option<Turn>>) {
    // A value has its turn whatever it needs, so no edge leaves it.
    let mut graph = DiGraph::<(), ()>::new();
    definitions.iter().for_each(|_| _ = graph.add_node(()));
    for (user, definition) in definitions.iter().enumerate().filter(|&(user, _)| turns[user].is_none()) {
        graph.extend_with_edges(definition.needs.iter().map(|&(needed, _)| (user as u32, needed as u32)));
    }
    let (mut latest, mut groups) = (turns.to_vec(), Vec::new());
    // A component comes after those that it has edges to.
    for component in kosaraju_scc(&graph) {
        let needed = component.iter().flat_map(|&member| graph.neighbors(member).chain([member]));
        let last = needed.map(|node| latest[node.index()]).max().flatten();
        let mut members: Vec<usize> = component.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        members.iter().for_each(|&member| latest[member] = last);
        groups.push(members);
    }
    // Searching from each function in turn keeps them as written, but for those that an earlier one calls.
    let (mut search, mut finished, mut clock) = (DfsPostOrder::empty(&graph), vec![0; definitions.len()], 0_usize);
    for start in graph.node_indices() {
        search.move_to(start);
        while let Some(node) = search.next(&graph) {
            clock += 1;
            finished[node.index()] = clock;
        }
    }
    groups.sort_by_cached_key(|group| {
        (latest[group[0]], turns[group[0]].is_none(), group.iter().map(|&member| finished[member]).max())
    });
    (groups, latest)
}
