//! Writing JSON. The library and the command each compile this file, which keeps it private.

use std::fmt::{self, Display, Write};

/// Displays a text as a JSON string, which is also safe inside an HTML `script` element.
pub struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for c in self.0.chars() {
            match c {
                '"' | '\\' => write!(f, "\\{c}")?,
                '\n' => f.write_str("\\n")?,
                '\0'..' ' | '<' | '\u{2028}' | '\u{2029}' => write!(f, "\\u{:04x}", u32::from(c))?,
                _ => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}

/// Displays items as a JSON array.
pub struct List<I>(pub I);

impl<I: Iterator<Item: Display> + Clone> Display for List<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('[')?;
        for (place, item) in self.0.clone().enumerate() {
            f.write_str(if place == 0 { "" } else { "," })?;
            item.fmt(f)?;
        }
        f.write_char(']')
    }
}
