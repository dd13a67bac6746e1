//! The formatter's style, and what it refuses. `random.rs` tests that it keeps meaning.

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
    let refusal = |text| syntax::format(text, Fg, &Limits::default()).unwrap_err().code();
    assert_eq!(["(1", "1 < 2 < 3", "ret 1"].map(refusal), [Code::Unexpected, Code::Unexpected, Code::WrongCalculus]);
}

#[test]
fn words_that_touch_are_told_apart() {
    assert_eq!(formatted(Fg, "λx→nil<int>==(x:∀'a.int^'a)"), "λ x → nil<int> == (x : ∀ 'a. int^'a)\n");
}
