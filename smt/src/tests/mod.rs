mod external;
mod formula;
mod operators;
mod questions;
mod random;
mod terms;
