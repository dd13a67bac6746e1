//! Running two sets of inputs that somebody else has found.

use flowgrain_kernel::lattice::Element;
use flowgrain_runtime::{Difference, Executable, Observer, Value};

use super::Witness;
use super::attacker::Attacker;
use super::family::{Leak, Member};
use super::runner::Runner;
use super::simplify::simplified;
use crate::{Analysis, Error, Inputs, Limits};

/// The steps that making a witness plainer may take.
const SIMPLIFYING: u64 = 20_000_000;

/// A witness, if the inputs look the same to the observer at `label` and their runs break the guarantee.
pub(crate) fn confirm(
    analysis: &Analysis,
    code: &Executable,
    label: &Element,
    inputs: [&[Value]; 2],
) -> Option<Witness> {
    let (program, limits) = (analysis.core(), analysis.limits());
    let observer = Observer { program, label };
    let attacker = Attacker { observer, result_type: analysis.typing()?.ty(), only_secret: None };
    let [first, second] = inputs.map(|values| {
        values
            .iter()
            .zip(&program.inputs)
            .map(|(value, input)| observer.view(value.clone(), input.ty))
            .collect::<Vec<_>>()
    });
    let fuel = Some(limits.fuel()).filter(|&fuel| fuel != 0).unwrap_or(Limits::default().fuel());
    let mut runner = Runner::new(code, limits, fuel, u64::MAX);
    let runs = inputs.map(|values| Member::new(attacker, values.to_vec(), runner.run(values)));
    let Difference::Leak(parting) = observer.compare(&runs[0].sight, &runs[1].sight) else { return None };
    let shrinker = Runner::new(code, limits, fuel.min(4 * runner.spent), SIMPLIFYING);
    (first == second).then(|| Witness::new(&simplified(Leak { attacker, runs, parting }, shrinker), analysis))
}

/// As [`confirm`], for inputs that a user has written and for any observer that matters.
pub(crate) fn shown_by(analysis: &Analysis, [first, second]: &[Inputs; 2]) -> Result<Option<Witness>, Error> {
    let program = analysis.runnable()?;
    let values = |inputs: &Inputs| {
        inputs.values(program, analysis.limits()).map_err(|error| Error::new(vec![error], analysis.source()))
    };
    let (first, second, code) = (values(first)?, values(second)?, Executable::compile(program));
    let observers = analysis.typing().map(|typing| super::policy::observers(program, typing.ty()));
    Ok(observers.iter().flatten().find_map(|label| confirm(analysis, &code, label, [&first, &second])))
}
