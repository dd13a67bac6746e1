//! How what was found differs from what was expected.

use similar::TextDiff;

/// Finding the least difference takes quadratic time, so it is sought only in this many lines from the first that differs.
const MOST_LINES: usize = 2000;
const CONTEXT: usize = 3;

pub fn unified(expected: &str, found: &str) -> String {
    let [expected, found] = [expected, found].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let end = expected.iter().zip(&found).take_while(|(a, b)| a == b).count() + MOST_LINES;
    let [old, new] = [&expected, &found].map(|lines| lines[..end.min(lines.len())].concat());
    let diff = TextDiff::from_lines(&old, &new);
    let hunks = diff.unified_diff().context_radius(CONTEXT).to_string();
    let rest = if expected.len().max(found.len()) > end {
        format!("... and perhaps more, after line {end}\n")
    } else {
        String::new()
    };
    format!("--- expected\n+++ found\n{hunks}{rest}")
}
