//! Where each part of a written type stands in the text. Types are interned, so they do not keep their spans.

use std::collections::BTreeMap;
use std::ops::Range;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashMap;

use crate::recover::stretches::{code, stretches};
use crate::tree::{Phrase, Rule, Tree};
use crate::words::normalised;

/// One step from a type into a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    First,
    Second,
    Inl,
    Inr,
    Element,
    Cell,
    Parameter,
    Result,
    /// Into a type argument of a declared type, counted from the last.
    Argument {
        from_end: u32,
    },
    /// Past a `forall`, constraints, `Labeled l` or a monad's labels. FG's `^` takes no turn.
    Inside,
}

/// One of the labels that a type has at its top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// After `^` or `Labeled`.
    Own,
    Latent,
    /// The two labels of a monad.
    From,
    To,
    /// A label argument of a declared type, counted from the first.
    Argument(u32),
}

/// The piece of text that gives a type one of its labels.
#[derive(Clone, Copy, Debug)]
pub struct Located {
    pub span: Span,
    /// Where the label is written, unless it is left to its default. It lies outside `span` if an alias has it.
    pub label: Option<Span>,
    /// Whether `^` may follow `span` without parentheses.
    pub is_atom: bool,
    /// The use of the alias whose definition holds `span`.
    pub alias: Option<Span>,
    /// The label after the nearest `^` that applies to something around `span`.
    pub enclosing: Option<Span>,
}

/// All the types that a program writes. Each is known by the offset at which it starts.
#[derive(Default)]
pub struct WrittenTypes {
    types: FxHashMap<u32, Vec<Item>>,
    /// The type that follows the binder, keyword or parenthesis at an offset.
    owned: FxHashMap<u32, u32>,
    /// The labels and then the types that the name at an offset is applied to.
    arguments: FxHashMap<u32, Vec<Span>>,
    /// The type that each alias names.
    aliases: FxHashMap<String, u32>,
    /// The start of each stretch of the text that has not been needed yet, by its end.
    unread: BTreeMap<usize, usize>,
}

/// A type is a flat run of these.
#[derive(Clone, Copy)]
struct Item {
    form: Form,
    span: Span,
    labels: [Option<Span>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// A type whose parts, if it has any, are not written here.
    Base,
    /// Parentheses around the type that starts at this offset.
    Group(u32),
    /// A name for the type that starts at this offset.
    Alias(u32),
    /// A declared type with arguments.
    Applied,
    /// `list`, `ref` or `array`.
    Prefix(Turn),
    Labeled,
    Monad,
    /// `forall` or constraints, which reach as far right as they can.
    Quantifier,
    Arrow,
    Plus,
    Times,
}

/// From the loosest to the tightest.
const INFIXES: [Form; 3] = [Form::Arrow, Form::Plus, Form::Times];

impl Located {
    /// The same, in a file that starts at `base`.
    #[must_use]
    pub fn shifted(self, base: u32) -> Self {
        let shift = |span: Span| Span::new(span.start() + base, span.end() + base);
        let [label, alias, enclosing] = [self.label, self.alias, self.enclosing].map(|span| span.map(shift));
        Self { span: shift(self.span), label, alias, enclosing, ..self }
    }
}

impl WrittenTypes {
    /// Reads only the aliases of `text`. Its other items wait for [`Self::read_around`].
    pub fn new(text: &str, calculus: Calculus, limits: &Limits) -> Self {
        let is_alias = |stretch: &Range<usize>| {
            let own = &text[stretch.clone()];
            code(own).map(|token| token.text(own)).find(|&word| word != "export") == Some("type")
        };
        let (aliases, unread): (Vec<_>, Vec<_>) = stretches(text).0.into_iter().partition(is_alias);
        let trees: Vec<_> = aliases.into_iter().filter_map(|stretch| parse(text, stretch, calculus, limits)).collect();
        let alias = |root: Phrase<'_>| {
            let name = first(root, Rule::binder).filter(|_| root.rule == Rule::alias)?;
            Some((normalised(name.text()).into_owned(), first(root, Rule::ty)?.span().start()))
        };
        let aliases = trees.iter().flat_map(Tree::roots).filter_map(alias).collect();
        let mut all =
            Self { aliases, unread: unread.into_iter().map(|it| (it.end, it.start)).collect(), ..Self::default() };
        trees.iter().for_each(|tree| all.read(tree));
        all
    }

    /// Reads the item of `text` that holds `offset`. One with a syntax error has no types.
    pub fn read_around(&mut self, text: &str, offset: u32, calculus: Calculus, limits: &Limits) {
        let next = self.unread.range(offset as usize + 1..).next().map(|(&end, &start)| start..end);
        if let Some(stretch) = next.filter(|stretch| stretch.start <= offset as usize) {
            self.unread.remove(&stretch.end);
            parse(text, stretch, calculus, limits).inspect(|tree| self.read(tree));
        }
    }

    fn read(&mut self, tree: &Tree<'_>) {
        for phrase in tree.roots().flat_map(Phrase::descendants) {
            if matches!(phrase.rule, Rule::ty | Rule::type_atom) {
                let items = items(phrase, |name| self.aliases.get(&*normalised(name)).copied(), &mut self.arguments);
                self.types.insert(phrase.span().start(), items);
            } else if let Some(ty) = first(phrase, Rule::ty)
                .filter(|_| !matches!(phrase.rule, Rule::type_group | Rule::refinement | Rule::named_parameter))
            {
                self.owned.insert(first(phrase, Rule::binder).unwrap_or(phrase).span().start(), ty.span().start());
            }
        }
    }

    /// A label in the type that `owner` has: a binder, an ascription, a term such as `new<t> e`, or a type itself.
    pub fn locate(&self, owner: Span, turns: &[Turn], slot: Slot) -> Option<Located> {
        let mut run = self.types.get(self.owned.get(&owner.start()).unwrap_or(&owner.start()))?.as_slice();
        let mut found = Located { span: owner, label: None, is_atom: false, alias: None, enclosing: None };
        // To the right of an infix there is no looser one, so a long tuple is not searched again at each part.
        let mut infixes = INFIXES.as_slice();
        for &turn in turns {
            if run.len() == 1 {
                (run, infixes) = (self.unwrapped(run, &mut found)?, &INFIXES);
            }
            let at = outermost(run, infixes);
            infixes =
                &INFIXES[INFIXES.iter().position(|&form| Some(form) == run.get(at).map(|it| it.form)).unwrap_or(0)..];
            run = match (run.get(at)?.form, turn) {
                (Form::Times, Turn::First) | (Form::Plus, Turn::Inl) | (Form::Arrow, Turn::Parameter) => &run[..at],
                (Form::Times, Turn::Second)
                | (Form::Plus, Turn::Inr)
                | (Form::Arrow, Turn::Result)
                | (Form::Labeled | Form::Monad | Form::Quantifier, Turn::Inside) => &run[at + 1..],
                (Form::Prefix(own), _) if own == turn => &run[1..],
                (Form::Applied, Turn::Argument { from_end }) => {
                    let argument = self.arguments.get(&run[0].span.start())?.iter().nth_back(from_end as usize)?;
                    self.types.get(&argument.start())?
                }
                _ => return None,
            };
        }
        let mut inside = found;
        let bare = self.unwrapped(run, &mut inside)?;
        let (top, extent) =
            (*bare.get(outermost(bare, &INFIXES))?, |run: &[Item]| Some(run.first()?.span.to(run.last()?.span)));
        Some(match (slot, top.form) {
            (Slot::Own, Form::Labeled) => Located { span: extent(bare)?, label: top.labels[0], ..inside },
            (Slot::Own, _) => Located {
                span: extent(run)?,
                label: self.caret(run),
                is_atom: run.len() == 1 && !self.arguments.contains_key(&run[0].span.start()),
                ..found
            },
            (Slot::Latent, Form::Arrow | Form::Quantifier) => {
                Located { span: top.span, label: top.labels[0], ..inside }
            }
            (Slot::Argument(position), Form::Applied) => {
                let label = *self.arguments.get(&top.span.start())?.get(position as usize)?;
                Located { span: label, label: Some(label), ..inside }
            }
            (Slot::From | Slot::To, Form::Monad) => {
                let label = top.labels[usize::from(slot == Slot::To)]?;
                Located { span: label, label: Some(label), ..inside }
            }
            _ => return None,
        })
    }

    /// `run`, and then each type that it stands for as a whole: inside parentheses, or by an alias.
    fn layers<'t>(&'t self, run: &'t [Item]) -> impl Iterator<Item = &'t [Item]> {
        let inner = |run: &&'t [Item]| match **run {
            [Item { form: Form::Group(inner) | Form::Alias(inner), .. }] => Some(self.types.get(&inner)?.as_slice()),
            _ => None,
        };
        // An alias that names itself is an error, but checking goes on.
        std::iter::successors(Some(run), inner).take(self.types.len() + 1)
    }

    /// `run` without the parentheses and aliases that stand for all of it.
    fn unwrapped<'t>(&'t self, run: &'t [Item], found: &mut Located) -> Option<&'t [Item]> {
        let note = |layer: &&[Item]| {
            if let [Item { form: form @ (Form::Group(_) | Form::Alias(_)), span, labels }] = **layer {
                found.enclosing = labels[0].or(found.enclosing);
                found.alias = matches!(form, Form::Alias(_)).then_some(span).or(found.alias);
            }
        };
        self.layers(run).inspect(note).last()
    }

    /// The label after the outermost `^` that applies to all of `run`.
    fn caret(&self, run: &[Item]) -> Option<Span> {
        self.layers(run).find_map(|layer| if let [atom] = layer { atom.labels[0] } else { None })
    }
}

fn parse<'t>(text: &'t str, stretch: Range<usize>, calculus: Calculus, limits: &Limits) -> Option<Tree<'t>> {
    Some(Tree::parse(&text[stretch.clone()], Rule::piece, calculus, limits).ok()?.starting_at(stretch.start as u32))
}

/// The index of the constructor that the others in `run` are parts of. Every infix groups to the right.
fn outermost(run: &[Item], infixes: &[Form]) -> usize {
    let position =
        |form| run.iter().take_while(|item| item.form != Form::Quantifier).position(|item| item.form == form);
    infixes.iter().copied().find_map(position).unwrap_or(0)
}

fn first(phrase: Phrase<'_>, rule: Rule) -> Option<Phrase<'_>> {
    phrase.parts().only(rule).next()
}

fn items(ty: Phrase<'_>, alias: impl Fn(&str) -> Option<u32>, arguments: &mut FxHashMap<u32, Vec<Span>>) -> Vec<Item> {
    let (mut items, mut parts) = (Vec::<Item>::new(), ty.parts());
    while let Some(part) = parts.next() {
        let item = |form, labels| Item { form, span: part.span(), labels };
        let operands = || [0, 1].map(|at| part.parts().nth(at).map(Phrase::span));
        let latent =
            |holder| [first(holder, Rule::latent).and_then(|it| first(it, Rule::label)).map(Phrase::span), None];
        let plain = |form| item(form, [None; 2]);
        match part.rule {
            Rule::caret => {
                if let (Some(atom), Some(label)) = (items.last_mut(), parts.next()) {
                    (atom.span, atom.labels[0]) = (atom.span.to(label.span()), Some(label.span()));
                }
            }
            Rule::type_group | Rule::refinement | Rule::named_parameter => {
                items.extend(first(part, Rule::ty).map(|ty| plain(Form::Group(ty.span().start()))))
            }
            Rule::type_name => items.push(plain(alias(part.text()).map_or(Form::Base, Form::Alias))),
            Rule::list_of => items.push(plain(Form::Prefix(Turn::Element))),
            Rule::type_arguments => {
                if let Some(name) = items.last_mut() {
                    arguments.insert(name.span.start(), part.parts().map(Phrase::span).collect());
                    // An alias may put its arguments anywhere.
                    name.form = if name.form == Form::Base { Form::Applied } else { Form::Base };
                    name.span = name.span.to(part.span());
                }
            }
            Rule::ref_to | Rule::array_of => {
                items.push(plain(Form::Prefix(Turn::Cell)));
                items.extend(operands()[0].map(|_| item(Form::Labeled, operands())));
            }
            Rule::labeled => items.push(item(Form::Labeled, operands())),
            Rule::monad => items.push(item(Form::Monad, operands())),
            Rule::forall => {
                items.extend(part.parts().only(Rule::label_variable).skip(1).map(|_| plain(Form::Quantifier)));
                items.push(item(Form::Quantifier, latent(part)));
            }
            Rule::given => items.push(item(Form::Quantifier, first(part, Rule::fat_arrow).map_or([None; 2], latent))),
            Rule::arrow => items.push(item(Form::Arrow, latent(part))),
            Rule::plus => items.push(plain(Form::Plus)),
            Rule::times => items.push(plain(Form::Times)),
            _ => items.push(plain(Form::Base)),
        }
    }
    items
}
