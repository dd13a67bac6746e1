//! `repl`, fed from a pipe.

use crate::sandbox::Sandbox;

/// Feeds the lines that start with `>`. The others are what must be printed, and after `!` the codes of the errors.
#[track_caller]
fn converse_in(sandbox: &Sandbox, arguments: &str, dialogue: &str) {
    let lines = || dialogue.lines().map(str::trim).filter(|line| !line.is_empty());
    let input: String = lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix('>')?.trim()))).collect();
    let ran = sandbox.feed(&format!("repl {arguments}"), &input);
    let codes: Vec<&str> = ran.err.lines().filter_map(|line| line.strip_prefix("error[")?.get(..5)).collect();
    let printed: Vec<&str> = lines().filter(|line| !line.starts_with(['>', '!'])).collect();
    let expected: Vec<&str> = lines().filter_map(|line| line.strip_prefix("! ")).collect();
    assert_eq!((ran.out.lines().collect::<Vec<_>>(), codes, ran.code), (printed, expected, 0), "{}", ran.err);
}

#[track_caller]
fn converse(arguments: &str, dialogue: &str) {
    converse_in(&Sandbox::new(), arguments, dialogue);
}

#[test]
fn declarations_definitions_and_expressions_hide_earlier_ones() {
    converse(
        "",
        r#"
        > 1 + 2
        3 : int^L
        > lattice { Low < High };
        > input pin : int^High = 7;
        pin : int^High = 7
        > data box = { item : int };
        > exception Odd; type secret = int^High;
        > def plus n = pin + n
        plus : int^High -> int^High = <fun>
        > declassify big (n : secret) : bool = n > 5
        > def pin = pin - pin
        pin : int^High = 0
        > (big (plus pin), { item = 1 }.item)
        (true, 1) : (bool^Low * int^Low)^Low
        > raise Odd
        ! E0209
        > lattice { High < Low };
        ! E0054
        > :reset
        > pin
        ! E0101
        "#,
    );
}

#[test]
fn an_entry_ends_with_the_first_line_at_which_it_parses() {
    converse(
        "",
        "
        > // nothing
        > let x = 1 in /* and
        > so */
        >
        > x
        1 : int^L
        > 1 +
        > def two = 2
        ! E0001
        two : int^L = 2
        > :type (two,
        > assert false)
        (int^L * unit^L)^L
        > :oops
        ! E0503
        > (1
        > :quit
        ! E0001
        > 3
        ",
    );
}

#[test]
fn a_short_command_ends_an_unfinished_entry_and_none_forgets_the_session() {
    converse(
        "",
        "
        > def n = 1
        n : int^L = 1
        > :r
        ! E0503
        > (n +
        > :t n
        ! E0001
        int^L
        ",
    );
}

#[test]
fn effects_happen_once_and_a_failed_entry_leaves_no_trace() {
    converse(
        "--fuel 10000",
        "
        > output log : int; def total = log 0; new 0
        log: 0
        total : ref int^L = <ref>
        > def next = let n = new 0 in fun () -> n := !n + 1; log !n; total := !total + !n
        next : unit^L -[L]-> unit^L = <fun>
        > next (); next (); !total
        log: 1
        log: 2
        3 : int^L
        > next (); assert false
        log: 3
        ! E0601
        > while true do total := 0 done
        ! E0404
        > next (); !total
        log: 3
        6 : int^L
        ",
    );
}

#[test]
fn no_secret_gets_into_what_was_printed_as_public() {
    let start = "> input pin : int^H = 7; def c = new 0\npin : int^H = 7\nc : ref int^L = <ref>\n";
    let leaks = "> if pin > 0 then c := 1 else ()\n! E0302\n> c := pin\n! E0302\n> !c\n0 : int^L\n";
    for calculus in ["fg", "fgm"] {
        converse(&format!("--calculus {calculus}"), &format!("{start}{leaks}"));
    }
    converse(
        "",
        "
        > input pin : int^H = 7; def ends = let c = new 0 in (fun () -> !c, fun () -> c := 1)
        pin : int^H = 7
        ends : ((unit^L -> int^L) * (unit^L -[L]-> unit^L))^L = (<fun>, <fun>)
        > if pin > 0 then snd ends () else ()
        () : unit^H
        now ends : ((unit^L -> int^H) * (unit^L -> unit^L))^L
        > output : int;
        > fst ends ()
        ! E0302
        ",
    );
}

#[test]
fn a_new_name_for_a_label_variable_is_no_new_type_and_a_long_definition_is_cut_short() {
    converse(
        "",
        "
        > def next n = n + 1
        next : forall 'a. int^'a -> int^'a = <fun>
        > def same = (fun 'a (n : int^'a) -> n) @L 1
        same : int^L = 1
        > def many = List.range 0 2000
        many : (list int^L)^L = …
        > List.length many
        2000 : int^L
        ",
    );
}

#[test]
fn a_computation_is_run_and_taints_no_later_entry() {
    let dialogue = "
        > input pin : Labeled H int = 7; def c <- new (Lb 0)
        pin : Labeled H int = Lb 7
        c : ref L int = <ref>
        > bind n = unlabel pin in c := Lb 1
        ! E0302
        > unlabel pin
        7 : READS int
        > c := Lb 2
        () : WRITES unit
        > def held <- !c
        held : Labeled L int = Lb 2
        > exception Odd; raise Odd
        ! E0209
        ";
    converse("--calculus cg", &dialogue.replace("READS", "C H H").replace("WRITES", "C L L"));
    converse("--calculus slio", &dialogue.replace("READS", "SLIO L H").replace("WRITES", "SLIO L L"));
}

#[test]
fn files_are_loaded_and_imported_and_may_be_loaded_again() {
    let app = "import \"lib.fg\" as Lib; input low : int = 1; input high : { n : int | n > low } = 2;
        def main = Lib.add span  def span = high - low";
    let library = "def total = new 0  export def add (n : int) = total := !total + n; !total";
    let sandbox = Sandbox::new().with("in/app.fg", app).with("in/lib.fg", library).with("other.cg", "ret 1");
    let loaded = "low : int^L = 1\nhigh : int^L = 2\nspan : int^L = 1";
    let dialogue = format!(
        "{loaded}\n1 : int^L
        > import \"in/lib.fg\" as Same;
        > Same.add 10\n11 : int^L
        > :load in/app.fg\n{loaded}\n12 : int^L
        > :load gone.fg\n! E0501
        > :load other.cg\n! E0208
        > :load leak.fg\n! E0302
        > Lib.add span\n13 : int^L"
    );
    converse_in(&sandbox, "in/app.fg", &dialogue);
    sandbox.run("repl gone.fg").fails(2, "cannot read");
}

#[test]
fn a_translation_is_a_program_with_only_what_the_entry_uses() {
    let sandbox = Sandbox::new();
    let entries = "data unused = U; output log : int; data t = A | B (option int); exception E;
        input pin : int^H = 7; input spare : int = 0; declassify open (n : int^H) : int = n
        def get x = match x with | B (Some n) -> n | _ -> raise E end
        :translate cg --simplify try get (B (Some 1)) + open pin with | E -> 0 end\n";
    let out = sandbox.feed("repl", entries).ok();
    let program = out.split_once("<fun>\n").unwrap().1;
    assert!(["unused", "log", "spare"].iter().all(|name| !program.contains(name)), "{program}");
    assert_eq!(sandbox.feed("run --calculus cg -", program).ok(), "Lb 8\n");
}

/// The state goes from entry to entry by images and by replays. One file has neither.
#[test]
fn random_sessions_send_what_one_file_of_their_entries_does() {
    let start = "output log : int; data pack = Pack (ref int) string;
        def c = new 1  def d = new 2  def link = new c  def row = Array.make 3 c  def packs = new [Pack d \"a\"]
        def act = new (fun (n : int) -> n)  def counter () = let k = new 0 in fun (n : int) -> k := !k + n; !k";
    let statements = [
        "c := !c + N",
        "d := !d * 2 + !(!link)",
        "!link := N",
        "link := d",
        "link := new N",
        "row.(N % 3) := !link",
        "(row.(N % 3)) := N",
        "packs := Pack (row.(N % 3)) (String.of_int N) :: !packs",
        "List.iter (fun (Pack r s) -> r := !r + String.length s; log !r) !packs",
        "act := counter ()",
        "act := (fun (n : int) -> d := !d + n; !c)",
        "log (!act N)",
        "log !c; log !d",
        "log !(row.(N % 3))",
    ];
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(1));
    for _ in 0..3 {
        let statement = |_| statements[random.usize(..statements.len())].replace('N', &random.u8(..20).to_string());
        let entries: Vec<String> = (0..30).map(statement).collect();
        let file = format!("{start} def main = ({})", entries.join("); ("));
        let session = format!("{}\n{}\n", start.replace('\n', " "), entries.join("\n"));
        let sent = |out: String| out.lines().filter(|line| line.starts_with("log: ")).collect::<Vec<_>>().join("\n");
        let expected = sent(sandbox.feed("run --calculus fg -", &file).ok());
        assert!(!expected.is_empty() && sent(sandbox.feed("repl", &session).ok()) == expected, "{session}");
    }
}

#[cfg(unix)]
#[test]
fn an_endless_entry_can_be_interrupted() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Command, Stdio};

    let mut command = Command::new(crate::sandbox::BINARY);
    command.args(["repl", "--fuel", "0"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let entries = "output log : int; def c = new 1\nc := 2; log 0; while true do () done\n!c\n";
    child.stdin.take().unwrap().write_all(entries.as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line == "log: 0"));
    rustix::process::kill_process(rustix::process::Pid::from_child(&child), rustix::process::Signal::INT).unwrap();
    assert_eq!((lines.collect::<Vec<_>>(), child.wait().unwrap().code()), (vec!["1 : int^L".to_owned()], Some(0)));
}
