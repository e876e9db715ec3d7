//! The constraints of ozspace and their propagators.
