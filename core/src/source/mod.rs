//! Source text: decoding, and lines and columns.
