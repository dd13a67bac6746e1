//! The kernel's errors, in words.

use std::cell::LazyCell;

use flowgrain_diagnostic::{Code, Diagnostic, ToDiagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Constraint, Type, TypeNode};
use flowgrain_kernel::{Annotation, Cause, Error, Guard, Malformed, Mismatch, Rule, Span, Wanted};
use flowgrain_syntax::print::{Vocabulary, direction_note};
use flowgrain_syntax::source::Source;

/// `earlier`, the errors of whatever made `program`, and the kernel's own, in the order that they are reported in.
pub fn all(
    program: &Program,
    source: Option<&Source>,
    mut earlier: Vec<Diagnostic>,
    errors: &[Error],
) -> Vec<Diagnostic> {
    // An error node only repeats the error that left it there.
    let is_explained = !earlier.is_empty();
    let new = errors.iter().filter(|error| !(is_explained && error.cause == Cause::Missing));
    let words = LazyCell::new(|| Vocabulary::new(program, source.map(Source::text)));
    earlier.extend(new.map(|error| Wording { program, words: &words, span: error.span }.cause(error.cause)));
    flowgrain_diagnostic::sort(&mut earlier);
    earlier
}

struct Wording<'p> {
    program: &'p Program,
    words: &'p Vocabulary,
    span: Span,
}

impl Wording<'_> {
    fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, self.span, message)
    }

    fn ty(&self, ty: Type) -> String {
        self.words.ty(&self.program.store, ty, self.span)
    }

    fn sides(&self, constraint: Constraint) -> [String; 2] {
        [constraint.lower, constraint.upper].map(|label| self.words.label(&self.program.store, label, self.span))
    }

    fn cause(&self, cause: Cause) -> Diagnostic {
        let Program { calculus, store, .. } = self.program;
        match cause {
            Cause::WrongRules => self.error(Code::WrongCalculus, format!("this kernel does not check {calculus}")),
            Cause::ForeignTerm => self.error(Code::WrongCalculus, format!("this form is not part of {calculus}")),
            Cause::ForeignType => self.error(Code::IllFormed, format!("this type is not one of {calculus}")),
            Cause::Missing => self.error(Code::IllFormed, "this part of the program is missing"),
            Cause::Malformed(how) => self.error(Code::IllFormed, self.malformed(how)),
            Cause::UnboundVariable(binder) => {
                self.error(Code::UnknownName, format!("`{}` is not in scope here", self.program.name(binder)))
            }
            Cause::UnboundLabel(name) => {
                self.error(Code::UnknownLabel, format!("the label variable `'{}` is not in scope", store.text(name)))
            }
            Cause::NotExplicit(what) => self
                .error(Code::NotExplicit, format!("{} is left to inference", annotation(what)))
                .with_note("the kernel alone checks only explicit programs; `flowgrain elaborate` prints one"),
            Cause::SurfaceForm => self
                .error(Code::NotExplicit, "this form must be translated into simpler ones before it is checked")
                .with_note("the kernel alone checks only explicit programs; `flowgrain elaborate` prints one"),
            Cause::MissingArm(constructor) => {
                let name = store.data().variant(constructor).map_or("_", |variant| store.text(variant.name));
                self.error(Code::MissingArm, format!("this `match` has no arm for `{name}`"))
            }
            Cause::FallingMonad(constraint) => {
                let [start, end] = self.sides(constraint);
                let message =
                    format!("`SLIO` may not start at {start} and end at {end}: the current label never falls");
                self.error(Code::IllFormed, message)
            }
            Cause::InputIsNotData => self.error(
                Code::BadInput,
                "an input must be data: base types, pairs, sums, lists, labels, and declared types of those",
            ),
            Cause::EventIsNotData => self
                .error(Code::Mismatch, "this type is not data, so no output or release may take it or give it")
                .with_note("data is base types, pairs, sums, lists, labels, and declared types of those")
                .with_note("a function, a cell, an array and a map are not data; `to_list` makes data of the last two"),
            Cause::EventIsNotLabeled => self
                .error(Code::Mismatch, format!("in {calculus}, an output or a release's result has a `Labeled` type"))
                .with_note("its label says who sees each call"),
            Cause::NoIntegrity => self
                .error(Code::NoIntegrity, "`endorse` needs a factor of the lattice that is marked `integrity`")
                .with_note("write, say, `lattice { Public < Secret } * integrity { Trusted < Tainted };`"),
            Cause::DefaultDoesNotFit(ty) => {
                self.error(Code::BadInput, format!("the default does not fit the type `{}`", self.ty(ty)))
            }
            Cause::Expected { wanted, found } => self.expected(wanted, found),
            Cause::Unfit { rule, found, expected, demand, mismatch } => {
                self.unfit((value_code(rule), rule), [found, expected], demand, mismatch)
            }
            Cause::OutputUnfit { found, expected, demand, mismatch } => {
                self.unfit((Code::OutputFlow, Rule::Sub), [found, expected], demand, mismatch)
            }
            Cause::ForbiddenEffect { rule, guard, constraint } => {
                let [lower, upper] = self.sides(constraint);
                let (code, guard) = match rule {
                    Rule::Send => (Code::ChannelFlow, Guard::Send),
                    Rule::Invoke => (Code::ReleaseDecided, Guard::Invoke),
                    _ => (Code::EffectFlow, guard),
                };
                self.failed_premise((code, rule), constraint, forbidden(guard, &lower, &upper))
            }
            Cause::UnmetConstraint { rule, constraint } => {
                let [lower, upper] = self.sides(constraint);
                let message = format!("the constraint {lower} <= {upper} does not hold");
                self.failed_premise((Code::UnmetConstraint, rule), constraint, message)
            }
            Cause::Exhausted(exhausted) => exhausted.at(self.span),
        }
    }

    fn malformed(&self, how: Malformed) -> String {
        match how {
            Malformed::TermUsedTwice => "this term is used in two places".into(),
            Malformed::VariableBoundTwice => "this variable is bound in two places".into(),
            Malformed::LabelAlreadyInScope => "this label variable is already in scope".into(),
            Malformed::Arity => "this has the wrong number of operands, or is not declared".into(),
            Malformed::Release => {
                "a release is defined once, at the top level, and called with all its arguments".into()
            }
            Malformed::Arms => "these arms repeat a constructor, follow `_`, or take a record apart".into(),
            Malformed::RecursiveValue => "`let rec` must bind a `fun`".into(),
            Malformed::LatentInMonadicCalculus => format!("a function of {} has no latent pc", self.program.calculus),
        }
    }

    fn expected(&self, wanted: Wanted, found: Type) -> Diagnostic {
        let store = &self.program.store;
        let wanted = match wanted {
            Wanted::Base(base) => &format!("`{}`", self.ty(base)),
            Wanted::Comparable => "an int, a bool, a string or `()`",
            Wanted::Pair => "a pair",
            Wanted::Sum => "a sum",
            Wanted::List => "a list",
            Wanted::Reference => "a reference",
            Wanted::Array => "an array",
            Wanted::Data(data) => {
                let name = store.data().types().get(data.index()).map_or("_", |declared| store.text(declared.name));
                &format!("a value of the type `{name}`")
            }
            Wanted::Variant => "a value of a variant type",
            Wanted::RecordWith(field) => &format!("a record with the field `{}`", store.text(field)),
            Wanted::Function => "a function",
            Wanted::Forall => "a function of a label",
            Wanted::Constrained => "a value under constraints",
            Wanted::Labeled => "a `Labeled` value",
            Wanted::Computation => "a computation",
        };
        let error = self.error(Code::Mismatch, format!("expected {wanted}, but this has type `{}`", self.ty(found)));
        let shape = store.ty(store.shape_of(self.program.calculus, found));
        let cures = [
            (matches!(shape, TypeNode::Forall { .. }), "`@l` gives it its label"),
            (matches!(shape, TypeNode::Constrained { .. }), "`@*` discharges its constraints"),
            (matches!(shape, TypeNode::Labeled(..)), "`bind x = unlabel … in …` opens a labelled value"),
        ];
        cures.into_iter().filter(|&(applies, _)| applies).fold(error, |error, (_, cure)| error.with_note(cure))
    }

    /// `code` is the code if only labels do not fit.
    fn unfit(&self, (code, rule): (Code, Rule), types: [Type; 2], demand: Span, mismatch: Mismatch) -> Diagnostic {
        let [found, expected] = types.map(|ty| self.ty(ty));
        match mismatch {
            Mismatch::Exhausted(exhausted) => exhausted.at(self.span),
            Mismatch::Shape => {
                self.error(Code::Mismatch, format!("expected `{expected}`, but this has type `{found}`"))
            }
            Mismatch::NoBound => self
                .error(Code::NoCommonType, format!("`{expected}` and `{found}` have no least common type"))
                .with_note("write the type that both should have: `(e : t)`"),
            Mismatch::Flow(constraint) => {
                let [lower, upper] = self.sides(constraint);
                let sink = match code {
                    Code::OutputFlow => "the output",
                    Code::ChannelFlow => "an output",
                    Code::ReleaseExceeded => "the result of a release",
                    _ => "a place",
                };
                self.flow((code, rule), constraint, format!("{lower} data reaches {sink} that allows only {upper}"))
                    .with_step(self.span, format!("this has type `{found}`"))
                    .with_step(demand, format!("`{expected}` is needed here"))
            }
        }
    }

    fn failed_premise(&self, about: (Code, Rule), constraint: Constraint, message: String) -> Diagnostic {
        let [lower, upper] = self.sides(constraint);
        self.flow(about, constraint, message)
            .with_step(self.span, format!("{lower} reaches this"))
            .with_step(self.span, format!("it allows only {upper}"))
    }

    fn flow(&self, (code, rule): (Code, Rule), constraint: Constraint, message: String) -> Diagnostic {
        let [lower, upper] = self.sides(constraint);
        let premise = format!("the rule {} needs {lower} <= {upper}", rule.name(self.program.calculus));
        let direction = direction_note(&self.program.store, constraint.lower, constraint.upper);
        direction.into_iter().fold(self.error(code, message).with_note(premise), Diagnostic::with_note)
    }
}

/// The code for a value whose labels do not fit what `rule` needs.
fn value_code(rule: Rule) -> Code {
    match rule {
        Rule::Send => Code::ChannelFlow,
        Rule::Release => Code::ReleaseExceeded,
        _ => Code::ValueFlow,
    }
}

fn annotation(what: Annotation) -> &'static str {
    match what {
        Annotation::Type => "part of this type",
        Annotation::Label => "this label",
        Annotation::Constraints => "a label in these constraints",
        Annotation::Parameter => "the type of this parameter",
        Annotation::Latent => "the latent pc of this function",
        Annotation::Recursion => "the type of this `let rec` or loop",
        Annotation::Summand => "the other side of this sum",
        Annotation::Element => "the element type of this empty list",
        Annotation::Cell => "the type of this cell",
        Annotation::Constructor => "the type that this builds",
    }
}

fn forbidden(guard: Guard, lower: &str, upper: &str) -> String {
    match guard {
        Guard::Call => format!("this call depends on {lower} data, but the function may write at {upper}"),
        Guard::Send => format!("whether this output happens depends on {lower} data, but it is {upper}"),
        Guard::Invoke => format!("whether this release happens depends on {lower} data, but it is {upper}"),
        Guard::Allocation => format!("this allocation depends on {lower} data, but the cell is {upper}"),
        Guard::Write => format!("this write depends on {lower} data, but the cell is {upper}"),
        Guard::ReadThenWrite => format!("this reads {lower} data, and then writes at {upper}"),
        Guard::Start => format!("the current label is {lower}, but the computation must start at or below {upper}"),
        Guard::WriteAtCurrentLabel => format!("the current label is {lower}, but the cell is {upper}"),
    }
}
