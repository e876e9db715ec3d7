//! Input of extreme size gets an answer or a clear refusal, under a cap on memory and time.

use std::fs::{self, File};
use std::process::{Command, Stdio};

use crate::support::{Run, UNSATISFIABLE, ozspace, run, scratch, start};

const HUGE: &str = "1000000000000000000";

/// The command, killed if it takes 1 GB of address space or 20 s of processor time.
fn capped(flags: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -v 1000000; ulimit -t 20; exec "$0" "$@""#]);
    shell.arg(ozspace("").get_program());
    shell.args(flags.split_whitespace());
    shell.stdout(Stdio::piped()).stderr(Stdio::piped());
    shell
}

fn solve(flags: &str, model: impl AsRef<[u8]>) -> Run {
    let child = start(&mut capped(flags), model);
    child.wait_with_output().unwrap().into()
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    for name in ["huge.fzn", "huge.fzn.json", "huge.cnf"] {
        let file = scratch("huge file").join(name);
        // It is sparse, so it takes no room.
        File::create(&file).unwrap().set_len(5 << 30).unwrap();
        let refused = run(capped("").arg(&file));
        fs::remove_file(&file).unwrap();
        refused.assert_error(&[name, "larger than the limit of 4 GiB"]);
    }
    run(&mut capped("/dev/zero")).assert_error(&["binary"]);
}

#[test]
fn declared_sizes_allocate_nothing() {
    #[rustfmt::skip]
    let cases = [
        ("array [1..1000000000000] of int: a = [1];", "expected 1000000000000 elements, found 1"),
        ("array [1..1000000000000] of var 0..9: a;", "`a` has no value"),
        ("array [1..1] of var int: a :: output_array([1..1000000,1..1000000]) = [1];", "index sets"),
        ("var set of 1..B: s;", "set variable `s`"),
        ("array [1..1] of var set of 1..B: s = [1..B];", "set variable `s`"),
        ("constraint ozspace_regular([1],1,B,[],1,1..B);", "state 1 is outside"),
        ("var 0..B0: x;", "does not fit in 64 bits"),
        ("p cnf 1000000000000 1\n1 0\n", "limit of 67108864"),
        ("p cnf 60000000 1000000000000\n1 0\n", "found 1 of the header's 1000000000000"),
        ("p cnf 1 1\n1000000000000 0\n", "only 1 variables"),
    ];
    for (text, cause) in cases {
        let flags = if text.starts_with("p ") {
            "--input cnf"
        } else {
            ""
        };
        solve(flags, text.replace('B', HUGE)).assert_error(&[cause]);
    }
}

#[test]
fn deep_nesting_is_refused() {
    let deep = |opening: &str, unit: &str| opening.to_owned() + &unit.repeat(1_000_000);
    let constraints = r#"{"variables":{},"arrays":{},"constraints":[{"args":["#;
    for model in [
        deep("solve :: ", "f("),
        deep("solve :: ", "seq_search(["),
        deep("var int: x :: ", "["),
        deep("predicate p(array [", "["),
        deep("constraint f(", "["),
        deep(r#"{"variables":{},"arrays":{"a":{"a":"#, "["),
        deep(constraints, r#"{"args":["#),
    ] {
        solve("", model).assert_error(&["nested more than 200 deep"]);
    }
    solve("", deep("var ", "{")).assert_error(&["expected a number"]);
    solve("", deep(r#"{"other":"#, "[")).assert_error(&["the end of the file"]);
    let rest = r#","constraints":[],"solve":{"method":"satisfy"}}"#;
    let ignored = deep(r#"{"other":"#, "[") + &deep("", "]") + rest;
    assert_eq!(solve("", ignored).solutions().len(), 1);
}

#[test]
fn a_message_about_a_huge_name_is_short() {
    let name = "x".repeat(1_000_000);
    for model in [
        format!("constraint {name}(1);"),
        format!("constraint int_eq({name},1);"),
        format!(r#"{{"variables":{{"x":{{"type":"{name}"}}}}}}"#),
    ] {
        let refused = solve("", model);
        refused.assert_error(&["xxx..."]);
        assert!(refused.err.len() < 1000);
    }
}

fn wide_model(domain: &str, call: &str, goal: &str) -> String {
    let integers = ["w", "x", "y", "z"].map(|name| format!("var {domain}: {name} :: output_var;"));
    let booleans = "var bool: p :: output_var; var bool: q;";
    let model = format!(
        "{} {booleans} constraint {call}; {goal};",
        integers.concat()
    );
    model.replace('B', HUGE)
}

#[test]
fn no_constraint_enumerates_a_wide_domain_or_parameter() {
    let calls = include_str!("wide.txt").lines();
    for call in calls.filter(|line| !line.starts_with('%')) {
        for (domain, strength, flags) in [
            ("0..B", "", "--check"),
            ("-B..B", ":: domain", "--check --learning on"),
            ("int", ":: bounds", "--check -f"),
            ("{-B} union 0..3 union 9..B", ":: domain", "--check"),
        ] {
            let model = wide_model(domain, &format!("{call} {strength}"), "solve satisfy");
            let run = solve(flags, &model);
            let is_answered = run.out.contains("-----") || run.status() == Some(UNSATISFIABLE);
            assert!(is_answered, "{flags} {model}\n{run:?}");
        }
    }
}

#[test]
fn no_search_annotation_enumerates_a_wide_domain() {
    let selects = ozspace::Select::ALL.iter().cycle();
    for ((branch, _), (select, _)) in ozspace::Branch::ALL.iter().zip(selects) {
        let goal = format!("solve :: int_search([w,x,y],{select},{branch},complete) satisfy");
        let model = wide_model("{-B} union 0..B", "int_ne(x,y)", &goal);
        assert_eq!(solve("", model).solutions().len(), 1, "{goal}");
    }
}

#[test]
fn a_wide_objective_is_not_improved_one_by_one() {
    for call in ["int_eq(x,y)", "int_plus(x,y,z)", "int_max(x,y,z)"] {
        let run = solve("", wide_model("0..B", call, "solve maximize x"));
        assert!(run.all_solutions()[0].contains(&format!("x = {HUGE};")));
    }
}

#[test]
fn a_long_chain_of_precedences_is_settled_in_one_pass() {
    let n = 100_000;
    let variables = (0..n).map(|i| format!("var 1..{n}: x{i};"));
    let links = (1..n).map(|i| format!("constraint int_lt(x{},x{i});", i - 1));
    let model: String = variables.chain(links).collect();
    let run = solve(
        "",
        model + "var int: y :: output_var = x77777; solve satisfy;",
    );
    assert_eq!(run.solutions(), ["y = 77778;"]);
}
