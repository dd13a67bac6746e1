//! Declared data and primitives: what a parser would not make, and what the kernel works out.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus::{self, Cg, Fg};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Constructor, Data, Label, Type, Variance};
use flowgrain_kernel::term::{Arm, Node, Primitive};

use crate::{codes, kernel};

fn parse(calculus: Calculus, text: &str) -> Program {
    flowgrain_syntax::parse(text, calculus, &Limits::default()).unwrap().program
}

/// The errors of an accepted program once `change` has rewritten its body.
fn spoilt(calculus: Calculus, text: &str, change: impl FnOnce(&mut Program, Node) -> Node) -> Vec<Code> {
    let mut program = parse(calculus, text);
    assert!(kernel(program.clone().into(), &Limits::default()).is_ok(), "{text}");
    let body = program.terms[program.body];
    let changed = change(&mut program, body);
    program.terms.set(program.body, changed);
    kernel(program.into(), &Limits::default()).err().unwrap_or_default().iter().map(|error| error.code()).collect()
}

fn with_arms(calculus: Calculus, change: impl FnOnce(&mut Vec<Arm>)) -> Vec<Code> {
    let text = "data a = X | Y int | Z; data b = W; match X with | X -> 0 | Y n -> n | Z -> 2 end";
    spoilt(calculus, text, |program, node| {
        let Node::Match { subject, arms } = node else { panic!("{node:?}") };
        let mut arms = program.terms.arms(arms).to_vec();
        change(&mut arms);
        Node::Match { subject, arms: program.terms.add_arms(&arms) }
    })
}

#[test]
fn a_match_has_one_fitting_arm_for_each_constructor() {
    for calculus in [Fg, Cg] {
        assert_eq!(with_arms(calculus, |arms| arms[2].constructor = None), []);
        assert_eq!(with_arms(calculus, |arms| arms.truncate(2)), [Code::MissingArm]);
        assert_eq!(with_arms(calculus, Vec::clear), [Code::MissingArm]);
        let changes: [fn(&mut Vec<Arm>); 6] = [
            |arms| arms[0].constructor = None,
            |arms| arms[2].constructor = arms[0].constructor,
            |arms| arms[2].constructor = Some(Constructor { data: Data::from_index(1), index: 0 }),
            |arms| arms[2].constructor = Some(Constructor { data: Data::from_index(0), index: 3 }),
            |arms| (arms[0].constructor, arms[1].constructor) = (arms[1].constructor, arms[0].constructor),
            |arms| {
                arms.swap(1, 2);
                arms[2].constructor = None;
            },
        ];
        for change in changes {
            assert_eq!(with_arms(calculus, change), [Code::IllFormed]);
        }
    }
}

#[test]
fn a_constructor_is_of_its_type_and_has_its_fields() {
    for calculus in [Fg, Cg] {
        let with = |data, index| {
            spoilt(calculus, "data a = X | Y int; data b = W int; Y 1", |_, node| {
                let Node::Construct { ty, fields, .. } = node else { panic!("{node:?}") };
                Node::Construct { constructor: Constructor { data: Data::from_index(data), index }, ty, fields }
            })
        };
        assert_eq!([with(0, 0), with(0, 2), with(9, 0)], [[Code::IllFormed]; 3]);
        assert_eq!(with(1, 0), [Code::Mismatch]);
        assert_eq!(codes(calculus, "data box a = Box a; Box 1"), [Code::NotExplicit]);
        assert_eq!(codes(calculus, "Array.make 1 0")[0], Code::NotExplicit);
        assert_eq!(codes(calculus, "match 1 with | 0 -> 1 | _ -> 2 end"), [Code::NotExplicit]);
    }
}

#[test]
fn a_declared_type_has_all_its_arguments_and_they_are_in_scope() {
    let with = |data, labels: fn(&mut Program) -> Vec<Label>| {
        spoilt(Cg, "data t 'l = T; nil<t L>", |program, _| {
            let labels = labels(program);
            Node::Nil(program.store.applied(Data::from_index(data), labels, Vec::new()))
        })
    };
    assert_eq!([with(0, |_| vec![]), with(0, |_| vec![Label::BOT; 2]), with(1, |_| vec![])], [[Code::IllFormed]; 3]);
    let unbound = |program: &mut Program| {
        let name = program.store.symbol("l");
        vec![program.store.variable(name)]
    };
    assert_eq!(with(0, unbound), [Code::UnknownLabel]);
}

#[test]
fn a_primitive_has_its_operands() {
    for calculus in [Fg, Cg] {
        let longer = spoilt(calculus, "String.length \"a\"", |_, node| {
            let Node::Primitive { operands, .. } = node else { panic!("{node:?}") };
            Node::Primitive { op: Primitive::StringSub, cell: Type::UNIT, operands }
        });
        assert_eq!(longer, [Code::IllFormed]);
        for text in [
            "String.length 1",
            "assert 1",
            "Array.length 1",
            "1 < \"a\"",
            "true < false",
            "data r = { x : int }; (1).x",
        ] {
            assert_eq!(codes(calculus, text)[0], Code::Mismatch, "{text}");
        }
        assert_eq!(codes(calculus, "(\"a\" < \"b\", () == ())"), []);
    }
}

#[test]
fn variance_follows_the_fields_around_a_cycle() {
    use Variance as V;
    let text = "data even 'l a b c d = Even (odd 'l a b c d -> int) a; data odd 'l a b c d = Odd (array c) b int^'l; 0";
    let program = parse(Fg, text);
    let even = program.store.data().properties(Data::from_index(0));
    assert_eq!(even.labels, [V::CONTRAVARIANT]);
    assert_eq!(even.parameters[1..3], [V::CONTRAVARIANT, V::INVARIANT]);
    assert!(!even.holds_only_data);

    let program = parse(Fg, "data flip 'p 'q = Stop int^'p | Flip (flip 'q 'p -> int); data tag 'l = Tag; 0");
    let labels = |index| program.store.data().properties(Data::from_index(index)).labels.clone();
    assert_eq!((labels(0), labels(1)), (vec![V::COVARIANT, V::CONTRAVARIANT], vec![V::COVARIANT]));
}

#[test]
fn an_input_holds_only_data() {
    for declared in ["data t = T | U (int -> int);", "data u = U (ref int); data t = T | V u;", "data <t> = T;"] {
        assert_eq!(codes(Fg, &format!("{declared} input x : t = T; 0")), [Code::BadInput], "{declared}");
    }
    assert_eq!(codes(Fg, "data t a = T | U a; input x : t (int -> int) = T; 0"), [Code::BadInput]);
    assert_eq!(codes(Fg, "data t a = T | U a; input x : t int = U true; 0"), [Code::BadInput]);
}
