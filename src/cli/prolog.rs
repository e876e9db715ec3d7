//! Running Prolog programs and queries.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use ozspace::prolog::{Answers, Error, Session};
use ozspace::{Bfs, Cancel, CloningDfs, Parallel};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::answers::{self, Ending, print_answers, print_count, statistics_text};
use super::args::{Cli, Flags, Learn, Order};
use super::page::{Page, title_of};
use super::{Failure, json, log, terminal, watchdog};

const FAILURE: u8 = 1;
const ERROR: u8 = 2;
const TICK: Duration = Duration::from_millis(10);
/// How long a cancelled run has to end by itself, which one that waits for input cannot.
const GRACE: Duration = Duration::from_millis(80);

pub fn run(cli: &Cli, started: Instant) -> Result<ExitCode, Failure> {
    let flags = &cli.flags;
    if let Err(message) = check_flags(cli) {
        log(format_args!("error: {message}"));
        return Ok(ERROR.into());
    }
    let deadline = flags
        .time_limit
        .filter(|&limit| limit > 0)
        .and_then(|limit| started.checked_add(Duration::from_millis(limit)));
    let page = match Page::open_for_proof(flags, &title(cli)) {
        Ok(page) => Arc::new(page),
        Err(failure) => return Ok(failure.report().max(ERROR).into()),
    };
    let (cancel, mut session) = (Cancel::new(), answers::session(flags));
    session.cancel_with(&cancel);
    page.iter().for_each(|page| session.explore(&page.explorer));
    let is_typed =
        cli.files.iter().any(|file| file.as_os_str() == "-") && io::stdin().is_terminal();
    if terminal::is_interactive() && !is_typed {
        session.gauge(&terminal::show_progress(started)?);
    }
    let (is_over, mut ending) = (Arc::new(AtomicBool::new(false)), Ending::default());
    let result = watch(&cancel, deadline, &is_over, &page)
        .map_err(Error::from)
        .and_then(|()| run_in(&mut session, cli, &mut ending));
    is_over.store(true, Ordering::Relaxed);
    terminal::end_progress();
    // Freeing a large program only delays the exit. Its output has been flushed.
    std::mem::forget(session);
    let printed = match &result {
        _ if !flags.json => Ok(()),
        Ok(()) | Err(Error::Interrupted) => ending.print_json(),
        Err(Error::Halted(0)) => answers::print(&json::status(false, true, false)),
        Err(error) => answers::print(&json::text("error", "message", &error.to_string())),
    };
    let code = match result.and(printed.map_err(Error::from)) {
        Ok(()) if ending.has_solution => 0,
        Ok(()) => FAILURE,
        Err(Error::Interrupted) => report_stop(deadline),
        Err(error) => report(&error),
    };
    let saved = page.iter().try_for_each(Page::save);
    Ok(saved
        .map_or_else(|failure| failure.report().max(ERROR), |()| code)
        .into())
}

fn title(cli: &Cli) -> String {
    let file = cli.files.first().map(|file| title_of(file));
    file.or_else(|| cli.query.clone())
        .unwrap_or_else(|| cli.goal.join(", "))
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
fn watch(
    cancel: &Cancel,
    deadline: Option<Instant>,
    is_over: &Arc<AtomicBool>,
    page: &Arc<Option<Page>>,
) -> io::Result<()> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&signalled))?;
    }
    let (cancel, is_over) = (cancel.clone(), Arc::clone(is_over));
    let page = Arc::clone(page);
    let watch = move || {
        while !signalled.load(Ordering::Relaxed) && deadline.is_none_or(|d| Instant::now() < d) {
            thread::sleep(TICK);
        }
        cancel.cancel();
        thread::sleep(GRACE);
        if !is_over.load(Ordering::Relaxed) {
            watchdog::exit(report_stop(deadline), &page);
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

fn run_in(session: &mut Session, cli: &Cli, ending: &mut Ending) -> Result<(), Error> {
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
        ending.statistics = Some(answers.statistics());
        if cli.flags.statistics && cli.query.is_none() && !cli.flags.json {
            log(statistics_text(&answers.statistics()));
        }
        if !result? {
            log(format_args!("warning: the goal {goal} failed"));
            ending.is_exhausted = true;
            return Ok(());
        }
    }
    if let Some(query) = &cli.query {
        let mut answers = start(session, query, &cli.flags)?;
        let print = if cli.flags.count {
            print_count
        } else {
            print_answers
        };
        let result = print(&mut answers, &cli.flags, ending);
        ending.statistics = Some(answers.statistics());
        if cli.flags.statistics && !cli.flags.json {
            answers::print(&statistics_text(&answers.statistics()))?;
        }
        return result;
    }
    let result = if cli.goal.is_empty() {
        session.run_main()?
    } else {
        Some(true)
    };
    match result {
        Some(true) => {}
        Some(false) => log("warning: the main goal failed"),
        None => log(
            "note: the program has no main/0; run it with -g GOAL or -q QUERY, or in `ozspace repl`",
        ),
    }
    ending.has_solution = result.unwrap_or(true);
    ending.is_exhausted = !ending.has_solution;
    Ok(())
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
