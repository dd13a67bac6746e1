//! Type-directed translations between FG, FG⁻, SLIO* and CG, and their verification.
