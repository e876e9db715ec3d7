//! The lines of `--json`, in the form of MiniZinc's `--json-stream`.

use std::fmt::Display;

use ozspace::prolog::Answer;
use serde_json::{Map, Value, json};

/// Appends a solution, whose object `values` appends. A run can print millions, so no tree of
/// values is built for it.
pub fn solution(out: &mut Vec<u8>, values: impl FnOnce(&mut Vec<u8>)) {
    out.extend(br#"{"type":"solution","output":{"json":"#);
    values(out);
    out.extend(b"}}\n");
}

pub fn answer(answer: &Answer) -> String {
    let bindings = answer.bindings.iter();
    let values: Map<_, _> = bindings
        .map(|(name, value)| (name.clone(), json!(value)))
        .collect();
    json!({"type": "solution", "output": {"json": values}, "constraints": answer.constraints})
        .to_string()
}

pub fn status(is_exhausted: bool, has_solution: bool, has_objective: bool) -> String {
    let status = match (is_exhausted, has_solution) {
        (true, true) if has_objective => "OPTIMAL_SOLUTION",
        (true, true) => "ALL_SOLUTIONS",
        (true, false) => "UNSATISFIABLE",
        (false, true) => "SATISFIED",
        (false, false) => "UNKNOWN",
    };
    text("status", "status", status)
}

/// The values are numbers or quoted texts.
pub fn statistics(statistics: &[(&str, String)]) -> String {
    let pairs = statistics
        .iter()
        .map(|(name, value)| ((*name).into(), parsed(value)));
    json!({"type": "statistics", "statistics": Map::from_iter(pairs)}).to_string()
}

pub fn count(count: impl Display, is_exact: bool) -> String {
    json!({"type": "count", "count": parsed(&count.to_string()), "exact": is_exact}).to_string()
}

/// A number keeps all its digits.
fn parsed(value: &str) -> Value {
    value.parse().unwrap_or_default()
}

pub fn conflict(names: &[String], is_minimal: bool) -> String {
    json!({"type": "conflict", "constraints": names, "minimal": is_minimal}).to_string()
}

pub fn core(assumptions: &[String]) -> String {
    json!({"type": "core", "core": assumptions}).to_string()
}

/// The parts that a part has left unexplored.
pub fn rest(parts: &[impl ToString]) -> String {
    let parts: Vec<_> = parts.iter().map(ToString::to_string).collect();
    json!({"type": "rest", "parts": parts}).to_string()
}

/// A line that has one text, under the name of its type or as a `message`.
pub fn text(kind: &str, key: &str, text: &str) -> String {
    json!({"type": kind, key: text}).to_string()
}
