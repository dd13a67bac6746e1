//! Finite lattices: products of declared orders and powersets. Nothing here enumerates one unless asked to.

mod error;
mod factor;
mod order;
mod product;

pub use error::{LatticeError, NotALabel};
pub use factor::{Factor, Part};
pub use order::Order;
pub(crate) use product::Axis;
pub use product::{Element, Lattice};
