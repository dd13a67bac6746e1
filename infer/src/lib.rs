//! Label and type inference for the flowgrain calculi, with paths that explain flow errors.
