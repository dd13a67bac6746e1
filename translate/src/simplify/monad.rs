//! The laws of `Lb`, `unlabel` and `toLabeled`.

use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::block::{Effect, Known, Step, Value};
use super::reduce::Reducer;

impl Reducer<'_> {
    /// `bind binder = node`, for a computation that reads at `reads`.
    pub(super) fn force(&mut self, binder: Binder, node: Node, effect: Effect, reads: Label) -> Value {
        let (step, level) = (Step::Bind(self.out.add(node)), self.level_after(reads));
        self.out.push(binder, step, effect, level)
    }

    fn level_after(&mut self, reads: Label) -> Label {
        let level = self.out.level;
        if self.labels.always_flows(reads, level) { level } else { self.labels.store.join(level, reads) }
    }

    pub(super) fn lb(&mut self, mut value: Value) -> Value {
        if value.labelled {
            let shared = self.share(value.bare());
            let inner = self.out.write(shared);
            value = self.name(Node::Lb(Label::BOT, inner), Effect::None);
        }
        Value { labelled: true, ..value }
    }

    pub(super) fn unlabel(&mut self, operand: Expr) -> Value {
        let value = self.term(operand);
        // `unlabel (Lb v)` is `ret v`.
        let Some(variable) = value.variable() else { return value.bare() };
        // A second `unlabel x` gives what the first did.
        if let Some(&contents) = self.out.opened.get(&variable) {
            return value.as_variable(contents);
        }
        if let Some(contents) = self.fuse(variable) {
            return contents;
        }
        let (label, ty) =
            self.labels.store.as_labeled(self.source.type_of(operand)).unwrap_or((Label::TOP, Type::ERROR));
        let (label, info) = (self.labels.label(label), self.out.variables[variable.index()].info);
        let name =
            if info.generated { self.hint(ty).to_owned() } else { format!("{}'", self.labels.store.text(info.name)) };
        let (contents, value) = (self.fresh(&name), self.share(value));
        let node = Node::Unlabel(self.out.write(value));
        self.out.opened.insert(variable, contents);
        self.force(contents, node, Effect::None, label);
        self.learn(value.as_variable(contents), Known::Unlabelled(variable, label))
    }

    /// `bind x = toLabeled m in unlabel x` is `m`, if `m` can run here in place of there.
    fn fuse(&mut self, variable: Binder) -> Option<Value> {
        let Known::ToLabeled(position) = *self.out.known.get(&variable)? else { return None };
        let (statement, out) = (self.out.statements[position], &mut self.out);
        let Step::ToLabeled(number) = statement.step else { return None };
        let block = &out.blocks[number];
        let (effect, reads, result) = (block.effect, block.level, block.result);
        if effect != Effect::None {
            // It may not pass another effect, go into a branch, or write after more has been read.
            if out.ordered.last() != Some(&position) || position < out.start || statement.level != out.level {
                return None;
            }
            out.ordered.pop();
        }
        out.statements[position].step = Step::Moved;
        out.variables[variable.index()].effect = Effect::None;
        let (binder, level) = (self.fresh("_"), self.level_after(reads));
        self.out.push(binder, Step::Splice(number), effect, level);
        Some(result)
    }

    /// A `toLabeled` need hold only the statements from the first that raises the level.
    pub(super) fn enclose(&mut self, expr: Expr, computation: Expr) -> Value {
        let rises = self.out.rises.len();
        let result = self.term(computation);
        let start = self.out.rises.get(rises).copied();
        // `toLabeled (unlabel x)` is `ret x`.
        if let Some(Known::Unlabelled(labelled, label)) = self.known(result) {
            let last = self.out.statements.len().saturating_sub(1);
            let cancels = match start {
                Some(start) => start == last && Some(self.out.statements[last].binder) == result.variable(),
                None => self.may_return(expr, label),
            };
            if cancels {
                start.map(|start| self.out.take_block(start, result));
                return self.out.atom(Node::Var(labelled));
            }
        }
        // `toLabeled (ret v)` is `ret (Lb v)`.
        let Some(start) = start else { return self.lb(result) };
        let result = self.share(result);
        let block = self.out.take_block(start, result);
        let (binder, step, effect) = (self.fresh("v"), Step::ToLabeled(self.out.blocks.len()), block.effect);
        self.out.blocks.push(block);
        let labelled = self.out.push(binder, step, effect, self.out.level);
        self.learn(labelled, Known::ToLabeled(start))
    }

    /// Whether the source's `toLabeled` at `expr` gives a label that is at least `label`.
    fn may_return(&mut self, expr: Expr, label: Label) -> bool {
        let given = self.computation(expr).and_then(|(_, result)| self.labels.store.as_labeled(result));
        let given = self.labels.label(given.map_or(Label::BOT, |(given, _)| given));
        self.labels.always_flows(label, given)
    }
}
