//! One mistake at a time, planted in the secure programs of `realistic`. Each snapshot must show the mistake and its cure.

use std::path::Path;

use crate::{check, snapshot};

/// A name, the program, a piece of it, and what the mistake makes of that piece.
const MISTAKES: [[&str; 4]; 21] = [
    ["counts-the-wrong-list", "gradebook.fg", "count marks in", "count passing in"],
    [
        "partial-application",
        "gradebook.fg",
        "let weighted amount = percent 80 amount",
        "let weighted = percent (100 - 20)",
    ],
    ["label-on-the-elements", "gradebook.fg", "(list int^Staff)^Staff", "list int^Staff"],
    ["logs-under-a-branch", "bank.fg", "    alert ()\n", "    (alert (); record \"declined\")\n"],
    ["trusts-the-form", "bank.fg", "limit := branch_limit", "limit := smaller requested branch_limit"],
    ["annotation-too-low", "tender.fgm", "(amount : int^_)", "(amount : int)"],
    ["wrong-firm", "tender.fgm", "bid 9 birch_costs", "bid 9 acme_costs"],
    [
        "no-to-labeled",
        "triage.slio",
        "toLabeled (bind degrees = unlabel fever in ret (advice degrees))",
        "(bind degrees = unlabel fever in ret (Lb (advice degrees)))",
    ],
    ["no-parameter", "triage.slio", "close_chart ()", "close_chart"],
    [
        "logs-the-password",
        "login.cg",
        "    ret (guess == actual)",
        "    log (\"expected \" ++ actual);\n    ret (guess == actual)",
    ],
    ["let-for-bind", "checkout.cg", "bind paid = charge due", "let paid = charge due"],
    [
        "ships-inside-the-charge",
        "checkout.cg",
        "bind paid = charge due in\nship ();",
        "bind paid = charge due in\ntoLabeled (bind ok = unlabel paid in if ok then (ship (); ret ()));",
    ],
    ["skips-the-release", "vault.fg", "(pin_matches a guess) then", "(a.pin == guess) then"],
    ["skips-the-bound", "vault.fg", "bounded wanted in", "wanted in"],
    ["trusts-the-guess", "vault.fg", ": bool^(Public, Tainted) = a.pin", ": bool = a.pin"],
    ["tells-of-the-overdraft", "vault.fg", "-> statement a.balance", "-> screen \"not enough money\""],
    [
        "thanks-inside-the-try",
        "vault.fg",
        "    dispenser amount\n",
        "    dispenser amount;\n    screen \"thank you\"\n",
    ],
    ["request-decides-the-bound", "vault.fg", "bounded wanted in", "if wanted > 0 then bounded wanted else 0 in"],
    ["announces-a-spoilt-vote", "ballot.cg", "clerk (Lb \"a spoilt", "board (Lb \"a spoilt"],
    ["counts-in-the-open", "ballot.cg", "toLabeled (count vote)", "count vote"],
    ["reads-the-box", "ballot.cg", "result = tally ()", "result = !ayes"],
];

#[test]
fn each_is_told() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diagnostics/realistic");
    for [name, file, right, wrong] in MISTAKES {
        let text = std::fs::read_to_string(folder.join(file)).unwrap().replace("\r\n", "\n");
        check(file, &text).unwrap();
        let error = check(file, &text.replace(right, wrong)).unwrap_err();
        snapshot(&format!("mistake-{name}"), format!("right: {right}\nwrong: {wrong}\n\n{}", error.render()));
    }
}
