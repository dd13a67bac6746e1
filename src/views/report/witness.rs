//! Two runs that show a leak, side by side.

use super::html::{Prose, Text, counted, note, put};
use super::listing::inline;
use crate::leak::{self, Lists, Outcome, Run, Witness};
use crate::views::abridge::clipped;
use crate::{Analysis, Error, Step};

const MOST_INPUTS: usize = 40;
const LONGEST_VALUE: usize = 400;
const LONGEST_COMMAND: usize = 4000;

pub struct Section {
    pub markup: String,
    #[cfg_attr(not(feature = "playground"), expect(dead_code))]
    pub witness: Option<Witness>,
}

/// The witness is about the secret that the first error names. Failing that it is about any, and the page says so.
/// `known` is one that a search may miss.
pub fn section(analysis: &Analysis, known: Option<&Witness>) -> Section {
    let (program, options) = (analysis.core(), leak::Options::default());
    let start = analysis.diagnostics().first().and_then(|error| error.path().first()).map(Step::span);
    let secret = program.inputs.iter().position(|input| Some(program.terms.binder(input.binder).span) == start);
    let Some(secret) = secret.filter(|_| program.inputs.len() > 1) else {
        return known.map_or_else(|| found(leak::search(analysis, &options)), runs);
    };
    let about_secret = leak::search(analysis, &options.clone().with_only_secret(secret));
    if let Some(witness) = about_secret.as_ref().ok().and_then(Outcome::witness) {
        return runs(witness);
    }
    let name = clipped(program.name(program.inputs[secret].binder), LONGEST_VALUE);
    let caveat =
        format!("No two runs that differ only in `{name}` were found to show a leak. These differ in other secrets.");
    let with_caveat = |witness: &Witness| {
        let [first, second] = witness.runs();
        let has_others = first.inputs().zip(second.inputs()).enumerate().any(|(at, (a, b))| at != secret && a != b);
        let mut section = runs(witness);
        if has_others {
            section.markup.insert_str(0, &note(&caveat));
        }
        section
    };
    if let Some(witness) = known {
        return with_caveat(witness);
    }
    let about_any = leak::search(analysis, &options);
    about_any.as_ref().ok().and_then(Outcome::witness).map(with_caveat).unwrap_or_else(|| found(about_any))
}

fn found(search: Result<Outcome, Error>) -> Section {
    let markup = match search {
        Ok(outcome) => match outcome.witness() {
            Some(witness) => return runs(witness),
            None => format!("<p class=\"card plain\">{}</p>\n", Prose(&outcome.to_string())),
        },
        Err(error) => note(&format!("The search for a witness stopped: {}.", error.diagnostics()[0].message())),
    };
    Section { markup, witness: None }
}

pub fn runs(witness: &Witness) -> Section {
    let [first, second] = witness.runs();
    let observer = format!("<code>{}</code>", inline(&clipped(witness.observer(), LONGEST_VALUE)));
    let lists = witness.lists();
    let differing = if lists.is_some() { "what it sees of them does" } else { "the results do" };
    let mut out = format!(
        "<p>The leak is real. To an observer at {observer}, the inputs of these two runs look the same, and {differing} \
         not.</p>\n<div class=\"card\">\n<table class=\"runs\">\n\
         <thead><tr><td></td><th scope=\"col\">First run</th><th scope=\"col\">Second run</th></tr></thead>\n<tbody>\n"
    );
    let mut inputs: Vec<_> = first.inputs().zip(second.inputs()).collect();
    if inputs.len() > MOST_INPUTS {
        inputs.sort_by_key(|(a, b)| a == b);
    }
    for ((name, a), (_, b)) in inputs.iter().take(MOST_INPUTS) {
        let heading = format!("input <code>{}</code>", Text(&clipped(name, LONGEST_VALUE)));
        row(&mut out, if a == b { "same" } else { "secret" }, &heading, [a, b]);
    }
    match &lists {
        Some(lists) => events(&mut out, lists, &observer),
        None => results(&mut out, [first, second], &observer),
    }
    out.push_str("</tbody>\n</table>\n");

    let commands = [first, second].map(Run::command);
    if commands.iter().all(|command| command.len() <= LONGEST_COMMAND) {
        put!(out, "<pre class=\"commands\">{}</pre>\n", Text(&commands.join("\n")));
    }
    out.push_str("</div>\n");
    if inputs.len() > MOST_INPUTS {
        let rest = counted(inputs.len() - MOST_INPUTS, "more input");
        out += &note(&format!("This page leaves out {rest}. `flowgrain leak` lists them all."));
    }
    Section { markup: out, witness: Some(witness.clone()) }
}

fn results(out: &mut String, [first, second]: [&Run; 2], observer: &str) {
    if [first, second].iter().any(|run| run.seen() != run.result()) {
        row(out, "same", "result", [first.result(), second.result()]);
    }
    row(out, "seen", &format!("result, seen at {observer}"), [first.seen(), second.seen()]);
}

fn events(out: &mut String, Lists { earlier, shared, parting }: &Lists, observer: &str) {
    if *earlier > 0 {
        let words = counted(*earlier, "earlier event");
        put!(out, "<tr class=\"same\"><td></td><td colspan=\"2\">{words}, the same in both</td></tr>\n");
    }
    for (number, event) in (earlier + 1..).zip(shared) {
        row(out, "same", &format!("event {number}"), [event, event]);
    }
    let when = if shared.is_empty() { "first" } else { "next" };
    row(out, "seen", &format!("seen {when} at {observer}"), [&parting[0], &parting[1]]);
}

fn row(out: &mut String, class: &str, heading: &str, values: [&str; 2]) {
    put!(out, "<tr class=\"{class}\"><th scope=\"row\">{heading}</th>");
    values.iter().for_each(|value| put!(out, "<td><code>{}</code></td>", Text(&clipped(value, LONGEST_VALUE))));
    out.push_str("</tr>\n");
}
