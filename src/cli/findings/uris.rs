//! How a SARIF log names a file (§3.4 and §3.10 of the specification).

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use crate::files::real_path;

const WORKING_DIRECTORY: &str = "%SRCROOT%";
const STANDARD_INPUT: &str = "%STDIN%";

/// All but RFC 3986's unreserved characters. That includes `:`, which in a first segment would end a scheme.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub struct Uris {
    working_directory: Option<PathBuf>,
}

impl Uris {
    pub fn new() -> Self {
        Self { working_directory: std::env::current_dir().ok() }
    }

    /// The `originalUriBaseIds` of a run.
    pub fn bases(&self, has_standard_input: bool) -> Value {
        let mut bases = json!({ WORKING_DIRECTORY: { "description": { "text": "The working directory." } } });
        if let Some(folder) = &self.working_directory {
            let uri = absolute(folder);
            bases[WORKING_DIRECTORY]["uri"] = if uri.ends_with('/') { uri } else { uri + "/" }.into();
        }
        if has_standard_input {
            bases[STANDARD_INPUT] = json!({ "description": { "text": "Standard input, which is no file." } });
        }
        bases
    }

    /// The `artifactLocation` of a file, or of standard input: relative if it is in the working directory.
    pub fn location(&self, path: Option<&Path>) -> Value {
        let Some(path) = path else { return json!({ "uri": "stdin", "uriBaseId": STANDARD_INPUT }) };
        let relative = |way: &Path| json!({ "uri": segments(way), "uriBaseId": WORKING_DIRECTORY });
        let Some(folder) = &self.working_directory else {
            return if path.is_absolute() { json!({ "uri": absolute(path) }) } else { relative(path) };
        };
        let whole = without_parents(&folder.join(path));
        match whole
            .strip_prefix(folder)
            .map(relative)
            .or_else(|_| real_path(&whole).strip_prefix(real_path(folder)).map(relative))
        {
            Ok(inside) if whole != *folder => inside,
            _ => json!({ "uri": absolute(&whole) }),
        }
    }
}

/// A URI may have no `..`, and after a link only the file system knows where one leads.
fn without_parents(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut way, component| {
        if component == Component::ParentDir {
            way = real_path(&way);
            way.pop();
        } else {
            way.push(component);
        }
        way
    })
}

fn segments(path: &Path) -> String {
    let segment = |component: Component<'_>| match component {
        Component::Prefix(drive) => {
            Some(drive.as_os_str().to_string_lossy().trim_start_matches(['\\', '?']).replace('\\', "/"))
        }
        Component::RootDir | Component::CurDir => None,
        _ => Some(percent_encode(component.as_os_str().as_encoded_bytes(), ESCAPED).to_string()),
    };
    path.components().filter_map(segment).collect::<Vec<_>>().join("/")
}

fn absolute(path: &Path) -> String {
    format!("file:///{}", segments(path))
}
