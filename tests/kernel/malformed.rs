//! Programs that no parser makes. Inference and the translations are untrusted, so the kernel must refuse these too.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus::{Cg, Fg, Slio};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Constraint, Label, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node};
use flowgrain_kernel::{Calculus, Span};
use flowgrain_syntax as syntax;

use crate::kernel;

fn parse(calculus: Calculus, text: &str) -> Program {
    syntax::parse(text, calculus, &Limits::default()).unwrap().program
}

/// The faults of an accepted program once `change` has rewritten its nodes, which it gets parents first.
pub fn spoilt(calculus: Calculus, text: &str, change: impl FnOnce(&mut Program, &[Expr])) -> Vec<Code> {
    let mut program = parse(calculus, text);
    assert!(kernel(program.clone().into(), &Limits::default()).is_ok());
    let nodes: Vec<Expr> = program.terms.descendants(program.body).collect();
    change(&mut program, &nodes);
    kernel(program.into(), &Limits::default()).err().unwrap_or_default().iter().map(|fault| fault.code()).collect()
}

/// The faults of `fun (x : t) -> 0` for the type `t` that `make` builds.
fn with_parameter_type(calculus: Calculus, make: impl FnOnce(&mut Program) -> Type) -> Vec<Code> {
    spoilt(calculus, if calculus == Fg { "fun (x : int) -[L]-> 0" } else { "fun (x : int) -> 0" }, |program, nodes| {
        let Node::Lam { param, latent, body, .. } = program.terms[nodes[0]] else { panic!() };
        let ty = make(program);
        program.terms.set(nodes[0], Node::Lam { param, ty, latent, body });
    })
}

fn stray(program: &mut Program) -> Label {
    let name = program.store.symbol("stray");
    program.store.variable(name)
}

#[test]
fn an_error_node_is_never_accepted() {
    for calculus in [Fg, Cg] {
        assert_eq!(spoilt(calculus, "1", |p, n| p.terms.set(n[0], Node::Error)), [Code::IllFormed]);
        assert_eq!(with_parameter_type(calculus, |_| Type::ERROR), [Code::IllFormed]);
        assert_eq!(with_parameter_type(calculus, |p| p.store.labeled(Label::ERROR, Type::INT)), [Code::IllFormed]);
    }
}

#[test]
fn a_term_is_a_tree_whose_variables_are_in_scope() {
    assert_eq!(spoilt(Fg, "(1, 2)", |p, n| p.terms.set(n[0], Node::Pair(n[1], n[1]))), [Code::IllFormed]);
    assert_eq!(spoilt(Fg, "not true", |p, n| p.terms.set(n[0], Node::Deref(n[0]))).first(), Some(&Code::IllFormed));
    let escape = |p: &mut Program, n: &[Expr]| p.terms.set(*n.last().unwrap(), p.terms[n[3]]);
    assert_eq!(spoilt(Fg, "(let x = 1 in x, 2)", escape), [Code::UnknownName]);
    let rebind = |p: &mut Program, n: &[Expr]| {
        let Node::Let { binder, .. } = p.terms[n[0]] else { panic!() };
        p.terms.set(n[2], Node::Let { binder, value: n[3], body: n[4] });
    };
    assert_eq!(spoilt(Fg, "let x = 1 in let y = 2 in 3", rebind), [Code::IllFormed]);
    let recursive_value = |p: &mut Program, n: &[Expr]| p.terms.set(n[1], p.terms[n[3]]);
    assert_eq!(spoilt(Cg, "let rec f : int -> int = fun (x : int) -> x in f", recursive_value), [Code::IllFormed]);
    let empty_list = |p: &mut Program, n: &[Expr]| {
        let none = p.terms.add_items(&[]);
        p.terms.set(n[0], Node::List(none));
    };
    assert_eq!(spoilt(Fg, "[1]", empty_list), [Code::NotExplicit]);
}

#[test]
fn a_label_variable_in_scope_cannot_be_generalised() {
    let capture = |p: &mut Program, n: &[Expr]| {
        let Node::LabelLam { variable, .. } = p.terms[n[0]] else { panic!() };
        p.terms.set(n[2], Node::LabelLam { variable, latent: Label::TOP, body: n[3] });
    };
    assert_eq!(spoilt(Fg, "fun 'a (x : int^'a) 'b -[top]-> x", capture), [Code::IllFormed]);
}

#[test]
fn a_label_variable_is_in_scope_wherever_it_stands() {
    let places: [fn(&mut Program, Label) -> TypeNode; 5] = [
        |_, label| TypeNode::Labeled(label, Type::INT),
        |_, from| TypeNode::Monad { from, to: Label::TOP, value: Type::INT },
        |_, to| TypeNode::Monad { from: Label::BOT, to, value: Type::INT },
        |p, lower| {
            let constraints = p.store.conjunction(&[Constraint { lower, upper: Label::TOP }]);
            TypeNode::Constrained { constraints, latent: Label::TOP, body: Type::INT }
        },
        |p, upper| {
            let constraints = p.store.conjunction(&[Constraint { lower: Label::BOT, upper }]);
            TypeNode::Constrained { constraints, latent: Label::TOP, body: Type::INT }
        },
    ];
    for place in places {
        let make = |p: &mut Program| {
            let label = stray(p);
            let node = place(p, label);
            p.store.intern(node)
        };
        assert_eq!(with_parameter_type(Cg, make), [Code::UnknownLabel]);
    }
    // The same type is well formed inside the binder, and not after it.
    for ty in ["int^'a", "int^('a \\/ 'b)", "int -['a]-> int", "forall 'c ['a]. int", "[L <= H] =['a]=> int"] {
        let reuse = |p: &mut Program, n: &[Expr]| {
            let Node::Lam { ty, .. } = p.terms[n[3]] else { panic!() };
            p.terms.set(*n.last().unwrap(), Node::Nil(ty));
        };
        let text = format!("fun 'b -[L]-> (fun 'a (x : {ty}) -[L]-> 0, 0)");
        assert_eq!(spoilt(Fg, &text, reuse), [Code::UnknownLabel], "{ty}");
    }
    let argument = |p: &mut Program, n: &[Expr]| {
        let label = stray(p);
        p.terms.set(n[0], Node::LabelApp(n[1], label));
    };
    assert_eq!(spoilt(Cg, "(fun 'a -> 1) @L", argument), [Code::UnknownLabel]);
}

#[test]
fn a_type_belongs_to_its_calculus() {
    type Make<'m> = &'m dyn Fn(&mut Program) -> Type;
    let public = |p: &mut Program, ty: Type| p.store.labeled(Label::BOT, ty);
    let foreign: [(Calculus, Make<'_>); 6] = [
        (Fg, &|_| Type::INT),
        (Fg, &|p| [(); 3].into_iter().fold(Type::INT, |ty, ()| public(p, ty))),
        (Fg, &|p| {
            let value = public(p, Type::INT);
            let monad = p.store.monad(Label::BOT, Label::BOT, value);
            public(p, monad)
        }),
        (Cg, &|p| p.store.intern(TypeNode::Ref(Type::INT))),
        (Cg, &|p| p.store.intern(TypeNode::Fun { param: Type::INT, latent: Label::BOT, result: Type::INT })),
        (Cg, &|p| {
            let loose = p.store.bound(0);
            p.store.labeled(loose, Type::INT)
        }),
    ];
    for (calculus, make) in foreign {
        assert_eq!(with_parameter_type(calculus, make), [Code::IllFormed]);
    }
}

#[test]
fn a_form_belongs_to_its_calculus() {
    assert_eq!(spoilt(Fg, "not true", |p, n| p.terms.set(n[0], Node::Ret(n[1]))), [Code::WrongCalculus]);
    assert_eq!(spoilt(Slio, "at L (ret 1)", |p, _| p.calculus = Cg), [Code::WrongCalculus]);
    let latent = |p: &mut Program, n: &[Expr]| {
        let Node::Lam { param, ty, body, .. } = p.terms[n[0]] else { panic!() };
        p.terms.set(n[0], Node::Lam { param, ty, latent: Label::BOT, body });
    };
    assert_eq!(spoilt(Cg, "fun () -> 1", latent), [Code::IllFormed]);
    let rejection = flowgrain_fg::Checked::new(parse(Cg, "1"), &Limits::default()).unwrap_err();
    assert_eq!(
        (rejection.diagnostics[0].code(), rejection.diagnostics[0].span()),
        (Code::WrongCalculus, Span::new(0, 1))
    );
}
