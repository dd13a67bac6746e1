//! The bounds past which flowgrain gives no verdict.

use flowgrain_kernel::Budget;

/// Defines each limit once: its field, default, getter and setter.
macro_rules! limits {
    ($($(#[$doc:meta])* $name:ident, $setter:ident: $ty:ty = $default:expr;)*) => {
        /// The bounds on work. Past one, the answer is a diagnostic of kind `limit` that names it.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct Limits {
            $($name: $ty,)*
        }

        impl Default for Limits {
            fn default() -> Self {
                Self { $($name: $default,)* }
            }
        }

        impl Limits {
            $(
                $(#[$doc])*
                pub fn $name(&self) -> $ty {
                    self.$name
                }

                #[doc = concat!("Sets [`Self::", stringify!($name), "`].")]
                #[must_use]
                pub fn $setter(mut self, $name: $ty) -> Self {
                    self.$name = $name;
                    self
                }
            )*
        }
    };
}

limits! {
    /// The most bytes of text in a program, read or printed (`--max-bytes`).
    bytes, with_bytes: usize = 128 << 20;
    /// The deepest nesting of brackets and bracketing keywords (`--max-nesting`). As WebAssembly, the default is what
    /// a browser's stack holds.
    nesting, with_nesting: usize = if cfg!(target_family = "wasm") { 200 } else { 400_000 };
    /// The most terms, or types, or labels, that a program may need (`--max-nodes`).
    nodes, with_nodes: usize = 16_000_000;
    /// The most steps spent on deciding label constraints by search (`--solver-budget`).
    solver_budget, with_solver_budget: u64 = 200_000_000;
    /// The most steps in one run, or 0 for no limit (`--fuel`).
    fuel, with_fuel: u64 = 500_000_000;
    /// The most bytes of values and pending calls in one run (`--max-memory`).
    memory, with_memory: usize = 1 << 30;
}

impl Limits {
    /// The limits that the kernel knows of.
    #[doc(hidden)]
    pub fn budget(&self) -> Budget {
        Budget::new(self.solver_budget, self.nodes)
    }
}
