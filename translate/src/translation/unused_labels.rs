//! Drops the label parameters of declared types that no field of the translation uses.
//!
//! Most types have no use for the index. And `'l ⊔ ⊤` is `⊤`, so a translation can lose a label. Left in, it would count
//! as covariant, whichever way the source may change it.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::Expr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::data_types::Declaration;

/// A label parameter: the index of its type, and its name.
type Parameter = (usize, Symbol);

/// Makes `declarations` those of `program`, without the unused parameters and the arguments that they are given.
pub(super) fn declare_without_unused_labels(program: &mut Program, declarations: Vec<Declaration>) {
    let used = used_parameters(&program.store, &declarations);
    let mut types: Vec<_> = declarations.into_iter().map(|declaration| declaration.data).collect();
    let is_used: Vec<Vec<bool>> = (types.iter().enumerate())
        .map(|(index, data)| data.labels.iter().map(|&name| used.contains(&(index, name))).collect())
        .collect();
    if is_used.iter().flatten().any(|is_used| !is_used) {
        let Program { store, terms, aliases, inputs, output, .. } = program;
        let mut dropper = Dropper { store, is_used: &is_used, types: FxHashMap::default() };
        for (data, is_used) in types.iter_mut().zip(&is_used) {
            data.labels = those_used(&data.labels, is_used);
            let fields = data.variants.iter_mut().flat_map(|variant| &mut variant.fields);
            fields.for_each(|field| field.ty = dropper.ty(field.ty));
        }
        aliases.iter_mut().for_each(|alias| alias.ty = dropper.ty(alias.ty));
        inputs.iter_mut().for_each(|input| input.ty = dropper.ty(input.ty));
        output.iter_mut().for_each(|output| output.ty = dropper.ty(output.ty));
        for expr in (0..terms.nodes().len()).map(Expr::from_index) {
            let node = terms.map_types(terms[expr], |ty| dropper.ty(ty));
            terms.set(expr, node);
        }
    }
    program.store.declare(types);
}

/// A parameter is used if a field mentions it, other than as the argument for one that is not used.
fn used_parameters(store: &Store, declarations: &[Declaration]) -> FxHashSet<Parameter> {
    let (mut found, mut passed_to) = (Vec::new(), FxHashMap::<Parameter, Vec<Parameter>>::default());
    for (index, Declaration { data, kept }) in declarations.iter().enumerate() {
        let parameters_in = |labels| store.variables_of(labels).into_iter().map(move |name| (index, name));
        found.extend(kept.iter().map(|&name| (index, name)));
        let (mut pending, mut seen): (Vec<Type>, _) = (data.fields().map(|it| it.ty).collect(), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if !store.summary(ty).has_variables() || !seen.insert(ty) {
                continue;
            }
            if let TypeNode::Data(other, arguments) = store.ty(ty) {
                let names = &declarations[other.index()].data.labels;
                for (&name, &label) in names.iter().zip(&store.arguments(arguments).labels) {
                    passed_to.entry((other.index(), name)).or_default().extend(parameters_in(vec![label]));
                }
            } else {
                found.extend(parameters_in(store.own_labels(ty)));
            }
            pending.extend(store.children(store.ty(ty)));
        }
    }
    let mut used = FxHashSet::default();
    while let Some(parameter) = found.pop() {
        used.insert(parameter);
        found.extend(passed_to.remove(&parameter).into_iter().flatten());
    }
    used
}

fn those_used<T: Copy>(items: &[T], is_used: &[bool]) -> Vec<T> {
    items.iter().zip(is_used).filter(|(_, is_used)| **is_used).map(|(&item, _)| item).collect()
}

struct Dropper<'d> {
    store: &'d mut Store,
    is_used: &'d [Vec<bool>],
    types: FxHashMap<Type, Type>,
}

impl Dropper<'_> {
    fn ty(&mut self, ty: Type) -> Type {
        if let Some(&known) = self.types.get(&ty) {
            return known;
        }
        let node = self.store.ty(ty);
        let children: Vec<Type> = self.store.children(node).map(|child| deep(|| self.ty(child))).collect();
        let result = if let TypeNode::Data(data, arguments) = node {
            let labels = those_used(&self.store.arguments(arguments).labels, &self.is_used[data.index()]);
            self.store.applied(data, labels, children)
        } else {
            let node = self.store.with_children(node, &children);
            self.store.intern(node)
        };
        self.types.insert(ty, result);
        result
    }
}
