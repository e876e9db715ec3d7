//! A thread that keeps the time limit, answers signals and flushes output, whatever the main
//! thread is doing.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{io, process, thread};

use ozspace::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::Failure;
use super::printer::Printer;

const TICK: Duration = Duration::from_millis(10);
/// How long a cancelled run has to end by itself, with its statistics.
const GRACE: Duration = Duration::from_millis(50);

pub fn start(printer: &Arc<Printer>, cancel: &Cancel, deadline: Option<Instant>) -> io::Result<()> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&signalled))?;
    }
    let (printer, cancel) = (Arc::clone(printer), cancel.clone());
    let watch = move || -> io::Result<()> {
        while !signalled.load(Ordering::Relaxed) && deadline.is_none_or(|d| Instant::now() < d) {
            thread::sleep(TICK);
            printer.lock().flush()?;
        }
        cancel.cancel();
        thread::sleep(GRACE);
        let mut printing = printer.lock();
        if !printing.is_finished() {
            printing.finish(false, &[])?;
            process::exit(0);
        }
        Ok(())
    };
    let exit_on_failure = |error| process::exit(Failure::Output(error).report().into());
    let thread = thread::Builder::new().name("watchdog".into());
    thread.spawn(move || watch().unwrap_or_else(exit_on_failure))?;
    Ok(())
}
