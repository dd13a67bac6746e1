//! Random programs with the right shapes and hardly any annotations, each written in three ways.

use flowgrain::Calculus;

/// One program: as it is, with each function copied to its uses, and with no function generalised.
#[derive(Clone)]
pub struct Variants(pub [String; 3]);

#[derive(Clone, PartialEq)]
enum Shape {
    Int,
    Pair(Box<Shape>, Box<Shape>),
    List(Box<Shape>),
    Ref(Box<Shape>),
    Fun(Box<Shape>, Box<Shape>),
    Labeled(Box<Shape>),
    Monad(Box<Shape>),
}

use Shape::*;

/// `template`, with each `#` replaced by the next of `parts`.
fn text(template: &str, parts: &[&Variants]) -> Variants {
    Variants([0, 1, 2].map(|variant| {
        let fillings = parts.iter().map(|part| part.0[variant].as_str()).chain([""]);
        template.split('#').zip(fillings).flat_map(<[&str; 2]>::from).collect()
    }))
}

pub struct Generator {
    random: fastrand::Rng,
    calculus: Calculus,
    scope: Vec<(Variants, Shape)>,
    names: usize,
}

const LABELS: [&str; 5] = ["L", "A", "B", "C", "H"];

impl Generator {
    pub fn program(calculus: Calculus, seed: u64) -> Variants {
        let mut generator = Self { random: fastrand::Rng::with_seed(seed), calculus, scope: Vec::new(), names: 0 };
        let monadic = calculus.is_monadic();
        let mut head = "lattice { L < A < H; L < B < H; L < C < H };\n".to_owned();
        for (name, label) in [("a", "A"), ("b", "B")] {
            let ty = if monadic { format!("Labeled {label} int") } else { format!("int^{label}") };
            head += &format!("input {name} : {ty} = 1;\n");
            generator.scope.push((text(name, &[]), if monadic { Labeled(Int.into()) } else { Int }));
        }
        let [first, second] = [(); 2].map(|()| if generator.random.bool() { "H" } else { generator.label() });
        let (output, shape) = match calculus {
            Calculus::Cg => (format!("C L {first} (Labeled {second} int)"), Monad(Labeled(Int.into()).into())),
            Calculus::Slio => (format!("SLIO L {first} (Labeled {second} int)"), Monad(Labeled(Int.into()).into())),
            _ => (format!("int^{first} * int^{second}"), Pair(Int.into(), Int.into())),
        };
        text(&format!("{head}output : {output};\n#"), &[&generator.definitions(&shape, 6)])
    }

    fn label(&mut self) -> &'static str {
        LABELS[self.random.usize(..LABELS.len())]
    }

    fn shape(&mut self, depth: usize) -> Shape {
        let monadic = self.calculus.is_monadic();
        match self.random.usize(..if depth == 0 { 1 } else { 9 }) {
            2 => Pair(self.shape(depth - 1).into(), self.shape(depth - 1).into()),
            3 => List(self.shape(depth - 1).into()),
            4 | 5 => Ref(self.shape(depth - 1).into()),
            6 => self.function_shape(depth - 1),
            7 if monadic => Labeled(self.shape(depth - 1).into()),
            8 if monadic => Monad(self.shape(depth - 1).into()),
            _ => Int,
        }
    }

    fn function_shape(&mut self, depth: usize) -> Shape {
        let result = if self.random.usize(..3) == 0 { self.function_shape(depth) } else { self.shape(depth) };
        let effectful = self.calculus.is_monadic() && !matches!(result, Fun(..)) && self.random.usize(..4) > 0;
        Fun(self.shape(depth).into(), if effectful { Monad(result.into()) } else { result }.into())
    }

    fn name(&mut self) -> Variants {
        self.names += 1;
        text(&format!("x{}", self.names), &[])
    }

    fn with<T>(&mut self, name: &Variants, shape: &Shape, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.push((name.clone(), shape.clone()));
        let result = inside(self);
        self.scope.pop();
        result
    }

    /// Whether a term of this shape can be written whatever is in scope: a monadic cell is made only by running.
    fn is_inhabited(&self, shape: &Shape) -> bool {
        match shape {
            Int | List(_) => true,
            Pair(a, b) => self.is_inhabited(a) && self.is_inhabited(b),
            Ref(inner) => {
                self.scope.iter().any(|(_, own)| own == shape)
                    || !self.calculus.is_monadic() && self.is_inhabited(inner)
            }
            Monad(inner) if let Ref(cell) = &**inner => self.is_inhabited(cell),
            Fun(_, inner) | Labeled(inner) | Monad(inner) => self.is_inhabited(inner),
        }
    }

    fn inhabited(&mut self, make: impl Fn(&mut Self) -> Shape) -> Shape {
        loop {
            let shape = make(self);
            if self.is_inhabited(&shape) {
                return shape;
            }
        }
    }

    /// A chain of `count` definitions and statements, and then a term.
    fn definitions(&mut self, shape: &Shape, count: usize) -> Variants {
        let depth = count.min(3);
        if count == 0 {
            return self.term(shape, 2);
        }
        let name = self.name();
        if self.random.usize(..5) < 2 {
            let own = self.inhabited(|this| this.function_shape(1));
            let Fun(param, result) = &own else { unreachable!() };
            let argument = self.name();
            let recursive = self.random.usize(..5) == 0;
            let body = |this: &mut Self| this.with(&argument, param, |this| this.term(result, depth));
            let body = if recursive { self.with(&name, &own, body) } else { body(self) };
            let function = text("fun # -> #", &[&argument, &body]);
            let keyword = if recursive { "let rec" } else { "let" };
            // A function that is not itself what a `let` binds is not generalised.
            let mut copy = text("(fst (#, 0))", &[&function]);
            if recursive {
                // Nor is a recursive one inside itself, so each copy has one type, if it is used once.
                copy = text("(let rec # = # in #)", &[&name, &function, &name]);
            }
            let used = Variants([name.0[0].clone(), copy.0[1].clone(), name.0[2].clone()]);
            let rest = self.with(&used, &own, |this| this.definitions(shape, count - 1));
            let [generalised, ..] = text(&format!("({keyword} # = # in\n#)"), &[&name, &function, &rest]).0;
            let [_, copied, shared] = text("(let # = # in\n#)", &[&name, &copy, &rest]).0;
            return Variants([generalised, copied, shared]);
        }
        let runs = matches!(shape, Monad(_));
        let bound = self.inhabited(|this| if runs { Monad(this.shape(1).into()) } else { this.shape(1) });
        let (value, template) = match self.term(&bound, depth) {
            value if runs => (value, "(bind # = # in\n#)"),
            value => (value, "(let # = fst (#, 0) in\n#)"),
        };
        let bound = if let (true, Monad(inner)) = (runs, &bound) { inner } else { &bound };
        let rest = self.with(&name, bound, |this| this.definitions(shape, count - 1));
        text(template, &[&name, &value, &rest])
    }

    fn term(&mut self, shape: &Shape, depth: usize) -> Variants {
        for _ in 0..6 {
            // Recent variables are likelier, so that parameters get used.
            let at = self.random.usize(..self.scope.len()).max(self.random.usize(..self.scope.len()));
            let (name, own) = self.scope[at].clone();
            if let Some(term) = self.eliminate(name, &own, shape, depth) {
                return term;
            }
        }
        let Some(less) = depth.checked_sub(1) else { return self.introduce(shape, 0) };
        match self.random.usize(..6) {
            0 | 1 => text(
                "(if # < 1 then # else #)",
                &[&self.term(&Int, less), &self.term(shape, less), &self.term(shape, less)],
            ),
            2 if depth > 1 => self.definitions(shape, 1),
            _ => self.introduce(shape, less),
        }
    }

    /// A term of the shape `wanted` that uses `term`, whose shape is `own`.
    fn eliminate(&mut self, term: Variants, own: &Shape, wanted: &Shape, depth: usize) -> Option<Variants> {
        if own == wanted && (depth == 0 || self.random.usize(..3) == 0) {
            return Some(term);
        }
        let (less, monadic, runs) = (depth.checked_sub(1)?, self.calculus.is_monadic(), matches!(wanted, Monad(_)));
        match own {
            Pair(a, _) if self.random.bool() => self.eliminate(text("(fst #)", &[&term]), a, wanted, depth),
            Pair(_, b) => self.eliminate(text("(snd #)", &[&term]), b, wanted, depth),
            Fun(param, result) if self.is_inhabited(param) && (!monadic || runs || **result == *wanted) => {
                let call = text("(# #)", &[&term, &self.term(param, less)]);
                self.eliminate(call.clone(), result, wanted, depth)
                    .or_else(|| Some(self.then(&call, result, wanted, less)))
            }
            Ref(cell) if !monadic && self.random.bool() => self.eliminate(text("(!#)", &[&term]), cell, wanted, depth),
            Ref(cell) if !monadic && self.is_inhabited(cell) => {
                Some(text("(# := #; #)", &[&term, &self.term(cell, less), &self.term(wanted, less)]))
            }
            Ref(cell) if runs && self.random.bool() => {
                Some(self.then(&text("(!#)", &[&term]), &Monad(Labeled(cell.clone()).into()), wanted, less))
            }
            Ref(cell) if runs && self.is_inhabited(cell) => {
                Some(text("(# := #; #)", &[&term, &self.term(&Labeled(cell.clone()), less), &self.term(wanted, less)]))
            }
            Labeled(inner) if runs => {
                Some(self.then(&text("(unlabel #)", &[&term]), &Monad(inner.clone()), wanted, less))
            }
            Monad(_) if runs => Some(self.then(&term, own, wanted, less)),
            List(element) if self.random.bool() => {
                let (head, on_nil) = (self.name(), self.term(wanted, less));
                let on_cons = self.with(&head, element, |this| this.term(wanted, less));
                Some(text("(case # of nil -> # | # :: _ -> # end)", &[&term, &on_nil, &head, &on_cons]))
            }
            _ => None,
        }
    }

    /// Names the value, or the result, of `first`, and goes on.
    fn then(&mut self, first: &Variants, own: &Shape, wanted: &Shape, depth: usize) -> Variants {
        let name = self.name();
        let (keyword, own) =
            if let (Monad(inner), Monad(_)) = (own, wanted) { ("bind", &**inner) } else { ("let", own) };
        let rest = self.with(&name, own, |this| this.term(wanted, depth));
        text(&format!("({keyword} # = # in #)"), &[&name, first, &rest])
    }

    fn introduce(&mut self, shape: &Shape, depth: usize) -> Variants {
        let (monadic, rare, label) = (self.calculus.is_monadic(), self.random.usize(..10) == 0, self.label());
        match shape {
            Int if rare && !monadic => {
                text(&format!("(# : int^{label})"), &[&self.term(&Int, depth.saturating_sub(1))])
            }
            Int if depth > 0 => text("(# + #)", &[&self.term(&Int, depth - 1), &self.term(&Int, depth - 1)]),
            Int => text("0", &[]),
            Pair(a, b) => text("(#, #)", &[&self.term(a, depth), &self.term(b, depth)]),
            List(element) if depth > 0 && self.is_inhabited(element) => {
                text("(# :: #)", &[&self.term(element, depth - 1), &self.term(shape, depth - 1)])
            }
            List(_) => text("[]", &[]),
            Ref(cell) if !monadic && self.is_inhabited(cell) => text("(new #)", &[&self.term(cell, depth)]),
            Ref(_) => self.scope.iter().rfind(|(_, own)| own == shape).unwrap().0.clone(),
            Fun(param, result) => {
                let name = self.name();
                text("(fun # -> #)", &[&name, &self.with(&name, param, |this| this.term(result, depth))])
            }
            Labeled(inner) if rare => text(&format!("(Lb<{label}> #)"), &[&self.term(inner, depth)]),
            Labeled(inner) => text("(Lb #)", &[&self.term(inner, depth)]),
            Monad(inner) => match &**inner {
                Ref(cell) if self.is_inhabited(cell) => text("(new #)", &[&self.term(&Labeled(cell.clone()), depth)]),
                Labeled(value) if !rare => text("(toLabeled #)", &[&self.term(&Monad(value.clone()), depth)]),
                _ => text("(ret #)", &[&self.term(inner, depth)]),
            },
        }
    }
}
