//! The printer's choice of names and sugar, and its excerpts.

use flowgrain_kernel::Calculus::{Cg, Fg};
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_syntax::print::Excerpts;

use crate::{parse, printed};

#[test]
fn a_users_shadowing_is_kept() {
    let text = "let x = 1 in\nlet x = x + 1 in\nx\n";
    assert_eq!(printed(&parse(Fg, text)), text);
}

#[test]
fn a_binder_that_would_hide_an_input_is_renamed() {
    let mut program = parse(Fg, "input x : int = 0; fun x x1 -> x + x1");
    let first_use = program.terms.nodes().iter().position(|node| matches!(node, Node::Var(_))).unwrap();
    program.terms.set(Expr::from_index(first_use), Node::Var(Binder::from_index(0)));
    assert_eq!(printed(&program), "input x : int^L = 0;\n\nfun x2 x1 -> x + x1\n");
}

#[test]
fn a_generated_name_gives_way_to_a_users() {
    let text = printed(&parse(Fg, "let (a, pair) = (1, 2) in pair"));
    assert_eq!(text, "let pair1 = (1, 2) in\nlet a = fst pair1 in\nlet pair = snd pair1 in\npair\n");
}

#[test]
fn long_lines_are_broken() {
    let text = "lattice { Low < High }; input reading : Labeled High int = 3;
        let clamp = fun 'a (least : int) (most : int) (reading : Labeled 'a int) -> toLabeled (bind value = unlabel reading
        in if value < least then ret (inl<int> least) else if value > most then ret (inl<int> most) else ret (inr<int> value))
        in bind clamped = clamp @High 0 100 reading in bind outcome = unlabel clamped in
        case outcome of inl bound -> ret (\"stopped at the bound\", bound) | inr value -> ret (\"within the bounds\", -value) end";
    insta::assert_snapshot!(printed(&parse(Cg, text)));
}

#[test]
fn an_excerpt_leaves_out_the_deepest_parts() {
    let program = parse(Fg, "let double = fun x -> x * (1 + 1) in double (double 21)");
    let excerpt = |width| Excerpts::new(&program).expr(program.body, width);
    assert_eq!(excerpt(80), "let double = fun x -> x * (1 + 1) in double (double 21)");
    assert_eq!(excerpt(50), "let double = fun x -> x * … in double (double 21)");
    assert_eq!(excerpt(30), "let double = … in …");
    assert_eq!(excerpt(8), "let dou…");
}

#[test]
fn a_printed_string_cannot_steer_a_terminal() {
    assert_eq!(flowgrain_diagnostic::quoted("é\"\\\n\u{1B}[0m\u{9B}\u{202E}"), r#""é\"\\\n\u001b[0m\u009b\u202e""#);
}
