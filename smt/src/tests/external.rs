//! What is made of an external solver's reply.

use super::formula::Scope;
use crate::{Answer, Budget, Solver};

/// Asks whether `x < 5` can hold, where `x` is written `t3`.
fn answer(reply: Option<&str>) -> Answer {
    let mut scope = Scope::default();
    let fact = scope.term("x < 5");
    let mut solver = Solver::with_external(|script: &str| {
        assert!(script.contains("(get-value (t3))"), "{script}");
        reply.map(String::from)
    });
    solver.check(&mut scope.terms, &[fact], &mut Budget::default())
}

#[test]
fn a_good_reply_is_read() {
    assert_eq!(answer(Some("unsat\n")), Answer::Unsat);
    assert_eq!(answer(Some("unsat\r\n(error \"model is not available\")\r\n")), Answer::Unsat);
    for value in ["#xffffffffffffffff".into(), format!("#b{:064b}", 4)] {
        assert!(matches!(answer(Some(&format!("sat\n((t3 {value}))\n"))), Answer::Sat(_)));
    }
}

#[test]
fn anything_else_is_unknown() {
    assert_eq!(answer(None), Answer::Unknown);
    let replies = [
        "",
        "unknown",
        "unsatisfied",
        "unsat sat",
        "unsat\nsat",
        "(error \"no such sort\")\nunsat",
        "unsat\n(error \"a\")\n(error \"b\")",
        "sat",
        "sat\n((t3 #x0000000000000005))",
        "sat\n((t4 #x0000000000000000))",
        "sat\n((t3 #x00))",
        "sat\n((t3 #x+000000000000000))",
        "sat\n((t3 true))",
        "sat\n((t3 €))",
        "sat\n((t3 #x0000000000000000)",
        "sat\n((t3 #x0000000000000000)) unsat",
    ];
    for reply in replies {
        assert_eq!(answer(Some(reply)), Answer::Unknown, "{reply}");
    }
}
