//! The classes of characters.

use ozspace_input::describe_start;

pub fn is_symbol(c: char) -> bool {
    const MINUS_SIGN: char = '\u{2212}';
    matches!(c, '#' | '$' | '&' | '*' | '+' | '-'..='/' | ':' | '<'..='@' | '\\' | '^' | '~')
        || matches!(c, '¬' | '±' | '×' | '÷' | '\u{2190}'..='\u{2BFF}') && c != MINUS_SIGN
}

/// Whether a character can go on with a name or a variable, as letters, digits and marks can.
pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || !c.is_ascii() && unicode_ident::is_xid_continue(c)
}

pub fn starts_name(c: char) -> bool {
    c.is_alphabetic() && !c.is_uppercase()
}

/// Whether a name needs no quotes.
pub fn is_bare(text: &str) -> bool {
    text.starts_with(starts_name) && word_length(text) == text.len()
        || !matches!(text, "" | ".") && !text.starts_with("/*") && text.chars().all(is_symbol)
        || matches!(text, "[]" | "{}" | "!" | ";")
}

/// The bytes of the word that a text starts with. A joiner belongs only to non-Latin letters.
pub fn word_length(text: &str) -> usize {
    let mut last = ' ';
    let ends = |c: char| {
        let is_joiner = matches!(c, '\u{200C}' | '\u{200D}');
        let follows_ascii = std::mem::replace(&mut last, c).is_ascii();
        if is_joiner {
            follows_ascii
        } else {
            !is_word(c)
        }
    };
    text.find(ends).unwrap_or(text.len())
}

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{FEFF}'
}

/// What to say of a character that no token starts with.
pub fn stray(c: char) -> String {
    let advice = match c {
        '\u{2018}'..='\u{201F}' | '«' | '»' | '´' => "write ' or \" instead".into(),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => "write - instead".into(),
        '…' => "write .. instead".into(),
        '。' => "write . instead".into(),
        // The full-width forms of ASCII.
        '\u{FF01}'..='\u{FF5E}' => format!("write {} instead", (c as u32 - 0xFEE0) as u8 as char),
        _ => "delete it, or put it in quotes".into(),
    };
    let what = describe_start(c.encode_utf8(&mut [0; 4]).as_bytes());
    format!("found {what}; {advice}")
}
