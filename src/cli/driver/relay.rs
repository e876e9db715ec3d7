//! Running the MiniZinc driver, and passing on what it prints.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use crate::cli::terminal::Beside;
use crate::cli::{Failure, watchdog};

const MISSING: &str = "\
a .mzn model needs the MiniZinc driver, and `minizinc` is not on the PATH.
Install it with `apt install minizinc` or `brew install minizinc`, or from
https://www.minizinc.org. If it is installed elsewhere, set MINIZINC to its path.";

/// Runs the driver and writes its output for it, since it would not notice a full disk.
/// Where it names a decoded file under `copies`, the user sees the file's own path.
pub fn relay(
    mut driver: Command,
    input: Option<String>,
    copies: Option<&Path>,
) -> Result<ExitCode, Failure> {
    let piped_if = |is_piped| {
        if is_piped {
            Stdio::piped()
        } else {
            Stdio::inherit()
        }
    };
    driver
        .stdin(piped_if(input.is_some()))
        .stderr(piped_if(copies.is_some()));
    let child = driver.stdout(Stdio::piped()).spawn();
    let mut child = child.map_err(|error| cannot_start(&driver, &error))?;
    let stop = Stop::new(child.id())?;
    let mut output = BufReader::new(child.stdout.take().expect("it is piped"));
    let prefix = copies.map(Path::to_string_lossy);
    let (prefix, input, errors) = (
        prefix.as_deref(),
        child.stdin.take().zip(input),
        child.stderr.take(),
    );
    let written = thread::scope(|scope| {
        // A driver that stops reading says why.
        input.map(|(mut pipe, text)| scope.spawn(move || pipe.write_all(text.as_bytes())));
        errors.map(|errors| scope.spawn(move || pass_errors(errors, prefix)));
        pass_output(&mut output, prefix).inspect_err(|_| {
            stop.send();
            // The driver has to live long enough to stop the solver.
            let _ = io::copy(&mut output, &mut io::sink());
        })
    });
    let status = child.wait()?;
    written.map_err(Failure::Output)?;
    Ok(u8::from(!status.success() && !stop.was_sent.load(Ordering::Relaxed)).into())
}

/// Interrupted, the driver of MiniZinc 2.10 says UNKNOWN even after a solution. That is left out.
fn pass_output(output: &mut BufReader<impl Read>, prefix: Option<&str>) -> io::Result<()> {
    let (mut line, mut unwritten, mut has_solution) = (Vec::new(), Vec::new(), false);
    while output.read_until(b'\n', &mut line)? > 0 {
        let is_one_of = |starts: [&str; 2]| {
            starts
                .iter()
                .any(|start| line.starts_with(start.as_bytes()))
        };
        has_solution |= is_one_of(["----------", r#"{"type": "solution""#]);
        if !(has_solution
            && is_one_of([
                "=====UNKNOWN=====",
                r#"{"type": "status", "status": "UNKNOWN""#,
            ]))
        {
            unwritten.extend_from_slice(&without(prefix, &line));
        }
        line.clear();
        if !output.buffer().contains(&b'\n') {
            Beside(io::stdout()).write_all(&unwritten)?;
            unwritten.clear();
        }
    }
    Ok(())
}

/// The live line has no end of line to wait for. A read takes all that a pipe holds, and so whole paths.
fn pass_errors(mut errors: impl Read, prefix: Option<&str>) {
    let mut buffer = vec![0; 1 << 20];
    while let Ok(count @ 1..) = errors.read(&mut buffer) {
        let _ = io::stderr().write_all(&without(prefix, &buffer[..count]));
    }
}

fn without<'a>(prefix: Option<&str>, bytes: &'a [u8]) -> Cow<'a, [u8]> {
    match prefix.zip(str::from_utf8(bytes).ok()) {
        Some((prefix, text)) => text.replace(prefix, "").into_bytes().into(),
        None => bytes.into(),
    }
}

/// Has the driver print the best solution and end, also at SIGINT and SIGTERM.
#[derive(Clone)]
struct Stop {
    driver: u32,
    was_sent: Arc<AtomicBool>,
}

impl Stop {
    fn new(driver: u32) -> io::Result<Stop> {
        let was_sent = Arc::default();
        let stop = Stop { driver, was_sent };
        let forwarded = stop.clone();
        watchdog::on_signal(move || forwarded.send())?;
        Ok(stop)
    }

    fn send(&self) {
        self.was_sent.store(true, Ordering::Relaxed);
        #[cfg(unix)]
        {
            use nix::sys::signal::{Signal, kill};
            let _ = kill(
                nix::unistd::Pid::from_raw(self.driver.cast_signed()),
                Signal::SIGINT,
            );
        }
    }
}

fn cannot_start(driver: &Command, error: &io::Error) -> Failure {
    let program = driver.get_program();
    if error.kind() == io::ErrorKind::NotFound && program == "minizinc" {
        return MISSING.into();
    }
    format!(
        "cannot run the MiniZinc driver {}: {error}",
        program.display()
    )
    .into()
}
