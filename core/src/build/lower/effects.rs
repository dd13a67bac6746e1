//! Named outputs, releases and exceptions.

use std::collections::BTreeSet;

use flowgrain_kernel::effects::{self, Channel, Release, ReleaseSignature};
use flowgrain_kernel::store::{Symbol, Type};
use flowgrain_kernel::term::{Binder, BinderInfo, Expr, Node, Surface};
use flowgrain_syntax::is_name;
use flowgrain_syntax::sugar::{self, Exceptions};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::build::effects::Signature;
use crate::build::term::Head;
use crate::build::tree::Tree;
use crate::build::{self, Name};
use crate::{Code, Span};

/// The outputs and releases that may be called by now.
#[derive(Default)]
pub(super) struct EventNames {
    channels: FxHashMap<String, Channel>,
    releases: FxHashMap<String, (Release, Binder)>,
    /// Their names and those of the inputs, which are all seen from outside and must differ.
    pub(super) taken: FxHashSet<Symbol>,
    /// The names in traces. A release may be defined later.
    pub(super) traced: Vec<(String, Span)>,
}

impl Lowering {
    fn signature(&mut self, name: &Name, ty: &build::Type, what: &str, around: Span) -> effects::Signature {
        let name_span = name.span.unwrap_or(around);
        let (span, is_new) = (ty.0.span.unwrap_or(name_span), self.events.taken.insert(self.store.symbol(&name.text)));
        // A printed program may need these two words for itself.
        let can_spell = |name: &str| is_name(name) && !matches!(name, "main" | "assert");
        let name = self.new_name(&name.text, name_span, what, can_spell, is_new);
        effects::Signature { name, name_span, ty: self.full_type(ty, span, what), span }
    }

    pub(super) fn named_output(&mut self, name: &Name, ty: &build::Type) {
        let signature = self.signature(name, ty, "an output", Span::default());
        self.events.channels.insert(name.text.to_string(), Channel::from_index(self.effects.channels.len()));
        self.effects.channels.push(signature);
    }

    pub(super) fn send(&mut self, name: &str, value: &Tree<Head>, span: Span) -> Node {
        match self.events.channels.get(name) {
            Some(&channel) => {
                let send = |_: &mut Self, values: &[Expr]| Node::Send { channel, value: values[0] };
                self.event(self.effects[channel].name, std::slice::from_ref(value), span, send)
            }
            None => self.no_term(Code::UnknownName, span, format!("the output `{name}` is not declared")),
        }
    }

    pub(super) fn release(&mut self, declared: &Signature, parts: &[Tree<Head>], span: Span) -> Node {
        if declared.parameters.is_empty() {
            self.error(Code::IllFormed, span, "a release needs a parameter");
        }
        let result = self.signature(&declared.name, &declared.result, "a release", span);
        let (mut types, mut binders) = (Vec::new(), Vec::new());
        for (name, ty) in &declared.parameters {
            let span = ty.0.span.or(name.span).unwrap_or(span);
            types.push((self.full_type(ty, span, "a release"), span));
            binders.push(self.bind(name, span));
        }
        let body = self.term(&parts[0], span);
        binders.iter().for_each(|_| self.variables.unbind());

        let (release, parameters) =
            (Release::from_index(self.effects.releases.len()), self.terms.add_binders(&binders));
        self.effects.releases.push(ReleaseSignature { kind: declared.kind, parameters: types, result });
        let binder = self.terms.add_binder(BinderInfo { name: result.name, span: result.name_span, generated: false });
        self.events.releases.insert(declared.name.text.to_string(), (release, binder));
        let value = self.terms.add(Node::Release { release, parameters, body }, span);
        Node::Let { binder, value, body: self.term(&parts[1], span) }
    }

    pub(super) fn invoke(&mut self, name: &str, arguments: &[Tree<Head>], span: Span) -> Node {
        let Some(&(release, binder)) = self.events.releases.get(name) else {
            return self.no_term(Code::UnknownName, span, format!("no release `{name}` is defined before this"));
        };
        let wanted = self.effects[release].parameters.len();
        if arguments.len() != wanted {
            let message = format!("`{name}` is given {} arguments, and takes {wanted}", arguments.len());
            return self.no_term(Code::Mismatch, span, message);
        }
        self.event(self.effects[release].result.name, arguments, span, |this, arguments| Node::Invoke {
            release,
            binder,
            arguments: this.terms.add_items(arguments),
        })
    }

    pub(super) fn check_traced_names(&mut self) {
        for (name, span) in std::mem::take(&mut self.events.traced) {
            if !self.events.channels.contains_key(&name) && !self.events.releases.contains_key(&name) {
                self.error(Code::UnknownName, span, format!("`{name}` is not an output or a release"));
            }
        }
    }

    /// Holds what comes before the last release to the rules for definitions.
    pub(super) fn check_outermost(&mut self, mut step: Expr) {
        let mut missing: BTreeSet<usize> = (0..self.effects.releases.len()).collect();
        while let Some(&first) = missing.first() {
            let node = self.terms[step];
            if let Node::Bind { binder, value, body } = node {
                let value = sugar::ending_at_bot(&mut self.store, &mut self.terms, self.calculus, value, Type::HOLE);
                self.terms.set(step, Node::Bind { binder, value, body });
            } else if let Node::Let { value, .. } = node
                && let Node::Release { release, .. } = self.terms[value]
            {
                missing.remove(&release.index());
            }
            let (Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. }) = node else {
                let span = self.effects.releases[first].result.name_span;
                return self.error(
                    Code::IllFormed,
                    span,
                    "a release must be one of the program's outermost definitions",
                );
            };
            step = body;
        }
    }

    pub(super) fn exceptions(&self) -> Exceptions<'_> {
        Exceptions { store: &self.store, types: self.store.data().types(), data: self.effects.exceptions }
    }

    pub(super) fn raise(&mut self, name: &str, fields: &[Tree<Head>], span: Span) -> Node {
        let Some(exception) = self.constructor(name, fields.len(), span) else { return Node::Error };
        self.errors.extend(self.exceptions().unless_exception(exception, span));
        Node::Surface(Surface::Raise { exception, fields: self.items(fields, span) })
    }
}
