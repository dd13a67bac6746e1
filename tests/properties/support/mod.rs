//! What the properties share: the runner, the programs that it draws, and ways to look at them.

pub mod dense;
pub mod erase;
pub mod formula;
pub mod fuzzed;
pub mod hostile;
pub mod observer;
pub mod outline;
pub mod ranges;
pub mod runner;
pub mod sample;
pub mod shrink;
pub mod templates;
