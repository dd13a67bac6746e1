//! Findings as a log in the Static Analysis Results Interchange Format, version 2.1.0. Sections are the specification's.

use std::collections::HashSet;

use flowgrain::{Code, Kind, printable};
use serde::Serialize;
use serde_json::{Value, json};

use super::uris::Uris;
use super::{Finding, Level, Place, Step};
use crate::json;
use crate::outcome::Status;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// The version should come first (§3.13.2), and a [`Value`] sorts its fields.
#[derive(Serialize)]
struct Log {
    version: &'static str,
    #[serde(rename = "$schema")]
    schema: &'static str,
    runs: [Value; 1],
}

struct Writer {
    uris: Uris,
    /// The codes that the log uses, in order of number.
    rules: Vec<Code>,
}

/// The log of a command that ends with `status`.
pub fn sarif(findings: &[Finding], status: Status) -> String {
    let rules = Code::ALL.iter().copied().filter(|&code| findings.iter().any(|finding| finding.code == code)).collect();
    let writer = Writer { uris: Uris::new(), rules };
    // A file that several programs import has its findings once.
    let mut seen = HashSet::new();
    let findings: Vec<&Finding> = findings.iter().filter(|&finding| seen.insert(finding)).collect();
    let results =
        findings.iter().filter(|own| !own.is_obstacle || own.place.as_ref().is_some_and(|place| place.range.is_some()));
    let notifications: Vec<Value> =
        findings.iter().filter(|own| own.is_obstacle).map(|own| writer.notification(own)).collect();
    let has_standard_input = findings.iter().flat_map(|own| own.places()).any(|place| place.path.is_none());
    let run = json!({
        "tool": { "driver": {
            "name": "flowgrain",
            "version": env!("CARGO_PKG_VERSION"),
            "semanticVersion": env!("CARGO_PKG_VERSION"),
            "rules": Value::from_iter(writer.rules.iter().map(|&code| rule(code))),
        } },
        "invocations": [{
            "executionSuccessful": notifications.is_empty(),
            "exitCode": status as u8,
            "toolExecutionNotifications": notifications,
        }],
        "originalUriBaseIds": writer.uris.bases(has_standard_input),
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": Value::from_iter(results.map(|finding| writer.result(finding))),
    });
    json::line(&Log { version: "2.1.0", schema: SCHEMA, runs: [run] })
}

impl Finding {
    fn places(&self) -> impl Iterator<Item = &Place> {
        self.place.iter().chain(self.flows.iter().flatten().chain(&self.related).map(|step| &step.place))
    }

    /// The message, and each note as a paragraph.
    fn paragraphs(&self) -> Value {
        let all: Vec<_> = [&self.message].into_iter().chain(&self.notes).map(|text| printable(text)).collect();
        json!({ "text": plain(&all.join("\n")) })
    }
}

/// A single brace would start a placeholder (§3.11.5).
fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

/// Text that a viewer shows as it is. Square brackets are escaped only if they could be read as a link (§3.11.6), since
/// many viewers would show the backslashes.
fn plain(text: &str) -> String {
    let text = without_placeholders(text);
    if text.contains("](") { text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]") } else { text }
}

fn rule(code: Code) -> Value {
    let page = flowgrain::explain(code);
    let first_paragraph = page.split("\n\n").nth(1).unwrap_or(code.summary()).replace('\n', " ");
    let tags = [code.kind().as_str()].into_iter().chain((code.kind() == Kind::Flow).then_some("security"));
    json!({
        "id": code.as_str(),
        "name": format!("{code:?}"),
        "shortDescription": { "text": plain(code.summary()) },
        "fullDescription": { "text": plain(&first_paragraph) },
        "help": {
            "text": plain(&format!("{first_paragraph}\n`flowgrain explain {code}` has an example.")),
            "markdown": without_placeholders(&page),
        },
        "defaultConfiguration": { "level": Level::of(code).name() },
        "properties": { "tags": Value::from_iter(tags) },
    })
}

impl Writer {
    fn index(&self, code: Code) -> Option<usize> {
        self.rules.iter().position(|&rule| rule == code)
    }

    fn result(&self, finding: &Finding) -> Value {
        let mut result = self.remark(finding);
        result["ruleId"] = finding.code.as_str().into();
        result["ruleIndex"] = self.index(finding.code).into();
        if !finding.flows.is_empty() {
            result["codeFlows"] = finding.flows.iter().map(|steps| self.code_flow(steps)).collect();
        }
        if !finding.related.is_empty() {
            let numbered = |(id, step): (usize, &Step)| {
                let mut location = self.step(step);
                location["id"] = id.into();
                location
            };
            result["relatedLocations"] = finding.related.iter().enumerate().map(numbered).collect();
        }
        result
    }

    fn notification(&self, finding: &Finding) -> Value {
        let mut notification = self.remark(finding);
        notification["associatedRule"] = json!({ "id": finding.code.as_str(), "index": self.index(finding.code) });
        notification
    }

    /// What a result and a notification have in common.
    fn remark(&self, finding: &Finding) -> Value {
        let locations = Value::from_iter(finding.place.iter().map(|place| self.location(place)));
        json!({ "level": finding.level.name(), "message": finding.paragraphs(), "locations": locations })
    }

    fn code_flow(&self, steps: &[Step]) -> Value {
        let locations = Value::from_iter(steps.iter().map(|step| json!({ "location": self.step(step) })));
        json!({ "threadFlows": [{ "locations": locations }] })
    }

    fn step(&self, step: &Step) -> Value {
        let mut location = self.location(&step.place);
        location["message"] = json!({ "text": plain(&printable(&step.message)) });
        location
    }

    fn location(&self, place: &Place) -> Value {
        let mut physical = json!({ "artifactLocation": self.uris.location(place.path.as_deref()) });
        if let Some([start, end]) = place.range {
            physical["region"] = json!({ "startLine": start.line(), "startColumn": start.column(), "endLine": end.line(), "endColumn": end.column() });
        }
        json!({ "physicalLocation": physical })
    }
}
