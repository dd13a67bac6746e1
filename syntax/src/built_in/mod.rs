//! The built-in names. All but a few primitives are written in flowgrain, in the files beside this one.

use std::sync::OnceLock;

use flowgrain_diagnostic::{Diagnostic, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::term::Primitive;

use crate::tree::{Rule, Tree};

pub(crate) struct BuiltInFile {
    /// The module that it is a part of. That of the names without a prefix is [`PLAIN`].
    pub module: &'static str,
    pub name: &'static str,
    pub text: &'static str,
    /// Whether it is only for CG and SLIO*, or only for FG and FG⁻. `None` if it is for all four.
    is_monadic: Option<bool>,
    tree: OnceLock<Tree<'static>>,
}

pub(crate) const PLAIN: &str = "";
pub(crate) const MODULES: [&str; 6] = [PLAIN, "Array", "List", "Map", "Set", "String"];

macro_rules! files {
    ($($module:expr, $name:literal, $is_monadic:expr;)*) => {
        [$(BuiltInFile { module: $module, name: $name, text: include_str!($name), is_monadic: $is_monadic, tree: OnceLock::new() }),*]
    };
}

pub(crate) static FILES: [BuiltInFile; 11] = files! {
    PLAIN, "plain.fg", None;
    "Array", "array.fg", Some(false);
    "Array", "array.cg", Some(true);
    "List", "list.fg", None;
    "List", "list_effects.fg", Some(false);
    "List", "list_effects.cg", Some(true);
    "Map", "map.fg", None;
    "Map", "map_effects.fg", Some(false);
    "Map", "map_effects.cg", Some(true);
    "Set", "set.fg", None;
    "String", "string.fg", None;
};

/// Each primitive that has a name, with its module.
pub(crate) const PRIMITIVES: [(&str, &str, Primitive); 10] = [
    (PLAIN, "assert", Primitive::Assert),
    ("Array", "empty", Primitive::ArrayEmpty),
    ("Array", "length", Primitive::ArrayLength),
    ("Array", "make", Primitive::ArrayMake),
    ("String", "as_int", Primitive::StringAsInt),
    ("String", "index", Primitive::StringIndex),
    ("String", "is_int", Primitive::StringIsInt),
    ("String", "length", Primitive::StringLength),
    ("String", "of_int", Primitive::StringOfInt),
    ("String", "sub", Primitive::StringSub),
];

impl BuiltInFile {
    /// It is parsed once in a process, since an editor or a folder has many programs checked.
    pub fn tree(&self, calculus: Calculus) -> Result<Tree<'static>, Diagnostic> {
        if let Some(tree) = self.tree.get() {
            return Ok(tree.clone());
        }
        let tree = Tree::parse(self.text, Rule::piece, calculus, &Limits::default())?;
        Ok(self.tree.get_or_init(|| tree).clone())
    }

    pub fn is_for(&self, calculus: Calculus) -> bool {
        self.is_monadic.is_none_or(|is_monadic| is_monadic == calculus.is_monadic())
    }
}
