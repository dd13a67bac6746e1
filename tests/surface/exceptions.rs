//! What becomes of `raise` and `try`: where sums appear, what they cost, and how an escape is told.

use flowgrain::load::Texts;
use flowgrain::{Calculus, Checked, Code, Error, Limits, Program, Source};

use crate::scale::{SIZE, assert_too_large, repeated, value};

const HALT: &str = "exception Stop; def halt n = if n == 0 then raise Stop else n ";

fn check(calculus: Calculus, text: &str) -> Result<Checked, Error> {
    Program::parse(text, calculus).unwrap().check()
}

/// The text that each step of the only error marks.
fn way(text: &str) -> Vec<&str> {
    let error = check(Calculus::Fg, text).unwrap_err();
    let [only] = error.diagnostics() else { panic!("{}", error.render()) };
    assert_eq!(only.code(), Code::Uncaught);
    only.path().iter().map(|step| &text[step.span().start() as usize..step.span().end() as usize]).collect()
}

#[test]
fn only_what_may_raise_gives_a_sum() {
    let text =
        format!("{HALT} def twice f x = f (f x) def main = try twice (fun n -> n + 1) (halt 1) with | Stop -> 0 end");
    let explicit = check(Calculus::Fg, &text).unwrap().to_text().unwrap();
    assert_eq!(explicit.matches("inl<").count(), 2, "one for `halt` and one for the `try`:\n{explicit}");
    assert!(explicit.contains("f (f x)"), "{explicit}");
}

#[test]
fn a_try_needs_no_declared_exception() {
    assert_eq!(value("try 1 with | _ -> 2 end"), "1");
    let checked = check(Calculus::Slio, "try ret 1 with | _ -> ret 2 end").unwrap();
    assert_eq!(checked.run().unwrap().to_string(), "1");
}

#[test]
fn tail_calls_stay_tail_calls() {
    let fine = [
        "def go n = if halt n == 1 then raise Stop else go (n - 1) def main = try go 50000 with | Stop -> 0 end",
        "def go (n : int) : int = if n == 0 then raise Stop else go (n - 1) def main = try go 50000 with | Stop -> 0 end",
        "def go n = if n == 0 then 0 else try halt 0 with | Stop -> go (n - 1) end def main = go 50000",
        "def go n = if n == 0 then 0 else go (n - 1) def main = try (if true then go else halt) 50000 with | Stop -> 1 end",
    ];
    let coarse = [
        "def go n = if n == 0 then raise Stop else (ret (); go (n - 1)) def main = try go 50000 with | Stop -> ret 0 end",
        "def go n = if n == 0 then ret 0 else try raise Stop with | Stop -> go (n - 1) end def main = go 50000",
        "def go n = if n == 0 then ret 0 else (ret (); go (n - 1))
         def main = try (if true then go else fun _ -> raise Stop) 50000 with | Stop -> ret 1 end",
    ];
    let fine = fine.map(|text| (Calculus::Fg, format!("{HALT} {text}")));
    for (calculus, text) in fine.into_iter().chain(coarse.map(|text| (Calculus::Cg, format!("exception Stop; {text}"))))
    {
        let program = Program::parse(&text, calculus).unwrap().with_limits(Limits::default().with_memory(1 << 18));
        assert_eq!(program.check().unwrap().run().unwrap().to_string(), "0", "{text}");
    }
}

#[test]
fn the_way_of_an_exception_is_that_of_the_call_that_lets_it_out() {
    let text = "exception Stop; exception Other; def apply f = try f () with | Other -> () end
        def main = (try apply (fun () -> raise Stop) with | Stop -> () end); apply (fun () -> raise (Stop))";
    let expected = ["raise (Stop)", "f ()", "try f () with | Other -> () end", "apply (fun () -> raise (Stop))"];
    assert_eq!(way(text), expected);
}

#[test]
fn the_way_of_an_exception_leaves_out_built_in_functions() {
    assert_eq!(way(&format!("{HALT} def main = List.map halt [1]")), ["raise Stop", "List.map halt [1]"]);
}

#[test]
fn the_exceptions_of_two_files_differ() {
    let library = "export exception Stop; export def halt () = raise Stop export def each f = List.iter f [1]";
    let load = |text: &str| {
        let text = format!("import \"lib.fg\" as Lib; exception Stop; {text}");
        let (source, texts) = (Source::from_bytes("main.fg", text.into()).unwrap(), Texts::new());
        Program::load(&source, Calculus::Fg, &Limits::default(), &texts.with("lib.fg", library.to_owned()))?.check()
    };
    let both = "try Lib.each (fun _ -> Lib.halt ()); 0 with | Stop -> 1 | Lib.Stop -> 2 end";
    assert_eq!(load(both).unwrap().run().unwrap().to_string(), "2");
    assert_eq!(load("try Lib.halt () with | Stop -> 1 end").unwrap_err().diagnostics()[0].code(), Code::Uncaught);
    assert!(check(Calculus::Fg, library).is_ok());
}

#[test]
fn many_calls_that_may_raise() {
    let (calls, sum) = (repeated(SIZE, "halt #", ";\n"), repeated(SIZE, "halt #", " + "));
    assert_eq!(value(&format!("{HALT} def main = try {calls} with | Stop -> 0 end")), "1000");
    assert_eq!(value(&format!("{HALT} def main = try {sum} with | Stop -> 0 end")), "500500");
}

#[test]
fn many_functions_that_each_add_an_exception() {
    let count = SIZE / 10;
    let functions = repeated(count, "exception E# int; def f# n = if n == # then raise (E# n) else f$ n", "\n");
    let arms = repeated(count, "| E# n -> n + #", "\n");
    let text = format!("def f0 n = n {functions} def main = try f{count} 70 with {arms} end");
    assert_eq!(check(Calculus::Fg, &text).unwrap().run().unwrap().to_string(), "140");
}

#[test]
fn copies_for_exponentially_many_sets_meet_their_limit() {
    let step = "exception E#; def f# g = f$ g + f$ (fun x -> if x then raise E# else g x)";
    let text =
        format!("def f0 g = g true + 1 {} def main = try f30 (fun _ -> 0) with | _ -> 1 end", repeated(30, step, "\n"));
    assert_too_large(&text, "the passing of this program's exceptions");
}
