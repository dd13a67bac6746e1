//! Documents that import other files.
#![cfg(unix)]

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::editor::{Editor, range};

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
