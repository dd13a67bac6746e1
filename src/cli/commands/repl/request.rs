//! What an entry asks for: to be run, or a command that starts with a colon.

use flowgrain::{Calculus, Code, Error};

pub const HELP: &str = "\
Enter declarations and definitions as in a file, or an expression. An entry ends with the first line at which it parses.

  :type EXPR                          prints a type, and runs nothing
  :translate [C] [--simplify] EXPR    prints EXPR, with what it uses, in the calculus C: fg, fgm, slio or cg
  :load FILE                          enters a file
  :reset                              forgets every entry
  :help                               prints this
  :quit                               leaves, as Ctrl-D does

Ctrl-C gives up the entry that is being typed or run.";

/// A command may be cut short, and then means the first that starts so. `:reset` may not, since `:r` reloads elsewhere.
const COMMANDS: [&str; 6] = ["type", "translate", "load", "reset", "help", "quit"];

pub enum Request<'t> {
    Run(&'t str),
    Type(&'t str),
    Translate { to: Option<Calculus>, simplify: bool, code: &'t str },
    Load(String),
    Reset,
    Help,
    Quit,
}

/// The first word, and what follows it.
fn split(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

fn command(word: &str) -> Option<&'static str> {
    let is_meant =
        |&name: &&str| if name == "reset" { word == name } else { !word.is_empty() && name.starts_with(word) };
    if word == "?" { Some("help") } else { COMMANDS.into_iter().find(is_meant) }
}

fn misuse(message: String) -> Error {
    Error::from_message(Code::BadArgument, message)
}

impl<'t> Request<'t> {
    pub fn read(text: &'t str) -> Result<Self, Error> {
        let Some((word, rest)) = text.trim_start().strip_prefix(':').map(split) else { return Ok(Self::Run(text)) };
        match (command(word), rest.trim_end()) {
            (Some("type"), code) if !code.is_empty() => Ok(Self::Type(rest)),
            (Some("translate"), _) => Self::translate(rest),
            (Some("load"), path) if !path.is_empty() => Ok(Self::Load(match shlex::split(path) {
                Some(mut words) if words.len() == 1 && path.starts_with(['"', '\'']) => words.remove(0),
                _ => path.to_owned(),
            })),
            (Some("type"), _) => Err(misuse("`:type` takes an expression".to_owned())),
            (Some("load"), _) => Err(misuse("`:load` takes the name of a file".to_owned())),
            (Some("reset"), "") => Ok(Self::Reset),
            (Some("help"), _) => Ok(Self::Help),
            (Some("quit"), "") => Ok(Self::Quit),
            (Some(name), _) => Err(misuse(format!("`:{name}` takes nothing after it"))),
            (None, _) => Err(misuse(format!("there is no command `:{word}`; `:help` lists them"))),
        }
    }

    fn translate(mut code: &'t str) -> Result<Self, Error> {
        let (mut to, mut simplify) = (None, false);
        loop {
            let (word, rest) = split(code);
            match Calculus::from_extension(word).filter(|_| to.is_none()) {
                Some(calculus) => to = Some(calculus),
                None if word == "--simplify" => simplify = true,
                None if word == "--to" && Calculus::from_extension(split(rest).0).is_some() => {}
                None if word.is_empty() => {
                    return Err(misuse("`:translate` takes an expression, as in `:translate cg 1 + 2`".to_owned()));
                }
                None => return Ok(Self::Translate { to, simplify, code }),
            }
            code = rest;
        }
    }

    /// The part that is in the language. It is the end of the text.
    pub fn code(&self) -> Option<&'t str> {
        match *self {
            Self::Run(code) | Self::Type(code) | Self::Translate { code, .. } => Some(code),
            Self::Load(_) | Self::Reset | Self::Help | Self::Quit => None,
        }
    }
}

/// Whether a line starts a command. One that goes on with an entry may start with `::`, `:=`, or a type's colon and a space.
pub fn is_command(line: &str) -> bool {
    line.trim_start().strip_prefix(':').is_some_and(|rest| command(split(rest).0).is_some())
}
