//! Loads and solves one FlatZinc file.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{io, mem};

use ozspace::flatzinc::{Output, Problem, Size};
use ozspace::{
    Adaptive, Bfs, Cancel, CloningDfs, Engine, Learning, Outcome, Parallel, Search, Statistics,
};

use super::args::{Flags, Learn, Order};
use super::printer::Printer;
use super::{Failure, log, statistics, watchdog};

type AnySearch = Search<'static, Box<dyn Engine>>;

struct Session<'a> {
    flags: &'a Flags,
    started: Instant,
    printer: Arc<Printer>,
}

pub fn run(file: &Path, flags: &Flags, started: Instant) -> Result<(), Failure> {
    let (printer, cancel) = (Arc::default(), Cancel::new());
    let limit = flags.time_limit.filter(|&limit| limit > 0);
    let deadline = limit.and_then(|limit| started.checked_add(Duration::from_millis(limit)));
    watchdog::start(&printer, &cancel, deadline)?;
    let session = Session {
        flags,
        started,
        printer,
    };
    session.solve(file, &cancel)
}

impl Drop for Session<'_> {
    /// The solutions found before an error or a panic are still right, so they are printed.
    fn drop(&mut self) {
        let _ = self.printer.lock().close();
    }
}

impl Session<'_> {
    fn solve(&self, file: &Path, cancel: &Cancel) -> Result<(), Failure> {
        let problem = self.load(file)?;
        let (size, load_time) = (problem.size(), self.started.elapsed());
        let has_objective = problem.has_objective();
        let (search, output) = problem.into_search(self.engine());
        let mut search = (search.cancel_with(cancel))
            .seed(self.flags.random_seed.unwrap_or(0))
            .check(self.flags.check);
        if let Some(limit) = self.solution_limit(has_objective) {
            search = search.solution_limit(limit);
        }
        let (outcome, statistics) = match self.flags.count {
            true => self.count(search)?,
            false => self.print_solutions(search, &output, has_objective)?,
        };
        self.finish(outcome, &statistics, size, load_time)
    }

    fn load(&self, file: &Path) -> Result<Problem, Failure> {
        let problem = if file == Path::new("-") {
            let problem = Problem::read(io::stdin().lock());
            problem.map_err(|error| error.in_file("<stdin>"))?
        } else {
            Problem::open(file)?
        };
        for warning in problem.warnings() {
            log(format_args!("warning: {warning}"));
        }
        let size = problem.size();
        self.note(format_args!(
            "loaded {} variables ({} Boolean) and {} constraints",
            size.int_variables + size.bool_variables,
            size.bool_variables,
            size.constraints
        ));
        Ok(problem)
    }

    fn engine(&self) -> Box<dyn Engine> {
        let flags = self.flags;
        let threads = flags.parallel.unwrap_or(1).into();
        let learning = match flags.learning {
            Learn::Auto => Learning::Auto,
            Learn::On => Learning::On,
            Learn::Off => Learning::Off,
        };
        match flags.search {
            Order::Bfs => Box::new(Bfs),
            Order::Cloning => Box::new(CloningDfs),
            Order::Dfs if flags.in_order => Box::new(Parallel::new(threads).in_order()),
            Order::Dfs => {
                let engine = Adaptive::new().learning(learning).threads(threads);
                Box::new(engine.free(flags.free_search))
            }
        }
    }

    fn solution_limit(&self, has_objective: bool) -> Option<u64> {
        match self.flags.num_solutions {
            Some(limit) => Some(limit).filter(|&limit| limit > 0),
            None if has_objective || self.flags.all_solutions || self.flags.count => None,
            None => Some(1),
        }
    }

    fn count(&self, search: AnySearch) -> Result<(Outcome, Statistics), Failure> {
        let report = search.count()?;
        let exhausted = report.outcome == Outcome::Exhausted;
        self.printer
            .lock()
            .count(&report.value.to_string(), exhausted);
        Ok((report.outcome, report.statistics))
    }

    fn print_solutions(
        &self,
        search: AnySearch,
        output: &Output,
        has_objective: bool,
    ) -> Result<(Outcome, Statistics), Failure> {
        let flags = self.flags;
        let asks_for_each =
            flags.all_solutions || flags.intermediate || flags.num_solutions.is_some();
        let mut solutions = search.solve()?;
        if flags.verbose {
            let root = solutions.statistics();
            self.note(format_args!(
                "simplified to {} variables and {} propagators",
                root.variables, root.propagators
            ));
        }
        while let Some(solution) = solutions.next_view() {
            let text = |out: &mut Vec<u8>| output.write(&solution, out);
            if asks_for_each || !has_objective {
                self.printer
                    .lock()
                    .solution(text)
                    .map_err(Failure::Output)?;
            } else {
                self.printer.lock().incumbent(text);
            }
            if flags.verbose && has_objective {
                let Statistics {
                    objective, nodes, ..
                } = solutions.statistics();
                let objective = objective.unwrap_or_default();
                self.note(format_args!("objective {objective} after {nodes} nodes"));
            }
        }
        let ending = (solutions.outcome()?, solutions.statistics());
        // The process is about to end, which frees a large space faster than dropping it does.
        mem::forget(solutions);
        Ok(ending)
    }

    fn finish(
        &self,
        outcome: Outcome,
        search: &Statistics,
        size: Size,
        load_time: Duration,
    ) -> Result<(), Failure> {
        let exhausted = outcome == Outcome::Exhausted;
        let ending = if exhausted { "exhausted" } else { "stopped" };
        self.note(format_args!(
            "search {ending} after {} nodes, {} failures and {} solutions",
            search.nodes, search.failures, search.solutions
        ));
        let lines = match self.flags.statistics {
            true => statistics::lines(search, size, load_time),
            false => Vec::new(),
        };
        let printed = self.printer.lock().finish(exhausted, &lines);
        printed.map_err(Failure::Output)
    }

    fn note(&self, event: impl Display) {
        if self.flags.verbose {
            let seconds = self.started.elapsed().as_secs_f64();
            log(format_args!("% {seconds:8.3} s  {event}"));
        }
    }
}
