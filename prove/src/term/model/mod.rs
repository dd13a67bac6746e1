//! The meaning of terms: one model in which every operator is defined on all words.
//!
//! Each family pairs words with variants one to one, and so do strings. A value that is built for the first time gets a
//! new word. A word that is taken apart as something that it was never built as, a *stranger*, gets a value that no other
//! word has. So the model grows as it is asked, and never changes an answer.

mod text;

use std::collections::BTreeMap;

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::{BinaryOp, Primitive};
use flowgrain_runtime::{arithmetic, clip, parse_int};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{End, Family, Function, Keep, LONGEST, Op, Projection, Term, Terms, Variant};
pub(crate) use text::Text;

pub(crate) type Word = i64;

/// How far below a stranger the nearest older value lies. No term takes that many fields in a row.
const GAP: usize = 24;

/// A word with some of its indices written, or with all of them filled.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Table {
    over: Option<Word>,
    filling: Word,
    written: BTreeMap<Word, Word>,
}

#[derive(Default)]
pub(crate) struct Model {
    /// Every word that has been met. A new one is none of these.
    met: FxHashSet<Word>,
    words: FxHashMap<(Variant, Vec<Word>), Word>,
    values: FxHashMap<(Family, Word), (Variant, Vec<Word>)>,
    /// The latest stranger of each family.
    strangers: FxHashMap<Family, Word>,
    texts: FxHashMap<Word, Text>,
    text_words: FxHashMap<Text, Word>,
    tables: FxHashMap<Word, Table>,
    table_words: FxHashMap<Table, Word>,
    /// `None` while a call is under way.
    calls: FxHashMap<(Function, u32, Vec<Word>), Option<Word>>,
    /// What the variables stand for, and then each term that has been evaluated.
    pub(crate) meanings: FxHashMap<Term, Word>,
}

impl Model {
    /// A model for terms whose known strings are among those that `terms` has so far.
    pub(crate) fn new(terms: &Terms) -> Self {
        let mut model = Self::default();
        for (index, text) in terms.texts.items().iter().enumerate() {
            model.name_text(super::text::FIRST + index as Word, Text::from(&**text));
        }
        model
    }

    fn new_word(&mut self) -> Word {
        let mut dice = fastrand::Rng::with_seed(self.met.len() as u64);
        std::iter::repeat_with(|| dice.i64(1 << 60..)).find(|&word| self.met.insert(word)).unwrap_or_default()
    }

    pub(crate) fn build(&mut self, variant: Variant, fields: Vec<Word>) -> Word {
        let is_zero = variant.index == 0 && fields.iter().all(|&field| field == 0);
        if variant.family != Family::Closure && (fields.is_empty() || is_zero) {
            return variant.index.into();
        }
        let value = (variant, fields);
        self.words.get(&value).copied().unwrap_or_else(|| {
            let word = self.new_word();
            self.name(word, value);
            word
        })
    }

    fn name(&mut self, word: Word, value: (Variant, Vec<Word>)) {
        self.values.insert((value.0.family, word), value.clone());
        assert!(self.words.insert(value, word).is_none(), "two words are one value");
    }

    /// A stranger is of no variant only among closures, or if no variant has fields.
    fn open(&mut self, terms: &Terms, family: Family, word: Word) -> Option<(Variant, Vec<Word>)> {
        let variants = terms.variants(family);
        if let Some(&(variant, width)) = variants.iter().find(|v| word == v.0.index.into() && (word == 0 || v.1 == 0)) {
            return Some((variant, vec![0; width]));
        }
        if let Some(value) = self.values.get(&(family, word)) {
            return Some(value.clone());
        }
        let &(variant, width) = variants.iter().rfind(|variant| variant.1 > 0)?;
        let above = |first| [vec![first], vec![0; width - 1]].concat();
        // Measures recurse, so what lies below must end. They never recurse in a product.
        let mut first = match self.strangers.get(&family) {
            _ if terms.is_product(family) => self.new_word(),
            Some(&latest) => latest,
            None => (variant.index == 0).into(),
        };
        let mut new_links = 0;
        while new_links < GAP || self.words.contains_key(&(variant, above(first))) {
            new_links = if self.words.contains_key(&(variant, above(first))) { 0 } else { new_links + 1 };
            first = self.build(variant, above(first));
        }
        self.name(word, (variant, above(first)));
        self.strangers.insert(family, word);
        Some((variant, above(first)))
    }

    fn elements(&mut self, terms: &Terms, mut list: Word) -> Vec<Word> {
        let mut elements = Vec::new();
        while let Some((Variant::CONS, fields)) = self.open(terms, Family::List, list) {
            elements.push(fields[0]);
            list = fields[1];
        }
        elements
    }

    fn project(&mut self, terms: &Terms, projection: Projection, word: Word) -> Word {
        let rule = terms.rule(projection);
        let Some((variant, fields)) = self.open(terms, rule.family, word).filter(|_| word != 0) else { return word };
        let kept = rule.fields[variant.index as usize].iter().zip(fields).map(|(&keep, field)| match keep {
            Keep::Nothing => 0,
            Keep::Whole => field,
            Keep::Likewise => self.project(terms, projection, field),
            Keep::Inner(inner) => self.project(terms, inner, field),
        });
        let kept = kept.collect();
        self.build(variant, kept)
    }

    fn numbers(&mut self, terms: &Terms, projection: Projection, word: Word) -> Vec<Word> {
        let rule = terms.rule(projection);
        let Some((variant, fields)) = self.open(terms, rule.family, word) else { return Vec::new() };
        let kept = rule.fields[variant.index as usize].iter().zip(fields).flat_map(|(&keep, field)| match keep {
            Keep::Whole => vec![field],
            Keep::Likewise if word != 0 => self.numbers(terms, projection, field),
            Keep::Inner(inner) => self.numbers(terms, inner, field),
            Keep::Nothing | Keep::Likewise => Vec::new(),
        });
        kept.collect()
    }

    fn name_text(&mut self, word: Word, text: Text) {
        self.texts.insert(word, text.clone());
        assert!(self.text_words.insert(text, word).is_none(), "two words are one string");
    }

    pub(crate) fn word_of_text(&mut self, text: Text) -> Word {
        self.text_words.get(&text).copied().unwrap_or_else(|| {
            let word = self.new_word();
            self.name_text(word, text);
            word
        })
    }

    /// A stranger is one character that occurs nowhere else.
    fn text(&mut self, word: Word) -> Text {
        if !self.texts.contains_key(&word) {
            let letter = char::from_u32(0x1_0000 + self.texts.len() as u32).unwrap_or_default();
            self.name_text(word, Text::repeated(letter, 1));
        }
        self.texts[&word].clone()
    }

    /// A stranger holds 0 at every index.
    fn table(&self, word: Word) -> Table {
        self.tables.get(&word).cloned().unwrap_or(Table { over: Some(word), ..Table::default() })
    }

    fn word_of_table(&mut self, table: Table) -> Word {
        self.table_words.get(&table).copied().unwrap_or_else(|| {
            let word = self.new_word();
            self.tables.insert(word, table.clone());
            self.table_words.insert(table, word);
            word
        })
    }

    pub(crate) fn meaning(&mut self, terms: &Terms, term: Term) -> Word {
        if let Some(&word) = self.meanings.get(&term) {
            return word;
        }
        let operands: Vec<Word> = terms.operands(term).iter().map(|&operand| self.meaning(terms, operand)).collect();
        let word = self.apply(terms, terms.op(term), &operands);
        self.meanings.insert(term, word);
        word
    }

    pub(crate) fn apply(&mut self, terms: &Terms, op: Op, operands: &[Word]) -> Word {
        let compute = |op| arithmetic(op, operands[0], operands[1]).unwrap_or_default();
        let word = match op {
            Op::Int(word) => word,
            Op::Variable { .. } | Op::Unknown(_) => 0,
            Op::Placeholder(_) | Op::Cell(_) => self.new_word(),
            Op::Add => compute(BinaryOp::Add),
            Op::Subtract => compute(BinaryOp::Subtract),
            Op::Multiply => compute(BinaryOp::Multiply),
            Op::Divide => compute(BinaryOp::Divide),
            Op::Remainder => compute(BinaryOp::Remainder),
            Op::Less => (operands[0] < operands[1]).into(),
            Op::Equal => (operands[0] == operands[1]).into(),
            Op::Not => (operands[0] != 1).into(),
            Op::And => (operands == [1, 1]).into(),
            Op::Ite => operands[if operands[0] == 1 { 1 } else { 2 }],
            Op::Build(variant) => self.build(variant, operands.to_vec()),
            Op::Is(variant) if terms.is_product(variant.family) => 1,
            Op::Is(variant) => self.open(terms, variant.family, operands[0]).is_some_and(|v| v.0 == variant).into(),
            Op::Field(variant, position) => {
                let value = self.open(terms, variant.family, operands[0]).filter(|value| value.0 == variant);
                value.map_or(0, |(_, fields)| fields[position as usize])
            }
            Op::Length => self.elements(terms, operands[0]).len() as Word,
            Op::Extreme(end, projection) => {
                let numbers = self.numbers(terms, projection, operands[0]).into_iter();
                if end == End::Least { numbers.min() } else { numbers.max() }.unwrap_or(end.of_none())
            }
            Op::Power => (0..operands[0].min(70)).fold(1, |power: Word, _| power.wrapping_mul(2)),
            Op::IsPower => (0..63).any(|bits| operands[0] == 1 << bits).into(),
            Op::Project(projection) => self.project(terms, projection, operands[0]),
            Op::Filled => self.word_of_table(Table { filling: operands[0], ..Table::default() }),
            Op::Store => {
                let mut table = self.table(operands[0]);
                table.written.insert(operands[1], operands[2]);
                self.word_of_table(table)
            }
            Op::Select => {
                let table = self.table(operands[0]);
                table.written.get(&operands[1]).copied().unwrap_or(table.filling)
            }
            Op::Concat => {
                let joined = self.text(operands[0]).followed_by(self.text(operands[1]));
                self.word_of_text(joined)
            }
            Op::Precedes => self.text(operands[0]).precedes(&self.text(operands[1])).into(),
            Op::Text(op) => self.apply_to_text(op, operands),
            Op::Call(function, part) => self.call(terms, function, part, operands),
            Op::Formal(_) | Op::Recur(_) => unreachable!("only a definition holds {op:?}"),
        };
        self.met.insert(word);
        word
    }

    /// A loop that comes back to where it was gives 0. Only a loop may.
    fn call(&mut self, terms: &Terms, function: Function, part: u32, arguments: &[Word]) -> Word {
        let (key, definition) = ((function, part, arguments.to_vec()), terms.definition(function));
        if let Some(&known) = self.calls.get(&key) {
            assert!(known.is_some() || definition.descent.is_none(), "a descent does not end");
            return known.unwrap_or(0);
        }
        self.calls.insert(key.clone(), None);
        let word = self.in_body(terms, function, definition.bodies[part as usize], arguments);
        self.calls.insert(key, Some(word));
        word
    }

    fn in_body(&mut self, terms: &Terms, function: Function, term: Term, arguments: &[Word]) -> Word {
        let mut meaning = |term| deep(|| self.in_body(terms, function, term, arguments));
        match (terms.op(term), terms.operands(term)) {
            _ if !terms.traits(term).has_variable => self.meaning(terms, term),
            (Op::Formal(position), _) => arguments[position as usize],
            (Op::Ite, &[condition, a, b]) => {
                let taken = if meaning(condition) == 1 { a } else { b };
                meaning(taken)
            }
            (op, operands) => {
                let words: Vec<Word> = operands.iter().map(|&operand| meaning(operand)).collect();
                self.apply(terms, if let Op::Recur(part) = op { Op::Call(function, part) } else { op }, &words)
            }
        }
    }

    /// A string may be of any length, and the word for that wraps. Of one that no run can hold, less is found.
    fn apply_to_text(&mut self, op: Primitive, operands: &[Word]) -> Word {
        if op == Primitive::StringOfInt {
            return self.word_of_text(Text::from(&*operands[0].to_string()));
        }
        let text = self.text(operands[0]);
        let number = text.spelled().and_then(|text| parse_int(&text));
        match op {
            Primitive::StringIsInt => number.is_some().into(),
            Primitive::StringAsInt => number.unwrap_or(0),
            Primitive::StringSub => {
                let range = clip(operands[1], operands[2], (text.length() as Word).max(0) as usize);
                self.word_of_text(text.part(range.start as u128, range.len().min(LONGEST as usize) as u128))
            }
            Primitive::StringIndex => {
                let both = text.spelled().zip(self.text(operands[1]).spelled());
                both.and_then(|(part, whole)| Some(whole[..whole.find(&part)?].chars().count() as Word)).unwrap_or(-1)
            }
            _ => text.length() as Word,
        }
    }
}
