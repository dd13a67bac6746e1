//! A front end for a small imperative language. It lowers a program to FG without going through text, and reports a
//! leak at the program's own lines.
//!
//!     cargo run --example imperative [FILE]
//!
//! ```text
//! statement := ('secret' | 'public') name '=' integer ';'      an input, with its default
//!            | 'var' name '=' expr ';'  |  name '=' expr ';'
//!            | 'print' expr ';'                                 everyone sees what is printed
//!            | 'if' expr block ('else' block)?  |  'while' expr block
//! ```

mod lower;

use std::process::ExitCode;

use flowgrain::{Checked, Error, Source};

/// The count of tries tells whether the guess was right, though the pin itself is never printed.
const LOGIN: &str = "\
secret pin = 1234;
public guess = 1111;
var tries = 0;
if guess != pin {
    tries = tries + 1;
}
print tries;
";

fn check(name: &str, text: &str) -> Result<Checked, Error> {
    lower::program(&Source::new(name, text))?.check()
}

fn main() -> std::io::Result<ExitCode> {
    let (name, text) = match std::env::args().nth(1) {
        Some(path) => (path.clone(), std::fs::read_to_string(path)?),
        None => ("login.imp".to_owned(), LOGIN.to_owned()),
    };
    match check(&name, &text).and_then(|checked| checked.run()) {
        Ok(printed) => println!("no leak; it prints, last first: {printed}"),
        Err(error) => {
            eprint!("{}", error.render());
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}

#[cfg(test)]
mod tests {
    use flowgrain::{Code, Kind, Span, Step};

    use super::*;

    #[test]
    fn a_leak_is_reported_at_the_lines_of_the_imperative_program() {
        let error = check("login.imp", LOGIN).unwrap_err();
        assert_eq!(error.kind(), Kind::Flow);
        let source = error.source_text().unwrap();
        // The console is declared on no line.
        let spans = error.diagnostics()[0].path().iter().map(Step::span).filter(|&span| span != Span::default());
        let mut lines: Vec<u32> = spans.map(|span| source.position(span.start()).line()).collect();
        lines.dedup();
        assert_eq!(lines, [1, 4, 5, 7], "{}", error.render());
        assert!(error.render().contains("5 |     tries = tries + 1;"));
    }

    #[test]
    fn a_program_that_keeps_its_secret_runs() {
        let text = "secret pin = 7; var n = 3; var sum = 0; while 0 < n { print n * 2; sum = sum + pin; n = n - 1; }";
        assert_eq!(check("count.imp", text).unwrap().run().unwrap().to_string(), "[2, 4, 6]");
    }

    #[test]
    fn mistakes_are_errors() {
        assert_eq!(check("a.imp", "print x;").unwrap_err().diagnostics()[0].code(), Code::UnknownName);
        assert_eq!(check("a.imp", "print (1;").unwrap_err().kind(), Kind::Syntax);
    }
}
