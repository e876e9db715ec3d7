//! Runs that end early: at a limit, at a signal, or because their output cannot be written.

use std::io::{BufRead, BufReader};

use crate::support::*;

#[test]
fn a_time_limit_never_claims_completeness() {
    for flags in ["-t 300", "-t 300 -p 2"] {
        let best = solve(flags, pigeons("maximize x;"));
        assert_eq!(
            (best.out.as_str(), best.code),
            ("x = 0;\n----------\n", Some(0))
        );
    }
    let none = solve("-t 50", pigeons("satisfy;").replace("0..1: x", "1..1: x"));
    assert_eq!((none.out.trim(), none.code), (UNKNOWN, Some(0)));
}

#[test]
fn a_time_limit_holds_while_input_is_awaited() {
    let mut command = ozspace("-t 50 -");
    let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
    let _held_open = child.stdin.take();
    assert_eq!(
        Run::from(child.wait_with_output().unwrap()).out.trim(),
        UNKNOWN
    );
}

#[test]
fn json_tells_of_a_prolog_run_that_had_to_be_ended_from_outside() {
    let mut command = ozspace("--json -t 300 -g read(_)");
    let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
    let _held_open = child.stdin.take();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.code, Some(2));
    assert!(
        run.out.contains("the time limit was reached") || run.out.contains("UNKNOWN"),
        "{run:?}"
    );
}

#[cfg(unix)]
#[test]
fn a_signal_prints_the_best_so_far() {
    for signal in ["INT", "TERM"] {
        let mut child = start(&mut ozspace("-v"), pigeons("maximize x;"));
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains("objective 0")));
        let kill = format!("kill -{signal} {}", child.id());
        run(std::process::Command::new("sh").args(["-c", &kill]));
        let stopped = Run::from(child.wait_with_output().unwrap());
        assert_eq!(
            (stopped.out.as_str(), stopped.code),
            ("x = 0;\n----------\n", Some(0))
        );
    }
}

#[test]
fn solutions_stream_and_a_closed_pipe_ends_the_run_quietly() {
    let endless = "var 0..1000000000000000: x :: output_var; solve satisfy;";
    let mut child = start(&mut ozspace("-a"), endless);
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(first.unwrap().unwrap(), "x = 0;");
    let ended = Run::from(child.wait_with_output().unwrap());
    assert_eq!((ended.code, ended.err.as_str()), (Some(0), ""));
}

#[test]
fn a_solution_appears_while_the_search_goes_on() {
    let mut child = start(&mut ozspace("-a"), pigeons("maximize x;"));
    let first = BufReader::new(child.stdout.as_mut().unwrap())
        .lines()
        .next();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(first.unwrap().unwrap(), "x = 0;");
}

#[cfg(unix)]
#[test]
fn a_signal_ends_a_run_whose_reader_takes_nothing() {
    use std::os::unix::process::ExitStatusExt;
    let endless = "var 0..1000000000000000: x :: output_var; solve satisfy;";
    let mut child = start(&mut ozspace("-a"), endless);
    let mut output = BufReader::new(child.stdout.take().unwrap());
    output.fill_buf().unwrap();
    std::thread::sleep(std::time::Duration::from_millis(200));
    let kill = format!("kill -TERM {}", child.id());
    run(std::process::Command::new("sh").args(["-c", &kill]));
    let status = child.wait().unwrap();
    // On a busy machine the pipe may not have been full yet.
    assert!(status.signal() == Some(15) || status.success(), "{status}");
}

/// One solution lies just below the root, and the others forty levels down.
fn one_shallow_solution() -> String {
    let mut text = "var bool: deep :: output_var;".to_owned();
    let bit = |i| format!("var bool: b{i} :: output_var; constraint bool_le(b{i},deep);");
    text.extend((0..40).map(bit));
    text + "solve :: bool_search([deep],input_order,indomain_min,complete) satisfy;"
}

#[test]
fn breadth_first_search_keeps_its_solutions_at_the_memory_limit() {
    let run = solve("-a --search bfs --memory-limit 60M", one_shallow_solution());
    assert_eq!((run.solutions().len(), run.status()), (1, None));
    assert_eq!(
        run.err,
        "warning: the memory limit of 60 MB was reached; --memory-limit raises it\n"
    );
    let run = solve(
        "--count --search bfs --memory-limit 60",
        one_shallow_solution(),
    );
    assert!(
        run.out.starts_with("% at least 1 solution\n") || run.out.trim() == UNKNOWN,
        "{run:?}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_memory_limit_stays_below_a_cap_on_the_process() {
    let mut shell = std::process::Command::new("sh");
    let script = r#"ulimit -v 900000; exec "$0" -a --search bfs "$1""#;
    shell.args(["-c", script, env!("CARGO_BIN_EXE_ozspace")]);
    shell
        .stdout(std::process::Stdio::piped())
        .stderr(std::process::Stdio::piped());
    let run = Run::from(
        start(&mut shell, one_shallow_solution())
            .wait_with_output()
            .unwrap(),
    );
    assert_eq!(run.solutions().len(), 1);
    assert!(run.err.contains("memory limit of 292 MB"), "{run:?}");
}

#[test]
fn an_input_beyond_the_memory_limit_is_refused() {
    let model: String = (0..2_000_000)
        .map(|i| format!("var 0..99: x{i};"))
        .collect();
    solve("--memory-limit 30M", model + "solve satisfy;").assert_error(&["memory limit of 30 MB"]);
}

#[cfg(target_os = "linux")]
fn on_a_full_disk(flags: &str, file: &str) -> Run {
    let full = std::fs::File::options().write(true).open("/dev/full");
    let mut command = ozspace(flags);
    command.args((!file.is_empty()).then(|| example(file)));
    command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    run(command.stdout(full.unwrap()))
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_is_an_error() {
    for flags in [
        "",
        "-a -p 2",
        "--json",
        "--count -t 50",
        "--explain",
        "split --parts 3",
    ] {
        on_a_full_disk(flags, "job_shop.fzn").assert_error(&["cannot write the output"]);
    }
    for flags in ["--help", "--version", "completions bash"] {
        on_a_full_disk(flags, "").assert_error(&["cannot write the output"]);
    }
    for flags in ["--dot /dev/full", "--explore /dev/full"] {
        let run = run(ozspace(flags).arg(example("job_shop.fzn")));
        assert_eq!(run.code, Some(1), "{flags}");
        assert!(run.err.contains("cannot write /dev/full"), "{run:?}");
    }
    run(&mut ozspace("minizinc install --dir /dev/full/solvers")).assert_error(&["cannot write"]);
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs MiniZinc"]
fn a_failed_write_of_the_drivers_output_is_an_error() {
    on_a_full_disk("", "job_shop.mzn").assert_error(&["cannot write the output"]);
}

#[cfg(unix)]
#[test]
#[ignore = "needs MiniZinc"]
fn a_signal_reaches_the_driver() {
    let folder = scratch("driver to a file");
    let path = folder.join("out.txt");
    let model = std::fs::read_to_string(example("golomb.mzn")).unwrap();
    std::fs::write(folder.join("long.mzn"), model.replace("n = 6", "n = 16")).unwrap();
    let mut command = ozspace("-a --memory-limit 1G");
    command
        .arg(folder.join("long.mzn"))
        .env("XDG_CACHE_HOME", &folder);
    let child = command
        .stdout(std::fs::File::create(&path).unwrap())
        .spawn()
        .unwrap();
    let output = || std::fs::read_to_string(&path).unwrap();
    for _ in (0..3000).take_while(|_| output().is_empty()) {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    let kill = format!("kill -TERM {}", child.id());
    run(std::process::Command::new("sh").args(["-c", &kill]));
    let ended = Run::from(child.wait_with_output().unwrap());
    assert!(output().ends_with("----------\n"), "{ended:?}");
    assert_eq!((ended.code, ended.err.as_str()), (Some(0), ""));
}
