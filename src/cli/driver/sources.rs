//! The files of a MiniZinc model, decoded for a driver that reads only plain UTF-8.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use crate::cli::{Failure, has_extension};

/// The files that the user gave, and those that they include.
#[derive(Default)]
pub struct Sources {
    /// By absolute path, the text of each.
    texts: Vec<(PathBuf, String)>,
    /// A model that the driver reads from standard input, since it goes by extensions.
    pub piped: Option<String>,
    /// Whether the driver would misread one of the files.
    pub need_decoding: bool,
}

impl Sources {
    /// Adds a file. The driver reports one that is missing, and a pipe can be read only once.
    pub fn add(&mut self, file: &Path) -> Result<(), Failure> {
        let path = fs::canonicalize(file).ok().filter(|path| path.is_file());
        let Some(path) = path.filter(|path| self.texts.iter().all(|(known, _)| known != path))
        else {
            return Ok(());
        };
        let unreadable = |error| format!("cannot read {}: {error}", file.display());
        let bytes = fs::read(&path).map_err(unreadable)?;
        let text = ozspace_input::read_text(&bytes[..]).map_err(unreadable)?;
        let plain = bytes
            .iter()
            .enumerate()
            .filter(|&(at, _)| !bytes[at..].starts_with(b"\r\n"));
        self.need_decoding |= !plain.map(|(_, &byte)| byte).eq(text.bytes());
        let included = if has_extension(file, "mzn") {
            includes(&text)
        } else {
            Vec::new()
        };
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        self.texts.push((path, text));
        included
            .iter()
            .try_for_each(|name| self.add(&folder.join(name)))
    }

    /// Adds the model for standard input, whose includes are in `folder`.
    pub fn pipe(
        &mut self,
        reader: impl io::Read,
        name: &Path,
        folder: &Path,
    ) -> Result<(), Failure> {
        let text = ozspace_input::read_text(reader)
            .map_err(|error| format!("cannot read {}: {error}", name.display()))?;
        let included = includes(self.piped.insert(text));
        included
            .iter()
            .try_for_each(|name| self.add(&folder.join(name)))
    }

    /// Writes the decoded files under a folder, each at its whole path.
    pub fn copy_to(&self, root: &Path) -> io::Result<()> {
        self.texts.iter().try_for_each(|(path, text)| {
            let copy = under(root, path);
            fs::create_dir_all(copy.parent().unwrap_or(root))?;
            fs::write(copy, text)
        })
    }

    /// Whether the model or its data gives `name` a meaning of its own.
    pub fn declare(&self, name: &str) -> bool {
        let texts = self
            .texts
            .iter()
            .filter(|(path, _)| !has_extension(path, "json"))
            .map(|(_, text)| text);
        texts
            .chain(&self.piped)
            .filter(|text| text.contains(name))
            .any(|text| {
                let (mut previous, mut brackets) = ("", Vec::new());
                tokens(text).any(|token| {
                    match token {
                        "(" | "[" | "{" => brackets.push(token),
                        ")" | "]" | "}" => drop(brackets.pop()),
                        _ => {}
                    }
                    let is_new = matches!(previous, ":" | "annotation" | "enum")
                        || brackets.last() == Some(&"{");
                    previous = token;
                    token == name && is_new
                })
            })
    }
}

/// Where the copy of a file or a folder is, if there is one.
pub fn copy_of(path: &Path, root: &Path) -> PathBuf {
    let copy = fs::canonicalize(path).map(|path| under(root, &path));
    copy.ok()
        .filter(|copy| copy.exists())
        .unwrap_or_else(|| path.to_owned())
}

fn under(root: &Path, path: &Path) -> PathBuf {
    let names = path
        .components()
        .filter(|part| matches!(part, Component::Normal(_)));
    root.components().chain(names).collect()
}

fn includes(text: &str) -> Vec<String> {
    let pairs = tokens(text).zip(tokens(text).skip(1));
    let names = pairs.filter(|&(first, _)| first == "include");
    names
        .map(|(_, name)| name.trim_matches('"').to_owned())
        .collect()
}

/// The words, strings and signs of a model, without its comments.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let pieces = std::iter::from_fn(move || {
        text = text.trim_start();
        let through = |end: &str| text[1..].find(end).map(|at| at + 1 + end.len());
        let mut is_escaped = false;
        let is_closing = |c: char| !std::mem::replace(&mut is_escaped, c == '\\') && c == '"';
        let length = match text.chars().next()? {
            '%' => through("\n"),
            '/' if text.starts_with("/*") => through("*/"),
            ':' if text.starts_with("::") => Some(2),
            '"' => text[1..].find(is_closing).map(|at| at + 2),
            c if is_word(c) => text.find(|c| !is_word(c)),
            c => Some(c.len_utf8()),
        };
        let piece;
        (piece, text) = text.split_at(length.unwrap_or(text.len()));
        Some(piece)
    });
    pieces.filter(|piece| !piece.starts_with('%') && !piece.starts_with("/*"))
}
