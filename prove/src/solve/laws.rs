//! The laws of data, tables and strings, at the terms of one question.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::Primitive;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Family, Keep, LONGEST, Op, Projection, ProjectionRule, Substitution, Term, Terms, Variant};

/// The most indices at which a fact about a whole table is used.
const MOST_INDICES: usize = 40;
const LENGTH_OF_TEXT: Op = Op::Text(Primitive::StringLength);

/// The facts without quantifiers, and the laws that bear on them or on the goals. With them comes how many terms all have.
pub(super) fn complete(terms: &mut Terms, facts: &[Term], goals: &[Term]) -> (Vec<Term>, usize) {
    let (general, facts): (Vec<Term>, Vec<Term>) = facts.iter().partition(|&&fact| terms.traits(fact).has_every);
    let mut question = Question { terms, facts: Vec::new(), seen: FxHashSet::default(), parts: Vec::new() };
    question.parts = question.terms.unseen(goals.iter().copied(), &mut question.seen);
    question.add(facts);
    question.instantiate(&general);
    question.unfold_measures();
    question.relate_measures();
    question.read_tables();
    // Each of these laws brings only terms whose own laws bring nothing new.
    let mut next = 0;
    while let Some(&part) = question.parts.get(next) {
        let laws = question.laws_of(part);
        question.add(laws);
        next += 1;
    }
    (question.facts, question.parts.len())
}

struct Question<'t> {
    terms: &'t mut Terms,
    facts: Vec<Term>,
    seen: FxHashSet<Term>,
    /// Every term in the question.
    parts: Vec<Term>,
}

impl Question<'_> {
    fn add(&mut self, mut facts: Vec<Term>) {
        facts.retain(|&fact| fact != Term::TRUE);
        self.parts.extend(self.terms.unseen(facts.iter().copied(), &mut self.seen));
        self.facts.extend(facts);
    }

    fn parts_with(&self, is_wanted: impl Fn(Op) -> bool) -> Vec<Term> {
        self.parts.iter().copied().filter(|&part| is_wanted(self.terms.op(part))).collect()
    }

    /// The indices that tables are read at, those of the goals first.
    fn indices(&self) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let read = self.parts_with(|op| op == Op::Select).into_iter().map(|read| self.terms.operands(read)[1]);
        let any = self.seen.contains(&Term::ANY).then_some(Term::ANY);
        any.into_iter().chain(read).filter(|&index| seen.insert(index)).take(MOST_INDICES).collect()
    }

    fn instantiate(&mut self, general: &[Term]) {
        for index in if general.is_empty() { Vec::new() } else { self.indices() } {
            let mut at_index = Substitution::from_iter([(Term::EVERY, index)]);
            let instances = general.iter().map(|&fact| self.terms.substitute(fact, &mut at_index)).collect();
            self.add(instances);
        }
    }

    /// `op` on `operands`, left to the solver, is what it folds to.
    fn definition(&mut self, op: Op, operands: &[Term]) -> Term {
        let (raw, folded) = (self.terms.raw(op, operands), self.terms.apply(op, operands));
        self.terms.raw(Op::Equal, &[raw, folded])
    }

    /// A measure of a value that is taken apart is that of its parts.
    fn unfold_measures(&mut self) {
        let opened = self.parts_with(|op| matches!(op, Op::Is(_) | Op::Field(..)));
        let opened: FxHashSet<Term> = opened.into_iter().map(|part| self.terms.operands(part)[0]).collect();
        let mut next = 0;
        while let Some(&part) = self.parts.get(next) {
            next += 1;
            let unfolded = match (self.terms.op(part), self.terms.operands(part)) {
                (Op::Project(projection), &[value]) if opened.contains(&value) => {
                    self.terms.unfold_projection(projection, value)
                }
                (op @ (Op::Length | Op::Least | Op::Greatest), &[list]) if opened.contains(&list) => {
                    self.terms.by_cases(Family::List, list, |terms, variant, fields| {
                        let rebuilt = terms.build(variant, fields);
                        terms.apply(op, &[rebuilt])
                    })
                }
                _ => continue,
            };
            let law = self.terms.equal(part, unfolded);
            self.add(vec![law]);
        }
    }

    /// A measured value may equal one that is built, or a known string.
    fn relate_measures(&mut self) {
        let mut measures = Vec::new();
        for part in
            self.parts_with(|op| matches!(op, Op::Length | Op::Least | Op::Greatest | Op::Project(_) | LENGTH_OF_TEXT))
        {
            let op = self.terms.op(part);
            measures.extend(Some(op).filter(|op| !measures.contains(op)));
        }
        let (mut laws, mut fitting) = (Vec::new(), FxHashMap::default());
        // The other measures of a list take its spine apart.
        let fields = vec![Vec::new(), vec![Keep::Nothing, Keep::Likewise]];
        let spine = self.terms.projection(ProjectionRule { family: Family::List, fields });
        for part in self.parts_with(|op| {
            !measures.is_empty() && matches!(op, Op::Build(_) | Op::Project(_) | Op::Int(_) | Op::Concat)
        }) {
            for &measure in &measures {
                let shape = if let Op::Project(own) = measure { own } else { spine };
                let family = self.terms.rule(shape).family;
                match self.terms.op(part) {
                    Op::Concat | Op::Int(_) if measure == LENGTH_OF_TEXT => {
                        let is_text = self.terms.op(part) == Op::Concat || self.terms.as_text(part).is_some();
                        laws.extend(is_text.then(|| self.definition(measure, &[part])));
                    }
                    Op::Build(_) if measure != LENGTH_OF_TEXT && self.fits(shape, part, &mut fitting) => {
                        laws.push(self.definition(measure, &[part]));
                    }
                    Op::Project(own) if measure == Op::Length && self.terms.rule(own).family == family => {
                        let lengths = [part, self.terms.operands(part)[0]].map(|list| self.terms.length(list));
                        laws.push(self.terms.equal(lengths[0], lengths[1]));
                    }
                    _ => {}
                }
            }
        }
        self.add(laws);
    }

    /// Whether all that is known of `value` has the shape that `projection` takes apart. Terms have no types, and the
    /// measure of a constant of another shape folds to something else than that of a variable which equals it.
    fn fits(&self, projection: Projection, value: Term, known: &mut FxHashMap<(Projection, Term), bool>) -> bool {
        if let Some(&fits) = known.get(&(projection, value)) {
            return fits;
        }
        let (rule, operands) = (self.terms.rule(projection), self.terms.operands(value));
        let mut part_fits = |keep, part| match keep {
            Keep::Nothing | Keep::Whole => true,
            Keep::Likewise => deep(|| self.fits(projection, part, known)),
            Keep::Inner(inner) => deep(|| self.fits(inner, part, known)),
        };
        let fits = match self.terms.op(value) {
            Op::Int(index) => {
                usize::try_from(index).is_ok_and(|index| rule.fields.get(index).is_some_and(Vec::is_empty))
            }
            Op::Build(variant) if variant.family == rule.family => {
                rule.fields[variant.index as usize].iter().zip(operands).all(|(&keep, &field)| part_fits(keep, field))
            }
            Op::Build(_) | Op::Cell(_) => false,
            Op::Ite => operands[1..].iter().all(|&side| part_fits(Keep::Likewise, side)),
            _ => true,
        };
        known.insert((projection, value), fits);
        fits
    }

    /// A table that is read may equal one that is written.
    fn read_tables(&mut self) {
        let written = self.parts_with(|op| matches!(op, Op::Store | Op::Filled));
        let indices = if written.is_empty() { Vec::new() } else { self.indices() };
        let inner: FxHashSet<Term> = written.iter().map(|&table| self.terms.operands(table)[0]).collect();
        for table in written.into_iter().filter(|table| !inner.contains(table)) {
            let laws = indices.iter().map(|&index| self.definition(Op::Select, &[table, index])).collect();
            self.add(laws);
        }
    }

    fn laws_of(&mut self, part: Term) -> Vec<Term> {
        let (op, operands) = self.terms.node(part);
        match op {
            Op::Build(variant) => {
                let mut laws = vec![if self.terms.is_product(variant.family) {
                    Term::TRUE
                } else {
                    self.terms.raw(Op::Is(variant), &[part])
                }];
                laws.extend((0..operands.len() as u32).map(|at| self.definition(Op::Field(variant, at), &[part])));
                laws
            }
            Op::Field(variant, _) if !matches!(self.terms.op(operands[0]), Op::Build(_)) => {
                let Some(&(_, width)) = self.terms.variants(variant.family).get(variant.index as usize) else {
                    return Vec::new();
                };
                let (is, fields) =
                    (self.terms.is(variant, operands[0]), self.terms.fields(variant, width, operands[0]));
                let rebuilt = self.terms.build(variant, &fields);
                let same = self.terms.equal(operands[0], rebuilt);
                vec![self.terms.implies(is, same)]
            }
            Op::Project(projection) if !matches!(self.terms.op(operands[0]), Op::Build(_)) => {
                let variants = self.terms.variants(self.terms.rule(projection).family);
                let keeps = |(variant, _): (Variant, usize)| {
                    let [a, b] = [part, operands[0]].map(|value| self.terms.is(variant, value));
                    self.terms.equal(a, b)
                };
                variants.into_iter().map(keeps).collect()
            }
            Op::Length | LENGTH_OF_TEXT if !matches!(self.terms.op(operands[0]), Op::Build(_) | Op::Concat) => {
                let empty = if op == Op::Length { Term::ZERO } else { self.terms.text("") };
                let [is_empty, is_zero] =
                    [(operands[0], empty), (part, Term::ZERO)].map(|(a, b)| self.terms.equal(a, b));
                let mut laws = vec![self.terms.between(0, part, LONGEST), self.terms.equal(is_empty, is_zero)];
                laws.extend(self.length_of_result(part, operands[0]));
                laws
            }
            Op::Text(Primitive::StringOfInt) => {
                [Primitive::StringAsInt, Primitive::StringIsInt].map(|op| self.definition(Op::Text(op), &[part])).into()
            }
            Op::Text(Primitive::StringIndex) => {
                let [inner, outer] = [0, 1].map(|at| self.terms.apply(LENGTH_OF_TEXT, &operands[at..=at]));
                let (end, missing) = (self.terms.add(part, inner), self.terms.less(part, Term::ZERO));
                let fits = self.terms.at_most(end, outer);
                vec![self.terms.between(-1, part, LONGEST), self.terms.or(missing, fits)]
            }
            Op::Precedes => {
                let (same, follows) =
                    (self.terms.equal(operands[0], operands[1]), self.terms.raw(op, &[operands[1], operands[0]]));
                let differ = self.terms.or(part, follows);
                vec![self.terms.or(same, differ)]
            }
            _ => Vec::new(),
        }
    }

    /// What `length` is, if `text` is a part of a string or the digits of a number.
    fn length_of_result(&mut self, length: Term, text: Term) -> Option<Term> {
        let terms = &mut *self.terms;
        match (terms.op(text), terms.operands(text)) {
            (Op::Text(Primitive::StringOfInt), _) => Some(terms.between(1, length, 20)),
            (Op::Text(Primitive::StringSub), &[whole, start, count]) => {
                let whole = terms.apply(LENGTH_OF_TEXT, &[whole]);
                let rest = terms.subtract(whole, start);
                let is_clipped = terms.less(rest, count);
                let (taken, inside) = (terms.ite(is_clipped, rest, count), terms.is_index(start, whole));
                let (is_exact, is_wanted) = (terms.equal(length, taken), terms.at_most(Term::ZERO, count));
                // Laws hold on every path, and one that no run takes may join strings past the bound, or until it wraps.
                let longest = terms.int(LONGEST);
                let (is_short, has_wrapped) = (terms.at_most(taken, longest), terms.less(whole, Term::ZERO));
                let (is_usual, is_part) = (terms.all([inside, is_wanted, is_short]), terms.at_most(length, whole));
                let laws = [terms.implies(is_usual, is_exact), terms.or(has_wrapped, is_part)];
                Some(terms.all(laws))
            }
            _ => None,
        }
    }
}
