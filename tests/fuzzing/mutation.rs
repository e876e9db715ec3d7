//! Changes that often leave a file valid, so that the fuzzing reaches the solver behind the reader.

use std::ops::Range;

use fastrand::Rng;

const NUMBERS: [&str; 10] = [
    "0",
    "1",
    "2",
    "-1",
    "64",
    "2147483648",
    "1000000000000000000",
    "4611686018427387903",
    "-4611686018427387903",
    "9223372036854775807",
];

/// Some run of bytes of one kind, such as a number or a name.
fn pick_run(random: &mut Rng, bytes: &[u8], is_part: fn(&u8) -> bool) -> Range<usize> {
    let from = random.usize(..=bytes.len());
    let start = from + bytes[from..].iter().position(is_part).unwrap_or(0);
    let before = bytes[..start].iter().rev().take_while(|b| is_part(b));
    start - before.count()..start + bytes[start..].iter().take_while(|b| is_part(b)).count()
}

/// Makes one change, which may take a piece from `other`.
pub fn mutate(random: &mut Rng, bytes: &mut Vec<u8>, other: &[u8]) {
    let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let is_in_line = |byte: &u8| *byte != b'\n';
    let at = random.usize(..=bytes.len());
    let stretch = at..bytes.len().min(at + random.usize(..4));
    let (old, new) = match random.u8(..10) {
        0 => (stretch, vec![random.u8(..)]),
        1 => (stretch, Vec::new()),
        2 => (pick_run(random, bytes, is_in_line), Vec::new()),
        3 => {
            let at = pick_run(random, bytes, is_in_line).start;
            let line = &other[pick_run(random, other, is_in_line)];
            (at..at, [line, b"\n"].concat())
        }
        4..=6 => {
            // One short name or number for another.
            let mut short = || {
                let runs = (0..8).map(|_| pick_run(random, bytes, is_name));
                runs.min_by_key(|run| run.len()).unwrap_or_default()
            };
            let (old, new) = (short(), short());
            (old, bytes[new].into())
        }
        _ => {
            let number = NUMBERS[random.usize(..NUMBERS.len())].into();
            (pick_run(random, bytes, u8::is_ascii_digit), number)
        }
    };
    bytes.splice(old, new);
}
