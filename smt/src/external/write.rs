//! Writes a question in the logic QF_UFBV.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use crate::term::{Operation, Sort, Term, Terms};

pub(super) struct Script<'a> {
    pub terms: &'a Terms,
    pub facts: &'a [Term],
    /// The terms whose values make a model.
    pub unknowns: &'a [Term],
}

pub(super) fn name(term: Term) -> String {
    format!("t{}", term.index())
}

fn names(terms: impl IntoIterator<Item = Term>) -> String {
    terms.into_iter().map(name).collect::<Vec<_>>().join(" ")
}

fn word(value: i64) -> String {
    format!("#x{value:016x}")
}

fn sort(sort: Sort) -> &'static str {
    match sort {
        Sort::Bool => "Bool",
        Sort::Int => "(_ BitVec 64)",
    }
}

/// What a term stands for, unless it is a variable.
fn definition(node: &Operation) -> Option<String> {
    let call = |operator: &str| format!("({operator} {})", names(node.parts()));
    Some(match node {
        Operation::Variable(_) => return None,
        Operation::Bool(value) => value.to_string(),
        Operation::Int(value) => word(*value),
        Operation::Apply(function, arguments) if arguments.is_empty() => format!("f{}", function.index()),
        Operation::Apply(function, _) => call(&format!("f{}", function.index())),
        Operation::Not(_) => call("not"),
        Operation::And(_) => call("and"),
        Operation::Ite(..) => call("ite"),
        Operation::Equal(..) => call("="),
        Operation::Less(..) => call("bvslt"),
        Operation::Sum(sum) => {
            let summands = sum.summands().iter().map(|&(term, by)| format!(" (bvmul {} {})", word(by), name(term)));
            format!("(bvadd {}{})", word(sum.constant()), summands.collect::<String>())
        }
        Operation::Product(_) => call("bvmul"),
        // SMT-LIB divides by zero in its own way, but its remainder is ours.
        Operation::Divide(_, b) => format!("(ite (= {} {zero}) {zero} {})", name(*b), call("bvsdiv"), zero = word(0)),
        Operation::Remainder(..) => call("bvsrem"),
    })
}

impl Display for Script<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "(set-option :produce-models true)\n(set-logic QF_UFBV)")?;
        let mut declared = BTreeSet::new();
        for term in self.terms.subterms(self.facts) {
            let (node, result) = (self.terms.node(term), sort(self.terms.sort(term)));
            if let Operation::Apply(function, _) = node
                && declared.insert(function)
            {
                let parameters: Vec<_> = self.terms.signature(*function).0.iter().copied().map(sort).collect();
                writeln!(out, "(declare-fun f{} ({}) {result})", function.index(), parameters.join(" "))?;
            }
            match definition(node) {
                Some(body) => writeln!(out, "(define-fun {} () {result} {body})", name(term))?,
                None => writeln!(out, "(declare-fun {} () {result})", name(term))?,
            }
        }
        for &fact in self.facts {
            writeln!(out, "(assert {})", name(fact))?;
        }
        writeln!(out, "(check-sat)")?;
        if !self.unknowns.is_empty() {
            writeln!(out, "(get-value ({}))", names(self.unknowns.iter().copied()))?;
        }
        writeln!(out, "(exit)")
    }
}
