//! Random sentences of the documented grammar, well scoped but not well typed, and what must hold of each.

use fastrand::Rng;
use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, BinderInfo, Node};
use flowgrain_syntax::{self as syntax, print};

use crate::shape::shape;
use crate::{formatted, parse, printed};

/// Each line is a symbol and its productions, simplest first. One that starts with `F:`, `M:`, `C:` or `S:` is only
/// for FG and FG⁻, the monadic calculi, CG or SLIO*.
const GRAMMAR: &str = r#"
PROGRAM ≔ INPUTS let _ = fun 'a 'b -> EXPR in 0 ¦ lattice { L < C < H ; } ; INPUTS fun 'a 'b -> EXPR
INPUTS ≔ type t = int ; data s 'l v = A | B v t ; data p = { f : t , g : t } ; data q = { g : t } ; input x : t = - 1 ; input y : t = ( inl ( - 2 ) , [ "a" , nil ] ) ; input a_rather_long_name : t = 0 ;
NAME ≔ x ¦ y ¦ a_rather_long_name
BINDER ≔ NAME ¦ NAME ¦ _
ATOM ≔ H ¦ L ¦ 'a ¦ 'b ¦ top ¦ ⊥ ¦ ( LABEL )
LABEL ≔ ATOM ¦ ATOM ¦ ATOM \/ LABEL ¦ ATOM ⊓ LABEL
BOUNDS ≔ [ LABEL <= LABEL ] ¦ [ LABEL ⊑ LABEL <= LABEL , LABEL <= LABEL ]
ARROW ≔ -> ¦ → ¦ F: - [ LABEL ] -> ¦ F: - [ top ] -> ¦ F: - [ _ ] ->
TYPE ≔ APPLIED ¦ APPLIED ¦ SUM ARROW TYPE ¦ SUM ¦ forall 'c 'd . TYPE ¦ F: ∀ 'c [ 'c ] . TYPE ¦ BOUNDS => TYPE ¦ F: BOUNDS = [ LABEL ] => TYPE
SUM ≔ APPLIED ¦ APPLIED + SUM ¦ APPLIED * SUM
APPLIED ≔ int ¦ t ¦ _ ¦ unit ¦ ( TYPE ) ¦ list APPLIED ¦ p ¦ ( s ATOM t ) ¦ F: array APPLIED ¦ M: array ATOM APPLIED ¦ F: ref APPLIED ¦ F: bool ^ ATOM ¦ F: unit ^ _ ¦ M: ref ATOM APPLIED ¦ M: Labeled ATOM APPLIED ¦ C: C ATOM _ APPLIED ¦ S: SLIO ATOM ATOM APPLIED
PARAM ≔ BINDER ¦ ( ) ¦ ( BINDER : TYPE ) ¦ 'a ¦ BOUNDS ¦ PARAM PARAM
EXPR ≔ STMT ¦ STMT ¦ STMT ; EXPR
STMT ≔ BINARY ¦ BINARY ¦ BINARY := STMT ¦ DEFINE EXPR in EXPR ¦ let rec x PARAM = EXPR and y PARAM = EXPR in EXPR ¦ NAME .( EXPR ) := BINARY ¦ let rec NAME : TYPE = fun PARAM ARROW EXPR in EXPR ¦ fun PARAM ARROW EXPR ¦ λ PARAM ARROW EXPR ¦ if EXPR then STMT ¦ if EXPR then ( EXPR ) else STMT ¦ if EXPR then if x then BINARY else BINARY else STMT ¦ S: at ATOM STMT
DEFINE ≔ let BINDER = ¦ let BINDER : TYPE = ¦ let NAME PARAM = ¦ let rec NAME PARAM : TYPE = ¦ let ( BINDER , BINDER , BINDER ) = ¦ M: bind BINDER =
BINARY ≔ TERMS ¦ TERMS ¦ TERMS ¦ TERMS < TERMS ¦ TERMS == TERMS && BINARY ¦ TERMS || BINARY
TERMS ≔ CALL ¦ CALL ¦ CALL ¦ - TERMS ¦ CALL INFIX TERMS
INFIX ≔ + ¦ - ¦ * ¦ × ¦ / ¦ % ¦ :: ¦ ++
CALL ≔ SIMPLE ¦ SIMPLE ¦ HEAD SIMPLE ¦ CALL SIMPLE ¦ CALL @ ATOM ¦ CALL @* ¦ B SIMPLE SIMPLE ¦ assert SIMPLE ¦ Array.make< TYPE > SIMPLE SIMPLE ¦ NEW
HEAD ≔ fst ¦ not ¦ inl ¦ inr < TYPE > ¦ new ¦ new < TYPE > ¦ M: ret ¦ M: toLabeled ¦ M: unlabel ¦ M: Lb ¦ M: Lb < LABEL >
SIMPLE ≔ NAME ¦ NAME ¦ 7 ¦ "a|\u0020//\n\"" ¦ true ¦ false ¦ ( ) ¦ ! SIMPLE ¦ [ ] ¦ nil < TYPE > ¦ ( EXPR ) ¦ ( EXPR ) ¦ ( EXPR ; ) ¦ ( EXPR : TYPE ) ¦ ( EXPR , EXPR , EXPR ) ¦ [ EXPR , EXPR ] ¦ case EXPR of ARMS end ¦ case EXPR of | ARMS ; end ¦ F: while EXPR do EXPR done
NEW ≔ A ¦ A< TYPE > ¦ ( EXPR ) .g ¦ NAME .g<p> .f ¦ ! NAME .( EXPR ) ¦ { f = STMT , g = STMT } ¦ { SIMPLE with g = STMT } ¦ match EXPR with B BINDER _ -> EXPR | A -> EXPR end ¦ match EXPR with | PATTERN if BINARY -> EXPR | _ -> EXPR ; end
PATTERN ≔ CLOSED ¦ CLOSED | CLOSED ¦ x :: CLOSED ¦ ( y , CLOSED , CLOSED ) ¦ B x CLOSED ¦ { g = inl y , f = CLOSED }
CLOSED ≔ _ ¦ - 1 ¦ "a" ¦ A ¦ [ ] ¦ [ CLOSED , CLOSED ] ¦ ( CLOSED | CLOSED : TYPE ) ¦ ( inr CLOSED )
ARMS ≔ inr BINDER -> EXPR | inl BINDER -> EXPR ¦ [ ] -> EXPR | BINDER :: BINDER → EXPR
"#;

fn expand(symbol: &'static str, depth: u32, calculus: Calculus, rng: &mut Rng, words: &mut Vec<&'static str>) {
    let Some(productions) = GRAMMAR.lines().find_map(|line| line.strip_prefix(symbol)?.strip_prefix(" ≔ ")) else {
        return words.push(symbol);
    };
    let allowed = productions.split(" ¦ ").filter_map(|production| match production.split_at_checked(3) {
        Some(("F: ", rest)) => (!calculus.is_monadic()).then_some(rest),
        Some(("M: ", rest)) => calculus.is_monadic().then_some(rest),
        Some(("C: ", rest)) => (calculus == Calculus::Cg).then_some(rest),
        Some(("S: ", rest)) => (calculus == Calculus::Slio).then_some(rest),
        _ => Some(production),
    });
    let allowed: Vec<_> = allowed.collect();
    let choice = if depth > 13 || words.len() > 250 { 0 } else { rng.usize(..allowed.len()) };
    allowed[choice].split(' ').for_each(|word| expand(word, depth + 1, calculus, rng, words));
}

/// Runs `check` on the words of many sentences. `FLOWGRAIN_SENTENCES` says how many.
fn for_sentences(check: impl Fn(Calculus, &[&str], &mut Rng)) {
    for seed in 0..std::env::var("FLOWGRAIN_SENTENCES").map_or(120, |count| count.parse().unwrap()) {
        let (mut rng, mut words, calculus) = (Rng::with_seed(seed), Vec::new(), Calculus::ALL[seed as usize % 4]);
        expand("PROGRAM", 0, calculus, &mut rng, &mut words);
        check(calculus, &words, &mut rng);
    }
}

fn assert_reads_back(program: &Program) {
    let (text, spans) = print::readable_with_spans(program, None, &Limits::default())
        .unwrap_or_else(|error| panic!("{error}\n{}", print::unbroken(program, &Limits::default()).unwrap()));
    assert_eq!(shape(&parse(program.calculus, &printed(program))), shape(program));
    assert_eq!(formatted(program.calculus, &text), text);
    assert_eq!(shape(&parse(program.calculus, &text)), shape(program), "{text}");
    for expr in program.terms.descendants(program.body) {
        let own = spans[expr.index()];
        assert!(own.start() < own.end(), "{:?} has no span in {text}", program.terms[expr]);
        if let Node::Int(value) = program.terms[expr] {
            assert_eq!(text[own.start() as usize..own.end() as usize], value.to_string());
        }
        assert!(program.terms.children(expr).iter().all(|child| own.to(spans[child.index()]) == own), "{text}");
    }
}

#[test]
fn what_is_printed_reads_back() {
    for_sentences(|calculus, words, _| assert_reads_back(&parse(calculus, &words.join(" "))));
}

#[test]
fn no_choice_of_names_makes_the_printer_capture() {
    const HINTS: [&str; 14] =
        ["x", "x", "x", "and", "assert", "x1", "x2", "_", "in", "in1", "Two words", "", "λ", "e\u{301}"];
    for_sentences(|calculus, words, rng| {
        let mut program = parse(calculus, &words.join(" "));
        // A `_` in a pattern would read back as no variable at all.
        let has_patterns = program.terms.nodes().iter().any(|node| matches!(node, Node::Surface(_)));
        for binder in (0..program.terms.binder_count()).map(Binder::from_index) {
            let hint = Some(HINTS[rng.usize(..HINTS.len())]).filter(|&hint| hint != "_" || !has_patterns);
            let (name, generated) = (program.store.symbol(hint.unwrap_or("x")), rng.u8(..4) == 0);
            program.terms.set_binder(binder, BinderInfo { name, generated, ..program.terms.binder(binder) });
        }
        assert_reads_back(&program);
    });
}

#[test]
fn formatting_keeps_meaning_and_comments_and_is_idempotent() {
    const GAPS: [&str; 11] = [
        "\n",
        "\n\n\n",
        " /* ¶ */ ",
        " // ¶\n",
        "\n// ¶\n",
        "\n\n/* ¶\n */\n\n",
        "\n/* ¶ */ ",
        " /* ¶ */\n",
        " /**/ // ¶\n",
        "\n      // ¶\n  ",
        " /* ¶\n\t  a\n   */ ",
    ];
    for_sentences(|calculus, words, rng| {
        let rarity = rng.usize(GAPS.len()..300);
        let text: String =
            words.iter().flat_map(|word| [word, *GAPS.get(rng.usize(..rarity)).unwrap_or(&" ")]).collect();
        let once = formatted(calculus, &text);
        assert_eq!(shape(&parse(calculus, &once)), shape(&parse(calculus, &text)), "{text}");
        assert_eq!(once.matches('¶').count(), text.matches('¶').count(), "{text}");
        let twice = formatted(calculus, &once);
        assert!(twice == once, "{text}\nbecomes\n{once}\nand then\n{twice}");
    });
}

#[test]
fn a_damaged_program_gets_an_error_inside_its_text() {
    for_sentences(|calculus, words, rng| {
        let mut words = words.to_vec();
        let (at, from) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u8(..3) {
            0 => words.truncate(at),
            1 => words[at] = words[from],
            _ => _ = words.remove(at),
        }
        let text = words.join(" ");
        for error in syntax::parse(&text, calculus, &Limits::default()).err().unwrap_or_default() {
            assert!(
                text.get(error.span().start() as usize..error.span().end() as usize).is_some(),
                "{text}\n{error:?}"
            );
            assert!(error.kind() <= flowgrain_diagnostic::Kind::Lattice, "{text}\n{error:?}");
            assert!(!error.message().contains("something else"), "{text}\n{error:?}");
        }
    });
}
