//! The built-in names, from the same texts that programs use and the reference shows.

use std::sync::Arc;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::{Calculus, Span};

use super::{Declaration, Index, Module, Sort};
use crate::built_in::{FILES, MODULES, PLAIN};
use crate::source::Source;
use crate::tree::{Rule, Tree};

const PRIMITIVES: &str = include_str!("../built_in/primitives.txt");

impl Index {
    pub(super) fn declare_built_in(&mut self, calculus: Calculus) {
        let first = self.modules.len();
        let module = |name: &str| first + MODULES.iter().position(|&own| own == name).unwrap_or(0);
        self.modules.extend(MODULES.map(|_| Module::default()));
        self.plain = module(PLAIN);
        for name in MODULES.into_iter().filter(|&name| name != PLAIN) {
            let own = Declaration::new(name, Sort::Module, Span::default());
            self.enter(
                self.plain,
                Declaration { module: Some(module(name)), is_built_in: true, is_exported: true, ..own },
            );
        }
        for file in FILES.iter().filter(|file| file.is_for(calculus)) {
            let Ok(tree) = Tree::parse(file.text, Rule::piece, calculus, &Limits::default()) else { continue };
            let tree = tree.starting_at(self.add_text(file.text));
            tree.roots().for_each(|item| _ = self.declare_item(module(file.module), item, true));
        }
        let mut start = self.add_text(PRIMITIVES);
        for line in PRIMITIVES.split_inclusive('\n') {
            if let Some(path) = line.split_whitespace().next().filter(|&first| first != "//") {
                let (prefix, name) = path.split_once('.').unwrap_or((PLAIN, path));
                let head = Span::new(start, start + line.trim_end().len() as u32);
                let own = Declaration::new(name, Sort::Function, head);
                self.enter(module(prefix), Declaration { is_built_in: true, is_exported: true, ..own });
            }
            start += line.len() as u32;
        }
    }

    /// Gives its base.
    fn add_text(&mut self, text: &str) -> u32 {
        let base = self.texts.last().map_or(1, |(base, last)| base + last.text().len() as u32 + 1);
        self.texts.push((base, Arc::new(Source::new(text))));
        base
    }
}
