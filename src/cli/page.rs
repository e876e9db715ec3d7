//! The files of `--explore` and `--dot`.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ozspace::{Explorer, Model};

use super::Failure;
use super::args::Flags;

/// The explorer's page, which is written once by whichever thread ends the run.
pub struct Page {
    pub explorer: Explorer,
    path: PathBuf,
    file: Mutex<Option<File>>,
}

impl Page {
    /// Makes the file at once, so that a wrong path does not waste a long run.
    pub fn open(flags: &Flags, title: &str) -> Result<Option<Page>, Failure> {
        let Some(path) = flags.explore.clone() else {
            return Ok(None);
        };
        let file = File::create(&path).map_err(|error| cannot_write(&path, &error))?;
        let explorer = Explorer::new(flags.explore_title.as_deref().unwrap_or(title));
        let explorer = explorer.limit(flags.explore_limit.unwrap_or(Explorer::DEFAULT_LIMIT));
        Ok(Some(Page {
            explorer,
            path,
            file: Mutex::new(Some(file)),
        }))
    }

    pub fn save(&self) -> Result<(), Failure> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let written = file.take().map_or(Ok(()), |file| self.explorer.write(file));
        written.map_err(|error| cannot_write(&self.path, &error))
    }
}

pub fn title_of(file: &Path) -> String {
    match file.file_name().unwrap_or_default() {
        name if name == "-" => "standard input".into(),
        name => name.display().to_string(),
    }
}

pub fn write_dot(model: &Model, flags: &Flags) -> Result<(), Failure> {
    let Some(path) = &flags.dot else {
        return Ok(());
    };
    let written = File::create(path).and_then(|file| model.write_dot(file));
    written.map_err(|error| cannot_write(path, &error))
}

/// Catches `--explore model.mzn data.dzn`, which forgot to name the page.
pub fn protect_inputs(flags: &Flags, inputs: &[PathBuf]) -> Result<(), Failure> {
    for output in flags.explore.iter().chain(&flags.dot) {
        let real = output.canonicalize().ok();
        let is_input = real.is_some() && inputs.iter().any(|file| file.canonicalize().ok() == real);
        let is_model = |extension| super::has_extension(output, extension);
        if is_input || ["mzn", "dzn", "fzn", "cnf", "pl"].into_iter().any(is_model) {
            let path = output.display();
            return Err(
                format!("{path} is a model; name a new file after --explore or --dot").into(),
            );
        }
    }
    Ok(())
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    format!("cannot write {}: {error}", path.display()).into()
}
