//! `ozspace split` and `--part`: cutting a search into parts, and solving one.

pub mod member;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use clap::Args;
use ozspace::flatzinc::{Output, Problem};
use ozspace::{Adaptive, Cancel, Limit, Outcome, Part, PartSearch, Report};
use signal_hook::consts::SIGTERM;

use super::args::Flags;
use super::load::{Format, Shown, adaptive, read_flatzinc};
use super::printer::Printer;
use super::units::Units;
use super::watchdog::Tripwires;
use super::{Failure, has_extension, json, statistics, watchdog};

const MAX_PARTS: i64 = 1 << 20;

#[derive(Args)]
pub struct Split {
    /// A FlatZinc file, or - for standard input
    file: PathBuf,

    /// Write at most N parts, one on each line
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_PARTS))]
    parts: u32,

    /// Make parts for --count alone, ignoring any objective
    #[arg(long)]
    count: bool,

    /// Make parts for finding one solution, which may branch on hidden variables
    #[arg(long, conflicts_with = "count")]
    first: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Parts")]
pub struct PartFlags {
    /// Solve only this line of `ozspace split`; - reads it from standard input
    #[arg(long, conflicts_with_all = ["parallel", "search", "in_order", "explain", "verbose", "input", "explore", "dot", "gap"])]
    pub part: Option<String>,

    /// Accept only objectives that are strictly better than this
    #[arg(
        long,
        value_name = "VALUE",
        requires = "part",
        allow_negative_numbers = true
    )]
    bound: Option<i64>,

    /// After MS milliseconds of search, stop and print the rest as new parts
    #[arg(long, value_name = "MS", requires = "part")]
    slice: Option<u64>,

    /// Cut the rest into at most N parts [default: 8]
    #[arg(long, value_name = "N", requires = "part",
        value_parser = clap::value_parser!(u32).range(2..=MAX_PARTS))]
    rest: Option<u32>,

    /// Stop when standard input closes, so as not to outlive the caller
    #[arg(long, requires = "part")]
    attached: bool,
}

pub fn split(split: &Split) -> Result<ExitCode, Failure> {
    let problem = read(&split.file)?;
    let (search, _) = problem.into_search(Adaptive::new());
    let wanted = split.parts as usize;
    let parts = match (split.count, split.first) {
        (true, _) => search.split_for_counting(wanted)?,
        (_, true) => search.solution_limit(1).split(wanted)?,
        _ => search.split(wanted)?,
    };
    let mut out = BufWriter::new(io::stdout().lock());
    let written = parts.iter().try_for_each(|part| writeln!(out, "{part}"));
    (written.and_then(|()| out.flush())).map_err(Failure::Output)?;
    Ok(ExitCode::SUCCESS)
}

fn read(file: &Path) -> Result<Problem, Failure> {
    if has_extension(file, "mzn") || has_extension(file, "cnf") {
        return Err("parts need FlatZinc; compile with `minizinc -c --solver ozspace`".into());
    }
    read_flatzinc(file)
}

pub fn solve(
    files: &[PathBuf],
    flags: &Flags,
    part: &PartFlags,
    started: Instant,
) -> Result<ExitCode, Failure> {
    let [file] = files else {
        return Err(Failure::usage("--part needs one FlatZinc file"));
    };
    if flags.count && flags.num_solutions.is_some() {
        return Err(Failure::usage(
            "a part is counted to its end or its --slice; leave out -n",
        ));
    }
    let (printer, cancel) = (
        Arc::new(Printer::new(Format::FlatZinc, flags.json)),
        Cancel::new(),
    );
    watchdog::start(
        &printer,
        &Arc::new(None),
        &cancel,
        Tripwires::new(flags, started)?,
    )?;
    let line = part.line(file)?;
    let problem = read(file)?;
    let (size, has_objective) = (problem.size(), problem.has_objective());
    let load_time = started.elapsed();

    let (search, output) = problem.into_search(adaptive(flags, flags.free_search));
    let mut search = (search.cancel_with(&cancel))
        .seed(flags.random_seed.unwrap_or(0))
        .memory_limit(flags.space_limit())
        .check(flags.check);
    if let Some(limit) = flags.solution_limit(has_objective) {
        search = search.solution_limit(limit);
    }
    let search = part.apply(search.part(&line));
    let mut count = None;
    let (rest, outcome, work) = if flags.count {
        let report = search.count()?;
        count = Some(report.value.count.to_string());
        (report.value.rest, report.outcome, report.statistics)
    } else {
        let prints_each = !has_objective || flags.asks_for_each();
        let report = print_solutions(search, output, prints_each, flags.json, &printer);
        let report = report.inspect_err(|_| drop(printer.lock().close()))?;
        (report.value, report.outcome, report.statistics)
    };

    let (mut printing, exhausted) = (printer.lock(), outcome == Outcome::Exhausted);
    if outcome == Outcome::Stopped(Limit::Memory) {
        // Handing the part back would only have it run out again.
        printing.run_out_of_memory(flags.space_limit())?;
    }
    if let Some(count) = count {
        printing.count(&count, exhausted);
    }
    printing.has_objective = has_objective && !flags.count;
    if flags.json {
        printing.line(json::rest(&rest));
    } else {
        printing.comment(format_args!("parts left: {}", rest.len()));
        rest.iter().for_each(|part| printing.comment(part));
    }
    let mut lines = match flags.statistics || flags.json {
        // `--bound` takes a float objective in steps too.
        true => statistics::lines(&work, size, load_time, &Units::default()),
        false => Vec::new(),
    };
    // Released clients take every statistic of a part for a number to add up.
    lines.retain(|(name, _)| !matches!(*name, "gap" | "solutionWorkers" | "boundWorkers"));
    (printing.finish(exhausted, &lines)).map_err(Failure::Output)?;
    Ok(ExitCode::SUCCESS)
}

impl PartFlags {
    fn line(&self, model: &Path) -> Result<Part, Failure> {
        let mut line = self.part.clone().unwrap_or_default();
        if model == Path::new("-") && (line == "-" || self.attached) {
            return Err("standard input is taken; give the model as a file".into());
        }
        if line == "-" {
            line.clear();
            io::stdin().read_line(&mut line)?;
            let has_more = || {
                io::stdin()
                    .lines()
                    .any(|more| !more.is_ok_and(|l| l.trim().is_empty()))
            };
            if !self.attached && !io::stdin().is_terminal() && has_more() {
                return Err("standard input has several parts; --part solves one".into());
            }
        }
        if self.attached {
            thread::Builder::new().spawn(|| {
                let _ = io::copy(&mut io::stdin(), &mut io::sink());
                signal_hook::low_level::raise(SIGTERM)
            })?;
        }
        Ok(line.trim_start_matches('\u{feff}').parse()?)
    }

    fn apply<'m>(&self, mut search: PartSearch<'m>) -> PartSearch<'m> {
        if let Some(bound) = self.bound {
            search = search.better_than(bound);
        }
        if let Some(slice) = self.slice {
            search = search.slice(Duration::from_millis(slice));
        }
        if let Some(parts) = self.rest {
            search = search.rest_in(parts as usize);
        }
        search
    }
}

fn print_solutions(
    search: PartSearch,
    output: Output,
    prints_each: bool,
    is_json: bool,
    printer: &Printer,
) -> Result<Report<Vec<Part>>, Failure> {
    let (mut solutions, shown) = (search.solve()?, Shown::Outputs(output));
    while let Some(solution) = solutions.next_view() {
        let text = |out: &mut Vec<u8>| shown.write(&solution, is_json, out);
        match prints_each {
            true => printer.lock().solution(text).map_err(Failure::Output)?,
            false => printer.lock().incumbent(text),
        }
    }
    Ok(solutions.finish()?)
}
