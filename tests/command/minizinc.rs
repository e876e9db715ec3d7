//! The library and the configuration, through the MiniZinc driver.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::support::{Run, ozspace, run, scratch};

/// The solver, installed in a folder of its own.
struct Installation(PathBuf);

impl Installation {
    fn new(name: &str) -> Self {
        let folder = scratch(name);
        let installed = run(ozspace("minizinc install --dir").arg(&folder));
        assert_eq!(installed.code, Some(0), "{installed:?}");
        Installation(folder)
    }

    fn minizinc(&self, flags: &str, model: &str) -> Run {
        let file = self.0.join("model.mzn");
        fs::write(&file, model).unwrap();
        let mut driver = Command::new("minizinc");
        driver.env("MZN_SOLVER_PATH", &self.0).current_dir(&self.0);
        driver.args(["--solver", "ozspace"]);
        driver.args(flags.split_whitespace()).arg(file);
        driver.output().expect("MiniZinc is installed").into()
    }

    /// Checks the number of solutions, with the driver's own removal of repeats switched off.
    #[track_caller]
    fn assert_count(&self, model: &str, expected: usize) {
        let run = self.minizinc(
            "-a --non-unique",
            &format!("include \"globals.mzn\"; {model}"),
        );
        assert_eq!(run.all_solutions().len(), expected, "{model}");
    }
}

#[test]
fn installing_replaces_an_older_library() {
    let Installation(folder) = Installation::new("reinstall");
    let stale = folder.join("ozspace-mznlib/fzn_gone.mzn");
    fs::write(&stale, "").unwrap();
    run(ozspace("minizinc install --dir").arg(&folder));
    assert!(!stale.exists() && folder.join("ozspace-mznlib/redefinitions.mzn").exists());
    let file = folder.join("ozspace.msc");
    run(ozspace("minizinc install --dir").arg(&file)).assert_error(&["cannot write to"]);
}

/// Compares one half of the cases in `globals.txt`, so that two tests share the work.
fn compare_with_decompositions(half: usize) {
    let solver = Installation::new(&format!("globals {half}"));
    let cases = include_str!("globals.txt").lines();
    let cases = cases.filter(|line| !line.is_empty() && !line.starts_with('%'));
    for case in cases.skip(half).step_by(2) {
        let parts: Vec<_> = case.splitn(3, " | ").collect();
        let [native, variables, constraint] = parts[..] else {
            panic!("malformed case: {case}");
        };
        let model = |rest| format!("include \"globals.mzn\"; {variables}; {rest};");
        let plain = model(format!("constraint {constraint}"));
        let expected = solver.minizinc("-a -G std", &plain).all_solutions();
        assert!(expected.len() > 1, "{case}");
        let found = solver.minizinc("-a --non-unique --fzn flat.fzn", &plain);
        assert!(found.all_solutions() == expected, "{case}");
        let flat = fs::read_to_string(solver.0.join("flat.fzn")).unwrap();
        let mut constraints = flat.lines().filter(|line| line.starts_with("constraint"));
        assert!(constraints.any(|line| line.contains(native)), "{case}");

        if ["circuit", "precede"]
            .iter()
            .any(|name| native.contains(name))
        {
            continue;
        }
        let reified = model(format!(
            "var bool: holds; constraint holds <-> ({constraint})"
        ));
        let found = solver.minizinc("-a --non-unique", &reified).all_solutions();
        let holding = found
            .iter()
            .filter_map(|s| s.strip_suffix(" holds = true;"));
        assert!(holding.eq(&expected), "reified: {case}");
        let free = solver.minizinc("--count", &format!("{variables};"));
        let each_once = format!("% {} solutions", found.len());
        assert!(free.out.contains(&each_once), "reified: {case}");
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn even_globals_match_their_decompositions() {
    compare_with_decompositions(0);
}

#[test]
#[ignore = "needs MiniZinc"]
fn odd_globals_match_their_decompositions() {
    compare_with_decompositions(1);
}

#[test]
#[ignore = "needs MiniZinc"]
fn awkward_models_have_the_right_number_of_solutions() {
    let solver = Installation::new("awkward");
    let cases = [
        // A helper variable that is free while `on` is false: 6 such solutions, and 3 others.
        (
            "var bool: on; var 1..6: x; constraint let { var 0..9: h } in on -> x = 2 * h;",
            9,
        ),
        // (4-1)! tours, of which a third leave node -3 for node -2.
        (
            "array[-3..0] of var -9..9: x; constraint circuit(x) /\\ x[-3] = -2;",
            2,
        ),
        // The first task takes no time, so its demand is harmless; the others take turns.
        (
            "array[1..3] of var 0..1: s; constraint cumulative(s, [0,1,1], [9,2,1], 2);",
            4,
        ),
        // -7 div 2 and 7 div -2 are -3; the remainder has the dividend's sign.
        (
            "var {-7,7}: a; var {-2,0,2}: b; constraint a div b = -3;",
            2,
        ),
        (
            "var {-7,7,8}: a; var {-2,0,2}: b; constraint a mod b = -1;",
            2,
        ),
        // The comparison is false for both indices outside the array, and for one inside.
        (
            "array[3..4] of int: a = array1d(3..4, [8,9]); var 2..5: i; constraint not (a[i] = 8);",
            3,
        ),
        (
            "array[1..0] of var 1..3: e; var 0..1: n; var 0..1: m; var 1..3: k;
             constraint all_different(e) /\\ count_eq(e, k, n) /\\ lex_less(e, [k]);
             constraint global_cardinality(e, [1], [m]) /\\ increasing(e) /\\ inverse(e, e);
             constraint subcircuit(e) /\\ circuit(e) /\\ diffn(e,e,e,e);",
            3,
        ),
        // Only a > b, or a = b = 2, outweigh the constant.
        (
            "var 0..2: a; var 0..2: b; constraint 6000000001 * a - 5999999999 * b >= 4;",
            4,
        ),
        // With a negative exponent every base beyond -1..1 gives 0, and base 0 has no value.
        ("var -3..3: b; var -2..-1: e; constraint pow(b, e) = 0;", 8),
        (
            "var -1..1: b; var -3..0: e; var -9..9: p; constraint p = pow(b, e);",
            9,
        ),
        // Below {1,3} come {}, {1}, {1,2} and {1,2,3}.
        (
            "var set of 1..3: s; var set of 1..3: t; constraint s < t /\\ t = {1,3};",
            4,
        ),
        (
            "var set of 1..4: s; var 1..4: x; constraint card(s) = 2 /\\ not (x in s);",
            12,
        ),
        (
            "array[1..2] of var -9000000..9000000: t; constraint t[1] + 3 <= t[2] /\\ t[2] - 2 <= t[1];",
            0,
        ),
        (
            "var 1..3: a; var 1..3: b; constraint table([a,b,a], [|1,2,1|1,3,2|3,3,3|2,1,3|]);",
            2,
        ),
        // A reified table over an array that does not start at 1.
        (
            "array[0..1] of var 1..3: x; constraint not table(x, array2d(1..2, 0..1, [1,2,3,3]));",
            7,
        ),
    ];
    for (model, count) in cases {
        solver.assert_count(model, count);
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn unbounded_variables_reach_a_far_optimum() {
    let model = "var int: a; var int: b; var 0..4: k;
        constraint 3 * a + k = 900000001 /\\ b = 2 * a - 5 * k; solve maximize b;";
    let best = Installation::new("unbounded").minizinc("", model);
    assert_eq!(
        best.all_solutions(),
        ["a = 300000000; b = 599999995; k = 1;"]
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_driver_passes_flags_on_and_reports_refusals() {
    let solver = Installation::new("flags");
    let model = "var 1..5: x;";
    let run = solver.minizinc("-n 2 -s -f -p 2 -r -5 -t 60000", model);
    assert_eq!(run.solutions().len(), 2);
    assert!(run.out.contains("%%%mzn-stat: failures="));
    assert_eq!(
        solver
            .minizinc("-a --search bfs", model)
            .all_solutions()
            .len(),
        5
    );
    assert!(
        solver
            .minizinc("--count", model)
            .out
            .contains("% 5 solutions")
    );
    let refused = solver.minizinc("", "var 0.0..1.0: share;");
    assert!(
        refused.err.contains("float variable `share`"),
        "{refused:?}"
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn decimal_models_are_solved_exactly() {
    let solver = Installation::new("decimals");
    for (constraint, count) in [
        (
            "2.5 * x + 3.25 * y <= 14.0 /\\ x >= 0.4 * y /\\ (x + y) / 2 >= 1.0",
            11,
        ),
        ("0.1 * x + 0.2 * x = 0.3 * y", 6),
        ("x / 3 + y / 7 = 13 / 21", 1),
        ("x / (y + 1) > 0.75 \\/ x = 0", 23),
        ("if x > 3 then 0.5 * y else 0.25 endif >= 1.0", 8),
        ("[0.5, 1.1, 2.0][x] * y = 2.2", 1),
        ("max([0.5 * x, 0.3 * y]) - abs(x - 2.5) = 1.0", 7),
    ] {
        solver.assert_count(
            &format!("var 0..5: x; var 0..5: y; constraint {constraint};"),
            count,
        );
    }
    let model = "var {0.5, 1.5}: size; var 0..3: n; var float: cost :: output = 1.1 * n + size;
        constraint cost <= 4.0; solve maximize cost;";
    assert_eq!(
        solver.minizinc("", model).solutions(),
        ["size = 0.5; n = 3; cost = 3.8;"]
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn reified_functions_do_not_grow_with_the_domains() {
    let solver = Installation::new("reified");
    for call in [
        "nvalue(n, xs)",
        "count(xs, xs[1], n)",
        "among(n, xs, 1..5)",
        "maximum(n, xs)",
        "maximum_arg(xs, n)",
        "global_cardinality(xs, [7], [n])",
    ] {
        let model = format!(
            "include \"globals.mzn\"; array [1..3] of var 0..1000000000: xs; var 1..3: n; var bool: b;
            constraint b <-> {call}; constraint b \\/ n > 3;"
        );
        assert_eq!(
            solver.minizinc("-t 20000", &model).solutions().len(),
            1,
            "{call}"
        );
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_further_annotations_are_declared_and_a_model_keeps_its_own() {
    let solver = Installation::new("annotations");
    let search = "array [1..2] of var 0..1: x; solve :: int_search(x, random, indomain_min)";
    solver.assert_count(&format!("{search} satisfy;"), 4);
    let hinted = format!("{search} :: relax_and_reconstruct(x, 50, [1, 1]) satisfy;");
    assert_eq!(solver.minizinc("", &hinted).solutions(), ["x = [1, 1];"]);
    for model in [
        format!("annotation random; {search} satisfy;"),
        "int: random = 4; var 1..random: x;".to_owned(),
        "enum Kind = {a, random, b, c}; var Kind: x;".to_owned(),
    ] {
        let file = solver.0.join("own.mzn");
        fs::write(&file, model).unwrap();
        // The installed library declares `random`, and must not be the one that is used.
        let solved = run(ozspace("-a").env("MZN_SOLVER_PATH", &solver.0).arg(file));
        assert_eq!(solved.all_solutions().len(), 4);
    }
}
