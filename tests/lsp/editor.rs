//! A client that speaks the protocol to the real binary.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
    version: u32,
}

pub fn position(line: u32, character: u32) -> Value {
    json!({"line": line, "character": character})
}

pub fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": position(line, start), "end": position(line, end)})
}

impl Editor {
    /// A server that has not been initialized.
    pub fn launch(flags: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_flowgrain"));
        let mut server = command
            .arg("lsp")
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        Self { replies: BufReader::new(server.stdout.take().unwrap()), server, uri: String::new(), version: 0 }
    }

    /// An initialized server, and its capabilities.
    pub fn with_capabilities(capabilities: Value) -> (Self, Value) {
        let mut editor = Self::launch(&[]);
        let mut reply = editor.request("initialize", json!({"capabilities": capabilities}));
        editor.notify("initialized", json!({}));
        (editor, reply["result"]["capabilities"].take())
    }

    pub fn start() -> Self {
        Self::with_capabilities(json!({"textDocument": {"publishDiagnostics": {"relatedInformation": true}}})).0
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn send_bytes(&mut self, bytes: &str) {
        self.server.stdin.as_ref().unwrap().write_all(bytes.as_bytes()).unwrap();
    }

    pub fn receive(&mut self) -> Value {
        let header: Vec<String> =
            (&mut self.replies).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let mut body = vec![0; header[0].strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    /// `HIGH` and `LOW` in the parameters stand for the halves of 😀, which no Rust string can hold.
    pub fn notify(&mut self, method: &str, params: Value) {
        let message = json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string();
        self.send(&message.replace("HIGH", "\\ud83d").replace("LOW", "\\ude00"));
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(&json!({"jsonrpc": "2.0", "id": method, "method": method, "params": params}).to_string());
        let reply = self.receive();
        assert_eq!(reply["id"], method, "{reply}");
        reply
    }

    /// The result of a request about the document that was opened last.
    pub fn ask(&mut self, feature: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri});
        let reply = self.request(&format!("textDocument/{feature}"), params);
        reply.get("result").unwrap_or_else(|| panic!("{reply}")).clone()
    }

    pub fn ask_at(&mut self, feature: &str, line: u32, character: u32) -> Value {
        self.ask(feature, json!({"position": position(line, character)}))
    }

    /// The next diagnostics to be published, and their version.
    pub fn published(&mut self) -> (Vec<Value>, Value) {
        let news = self.receive();
        assert_eq!(
            (&news["method"], &news["params"]["uri"]),
            (&json!("textDocument/publishDiagnostics"), &json!(self.uri))
        );
        (news["params"]["diagnostics"].as_array().unwrap().clone(), news["params"]["version"].clone())
    }

    pub fn open_as(&mut self, uri: &str, language: &str, text: &str) -> Vec<Value> {
        (self.uri, self.version) = (uri.to_owned(), 0);
        let document = json!({"uri": uri, "languageId": language, "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.published().0
    }

    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.open_as(&format!("file:///my%20work/{name}"), "flowgrain", text)
    }

    pub fn send_edit(&mut self, changes: Value) {
        self.version += 1;
        let document = json!({"uri": self.uri, "version": self.version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    }

    pub fn edit(&mut self, changes: Value) -> Vec<Value> {
        self.send_edit(changes);
        let (diagnostics, version) = self.published();
        assert_eq!(version, self.version);
        diagnostics
    }

    pub fn close(&mut self) -> Vec<Value> {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri}}));
        self.published().0
    }

    /// Waits for the server to end by itself, with its input still open.
    pub fn exit_code_unprompted(&mut self) -> Option<i32> {
        let _input = self.server.stdin.take();
        self.exit_code()
    }

    /// Closes the server's input, and waits for it to end.
    pub fn exit_code(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.wait();
    }
}
