//! Values, and the machine that runs all four calculi.
