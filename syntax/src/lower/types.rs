//! Types. In FG each constructor gets a label, `⊥` unless one is written.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{ArgumentList, Constraints, Label, Symbol, Type, TypeNode};
use smallvec::SmallVec;

use super::modules::TypeName;
use super::{LabelVariable, Lowered, Lowering, fail, keyword_span};
use crate::tree::{Phrase, Phrases, Rule};

/// A constructor that waits for the type on its right.
#[derive(Clone, Copy)]
enum Pending<'l> {
    Forall(Symbol, Label),
    Constrained(Constraints, Label),
    Fun(Type, Label),
    /// `(name : type) ->`, whose name is in scope.
    Dependent(Type, Label),
    Sum(Type),
    Pair(Type),
    List,
    Ref,
    Array,
    /// `array`, where the file declares a type of that name, with the label after it.
    OwnArray(TypeName, Option<Label>, Phrase<'l>),
    Labeled(Label),
    Monad(Label, Label),
}

type Stack<'l> = SmallVec<[Pending<'l>; 4]>;

impl Pending<'_> {
    /// How tightly it binds. Every infix groups to the right.
    fn level(self) -> u8 {
        match self {
            Self::Forall(..) | Self::Constrained(..) | Self::Fun(..) | Self::Dependent(..) => 0,
            Self::Sum(_) => 1,
            Self::Pair(_) => 2,
            Self::List | Self::Ref | Self::Array | Self::OwnArray(..) | Self::Labeled(_) | Self::Monad(..) => 3,
        }
    }
}

impl<'l> Lowering<'l> {
    /// A type with the marks of its refinements.
    pub(super) fn refined_type(&mut self, written: Phrase<'l>) -> Lowered<Type> {
        let (mut parts, mut stack) = (written.parts(), Stack::new());
        loop {
            let outer = self.variables.depth();
            let mut ty = self.type_operand(&mut parts, &mut stack)?;
            let is_named = self.variables.depth() > outer;
            let infix = match parts.next() {
                None => return stack.into_iter().rev().try_fold(ty, |ty, pending| self.construct(pending, ty)),
                Some(infix) => infix,
            };
            let latent = self.latent(infix)?.unwrap_or(Label::TOP);
            let with = |left| match infix.rule {
                Rule::times => Pending::Pair(left),
                Rule::plus => Pending::Sum(left),
                _ if is_named => Pending::Dependent(left, latent),
                _ => Pending::Fun(left, latent),
            };
            while let Some(&tighter) = stack.last().filter(|top| top.level() > with(ty).level()) {
                stack.pop();
                ty = self.construct(tighter, ty)?;
            }
            stack.push(with(ty));
        }
    }

    fn construct(&mut self, pending: Pending<'l>, right: Type) -> Lowered<Type> {
        let node = match pending {
            Pending::Forall(hint, latent) => {
                self.label_variables.unbind();
                self.foralls -= 1;
                TypeNode::Forall { hint, latent, body: right }
            }
            Pending::Constrained(constraints, latent) => TypeNode::Constrained { constraints, latent, body: right },
            Pending::Fun(param, latent) => TypeNode::Fun { param, latent, result: right },
            Pending::Dependent(param, latent) => {
                TypeNode::Fun { param: self.end_named_parameter(param, right), latent, result: right }
            }
            Pending::Sum(left) => TypeNode::Sum(left, right),
            Pending::Pair(left) => TypeNode::Pair(left, right),
            Pending::List => TypeNode::List(right),
            Pending::Ref => TypeNode::Ref(right),
            Pending::Array => TypeNode::Array(right),
            Pending::OwnArray(name, label, written) => {
                return self.applied(
                    name,
                    ArgumentList { labels: label.into_iter().collect(), types: vec![right] },
                    written,
                );
            }
            Pending::Labeled(label) => TypeNode::Labeled(label, right),
            Pending::Monad(from, to) => TypeNode::Monad { from, to, value: right },
        };
        let ty = self.store.intern(node);
        Ok(self.unlabeled(ty))
    }

    /// A type that is written with no `^`.
    pub(super) fn unlabeled(&mut self, ty: Type) -> Type {
        if self.calculus.is_monadic() { ty } else { self.store.labeled(Label::BOT, ty) }
    }

    /// Puts the prefixes on the stack, and returns the type that follows them.
    fn type_operand(&mut self, parts: &mut Phrases<'l>, stack: &mut Stack<'l>) -> Lowered<Type> {
        let ty = loop {
            let part = parts.required()?;
            self.check_size(part.span())?;
            match part.rule {
                Rule::type_group => break deep(|| self.refined_type(part.parts().required()?))?,
                Rule::refinement => break deep(|| self.refinement(part))?,
                Rule::named_parameter if stack.last().is_some_and(|top| top.level() > 0) => {
                    let message = "a name stands for the whole parameter, as in `(p : int * int) -> int`";
                    return fail(Code::Unexpected, part.span(), message);
                }
                Rule::named_parameter => break deep(|| self.named_parameter(part))?,
                Rule::type_name | Rule::type_path => break self.named_type(part, parts.eat(Rule::type_arguments))?,
                Rule::base => {
                    break self.unlabeled(match part.text() {
                        "int" => Type::INT,
                        "bool" => Type::BOOL,
                        "string" => Type::STRING,
                        _ => Type::UNIT,
                    });
                }
                _ => self.type_prefix(part, stack)?,
            }
        };
        let Some(caret) = parts.eat(Rule::caret) else { return Ok(ty) };
        let written = parts.required()?;
        let span = caret.span().to(written.span());
        self.only_if(!self.calculus.is_monadic(), span, "a label after `^`", "write `Labeled H int` for `int^H`")?;
        let label = self.label_atom(written)?;
        Ok(match self.store.as_labeled(ty) {
            Some((own, inner)) if own != Label::BOT && label != Label::BOT => {
                let [own, label] = [own, label].map(|side| self.without_hole(side, span, "joined to another label"));
                let label = self.store.join(own, label);
                self.store.labeled(label, inner)
            }
            None if label != Label::BOT && matches!(self.store.ty(ty), TypeNode::Parameter(_)) => {
                self.store.labeled(label, ty)
            }
            None if ty == Type::HOLE => {
                self.report(Code::IllFormed, span, "`_` stands for a whole type, its label included, and takes no `^`");
                Type::ERROR
            }
            _ => self.store.taint(ty, label),
        })
    }

    /// `ref` or `array`, with the label that it has in CG and SLIO*.
    fn cells(&mut self, prefix: Phrase<'l>, stack: &mut Stack<'l>) -> Lowered<()> {
        let (word, written) = (prefix.keyword(), prefix.parts().next());
        let (former, holder) =
            if prefix.rule == Rule::ref_to { (Pending::Ref, "a cell") } else { (Pending::Array, "an array") };
        let name = (prefix.rule == Rule::array_of).then(|| self.store.symbol(word));
        let own = name.and_then(|name| self.module().types.get(&name)).map(|entry| entry.item);
        if own.is_none() && written.is_some() != self.calculus.is_monadic() {
            let (form, instead) = match written {
                Some(_) => {
                    (format!("`{word}` with a label"), format!("write `{word} int^H` for {holder} that holds a secret"))
                }
                None => (
                    format!("`{word}` without a label"),
                    format!("write `{word} H int` for {holder} that holds a `Labeled H int`"),
                ),
            };
            return self.only_if(false, keyword_span(prefix), &form, &instead);
        }
        let label = written.map(|label| self.label_atom(label)).transpose()?;
        match own {
            Some(own) => stack.push(Pending::OwnArray(own, label, prefix)),
            None => stack.extend([former].into_iter().chain(label.map(Pending::Labeled))),
        }
        Ok(())
    }

    fn type_prefix(&mut self, prefix: Phrase<'l>, stack: &mut Stack<'l>) -> Lowered<()> {
        let (monadic, at, mut parts) = (self.calculus.is_monadic(), keyword_span(prefix), prefix.parts());
        match prefix.rule {
            Rule::list_of => stack.push(Pending::List),
            Rule::ref_to | Rule::array_of => self.cells(prefix, stack)?,
            Rule::labeled => {
                self.only_if(monadic, at, "`Labeled`", "write `int^H` for `Labeled H int`")?;
                stack.push(Pending::Labeled(self.label_atom(parts.required()?)?));
            }
            Rule::monad => {
                let (own, instead) = match self.calculus {
                    Calculus::Cg => ("C", "its monad is `C writes reads t`"),
                    Calculus::Slio => ("SLIO", "its monad is `SLIO start end t`"),
                    _ => ("", "it has no monad: a function's effects show in its latent pc, as in `unit -[H]-> int`"),
                };
                self.only_if(prefix.keyword() == own, at, &format!("the monad `{}`", prefix.keyword()), instead)?;
                stack.push(Pending::Monad(self.label_atom(parts.required()?)?, self.label_atom(parts.required()?)?));
            }
            Rule::forall => {
                for variable in parts.only(Rule::label_variable) {
                    let name = self.label_variable_name(variable);
                    self.label_variables.bind(name, LabelVariable::OfType(self.foralls));
                    self.foralls += 1;
                    stack.push(Pending::Forall(name, Label::TOP));
                }
                if let (Some(written), Some(Pending::Forall(_, latent))) = (self.latent(prefix)?, stack.last_mut()) {
                    *latent = written;
                }
            }
            _ => {
                let constraints = self.constraints(parts.required()?)?;
                stack.push(Pending::Constrained(constraints, self.latent(parts.required()?)?.unwrap_or(Label::TOP)));
            }
        }
        Ok(())
    }
}
