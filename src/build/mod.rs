//! Programs made without text.
