//! z3 or cvc5, as a fresh process for each formula.

mod process;

use std::io;
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use flowgrain::prove::Options;
use flowgrain::{Code, Diagnostic, Error, Span};

use self::process::Process;
use crate::args::{ProofFlags, SolverName};

/// The work that each solver may do on one formula, in its own units, on the default budget.
const Z3_WORK: u64 = 5_000_000;
const CVC5_WORK: u64 = 500_000;
/// How many formulas of one program it may leave open, on the default budget.
const MOST_MISSES: u64 = 16;

/// A solver that denies this cannot be believed.
const SATISFIABLE: &str = "(set-logic QF_UFBV)\n(declare-fun probe () (_ BitVec 64))\n(assert (bvslt (bvneg probe) probe))\n(check-sat)\n(exit)\n";

/// A solver at work on one program.
pub struct Solver {
    name: SolverName,
    budget: u64,
    timeout: u32,
    is_sane: OnceLock<bool>,
    misses: AtomicU64,
    /// How it first failed.
    fault: OnceLock<String>,
    /// Why it is asked no more.
    dismissal: OnceLock<String>,
}

/// Why a formula is left open.
enum Miss {
    Unknown,
    Hung,
    Failed(String),
}

impl Solver {
    /// `None` for the built-in one.
    pub fn new(flags: &ProofFlags) -> Option<Self> {
        let (is_sane, misses, fault, dismissal) = Default::default();
        Some(Self {
            name: flags.solver?,
            budget: flags.budget(),
            timeout: flags.solver_timeout,
            is_sane,
            misses,
            fault,
            dismissal,
        })
    }

    /// Fails if the program cannot be started.
    pub fn find(&self) -> Result<(), Error> {
        Process::start(&mut self.command()).map(drop).map_err(|cause| {
            let message = match cause.kind() {
                io::ErrorKind::NotFound => format!("the solver `{}` is not on the PATH", self.program()),
                _ => format!("cannot start the solver `{}`: {cause}", self.program()),
            };
            let note = "install it, or leave out `--solver` for the built-in one";
            Diagnostic::new(Code::BadArgument, Span::default(), message).with_note(note).into()
        })
    }

    /// All that it prints for an SMT-LIB script, if it settles that.
    pub fn ask(&self, script: &str) -> Option<String> {
        if self.dismissal.get().is_some() || !self.is_sane.get_or_init(|| self.passes_probe()) {
            return None;
        }
        let miss = match self.reply(script) {
            Ok(reply) => return Some(reply),
            Err(miss) => miss,
        };
        // cvc5 1.0 may abort where its work runs out, so a death counts for no more than an `unknown`.
        let misses = self.misses.fetch_add(1, Ordering::Relaxed) + 1;
        match miss {
            Miss::Hung => _ = self.dismissal.set(self.words(miss)),
            _ if misses >= self.in_proportion(MOST_MISSES) => {
                _ = self.dismissal.set(format!("left {misses} formulas open (see `--budget`)"));
            }
            Miss::Unknown => {}
            Miss::Failed(_) => _ = self.fault.set(self.words(miss)),
        }
        None
    }

    /// What went wrong with it, if anything did.
    pub fn complaint(&self) -> Option<String> {
        let dismissal = self.dismissal.get().map(|why| format!("{why}, and was asked no more"));
        let all: Vec<_> = self.fault.get().cloned().into_iter().chain(dismissal).collect();
        (!all.is_empty()).then(|| format!("`{}` {}", self.program(), all.join("; it ")))
    }

    fn passes_probe(&self) -> bool {
        let why = match self.reply(SATISFIABLE) {
            Ok(reply) if reply.trim() == "sat" => return true,
            Ok(_) => "denied a formula whose answer is known".to_owned(),
            Err(miss) => self.words(miss),
        };
        _ = self.dismissal.set(why);
        false
    }

    fn reply(&self, script: &str) -> Result<String, Miss> {
        let patience = Duration::from_secs(self.timeout.into());
        let ended =
            Process::start(&mut self.command()).and_then(|process| process.converse(script.to_owned(), patience));
        let (status, output) = ended.map_err(|cause| match cause.kind() {
            io::ErrorKind::TimedOut => Miss::Hung,
            _ => Miss::Failed(cause.to_string()),
        })?;
        let reply = String::from_utf8_lossy(&output);
        // A script asks for values even where there are none, which makes a solver exit with 1.
        match (status.code(), reply.split_whitespace().next()) {
            (Some(0 | 1), Some("sat" | "unsat")) => Ok(reply.into_owned()),
            (Some(0 | 1), Some("unknown")) => Err(Miss::Unknown),
            (Some(0), _) => Err(Miss::Failed("it answered neither `sat` nor `unsat`".to_owned())),
            _ => Err(Miss::Failed(status.to_string())),
        }
    }

    fn words(&self, miss: Miss) -> String {
        match miss {
            Miss::Unknown => "answered `unknown`".to_owned(),
            Miss::Hung => format!("gave no answer in {} s (see `--solver-timeout`)", self.timeout),
            Miss::Failed(how) => format!("failed on a formula ({how})"),
        }
    }

    fn program(&self) -> &'static str {
        match self.name {
            SolverName::Z3 => "z3",
            SolverName::Cvc5 => "cvc5",
        }
    }

    /// Neither solver counts all its work, so each is also told to give up on a formula before it would seem to hang.
    fn command(&self) -> Command {
        let (mut command, milliseconds) = (Command::new(self.program()), u64::from(self.timeout) * 500);
        match self.name {
            SolverName::Z3 => command
                .args(["-in", "-smt2"])
                .args([format!("-t:{milliseconds}"), format!("rlimit={}", self.in_proportion(Z3_WORK))]),
            SolverName::Cvc5 => command.arg("--lang=smt2").args([
                format!("--tlimit-per={milliseconds}"),
                format!("--rlimit-per={}", self.in_proportion(CVC5_WORK)),
            ]),
        };
        command
    }

    /// What `amount` comes to on a budget above the default. z3 takes no more than 32 bits.
    fn in_proportion(&self, amount: u64) -> u64 {
        (amount.saturating_mul(self.budget) / Options::DEFAULT_BUDGET).clamp(amount, u32::MAX.into())
    }
}
