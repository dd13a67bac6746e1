//! The cures that are plain changes of the text, as edits.

use flowgrain_diagnostic::Fix;
use flowgrain_kernel::Span;
use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Binder, Node};
use flowgrain_syntax::locate::Slot;
use flowgrain_syntax::{TokenClass, tokens};

use super::Narrator;
use super::creep::Creep;
use super::cure::Cure;
use super::findings::Finding;
use super::index::Definition;
use super::path::End;
use super::sharing::Crossing;

type Edits = Vec<(Span, String)>;

fn insertion(offset: u32, text: impl Into<String>) -> (Span, String) {
    (Span::new(offset, offset), text.into())
}

impl Narrator<'_> {
    /// Moving an effect and adding a release are left to the user, who alone knows what the program is to do.
    pub(super) fn fixes(&self, Finding { path, cures, .. }: &Finding) -> Vec<Fix> {
        let fix = |cure: &Cure| match *cure {
            Cure::RaiseLimit(label) => self.relabel(path.limit.as_ref()?, label, "Raise the label"),
            Cure::LowerSource(label) => self.relabel(path.source.as_ref()?, label, "Lower the label"),
            Cure::Restructure(ref creeps, ref crossings) => match (creeps.as_slice(), crossings.as_slice()) {
                ([creep], []) => self.confine(creep),
                ([], [crossing]) => self.give_a_parameter(crossing),
                _ => None,
            },
            Cure::Move(_) | Cure::Release(_) => None,
        };
        cures.iter().filter_map(fix).collect()
    }

    fn relabel(&self, end: &End, label: Label, title: &str) -> Option<Fix> {
        // A trial changes one use of an alias, where an edit would change them all.
        let (located, shown) = (self.locate(end)?, self.label(label));
        let (span, slot) = (located.span, end.part.as_ref()?.slot);
        let edits = match (located.label, slot) {
            _ if located.alias.is_some() => return None,
            (Some(own), _) if span.to(own) == span => vec![(own, shown)],
            (Some(_), _) => return None,
            (None, Slot::Latent) if matches!(self.sources.text(span)?, "->" | "→") => {
                vec![(span, format!("-[{shown}]->"))]
            }
            (None, Slot::Own) if self.calculus.is_monadic() => return None,
            (None, Slot::Own) if located.is_atom => vec![insertion(span.end(), format!("^{shown}"))],
            (None, Slot::Own) => vec![insertion(span.start(), "("), insertion(span.end(), format!(")^{shown}"))],
            (None, _) => return None,
        };
        Some(Fix { title: format!("{title}: write {}", self.rewritten(end, label)), edits })
    }

    /// Puts a step whose result nothing uses inside `toLabeled`.
    fn confine(&self, creep: &Creep) -> Option<Fix> {
        let Node::Bind { binder, value, .. } = self.terms[self.index.parent(creep.computation)?] else { return None };
        let span = self.terms.span(value);
        let is_plain =
            value == creep.computation && self.effects.exceptions.is_none() && !self.sources.is_built_in(span);
        let edits = vec![insertion(span.start(), "toLabeled ("), insertion(span.end(), ")")];
        (is_plain && self.uses(binder).is_empty()).then(|| Fix { title: "Put it inside `toLabeled`".to_owned(), edits })
    }

    fn give_a_parameter(&self, crossing: &Crossing) -> Option<Fix> {
        let name = self.terms.binder(crossing.variable).span;
        let value = self.terms.span(self.index.definition(crossing.variable).and_then(Definition::value)?);
        // A written type would then be that of the result.
        let between = self.sources.text(Span::new(name.end(), value.start().max(name.end())))?;
        tokens(between).find(|token| token.class != TokenClass::Comment).filter(|first| first.text(between) == "=")?;
        let edits: Edits = if crossing.is_function {
            let text = self.sources.text(name.to(value))?;
            let is_free = |fresh: &&str| tokens(text).all(|token| token.text(text) != *fresh);
            let fresh = ["x", "y", "z", "argument"].into_iter().find(is_free)?;
            let [open, close] = [insertion(value.start(), "("), insertion(value.end(), format!(") {fresh}"))];
            vec![insertion(name.end(), format!(" {fresh}")), open, close]
        } else {
            let called = |span: Span| [insertion(span.start(), "("), insertion(span.end(), " ())")];
            [insertion(name.end(), " ()")]
                .into_iter()
                .chain(self.uses(crossing.variable).into_iter().flat_map(called))
                .collect()
        };
        Some(Fix { title: format!("Give {} a parameter", self.name(crossing.variable)?), edits })
    }

    /// Where `variable` is named, each place once.
    fn uses(&self, variable: Binder) -> Vec<Span> {
        let all = (0..self.terms.nodes().len()).map(flowgrain_kernel::term::Expr::from_index);
        let uses = all.filter(|&expr| matches!(self.terms[expr], Node::Var(own) if own == variable));
        let mut spans: Vec<Span> = uses.map(|expr| self.terms.span(expr)).collect();
        spans.sort_unstable();
        spans.dedup();
        spans
    }
}
