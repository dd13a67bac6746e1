//! The checks of a value whose refinements are all outside functions. They look at it, and leave it as it is.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::Tagged;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data, Type, TypeNode};
use flowgrain_kernel::term::{Arm, Binder, Expr, Node, Recursive, Side};
use rustc_hash::FxHashMap;

use super::refinements::Mark;
use super::{NOWHERE, Party, Site};
use crate::lower::{Lowered, Lowering, fail};
use crate::sugar::Checks;

/// Each list is walked by a `let rec` inside that of the last, and inference takes long over many.
const MOST_LISTS: usize = 64;

/// What is done to a value: it is looked at, or built again with its functions wrapped.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Walk {
    Inspect,
    Rebuild,
}

/// The functions of one `let rec` that walk declared types. One that a passer answers for has no party, and takes it.
#[derive(Default)]
pub(super) struct Walkers {
    known: FxHashMap<(Data, Vec<Type>, Walk, Option<Party>), Binder>,
    functions: Vec<Recursive>,
}

impl Lowering<'_> {
    /// The checks of `subject` at the type `ty`, in order. Each is a term of type `unit`.
    pub(super) fn checks(&mut self, subject: Binder, ty: Type, site: Site) -> Lowered<Vec<Expr>> {
        if !self.reach(ty, site.is_foreign)?.anywhere {
            return Ok(Vec::new());
        }
        deep(|| {
            if let Some((mark, inner)) = self.mark_of(ty) {
                let mut checks = self.checks(subject, inner, site)?;
                if let Mark::Refinement(refinement) = self.contracts.marks[mark].clone() {
                    checks.push(self.predicate(refinement, subject, site)?);
                }
                return Ok(checks);
            }
            let node = self.store.ty(self.store.shape_of(self.calculus, ty));
            if let TypeNode::Pair(left, right) = node {
                let sides = [(Side::Left, left), (Side::Right, right)].into_iter();
                let checks = sides.map(|(side, ty)| self.part(subject, |pair| Node::Project(side, pair), ty, site));
                return checks.filter_map(Result::transpose).collect();
            }
            Ok(Vec::from_iter(self.by_cases(subject, node, Walk::Inspect, site)?))
        })
    }

    /// The checks of one part of a pair or a record, if it has any.
    fn part(&mut self, whole: Binder, part: impl Fn(Expr) -> Node, ty: Type, site: Site) -> Lowered<Option<Expr>> {
        let binder = self.fresh("part");
        let checks = self.checks(binder, ty, site)?;
        Ok((!checks.is_empty()).then(|| {
            let whole = self.var(whole);
            let (value, body) = (self.made(part(whole)), self.all_checks(&checks));
            self.made(Node::Let { binder, value, body })
        }))
    }

    /// Walks a sum, a list or a value of a declared type.
    pub(super) fn by_cases(
        &mut self,
        subject: Binder,
        node: TypeNode,
        walk: Walk,
        site: Site,
    ) -> Lowered<Option<Expr>> {
        Ok(Some(if let TypeNode::Sum(first, second) = node {
            let mut side = |side, ty| -> Lowered<(Binder, Expr)> {
                let binder = self.fresh("part");
                let build = |_: &mut Self, parts: &[Expr]| Node::Inject { side, other: Type::HOLE, value: parts[0] };
                Ok((binder, self.walked(&[(binder, ty)], walk, site, build)?))
            };
            let ((left, on_left), (right, on_right)) = (side(Side::Left, first)?, side(Side::Right, second)?);
            let subject = self.var(subject);
            self.made(Node::Case { subject, left, on_left, right, on_right })
        } else if let TypeNode::List(element) = node {
            self.contracts.lists += 1;
            if self.contracts.lists > MOST_LISTS {
                let message =
                    format!("a refinement is nested too deeply: it passes the limit of {MOST_LISTS} lists around it");
                return fail(Code::TooDeep, Span::default(), message);
            }
            let walked = self.each_element(subject, element, walk, site)?;
            self.contracts.lists -= 1;
            walked
        } else if let TypeNode::Data(data, _) = node {
            self.declared_value(subject, (data, self.store.children(node).collect()), walk, site)?
        } else {
            return Ok(None);
        }))
    }

    /// The checks of `parts`, or what `build` makes of them once they are guarded.
    fn walked(
        &mut self,
        parts: &[(Binder, Type)],
        walk: Walk,
        site: Site,
        build: impl FnOnce(&mut Self, &[Expr]) -> Node,
    ) -> Lowered<Expr> {
        let mut terms = Vec::new();
        for &(part, ty) in parts {
            match walk {
                Walk::Inspect => terms.extend(self.checks(part, ty, site)?),
                Walk::Rebuild => terms.push(self.guarded(part, ty, site)?),
            }
        }
        Ok(match walk {
            Walk::Inspect => self.all_checks(&terms),
            Walk::Rebuild => {
                let node = build(self, &terms);
                self.made(node)
            }
        })
    }

    fn each_element(&mut self, subject: Binder, element: Type, walk: Walk, site: Site) -> Lowered<Expr> {
        let [each, list, head, tail] = ["each", "items", "item", "rest"].map(|hint| self.fresh(hint));
        let [again, start] = [tail, subject].map(|argument| {
            let function = self.var(each);
            self.applied_to(function, argument)
        });
        let (on_nil, on_cons) = match walk {
            Walk::Inspect => {
                let checks = self.checks(head, element, site)?;
                (self.made(Node::Unit), self.after_checks(&checks, again, NOWHERE))
            }
            Walk::Rebuild => {
                let first = self.guarded(head, element, site)?;
                (self.made(Node::Nil(Type::HOLE)), self.made(Node::Cons(first, again)))
            }
        };
        let subject = self.var(list);
        let body = self.made(Node::ListCase { subject, on_nil, head, tail, on_cons });
        let function = self.lambda(list, body);
        let node = self.terms.let_rec(each, Type::HOLE, function, start);
        Ok(self.made(node))
    }

    /// A call of the walker for a declared type. The outermost such call binds all that it needs.
    fn declared_value(&mut self, subject: Binder, ty: (Data, Vec<Type>), walk: Walk, site: Site) -> Lowered<Expr> {
        let is_outermost = self.contracts.walkers.is_none();
        let walker = self.walker(ty, walk, site)?;
        let mut function = self.var(walker);
        if let Party::Passer(passer) = site.party {
            function = self.applied_to(function, passer);
        }
        let body = self.applied_to(function, subject);
        let Some(Walkers { functions, .. }) = self.contracts.walkers.take_if(|_| is_outermost) else { return Ok(body) };
        let group = self.terms.add_group(&functions);
        Ok(self.made(Node::LetRec { group, body }))
    }

    fn walker(&mut self, (data, types): (Data, Vec<Type>), walk: Walk, site: Site) -> Lowered<Binder> {
        let party = Some(site.party).filter(|party| !matches!(party, Party::Passer(_)));
        let key = (data, types.clone(), walk, party);
        if let Some(&known) = self.contracts.walkers.get_or_insert_default().known.get(&key) {
            return Ok(known);
        }
        let name = self.store.text(self.data.types[data.index()].name).rsplit('.').next().unwrap_or_default();
        let (binder, subject) = (self.fresh(&format!("check_{name}")), self.fresh("value"));
        self.contracts.walkers.get_or_insert_default().known.insert(key, binder);
        let passer = party.is_none().then(|| self.passer());
        let site = Site { party: passer.map_or(site.party, Party::Passer), ..site };
        let body = if self.data.types[data.index()].is_record {
            self.record_fields(subject, (data, &types), walk, site)?
        } else {
            self.variant_fields(subject, (data, &types), walk, site)?
        };
        let value = passer.into_iter().chain([subject]).rfold(body, |body, param| self.lambda(param, body));
        self.contracts.walkers.get_or_insert_default().functions.push(Recursive { binder, ty: Type::HOLE, value });
        Ok(binder)
    }

    pub(super) fn passer(&mut self) -> Binder {
        let (name, tag) = (self.store.symbol("caller"), self.effects.contracts.tag(Tagged::Passer));
        self.terms.generated(name, tag)
    }

    /// A variable for each field of `constructor`, and the walk over them.
    fn fields_walked(
        &mut self,
        constructor: Constructor,
        types: &[Type],
        walk: Walk,
        site: Site,
    ) -> Lowered<(Vec<(Binder, Type)>, Expr)> {
        let fields = self.field_contracts(constructor, types, site.is_foreign);
        let parts: Vec<(Binder, Type)> = fields.into_iter().map(|ty| (self.fresh("field"), ty)).collect();
        let build = |this: &mut Self, fields: &[Expr]| Node::Construct {
            constructor,
            ty: Type::HOLE,
            fields: this.terms.add_items(fields),
        };
        let body = self.walked(&parts, walk, site, build)?;
        Ok((parts, body))
    }

    fn variant_fields(&mut self, subject: Binder, ty: (Data, &[Type]), walk: Walk, site: Site) -> Lowered<Expr> {
        let mut arms = Vec::new();
        for constructor in self.constructors(ty.0) {
            let (parts, body) = self.fields_walked(constructor, ty.1, walk, site)?;
            let fields = self.terms.add_binders(&parts.iter().map(|&(binder, _)| binder).collect::<Vec<_>>());
            arms.push(Arm { constructor: Some(constructor), fields, body });
        }
        let (subject, arms) = (self.var(subject), self.terms.add_arms(&arms));
        Ok(self.made(Node::Match { subject, arms }))
    }

    fn record_fields(&mut self, subject: Binder, ty: (Data, &[Type]), walk: Walk, site: Site) -> Lowered<Expr> {
        let (data, types) = ty;
        let (parts, mut body) = self.fields_walked(Constructor { data, index: 0 }, types, walk, site)?;
        for (position, (binder, ty)) in parts.into_iter().enumerate().rev() {
            if walk == Walk::Rebuild || self.reach(ty, site.is_foreign)?.anywhere {
                let name = self.data.types[data.index()].variants[0].fields[position].name;
                let record = self.var(subject);
                let value = self.made(Node::Field { record, data, name });
                body = self.made(Node::Let { binder, value, body });
            }
        }
        Ok(body)
    }
}
