//! Formatting and printing files of definitions, declared data and patterns.

use std::path::Path;

use fastrand::Rng;
use flowgrain::{Calculus, Program};
use flowgrain_syntax::{TokenClass, tokens};

use crate::formatted;

const UNTIDY: &str = include_str!("untidy-definitions.txt");

#[test]
fn untidy() {
    insta::assert_snapshot!(formatted(Calculus::Fg, UNTIDY));
    assert_eq!(formatted(Calculus::Cg, "def c:ref H int<-new(Lb 0)"), "def c : ref H int <- new (Lb 0)\n");
}

/// The built-in names use every form of definition, in both families.
fn texts() -> Vec<(Calculus, String)> {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("syntax/src/built_in")).unwrap();
    let read = |path: &Path| {
        Some((Calculus::from_extension(path.extension()?.to_str()?)?, std::fs::read_to_string(path).ok()?))
    };
    let mut texts: Vec<_> = folder.filter_map(|entry| read(&entry.unwrap().path())).collect();
    texts.sort_by(|a, b| a.1.cmp(&b.1));
    texts.push((Calculus::Fg, UNTIDY.to_owned()));
    texts
}

#[test]
fn a_comment_may_stand_wherever_a_space_does() {
    const GAPS: [&str; 6] = ["\n", "\n\n\n", " /* ¶ */ ", " // ¶\n", "\n// ¶\n", "\n    /* ¶ */\n"];
    for (calculus, text) in texts() {
        let tidy = formatted(calculus, &text);
        for seed in 0..4 {
            let (mut rng, mut untidy, mut end) = (Rng::with_seed(seed), String::new(), 0);
            for token in tokens(&tidy).filter(|token| token.class != TokenClass::Comment) {
                let touches = token.span.start() == end;
                untidy
                    .extend([if touches { "" } else { GAPS.get(rng.usize(..30)).unwrap_or(&" ") }, token.text(&tidy)]);
                end = token.span.end();
            }
            let once = formatted(calculus, &untidy);
            assert_eq!(once.matches('¶').count(), untidy.matches('¶').count(), "{untidy}");
            let twice = formatted(calculus, &once);
            assert!(twice == once, "{untidy}\nbecomes\n{once}\nand then\n{twice}");
        }
    }
}

/// What `elaborate` prints, which must be formatted, be explicit, and have the program's value.
fn elaborated(calculus: Calculus, text: &str) -> String {
    let checked = Program::parse(text, calculus).unwrap().check().unwrap_or_else(|error| panic!("{}", error.render()));
    for printed in [checked.to_text().unwrap(), checked.to_readable_text().unwrap()] {
        assert_eq!(formatted(calculus, &printed), printed);
        let again = Program::parse(&printed, calculus).and_then(Program::check_explicit);
        let again = again.unwrap_or_else(|error| panic!("{printed}\n{}", error.render()));
        assert_eq!(again.ty().to_string(), checked.ty().to_string());
        assert_eq!(again.run().map(|value| value.to_string()).ok(), checked.run().map(|value| value.to_string()).ok());
    }
    checked.to_readable_text().unwrap()
}

#[test]
fn every_form_is_elaborated() {
    let text = "type money = int^H;
        data account = { owner : string, balance : money };
        data tree 'l a = Leaf | Node (tree 'l a) a int^'l;
        type ledger = tree H account;
        input opened : option account = Some { owner = \"Ann\", balance = -1 };
        def even n = n == 0 || odd (n - 1)
        def odd n = n != 0 && even (n - 1)
        def first (t : ledger) = match t with Node _ a _ -> a.owner | _ -> String.of_int 0 end
        def main =
          let cells = Array.make 2 (new 0) in
          cells.(0) := new 1;
          (cells.(1)) := !cells.(0);
          assert (even 2);
          first (match opened with Some a -> Node Leaf a a.balance | None -> Leaf end)";
    insta::assert_snapshot!(elaborated(Calculus::Fg, text));
    let monadic = "def cells <- Array.make 1 (Lb<H> 0) def main = cells.(0) := Lb 1; (cells : array H int).(0)";
    assert!(
        [Calculus::Cg, Calculus::Slio].iter().all(|&calculus| elaborated(calculus, monadic).contains("array H int"))
    );
}

#[test]
fn a_name_that_hides_a_built_in_one_does_not_capture_it() {
    let text = "data option = None | Some bool; data array = Few;
        def assert b = b
        def list_length = Some true
        def main = (assert list_length, match Few with Few -> 0 end, List.length [1], Array.to_list (Array.init 1 abs),
          match List.nth [1] 0 with _ -> None end)";
    let printed = elaborated(Calculus::Fg, text);
    assert!(printed.contains("data option = None | Some bool;") && printed.contains("None_2 | Some_2"), "{printed}");
}

#[test]
fn a_clash_renames_what_no_value_shows() {
    let text = "type map_2 = int^H; data map = Tip int; def main = (Tip 1, Map.add 1 2 Map.empty)";
    let printed = Program::parse(text, Calculus::Fg).unwrap().check().unwrap().to_readable_text().unwrap();
    assert!(printed.starts_with("type map_2 = int^H;\ndata map_3 = Tip int;\ndata <map> "), "{printed}");
    let again = Program::parse(&printed, Calculus::Fg).unwrap().check_explicit().unwrap();
    assert_eq!(again.run().unwrap().to_string(), "(Tip 1, <map>)");
}

#[test]
fn a_field_that_two_records_have_keeps_its_name() {
    let text = "data pet = { name : string }; data town = { name : int, size : int };
        def main = let p = { name = \"Rex\" } in (p.name, { name = 1, size = 2 }.name)";
    assert!(elaborated(Calculus::Fg, text).contains("p.name<pet>"));
}

#[test]
fn a_library_is_elaborated_as_one() {
    let text = "export data shape = Dot | Circle int;
        def three = 3
        export def area s = match s with Dot -> 0 | Circle r -> three * r * r end
        export def even n = n == 0 || odd (n - 1)
        def odd n = n != 0 && even (n - 1)";
    insta::assert_snapshot!(elaborated(Calculus::Fg, text));
}

#[test]
fn so_is_a_library_that_runs_a_computation() {
    for text in ["export def n <- new (Lb 0)", "def f x = ret x export def n <- f 0"] {
        assert!(elaborated(Calculus::Cg, text).contains("export def n <- "));
    }
}

#[test]
fn patterns_and_updates_print_as_they_are() {
    let text = "data r = { a : int, b : option int };\n\nfun x ->\n  match x with\n  \
        | ({ a = -1 | 2, b = Some (-3) }, inl (y :: []), \"s\") if y -> { (fst x) with a = 0 }\n  \
        | (z : r * _) -> fst z\n  end\n";
    let printed = Program::parse(text, Calculus::Fg).unwrap().to_text().unwrap();
    assert_eq!(Program::parse(&printed, Calculus::Fg).unwrap().to_text().unwrap(), printed);
    assert!(printed.contains("({ a = -1 | 2, b = Some (-3) }, inl (y :: []), \"s\") if y ->"), "{printed}");
}
