//! Writes the solver configuration and the library that MiniZinc needs.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::Failure;

/// The names and contents of the files in `mznlib/`.
const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/mznlib.rs"));
const LIBRARY_FOLDER: &str = "ozspace-mznlib";
pub const CONFIGURATION_FILE: &str = "ozspace.msc";
const INSTALLED_ID: &str = "org.ozspace.ozspace";
/// Given a configuration with the id of an installed one, the driver takes that, though it may be
/// of another program and library.
const PRIVATE_ID: &str = "org.ozspace.command";

/// The command `ozspace minizinc install`. Returns what to tell the user.
pub fn run(dir: Option<PathBuf>) -> Result<String, Failure> {
    let default = default_folder();
    let folder = dir.or_else(|| default.clone());
    let folder = folder.ok_or("there is no home folder; name a folder with --dir")?;
    write_as(INSTALLED_ID, &folder)
        .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
    let file = folder.join(CONFIGURATION_FILE);
    let hint = match Some(&folder) == default.as_ref() {
        true => "Run",
        false => "Put its folder in MZN_SOLVER_PATH, then run",
    };
    Ok(format!(
        "Wrote {}\n{hint}: minizinc --solver ozspace MODEL.mzn",
        file.display()
    ))
}

/// Where MiniZinc looks for a user's solvers.
fn default_folder() -> Option<PathBuf> {
    if cfg!(windows) {
        Some(Path::new(&env::var_os("APPDATA")?).join("MiniZinc/solvers"))
    } else {
        Some(env::home_dir()?.join(".minizinc/solvers"))
    }
}

/// Writes an installation for this program's own calls of the driver.
pub fn write(folder: &Path) -> io::Result<()> {
    write_as(PRIVATE_ID, folder)
}

fn write_as(id: &str, folder: &Path) -> io::Result<()> {
    let library = folder.join(LIBRARY_FOLDER);
    fs::create_dir_all(&library)?;
    // A file left by another version would bind a constraint that this one may not have.
    for entry in fs::read_dir(&library)? {
        let path = entry?.path();
        let current = LIBRARY.iter().any(|(name, _)| path.ends_with(name));
        if !current && path.extension().is_some_and(|e| e == "mzn") {
            fs::remove_file(path)?;
        }
    }
    for (name, contents) in LIBRARY {
        let path = library.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&library))?;
        fs::write(path, contents)?;
    }
    fs::write(folder.join(CONFIGURATION_FILE), configuration(id)?)
}

/// Takes the annotation `random` out of an installation.
pub fn withdraw_random(folder: &Path) -> io::Result<()> {
    fs::write(folder.join(LIBRARY_FOLDER).join("ozspace_random.mzn"), "")
}

/// Differs whenever [`write`] would write something different.
pub fn fingerprint() -> io::Result<u64> {
    let mut hasher = DefaultHasher::new();
    (LIBRARY, configuration(PRIVATE_ID)?).hash(&mut hasher);
    Ok(hasher.finish())
}

/// It has no `inputType`, because MiniZinc before 2.8 rejects that key.
fn configuration(id: &str) -> io::Result<String> {
    let executable = env::current_exe()?;
    let executable = executable
        .to_str()
        .ok_or_else(|| io::Error::other("the path of this program is not valid Unicode"))?
        .replace('\\', r"\\")
        .replace('"', r#"\""#);
    let version = env!("CARGO_PKG_VERSION");
    let description = env!("CARGO_PKG_DESCRIPTION");
    Ok(format!(
        r#"{{
  "id": "{id}",
  "name": "ozspace",
  "description": "{description}",
  "version": "{version}",
  "executable": "{executable}",
  "mznlib": "{LIBRARY_FOLDER}",
  "tags": ["cp", "int", "restart"],
  "stdFlags": ["-a", "-n", "-i", "-f", "-s", "-v", "-p", "-r", "-t"],
  "extraFlags": [
    ["--search", "The order in which to explore the search tree", "opt:dfs:cloning:bfs", "dfs"],
    ["--learning", "Whether to learn clauses from failures", "opt:auto:on:off", "auto"],
    ["--memory-limit", "Stop at this much memory, in megabytes or as 500M or 2G", "string", ""],
    ["--count", "Print the number of solutions instead of the solutions", "bool", "false"],
    ["--explain", "Name a minimal set of constraints that conflict", "bool", "false"],
    ["--explore", "Write the search tree as a web page to this file", "string", ""],
    ["--explore-limit", "The most nodes on that page", "string", ""],
    ["--dot", "Write the constraint graph to this file", "string", ""],
    ["--in-order", "Print solutions in the order that one thread would", "bool", "false"],
    ["--deterministic", "With -p, give the same solutions in the same order in every run", "bool", "false"],
    ["--gap", "Stop once the best solution is proved to be within this percentage of the optimum", "string", ""],
    ["--no-relaxation", "Do without the linear relaxation", "bool", "false"],
    ["--check", "Verify each solution before printing it", "bool", "false"]
  ],
  "supportsMzn": false,
  "supportsFzn": true,
  "needsSolns2Out": true
}}
"#
    ))
}
