//! Views of a checked program: its derivation and its report.
