//! A run, with its outputs sent as they happen.

use std::convert::Infallible;
use std::ops::ControlFlow;

use flowgrain::RunOptions;
use flowgrain::views::panels::Panels;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::clipped;

/// A program may send for ever, and the page must keep up.
const MOST_OUTPUTS: u64 = 1000;
const LONGEST_OUTPUT: usize = 2000;
const LONGEST_RESULT: usize = 20_000;

#[derive(Deserialize)]
pub struct Settings {
    inputs: Vec<(String, String)>,
    observer: Option<String>,
}

/// Runs the program even if it may leak. The reply is null if it has an error that is not a flow.
pub fn run(panels: &Panels, settings: Settings, send: &dyn Fn(&Value)) -> Value {
    let analysis = panels.analysis();
    if analysis.ty().is_none() {
        return Value::Null;
    }
    let options = RunOptions::default().with_inputs(settings.inputs.into_iter().collect());
    let options = settings.observer.into_iter().fold(options, RunOptions::with_observer);
    let mut outputs = 0_u64;
    let ending = analysis.run_hosted_unchecked(&options, |name, value| {
        outputs += 1;
        if outputs <= MOST_OUTPUTS {
            send(&json!({ "output": { "name": name, "value": clipped(value.to_string(), LONGEST_OUTPUT) } }));
        }
        ControlFlow::<Infallible>::Continue(())
    });
    let unsent = outputs.saturating_sub(MOST_OUTPUTS);
    match ending {
        Ok(ControlFlow::Continue(result)) => {
            json!({ "unsent": unsent, "result": clipped(result.to_string(), LONGEST_RESULT) })
        }
        Err(error) => json!({ "unsent": unsent, "markup": panels.cards(error.diagnostics()) }),
    }
}
