//! The commands other than `check`.

use serde_json::json;

use crate::sandbox::Sandbox;

const COMMANDS: &str =
    "check run translate verify elaborate leak prove audit derive report gen fmt explain lsp completions";

#[test]
fn every_command_has_help_with_an_example() {
    let sandbox = Sandbox::new();
    let overview = sandbox.run("--help").ok();
    for command in COMMANDS.split(' ') {
        assert!(overview.contains(&format!("\n  {command} ")), "{command}");
        let help = sandbox.run(&format!("{command} --help")).ok();
        assert!(help.split_once("\nExample").is_some_and(|(_, example)| example.contains(command)), "{help}");
    }
    assert_eq!(sandbox.run("--version").ok(), format!("flowgrain {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn misuse_is_exit_2() {
    let sandbox = Sandbox::new();
    for arguments in ["", "chek ok.fg", "check", "translate ok.fg", "translate ok.fg --to ml", "run ok.fg --fuel x"] {
        sandbox.run(arguments).fails(2, "--help");
    }
    sandbox.run("run .").fails(2, "is a folder");
    sandbox.run("run none.fg").fails(2, "cannot read `none.fg`");
}

#[test]
fn completions_name_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new().run(&format!("completions {shell}")).ok();
        assert!(COMMANDS.split(' ').chain(["simplify", "slio"]).all(|word| script.contains(word)), "{shell}");
    }
}

#[test]
fn run_takes_inputs() {
    let text = "input n : Labeled H int = 1; input s : list (string + bool) = []; ret (n, s)";
    let sandbox = Sandbox::new().with("a.cg", text);
    assert_eq!(sandbox.run("run a.cg").ok(), "(Lb 1, [])\n");
    let ran = sandbox.run(r#"run a.cg --input n=5 --input 's=[inl "a=b", inr true]' --input n=-2"#);
    assert_eq!(ran.ok(), "(Lb (-2), [inl \"a=b\", inr true])\n");
    sandbox.run("run a.cg --input m=1").fails(2, "no input `m`");
    sandbox.run("run a.cg --input n").fails(2, "NAME=LITERAL");
    for literal in ["true", "", "1+1", "99999999999999999999", "'Lb 1'"] {
        sandbox.run(&format!("run a.cg --input n={literal}")).fails(2, "has type `Labeled H int`");
    }
}

#[test]
fn run_reads_and_prints_declared_data() {
    let text = "data user = { name : string, age : option int }; input u : user = { name = \"\", age = None }; u";
    let ran = Sandbox::new().with("a.fg", text).run(r#"run a.fg --input 'u={ age = Some (-1), name = "Ann" }'"#);
    assert_eq!(ran.ok(), "{ name = \"Ann\", age = Some (-1) }\n");
}

#[test]
fn a_stop_is_exit_1_at_its_place() {
    let sandbox = Sandbox::new().with("a.fg", "input n : int = 1;\nassert (n > 0); n");
    let ran = json!({"file": "a.fg", "calculus": "fg", "ok": true, "outputs": [], "value": "1", "diagnostics": [], "warnings": []});
    assert_eq!(sandbox.run("run a.fg --json").json(0), [ran]);

    sandbox.run("run a.fg --input n=0").fails(1, "--> a.fg:2:1");
    let record = sandbox.run("run a.fg --input n=0 --json").json(1).remove(0);
    let stop = &record["diagnostics"][0];
    assert_eq!(json!([record["ok"], record["value"], stop["kind"], stop["line"]]), json!([false, null, "stop", 2]));
    assert_eq!(sandbox.run("run leak.fg --json").json(1)[0]["diagnostics"][0]["kind"], "flow");
}

#[test]
fn unchecked_skips_only_the_labels() {
    let sandbox = Sandbox::new().with("shape.fg", "1 + true");
    sandbox.run("run leak.fg").fails(1, "E0301");
    assert_eq!(sandbox.run("run leak.fg --unchecked --input pin=48213").ok(), "true\n");
    sandbox.run("run shape.fg --unchecked").fails(1, "E0201");
}

#[test]
fn fuel_bounds_a_run() {
    let sandbox = Sandbox::new().with("a.fg", "let rec go n = if n < 1000 then go (n + 1) else n in go 0");
    sandbox.run("run a.fg --fuel 50").fails(3, "--fuel");
    assert_eq!(sandbox.run("run a.fg --fuel 0").ok(), "1000\n");
    assert_eq!(sandbox.run("verify a.fg --fuel 50").code, 3);
}

#[test]
fn a_translation_is_an_explicit_program() {
    let sandbox = Sandbox::new().with("a.cg", "ret 3");
    for to in ["fg", "fgm", "slio", "cg"] {
        for flag in ["", "--simplify"] {
            let text = sandbox.run(&format!("translate ok.fg --to {to} {flag}")).ok();
            sandbox.feed(&format!("check --explicit --calculus {to} -"), &text).ok();
            assert!(sandbox.feed(&format!("run --calculus {to} -"), &text).ok().ends_with("14\n"));
        }
    }
    for (flag, value) in [("", "<fun>\n"), ("--applied", "inl 3\n")] {
        let text = sandbox.run(&format!("translate a.cg --to fg {flag}")).ok();
        assert_eq!(sandbox.feed("run --calculus fg -", &text).ok(), value);
    }
}

#[test]
fn a_translation_too_deep_to_read_back_is_refused() {
    let sandbox = Sandbox::new().with("a.cg", "bind x = ret 1 in ".repeat(40) + "ret x");
    sandbox.run("check a.cg --max-nesting 10").ok();
    sandbox.run("translate a.cg --to fg --max-nesting 10").fails(3, "--max-nesting");
}

#[test]
fn verify_reports_each_other_calculus() {
    let sandbox = Sandbox::new();
    let text = sandbox.run("verify ok.fg").ok();
    let heads: Vec<&str> = text.lines().map(|line| line.split(" agrees").next().unwrap()).collect();
    assert_eq!(heads, ["ok.fg: FG → FG⁻", "ok.fg: FG → SLIO*", "ok.fg: FG → CG"]);

    let records = sandbox.run("verify ok.fg leak.fg --to cg,fgm --trials 0 --json").json(1);
    let translations = records[0]["translations"].as_array().unwrap();
    let summary = translations.iter().map(|each| json!([each["to"], each["ok"], each["runs"]])).collect::<Vec<_>>();
    assert_eq!(summary, [json!(["cg", true, 1]), json!(["fgm", true, 1])]);
    assert_eq!([&records[0]["ok"], &records[1]["ok"]], [true, false]);
    assert_eq!(records[1]["diagnostics"][0]["kind"], "flow");
}

#[test]
fn leak_gives_a_witness_or_says_that_it_has_none() {
    let sandbox = Sandbox::new().with("safe.fg", "input pin : int^H = 7; output : int^L; 0 * pin");
    let record = &sandbox.run("leak leak.fg --json").json(1)[0];
    assert_eq!(json!([record["file"], record["leak"], record["observer"]]), json!(["leak.fg", true, "L"]));
    let runs = record["runs"].as_array().unwrap();
    assert!(runs.iter().any(|run| run["inputs"] == json!({"pin": "48213"}) && run["result"] == "true"), "{record}");
    assert!(runs.iter().any(|run| run["result"] == "false"));

    assert!(sandbox.run("leak safe.fg --trials 20").ok().contains("proves nothing"));
    assert_eq!(sandbox.run("leak leak.fg --observer H --json").json(0)[0]["leak"], false);
    sandbox.run("leak leak.fg --observer M").fails(2, "E0503");
    assert_eq!(sandbox.run("leak none.fg --json").json(2)[0]["diagnostics"][0]["kind"], "io");
}

#[cfg(unix)]
#[test]
fn the_commands_of_a_witness_replay_it() {
    let text = "input s : string^H = \"\"; output : bool^L; s == \"it's $HOME\"";
    let sandbox = Sandbox::new().with("-a b.txt", text);
    let ran = sandbox.run("leak --calculus fg -- '-a b.txt'");
    let commands = ran.out.lines().filter_map(|line| Some(&line[line.find("flowgrain run")?..]));
    let mut results: Vec<String> = commands.map(|command| sandbox.shell(command).ok()).collect();
    results.sort();
    assert_eq!(results, ["false\n", "true\n"], "{ran:?}");
}

#[test]
fn derive_prints_text_or_latex() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("derive ok.fg").ok().contains("FG-app"));
    assert!(sandbox.run("derive ok.fg --format latex").ok().contains("\\begin{document}"));
    sandbox.run("derive leak.fg").fails(1, "E0301");
}

#[test]
fn report_writes_a_page_whatever_the_verdict() {
    let sandbox = Sandbox::new().with("broken.fg", "let");
    for (name, code) in [("ok", 0), ("leak", 1), ("broken", 1)] {
        assert_eq!(sandbox.run(&format!("report {name}.fg -o page.html")).code, code);
        assert!(sandbox.read("page.html").contains(&format!("{name}.fg")));
    }
}

#[test]
fn gen_prints_the_same_accepted_program_for_a_seed() {
    let sandbox = Sandbox::new();
    let program = |seed: u32| sandbox.run(&format!("gen --calculus slio --seed {seed} --size 30")).ok();
    assert_eq!(program(1), program(1));
    assert_ne!(program(1), program(2));
    sandbox.feed("check --explicit --calculus slio -", &program(1)).ok();
    sandbox.run("gen --calculus fg --size 99999999999").fails(3, "E0401");
}

#[test]
fn an_input_is_found_however_its_accents_are_typed() {
    let sandbox = Sandbox::new().with("a.fg", "input cafe\u{301} : int = 0; café");
    for name in ["caf\u{e9}", "cafe\u{301}"] {
        assert_eq!(sandbox.run(&format!("run a.fg --input {name}=3")).ok(), "3\n");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn a_system_with_no_thread_to_spare_gets_the_same_answers() {
    let sandbox = Sandbox::new();
    // No thread can have a stack of this size.
    let starved = |command| sandbox.shell(&format!("RUST_MIN_STACK={} flowgrain {command}", 1_u64 << 60));
    for command in ["leak leak.fg --json", "check ok.fg leak.fg --json"] {
        assert_eq!(starved(command).json(1), sandbox.run(command).json(1));
    }
    starved("lsp").fails(1, "cannot start a thread");
}
