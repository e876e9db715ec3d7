//! What the command shows of bounds and gaps.

use crate::support::{EXHAUSTED, solve};

fn knapsack() -> String {
    let list = |item: &dyn Fn(i64) -> String| Vec::from_iter((0..80).map(item)).join(",");
    let weight = |i: i64| 20 + i * i * 37 % 181;
    let xs = list(&|i| format!("x{i}"));
    let (weights, values) = (
        list(&|i| weight(i).to_string()),
        list(&|i| (weight(i) + i * 53 % 71).to_string()),
    );
    let declarations: String = (0..80).map(|i| format!("var 0..1: x{i};\n")).collect();
    format!(
        "{declarations}var 0..99999: total :: output_var;
        constraint int_lin_le([{weights}], [{xs}], 3000);
        constraint int_lin_eq([{values},-1], [{xs},total], 0);
        solve maximize total;"
    )
}

#[test]
fn a_proof_closes_the_gap_and_names_its_workers() {
    let run = solve("-s -v", knapsack());
    assert_eq!(run.status(), Some(EXHAUSTED));
    assert_eq!(run.statistic("objective"), run.statistic("objectiveBound"));
    assert_eq!(run.statistic("gap"), "0.000000");
    assert!(
        run.statistic("solutionWorkers").starts_with("\"model"),
        "{run:?}"
    );
    assert!(
        run.statistic("boundWorkers").contains("relaxation"),
        "{run:?}"
    );
    assert!(
        run.err.contains("by relaxation") && run.err.contains("gap "),
        "{}",
        run.err
    );
}

#[test]
fn a_run_that_stops_at_a_gap_is_not_called_optimal() {
    let run = solve("-s --gap 30", knapsack());
    assert_eq!((run.solutions().len(), run.status()), (1, None));
    assert!(
        run.statistic("gap").parse::<f64>().unwrap() <= 0.3,
        "{run:?}"
    );
    solve("--gap -1", knapsack()).assert_misuse("-1");
}
