//! A thread that keeps the limits, answers signals and flushes output, whatever the main thread is
//! doing.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{io, process, thread};

use ozspace::{Cancel, Limit};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::args::Flags;
use super::page::Page;
use super::printer::Printer;
use super::{Failure, memory, terminal};

pub const TICK: Duration = Duration::from_millis(10);
/// How long a cancelled run has to end by itself, with its statistics.
pub const GRACE: Duration = Duration::from_millis(50);
/// How long a reader that takes no output can keep a signal from ending the process.
const PATIENCE: Duration = Duration::from_secs(1);

/// All that can stop a run from outside.
pub struct Tripwires {
    signal: Arc<AtomicUsize>,
    deadline: Option<Instant>,
    memory: usize,
}

impl Tripwires {
    pub fn new(flags: &Flags, started: Instant) -> io::Result<Tripwires> {
        Ok(Tripwires {
            signal: catch_signals()?,
            deadline: flags.deadline(started),
            memory: flags.process_limit(),
        })
    }

    /// The limit that has been reached. A signal gives `Cancelled`.
    pub fn tripped(&self) -> Option<Limit> {
        if self.signal.load(Ordering::Relaxed) != 0 {
            Some(Limit::Cancelled)
        } else if self.deadline.is_some_and(|end| Instant::now() >= end) {
            Some(Limit::Time)
        } else {
            (memory::resident()? > self.memory).then_some(Limit::Memory)
        }
    }
}

/// The last SIGINT or SIGTERM to have come, or 0.
fn catch_signals() -> io::Result<Arc<AtomicUsize>> {
    let signal = Arc::new(AtomicUsize::new(0));
    for number in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?;
    }
    let received = Arc::clone(&signal);
    spawn("signals", move || die_if_output_is_stuck(&received))?;
    Ok(signal)
}

/// Calls `react` at the first SIGINT or SIGTERM.
pub fn on_signal(react: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let signal = catch_signals()?;
    spawn("watchdog", move || {
        while signal.load(Ordering::Relaxed) == 0 {
            thread::sleep(TICK);
        }
        react();
    })
}

/// It needs a thread of its own, since the watchdog too may be waiting to write.
fn die_if_output_is_stuck(signal: &AtomicUsize) {
    let mut was_free = Instant::now();
    loop {
        thread::sleep(PATIENCE / 10);
        let number = signal.load(Ordering::Relaxed);
        if number == 0 || !terminal::is_writing() {
            was_free = Instant::now();
        } else if was_free.elapsed() > PATIENCE {
            let _ = signal_hook::low_level::emulate_default_handler(number as i32);
        }
    }
}

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().name(name.into()).spawn(work)?;
    Ok(())
}

pub fn start(
    printer: &Arc<Printer>,
    page: &Arc<Option<Page>>,
    cancel: &Cancel,
    tripwires: Tripwires,
) -> io::Result<()> {
    let (printer, page, cancel) = (Arc::clone(printer), Arc::clone(page), cancel.clone());
    if tripwires.deadline.is_some_and(|end| end <= Instant::now()) {
        cancel.cancel();
    }
    // It exits with the printer locked, so that the main thread cannot end in another way.
    spawn("watchdog", move || {
        let limit = loop {
            thread::sleep(TICK);
            if let Some(limit) = tripwires.tripped() {
                break limit;
            }
            let mut printing = printer.lock();
            if let Err(error) = printing.flush() {
                exit(Failure::Output(error).report(), &page);
            }
        };
        if limit == Limit::Memory {
            let mut printing = printer.lock();
            if let Err(failure) = printing.run_out_of_memory(tripwires.memory) {
                exit(failure.report(), &page);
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
    })
}

/// Ends the process from any thread, with the screen tidy and the page written.
pub fn exit(code: u8, page: &Option<Page>) -> ! {
    terminal::end_progress();
    let saved = page.iter().try_for_each(Page::save);
    process::exit(saved.map_or_else(Failure::report, |()| code).into())
}
