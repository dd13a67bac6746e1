//! `--format sarif` and `--format short`.

use serde_json::{Value, json};

use crate::sandbox::{LEAKY, Ran, Sandbox};

const WIPED: &str = "input pin : int^H = 7;\ninput n : int = 1;\noutput : int;\nassert (n != 5);\npin - pin\n";

/// The one run of the log. Each result must point to its rule.
#[track_caller]
fn sarif(ran: &Ran, code: i32) -> Value {
    let [log] = &ran.json(code)[..] else { panic!("{ran:#?}") };
    let run = &log["runs"][0];
    assert_eq!((&log["version"], &run["invocations"][0]["exitCode"]), (&json!("2.1.0"), &json!(code)));
    for result in run["results"].as_array().unwrap() {
        let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert!(rule["id"] == result["ruleId"] && rule["help"]["text"].is_string(), "{rule}");
    }
    run.clone()
}

/// Such as `a.fg 3:1-3:4`.
fn place(location: &Value) -> String {
    let (uri, region) =
        (&location["physicalLocation"]["artifactLocation"]["uri"], &location["physicalLocation"]["region"]);
    let [a, b, c, d] = ["startLine", "startColumn", "endLine", "endColumn"].map(|name| &region[name]);
    format!("{} {a}:{b}-{c}:{d}", uri.as_str().unwrap())
}

fn results(run: &Value) -> Vec<String> {
    let brief =
        |own: &Value| format!("{} {} {}", own["level"], own["ruleId"], place(&own["locations"][0])).replace('"', "");
    run["results"].as_array().unwrap().iter().map(brief).collect()
}

fn flow(result: &Value) -> Vec<String> {
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    steps.iter().map(|step| place(&step["location"])).collect()
}

#[test]
fn one_log_has_the_errors_and_warnings_of_all_files() {
    let sandbox = Sandbox::new().with("warns.fg", "[1; 2]").with("wide.fg", "/* 𝒳 */ nope");
    let run = sarif(&sandbox.run("check --format sarif ok.fg leak.fg warns.fg wide.fg"), 1);
    assert_eq!(
        results(&run),
        ["error E0301 leak.fg 3:1-3:13", "warning W0003 warns.fg 1:3-1:4", "error E0101 wide.fg 1:9-1:13"]
    );
    assert_eq!(
        (&run["columnKind"], &run["invocations"][0]["executionSuccessful"]),
        (&json!("unicodeCodePoints"), &json!(true))
    );
    assert_eq!(results(&sarif(&sandbox.run("check --format sarif ok.fg"), 0)), [""; 0]);
}

#[test]
fn a_code_flow_starts_at_the_secret_and_crosses_files() {
    let main = "import \"../lib/keep.fg\" as Keep;\ninput pin : int^H = 7;\noutput : int;\ndef main = Keep.put pin; !Keep.cell";
    let library = "export def cell = new 0\nexport def put n = cell := n";
    let sandbox = Sandbox::new().with("app/main.fg", main).with("lib/keep.fg", library);
    let steps = flow(&sarif(&sandbox.run("check --format sarif ./app/../app/main.fg"), 1)["results"][0]);
    assert!(
        steps[0] == "app/main.fg 2:7-2:10" && steps.iter().any(|step| step.starts_with("lib/keep.fg 2:")),
        "{steps:?}"
    );
}

#[cfg(unix)]
#[test]
fn files_are_named_by_uri_references() {
    let sandbox = Sandbox::new().with("in/a:b #1%é.fg", LEAKY);
    let run = sarif(&sandbox.run_in("in", "check --format sarif . ../leak.fg"), 1);
    let [inside, outside] =
        [0, 1].map(|at| &run["results"][at]["locations"][0]["physicalLocation"]["artifactLocation"]);
    assert_eq!(*inside, json!({ "uri": "a%3Ab%20%231%25%C3%A9.fg", "uriBaseId": "%SRCROOT%" }));
    let base = run["originalUriBaseIds"]["%SRCROOT%"]["uri"].as_str().unwrap().strip_suffix("/in/").unwrap();
    assert!(base.starts_with("file:///") && *outside == json!({ "uri": format!("{base}/leak.fg") }), "{outside}");

    let piped = sarif(&sandbox.feed("check --format sarif --calculus fg -", LEAKY), 1);
    assert!(results(&piped) == ["error E0301 stdin 3:1-3:13"] && piped["originalUriBaseIds"]["%STDIN%"].is_object());
}

#[test]
fn message_text_holds_no_placeholder_and_no_link() {
    let sets = "lattice powerset { A };\ninput x : int^{A} = 0;\noutput : int;\nlet f a b = b in f [x](x + 0)";
    let run = sarif(
        &Sandbox::new()
            .with("sets.fg", sets)
            .with("link.fg", r#"import "[a](0).fg" as A; 1"#)
            .run("check --format sarif sets.fg link.fg"),
        2,
    );
    let [sets, link] = [0, 1].map(|at| run["results"][at]["message"]["text"].as_str().unwrap());
    assert!(sets.starts_with("`x` is {{A}}, but") && link.contains(r"`\[a\](0).fg`"), "{sets}\n{link}");
}

#[test]
fn a_file_that_cannot_be_read_is_a_notification() {
    let run = sarif(&Sandbox::new().run("check --format sarif gone.fg leak.fg"), 2);
    let invocation = &run["invocations"][0];
    assert_eq!((results(&run).len(), &invocation["executionSuccessful"]), (1, &json!(false)));
    assert_eq!(place(&invocation["toolExecutionNotifications"][0]["locations"][0]), "gone.fg null:null-null:null");
}

#[test]
fn leak_and_prove_list_only_what_they_show_or_leave_open() {
    let sandbox = Sandbox::new().with("wiped.fg", WIPED);
    for command in ["leak", "prove"] {
        let run = sarif(&sandbox.run(&format!("{command} --format sarif leak.fg")), 1);
        assert_eq!(
            (results(&run), &flow(&run["results"][0])[0][..]),
            (vec!["error E0301 leak.fg 3:1-3:13".to_owned()], "leak.fg 1:7-1:10")
        );
        assert!(run["results"][0]["message"]["text"].as_str().unwrap().contains("pin=48213"));
    }
    assert_eq!(results(&sarif(&sandbox.run("leak --format sarif --trials 20 wiped.fg"), 0)), [""; 0]);
    assert_eq!(results(&sarif(&sandbox.run("prove --format sarif wiped.fg"), 1)), ["error E0601 wiped.fg 4:1-4:16"]);
    let open = results(&sarif(
        &sandbox.with("same.fg", WIPED.replace("assert (n != 5);", "")).run("prove --format sarif --budget 1 same.fg"),
        3,
    ));
    assert_eq!(open, ["warning E0403 same.fg 5:1-5:10"]);
}

#[cfg(unix)]
#[test]
fn short_is_one_line_for_each_whatever_a_name_holds() {
    let sandbox = Sandbox::new().with("a\nb.fg", "[1; nope]").with("import.fg", r#"import "x\ny.fg" as X; 1"#);
    let ran = sandbox.run("check --format short 'a\nb.fg' leak.fg import.fg gone.fg");
    let starts = [
        r"a\nb.fg:1:3: warning[W0003]: ",
        r"a\nb.fg:1:5: error[E0101]: `nope` is not defined",
        "leak.fg:3:1: error[E0301]: `pin` is H",
        r"import.fg:1:8: error[E0501]: cannot read `x\ny.fg`",
        "gone.fg:1:1: error[E0501]: ",
    ];
    let fits = ran.err.lines().count() == starts.len()
        && ran.err.lines().zip(starts).all(|(line, start)| line.starts_with(start));
    assert!(fits && ran.code == 2, "{ran:#?}");
    assert_eq!(
        sandbox.run("leak --format short leak.fg").err,
        "leak.fg:3:1: error[E0301]: an observer at L learns about `pin`\n"
    );
    sandbox.run("check --json --format short ok.fg").fails(2, "cannot be used with");
}
