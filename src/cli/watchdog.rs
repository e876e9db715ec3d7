//! A thread that keeps the time limit, answers signals and flushes output, whatever the main
//! thread is doing.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{io, process, thread};

use ozspace::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::page::Page;
use super::printer::Printer;
use super::{Failure, terminal};

const TICK: Duration = Duration::from_millis(10);
/// How long a cancelled run has to end by itself, with its statistics.
const GRACE: Duration = Duration::from_millis(50);

pub fn start(
    printer: &Arc<Printer>,
    page: &Arc<Option<Page>>,
    cancel: &Cancel,
    deadline: Option<Instant>,
) -> io::Result<()> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&signalled))?;
    }
    let (printer, cancel) = (Arc::clone(printer), cancel.clone());
    let page = Arc::clone(page);
    let must_stop = move || {
        signalled.load(Ordering::Relaxed) || deadline.is_some_and(|end| Instant::now() >= end)
    };
    // It exits with the printer locked, so that the main thread cannot end in another way.
    let watch = move || {
        while !must_stop() {
            thread::sleep(TICK);
            let mut printing = printer.lock();
            if let Err(error) = printing.flush() {
                exit(Failure::Output(error).report(), &page);
            }
        }
        cancel.cancel();
        thread::sleep(GRACE);
        let mut printing = printer.lock();
        if !printing.is_finished() {
            match printing.finish(false, &[]) {
                Ok(()) => exit(printing.exit_code(), &page),
                Err(error) => exit(Failure::Output(error).report(), &page),
            }
        }
    };
    thread::Builder::new()
        .name("watchdog".into())
        .spawn(watch)?;
    Ok(())
}

/// Ends the process from any thread, with the screen tidy and the page written.
pub fn exit(code: u8, page: &Option<Page>) -> ! {
    terminal::end_progress();
    let saved = page.iter().try_for_each(Page::save);
    process::exit(saved.map_or_else(Failure::report, |()| code).into())
}
