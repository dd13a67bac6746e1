//! Printing then parsing is the identity, and formatting changes only the layout.

use flowgrain::{Calculus, Checked, Source};
use flowgrain_kernel::program::Program;
use flowgrain_syntax::{TokenClass, tokens};
use flowgrain_translate::{AnyChecked, TranslateOptions, translate};
use proptest::prelude::*;

use crate::support::erase::erased;
use crate::support::outline::difference;
use crate::support::runner::in_each_calculus;
use crate::support::sample::{GENERATED, LANGUAGE, MUTANTS, Programs, SURFACE, Sample, limits, text_of};

pub fn reads_back(program: &Program) -> Result<(), TestCaseError> {
    let printed = Sample { calculus: program.calculus, text: text_of(program), seed: 0 };
    let reread = printed.parsed();
    prop_assert_eq!(difference(program, &reread.program), None, "in\n{}", printed.text);
    prop_assert!(reread.errors.is_empty(), "{:?}", reread.errors);
    Ok(())
}

/// A mutant may use a variable whose name is shadowed, which the printer must then change.
#[test]
fn printing_then_parsing_is_the_identity() {
    in_each_calculus(12, MUTANTS, |sample, _| {
        prop_assert_eq!(&text_of(&sample.core()), &sample.text);
        reads_back(&sample.core())?;
        reads_back(&erased(sample, 40).core())
    });
}

/// These programs never were text, and are full of generated names.
#[test]
fn translations_and_elaborations_read_back() {
    in_each_calculus(6, Programs { size: 40, ..GENERATED }, |sample, _| {
        let source = AnyChecked::new(sample.core(), &limits()).unwrap();
        let options = TranslateOptions { simplify: sample.seed % 8 < 4, applied: false };
        reads_back(translate(&source, Calculus::ALL[sample.seed as usize % 4], options, &limits())?.program())?;
        let inferred = flowgrain_infer::elaborate(erased(sample, 100).core(), &limits());
        inferred.program.filter(|_| inferred.diagnostics.is_empty()).as_ref().map_or(Ok(()), reads_back)
    });
}

/// What `translate` prints of `source`, plain or simplified, or what `elaborate` does if the calculus stays the same.
fn is_formatted_fits_a_page_and_reads_back(source: &Checked, seed: u64) -> Result<(), TestCaseError> {
    let calculus = Calculus::ALL[seed as usize % 4];
    let made = source.translate_with(calculus, &flowgrain::TranslateOptions::default().with_simplify(seed % 8 < 4))?;
    let [text, in_full] = [made.to_readable_text()?, made.to_text()?];
    let formatted = flowgrain::format(&Source::new("printed", &text), calculus, &limits())?;
    prop_assert!(formatted == text, "\n{text}\nbecomes\n{formatted}");
    prop_assert_eq!(text.lines().find(|line| line.chars().count() > 100), None);
    let [short, long] = [text, in_full].map(|text| Sample { calculus, text, seed: 0 });
    prop_assert_eq!(difference(&short.core(), &long.core()), None, "in\n{}", short.text);
    short.explicit()?;
    Ok(())
}

#[test]
fn what_is_printed_for_a_person_is_formatted_fits_a_page_and_reads_back() {
    in_each_calculus(8, Programs { size: 30, ..GENERATED }, |sample, _| {
        let inferred = erased(sample, 100).parse()?.check();
        is_formatted_fits_a_page_and_reads_back(&inferred.or_else(|_| sample.explicit())?, sample.seed)
    });
}

#[test]
fn so_is_what_is_printed_of_declared_data_and_patterns() {
    for programs in [LANGUAGE, SURFACE] {
        in_each_calculus(4, Programs { size: 30, ..programs }, |sample, _| {
            is_formatted_fits_a_page_and_reads_back(&sample.parse()?.check()?, sample.seed)
        });
    }
}

/// The same tokens, with other space and with comments between them.
fn dishevelled(sample: &Sample) -> String {
    let (mut dice, mut text, mut end) = (fastrand::Rng::with_seed(sample.seed), String::new(), 0);
    for (number, token) in tokens(&sample.text).enumerate() {
        let start = token.span.start() as usize;
        text += &match dice.u8(..40) {
            _ if start == end => String::new(),
            0 => format!(" // note {number}\n"),
            1 => format!("\n/* note {number} */ "),
            2 => format!("\n\n  // note {number}\n\n"),
            3..=6 => "\n\t".to_owned(),
            _ => " ".to_owned(),
        };
        end = token.span.end() as usize;
        text += &sample.text[start..end];
    }
    text
}

fn comments(text: &str) -> Vec<&str> {
    let comments = tokens(text).filter(|token| token.class == TokenClass::Comment);
    comments.map(|token| &text[token.span.start() as usize..token.span.end() as usize]).collect()
}

#[test]
fn formatting_is_idempotent_and_keeps_meaning_and_comments() {
    in_each_calculus(10, GENERATED, |sample, _| {
        let format = |text: &str| flowgrain::format(&Source::new("sample", text), sample.calculus, &limits());
        let original = erased(sample, (sample.seed % 101) as u8);
        let untidy = dishevelled(&original);
        let tidy = sample.with_text(format(&untidy)?);
        prop_assert_eq!(difference(&original.core(), &tidy.core()), None);
        prop_assert_eq!(comments(&untidy), comments(&tidy.text));
        let again = format(&tidy.text)?;
        prop_assert!(again == tidy.text, "\n{untidy}\nbecomes\n{}\nand then\n{again}", tidy.text);
        Ok(())
    });
}
