//! The frame of a report: its head, its verdict, and the way between its sections.

use super::html::{Text, put};
use crate::{Diagnostic, Kind};

/// Nothing may be fetched. The page's own style and script are inside it.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; \
    base-uri 'none'; form-action 'none'";

/// One module. The playground imports its first three files, so those use nothing of each other.
const SCRIPT: &str =
    concat!(include_str!("listing.js"), include_str!("paths.js"), include_str!("flows.js"), include_str!("page.js"));

#[derive(Clone, Copy)]
pub enum Verdict {
    Accepted,
    Rejected,
    Undecided,
}

impl Verdict {
    pub fn of(errors: &[Diagnostic]) -> Self {
        match errors.first().map(Diagnostic::kind) {
            None => Self::Accepted,
            Some(Kind::Limit | Kind::Io) => Self::Undecided,
            Some(_) => Self::Rejected,
        }
    }

    /// Its class, and its words.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Accepted => ("accepted", "Accepted"),
            Self::Rejected => ("rejected", "Rejected"),
            Self::Undecided => ("undecided", "No verdict"),
        }
    }
}

pub struct Page<'p> {
    pub file: &'p str,
    pub verdict: Verdict,
    /// Markup: a sentence that goes with the verdict.
    pub summary: String,
    /// Each section's title and markup.
    pub sections: Vec<(&'static str, String)>,
    /// Markup for the script to read.
    pub data: String,
}

impl Page<'_> {
    pub fn write(self) -> String {
        let (class, verdict) = self.verdict.names();
        let (file, summary) = (Text(self.file), self.summary);
        let mut out = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{verdict}: {file}</title>\n<link rel=\"icon\" href=\"data:,\">\n<style>\n{}</style>\n</head>\n<body>\n\
             <header>\n<h1>{file}</h1>\n<p><strong class=\"verdict {class}\">{verdict}</strong> {summary}</p>\n</header>\n",
            concat!(include_str!("parts.css"), include_str!("page.css")),
        );
        out.push_str("<nav aria-label=\"Sections\">");
        self.sections.iter().for_each(|(title, _)| put!(out, "<a href=\"#{}\">{title}</a>", title.to_lowercase()));
        out.push_str("</nav>\n<main>\n");
        for (title, body) in &self.sections {
            put!(out, "<section id=\"{}\">\n<h2>{title}</h2>\n{body}</section>\n", title.to_lowercase());
        }
        put!(out, "</main>\n<footer>flowgrain {}</footer>\n{}", env!("CARGO_PKG_VERSION"), self.data);
        put!(
            out,
            "<div id=\"tip\" role=\"status\"></div>\n<script type=\"module\">\n{}</script>\n</body>\n</html>\n",
            SCRIPT
        );
        out
    }
}
