//! A folder of its own for each test, and the binary run in it.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_flowgrain");

pub const ACCEPTED: &str = "input pin : int^H = 7;\nlet double x = x + x in\ndouble pin\n";
pub const LEAKY: &str = "input pin : int^H = 7;\noutput : bool^L;\npin == 48213\n";

pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    /// With `ok.fg` and `leak.fg` in it.
    pub fn new() -> Self {
        Self(TempDir::new().unwrap()).with("ok.fg", ACCEPTED).with("leak.fg", LEAKY)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn file_count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    /// The arguments are split as a shell would split them.
    pub fn run(&self, arguments: &str) -> Ran {
        self.feed(arguments, "")
    }

    pub fn run_in(&self, folder: &str, arguments: &str) -> Ran {
        self.finish(Command::new(BINARY).args(shlex::split(arguments).unwrap()).current_dir(self.path(folder)), "")
    }

    pub fn feed(&self, arguments: &str, input: &str) -> Ran {
        self.finish(Command::new(BINARY).args(shlex::split(arguments).unwrap()), input)
    }

    /// A shell script, in which `flowgrain` is the binary.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Ran {
        let folder = std::path::Path::new(BINARY).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        self.finish(Command::new("sh").args(["-c", script]).env("PATH", path), "")
    }

    fn finish(&self, command: &mut Command, input: &str) -> Ran {
        if command.get_current_dir().is_none() {
            command.current_dir(self.0.path());
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(variable);
        }
        let mut child = command.spawn().unwrap();
        // The command may have ended without reading.
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { code: output.status.code().expect("the command was killed by a signal"), out, err }
    }
}

impl Ran {
    /// Its standard output, if it succeeded in silence.
    #[track_caller]
    pub fn ok(self) -> String {
        assert!(self.code == 0 && self.err.is_empty(), "{self:#?}");
        self.out
    }

    /// Its standard output, if it succeeded and said that it skipped so many, such as `2 files`.
    #[track_caller]
    pub fn skipping(self, files: &str) -> String {
        let said = self.err.starts_with(&format!("note: skipped {files},")) && self.err.lines().count() == 1;
        assert!(self.code == 0 && said, "{self:#?}");
        self.out.replace('\\', "/")
    }

    /// It printed no result, and an error with these words.
    #[track_caller]
    pub fn fails(&self, code: i32, words: &str) {
        assert!(self.code == code && self.out.is_empty() && self.err.contains(words), "{self:#?}");
    }

    #[track_caller]
    pub fn json(&self, code: i32) -> Vec<Value> {
        assert!(self.code == code && self.err.is_empty(), "{self:#?}");
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
