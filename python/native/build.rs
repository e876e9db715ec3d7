//! With the feature `command`, builds the program `ozspace` and puts it among the wheel's scripts.
//!
//! maturin builds either a module or a program. A launcher in Python would take longer to start
//! than most of the runs that MiniZinc and the cluster ask for. `OZSPACE_PROGRAM` may give the
//! absolute path of one that is built already.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    if env::var_os("CARGO_FEATURE_COMMAND").is_none() {
        println!("cargo::rerun-if-changed=build.rs");
        return Ok(());
    }
    // This file never exists, so the inner cargo is always asked whether the program is current.
    println!("cargo::rerun-if-changed=always");
    let target = env::var("TARGET")?;
    let name = if target.contains("windows") {
        "ozspace.exe"
    } else {
        "ozspace"
    };
    let program = match env::var_os("OZSPACE_PROGRAM") {
        Some(program) => program.into(),
        None => build(&target)?.join(name),
    };
    fs::copy(program, Path::new("../data/scripts").join(name))?;
    Ok(())
}

/// Returns the folder of the program.
fn build(target: &str) -> Result<PathBuf, Box<dyn Error>> {
    let profile = env::var("PROFILE")?;
    // The outer cargo holds the lock on its own folder.
    let folder = PathBuf::from(env::var("OUT_DIR")?).join("command");
    let status = Command::new(env::var("CARGO")?)
        .args([
            "build",
            "--manifest-path",
            "../../Cargo.toml",
            "--bin",
            "ozspace",
        ])
        .args(["--target", target])
        .args((profile == "release").then_some("--release"))
        .env("CARGO_TARGET_DIR", &folder)
        .env("CARGO_BUILD_BUILD_DIR", &folder)
        .status()?;
    if !status.success() {
        return Err("building the program `ozspace` failed".into());
    }
    Ok(folder.join(target).join(profile))
}
