//! The lines of `--json`, in the form of MiniZinc's `--json-stream`.

use crate::json::{List, Quoted};
use std::fmt::Display;

/// Appends a solution, whose object `values` appends.
pub fn solution(out: &mut Vec<u8>, values: impl FnOnce(&mut Vec<u8>)) {
    out.extend(br#"{"type":"solution","output":{"json":"#);
    values(out);
    out.extend(b"}}\n");
}

pub fn status(is_exhausted: bool, has_solution: bool, has_objective: bool) -> String {
    let status = match (is_exhausted, has_solution) {
        (true, true) if has_objective => "OPTIMAL_SOLUTION",
        (true, true) => "ALL_SOLUTIONS",
        (true, false) => "UNSATISFIABLE",
        (false, true) => "SATISFIED",
        (false, false) => "UNKNOWN",
    };
    format!(r#"{{"type":"status","status":"{status}"}}"#)
}

/// The values are numbers.
pub fn statistics(statistics: &[(&str, String)]) -> String {
    let pairs = statistics
        .iter()
        .map(|(name, value)| format!(r#""{name}":{value}"#));
    let pairs = pairs.collect::<Vec<_>>().join(",");
    format!(r#"{{"type":"statistics","statistics":{{{pairs}}}}}"#)
}

pub fn count(count: impl Display, is_exact: bool) -> String {
    format!(r#"{{"type":"count","count":{count},"exact":{is_exact}}}"#)
}

pub fn conflict(names: &[String], is_minimal: bool) -> String {
    let names = List(names.iter().map(|name| Quoted(name)));
    format!(r#"{{"type":"conflict","constraints":{names},"minimal":{is_minimal}}}"#)
}

/// The parts that a part has left unexplored.
pub fn rest(parts: &[impl ToString]) -> String {
    let parts: Vec<_> = parts.iter().map(ToString::to_string).collect();
    let parts = List(parts.iter().map(|part| Quoted(part)));
    format!(r#"{{"type":"rest","parts":{parts}}}"#)
}

/// A line that has one text, under the name of its type or as a `message`.
pub fn text(kind: &str, key: &str, text: &str) -> String {
    format!(r#"{{"type":"{kind}","{key}":{}}}"#, Quoted(text))
}
