//! Answers the playground's requests. Both those and the replies are JSON, which `page/engine/protocol.ts` describes.

#[cfg(target_family = "wasm")]
mod boundary;
mod hover;
mod run;

use flowgrain::load::Texts;
use flowgrain::views::panels::{self, Panels};
use flowgrain::{Analysis, Calculus, Limits, Source};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Request {
    Colours(String),
    Format(File),
    About(Vec<File>, Question),
}

#[derive(Deserialize, PartialEq)]
struct File {
    name: String,
    text: String,
}

/// What can be asked about a program, which is the first of some files.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Question {
    Check {},
    Hover { offset: u32 },
    Translate { to: String, simplify: bool },
    Run(run::Settings),
    Leak {},
    Prove {},
    Audit {},
    Derive {},
}

/// Keeps the last program, since most requests are about that again.
#[derive(Default)]
pub struct Engine {
    last: Option<(Vec<File>, Panels)>,
}

impl Engine {
    /// Sends any outputs of a run as they happen, and then one reply or failure.
    pub fn answer(&mut self, request: &[u8], send: &dyn Fn(&Value)) {
        let request = serde_json::from_slice(request).map_err(|error| error.to_string());
        send(&match request.and_then(|request| self.reply(request, send)) {
            Ok(reply) => json!({ "reply": reply }),
            Err(failure) => json!({ "failure": failure }),
        });
    }

    fn reply(&mut self, request: Request, send: &dyn Fn(&Value)) -> Result<Value, String> {
        let (panels, question) = match request {
            Request::Colours(text) => return Ok(json!(panels::colours(&text))),
            Request::Format(file) => {
                return Ok(json!(flowgrain::format(&file.source(), calculus_of(&file.name)?, &limits()).ok()));
            }
            Request::About(files, question) => (self.panels(files)?, question),
        };
        Ok(match question {
            Question::Check {} => json!(panels.report()),
            Question::Hover { offset } => json!(hover::at(panels.analysis(), offset)),
            Question::Translate { to, simplify } => json!(panels.translation(calculus_of(&to)?, simplify)),
            Question::Run(settings) => run::run(panels, settings, send),
            Question::Leak {} => json!(panels.leak()),
            Question::Prove {} => json!(panels.proof()),
            Question::Audit {} => json!(panels.audit()),
            Question::Derive {} => json!(panels.derivation()),
        })
    }

    fn panels(&mut self, files: Vec<File>) -> Result<&Panels, String> {
        let last = match self.last.take().filter(|(last, _)| *last == files) {
            Some(last) => last,
            None => {
                let main = files.first().ok_or("a program needs a file")?;
                let texts = files.iter().fold(Texts::new(), |texts, file| texts.with(&file.name, &file.text));
                let analysis = Analysis::recover(&main.source(), calculus_of(&main.name)?, &limits(), &texts);
                (files, Panels::new(analysis))
            }
        };
        Ok(&self.last.insert(last).1)
    }
}

impl File {
    fn source(&self) -> Source {
        Source::new(&self.name, &self.text)
    }
}

/// From a file's name, or an extension alone.
fn calculus_of(name: &str) -> Result<Calculus, String> {
    name.rsplit('.').next().and_then(Calculus::from_extension).ok_or_else(|| format!("`{name}` names no calculus"))
}

/// Low enough for the memory of a phone.
fn limits() -> Limits {
    Limits::default().with_bytes(4 << 20).with_nodes(2_000_000).with_memory(256 << 20)
}

/// At most `most` bytes of `text`, and `…` if there are more.
fn clipped(text: String, most: usize) -> String {
    if text.len() <= most { text } else { format!("{}…", &text[..text.floor_char_boundary(most)]) }
}
