//! Refined types.
//!
//! While a file is read, `{ x : t | p }` and `(x : t)` are *marks*: type formers of their own, applied to `t`. So aliases,
//! their arguments and `^` treat them as they do any type. Erasing the marks gives the type that the program has.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{ArgumentList, Constructor, Data, Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::Binder;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Contract;
use crate::lower::substitute::substituted;
use crate::lower::{Lowered, Lowering};
use crate::tree::{Phrase, Rule};

/// Marks take the handles of data types from this one down.
const FIRST_MARK: usize = u32::MAX as usize;

#[derive(Clone)]
pub(super) enum Mark<'l> {
    Refinement(Refinement<'l>),
    /// A function type's parameter, with the variable that its name stands for in the result.
    Parameter(Binder),
}

/// A predicate is lowered anew for each check, in the scope that it was written in.
#[derive(Clone)]
pub(super) struct Refinement<'l> {
    pub phrase: Phrase<'l>,
    pub module: usize,
    /// The names in the predicate, each with the variable that it is unless it is a top-level name.
    pub scope: Vec<(Symbol, Option<Binder>)>,
}

/// Where in the values of a type its refinements stand.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    pub anywhere: bool,
    pub in_function: bool,
    in_cell: bool,
}

impl<'l> Lowering<'l> {
    /// A written type.
    pub fn contract(&mut self, written: Phrase<'l>) -> Lowered<Contract> {
        let refined = self.refined_type(written)?;
        let contract = Contract { refined, plain: self.erased(refined) };
        if !contract.is_plain() {
            self.contracts.written.push((refined, written.span()));
        }
        Ok(contract)
    }

    /// Rejects a contract in CG and SLIO*.
    pub fn only_in_fg(&self, span: Span, form: &str) -> Lowered<()> {
        let instead = "only FG and FG⁻ have contracts: write an `assert`, as `flowgrain translate` does";
        self.only_if(!self.calculus.is_monadic(), span, form, instead)
    }

    /// `{ name : type | predicate }`.
    pub fn refinement(&mut self, phrase: Phrase<'l>) -> Lowered<Type> {
        self.only_in_fg(phrase.span(), "a refinement")?;
        let inner = self.refined_type(phrase.parts().seek(Rule::ty)?)?;
        let written = phrase.parts().seek(Rule::expr)?.descendants();
        let names = written.filter(|part| matches!(part.rule, Rule::name | Rule::field_name));
        let mut names: Vec<Symbol> = names.map(|name| self.name(name)).collect();
        names.sort_unstable();
        names.dedup();
        let scope = names.into_iter().map(|name| (name, self.variables.get(name))).collect();
        Ok(self.marked(Mark::Refinement(Refinement { phrase, module: self.items.current, scope }), inner))
    }

    /// `(name : type)` before an arrow. The name is in scope until [`Self::end_named_parameter`].
    pub fn named_parameter(&mut self, phrase: Phrase<'l>) -> Lowered<Type> {
        self.only_in_fg(phrase.span(), "a function type with a named parameter")?;
        let inner = self.refined_type(phrase.parts().seek(Rule::ty)?)?;
        let binder = self.bind(phrase.parts().required()?);
        Ok(self.marked(Mark::Parameter(binder), inner))
    }

    /// The parameter of a function type, which keeps its name only if the result could mention that.
    pub fn end_named_parameter(&mut self, param: Type, result: Type) -> Type {
        self.variables.unbind();
        let is_needed = self.erased(result) != result;
        self.mark_of(param).filter(|_| !is_needed).map_or(param, |(_, inner)| inner)
    }

    fn marked(&mut self, mark: Mark<'l>, inner: Type) -> Type {
        let former = Data::from_index(FIRST_MARK - self.contracts.marks.len());
        self.contracts.marks.push(mark);
        let ty = self.store.applied(former, Vec::new(), vec![inner]);
        self.unlabeled(ty)
    }

    /// The outermost mark of a type, and what it is applied to, with any label that was put on the whole.
    pub(super) fn mark_of(&mut self, ty: Type) -> Option<(usize, Type)> {
        let (label, shape) = self.store.as_labeled(ty)?;
        let TypeNode::Data(former, arguments) = self.store.ty(shape) else { return None };
        let mark = Some(FIRST_MARK - former.index()).filter(|&mark| mark < self.contracts.marks.len())?;
        let inner = *self.store.arguments(arguments).types.first()?;
        Some((mark, self.raised(inner, label)))
    }

    /// `ty^label`.
    pub(super) fn raised(&mut self, ty: Type, label: Label) -> Type {
        if label == Label::BOT {
            return ty;
        }
        let parameter = self.store.intern(TypeNode::Parameter(0));
        let (pattern, arguments) =
            (self.store.labeled(label, parameter), ArgumentList { labels: Vec::new(), types: vec![ty] });
        substituted(self.store, self.calculus, pattern, &[], &arguments)
    }

    /// `ty` without its marks.
    pub fn erased(&mut self, ty: Type) -> Type {
        if self.contracts.marks.is_empty() {
            return ty;
        }
        if let Some(&known) = self.contracts.erased.get(&ty) {
            return known;
        }
        let plain = deep(|| match self.mark_of(ty) {
            Some((_, inner)) => self.erased(inner),
            None => {
                let node = self.store.ty(ty);
                let children: SmallVec<[Type; 2]> = self.store.children(node).map(|part| self.erased(part)).collect();
                let node = self.store.with_children(node, &children);
                self.store.intern(node)
            }
        });
        *self.contracts.erased.entry(ty).or_insert(plain)
    }

    /// Whether the outline of a type says all of its shape.
    pub(super) fn has_outline(&self, ty: Type) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(node) = pending.pop().map(|ty| self.store.ty(ty)) {
            if !node.may_be_data() {
                return false;
            }
            pending.extend(self.store.children(node).filter(|&part| seen.insert(part)));
        }
        true
    }

    /// The shape of a type of data, with every label left to inference.
    pub(super) fn outline(&mut self, ty: Type, done: &mut FxHashMap<Type, Type>) -> Type {
        let Some((_, shape)) = self.store.as_labeled(ty) else { return Type::HOLE };
        let mut node = self.store.ty(shape);
        if !node.may_be_data() || matches!(node, TypeNode::Parameter(_)) {
            return Type::HOLE;
        }
        if let Some(&known) = done.get(&ty) {
            return known;
        }
        let children: Vec<Type> = deep(|| self.store.children(node).map(|part| self.outline(part, done)).collect());
        let shape = if let TypeNode::Data(data, arguments) = node {
            let labels = vec![Label::HOLE; self.store.arguments(arguments).labels.len()];
            self.store.applied(data, labels, children)
        } else {
            node = self.store.with_children(node, &children);
            self.store.intern(node)
        };
        *done.entry(ty).or_insert(self.store.labeled(Label::HOLE, shape))
    }

    /// The types of a constructor's fields, in a value with these type arguments. Only a foreign value answers for the
    /// refinements of the declaration. Each label argument counts as `⊤`, so that a recursive type has few instances.
    pub(super) fn field_contracts(&mut self, constructor: Constructor, types: &[Type], is_foreign: bool) -> Vec<Type> {
        let declared = &self.data.types[constructor.data.index()];
        let labels = declared.labels.clone();
        let arguments = ArgumentList { labels: vec![Label::TOP; labels.len()], types: types.to_vec() };
        let written = |(position, plain): (usize, Type)| {
            let refined = self.contracts.fields.get(&(constructor, position)).filter(|_| is_foreign);
            refined.map_or(plain, |contract| contract.refined)
        };
        let fields = declared.variants[constructor.index as usize].fields.iter().map(|field| field.ty);
        let fields: Vec<Type> = fields.enumerate().map(written).collect();
        fields.into_iter().map(|field| substituted(self.store, self.calculus, field, &labels, &arguments)).collect()
    }

    pub(super) fn reach(&mut self, ty: Type, is_foreign: bool) -> Lowered<Reach> {
        let (mut reach, mut pending, mut seen) = (Reach::default(), vec![(ty, false, false)], FxHashSet::default());
        let is_foreign = is_foreign && !self.contracts.fields.is_empty();
        while let Some(place @ (ty, in_function, in_cell)) = pending.pop() {
            if !is_foreign && self.erased(ty) == ty || !seen.insert(place) {
                continue;
            }
            self.check_size(Span::default())?;
            if let Some((mark, inner)) = self.mark_of(ty) {
                if let Mark::Refinement(_) = self.contracts.marks[mark] {
                    reach.anywhere = true;
                    reach.in_function |= in_function;
                    reach.in_cell |= in_cell;
                }
                pending.push((inner, in_function, in_cell));
                continue;
            }
            let node = self.store.ty(ty);
            if let TypeNode::Data(data, _) = node {
                self.built_in_fields()?;
                let types: Vec<Type> = self.store.children(node).collect();
                for constructor in self.constructors(data) {
                    let fields = self.field_contracts(constructor, &types, is_foreign);
                    pending.extend(fields.into_iter().map(|field| (field, in_function, in_cell)));
                }
                continue;
            }
            let is_cell = matches!(node, TypeNode::Ref(_) | TypeNode::Array(_));
            let is_function = !is_cell && !node.may_be_data();
            pending
                .extend(self.store.children(node).map(|part| (part, in_function || is_function, in_cell || is_cell)));
        }
        Ok(reach)
    }

    /// Reports each written type that puts a refinement under `ref` or `array`. An alias is not reported again at its uses.
    pub fn check_cells(&mut self) -> Lowered<()> {
        let mut seen = FxHashSet::default();
        for (ty, span) in std::mem::take(&mut self.contracts.written) {
            if seen.insert(ty) && self.reach(ty, false)?.in_cell {
                self.refinement_in_cell(span);
            }
        }
        Ok(())
    }

    pub fn refinement_in_cell(&mut self, span: Span) {
        let error = Diagnostic::new(Code::MisplacedRefinement, span, "no refinement may stand under `ref` or `array`")
            .with_note("another name for the same cell could write anything to it")
            .with_note("say what the cell holds with `requires` and `ensures`");
        self.errors.push(error);
    }
}
