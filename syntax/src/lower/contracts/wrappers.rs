//! A function is checked at each later call, by a wrapper. Blame is as in Findler and Felleisen's contracts: who gave
//! the function answers for its results, and who calls it for its arguments.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::contracts::CheckKind;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data, DataType, Field, Label, Symbol, Type, TypeNode, Variant};
use flowgrain_kernel::term::{Arm, Binder, Expr, Node, Side};
use rustc_hash::FxHashSet;

use super::checks::Walk;
use super::refinements::Mark;
use super::{NOWHERE, Party, Site};
use crate::lower::{Lowered, Lowering};
use crate::sugar::Checks;

/// A former whose values pass their label on to their parts when they are taken apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Boxed {
    Function,
    Pair,
    Record(Data),
}

impl Lowering<'_> {
    /// The value of `subject`, checked at the type `ty`, and with its functions wrapped.
    pub(super) fn guarded(&mut self, subject: Binder, ty: Type, site: Site) -> Lowered<Expr> {
        if !self.reach(ty, site.is_foreign)?.in_function {
            let (checks, value) = (self.checks(subject, ty, site)?, self.var(subject));
            return Ok(self.after_checks(&checks, value, NOWHERE));
        }
        deep(|| {
            if let Some((mark, inner)) = self.mark_of(ty) {
                let value = self.guarded(subject, inner, site)?;
                let Mark::Refinement(refinement) = self.contracts.marks[mark].clone() else { return Ok(value) };
                let binder = self.fresh("checked");
                let (check, result) = (self.predicate(refinement, binder, site)?, self.var(binder));
                let body = self.after_checks(&[check], result, NOWHERE);
                return Ok(self.made(Node::Let { binder, value, body }));
            }
            let (label, shape) = self.store.as_labeled(ty).unwrap_or((Label::BOT, ty));
            let node = self.store.ty(shape);
            // In FG⁻ a function has the pc for a label too, and its wrapper may have a lower one.
            let is_labelled = |&former: &Boxed| {
                label != Label::BOT || self.calculus == Calculus::FgMinus && former == Boxed::Function
            };
            let Some(former) = self.boxed(node).filter(is_labelled) else {
                return self.rebuilt(subject, node, site);
            };
            // A shared field moves the label to its box, and the `match` moves it to the new value as a whole.
            let (constructor, inside) = (Constructor { data: self.box_for(former), index: 0 }, self.fresh("unboxed"));
            let (value, body) = (self.var(subject), self.rebuilt(inside, node, site)?);
            let fields = self.terms.add_items(&[value]);
            let subject = self.made(Node::Construct { constructor, ty: Type::HOLE, fields });
            let arm = Arm { constructor: Some(constructor), fields: self.terms.add_binders(&[inside]), body };
            let arms = self.terms.add_arms(&[arm]);
            Ok(self.made(Node::Match { subject, arms }))
        })
    }

    fn rebuilt(&mut self, subject: Binder, node: TypeNode, site: Site) -> Lowered<Expr> {
        if let TypeNode::Pair(left, right) = node {
            let mut side = |side, ty| -> Lowered<Expr> {
                let (binder, pair) = (self.fresh("part"), self.var(subject));
                let (value, body) = (self.made(Node::Project(side, pair)), self.guarded(binder, ty, site)?);
                Ok(self.made(Node::Let { binder, value, body }))
            };
            let pair = Node::Pair(side(Side::Left, left)?, side(Side::Right, right)?);
            return Ok(self.made(pair));
        }
        if let Some(walked) = self.by_cases(subject, node, Walk::Rebuild, site)? {
            return Ok(walked);
        }
        let function = self.var(subject);
        if site.party != Party::Caller {
            return self.wrapper(function, node, site);
        }
        // By the time that the function returns, the call that passed it is no longer the latest.
        let (binder, value) = (self.passer(), self.made(Node::Unit));
        let body = self.wrapper(function, node, Site { party: Party::Passer(binder), ..site })?;
        Ok(self.made(Node::Let { binder, value, body }))
    }

    /// A λ, Λ or ν that calls `function`, whose type is `node`. Anything else is left as it is.
    pub(super) fn wrapper(&mut self, function: Expr, node: TypeNode, site: Site) -> Lowered<Expr> {
        let latent = Label::HOLE;
        let node = if let TypeNode::Fun { param, result, .. } = node {
            return self.function_wrapper(function, (param, result), site);
        } else if let TypeNode::Forall { hint, latent: own, body } = node {
            let variable = self.label_scope.push(self.store, hint);
            let label = self.store.variable(variable);
            let (call, (_, result)) = (self.made(Node::LabelApp(function, label)), self.store.open(own, body, label));
            let body = self.returned(call, result, site)?;
            self.label_scope.pop();
            Node::LabelLam { variable, latent, body }
        } else if let TypeNode::Constrained { constraints, body, .. } = node {
            let call = self.made(Node::ConstraintApp(function));
            Node::ConstraintLam { constraints, latent, body: self.returned(call, body, site)? }
        } else {
            return Ok(function);
        };
        Ok(self.made(node))
    }

    fn function_wrapper(&mut self, function: Expr, (param, result): (Type, Type), site: Site) -> Lowered<Expr> {
        let mark = self.mark_of(param).map(|(mark, _)| &self.contracts.marks[mark]);
        let named = if let Some(&Mark::Parameter(binder)) = mark { Some(binder) } else { None };
        let name = named.map(|binder| self.terms.binder(binder).name).filter(|&name| name != Symbol::WILDCARD);
        // The name shows among the values that break the result's refinement.
        let argument = match named.filter(|_| name.is_some()) {
            Some(named) => self.terms.add_binder(self.terms.binder(named)),
            None => self.fresh("argument"),
        };
        let mut before = Vec::new();
        let param =
            self.parameter_checks(argument, param, Site::new(CheckKind::Argument(name), Party::Caller), &mut before)?;
        let call = self.applied_to(function, argument);
        let body = match named {
            None => self.returned(call, result, site)?,
            Some(named) => {
                // What mentions the argument cannot join the walkers outside this function.
                let outer = (self.contracts.arguments.insert(named, argument), self.contracts.walkers.take());
                let body = self.returned(call, result, site)?;
                self.contracts.arguments.extend(outer.0.map(|earlier| (named, earlier)));
                self.contracts.walkers = outer.1;
                body
            }
        };
        let body = self.after(before, body, NOWHERE);
        Ok(self.lambda(param, body))
    }

    /// Adds to `before` the `let`s that check the variable `named`, and returns the parameter that gives it its value.
    pub(super) fn parameter_checks(
        &mut self,
        named: Binder,
        ty: Type,
        site: Site,
        before: &mut Vec<(Binder, Expr)>,
    ) -> Lowered<Binder> {
        if self.reach(ty, site.is_foreign)?.in_function {
            let param = self.terms.add_binder(self.terms.binder(named));
            before.push((named, self.guarded(param, ty, site)?));
            return Ok(param);
        }
        let checks = self.checks(named, ty, site)?;
        before.extend(checks.into_iter().map(|check| (self.unnamed(), check)));
        Ok(named)
    }

    fn returned(&mut self, call: Expr, result: Type, site: Site) -> Lowered<Expr> {
        if self.erased(result) == result {
            return Ok(call);
        }
        let binder = self.fresh("returned");
        let body = self.guarded(binder, result, Site { kind: CheckKind::Returned, ..site })?;
        Ok(self.made(Node::Let { binder, value: call, body }))
    }

    /// Whether a value of type `ty` is sure to have it once its functions are wrapped. In FG⁻ every term is as secret as
    /// its pc, so each part must be as secret as the pc that it is passed on at: the latent one, or its holder's label.
    pub(super) fn keeps_type(&mut self, ty: Type) -> Lowered<bool> {
        if self.calculus != Calculus::FgMinus {
            return Ok(true);
        }
        let (mut pending, mut seen) = (vec![(ty, Label::BOT)], FxHashSet::default());
        while let Some(place @ (ty, pc)) = pending.pop() {
            if !seen.insert(place) {
                continue;
            } else if let Some((_, inner)) = self.mark_of(ty) {
                pending.push((inner, pc));
                continue;
            }
            let (label, shape) = self.store.as_labeled(ty).unwrap_or((Label::HOLE, ty));
            if pc != Label::BOT && ([pc, label].contains(&Label::HOLE) || self.store.join(pc, label) != label) {
                return Ok(false);
            } else if !self.reach(ty, false)?.in_function {
                continue;
            }
            let node = self.store.ty(shape);
            let parts: Vec<Type> = self.store.children(node).collect();
            if let TypeNode::Data(data, _) = node {
                if label != Label::BOT || !self.data.types[data.index()].labels.is_empty() {
                    return Ok(false);
                }
                for constructor in self.constructors(data) {
                    pending.extend(self.field_contracts(constructor, &parts, false).into_iter().map(|ty| (ty, label)));
                }
            } else if let TypeNode::Fun { latent, .. }
            | TypeNode::Forall { latent, .. }
            | TypeNode::Constrained { latent, .. } = node
            {
                pending.extend(parts.into_iter().map(|part| (part, latent)));
            } else {
                pending.extend(parts.into_iter().map(|part| (part, label)));
            }
        }
        Ok(true)
    }

    fn boxed(&self, node: TypeNode) -> Option<Boxed> {
        if let TypeNode::Data(data, _) = node {
            return self.data.types[data.index()].is_record.then_some(Boxed::Record(data));
        }
        let is_function = matches!(node, TypeNode::Fun { .. });
        is_function.then_some(Boxed::Function).or(matches!(node, TypeNode::Pair(..)).then_some(Boxed::Pair))
    }

    /// `data boxed … = Boxed t`, where `t` is any type of this former.
    fn box_for(&mut self, former: Boxed) -> Data {
        if let Some(&known) = self.contracts.boxes.get(&former) {
            return known;
        }
        let (labels, parameters) = match former {
            Boxed::Function | Boxed::Pair => (
                Vec::from_iter((former == Boxed::Function).then(|| self.store.symbol("pc"))),
                ["a", "b"].map(|name| self.store.symbol(name)).into(),
            ),
            Boxed::Record(data) => {
                let record = &self.data.types[data.index()];
                (record.labels.clone(), record.parameters.clone())
            }
        };
        let variables: Vec<Label> = labels.iter().map(|&label| self.store.variable(label)).collect();
        let types: Vec<Type> =
            (0..parameters.len() as u32).map(|at| self.store.intern(TypeNode::Parameter(at))).collect();
        let shape = match former {
            Boxed::Function => {
                self.store.intern(TypeNode::Fun { param: types[0], latent: variables[0], result: types[1] })
            }
            Boxed::Pair => self.store.intern(TypeNode::Pair(types[0], types[1])),
            Boxed::Record(data) => self.store.applied(data, variables, types),
        };
        let fields = vec![Field { name: Symbol::WILDCARD, ty: self.unlabeled(shape), span: NOWHERE }];
        let variants = vec![Variant { name: self.store.symbol("Boxed"), span: NOWHERE, fields }];
        let (name, data) = (self.store.symbol("boxed"), Data::from_index(self.data.types.len()));
        let (is_record, is_opaque, private_to) = Default::default();
        self.data.types.push(DataType {
            name,
            span: NOWHERE,
            labels,
            parameters,
            variants,
            is_record,
            is_opaque,
            private_to,
        });
        *self.contracts.boxes.entry(former).or_insert(data)
    }
}
