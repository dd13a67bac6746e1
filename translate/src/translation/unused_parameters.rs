//! Drops the parameters of declared types that no field of the translation uses.
//!
//! Most types have no use for the index. And `'l ⊔ ⊤` is `⊤`, so a translation can lose a label. The kernel counts an
//! unused parameter as covariant, whichever way the source may change it, so only one that was covariant may stay.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{DataType, Label, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::Expr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::data_types::Declaration;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Parameter {
    Label(Symbol),
    Type(u32),
}

/// Parameters, each with the index of its declared type.
type Parameters = FxHashSet<(usize, Parameter)>;

/// Makes `declarations` those of `program`, without the unused parameters and the arguments that they are given.
pub(super) fn declare_without_unused_parameters(program: &mut Program, declarations: Vec<Declaration>) {
    let kept = kept_parameters(&program.store, &declarations);
    let mut declared: Vec<DataType> = declarations.into_iter().map(|declaration| declaration.data).collect();
    let masks: Vec<Mask> = declared.iter().enumerate().map(|(index, data)| Mask::of(index, data, &kept)).collect();
    if masks.iter().any(|mask| mask.labels.contains(&false) || mask.types.contains(&false)) {
        let Program { store, terms, aliases, inputs, output, effects, .. } = program;
        for (data, own) in declared.iter_mut().zip(&masks) {
            (data.labels, data.parameters) = (masked(&data.labels, &own.labels), masked(&data.parameters, &own.types));
            let mut dropper = Dropper { store, masks: &masks, own: &own.types, types: FxHashMap::default() };
            let fields = data.variants.iter_mut().flat_map(|variant| &mut variant.fields);
            fields.for_each(|field| field.ty = dropper.ty(field.ty));
        }
        let mut dropper = Dropper { store, masks: &masks, own: &[], types: FxHashMap::default() };
        aliases.iter_mut().for_each(|alias| alias.ty = dropper.ty(alias.ty));
        inputs.iter_mut().for_each(|input| input.ty = dropper.ty(input.ty));
        output.iter_mut().for_each(|output| output.ty = dropper.ty(output.ty));
        effects.channels.iter_mut().for_each(|channel| channel.ty = dropper.ty(channel.ty));
        for release in &mut effects.releases {
            release.parameters.iter_mut().for_each(|(ty, _)| *ty = dropper.ty(*ty));
            release.result.ty = dropper.ty(release.result.ty);
        }
        for expr in (0..terms.nodes().len()).map(Expr::from_index) {
            let node = terms.map_types(terms[expr], |ty| dropper.ty(ty));
            terms.set(expr, node);
        }
    }
    program.store.declare(declared);
}

/// The parameters that are used, and the covariant ones of the user's that are not.
///
/// Those go too if one that may not be covariant is only ever passed to them, since the kernel would take it for unused.
fn kept_parameters(store: &Store, declarations: &[Declaration]) -> Parameters {
    let mut search = Search { store, declarations, used: Parameters::default(), waiting: FxHashMap::default() };
    let fields = declarations.iter().enumerate();
    search.visit(
        fields.flat_map(|(index, it)| it.data.fields().map(move |field| (index, Part::Type(field.ty)))).collect(),
    );
    let used = search.used.clone();

    let mut harmless = Parameters::default();
    for (index, declaration) in declarations.iter().enumerate() {
        let types = (0..declaration.data.parameters.len() as u32).map(Parameter::Type);
        let written = declaration.covariant.iter().copied().map(Parameter::Label).chain(types);
        search.visit(written.clone().map(|parameter| (index, Part::Parameter(parameter))).collect());
        harmless.extend(written.chain(declaration.index.map(Parameter::Label)).map(|parameter| (index, parameter)));
    }
    if search.used.difference(&used).all(|parameter| harmless.contains(parameter)) { search.used } else { used }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Type(Type),
    Label(Label),
    Parameter(Parameter),
}

/// Finds the parameters that a field mentions, other than in the argument for one that is not used.
struct Search<'s> {
    store: &'s Store,
    declarations: &'s [Declaration],
    used: Parameters,
    /// The arguments for each parameter that is not yet known to be used.
    waiting: FxHashMap<(usize, Parameter), Vec<(usize, Part)>>,
}

impl Search<'_> {
    /// Each part comes with the index of the declared type that it is in.
    fn visit(&mut self, mut pending: Vec<(usize, Part)>) {
        let (store, mut seen) = (self.store, FxHashSet::default());
        while let Some((owner, part)) = pending.pop() {
            match part {
                _ if !seen.insert((owner, part)) => {}
                Part::Parameter(parameter) => {
                    self.used.insert((owner, parameter));
                    pending.extend(self.waiting.remove(&(owner, parameter)).into_iter().flatten());
                }
                Part::Label(label) => {
                    let variables = store.variables_of(vec![label]).into_iter().map(Parameter::Label);
                    pending.extend(variables.map(|parameter| (owner, Part::Parameter(parameter))));
                }
                Part::Type(ty) => self.inside(owner, ty, &mut pending),
            }
        }
    }

    fn inside(&mut self, owner: usize, ty: Type, pending: &mut Vec<(usize, Part)>) {
        let node = self.store.ty(ty);
        let labels = self.store.own_labels(ty).into_iter().map(Part::Label);
        let parts = labels.chain(self.store.children(node).map(Part::Type)).map(|part| (owner, part));
        if let TypeNode::Parameter(position) = node {
            pending.push((owner, Part::Parameter(Parameter::Type(position))));
        } else if let TypeNode::Data(data, _) = node {
            let labels = self.declarations[data.index()].data.labels.iter().copied().map(Parameter::Label);
            for (part, parameter) in parts.zip(labels.chain((0..).map(Parameter::Type))) {
                match self.used.contains(&(data.index(), parameter)) {
                    true => pending.push(part),
                    false => self.waiting.entry((data.index(), parameter)).or_default().push(part),
                }
            }
        } else {
            pending.extend(parts);
        }
    }
}

/// Which parameters of a declared type stay.
struct Mask {
    labels: Vec<bool>,
    types: Vec<bool>,
}

impl Mask {
    fn of(index: usize, data: &DataType, kept: &Parameters) -> Self {
        let stays = |parameter| kept.contains(&(index, parameter));
        Self {
            labels: data.labels.iter().copied().map(Parameter::Label).map(stays).collect(),
            types: (0..data.parameters.len() as u32).map(Parameter::Type).map(stays).collect(),
        }
    }
}

fn masked<T: Copy>(items: &[T], stays: &[bool]) -> Vec<T> {
    items.iter().zip(stays).filter(|(_, stays)| **stays).map(|(&item, _)| item).collect()
}

struct Dropper<'d> {
    store: &'d mut Store,
    masks: &'d [Mask],
    /// Which type parameters stay, of the declaration that the types are in.
    own: &'d [bool],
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
            let mask = &self.masks[data.index()];
            let labels = masked(&self.store.arguments(arguments).labels, &mask.labels);
            self.store.applied(data, labels, masked(&children, &mask.types))
        } else if let TypeNode::Parameter(position) = node {
            let earlier = self.own.iter().take(position as usize).filter(|stays| **stays).count();
            self.store.intern(TypeNode::Parameter(earlier as u32))
        } else {
            let node = self.store.with_children(node, &children);
            self.store.intern(node)
        };
        self.types.insert(ty, result);
        result
    }
}
