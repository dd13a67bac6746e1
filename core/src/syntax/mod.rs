//! The one grammar: from text to a program.
