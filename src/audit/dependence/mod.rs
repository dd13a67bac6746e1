//! Which inputs each output depends on, by data or by control. Labels play no part.
//!
//! Each part of each value is a point of a graph, and an edge says that one point depends on another. `rules` walks the
//! explicit program once to make the edges. A function that a definition names is summed up as the ways between the
//! points of its type, and each use gets a copy of that summary, so that calls stay apart (Horwitz, Reps and Binkley,
//! "Interprocedural slicing using dependence graphs", 1990).

mod effects;
mod graph;
mod reach;
mod rules;
mod schemes;
mod shapes;
mod values;
mod ways;

use flowgrain_kernel::effects::Release;
use flowgrain_kernel::program::Program;

use super::definitions::Definitions;
use crate::Limits;
use graph::Point;
use reach::Successors;
use rules::Walk;

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    TooManyPoints,
    TooManySteps,
    /// The program's shapes do not fit, though checking said that they do.
    Malformed,
}

type Found<T> = Result<T, Fault>;

/// Something that inputs may reach. A number is a position among the named outputs or the releases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sink {
    Output(usize),
    Result,
    /// The arguments of a release, and what its body gives.
    ReadBy(usize),
    /// Whether a release is called.
    CallOf(usize),
}

/// All the ways from one input to one sink.
pub struct Dependence {
    pub sink: Sink,
    pub input: usize,
    pub is_direct: bool,
    pub through: Vec<Release>,
}

/// In order of sink, and then of input.
pub fn find(program: &Program, definitions: &Definitions, limits: &Limits) -> Found<Vec<Dependence>> {
    let mut walk = Walk::new(program, definitions, limits);
    let (outputs, releases) = (0..program.effects.channels.len(), 0..program.effects.releases.len());
    let sinks = outputs.map(Sink::Output).chain([Sink::Result]);
    for sink in sinks.chain(releases.clone().map(Sink::ReadBy)).chain(releases.map(Sink::CallOf)) {
        walk.sinks.insert(sink, walk.graph.point()?);
    }
    let sources = walk.program()?;
    let Walk { mut graph, sinks, .. } = walk;
    let (sinks, ends): (Vec<Sink>, Vec<Point>) = sinks.into_iter().unzip();

    // One search from each point of the smaller side.
    let is_forward = sources.len() <= ends.len();
    let (starts, goals) = if is_forward { (&sources, &ends) } else { (&ends, &sources) };
    let edges = std::mem::take(&mut graph.edges).into_iter();
    let successors = Successors::of(edges.map(|edge| if is_forward { edge } else { edge.reversed() }));
    let mut found = Vec::new();
    for (start, &point) in starts.iter().enumerate() {
        for (reached, ways) in successors.reach(point, &mut graph, |_, _| true, |_, _| true)? {
            let Ok(goal) = goals.binary_search(&reached) else { continue };
            let (input, sink) = if is_forward { (start, goal) } else { (goal, start) };
            let (is_direct, through) = graph.ways.describe(ways);
            let through = through.to_vec();
            graph.room.take(1 + through.len())?;
            found.push(Dependence { sink: sinks[sink], input, is_direct, through });
        }
    }
    found.sort_by_key(|dependence| (dependence.sink, dependence.input));
    Ok(found)
}
