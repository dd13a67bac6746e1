//! From lines to entries. An entry ends with the first line at which it parses, or can no longer come to parse.

use std::io;

use flowgrain::session::{Reach, reach};
use flowgrain::{Calculus, Error, Limits, Source};

use super::lines::{Line, Lines};
use super::request::{Request, is_command};

pub struct Entries<'e> {
    pub lines: Lines,
    calculus: Calculus,
    limits: &'e Limits,
    /// A line that did not belong to the entry before it.
    held: Option<String>,
    is_over: bool,
}

impl<'e> Entries<'e> {
    pub fn new(calculus: Calculus, limits: &'e Limits) -> io::Result<Self> {
        Ok(Self { lines: Lines::new(limits.bytes())?, calculus, limits, held: None, is_over: false })
    }

    /// The next entry, or why its line is not text. `None` at the end of the input.
    pub fn next(&mut self) -> io::Result<Option<Result<String, Error>>> {
        let (name, mut text) = (self.calculus.extension(), String::new());
        while !self.is_over {
            let prompt = if text.is_empty() { format!("{name}> ") } else { format!("{}> ", ".".repeat(name.len())) };
            match self.held.take().map_or_else(|| self.lines.next(&prompt), |line| Ok(Line::Text(line.into())))? {
                Line::End => self.is_over = true,
                Line::Interrupted => text.clear(),
                Line::Text(bytes) => match Source::from_bytes("<stdin>", bytes) {
                    Ok(line) if self.ends_with(&mut text, line.text()) => break,
                    Ok(_) => {}
                    Err(error) => return Ok(Some(Err(error))),
                },
            }
        }
        self.lines.remember(&text);
        Ok((!text.is_empty()).then_some(Ok(text)))
    }

    /// Adds a line to `text` if it belongs there, and says whether the entry is over.
    fn ends_with(&mut self, text: &mut String, line: &str) -> bool {
        let is_first = text.is_empty();
        // An empty line is the way to see why an entry does not parse. A file in a pipe has them for its layout.
        if !is_first && line.trim().is_empty() && self.lines.is_terminal() {
            return true;
        }
        let longer = if is_first { line.to_owned() } else { format!("{text}\n{line}") };
        let code = Request::read(&longer).ok().and_then(|request| request.code());
        let reach = code.map_or(Reach::Whole, |code| reach(code, self.calculus, self.limits));
        let first_word = code.unwrap_or_default().len().saturating_sub(line.trim_start().len());
        if !is_first
            && (is_command(line)
                || matches!(reach, Reach::Wrong(at) if at as usize <= first_word) && self.can_start(line))
        {
            self.held = Some(line.to_owned());
            return true;
        }
        let is_nothing = reach == Reach::Blank && code == Some(&longer);
        *text = if is_nothing { String::new() } else { longer };
        matches!(reach, Reach::Whole | Reach::Wrong(_))
    }

    fn can_start(&self, line: &str) -> bool {
        matches!(reach(line, self.calculus, self.limits), Reach::Whole | Reach::Unfinished)
    }
}
