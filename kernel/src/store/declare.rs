//! Declaring data types. Their variances are a least fixed point, which the kernel finds itself.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::data::{DataTable, DataType, Properties, Variance};
use super::label::Label;
use super::tables::Store;
use super::types::{Data, Type, TypeNode};

impl Store {
    pub fn data(&self) -> &Arc<DataTable> {
        &self.data
    }

    /// Makes these the declared types, in place of any earlier ones. A type's handle is its position.
    pub fn declare(&mut self, types: Vec<DataType>) {
        let mut table = DataTable { properties: properties(self, &types), types, positions: Default::default() };
        for (index, record) in table.types.iter().enumerate().filter(|(_, declared)| declared.is_record) {
            let positions =
                record.fields().zip(0..).map(|(field, position)| ((Data::from_index(index), field.name), position));
            table.positions.extend(positions);
        }
        self.data = Arc::new(table);
    }

    /// In FG, whether a field of this declared type shares the label of the value that holds it.
    pub fn is_shared(&self, field: Type) -> bool {
        let is_parameter = |inner| matches!(self.ty(inner), TypeNode::Parameter(_));
        self.as_labeled(field).is_some_and(|(label, inner)| label == Label::BOT && !is_parameter(inner))
    }
}

fn properties(store: &Store, types: &[DataType]) -> Vec<Properties> {
    let blank = |declared: &DataType| Properties {
        labels: vec![Variance::default(); declared.labels.len()],
        parameters: vec![Variance::default(); declared.parameters.len()],
        holds_only_data: !declared.is_opaque,
    };
    let mut all: Vec<Properties> = types.iter().map(blank).collect();
    settle(store, types, &mut all);
    // A parameter that no field uses counts as covariant, and the types that pass it on must agree with that.
    let variances = all.iter_mut().flat_map(|own| own.labels.iter_mut().chain(&mut own.parameters));
    let unused: Vec<&mut Variance> = variances.filter(|variance| **variance == Variance::default()).collect();
    if !unused.is_empty() {
        unused.into_iter().for_each(|variance| *variance = Variance::COVARIANT);
        settle(store, types, &mut all);
    }
    all
}

/// Looks at each declaration, and again whenever the properties of one that it mentions have changed.
fn settle(store: &Store, types: &[DataType], all: &mut [Properties]) {
    let (mut queue, mut is_queued) = (VecDeque::from_iter(0..types.len()), vec![true; types.len()]);
    let (mut users, mut edges) = (vec![Vec::new(); types.len()], FxHashSet::default());
    while let Some(index) = queue.pop_front() {
        is_queued[index] = false;
        let found = survey(store, &types[index], all, all[index].clone(), |mentioned| {
            users[mentioned.index()].extend(edges.insert((mentioned, index)).then_some(index));
        });
        if found != all[index] {
            all[index] = found;
            queue.extend(users[index].iter().filter(|&&user| !std::mem::replace(&mut is_queued[user], true)));
        }
    }
}

/// `own`, with what the fields of `declared` add to it. They may be ill formed, since that is checked later.
fn survey(
    store: &Store,
    declared: &DataType,
    all: &[Properties],
    mut own: Properties,
    mut mention: impl FnMut(Data),
) -> Properties {
    use Variance as V;
    let mut pending: SmallVec<[(Type, V); 8]> = declared.fields().map(|field| (field.ty, V::COVARIANT)).collect();
    let mut seen = FxHashSet::default();
    while let Some((ty, place)) = pending.pop() {
        if !seen.insert((ty, place)) {
            continue;
        }
        let mut labels: SmallVec<[(Label, V); 2]> = SmallVec::new();
        let mut inside = |ty: Type, variance: V| pending.push((ty, place.then(variance)));
        own.holds_only_data &= store.ty(ty).may_be_data();
        match store.ty(ty) {
            TypeNode::Base(_) | TypeNode::Hole | TypeNode::Error => {}
            TypeNode::Parameter(position) => {
                own.parameters.get_mut(position as usize).into_iter().for_each(|own| *own = own.and(place));
            }
            TypeNode::Pair(a, b) | TypeNode::Sum(a, b) => [a, b].into_iter().for_each(|ty| inside(ty, V::COVARIANT)),
            TypeNode::List(element) => inside(element, V::COVARIANT),
            TypeNode::Ref(cell) | TypeNode::Array(cell) => inside(cell, V::INVARIANT),
            TypeNode::Labeled(label, inner) => {
                labels.push((label, V::COVARIANT));
                inside(inner, V::COVARIANT);
            }
            TypeNode::Fun { param, latent, result } => {
                labels.push((latent, V::CONTRAVARIANT));
                inside(param, V::CONTRAVARIANT);
                inside(result, V::COVARIANT);
            }
            TypeNode::Forall { latent, body, .. } => {
                labels.push((latent, V::CONTRAVARIANT));
                inside(body, V::COVARIANT);
            }
            // A stronger constraint makes a supertype.
            TypeNode::Constrained { constraints, latent, body } => {
                let sides = store.conjuncts(constraints).iter();
                labels.extend(sides.flat_map(|c| [(c.lower, V::COVARIANT), (c.upper, V::CONTRAVARIANT)]));
                labels.push((latent, V::CONTRAVARIANT));
                inside(body, V::COVARIANT);
            }
            TypeNode::Monad { from, to, value } => {
                labels.extend([(from, V::CONTRAVARIANT), (to, V::COVARIANT)]);
                inside(value, V::COVARIANT);
            }
            TypeNode::Data(data, arguments) => {
                let (Some(other), arguments) = (all.get(data.index()), store.arguments(arguments)) else { continue };
                mention(data);
                own.holds_only_data &= other.holds_only_data;
                labels.extend(arguments.labels.iter().copied().zip(other.labels.iter().copied()));
                arguments.types.iter().zip(&other.parameters).for_each(|(&ty, &variance)| inside(ty, variance));
            }
        }
        // Joins and meets are monotone, so a variable has the variance of the label that it is in.
        for (label, variance) in labels.into_iter().filter(|&(label, _)| store.label_summary(label).has_variables()) {
            for variable in store.variables_of(vec![label]) {
                let named = declared.labels.iter().zip(&mut own.labels).filter(|(name, _)| **name == variable);
                named.for_each(|(_, own)| *own = own.and(place.then(variance)));
            }
        }
    }
    own
}
