//! Texts with a `$` at the cursor, and edits to texts. Columns count UTF-16 units.

use serde_json::{Value, json};

use crate::editor::{Editor, position};

/// The text without its `$`, and where that was.
pub fn cursor(marked: &str) -> (String, Value) {
    let (before, after) = marked.split_once('$').unwrap();
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    (format!("{before}{after}"), position(before.matches('\n').count() as u32, column as u32))
}

/// Opens the text, and gives the whole reply to a request at its cursor.
pub fn reply(editor: &mut Editor, (name, marked): (&str, &str), feature: &str, mut params: Value) -> Value {
    let (text, at) = cursor(marked);
    let uri = if name.contains(':') { name.to_owned() } else { format!("file:///my%20work/{name}") };
    editor.open_as(&uri, "", &text);
    (params["position"], params["textDocument"]) = (at, json!({"uri": uri}));
    editor.request(&format!("textDocument/{feature}"), params)
}

pub fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|field| position[field].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let before: Vec<u16> = text[start..].encode_utf16().take(column).collect();
    start + String::from_utf16(&before).unwrap().len()
}

pub fn within<'t>(text: &'t str, range: &Value) -> &'t str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

pub fn edited(text: &str, edits: &Value) -> String {
    let bounds = |edit: &Value| ["start", "end"].map(|side| offset(text, &edit["range"][side]));
    let mut edits: Vec<&Value> = edits.as_array().unwrap().iter().collect();
    edits.sort_by_key(|edit| bounds(edit));
    edits.into_iter().rev().fold(text.to_owned(), |mut changed, edit| {
        changed.replace_range(bounds(edit)[0]..bounds(edit)[1], edit["newText"].as_str().unwrap());
        changed
    })
}

/// `text` after a workspace edit that changes one file.
pub fn changed(text: &str, edit: &Value) -> String {
    let files: Vec<&Value> = edit["changes"].as_object().unwrap().values().collect();
    assert_eq!(files.len(), 1);
    edited(text, files[0])
}
