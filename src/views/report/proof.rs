//! What `prove` says of the guarantee and of each check.

use super::html::{Prose, Text, counted, note, put};
use super::listing::{Listing, inline};
use crate::prove::{Check, Flow, Outcome, Stuck, Verdict};
use crate::views::abridge::clipped;
use crate::{Error, Span};

const MOST_ROWS: usize = 40;
const LONGEST_TEXT: usize = 2000;

/// `None` if the program is accepted and has no checks.
pub fn section(outcome: &Result<Outcome, Error>, listing: &Listing<'_>) -> Option<String> {
    let outcome = match outcome {
        Ok(outcome) => outcome,
        Err(error) => return Some(note(&format!("The proof stopped: {}.", error.diagnostics()[0].message()))),
    };
    let flow = match outcome.flow() {
        Flow::Typed if outcome.checks().is_empty() => return None,
        Flow::Typed => "The types show that no secret escapes.".to_owned(),
        Flow::Proved => format!(
            "No two runs show a leak to any observer. That clears {}, and <code>flowgrain run --prove</code> runs \
             the program.",
            counted(outcome.cleared().len(), "flow error")
        ),
        Flow::Leak(_) => "Two runs show a secret: see the <a href=\"#witness\">witness</a>.".to_owned(),
        Flow::Unknown(stuck) => format!("Neither a proof nor a leak was found. {}", why(stuck, listing)),
    };
    let mut out = format!("<p class=\"card plain\"><strong>Flow: {}.</strong> {flow}</p>\n", outcome.flow().name());

    let mut checks: Vec<_> = outcome.checks().iter().collect();
    checks.sort_by_key(|check| *check.verdict() == Verdict::Proved);
    out += &table(["Check", "Can it stop a run?"], checks.into_iter().map(|check| row(check, listing)));
    let invariants = outcome.invariants().iter().map(|invariant| {
        let text = inline(&clipped(invariant.text(), LONGEST_TEXT));
        ("same", place(invariant.span(), listing), format!("{}: <code>{text}</code>", invariant.claim().phrase()))
    });
    Some(out + &table(["Invariant", "What the proof rests on"], invariants))
}

/// A class, and the markup of a heading and of a cell.
type Row = (&'static str, String, String);

fn row(check: &Check, listing: &Listing<'_>) -> Row {
    let (class, words) = match check.verdict() {
        Verdict::Proved => ("same", "Never.".to_owned()),
        Verdict::Unknown(stuck) => ("same", why(stuck, listing)),
        Verdict::Fails(failure) => {
            let inputs: Vec<_> = failure.inputs().map(|(name, literal)| format!("{name} = {literal}")).collect();
            let call = failure.export().map(|export| format!("In a call of <code>{}</code> with", Text(export)));
            let when = match inputs.is_empty() {
                true => "In every run".to_owned(),
                false => {
                    let inputs = clipped(&inputs.join(", "), LONGEST_TEXT);
                    format!("{} <code>{}</code>", call.as_deref().unwrap_or("With"), Text(&inputs))
                }
            };
            ("seen", format!("{when}, {}.", Prose(&clipped(failure.stop().message(), LONGEST_TEXT))))
        }
    };
    let heading = format!("{} {}", check.kind().name(), place(check.span(), listing));
    (class, heading, format!("<strong>{}</strong>: {words}", check.verdict().name()))
}

fn table([left, right]: [&str; 2], rows: impl ExactSizeIterator<Item = Row>) -> String {
    let count = rows.len();
    if count == 0 {
        return String::new();
    }
    let mut out = format!(
        "<div class=\"card\">\n<table class=\"runs proof\">\n\
         <thead><tr><th scope=\"col\">{left}</th><th scope=\"col\">{right}</th></tr></thead>\n<tbody>\n"
    );
    for (class, heading, cell) in rows.take(MOST_ROWS) {
        put!(out, "<tr class=\"{class}\"><th scope=\"row\">{heading}</th><td>{cell}</td></tr>\n");
    }
    out.push_str("</tbody>\n</table>\n</div>\n");
    if count > MOST_ROWS {
        let rest = counted(count - MOST_ROWS, &format!("more {}", left.to_lowercase()));
        out += &note(&format!("This page leaves out {rest}. `flowgrain prove --json` lists them all."));
    }
    out
}

fn why(stuck: &Stuck, listing: &Listing<'_>) -> String {
    let (reason, help) = (Prose(stuck.reason()), Prose(stuck.help()));
    format!("The proof stuck {}: {reason}. What may help: {help}.", place(stuck.span(), listing))
}

fn place(span: Span, listing: &Listing<'_>) -> String {
    listing.position(span).map_or_else(|| "in a built-in".to_owned(), |position| format!("at {position}"))
}
