//! How errors are drawn. Each file in `programs` has a snapshot, with its source above what the command would print.
//! A new one is a new file; review changes with `cargo insta test --test diagnostics --review`.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod files;
mod mistakes;
mod relabelling;

use flowgrain::{Calculus, Checked, Error, Limits, Program, Source, Style, views};

fn parse(name: &str, text: &str) -> Result<Program, Error> {
    let calculus = Calculus::from_extension(name.rsplit('.').next().unwrap()).unwrap();
    Program::parse_source(&Source::new(name, text), calculus, &Limits::default())
}

fn check(name: &str, text: &str) -> Result<Checked, Error> {
    parse(name, text).and_then(if name.starts_with("explicit") { Program::check_explicit } else { Program::check })
}

fn error(name: &str, text: &str) -> Error {
    check(name, text).unwrap_err()
}

fn snapshot(name: &str, text: String) {
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, text);
    });
}

/// A secret handed down through `length` cells.
fn chain(length: usize) -> String {
    let links: String = (1..length).map(|n| format!("let r{n} = new 0 in r{n} := !r{};\n", n - 1)).collect();
    format!("input pin : int^H = 7;\noutput : int^L;\nlet r0 = new pin in\n{links}!r{}\n", length - 1)
}

#[test]
fn snapshots() {
    insta::glob!("programs/*", |path| {
        let (name, text) = (path.file_name().unwrap().to_str().unwrap(), std::fs::read_to_string(path).unwrap());
        snapshot("drawn", format!("{}\n\n-----\n\n{}", text.trim_end(), error(name, &text).render()));
    });
}

#[test]
fn a_long_path_loses_its_middle_unless_all_of_it_is_asked_for() {
    let error = error("a.fg", &chain(200));
    let steps = error.diagnostics()[0].path().len();
    let short = error.render();
    assert!(short.lines().count() < 40 && short.contains(&format!("{} more steps", steps - 12)), "{short}");
    assert!(short.contains("input pin") && short.contains("output :") && !short.contains("r100"));
    assert!(error.render_with(&Style::default().with_max_steps(0)).contains("r100"));
}

#[test]
fn a_long_path_keeps_the_branch_in_its_middle() {
    let text = chain(40).replace("r20 := !r19", "r20 := (if !r19 == 3 then 1 else 0)");
    let short = error("a.fg", &text).render();
    assert!(short.contains("this branch depends on `pin`") && !short.contains("r12"), "{short}");
}

#[test]
fn every_secret_is_named_however_many_arrive() {
    let names: Vec<String> = (0..40).map(|n| format!("s{n}")).collect();
    let inputs: String = names.iter().map(|name| format!("input {name} : int^H = 1;\n")).collect();
    let error = error("a.fg", &format!("{inputs}output : int^L;\n{}", names.join(" + ")));
    assert_eq!(error.diagnostics().len(), 1);
    assert!(names.iter().all(|name| error.render().contains(&format!("`{name}`"))), "{}", error.render());
}

#[test]
fn the_kernel_alone_marks_the_same_parts_of_a_tuple() {
    let text = "input a : int^H = 1; input b : int^H = 2; output : int * int * int; (a, 1, b)";
    let [alone, inferred] = ["explicit.fg", "a.fg"].map(|name| error(name, text));
    assert!(inferred.diagnostics().len() == 2 && inferred.diagnostics().contains(&alone.diagnostics()[0]), "{alone:?}");
}

#[test]
fn the_witness_in_a_report_is_about_the_secret_in_the_headline() {
    let report = |body: &str| {
        let text = format!("input a : int^H = 1; input b : int^H = 2; output : int^L; {body}");
        views::report(&parse("a.fg", &text).unwrap().analyze())
    };
    let varies = |page: &str, name: &str| page.contains(&format!("\"secret\"><th scope=\"row\">input <code>{name}<"));
    for (body, headline, other) in
        [("a + (if b > 1 then 1 else 0)", "a", "b"), ("b + (if a > 0 then 1 else 0)", "b", "a")]
    {
        let page = report(body);
        assert!(varies(&page, headline) && !varies(&page, other) && !page.contains("No two runs"), "{body}");
    }
    let page = report("a * 0 + (if b > 1 then 1 else 0)");
    assert!(varies(&page, "b") && page.contains("No two runs that differ only in"));
}

#[test]
fn a_long_line_is_cut_around_the_place() {
    let padding = "x".repeat(1 << 20);
    let drawn = error("a.fg", &format!("/*{padding}*/ 1 + nope /*{padding}*/")).render();
    assert!(drawn.len() < 500 && drawn.contains(&format!("a.fg:1:{}", padding.len() + 10)), "{drawn}");
    let [.., line, carets] = drawn.lines().collect::<Vec<_>>()[..] else { panic!() };
    assert_eq!(line.find("nope"), carets.find("^^^^"), "{drawn}");
}

#[test]
fn a_long_name_is_cut_too() {
    assert!(error("a.fg", &"x".repeat(1 << 20)).render().len() < 1500);
}

#[test]
fn errors_past_the_hundredth_are_counted() {
    let names: Vec<String> = (0..5000).map(|n| format!("x{n}")).collect();
    let error = error("a.fg", &format!("[{}]", names.join(", ")));
    let drawn = error.render();
    assert_eq!(drawn.matches("error[E0101]").count(), 100);
    assert!(drawn.ends_with("... and 4900 more, of 5000 errors in all\n"));
    assert_eq!(error.render_with(&Style::default().with_max_errors(2)).matches("error[").count(), 2);
}

#[test]
fn colour_changes_nothing_else() {
    let error = error("a.fg", &chain(30));
    let coloured = error.render_with(&Style::default().with_color(true));
    let (first, rest) = coloured.split_once('\x1b').unwrap();
    let plain: String = rest.split('\x1b').map(|piece| piece.split_once('m').unwrap().1).collect();
    assert_eq!(first.to_owned() + &plain, error.render());
}
