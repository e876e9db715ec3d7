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

#[test]
fn a_time_limit_ends_a_long_built_in_and_keeps_the_output() {
    let stopped = query(
        "-t 300",
        "write(before), _ is gcd(3 ** 900000, 7 ** 900000)",
    );
    assert_eq!((stopped.code, stopped.out.as_str()), (Some(2), "before"));
    assert_eq!(stopped.err, "error: the time limit was reached\n");
}

#[test]
fn the_memory_limit_is_the_program_s_too() {
    let goal = "catch(length(_, 9000000), error(E, _), true)";
    assert_eq!(
        query("--memory-limit 64M", goal).out,
        "E = resource_error(memory).\n"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_is_an_error() {
    for end in [
        "close(_S)",
        "halt",
        "true",
        "flush_output(_S)",
        "repeat, tab(_S, 99), fail",
    ] {
        let ended = query(
            "",
            &format!("open('/dev/full', write, _S), write(_S, a), {end}"),
        );
        assert_eq!(ended.code, Some(2), "{end}");
        assert!(ended.err.contains("/dev/full: No space"), "{}", ended.err);
    }
    for goal in ["write(a)", "write(a), halt", "repeat, write(a), fail"] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let ended = run(ozspace("-g").arg(goal).stdout(full));
        assert_eq!(ended.code, Some(2), "{goal}");
        assert!(ended.err.contains("No space"), "{}", ended.err);
    }
}

#[test]
fn standard_input_is_read_in_any_encoding() {
    let text = "read(X).\r\ncafé.\r\n?- Y = 'é'.";
    let marked = format!("\u{FEFF}{text}");
    let forms: [Vec<u8>; 4] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "").into(),
    ];
    for bytes in forms {
        let ended = Run::from(repl(bytes).wait_with_output().unwrap());
        assert_eq!((&*ended.out, &*ended.err), ("X = café.\nY = é.\n", ""));
    }
}

#[test]
fn a_typographic_quote_does_not_swallow_the_next_query() {
    let ended = Run::from(repl("X = 'a’.\nY = 1.\n").wait_with_output().unwrap());
    assert_eq!(ended.out, "Y = 1.\n");
    assert!(
        ended
            .err
            .contains("query:1:7: syntax error: a typographic quote")
    );
}

fn repl(input: impl AsRef<[u8]>) -> Child {
    let mut child = ozspace("repl").stdin(Stdio::piped()).spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_ref())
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

#[test]
fn a_count_that_is_cut_short_says_so() {
    let program = "p(1). p(2). p(3).";
    assert_eq!(solve("--count -n 2 -q p(_)", program).out, "at least 2\n");
    assert_eq!(solve("--count -q p(_)", program).out, "3\n");
    let thrown = solve("--json --count -q p(X),(X<3;throw(oops))", program);
    assert!(
        thrown
            .out
            .starts_with(r#"{"type":"count","count":1,"exact":false}"#),
        "{thrown:?}"
    );
    solve("-q p(X) -q p(Y)", program).assert_misuse("once");
}

#[test]
fn main_runs_once_or_a_note_says_why_not() {
    let main = "main :- write(result), nl.";
    let plain = solve("--input pl -s", main);
    assert!(
        plain.out == "result\n" && plain.err.contains("solutions=1"),
        "{plain:?}"
    );
    let called = solve("--input pl", format!("{main} :- main."));
    assert_eq!((called.out.as_str(), called.err.as_str()), ("result\n", ""));
    let skipped = solve("--input pl", format!("{main} :- write(loading), nl."));
    assert!(
        skipped.out == "loading\n" && skipped.err.contains("-g main"),
        "{skipped:?}"
    );
}
