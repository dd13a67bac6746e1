//! Subtyping is a preorder, and joins and meets are its bounds.

use flowgrain::{Calculus, Limits};
use flowgrain_kernel::Context;
use flowgrain_kernel::store::{Constraint, Label, Store, Type, TypeNode};
use flowgrain_syntax as syntax;
use flowgrain_syntax::print::Show;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::formula::{Formula, formulas};
use crate::support::runner::{Tally, for_all};

const LATTICES: [&str; 4] =
    ["{ L < H }", "{ O < A < I; O < B < I; O < C < I }", "{ O < A < B < I; O < C < I }", "dual powerset { A, B }"];

/// A label in each of three types.
type Slot = [Formula; 3];

/// Three types of one shape.
#[derive(Clone, Debug)]
struct Shape {
    former: u8,
    slots: Box<[Slot; 3]>,
    parts: Vec<Shape>,
}

impl Shape {
    fn has_constraints(&self) -> bool {
        self.former == 7 || self.parts.iter().any(Self::has_constraints)
    }
}

fn shapes() -> impl Strategy<Value = Shape> {
    // Mostly alike, or hardly any two types would be related.
    let slot = prop_oneof![2 => formulas(1).prop_map(|a| [a.clone(), a.clone(), a]), 1 => [formulas(1), formulas(1), formulas(1)]];
    let slots = [slot.clone(), slot.clone(), slot].prop_map(Box::new).boxed();
    let leaf = slots.clone().prop_map(|slots| Shape { former: 0, slots, parts: Vec::new() });
    leaf.prop_recursive(3, 6, 2, move |part| {
        (0..9_u8, slots.clone(), vec(part, 2)).prop_map(|(former, slots, parts)| Shape { former, slots, parts })
    })
}

struct World {
    store: Store,
    context: Context,
    constants: Vec<Label>,
    variables: Vec<Label>,
    /// Write the same types another way: operands swapped, and bound variables under another name.
    mirrored: bool,
}

impl World {
    fn new(lattice: &str, hypotheses: &[(Formula, Formula)]) -> Self {
        let mut store =
            syntax::parse(&format!("lattice {lattice}; 0"), Calculus::Fg, &Limits::default()).unwrap().program.store;
        let mut context = Context::new(Limits::default().budget());
        let constants =
            store.lattice().elements(8).unwrap().into_iter().map(|element| store.constant(element)).collect();
        let hint = store.symbol("a");
        let variables =
            [(); 2].map(|()| context.bind_label(&mut store, hint)).map(|name| store.variable(name)).to_vec();
        let mut world = Self { store, context, constants, variables, mirrored: false };
        for (lower, upper) in hypotheses {
            let constraint = Constraint { lower: world.label(lower), upper: world.label(upper) };
            let constraints = world.store.conjunction(&[constraint]);
            world.context.assume(&world.store, constraints);
        }
        world
    }

    fn label(&mut self, formula: &Formula) -> Label {
        formula.fold(&self.constants, &self.variables, &mut |join, a, b| {
            let (a, b) = if self.mirrored { (b, a) } else { (a, b) };
            if join { self.store.join(a, b) } else { self.store.meet(a, b) }
        })
    }

    fn ty(&mut self, shape: &Shape, which: usize) -> Type {
        let [own, second, third] = [0, 1, 2].map(|slot| self.label(&shape.slots[slot][which]));
        let part = |this: &mut Self, at: usize| shape.parts.get(at).map_or(Type::INT, |part| this.ty(part, which));
        let node = match shape.former {
            0 => TypeNode::Labeled(own, part(self, 0)),
            1 => TypeNode::Pair(part(self, 0), part(self, 1)),
            2 => TypeNode::Sum(part(self, 0), part(self, 1)),
            3 => TypeNode::List(part(self, 0)),
            4 => TypeNode::Ref(part(self, 0)),
            5 => TypeNode::Fun { param: part(self, 0), latent: own, result: part(self, 1) },
            6 => TypeNode::Monad { from: own, to: second, value: part(self, 0) },
            7 => {
                let constraints = self.store.conjunction(&[Constraint { lower: second, upper: third }]);
                TypeNode::Constrained { constraints, latent: own, body: part(self, 0) }
            }
            _ => {
                let name =
                    self.store.symbol(&format!("{}{}", if self.mirrored { "c" } else { "b" }, self.variables.len()));
                self.variables.push(self.store.variable(name));
                let (latent, body) = (self.label(&shape.slots[0][which]), part(self, 0));
                self.variables.pop();
                return self.store.forall(name, latent, body);
            }
        };
        self.store.intern(node)
    }

    fn below(&mut self, sub: Type, sup: Type) -> bool {
        self.context.subtype(&mut self.store, sub, sup).is_ok()
    }

    /// The join if `up`, or else the meet.
    fn bound(&mut self, up: bool, a: Type, b: Type) -> Option<Type> {
        (if up { Context::join } else { Context::meet })(&mut self.context, &mut self.store, a, b).ok()
    }

    fn show(&self, types: &[Type]) -> String {
        types.iter().map(|&ty| format!("\n{}", self.store.brief_type(Calculus::Cg, ty))).collect()
    }
}

fn for_all_types(property: impl Fn(&mut World, &Shape, [Type; 3], &Tally) -> Result<(), TestCaseError>) -> Tally {
    let cases = (select(&LATTICES[..]), vec((formulas(1), formulas(1)), 0..2), shapes());
    for_all("all type formers", 200, cases, |(lattice, hypotheses, shape), tally| {
        let mut world = World::new(lattice, &hypotheses);
        let types = [0, 1, 2].map(|which| world.ty(&shape, which));
        property(&mut world, &shape, types, tally)
    })
}

#[test]
fn is_reflexive_however_a_type_is_written() {
    let tally = for_all_types(|world, shape, [ty, ..], tally| {
        world.mirrored = true;
        let same = world.ty(shape, 0);
        tally.count("written differently", same != ty);
        prop_assert!(
            world.below(ty, ty) && world.below(ty, same) && world.below(same, ty),
            "{}",
            world.show(&[ty, same])
        );
        Ok(())
    });
    tally.at_least(10, "written differently");
}

#[test]
fn is_transitive() {
    let tally = for_all_types(|world, _, [a, b, c], tally| {
        let mut types = vec![a, b, c];
        types.extend([(true, a, b), (false, b, c)].into_iter().filter_map(|(up, a, b)| world.bound(up, a, b)));
        let below: Vec<Vec<bool>> = types.iter().map(|&a| types.iter().map(|&b| world.below(a, b)).collect()).collect();
        let (all, mut strict) = (0..types.len(), false);
        for (a, b) in all.clone().flat_map(|a| all.clone().map(move |b| (a, b))).filter(|&(a, b)| below[a][b]) {
            for c in all.clone().filter(|&c| below[b][c]) {
                prop_assert!(below[a][c], "{}", world.show(&[types[a], types[b], types[c]]));
                strict |= !below[b][a] && !below[c][b];
            }
        }
        tally.count("with a strict chain of three", strict);
        Ok(())
    });
    tally.at_least(10, "with a strict chain of three");
}

/// The meet of `c1 => t1` and `c2 => t2` is a lower bound but not always the greatest: it is below `t1` even where
/// `c1` does not hold.
#[test]
fn joins_and_meets_are_bounds_and_without_constraints_the_best() {
    let tally = for_all_types(|world, shape, [a, b, other], tally| {
        for up in [true, false] {
            let beyond =
                |world: &mut World, near, far| if up { world.below(near, far) } else { world.below(far, near) };
            let Some(bound) = world.bound(up, a, b) else { continue };
            let shown = world.show(&[a, b, bound, other]);
            tally.count("bounds that are neither operand", bound != a && bound != b);
            prop_assert!(beyond(world, a, bound) && beyond(world, b, bound), "not a bound: {shown}");
            let rivals = [Some(a), Some(b), Some(other), world.bound(up, a, other), world.bound(up, other, b)];
            for rival in rivals.into_iter().flatten().filter(|_| !shape.has_constraints()) {
                let is_bound = beyond(world, a, rival) && beyond(world, b, rival);
                prop_assert!(!is_bound || beyond(world, bound, rival), "not the best: {shown}{}", world.show(&[rival]));
            }
        }
        Ok(())
    });
    tally.at_least(10, "bounds that are neither operand");
}
