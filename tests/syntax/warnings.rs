//! Text that reads as another program than it is gets a warning, and honest text in any script gets none.

use std::fmt::Write;

use flowgrain_diagnostic::Code::{self, HiddenCharacter, HiddenLineBreak, LookAlike, SequenceInList};
use flowgrain_diagnostic::{Diagnostic, Limits};
use flowgrain_kernel::Calculus::{self, Fg};
use flowgrain_syntax as syntax;

use crate::shape::shape;
use crate::{errors, formatted, parse, printed};

fn warnings_in(calculus: Calculus, text: &str) -> Vec<Diagnostic> {
    syntax::read(Default::default(), syntax::source::Source::new(text).into(), calculus, &Limits::default(), None)
        .map_or_else(|unparsed| unparsed.warnings, |parsed| parsed.warnings)
}

/// The warnings about a text that each calculus reads, and warns of in the same way.
fn warnings(text: &str) -> Vec<Diagnostic> {
    let warnings = warnings_in(Fg, text);
    for &calculus in Calculus::ALL {
        parse(calculus, text);
        assert_eq!(warnings_in(calculus, text), warnings, "{text:?}");
    }
    warnings
}

fn codes(text: &str) -> Vec<Code> {
    warnings(text).iter().map(Diagnostic::code).collect()
}

fn assert_named(text: &str, code: Code, character: char) {
    let name = format!("U+{:04X}", character as u32);
    let found = warnings(text);
    let names_it = |warning: &Diagnostic| warning.code() == code && warning.message().contains(&name);
    assert!(found.iter().any(names_it), "{text:?}: {found:?}");
    assert!(found.iter().all(|warning| !warning.message().contains(char::is_control)), "{found:?}");
}

#[test]
fn a_hidden_character_is_named_wherever_it_is() {
    let blank = "\u{200B}\u{200C}\u{200D}\u{200E}\u{200F}\u{2060}\u{2063}\u{FEFF}";
    let in_names = "\u{34F}\u{FE0F}\u{FE00}\u{3164}\u{115F}\u{FFA0}\u{17B4}\u{180B}\u{E0100}";
    let others = "\u{1}\u{8}\u{1B}\u{7F}\u{9B}\u{AD}\u{61C}\u{202A}\u{202D}\u{202E}\u{2066}\u{2069}\u{FFF9}\u{E0041}";
    for character in [blank, in_names, others].concat().chars() {
        for text in ["1 // a¤b", "/* a¤b */ 1", "\"a¤b\"", "/* *¤/ */ 1"] {
            assert_named(&text.replace('¤', &character.to_string()), HiddenCharacter, character);
        }
    }
    blank.chars().for_each(|character| assert_named(&format!("fun a{character}b -> 1"), HiddenCharacter, character));
    for character in in_names.chars() {
        assert_named(&format!("let a{character} = 1 in a{character}"), HiddenCharacter, character);
        assert_eq!(codes(&format!("let a{character} = 1 in a{character}")), [HiddenCharacter]);
    }
}

#[test]
fn a_false_line_break_is_named() {
    for character in "\u{2028}\u{2029}\u{85}\u{B}\u{C}".chars() {
        for text in ["// policy:¤output : int;\n1", "/* a¤b */ 1", "\"a¤b\"", "fun a¤b -> 1"] {
            assert_named(&text.replace('¤', &character.to_string()), HiddenLineBreak, character);
        }
    }
}

#[test]
fn a_carriage_return_that_can_hide_text_is_named() {
    for text in ["let a = 1 in\r// harmless\na\n", "// all of this?\rlet a = 1 in\r\na", "1;\r    \n2"] {
        assert_named(text, HiddenCharacter, '\r');
    }
    for text in ["// a\r1;\r2\r", "// a\r\n1;\n2\r\n", "1;\r\r\n2", "1;\n\r2\r"] {
        assert_eq!(warnings(text), [], "{text:?}");
    }
}

#[test]
fn a_false_end_of_a_comment_is_named() {
    for (end, character) in
        [("*∕", '∕'), ("∗/", '∗'), ("*⁄", '⁄'), ("＊/", '＊'), ("*\u{200A}/", '\u{200A}'), ("א *\u{200F}/", '\u{200F}')]
    {
        assert_named(&format!("1 /* {end} + 1 /* */"), HiddenCharacter, character);
    }
}

#[test]
fn look_alikes_are_found_in_every_kind_of_word() {
    let texts = [
        "lattice { H¤ < H }; 1",
        "lattice powerset { Ann, Ann¤ }; 1",
        "type secret = int; type sec¤ret = int; 1",
        "fun 'a 'a¤ -> 1",
        "let pin = 1 in let pin¤ = 2 in pin",
        "input pin¤ : int = 1; fun pin -> 1",
        "type int¤ = bool; 1",
    ];
    for (text, character) in texts.iter().flat_map(|text| ['\u{FE0F}', '\u{34F}', '\u{3164}'].map(|one| (text, one))) {
        assert_named(&text.replace('¤', &character.to_string()), LookAlike, character);
    }
    for (text, character) in [
        ("lattice { Н < L < H }; 1", 'Н'),
        ("lattice powerset { Αnn, Ann }; 1", 'Α'),
        ("lattice { Ｌ < L }; 1", 'Ｌ'),
        ("type sеcret = int; type secret = int; 1", 'е'),
        ("fun 'a 'а -> 1", 'а'),
        ("fun сор cop -> 1", 'с'),
        ("fun x' xʼ -> 1", 'ʼ'),
        ("fun کتاب كتاب -> 1", 'ك'),
        ("fun іf -> 1", 'і'),
        ("fun pаssword -> 1", 'а'),
        ("type intˆH = int; 1", 'ˆ'),
    ] {
        assert_named(text, LookAlike, character);
    }
}

#[test]
fn honest_text_is_quiet() {
    for text in [
        "\u{FEFF}let l1 = 1 in\n\u{C}\nlet ll = 2 in\tlet rn = 3 in let m = 4 in\u{A0}m",
        "let größe1 = 1 in let größel = 2 in let x₁ = 3 in let x1 = 4 in let xₙ = 5 in let xn = 6 in x₁",
        "let été = 1 in e\u{301}te\u{301}",
        "lattice { Н < В }; let пароль = 1 in let сор = пароль in сор // всё по-русски",
        "λx → fun 'α 'β -> let 変数 = x in let ノート = 変数 in ノート",
        "fun σx ρ_max x変数 userСчёт -> 1",
        "let می\u{200C}خواهم = \"کار\u{200C}ها\" in می\u{200C}خواهم // نامه\u{200C}ها",
        "\"क्\u{200D}ष അവന്\u{200D} ภาษา\u{200B}ไทย 葛\u{E0100}\" // שלום!\u{200F}",
        "\"👨\u{200D}👩\u{200D}👧 ❤\u{FE0F} ☺\u{FE0E} 1\u{FE0F}\u{20E3} 👩🏽\u{200D}🚀 🏳\u{FE0F}\u{200D}🌈 🇫🇷\" /* ✔\u{FE0F} */",
        "\"🏴\u{E0067}\u{E0062}\u{E0073}\u{E0063}\u{E0074}\u{E007F} \\u202e “quoted”\" /*/ a * b / c **/",
        "[(1; 2), case [] of [] -> 1; 2 | x :: y -> 3 end, let x = 1; 2 in x]",
    ] {
        assert_eq!(warnings(text), [], "{text:?}");
    }
}

#[test]
fn what_an_emoji_may_hold_is_not_allowed_elsewhere() {
    for text in
        ["\"😀\u{E0061}\u{E007F}\"", "\"❤\u{FE0F}\u{FE0F}\"", "\"1\u{FE0F}\"", "\"a\u{200D}😀\"", "\"😀\u{200D}a\""]
    {
        assert_eq!(codes(text), [HiddenCharacter], "{text:?}");
    }
}

#[test]
fn a_sequence_in_a_list_is_warned_of_once() {
    for text in ["[1; 2; 3]", "[0, 1; 2]", "[fun x -> x; fun y -> y]", "([[1], [2; 3]], 4)"] {
        assert_eq!(codes(text), [SequenceInList], "{text}");
    }
    let text = include_str!("semicolons-in-a-list.fg");
    let spans: Vec<_> = warnings_in(Fg, text).iter().map(|warning| warning.span().start() as usize).collect();
    assert_eq!(spans, [text.find("; 2; 3").unwrap()]);
}

#[test]
fn a_program_with_errors_still_gets_its_warnings() {
    for (text, code) in [
        ("le\u{200B}t x = 1 in x", HiddenCharacter),
        ("// \u{2028}let x = 1\nin x", HiddenLineBreak),
        ("/* never closed *\u{200B}/ 1", HiddenCharacter),
        ("(1 : int^Н)", LookAlike),
        ("let pin = 1 in рin", LookAlike),
        ("ret [1; 2]", SequenceInList),
        ("lattice { A < B < A }; [1; 2]", SequenceInList),
    ] {
        assert_ne!(errors(Fg, text), [], "{text:?}");
        assert_eq!(warnings_in(Fg, text).iter().map(Diagnostic::code).collect::<Vec<_>>(), [code], "{text:?}");
    }
}

#[test]
fn a_flood_of_one_kind_is_counted_and_hides_no_other() {
    let text = format!("// {}\n[1; 2] // {}", "a\u{200B}".repeat(10_000), "\u{202E}".repeat(10_000));
    let found = warnings_in(Fg, &text);
    assert_eq!((found.len(), found[50].code()), (51, SequenceInList));
    assert!(found[49].notes().last().unwrap().contains("9951 more"), "{:?}", found[49]);
}

#[test]
fn formatting_neither_minds_nor_hides_what_comments_and_names_hold() {
    let text = "let a\u{FE0F} = [1; 2] in // \u{202E}x\u{2028}y\na\u{FE0F}\n";
    assert_eq!(formatted(Fg, text), text);
}

#[test]
fn a_non_joiner_is_part_of_a_name_only_between_letters_that_join() {
    for name in ["می\u{200C}خواهم", "نامهٔ\u{200C}ها", "x_ب\u{200C}ا"] {
        let text = format!("fun '{name} {name} -> {name}\n");
        assert_eq!(warnings(&text), []);
        assert_eq!(formatted(Fg, &text), text);
        let program = parse(Fg, &text);
        assert_eq!(program.terms.binder_count(), 1);
        assert_eq!(printed(&program).matches(name).count(), 3);
    }
    for [left, right] in [["کار", "ها"], ["a", "b"], ["ب", "b"], ["ب", "ء"], ["ب\u{200C}", "ب"]] {
        let text = format!("fun {left}\u{200C}{right} -> 1");
        assert_eq!(shape(&parse(Fg, &text)), shape(&parse(Fg, &text.replace('\u{200C}', " "))));
        assert_eq!(codes(&text), [HiddenCharacter], "{text:?}");
    }
}

#[test]
fn wording() {
    let mut report = String::new();
    for text in [
        "input pin : int/* *\u{200B}/^H/* */ = 7; pin",
        "1 // \u{202E}\u{2066}a\u{1B}[2K",
        "\"ad\u{200B}min\"",
        "fun a\u{200B}b -> 1",
        "// policy:\u{2028}output : int^L;\n1",
        "1;\r2\n",
        "[1; 2; 3]",
        "lattice { Н < L < H }; 1",
        "fun pin\u{FE0F} pin -> 1",
        "fun pаssword -> 1",
        "type intˆH = int; type іnt = bool; 1",
    ] {
        writeln!(report, "{}", text.escape_default()).unwrap();
        for warning in warnings_in(Fg, text) {
            writeln!(report, "  {}..{} {warning}", warning.span().start(), warning.span().end()).unwrap();
            warning
                .path()
                .iter()
                .for_each(|step| writeln!(report, "    {}: {}", step.span().start(), step.message()).unwrap());
            warning.notes().iter().for_each(|note| writeln!(report, "    note: {note}").unwrap());
        }
    }
    insta::assert_snapshot!(report);
}
