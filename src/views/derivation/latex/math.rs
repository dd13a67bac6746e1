//! Formulas in math mode. Terms keep the language's syntax; types and labels are set as in the paper.

use std::rc::Rc;

use flowgrain_syntax::{Token, TokenClass};
use rustc_hash::FxHashMap;

use super::escape;
use crate::views::derivation::notation::{Formula, Name, Piece};
use crate::views::words::words;

/// Widths in points, at the document's size: of a character, and of a relation with the space around it.
const CODE_CHARACTER: f32 = 4.25;
const TYPE_CHARACTER: f32 = 3.9;
const LABEL_CHARACTER: f32 = 5.2;
const RELATION: f32 = 11.5;
const SCRIPT_SCALE: f32 = 0.8;
/// A script cannot be broken across lines, so a label with more bytes stays on the line.
const LONGEST_SCRIPT: usize = 80;
/// A word with more columns may be broken across lines.
const LONGEST_WORD: usize = 32;

type Word<'t> = (TokenClass, &'t str);

#[derive(Default)]
pub struct Math {
    pub text: String,
    pub width: f32,
    /// Whether the formula may run over several lines.
    breakable: bool,
}

/// Sets formulas. A few types make up most of a derivation, so it remembers each.
#[derive(Default)]
pub struct Typesetter {
    types: FxHashMap<(Rc<str>, bool), Math>,
}

impl Typesetter {
    /// A formula in a tree.
    pub fn line(&mut self, formula: &Formula) -> Math {
        self.set(formula, Math::default())
    }

    /// A formula of any length, which may run over several lines.
    pub fn paragraph(&mut self, formula: &Formula) -> String {
        self.set(formula, Math { breakable: true, ..Math::default() }).text
    }

    fn set(&mut self, formula: &Formula, mut math: Math) -> Math {
        formula.0.iter().for_each(|piece| math.piece(piece, self));
        math
    }

    fn ty(&mut self, text: &Rc<str>, breakable: bool) -> &Math {
        self.types.entry((text.clone(), breakable)).or_insert_with(|| {
            let word = |token: Token| (token.class, &text[token.span.start() as usize..token.span.end() as usize]);
            let mut math = Math { breakable, ..Math::default() };
            math.ty(&words(text).into_iter().map(word).collect::<Vec<_>>());
            math
        })
    }
}

impl Math {
    fn put(&mut self, text: &str, width: f32) {
        self.text.push_str(text);
        self.width += width;
    }

    /// Lets the line break here, on the page and in the file: TeX reads a file a line at a time, into a fixed buffer.
    fn allow_break(&mut self) {
        self.put(if self.breakable { "\\allowbreak\n  " } else { "" }, 0.0);
    }

    fn piece(&mut self, piece: &Piece, typesetter: &mut Typesetter) {
        match piece {
            Piece::Term(text) => self.word("fgCode", text, CODE_CHARACTER),
            Piece::Type(text) => {
                let ty = typesetter.ty(text, self.breakable);
                self.put(&ty.text, ty.width);
            }
            Piece::Name(Name(letter, number)) => {
                let letter = match letter {
                    'Σ' => "Sigma",
                    'Ψ' => "Psi",
                    'Γ' => "Gamma",
                    'ℓ' => "ell",
                    _ => "tau",
                };
                self.put(&format!("\\{letter}_{{{number}}}"), 12.0);
            }
            Piece::Sign(sign) => self.symbol(sign.trim()),
            Piece::Turnstile(pc) => {
                self.put(" \\vdash", RELATION);
                pc.iter().for_each(|pc| self.script("_{", |math| math.piece(pc, typesetter)));
                self.put(" ", 0.0);
            }
        }
    }

    fn word(&mut self, font: &str, text: &str, character_width: f32) {
        self.text.extend(["\\", font, "{"]);
        let mut unbroken = 0;
        for character in text.chars() {
            if self.breakable && unbroken >= LONGEST_WORD {
                unbroken = 0;
                self.text.push('}');
                self.allow_break();
                self.text.extend(["\\", font, "{"]);
            }
            let columns = escape::push(&mut self.text, character);
            unbroken += columns;
            self.width += columns as f32 * character_width;
        }
        self.text.push('}');
    }

    fn script(&mut self, opening: &str, write: impl FnOnce(&mut Self)) {
        let mut script = Self::default();
        write(&mut script);
        self.text.extend([opening, &script.text, "}"]);
        self.width += script.width * SCRIPT_SCALE;
    }

    /// A type or label, which may have been cut short anywhere.
    fn ty(&mut self, mut words: &[Word<'_>]) {
        while let Some(&(class, text)) = words.first() {
            if let Some((opening, label, rest)) = scripted(words) {
                self.script(opening, |math| math.ty(label));
                self.width += if text == "^" { 0.0 } else { RELATION };
                words = rest;
                continue;
            }
            words = &words[1..];
            match class {
                TokenClass::Keyword if text == "forall" => self.put("\\forall ", 5.0),
                TokenClass::Keyword if text == "C" => self.put("\\mathbb{C}", 6.0),
                TokenClass::Label => self.word("fgLabel", text, LABEL_CHARACTER),
                TokenClass::LabelVariable => self.word("fgVariable", text.trim_start_matches('\''), LABEL_CHARACTER),
                TokenClass::Symbol => self.symbol(text),
                _ => self.word("fgType", text, TYPE_CHARACTER),
            }
            let ends_operand = class != TokenClass::Symbol && text != "forall" || [")", "}"].contains(&text);
            if ends_operand && words.first().is_some_and(starts_operand) {
                self.put("\\;", 2.4);
            }
        }
    }

    fn symbol(&mut self, symbol: &str) {
        let (text, width) = match symbol {
            "" => ("", 0.0),
            "->" => (" \\to ", RELATION),
            "=>" => (" \\Rightarrow ", RELATION),
            "*" => (" \\times ", RELATION),
            "+" => (" + ", RELATION),
            "\\/" => (" \\sqcup ", RELATION),
            "/\\" => (" \\sqcap ", RELATION),
            "<=" | "⊑" => (" \\sqsubseteq ", RELATION),
            "↘" => (" \\searrow ", RELATION),
            "<:" => (" <: ", RELATION),
            "=" => (" = ", RELATION),
            ":" => (" : ", 7.0),
            "{" => ("\\{", 4.3),
            "}" => ("\\}", 4.3),
            "." => (".\\,", 4.0),
            "," => (",\\,", 5.0),
            "(" | ")" | "[" | "]" | ";" => (symbol, 3.3),
            _ => return self.word("fgCode", symbol, CODE_CHARACTER),
        };
        self.put(text, width);
        if [",", ".", "\\/", "/\\", "*", "+", "->", "=>"].contains(&symbol) {
            self.allow_break();
        }
    }
}

fn starts_operand(&(class, text): &Word<'_>) -> bool {
    class != TokenClass::Symbol || ["(", "{"].contains(&text)
}

/// If `words` start with `^l`, `-[l]->` or `=[l]=>`: what opens the script, the label, and the words after it.
fn scripted<'w, 't>(words: &'w [Word<'t>]) -> Option<(&'static str, &'w [Word<'t>], &'w [Word<'t>])> {
    let (opening, head) = match words {
        [(_, "^"), ..] => ("^{", 0),
        [(_, "-"), (_, "["), ..] => (" \\xrightarrow{", 1),
        [(_, "="), (_, "["), ..] => (" \\fgImplies{", 1),
        _ => return None,
    };
    let (mut depth, mut bytes) = (0, 0);
    let last = words[1..].iter().position(|&(_, text)| {
        depth += i32::from(["(", "{", "["].contains(&text)) - i32::from([")", "}", "]"].contains(&text));
        bytes += text.len();
        depth == 0 || bytes > LONGEST_SCRIPT
    })?;
    let (atom, rest) = words[1..].split_at(last + 1);
    let label = match atom {
        [(_, "["), inside @ .., _] => inside,
        // The parentheses of a product's element stay.
        [(_, "("), inside @ .., _] if !inside.iter().any(|&(_, text)| text == ",") => inside,
        _ => atom,
    };
    (bytes <= LONGEST_SCRIPT).then_some((opening, label, rest.get(head..)?))
}
