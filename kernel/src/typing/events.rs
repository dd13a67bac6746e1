//! What the calculi share of the rules for named outputs and releases.

use rustc_hash::FxHashMap;

use super::checker::{Checker, Declared, Site};
use crate::effects::{Channel, Release, ReleaseKind, Signature};
use crate::error::{Annotation, Cause, Malformed};
use crate::literal::is_data;
use crate::span::Span;
use crate::stack::deep;
use crate::store::{Label, Store, Type, TypeNode, TypePart};
use crate::term::{Binder, Binders, Expr, Items, Node};

/// What the body of a release is checked with.
pub struct ReleaseBody {
    pub parameters: Vec<(Binder, Type)>,
    /// The outer label of the declared result.
    pub label: Label,
    /// The declared result, with the factors that the release may lower raised to their tops.
    pub raised: Type,
}

impl Store {
    /// [`ReleaseKind::authority`], as a label.
    pub fn authority(&mut self, kind: ReleaseKind) -> Label {
        let element = kind.authority(self.lattice());
        self.constant(element)
    }

    /// The data type `ty` with `label` joined into each of its labels, but for those inside a declaration.
    pub fn raised(&mut self, ty: Type, label: Label) -> Type {
        self.raised_once(ty, label, &mut FxHashMap::default())
    }

    fn raised_once(&mut self, ty: Type, by: Label, done: &mut FxHashMap<Type, Type>) -> Type {
        if let Some(&raised) = done.get(&ty) {
            return raised;
        }
        let mut node: TypeNode = self.ty(ty);
        node.visit(|part, _| match part {
            TypePart::Type(inner) => *inner = deep(|| self.raised_once(*inner, by, done)),
            TypePart::Label(label) => *label = self.join(*label, by),
            TypePart::Arguments(arguments) => {
                let mut list = (**self.arguments(*arguments)).clone();
                list.labels.iter_mut().for_each(|label| *label = self.join(*label, by));
                list.types.iter_mut().for_each(|inner| *inner = deep(|| self.raised_once(*inner, by, done)));
                *arguments = self.intern_arguments(list);
            }
            TypePart::Constraints(_) => {}
        });
        let raised = self.intern(node);
        done.insert(ty, raised);
        raised
    }
}

impl Checker<'_> {
    pub(super) fn event_declarations(&mut self) {
        let effects = self.effects;
        self.events.channels = effects.channels.iter().map(|&signature| self.event_type(signature)).collect();
        for release in &effects.releases {
            if release.kind == ReleaseKind::Endorse && !self.store.lattice().factors().any(|f| f.is_integrity()) {
                self.report(release.result.name_span, Cause::NoIntegrity);
            }
            let parameters = release.parameters.iter().map(|&(ty, span)| self.data_type(ty, span)).collect();
            let result = self.event_type(release.result);
            self.events.releases.push(Declared { kind: release.kind, parameters, result, definition: None });
        }
    }

    fn data_type(&mut self, ty: Type, span: Span) -> Type {
        let ty = self.written_type(span, ty, Annotation::Type);
        if is_data(self.store, ty) {
            return ty;
        }
        self.report(span, Cause::EventIsNotData);
        Type::ERROR
    }

    fn event_type(&mut self, Signature { ty, span, .. }: Signature) -> Type {
        let ty = self.data_type(ty, span);
        if ty == Type::ERROR || self.store.as_labeled(ty).is_some() {
            return ty;
        }
        self.report(span, Cause::EventIsNotLabeled);
        Type::ERROR
    }

    /// Finds each release's one body among the outermost definitions of `root`, where no hypothesis is in scope.
    pub(super) fn release_definitions(&mut self, root: Expr) {
        if self.events.releases.is_empty() {
            return;
        }
        let (terms, mut expr) = (self.terms, root);
        // A term that is not a tree could lead round in a circle.
        for _ in terms.nodes() {
            if let Node::Let { binder, value, .. } = terms[expr]
                && let Node::Release { release, .. } = terms[value]
                && let Some(declared) = self.events.releases.get_mut(release.index())
            {
                declared.definition.get_or_insert((binder, value));
            }
            let (Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. }) = terms[expr] else {
                break;
            };
            expr = body;
        }
        for (index, release) in self.effects.releases.iter().enumerate() {
            match self.events.releases[index].definition {
                Some((binder, _)) => _ = self.release_names.insert(binder),
                None => self.malformed(release.result.name_span, Malformed::Release),
            }
        }
    }

    /// The type of what `channel` sends.
    pub fn channel(&mut self, site: Site, channel: Channel) -> Type {
        self.events.channels.get(channel.index()).copied().unwrap_or_else(|| {
            self.malformed(self.span(site), Malformed::Arity);
            Type::ERROR
        })
    }

    /// The premises of release that do not depend on the calculus.
    pub fn release_body(&mut self, site: Site, release: Release, parameters: Binders) -> Option<ReleaseBody> {
        let binders = self.terms.binders(parameters);
        let declared = self.events.releases.get(release.index()).filter(|declared| {
            declared.definition.is_some_and(|(_, value)| value == site.expr)
                && declared.parameters.len() == binders.len()
                && !binders.is_empty()
        });
        let Some(&Declared { kind, result, ref parameters, .. }) = declared else {
            self.malformed(self.span(site), Malformed::Release);
            return None;
        };
        let parameters = binders.iter().copied().zip(parameters.iter().copied()).collect();
        let authority = self.store.authority(kind);
        Some(ReleaseBody {
            parameters,
            label: self.store.outer_label(result),
            raised: self.store.raised(result, authority),
        })
    }

    /// The premises of invoke on its arguments. Returns the release's declared result.
    pub fn invocation(&mut self, site: Site, release: Release, binder: Binder, arguments: Items) -> Type {
        let arguments = self.terms.items(arguments);
        let declared = self.events.releases.get(release.index()).filter(|declared| {
            declared.definition.is_some_and(|(name, _)| name == binder) && declared.parameters.len() == arguments.len()
        });
        let Some((parameters, result)) = declared.map(|declared| (declared.parameters.clone(), declared.result)) else {
            self.malformed(self.span(site), Malformed::Release);
            return Type::ERROR;
        };
        self.lookup(site, binder);
        for (&argument, parameter) in arguments.iter().zip(parameters) {
            self.infer(argument, site.context);
            self.require_type(site, argument, parameter);
        }
        result
    }
}
