use flowgrain::build::{Builder, Term};
use flowgrain::load::Texts;
use flowgrain::views::{report, report_error};
use flowgrain::{Calculus, Code, Error, Limits, Operator, Program, Source};

use crate::{AWKWARD_TEXT, definitions, doubling, nested, parse};

const LEAK: &str = "input pin : int^H = 7;\noutput : bool^L;\npin < 5";

fn page(name: &str, text: &str) -> String {
    parse(name, text).map_or_else(|error| report_error(&error), |program| report(&program.analyze()))
}

/// Each stretch of `text` from an `open` to the next `close`.
fn between<'t>(text: &'t str, open: &str, close: &str) -> Vec<&'t str> {
    text.split(open).skip(1).map(|rest| rest.split_once(close).unwrap().0).collect()
}

fn sections(page: &str) -> Vec<&str> {
    between(page, "<h2>", "</h2>")
}

fn section<'p>(page: &'p str, id: &str) -> &'p str {
    between(page, &format!("<section id=\"{id}\">"), "</section>")[0]
}

/// What a browser shows of `markup`.
fn shown(markup: &str) -> String {
    let text: String = markup.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect();
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#39;", "'"), ("&amp;", "&")];
    entities.iter().fold(text, |text, (entity, character)| text.replace(entity, character))
}

fn listing(markup: &str) -> String {
    shown(&format!("<{}", between(markup, "<pre class=\"listing", "</pre>")[0]))
}

fn edges(text: &str) -> Vec<String> {
    let page = page("a.fg", text);
    let mut edges: Vec<_> = between(&page, "<polyline", "</polyline>").iter().map(|edge| shown(edge)).collect();
    edges.sort();
    edges
}

#[test]
fn each_verdict_has_its_sections() {
    let expectations: [(&str, &str, &[&str]); 5] = [
        ("1", "Accepted", &["Source", "Lattice", "Translations", "Derivation"]),
        (LEAK, "Rejected", &["Errors", "Witness", "Proof", "Flows", "Source", "Lattice"]),
        ("1 + true", "Rejected", &["Errors", "Source", "Lattice"]),
        ("let x = (", "Rejected", &["Errors", "Source"]),
        ("", "Rejected", &["Errors", "Source"]),
    ];
    for (text, verdict, expected) in expectations {
        let page = page("a.fg", text);
        assert_eq!(between(&page, "<title>", "</title>")[0], format!("{verdict}: a.fg"));
        assert_eq!(sections(&page), expected, "{text}");
    }
}

const RELEASING: &str = "input pin : int^H = 7; input n : int = 1; input idle : int = 0; output screen : int;
    declassify half (v : int^H) : int = v / 2  declassify spare (v : int^H) : int = v
    def main = screen (half pin + n); half n";

#[test]
fn the_flows_are_drawn_and_listed() {
    let page = page("a.fg", RELEASING);
    assert!(section(&page, "warnings").contains("W0301"));
    insta::assert_snapshot!(format!("{RELEASING}\n{}", section(&page, "flows")));
}

#[test]
fn too_many_inputs_are_listed_in_part_and_not_drawn() {
    let inputs: String = (0..41).map(|n| format!("input n{n} : int = 0;")).collect();
    let sum: String = (0..41).map(|n| format!(" + n{n}")).collect();
    let page = page("a.fg", &format!("{inputs} 0{sum}"));
    let flows = section(&page, "flows");
    assert!(!flows.contains("<svg") && flows.contains("1 more input"), "{flows}");
}

#[test]
fn outputs_releases_and_exceptions_stand_beside_the_lattice() {
    let page = page("a.fg", &format!("exception Late int^H string; {RELEASING}"));
    let declared = shown(between(section(&page, "lattice"), "<dl>", "</dl>")[0]);
    for entry in ["outputscreen : int", "declassifyhalf (v : int^H) : int", "exceptionLate int^H string"] {
        assert!(declared.lines().any(|line| line == entry), "{declared}");
    }
}

#[test]
fn the_type_of_a_function_names_what_it_raises() {
    let text = "exception A; exception B; def f (b : bool) = if b then raise A  def g (b : bool) = if b then raise B
        def main = try f true; g true with _ -> () end";
    let types = shown(between(&page("a.fg", text), "<ol id=\"types\"", "</ol>")[0]);
    assert!(types.contains("unit raises A") && types.contains("unit raises B"), "{types}");
}

#[test]
fn a_limit_is_no_verdict() {
    let program = parse("a.fg", &doubling()).unwrap().with_limits(Limits::default().with_nodes(20));
    assert!(report(&program.analyze()).contains("<title>No verdict: a.fg"));
    let page = report_error(&Error::from_message(Code::Unreadable, "no such file"));
    assert!(page.contains("<title>No verdict") && page.contains("no such file"));
}

#[test]
fn a_leak() {
    let page = page("a.fg", LEAK);
    insta::assert_snapshot!(format!("{LEAK}\n{}{}", section(&page, "errors"), section(&page, "witness")));
}

#[test]
fn a_witness_lists_the_events_up_to_where_they_part() {
    let text = r#"input flag : bool^H = true; output screen : string; screen "<b>"; (if flag then screen "yes"); ()"#;
    let page = page("a.fg", text);
    let rows = between(section(&page, "witness"), "<tr class=", "</tr>");
    let cells: Vec<Vec<_>> =
        rows.iter().map(|row| between(row, "<td>", "</td>").into_iter().map(shown).collect()).collect();
    assert_eq!(cells, [["false", "true"], [r#"screen: "<b>""#; 2], ["result: ()", r#"screen: "yes""#]]);
    assert!(!page.contains("<b>"));
}

#[test]
fn a_rejection_without_a_witness_says_that_it_proves_nothing() {
    let page = page("a.fg", "input pin : int^H = 7; output : unit -> int; fun (_ : unit) -> pin * 0");
    assert!(section(&page, "witness").contains("proves nothing"));
    assert!(section(&page, "proof").contains("Flow: unknown."));
}

#[test]
fn a_proof_takes_the_place_of_the_witness() {
    let text = "input pin : int^H = 7; input s : string = \"\"; output : int^L;
let i = new 0 in while !i < pin do i := !i + 1 done;
assert (!i >= 0); assert (s != \"<b>\"); pin * 0";
    let page = page("a.fg", text);
    assert!(page.contains("but proved to keep its secrets") && !sections(&page).contains(&"Witness"));
    let proof = shown(section(&page, "proof"));
    for words in ["Flow: proved.", "assert at 3:1proved", "assert at 3:19fails: With", "s = \"<b>\"", "at each turn"] {
        assert!(proof.contains(words), "{proof}");
    }
    assert!(!page.contains("<b>"));
}

#[test]
fn a_witness_that_only_a_proof_finds_is_shown() {
    let page = page("a.fg", "input pin : int^H = 7; output : bool; pin * 1000003 == 918273645546372819");
    assert!(section(&page, "witness").contains("The leak is real."));
}

#[test]
fn text_stays_text() {
    let name = "<b>\"it's\"&.fg";
    for ending in ["", "; (größe_in_cm' : string^Öffentlich_1)", " + <b>", " \"<b>"] {
        let text = format!("{}{ending}\n", AWKWARD_TEXT.trim_end());
        let page = page(name, &text);
        assert_eq!(listing(section(&page, "source")), text);
        assert_eq!(shown(between(&page, "<h1>", "</h1>")[0]), name);
        assert_eq!([page.matches("<script").count(), page.matches("</script").count()], [1, 1]);
        assert!(["<b>", "<img", "<!--", "\u{1b}", "\u{202e}"].iter().all(|markup| !page.contains(markup)));
    }
}

#[test]
fn warnings_are_shown_whatever_the_verdict_and_their_text_stays_text() {
    for (ending, summary) in [("", "and 2 warnings"), ("; 1 + true", "with 1 error and 2 warnings")] {
        let page = page("a.fg", &format!("// <b>\u{1b}\n[\"<b>\"; 2]{ending}"));
        assert!(between(&page, "<header>", "</header>")[0].contains(summary));
        assert_eq!(between(section(&page, "warnings"), "class=\"code\">", "<"), ["W0001", "W0003"]);
        assert!(!page.contains("<b>") && !page.contains('\u{1b}'));
    }
}

#[test]
fn invisible_characters_are_spelt_out() {
    assert_eq!(listing(section(&page("a.fg", "1 // \u{202e}a\0"), "source")), "1 // \\u{202e}a\\u{0}\n");
}

#[test]
fn every_kind_of_line_end_ends_a_line() {
    assert_eq!(listing(section(&page("a.fg", "1 +\r\n\r2 +\n\t3\r\n"), "source")), "1 +\n\n2 +\n\t3\n");
}

#[test]
fn spans_may_point_anywhere_in_a_source() {
    let error = parse("a.fg", LEAK).unwrap().check().unwrap_err();
    for text in ["", "é", &"日本語\n".repeat(9)] {
        let page = report_error(&error.clone().with_source(flowgrain::Source::new("other", text)));
        assert_eq!(page.matches("class=\"stop\"").count(), error.diagnostics()[0].path().len());
    }
}

#[test]
fn the_diagram_has_just_the_covering_edges() {
    let pentagon = "lattice { L < A < B < H; L < C < H; L < H }; 0";
    assert_eq!(edges(pentagon), ["A ⊑ B", "B ⊑ H", "C ⊑ H", "L ⊑ A", "L ⊑ C"]);
    assert_eq!(edges("lattice dual { Low < High }; 0"), ["High ⊑ Low"]);
    assert_eq!(edges("lattice powerset { A, B, C }; 0").len(), 12);
    assert!(edges("lattice { Only }; 0").is_empty());
}

#[test]
fn a_large_lattice_shows_the_labels_in_use() {
    let text = "lattice powerset { A, B, C, D, E, F }; input a : int^{A} = 0; a + (1 : int^{B})";
    let top = "{A, B} ⊑ {A, B, C, D, E, F}";
    assert_eq!(edges(text), [top, "{A} ⊑ {A, B}", "{B} ⊑ {A, B}", "{} ⊑ {A}", "{} ⊑ {B}"]);
}

#[test]
fn large_programs_get_small_pages_that_say_what_is_missing() {
    for text in [nested(5001), format!("{}/* {} */", definitions(4100), "long ".repeat(12_000))] {
        let page = page("a.fg", &text);
        assert!(page.len() < 4 << 20, "{} bytes", page.len());
        assert!(["translations", "derivation"].iter().all(|id| section(&page, id).contains("too large for this page")));
        assert_eq!(section(&page, "source").contains("too large for this page"), text.len() > 128 << 10);
    }
    assert!(page("a.fg", &doubling()).len() < 4 << 20);
}

#[test]
fn a_long_path_is_shortened_in_the_middle() {
    let cells: String = (1..60).map(|n| format!("let r{n} = new !r{} in\n", n - 1)).collect();
    let page = page("a.fg", &format!("input pin : int^H = 7;\noutput : int^L;\nlet r0 = new pin in\n{cells}!r59"));
    let errors = section(&page, "errors");
    assert_eq!(errors.matches("class=\"stop\"").count(), 30);
    assert!(errors.contains("steps left out"));
}

/// Each term of the source that can be pointed at: its text, and its type.
fn hovers(page: &str) -> Vec<(String, String)> {
    let types = between(between(page, "<ol id=\"types\"", "</ol>")[0], "<li>", "</li>");
    let pieces = between(section(page, "source"), "data-t=\"", "</span>");
    let pieces: Vec<_> = pieces.iter().map(|piece| piece.split_once("\">").unwrap()).collect();
    let hover = |(term, row): (usize, &str)| {
        let (ty, last) = row.split_once(':').unwrap();
        let inside =
            pieces.iter().filter(|(owner, _)| (term..=last.parse().unwrap()).contains(&owner.parse().unwrap()));
        (inside.map(|(_, text)| shown(text)).collect(), shown(types[ty.parse::<usize>().unwrap()]))
    };
    between(page, "data-terms=\"", "\"")[0].split(' ').enumerate().map(hover).collect()
}

#[test]
fn sugar_and_inferred_terms_have_the_types_of_what_was_written() {
    let text = "input s : bool^H = true; let id x = x in let (a, b) = (id true, id s) in \
        while false do () done; if b && true then (); [a]";
    let hovers: Vec<_> = hovers(&page("a.fg", text)).iter().map(|(term, ty)| format!("{term}  :  {ty}")).collect();
    insta::assert_snapshot!(format!("{text}\n\n{}", hovers.join("\n")));
}

#[test]
fn a_program_without_a_source_is_shown_as_it_prints() {
    let program = Builder::new(Calculus::Cg).build(&Term::binary(Operator::Add, Term::int(1), Term::int(2))).unwrap();
    let page = report(&program.analyze());
    assert_eq!(listing(section(&page, "source")), "1 + 2\n");
    assert_eq!(hovers(&page)[0], ("1 + 2".to_owned(), "int".to_owned()));
}

#[test]
fn every_type_on_the_page_is_in_the_programs_own_words() {
    let text = "lattice powerset { Bob }; type row = int * int^{Bob} * string; input r : row = (1, 2, \"\"); \
        fun 'a (x : int^'a) -> fun 'a (y : int^'a) -> (r, x, y)";
    let page = page("a.fg", text);
    assert!(!shown(&page).contains("^{}"));
    assert!(hovers(&page).contains(&("(r, x, y)".to_owned(), "row * int^'a(hidden) * int^'a".to_owned())));
    assert!(shown(section(&page, "lattice")).contains("input rrow"));
}

#[test]
fn every_file_of_the_user_is_shown_and_a_path_crosses_them() {
    let text = "import \"<i>.fg\" as Lib;\ninput pin : int^H = 7;\noutput : int^L;\ndef main = abs (Lib.twice pin)\n";
    let files = Texts::new().with("<i>.fg", "// <b>\nexport def twice n =\n  n + n\n");
    let program = Program::load(&Source::new("a.fg", text), Calculus::Fg, &Limits::default(), &files).unwrap();
    let page = report(&program.analyze());
    assert_eq!(
        listing(section(&page, "source")),
        format!("a.fg\n{text}<i>.fg\n// <b>\nexport def twice n =\n  n + n\n")
    );
    assert!(!page.contains("<i>") && !page.contains("<b>"));
    assert!(hovers(&page).iter().any(|(term, _)| term == "n + n"));
    let errors = section(&page, "errors");
    assert!(shown(errors).contains("a.fg:4:"), "{}", shown(errors));
    assert_eq!(errors.matches("class=\"stop\"").count(), errors.matches("<li value=").count());
}

#[test]
fn a_library_has_a_page() {
    let page = page("a.fg", "export data shape = Dot; export def size s = match s with Dot -> 0 end");
    assert!(page.contains("as a library with 1 export"));
    assert!(!section(&page, "translations").contains("There is no translation"));
}
