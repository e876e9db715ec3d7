//! Printing what a Prolog run finds, as text or as JSON.

use std::io::{self, BufWriter, Write};

use ozspace::Statistics;
use ozspace::prolog::{Answers, Error, Session};
use ozspace_prolog::Prompting;

use super::args::Flags;
use super::json;
use super::terminal::Beside;

/// What a run has come to so far, for the last lines of `--json`.
#[derive(Default)]
pub struct Ending {
    pub has_solution: bool,
    pub is_exhausted: bool,
    pub statistics: Option<Statistics>,
}

/// Wraps what the program itself writes, so that every line is still JSON.
struct ProgramOutput;

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        print(&json::text(
            "output",
            "output",
            &String::from_utf8_lossy(bytes),
        ))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn session(flags: &Flags) -> Session {
    let output: Box<dyn Write + Send> = match flags.json {
        true => Box::new(ProgramOutput),
        false => Box::new(Beside(io::stdout())),
    };
    let output = BufWriter::with_capacity(1 << 16, output);
    let mut session = Session::with_output(output, Beside(io::stderr()));
    session.learning(flags.learning.into());
    session.free(flags.free_search);
    if let Some(bytes) = flags.memory_limit {
        session.memory_limit(bytes);
    }
    session
}

pub fn print(line: &str) -> io::Result<()> {
    Beside(io::stdout()).write_all(format!("{line}\n").as_bytes())
}

/// The most answers that are wanted.
fn limit(flags: &Flags) -> u64 {
    match flags.num_solutions {
        Some(count @ 1..) => count,
        None if !flags.all_solutions && !flags.count => 1,
        _ => u64::MAX,
    }
}

fn print_text(answers: &mut Answers, line: &str) -> Result<(), Error> {
    answers.end_line()?;
    Ok(print(line)?)
}

pub fn print_answers(
    answers: &mut Answers,
    flags: &Flags,
    ending: &mut Ending,
) -> Result<(), Error> {
    for _ in 0..limit(flags) {
        let Some(answer) = answers.next().transpose()? else {
            ending.is_exhausted = true;
            break;
        };
        ending.has_solution = true;
        match flags.json {
            true => print(&json::answer(&answer))?,
            false => print_text(answers, &format!("{answer}."))?,
        }
    }
    if !ending.has_solution && !flags.json {
        print_text(answers, "false.")?;
    }
    Ok(())
}

pub fn print_count(answers: &mut Answers, flags: &Flags, ending: &mut Ending) -> Result<(), Error> {
    let (mut count, mut result) = (0, Ok(true));
    while count < limit(flags) && matches!(result, Ok(true)) {
        result = answers.advance();
        count += u64::from(matches!(result, Ok(true)));
    }
    (ending.has_solution, ending.is_exhausted) = (count > 0, matches!(result, Ok(false)));
    let line = match (flags.json, ending.is_exhausted) {
        (true, is_exact) => json::count(count, is_exact),
        (false, true) => count.to_string(),
        (false, false) => format!("at least {count}"),
    };
    let printed = match flags.json {
        true => print(&line).map_err(Error::from),
        false => print_text(answers, &line),
    };
    result.and(printed)
}

impl Ending {
    pub fn print_json(&self) -> io::Result<()> {
        print(&json::status(self.is_exhausted, self.has_solution, false))?;
        let lines = self.statistics.as_ref().map(statistics_lines);
        lines.map_or(Ok(()), |lines| print(&json::statistics(&lines)))
    }
}

fn statistics_lines(statistics: &Statistics) -> [(&'static str, String); 5] {
    [
        ("solutions", statistics.solutions.to_string()),
        ("nodes", statistics.nodes.to_string()),
        ("failures", statistics.failures.to_string()),
        ("peakDepth", statistics.peak_depth.to_string()),
        (
            "solveTime",
            format!("{:.6}", statistics.solve_time.as_secs_f64()),
        ),
    ]
}

pub fn statistics_text(statistics: &Statistics) -> String {
    let pairs = statistics_lines(statistics).map(|(name, value)| format!("{name}={value}"));
    format!("% {}", pairs.join(" "))
}
