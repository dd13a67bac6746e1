//! Which paths are drawn as errors, and which secrets are only named beside them.

use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Binder, Expr};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Narrator;
use super::creep::Dependence;
use super::cure::Cure;
use super::part::Part;
use super::path::{Arrival, Path, Sink, Stop};
use crate::why::{Origin, Reason};

/// One error.
pub struct Finding {
    pub sink: Sink,
    pub path: Path,
    /// The other secrets that arrive at the sink and get no error of their own.
    pub others: Vec<Other>,
    /// The label of everything that arrives at the sink.
    pub arriving: Vec<Label>,
    /// The other parts of the same written type that the secret reaches.
    pub other_parts: Vec<Part>,
    pub cures: Vec<Cure>,
}

pub struct Other {
    pub origin: Origin,
    pub label: Label,
    /// `None` if its path was not worked out.
    pub dependence: Option<Dependence>,
}

#[derive(PartialEq, Eq, Hash)]
enum Mistake {
    NoParameter(Vec<Binder>),
    Write(Sink, Expr),
    Annotation(Sink),
}

impl Narrator<'_> {
    /// One error for each sink, about its most direct flow, and one for each secret that comes as directly by a way of its
    /// own.
    pub(super) fn findings(&self, arrivals: Vec<Arrival>) -> Vec<Finding> {
        let mut findings: Vec<Finding> = Vec::new();
        // For each node, the index of the error about each secret there, and the secrets that any error there names.
        let mut drawn: FxHashMap<(Option<Expr>, Option<Origin>), usize> = FxHashMap::default();
        let (mut named, mut nodes) = (FxHashSet::default(), FxHashSet::default());
        for Arrival { sink, paths, further } in arrivals {
            // A failure with no path of its own adds nothing to another at its node.
            let is_first = nodes.insert(sink.0.unwrap_or(paths[0].site));
            if !is_first && paths[0].source.is_none() && paths[0].stops.is_empty() {
                continue;
            }
            let arriving: Vec<Label> =
                paths.iter().map(|path| path.lower).chain(further.iter().map(|it| it.1)).collect();
            let ranked = self.most_direct_first(paths);
            let news = ranked.iter().filter(|(_, path)| named.insert((sink.0, path.origin()))).count();
            if let (0, Some(&earlier)) = (news, drawn.get(&(sink.0, ranked[0].1.origin()))) {
                findings[earlier].add_part(&ranked[0].1);
                continue;
            }
            let (first, most_direct) = (findings.len(), ranked[0].0);
            let (mut others, mut ways) = (Vec::new(), FxHashSet::default());
            for (dependence, path) in ranked {
                let key = (sink.0, path.origin());
                let has_own_way = dependence == most_direct && self.ways(&path).any(|way| !ways.contains(&way));
                if !drawn.contains_key(&key) && (findings.len() == first || has_own_way) {
                    ways.extend(self.ways(&path));
                    drawn.insert(key, findings.len());
                    let (others, other_parts, cures) = Default::default();
                    findings.push(Finding { sink, path, others, arriving: arriving.clone(), other_parts, cures });
                } else if let Some((origin, label)) = path.secret() {
                    others.push(Other { origin, label, dependence: Some(dependence) });
                }
            }
            others.extend(further.into_iter().map(|(origin, label)| Other { origin, label, dependence: None }));
            if let Some(finding) = findings.get_mut(first) {
                finding.others = others;
            }
        }
        findings
    }

    /// Leaves out each error that has the cure of an earlier one, and names its secret there.
    pub(super) fn one_for_each_mistake(&self, findings: Vec<Finding>) -> Vec<Finding> {
        let (mut kept, mut blamed): (Vec<Finding>, _) = (Vec::new(), FxHashMap::default());
        for finding in findings {
            let is_unwritten =
                || finding.path.limit.as_ref().and_then(|it| self.locate(it)).is_some_and(|it| it.label.is_none());
            let mistake = match finding.cures.first() {
                Some(Cure::Restructure(creeps, crossings)) if creeps.is_empty() => {
                    Some(Mistake::NoParameter(crossings.iter().map(|crossing| crossing.variable).collect()))
                }
                Some(&Cure::Move(effect)) => Some(Mistake::Write(finding.sink, effect)),
                Some(Cure::RaiseLimit(Label::HOLE)) if is_unwritten() => Some(Mistake::Annotation(finding.sink)),
                _ => None,
            };
            let first = mistake.map_or(kept.len(), |mistake| *blamed.entry(mistake).or_insert(kept.len()));
            match kept.get_mut(first) {
                None => kept.push(finding),
                Some(first) if first.sink == finding.sink => {
                    first.others.extend(finding.path.secret().map(|(origin, label)| Other {
                        origin,
                        label,
                        dependence: None,
                    }));
                }
                Some(_) => {}
            }
        }
        kept
    }

    /// Data before control, and among equals the shortest first.
    pub(super) fn most_direct_first(&self, paths: Vec<Path>) -> Vec<(Dependence, Path)> {
        let mut ranked: Vec<_> = paths.into_iter().map(|path| (self.dependence(&path), path)).collect();
        ranked.sort_by_key(|&(dependence, _)| dependence);
        ranked
    }

    /// The calls, branches and writes on a path. Paths that share all of them show the same mistake.
    fn ways(&self, path: &Path) -> impl Iterator<Item = Expr> {
        path.stops.iter().filter_map(|stop| {
            let &Stop::Step { why, depth: 0, .. } = stop else { return None };
            match why.reason {
                Reason::Argument => Some(self.head(why.site)),
                Reason::Branch | Reason::Chosen | Reason::Stored | Reason::WriteUnder => Some(why.site),
                _ => None,
            }
        })
    }
}

impl Finding {
    /// Notes that `path`, from the same secret, ends at another part of the same type.
    fn add_part(&mut self, path: &Path) {
        let part = |path: &Path| {
            path.limit.as_ref()?.part.clone().filter(|part| !part.turns.is_empty() || part.covers.is_some())
        };
        if self.path.limit_origin() == path.limit_origin()
            && self.path.limit.as_ref().is_some_and(|it| it.part.is_some())
        {
            self.other_parts.extend(part(path).filter(|_| !self.path.ends_at_a_current_label()));
        }
    }
}
