//! Random `data` declarations, and the types that they give.

use flowgrain_kernel::store::{Data, DataType, Field, Label, Symbol, Type, TypeNode, Variant};

use super::generator::{Generator, Mode};
use crate::Span;

/// The fields of a declaration may mention only this many of the first ones, so that the least values stay small.
const MENTIONED: usize = 2;

/// The fields of each variant, with the names of a record's.
type Variants = Vec<(&'static str, Vec<(&'static str, Type)>)>;

/// The type that is being declared, at its own parameters.
#[derive(Clone, Copy)]
struct Declaring {
    data: Data,
    /// Its label parameter, or `⊥` if it has none.
    label: Label,
    parameter: Type,
}

impl Generator {
    /// A variant, a record, a tree and a record of functions and cells. A type's first variant never holds the type.
    pub(super) fn declarations(&mut self) {
        self.declare("shape", false, |this, _| {
            let names = ["Dot", "Circle", "Box", "Line", "Star"].into_iter().take(1 + this.dice.below(5));
            let mut fields = |count| (0..this.dice.below(count + 1)).map(|_| ("_", this.field_of_data())).collect();
            names.enumerate().map(|(index, name)| (name, fields(index.clamp(1, 3)))).collect()
        });
        self.declare("entry", true, |this, own| {
            let key = this.base_at(own.label);
            vec![("entry", vec![("key", key), ("note", this.field_of_data()), ("item", this.around(own.parameter))])]
        });
        self.declare("tree", true, |this, own| {
            let deeper = this.above(own.label);
            let [left, right] = [own.label, deeper].map(|label| this.applied(own.data, label, own.parameter));
            let right = if this.dice.chance(25) { this.build(Label::BOT, TypeNode::List(right)) } else { right };
            let fields = [left, own.parameter, this.base_at(own.label), right];
            let tip = this.field_of_data();
            vec![("Leaf", Vec::new()), ("Node", fields.map(|ty| ("_", ty)).into()), ("Tip", vec![("_", tip)])]
        });
        self.declare("agent", true, |this, own| {
            let (other, latent) = (this.base_at(own.label), if this.monadic() { Label::TOP } else { this.label() });
            let (param, result) = this.dice.one_of([(own.parameter, other), (other, own.parameter)]);
            let run = this.build(Label::BOT, TypeNode::Fun { param, latent, result });
            let state = match this.dice.below(4) {
                0 if !this.monadic() => this.build(Label::BOT, TypeNode::Ref(own.parameter)),
                1 if !this.monadic() => this.array_type(Mode::PURE, 0),
                _ => this.function_type(Mode::PURE, 0),
            };
            vec![("agent", vec![("run", run), ("state", state)])]
        });
    }

    fn declare(&mut self, name: &str, is_generic: bool, variants: impl FnOnce(&mut Self, Declaring) -> Variants) {
        let mut types = self.store.data().types().to_vec();
        let (data, parameter) = (Data::from_index(types.len()), self.store.intern(TypeNode::Parameter(0)));
        let (labels, variants) = if is_generic && self.may_quantify() {
            self.quantified(|this, name, label| (vec![name], variants(this, Declaring { data, label, parameter })))
        } else {
            (Vec::new(), variants(self, Declaring { data, label: Label::BOT, parameter }))
        };
        let (span, is_record) = (Span::default(), variants[0].0 == name);
        let mut variant = |(name, fields): (&str, Vec<(&str, Type)>)| {
            let fields = fields.into_iter().map(|(name, ty)| Field { name: self.store.symbol(name), ty, span });
            Variant { fields: fields.collect(), name: self.store.symbol(name), span }
        };
        let variants = variants.into_iter().map(&mut variant).collect();
        let parameters: Vec<Symbol> = is_generic.then(|| self.store.symbol("t")).into_iter().collect();
        let name = self.store.symbol(name);
        types.push(DataType {
            name,
            span,
            labels,
            parameters,
            variants,
            is_record,
            is_opaque: false,
            private_to: None,
        });
        self.declared = types.len().min(MENTIONED);
        self.store.declare(types);
    }

    /// A field of data. In FG it shares its holder's label as often as not.
    fn field_of_data(&mut self) -> Type {
        let ty = self.data_type(Mode::PURE, 1);
        if self.dice.chance(50) { self.build(Label::BOT, self.view(ty).1) } else { ty }
    }

    fn base_at(&mut self, label: Label) -> Type {
        self.store.labeled(label, self.dice.one_of([Type::INT, Type::INT, Type::BOOL, Type::STRING]))
    }

    /// `ty`, or a container of it.
    fn around(&mut self, ty: Type) -> Type {
        let label = if self.dice.chance(70) { Label::BOT } else { self.label() };
        let node = match self.dice.below(4) {
            0 => TypeNode::List(ty),
            1 => TypeNode::Pair(ty, self.base_type(Mode::PURE)),
            _ => return ty,
        };
        self.build(label, node)
    }

    /// A generic declared type at these arguments, labelled `⊥` in FG.
    fn applied(&mut self, data: Data, label: Label, argument: Type) -> Type {
        let ty = self.store.applied(data, self.polymorphism.then_some(label).into_iter().collect(), vec![argument]);
        self.build(Label::BOT, self.store.ty(ty))
    }

    /// One of the declared types, without FG's label. It holds only data if `argument` gives data and `only_data` is set.
    pub(super) fn declared_type(
        &mut self,
        only_data: bool,
        argument: impl FnOnce(&mut Self) -> Type,
    ) -> Option<TypeNode> {
        let table = self.store.data().clone();
        let mut choices: Vec<Data> = (0..self.declared).map(Data::from_index).collect();
        choices.retain(|&data| !only_data || table.properties(data).holds_only_data);
        let data = self.dice.pick(&choices)?;
        let labels = table[data].labels.iter().map(|_| self.label()).collect();
        let types = (!table[data].parameters.is_empty()).then(|| argument(self)).into_iter().collect();
        let ty = self.store.applied(data, labels, types);
        Some(self.store.ty(ty))
    }
}
