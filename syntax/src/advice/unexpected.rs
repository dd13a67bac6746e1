//! Advice for a token that the grammar does not allow where it stands.

use std::collections::VecDeque;

use flowgrain_kernel::Calculus;

use super::words::{for_keyword, for_label_after, for_type_name, for_word};
use super::{COMMENT, by_calculus, is_after_dashes};
use crate::matching::Rule;
use crate::tokens::{Token, TokenClass, tokens};

/// The tokens around the point where parsing stopped.
#[derive(Default)]
pub(crate) struct Neighbours {
    /// The last few before it, nearest last.
    pub recent: VecDeque<Token>,
    pub found: Option<Token>,
    /// The brackets and bracketing keywords that are still open, innermost last.
    pub open: Vec<Token>,
}

const BRACES_IN_A_TYPE: &str = "a record is declared with `data`, as in `data point = { x : int, y : int };`, and a \
                                refinement is written `{ n : int | n > 0 }`";

pub(super) struct Stop<'s> {
    pub text: &'s str,
    pub calculus: Calculus,
    expected: &'s [Rule],
    pub around: &'s Neighbours,
    pub offset: usize,
    /// Both are empty where there is no token.
    pub previous: &'s str,
    pub found: &'s str,
}

pub(crate) fn for_unexpected(
    text: &str,
    calculus: Calculus,
    expected: &[Rule],
    around: &Neighbours,
) -> Option<&'static str> {
    let [previous, found] = [around.recent.back().copied(), around.found];
    let offset = found.map(|token| token.span.start()).or(previous.map(|token| token.span.end()))? as usize;
    let [previous, found] = [previous, found].map(|token| token.map_or("", |token| token.text(text)));
    let stop = Stop { text, calculus, expected, around, offset, previous, found };
    if is_after_dashes(text, offset) {
        return Some(COMMENT);
    }
    [
        Stop::in_braces,
        Stop::in_effect,
        Stop::in_data,
        Stop::in_pattern,
        Stop::in_type,
        Stop::after_foreign_keyword,
        Stop::label_as_term,
        Stop::in_declaration,
        Stop::in_form,
        Stop::in_term,
    ]
    .iter()
    .find_map(|advice| advice(&stop))
}

impl Stop<'_> {
    pub fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    pub fn expects_term(&self) -> bool {
        [Rule::name, Rule::expr, Rule::piece, Rule::literal].into_iter().any(|rule| self.expects(rule))
    }

    fn found_a(&self, class: TokenClass) -> bool {
        self.around.found.is_some_and(|token| token.class == class)
    }

    pub fn is_inside(&self, opener: &str) -> bool {
        self.around.open.last().is_some_and(|token| token.text(self.text) == opener)
    }

    fn pick(&self, fine: &'static str, monadic: &'static str) -> &'static str {
        by_calculus(self.calculus, fine, monadic)
    }

    /// Whether `word` comes before the stop, and the program does not define it there.
    fn has_undefined(&self, word: &str) -> bool {
        let words = || tokens(&self.text[..self.offset]).map(|token| token.text(self.text));
        let defines = |pair| matches!(pair, ("let" | "rec" | "def" | "bind" | "fun" | "input", name) if name == word);
        words().any(|other| other == word) && !words().zip(words().skip(1)).any(defines)
    }

    /// Braces make a record, so the error in a block or a set comes some tokens after the `{`.
    fn in_braces(&self) -> Option<&'static str> {
        let (brace, outer) = self.around.open.split_last().filter(|_| self.is_inside("{"))?;
        let (before, after) = self.text.split_at(brace.span.start() as usize);
        let head = before.trim_end().rsplit(|next: char| !next.is_alphanumeric()).next().unwrap_or_default();
        let is_copy = self.expects(Rule::with);
        Some(match (self.found, outer.last().map(|token| token.text(self.text))) {
            _ if after.starts_with("{-") => COMMENT,
            _ if is_copy && matches!(head, "toLabeled" | "Lb" | "new") => for_label_after(head, self.calculus),
            (":", _) if is_copy => "a field is given as in `{ name = e }`",
            (";", _) if self.expects(Rule::comma) && self.expects(Rule::plus) => "commas separate a record's fields",
            ("=", _) if self.around.recent.iter().nth_back(1).is_some_and(|token| token.text(self.text) == ";") => {
                "commas separate a record's fields"
            }
            (_, Some("if")) if is_copy => "write `if c then a else b`, with several steps in parentheses",
            (_, Some("while")) if is_copy => "write `while c do … done`",
            _ if is_copy => "braces make a record, as in `{ x = 1 }`: put several steps in parentheses, as in `(a; b)`",
            _ => return None,
        })
    }

    fn in_data(&self) -> Option<&'static str> {
        let after_variant = self.expects(Rule::semicolon) && self.expects(Rule::bar);
        Some(match self.found {
            "of" if after_variant => "a constructor's fields follow it directly, as in `Box int int`",
            "*" | "+" | "->" | "list" | "ref" if after_variant => {
                "a field whose type has several words needs parentheses, as in `Node (list int) (int * int)`"
            }
            "{" if after_variant => "a record is a type of its own: declare it with `data`, and name it here",
            "" | "def" | "data" | "export" | "import" if self.expects(Rule::semicolon) => {
                "each declaration ends with `;`"
            }
            "let" if self.previous == "export" => "write `export def f x = …`",
            "export" if self.expects_term() => "`export` comes before `def`, `data`, `type` or `exception`",
            "def" if self.expects(Rule::EOI) => {
                "a file has a final expression or definitions, and not both: write `def main = …` for the result"
            }
            "def" if self.expects(Rule::in_) => "a `let` needs its `in` and a body; at the top of a file, write `def`",
            "let" if self.expects(Rule::EOI) && self.expects(Rule::trailing) => {
                "at the top of a file of definitions, write `def`"
            }
            "in" if self.expects(Rule::EOI) && self.around.open.is_empty() => {
                "only `let` and `bind` have an `in`, and `def` has none"
            }
            _ if self.found_a(TokenClass::LabelVariable) && self.expects(Rule::type_parameter) => {
                "a type's label parameters come before its type parameters"
            }
            _ => return None,
        })
    }

    fn in_pattern(&self) -> Option<&'static str> {
        let after = self.expects(Rule::cons) && self.expects(Rule::bar);
        Some(match self.found {
            "when" if after => "a guard is written `| pattern if c -> e`",
            "as" if after => "a pattern cannot name a whole and its parts at once: name the whole with `let` first",
            ";" if after => "commas separate the parts of a pattern",
            "," if after => "a tuple needs parentheses: `(a, b)`",
            ":" if after => "the pattern for a list that has an item is `x :: rest`, and a type needs parentheses",
            "=>" | "=" if after && self.expects(Rule::arrow_head) => "write `->` before the body",
            _ if after => {
                "a pattern holds only names, constructors and literals: test anything else with `| x if c -> e`"
            }
            "of" if self.is_inside("match") => "write `match e with | pattern -> a end`",
            "with" if self.is_inside("case") => "write `match e with | pattern -> a end`",
            _ if self.expects(Rule::sum_pattern) && for_word(self.found, self.calculus).is_none() => {
                "`match e with | pattern -> a end` takes any pattern"
            }
            _ => return None,
        })
    }

    fn in_type(&self) -> Option<&'static str> {
        let (before, after) = (self.expects(Rule::ty) || self.expects(Rule::base), self.expects(Rule::plus));
        let is_base = matches!(self.found, "int" | "bool" | "string" | "unit");
        Some(match self.found {
            "list" | "ref" if after && self.around.recent.back().is_some_and(|last| last.class == TokenClass::Name) => {
 "a type comes after `list`, and an argument of several words needs parentheses: `list t`, `option (list int)`" }
"list" if after => "`list` comes before the type of the items: write `list int`",
            "ref" if after => self.pick(
                "`ref` comes before the type of the content: write `ref int`",
                "`ref` and a label come before the type of the content: write `ref H int`",
            ),
            "," if after && self.is_inside("(") && self.expects(Rule::close_paren) => {
                "the type of a pair is `t * u`, and each parameter has parentheses of its own: `(x : t) (y : u)`"
            }
            "{" | "@" | "[" | "<" if after => self.pick("a label follows `^`, as in `int^H`", "write `Labeled H int`"),
            ")" if before && self.previous == "(" => "the type of `()` is `unit`",
            "<" if before && self.previous == "list" => "write `list int`, without brackets",
            "{" if before => BRACES_IN_A_TYPE,
            "}" | "," if after && self.is_inside("{") && self.expects(Rule::bar) => BRACES_IN_A_TYPE,
            _ if is_base && self.previous == "[" && !self.expects_term() => "the type of a list is `list int`",
            _ if is_base && self.expects(Rule::bottom) && self.calculus.is_monadic() => {
                "the labels come before the type: one after `Labeled` or `ref`, and two after `C` or `SLIO`"
            }
            _ if before && self.found_a(TokenClass::LabelVariable) => self.pick(
                "`'a` is a label variable, as in `list int^'a`; a type variable has no quote, as in `list a`",
                "`'a` is a label variable, as in `Labeled 'a int`; a type variable has no quote, as in `list a`",
            ),
            _ if after => for_type_name(self.found, self.calculus).filter(|_| self.found_a(TokenClass::Name))?,
            _ if before && self.found_a(TokenClass::Label) => {
                for_type_name(self.found, self.calculus).unwrap_or(self.pick(
                    "a type starts in lower case: a label follows it as in `int^H`, and `data t = A | B;` declares constructors",
                    "a type starts in lower case: a label wraps it as in `Labeled H int`, and `data t = A | B;` declares constructors",
                ))
            }
            _ => return None,
        })
    }

    /// Looks back over the line, and over a run of names that starts on an earlier one.
    fn after_foreign_keyword(&self) -> Option<&'static str> {
        let is_near = |token: &&Token| {
            token.class == TokenClass::Name || !self.text[token.span.end() as usize..self.offset].contains(['\n', '\r'])
        };
        let near = self.around.recent.iter().rev().take_while(is_near).map(|token| token.text(self.text));
        let opener = match self.found {
            "end" if !["case", "match", "try"].iter().any(|opener| self.is_inside(opener)) => Some("begin"),
            "done" | "do" if !self.is_inside("while") => Some("for"),
            _ => None,
        };
        // The nearest is enough, and each test of a word reads the whole text.
        let (word, advice) = near.chain(opener).find_map(|word| Some((word, for_keyword(word, self.calculus)?)))?;
        self.has_undefined(word).then_some(advice)
    }

    /// LIO passes labels as arguments, and other languages' constructors have capitals.
    fn label_as_term(&self) -> Option<&'static str> {
        let is_word = self.found_a(TokenClass::Label) && self.found != "Lb";
        let is_variable = self.found_a(TokenClass::LabelVariable);
        if !(is_word || is_variable || matches!(self.found, "top" | "bot" | "⊤" | "⊥" | "{")) {
            return None;
        }
        if !self.expects_term() && !self.expects(Rule::sum_pattern) {
            return None;
        }
        if is_variable && self.found.ends_with('\'') {
            return Some("there are no characters: write a string, as in `\"a\"`");
        }
        if let Some(advice) = for_word(self.found, self.calculus) {
            return Some(advice);
        }
        let head = self
            .around
            .recent
            .iter()
            .rev()
            .map(|token| token.text(self.text))
            .find(|&word| !matches!(word, "(" | "{"))?;
        let takes_label = matches!(head, "toLabeled" | "Lb" | "new") || !is_word && self.found != "{";
        takes_label.then(|| for_label_after(head, self.calculus))
    }

    fn in_declaration(&self) -> Option<&'static str> {
        Some(match self.found {
            ";" if self.expects(Rule::equals) && self.expects(Rule::plus) => {
                "an input needs a default, as in `input x : int = 0;`"
            }
            "input" | "output" | "type" | "lattice" | "declassify" | "endorse" | "let" | "bind"
                if self.expects(Rule::semicolon) =>
            {
                "each declaration ends with `;`"
            }
            "<=" | "⊑" | "," | ">" | "->" if self.expects(Rule::below) || self.found == "<=" && self.is_inside("{") => {
                "an order is chains from low to high, as in `{ L < A < H; L < B < H }`; a set of principals is \
                 `powerset { A, B }`"
            }
            _ => return None,
        })
    }

    /// A slip in the fixed parts of `let`, `fun`, `if`, `case` or `while`.
    fn in_form(&self) -> Option<&'static str> {
        Some(match self.found {
            "" if self.previous == "in" => "a definition needs a body after `in`",
            "let" | "bind" if self.expects(Rule::in_) => "each definition ends with `in`",
            ":=" if self.expects(Rule::equals) || self.expects(Rule::ty) => "a definition has `=`; for a cell, write `let r = new e in …`",
            "*" if self.previous == "let" => self.pick("write `let x = e in …`", "write `bind x = m in …`"),
            ":" if self.expects(Rule::typed_parameter) => "a parameter with a type needs parentheses: `(x : t)`",
            "=>" | "." | "=" if self.expects(Rule::arrow_head) || self.expects(Rule::arrow) && !self.expects(Rule::plus) => {
                "write `->` before the body"
            }
            "|" if self.expects(Rule::end) => "a `case` has exactly two arms, and a `match` any number",
            "inl" | "inr" | "->" if self.expects(Rule::bar) => "a `|` comes before each arm",
            ":" if self.expects(Rule::cons) => "the pattern for a list that has an item is `x :: rest`",
            _ if self.expects(Rule::cons) => {
                "the arms are `inl x` and `inr y`, or `[]` and `x :: rest`; `match` takes any pattern"
            }
            "end" if !["case", "match", "try", "while"].iter().any(|opener| self.is_inside(opener)) && self.expects(Rule::operator) => {
                "only `case`, `match` and `try` end with `end`: put several steps in parentheses"
            }
            "do" if !self.is_inside("while") => self.pick(
                "`do` only follows `while`: write `let x = e in …` to name a value, and `a; b` for steps",
                "there is no `do` block: write `bind x = m in …` for `x <- m`, `a; b` for steps, and `ret e` at the end",
            ),
            ":" if self.expects(Rule::then) => "write `if c then a else b`, with several steps in parentheses",
            ":" if self.expects(Rule::do_) => "write `while c do … done`",
            _ => return None,
        })
    }

    fn in_term(&self) -> Option<&'static str> {
        let after_term = self.expects(Rule::operator);
        Some(match self.found {
            "" if self.previous == ";" => "a program ends with an expression, which gives its result",
            "=" if after_term => "`==` compares, and `:=` writes to a cell",
            _ if self.previous == "." && self.found_a(TokenClass::Number) => {
                "numbers are integers, and `fst` and `snd` take a pair apart"
            }
            "^" if after_term => self.pick(
                "`++` joins strings, and `(e : int^H)` gives a value a label",
                "`++` joins strings, and `Lb<H> e` gives a value a label",
            ),
            ":" if after_term => "`::` puts an item in front of a list, and `(e : t)` in parentheses gives a type",
            "->" | "=>" if after_term => "a function is `fun x -> e`",
            "|" if after_term && self.is_inside("[") => "there are no comprehensions: use `List.map` and `List.filter`",
            "|" if after_term => "`||` joins conditions, and `|` only separates arms",
            "," if after_term => "a tuple needs parentheses: `(a, b)`",
            "ref" if self.expects_term() => "`new` makes a cell",
            ")" | ";" | "done" if self.previous == "++" => "`++` joins strings: write `r := !r + 1` to count in a cell",
            "fun" | "if" | "let" | "bind" | "at" | "fst" | "snd" | "not" | "inl" | "inr" | "new" | "ret"
            | "unlabel" | "toLabeled" | "Lb" | "raise" | "-"
                if after_term || self.expects(Rule::name) =>
            {
                "as an argument, this form needs parentheses around it"
            }
            _ if self.previous == "@" && !self.found_a(TokenClass::Label) => {
                "`@` applies a function to a label, as in `f @H`; `List.append xs ys` joins two lists"
            }
            _ if self.found_a(TokenClass::Label) && (self.expects_term() || self.expects(Rule::binder)) => {
                "a name starts with a lower-case letter or `_`"
            }
            _ if self.found_a(TokenClass::Name) && (self.expects(Rule::label) || self.expects(Rule::bottom)) => {
                "a label starts with a capital, and a label variable with `'`"
            }
            _ => return None,
        })
    }
}
