//! Prolog programs, queries and the top level.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use crate::support::{Run, example, ozspace, run, solve};

fn query(flags: &str, query: &str) -> Run {
    run(ozspace(flags).args(["-q", query]))
}

#[test]
fn the_examples_run() {
    let output = |name| run(ozspace("").arg(example(name)));
    assert_eq!(output("suit.pl").out.lines().count(), 8);
    assert_eq!(output("timetable.pl").out.lines().count(), 1 + 6);
    let sudoku = output("sudoku.pl");
    assert_eq!(
        (
            sudoku.code,
            sudoku.out.matches('7').count(),
            sudoku.err.as_str()
        ),
        (Some(0), 9, "")
    );
    let count = run(ozspace("--count -p 2")
        .args(["-q", "puzzle(R), sudoku(R)"])
        .arg(example("sudoku.pl")));
    assert_eq!(count.out, "1\n");
}

#[test]
fn the_exit_code_tells_how_a_goal_ended() {
    for (goal, code) in [
        ("true", 0),
        ("fail", 1),
        ("throw(x)", 2),
        ("missing", 2),
        ("halt(5)", 5),
        ("f(", 2),
    ] {
        let ended = run(ozspace("-g write(before) -g").arg(goal));
        assert_eq!(
            (ended.code, ended.out.as_str()),
            (Some(code), "before"),
            "{goal}"
        );
    }
    let broken = solve("-g main", "main :- write(ran).\np :- (.");
    assert_eq!((broken.code, broken.out.as_str()), (Some(2), ""));
}

#[test]
fn a_program_runs_its_entry_point_once() {
    let path = crate::support::scratch("entry point").join("PROGRAM.PL");
    for start in [
        "",
        ":- initialization(main).",
        ":- initialization(main, main).",
    ] {
        std::fs::write(&path, format!("{start}\nmain :- time(write(ran)).")).unwrap();
        let ended = run(ozspace("").arg(&path));
        assert_eq!((ended.code, ended.out.as_str()), (Some(0), "ran"));
        assert!(ended.err.contains("inferences"));
    }
}

#[test]
fn a_query_gives_as_many_answers_as_asked() {
    let goal = "member(X, [a, b, c])";
    assert_eq!(query("", goal).out, "X = a.\n");
    assert_eq!(query("-n 2 --search bfs", goal).out, "X = a.\nX = b.\n");
    assert_eq!(query("-a", goal).out, "X = a.\nX = b.\nX = c.\n");
    assert!(
        query("--count -s", goal)
            .out
            .starts_with("3\n% solutions=3 ")
    );
    assert_eq!(query("", "write(hi), X #> 1").out, "hi\nX in 2..sup.\n");
    let none = query("", "fail");
    assert_eq!((none.code, none.out.as_str()), (Some(1), "false.\n"));
}

#[test]
fn a_time_limit_keeps_the_output_so_far() {
    let stopped = query("-a -t 300", "X = 1 ; write(more), repeat, fail");
    assert_eq!(
        (stopped.code, stopped.out.as_str()),
        (Some(2), "X = 1.\nmore")
    );
    assert!(stopped.err.contains("time limit"));
}

fn repl(input: &str) -> Child {
    let mut child = ozspace("repl").stdin(Stdio::piped()).spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    child
}

#[test]
fn the_top_level_gives_more_on_a_semicolon_and_survives_errors() {
    let child =
        repl("member(X,\n [1, 2, 3]).\n;\nassertz(p(1)).\nmissing.\np(Y) ; fail.\n;\nhalt(4).\n");
    let ended = Run::from(child.wait_with_output().unwrap());
    assert_eq!(ended.out, "X = 1 ;\nX = 2.\ntrue.\nY = 1 ;\nfalse.\n");
    assert_eq!(
        (ended.code, ended.err.trim()),
        (Some(4), "error: unknown predicate missing/0")
    );
}

#[test]
#[cfg(unix)]
fn an_interrupt_stops_only_the_query() {
    let mut child = repl("writeln(started), flush_output, repeat, fail.\nX = alive.\n");
    let mut lines = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "started");
    let kill = std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status();
    assert!(kill.unwrap().success());
    assert_eq!(lines.next().unwrap(), "X = alive.");
    assert!(child.wait().unwrap().success());
}
