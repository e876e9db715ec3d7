//! The directives of `format/2`.

use std::iter::Peekable;
use std::str::Chars;

use ozspace_spaces::Term;

use super::io::written;
use crate::arithmetic::{Number, with_c_exponent};
use crate::dialect::Dialect;
use crate::machine::Machine;
use crate::signal::{Res, Signal, out_of_memory, plain};
use crate::streams::column_after;
use crate::syntax::Style;

/// The largest numeric argument of a directive.
const MAX_ARGUMENT: usize = 1 << 24;
const MAX_DECIMALS: usize = 1 << 12;

struct Formatter<'a> {
    m: &'a mut Machine,
    args: std::vec::IntoIter<Term>,
    out: String,
    /// Where the text since the last column stop starts, and in which column.
    stop: (usize, usize),
    /// The places in that text where padding may go, each with its character.
    fills: Vec<(usize, char)>,
}

fn error(message: &str) -> Signal {
    plain("format", message)
}

/// The text that a template makes of its arguments, when the output is at `column`.
pub fn format(m: &mut Machine, template: Term, args: Term, column: usize) -> Res<String> {
    let template = m.store.text(template)?;
    let args = m
        .store
        .items(args)
        .unwrap_or_else(|_| vec![args])
        .into_iter();
    let mut formatter = Formatter {
        m,
        args,
        out: String::new(),
        stop: (0, column),
        fills: Vec::new(),
    };
    let mut chars = template.chars().peekable();
    while let Some(c) = chars.next() {
        let is_gnu = formatter.m.world.dialect == Dialect::Gnu;
        if is_gnu && (c == '%' || c == '~' && chars.next_if_eq(&'%').is_some()) {
            formatter.c_directive(&mut chars)?;
            continue;
        } else if c != '~' {
            formatter.out.push(c);
            continue;
        }
        let mut number = None;
        if chars.next_if_eq(&'*').is_some() {
            let count = formatter.argument()?;
            number = Some(formatter.m.store.natural(count)?);
        } else if chars.next_if_eq(&'`').is_some() {
            number = chars.next().map(|c| c as usize);
        }
        while let Some(digit) = chars.next_if(char::is_ascii_digit) {
            number =
                Some(number.unwrap_or(0).min(MAX_ARGUMENT) * 10 + digit as usize - '0' as usize);
        }
        if number.is_some_and(|number| number > MAX_ARGUMENT) {
            return Err(error(&format!(
                "a numeric argument may be {MAX_ARGUMENT} at most"
            )));
        }
        chars.next_if_eq(&':');
        formatter.directive(
            chars
                .next()
                .ok_or_else(|| error("the template ends in a ~"))?,
            number,
        )?;
        if formatter.out.len() > formatter.m.world.longest_text() {
            return Err(out_of_memory());
        }
    }
    if formatter.args.len() > 0 {
        Err(error("too many arguments"))
    } else {
        Ok(formatter.out)
    }
}

impl Formatter<'_> {
    fn argument(&mut self) -> Res<Term> {
        self.args
            .next()
            .ok_or_else(|| error("not enough arguments"))
    }

    fn directive(&mut self, letter: char, number: Option<usize>) -> Res {
        let text = match letter {
            '~' => "~".into(),
            'n' => "\n".repeat(number.unwrap_or(1)),
            'N' => "\n".repeat(usize::from(self.column() > 0)),
            't' => {
                self.fills.push((
                    self.out.len(),
                    number
                        .and_then(|code| char::from_u32(code as u32))
                        .unwrap_or(' '),
                ));
                return Ok(());
            }
            '|' | '+' => {
                self.column_stop(letter == '+', number);
                return Ok(());
            }
            _ => {
                let term = self.argument()?;
                self.convert(letter, number, term)?
            }
        };
        self.out += &text;
        Ok(())
    }

    /// GNU Prolog also has the conversions of C's `printf`, such as `%-8.2f`, with or without a `~`.
    fn c_directive(&mut self, chars: &mut Peekable<Chars>) -> Res {
        let start = chars.clone();
        let flag = chars.next_if(|&c| matches!(c, '-' | '0'));
        let number = |chars: &mut Peekable<Chars>| {
            let digits: String =
                std::iter::from_fn(|| chars.next_if(char::is_ascii_digit)).collect();
            digits.parse().ok().filter(|&number| number <= MAX_ARGUMENT)
        };
        let width = number(chars).unwrap_or(0);
        let precision = chars.next_if_eq(&'.').and_then(|_| number(chars));
        let (letter, number) = match chars.next() {
            Some('d' | 'i') => ('d', None),
            Some('s') => ('a', None),
            Some(letter @ ('c' | 'e' | 'f' | 'g')) => (letter, precision),
            other => {
                self.out.push('%');
                if other != Some('%') {
                    *chars = start;
                }
                return Ok(());
            }
        };
        let term = self.argument()?;
        let text = self.convert(letter, number, term)?;
        let gap = width.saturating_sub(text.chars().count());
        self.out += &match (flag, text.strip_prefix('-')) {
            (Some('-'), _) => text + &" ".repeat(gap),
            (Some(_), Some(digits)) => format!("-{}{digits}", "0".repeat(gap)),
            (Some(_), None) => "0".repeat(gap) + &text,
            (None, _) => " ".repeat(gap) + &text,
        };
        Ok(())
    }

    fn convert(&mut self, letter: char, number: Option<usize>, term: Term) -> Res<String> {
        Ok(match letter {
            'w' => written(self.m, term, Style::PLAIN)?,
            'p' | 'q' => written(self.m, term, Style::QUOTED)?,
            'k' => written(self.m, term, super::io::CANONICAL)?,
            'W' => {
                let options = self.argument()?;
                super::io::written_with(self.m, term, options)?
            }
            'a' => self.m.store.atomic_text(term)?.into_owned(),
            's' => self.m.store.text(term)?.into_owned(),
            'c' => self
                .m
                .store
                .character(term)?
                .to_string()
                .repeat(number.unwrap_or(1)),
            'i' => String::new(),
            'd' | 'D' | 'I' | 'r' | 'R' => {
                let value = self.m.store.evaluate(term)?.to_big();
                let value = value.ok_or_else(|| self.m.store.expected("integer", term))?;
                match (letter, number) {
                    ('r', Some(radix @ 2..=36)) => value.to_str_radix(radix as u32),
                    ('R', Some(radix @ 2..=36)) => value.to_str_radix(radix as u32).to_uppercase(),
                    ('r' | 'R', _) => return Err(error("~r needs a radix from 2 to 36")),
                    ('I', _) => decimal(&value.to_string(), 0, Some('_')),
                    _ => decimal(
                        &value.to_string(),
                        number.unwrap_or(0),
                        (letter == 'D').then_some(','),
                    ),
                }
            }
            'e' | 'f' | 'g' => float(
                letter,
                number.unwrap_or(6).min(MAX_DECIMALS),
                &self.m.store.evaluate(term)?,
            ),
            _ => return Err(error(&format!("there is no directive ~{letter}"))),
        })
    }

    fn column(&self) -> usize {
        column_after(self.stop.1, &self.out[self.stop.0..])
    }

    fn column_stop(&mut self, is_relative: bool, number: Option<usize>) {
        let column = self.column();
        if let Some(end) = self.out[self.stop.0..].rfind('\n') {
            self.stop = (self.stop.0 + end + 1, 0);
        }
        let target = if is_relative {
            self.stop.1 + number.unwrap_or(8)
        } else {
            number.unwrap_or(column)
        };
        self.fills.retain(|&(offset, _)| offset >= self.stop.0);
        if self.fills.is_empty() {
            self.fills.push((self.out.len(), ' '));
        }
        // The last places take what does not divide evenly.
        let (padding, places) = (target.saturating_sub(column), self.fills.len());
        let (start, mut done) = (self.fills[0].0, 0);
        let text = self.out.split_off(start);
        for (index, (offset, c)) in self.fills.drain(..).enumerate() {
            let width = padding / places + usize::from(places - index <= padding % places);
            self.out += &text[done..offset - start];
            self.out.extend(std::iter::repeat_n(c, width));
            done = offset - start;
        }
        self.out += &text[done..];
        self.stop = (self.out.len(), target.max(column));
    }
}

/// An integer with a point before its last `decimals` digits, and groups of three before that.
fn decimal(integer: &str, decimals: usize, separator: Option<char>) -> String {
    let digits = integer.trim_start_matches('-');
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let mut text = String::from(if integer.starts_with('-') { "-" } else { "" });
    for (index, digit) in whole.char_indices() {
        text.extend(separator.filter(|_| index > 0 && (whole.len() - index) % 3 == 0));
        text.push(digit);
    }
    if decimals > 0 {
        text + "." + fraction
    } else {
        text
    }
}

fn float(letter: char, decimals: usize, number: &Number) -> String {
    let value = number.to_float();
    match letter {
        'f' if number.is_integer() && decimals > 0 => format!("{number}.{}", "0".repeat(decimals)),
        'f' if number.is_integer() => number.to_string(),
        'f' => format!("{value:.decimals$}"),
        'e' => with_c_exponent(&format!("{value:.decimals$e}")),
        _ => {
            let scientific = format!("{value:.0$e}", decimals.max(1) - 1);
            let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
            let trimmed = |text: &str| {
                if text.contains('.') {
                    text.trim_end_matches('0').trim_end_matches('.').to_string()
                } else {
                    text.into()
                }
            };
            match exponent.parse::<i64>().unwrap_or(0) {
                power if (-4..decimals.max(1) as i64).contains(&power) => trimmed(&format!(
                    "{value:.0$}",
                    (decimals.max(1) as i64 - 1 - power) as usize
                )),
                power => format!("{}e{power:+03}", trimmed(digits)),
            }
        }
    }
}
