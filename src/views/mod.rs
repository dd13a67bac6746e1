//! Views of a program for people to read: its typing derivation, and a report as a web page.

mod abridge;
mod derivation;
mod report;
mod words;

pub(crate) use abridge::clipped;

pub use derivation::{Format, derivation};
#[cfg(feature = "playground")]
#[doc(hidden)]
pub use report::panels;
pub use report::{report, report_error};
