//! The sections of a report one at a time, for the playground. Nothing here is stable.
//!
//! A field named `markup` is HTML. Every other string is plain text, and offsets are those of the program's spans.

#![allow(missing_docs)]

use flowgrain_runtime::default_inputs;
use serde::Serialize;

use super::diagnostics::MOST_CARDS;
use super::files::{self, File};
use super::html::{Prose, note, put};
use super::listing::{Listing, class_of, inline};
use super::page::Verdict;
use super::terms::{Owners, Terms};
use super::{LONGEST_TYPE, are_flows, derivation, diagnostics, flows, policy, proof, translations, witness};
use crate::leak::Witness;
use crate::prove::{self, Flow, Outcome};
use crate::render::has_place;
use crate::views::words::words;
use crate::{Analysis, Calculus, Code, Diagnostic, Kind, Span, audit};

/// In bytes. It is more than a report shows, since that holds six translations at once.
const LONGEST_TRANSLATION: usize = 512 << 10;

pub struct Panels {
    analysis: Analysis,
    files: Vec<File>,
}

#[derive(Serialize)]
pub struct Report {
    verdict: &'static str,
    /// Markup.
    summary: String,
    markup: String,
    /// The name of each file, and the offset of its first byte.
    files: Vec<(String, u32)>,
    /// One for each card of `markup`, in order.
    problems: Vec<Problem>,
    /// `None` if the program cannot run.
    setup: Option<Setup>,
}

#[derive(Serialize)]
struct Problem {
    code: &'static str,
    warning: bool,
    message: String,
    span: Option<[u32; 2]>,
    path: Vec<[u32; 2]>,
    /// Markup.
    explanation: String,
}

#[derive(Serialize)]
struct Setup {
    inputs: Vec<Input>,
    observers: Vec<String>,
}

#[derive(Serialize)]
struct Input {
    name: String,
    /// Markup.
    r#type: String,
    default: String,
}

#[derive(Serialize, Default)]
pub struct Translation {
    markup: String,
    text: Option<String>,
    /// See [`Terms::extents`].
    terms: Vec<(Option<[u32; 2]>, usize)>,
}

#[derive(Serialize)]
pub struct Leak {
    markup: String,
    observer: Option<String>,
    /// The inputs of each run of the witness.
    runs: Vec<Vec<(String, String)>>,
}

impl Panels {
    pub fn new(analysis: Analysis) -> Self {
        let files = files::of(analysis.source());
        Self { analysis, files }
    }

    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    pub fn report(&self) -> Report {
        let (errors, warnings) = (self.analysis.diagnostics(), self.analysis.warnings());
        let summary = super::summary(&self.analysis, warnings);
        let (class, verdict) = Verdict::of(errors).names();
        let shown = errors.iter().take(MOST_CARDS).chain(warnings.iter().take(MOST_CARDS));
        Report {
            verdict: class,
            summary: format!("<strong class=\"verdict {class}\">{verdict}</strong> {summary}"),
            markup: self.cards(errors) + &self.cards(warnings),
            files: self.files.iter().map(|file| (file.source.name().to_owned(), file.base)).collect(),
            problems: shown.map(Problem::of).collect(),
            setup: self.typed().and_then(Setup::of),
        }
    }

    /// Markup: errors or warnings, drawn on the program.
    pub fn cards(&self, all: &[Diagnostic]) -> String {
        if all.is_empty() {
            return String::new();
        }
        let mut out = diagnostics::section(all, self.listing().as_ref());
        if all.iter().any(|one| one.kind() == Kind::Limit && !one.is_warning()) {
            out +=
                &note("This page has fixed limits. The `flowgrain` command has higher ones, and flags to raise them.");
        }
        out
    }

    /// `None` unless the program is accepted.
    pub fn translation(&self, to: Calculus, simplify: bool) -> Option<Translation> {
        let checked = self.analysis.verdict().ok()?;
        let terms = Terms::new(checked.derivation(), &self.files, u32::MAX);
        Some(match translations::translation(checked, to, simplify, &terms, LONGEST_TRANSLATION) {
            Ok((pane, text)) => Translation {
                markup: format!("<div class=\"card compare\">\n{pane}</div>\n"),
                text: Some(text.text().to_owned()),
                terms: terms.extents().map(|(span, last)| (span.map(ends), last)).collect(),
            },
            Err(why) => Translation { markup: note(&why), ..Translation::default() },
        })
    }

    /// `None` unless the program is rejected for flows alone. The prover is asked only if the search finds nothing.
    pub fn leak(&self) -> Option<Leak> {
        let analysis = self.typed().filter(|analysis| are_flows(analysis.diagnostics()))?;
        let mut section = witness::section(analysis, None);
        if section.witness.is_none() {
            match prove::prove(analysis, &prove::Options::default()).as_ref().map(Outcome::flow) {
                Ok(Flow::Leak(witness)) => section = witness::runs(witness),
                Ok(Flow::Proved) => section.markup = NO_LEAK.to_owned(),
                _ => {}
            }
        }
        let runs = section.witness.iter().flat_map(Witness::runs);
        Some(Leak {
            runs: runs.map(|run| run.inputs().map(|(name, value)| (name.into(), value.into())).collect()).collect(),
            observer: section.witness.as_ref().map(|witness| witness.observer().to_owned()),
            markup: section.markup,
        })
    }

    /// Markup, or `None` if the program has an error that is not a flow.
    pub fn proof(&self) -> Option<String> {
        let outcome = prove::prove(self.typed()?, &prove::Options::default());
        Some(proof::section(&outcome, &self.listing()?).unwrap_or_else(|| NOTHING_TO_PROVE.to_owned()))
    }

    /// Markup, or `None` if the program has an error that is not a flow.
    pub fn audit(&self) -> Option<String> {
        let analysis = self.typed()?;
        let audit = audit::of(analysis);
        let warnings = audit.iter().flat_map(audit::Audit::warnings);
        let own: Vec<_> = warnings.filter(|warning| !analysis.warnings().contains(warning)).cloned().collect();
        let flows = flows::section(&audit, &self.listing()?);
        Some(format!("{flows}{}<h2>Lattice</h2>\n{}", self.cards(&own), policy::section(analysis)))
    }

    /// Markup, or `None` unless the program is accepted.
    pub fn derivation(&self) -> Option<String> {
        Some(derivation::section(self.analysis.verdict().ok()?.derivation()))
    }

    fn typed(&self) -> Option<&Analysis> {
        Some(&self.analysis).filter(|analysis| analysis.typing().is_some())
    }

    fn listing(&self) -> Option<Listing<'_>> {
        (!self.files.is_empty()).then(|| Listing::new(&self.files, Owners::default()))
    }
}

const NO_LEAK: &str = "<p class=\"card plain\">There is no leak. The types reject this program, but a \
    <a href=\"#proof\">proof</a> shows that it keeps its secrets.</p>\n";
const NOTHING_TO_PROVE: &str = "<p class=\"card plain\"><strong>Flow: typed.</strong> The types show that no secret \
    escapes, and the program has no <code>assert</code>, contract or index to prove.</p>\n";

impl Problem {
    fn of(diagnostic: &Diagnostic) -> Self {
        Self {
            code: diagnostic.code().as_str(),
            warning: diagnostic.is_warning(),
            message: crate::printable(diagnostic.message()).to_string(),
            span: has_place(diagnostic).then(|| ends(diagnostic.span())),
            path: diagnostic.path().iter().map(|step| ends(step.span())).collect(),
            explanation: explanation(diagnostic.code()),
        }
    }
}

impl Setup {
    fn of(analysis: &Analysis) -> Option<Self> {
        let defaults = default_inputs(analysis.core()).ok()?;
        let inputs = analysis.inputs().zip(defaults).map(|(input, default)| Input {
            name: input.name().to_owned(),
            r#type: inline(&analysis.readable_type(&input.ty(), input.span(), LONGEST_TYPE)),
            default: default.literal().to_string(),
        });
        Some(Self { inputs: inputs.collect(), observers: policy::labels(analysis) })
    }
}

/// The page of [`crate::explain`], less its title.
fn explanation(code: Code) -> String {
    let (page, mut out) = (crate::explain(code), String::new());
    for (position, part) in page.split("```").enumerate() {
        let (_, body) = part.split_once('\n').unwrap_or_default();
        if position % 2 == 1 {
            put!(out, "<pre>{}</pre>\n", inline(body));
        } else {
            let paragraphs = body.split("\n\n").map(str::trim).filter(|paragraph| !paragraph.is_empty());
            paragraphs.for_each(|paragraph| put!(out, "<p>{}</p>\n", Prose(paragraph)));
        }
    }
    out
}

/// The start, the end and the class of each token of `text` that has a colour.
pub fn colours(text: &str) -> Vec<(u32, u32, &'static str)> {
    let tokens = words(text).into_iter();
    tokens.filter_map(|token| Some((token.span.start(), token.span.end(), class_of(token.class)?))).collect()
}

/// Markup: a type, highlighted.
pub fn highlighted(code: &str) -> String {
    inline(code)
}

fn ends(span: Span) -> [u32; 2] {
    [span.start(), span.end()]
}
