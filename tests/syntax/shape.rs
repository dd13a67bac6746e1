//! A program as lines that are equal just when two programs are the same, up to the names of their variables.

use std::collections::HashMap;

use flowgrain_kernel::effects::ReleaseSignature;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Node, Surface};
use flowgrain_syntax::print::Show;

pub fn shape(program: &Program) -> Vec<String> {
    let Program { store, terms, calculus, effects, .. } = program;
    let ty = |ty| store.show_type(*calculus, ty, usize::MAX).unwrap();
    let label = |label| store.brief_label(label);
    let mut numbers = HashMap::<Binder, usize>::new();
    let mut number = |binder| {
        let next = numbers.len();
        *numbers.entry(binder).or_insert(next)
    };
    let mut lines = vec![store.lattice().to_string()];
    lines.extend(program.inputs.iter().map(|input| format!("input {} {}", number(input.binder), ty(input.ty))));
    lines.extend(program.output.map(|output| format!("output {}", ty(output.ty))));
    lines.extend(
        effects.channels.iter().map(|channel| format!("output {} {}", store.text(channel.name), ty(channel.ty))),
    );
    let roots = program.inputs.iter().map(|input| input.default).chain([program.body]);
    for expr in roots.flat_map(|root| terms.descendants(root)) {
        let details = match terms[expr] {
            Node::Str(text) => format!("{:?}", store.text(text)),
            Node::Int(value) => value.to_string(),
            Node::Bool(value) => value.to_string(),
            Node::Var(binder) | Node::Let { binder, .. } | Node::Bind { binder, .. } => number(binder).to_string(),
            Node::LetRec { group, .. } => {
                terms.group(group).iter().map(|one| format!("{} {};", number(one.binder), ty(one.ty))).collect()
            }
            Node::Construct { constructor, ty: own, .. } => {
                format!("{} {}", store.text(store.data()[constructor].name), ty(own))
            }
            Node::Match { arms, .. } => terms
                .arms(arms)
                .iter()
                .map(|arm| {
                    let fields: Vec<_> = terms.binders(arm.fields).iter().map(|&field| number(field)).collect();
                    format!("{:?} {fields:?};", arm.constructor.map(|constructor| constructor.index))
                })
                .collect(),
            Node::Field { name, .. } | Node::Surface(Surface::Update { name, .. }) => store.text(name).to_owned(),
            Node::Primitive { op, cell, .. } => format!("{op:?} {}", ty(cell)),
            Node::Surface(Surface::Match { clauses, .. } | Surface::Try { clauses, .. }) => terms
                .clauses(clauses)
                .iter()
                .map(|clause| {
                    let binders: Vec<_> = terms.binders(clause.binders).iter().map(|&binder| number(binder)).collect();
                    format!("{binders:?} {};", clause.guard.is_some())
                })
                .collect(),
            Node::Lam { param, ty: own, latent, .. } => format!("{} {} {}", number(param), ty(own), label(latent)),
            Node::LabelLam { variable, latent, .. } => format!("{} {}", store.text(variable), label(latent)),
            Node::ConstraintLam { constraints, latent, .. } => {
                let sides = store.conjuncts(constraints).iter().map(|c| (label(c.lower), label(c.upper)));
                format!("{:?} {}", sides.collect::<Vec<_>>(), label(latent))
            }
            Node::Case { left: a, right: b, .. } | Node::ListCase { head: a, tail: b, .. } => {
                format!("{} {}", number(a), number(b))
            }
            Node::LabelApp(_, own) | Node::Lb(own, _) | Node::At(own, _) => label(own),
            Node::Nil(own) | Node::Ascribe(_, own) | Node::New { cell: own, .. } => ty(own),
            Node::Inject { side, other, .. } => format!("{side:?} {}", ty(other)),
            Node::Project(side, _) => format!("{side:?}"),
            Node::Unary(operator, _) => format!("{operator:?}"),
            Node::Binary(operator, ..) => format!("{operator:?}"),
            Node::List(items) => terms.items(items).len().to_string(),
            Node::Unit
            | Node::App(..)
            | Node::ConstraintApp(_)
            | Node::Pair(..)
            | Node::Cons(..)
            | Node::If { .. }
            | Node::Deref(_)
            | Node::Assign(..)
            | Node::Ret(_)
            | Node::Unlabel(_)
            | Node::ToLabeled(_)
            | Node::Error => String::new(),
            Node::Send { channel, .. } => store.text(effects[channel].name).to_owned(),
            Node::Release { release, parameters, .. } => {
                let ReleaseSignature { kind, parameters: types, result } = &effects[release];
                let typed = terms.binders(parameters).iter().zip(types).map(|(&name, own)| (number(name), ty(own.0)));
                format!("{kind:?} {:?} {}", typed.collect::<Vec<_>>(), ty(result.ty))
            }
            Node::Invoke { binder, .. } => number(binder).to_string(),
            Node::Surface(Surface::Raise { exception, .. }) => exception.index.to_string(),
        };
        let kind: String = format!("{:?}", terms[expr]).chars().take_while(char::is_ascii_alphabetic).collect();
        lines.push(format!("{kind} {details}"));
    }
    lines
}
