//! Each error or warning, with its flow path drawn on the lines that it passes through.

use super::html::{Prose, counted, note, put};
use super::listing::{Listing, Mark};
use crate::render::has_place;
use crate::views::abridge::clipped;
use crate::{Diagnostic, Span};

pub const MOST_CARDS: usize = 40;
/// A longer path shows this many steps at each end.
const STEPS_AT_EACH_END: usize = 15;
const LONGEST_SENTENCE: usize = 2000;

pub fn section(diagnostics: &[Diagnostic], listing: Option<&Listing<'_>>) -> String {
    let mut out: String = diagnostics.iter().take(MOST_CARDS).map(|diagnostic| card(diagnostic, listing)).collect();
    if diagnostics.len() > MOST_CARDS {
        let rest = counted(diagnostics.len() - MOST_CARDS, &format!("more {}", severity(&diagnostics[MOST_CARDS])));
        out += &note(&format!("This page leaves out {rest}. `flowgrain check` lists them all."));
    }
    out
}

fn severity(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.is_warning() { "warning" } else { "error" }
}

fn card(diagnostic: &Diagnostic, listing: Option<&Listing<'_>>) -> String {
    let listing = listing.filter(|_| has_place(diagnostic));
    let place = |span: Span| listing.map_or_else(String::new, |listing| listing.place(span));
    let sentence = |text: &str| Prose(&clipped(text, LONGEST_SENTENCE)).to_string();
    let severity = severity(diagnostic);
    let mut out = format!(
        "<article class=\"card diagnostic {severity}\">\n<h3><span class=\"code\">{}</span> <span>{}{}</span></h3>\n<div class=\"panes\">\n",
        diagnostic.code(),
        sentence(diagnostic.message()),
        place(diagnostic.span()),
    );

    let path = diagnostic.path();
    let hidden = STEPS_AT_EACH_END..path.len().saturating_sub(STEPS_AT_EACH_END);
    let steps: Vec<_> = (1..).zip(path).filter(|(number, _)| !hidden.contains(&(number - 1))).collect();
    let mut marks: Vec<_> =
        steps.iter().map(|&(number, step)| Mark { span: step.span(), step: Some(number) }).collect();
    if marks.is_empty() {
        marks.push(Mark { span: diagnostic.span(), step: None });
    }
    out.extend(
        listing.map(|listing| listing.around(&marks, &format!("The lines of {severity} {}", diagnostic.code()))),
    );

    if !steps.is_empty() {
        out.push_str("<ol class=\"path\">\n");
        for (number, step) in steps {
            put!(out, "<li value=\"{number}\" data-step=\"{number}\" tabindex=\"0\">");
            put!(out, "<span>{}{}</span></li>\n", sentence(step.message()), place(step.span()));
            if number == hidden.start && !hidden.is_empty() {
                put!(out, "<li class=\"note\">{} left out</li>\n", counted(hidden.len(), "step"));
            }
        }
        out.push_str("</ol>\n");
    }
    out.push_str("</div>\n");
    diagnostic.notes().iter().for_each(|text| put!(out, "<p class=\"note\">{}</p>\n", sentence(text)));
    out + "</article>\n"
}
