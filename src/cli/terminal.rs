//! Standard error: messages, colour, and the live line that shows progress on a terminal.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::units::Units;
use ozspace::Gauge;
use ozspace::search::Reading;

const DELAY: Duration = Duration::from_secs(1);
const PERIOD: Duration = Duration::from_millis(200);
const ERASE: &str = "\r\x1b[K";

struct Line {
    is_shown: bool,
    is_over: bool,
    /// Whether a program's output has begun a line, which the live one would overwrite.
    is_blocked: bool,
}

static LINE: Mutex<Line> = Mutex::new(Line {
    is_shown: false,
    is_over: false,
    is_blocked: false,
});

fn write(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Takes the live line off the screen. It stays away while the guard lives.
fn erase() -> MutexGuard<'static, Line> {
    let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::take(&mut line.is_shown) {
        write(ERASE);
    }
    line
}

/// Whether some thread is in the middle of a write.
pub fn is_writing() -> bool {
    LINE.try_lock().is_err()
}

pub fn is_interactive() -> bool {
    io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes a line to standard error. Unlike `eprintln!` it does not panic if nobody is reading.
pub fn log(line: impl Display) {
    let mut text = format!("{line}\n");
    if is_interactive() && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) {
        for (word, colour) in [("error:", 31), ("warning:", 33)] {
            if let Some(rest) = text.strip_prefix(word) {
                text = format!("\x1b[1;{colour}m{word}\x1b[0m{rest}");
            }
        }
    }
    let _line = erase();
    write(&text);
}

/// A stream that may share the screen with the live line.
pub struct Beside<W>(pub W);

impl<W: Write> Write for Beside<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut line = erase();
        self.0.write_all(bytes)?;
        self.0.flush()?;
        if let Some(&last) = bytes.last() {
            line.is_blocked = last != b'\n';
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Starts the live line, which shows what the search feeds the gauge.
pub fn show_progress(gauge: Gauge, units: Units, started: Instant) -> io::Result<()> {
    let refresh = move || {
        thread::sleep(DELAY.saturating_sub(started.elapsed()));
        loop {
            let text = describe(started.elapsed(), gauge.read(), &units);
            let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
            if line.is_over {
                return;
            } else if !line.is_blocked {
                // Wrapping is off meanwhile, so that a narrow window still has one line to erase.
                write(&format!("\r\x1b[?7l{text}\x1b[K\x1b[?7h"));
                line.is_shown = true;
            }
            drop(line);
            thread::sleep(PERIOD);
        }
    };
    thread::Builder::new()
        .name("progress".into())
        .spawn(refresh)?;
    Ok(())
}

/// Takes the live line away for good.
pub fn end_progress() {
    erase().is_over = true;
}

/// Rounded up, so that only a proof shows as none.
pub fn gap_text(gap: f64) -> String {
    format!("gap {:.2}%", (1e4 * gap).ceil() / 100.0)
}

fn describe(time: Duration, reading: Reading, units: &Units) -> String {
    let amount = |count: u64, noun| match count {
        1 => format!("1 {noun}"),
        ..100_000 => format!("{count} {noun}s"),
        100_000..10_000_000 => format!("{}k {noun}s", count / 1000),
        _ => format!("{:.1}M {noun}s", count as f64 / 1e6),
    };
    let percent = |share: f64| format!("about {:.1}% explored", (100.0 * share).min(99.9));
    let parts = [
        Some(format!("{:.1} s", time.as_secs_f64())),
        Some(amount(reading.nodes, "node")),
        Some(amount(reading.solutions, "solution")),
        reading
            .objective
            .map(|best| format!("best {}", units.text(best))),
        reading
            .bound
            .map(|bound| format!("bound {}", units.text(bound))),
        reading.gap.map(gap_text),
        reading.explored.map(percent),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" | ")
}
