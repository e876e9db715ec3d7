//! The command: it tells the kinds of input apart and reports failures.

mod answers;
mod args;
mod driver;
mod install;
mod json;
mod load;
mod memory;
mod page;
mod parts;
mod printer;
mod prolog;
mod repl;
mod solve;
mod statistics;
mod terminal;
mod units;
mod watchdog;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser};

use args::{Cli, Command, Input, MinizincCommand};
use terminal::log;

pub fn main() -> ExitCode {
    let started = Instant::now();
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        // Help and the version come this way, and clap would not report that they were lost.
        Err(message) => {
            return match message.print() {
                _ if message.use_stderr() => 2.into(),
                Ok(()) => ExitCode::SUCCESS,
                Err(error) => Failure::Output(error).report().into(),
            };
        }
    };
    let is_json = cli.flags.json;
    let result = run(cli, started);
    terminal::end_progress();
    if let (true, Err(Failure::Message(message) | Failure::Usage(message))) = (is_json, &result) {
        let _ = writeln!(io::stdout(), "{}", json::text("error", "message", message));
    }
    result.unwrap_or_else(|failure| failure.report().into())
}

fn run(cli: Cli, started: Instant) -> Result<ExitCode, Failure> {
    if let Some(Command::Minizinc(MinizincCommand::Install { dir })) = cli.command {
        let report = install::run(dir)?;
        writeln!(io::stdout(), "{report}").map_err(Failure::Output)?;
        return Ok(ExitCode::SUCCESS);
    }
    if let Some(Command::Completions { shell }) = cli.command {
        // The generator panics if it cannot write.
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Cli::command(), "ozspace", &mut script);
        io::stdout().write_all(&script).map_err(Failure::Output)?;
        return Ok(ExitCode::SUCCESS);
    }
    page::protect_inputs(&cli.flags, &cli.files).map_err(Failure::Usage)?;
    if let Some(Command::Repl { files }) = &cli.command {
        return repl::run(files);
    }
    if let Some(Command::Split(split)) = &cli.command {
        return parts::split(split);
    }
    if cli.part.part.is_some() {
        return parts::solve(&cli.files, &cli.flags, &cli.part, started);
    }
    let any_file = |extension| cli.files.iter().any(|file| has_extension(file, extension));
    if any_file("pl")
        || cli.flags.input == Some(Input::Pl)
        || cli.query().is_some()
        || !cli.goal.is_empty()
    {
        return prolog::run(&cli, started);
    }
    cli.flags.check_combination().map_err(Failure::usage)?;
    if any_file("mzn") || cli.flags.input == Some(Input::Mzn) {
        return driver::run(&cli);
    }
    if any_file("dzn") || !cli.data.is_empty() {
        return Err(Failure::usage("MiniZinc data needs a .mzn model beside it"));
    }
    // After `--` come the driver's arguments, and there is no driver here.
    match (&cli.files[..], &cli.driver_arguments[..]) {
        ([file], []) => solve::run(file, &cli.flags, started),
        _ => Err(Failure::usage(
            "expected one FlatZinc or DIMACS file, or a .mzn model and its data",
        )),
    }
}

fn has_extension(file: &Path, extension: &str) -> bool {
    file.extension()
        .is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Why the command ends early.
enum Failure {
    Message(String),
    /// The command line is wrong.
    Usage(String),
    /// Standard output could not be written.
    Output(io::Error),
}

impl Failure {
    fn usage(message: impl Display) -> Failure {
        Failure::Usage(message.to_string())
    }

    /// Tells the user, and returns the exit code.
    fn report(self) -> u8 {
        match self {
            // The reader has all that it wants, as with `| head`.
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
            Failure::Output(error) => log(format_args!("error: cannot write the output: {error}")),
            Failure::Message(message) => log(format_args!("error: {message}")),
            Failure::Usage(message) => return Failure::Message(message).report().max(2),
        }
        1
    }
}

impl<T: Display> From<T> for Failure {
    fn from(message: T) -> Failure {
        Failure::Message(message.to_string())
    }
}
