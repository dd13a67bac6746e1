//! The program in each other calculus, beside its source.

use flowgrain_syntax::print::{self, Vocabulary};

use super::files::File;
use super::html::{note, put};
use super::listing::{Listing, inline};
use super::program_type;
use super::terms::Terms;
use crate::{Calculus, Checked, Source, TranslateOptions};

/// The largest source that is translated, and the largest translation that is shown.
const MOST_SOURCE_BYTES: usize = 32 << 10;
const MOST_SOURCE_NODES: usize = 10_000;
const MOST_BYTES: usize = 128 << 10;

const FORMS: [(&str, &str, bool); 2] = [("simplified", "Simplified", true), ("plain", "As in the paper", false)];

pub fn section(checked: &Checked, files: &[File], terms: &Terms) -> String {
    let nodes = checked.derivation().program().terms.nodes().len();
    if files.iter().map(|file| file.source.text().len()).sum::<usize>() > MOST_SOURCE_BYTES || nodes > MOST_SOURCE_NODES
    {
        return note("The translations are too large for this page. `flowgrain translate` prints them.");
    }
    let targets: Vec<_> = Calculus::ALL.iter().copied().filter(|&to| to != checked.calculus()).collect();
    // FG's translation to CG is the shortest, and the others' to FG.
    let first = if checked.calculus().is_monadic() { Calculus::Fg } else { Calculus::Cg };

    let mut out =
        note("Point at a term on either side, or walk the source with the arrow keys, to see what it became.");
    out.push_str("<div class=\"tools\">\n");
    choice(&mut out, "target", targets.iter().map(|&to| (to.extension(), to.to_string(), to == first)));
    choice(&mut out, "form", FORMS.into_iter().map(|(name, label, simplify)| (name, label.to_owned(), simplify)));
    put!(out, "</div>\n<div class=\"card panes compare\">\n<div>\n{}", heading(checked));
    out += &Listing::new(files, terms.in_source(false)).up_to(u32::MAX, "", "The source of the translation");
    out.push_str("</div>\n");
    for &to in &targets {
        for (form, _, simplify) in FORMS {
            let hidden = if to == first && simplify { "" } else { " hidden" };
            put!(out, "<div data-translation=\"{} {form}\"{hidden}>\n", to.extension());
            out +=
                &translation(checked, to, simplify, terms, MOST_BYTES).map_or_else(|why| note(&why), |(pane, _)| pane);
            out.push_str("</div>\n");
        }
    }
    out + "</div>\n"
}

/// Radio buttons, each a value, a label and whether it is chosen.
fn choice(out: &mut String, name: &str, options: impl Iterator<Item = (&'static str, String, bool)>) {
    put!(out, "<div class=\"choice\" role=\"radiogroup\" aria-label=\"Translation {name}\">");
    for (value, label, chosen) in options {
        let checked = if chosen { " checked" } else { "" };
        put!(out, "<label><input type=\"radio\" name=\"{name}\" value=\"{value}\"{checked}>{label}</label>");
    }
    out.push_str("</div>\n");
}

fn heading(checked: &Checked) -> String {
    let vocabulary = Vocabulary::new(checked.derivation().program(), checked.source().map(Source::text));
    let ty = program_type(checked.derivation(), &vocabulary);
    format!("<h3>{} <code>{}</code></h3>\n", checked.calculus(), inline(&ty))
}

/// A translation's pane and its text, or why there is none.
pub fn translation(
    checked: &Checked,
    to: Calculus,
    simplify: bool,
    terms: &Terms,
    most_bytes: usize,
) -> Result<(String, Source), String> {
    let translated = checked.translate_with(to, &TranslateOptions::default().with_simplify(simplify));
    let translated =
        translated.map_err(|error| format!("There is no translation: {}.", error.diagnostics()[0].message()))?;
    let program = translated.derivation().program();
    let limits = checked.limits().clone().with_bytes(most_bytes);
    let (text, spans) = print::readable_with_spans(program, checked.source().map(Source::text), &limits)
        .map_err(|_| "This translation is too large for this page. `flowgrain translate` prints it.".to_owned())?;
    let text = Source::new("", text);
    let files = File::alone(text.clone());
    let listing = Listing::new(&files, terms.in_translation(program, &spans));
    Ok((heading(&translated) + &listing.up_to(u32::MAX, "", &format!("The translation to {to}")), text))
}
