//! What the editor says of itself.

use lsp_types::MarkupKind;
use serde::Deserialize;
use serde_json::Value;

use super::positions::Unit;

pub struct Client {
    pub process_id: Option<u32>,
    pub unit: Unit,
    pub markup: MarkupKind,
    pub takes_related_information: bool,
    pub watches_files: bool,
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
        }
    }
}
