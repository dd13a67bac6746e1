//! The audit: a picture of the flows, the same as a table, and what is known of each release.

use super::LONGEST_TYPE;
use super::flow_picture;
use super::html::{Prose, Text, counted, note, put};
use super::listing::{Listing, inline};
use crate::Error;
use crate::audit::{Audit, Declaration, Release};
use crate::views::abridge::clipped;

/// The most boxes in a column of the picture, and the most outputs, releases or names in a list.
const MOST_SHOWN: usize = 40;
const LONGEST_NAME: usize = 120;
const LONGEST_SENTENCE: usize = 600;

pub fn section(audit: &Result<Audit, Error>, listing: &Listing<'_>) -> String {
    let audit = match audit {
        Ok(audit) => audit,
        Err(error) => {
            let why = error.diagnostics().first().map_or("", |limit| limit.message());
            return note(&format!("The flows are left out: {why}."));
        }
    };
    let mut out = String::new();
    if !audit.is_accepted() {
        out += &note("The program is rejected, so some of these flows may be leaks.");
    }
    if audit.inputs().len().max(audit.outputs().len()).max(audit.releases().len()) > MOST_SHOWN {
        out += &note(&format!(
            "This page draws no picture of more than {MOST_SHOWN} inputs, outputs or releases, and lists the first \
             {MOST_SHOWN} of each. `flowgrain audit` lists them all."
        ));
    } else {
        out += &flow_picture::figure(audit);
    }
    out += &outputs(audit);
    if !audit.releases().is_empty() {
        out.push_str("<div class=\"card ledger\">\n");
        out.extend(audit.releases().iter().take(MOST_SHOWN).map(|own| release(own, listing)));
        out.push_str("</div>\n");
    }
    out
}

fn outputs(audit: &Audit) -> String {
    let mut out = "<div class=\"card ledger\">\n".to_owned();
    for output in audit.outputs().iter().take(MOST_SHOWN).map(Some).chain([None]) {
        let title = output.map_or_else(|| "the result".to_owned(), |output| heading("output", output));
        let flows: Vec<_> = audit.flows().iter().filter(|flow| flow.to() == output.map(Declaration::name)).collect();
        put!(out, "<div>\n<h3>{title}</h3>\n<dl>\n");
        for flow in flows.iter().take(MOST_SHOWN) {
            let ways = clipped(&flow.ways("`"), LONGEST_SENTENCE);
            put!(out, "<dt>from {}</dt><dd>{}</dd>\n", code(flow.from()), Prose(&ways));
        }
        out.push_str("</dl>\n");
        if flows.is_empty() {
            out += &note("No input reaches it.");
        } else if flows.len() > MOST_SHOWN {
            out += &note(&format!("It is reached by {}.", counted(flows.len() - MOST_SHOWN, "more input")));
        }
        out.push_str("</div>\n");
    }
    out + "</div>\n"
}

fn release(release: &Release, listing: &Listing<'_>) -> String {
    let place = |span| listing.place(span);
    let inputs = |names: &[String]| list(names.iter().map(|name| code(name)), "no input");
    format!(
        "<div>\n<h3>{}{}</h3>\n<dl>\n<dt>called by</dt><dd>{}</dd>\n<dt>can read</dt><dd>{}</dd>\n\
         <dt>decided by</dt><dd>{}</dd>\n</dl>\n</div>\n",
        heading(release.keyword(), release.declaration()),
        place(release.declaration().span()),
        list(release.calls().iter().map(|call| code(call.caller()) + &place(call.span())), "nothing"),
        inputs(release.reads()),
        inputs(release.decided_by()),
    )
}

fn heading(keyword: &str, declared: &Declaration) -> String {
    let (name, ty) = (clipped(declared.name(), LONGEST_NAME), clipped(declared.ty(), LONGEST_TYPE));
    format!("<code><span class=\"key\">{keyword}</span> <strong>{}</strong> : {}</code>", Text(&name), inline(&ty))
}

fn code(name: &str) -> String {
    format!("<code>{}</code>", Text(&clipped(name, LONGEST_NAME)))
}

fn list(items: impl ExactSizeIterator<Item = String>, if_empty: &str) -> String {
    let count = items.len();
    let shown = items.take(MOST_SHOWN).collect::<Vec<_>>().join(", ");
    match count {
        0 => if_empty.to_owned(),
        1..=MOST_SHOWN => shown,
        _ => format!("{shown} and {} more", count - MOST_SHOWN),
    }
}
