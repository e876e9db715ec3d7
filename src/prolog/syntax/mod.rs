//! Reading and writing terms.

mod lexer;
mod operators;
mod parser;
mod writer;

pub use lexer::{Lexer, SyntaxError, Token, is_symbol, parse_number};
pub use operators::{Operator, Operators};
pub use parser::{Parser, Quotes, Read};
pub use writer::{Style, Writer, cycle_heads};
