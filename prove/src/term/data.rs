//! Tuples, variants, closures and tables, and the measures of data: a list's length, and projections.

use flowgrain_kernel::store::{Constructor, Data};
use flowgrain_kernel::term::{Expr, Side};

use super::{Op, Operands, Term, Terms};

/// How many writes a read can skip in the time that making a term takes.
const WRITES_PER_EFFORT: u64 = 8;

/// The variants that a value is one of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    /// Also an array, which is its location and its length.
    Tuple(u32),
    Sum,
    List,
    Data(Data),
    /// A variant for each function or computation in the text, whose fields are what it captures.
    Closure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub(crate) family: Family,
    pub(crate) index: u32,
}

impl Variant {
    pub(crate) const PAIR: Self = Self::tuple(2);
    pub(crate) const NIL: Self = Self { family: Family::List, index: 0 };
    pub(crate) const CONS: Self = Self { family: Family::List, index: 1 };

    pub(crate) const fn tuple(width: usize) -> Self {
        Self { family: Family::Tuple(width as u32), index: 0 }
    }

    pub(crate) fn side(side: Side) -> Self {
        Self { family: Family::Sum, index: side.pick(0, 1) }
    }

    pub(crate) fn declared(Constructor { data, index }: Constructor) -> Self {
        Self { family: Family::Data(data), index }
    }

    pub(crate) fn closure(code: Expr) -> Self {
        Self { family: Family::Closure, index: code.index() as u32 }
    }

    /// The text of a closure.
    pub(crate) fn code(self) -> Option<Expr> {
        (self.family == Family::Closure).then(|| Expr::from_index(self.index as usize))
    }
}

flowgrain_kernel::handle! {
    /// A function that blanks some parts of a value, such as all the salaries in a list of employees.
    pub Projection
}

/// What a projection keeps of one field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Keep {
    Nothing,
    Whole,
    /// The field has the type of its holder, and is projected in the same way.
    Likewise,
    Inner(Projection),
}

/// A projection keeps the variant, and this much of each field of each variant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProjectionRule {
    pub(crate) family: Family,
    pub(crate) fields: Vec<Vec<Keep>>,
}

impl ProjectionRule {
    /// Whether it is of lists, and keeps their spines.
    pub(crate) fn keeps_length(&self) -> bool {
        self.family == Family::List && self.fields[1][1] == Keep::Likewise
    }
}

impl Terms {
    /// Each variant with its number of fields. Closures are not listed.
    pub(crate) fn variants(&self, family: Family) -> Vec<(Variant, usize)> {
        let widths = match family {
            Family::Tuple(width) => vec![width as usize],
            Family::Sum => vec![1, 1],
            Family::List => vec![0, 2],
            Family::Data(data) => self.data[data].variants.iter().map(|variant| variant.fields.len()).collect(),
            Family::Closure => Vec::new(),
        };
        (0..).zip(widths).map(|(index, width)| (Variant { family, index }, width)).collect()
    }

    /// Whether `word` is a variant of `family` that has no fields.
    pub(super) fn is_bare(&self, family: Family, word: i64) -> bool {
        match family {
            Family::List | Family::Tuple(0) => word == 0,
            Family::Data(data) => {
                let variant = usize::try_from(word).ok().and_then(|index| self.data[data].variants.get(index));
                variant.is_some_and(|variant| variant.fields.is_empty())
            }
            Family::Tuple(_) | Family::Sum | Family::Closure => false,
        }
    }

    /// Whether a constant is the variant at its own position, with 0 in any field. Of others nothing is known.
    pub(super) fn is_plain(&self, family: Family, word: i64) -> bool {
        word == 0 && family != Family::Closure || self.is_bare(family, word)
    }

    /// Whether the family has just one variant.
    pub(crate) fn is_product(&self, family: Family) -> bool {
        match family {
            Family::Tuple(_) => true,
            Family::Data(data) => self.data[data].variants.len() == 1,
            Family::Sum | Family::List | Family::Closure => false,
        }
    }

    /// Whether a choice between two values of one variant is made field by field.
    pub(crate) fn merges(&self, family: Family) -> bool {
        family == Family::Closure || self.is_product(family)
    }

    pub(crate) fn build(&mut self, variant: Variant, fields: &[Term]) -> Term {
        if fields.is_empty() && variant.family != Family::Closure {
            return self.int(variant.index.into());
        }
        self.raw(Op::Build(variant), fields)
    }

    pub(crate) fn tuple(&mut self, fields: &[Term]) -> Term {
        self.build(Variant::tuple(fields.len()), fields)
    }

    pub(crate) fn is(&mut self, variant: Variant, value: Term) -> Term {
        match self.op(value) {
            _ if self.is_product(variant.family) => Term::TRUE,
            Op::Build(own) if own.family == variant.family => self.int((own == variant).into()),
            Op::Int(_) | Op::Cell(_) if variant.family == Family::Closure => Term::FALSE,
            Op::Int(word) if self.is_plain(variant.family, word) => self.int((word == variant.index.into()).into()),
            _ => self.distributed(Op::Is(variant), value),
        }
    }

    fn distributed(&mut self, op: Op, value: Term) -> Term {
        self.distribute(op, &[value], 0).unwrap_or_else(|| self.raw(op, &[value]))
    }

    pub(crate) fn field(&mut self, variant: Variant, position: u32, value: Term) -> Term {
        match self.op(value) {
            Op::Build(own) if own == variant => self.operands(value)[position as usize],
            Op::Build(own) if own.family == variant.family => Term::ZERO,
            Op::Int(_) | Op::Cell(_) if variant.family == Family::Closure => Term::ZERO,
            Op::Int(word) if self.is_plain(variant.family, word) => Term::ZERO,
            _ => self.distributed(Op::Field(variant, position), value),
        }
    }

    pub(crate) fn fields(&mut self, variant: Variant, width: usize, value: Term) -> Operands {
        (0..width as u32).map(|position| self.field(variant, position, value)).collect()
    }

    /// The fields of a value that is known to be of `variant`: its choices of other variants are dropped.
    pub(crate) fn open(&mut self, variant: Variant, width: usize, value: Term) -> Operands {
        let narrowed = self.narrow(variant, value);
        self.fields(variant, width, narrowed)
    }

    fn narrow(&mut self, variant: Variant, value: Term) -> Term {
        let Some([condition, a, b]) = self.as_choice(value) else { return value };
        self.remember(Op::Build(variant), &[value], |terms| match [a, b].map(|side| terms.is(variant, side)) {
            [Term::FALSE, _] => terms.narrow(variant, b),
            [_, Term::FALSE] => terms.narrow(variant, a),
            _ => {
                let [a, b] = [a, b].map(|side| terms.narrow(variant, side));
                terms.ite(condition, a, b)
            }
        })
    }

    /// A choice among what `arm` gives for each variant, with its fields.
    pub(crate) fn by_cases(
        &mut self,
        family: Family,
        value: Term,
        mut arm: impl FnMut(&mut Self, Variant, &[Term]) -> Term,
    ) -> Term {
        let mut result = None;
        for (variant, width) in self.variants(family).into_iter().rev() {
            let (is, fields) = (self.is(variant, value), self.fields(variant, width, value));
            if is != Term::FALSE {
                let taken = arm(self, variant, &fields);
                result = Some(result.map_or(taken, |otherwise| self.ite(is, taken, otherwise)));
            }
        }
        result.unwrap_or(Term::ZERO)
    }

    pub(crate) fn length(&mut self, list: Term) -> Term {
        match self.op(list) {
            Op::Int(0) => Term::ZERO,
            Op::Build(Variant::CONS) => self.remember(Op::Length, &[list], |terms| {
                let rest = terms.length(terms.operands(list)[1]);
                terms.add(rest, Term::ONE)
            }),
            _ => self.distributed(Op::Length, list),
        }
    }

    pub(crate) fn projection(&mut self, rule: ProjectionRule) -> Projection {
        Projection::from_index(self.projections.intern(rule))
    }

    pub(crate) fn rule(&self, projection: Projection) -> &ProjectionRule {
        &self.projections.items()[projection.index()]
    }

    pub(crate) fn project(&mut self, keep: Keep, value: Term) -> Term {
        let Keep::Inner(projection) = keep else { return if keep == Keep::Nothing { Term::ZERO } else { value } };
        let family = self.rule(projection).family;
        match self.op(value) {
            Op::Int(word) if self.is_plain(family, word) => value,
            _ if self.rule(projection).fields.iter().all(Vec::is_empty) => value,
            op if self.is_product(family) || matches!(op, Op::Build(own) if own.family == family) => {
                self.remember(Op::Project(projection), &[value], |terms| terms.unfold_projection(projection, value))
            }
            _ => self.distributed(Op::Project(projection), value),
        }
    }

    /// One step of the projection's definition.
    pub(crate) fn unfold_projection(&mut self, projection: Projection, value: Term) -> Term {
        let rule = self.rule(projection).clone();
        self.by_cases(rule.family, value, |terms, variant, fields| {
            let keeps = rule.fields[variant.index as usize].iter();
            let keeps = keeps.map(|&keep| if keep == Keep::Likewise { Keep::Inner(projection) } else { keep });
            let kept: Operands = keeps.zip(fields).map(|(keep, &field)| terms.project(keep, field)).collect();
            terms.build(variant, &kept)
        })
    }

    pub(crate) fn store(&mut self, table: Term, index: Term, value: Term) -> Term {
        let overwrites = self.op(table) == Op::Store && self.operands(table)[1] == index;
        let table = if overwrites { self.operands(table)[0] } else { table };
        self.raw(Op::Store, &[table, index, value])
    }

    pub(crate) fn select(&mut self, mut table: Term, index: Term) -> Term {
        let is_other =
            |terms: &Self, written| written != index && terms.as_int(written).and(terms.as_int(index)).is_some();
        let mut skipped = 0;
        while self.op(table) == Op::Store && is_other(self, self.operands(table)[1]) {
            (table, skipped) = (self.operands(table)[0], skipped + 1);
        }
        self.effort += skipped / WRITES_PER_EFFORT;
        match (self.op(table), self.operands(table)) {
            (Op::Filled, &[value]) => value,
            (Op::Store, &[_, written, value]) if written == index => value,
            (Op::Store, &[earlier, written, value]) => self.remember(Op::Select, &[table, index], |terms| {
                let (hit, earlier) = (terms.equal(written, index), terms.select(earlier, index));
                terms.ite(hit, value, earlier)
            }),
            (Op::Int(_), _) => Term::ZERO,
            _ => {
                self.distribute(Op::Select, &[table, index], 0).unwrap_or_else(|| self.raw(Op::Select, &[table, index]))
            }
        }
    }
}
