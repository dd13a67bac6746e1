//! The search for two runs that show a secret.
