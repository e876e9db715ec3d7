//! Running Prolog programs and queries.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::Instant;

use super::units::Units;
use ozspace::prolog::{Answers, Error, Session};
use ozspace::{Bfs, Cancel, CloningDfs, Gauge, Limit, Parallel};
use ozspace_prolog::Entry;
use ozspace_prolog::TopLevel;

use super::answers::{self, Ending, print_answers, print_count, statistics_text};
use super::args::{Cli, Flags, Order};
use super::page::{Page, title_of};
use super::watchdog::{self, GRACE, TICK, Tripwires};
use super::{Failure, json, log, memory, terminal};

const FAILURE: u8 = 1;
const ERROR: u8 = 2;

/// What the main thread and the watchdog agree on.
struct Watch {
    /// Why the run was cancelled.
    limit: OnceLock<Limit>,
    /// Whoever ends the run holds the lock, and the other then leaves the ending to it.
    is_over: Mutex<bool>,
    memory_limit: usize,
    is_json: bool,
}

pub fn run(cli: &Cli, started: Instant) -> Result<ExitCode, Failure> {
    let flags = &cli.flags;
    check_flags(cli).map_err(Failure::usage)?;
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
        let gauge = Gauge::new();
        session.gauge(&gauge);
        terminal::show_progress(gauge, Units::default(), started)?;
    }
    let watch = Arc::new(Watch {
        limit: OnceLock::new(),
        is_over: Mutex::new(false),
        memory_limit: flags.process_limit(),
        is_json: flags.json,
    });
    let mut ending = Ending::default();
    let result = Tripwires::new(flags, started)
        .and_then(|tripwires| watch.start(tripwires, cancel, session.flusher(), &page))
        .map_err(Error::from)
        .and_then(|()| run_in(&mut session, cli, &mut ending));
    *watch.is_over.lock().unwrap_or_else(PoisonError::into_inner) = true;
    terminal::end_progress();
    // Freeing a large program only delays the exit. Its output has been flushed.
    std::mem::forget(session);
    let printed = match &result {
        _ if !flags.json => Ok(()),
        Ok(()) | Err(Error::Cancelled) => ending.print_json(),
        Err(Error::Halted(0)) => answers::print(&json::status(false, true, false)),
        Err(error) => answers::print(&json::text("error", "message", &error.to_string())),
    };
    let code = match result.and(printed.map_err(Error::from)) {
        Ok(()) if ending.has_solution => 0,
        Ok(()) => FAILURE,
        Err(Error::Cancelled) => watch.report(),
        Err(error) => report(&error),
    };
    let saved = page.iter().try_for_each(Page::save);
    Ok(saved
        .map_or_else(|failure| failure.report().max(ERROR), |()| code)
        .into())
}

fn title(cli: &Cli) -> String {
    let file = cli.files.first().map(|file| title_of(file));
    file.or_else(|| cli.query().map(String::from))
        .unwrap_or_else(|| cli.goal.join(", "))
}

fn check_flags(cli: &Cli) -> Result<(), &'static str> {
    let flags = &cli.flags;
    flags.check_combination()?;
    if flags.gap.is_some() || flags.explain || flags.check || flags.intermediate {
        return Err("-i, --gap, --explain and --check do not apply to Prolog");
    } else if !cli.data.is_empty() || !cli.driver_arguments.is_empty() {
        return Err("-D and arguments after -- are for MiniZinc");
    }
    if cli.queries.len() > 1 {
        return Err("-q can be given once; join the queries with a comma");
    }
    let enumerates = flags.all_solutions || flags.num_solutions.is_some() || flags.count;
    if cli.query().is_none() && enumerates {
        return Err("-a, -n and --count need a query: -q QUERY");
    } else if cli.query().is_none() && cli.goal.is_empty() && !is_sequential(flags) {
        return Err("--search and -p need a goal or a query: -g GOAL or -q QUERY");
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

impl Watch {
    /// Cancels at a limit or a signal. A run that is waiting for input, or is in the middle of one
    /// long built-in predicate, cannot end by itself, so its output is saved and the process ends.
    fn start(
        self: &Arc<Self>,
        tripwires: Tripwires,
        cancel: Cancel,
        flush: impl Fn() + Send + 'static,
        page: &Arc<Option<Page>>,
    ) -> io::Result<()> {
        let (watch, page) = (Arc::clone(self), Arc::clone(page));
        watchdog::spawn("watchdog", move || {
            let limit = loop {
                thread::sleep(TICK);
                if let Some(limit) = tripwires.tripped() {
                    break limit;
                }
            };
            watch.limit.get_or_init(|| limit);
            cancel.cancel();
            thread::sleep(GRACE);
            let is_over = watch.is_over.lock().unwrap_or_else(PoisonError::into_inner);
            if !*is_over {
                flush();
                if watch.is_json {
                    let _ = answers::print(&json::text("error", "message", &watch.cause()));
                }
                watchdog::exit(watch.report(), &page);
            }
        })
    }

    fn cause(&self) -> String {
        match self.limit.get() {
            Some(Limit::Time) => "the time limit was reached".into(),
            Some(Limit::Memory) => memory::limit_message(self.memory_limit),
            _ => "interrupted".into(),
        }
    }

    fn report(&self) -> u8 {
        log(format_args!("error: {}", self.cause()));
        ERROR
    }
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
    session.set_solver(cli.flags.random_seed.unwrap_or(0), !cli.flags.no_relaxation);
    consult(session, &cli.files)?;
    for goal in &cli.goal {
        // Before a query, goals prepare it, and may have side effects whatever its engine is.
        let answers = if cli.query().is_some() {
            session.query(goal)?
        } else {
            start(session, goal, &cli.flags)?
        };
        if !prove(answers, &format!("the goal {goal}"), cli, ending)? {
            return Ok(());
        }
    }
    if let Some(query) = cli.query() {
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
    ending.has_solution = true;
    if cli.goal.is_empty() {
        match session.entry() {
            Entry::Goal(answers) => drop(prove(*answers, "the main goal", cli, ending)?),
            Entry::Done => {}
            Entry::Skipped => {
                log("note: loading printed something, so main/0 is not run; add -g main")
            }
            Entry::Missing => log(
                "note: the program has no main/0; run it with -g GOAL or -q QUERY, or in `ozspace repl`",
            ),
        }
    }
    Ok(())
}

/// Runs a goal once, and says whether it succeeded.
fn prove(mut answers: Answers, name: &str, cli: &Cli, ending: &mut Ending) -> Result<bool, Error> {
    ending.has_solution = false;
    let result = answers.advance();
    ending.statistics = Some(answers.statistics());
    if cli.flags.statistics && cli.query().is_none() && !cli.flags.json {
        log(statistics_text(&answers.statistics()));
    }
    let is_true = result?;
    if !is_true {
        log(format_args!("warning: {name} failed"));
    }
    (ending.has_solution, ending.is_exhausted) = (is_true && cli.query().is_none(), !is_true);
    Ok(is_true)
}

fn is_sequential(flags: &Flags) -> bool {
    flags.search == Order::Dfs && flags.parallel.is_none_or(|threads| threads == 1)
}

fn start<'a>(session: &'a mut Session, query: &str, flags: &Flags) -> Result<Answers<'a>, Error> {
    let parallel = || Parallel::new(flags.parallel.unwrap_or(1).into());
    match flags.search {
        _ if is_sequential(flags) => session.query(query),
        Order::Dfs if flags.in_order || flags.deterministic => {
            session.search(query, parallel().in_order())
        }
        Order::Dfs => session.search(query, parallel()),
        Order::Cloning => session.search(query, CloningDfs),
        Order::Bfs => session.search(query, Bfs),
    }
}
