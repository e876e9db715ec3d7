//! Solves a MiniZinc model by calling the MiniZinc driver, which calls this program back.

mod relay;
mod sources;

use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitCode};
use std::time::SystemTime;
use std::{env, fs, io};

use clap::ValueEnum;

use super::args::Cli;
use super::{Failure, has_extension, install, page, terminal};
use sources::{Sources, copy_of};

/// A folder that lasts for one run.
struct Scratch(PathBuf);

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

pub fn run(cli: &Cli) -> Result<ExitCode, Failure> {
    page::clear(&cli.flags)?;
    let (sources, arguments) = read_sources(&cli.files)?;
    let unwritable = |error| format!("cannot write the files for MiniZinc: {error}");
    let scratch = || {
        fresh_folder(&env::temp_dir())
            .map(Scratch)
            .map_err(unwritable)
    };
    let has_own_random = sources.declare("random");
    let own_installation;
    let installation = match cached_installation().filter(|_| !has_own_random) {
        Some(folder) => folder,
        None => {
            own_installation = scratch()?;
            install::write(&own_installation.0).map_err(unwritable)?;
            if has_own_random {
                install::withdraw_random(&own_installation.0).map_err(unwritable)?;
            }
            own_installation.0.clone()
        }
    };
    let copies = sources.need_decoding.then(scratch).transpose()?;
    let copies = copies.as_ref().map(|folder| folder.0.as_path());
    copies
        .iter()
        .try_for_each(|root| sources.copy_to(root))
        .map_err(unwritable)?;
    // Beside the originals, the driver would warn that it has read other files of their names.
    // The user's own arguments to it may hold relative paths, though, and that matters more.
    let elsewhere = copies.filter(|_| cli.driver_arguments.is_empty());
    let anchor = |path: &Path| match elsewhere {
        Some(_) => std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
        None => path.to_owned(),
    };
    let mut driver = command(cli, &installation, anchor);
    if let Some(root) = elsewhere {
        driver.current_dir(root);
    }
    driver.args(arguments.into_iter().map(|argument| match copies {
        Some(root) if argument.exists() => anchor(&copy_of(&argument, root)),
        _ => argument,
    }));
    let code = relay::relay(driver, sources.piped, copies)?;
    page::warn_of_empty(
        &cli.flags,
        "the run ended in the compiler, before any search",
    );
    Ok(code)
}

/// The texts of the files, and the arguments that give them to the driver.
fn read_sources(files: &[PathBuf]) -> Result<(Sources, Vec<PathBuf>), Failure> {
    let (mut sources, mut arguments) = (Sources::default(), Vec::new());
    let is_known = |file: &Path| {
        let extension = file.extension().and_then(|extension| extension.to_str());
        file == Path::new("-") || matches!(extension, Some("mzn" | "dzn" | "json" | "mzc" | "mpc"))
    };
    let has_one_unknown = files.iter().filter(|file| !is_known(file)).count() == 1;
    for file in files {
        let folder = Path::new(".").join(file.parent().unwrap_or(Path::new("")));
        if file == Path::new("-") {
            sources.pipe(io::stdin().lock(), Path::new("<stdin>"), &folder)?;
        } else if has_one_unknown && !is_known(file) && !has_extension(file, "dzn") {
            // The driver goes by the extension, so a model under another comes as standard input.
            let unreadable = |error| format!("cannot read {}: {error}", file.display());
            sources.pipe(fs::File::open(file).map_err(unreadable)?, file, &folder)?;
        } else {
            // The paths in a file of parameters start from where it is.
            if !has_extension(file, "mpc") {
                sources.add(file)?;
            }
            arguments.push(file.clone());
            continue;
        }
        arguments.extend(["-I".into(), folder, "-".into()]);
    }
    Ok((sources, arguments))
}

/// `anchor` makes a path hold in the folder that the driver runs in.
fn command(cli: &Cli, installation: &Path, anchor: impl Fn(&Path) -> PathBuf) -> Command {
    let program = PathBuf::from(env::var_os("MINIZINC").unwrap_or("minizinc".into()));
    let is_on_path = program.components().count() == 1;
    let mut driver = Command::new(if is_on_path {
        program
    } else {
        anchor(&program)
    });
    driver.arg("--solver");
    driver.arg(anchor(&installation.join(install::CONFIGURATION_FILE)));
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
            flags.time_limit.map(|ms| {
                if ms < 0 {
                    1
                } else {
                    ms.min(i128::from(i32::MAX / 2)) as u64
                }
            }),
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
            driver.arg(flag).arg(anchor(path));
        }
    }
    if flags.explore.is_some() {
        let model = cli.files.iter().find(|file| has_extension(file, "mzn"));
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
    driver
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
        let fresh = Scratch(fresh_folder(&cache).ok()?);
        install::write(&fresh.0).ok()?;
        let _ = fs::rename(&fresh.0, &folder);
    }
    let is_whole = folder.join(install::CONFIGURATION_FILE).exists();
    is_whole.then_some(folder)
}

fn fresh_folder(parent: &Path) -> io::Result<PathBuf> {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let folder = parent.join(format!("ozspace-{}-{}", process::id(), now.as_nanos()));
    fs::create_dir_all(parent)?;
    fs::create_dir(&folder)?;
    fs::canonicalize(folder)
}
