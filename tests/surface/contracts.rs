//! What a broken contract says, and the inputs that have refinements.

use flowgrain::{
    Calculus, Checked, Code, Diagnostic, Inputs, Kind, Limits, Program, Proved, RunOptions, Source, VerifyOptions,
    leak, prove,
};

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

#[test]
fn a_hidden_part_counts_towards_no_limit() {
    let secret = "input size : int^H = 5000; output log : (list int^H)^H * int;";
    let program = checked(&format!("{secret} let all = List.range 0 size in log (all, 1); Some (all, 2)"));
    for program in [program.translate(Calculus::Cg).unwrap(), program] {
        let (program, mut seen) = (program.with_limits(Limits::default().with_nodes(1000)), Vec::new());
        let mut run = |observer| {
            program.run_hosted(&RunOptions::default().with_observer(observer), |_, value| {
                seen.push(value.to_string());
                std::ops::ControlFlow::<()>::Continue(())
            })
        };
        assert_eq!(run("H").unwrap_err().kind(), Kind::Limit);
        let result = run("L").unwrap().continue_value().unwrap();
        let shown = format!("{} {result}", seen.concat()).replace("Lb ", "").replace(['(', ')'], "");
        assert_eq!(shown, "_, 1 Some _, 2");
    }
}

#[test]
fn an_export_shows_its_contract_as_written() {
    let library = checked(
        "type nat = { n : int | n >= 0 };
         export def half (n : nat) // rounds down
           : nat ensures result <= n = n / 2
         export def greet name requires name != \"  \" = name
         export def plain x = (x : nat)",
    );
    assert_eq!(
        ["half", "greet", "plain"].map(|name| library.export_contract(name)),
        [Some("half (n : nat) : nat ensures result <= n"), Some("greet name requires name != \"  \""), None]
    );
}

#[test]
fn an_error_tells_two_things_of_one_name_apart() {
    let error =
        |text| Program::parse(text, Calculus::Fg).and_then(Program::check).unwrap_err().diagnostics()[0].clone();
    let clash = error("output x : int; input x : int = 1; 0");
    assert_eq!(clash.message(), "`x` is the name of both an output and an input");
    let own = error("data option a = None | Some a; match List.nth [1] 0 with | Some x -> x | None -> 0 end");
    assert_eq!(
        own.notes()[0],
        "the `option` that is found is the built-in one, and the one expected is the program's own"
    );
    // A field is no variable, and is not suggested for itself.
    assert!(error("data range = { lo : int, hi : { h : int | h >= lo } }; 0").notes().is_empty());
}

/// Whether a proved run leaves out the last `assert` of `text`, which must be proved.
fn is_left_out(text: &str) -> bool {
    let text = format!("input xs : list int = [1]; input n : int = 1; {text}");
    let analysis = Program::parse(&text, Calculus::Fg).unwrap().analyze();
    let is_last = |span: flowgrain::Span| Some(span.start() as usize) == text.rfind("assert");
    let outcome = prove::prove(&analysis, &prove::Options::default()).unwrap();
    let check = outcome.checks().iter().find(|check| is_last(check.span())).unwrap();
    assert_eq!(*check.verdict(), prove::Verdict::Proved, "{text}");
    Proved::new(analysis, &prove::Options::default()).unwrap().left_out().iter().copied().any(is_last)
}

#[test]
fn a_proved_condition_is_left_out_if_it_recurses_on_parts() {
    for text in [
        "assert (List.length xs >= 0)",
        "assert (List.all (fun x -> x > n) xs || true)",
        "assert (List.fold (fun a b -> a + b) 0 (List.map abs xs) > 0 || true)",
        "data tree = Leaf | Node tree tree;
         def even t = match t with | Leaf -> true | Node a _ -> odd a end
         def odd t = match t with | Leaf -> true | Node _ b -> even b end
         def main = assert (even (Node Leaf Leaf))",
    ] {
        assert!(is_left_out(text), "{text}");
    }
}

#[test]
fn a_proved_condition_stays_if_it_may_hang() {
    let spin = "def spin (k : int) : bool = if k > 0 then true else spin k";
    for text in [
        "def f ys = match ys with | [] -> true | _ :: _ -> f ys end  def main = assert (f xs || true)",
        // Each call has a smaller list, but never the same one.
        "def f a b = match (a, b) with | (x :: r, []) -> f r [x] | ([], x :: r) -> f [x] r | _ -> true end
         def main = assert (f xs [] || true)",
        &format!("{spin} def main = assert (List.all spin xs || true)"),
        &format!("{spin} def main = let c = new (fun k -> true) in c := spin; assert (!c n || true)"),
        &format!("{spin} def test p = assert (p n || true)  def main = test spin"),
        "data knot = Knot (knot -> bool); def pull k = match k with | Knot f -> n > 0 || f k end
         def main = assert (pull (Knot (fun k -> n > 0 || true)) || true)",
    ] {
        assert!(!is_left_out(text), "{text}");
    }
}

#[test]
fn a_proved_run_does_not_walk_a_list_for_proved_checks() {
    let text = "input i : int = 0; input size : int = 1;
        def first (xs : list { n : int | n == n }) = 0
        def main = let xs = List.range 0 size in List.iter (fun _ -> ignore (first xs)) xs; (Array.make 1 7).(i)";
    let limits = Limits::default().with_fuel(200_000);
    let analysis = Program::parse_source(&Source::new("walks", text), Calculus::Fg, &limits).unwrap().analyze();
    let inputs = Inputs::new().with("size", "1000");
    assert_eq!(analysis.run_unchecked(&inputs).unwrap_err().kind(), Kind::Limit);
    // The index can fail, and that is no reason to keep the contract.
    let proved = Proved::new(analysis, &prove::Options::default()).unwrap();
    let ending =
        proved.run_hosted(&RunOptions::default().with_inputs(inputs), |_, _| std::ops::ControlFlow::Break(())).unwrap();
    assert_eq!(ending.continue_value().unwrap().to_string(), "7");
}
