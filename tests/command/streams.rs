//! JSON lines, standard input, the terminal and completions.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::explorer::FAMILY;
use crate::support::*;

#[track_caller]
pub fn lines(run: &Run) -> Vec<Value> {
    let parse = |line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{run:?}"));
    run.out.lines().map(parse).collect()
}

#[test]
fn flatzinc_streams_json() {
    let model = "var 1..2: x :: output_var; var bool: b :: output_var = true;
        array [1..4] of var int: m :: output_array([1..2,1..2]) = [x,2,3,4];
        array [1..0] of var int: none :: output_array([1..0]) = [];";
    let all = lines(&solve("--json -a", format!("{model} solve satisfy;")));
    let first = json!({"x": 1, "b": true, "m": [[1, 2], [3, 4]], "none": []});
    assert_eq!(
        all[0],
        json!({"type": "solution", "output": {"json": first}})
    );
    assert_eq!(all[2], json!({"type": "status", "status": "ALL_SOLUTIONS"}));
    assert_eq!(
        (all.len(), &all[3]["statistics"]["solutions"]),
        (4, &json!(2))
    );
    for (flags, rest, status) in [
        ("", "solve satisfy;", "SATISFIED"),
        ("--explain", "solve satisfy;", "SATISFIED"),
        ("", "solve maximize x;", "OPTIMAL_SOLUTION"),
        ("--count", "solve maximize x;", "ALL_SOLUTIONS"),
        (
            "",
            "constraint int_lt(x,1); solve satisfy;",
            "UNSATISFIABLE",
        ),
    ] {
        let lines = lines(&solve(
            &format!("--json {flags}"),
            format!("{model} {rest}"),
        ));
        assert_eq!(lines[lines.len() - 2]["status"], status, "{flags} {rest}");
    }
    let named = r#"constraint int_lt(x,1) :: mzn_constraint_name("low"); solve satisfy;"#;
    assert_eq!(
        lines(&solve("--json --explain", format!("{model} {named}")))[0],
        json!({"type": "conflict", "constraints": ["low"], "minimal": true})
    );
    let wrong = solve("--json", "var 1..2 x;");
    assert_eq!(
        (wrong.code, &lines(&wrong)[0]["type"]),
        (Some(1), &json!("error"))
    );
}

#[test]
fn dimacs_streams_json_from_standard_input() {
    let run = solve("--json --input cnf", "p cnf 2 2\n1 2 0\n-1 0\n");
    assert_eq!(run.code, Some(10));
    assert_eq!(
        lines(&run)[0]["output"]["json"],
        json!({"x": [false, true]})
    );
    assert_eq!(
        solve("--json --input cnf", "p cnf 1 2\n1 0\n-1 0\n").code,
        Some(20)
    );
}

#[test]
fn prolog_streams_json_from_standard_input() {
    let all = lines(&solve("--json -a -q parent(ann,X),write(X)", FAMILY));
    assert_eq!(all[0], json!({"type": "output", "output": "bob"}));
    assert_eq!(all[3]["output"]["json"], json!({"X": "cem"}));
    assert_eq!(all[4]["status"], "ALL_SOLUTIONS");
    assert_eq!(all[5]["statistics"]["solutions"], 2);
    assert_eq!(
        lines(&solve("--json -q parent(bob,_)", FAMILY))[0]["status"],
        "UNSATISFIABLE"
    );
    assert_eq!(
        lines(&solve("--json -g throw(oops)", FAMILY))[0]["type"],
        "error"
    );
    assert_eq!(
        solve("--input pl", "main :- write(hello), nl.").out,
        "hello\n"
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn minizinc_streams_the_same_json() {
    let mut command = ozspace("--json --input mzn");
    command.env("XDG_CACHE_HOME", scratch("json cache"));
    let child = start(&mut command, "var 1..3: x; solve maximize x;");
    let lines = lines(&child.wait_with_output().unwrap().into());
    assert!(
        lines.iter().any(|line| line["output"]["json"]["x"] == 3),
        "{lines:?}"
    );
    assert!(
        lines
            .iter()
            .any(|line| line["status"] == "OPTIMAL_SOLUTION")
    );
    assert!(
        lines
            .iter()
            .any(|line| line["statistics"]["nodes"].is_u64())
    );
}

#[test]
fn help_and_completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            run(ozspace("completions").arg(shell))
                .out
                .contains("explore-limit")
        );
    }
    let help = run(&mut ozspace("--help")).out;
    assert!(help.contains("Examples:") && help.contains("Exit codes:"));
}

#[test]
#[ignore = "needs util-linux's script"]
fn only_a_terminal_gets_progress_and_colour() {
    let folder = scratch("terminal");
    fs::write(folder.join("q.fzn"), queens(24) + "solve satisfy;").unwrap();
    let on_terminal = |arguments: &str, no_color: &str| {
        let line = format!("'{}' {arguments}", env!("CARGO_BIN_EXE_ozspace"));
        let mut script = Command::new("script");
        script
            .args(["-qc", &line, "/dev/null"])
            .current_dir(&folder);
        run(script.env("TERM", "xterm").env("NO_COLOR", no_color)).out
    };
    let long = "--count --learning off -t 1800 q.fzn";
    let screen = on_terminal(long, "");
    assert!(
        screen.contains(" nodes | ") && screen.contains("% explored"),
        "{screen:?}"
    );
    assert!(screen.contains("\r\x1b[K% at least"), "{screen:?}");
    assert!(on_terminal("-t 1800 -g repeat,fail", "").contains(" nodes | 0 solutions"));
    assert!(!on_terminal("--count -t 50 q.fzn", "").contains('\x1b'));
    assert_eq!(run(ozspace(long).current_dir(&folder)).err, "");
    assert!(on_terminal("missing.fzn", "").starts_with("\x1b[1;31merror:"));
    assert!(on_terminal("missing.fzn", "1").starts_with("error:"));
}
