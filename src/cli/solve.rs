//! Solves one FlatZinc or DIMACS file.

use std::fmt::Display;
use std::io::IsTerminal;
use std::mem;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::units::Units;
use ozspace::flatzinc::Size;
use ozspace::search::Improvement;
use ozspace::{Cancel, Gauge, Limit, Model, Outcome, SolveError, Statistics};

use super::args::Flags;
use super::load::{AnySearch, Format, Loaded, Shown, adaptive, load};
use super::page::{self, Page, title_of};
use super::printer::Printer;
use super::watchdog::Tripwires;
use super::{Failure, json, log, statistics, terminal, watchdog};

struct Session<'a> {
    flags: &'a Flags,
    started: Instant,
    printer: Arc<Printer>,
    page: Arc<Option<Page>>,
    units: Units,
}

pub fn run(file: &Path, flags: &Flags, started: Instant) -> Result<ExitCode, Failure> {
    let printer = Arc::new(Printer::new(Format::of(file, flags), flags.json));
    page::clear(flags)?;
    let (page, cancel) = (Arc::new(Page::open(flags, &title_of(file))?), Cancel::new());
    watchdog::start(&printer, &page, &cancel, Tripwires::new(flags, started)?)?;
    let session = Session {
        flags,
        started,
        printer,
        page,
        units: Units::default(),
    };
    let solved = session.solve(file, &cancel);
    terminal::end_progress();
    // The tree up to an error is worth seeing too.
    session.page.iter().try_for_each(Page::save).and(solved)?;
    let code = session.printer.lock().exit_code();
    Ok(code.into())
}

impl Drop for Session<'_> {
    /// The solutions found before an error or a panic are still right, so they are printed.
    fn drop(&mut self) {
        let _ = self.printer.lock().close();
    }
}

impl Session<'_> {
    fn solve(&self, file: &Path, cancel: &Cancel) -> Result<(), Failure> {
        // Somebody may be typing the model.
        let is_typed = file == Path::new("-") && std::io::stdin().is_terminal();
        let shows_progress = self.flags.on_terminal || terminal::is_interactive() && !is_typed;
        let (started, units) = (self.started, self.units.clone());
        let gauge = match self.flags.verbose {
            true => Gauge::with_listener(move |improvement| {
                note(started, describe(improvement, &units))
            }),
            false => Gauge::new(),
        };
        if shows_progress {
            terminal::show_progress(gauge.clone(), self.units.clone(), started)?;
        }
        let Loaded {
            search,
            shown,
            size,
            has_objective,
            model_for_core,
        } = load(file, self.flags, &self.printer)?;
        if let Shown::Outputs(output) = &shown {
            self.units.take_from(output);
        }
        let load_time = self.started.elapsed();
        self.printer.lock().is_searching = true;
        self.note(format_args!(
            "loaded {} variables ({} Boolean) and {} constraints",
            size.int_variables + size.bool_variables,
            size.bool_variables,
            size.constraints
        ));
        let mut search = (search.cancel_with(cancel))
            .seed(self.flags.random_seed.unwrap_or(0))
            .memory_limit(self.flags.space_limit())
            .check(self.flags.check);
        if shows_progress || self.flags.verbose {
            search = search.gauge(&gauge);
        }
        if let Some(gap) = self.flags.gap {
            search = search.gap_limit(gap);
        }
        if let Some(page) = &*self.page {
            search = search.explore(&page.explorer);
        }
        self.printer.lock().has_objective = has_objective && !self.flags.count;
        if let Some(limit) = self.flags.solution_limit(has_objective) {
            search = search.solution_limit(limit);
        }
        let (outcome, statistics) = if self.flags.explain {
            self.explain(search)?
        } else if self.flags.count {
            self.count(search)?
        } else {
            self.print_solutions(search, &shown, has_objective)?
        };
        if let Some(model) = model_for_core
            .filter(|_| outcome == Outcome::Exhausted && !self.printer.lock().has_solution)
        {
            self.print_core(model, cancel)?;
        }
        self.finish(outcome, &statistics, size, load_time)
    }

    /// Names assumptions that cannot all hold, as few as there is time to find.
    fn print_core(&self, model: Model, cancel: &Cancel) -> Result<(), Failure> {
        let search = model
            .into_search(adaptive(self.flags, true))
            .cancel_with(cancel);
        if let Some(names) = search.explain()?.value {
            self.printer.lock().line(match self.flags.json {
                true => json::core(&names),
                false => format!("%%%mzn-core: [{}]", names.join(", ")),
            });
        }
        Ok(())
    }

    fn count(&self, search: AnySearch) -> Result<(Outcome, Statistics), Failure> {
        let report = search.count()?;
        let exhausted = report.outcome == Outcome::Exhausted;
        self.printer
            .lock()
            .count(&report.value.to_string(), exhausted);
        Ok((report.outcome, report.statistics))
    }

    fn explain(&self, search: AnySearch) -> Result<(Outcome, Statistics), Failure> {
        let report = search.explain()?;
        let is_final = report.outcome == Outcome::Exhausted;
        let mut printing = self.printer.lock();
        match &report.value {
            None if is_final => printing.satisfiable("There is a solution, so nothing conflicts."),
            None => {}
            Some(names) if self.flags.json => printing.line(json::conflict(names, is_final)),
            Some(names) if names.is_empty() => {
                printing.comment(
                    "The domains and the constraints without a name conflict by themselves.",
                );
                printing.comment("Name constraints to narrow it down: constraint :: \"name\" ...");
            }
            Some(names) => {
                printing.comment(match is_final {
                    true => "These constraints conflict, and none can be left out:",
                    false => "These constraints conflict; with more time, some might be left out:",
                });
                let lines = names.iter().map(|name| name.replace(['\n', '\r'], " "));
                lines.for_each(|name| printing.comment(format_args!("  {name}")));
            }
        }
        let outcome = if report.value.is_some() {
            Outcome::Exhausted
        } else {
            report.outcome
        };
        Ok((outcome, report.statistics))
    }

    fn print_solutions(
        &self,
        search: AnySearch,
        shown: &Shown,
        has_objective: bool,
    ) -> Result<(Outcome, Statistics), Failure> {
        let flags = self.flags;
        let asks_for_each = flags.asks_for_each();
        let mut solutions = search.solve()?;
        if flags.verbose {
            let root = solutions.statistics();
            self.note(format_args!(
                "simplified to {} variables and {} propagators",
                root.variables, root.propagators
            ));
        }
        while let Some(solution) = solutions.next_view() {
            let text = |out: &mut Vec<u8>| shown.write(&solution, flags.json, out);
            if asks_for_each || !has_objective {
                self.printer
                    .lock()
                    .solution(text)
                    .map_err(Failure::Output)?;
            } else {
                self.printer.lock().incumbent(text);
            }
        }
        let outcome = match solutions.outcome() {
            Err(SolveError::Unbounded) => {
                self.printer.lock().note_unbounded();
                Outcome::Exhausted
            }
            outcome => outcome?,
        };
        let ending = (outcome, solutions.statistics());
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
        terminal::end_progress();
        if outcome == Outcome::Stopped(Limit::Memory) {
            (self.printer.lock()).run_out_of_memory(self.flags.space_limit())?;
        }
        let exhausted = outcome == Outcome::Exhausted;
        let ending = if exhausted { "exhausted" } else { "stopped" };
        self.note(format_args!(
            "search {ending} after {} nodes, {} failures and {} solutions",
            search.nodes, search.failures, search.solutions
        ));
        let lines = match self.flags.statistics || self.flags.json {
            true => statistics::lines(search, size, load_time, &self.units),
            false => Vec::new(),
        };
        let printed = self.printer.lock().finish(exhausted, &lines);
        printed.map_err(Failure::Output)
    }

    fn note(&self, event: impl Display) {
        if self.flags.verbose {
            note(self.started, event);
        }
    }
}

fn note(started: Instant, event: impl Display) {
    log(format_args!(
        "% {:8.3} s  {event}",
        started.elapsed().as_secs_f64()
    ));
}

fn describe(
    Improvement {
        worker,
        is_solution,
        reading,
        ..
    }: Improvement,
    units: &Units,
) -> String {
    let objective = reading
        .objective
        .map(|objective| format!("objective {}", units.text(objective)));
    let bound = reading
        .bound
        .map(|bound| format!("bound {}", units.text(bound)));
    let [new, other] = if is_solution {
        [objective, bound]
    } else {
        [bound, objective]
    };
    let new = new.map(|new| format!("{new} after {} nodes, by {worker}", reading.nodes));
    let parts = [new, other, reading.gap.map(terminal::gap_text)];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}
