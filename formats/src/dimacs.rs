//! Loads propositional formulas in the DIMACS CNF format.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use ozspace_model::Building;
use ozspace_propagators::Clause;
use ozspace_spaces::IntVar;

use ozspace_input::{Diagnostic, Fault, Result, Source, decode, describe_start, is_line_end};
use ozspace_model::{Bool, Model};

/// The most variables that a header may declare.
const MAX_VARIABLES: u64 = 1 << 26;

const REMEDY: &str = "`--ignore-clause-count` accepts it";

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
        ozspace_input::load(path.as_ref(), Formula::read)
    }

    /// Loads from a reader, which need not be buffered.
    pub fn read(reader: impl Read) -> Result<Formula, Diagnostic> {
        Formula::load(reader, true)
    }

    /// The same, whatever number of clauses the header declares. A file that is cut off at the end of a
    /// clause then goes unnoticed.
    pub fn read_ignoring_clause_count(reader: impl Read) -> Result<Formula, Diagnostic> {
        Formula::load(reader, false)
    }

    fn load(reader: impl Read, checks_count: bool) -> Result<Formula, Diagnostic> {
        let mut source = Source::new(reader)?;
        source.read_rest()?;
        parse(&mut Words::new(source.window()), checks_count).map_err(|fault| fault.locate(&source))
    }

    /// Names each clause by its number, from 1, for [`Search::explain`](ozspace_model::Search::explain).
    pub fn name_clauses(&mut self) {
        self.model
            .name_each(|place| format!("clause {}", place + 1));
    }
}

/// Whether a text starts as only DIMACS does.
pub(crate) fn is_dimacs(start: &[u8]) -> bool {
    Words::new(start).header().is_ok()
}

fn parse(words: &mut Words, checks_count: bool) -> Result<Formula> {
    let (variable_count, declared) = words.header()?;
    let mut model = Model::new();
    let (mut lits, mut clauses) = (Vec::new(), 0);
    while words.next().is_some_and(|word| word != b"%") {
        let number: i64 = words.number("a literal, or 0 to end the clause")?;
        // A header that counts too few could not show that the file is cut off.
        if checks_count && clauses == declared {
            return Err(words.fault(format!(
                "this is clause {}, but the header declares only {declared}; {REMEDY}",
                clauses + 1
            )));
        }
        if number.unsigned_abs() > variable_count as u64 {
            let message = format!("the header declares only {variable_count} variables");
            return Err(words.fault(message));
        }
        let lit = IntVar::from_index(number.unsigned_abs() as usize).lit();
        match number {
            1.. => lits.push(lit),
            ..0 => lits.push(!lit),
            0 => {
                model.add(Clause::new(lits.drain(..)));
                clauses += 1;
            }
        }
    }
    // A file that was cut off would be a weaker formula, and could be wrongly satisfiable.
    if !lits.is_empty() {
        return Err(words.fault("the last clause does not end in 0; is the file cut off?"));
    }
    if checks_count && clauses < declared {
        let message = format!(
            "found {clauses} of the header's {declared} clauses; is the file cut off? If not, {REMEDY}"
        );
        return Err(words.fault(message));
    }
    // Some collections end their files with the lines `%` and `0`.
    while let Some(word) = words.next() {
        if word != b"0" {
            return Err(words.expected("the end of the file after `%`"));
        }
    }
    Ok(Formula {
        // Made last, so that a bad file with a large header is refused at once.
        variables: model.bool_vec(variable_count),
        model,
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
    fn new(text: &'a [u8]) -> Self {
        let (start, end) = (0, 0);
        Words { text, start, end }
    }

    /// The numbers of variables and of clauses.
    fn header(&mut self) -> Result<(usize, usize)> {
        if self.next() != Some(b"p") {
            return Err(self.expected("the header `p cnf VARIABLES CLAUSES`"));
        }
        if self.next_on_line() != b"cnf" {
            return Err(self.expected("`cnf`, the only kind of DIMACS file that is supported"));
        }
        self.next_on_line();
        let variables: u64 = self.number("the number of variables")?;
        if variables > MAX_VARIABLES {
            return Err(self.fault(format!(
                "{variables} variables are more than the limit of {MAX_VARIABLES}"
            )));
        }
        self.next_on_line();
        let clauses = self.number("the number of clauses")?;
        // Weighted formulas have a third number, which must not pass for a literal.
        match self.next_on_line() {
            [] | [b'c', ..] => self.end = self.start,
            _ => return Err(self.expected("the end of the header's line")),
        }
        Ok((variables as usize, clauses))
    }

    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            let rest = self.text[self.end..].trim_ascii_start();
            let Some(first) = rest.first() else {
                self.start = self.end;
                return None;
            };
            self.start = self.text.len() - rest.len();
            if *first != b'c' {
                return Some(self.take_until(u8::is_ascii_whitespace));
            }
            self.take_until(is_line_end);
        }
    }

    /// The next word, even if it starts a comment. It is empty at the end of the line.
    fn next_on_line(&mut self) -> &'a [u8] {
        self.start = self.end;
        self.take_until(|byte| !byte.is_ascii_whitespace() || is_line_end(byte));
        self.start = self.end;
        self.take_until(u8::is_ascii_whitespace)
    }

    fn take_until(&mut self, ends: impl Fn(&u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.start..];
        self.end = self.start + rest.iter().position(ends).unwrap_or(rest.len());
        &self.text[self.start..self.end]
    }

    fn number<T: FromStr>(&self, meaning: &str) -> Result<T> {
        let word = &self.text[self.start..self.end];
        // Cut off after its first digit, such a number would end a clause.
        if let [b'0', b'0'..=b'9', ..] | [b'-' | b'+', b'0', ..] = word {
            return Err(self.expected(&format!("{meaning}, without a leading zero")));
        }
        let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| self.expected(meaning))
    }

    #[cold]
    fn expected(&self, meaning: &str) -> Fault {
        let word = &self.text[self.start..self.end.min(self.start + 40)];
        let odd = word.iter().position(|byte| !byte.is_ascii_graphic());
        let at = self.start + odd.unwrap_or(0);
        let found = match &self.text[at..] {
            [b'\n' | b'\r', ..] => "the end of the line".to_owned(),
            rest if odd.is_some() || word.is_empty() || rest.starts_with(b"?-") => {
                describe_start(rest)
            }
            _ => format!("`{}`", decode(word)),
        };
        Fault::new(at, format!("expected {meaning}, found {found}"))
    }

    fn fault(&self, message: impl std::fmt::Display) -> Fault {
        Fault::new(self.start, message)
    }
}
