//! What a broken contract says, and the inputs that have refinements.

use flowgrain::{Calculus, Checked, Code, Diagnostic, Inputs, Kind, Program, RunOptions, VerifyOptions, leak};

fn checked(text: &str) -> Checked {
    Program::parse(text, Calculus::Fg).and_then(Program::check).unwrap_or_else(|error| panic!("{}", error.render()))
}

fn stop(text: &str) -> Diagnostic {
    checked(text).run().unwrap_err().diagnostics()[0].clone()
}

#[test]
fn a_stop_shows_the_contract_and_the_values_that_broke_it() {
    let text = "def fuel = new 3  def a = Array.make 2 0
        def drive miles requires !fuel >= miles + Array.length a = ()
        def main = drive 4";
    let stop = stop(text);
    let steps: Vec<&str> =
        stop.path().iter().map(|step| &text[step.span().start() as usize..step.span().end() as usize]).collect();
    assert_eq!(steps, ["requires !fuel >= miles + Array.length a", "drive 4"]);
    assert_eq!(stop.notes(), ["`!fuel` is 3", "`miles` is 4", "`a` is an array of length 2"]);
}

#[test]
fn a_large_value_is_left_out() {
    let stop = stop("(List.range 0 100000 : { xs : list int | xs == [] })");
    assert_eq!(stop.notes(), ["`xs` is too large to show"]);
}

#[test]
fn a_broken_trace_shows_its_events_and_what_could_have_come_next() {
    let outputs = "output a : int; output b : int; output c : int; trace : (a+ b)* c?;";
    let notes = |body: &str| stop(&format!("{outputs} {body}")).notes().to_vec();
    assert_eq!(notes("b 1"), ["it has had no events so far", "`a`, `c` or the end of the run could have come next"]);
    assert_eq!(notes("a 1; b 1; a 1"), ["its events so far: a b a", "`a` or `b` could have come next"]);
    assert!(notes("List.iter a (List.range 0 1000)")[0].starts_with("the last 24 of its 1000 events so far: a a"));
}

#[test]
fn an_observer_learns_nothing_of_a_broken_contract() {
    let options = RunOptions::default().with_observer("L");
    for text in ["(pin : { n : int^H | n < 0 }); 1", "output a : int^H; trace : a{0}; (if pin > 0 then a pin); 1"] {
        let run = checked(&format!("input pin : int^H = 7; {text}"))
            .run_hosted(&options, |_, _| std::ops::ControlFlow::<()>::Continue(()));
        let stop = run.unwrap_err().diagnostics()[0].clone();
        assert_eq!((stop.code(), stop.span().end(), stop.path().len(), stop.notes().len()), (Code::Stopped, 0, 0, 0));
    }
}

#[test]
fn a_given_input_must_meet_its_refinement() {
    let program = checked(
        "data slot = { seat : { n : int | n >= 0 } };
         input low : int = 1; input high : { n : int | n > low } = 2; input slots : list slot = []; high",
    );
    assert_eq!(program.run_with(&Inputs::new().with("high", "9")).unwrap().to_string(), "9");
    for (name, value, broken) in [("high", "1", "high"), ("low", "5", "high"), ("slots", "[{ seat = -1 }]", "slots")] {
        let error = program.run_with(&Inputs::new().with(name, value)).unwrap_err();
        assert_eq!(error.kind(), Kind::Io);
        assert_eq!(
            error.diagnostics()[0].message(),
            format!("the value of the input `{broken}` breaks its refinement")
        );
    }
}

const NARROW: &str = "input pin : { n : int^H | 100000 <= n && n <= 999999 && n % 7 == 3 } = 100005;
    input next : { n : int^H | n == pin + 1 } = 100006;
    input word : { s : string^H | String.length s == 4 } = \"abcd\";
    input digits : { xs : list { k : int^H | 0 <= k && k < 10 } | List.length xs == 6 } = [1, 2, 3, 4, 5, 6];";

#[test]
fn leak_finds_inputs_that_meet_narrow_refinements() {
    for secret in ["next % 10 == 5", "word < \"abcd\"", "List.sum digits > 26"] {
        let analysis = Program::parse(&format!("{NARROW} output : bool; {secret}"), Calculus::Fg).unwrap().analyze();
        let outcome = leak::search(&analysis, &leak::Options::default().with_trials(1000)).unwrap();
        for run in outcome.witness().unwrap_or_else(|| panic!("{secret}: {outcome}")).runs() {
            analysis.run_unchecked(&run.inputs().collect()).unwrap();
        }
    }
}

#[test]
fn leak_takes_no_input_that_breaks_its_refinement() {
    let text = "input pin : { n : int^H | n > 0 } = 1; output : bool; pin > 0";
    let outcome = leak::search(
        &Program::parse(text, Calculus::Fg).unwrap().analyze(),
        &leak::Options::default().with_trials(300),
    )
    .unwrap();
    assert!(outcome.witness().is_none() && outcome.pairs_tried() > 50 && outcome.stopped_runs() == 0, "{outcome}");
}

#[test]
fn verify_runs_only_inputs_that_meet_their_refinements() {
    let verification = checked(&format!("{NARROW} next"))
        .verify_with(Calculus::Cg, &VerifyOptions::default().with_trials(10))
        .unwrap();
    assert!(verification.agrees() && !verification.to_string().contains("stop"), "{verification}");
}

#[test]
fn contracts_belong_to_fg() {
    for text in ["(1 : { n : int | true })", "def f x ensures true = x", "trace : a; 1"] {
        assert_eq!(Program::parse(text, Calculus::Cg).unwrap_err().diagnostics()[0].code(), Code::WrongCalculus);
    }
}

#[test]
fn checks_that_would_be_huge_reach_a_limit() {
    let doubling: String = (0..60).map(|at| format!("type t{} = t{at} * t{at};", at + 1)).collect();
    let doubled = format!("type t0 = {{ n : int | n > 0 }}; {doubling} def f (x : t60) = 1");
    for text in [doubled, format!("def f (x : {}{{ n : int | n > 0 }}) = 1", "list ".repeat(2000))] {
        assert_eq!(Program::parse(&text, Calculus::Fg).unwrap_err().kind(), Kind::Limit);
    }
}
