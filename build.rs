//! Lists the MiniZinc library's files, so that the command can embed them.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=mznlib");
    let (mut names, mut folders) = (Vec::new(), vec![String::new()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(format!("mznlib/{folder}"))? {
            let entry = entry?;
            let name = format!("{folder}{}", entry.file_name().to_string_lossy());
            if entry.file_type()?.is_dir() {
                folders.push(name + "/");
            } else if name.ends_with(".mzn") {
                names.push(name);
            }
        }
    }
    names.sort();
    let folder = r#"env!("CARGO_MANIFEST_DIR"), "/mznlib/""#;
    let entries: String = names
        .iter()
        .map(|name| format!("({name:?}, include_str!(concat!({folder}, {name:?}))),\n"))
        .collect();
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("mznlib.rs"), format!("&[\n{entries}]"))
}
