//! The statistics of `-s`, under MiniZinc's standard names.

use std::time::Duration;

use ozspace::Statistics;
use ozspace::flatzinc::Size;

use super::units::Units;

pub fn lines(
    search: &Statistics,
    size: Size,
    load_time: Duration,
    units: &Units,
) -> Vec<(&'static str, String)> {
    let seconds = |time: Duration| Some(format!("{:.6}", time.as_secs_f64()));
    let count = |count: u64| Some(count.to_string());
    let lines = [
        ("loadTime", seconds(load_time)),
        ("initTime", seconds(load_time + search.init_time)),
        ("solveTime", seconds(search.solve_time)),
        ("intVariables", count(size.int_variables as u64)),
        ("boolVariables", count(size.bool_variables as u64)),
        ("variables", count(search.variables)),
        ("propagators", count(search.propagators)),
        ("propagations", count(search.propagations)),
        ("nodes", count(search.nodes)),
        ("openNodes", count(search.open_nodes)),
        ("failures", count(search.failures)),
        ("restarts", count(search.restarts)),
        ("nogoods", count(search.nogoods)),
        ("backjumps", count(search.backjumps)),
        ("peakDepth", count(search.peak_depth)),
        ("solutions", count(search.solutions)),
        ("objective", search.objective.map(|value| units.text(value))),
        (
            "objectiveBound",
            search.objective_bound.map(|value| units.text(value)),
        ),
        ("gap", search.gap().map(|gap| format!("{gap:.6}"))),
        ("solutionWorkers", workers(&search.solution_workers)),
        ("boundWorkers", workers(&search.bound_workers)),
        ("peakMem", peak_megabytes().map(|size| format!("{size:.2}"))),
    ];
    let known = lines
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)));
    known.collect()
}

/// Who made each find, in order and in quotes: `"model*3 activity"`.
fn workers(finds: &[(&str, u64)]) -> Option<String> {
    let run = |&(worker, count): &(&str, u64)| match count {
        1 => worker.into(),
        _ => format!("{worker}*{count}"),
    };
    let runs: Vec<String> = finds.iter().map(run).collect();
    (!runs.is_empty()).then(|| format!("\"{}\"", runs.join(" ")))
}

/// Known only where there is a `/proc`.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once("VmHWM:")?;
    let kilobytes: f64 = rest.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024.0)
}
