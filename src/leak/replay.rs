//! The command that repeats one run of a witness.

use std::path::PathBuf;

use crate::render::shell;
use crate::{Analysis, Calculus, Limits, Source};

pub(crate) fn command(analysis: &Analysis, inputs: &[(String, String)]) -> String {
    let (calculus, limits, usual) = (analysis.calculus(), analysis.limits(), Limits::default());
    let file = analysis.source().map_or_else(|| PathBuf::from("-"), Source::argument);
    let implied = file.extension().and_then(|extension| Calculus::from_extension(extension.to_str()?));
    let mut words = vec![shell::quote(file.as_os_str().as_encoded_bytes())];
    let mut flag = |name: &str, value: String| words.extend([name.to_owned(), shell::quote(value.as_bytes())]);
    if implied != Some(calculus) {
        flag("--calculus", calculus.extension().to_owned());
    }
    if limits.fuel() == 0 || limits.fuel() > usual.fuel() {
        flag("--fuel", limits.fuel().to_string());
    }
    let bounds = |limits: &Limits| {
        let sizes = [limits.memory(), limits.bytes(), limits.nesting(), limits.nodes()];
        sizes.map(|size| size as u64).into_iter().chain([limits.solver_budget()])
    };
    let flags = ["--max-memory", "--max-bytes", "--max-nesting", "--max-nodes", "--solver-budget"];
    for (name, (given, usual)) in flags.into_iter().zip(bounds(limits).zip(bounds(&usual))) {
        if given > usual {
            flag(name, given.to_string());
        }
    }
    inputs.iter().for_each(|(name, literal)| flag("--input", format!("{name}={literal}")));
    format!("flowgrain run {}{}", if analysis.verdict().is_ok() { "" } else { "--unchecked " }, words.join(" "))
}
