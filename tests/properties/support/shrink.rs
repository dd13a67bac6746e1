//! Shrinks a failing program term by term, keeping the kernel's verdict on it.

use flowgrain::{Code, Diagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Expr, Node};
use proptest::strategy::ValueTree;

use super::sample::{Sample, text_of};

#[derive(Clone, Copy)]
enum Edit {
    DropOutput,
    DropInput(usize),
    Replace(Expr, Node),
}

fn edits(program: &Program) -> Vec<Edit> {
    let terms = &program.terms;
    let mut edits = vec![Edit::DropOutput];
    for expr in terms.descendants(program.body) {
        let children = terms.children(expr);
        let inner = children.iter().flat_map(|&child| terms.children(child)).chain(children.clone());
        let nodes = [Node::Unit, Node::Int(0), Node::Bool(true)].into_iter().chain(inner.map(|part| terms[part]));
        edits.extend(nodes.map(|node| Edit::Replace(expr, node)));
    }
    edits.extend((0..program.inputs.len()).map(Edit::DropInput));
    edits
}

fn apply(edit: Edit, mut program: Program) -> Program {
    match edit {
        Edit::DropOutput => program.output = None,
        Edit::DropInput(index) => drop(program.inputs.remove(index)),
        Edit::Replace(expr, node) => program.terms.set(expr, node),
    }
    program
}

fn verdict(sample: &Sample) -> Option<Code> {
    sample.explicit().err().and_then(|error| error.diagnostics().first().map(Diagnostic::code))
}

pub struct Shrinker {
    failing: Sample,
    candidate: Sample,
    /// Counts edits. They are tried in a circle, so a success does not start the search afresh.
    position: usize,
    /// How many edits have been tried on `failing`.
    tried: usize,
}

impl Shrinker {
    pub fn new(sample: Sample) -> Self {
        Self { failing: sample.clone(), candidate: sample, position: 0, tried: 0 }
    }

    fn next_candidate(&mut self) -> bool {
        self.candidate = self.failing.clone();
        // An edit is printed, which would lower or rename what makes a surface program fail.
        if self.failing.parse().is_err() || self.failing.text.contains("\ndef main") {
            return false;
        }
        let (program, wanted) = (self.failing.core(), verdict(&self.failing));
        let edits = edits(&program);
        while self.tried < edits.len() {
            let edit = edits[self.position % edits.len()];
            (self.position, self.tried) = (self.position % edits.len() + 1, self.tried + 1);
            let candidate = self.failing.with_text(text_of(&apply(edit, program.clone())));
            if candidate.text.len() < self.failing.text.len() && verdict(&candidate) == wanted {
                self.candidate = candidate;
                return true;
            }
        }
        false
    }
}

impl ValueTree for Shrinker {
    type Value = Sample;

    fn current(&self) -> Sample {
        self.candidate.clone()
    }

    fn simplify(&mut self) -> bool {
        (self.failing, self.tried) = (self.candidate.clone(), 0);
        self.position = self.position.saturating_sub(1);
        self.next_candidate()
    }

    fn complicate(&mut self) -> bool {
        self.next_candidate()
    }
}
