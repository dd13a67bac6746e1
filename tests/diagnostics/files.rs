//! Paths through several files.

use flowgrain::load::Texts;
use flowgrain::{Calculus, Limits, Program, Source};

use crate::snapshot;

const LIBRARY: &str = "export data entry = { who : string, amounts : list int };
def log = new 0
export def record amount = if amount > 100 then log := 1
export def alerts () = !log
export def entry who amount = { who, amounts = [amount] }
export def total (amounts : list int) = List.sum amounts
";

#[test]
fn a_path_goes_into_an_import_and_marks_a_part_of_a_type_there() {
    let texts = Texts::new().with("books.fg", LIBRARY);
    let draw = |body: &str| {
        let text = format!("import \"books.fg\" as Books;\ninput wage : int^H = 7;\n{body}\n");
        let program = Program::load(&Source::new("main.fg", &text), Calculus::Fg, &Limits::default(), &texts);
        format!("{text}\n{}\n", program.unwrap().check().unwrap_err().render())
    };
    let bodies = [
        "output : int^L;\ndef main = Books.record wage; Books.alerts ()",
        "def main = Books.entry \"Ann\" wage",
        "def main = Books.total [wage]",
    ];
    snapshot("files", format!("{LIBRARY}\n{}", bodies.map(draw).concat()));
}
