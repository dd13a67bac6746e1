//! What definitions, data, patterns and built-in names are read as.

use std::fmt::Write;

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus::{self, Fg};
use flowgrain_kernel::term::Node;
use flowgrain_syntax::{self as syntax, Parsed};

use crate::{errors, parse, printed};

fn parsed(calculus: Calculus, text: &str) -> Parsed {
    syntax::parse(text, calculus, &Limits::default()).unwrap()
}

/// Each line of `sugar.txt` is an extension and a program.
#[test]
fn sugar_is_removed() {
    let mut report = String::new();
    for line in include_str!("sugar.txt").lines() {
        let (extension, text) = line.split_once(": ").unwrap();
        let print = printed(&parse(Calculus::from_extension(extension).unwrap(), text));
        writeln!(report, "{text}").unwrap();
        print.lines().for_each(|line| writeln!(report, "    {line}").unwrap());
    }
    insta::assert_snapshot!(report);
}

#[test]
fn a_match_is_the_kernels_only_if_it_has_one_level_and_each_arm_is_needed() {
    let is_kernels = |arms: &str| {
        let program = parse(Fg, &format!("match None with {arms} end"));
        matches!(program.terms[program.body], Node::Match { .. })
    };
    assert_eq!(["None -> 0 | Some _ -> 1", "Some x -> x | _ -> 0"].map(is_kernels), [true; 2]);
    let others = [
        "None -> 0",
        "_ -> 0",
        "None -> 0 | other -> 1",
        "None -> 0 | Some 1 -> 1",
        "None -> 0 | Some x if true -> x",
        "None -> 0 | None -> 1",
        "None -> 0 | Ok x -> x",
        "None -> 0 | Some x -> x | _ -> 2",
    ];
    assert_eq!(others.map(is_kernels), [false; 8]);
}

#[test]
fn only_the_built_in_names_that_are_used_are_read() {
    let files =
        |text| parsed(Fg, text).sources.files().iter().skip(1).map(|file| file.origin.name.clone()).collect::<Vec<_>>();
    assert!(files("let min (x : a) = x in assert (String.length \"\" == min 0)").is_empty());
    assert_eq!(files("abs 1"), ["<built-in>/plain.fg"]);
    let Parsed { program, definitions, sources, .. } = parsed(Fg, "List.is_empty []");
    assert_eq!((definitions, program.store.data().types().len()), (1, 0));
    assert!(sources.is_built_in(program.terms.span(program.terms.children(program.body)[0])));
}

#[test]
fn every_built_in_name_is_read_in_every_calculus() {
    for &calculus in Calculus::ALL {
        let sources = parsed(calculus, "(Array.init, List.map, Map.add, Set.add, String.join, min)").sources;
        let mut names = Vec::new();
        for file in &sources.files()[1..] {
            let stem = file.origin.name.trim_start_matches("<built-in>/").split(['.', '_']).next().unwrap();
            let prefix =
                if stem == "plain" { String::new() } else { format!("{}{}.", stem[..1].to_uppercase(), &stem[1..]) };
            let exports =
                file.source.text().lines().filter_map(|line| line.strip_prefix("export def ")?.split(' ').next());
            names.extend(exports.map(|name| format!("{prefix}{name}")));
        }
        assert!(names.len() > 50, "{names:?}");
        parse(calculus, &format!("({})", names.join(", ")));
    }
}

#[test]
fn wide_and_deep_forms_are_read_on_a_small_stack() {
    let list =
        |count: usize, item: &dyn Fn(usize) -> String, between| (0..count).map(item).collect::<Vec<_>>().join(between);
    for text in [
        format!(
            "data t = {}; fun x -> match x with {} end",
            list(1000, &|n| format!("C{n}"), "|"),
            list(1000, &|n| format!("C{n} -> {n}"), "|")
        ),
        format!(
            "data r = {{ {} }}; {{ {} }}",
            list(500, &|n| format!("f{n} : int"), ","),
            list(500, &|n| format!("f{} = -(1)", 499 - n), ",")
        ),
        format!("{} def f2000 x = f0 x", list(2000, &|n| format!("def f{n} x = f{} x", n + 1), " ")),
        format!(
            "{} type t2000 a = a; def main : t0 int = 1",
            list(2000, &|n| format!("type t{n} a = t{} a;", n + 1), " ")
        ),
        format!("fun {}x{} -> x", "(Some ".repeat(1000), ")".repeat(1000)),
        format!(
            "input x : {}int{} = {}1{}; x",
            "option (".repeat(1000),
            ")".repeat(1000),
            "Some (".repeat(1000),
            ")".repeat(1000)
        ),
        format!("let and = 1 in {}", "and ".repeat(5000)),
    ] {
        parse(Fg, &text);
    }
}

/// Any of these would take for ever if a failed attempt were tried again at each level.
#[test]
fn an_error_deep_inside_a_new_form_does_not_make_the_parser_backtrack() {
    let openers = ["{ x = ", "{ ", "{ (", "match ", "match x with _ -> ", "match x with _ if ", "a.(", "A<(", "A ("];
    for open in openers.into_iter().chain(["let (a, b) = ", "let (a, _ :: b) = ", "let rec f x = 1 and g y = "]) {
        assert_eq!(errors(Fg, &open.repeat(100))[0].code(), Code::Unexpected, "{open}");
    }
    for (start, open) in [("fun ", "(A "), ("fun ", "[("), ("let ", "{ x = ("), ("(1 : ", "t ("), ("(1 : ", "array (")]
    {
        assert_eq!(errors(Fg, &format!("{start}{}", open.repeat(100)))[0].code(), Code::Unexpected, "{open}");
    }
}

#[test]
fn aliases_that_square_their_size_reach_a_limit() {
    let squares: String = (0..40).map(|n| format!("type t{} a = t{n} (t{n} a);", n + 1)).collect();
    let outcome = syntax::parse(&format!("type t0 a = list a; {squares} 1"), Fg, &Limits::default().with_nodes(10_000));
    assert_eq!(outcome.unwrap_err()[0].code(), Code::TooLarge);
}
