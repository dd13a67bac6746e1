//! The release's commands, flags, exit codes and JSON.

use std::fs;
use std::mem::discriminant;
use std::process::Command;

use serde_json::Value;

/// Fields that keep their JSON type, and whose contents may improve: wording, spans and the course of a search.
const FREE_FIELDS: [&str; 11] =
    ["message", "notes", "path", "line", "column", "end_line", "end_column", "pin", "result", "seen", "pairs_tried"];

/// Whether `today` has all that `released` has. It may have more fields.
fn keeps(released: &Value, today: &Value, is_free: bool) -> bool {
    match (released, today) {
        (Value::Object(released), Value::Object(today)) => released.iter().all(|(name, field)| {
            today.get(name).is_some_and(|today| keeps(field, today, is_free || FREE_FIELDS.contains(&name.as_str())))
        }),
        (Value::Array(released), Value::Array(today)) if is_free => {
            released.first().is_none_or(|first| !today.is_empty() && today.iter().all(|item| keeps(first, item, true)))
        }
        (Value::Array(released), Value::Array(today)) => {
            released.len() == today.len() && released.iter().zip(today).all(|(old, new)| keeps(old, new, false))
        }
        _ if is_free => discriminant(released) == discriminant(today),
        _ => released == today,
    }
}

#[test]
fn calls_keep_their_exit_codes_results_and_json_fields() {
    let parse = |line: &str| serde_json::from_str::<Value>(line).unwrap();
    let mut records = include_str!("stored/calls.jsonl").lines().map(parse);
    let setup = records.next().unwrap();
    for record in records {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in setup["files"].as_object().unwrap() {
            fs::write(folder.path().join(name), text.as_str().unwrap()).unwrap();
        }
        let call = record["call"].as_str().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_flowgrain"));
        let ran = command.args(call.split_whitespace()).current_dir(&folder).output().unwrap();
        let printed = String::from_utf8(ran.stdout).unwrap();

        assert_eq!(record["exit"], ran.status.code().unwrap(), "{call}: {}", String::from_utf8_lossy(&ran.stderr));
        if let Some(released) = record.get("prints") {
            assert_eq!(released, &printed, "{call}");
        }
        if let Some(released) = record.get("json") {
            assert!(keeps(released, &printed.lines().map(parse).collect(), false), "{call}\n{released}\n{printed}");
        }
    }
}

#[test]
fn only_an_added_field_or_a_free_value_passes_the_comparison() {
    use serde_json::json;

    let released = json!({"ok": true, "path": [{"line": 1}]});
    assert!(keeps(&released, &json!({"ok": true, "path": [{"line": 2}, {"line": 3}], "new": 1}), false));
    for broken in [
        json!({"path": [{"line": 1}]}),
        json!({"ok": false, "path": [{"line": 1}]}),
        json!({"ok": true, "path": []}),
        json!({"ok": true, "path": [{"line": "1"}]}),
    ] {
        assert!(!keeps(&released, &broken, false), "{broken}");
    }
}
