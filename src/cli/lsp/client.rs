//! What the editor says of itself.

use std::path::PathBuf;

use lsp_types::MarkupKind;
use serde::Deserialize;
use serde_json::Value;

use super::positions::Unit;
use super::uris;

pub struct Client {
    pub process_id: Option<u32>,
    pub unit: Unit,
    pub markup: MarkupKind,
    pub takes_related_information: bool,
    pub watches_files: bool,
    /// Whether an edit may say which version of a document it is for.
    pub takes_versions: bool,
    pub takes_nested_symbols: bool,
    pub folders: Vec<PathBuf>,
}

impl Client {
    /// Reads only the parameters of `initialize` that matter, so that an editor with unusual ones is still served.
    pub fn new(params: &Value) -> Self {
        let capability = |path: &str| params["capabilities"].pointer(path);
        // The editor lists what it likes best first.
        let offered = |path: &str| capability(path).and_then(Value::as_array).into_iter().flatten();
        let unit = offered("/general/positionEncodings").find_map(|name| Unit::named(name.as_str()?));
        let markup = offered("/textDocument/hover/contentFormat").find_map(|name| MarkupKind::deserialize(name).ok());
        let has = |path| capability(path) == Some(&Value::Bool(true));
        Self {
            process_id: u32::deserialize(&params["processId"]).ok(),
            unit: unit.unwrap_or(Unit::Utf16),
            markup: markup.unwrap_or(MarkupKind::PlainText),
            takes_related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            takes_versions: has("/workspace/workspaceEdit/documentChanges"),
            takes_nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            folders: folders(&params["workspaceFolders"]).chain(folder(&params["rootUri"])).collect(),
        }
    }
}

fn folder(uri: &Value) -> Option<PathBuf> {
    uris::path(&uri.as_str()?.parse().ok()?)
}

/// The paths in a list of workspace folders.
pub fn folders(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|named| folder(&named["uri"]))
}
