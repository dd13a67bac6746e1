//! The printer's choice of names and sugar, its excerpts, and where long lines break.

use flowgrain_kernel::Calculus::{Cg, Fg};
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_syntax::print::Excerpts;

use crate::{formatted, parse, printed};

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

fn longest_line(text: &str) -> usize {
    text.lines().map(|line| line.chars().count()).max().unwrap()
}

#[test]
fn a_long_type_breaks_at_its_loosest_parts_first() {
    let row = "Labeled Committee (Labeled Authors string * Labeled Committee int * list (Labeled Public bool))";
    let text = format!(
        "input rows : list ({row} + {row}) = []; output : forall 'a. ['a <= H] => {row} -> C 'a 'a ({row}); \
         fun (first : {row}) (second : int) -> inl<{row} * int> first"
    );
    insta::assert_snapshot!(formatted(Cg, &text));
}

#[test]
fn a_line_breaks_inside_a_label_only_if_the_label_fills_one() {
    for padding in 1..60 {
        let name = "n".repeat(padding);
        let labels = ["{P1, P2}", "(H, {P1, P2})", "('a \\/ {P1, P2})"];
        for label in labels {
            let ty = format!("int^{label} * string^{label} -[{label}]-> bool^{label}");
            let text =
                format!("input {name} : {ty} = 0; let f {name} (x : {ty}) = g{} in 0", format!(" @{label}").repeat(9));
            let tidy = formatted(Fg, &text);
            assert_eq!(tidy.matches(label).count(), text.matches(label).count(), "{tidy}");
            assert!(longest_line(&tidy) <= 100, "{tidy}");
        }
    }
    let everyone = (0..60).map(|n| format!("P{n}")).collect::<Vec<_>>().join(", ");
    assert!(longest_line(&formatted(Fg, &format!("(1 : int^{{{everyone}}})"))) <= 100);
}

#[test]
fn a_line_with_no_usual_break_is_folded_unless_a_string_fills_it() {
    let nested = format!("{}1{}", "f (fun x -> ".repeat(150), ")".repeat(150));
    for text in [nested, format!("f{}", " @*".repeat(60)), format!("(1 : {}int)", "list ".repeat(40))] {
        let tidy = formatted(Fg, &text);
        assert!(longest_line(&tidy) <= 100, "{tidy}");
        assert_eq!(formatted(Fg, &tidy), tidy);
    }
    let string = format!("not \"{}\"\n", "a \\\" ".repeat(40));
    assert_eq!(formatted(Fg, &string), string);
}
