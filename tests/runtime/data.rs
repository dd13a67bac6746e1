//! Printing, reading, generating and shrinking data.

use std::sync::Arc;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus::{Cg, Fg};
use flowgrain_kernel::literal::is_data;
use flowgrain_kernel::term::Terms;
use flowgrain_runtime::{Constants, Generator, Value, default_inputs, minimise, shrink};
use flowgrain_syntax as syntax;

use crate::{expect, parse};

#[test]
fn values_print_on_one_line() {
    expect(
        Cg,
        &[
            ("(1, (2, 3))", "(1, 2, 3)"),
            ("((1, 2), ())", "((1, 2), ())"),
            (
                "[inl (inr 2), inr (-1), inl (1, 2), inl [1], inr nil]",
                "[inl (inr 2), inr (-1), inl (1, 2), inl [1], inr []]",
            ),
            ("(1, Lb (2, 3))", "(1, Lb (2, 3))"),
            (r#""q\"\\\n\u0001é""#, r#""q\"\\\n\u0001é""#),
            ("bind r = new (Lb 0) in ret (r, fun x -> x)", "(<ref>, <fun>)"),
        ],
    );
}

#[test]
fn the_type_says_where_lb_goes() {
    let default = |text, calculus| default_inputs(&parse(text, calculus)).unwrap().remove(0);
    let coarse =
        default("input x : Labeled H (int * Labeled L (Labeled H int + unit) * int) = (1, inl (-2), 3); x", Cg);
    assert_eq!(coarse.to_string(), "Lb (1, Lb (inl (Lb (-2))), 3)");
    assert_eq!(coarse.literal().to_string(), "(1, inl (-2), 3)");
    assert_eq!(default("input x : (list int^H)^H = [1]; x", Fg).to_string(), "[1]");
}

#[test]
fn generated_and_shrunk_values_read_back_at_their_type() {
    let text = "input x : list (Labeled H (string + int * Labeled L bool)) * Labeled L (list int) = ([], []); 48213";
    let mut program = parse(text, Cg);
    let (ty, constants) = (program.inputs[0].ty, Arc::new(Constants::of(&program)));
    let values = |seed| {
        let mut generator = Generator::new(seed).with_constants(constants.clone());
        (0..100).map(|_| generator.value(&program.store, Cg, ty).unwrap()).collect::<Vec<_>>()
    };
    let made = values(1);
    assert!(made == values(1) && made != values(2));
    assert!(made.iter().any(|value| value.to_string().contains("48214")));
    for value in made.iter().flat_map(|value| shrink(value).take(5).chain([value.clone()])) {
        let (literal, mut terms) = (value.literal().to_string(), Terms::default());
        let expr = syntax::parse_literal(&literal, ty, &mut program.store, &mut terms, &Limits::default()).unwrap();
        assert_eq!(Value::from_literal(&program.store, &terms, Cg, expr, ty), Some(value));
    }
}

#[test]
fn some_types_have_no_values_to_generate() {
    let aliases: String = (0..60).map(|n| format!("type t{} = t{n} * t{n};", n + 1)).collect();
    for (ty, data) in [("t60", true), ("int * (int -> int)", false)] {
        let program = parse(&format!("type t0 = int; {aliases} output : {ty}; 0"), Cg);
        let ty = program.output.unwrap().ty;
        assert_eq!(is_data(&program.store, ty), data);
        assert_eq!(Generator::new(0).value(&program.store, Cg, ty), None);
    }
}

#[test]
fn minimising_finds_the_edge() {
    let numbers = Value::list([5, i64::MIN, 900_000, 7].map(Value::Int).into());
    let fails = |values: &[Value]| match values {
        [Value::List(items), Value::Str(text), _] => {
            text.contains('!') && items.iter().any(|item| matches!(item, Value::Int(1000..)))
        }
        _ => false,
    };
    let least = minimise(vec![numbers, Value::Str("né!n".into()), Value::lb(Value::Bool(true))], 10_000, fails);
    assert_eq!(Value::list(least).to_string(), "[[1000], \"!\", Lb false]");
}
