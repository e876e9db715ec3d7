//! Running Prolog programs and queries.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{self, ExitCode};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use ozspace::prolog::{Answers, Error, Session};
use ozspace::{Bfs, Cancel, CloningDfs, Parallel, Statistics};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::args::{Cli, Flags, Learn, Order};
use super::log;

const FAILURE: u8 = 1;
const ERROR: u8 = 2;
const TICK: Duration = Duration::from_millis(10);
/// How long a cancelled run has to end by itself, which one that waits for input cannot.
const GRACE: Duration = Duration::from_millis(80);

pub fn run(cli: &Cli, started: Instant) -> ExitCode {
    let flags = &cli.flags;
    if let Err(message) = check_flags(cli) {
        log(format_args!("error: {message}"));
        return ERROR.into();
    }
    let deadline = flags
        .time_limit
        .filter(|&limit| limit > 0)
        .and_then(|limit| started.checked_add(Duration::from_millis(limit)));
    let (cancel, mut session) = (Cancel::new(), Session::new());
    session.cancel_with(&cancel);
    let is_over = Arc::new(AtomicBool::new(false));
    let result = watch(&cancel, deadline, &is_over)
        .map_err(Error::from)
        .and_then(|()| run_in(&mut session, cli));
    is_over.store(true, Ordering::Relaxed);
    // Freeing a large program only delays the exit. Its output has been flushed.
    std::mem::forget(session);
    match result {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => FAILURE.into(),
        Err(Error::Interrupted) => report_stop(deadline).into(),
        Err(error) => report(&error).into(),
    }
}

fn check_flags(cli: &Cli) -> Result<(), &'static str> {
    let flags = &cli.flags;
    flags.check_combination()?;
    if flags.learning == Learn::On
        || flags.free_search
        || flags.explain
        || flags.check
        || flags.intermediate
    {
        return Err("--learning on, -f, -i, --explain and --check do not apply to Prolog");
    } else if !cli.data.is_empty() || !cli.driver_arguments.is_empty() {
        return Err("-D and arguments after -- are for MiniZinc");
    }
    let enumerates = flags.all_solutions || flags.num_solutions.is_some() || flags.count;
    if cli.query.is_none() && enumerates {
        return Err("-a, -n and --count need a query: -q QUERY");
    } else if cli.query.is_none()
        && cli.goal.is_empty()
        && (!is_sequential(flags) || flags.statistics)
    {
        return Err("--search, -p and -s need a goal or a query: -g GOAL or -q QUERY");
    }
    Ok(())
}

/// Tells the user, and returns the exit code.
pub fn report(error: &Error) -> u8 {
    match error {
        Error::Halted(status) => return *status as u8,
        Error::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
        _ => log(format_args!("error: {error}")),
    }
    if matches!(error, Error::Failed(_)) {
        FAILURE
    } else {
        ERROR
    }
}

fn report_stop(deadline: Option<Instant>) -> u8 {
    let is_late = deadline.is_some_and(|deadline| Instant::now() >= deadline);
    log(if is_late {
        "error: the time limit was reached"
    } else {
        "error: interrupted"
    });
    ERROR
}

/// Cancels at the deadline or at a signal.
fn watch(cancel: &Cancel, deadline: Option<Instant>, is_over: &Arc<AtomicBool>) -> io::Result<()> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&signalled))?;
    }
    let (cancel, is_over) = (cancel.clone(), Arc::clone(is_over));
    let watch = move || {
        while !signalled.load(Ordering::Relaxed) && deadline.is_none_or(|d| Instant::now() < d) {
            thread::sleep(TICK);
        }
        cancel.cancel();
        thread::sleep(GRACE);
        if !is_over.load(Ordering::Relaxed) {
            process::exit(report_stop(deadline).into());
        }
    };
    thread::Builder::new()
        .name("watchdog".into())
        .spawn(watch)
        .map(drop)
}

pub fn consult(session: &mut Session, files: &[PathBuf]) -> Result<(), Error> {
    files
        .iter()
        .try_for_each(|file| match file.as_os_str() == "-" {
            true => session.consult_reader("standard input", io::stdin()),
            false => session.consult(file),
        })
}

fn run_in(session: &mut Session, cli: &Cli) -> Result<bool, Error> {
    if let Some(seed) = cli.flags.random_seed {
        fastrand::seed(seed);
    }
    consult(session, &cli.files)?;
    for goal in &cli.goal {
        // Before a query, goals prepare it, and may have side effects whatever its engine is.
        let mut answers = if cli.query.is_some() {
            session.query(goal)?
        } else {
            start(session, goal, &cli.flags)?
        };
        let result = answers.advance();
        if cli.flags.statistics && cli.query.is_none() {
            log(statistics_text(&answers.statistics()));
        }
        if !result? {
            log(format_args!("warning: the goal {goal} failed"));
            return Ok(false);
        }
    }
    match &cli.query {
        Some(query) => {
            let mut answers = start(session, query, &cli.flags)?;
            let result = if cli.flags.count {
                print_count(&mut answers, &cli.flags)
            } else {
                print_answers(&mut answers, &cli.flags)
            };
            if cli.flags.statistics {
                writeln!(io::stdout(), "{}", statistics_text(&answers.statistics()))?;
            }
            result
        }
        None if !cli.goal.is_empty() => Ok(true),
        None => {
            let result = session.run_main()?;
            match result {
                Some(true) => {}
                Some(false) => log("warning: the main goal failed"),
                None => log(
                    "note: the program has no main/0; run it with -g GOAL or -q QUERY, or in `ozspace repl`",
                ),
            }
            Ok(result.unwrap_or(true))
        }
    }
}

fn is_sequential(flags: &Flags) -> bool {
    flags.search == Order::Dfs && flags.parallel.is_none_or(|threads| threads == 1)
}

fn start<'a>(session: &'a mut Session, query: &str, flags: &Flags) -> Result<Answers<'a>, Error> {
    let parallel = || Parallel::new(flags.parallel.unwrap_or(1).into());
    match flags.search {
        _ if is_sequential(flags) => session.query(query),
        Order::Dfs if flags.in_order => session.search(query, parallel().in_order()),
        Order::Dfs => session.search(query, parallel()),
        Order::Cloning => session.search(query, CloningDfs),
        Order::Bfs => session.search(query, Bfs),
    }
}

/// The most answers that are wanted.
fn limit(flags: &Flags) -> u64 {
    match flags.num_solutions {
        Some(count @ 1..) => count,
        None if !flags.all_solutions && !flags.count => 1,
        _ => u64::MAX,
    }
}

fn print_answers(answers: &mut Answers, flags: &Flags) -> Result<bool, Error> {
    let mut count = 0;
    while count < limit(flags)
        && let Some(answer) = answers.next().transpose()?
    {
        answers.end_line()?;
        io::stdout().write_all(format!("{answer}.\n").as_bytes())?;
        count += 1;
    }
    if count == 0 {
        answers.end_line()?;
        writeln!(io::stdout(), "false.")?;
    }
    Ok(count > 0)
}

fn print_count(answers: &mut Answers, flags: &Flags) -> Result<bool, Error> {
    let mut count = 0;
    while count < limit(flags)
        && answers
            .advance()
            .inspect_err(|_| log(format_args!("note: {count} answers so far")))?
    {
        count += 1;
    }
    answers.end_line()?;
    writeln!(io::stdout(), "{count}")?;
    Ok(count > 0)
}

fn statistics_text(statistics: &Statistics) -> String {
    let Statistics {
        solutions,
        nodes,
        failures,
        peak_depth,
        solve_time,
        ..
    } = statistics;
    let seconds = solve_time.as_secs_f64();
    format!(
        "% solutions={solutions} nodes={nodes} failures={failures} peakDepth={peak_depth} solveTime={seconds:.6}"
    )
}
