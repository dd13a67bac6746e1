//! Judgements in a form that text, LaTeX and HTML can each set. Contexts and long types get names, each defined once,
//! so a step has a bounded size however deep it stands.

use std::collections::VecDeque;
use std::fmt;
use std::rc::Rc;

use flowgrain_kernel::store::{Constraint, Label, Type};
use flowgrain_kernel::term::{Binder, Expr};
use flowgrain_kernel::{Premise, Span};
use flowgrain_syntax::print::{Excerpts, TooLarge, TypePrinter, Vocabulary, cut_short};
use rustc_hash::FxHashMap;

use super::tree::{Addition, Claim, Context, Extension, Scope, Tree};
use crate::views::abridge::clipped;

/// How much is shown of a type, label or name.
const LONGEST: usize = 1000;

/// A letter and a number, such as Γ₂.
#[derive(Clone, Copy)]
pub struct Name(pub char, pub usize);

#[derive(Clone)]
pub enum Piece {
    /// Part of a term, in the language's syntax.
    Term(String),
    /// A type or label, in the language's syntax.
    Type(Rc<str>),
    Name(Name),
    /// Punctuation or a relation, with its spaces.
    Sign(&'static str),
    /// `⊢`, with the `pc` in the calculi that have one.
    Turnstile(Option<Box<Piece>>),
}

#[derive(Default)]
pub struct Formula(pub Vec<Piece>);

/// In characters: where a term is cut short, and past which a type or label gets a name.
#[derive(Clone, Copy)]
pub struct Widths {
    pub term: usize,
    pub ty: usize,
    pub label: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Thing {
    Type(Type),
    Label(Label),
    Context(Context),
}

enum Meaning {
    Text(Rc<str>),
    Extension(Extension),
}

pub struct Notation<'t> {
    tree: &'t Tree<'t>,
    excerpts: Excerpts<'t>,
    /// Without one, every label is written out, as in the paper.
    vocabulary: Option<&'t Vocabulary>,
    widths: Widths,
    written: FxHashMap<Thing, Piece>,
    counts: FxHashMap<char, usize>,
    undefined: VecDeque<(Name, Meaning)>,
}

impl<'t> Notation<'t> {
    pub fn new(tree: &'t Tree<'t>, widths: Widths) -> Self {
        let excerpts = Excerpts::new(tree.derivation.program());
        let (written, counts, undefined) = Default::default();
        Self { tree, excerpts, vocabulary: None, widths, written, counts, undefined }
    }

    /// Writes types in the program's own words.
    pub fn readable(self, vocabulary: &'t Vocabulary) -> Self {
        Self { excerpts: self.excerpts.with_vocabulary(Some(vocabulary)), vocabulary: Some(vocabulary), ..self }
    }

    /// What a step concludes.
    pub fn claim(&mut self, step: usize) -> Formula {
        let step = &self.tree[step];
        match step.claim {
            Claim::Typed(expr) => self.typing(step.scope, expr, self.tree.derivation.type_of(expr)),
            Claim::Raised(expr, ty) => self.typing(step.scope, expr, ty),
            Claim::Side(premise) => self.side_condition(step.scope, premise),
        }
    }

    /// The definition of the next name that has been used and not yet defined.
    pub fn definition(&mut self) -> Option<Formula> {
        let (name, meaning) = self.undefined.pop_front()?;
        let mut pieces = vec![Piece::Name(name), Piece::Sign(" = ")];
        match meaning {
            Meaning::Text(text) => pieces.push(Piece::Type(text)),
            Meaning::Extension(Extension { outer, addition }) => {
                let outer = outer.map(|outer| vec![self.context(outer)]);
                let entries: Vec<_> = outer.into_iter().chain(self.entries(addition)).collect();
                pieces.extend(entries.join(&Piece::Sign(", ")));
            }
        }
        Some(Formula(pieces))
    }

    /// `Σ; Ψ; Γ ⊢pc e : τ`, without the contexts that are empty.
    fn typing(&mut self, scope: Scope, expr: Expr, ty: Type) -> Formula {
        let derivation = self.tree.derivation;
        let mut pieces = self.contexts(&[scope.labels, scope.hypotheses, scope.variables]);
        let has_pc = !derivation.program().calculus.is_monadic();
        pieces.extend([
            Piece::Turnstile(has_pc.then(|| Box::new(self.label(derivation.context_of(expr))))),
            Piece::Term(self.excerpts.expr(expr, self.widths.term)),
            Piece::Sign(" : "),
            self.ty(ty),
        ]);
        Formula(pieces)
    }

    fn side_condition(&mut self, scope: Scope, premise: Premise) -> Formula {
        let mut pieces = self.contexts(&[scope.labels, scope.hypotheses]);
        pieces.extend((!pieces.is_empty()).then_some(Piece::Turnstile(None)));
        pieces.extend(match premise {
            Premise::Flows(constraint) => self.constraint(constraint),
            Premise::Protected(ty, label) => vec![self.ty(ty), Piece::Sign(" ↘ "), self.label(label)],
            Premise::Subtype(lower, upper) => vec![self.ty(lower), Piece::Sign(" <: "), self.ty(upper)],
        });
        Formula(pieces)
    }

    fn contexts(&mut self, contexts: &[Option<Context>]) -> Vec<Piece> {
        let names: Vec<_> = contexts.iter().flatten().map(|&context| [self.context(context)]).collect();
        let mut pieces = names.join(&Piece::Sign("; "));
        pieces.extend((!pieces.is_empty()).then_some(Piece::Sign(" ")));
        pieces
    }

    fn entries(&mut self, addition: Addition) -> Vec<Vec<Piece>> {
        let program = self.tree.derivation.program();
        match addition {
            Addition::Label(variable) => {
                vec![vec![Piece::Type(format!("'{}", clipped(program.store.text(variable), LONGEST)).into())]]
            }
            Addition::Hypotheses(all) => program.store.conjuncts(all).iter().map(|&one| self.constraint(one)).collect(),
            Addition::Inputs => program.inputs.iter().map(|input| self.variable(input.binder)).collect(),
            Addition::Variables(first, second) => [first].into_iter().chain(second).map(|x| self.variable(x)).collect(),
        }
    }

    fn variable(&mut self, binder: Binder) -> Vec<Piece> {
        let name = Piece::Term(clipped(self.excerpts.name(binder), LONGEST));
        vec![name, Piece::Sign(" : "), self.ty(self.tree.derivation.type_of_binder(binder))]
    }

    fn constraint(&mut self, Constraint { lower, upper }: Constraint) -> Vec<Piece> {
        vec![self.label(lower), Piece::Sign(" ⊑ "), self.label(upper)]
    }

    fn context(&mut self, context: Context) -> Piece {
        self.remembered(Thing::Context(context), |this| {
            let extension = this.tree.extension(context);
            let letter = match extension.addition {
                Addition::Label(_) => 'Σ',
                Addition::Hypotheses(_) => 'Ψ',
                Addition::Inputs | Addition::Variables(..) => 'Γ',
            };
            this.name(letter, Meaning::Extension(extension))
        })
    }

    fn ty(&mut self, ty: Type) -> Piece {
        self.remembered(Thing::Type(ty), |this| this.printed('τ', this.widths.ty, |printer| printer.ty(ty)))
    }

    fn label(&mut self, label: Label) -> Piece {
        self.remembered(Thing::Label(label), |this| {
            this.printed('ℓ', this.widths.label, |printer| printer.label(label))
        })
    }

    fn remembered(&mut self, thing: Thing, write: impl FnOnce(&mut Self) -> Piece) -> Piece {
        if let Some(piece) = self.written.get(&thing) {
            return piece.clone();
        }
        let piece = write(self);
        self.written.insert(thing, piece.clone());
        piece
    }

    /// The printed text if it has at most `width` characters, or else a new name for it.
    fn printed(
        &mut self,
        letter: char,
        width: usize,
        print: impl FnOnce(&mut TypePrinter<'_>) -> Result<(), TooLarge>,
    ) -> Piece {
        let program = self.tree.derivation.program();
        let text = cut_short(LONGEST, |text| {
            let full = TypePrinter::new(&program.store, program.calculus, text, LONGEST);
            print(&mut self.vocabulary.into_iter().fold(full, |full, words| full.readable(words, Span::default())))
        });
        if text.chars().count() <= width {
            Piece::Type(text.into())
        } else {
            self.name(letter, Meaning::Text(text.into()))
        }
    }

    fn name(&mut self, letter: char, meaning: Meaning) -> Piece {
        let count = self.counts.entry(letter).or_default();
        *count += 1;
        let name = Name(letter, *count);
        self.undefined.push_back((name, meaning));
        Piece::Name(name)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];
        let digits = self.1.to_string();
        write!(f, "{}", self.0)?;
        digits.bytes().try_for_each(|digit| write!(f, "{}", SUBSCRIPTS[usize::from(digit - b'0')]))
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Term(text) => f.write_str(text),
            Self::Type(text) => f.write_str(text),
            Self::Name(name) => name.fmt(f),
            Self::Sign(sign) => f.write_str(sign),
            Self::Turnstile(None) => f.write_str("⊢ "),
            Self::Turnstile(Some(pc)) => write!(f, "⊢[{pc}] "),
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|piece| piece.fmt(f))
    }
}
