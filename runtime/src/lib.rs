//! Running programs: the machine, the big-step rules that it is held to, and the values that go in and come out.
//!
//! Labels play no part in a run, so one machine serves the four calculi.
//!
//! This crate is the inside of flowgrain, and may change in any release.

pub mod big_step;
mod code;
mod compile;
mod constructors;
mod contracts;
mod data;
mod error;
mod events;
mod machine;
mod observe;
mod primitives;
mod text;
mod view;
mod word;

pub use code::Executable;
pub use contracts::{Breach, Broken};
pub use data::{Constants, Generator, Instance, Nested, Tag, Tags, Value, default_inputs, minimise, shrink};
pub use error::{RunError, Stop};
pub use events::{Event, History, Outlet};
pub use machine::{Attempt, Comparison, Operands, Run, Stream};
pub use observe::{Difference, Observer, Part, Sight};
pub use primitives::{arithmetic, clip, parse_int};
pub use view::{Outcome, View};
pub use word::Word;
