//! `ozspace split` and `--part`.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use crate::streams::lines;
use crate::support::*;

fn split(flags: &str, model: &str) -> Vec<String> {
    let run = solve(&format!("split {flags}"), model);
    assert_eq!(run.code, Some(0), "{run:?}");
    run.out.lines().map(String::from).collect()
}

fn rest_of(run: &Run) -> Vec<String> {
    let lines = run.out.lines().filter(|line| line.starts_with("% part1:"));
    let rest: Vec<_> = lines.map(|line| line[2..].to_owned()).collect();
    let announced = format!("% parts left: {}\n", rest.len());
    assert!(run.out.contains(&announced), "{run:?}");
    rest
}

/// Solves the parts and all their rests.
fn work_off(mut parts: Vec<String>, flags: &str, model: &str) -> Vec<Run> {
    let mut runs = Vec::new();
    while let Some(part) = parts.pop() {
        let run = solve(&format!("{flags} --part {part}"), model);
        parts.extend(rest_of(&run));
        runs.push(run);
    }
    runs
}

const HIDDEN: &str = "var 1..4: h; var 1..4: x :: output_var; constraint int_ne(h,x);
    solve :: int_search([h],input_order,indomain_min,complete) satisfy;";
const BEST: &str = "var -9..9: x :: output_var; constraint int_le(x,-2); solve maximize x;";

#[test]
fn parts_and_their_rests_cover_the_search_once() {
    for model in [&(queens(6) + "solve satisfy;"), HIDDEN] {
        let parts = split("--parts 2", model);
        assert_eq!(parts.len(), 2);
        let runs = work_off(parts, "-a --slice 0", model);
        assert!(runs.len() > 2);
        let mut found: Vec<_> = runs.iter().flat_map(Run::solutions).collect();
        found.sort();
        assert_eq!(found, solve("-a", model).all_solutions());
    }
}

#[test]
fn a_count_multiplies_independent_pieces() {
    let model = queens(6) + "var 1..1000000000000: y :: output_var; solve satisfy;";
    let runs = work_off(split("--count --parts 3", &model), "--count -s", &model);
    let count = |run: &Run| run.statistic("solutions").parse::<u64>().unwrap();
    assert_eq!(runs.iter().map(count).sum::<u64>(), 4_000_000_000_000);
}

#[test]
fn a_bound_is_strict() {
    let part = &split("--parts 1", BEST)[0];
    let under = |bound: i64| solve(&format!("--part {part} --bound {bound}"), BEST);
    assert_eq!(under(-3).all_solutions(), ["% parts left: 0 x = -2;"]);
    assert_eq!(under(i64::MIN).status(), Some(EXHAUSTED));
    assert_eq!(under(-2).status(), Some(UNSATISFIABLE));
    assert_eq!(under(i64::MAX).status(), Some(UNSATISFIABLE));
}

#[test]
fn a_bound_on_a_constant_objective_is_decided() {
    let model = "var 1..2: x :: output_var; solve minimize 1000000000000000;";
    let part = &split("--parts 1", model)[0];
    let under = |bound: i64| solve(&format!("--part {part} --bound {bound}"), model);
    assert_eq!(under(1_000_000_000_000_001).all_solutions().len(), 1);
    assert_eq!(under(1_000_000_000_000_000).status(), Some(UNSATISFIABLE));
}

#[test]
fn a_model_without_solutions_has_one_empty_part() {
    let model = "var 1..2: x :: output_var; constraint int_lt(x,1); solve satisfy;";
    let runs = work_off(split("--parts 9", model), "-a", model);
    assert_eq!(runs.len(), 1);
    assert_eq!(runs[0].status(), Some(UNSATISFIABLE));
}

#[test]
fn a_part_that_does_not_fit_is_refused() {
    let refuse = |flags: &str, part: &str, model: &str, message: &str| {
        solve(&format!("{flags} --part {part}"), model).assert_error(&[message]);
    };
    let part = &split("--parts 1", HIDDEN)[0];
    for (old, new) in [
        ("int_ne", "int_le"),
        ("1..4", "1..5"),
        (" :: output_var", ""),
    ] {
        refuse("", part, &HIDDEN.replace(old, new), "another model");
    }
    refuse("", &part.replace(":2:2-", ":3:0-"), HIDDEN, "another model");
    refuse("", &part.replace("part1", "part2"), HIDDEN, "format 2");
    refuse("", &part[..part.len() - 1], HIDDEN, "16 digits");
    refuse("", &part.replace("::", ":1xx2:"), HIDDEN, "found `1xx2`");
    refuse(
        "",
        &part.replace("::", ":9eq2:"),
        HIDDEN,
        "of the model, found `9eq2`",
    );
    refuse("--bound 1", part, HIDDEN, "needs an objective");
    let made = |flags: &str, model| split(&format!("--parts 2 {flags}"), model).remove(0);
    refuse("-a", &made("--first", HIDDEN), HIDDEN, "one solution");
    refuse("", &made("--count", HIDDEN), HIDDEN, "only be counted");
    refuse("--count", &made("", BEST), BEST, "split for optimising");
}

#[test]
fn several_parts_on_standard_input_are_refused() {
    let file = scratch("several parts").join("m.fzn");
    fs::write(&file, HIDDEN).unwrap();
    let parts = split("--parts 2", HIDDEN);
    let given = |text: String| -> Run {
        let child = start(ozspace("-a").arg(&file).arg("--part"), text);
        child.wait_with_output().unwrap().into()
    };
    given(parts.join("\n")).assert_error(&["several parts"]);
    assert_eq!(
        given(format!("\u{feff}{}\r\n\r\n", parts[0]))
            .solutions()
            .len(),
        2
    );
}

#[test]
fn an_attached_part_stops_when_its_input_closes() {
    let model = queens(30) + "solve satisfy;";
    let file = scratch("attached").join("queens.fzn");
    fs::write(&file, &model).unwrap();
    let mut command = ozspace("--count --attached --part -");
    let mut child = command.arg(file).stdin(Stdio::piped()).spawn().unwrap();
    let part = &split("--parts 1", &model)[0];
    writeln!(child.stdin.take().unwrap(), "{part}").unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.code, Some(0), "{run:?}");
    assert!(matches!(run.status(), None | Some(UNKNOWN)), "{run:?}");
}

#[test]
fn a_wide_domain_is_cut_evenly() {
    let model = "var 1..800: x :: output_var;
        solve :: int_search([x],input_order,indomain_max,complete) satisfy;";
    let sizes = |parts| -> Vec<_> {
        let runs = work_off(parts, "-a", model);
        runs.iter().map(|run| run.solutions().len()).collect()
    };
    let parts = split("--parts 4", model);
    assert!(parts[0].contains(":1ge601:"), "{parts:?}");
    assert_eq!(sizes(parts), [200; 4]);

    let whole = &split("--parts 1", model)[0];
    let run = solve(&format!("-a --slice 0 --rest 5 --part {whole}"), model);
    assert_eq!(sizes(rest_of(&run)), [200, 200, 200, 199, 1]);
}

/// Simplification makes `b` a view of `a`, fixes `c`, and turns `high` into a literal on `d`.
const TANGLED: &str = "var 1..4: a :: output_var; var 0..9: b :: output_var; var 1..4: same = a;
    var 2..3: c :: output_var; var bool: high :: output_var; var 1..3: d :: output_var;
    constraint int_lin_eq([1,1],[a,b],7); constraint int_ne(c,2);
    constraint int_le_reif(3,d,high); constraint int_ne(a,d); solve satisfy;";

#[test]
fn a_part_names_the_variables_in_the_order_of_the_file() {
    // As a release with another way to hash would have written it.
    let part = "part1:sat:2ge5,3eq3,4eq0+,5ne1:5:0-0000000000000000";
    let mut found = solve(&format!("-a --part {part}"), TANGLED).solutions();
    found.sort();
    assert_eq!(
        found,
        [
            "a = 1; b = 6; c = 3; high = false; d = 2;",
            "a = 1; b = 6; c = 3; high = true; d = 3;",
            "a = 2; b = 5; c = 3; high = true; d = 3;",
        ]
    );
    let count = solve(
        &format!("--count --part {}", part.replace("sat", "count")),
        TANGLED,
    );
    assert!(count.out.starts_with("% 3 solutions"), "{count:?}");
}

/// If this fails with "another model", flattening has changed: raise `RECIPE` in the stamp.
#[test]
fn parts_that_were_stored_in_format_1_still_work() {
    let model = include_str!("stored/model.fzn");
    let size = |part| solve(&format!("-a --part {part}"), model).solutions().len();
    let sizes: Vec<_> = include_str!("stored/parts.txt").lines().map(size).collect();
    assert_eq!(sizes, [2, 3, 16, 16, 6]);
    // The first three solutions were given before the parts were stored.
    assert_eq!(
        3 + sizes.iter().sum::<usize>(),
        solve("-a", model).all_solutions().len()
    );
}

#[test]
fn a_part_streams_json() {
    let model = queens(6) + "solve satisfy;";
    let (mut parts, mut solutions) = (split("--parts 2", &model), 0);
    while let Some(part) = parts.pop() {
        let lines = lines(&solve(&format!("--json -n 1 --part {part}"), &model));
        let [found @ .., rest, status, statistics] = &lines[..] else {
            panic!("{lines:?}")
        };
        assert!(
            found
                .iter()
                .all(|line| line["output"]["json"]["q"][5].is_i64())
        );
        solutions += found.len();
        let kinds = [rest, status, statistics].map(|line| &line["type"]);
        assert_eq!(kinds, ["rest", "status", "statistics"]);
        parts.extend(serde_json::from_value::<Vec<String>>(rest["parts"].clone()).unwrap());
    }
    assert_eq!(solutions, 4);

    let whole = &split("--parts 1", BEST)[0];
    let best = lines(&solve(&format!("--json --part {whole}"), BEST));
    assert_eq!(best[2]["status"], "OPTIMAL_SOLUTION");
    let whole = &split("--count --parts 1", BEST)[0];
    let count = lines(&solve(&format!("--json --count --part {whole}"), BEST));
    assert_eq!(
        (count[0]["count"].as_u64(), &count[2]["status"]),
        (Some(8), &"ALL_SOLUTIONS".into())
    );
}
