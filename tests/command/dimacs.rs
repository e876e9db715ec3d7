//! DIMACS input, and `--explain`.

use std::fs;

use crate::support::{Run, UNSATISFIABLE, ozspace, run, scratch, solve};

fn solve_cnf(name: &str, flags: &str, text: &str) -> Run {
    let file = scratch(name).join("formula.CNF");
    fs::write(&file, text).unwrap();
    run(ozspace(flags).arg(file))
}

#[test]
fn answers_as_sat_solvers_do() {
    let sat = solve_cnf("sat", "", "p cnf 3 3\n1 2 0\n-1 0\n-2 3 0\n");
    assert_eq!(
        (sat.code, &*sat.out),
        (Some(10), "s SATISFIABLE\nv -1 2 3 0\n")
    );
    let unsat = solve_cnf("unsat", "", "p cnf 1 2\n1 0\n-1 0\n");
    assert_eq!((unsat.code, &*unsat.out), (Some(20), "s UNSATISFIABLE\n"));
    let count = solve_cnf("count", "--count", "p cnf 3 1\n1 2 0\n");
    assert_eq!(count.out, "s SATISFIABLE\nc 6 solutions\n");
    solve_cnf("cut", "", "p cnf 2 2\n1 0\n").assert_error(&["formula.CNF:2:4", "cut off"]);
}

#[test]
fn common_layouts_are_read() {
    for text in [
        "cnf by a generator\np  cnf\t2 2 c sizes\n 1\n2 0 -1 0 c both\n",
        "c a comment\r\np cnf 2 2\r\n1\r\n c another\r\n2 0\t-1 0\r\n",
        "p cnf 2 2\n+1 2 0\n-1 0\n%\n0\n\n",
    ] {
        assert_eq!(solve("--input cnf", text).out, "s SATISFIABLE\nv -1 2 0\n");
    }
}

#[test]
fn a_file_that_could_mean_another_formula_is_refused() {
    #[rustfmt::skip]
    let cases = [
        ("p cnf 1 1\n1 0\n-1 0\n", ":3:1: this is clause 2, but the header declares only 1"),
        ("p cnf 1 1\n1 0\n0\n", ":3:1: this is clause 2"),
        ("p cnf 2 1\n1 2", "does not end in 0"),
        ("p cnf 2 1\n1 3 0", "only 2 variables"),
        ("p cnf 2 1\n1 02 0", "leading zero"),
        ("p cnf 2 1 2\n1 0\n", ":1:11: expected the end of the header's line"),
        ("p cnf 2 1\x0C2\n1 0\n", ":1:11: expected the end of the header's line"),
        ("p cnf 2\n1 2 0\n", "the number of clauses, found the end of the line"),
        ("p wcnf 2 1\n5 1 0\n", "found `wcnf`"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", ":4:1: expected the end of the file"),
        ("p cnf 2 1\nx1 2 0\n", "found `x1`"),
        ("1 2 0\n", ":1:1: expected the header"),
        ("p cnf -1 0", ":1:7: expected the number of variables, found `-1`"),
        ("p cnf 2 1\n1 -9223372036854775808 0", ":2:3: the header declares only"),
    ];
    for (text, cause) in cases {
        solve("--input cnf", text).assert_error(&[cause]);
    }
}

#[test]
fn explains_by_clause_number() {
    let run = solve_cnf("core", "--explain", "p cnf 3 4\n1 0\n2 3 0\n-1 2 0\n-2 0\n");
    let clauses: Vec<_> = run
        .out
        .lines()
        .filter_map(|line| line.strip_prefix("c   clause "))
        .collect();
    assert_eq!((run.code, clauses), (Some(20), vec!["1", "3", "4"]));
}

#[test]
fn explains_by_constraint_name() {
    let model = |last: &str| {
        format!(
            r#"var 1..9: x; var 1..9: y;
            constraint int_lt(x, y) :: mzn_constraint_name("rising");
            constraint int_ne(x, 4) :: mzn_constraint_name("not four");
            constraint {last} :: mzn_constraint_name("last");
            solve maximize x;"#
        )
    };
    let conflict = solve("--explain", model("int_le(y, x)"));
    assert!(
        conflict.out.contains(":\n%   rising\n%   last\n"),
        "{conflict:?}"
    );
    assert_eq!(conflict.status(), Some(UNSATISFIABLE));
    let fine = solve("--explain", model("int_le(y, 5)"));
    assert_eq!(fine.out, "% There is a solution, so nothing conflicts.\n");
}

#[test]
#[ignore = "needs MiniZinc"]
fn explains_a_minizinc_model() {
    let file = scratch("explain").join("model.mzn");
    let model = r#"include "all_different.mzn";
        array[1..4] of var 1..9: x;
        constraint :: "distinct" all_different(x);
        constraint :: "first is odd" x[1] mod 2 = 1;
        constraint :: "small" forall(i in 2..4)(x[i] < 3);
        solve satisfy;"#;
    fs::write(&file, model).unwrap();
    let run = run(ozspace("--explain").arg(file));
    let mut names: Vec<_> = run
        .out
        .lines()
        .filter_map(|line| line.strip_prefix("%   "))
        .collect();
    names.sort_unstable();
    assert_eq!(names, ["distinct", "small"], "{run:?}");
}

#[test]
fn a_wrong_clause_count_is_accepted_only_with_the_flag_that_the_error_names() {
    for text in ["p cnf 1 5\n1 0\n-1 0\n", "p cnf 1 1\n1 0\n-1 0\n"] {
        solve_cnf("miscounted", "", text).assert_error(&["--ignore-clause-count"]);
        assert_eq!(
            solve_cnf("miscounted", "--ignore-clause-count", text).code,
            Some(20)
        );
    }
}

#[test]
fn assumptions_that_conflict_give_a_core() {
    let model = |assumed| {
        format!(
        "var 0..9: x :: output_var; var bool: high; var bool: X_INTRODUCED_1_; var bool: low;
        array [1..3] of var bool: all = [high, X_INTRODUCED_1_, low];
        constraint int_lt_imp(6,x,high) :: mzn_constraint_name(\"rule\"); constraint int_ne_imp(x,7,X_INTRODUCED_1_);
        constraint int_lt_imp(x,3,low); constraint fzn_assume({assumed}); solve satisfy;"
    )
    };
    assert_eq!(
        solve("", model("all")).out,
        format!("%%%mzn-core: [high, low]\n{UNSATISFIABLE}\n")
    );
    assert_eq!(
        solve("-a", model("[high, X_INTRODUCED_1_]")).all_solutions(),
        ["x = 8;", "x = 9;"]
    );
}
