//! Documents that import other files.
#![cfg(unix)]

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::editor::{Editor, range};
use crate::marked::{changed, cursor, edited, reply};

const MAIN: &str = "import \"my lib.fg\" as Lib;\ninput pin : int^H = 7;\noutput : int^L;\ndef main = Lib.show pin\n";
const SAFE: &str = "export def show n = 0\n";
const LEAKY: &str = "\nexport def show n = n + 1\n";

struct Project(TempDir);

impl Project {
    fn with_library(text: &str) -> Self {
        let project = Self(TempDir::new().unwrap());
        project.save_library(text);
        project
    }

    fn save_library(&self, text: &str) {
        fs::write(self.0.path().join("my lib.fg"), text).unwrap();
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.0.path().canonicalize().unwrap().display())
    }
}

/// The codes in the next diagnostics, which must be those of `uri`.
fn next_codes(editor: &mut Editor, uri: &str) -> Vec<Value> {
    let news = editor.receive();
    assert_eq!(news["params"]["uri"], uri);
    news["params"]["diagnostics"].as_array().unwrap().iter().map(|each| each["code"].clone()).collect()
}

#[test]
fn paths_and_definitions_lead_into_an_import() {
    let (project, mut editor) = (Project::with_library(LEAKY), Editor::start());
    let library = project.uri("my%20lib.fg");
    let error = editor.open_as(&project.uri("main.fg"), "", MAIN).remove(0);
    let steps = error["relatedInformation"].as_array().unwrap();
    let there = steps.iter().map(|step| &step["location"]).find(|location| location["uri"] == library);
    assert_eq!(there.unwrap()["range"]["start"]["line"], 1, "{error}");
    assert_eq!(editor.ask_at("definition", 3, 16), json!({"uri": library, "range": range(1, 11, 15)}));
}

#[test]
fn unsaved_edits_to_an_import_count_until_it_is_closed() {
    let (project, mut editor) = (Project::with_library(SAFE), Editor::start());
    let main = project.uri("main.fg");
    assert!(editor.open_as(&main, "", MAIN).is_empty());
    editor.open_as(&project.uri("my%20lib.fg"), "", SAFE);
    assert!(next_codes(&mut editor, &main).is_empty());
    editor.edit(json!([{"text": LEAKY}]));
    assert_eq!(next_codes(&mut editor, &main), ["E0301"]);
    editor.close();
    assert!(next_codes(&mut editor, &main).is_empty());
}

#[test]
fn an_import_may_exist_only_in_the_editor() {
    let (project, mut editor) = (Project(TempDir::new().unwrap()), Editor::start());
    let main = project.uri("main.fg");
    assert_eq!(editor.open_as(&main, "", MAIN)[0]["code"], "E0501");
    editor.open_as(&project.uri("my%20lib.fg"), "", SAFE);
    assert!(next_codes(&mut editor, &main).is_empty());
}

#[test]
fn a_change_on_disk_is_seen_if_the_editor_watches() {
    let project = Project::with_library(SAFE);
    let watches = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut editor = Editor::with_capabilities(watches).0;
    assert_eq!(editor.receive()["method"], "client/registerCapability");
    assert!(editor.open_as(&project.uri("main.fg"), "", MAIN).is_empty());
    project.save_library(LEAKY);
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    let message = editor.published().0[0]["message"].take();
    assert!(message.as_str().unwrap().contains("\nmy lib.fg:2:"), "{message}");
}

#[test]
fn an_error_in_an_import_is_shown_at_the_import() {
    let (project, mut editor) = (Project::with_library("\nexport def show n = nope"), Editor::start());
    let error = editor.open_as(&project.uri("main.fg"), "", MAIN).remove(0);
    assert_eq!(error["range"], range(0, 0, 18));
    assert!(error["message"].as_str().unwrap().starts_with("my lib.fg:2:21: "), "{error}");
    assert_eq!(error["relatedInformation"][0]["location"]["range"], range(1, 20, 24));
}

const SHAPES: &str = "export data shape = Dot | Circle int;
export data size = { width : int };
// Twice as much.
export def dou$ble n = n + n
def hidden = double 1
";

#[test]
fn a_rename_reaches_the_importers_that_are_not_open() {
    let (project, mut editor) = (Project::with_library(&cursor(SHAPES).0), Editor::launch(&[]));
    let files = [
        ("near.fg", "import \"my lib.fg\" as A;\r\ndef double = \"😀\" def main = A.double 1\r\n"),
        ("deep/far.fgm", "import \"../my lib.fg\" as B;\nB.double (B.double 1)"),
        ("deep/other.fg", "import \"../near.fg\" as C; def double = 1"),
    ];
    fs::create_dir(project.0.path().join("deep")).unwrap();
    files.iter().for_each(|(name, text)| fs::write(project.0.path().join(name), text).unwrap());
    let capabilities = json!({"workspace": {"workspaceEdit": {"documentChanges": true}}});
    editor.request("initialize", json!({"capabilities": capabilities, "rootUri": project.uri("")}));

    let (far, marked) = (project.uri("deep/far.fgm"), files[1].1.replace("(B.", "(B.$"));
    let found = reply(&mut editor, (&far, &marked), "references", json!({"context": {"includeDeclaration": false}}));
    assert_eq!(found["result"].as_array().unwrap().len(), 4, "{found}");
    let renamed = reply(&mut editor, (&far, &marked), "rename", json!({"newName": "twice"}));
    let change = |name: &str, text: &str, version: Value| {
        let all = renamed["result"]["documentChanges"].as_array().unwrap();
        let own = all.iter().find(|it| it["textDocument"] == json!({"uri": project.uri(name), "version": version}));
        assert_eq!(all.len(), 3);
        edited(text, &own.unwrap()["edits"])
    };
    assert_eq!(change("my%20lib.fg", &cursor(SHAPES).0, Value::Null), cursor(SHAPES).0.replace("double", "twice"));
    assert_eq!(change("near.fg", files[0].1, Value::Null), files[0].1.replace(".double", ".twice"));
    assert_eq!(change("deep/far.fgm", files[1].1, json!(0)), files[1].1.replace("double", "twice"));
}

#[test]
fn a_rename_is_refused_for_what_it_would_do_in_an_importer() {
    let (project, mut editor) = (Project::with_library(""), Editor::start());
    let main = "import \"my lib.fg\" as A; data own = { breadth : int }; def f r = r.width";
    fs::write(project.0.path().join("main.fg"), main).unwrap();
    let library = (&*project.uri("my%20lib.fg"), "export data size = { wid$th : int };");
    let refused = reply(&mut editor, library, "rename", json!({"newName": "breadth"}));
    assert!(refused["error"]["message"].as_str().unwrap().contains("main.fg"), "{refused}");
    let renamed = reply(&mut editor, library, "rename", json!({"newName": "wide"}));
    assert_eq!(edited(main, &renamed["result"]["changes"][project.uri("main.fg")]), main.replace("width", "wide"));
}

#[test]
fn imported_names_are_completed_explained_and_written_with_their_prefix() {
    let (project, mut editor) = (Project::with_library(&cursor(SHAPES).0), Editor::start());
    let mut ask = |body: &str, feature, params| {
        let text = format!("import \"my lib.fg\" as Lib;\n{body}");
        (cursor(&text).0, reply(&mut editor, (&project.uri("main.fg"), &text), feature, params)["result"].take())
    };
    for (body, labels) in
        [("def f = Lib.$", "double Dot Circle"), ("def f (x : Lib.$) = 1", "shape size"), ("def f r = r.$", "width")]
    {
        let items = ask(body, "completion", json!({})).1;
        let found: Vec<_> = items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap()).collect();
        assert_eq!(found.join(" "), labels);
    }
    let hover = ask("def f = Lib.dou$ble 1", "hover", json!({})).1["contents"]["value"].take();
    assert!(
        hover.as_str().unwrap().starts_with("double : ") && hover.as_str().unwrap().ends_with("\n\nTwice as much.")
    );

    let place = json!({"range": range(1, 12, 12), "context": {"diagnostics": []}});
    let (text, actions) = ask("def f s = $match s with Lib.Dot -> 0 end", "codeAction", place.clone());
    assert!(changed(&text, &actions[0]["edit"]).contains("| Lib.Circle _ -> "));
    let (library, actions) = (cursor(SHAPES).0, ask("def f = $Lib.hidden", "codeAction", place).1);
    assert_eq!(changed(&library, &actions[0]["edit"]), library.replace("def hidden", "export def hidden"));
}

#[test]
fn a_syntax_error_in_an_import_hides_nothing_else() {
    let (project, mut editor) = (Project::with_library(&format!("def half = (1 +{LEAKY}")), Editor::start());
    let codes: Vec<Value> =
        editor.open_as(&project.uri("main.fg"), "", MAIN).iter().map(|it| it["code"].clone()).collect();
    assert_eq!(codes, ["E0001", "E0301"]);
}
