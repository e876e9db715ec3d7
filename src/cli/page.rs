//! The files of `--explore` and `--dot`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ozspace::{Explorer, Model};

use super::args::Flags;
use super::{Failure, log};

/// A recording with its files, which are written once by whichever thread ends the run.
pub struct Page {
    pub explorer: Explorer,
    /// The tree's and the graph's.
    files: Mutex<[Option<Output>; 2]>,
}

/// A file that is made at once, so that a wrong path does not waste a long run.
struct Output(PathBuf, File);

impl Output {
    fn create(path: &Path) -> Result<Output, Failure> {
        let file = File::create(path).map_err(|error| cannot_write(path, &error))?;
        Ok(Output(path.into(), file))
    }

    fn write<T>(self, write: impl FnOnce(File) -> io::Result<T>) -> Result<T, Failure> {
        write(self.1).map_err(|error| cannot_write(&self.0, &error))
    }
}

impl Page {
    /// For a model, whose graph is known before its search.
    pub fn open(flags: &Flags, title: &str) -> Result<Option<Page>, Failure> {
        Page::with_graph(flags, title, None)
    }

    /// For Prolog, whose graph is recorded too.
    pub fn open_for_proof(flags: &Flags, title: &str) -> Result<Option<Page>, Failure> {
        Page::with_graph(flags, title, flags.dot.as_deref())
    }

    fn with_graph(
        flags: &Flags,
        title: &str,
        graph: Option<&Path>,
    ) -> Result<Option<Page>, Failure> {
        let tree = flags.explore.as_deref().map(Output::create).transpose()?;
        let graph = graph.map(Output::create).transpose()?;
        let explorer = Explorer::new(flags.explore_title.as_deref().unwrap_or(title));
        let explorer = match (&tree, &graph, flags.explore_limit) {
            (None, None, _) => return Ok(None),
            (None, _, _) => explorer.limit(1),
            (_, _, Some(limit)) => explorer.limit(limit),
            (_, _, None) => explorer,
        };
        let files = Mutex::new([tree, graph]);
        Ok(Some(Page { explorer, files }))
    }

    pub fn save(&self) -> Result<(), Failure> {
        let [tree, graph] = &mut *self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(tree) = tree.take() {
            tree.write(|file| self.explorer.write(file))?;
        }
        if let Some(graph) = graph.take()
            && !graph.write(|file| self.explorer.write_dot(file))?
        {
            log("warning: the graph is empty: no labeling or answer had any constraint");
        }
        Ok(())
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
    Output::create(path)?.write(|file| model.write_dot(file))
}

/// Catches `--explore model.mzn data.dzn`, which forgot to name the page.
pub fn protect_inputs(flags: &Flags, inputs: &[PathBuf]) -> Result<(), String> {
    if flags.explore.is_some() && flags.explore == flags.dot {
        return Err("--explore and --dot need a file each".into());
    }
    for output in flags.explore.iter().chain(&flags.dot) {
        if output == Path::new("-") {
            return Err(
                "--explore and --dot need a file: standard output has the solutions".into(),
            );
        }
        let real = output.canonicalize().ok();
        let is_input = real.is_some() && inputs.iter().any(|file| file.canonicalize().ok() == real);
        let is_model = |extension| super::has_extension(output, extension);
        if is_input
            || ["mzn", "dzn", "fzn", "json", "cnf", "pl"]
                .into_iter()
                .any(is_model)
        {
            let path = output.display();
            return Err(format!(
                "{path} is a model; name a new file after --explore or --dot"
            ));
        } else if holds_other_work(output) {
            let path = output.display();
            return Err(format!(
                "{path} is no page or graph, so it is not overwritten"
            ));
        }
    }
    Ok(())
}

fn holds_other_work(path: &Path) -> bool {
    let mut start = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(16).read_to_end(&mut start));
    }
    let is_ours = |own: &str| start.to_ascii_lowercase().starts_with(own.as_bytes());
    !start.is_empty()
        && !["<!doctype html", "graph {", "digraph {"]
            .into_iter()
            .any(is_ours)
}

/// Empties the files before a run that may not get to write them, so that none is stale.
pub fn clear(flags: &Flags) -> Result<(), Failure> {
    let mut paths = flags.explore.iter().chain(&flags.dot);
    paths.try_for_each(|path| Output::create(path).map(drop))
}

/// Follows [`clear`] and the run.
pub fn warn_of_empty(flags: &Flags, cause: &str) {
    for path in flags.explore.iter().chain(&flags.dot) {
        if path
            .metadata()
            .is_ok_and(|file| file.is_file() && file.len() == 0)
        {
            log(format_args!(
                "warning: {} is empty: {cause}",
                path.display()
            ));
        }
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    format!("cannot write {}: {error}", path.display()).into()
}
