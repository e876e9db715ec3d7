//! End-to-end tests of the command, the FlatZinc front end and the MiniZinc library.

mod builtins;
mod dimacs;
mod errors;
mod flags;
mod json;
mod minizinc;
mod parts;
mod support;
mod syntax;
