//! How errors are drawn. Each file in `programs` has a snapshot, with its source above what the command would print.
//! A new one is a new file; review changes with `cargo insta test --test diagnostics --review`.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

use flowgrain::{Calculus, Error, Limits, Program, Source, Style};

fn error(name: &str, text: &str) -> Error {
    let calculus = Calculus::from_extension(name.rsplit('.').next().unwrap()).unwrap();
    let program = Program::parse_source(&Source::new(name, text), calculus, &Limits::default());
    program.and_then(if name.starts_with("explicit") { Program::check_explicit } else { Program::check }).unwrap_err()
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
        insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!("drawn", format!("{}\n\n-----\n\n{}", text.trim_end(), error(name, &text).render()));
        });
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
