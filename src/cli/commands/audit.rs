//! `audit`.

use flowgrain::audit::{self, Audit};
use flowgrain::{Calculus, Error};
use serde::Serialize;

use super::{Invocation, Job};
use crate::args;
use crate::json::{self, Location};
use crate::outcome::{Outcome, Status};

impl Invocation {
    /// A program with flow errors is audited too, and the exit code is that of `check`.
    pub fn audit(&self, args: &args::Audit) {
        self.with_one(&args.file, |job| {
            let (audit, error) = match job.within_memory(|| find(job)) {
                Ok((audit, flow_errors)) => (Some(audit), flow_errors),
                Err(error) => (None, Some(error)),
            };
            if args.json {
                let line = as_json(job, audit.as_ref(), error.as_ref()) + "\n";
                return Ok(Outcome::printing(line).with_status(error.as_ref().map_or(Status::Success, Status::of)));
            }
            let result = audit.map_or_else(Vec::new, |audit| audit.to_string().into());
            Ok(Outcome { result, ..error.map(|error| self.failure(job, &error)).unwrap_or_default() })
        });
    }
}

fn find(job: &Job<'_>) -> Result<(Audit, Option<Error>), Error> {
    let audited = job.parse().and_then(|program| {
        let analysis = program.analyze();
        let audited = audit::of(&analysis).map(|audit| (audit, analysis.verdict().err().cloned()));
        job.release(analysis);
        audited
    });
    job.keep_warnings(audited, |(audit, _)| audit.warnings())
}

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    calculus: Option<&'static str>,
    ok: bool,
    inputs: Option<Vec<Declaration<'a>>>,
    outputs: Option<Vec<Declaration<'a>>>,
    flows: Option<Vec<Flow<'a>>>,
    releases: Option<Vec<Release<'a>>>,
    diagnostics: Vec<json::Diagnostic<'a>>,
    warnings: Vec<json::Diagnostic<'a>>,
}

#[derive(Serialize)]
struct Declaration<'a> {
    name: &'a str,
    r#type: &'a str,
    #[serde(flatten)]
    location: Location,
}

#[derive(Serialize)]
struct Flow<'a> {
    from: &'a str,
    to: Option<&'a str>,
    direct: bool,
    through: &'a [String],
}

#[derive(Serialize)]
struct Release<'a> {
    kind: &'static str,
    #[serde(flatten)]
    declaration: Declaration<'a>,
    callers: Vec<Caller<'a>>,
    reads: &'a [String],
    decided_by: &'a [String],
}

#[derive(Serialize)]
struct Caller<'a> {
    name: &'a str,
    #[serde(flatten)]
    location: Location,
}

/// Without an audit the lists are `null`, since an empty one would say that nothing flows.
fn as_json<'a>(job: &Job<'_>, audit: Option<&'a Audit>, error: Option<&Error>) -> String {
    let file = job.target.name();
    let locate = |span| Location::new(&file, job.source(), span);
    let declaration =
        |own: &'a audit::Declaration| Declaration { name: own.name(), r#type: own.ty(), location: locate(own.span()) };
    let flow =
        |own: &'a audit::Flow| Flow { from: own.from(), to: own.to(), direct: own.is_direct(), through: own.through() };
    let release = |own: &'a audit::Release| Release {
        kind: own.keyword(),
        declaration: declaration(own.declaration()),
        callers: own.calls().iter().map(|call| Caller { name: call.caller(), location: locate(call.span()) }).collect(),
        reads: own.reads(),
        decided_by: own.decided_by(),
    };
    json::line(&Record {
        file: &file,
        calculus: job.target.calculus().map(Calculus::extension),
        ok: error.is_none() && !job.is_denied(),
        inputs: audit.map(|audit| audit.inputs().iter().map(declaration).collect()),
        outputs: audit.map(|audit| audit.outputs().iter().map(declaration).collect()),
        flows: audit.map(|audit| audit.flows().iter().map(flow).collect()),
        releases: audit.map(|audit| audit.releases().iter().map(release).collect()),
        diagnostics: job.errors_as_json(error),
        warnings: job.warnings_as_json(),
    })
}
