//! The formatter's style, and what it rejects. `random.rs` tests that it keeps meaning.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus::Fg;
use flowgrain_syntax as syntax;

use crate::formatted;

#[test]
fn untidy() {
    let text = include_str!("untidy.txt");
    insta::assert_snapshot!(format!("{text}\n----\n\n{}", formatted(Fg, text)));
}

#[test]
fn line_ends_are_kept() {
    for end in ["\n", "\r\n", "\r"] {
        let [text, tidy] =
            ["/* a\nb */\nlet x=1 in//c \nx", "/* a\nb */\nlet x = 1 in //c\nx\n"].map(|text| text.replace('\n', end));
        assert_eq!(formatted(Fg, &text), tidy);
    }
}

#[test]
fn only_a_syntax_error_stops_it() {
    assert_eq!(
        formatted(Fg, "lattice{A<B<A};(unknown+true:int^Nowhere)"),
        "lattice { A < B < A };\n(unknown + true : int^Nowhere)\n"
    );
    let error_code = |text| syntax::format(text, Fg, &Limits::default()).unwrap_err().code();
    assert_eq!(["(1", "1 < 2 < 3", "ret 1"].map(error_code), [Code::Unexpected, Code::Unexpected, Code::WrongCalculus]);
}

#[test]
fn words_that_touch_are_told_apart() {
    assert_eq!(formatted(Fg, "λx→nil<int>==(x:∀'a.int^'a)"), "λ x → nil<int> == (x : ∀ 'a. int^'a)\n");
}

fn assert_formats(text: &str, expected: &str) {
    assert_eq!(formatted(Fg, text), expected);
    assert_eq!(formatted(Fg, expected), expected);
}

#[test]
fn a_comment_that_ends_a_block_stays_in_it() {
    let text = include_str!("comment-leaves-its-block.fg");
    assert_formats(text, &text.replace("\n        ", "\n  "));
    for tidy in [
        "while true do\n  1;\n  // last\n\n  /* very last */\ndone\n",
        "let x =\n  1\n  // last\nin\nx\n",
        "if true then\n  1\n  // last\n// otherwise\nelse\n  2\n",
        "case [] of\n| [] -> 1\n    // last\n// next\n| x :: y -> 2\n    // last\nend\n",
        "[\n  1,\n  2\n  // 3\n]\n",
        "(\n  1; 2\n  // 3\n)\n",
    ] {
        assert_formats(tidy, tidy);
    }
    assert_formats("while true do 1\n// last\ndone", "while true do\n  1\n  // last\ndone\n");
    assert_formats("while true do 1;\n2 /* last */ done", "while true do\n  1;\n  2 /* last */\ndone\n");
}

#[test]
fn every_line_of_a_block_comment_moves_with_it() {
    assert_formats("let x =\n/* a\n\n * b\n */\n1 in x", "let x =\n  /* a\n\n   * b\n   */\n  1\nin\nx\n");
    assert_formats("\t/* a\n\t * b */\n1", "/* a\n * b */\n1\n");
    assert_formats("1+2 /* a\n       b */", "1 + 2 /* a\n         b */\n");
    assert_formats("    /* a\n  b\n    c */\n1", "/* a\nb\n  c */\n1\n");
}
