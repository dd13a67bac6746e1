//! Words for commands that a user pastes into a POSIX shell.

use std::path::{Path, PathBuf};

use super::printable;
use crate::Source;

impl Source {
    /// The file as one word for a POSIX shell, or `-` if the text came from none. It is safe to show on a terminal.
    ///
    /// ```
    /// assert_eq!(flowgrain::Source::new("-my file.fg", "1").shell_word(), "'./-my file.fg'");
    /// ```
    pub fn shell_word(&self) -> String {
        quote(self.argument().as_os_str().as_encoded_bytes())
    }

    /// The file for a command line, where it must not look like a flag.
    pub(crate) fn argument(&self) -> PathBuf {
        let path = self.path().unwrap_or(match self.name() {
            "" | "<stdin>" | "<program>" => Path::new("-"),
            name => Path::new(name),
        });
        match path.as_os_str().as_encoded_bytes() {
            [b'-', _, ..] => Path::new(".").join(path),
            _ => path.to_owned(),
        }
    }
}

/// One word for a shell. If it is not text that a terminal may be sent, `printf` makes it.
pub(crate) fn quote(word: &[u8]) -> String {
    if let Some(text) = str::from_utf8(word).ok().filter(|&text| printable(text) == text) {
        return shlex::try_quote(text).unwrap_or_default().into_owned();
    }
    let spelled = |&byte: &u8| match byte {
        b'.' | b'/' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    // `$(…)` drops newlines at its end. A shell's `IFS` starts as a space, a tab and a newline, so that supplies them.
    let newlines = word.iter().rev().take_while(|&&byte| byte == b'\n').count();
    let format: String = word[..word.len() - newlines].iter().map(spelled).collect();
    format!("\"$(printf '{format}'){}\"", "${IFS#??}".repeat(newlines))
}
