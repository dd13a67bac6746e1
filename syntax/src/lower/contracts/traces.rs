//! `trace`, as it is written.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Span;
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Binder, Expr};

use crate::lower::definitions::Kind;
use crate::lower::{Lowered, Lowering};
use crate::sugar::{Events, Tracing};
use crate::tree::{Phrase, Rule, out_of_step};
use crate::words::shortened;

impl<'l> Lowering<'l> {
    pub fn trace(&mut self, declaration: Phrase<'l>) -> Lowered<()> {
        let (span, mut events) = (declaration.span(), Interner::default());
        self.only_in_fg(span, "`trace`")?;
        let (expression, _) = self.events(declaration.parts().seek(Rule::events)?, &mut events, 0)?;
        self.add_trace(&expression, events.items().to_vec(), span)
    }

    /// The expression for a run of events, bars and repetitions inside `depth` groups, and how deep it nests.
    fn events(&mut self, written: Phrase<'l>, events: &mut Interner<Symbol>, depth: usize) -> Lowered<(Events, usize)> {
        let (mut choices, mut sequence) = (Vec::new(), Vec::new());
        let (mut deepest, mut latest) = (0, 0);
        for part in written.parts() {
            match part.rule {
                Rule::bar => choices.push(Events::sequence(std::mem::take(&mut sequence))),
                Rule::event_name => {
                    sequence.push(Events::one(events.intern(self.event_name(part))));
                    latest = 0;
                }
                Rule::event_group => {
                    Events::check_depth(depth + 1, written.span())?;
                    let (group, height) = self.events(part.parts().required()?, events, depth + 1)?;
                    sequence.push(group);
                    latest = height + 1;
                }
                _ => {
                    let ((least, most), last) = (self.repetitions(part)?, sequence.pop().ok_or_else(out_of_step)?);
                    sequence.push(last.repeated(least, most, part.span())?);
                    latest += 1;
                }
            }
            deepest = deepest.max(latest);
            Events::check_depth(deepest, written.span())?;
        }
        choices.push(Events::sequence(sequence));
        Ok((Events::choice(choices), deepest))
    }

    fn event_name(&mut self, written: Phrase<'l>) -> Symbol {
        let name = self.name(written);
        let definition = self.module().values.get(&name).map(|entry| &self.items.definitions[entry.item]);
        let is_release = definition.is_some_and(|definition| matches!(definition.kind, Kind::Release(_)));
        if !is_release && !self.module().channels.contains_key(&name) {
            let message = format!("`{}` is not an output or a release", shortened(written.text()));
            self.unknown((Code::UnknownName, written.span()), message, None, |suggestions, this| {
                let outputs = this.effects.channels.iter().chain(this.effects.releases.iter().map(|own| &own.result));
                suggestions.nearest(written.text(), outputs.map(|own| this.store.text(own.name))).map(str::to_owned)
            });
        }
        name
    }

    /// The least and the most times that `*`, `+`, `?` or braces allow.
    fn repetitions(&self, written: Phrase<'l>) -> Lowered<(u64, Option<u64>)> {
        let count = |count| self.integer_value(count, None).map(i64::unsigned_abs);
        Ok(match *written.parts().only(Rule::integer).map(count).collect::<Lowered<Vec<u64>>>()? {
            [least, most] => (least, Some(most)),
            [exactly] => (exactly, Some(exactly)),
            _ => (written.is("+").into(), written.is("?").then_some(1)),
        })
    }

    /// What comes before the call at `span` of an output or a release: its operands, and a step of each of its traces.
    pub fn before_event(&mut self, name: Symbol, operands: &mut [Expr], span: Span) -> Vec<(Binder, Expr)> {
        let steps = self.steps_of_traces(name, span);
        if steps.is_empty() { steps } else { [self.named_first(operands), steps].concat() }
    }
}
