//! Named outputs and releases. A release is sound only as one definition at the top, called with all its arguments.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Calculus::{Cg, Fg, FgMinus, Slio};
use flowgrain_kernel::effects::{Channel, Release};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Expr, Node};

use crate::codes;
use crate::malformed::spoilt;

const FINE: &str = "output o : int;
declassify first (x : int^H) : int = x
declassify second (x : int) : int^H = x
def main = (fun (y : int) -[L]-> (o y; first y), second 2)";

const COARSE: &str = "output o : Labeled L int;
declassify first (x : int) : Labeled L int = ret x
declassify second (x : int) : Labeled H int = ret x
def main = (fun (y : int) -> (o (Lb y); first y), second 2)";

/// The nodes of either program that a test changes.
struct Places {
    /// The `let` of each release, and its value.
    definitions: Vec<(Expr, Expr)>,
    calls: Vec<Expr>,
    function: Expr,
    send: Expr,
}

fn places(program: &Program, nodes: &[Expr]) -> Places {
    let terms = &program.terms;
    let all = |is: fn(Node) -> bool| nodes.iter().copied().filter(move |&expr| is(terms[expr]));
    let definition = |expr: Expr| {
        let Node::Let { value, .. } = terms[expr] else { return None };
        matches!(terms[value], Node::Release { .. }).then_some((expr, value))
    };
    Places {
        definitions: nodes.iter().copied().filter_map(definition).collect(),
        calls: all(|node| matches!(node, Node::Invoke { .. })).collect(),
        function: all(|node| matches!(node, Node::Lam { .. })).next().unwrap(),
        send: all(|node| matches!(node, Node::Send { .. })).next().unwrap(),
    }
}

/// After `change`, each kernel finds the program ill formed.
#[track_caller]
fn is_refused(change: impl Fn(&mut Program, Places)) {
    for (calculus, text) in [(Fg, FINE), (FgMinus, FINE), (Cg, COARSE), (Slio, COARSE)] {
        let faults = spoilt(calculus, text, |program, nodes| change(program, places(program, nodes)));
        assert!(faults.contains(&Code::IllFormed), "{calculus}: {faults:?}");
    }
}

#[test]
fn a_release_under_a_function_is_refused() {
    is_refused(|program, Places { definitions, function, .. }| {
        let (terms, (definition, _)) = (&mut program.terms, definitions[0]);
        let Node::Lam { param, ty, latent, body } = terms[function] else { panic!() };
        let Node::Let { binder, value, body: rest } = terms[definition] else { panic!() };
        let body = terms.add(Node::Let { binder, value, body }, terms.span(body));
        terms.set(function, Node::Lam { param, ty, latent, body });
        terms.set(definition, terms[rest]);
    });
}

#[test]
fn a_release_is_not_a_variable() {
    is_refused(|program, Places { calls, .. }| {
        let Node::Invoke { binder, .. } = program.terms[calls[1]] else { panic!() };
        program.terms.set(calls[1], Node::Var(binder));
    });
}

#[test]
fn a_release_is_defined_once() {
    is_refused(|program, Places { definitions, .. }| {
        let (terms, (definition, value)) = (&mut program.terms, definitions[0]);
        let (Node::Let { binder, body: rest, .. }, span) = (terms[definition], terms.span(value)) else { panic!() };
        let Node::Release { release, body, .. } = terms[value] else { panic!() };
        let [name, parameter] = [(); 2].map(|()| terms.generated(terms.binder(binder).name, span));
        let used = terms.add(Node::Var(parameter), span);
        let body = if let Node::Ret(_) = terms[body] { terms.add(Node::Ret(used), span) } else { used };
        let parameters = terms.add_binders(&[parameter]);
        let again = terms.add(Node::Release { release, parameters, body }, span);
        let rest = terms.add(Node::Let { binder: name, value: again, body: rest }, span);
        terms.set(definition, Node::Let { binder, value, body: rest });
    });
}

#[test]
fn a_declared_release_has_a_body() {
    is_refused(|program, _| program.effects.releases.push(program.effects.releases[0].clone()));
}

#[test]
fn a_call_has_one_argument_for_each_parameter() {
    for count in [0, 2] {
        is_refused(|program, Places { calls, .. }| {
            let terms = &mut program.terms;
            let Node::Invoke { release, binder, .. } = terms[calls[1]] else { panic!() };
            let arguments: Vec<Expr> = (0..count).map(|n| terms.add(Node::Int(n), terms.span(calls[1]))).collect();
            let arguments = terms.add_items(&arguments);
            terms.set(calls[1], Node::Invoke { release, binder, arguments });
        });
    }
}

#[test]
fn a_body_has_the_parameters_that_are_declared() {
    is_refused(|program, Places { definitions, .. }| {
        let (terms, (_, value)) = (&mut program.terms, definitions[0]);
        let Node::Release { release, parameters, body } = terms[value] else { panic!() };
        let own = terms.binders(parameters)[0];
        let extra = terms.generated(terms.binder(own).name, terms.span(value));
        let parameters = terms.add_binders(&[own, extra]);
        terms.set(value, Node::Release { release, parameters, body });
    });
}

#[test]
fn a_call_cannot_run_one_release_at_the_type_of_another() {
    is_refused(|program, Places { calls, .. }| {
        let Node::Invoke { release, .. } = program.terms[calls[0]] else { panic!() };
        let Node::Invoke { binder, arguments, .. } = program.terms[calls[1]] else { panic!() };
        program.terms.set(calls[1], Node::Invoke { release, binder, arguments });
    });
}

#[test]
fn what_is_called_is_declared() {
    is_refused(|program, Places { send, .. }| {
        let Node::Send { value, .. } = program.terms[send] else { panic!() };
        program.terms.set(send, Node::Send { channel: Channel::from_index(1), value });
    });
    is_refused(|program, Places { calls, .. }| {
        let Node::Invoke { binder, arguments, .. } = program.terms[calls[1]] else { panic!() };
        program.terms.set(calls[1], Node::Invoke { release: Release::from_index(2), binder, arguments });
    });
}

#[test]
fn the_types_of_events_are_labelled_data() {
    assert_eq!(codes(Fg, "output o : ref int; 0"), [Code::Mismatch]);
    assert_eq!(codes(Cg, "output o : int; 0"), [Code::Mismatch]);
    assert_eq!(codes(Fg, "declassify r (f : int -> int) : int = 0 def main = 0"), [Code::Mismatch]);
    assert_eq!(codes(Slio, "declassify r (x : int) : int = ret x def main = 0"), [Code::Mismatch]);
    assert_eq!(codes(Fg, "endorse r (x : int) : int = x def main = 0"), [Code::NoIntegrity]);
}

#[test]
fn each_premise_has_its_code() {
    let header = "lattice { P < S } * integrity { T < U }; input s : bool^(S, U) = true; output o : bool;";
    let code = |rest: &str| codes(Fg, &format!("{header} {rest}"));
    assert_eq!(code("o s"), [Code::ChannelFlow]);
    assert_eq!(code("if s then o true else ()"), [Code::ChannelFlow]);
    assert_eq!(code("declassify r () : bool = s def main = 0"), [Code::ReleaseExceeded]);
    assert_eq!(code("endorse r () : int = 0 def main = if s then r () else 0"), [Code::ReleaseDecided]);
}

/// A `fun 'a` around a call would capture the variable, and so choose the policy.
#[test]
fn a_label_variable_in_the_type_of_an_output_is_refused() {
    for (calculus, text) in [(Fg, FINE), (FgMinus, FINE), (Cg, COARSE), (Slio, COARSE)] {
        let faults = spoilt(calculus, text, |Program { store, effects, .. }, _| {
            let name = store.symbol("a");
            let label = store.variable(name);
            effects.channels[0].ty = store.labeled(label, Type::INT);
        });
        assert!(faults.contains(&Code::UnknownLabel), "{calculus}: {faults:?}");
    }
}
