//! Leaving out the declarations that a program's body does not need.

use flowgrain_kernel::effects::{Channel, Release, Signature};
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Data, Store, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Numbers the data types, outputs and releases afresh, as they are met.
struct Trimmer<'p> {
    store: &'p mut Store,
    data: Interner<Data>,
    channels: Interner<Channel>,
    releases: Interner<Release>,
    types: FxHashMap<Type, Type>,
}

pub(super) fn trim(program: &mut Program) {
    let Program { store, terms, aliases, inputs, effects, body, .. } = program;
    let variable = |expr| if let Node::Var(binder) = terms[expr] { Some(binder) } else { None };
    let used: FxHashSet<_> = terms.descendants(*body).filter_map(variable).collect();
    inputs.retain(|input| used.contains(&input.binder));
    aliases.clear();

    let (declared, (data, channels, releases, types)) = (store.data().clone(), Default::default());
    let mut trimmer = Trimmer { store, data, channels, releases, types };
    let roots = inputs.iter().map(|input| input.default).chain([*body]);
    let reached: FxHashSet<Expr> = roots.flat_map(|root| terms.descendants(root)).collect();
    for expr in (0..terms.nodes().len()).map(Expr::from_index) {
        let node = if reached.contains(&expr) { trimmer.node(terms, expr) } else { Node::Unit };
        terms.set(expr, node);
    }
    inputs.iter_mut().for_each(|input| input.ty = trimmer.ty(input.ty));
    effects.channels = trimmer.channels.items().iter().map(|&channel| effects[channel]).collect();
    effects.releases = trimmer.releases.items().iter().map(|&release| effects[release].clone()).collect();
    for release in &mut effects.releases {
        release.parameters.iter_mut().for_each(|(ty, _)| *ty = trimmer.ty(*ty));
    }
    let results = effects.releases.iter_mut().map(|release| &mut release.result);
    results.chain(&mut effects.channels).for_each(|Signature { ty, .. }| *ty = trimmer.ty(*ty));

    let mut kept = Vec::new();
    while let Some(&data) = trimmer.data.items().get(kept.len()) {
        let mut own = declared[data].clone();
        own.variants
            .iter_mut()
            .flat_map(|variant| &mut variant.fields)
            .for_each(|field| field.ty = trimmer.ty(field.ty));
        kept.push(own);
    }
    effects.exceptions = effects.exceptions.and_then(|data| trimmer.data.find(&data)).map(Data::from_index);
    effects.raised.clear();
    store.declare(kept);
}

impl Trimmer<'_> {
    fn data(&mut self, data: &mut Data) {
        *data = Data::from_index(self.data.intern(*data));
    }

    fn ty(&mut self, ty: Type) -> Type {
        if let Some(&known) = self.types.get(&ty) {
            return known;
        }
        let node = self.store.ty(ty);
        let children: Vec<Type> = self.store.children(node).map(|child| deep(|| self.ty(child))).collect();
        let mut node = self.store.with_children(node, &children);
        if let TypeNode::Data(data, _) = &mut node {
            self.data(data);
        }
        *self.types.entry(ty).or_insert(self.store.intern(node))
    }

    fn node(&mut self, terms: &mut Terms, expr: Expr) -> Node {
        let mut node = terms.map_types(terms[expr], |ty| self.ty(ty));
        if let Node::Construct { constructor, .. } = &mut node {
            self.data(&mut constructor.data);
        } else if let Node::Field { data, .. } = &mut node {
            self.data(data);
        } else if let Node::Match { arms, .. } = &mut node {
            let mut own = terms.arms(*arms).to_vec();
            own.iter_mut()
                .filter_map(|arm| arm.constructor.as_mut())
                .for_each(|constructor| self.data(&mut constructor.data));
            *arms = terms.add_arms(&own);
        } else if let Node::Send { channel, .. } = &mut node {
            *channel = Channel::from_index(self.channels.intern(*channel));
        } else if let Node::Release { release, .. } | Node::Invoke { release, .. } = &mut node {
            *release = Release::from_index(self.releases.intern(*release));
        }
        node
    }
}
