//! Every name in a program, with what it stands for. It is made from the trees alone, so it does not need the program
//! to be right. Lowering has the same rules of scope, and tests hold the two together.

mod built_in;
mod declare;
mod resolve;
mod scopes;
mod walk;
mod written;

use std::sync::Arc;

use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashMap;

use crate::recover::Outline;
use crate::source::Source;
use crate::words::normalised;

/// Two names clash only if they are in the same one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Space {
    Value,
    Field,
    Type,
    Constructor,
    Module,
    Label,
    LabelVariable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Variable,
    Parameter,
    Function,
    /// A `def` without parameters.
    Constant,
    Input,
    Output,
    Release,
    Alias,
    Variants,
    Record,
    TypeVariable,
    Constructor,
    Exception,
    Field,
    Module,
    Label,
    LabelVariable,
}

impl Sort {
    pub fn space(self) -> Space {
        use Sort::*;
        match self {
            Variable | Parameter | Function | Constant | Input | Output | Release => Space::Value,
            Alias | Variants | Record | TypeVariable => Space::Type,
            Constructor | Exception => Space::Constructor,
            Field => Space::Field,
            Module => Space::Module,
            Label => Space::Label,
            LabelVariable => Space::LabelVariable,
        }
    }
}

/// The position of a [`Declaration`] in its index.
pub type Id = usize;

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub sort: Sort,
    /// Its name.
    pub span: Span,
    /// All of it.
    pub extent: Span,
    /// The type of a constructor or a field.
    pub parent: Option<Id>,
    pub is_exported: bool,
    pub is_built_in: bool,
    /// Where a local name is in scope.
    pub scope: Option<Span>,
    /// All of it but a body.
    head: Span,
    /// Whether its head has a refinement, a `requires` or an `ensures` of its own.
    has_contract: bool,
    /// For a module's name, the module.
    module: Option<usize>,
}

/// One name in the text. It is empty where recovery left a hole.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub span: Span,
    pub space: Space,
    /// `None` if it is not defined.
    pub meaning: Option<Id>,
    pub is_binding: bool,
    /// `{ name }` is short for `{ name = name }`, and has a mention for each.
    pub is_pun: bool,
    /// The module's name before it, or the record of a field, if that is known.
    pub owner: Option<Id>,
    pub has_prefix: bool,
    /// The braces around a field, unless it follows a dot.
    braces: Option<Span>,
}

/// What only types can tell: for each use of a record or a constructor, where its type's name is declared.
#[derive(Default)]
pub struct Owners {
    /// By the start of a literal, a copy, a pattern or a constructor.
    pub by_start: FxHashMap<u32, Span>,
    /// By the end of `record.field`.
    pub by_end: FxHashMap<u32, Span>,
}

/// The top-level names of a file or a built-in module.
#[derive(Default)]
struct Module([FxHashMap<String, Id>; 7]);

impl Module {
    fn get(&self, space: Space, name: &str) -> Option<Id> {
        self.0[space as usize].get(name).copied()
    }
}

#[derive(Default)]
pub struct Index {
    declarations: Vec<Declaration>,
    /// In order of place.
    mentions: Vec<Mention>,
    /// Those of the files, the root last, and then the built-in ones.
    modules: Vec<Module>,
    root: usize,
    /// The module of the built-in names that have no prefix.
    plain: usize,
    /// Each text with its base, in order.
    texts: Vec<(u32, Arc<Source>)>,
}

impl Index {
    /// `owners` is called only if the program has a field that its name does not settle.
    pub fn new(outline: &Outline, calculus: Calculus, owners: &dyn Fn() -> Owners) -> Self {
        let trees: Vec<_> = outline.0.iter().map(|file| file.tree()).collect();
        let mut index = Self { root: trees.len().saturating_sub(1), ..Self::default() };
        index.texts.extend(outline.0.iter().map(|it| (it.file.base, it.file.source.clone())));
        index.texts.sort_by_key(|&(base, _)| base);
        trees.iter().zip(&outline.0).for_each(|(tree, file)| index.declare_file(tree, &file.imports));
        index.declare_built_in(calculus);
        index.declare_labels(trees.last());
        resolve::all(&mut index, &trees, owners);
        index.mentions.sort_by_key(|mention| (mention.span, mention.space));
        index
    }

    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    pub fn mentions(&self) -> &[Mention] {
        &self.mentions
    }

    /// Those that start inside `span`, or at its end.
    pub fn mentions_in(&self, span: Span) -> &[Mention] {
        let before = |offset: u32| self.mentions.partition_point(|mention| mention.span.start() < offset);
        &self.mentions[before(span.start())..before(span.end().saturating_add(1)).max(before(span.start()))]
    }

    /// The name at `offset`, or else the one that ends there. Of a pun it is the variable.
    pub fn mention_at(&self, offset: u32) -> Option<&Mention> {
        let earlier = self.mentions_in(Span::new(0, offset));
        let last = earlier.iter().rfind(|mention| mention.span.start() < mention.span.end())?;
        earlier.get(earlier.partition_point(|mention| mention.span < last.span)).filter(|_| offset <= last.span.end())
    }

    /// The built-in name or module that needs no prefix and is spelt so.
    pub fn built_in(&self, space: Space, name: &str) -> Option<Id> {
        self.modules.get(self.plain)?.get(space, &normalised(name)).filter(|&id| self[id].is_built_in)
    }
}

impl std::ops::Index<Id> for Index {
    type Output = Declaration;

    fn index(&self, id: Id) -> &Declaration {
        &self.declarations[id]
    }
}
