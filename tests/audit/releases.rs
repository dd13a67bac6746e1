//! Ways through releases, what is said of each, and the warnings.

use flowgrain::{Calculus, Code};

use crate::{CG, FG, audit_of, exactly, flows};

const TWO: &str = "declassify r (n : int) : int = n  declassify s (n : int) : int = n + b";

#[test]
fn a_way_names_the_releases_on_it() {
    exactly(
        FG,
        &[
            (&format!("{TWO} def main = x (r a); y (r b)"), "a>r>x b>r>y"),
            (&format!("{TWO} def main = x (s (r a)); y (a + r a)"), "a>r,s>x b>s>x a>y a>r>y"),
            (&format!("{TWO} def via n = r n def main = x (via a); y (via 0)"), "a>r>x"),
            (&format!("{TWO} def main = if r a > 0 then x 1; if c then y (r 1)"), "a>r>x c>y"),
            (&format!("{TWO} def main = List.fold (fun n _ -> r n) a [1, 2]"), "a>= a>r>="),
            ("declassify swap (p : int * int) : int * int = (snd p, fst p) def main = fst (swap (a, b))", "b>swap>="),
        ],
    );
    let release = "declassify r (n : int) : Labeled L int = ret n";
    exactly(CG, &[(&format!("{release} def main = bind m = r a in bind n = r b in x m; y n"), "a>r>x b>r>y")]);
}

#[test]
fn what_a_body_writes_or_sends_is_not_released() {
    let text = "def p = new 0 declassify r (n : int) : int = p := n; x b; 0 def main = if c then ignore (r a); y !p";
    exactly(FG, &[(text, "b>x c>x a>y c>y")]);
}

#[test]
fn a_release_has_its_callers_and_inputs() {
    let text = "input pin : int^H = 7; input guess : int = 1; input wanted : bool = true; input other : int = 0;
        def hidden () = pin
        declassify is_pin (n : int) : bool = n == hidden ()
        def attempt tag n = let inner m = is_pin m in (tag, inner n)
        def first = is_pin 0
        def unused () = is_pin other
        def main = let late = wanted && is_pin 2 in (attempt 1 guess, attempt \"a\" 3, late)";
    let audit = audit_of(Calculus::Fg, text);
    let release = &audit.releases()[0];
    let written = |span: flowgrain::Span| &text[span.start() as usize..span.end() as usize];
    let calls: Vec<_> = release.calls().iter().map(|call| (call.caller(), written(call.span()))).collect();
    assert_eq!(calls, [("attempt", "is_pin m"), ("first", "is_pin 0"), ("main", "is_pin 2")]);
    assert_eq!((release.declaration().ty(), written(release.declaration().span())), ("int -> bool", "is_pin"));
    assert_eq!(release.reads(), ["pin", "guess"]);
    assert_eq!(release.decided_by(), ["wanted"]);
    assert_eq!(audit.warnings(), []);
}

fn warnings(calculus: Calculus, text: &str) -> Vec<Code> {
    audit_of(calculus, text).warnings().iter().map(flowgrain::Diagnostic::code).collect()
}

#[test]
fn a_release_that_is_never_called_is_warned_of_and_has_no_flows() {
    let text = "input pin : int^H = 7; output vault : int^H;
        declassify peek (n : int) : int = vault pin; pin  def unused () = peek 1  def main = 0";
    assert_eq!(warnings(Calculus::Fg, text), [Code::UnusedRelease]);
    let audit = audit_of(Calculus::Fg, text);
    assert_eq!((flows(&audit).as_str(), audit.releases()[0].reads()), ("", &["pin".to_owned()][..]));
}

#[test]
fn a_release_that_lowers_nothing_is_warned_of() {
    let fine = [
        ("(n : int) : int = n + 1", true),
        ("(n : int) : int^H = pin", true),
        ("(n : int) : option int = Some (max n 1)", true),
        ("(n : int) : list int = List.map (fun m -> m + 1) [n]", true),
        ("(n : int) : int * int^H = (n, pin)", true),
        ("(n : int) : int * int = (n, pin)", false),
        ("(n : int) : option int = if pin > n then None else Some 1", false),
        ("(n : int^H) : int = n", false),
    ];
    let coarse = [
        ("(n : int) : Labeled L int = ret n", true),
        ("(n : int) : Labeled H int = unlabel pin", true),
        ("(n : int) : Labeled L int = unlabel pin", false),
        ("(n : int) : Labeled L (Labeled L int) = ret pin", false),
    ];
    for &calculus in Calculus::ALL {
        let (pin, cases) = if calculus.is_monadic() { ("Labeled H int", &coarse[..]) } else { ("int^H", &fine[..]) };
        for &(release, is_needless) in cases {
            let text = format!("input pin : {pin} = 7; declassify r {release} def main = r 1");
            let expected = Vec::from_iter(is_needless.then_some(Code::NeedlessRelease));
            assert_eq!(warnings(calculus, &text), expected, "{calculus}: {text}");
        }
    }
}
