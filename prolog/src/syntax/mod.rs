//! Reading and writing terms.

mod characters;
mod lexer;
mod operators;
mod parser;
mod writer;

pub use characters::is_symbol;
pub use lexer::{Lexer, SyntaxError, Token, has_false_end, has_full_stop, parse_number};
pub use operators::{Operator, Operators};
pub use parser::{Parser, Quotes, Read};
pub use writer::{Style, Writer};
