//! The program that `reduce` writes: blocks of statements, each of which names one step.
//!
//! Flattening every `let` and `bind` into the block around it is the monad's law of associativity.

use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, BinderInfo, Expr, Group, Node, Side, Terms};
use rustc_hash::FxHashMap;

use super::substitutions::Substitution;

/// The most that running a statement can do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    /// It may be moved, or dropped.
    #[default]
    None,
    /// It reads a cell: it may be dropped, but must keep its place.
    Reads,
    /// It may allocate, write, send, release, stop the run, or never end.
    Any,
}

/// What a term has been reduced to, once its statements are in the block.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) form: Form,
    /// Whether an `Lb` is around it. That is written anew at each use, so that an `unlabel` can cancel it.
    pub(super) labelled: bool,
    /// The span of the term that it stands for.
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    /// A variable or a constant.
    Atom(Node),
    /// A function of the source with one use, not yet reduced in case that use is a call.
    Function(Expr, Substitution),
}

/// What a variable is known to be.
#[derive(Clone, Copy)]
pub(super) enum Known {
    Pair(Value, Value),
    Inject(Side, Type, Value),
    /// A declared value, whose fields are the list with this number.
    Construct(Constructor, usize),
    /// The contents of this variable, which has this label.
    Unlabelled(Binder, Label),
    /// The result of the `toLabeled` at this position in the statements, with one use.
    ToLabeled(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Let(Expr),
    /// Its statement has the binder of the first function.
    LetRec(Group),
    Bind(Expr),
    /// `bind x = toLabeled b`, for the block with this number.
    ToLabeled(usize),
    /// The statements of the block with this number.
    Splice(usize),
    Moved,
}

#[derive(Clone, Copy)]
pub(super) struct Statement {
    pub(super) binder: Binder,
    pub(super) step: Step,
    pub(super) span: Span,
    /// The label of all that was read before it.
    pub(super) level: Label,
}

pub(super) struct Block {
    pub(super) statements: Vec<Statement>,
    pub(super) result: Value,
    pub(super) effect: Effect,
    /// The label of all that was read by its end.
    pub(super) level: Label,
}

/// A variable of the draft.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub(super) info: BinderInfo,
    /// That of the statement that binds it.
    pub(super) effect: Effect,
    /// Whether `()` has its very type.
    pub(super) is_unit: bool,
    /// Whether other files may use it, so that it must keep its name and its type.
    pub(super) is_exported: bool,
}

pub(super) struct Writer {
    pub(super) terms: Terms,
    pub(super) variables: Vec<Variable>,
    pub(super) known: FxHashMap<Binder, Known>,
    pub(super) fields: Vec<Vec<Value>>,
    /// For each labelled variable that a statement in scope has opened, its contents.
    pub(super) opened: FxHashMap<Binder, Binder>,
    /// The statements of every open block, outermost first.
    pub(super) statements: Vec<Statement>,
    /// Where the innermost open block starts.
    pub(super) start: usize,
    /// The positions of the statements with an effect, and of those that raised the level.
    pub(super) ordered: Vec<usize>,
    pub(super) rises: Vec<usize>,
    /// A bound on the labels read so far. The source's typing allows any further read at or below it.
    pub(super) level: Label,
    pub(super) blocks: Vec<Block>,
    /// The span of the source node in hand.
    pub(super) span: Span,
}

impl Variable {
    fn new(info: BinderInfo) -> Self {
        Self { info, effect: Effect::None, is_unit: false, is_exported: false }
    }
}

impl Value {
    /// The variable `binder`, in place of this value.
    pub(super) fn as_variable(self, binder: Binder) -> Self {
        Self { form: Form::Atom(Node::Var(binder)), labelled: false, span: self.span }
    }

    pub(super) fn is_unit(self) -> bool {
        matches!(self, Self { form: Form::Atom(Node::Unit), labelled: false, .. })
    }

    pub(super) fn variable(self) -> Option<Binder> {
        match self {
            Self { form: Form::Atom(Node::Var(binder)), labelled: false, .. } => Some(binder),
            _ => None,
        }
    }

    pub(super) fn bare(self) -> Self {
        Self { labelled: false, ..self }
    }
}

impl Writer {
    pub(super) fn new(source: &Program) -> Self {
        let variable = |index| Variable::new(source.terms.binder(Binder::from_index(index)));
        let mut variables: Vec<_> = (0..source.terms.binder_count()).map(variable).collect();
        source.exports.iter().flatten().for_each(|export| variables[export.binder.index()].is_exported = true);
        Self {
            terms: source.terms.with_binders_only(),
            variables,
            fields: Vec::new(),
            known: FxHashMap::default(),
            opened: FxHashMap::default(),
            statements: Vec::new(),
            start: 0,
            ordered: Vec::new(),
            rises: Vec::new(),
            level: Label::BOT,
            blocks: Vec::new(),
            span: Span::default(),
        }
    }

    pub(super) fn add(&mut self, node: Node) -> Expr {
        self.terms.add(node, self.span)
    }

    pub(super) fn value(&self, form: Form) -> Value {
        Value { form, labelled: false, span: self.span }
    }

    pub(super) fn atom(&self, node: Node) -> Value {
        self.value(Form::Atom(node))
    }

    pub(super) fn fresh(&mut self, name: Symbol) -> Binder {
        let info = BinderInfo { name, span: self.span, generated: true };
        self.variables.push(Variable::new(info));
        self.terms.add_binder(info)
    }

    pub(super) fn is_generated(&self, binder: Binder) -> bool {
        self.variables[binder.index()].info.generated
    }

    /// Appends a statement, after which the level is `level`.
    pub(super) fn push(&mut self, binder: Binder, step: Step, effect: Effect, level: Label) -> Value {
        self.ordered.extend((effect != Effect::None).then_some(self.statements.len()));
        self.rises.extend((level != self.level).then_some(self.statements.len()));
        self.statements.push(Statement { binder, step, span: self.span, level: self.level });
        self.variables[binder.index()].effect = effect;
        self.level = level;
        self.atom(Node::Var(binder))
    }

    /// Takes out the statements from `start` on, as a block. The level goes back to what it was before them.
    pub(super) fn take_block(&mut self, start: usize, result: Value) -> Block {
        let statements = self.statements.split_off(start);
        for positions in [&mut self.ordered, &mut self.rises] {
            positions.truncate(positions.partition_point(|&position| position < start));
        }
        let mut effect = Effect::None;
        for statement in &statements {
            effect = effect.max(self.variables[statement.binder.index()].effect);
            if let Some(Known::Unlabelled(labelled, _)) = self.known.get(&statement.binder) {
                self.opened.remove(labelled);
            }
        }
        let level = self.level;
        self.level = statements.first().map_or(level, |first| first.level);
        Block { statements, result, effect, level }
    }

    /// A use of a value that is not a function.
    pub(super) fn write(&mut self, value: Value) -> Expr {
        let bare = self.terms.add(if let Form::Atom(node) = value.form { node } else { Node::Error }, value.span);
        if value.labelled { self.terms.add(Node::Lb(Label::BOT, bare), value.span) } else { bare }
    }

    /// A block as a term, which is a computation if `forced`.
    pub(super) fn close(&mut self, block: Block, forced: bool) -> Expr {
        let result = self.write(block.result);
        let tail = if forced { self.terms.add(Node::Ret(result), block.result.span) } else { result };
        self.before(block.statements, tail)
    }

    fn before(&mut self, statements: Vec<Statement>, tail: Expr) -> Expr {
        statements.into_iter().rfold(tail, |body, Statement { binder, step, span, .. }| {
            let node = match step {
                Step::Let(value) => Node::Let { binder, value, body },
                Step::LetRec(group) => Node::LetRec { group, body },
                Step::Bind(value) => Node::Bind { binder, value, body },
                Step::ToLabeled(number) => {
                    let block = self.take_numbered(number);
                    let computation = deep(|| self.close(block, true));
                    Node::Bind { binder, value: self.terms.add(Node::ToLabeled(computation), span), body }
                }
                Step::Splice(number) => {
                    let block = self.take_numbered(number);
                    return deep(|| self.before(block.statements, body));
                }
                Step::Moved => return body,
            };
            self.terms.add(node, span)
        })
    }

    fn take_numbered(&mut self, number: usize) -> Block {
        let block = &mut self.blocks[number];
        Block { statements: std::mem::take(&mut block.statements), ..*block }
    }
}
