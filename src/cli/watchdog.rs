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
    let must_stop = move || {
        signalled.load(Ordering::Relaxed) || deadline.is_some_and(|end| Instant::now() >= end)
    };
    // It exits with the printer locked, so that the main thread cannot end in another way.
    let watch = move || {
        while !must_stop() {
            thread::sleep(TICK);
            let mut printing = printer.lock();
            printing.flush().unwrap_or_else(|error| fail(error));
        }
        cancel.cancel();
        thread::sleep(GRACE);
        let mut printing = printer.lock();
        if !printing.is_finished() {
            printing
                .finish(false, &[])
                .unwrap_or_else(|error| fail(error));
            process::exit(printing.exit_code().into());
        }
    };
    thread::Builder::new()
        .name("watchdog".into())
        .spawn(watch)?;
    Ok(())
}

fn fail(error: io::Error) -> ! {
    process::exit(Failure::Output(error).report().into())
}
