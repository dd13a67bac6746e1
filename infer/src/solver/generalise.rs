//! Closing the scope of a `let`-bound function: its type becomes a scheme, with as few variables as say the same.
//!
//! - A result is the join of the sources that flow to it, so it needs no variable.
//! - Sources that flow to the same places share one.
//! - A source whose every effect is had by other variables too is their meet; with no effect at all, that is `⊤`.
//! - A label in a cell's type keeps its variable, and its bounds become the scheme's constraints.

use flowgrain_kernel::store::Label;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::bounds::{Cells, members};
use super::choose::MOST_KEPT;
use super::graph::ScopeGraph;
use super::state::{Choice, Scope, Solver};
use crate::label::{Kind, Leaning, OpenLabel, Operation};
use crate::types::{Change, OpenType, Variance};
use crate::why::Reason;

/// Past this many variables, a source is not compared with each of them.
const FEW: usize = 64;
/// The most labels of cells in a scheme. Their number can double with each function.
const MOST_CELLS: usize = 2048;
/// The most pairs of a source and a result in a scheme, since each result may be a join of all the sources.
const MOST_PAIRS: usize = 4_000_000;

/// A list that is short in most schemes.
type Few<T> = SmallVec<[T; 8]>;

/// `∀ parameters. constraints ⇒ …`. The parameters have consecutive handles.
#[derive(Clone, Debug, Default)]
pub struct Simplified {
    pub parameters: Vec<Parameter>,
    pub constraints: Vec<(OpenLabel, OpenLabel)>,
    /// For a recursive function, each position in a [`Recursion`](super::Recursion) with a parameter that must lie above it.
    pub chosen_by_callers: Vec<(usize, OpenLabel)>,
}

/// A variable of a scheme. If its bounds turn out equal, it need not be bound after all.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub label: OpenLabel,
    pub floor: OpenLabel,
    pub ceiling: OpenLabel,
    leaning: Leaning,
}

/// What a source or an invariant class becomes.
enum Fate {
    Variable,
    SameAs(usize),
    /// The meet of its ceiling and these classes' variables.
    Below(SmallVec<[usize; 4]>),
}

impl Solver<'_> {
    /// If the scheme of `ty` could be too large to write, leaves the unknowns of `scope` to the enclosing one and says so.
    pub fn declines_to_generalise(&mut self, scope: Scope, ty: OpenType) -> bool {
        // The recursive calls of a function count on its scheme.
        if !self.types.traits(ty).is_huge() || !self.chosen_by_callers.is_empty() {
            return false;
        }
        let interface: FxHashSet<_> = self.interface(scope, Some(ty)).into_iter().collect();
        let [cells, sources, results] = [Variance::Invariant, Variance::Contravariant, Variance::Covariant]
            .map(|variance| interface.iter().filter(|(_, own)| *own == variance).count());
        let declines = cells > MOST_CELLS || sources.saturating_mul(results) > MOST_PAIRS;
        self.depth -= usize::from(declines);
        declines
    }

    /// Closes `scope`, and returns the scheme of `ty` with its body.
    pub fn generalise(&mut self, scope: Scope, ty: OpenType) -> (Simplified, OpenType) {
        let mut interface = self.interface(scope, Some(ty));
        let kept = self.make_choices(scope, &mut interface, MOST_KEPT);
        let mut graph = self.take_graph(scope, interface);
        self.find_ceilings(&mut graph, Cells::Stop);
        let variables = self.choose_variables(&mut graph);
        self.find_floors(&mut graph, Cells::Stop);
        self.residue(&mut graph, Cells::Stop);
        graph.passing.iter().for_each(|&edge| self.add_edge(edge));

        let mut scheme = Simplified::default();
        variables.into_iter().for_each(|class| self.constrain(&graph, class, &mut scheme));
        kept.into_iter().for_each(|choice| self.keep(&graph, scope, choice, &mut scheme));
        for (position, label) in std::mem::take(&mut self.chosen_by_callers) {
            let choice = graph.class(&self.labels, label).and_then(|class| graph.classes[class].choice);
            let operands = choice.into_iter().flat_map(|choice| self.operands(choice, Operation::Meet));
            let parameters = operands.filter(|&operand| self.is_parameter(operand));
            scheme.chosen_by_callers.extend(parameters.map(|parameter| (position, parameter)));
        }
        self.shared_compounds = self.types.traits(ty).is_huge().then(FxHashMap::default);
        let body = self.map(ty, Change::From(scope.labels), &mut |solver, label, variance, _| {
            let Some(class) = graph.class(&solver.labels, label) else { return label };
            let occurrence = solver.occurrence_in_scheme(&graph, class, variance);
            solver.solved_as(label, occurrence, variance, graph.classes[class].ceiling.cause)
        });
        self.shared_compounds = None;
        self.define_all(graph, Cells::Stop);
        // The constraints must be satisfiable even if the function is never used.
        if !scheme.constraints.is_empty() {
            self.instantiate(&scheme, OpenType::ERROR);
        }
        (scheme, body)
    }

    /// Makes the choice for each source and invariant class, and returns those that have a variable of their own.
    fn choose_variables(&mut self, graph: &mut ScopeGraph) -> Few<usize> {
        let fates = self.fates(graph);
        let variables: Few<usize> = graph
            .chosen
            .iter()
            .zip(&fates)
            .filter(|(_, fate)| matches!(fate, Fate::Variable))
            .map(|(&c, _)| c)
            .collect();
        variables.iter().for_each(|&class| graph.classes[class].choice = Some(self.parameter()));
        for (&class, fate) in graph.chosen.iter().zip(fates) {
            graph.classes[class].choice = match fate {
                Fate::Variable => continue,
                Fate::SameAs(earlier) => graph.classes[earlier].choice,
                Fate::Below(classes) => {
                    let mut operands: SmallVec<[_; 4]> =
                        classes.iter().flat_map(|&c| graph.classes[c].choice).collect();
                    operands.sort_unstable();
                    operands.push(self.label_of(Operation::Meet, graph.classes[class].ceiling));
                    Some(self.compound_of(Operation::Meet, operands))
                }
            };
        }
        variables
    }

    /// The fate of each of `graph.chosen`.
    fn fates(&mut self, graph: &ScopeGraph) -> Few<Fate> {
        let unbounded = |class: usize| {
            let ceiling = graph.classes[class].ceiling;
            ceiling.known == Label::TOP && ceiling.open.is_none()
        };
        let mut fates: Few<Fate> = graph.chosen.iter().map(|_| Fate::Variable).collect();
        let mut order: Few<usize> = (0..fates.len()).filter(|&at| !graph.classes[graph.chosen[at]].invariant).collect();
        order.sort_by_key(|&at| {
            let class = graph.chosen[at];
            (graph.sets.members(graph.classes[class].targets).len(), !unbounded(class))
        });
        let (mut alike, mut free) = (FxHashMap::default(), Few::new());
        for at in order {
            let class = graph.chosen[at];
            let own = &graph.classes[class];
            let first = *alike.entry((own.targets, own.ceiling.known, own.ceiling.open)).or_insert(class);
            if first != class {
                fates[at] = Fate::SameAs(first);
            } else if let Some(cover) = self.cover(graph, class, &free) {
                fates[at] = Fate::Below(cover);
            } else if unbounded(class) && free.len() < FEW {
                free.push(class);
            }
        }
        fates
    }

    /// Variables that together flow to all the targets of `source`, and that it may be put below: the invariant classes
    /// that it flows to anyway, and those of the `free` sources that flow nowhere else.
    fn cover(&mut self, graph: &ScopeGraph, source: usize, free: &[usize]) -> Option<SmallVec<[usize; 4]>> {
        let targets = graph.classes[source].targets;
        let targets_of = |class: usize| graph.sets.members(graph.classes[class].targets);
        let cells = || targets_of(source).iter().map(|&c| c as usize).filter(|&c| graph.classes[c].invariant);
        let work = cells().chain(free.iter().copied()).map(|class| targets_of(class).len()).sum();
        if !self.spend(work) {
            return None;
        }
        let mut covered: FxHashSet<u32> = FxHashSet::default();
        let mut cover = SmallVec::new();
        // Lower cells come first, so one that is implied by another is left out.
        for cell in cells() {
            if !covered.contains(&(cell as u32)) {
                cover.push(cell);
            }
            covered.extend(targets_of(cell));
        }
        for &other in free.iter().rev() {
            let theirs = targets_of(other);
            if theirs.iter().all(|&target| graph.sets.contains(targets, target))
                && theirs.iter().any(|target| !covered.contains(target))
            {
                cover.push(other);
                covered.extend(theirs);
            }
        }
        targets_of(source).iter().all(|target| covered.contains(target)).then_some(cover)
    }

    /// Adds the variable of `class` to the scheme, with its constraints.
    fn constrain(&mut self, graph: &ScopeGraph, class: usize, scheme: &mut Simplified) {
        let own = &graph.classes[class];
        let Some(label) = own.choice else { return };
        let floor = if own.invariant { self.label_of(Operation::Join, own.floor) } else { OpenLabel::BOT };
        let ceiling = self.label_of(Operation::Meet, own.ceiling);
        scheme.parameters.push(Parameter { label, floor, ceiling, leaning: self.leaning_of(graph, class) });
        if own.invariant {
            let below = members(graph, own.inherited).filter(|&below| below != label && self.is_parameter(below));
            scheme.constraints.extend(below.map(|below| (below, label)));
        }
        scheme.constraints.extend((floor != OpenLabel::BOT).then_some((floor, label)));
        scheme.constraints.extend((ceiling != OpenLabel::TOP).then_some((label, ceiling)));
    }

    /// Adds `choice` to the scheme, for each use to make.
    fn keep(&mut self, graph: &ScopeGraph, scope: Scope, choice: Choice, scheme: &mut Simplified) {
        let [lower, upper] =
            [(choice.lower, Variance::Covariant), (choice.upper, Variance::Contravariant)].map(|(side, variance)| {
                self.map_label(side, Change::From(scope.labels), &mut |solver, label, _, _| {
                    graph
                        .class(&solver.labels, label)
                        .map_or(label, |class| solver.occurrence_in_scheme(graph, class, variance))
                })
            });
        let atoms = [self.atoms(lower, scope.labels), self.atoms(upper, scope.labels)];
        if atoms.iter().flatten().any(|&atom| self.is_parameter(atom)) {
            scheme.constraints.push((lower, upper));
        } else {
            self.flow(lower, upper, choice.why);
        }
    }

    fn is_parameter(&self, label: OpenLabel) -> bool {
        matches!(self.kind(label), Kind::Parameter)
    }

    /// What stands for `class` in the scheme's body. That body is a supertype of the function's type, with joins only
    /// where they flow out and meets only where they are flowed to, so that its uses keep a least solution.
    fn occurrence_in_scheme(&mut self, graph: &ScopeGraph, class: usize, variance: Variance) -> OpenLabel {
        let own = &graph.classes[class];
        match own.choice {
            Some(choice) if own.invariant || variance == Variance::Contravariant => choice,
            _ => {
                // A source that became a meet is below one of these.
                let mut operands: SmallVec<[_; 4]> =
                    members(graph, own.choices).filter(|&choice| self.is_parameter(choice)).collect();
                operands.push(self.label_of(Operation::Join, own.floor));
                if self.has_room(operands.len()) {
                    self.compound_of(Operation::Join, operands)
                } else {
                    OpenLabel::ERROR
                }
            }
        }
    }

    /// An instance of a scheme with this body, and the first of its arguments, which have consecutive handles.
    pub fn instantiate(
        &mut self,
        Simplified { parameters, constraints, .. }: &Simplified,
        body: OpenType,
    ) -> (OpenType, OpenLabel) {
        let arguments = self.next_label();
        let Some(first) = parameters.first().map(|parameter| parameter.label.index()) else {
            return (body, arguments);
        };
        for parameter in parameters {
            self.unknown(parameter.leaning);
        }
        let change = Change::From(first as u32);
        let mut argument = |solver: &mut Self, label: OpenLabel, _, _| {
            if solver.is_parameter(label) { arguments.after(label.index() - first) } else { label }
        };
        for &(lower, upper) in constraints {
            let [lower, upper] = [lower, upper].map(|label| self.map_label(label, change, &mut argument));
            self.flow(lower, upper, Reason::Constraint.at(self.site));
        }
        (self.map(body, change, &mut argument), arguments)
    }
}
