//! Libraries, and types that a file keeps to itself.

use flowgrain::load::Texts;
use flowgrain::{Calculus, Checked, Code, Error, Inputs, Limits, Program, Source};

const VAULT: &str = "
data safe = { code : int, owner : string };
export def make owner = { code = 7, owner }
export def owner_of s = s.owner
";

fn with_vault(text: &str) -> Result<Checked, Error> {
    let source = Source::from_bytes("main.fg", format!("import \"vault.fg\" as Vault;\n{text}").into()).unwrap();
    Program::load(&source, Calculus::Fg, &Limits::default(), &Texts::new().with("vault.fg", VAULT.to_owned()))?.check()
}

#[test]
fn a_private_record_is_taken_apart_only_in_its_file() {
    assert_eq!(with_vault("Vault.owner_of (Vault.make \"Ann\")").unwrap().run().unwrap().to_string(), "\"Ann\"");
    // A record of this file with the same field gives no way in.
    for own in ["", "data lock = { code : int };"] {
        for usage in ["s.code", "{ s with code = 0 }", "match s with | { code } -> code end"] {
            let error = with_vault(&format!("{own} List.map (fun s -> {usage}) [Vault.make \"Ann\"]")).unwrap_err();
            assert_eq!(error.diagnostics()[0].code(), Code::NotVisible, "{}", error.render());
        }
    }
}

#[test]
fn the_exports_of_a_library_keep_their_type_variables() {
    let text = "export def swap (x, y) = (y, x) export def less x y = x < y export def same x = [x] == [] def used = swap (1, 2)";
    let checked = Program::parse(text, Calculus::Cg).unwrap().check().unwrap();
    let types: Vec<String> = checked.export_types().unwrap().into_iter().map(|(_, ty)| ty).collect();
    assert_eq!(types, ["a * b -> b * a", "a -> a -> bool", "a -> bool"]);
}

#[test]
fn each_use_of_array_init_is_blamed_for_its_own_length() {
    let text = "(Array.init 1 (fun i -> i), Array.init (-1) (fun i -> i))";
    let error = Program::parse(text, Calculus::Fg).unwrap().analyze().run_unchecked(&Inputs::new()).unwrap_err();
    assert_eq!(error.diagnostics()[0].span().start() as usize, text.rfind("Array").unwrap());
}
