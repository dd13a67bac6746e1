//! The notes under a flow error: what else arrives, what is easily missed, and what cures it.

use flowgrain_kernel::Span;
use flowgrain_kernel::effects::ReleaseKind;
use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Expr, Node};
use flowgrain_surface::roles::Role;
use flowgrain_syntax::locate::{Located, Slot};
use flowgrain_syntax::tokens;

use super::Narrator;
use super::creep::{Creep, Dependence};
use super::cure::Cure;
use super::findings::{Finding, Other};
use super::index::Definition;
use super::path::{End, Path};
use super::quote::listed;
use super::sharing::Crossing;
use crate::why::Origin;

/// The most parts of a type that a note lists.
const MOST_PARTS: usize = 6;

impl Narrator<'_> {
    pub(super) fn notes(&self, finding: &Finding) -> Vec<String> {
        let (path, cures) = (&finding.path, finding.cures.as_slice());
        let mut notes = self.other_secrets(finding);
        notes.extend(self.other_parts(finding));
        notes.extend(self.escape(path));
        notes.extend(self.protection(path, &self.kinds_to_lower(path.lower, path.upper)));
        notes.extend(path.limit.as_ref().and_then(|limit| self.outer_label(limit)));
        if !matches!(cures, [Cure::Restructure(..)]) {
            notes.extend(self.crossings(path).iter().rev().find_map(|crossing| self.not_polymorphic(crossing)));
        }
        let definition = self.unfinished_run(path).filter(|_| matches!(cures, [] | [Cure::Release(_)]));
        notes.extend(definition.map(|name| {
            let name = self.store.text(self.terms.binder(name).name);
            format!("write `def {name} <- toLabeled (…)`: `{name}` is then labelled, and its uses `unlabel` it")
        }));
        for cure in cures {
            match *cure {
                Cure::Restructure(ref creeps, ref crossings) => {
                    notes.extend(crossings.iter().map(|crossing| self.add_parameter(crossing)));
                    notes.extend(creeps.iter().map(|creep| self.enclose(creep)));
                }
                Cure::Release(ref offer) => notes.push(self.offer(offer)),
                Cure::Move(effect) => notes.push(self.move_out(effect, path)),
                Cure::RaiseLimit(label) => notes.extend(path.limit.as_ref().map(|end| self.raise(end, path, label))),
                Cure::LowerSource(label) => notes.extend(path.source.as_ref().map(|end| self.lower(end, path, label))),
            }
        }
        notes
    }

    fn other_secrets(&self, finding: &Finding) -> Vec<String> {
        let own = self.dependence(&finding.path);
        let how = |other: &Other| other.dependence.filter(|&dependence| dependence > own);
        let note = |alike: &[Other]| {
            let name = |other: &Other| {
                let (name, label) = (self.secret_name(other.origin)?, self.label(other.label));
                Some(if label.starts_with('(') { format!("{name} {label}") } else { format!("{name} ({label})") })
            };
            let names: Vec<String> = alike.iter().filter_map(name).collect();
            let verb = if names.len() == 1 { "arrives" } else { "arrive" };
            let how = match how(alike.first()?) {
                Some(Dependence::Creep) => ", though only by raising the current label",
                Some(Dependence::Control) => ", by deciding a branch",
                Some(Dependence::Data) | None => "",
            };
            Some(format!("{} {verb} here too{how}", listed(&names)?))
        };
        finding.others.chunk_by(|a, b| how(a) == how(b)).filter_map(note).collect()
    }

    fn other_parts(&self, finding: &Finding) -> Option<String> {
        let whole = if matches!(finding.path.limit_origin()?, Origin::Output(_)) { "the output" } else { "that type" };
        let mut parts: Vec<String> = finding.other_parts.iter().take(MOST_PARTS).map(|part| part.of(whole)).collect();
        parts.extend((finding.other_parts.len() > MOST_PARTS).then(|| "further parts".to_owned()));
        Some(format!("{} also reaches {}", self.secret(&finding.path), listed(&parts)?))
    }

    fn escape(&self, path: &Path) -> Option<String> {
        let lower = self.label(path.lower);
        path.escapes.then(|| match path.lower == path.upper {
            true => format!(
                "a label left out in a type, or outside the `fun` that binds {lower}, is never inferred to be {lower}: write it"
            ),
            false => format!("on its way {lower} leaves its `fun`, and outside that it could be any label"),
        })
    }

    /// A reader may take the `^H` of `(int * int)^H` to be on each `int`, or that of `list int^H` to be on the list.
    fn outer_label(&self, limit: &End) -> Option<String> {
        let (located, part) = (self.locate(limit).filter(|it| it.label.is_none())?, limit.part.as_ref()?);
        if part.covers.is_some() {
            let has_label = self.sources.text(located.span)?.contains('^');
            return has_label.then(|| {
                "in `list t^l` and its like, the label is that of what is held, and not of the length or shape"
                    .to_owned()
            });
        }
        let outer = self.excerpt(located.enclosing.filter(|_| part.slot == Slot::Own)?)?;
        Some(format!("the `^{outer}` further out is a label of its own, and does not pass to the parts inside it"))
    }

    fn enclose(&self, creep: &Creep) -> String {
        // No exception may leave `toLabeled`, so a `try` goes inside it whole.
        let is_try = self.shaped.role(creep.computation) == Some(Role::Handle);
        let opened =
            || self.quote(creep.unlabel).map(|text| if is_try { format!("the `try` that runs {text}") } else { text });
        let read = self.quote(creep.computation).or_else(opened);
        let read = read.unwrap_or_else(|| "the `unlabel`".to_owned());
        let result = if creep.is_returned { ", and the result is labelled with no need of `Lb`" } else { "" };
        format!(
            "put {read}, and what uses its result, inside `toLabeled (…)`: the current label then falls back afterwards{result}"
        )
    }

    fn add_parameter(&self, crossing: &Crossing) -> String {
        let name = self.store.text(self.terms.binder(crossing.variable).name);
        let value = self.index.definition(crossing.variable).and_then(Definition::value);
        let text = value.and_then(|value| self.excerpt(self.terms.span(value))).unwrap_or("…");
        let start = self.terms.binder(crossing.variable).span.start();
        let keyword =
            if self.sources.text(Span::new(start.saturating_sub(4), start)) == Some("def ") { "def" } else { "let" };
        let definition = if crossing.is_function {
            let is_free = |fresh: &&str| *fresh != name && tokens(text).all(|token| token.text(text) != *fresh);
            let x = ["x", "y", "z"].into_iter().find(is_free).unwrap_or("argument");
            let is_bare = value.is_some_and(|value| matches!(self.terms[value], Node::App(..) | Node::Var(_)));
            if is_bare {
                format!("`{keyword} {name} {x} = {text} {x}`")
            } else {
                format!("`{keyword} {name} {x} = ({text}) {x}`")
            }
        } else {
            format!("`{keyword} {name} () = {text}`, and write `{name} ()` at each use")
        };
        let is_pure = self.calculus.is_monadic() || value.is_some_and(|value| self.is_partial_call(value));
        let caveat = if is_pure { "" } else { ". Any effects of its definition then happen at each use" };
        format!(
            "`{name}` is not polymorphic, because its `{keyword}` has no parameter. Give it one, and this flow is gone: {definition}{caveat}"
        )
    }

    /// Whether `expr` gives a named function too few arguments for its body to run, and none has an effect.
    fn is_partial_call(&self, mut expr: Expr) -> bool {
        let mut given = 0;
        while let Node::App(function, argument) = self.terms[expr] {
            let is_pure = |inner| {
                let node = self.terms[inner];
                matches!(
                    node,
                    Node::Var(_)
                        | Node::Int(_)
                        | Node::Bool(_)
                        | Node::Str(_)
                        | Node::Unit
                        | Node::Binary(..)
                        | Node::Unary(..)
                        | Node::Field { .. }
                )
            };
            if !matches!(self.terms[argument], Node::Lam { .. }) && !self.terms.descendants(argument).all(is_pure) {
                return false;
            }
            (expr, given) = (function, given + 1);
        }
        let Node::Var(function) = self.terms[expr] else { return false };
        let Some(Definition::Let(value) | Definition::Recursive(value, _)) = self.index.definition(function) else {
            return false;
        };
        let body = |&expr: &Expr| if let Node::Lam { body, .. } = self.terms[expr] { Some(body) } else { None };
        given == 0 || std::iter::successors(body(&value), body).nth(given).is_some()
    }

    /// Why a variable has one set of labels, where no parameter would help.
    fn not_polymorphic(&self, crossing: &Crossing) -> Option<String> {
        let name = self.name(crossing.variable)?;
        Some(match self.is_parameter(crossing.variable) {
            true => format!(
                "{name} is a parameter, and a parameter is polymorphic only if its type is written with `forall`"
            ),
            false => format!("{name} is not polymorphic: only a function that is defined with parameters is"),
        })
    }

    fn move_out(&self, effect: Expr, path: &Path) -> String {
        let is_event = matches!(path.limit_origin(), Some(Origin::Channel(_) | Origin::Result(_)));
        let noun = if is_event { "call" } else { "write" };
        let effect = self.excerpt(self.terms.span(effect)).map_or(format!("this {noun}"), |text| format!("`{text}`"));
        if self.calculus.is_monadic() && self.carriers(path).last().is_some_and(|it| it.dependence == Dependence::Data)
        {
            let (secret, lower) = (self.secret(path), self.label(path.lower));
            if is_event {
                return format!("{effect} comes after {secret} is read, and uses it: drop it");
            }
            return format!(
                "{effect} writes after {secret} is read, and uses it: drop it, or write only to a cell that may hold {lower}"
            );
        }
        let place = match (self.calculus.is_monadic(), self.is_decided_by_a_raise(&self.visible(path))) {
            (true, true) => "to before the `unlabel`",
            (true, false) => "out of the branch, to before the `unlabel` or after its `toLabeled`",
            (false, true) => "to before what may raise",
            (false, false) => "out of the branch",
        };
        let harm = match self.kinds_to_lower(path.lower, path.upper)[..] {
            [ReleaseKind::Endorse] => format!("is up to {}", self.secret(path)),
            _ => format!("gives {} away", self.secret(path)),
        };
        format!("whether {effect} runs {harm}: drop it and any {noun} like it, or move them {place}")
    }

    fn raise(&self, limit: &End, path: &Path, label: Label) -> String {
        let (change, shown) = (self.rewritten(limit, label), self.label(label));
        match limit.written.origin {
            Origin::Field(..) => format!("if this field is meant to hold {shown}, write {change} in its declaration"),
            Origin::Channel(channel) => {
                let name = self.channel(channel);
                format!("if {name} is meant to be {shown} here, write {change} in its declaration")
            }
            Origin::Parameter(release, _) => {
                format!(
                    "if {} is meant to work on {shown} here, write {change}: its body may then release that too",
                    self.release(release)
                )
            }
            Origin::Output(_) => {
                let secret = self.secret(path);
                format!(
                    "if this part is meant to be {shown}, write {change} in the policy; if not, it must not depend on {secret}"
                )
            }
            _ if label == Label::HOLE => {
                format!(
                    "if that annotation is not meant to keep secrets out, write {change} there: each call may then have its own label"
                )
            }
            _ => format!(
                "if that annotation is meant to allow {shown}, write {change} there: nothing else needs it lower"
            ),
        }
    }

    fn lower(&self, source: &End, path: &Path, label: Label) -> String {
        let (change, lower) = (self.rewritten(source, label), self.label(path.lower));
        format!(
            "if the annotation at the start of this path is not meant to be {lower}, write {change} there: nothing needs it higher"
        )
    }

    /// What to write at `end` for it to have `label`, in backticks.
    pub(super) fn rewritten(&self, end: &End, label: Label) -> String {
        let label = self.label(label);
        let rewrite = |located: Located| {
            let (span, slot) = (located.span, end.part.as_ref()?.slot);
            let text = self.excerpt(span);
            let own = located.label.filter(|own| span.to(*own) == span);
            Some(match (own, slot) {
                (Some(own), _) => {
                    let (start, end) = ((own.start() - span.start()) as usize, (own.end() - span.start()) as usize);
                    format!("{}{label}{}", text?.get(..start)?, text?.get(end..)?)
                }
                (None, Slot::Latent) if matches!(text?, "->" | "→") => format!("-[{label}]->"),
                (None, Slot::Latent) => format!("[{label}]"),
                (None, _) if located.is_atom => format!("{}^{label}", text.unwrap_or("(…)")),
                (None, _) => format!("({})^{label}", text.unwrap_or("…")),
            })
        };
        format!("`{}`", self.locate(end).and_then(rewrite).unwrap_or(label))
    }
}
