//! Wide domains, missing bounds and decimals. Without a time limit, a crawl here would not end.

use crate::support::{EXHAUSTED, solve};

const UNBOUNDED: &str = "=====UNBOUNDED=====";
const SEARCHES: [&str; 4] = ["", "-f", "--learning on", "--learning off"];

fn model(variables: &str, constraints: &str, goal: &str) -> String {
    let variables = variables
        .split(';')
        .map(|item| format!("var {item} :: output_var;\n"));
    let constraints = constraints
        .split_whitespace()
        .map(|call| format!("constraint {call};\n"));
    String::from_iter(variables.chain(constraints)) + &format!("solve {goal};")
}

#[test]
fn cycles_through_variable_terms_are_refuted_on_any_horizon() {
    for constraints in [
        "int_lin_le([1,1,-1],[a,p,b],0) int_lin_le([1,1,-1],[b,q,a],0)",
        "int_lt(0,c) int_lin_le([1,1,-1],[a,c,b],0) int_lin_le([1,1,-1],[b,c,a],0)",
        "int_lt(0,c) int_plus(a,c,b) int_le(b,a)",
        "int_plus(a,p,c) int_le(c,b) int_lin_le([1,1,-1],[b,q,a],0)",
        "int_lin_le([2,1,-3],[a,p,b],0) int_lin_le([3,-2],[b,a],0)",
        "int_lin_le([1,1,-2],[a,b,c],0) int_lt(c,a) int_lt(c,b)",
        "int_lin_eq([1,-2],[a,b],0) int_lin_eq([1,-2],[a,c],1)",
        "int_mod(a,4,1) int_mod(a,6,2)",
        "int_mod(a,b,c) int_le(b,c) int_lt(0,b)",
        "fzn_lex_less_int([a,q],[b,p]) fzn_lex_less_int([b,q],[a,p]) int_eq(p,1)",
        "int_max(a,p,b) int_lin_le([1,1,-1],[a,q,b],-10)",
        "array_var_int_element(p,[a,b],c) int_lt(a,c) int_lt(b,c)",
        "int_max(a,b,c) int_lt(a,c) int_lt(b,c)",
        "int_times(a,p,b) int_lt(b,a)",
        "int_lin_le_reif([1,1,-1],[a,p,b],0,r) int_lin_le_reif([1,1,-1],[a,q,b],0,s) \
         bool_clause([r,s],[]) int_lin_le([1,1,-1],[b,q,a],0)",
    ] {
        for horizon in ["0..1000000000000000", "0..infinity"] {
            let variables = format!(
                "{horizon}: a; {horizon}: b; {horizon}: c; 1..5: p; 1..5: q; bool: r; bool: s"
            );
            for flags in SEARCHES {
                let run = solve(
                    &format!("-t 20000 {flags}"),
                    model(&variables, constraints, "satisfy"),
                );
                assert_eq!(
                    run.out, "=====UNSATISFIABLE=====\n",
                    "{constraints} on {horizon} {flags}: {run:?}"
                );
            }
        }
    }
}

#[test]
fn a_long_cycle_is_refuted() {
    let count = 5000;
    let variables = (0..count).map(|i| format!("0..1000000000000: s{i}; 1..9: d{i}"));
    let constraints =
        (0..count).map(|i| format!("int_lin_le([1,1,-1],[s{i},d{i},s{}],0) ", (i + 1) % count));
    let text = model(
        &Vec::from_iter(variables).join(";"),
        &String::from_iter(constraints),
        "satisfy",
    );
    assert!(solve("-t 20000", text).all_solutions().is_empty());
}

#[test]
fn variables_without_bounds_get_plain_answers() {
    let variables = "int: x; int: y; int: z";
    for (constraints, expected) in [
        (
            "int_lin_eq([1,1],[x,y],35) int_lin_eq([2,4],[x,y],94) int_eq(z,0)",
            &["x = 23; y = 12; z = 0;"][..],
        ),
        (
            "int_lin_eq([1,1,1],[x,y,z],6) int_lin_eq([2,-3,5],[x,y,z],11) int_lin_eq([7,2,-4],[x,y,z],-1)",
            &["x = 1; y = 2; z = 3;"],
        ),
        (
            "int_times(x,x,y) int_lin_eq([1,-5],[y,x],-6) int_eq(z,0)",
            &["x = 2; y = 4; z = 0;", "x = 3; y = 9; z = 0;"],
        ),
        (
            "int_lin_le([1,-2],[x,y],-1) int_lin_le([2,-1],[y,x],0) int_eq(z,0)",
            &[],
        ),
    ] {
        assert_eq!(
            solve("-a -t 20000", model(variables, constraints, "satisfy")).all_solutions(),
            expected
        );
    }
    for (constraints, least) in [
        ("int_times(x,x,y) int_lin_eq([1,-6,-1],[y,x,z],-5)", "-4"),
        (
            "int_pow_fixed(x,2,y) int_lin_eq([3,2000,-1],[y,x,z],0)",
            "-333333",
        ),
        (
            "int_lin_le([-1,-2],[x,y],-4) int_lin_le([-2,-1],[x,y],-4) int_plus(x,y,z)",
            "3",
        ),
    ] {
        for flags in SEARCHES {
            let run = solve(
                &format!("-s -t 20000 {flags}"),
                model(variables, constraints, "minimize z"),
            );
            assert_eq!(
                (run.status(), run.statistic("objective")),
                (Some(EXHAUSTED), least),
                "{constraints}"
            );
        }
    }
}

#[test]
fn an_unbounded_objective_is_reported() {
    for constraints in [
        "int_le(0,z)",
        "int_le(0,x) int_le(0,y) int_lin_le([1,-2],[x,y],3) int_lin_eq([5,-1,-1],[x,y,z],0)",
        "int_times(x,x,z)",
        "int_abs(x,y) int_max(y,7,z)",
        "int_mod(z,7,3) int_ne(z,10) fzn_all_different_int([x,y,z])",
        "int_le_reif(z,5,p) int_lt_reif(z,x,q) bool_clause([p,q],[])",
    ] {
        let text = model(
            "int: x; int: y; int: z; bool: p; bool: q",
            constraints,
            "maximize z",
        );
        for flags in SEARCHES {
            let run = solve(&format!("-t 20000 {flags}"), &text);
            assert_eq!(
                (run.code, run.out.trim()),
                (Some(0), UNBOUNDED),
                "{constraints} {flags}: {run:?}"
            );
        }
        assert!(
            solve("--json", &text)
                .out
                .contains(r#""status":"UNBOUNDED""#)
        );
    }
}

#[test]
fn an_overflow_names_its_variable() {
    let large = "var 5000000000..6000000000: side :: output_var;";
    let named =
        format!("{large} var int: area; constraint int_times(side,side,area); solve satisfy;");
    solve("", named).assert_error(&["overflow", "`area` would lie beyond"]);
    let hidden = format!(
        "{large} var int: X_INTRODUCED_0_; constraint int_times(side,side,X_INTRODUCED_0_); solve satisfy;"
    );
    solve("", hidden).assert_error(&["overflow", "intermediate", "`side`"]);
    solve("--count", model("int: any; 1..2: x", "", "satisfy")).assert_error(&["`any`"]);
    // The optimum exists, so it is not called unbounded.
    let beyond = model(
        "0..4000000000000000000: x; int: z",
        "int_lin_le([1,-8],[z,x],0)",
        "maximize z",
    );
    let run = solve("-t 20000", beyond);
    assert!(run.code == Some(1) && run.err.contains("`z`"), "{run:?}");
}

#[test]
fn decimals_are_exact_and_printed_in_their_own_units() {
    let constraints = "int2float(n,f) float_lin_eq([0.1,-1.0],[f,price],-0.2) float_le(price,0.3)";
    let run = solve(
        "-s -v",
        model(
            "0..9: n; float: f; float: price",
            constraints,
            "maximize price",
        ),
    );
    assert_eq!(run.solutions(), ["n = 1; f = 1.0; price = 0.3;"]);
    assert_eq!(
        [run.statistic("objective"), run.statistic("objectiveBound")],
        ["0.3"; 2]
    );
    assert!(run.err.contains("objective 0.3 "), "{}", run.err);
    let choice = model("{0.5,1.25,4.0}: size", "float_lt(size,4.0)", "satisfy");
    assert_eq!(
        solve("-a", &choice).all_solutions(),
        ["size = 0.5;", "size = 1.25;"]
    );
    assert!(solve("--json", &choice).out.contains(r#"{"size":0.5}"#));
}

#[test]
fn equal_ratios_are_one_solution() {
    let text = "var 1..4: a; var 1..4: b; var float: f; var float: g; var float: ratio :: output_var;
        constraint int2float(a,f); constraint int2float(b,g); constraint float_div(f,g,ratio); solve satisfy;";
    assert_eq!(solve("-a", text).all_solutions().len(), 11);
}

#[test]
fn floats_that_are_not_exact_are_refused_or_warned_of() {
    let variables = "0..9: n; float: f; 0.0..9.0: level";
    let run = |constraint| {
        solve(
            "",
            model(
                variables,
                &format!("int2float(n,f) {constraint}"),
                "maximize level",
            ),
        )
    };
    run("float_le(f,level)").assert_error(&["`level` is continuous"]);
    run("float_sqrt(f,level)").assert_error(&["`float_sqrt`", "exact"]);
    run("float_lin_eq([1e-30,-1.0],[f,level],-1.0)").assert_error(&["`level`", "62 bits"]);
    let rounded = run("float_lin_eq([1.4142135623730951,-1.0],[f,level],0.0)");
    assert_eq!(
        rounded.solutions(),
        ["n = 6; f = 6.0; level = 8.485281372;"]
    );
    assert!(
        rounded.err.contains("rounded to 9 decimal places"),
        "{}",
        rounded.err
    );
}

/// With `r` and `s`, `b` follows `a` or `c`, and precedes both unless `a` is late.
const LATE: &str = "int_lin_le_reif([1,1,-1],[a,p,b],0,r) int_lin_le_reif([1,1,-1],[c,p,b],0,s) \
    bool_clause([r,s],[]) int_lt(b,c) int_lt_reif(b,a,t) int_le_reif(700000000,a,u) bool_clause([t,u],[])";
const HORIZON: &str = "0..1000000000: a; 0..1000000000: b; 0..1000000000: c; 0..1000000000: d; \
    1..5: p; bool: r; bool: s; bool: t; bool: u";
const BY_VALUES: &str = ":: int_search([a,b,c],input_order,indomain_min,complete)";

#[test]
fn cycles_that_only_cases_close_are_refuted_by_any_search() {
    let close = "int_lin_le([1,-1],[a,b],4) int_lin_le([1,-1],[b,a],4) int_lin_le([1,-1],[a,c],4) \
        int_lin_le([1,-1],[c,a],4) int_lin_le([1,-1],[b,c],4) int_lin_le([1,-1],[c,b],4)";
    for constraints in [
        &format!("{LATE} bool_eq(u,false)"),
        "int_ne(a,b) int_le(a,b) int_le(b,a)",
        "fzn_all_different_int([a,b,c]) int_le(a,b) int_le(b,c) int_lin_le([1,-1],[c,a],1)",
        "fzn_lex_less_int([a,b],[c,d]) fzn_lex_less_int([c,d],[a,b])",
        &format!("fzn_disjunctive([a,b,c],[3,3,3]) {close}"),
        &format!("fzn_cumulative([a,b,c],[3,3,3],[2,2,2],3) {close}"),
        &format!("fzn_diffn([a,b,c],[0,0,0],[3,3,3],[1,1,1]) {close}"),
    ] {
        for (flags, goal) in [
            ("", "satisfy".to_owned()),
            ("-a", "satisfy".to_owned()),
            ("", format!("{BY_VALUES} satisfy")),
            ("-p 2", format!("{BY_VALUES} minimize d")),
        ] {
            let run = solve(
                &format!("-t 20000 {flags}"),
                model(HORIZON, constraints, &goal),
            );
            assert_eq!(
                run.out, "=====UNSATISFIABLE=====\n",
                "{constraints} {flags} {goal}"
            );
        }
    }
}

#[test]
fn a_search_by_values_leaps_to_its_first_solution() {
    let run = solve(
        "-t 20000",
        model(HORIZON, LATE, &format!("{BY_VALUES} satisfy")),
    );
    for value in ["a = 700000000;", "b = 700000001;", "c = 700000002;"] {
        assert!(run.out.contains(value), "{run:?}");
    }
}

/// A job holds its machine until the next is free, so each task may last for the whole horizon.
#[test]
fn a_blocking_flow_shop_is_solved_on_a_long_horizon() {
    let (jobs, machines, horizon) = (5, 4, 1_i64 << 42);
    let (mut variables, mut constraints) = (Vec::new(), String::new());
    for job in 0..jobs {
        variables.extend((0..=machines).map(|at| format!("0..{horizon}: s{job}_{at}")));
        for at in 0..machines {
            variables.push(format!(
                "{}..{horizon}: d{job}_{at}",
                1 + (3 * job + 5 * at) % 7
            ));
            constraints += &format!("int_plus(s{job}_{at},d{job}_{at},s{job}_{}) ", at + 1);
        }
        constraints += &format!("int_le(s{job}_{machines},end) ");
    }
    for at in 0..machines {
        let column =
            |name| Vec::from_iter((0..jobs).map(|job| format!("{name}{job}_{at}"))).join(",");
        constraints += &format!("fzn_disjunctive([{}],[{}]) ", column("s"), column("d"));
    }
    let makespan = |horizon: i64| {
        let variables = format!("{};0..{horizon}: end", variables.join(";"));
        let run = solve(
            "-s -t 60000",
            model(&variables, &constraints, "minimize end"),
        );
        assert!(run.out.contains(EXHAUSTED), "{run:?}");
        run.statistic("objective").to_owned()
    };
    assert_eq!(makespan(horizon), makespan(200));
}
