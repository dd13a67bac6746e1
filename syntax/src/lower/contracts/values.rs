//! Values that meet a refinement: in an ascription, as a field, at an output, and as the program's result.

use flowgrain_kernel::contracts::{CheckKind, Tagged};
use flowgrain_kernel::effects::Channel;
use flowgrain_kernel::store::{Constructor, Data, Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashMap;

use super::{Contract, Party, Site};
use crate::lower::definitions::Kind;
use crate::lower::{Lowered, Lowering};
use crate::sugar::{Checks, Tracing};
use crate::tree::{Phrase, Rule};

impl<'l> Lowering<'l> {
    /// `let checked = value in checks; checked`, with the checks of `refined` and then those that `more` makes.
    pub(super) fn checked(
        &mut self,
        value: Expr,
        refined: Type,
        site: Site,
        more: impl FnOnce(&mut Self, Binder) -> Lowered<Vec<Expr>>,
    ) -> Lowered<Expr> {
        let (span, mut lets) = (self.terms.span(value), Vec::new());
        let binder = self.terms.generated(self.store.symbol("checked"), span);
        let given = self.parameter_checks(binder, refined, site, &mut lets)?;
        lets.insert(0, (given, value));
        let (checks, result) = (more(self, binder)?, self.terms.add(Node::Var(binder), span));
        let body = self.after_checks(&checks, result, span);
        Ok(self.after(lets, body, span))
    }

    /// Gives a value the shape of its contract before it is checked, so that a wrong one is reported there and not in a
    /// predicate. Data keeps its own labels, which are held to the written ones after the check.
    pub(super) fn shaped(&mut self, value: Expr, contract: Contract) -> Lowered<Expr> {
        let is_data = !self.wraps(contract)? && self.has_outline(contract.plain);
        let ty = if is_data { self.outline(contract.plain, &mut FxHashMap::default()) } else { contract.plain };
        Ok(self.terms.add(Node::Ascribe(value, ty), self.terms.span(value)))
    }

    /// `(checked : contract)`, without the refinements. A wrapper that cannot have that type keeps the one inferred for it.
    pub fn with_plain_type(&mut self, checked: Expr, contract: Contract, span: Span) -> Lowered<Expr> {
        let fits = self.keeps_type(contract.refined)?;
        Ok(if fits { self.terms.add(Node::Ascribe(checked, contract.plain), span) } else { checked })
    }

    /// Likewise for a parameter. It is wrapped at the pc of the body, which in FG⁻ is then on all that is built.
    pub(super) fn with_parameter_type(&mut self, wrapped: Expr, mut contract: Contract, span: Span) -> Lowered<Expr> {
        if self.calculus == Calculus::FgMinus {
            let shape = self.store.shape_of(self.calculus, contract.plain);
            if self.store.ty(shape).may_be_data() {
                return Ok(wrapped);
            }
            contract.plain = self.store.labeled(Label::HOLE, shape);
        }
        self.with_plain_type(wrapped, contract, span)
    }

    fn wraps(&mut self, contract: Contract) -> Lowered<bool> {
        Ok(!contract.is_plain() && self.reach(contract.refined, false)?.in_function)
    }

    /// `(value : contract)`, which is written at `span`.
    pub fn ascribed(&mut self, mut value: Expr, contract: Contract, span: Span) -> Lowered<Expr> {
        if !contract.is_plain() {
            let site = Site::new(CheckKind::Value, Party::Place(self.terms.span(value)));
            value = self.shaped(value, contract)?;
            value = self.checked(value, contract.refined, site, |_, _| Ok(Vec::new()))?;
        }
        self.with_plain_type(value, contract, span)
    }

    /// Checks a value whose labels something else holds to `contract`, by a rule of its own.
    pub fn checked_in_place(&mut self, value: Expr, contract: Contract, site: Site) -> Lowered<Expr> {
        if contract.is_plain() {
            return Ok(value);
        }
        let outline = self.outline(contract.plain, &mut FxHashMap::default());
        let typed = self.terms.add(Node::Ascribe(value, outline), self.terms.span(value));
        // A shared field may be more secret than its type says.
        let refined = self.raised(contract.refined, Label::TOP);
        self.checked(typed, refined, site, |_, _| Ok(Vec::new()))
    }

    /// The value answers for itself, unless it is the parameter of a `fun` that stands for a bare name.
    fn operand_site(&self, kind: CheckKind, operand: Expr, is_written: bool) -> Site {
        Site::new(kind, if is_written { Party::Place(self.terms.span(operand)) } else { Party::Caller })
    }

    pub fn checked_field(&mut self, field: (Constructor, usize), value: Expr, is_written: bool) -> Lowered<Expr> {
        let Some(&contract) = self.contracts.fields.get(&field) else { return Ok(value) };
        let holder = self.data.types[field.0.data.index()].variants[field.0.index as usize].name;
        self.checked_in_place(value, contract, self.operand_site(CheckKind::Field(holder), value, is_written))
    }

    /// The new value of the field `name` in a copy of one of `records`. If they are several, it gets the checks of each,
    /// and those of the others are taken out once its shape is known.
    pub fn checked_change(&mut self, records: &[Data], name: Symbol, mut value: Expr) -> Lowered<Expr> {
        for &data in records {
            let field = (Constructor { data, index: 0 }, self.data.positions[&(data, name)] as usize);
            if records.len() == 1 {
                value = self.checked_field(field, value, true)?;
            } else if self.contracts.fields.contains_key(&field) {
                let (span, tag) = (self.terms.span(value), self.effects.contracts.tag(Tagged::Candidate(data)));
                let binder = self.terms.generated(self.store.symbol("field"), tag);
                // A predicate that may be taken out is still to be checked where it is declared.
                let (named, used) = (self.terms.add(Node::Var(binder), span), std::mem::take(&mut self.contracts.used));
                let body = self.checked_field(field, named, true)?;
                self.contracts.used = used;
                value = self.terms.add(Node::Let { binder, value, body }, span);
            }
        }
        Ok(value)
    }

    /// The records that a copy with these fields may be of, given that `last` is one. They matter only for their checks.
    pub fn copied_records(&self, last: Data, names: &[Symbol]) -> Vec<Data> {
        let sharing = names.first().filter(|_| !self.contracts.fields.is_empty()).map(|name| &self.data.records[name]);
        let fits = |&record: &Data| names.iter().all(|&name| self.data.positions.contains_key(&(record, name)));
        sharing.map_or_else(|| vec![last], |records| records.iter().copied().filter(fits).collect())
    }

    /// Checks the fields that a constructor is given. The first `written` of them are in the text.
    pub fn check_fields(&mut self, constructor: Constructor, fields: &mut [Expr], written: usize) -> Lowered<()> {
        if !self.contracts.fields.is_empty() {
            for (position, field) in fields.iter_mut().enumerate() {
                *field = self.checked_field((constructor, position), *field, position < written)?;
            }
        }
        Ok(())
    }

    /// Checks a new value at the type in its angle brackets.
    pub fn checked_construction(&mut self, value: Expr, contract: Contract) -> Lowered<Expr> {
        self.checked_in_place(value, contract, self.operand_site(CheckKind::Value, value, true))
    }

    pub fn checked_output(&mut self, channel: Channel, value: Expr, is_written: bool) -> Lowered<Expr> {
        let Some(&contract) = self.contracts.outputs.get(&channel.index()) else { return Ok(value) };
        let site = self.operand_site(CheckKind::Output(self.effects[channel].name), value, is_written);
        self.checked_in_place(value, contract, site)
    }

    /// Puts the checks of the program's result, and those that its traces are matched, at the end of `body`.
    pub fn check_result(&mut self, body: Expr) -> Lowered<()> {
        if self.contracts.result.is_none() && self.effects.contracts.traces.is_empty() {
            return Ok(());
        }
        self.at_result(body, |this, mut value| {
            let site = Site::new(CheckKind::Result, Party::Place(this.terms.span(value)));
            value = this.checked_in_place(value, this.contracts.result.unwrap_or(Contract::NONE), site)?;
            let ends = this.ends_of_traces();
            if ends.is_empty() { Ok(value) } else { this.checked(value, Type::HOLE, site, |_, _| Ok(ends)) }
        })
    }

    /// Notes the type of an alias, a field or an output, so that its predicates are checked even if nothing meets them.
    pub fn declare_contract(&mut self, contract: Contract, declaration: Phrase<'l>) -> Option<Contract> {
        (!contract.is_plain()).then(|| {
            self.contracts.declared.push((contract, declaration, self.items.current));
            contract
        })
    }

    pub fn declare_field(&mut self, field: (Constructor, usize), contract: Contract, written: Phrase<'l>) {
        self.data.types[field.0.data.index()].variants[field.0.index as usize].fields[field.1].ty = contract.plain;
        if let Some(contract) = self.declare_contract(contract, written) {
            self.contracts.fields.insert(field, contract);
        }
    }

    /// `channel` is `None` for the program's result.
    pub fn declare_output(&mut self, channel: Option<Channel>, contract: Contract, written: Phrase<'l>) {
        match (channel, self.declare_contract(contract, written)) {
            (Some(channel), Some(contract)) => _ = self.contracts.outputs.insert(channel.index(), contract),
            (None, refined) => self.contracts.result = refined,
            (Some(_), None) => {}
        }
    }

    /// Defines a function that nothing calls for each declaration with a predicate that has not been lowered yet.
    pub fn check_unused_contracts(&mut self) -> Lowered<()> {
        let root = self.items.current;
        for (Contract { refined, plain }, written, module) in std::mem::take(&mut self.contracts.declared) {
            let is_unused =
                |part: Phrase<'_>| part.rule == Rule::refinement && !self.contracts.used.contains(&part.span());
            if !written.descendants().any(is_unused) {
                continue;
            }
            self.items.current = module;
            self.needs.clear();
            let summary = self.store.summary(plain);
            let is_closed = !summary.has_variables() && !summary.has_parameter;
            let ty = if is_closed { plain } else { self.outline(plain, &mut FxHashMap::default()) };
            let (param, site) = (self.fresh("value"), Site::new(CheckKind::Value, Party::Place(written.span())));
            let body = self.guarded(param, refined, site)?;
            let value = self.made(Node::Lam { param, ty, latent: Label::HOLE, body });
            let binder = self.fresh("unused_contract");
            self.add_made_definition(Kind::Function, written, binder, value);
        }
        self.items.current = root;
        Ok(())
    }
}
