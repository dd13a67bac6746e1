//! The kernel's tables arranged as a tree of steps. Nothing is decided here: every rule, type and premise is its own.

use std::ops::{Index, Range};

use flowgrain_kernel::store::{Constraints, Symbol, Type};
use flowgrain_kernel::term::{Binder, Event, Expr, Node, Primitive};
use flowgrain_kernel::{Derivation, Premise, Rule};

flowgrain_kernel::handle! {
    /// One of Σ, Ψ and Γ at some place: an [`Extension`] of an earlier one.
    pub Context
}

/// What a rule adds to a context for one of its premises.
#[derive(Clone, Copy)]
pub enum Addition {
    Label(Symbol),
    Hypotheses(Constraints),
    Inputs,
    Variables(Binder, Option<Binder>),
}

#[derive(Clone, Copy)]
pub struct Extension {
    pub outer: Option<Context>,
    pub addition: Addition,
}

/// Σ;Ψ;Γ, with `None` for an empty one.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    pub labels: Option<Context>,
    pub hypotheses: Option<Context>,
    pub variables: Option<Context>,
}

#[derive(Clone, Copy)]
pub enum Claim {
    /// The term has its least type, by its own rule.
    Typed(Expr),
    /// The term has a supertype of that, by the rule `sub`.
    Raised(Expr, Type),
    Side(Premise),
}

pub struct Step {
    pub claim: Claim,
    pub scope: Scope,
    premises: Range<u32>,
}

impl Step {
    /// The numbers of its premises, all greater than its own.
    pub fn premises(&self) -> Range<usize> {
        self.premises.start as usize..self.premises.end as usize
    }
}

/// The steps of a derivation, numbered level by level from the conclusion, which is 0.
pub struct Tree<'d> {
    pub derivation: &'d Derivation,
    steps: Vec<Step>,
    extensions: Vec<Extension>,
}

impl<'d> Tree<'d> {
    /// The tree, unless it has more than `most` steps.
    pub fn new(derivation: &'d Derivation, most: usize) -> Option<Self> {
        let program = derivation.program();
        let mut conditions = derivation.premises().to_vec();
        conditions.sort_by_key(|&(expr, _)| expr);

        let mut tree = Self { derivation, steps: Vec::new(), extensions: Vec::new() };
        let variables = if program.inputs.is_empty() { None } else { tree.extend(None, Addition::Inputs) };
        let (body, ty) = (program.body, derivation.ty());
        let claim = if derivation.type_of(body) == ty { Claim::Typed(body) } else { Claim::Raised(body, ty) };
        tree.push(claim, Scope { variables, ..Scope::default() });

        let mut next = 0;
        while let Some(&Step { claim, scope, .. }) = tree.steps.get(next) {
            let start = tree.steps.len() as u32;
            match claim {
                Claim::Typed(expr) => {
                    let own = conditions[conditions.partition_point(|&(site, _)| site < expr)..].iter();
                    let own = own.take_while(|&&(site, _)| site == expr).map(|&(_, premise)| premise);
                    tree.push_premises(expr, scope, own);
                }
                Claim::Raised(expr, ty) => {
                    tree.push(Claim::Typed(expr), scope);
                    tree.push(Claim::Side(Premise::Subtype(derivation.type_of(expr), ty)), scope);
                }
                Claim::Side(_) => {}
            }
            tree.steps[next].premises = start..tree.steps.len() as u32;
            next += 1;
            if tree.steps.len() > most {
                return None;
            }
        }
        Some(tree)
    }

    fn push(&mut self, claim: Claim, scope: Scope) {
        self.steps.push(Step { claim, scope, premises: 0..0 });
    }

    /// The typings of the operands, then the side conditions. A subtyping that the kernel checked of an operand becomes
    /// a use of `sub` on it, as in the paper.
    fn push_premises(&mut self, expr: Expr, scope: Scope, conditions: impl Iterator<Item = Premise>) {
        let derivation = self.derivation;
        let terms = &derivation.program().terms;
        let (node, first) = (terms[expr], self.steps.len());
        self.push_operands(node, scope);
        for condition in conditions {
            let raised = self.steps[first..][raisable(node)].iter_mut().find_map(|step| {
                let (Claim::Typed(operand), Premise::Subtype(from, to)) = (step.claim, condition) else { return None };
                (derivation.type_of(operand) == from).then_some((step, Claim::Raised(operand, to)))
            });
            match raised {
                Some((step, claim)) => step.claim = claim,
                None => self.push(Claim::Side(condition), scope),
            }
        }
    }

    /// The typing of each operand of `node`, in the scope of what `node` binds around it.
    fn push_operands(&mut self, node: Node, mut scope: Scope) {
        if let Node::LabelLam { variable, .. } = node {
            scope.labels = self.extend(scope.labels, Addition::Label(variable));
        } else if let Node::ConstraintLam { constraints, .. } = node {
            scope.hypotheses = self.extend(scope.hypotheses, Addition::Hypotheses(constraints));
        }
        let terms = &self.derivation.program().terms;
        let (outer, mut bound) = (scope, Vec::new());
        // A release is no variable: its calls are typed by its declaration.
        let is_release = matches!(node, Node::Let { value, .. } if matches!(terms[value], Node::Release { .. }));
        terms.for_each_event(node, |event| match event {
            Event::Bind(_) if is_release => {}
            Event::Bind(binder) => bound.extend((terms.binder(binder).name != Symbol::WILDCARD).then_some(binder)),
            Event::Node(operand) => {
                for pair in std::mem::take(&mut bound).chunks(2) {
                    scope.variables = self.extend(scope.variables, Addition::Variables(pair[0], pair.get(1).copied()));
                }
                self.push(Claim::Typed(operand), scope);
            }
            Event::Unbind(_) => scope = outer,
            Event::Use(_) => {}
        });
    }

    fn extend(&mut self, outer: Option<Context>, addition: Addition) -> Option<Context> {
        self.extensions.push(Extension { outer, addition });
        Some(Context::from_index(self.extensions.len() - 1))
    }

    pub fn extension(&self, context: Context) -> Extension {
        self.extensions[context.index()]
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// The name of the rule that concludes a step. A side condition has none.
    pub fn rule_name(&self, step: usize) -> Option<String> {
        let rule = match self[step].claim {
            Claim::Typed(expr) => self.derivation.rule_of(expr)?,
            Claim::Raised(..) => Rule::Sub,
            Claim::Side(_) => return None,
        };
        Some(rule.name(self.derivation.program().calculus))
    }

    /// For a `let` or a `bind`, the premise that types the rest of the program.
    pub fn sequel(&self, step: usize) -> Option<usize> {
        let Claim::Typed(expr) = self[step].claim else { return None };
        let binds = matches!(self.derivation.rule_of(expr)?, Rule::Let | Rule::LetRec | Rule::Bind);
        binds.then(|| self[step].premises().start + self.derivation.program().terms.children(expr).len() - 1)
    }
}

impl Index<usize> for Tree<'_> {
    type Output = Step;

    fn index(&self, step: usize) -> &Step {
        &self.steps[step]
    }
}

/// The positions of the operands that the rule for `node` may take at a supertype.
fn raisable(node: Node) -> Range<usize> {
    match node {
        Node::New { .. } | Node::Cons(..) | Node::Send { .. } | Node::Release { .. } => 0..1,
        Node::LetRec { group, .. } => 0..group.len(),
        Node::Construct { fields, .. } | Node::Invoke { arguments: fields, .. } => 0..fields.len(),
        Node::Match { arms, .. } => 1..1 + arms.len(),
        Node::Primitive { op: Primitive::ArrayMake | Primitive::ArraySet, operands, .. } => {
            operands.len() - 1..operands.len()
        }
        Node::Primitive { .. } | Node::Field { .. } | Node::Surface(_) => 0..0,
        Node::App(..) | Node::Assign(..) => 1..2,
        Node::If { .. } | Node::Case { .. } | Node::ListCase { .. } => 1..3,
        Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Var(_) | Node::Nil(_) | Node::Error => 0..0,
        Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } | Node::Let { .. } => 0..0,
        Node::LabelApp(..) | Node::ConstraintApp(_) | Node::Ascribe(..) | Node::Deref(_) | Node::List(_) => 0..0,
        Node::Pair(..) | Node::Project(..) | Node::Inject { .. } | Node::Unary(..) | Node::Binary(..) => 0..0,
        Node::Lb(..) | Node::Unlabel(_) | Node::ToLabeled(_) | Node::Ret(_) | Node::Bind { .. } | Node::At(..) => 0..0,
    }
}

/// The named parts that a derivation is split into, numbered from 1 as they are first mentioned.
pub struct Parts {
    roots: Vec<usize>,
    written: usize,
}

impl Parts {
    pub fn new() -> Self {
        Self { roots: vec![0], written: 0 }
    }

    /// Puts off the derivation of `step` to a part of its own, and returns the number of that.
    pub fn defer(&mut self, step: usize) -> usize {
        self.roots.push(step);
        self.roots.len()
    }

    /// The number and conclusion of the next part to write.
    pub fn take(&mut self) -> Option<(usize, usize)> {
        let root = *self.roots.get(self.written)?;
        self.written += 1;
        Some((self.written, root))
    }

    pub fn is_split(&self) -> bool {
        self.roots.len() > 1
    }
}
