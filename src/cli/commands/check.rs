//! `check`.

use flowgrain::{Calculus, Error};
use serde::Serialize;

use super::{Invocation, Job};
use crate::args::{Check, Format};
use crate::json;
use crate::outcome::{Outcome, Status};

/// What is printed of an accepted file.
enum Accepted {
    Program { ty: String },
    Library { exports: Vec<Export> },
}

#[derive(Serialize)]
struct Export {
    name: String,
    r#type: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    contract: Option<String>,
}

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    calculus: Option<&'static str>,
    ok: bool,
    r#type: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exports: Option<&'a [Export]>,
    diagnostics: Vec<json::Diagnostic<'a>>,
    warnings: Vec<json::Diagnostic<'a>>,
}

impl Invocation {
    pub fn check(&self, args: &Check) {
        self.with_each(&args.files, |job| match job.within_memory(|| verdict(job, args.explicit)) {
            verdict if self.format == Format::Json => as_json(job, &verdict),
            Ok(accepted) => {
                let prefix = if job.alone { String::new() } else { job.target.shown() + ": " };
                Outcome::printing(accepted.lines().iter().flat_map(|line| [&prefix, line, "\n"]).collect::<String>())
            }
            Err(error) => self.failure(job, &error),
        });
    }
}

impl Accepted {
    fn lines(self) -> Vec<String> {
        match self {
            Self::Program { ty } => vec![ty],
            Self::Library { exports } if exports.is_empty() => vec!["a library that exports no definition".to_owned()],
            Self::Library { exports } => {
                let lines = |Export { name, r#type, contract }| {
                    std::iter::once(format!("{name} : {type}")).chain(contract.map(|head| format!("  def {head}")))
                };
                exports.into_iter().flat_map(lines).collect()
            }
        }
    }
}

fn verdict(job: &Job<'_>, explicit: bool) -> Result<Accepted, Error> {
    let checked = if explicit { job.check_explicit() } else { job.check() }?;
    let accepted = if checked.is_library() {
        let export = |(name, ty): (&str, String)| Export {
            name: name.to_owned(),
            r#type: ty,
            contract: checked.export_contract(name).map(str::to_owned),
        };
        checked.export_types().map(|all| Accepted::Library { exports: all.into_iter().map(export).collect() })
    } else {
        checked.ty().to_text().map(|ty| Accepted::Program { ty })
    };
    job.release(checked);
    accepted.map_err(|error| job.locate(error))
}

fn as_json(job: &Job<'_>, verdict: &Result<Accepted, Error>) -> Outcome {
    let (r#type, exports, error) = match verdict {
        Ok(Accepted::Program { ty }) => (Some(ty.as_str()), None, None),
        Ok(Accepted::Library { exports }) => (None, Some(exports.as_slice()), None),
        Err(error) => (None, None, Some(error)),
    };
    let line = json::line(&Record {
        file: &job.target.name(),
        calculus: job.target.calculus().map(Calculus::extension),
        ok: verdict.is_ok() && !job.is_denied(),
        r#type,
        exports,
        diagnostics: job.errors_as_json(error),
        warnings: job.warnings_as_json(),
    });
    Outcome::printing(line + "\n").with_status(error.map_or(Status::Success, Status::of))
}
