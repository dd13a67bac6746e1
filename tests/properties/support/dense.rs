//! Small programs in which nearly every step moves a secret, sends, releases or raises. A missing premise soon leaks in one.

use fastrand::Rng;
use flowgrain::Calculus;
use proptest::prelude::{Strategy, any};

use super::sample::Sample;

const LATTICES: [(&str, &[&str]); 4] = [
    ("{ L < H }", &["L", "H"]),
    ("{ L < A < H; L < B < H }", &["L", "A", "B", "H"]),
    ("{ L < H } * integrity { T < U }", &["(L, T)", "(L, U)", "(H, T)", "(H, U)"]),
    ("powerset { A } * integrity dual powerset { A }", &["({}, {A})", "({}, {})", "({A}, {A})", "({A}, {})"]),
];

/// The numbers in scope. In CG and SLIO*, those that are `boxed` must be unlabelled first.
#[derive(Clone)]
struct Scope {
    plain: Vec<String>,
    boxed: Vec<String>,
    may_raise: bool,
}

struct Writer {
    dice: Rng,
    is_monadic: bool,
    labels: &'static [&'static str],
    releases: Vec<String>,
    has_function: bool,
    names: usize,
}

pub fn dense(calculus: Calculus) -> impl Strategy<Value = Sample> {
    any::<u64>().prop_map(move |seed| {
        let mut dice = Rng::with_seed(seed);
        let (lattice, labels) = LATTICES[dice.usize(..LATTICES.len())];
        let is_monadic = matches!(calculus, Calculus::Cg | Calculus::Slio);
        let mut writer = Writer { dice, is_monadic, labels, releases: Vec::new(), has_function: false, names: 0 };
        Sample { calculus, text: writer.program(lattice), seed }
    })
}

impl Writer {
    fn either(&self, fine: impl Into<String>, coarse: impl Into<String>) -> String {
        if self.is_monadic { coarse.into() } else { fine.into() }
    }

    fn ty(&mut self) -> String {
        let label = self.labels[self.dice.usize(..self.labels.len())];
        self.either(format!("int^{label}"), format!("Labeled {label} int"))
    }

    fn program(&mut self, lattice: &str) -> String {
        let (top, [a, b, o, p]) = (self.labels[self.labels.len() - 1], [(); 4].map(|()| self.ty()));
        let secret = self.either(format!("int^{top}"), format!("Labeled {top} int"));
        let cells = self.either("c = new 0 def d = Array.make 2 0", "c <- new (Lb 0) def d <- Array.make 2 (Lb 0)");
        let mut text = format!(
            "lattice {lattice};\ninput a : {a} = 0; input b : {b} = 0; input s : {secret} = 0;\n\
             output o : {o}; output p : {p};\nexception E; exception F int; data box = Empty | Full int;\ndef {cells}\n"
        );
        let scope = Scope { plain: Vec::new(), boxed: ["a", "b", "s"].map(String::from).into(), may_raise: false };
        for number in 0..self.dice.usize(..3) {
            let keyword = if lattice.contains("integrity") && self.dice.bool() { "endorse" } else { "declassify" };
            let (parameter, result, mut inside) = (self.ty(), self.ty(), scope.clone());
            inside.boxed.push("x".to_owned());
            let length = self.dice.usize(1..3);
            text += &format!("{keyword} r{number} (x : {parameter}) : {result} = {}\n", self.block(inside, length));
            self.releases.push(format!("r{number}"));
        }
        if self.dice.bool() {
            let inside = Scope { plain: vec!["x".to_owned()], may_raise: true, ..scope.clone() };
            text += &format!("def f x = {}\n", self.block(inside, 3));
            self.has_function = true;
        }
        let length = self.dice.usize(2..7);
        text + &format!("def main = {}\n", self.block(scope, length))
    }

    /// One of `names`, most often a recent one.
    fn recent<'n>(&mut self, names: &'n [String]) -> &'n str {
        &names[self.dice.usize(..names.len()).max(self.dice.usize(..names.len()))]
    }

    fn number(&mut self, scope: &Scope) -> String {
        match scope.plain.is_empty() || self.dice.u8(..5) == 0 {
            true => self.dice.u8(..3).to_string(),
            false => self.recent(&scope.plain).to_owned(),
        }
    }

    fn labelled(&mut self, scope: &Scope) -> String {
        if self.dice.u8(..4) == 0 {
            return self.recent(&scope.boxed).to_owned();
        }
        let number = self.number(scope);
        self.either(&number, format!("(Lb {number})"))
    }

    fn test(&mut self, scope: &Scope) -> String {
        format!("{} {}", self.number(scope), if self.dice.bool() { "% 2 == 0" } else { "> 0" })
    }

    /// About `length` steps, and then a number.
    fn block(&mut self, mut scope: Scope, length: usize) -> String {
        let (mut text, binds) = (String::from("("), self.either("let", "bind"));
        for _ in 0..length {
            self.names += 1;
            let (name, (step, gives)) = (format!("v{}", self.names), self.step(&scope, length / 2));
            text += &format!("{binds} {name} = {step} in ");
            match gives {
                Gives::Plain => scope.plain.push(name),
                Gives::Boxed if self.dice.bool() => scope.boxed.push(name),
                Gives::Boxed => {
                    text += &format!("{binds} {name} = {}{name} in ", self.either("", "unlabel "));
                    scope.plain.push(name);
                }
                Gives::Nothing => {}
            }
        }
        format!("{text}{}{})", self.either("", "ret "), self.number(&scope))
    }

    fn step(&mut self, scope: &Scope, inner: usize) -> (String, Gives) {
        let (test, nothing) = (self.test(scope), self.either("()", "ret ()"));
        let index = format!("d.(if {test} then 0 else 1)");
        let choice = if scope.plain.is_empty() && self.dice.u8(..3) > 0 { 0 } else { self.dice.u8(..24) };
        match choice {
            2..=4 => (format!("{} {}", if self.dice.bool() { "o" } else { "p" }, self.labelled(scope)), Gives::Nothing),
            5..=8 if !self.releases.is_empty() => {
                let release = self.dice.usize(..self.releases.len());
                (format!("r{release} {}", self.labelled(scope)), Gives::Boxed)
            }
            9 => (format!("c := {}", self.labelled(scope)), Gives::Nothing),
            10 => (format!("{index} := {}", self.labelled(scope)), Gives::Nothing),
            11 => (if self.dice.bool() { "!c".to_owned() } else { index }, Gives::Boxed),
            12..=14 => {
                let (then, otherwise) = (self.block(scope.clone(), inner.max(1)), self.block(scope.clone(), 0));
                (format!("if {test} then {then} else {otherwise}"), Gives::Plain)
            }
            15 => {
                let subject = format!("(if {test} then Full {} else Empty)", self.number(scope));
                let (full, empty) = (self.block(scope.with("y"), inner), self.block(scope.clone(), 0));
                (format!("match {subject} with Full y -> {full} | Empty -> {empty} end"), Gives::Plain)
            }
            16..=19 if scope.may_raise && self.has_function && self.dice.bool() => {
                (format!("f {}", self.number(scope)), Gives::Plain)
            }
            16..=19 if scope.may_raise => {
                let raised = if self.dice.bool() { "E".to_owned() } else { format!("(F {})", self.number(scope)) };
                (format!("if {test} then raise {raised} else {nothing}"), Gives::Nothing)
            }
            16..=21 if inner > 0 && choice > 18 => {
                let body = self.block(Scope { may_raise: true, ..scope.clone() }, inner + 1);
                let (carried, others) = (self.block(scope.with("y"), inner - 1), self.block(scope.clone(), inner - 1));
                let rest = if scope.may_raise && self.dice.bool() { String::new() } else { format!("| _ -> {others}") };
                (format!("try {body} with F y -> {carried} {rest} end"), Gives::Plain)
            }
            22 if inner > 0 => {
                let block = self.block(Scope { may_raise: false, ..scope.clone() }, inner + 1);
                (format!("{}{block}", self.either("", "toLabeled ")), Gives::Boxed)
            }
            23 if self.dice.bool() => (format!("assert ({test})"), Gives::Nothing),
            _ => (format!("{}{}", self.either("", "unlabel "), self.recent(&scope.boxed)), Gives::Plain),
        }
    }
}

enum Gives {
    Plain,
    Boxed,
    Nothing,
}

impl Scope {
    fn with(&self, name: &str) -> Self {
        Self { plain: [self.plain.clone(), vec![name.to_owned()]].concat(), ..self.clone() }
    }
}
