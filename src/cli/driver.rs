//! Solves a MiniZinc model by calling the MiniZinc driver, which calls this program back.

use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitCode, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;
use std::{env, fs, io};

use clap::ValueEnum;

use super::args::Cli;
use super::terminal::Beside;
use super::{Failure, install, page, terminal, watchdog};

const MISSING: &str = "\
a .mzn model needs the MiniZinc driver, and `minizinc` is not on the PATH.
Install it with `apt install minizinc` or `brew install minizinc`, or from
https://www.minizinc.org. If it is installed elsewhere, set MINIZINC to its path.";

pub fn run(cli: &Cli) -> Result<ExitCode, Failure> {
    page::clear(&cli.flags)?;
    let code = match cached_installation() {
        Some(folder) => relay(command(cli, &folder)?),
        None => {
            let folder = fresh_installation(&env::temp_dir())
                .map_err(|error| format!("cannot write the MiniZinc library: {error}"))?;
            let code = command(cli, &folder).and_then(relay);
            let _ = fs::remove_dir_all(&folder);
            code
        }
    }?;
    page::warn_of_empty(
        &cli.flags,
        "the run ended in the compiler, before any search",
    );
    Ok(code)
}

/// Runs the driver and writes its output for it, since it would not notice a full disk.
fn relay(mut driver: Command) -> Result<ExitCode, Failure> {
    let child = driver.stdout(Stdio::piped()).spawn();
    let mut child = child.map_err(|error| cannot_start(&driver, &error))?;
    let stop = Stop::new(child.id())?;
    let mut output = child.stdout.take().expect("it is piped");
    let written = io::copy(&mut output, &mut Beside(io::stdout()));
    if written.is_err() {
        stop.send();
        // The driver has to live long enough to stop the solver.
        let _ = io::copy(&mut output, &mut io::sink());
    }
    let status = child.wait()?;
    written.map_err(Failure::Output)?;
    Ok(u8::from(!status.success() && !stop.was_sent.load(Ordering::Relaxed)).into())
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

fn command(cli: &Cli, installation: &Path) -> Result<Command, Failure> {
    let mut driver = Command::new(env::var_os("MINIZINC").unwrap_or("minizinc".into()));
    driver.arg("--solver");
    driver.arg(installation.join(install::CONFIGURATION_FILE));
    let flags = &cli.flags;
    let switches = [
        ("-a", flags.all_solutions),
        ("-i", flags.intermediate || flags.num_solutions.is_some()),
        ("-f", flags.free_search),
        ("-s", flags.statistics || flags.json),
        ("--json-stream", flags.json),
        ("--verbose-solving", flags.verbose),
        ("--count", flags.count),
        ("--in-order", flags.in_order),
        ("--deterministic", flags.deterministic),
        ("--no-relaxation", flags.no_relaxation),
        ("--check", flags.check),
        ("--explain", flags.explain),
        // Otherwise the compiler folds simple constraints into domains, and their names are lost.
        ("-g", flags.explain),
    ];
    driver.args(switches.iter().filter(|(_, on)| *on).map(|(flag, _)| flag));
    let numbers = [
        ("-n", flags.num_solutions),
        ("-p", flags.parallel.map(u64::from)),
        // The driver keeps it in 32 bits.
        (
            "--time-limit",
            flags.time_limit.map(|ms| ms.min(i32::MAX as u64 / 2)),
        ),
        (
            "--memory-limit",
            flags.memory_limit.map(|bytes| bytes as u64 >> 20),
        ),
    ];
    for (flag, value) in numbers {
        if let Some(value) = value {
            driver.args([flag, &value.to_string()]);
        }
    }
    if let Some(gap) = flags.gap {
        driver.args(["--gap", &(100.0 * gap).to_string()]);
    }
    if let Some(count) = flags.num_solutions {
        // The driver drops its own `-n` when optimising.
        driver.args(["--fzn-flags", &format!("-n {count}")]);
    }
    if let Some(seed) = flags.random_seed {
        // The driver's own `-r` keeps only 32 bits.
        driver.args(["--fzn-flags", &format!("-r {seed}")]);
    }
    let choices = [
        ("--search", flags.search.to_possible_value()),
        ("--learning", flags.learning.to_possible_value()),
    ];
    for (flag, choice) in choices {
        driver.args(choice.iter().flat_map(|choice| [flag, choice.get_name()]));
    }
    // It would change which variables are outputs, and so the count.
    if flags.json && !flags.count {
        driver.args(["--output-mode", "json"]);
    }
    if !flags.json && terminal::is_interactive() {
        driver.args(["--fzn-flag", "--on-terminal"]);
    }
    for (flag, path) in [("--explore", &flags.explore), ("--dot", &flags.dot)] {
        if let Some(path) = path {
            driver.arg(flag).arg(path);
        }
    }
    if flags.explore.is_some() {
        let model = cli
            .files
            .iter()
            .find(|file| super::has_extension(file, "mzn"));
        let title = page::title_of(model.unwrap_or(&cli.files[0]));
        let limit = flags
            .explore_limit
            .map(|limit| format!("--explore-limit={limit}"));
        for flag in limit
            .into_iter()
            .chain([format!("--explore-title={title}")])
        {
            driver.args(["--fzn-flag", &flag]);
        }
    }
    for data in &cli.data {
        driver.arg("-D").arg(data);
    }
    driver.args(&cli.driver_arguments);
    let is_known = |file: &&PathBuf| {
        let extension = file.extension().and_then(|extension| extension.to_str());
        *file == Path::new("-") || matches!(extension, Some("mzn" | "dzn" | "json" | "mzc" | "mpc"))
    };
    let (known, others): (Vec<_>, Vec<_>) = cli.files.iter().partition(is_known);
    match others[..] {
        // The driver goes by the extension, so a model under another comes as standard input.
        [model] if !super::has_extension(model, "dzn") => {
            let unreadable = |error| format!("cannot read {}: {error}", model.display());
            driver.stdin(fs::File::open(model).map_err(unreadable)?);
            let folder = Path::new(".").join(model.parent().unwrap_or(Path::new("")));
            driver.arg("-I").arg(folder).arg("-").args(known)
        }
        _ => driver.args(&cli.files),
    };
    Ok(driver)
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

/// Writing the library takes longer than solving a small model.
fn cached_installation() -> Option<PathBuf> {
    let cache = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let cache = cache.filter(|path| path.is_absolute());
    let cache = cache.or_else(|| Some(env::home_dir()?.join(".cache")))?;
    let cache = cache.join("ozspace");
    let folder = cache.join(format!("{:016x}", install::fingerprint().ok()?));
    if !folder.exists() {
        // Renamed into place, so that a run at the same time never sees half a library.
        let fresh = fresh_installation(&cache).ok()?;
        if fs::rename(&fresh, &folder).is_err() {
            let _ = fs::remove_dir_all(fresh);
        }
    }
    let is_whole = folder.join(install::CONFIGURATION_FILE).exists();
    is_whole.then_some(folder)
}

fn fresh_installation(parent: &Path) -> io::Result<PathBuf> {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let folder = parent.join(format!("ozspace-{}-{}", process::id(), now.as_nanos()));
    fs::create_dir_all(parent)?;
    fs::create_dir(&folder)?;
    install::write(&folder)?;
    Ok(folder)
}
