//! The standard flags and search annotations.

use crate::support::*;

const IN_ORDER: &str = "solve :: int_search(q,input_order,indomain_min,complete)";

fn all_queens(n: i64) -> String {
    format!("{}{IN_ORDER} satisfy;", queens(n))
}

#[test]
fn satisfaction_prints_as_many_solutions_as_asked() {
    for (flags, count, status) in [
        ("", 1, None),
        ("-i", 1, None),
        ("-n 3", 3, None),
        ("-a -n 3", 3, None),
        ("-n 5", 4, Some(EXHAUSTED)),
        ("-n 0", 4, Some(EXHAUSTED)),
        ("-a", 4, Some(EXHAUSTED)),
    ] {
        let run = solve(flags, all_queens(6));
        assert_eq!(
            (run.solutions().len(), run.status()),
            (count, status),
            "{flags}"
        );
        assert_eq!(run.solutions()[0], "q = array1d(1..6,[2,4,6,1,3,5]);");
    }
}

#[test]
fn optimisation_prints_the_best_or_every_improvement() {
    let model = format!("{}{IN_ORDER} maximize q0;", queens(6));
    assert_eq!(
        solve("", &model).all_solutions(),
        ["q = array1d(1..6,[5,3,1,6,4,2]);"]
    );
    for flags in ["-a", "-i"] {
        assert_eq!(solve(flags, &model).all_solutions().len(), 4);
    }
    for flags in ["-p 3", "--search bfs", "-f"] {
        assert_eq!(solve(flags, &model).out, solve("", &model).out, "{flags}");
    }
}

#[test]
fn every_engine_finds_the_same_solutions() {
    let expected = solve("-a", all_queens(7)).all_solutions();
    assert_eq!(expected.len(), 40);
    for flags in [
        "--search bfs",
        "-p 4",
        "-p 0",
        "-f",
        "-f -p 2",
        "--learning on",
        "--learning off --check",
        "--search cloning",
        "-r -5",
    ] {
        let found = solve(&format!("-a {flags}"), all_queens(7)).all_solutions();
        assert_eq!(found, expected, "{flags}");
    }
}

#[test]
fn threads_can_keep_the_order_of_one() {
    let one = solve("-a", all_queens(8)).out;
    assert_eq!(solve("-a -p 3 --in-order", all_queens(8)).out, one);
}

#[test]
fn count_prints_only_a_number() {
    assert_eq!(
        solve("--count", all_queens(8)).out,
        "% 92 solutions\n==========\n"
    );
    assert_eq!(
        solve("--count -p 2", all_queens(8)).out,
        "% 92 solutions\n==========\n"
    );
    assert_eq!(
        solve("--count -n 5", all_queens(8)).out,
        "% at least 5 solutions\n"
    );
    let none = solve("--count", all_queens(3)).out;
    assert_eq!(none, "% 0 solutions\n=====UNSATISFIABLE=====\n");
    let hidden = "var 1..3: x :: output_var; var 1..9: y; solve minimize y;";
    assert_eq!(solve("--count", hidden).out, "% 3 solutions\n==========\n");
}

#[test]
fn statistics_and_log_go_to_their_own_streams() {
    let run = solve("-s -v", format!("{}{IN_ORDER} maximize q0;", queens(6)));
    assert_eq!(run.statistic("objective"), "5");
    for name in ["nodes", "failures", "variables", "peakDepth"] {
        assert!(run.statistic(name).parse::<u64>().unwrap() > 0, "{name}");
    }
    for name in ["initTime", "solveTime"] {
        assert!(run.statistic(name).parse::<f64>().is_ok(), "{name}");
    }
    assert!(run.out.ends_with("%%%mzn-stat-end\n"));
    assert!(
        run.err.contains("6 variables") && run.err.contains("45 constraints"),
        "{}",
        run.err
    );
    assert_eq!(solve("", all_queens(6)).err, "");
}

#[test]
fn value_choices_pick_their_value_first() {
    for (choice, first) in [
        ("indomain", 1),
        ("indomain_min", 1),
        ("indomain_max", 20),
        ("indomain_median", 3),
        ("indomain_middle", 9),
        ("indomain_split", 1),
        ("indomain_reverse_split", 20),
        ("indomain_interval", 1),
        ("outdomain_min", 20),
        ("outdomain_max", 1),
    ] {
        let model = format!(
            "var {{1,2,3,9,20}}: x :: output_var;
             solve :: int_search([x],input_order,{choice},complete) satisfy;"
        );
        let run = solve("", model);
        assert_eq!(run.solutions(), [format!("x = {first};")], "{choice}");
        assert_eq!(run.err, "");
    }
}

#[test]
fn variable_choices_pick_their_variable_first() {
    // Whichever variable is chosen first takes 5, and the other cannot.
    for (choice, x_domain, y_domain) in [
        ("first_fail", "5..9", "5..6"),
        ("most_constrained", "5..9", "5..6"),
        ("dom_w_deg", "5..9", "5..6"),
        ("anti_first_fail", "5..6", "5..9"),
        ("largest", "5..7", "{5,9}"),
        ("max_regret", "5..9", "{5,8,9}"),
    ] {
        let model = format!(
            "var {x_domain}: x :: output_var; var {y_domain}: y :: output_var;
             constraint int_ne(x,y);
             solve :: int_search([x,y],{choice},indomain_min,complete) satisfy;"
        );
        assert_eq!(solve("", model).solutions(), ["x = 6; y = 5;"], "{choice}");
    }
}

#[test]
fn a_seed_repeats_a_run_exactly() {
    let model = queens(8) + "solve :: int_search(q,first_fail,indomain_random,complete) satisfy;";
    let order = |seed: &str| solve(&format!("-a -r {seed}"), &model).out;
    assert_eq!(order("-5"), order("18446744073709551611"));
    assert_ne!(order("1"), order("2"));
}

#[test]
fn a_warm_start_is_tried_first_and_is_only_a_hint() {
    let model = |hint| queens(6) + &format!("solve :: warm_start_array([{hint}]) satisfy;");
    let good = solve("", model("warm_start(q,array1d(0..5,[4,1,5,2,6,3]))"));
    assert_eq!(good.solutions(), ["q = array1d(1..6,[4,1,5,2,6,3]);"]);
    let bad = solve("-a", model("warm_start(q,[1,1,99])"));
    assert_eq!(bad.all_solutions().len(), 4);
}

#[test]
fn restarts_keep_the_search_complete() {
    for restart in ["none", "luby(2)", "linear(2)", "geometric(1.5,2)"] {
        let search = format!("{}{IN_ORDER} :: restart_{restart}", queens(8));
        let best = solve("-s", format!("{search} maximize q7;"));
        assert_eq!(
            (best.status(), best.statistic("objective")),
            (Some(EXHAUSTED), "8")
        );
        assert_eq!(best.statistic("restarts") == "0", restart == "none");
        assert_eq!(solve("-a", search + " satisfy;").all_solutions().len(), 92);
    }
}

#[test]
fn neighbourhood_search_improves_on_its_first_solution() {
    let search = ":: restart_constant(20) :: relax_and_reconstruct(q,40) maximize q0;";
    let run = solve("-s -t 500", format!("{}{IN_ORDER} {search}", queens(8)));
    assert_eq!((run.statistic("objective"), run.err.as_str()), ("8", ""));
}

#[test]
fn the_default_search_leaves_a_wide_region_without_solutions() {
    let model = "var 1..1000000000: x :: output_var; var 1..1000000000: y; var 1..1000000000: z;
        constraint int_ne(y,z); constraint int_times(x,y,z); solve satisfy;";
    assert_eq!(solve("-t 60000", model).solutions().len(), 1);
}

#[test]
fn misuse_is_explained() {
    for flags in ["", "--search sideways a.fzn", "-n many a.fzn", "-s"] {
        assert_eq!(run(&mut ozspace(flags)).code, Some(2), "{flags}");
    }
    run(&mut ozspace("a.fzn b.fzn")).assert_misuse("one FlatZinc or DIMACS file");
    run(&mut ozspace("data.dzn")).assert_misuse("needs a .mzn model");
    run(&mut ozspace("--search bfs -p 2 a.fzn")).assert_misuse("one thread");
    let without_driver = ozspace("model.mzn")
        .env("PATH", "")
        .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"))
        .env_remove("MINIZINC")
        .output();
    Run::from(without_driver.unwrap()).assert_error(&["apt install minizinc"]);
}

#[test]
fn the_example_is_solved_to_optimality() {
    let best = run(ozspace("").arg(example("job_shop.fzn"))).all_solutions();
    assert!(best[0].contains("makespan = 40;"), "{best:?}");
}

#[test]
fn a_negative_time_limit_is_already_over() {
    let run = solve("-t -2", "var 1..3: x :: output_var; solve satisfy;");
    assert_eq!(
        (run.code, run.out.as_str()),
        (Some(0), "=====UNKNOWN=====\n")
    );
}

#[test]
fn no_node_is_open_after_a_proof() {
    let model =
        "var 1..3: x; var 1..3: y; var bool: spare; constraint int_eq(x, y); solve maximize x;";
    assert_eq!(solve("-s", model).statistic("openNodes"), "0");
}
