//! Each page of `explain` shows something that gets its code, and something mended that does not.

use flowgrain::{Calculus, Code};

use crate::sandbox::Sandbox;

/// A page writes an invisible character as `<U+200B>`.
fn with_characters(example: &str) -> String {
    let mut pieces = example.split("<U+");
    let first = pieces.next().unwrap().to_owned();
    pieces.map(|piece| piece.split_once('>').unwrap()).fold(first, |text, (digits, rest)| {
        format!("{text}{}{rest}", char::from_u32(u32::from_str_radix(digits, 16).unwrap()).unwrap())
    })
}

#[cfg(unix)]
#[test]
fn the_examples_do_what_the_pages_say() {
    // Only a bug in flowgrain gets E0499, and its page says so.
    for &code in Code::ALL.iter().filter(|&&code| code != Code::Internal) {
        let mut sandbox = Sandbox::new();
        let mut outcomes = Vec::new();
        let page = flowgrain::explain(code);
        for block in page.split("```").skip(1).step_by(2) {
            let (fence, body) = block.split_once('\n').unwrap();
            let (language, role) = fence.split_once(' ').unwrap_or((fence, "mended"));
            let ran = if language == "sh" {
                sandbox.shell(body)
            } else {
                // A file that is imported has its name on its first line.
                let name = body.lines().next().and_then(|line| line.strip_prefix("// ")).filter(|_| role == "file");
                sandbox = sandbox.with(name.unwrap_or(&format!("a.{language}")), with_characters(body));
                if role == "file" {
                    continue;
                }
                let command = if page.contains("Only `audit`") { "audit" } else { "check" };
                sandbox.run(&format!("{command} a.{language}"))
            };
            let heading =
                |line| ["error[", "warning["].iter().find_map(|start| str::strip_prefix(line, start)?.get(..5));
            let codes: Vec<&str> = ran.err.lines().filter_map(heading).collect();
            let expected = if role == "mended" { vec![] } else { vec![code.as_str()] };
            assert_eq!((codes, ran.code == 0), (expected, role != "fails"), "{code}:\n{body}{}", ran.err);
            outcomes.push(role);
        }
        assert_eq!(outcomes, [if code.is_warning() { "warns" } else { "fails" }, "mended"], "{code}");
    }
}

#[test]
fn codes_are_listed_and_found_however_they_are_spelt() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("explain").ok().lines().count(), Code::ALL.len());
    assert_eq!(sandbox.run("explain 301").ok(), sandbox.run("explain e0301").ok());
    assert!(sandbox.run("explain E0499").ok().contains("a bug in flowgrain"));
    sandbox.run("explain E9999").fails(2, "no such code");
}

#[test]
fn the_terminal_gets_indented_examples_and_no_fences() {
    for topic in ["E0301", "FG-sub"] {
        let page = Sandbox::new().run(&format!("explain {topic}")).ok();
        assert!(page.starts_with(topic) && page.contains("\n    ") && !page.contains("```"), "{page}");
    }
}

#[test]
fn a_rule_is_found_however_it_is_spelt() {
    let sandbox = Sandbox::new();
    for (name, spellings) in
        [("FG⁻-app", ["fgm-app", "FG--app"]), ("SLIO*-toLabeled", ["slio-tolabeled", "SLIO-toLabeled"])]
    {
        for spelling in spellings {
            assert!(sandbox.run(&format!("explain {spelling}")).ok().starts_with(&format!("{name}: ")));
        }
    }
    let everywhere = sandbox.run("explain bind").ok();
    assert!(everywhere.contains("CG-bind: ") && everywhere.contains("SLIO*-bind: "));
    sandbox.run("explain FG-bind").fails(2, "no such code or rule");
}

#[test]
fn every_rule_in_the_manual_has_a_page_in_each_calculus_that_has_it() {
    let manual = include_str!("../../docs/rules.md");
    let tables = manual.split("| rule | term |").skip(1);
    let names = |table: &'static str| {
        let rows = table.lines().skip(2).map_while(|row| row.strip_prefix("| ")?.split(" |").next());
        rows.flat_map(|cell| cell.split(", ")).collect::<Vec<_>>()
    };
    let [common, monadic, declared, _, events, _] = &tables.map(names).collect::<Vec<_>>()[..] else {
        panic!("the tables of rules have moved")
    };
    let common = [common.as_slice(), declared, events].concat();
    assert!(common.len() > 20 && monadic.len() > 8);
    for &calculus in Calculus::ALL {
        for name in common.iter().chain(monadic) {
            let is_monadic = calculus == Calculus::Slio || calculus == Calculus::Cg && *name != "at";
            let page = flowgrain::explain_rule(&format!("{calculus}-{name}"));
            assert_eq!(page.is_some(), common.contains(name) || is_monadic, "{calculus}-{name}");
        }
    }
}
