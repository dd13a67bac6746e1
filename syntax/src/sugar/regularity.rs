//! Within a cycle of data types, each type argument must be a parameter. Otherwise one type could stand for endlessly
//! many, and a function on it could not be copied for each.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::store::{Data, DataType, Store, Type, TypeNode};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use crate::words::shortened;

/// Reports each field that breaks the rule, and gives it the error type. The handles of `types` start at `first`.
pub fn irregular_fields(store: &Store, types: &mut [DataType], first: usize) -> Vec<Diagnostic> {
    let (mut graph, mut irregular) = (DiGraph::<(), ()>::new(), Vec::new());
    types.iter().for_each(|_| _ = graph.add_node(()));
    for (user, declared) in types.iter().enumerate() {
        let mut seen = FxHashSet::default();
        for (index, variant) in declared.variants.iter().enumerate() {
            for (position, field) in variant.fields.iter().enumerate() {
                for (used, is_regular) in mentions(store, field.ty, &mut seen) {
                    if let Some(used) = used.index().checked_sub(first).filter(|&used| used < types.len()) {
                        graph.extend_with_edges([(user as u32, used as u32)]);
                        irregular.extend((!is_regular).then_some((user, used, index, position)));
                    }
                }
            }
        }
    }
    let mut cycle = vec![0; types.len()];
    for (number, component) in kosaraju_scc(&graph).into_iter().enumerate() {
        component.into_iter().for_each(|member| cycle[member.index()] = number);
    }
    let report = |(user, used, index, position): (usize, usize, usize, usize)| {
        let name = shortened(store.text(types[used].name));
        let field = &mut types[user].variants[index].fields[position];
        field.ty = Type::ERROR;
        let message = format!("`{name}` is recursive here, so its type arguments must be this type's own parameters");
        Diagnostic::new(Code::IllFormed, field.span, message).with_note("only the labels of a recursive use may differ")
    };
    irregular.into_iter().filter(|&(user, used, ..)| cycle[user] == cycle[used]).map(report).collect()
}

/// Each use of a data type in the parts of `ty` that are not `seen` yet, and whether its type arguments are parameters.
fn mentions(store: &Store, ty: Type, seen: &mut FxHashSet<Type>) -> Vec<(Data, bool)> {
    let (mut pending, mut found) = (vec![ty], Vec::new());
    while let Some(ty) = pending.pop() {
        if !seen.insert(ty) {
            continue;
        }
        let node = store.ty(ty);
        if let TypeNode::Data(data, _) = node {
            let is_parameter = |argument| matches!(store.ty(argument), TypeNode::Parameter(_) | TypeNode::Error);
            found.push((data, store.children(node).all(is_parameter)));
        }
        pending.extend(store.children(node));
    }
    found
}
