//! End-to-end tests of the command, the FlatZinc front end and the MiniZinc library.

mod browser;
mod builtins;
mod dimacs;
mod driver;
mod errors;
mod explorer;
mod files;
mod flags;
mod gap;
mod gauge;
mod json;
mod limits;
mod minizinc;
mod numbers;
mod parts;
mod prolog;
mod stopping;
mod streams;
mod support;
mod syntax;
