//! Loads propositional formulas in the DIMACS CNF format.
//!
//! ```
//! use ozspace::prelude::*;
//! use ozspace::dimacs::Formula;
//!
//! let Formula { model, variables, .. } = Formula::read("p cnf 2 2\n1 2 0\n-1 0\n".as_bytes())?;
//! let solution = model.search(Adaptive::new().free(true)).solve_one()?.value.unwrap();
//! assert!(!solution[variables[0]] && solution[variables[1]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io::Read;
use std::path::Path;

use ozspace_propagators::Clause;

use crate::input::{self, Diagnostic, Fault, Result as Parse, Source, decode, is_line_end};
use crate::{Bool, Model};

/// The most variables that a header may declare.
const MAX_VARIABLES: u64 = 1 << 24;

/// A formula in conjunctive normal form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Formula {
    /// The clauses, in the order of the file.
    pub model: Model,
    /// The variables: the file's number `n` is at place `n - 1`.
    pub variables: Vec<Bool>,
    /// The number of clauses.
    pub clauses: usize,
}

impl Formula {
    /// Loads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Formula, Diagnostic> {
        let loaded = input::open(path.as_ref())
            .map_err(Into::into)
            .and_then(Formula::read);
        loaded.map_err(|error| error.in_file(path.as_ref()))
    }

    /// Loads from a reader, which need not be buffered.
    pub fn read(reader: impl Read) -> Result<Formula, Diagnostic> {
        let mut source = Source::new(reader)?;
        source.read_rest()?;
        let mut words = Words {
            text: source.window(),
            start: 0,
            end: 0,
        };
        parse(&mut words).map_err(|fault| fault.locate(&source))
    }

    /// Names each clause by its number, from 1, for [`Search::explain`](crate::Search::explain).
    pub fn name_clauses(&mut self) {
        let names = (0..self.clauses).map(|place| (place, format!("clause {}", place + 1).into()));
        self.model.names = names.collect();
    }
}

fn parse(words: &mut Words) -> Parse<Formula> {
    if words.next() != Some(b"p") || words.next() != Some(b"cnf") {
        return Err(words.expected("the header `p cnf VARIABLES CLAUSES`"));
    }
    let variable_count: u64 = words.next_number("the number of variables")?;
    if variable_count > MAX_VARIABLES {
        return Err(words.fault(format!("at most {MAX_VARIABLES} variables are supported")));
    }
    let declared: usize = words.next_number("the number of clauses")?;

    let mut model = Model::new();
    let variables = model.bool_vec(variable_count as usize);
    let (mut lits, mut clauses) = (Vec::new(), 0);
    // Some collections end their files with a line `%`, and more after it.
    while words.next().is_some_and(|word| word != b"%") {
        let number: i64 = words.number("a literal, or 0 to end the clause")?;
        let Some(place) = number.unsigned_abs().checked_sub(1) else {
            model.add(Clause::new(lits.drain(..)));
            clauses += 1;
            continue;
        };
        let Some(variable) = variables
            .get(place as usize)
            .filter(|_| place < variable_count)
        else {
            let message = format!("the header declares only {variable_count} variables");
            return Err(words.fault(message));
        };
        lits.push(if number < 0 {
            !variable.lit()
        } else {
            variable.lit()
        });
    }
    // A file that was cut off would be a weaker formula, and could be wrongly satisfiable.
    if !lits.is_empty() {
        return Err(words.fault("the last clause does not end in 0; is the file cut off?"));
    }
    if clauses < declared {
        let message =
            format!("found {clauses} of the header's {declared} clauses; is the file cut off?");
        return Err(words.fault(message));
    }
    Ok(Formula {
        model,
        variables,
        clauses,
    })
}

/// The words of a text, without its comments.
struct Words<'a> {
    text: &'a [u8],
    /// Where the last word is. It is empty at the end of the text.
    start: usize,
    end: usize,
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            let rest = self.text[self.end..].trim_ascii_start();
            let Some(first) = rest.first() else {
                self.start = self.end;
                return None;
            };
            self.start = self.text.len() - rest.len();
            let is_comment = *first == b'c' && !rest.starts_with(b"cnf");
            let ends = if is_comment {
                is_line_end
            } else {
                u8::is_ascii_whitespace
            };
            self.end = self.start + rest.iter().position(ends).unwrap_or(rest.len());
            if !is_comment {
                return Some(&self.text[self.start..self.end]);
            }
        }
    }

    fn number<T: std::str::FromStr>(&self, meaning: &str) -> Parse<T> {
        let word = std::str::from_utf8(&self.text[self.start..self.end]);
        (word.ok().and_then(|word| word.parse().ok())).ok_or_else(|| self.expected(meaning))
    }

    fn next_number<T: std::str::FromStr>(&mut self, meaning: &str) -> Parse<T> {
        self.next();
        self.number(meaning)
    }

    fn expected(&self, meaning: &str) -> Fault {
        match decode(&self.text[self.start..self.end.min(self.start + 40)]) {
            word if word.is_empty() => {
                self.fault(format!("expected {meaning}, found the end of the file"))
            }
            word => self.fault(format!(
                "expected {meaning}, found `{}`",
                word.escape_debug()
            )),
        }
    }

    fn fault(&self, message: impl std::fmt::Display) -> Fault {
        Fault::new(self.start, message)
    }
}
