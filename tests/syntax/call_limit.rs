//! pest's limit on calls holds for a whole process, so this test runs in a process of its own.

use std::num::NonZeroUsize;
use std::process::Command;

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_syntax as syntax;

#[test]
fn a_host_that_limits_calls_is_told_so() {
    const IS_CHILD: &str = "FLOWGRAIN_TEST_CALL_LIMIT";
    if std::env::var_os(IS_CHILD).is_none() {
        let mut child = Command::new(std::env::current_exe().unwrap());
        let output =
            child.args(["--exact", "call_limit::a_host_that_limits_calls_is_told_so"]).env(IS_CHILD, "1").output();
        let report = String::from_utf8(output.unwrap().stdout).unwrap();
        return assert!(report.contains("ok. 1 passed"), "{report}");
    }
    let limits = Limits::default();
    for (text, &calculus) in ["let x = (1, [2]) in x", "let x = (1, [2) in x"].into_iter().zip(Calculus::ALL) {
        let outcome = || (syntax::parse(text, calculus, &limits).err(), syntax::format(text, calculus, &limits));
        pest::set_call_limit(None);
        let unlimited = outcome();
        for limit in (0..20).map(|power| 1 << power) {
            pest::set_call_limit(NonZeroUsize::new(limit));
            let limited = outcome();
            if limit == 1 || limited != unlimited {
                let error = limited.1.unwrap_err();
                assert!(error.code() == Code::TooLarge && error.message().contains("parser calls"), "{error}");
                assert_eq!(limited.0, Some(vec![error]));
            }
            assert!(syntax::is_name("x") && syntax::tokens(text).count() > 10);
        }
        assert_eq!(outcome(), unlimited);
    }
}
