//! The program that a translation builds, and all that the translations do alike.
//!
//! Its tables sit in cells, so that a rule can nest its calls as the paper nests its terms.

use std::cell::{Cell, OnceCell, Ref, RefCell, RefMut};
use std::marker::PhantomData;

use flowgrain_diagnostic::{Code, Diagnostic, Limits, ToDiagnostic};
use flowgrain_kernel::program::{Alias, Input, Output, Program};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Data, Label, LabelScope, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, BinderInfo, Event, Expr, IfForm, Node, Terms};
use flowgrain_kernel::{Calculus, Derivation, Span};
use flowgrain_syntax::print::{TooLarge, is_written};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::data_types::DataTypes;
use super::unused_parameters::declare_without_unused_parameters;
use crate::joins::Joins;

/// A variable is far from its use if more than this many of our label variables are bound between the two.
pub(crate) const FAR: usize = 48;
/// The most nodes in a type that we write where the paper's rules do not: at a far variable, and for an alias.
const LARGEST_ASCRIPTION: u32 = 256;
const LARGEST_ALIAS: u32 = 4096;

/// One translation. `p` is the label that FG → FG⁻ and FG → SLIO* carry down; in the others it stays `⊥`.
pub(super) trait Rules: Sized {
    const TARGET: Calculus;
    const IS_OUT_OF_FG: bool = !matches!(Self::TARGET, Calculus::Fg);
    /// Whether types are indexed by the label `p`, and functions are polymorphic in it.
    const INDEXED: bool = matches!(Self::TARGET, Calculus::FgMinus | Calculus::Slio);

    /// `⟦τ⟧p`.
    fn ty(t: &Target<'_, Self>, ty: TypeNode, p: Label) -> Type;

    /// `e ⇝ e'`.
    fn term(t: &Target<'_, Self>, expr: Expr, p: Label) -> Expr;

    /// The body of the whole program. A library's definitions, and those up to the last release, must stay outermost.
    fn body(t: &Target<'_, Self>) -> Expr {
        t.term(t.source.program().body, Label::BOT)
    }

    /// The type of the translation of a whole program of type `ty`.
    fn program_type(t: &Target<'_, Self>, ty: Type) -> Type {
        t.ty(ty, Label::BOT)
    }

    /// `shape`, the translation of an FG type's shape, as a type that adds no label of its own.
    fn without_label(_: &Target<'_, Self>, shape: Type) -> Type {
        shape
    }

    /// The literal for a value of a `Labeled` type, given that for what it labels.
    fn labeled_literal(_: &Target<'_, Self>, literal: Expr) -> Expr {
        literal
    }
}

/// A program that no kernel has checked yet.
pub(super) struct Translation {
    pub(super) program: Program,
    /// A declared type of the source whose copies may not fit where it did.
    pub(super) inexact: Option<Data>,
}

pub(super) struct Target<'s, R> {
    pub(super) source: &'s Derivation,
    limits: &'s Limits,
    store: RefCell<Store>,
    terms: RefCell<Terms>,
    /// The label variables that we have bound, and every one that the source binds anywhere.
    pub(super) scope: RefCell<LabelScope>,
    /// How many label variables of ours are in scope: now, and where each variable of the source is bound.
    depth: Cell<usize>,
    depths: Vec<Cell<usize>>,
    types: RefCell<FxHashMap<(Type, Label), Type>>,
    pub(super) data_types: RefCell<DataTypes>,
    joins: RefCell<Joins>,
    /// The recursive functions that we are inside of, each with the variable that holds it without its `Lb`.
    pub(super) rebound: RefCell<FxHashMap<Binder, Binder>>,
    /// The span of the source node in hand, which every new node takes.
    span: Cell<Span>,
    /// The first limit passed. From then on the rules get errors to build with, and come to a quick end.
    limit_passed: OnceCell<Diagnostic>,
    rules: PhantomData<R>,
}

impl<'s, R: Rules> Target<'s, R> {
    pub(super) fn translate(source: &'s Derivation, limits: &'s Limits) -> Result<Translation, Diagnostic> {
        let source = source.in_full().map_err(|limit| limit.at(source.program().body_span()))?;
        let program = source.program();
        let t = Self::new(source, limits);
        let input = |&Input { binder, ty, span, default }: &Input| {
            t.within(span, || Input { binder, span, ty: t.ty(ty, Label::BOT), default: t.literal(default, ty) })
        };
        let inputs = program.inputs.iter().map(input).collect();
        let span = program.output.map_or(program.terms.span(program.body), |output| output.span);
        // A library has no result to declare.
        let output = || Output { ty: t.within(span, || R::program_type(&t, source.ty())), span };
        let output = program.exports.is_none().then(output);
        let (effects, body) = (t.effects(), R::body(&t));
        let aliases = program.aliases.iter().filter_map(|alias| t.alias(alias)).collect();
        let declarations = t.declarations();
        if let Some(error) = t.limit_passed.into_inner() {
            return Err(error);
        }
        let (store, terms, exports) = (t.store.into_inner(), t.terms.into_inner(), program.exports.clone());
        let mut program =
            Program { calculus: R::TARGET, store, terms, aliases, inputs, output, effects, body, exports };
        declare_without_unused_parameters(&mut program, declarations);
        Ok(Translation { program, inexact: t.data_types.into_inner().inexact })
    }

    fn new(source: &'s Derivation, limits: &'s Limits) -> Self {
        let program = source.program();
        let (mut store, mut scope) = (program.store.clone(), LabelScope::default());
        let parameters = program.store.data().types().iter().flat_map(|declared| declared.labels.iter().copied());
        for variable in label_variables(&program.terms).chain(parameters) {
            if !scope.contains(variable) {
                scope.push(&mut store, variable);
            }
        }
        Self {
            source,
            limits,
            store: RefCell::new(store),
            terms: RefCell::new(program.terms.with_binders_only()),
            scope: RefCell::new(scope),
            depth: Cell::new(0),
            depths: vec![Cell::new(0); program.terms.binder_count()],
            types: RefCell::default(),
            data_types: RefCell::new(DataTypes::new::<R>(&program.store)),
            joins: RefCell::new(Joins::after_translation()),
            rebound: RefCell::default(),
            span: Cell::default(),
            limit_passed: OnceCell::new(),
            rules: PhantomData,
        }
    }

    /// A user's alias names the translation of its type.
    fn alias(&self, alias: &Alias) -> Option<Alias> {
        let summary = self.store().summary(alias.ty);
        let is_kept = is_written(alias) && !summary.has_hole && summary.size <= LARGEST_ALIAS;
        is_kept.then(|| Alias { ty: self.within(alias.span, || self.ty(alias.ty, Label::BOT)), ..*alias })
    }

    /// Notes that the variables of the source's `node` are bound here.
    pub(super) fn note_binders(&self, node: Node) {
        self.source.program().terms.for_each_event(node, |event| {
            if let Event::Bind(binder) = event {
                self.depths[binder.index()].set(self.depth.get());
            }
        });
    }

    /// `variable`, the translation of a use of `binder`, ascribed the type `⟦τ⟧p` if it is [`FAR`] from its binder.
    ///
    /// Its least type has the index of the function that binds it. Left so, the type of a function of `n` parameters
    /// would mention the index of each in its last result, and checking it would take `n²` steps.
    pub(super) fn at_index(&self, variable: Expr, binder: Binder, p: Label) -> Expr {
        let (bound_at, ty) = (self.depths[binder.index()].get(), self.source.type_of_binder(binder));
        let is_far = bound_at > 0 && self.depth.get() > bound_at + FAR;
        if !is_far || self.store().summary(ty).size > LARGEST_ASCRIPTION {
            return variable;
        }
        self.add(Node::Ascribe(variable, self.ty(ty, p)))
    }

    /// Translates a term of the source.
    pub(super) fn term(&self, expr: Expr, p: Label) -> Expr {
        self.note_binders(self.node(expr));
        self.within(self.source.program().terms.span(expr), || {
            let nodes = self.terms.borrow().nodes().len();
            if self.has_room_for(nodes, "terms") { deep(|| R::term(self, expr, p)) } else { self.add(Node::Error) }
        })
    }

    /// Translates a type of the source.
    pub(super) fn ty(&self, ty: Type, p: Label) -> Type {
        if let Some(&known) = self.types.borrow().get(&(ty, p)) {
            return known;
        }
        // Each type that a rule asks for is written out in the translation.
        if self.store().summary(ty).size as usize > self.limits.bytes() {
            self.limit_passed.get_or_init(|| TooLarge { most: self.limits.bytes() }.at(self.span.get()));
        }
        let (node, count) = (self.store().ty(ty), self.store().node_count());
        if !self.has_room_for(count, "types and labels") {
            return Type::ERROR;
        }
        let translated = deep(|| R::ty(self, node, p));
        self.types.borrow_mut().insert((ty, p), translated);
        translated
    }

    pub(super) fn has_room_for(&self, count: usize, what: &str) -> bool {
        if count > self.limits.nodes() {
            self.limit_passed.get_or_init(|| {
                let message = format!("the translation passes the limit of {} {what}", self.limits.nodes());
                Diagnostic::new(Code::TooLarge, self.span.get(), message).with_note("`--max-nodes` raises the limit")
            });
        }
        self.limit_passed.get().is_none()
    }

    /// Gives `span` to the nodes that `build` makes.
    pub(super) fn within<T>(&self, span: Span, build: impl FnOnce() -> T) -> T {
        let outer = self.span.replace(span);
        let built = build();
        self.span.set(outer);
        built
    }

    /// A node of the source.
    pub(super) fn node(&self, expr: Expr) -> Node {
        self.source.program().terms[expr]
    }

    /// The outermost label of a source term's type, in FG.
    pub(super) fn label_of(&self, expr: Expr) -> Label {
        self.store().outer_label(self.source.type_of(expr))
    }

    /// The index inside something labelled `label`.
    pub(super) fn raise(&self, p: Label, label: Label) -> Label {
        if R::INDEXED { self.join(p, label) } else { p }
    }

    /// The type of the elements of a source term that is a list, in FG.
    pub(super) fn element_of(&self, list: Expr) -> Type {
        let store = self.store();
        let unlabelled = store.as_labeled(self.source.type_of(list));
        unlabelled.and_then(|(_, list)| store.children(store.ty(list)).next()).unwrap_or(Type::ERROR)
    }

    /// `⟦join⟧p`, if the translation of `expr` must be ascribed that type before it is joined with others.
    pub(super) fn ascription(&self, expr: Expr, join: Type, p: Label) -> Option<Type> {
        let clash = self.joins.borrow_mut().clash(&self.store(), self.source.type_of(expr), join);
        clash.then(|| self.ty(join, p))
    }

    pub(super) fn store(&self) -> Ref<'_, Store> {
        self.store.borrow()
    }

    pub(super) fn store_mut(&self) -> RefMut<'_, Store> {
        self.store.borrow_mut()
    }

    pub(super) fn terms_mut(&self) -> RefMut<'_, Terms> {
        self.terms.borrow_mut()
    }

    pub(super) fn add(&self, node: Node) -> Expr {
        self.terms.borrow_mut().add(node, self.span.get())
    }

    /// A new variable of ours, whose name gives way to the user's.
    pub(super) fn fresh(&self, hint: &str) -> Binder {
        let name = self.store_mut().symbol(hint);
        self.terms.borrow_mut().add_binder(BinderInfo { name, span: self.span.get(), generated: true })
    }

    pub(super) fn binder(&self, binder: Binder) -> BinderInfo {
        self.terms.borrow().binder(binder)
    }

    /// A new variable with the name and span of `binder`.
    pub(super) fn namesake(&self, binder: Binder) -> Binder {
        let info = self.binder(binder);
        self.terms.borrow_mut().add_binder(info)
    }

    /// Runs `inside` in the scope of a new label variable.
    pub(super) fn with_label_variable<T>(&self, hint: Symbol, inside: impl FnOnce(Symbol, Label) -> T) -> T {
        let variable = self.scope.borrow_mut().push(&mut self.store_mut(), hint);
        let label = self.store_mut().variable(variable);
        self.depth.set(self.depth.get() + 1);
        let result = inside(variable, label);
        self.depth.set(self.depth.get() - 1);
        self.scope.borrow_mut().pop();
        result
    }

    /// `node`, with what `child` makes of each position and term inside the source's `expr`.
    pub(super) fn with_children(&self, expr: Expr, node: Node, mut child: impl FnMut(usize, Expr) -> Expr) -> Expr {
        let mut children = self.source.program().terms.children(expr);
        children.iter_mut().enumerate().for_each(|(position, old)| *old = child(position, *old));
        self.with_these_children(node, &children)
    }

    pub(super) fn with_these_children(&self, mut node: Node, children: &[Expr]) -> Expr {
        // Only an `if` whose constant arm is still a constant can be written `&&` or `||`.
        if let Node::If { form, .. } = &mut node
            && (R::TARGET.is_monadic() || *form == IfForm::While)
        {
            *form = IfForm::If;
        }
        let node = self.terms.borrow_mut().with_children(node, children);
        self.add(node)
    }

    /// The source's node at `expr`, with its annotation translated.
    pub(super) fn annotated(&self, expr: Expr, p: Label) -> Node {
        self.with_declared_type(expr, p).unwrap_or_else(|| {
            let node = self.node(expr);
            let p = if matches!(node, Node::New { .. } | Node::Primitive { .. }) { Label::BOT } else { p };
            self.terms_mut().map_types(node, |ty| self.ty(ty, p))
        })
    }

    /// A term that translates to the same form.
    pub(super) fn same_term(&self, expr: Expr, p: Label) -> Expr {
        self.with_children(expr, self.annotated(expr, p), |_, child| self.term(child, p))
    }

    /// A type that translates to the same constructor. What a cell holds does not depend on where its reference is.
    pub(super) fn same_type(&self, node: TypeNode, p: Label) -> Type {
        if let TypeNode::Data(data, arguments) = node {
            return self.applied_type(data, arguments, p);
        }
        let p = if matches!(node, TypeNode::Ref(_) | TypeNode::Array(_)) { Label::BOT } else { p };
        let parts = self.store().children(node);
        let parts: SmallVec<[Type; 2]> = parts.map(|part| self.ty(part, p)).collect();
        let node = self.store_mut().with_children(node, &parts);
        self.intern(node)
    }

    /// Whether a type is a declaration's type parameter, which stands for a type with its label.
    pub(super) fn is_parameter(&self, ty: Type) -> bool {
        matches!(self.store().ty(ty), TypeNode::Parameter(_))
    }
}

/// The variable of each `Λ`.
pub(crate) fn label_variables(terms: &Terms) -> impl Iterator<Item = Symbol> {
    terms
        .nodes()
        .iter()
        .filter_map(|node| if let Node::LabelLam { variable, .. } = node { Some(*variable) } else { None })
}
