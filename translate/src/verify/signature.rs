//! The types that a program declares, as text: each program has its own tables, so handles cannot be compared.

use std::borrow::Cow;

use flowgrain_kernel::Span;
use flowgrain_kernel::effects::Signature;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Data, Store, Type, TypeNode};
use flowgrain_syntax::print::{Show, TooLarge};
use rustc_hash::{FxHashMap, FxHashSet};

use super::types::stem;
use crate::AnyChecked;

/// A named output or a release.
struct Outlet<'p> {
    keyword: &'static str,
    name: &'p str,
    /// Those of its parameters, and then that of its events.
    types: Vec<Type>,
}

/// One phrase for the program and its inputs, one for its outputs and releases, and one for each declared type in those.
pub(super) fn signature(checked: &AnyChecked, most_bytes: usize) -> Result<Vec<String>, TooLarge> {
    let (program, ty) = (checked.program(), checked.derivation().ty());
    let outlets = outlets(program);
    let roots = outlets.iter().flat_map(|outlet| outlet.types.iter().copied());
    let reached =
        declared_types(&program.store, roots.chain(program.inputs.iter().map(|it| it.ty)).chain([ty]).collect());
    let store = renumbered(&program.store, &reached);
    let show = |ty| store.show_type(program.calculus, ty, most_bytes);

    let inputs = program.inputs.iter().map(|input| show(input.ty)).collect::<Result<Vec<_>, _>>()?;
    let inputs = if inputs.is_empty() { String::new() } else { format!(" with inputs `{}`", inputs.join("`, `")) };
    let mut declarations = Vec::new();
    for Outlet { keyword, name, types } in &outlets {
        let types = types.iter().map(|&ty| show(ty)).collect::<Result<Vec<_>, _>>()?;
        declarations.push(format!("`{keyword} {name} : {}`", types.join(" -> ")));
    }
    let declarations =
        if outlets.is_empty() { "no named output or release".to_owned() } else { declarations.join(", ") };
    let mut phrases = vec![format!("the type `{}`{inputs}", show(ty)?), declarations];
    for declared in reached.iter().map(|&data| &store.data()[data]) {
        let mut variants = Vec::new();
        for variant in &declared.variants {
            let types = variant.fields.iter().map(|field| show(field.ty)).collect::<Result<Vec<_>, _>>()?;
            variants.push(if declared.is_record {
                let fields = variant.fields.iter().zip(types).map(|(it, ty)| format!("{} : {ty}", store.text(it.name)));
                format!("{{ {} }}", fields.collect::<Vec<_>>().join(", "))
            } else {
                types.iter().fold(stem(store.text(variant.name)).to_owned(), |start, ty| format!("{start} ({ty})"))
            });
        }
        let labels: String = declared.labels.iter().map(|&label| format!(" '{}", store.text(label))).collect();
        phrases.push(format!("`data {}{labels} = {}`", store.text(declared.name), variants.join(" | ")));
    }
    Ok(phrases)
}

/// In order of name, which does not depend on handles.
fn outlets(program: &Program) -> Vec<Outlet<'_>> {
    let outlet = |keyword, parameters: &[(Type, Span)], Signature { name, ty, .. }| {
        let types = parameters.iter().map(|&(ty, _)| ty).chain([ty]).collect();
        Outlet { keyword, name: program.store.text(name), types }
    };
    let outputs = program.effects.channels.iter().map(|&channel| outlet("output", &[], channel));
    let releases = program.effects.releases.iter().map(|it| outlet(it.kind.keyword(), &it.parameters, it.result));
    let mut outlets: Vec<_> = outputs.chain(releases).collect();
    outlets.sort_by_key(|outlet| outlet.name);
    outlets
}

/// The declared types in `pending`, and in their fields, in an order that does not depend on handles.
fn declared_types(store: &Store, mut pending: Vec<Type>) -> Vec<Data> {
    let (mut seen, mut is_reached, mut reached) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
    while let Some(ty) = pending.pop() {
        if !seen.insert(ty) {
            continue;
        }
        if let TypeNode::Data(data, _) = store.ty(ty)
            && is_reached.insert(data)
        {
            reached.push(data);
            pending.extend(store.data()[data].fields().map(|field| field.ty));
        }
        pending.extend(store.children(store.ty(ty)));
    }
    reached
}

/// `store`, where those of `types` that have one [`stem`] are numbered in order, whatever numbers the printer gave them.
fn renumbered<'s>(store: &'s Store, types: &[Data]) -> Cow<'s, Store> {
    if types.is_empty() {
        return Cow::Borrowed(store);
    }
    let (mut renamed, mut declared, mut counts) = (store.clone(), store.data().types().to_vec(), FxHashMap::default());
    for &data in types {
        let name = stem(store.text(store.data()[data].name));
        let count: &mut usize = counts.entry(name).or_default();
        *count += 1;
        let name = if *count == 1 { name.to_owned() } else { format!("{name}_{count}") };
        declared[data.index()].name = renamed.symbol(&name);
    }
    renamed.declare(declared);
    Cow::Owned(renamed)
}
