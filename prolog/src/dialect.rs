//! The systems that programs are written for, and telling from a text which it is.

use memchr::memmem;
use ozspace_spaces::Atom;
use rustc_hash::FxHashSet;

use super::library;
use super::syntax::{Lexer, Quotes, Token};
use super::world::World;

/// In GNU Prolog, the greatest value of a variable that was given no domain.
pub const GNU_MAX_INTEGER: i64 = (1 << 28) - 1;

/// What others have too, of the library's predicates whose names start like GNU Prolog's.
const SHARED_WITH_GNU: [&str; 3] = ["fd_min", "fd_max", "fd_statistics"];
const SICSTUS_OPERATORS: [&str; 3] = ["do", "#<=>", "#=>"];
/// A text without any of these is not worth splitting into tokens.
const CLUES: [&str; 8] = [
    "fd_", "#<=>", "#=>", "domain(", "foreach", "fromto(", "for(", "count(",
];

/// The predicates of every dialect are always there. This decides what they disagree on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Swi,
    /// Scryer Prolog, or any other with `library(clpz)`.
    Clpz,
    Gnu,
    Sicstus,
}

impl Dialect {
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Swi => "swi",
            Dialect::Clpz => "clpz",
            Dialect::Gnu => "gnu",
            Dialect::Sicstus => "sicstus",
        }
    }
}

impl World {
    pub fn set_dialect(&mut self, dialect: Dialect) {
        self.dialect = dialect;
        match dialect {
            Dialect::Gnu => self.operators.add_gnu(),
            Dialect::Clpz => self.operators.add_clpz(),
            _ => {}
        }
        if self.quotes == Quotes::String {
            self.quotes = match dialect {
                Dialect::Swi => Quotes::String,
                Dialect::Clpz => Quotes::Chars,
                Dialect::Gnu | Dialect::Sicstus => Quotes::Codes,
            };
        }
    }

    /// Changes to the dialect of a text that could not run as SWI-Prolog's, given what is loaded
    /// so far. Returns whether it did.
    pub fn adopt_dialect(&mut self, text: &str) -> bool {
        let is_in_text = |clue: &&str| memmem::find(text.as_bytes(), clue.as_bytes()).is_some();
        if self.dialect != Dialect::Swi || !CLUES.iter().any(is_in_text) {
            return false;
        }
        let names = Names::of(text);
        let is_operator = |name| self.operators.contains(Atom::new(name));
        let is_own = |name| {
            names.defined.contains(name) || self.database.defines(|label| label.name() == name)
        };
        let is_gnu = |&name: &&'static str| {
            name.starts_with("fd_")
                && !SHARED_WITH_GNU.contains(&name)
                && library::names(true).any(|known| known == name)
                && !is_own(name)
        };
        let is_new_operator = |name| names.infix.contains(name) && !is_operator(name);
        let has_clpfd = is_operator("#=");
        if !has_clpfd && !names.called.contains("use_module") && names.called.iter().any(is_gnu) {
            self.set_dialect(Dialect::Gnu);
        } else if SICSTUS_OPERATORS.into_iter().any(is_new_operator) && !names.called.contains("op")
        {
            self.set_dialect(Dialect::Sicstus);
        } else if has_clpfd && names.called.contains("domain") && !is_own("domain") {
            // That may be a term of the program's, so its strings stay as they are.
            self.dialect = Dialect::Sicstus;
        }
        self.dialect != Dialect::Swi
    }
}

/// The names in a text, by where they stand.
#[derive(Default)]
struct Names {
    /// At the start of a clause.
    defined: FxHashSet<&'static str>,
    /// Before arguments.
    called: FxHashSet<&'static str>,
    /// After the end of a term.
    infix: FxHashSet<&'static str>,
}

impl Names {
    fn of(text: &str) -> Names {
        let (mut names, mut lexer, mut last) = (Names::default(), Lexer::new(text, 0), Token::End);
        loop {
            let token = match lexer.next() {
                Ok(Token::EndOfText) => return names,
                Ok(token) => token,
                Err(_) => continue,
            };
            if let Token::Name(name) = token {
                let set = match last {
                    Token::End => Some(&mut names.defined),
                    Token::Var(_) | Token::Number(_) | Token::Punct(')') => Some(&mut names.infix),
                    _ => lexer.rest().starts_with('(').then_some(&mut names.called),
                };
                set.map(|set| set.insert(name.name()));
            }
            last = token;
        }
    }
}
