//! Solves a MiniZinc model by calling the MiniZinc driver, which calls this program back.

use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitCode, Stdio};
use std::time::SystemTime;
use std::{env, fs, io};

use clap::ValueEnum;

use super::args::Cli;
use super::terminal::Beside;
use super::{Failure, install, page, terminal};

const MISSING: &str = "\
a .mzn model needs the MiniZinc driver, and `minizinc` is not on the PATH.
Install it with `apt install minizinc` or `brew install minizinc`, or from
https://www.minizinc.org. If it is installed elsewhere, set MINIZINC to its path.";

pub fn run(cli: &Cli) -> Result<ExitCode, Failure> {
    #[cfg(unix)]
    if let Some(folder) = cached_installation() {
        use std::os::unix::process::CommandExt;
        let mut driver = command(cli, &folder);
        if is_output_a_file() {
            return relay(driver);
        }
        // Becoming the driver lets every signal reach it, but leaves nobody to clean up: hence
        // the cache.
        let error = driver.exec();
        return Err(cannot_start(&driver, &error));
    }
    let folder = fresh_installation(&env::temp_dir())
        .map_err(|error| format!("cannot write the MiniZinc library: {error}"))?;
    let ending = relay(command(cli, &folder));
    let _ = fs::remove_dir_all(&folder);
    ending
}

#[cfg(unix)]
fn is_output_a_file() -> bool {
    use std::io::IsTerminal;
    use std::os::fd::AsFd;
    use std::os::unix::fs::FileTypeExt;
    let file = io::stdout()
        .as_fd()
        .try_clone_to_owned()
        .map(fs::File::from);
    let kind = file.and_then(|file| file.metadata()).map(|m| m.file_type());
    !io::stdout().is_terminal() && kind.is_ok_and(|kind| !kind.is_fifo() && !kind.is_socket())
}

/// Runs the driver and writes its output for it, since it would not notice a full disk.
fn relay(mut driver: Command) -> Result<ExitCode, Failure> {
    let child = driver.stdout(Stdio::piped()).spawn();
    let mut child = child.map_err(|error| cannot_start(&driver, &error))?;
    #[cfg(unix)]
    let stop = forward_signals(child.id())?;
    let mut output = child.stdout.take().expect("it is piped");
    if let Err(error) = io::copy(&mut output, &mut Beside(io::stdout())) {
        #[cfg(unix)]
        stop();
        drop(output);
        let _ = child.wait();
        return Err(Failure::Output(error));
    }
    Ok(u8::from(!child.wait()?.success()).into())
}

/// Has SIGINT and SIGTERM stop the driver, and returns another way to do so.
#[cfg(unix)]
fn forward_signals(driver: u32) -> io::Result<impl Fn()> {
    use nix::sys::signal::{Signal, kill};
    use signal_hook::consts::{SIGINT, SIGTERM};
    let driver = nix::unistd::Pid::from_raw(driver.cast_signed());
    let stop = move || _ = kill(driver, Signal::SIGINT);
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    super::watchdog::spawn("signals", move || signals.forever().for_each(|_| stop()))?;
    Ok(stop)
}

fn command(cli: &Cli, installation: &Path) -> Command {
    let mut driver = Command::new(env::var_os("MINIZINC").unwrap_or("minizinc".into()));
    driver.arg("--solver");
    driver.arg(installation.join(install::CONFIGURATION_FILE));
    let flags = &cli.flags;
    let switches = [
        ("-a", flags.all_solutions),
        ("-i", flags.intermediate),
        ("-f", flags.free_search),
        ("-s", flags.statistics || flags.json),
        ("--json-stream", flags.json),
        ("--verbose-solving", flags.verbose),
        ("--count", flags.count),
        ("--in-order", flags.in_order),
        ("--check", flags.check),
        ("--explain", flags.explain),
        // Otherwise the compiler folds simple constraints into domains, and their names are lost.
        ("-g", flags.explain),
    ];
    driver.args(switches.iter().filter(|(_, on)| *on).map(|(flag, _)| flag));
    let numbers = [
        ("-n", flags.num_solutions),
        ("-p", flags.parallel.map(u64::from)),
        ("--time-limit", flags.time_limit),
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
    if flags.json {
        driver.args(["--output-mode", "json"]);
    } else if terminal::is_interactive() {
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
    driver.args(&cli.driver_arguments).args(&cli.files);
    driver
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

#[cfg(unix)]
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
