//! A quick, seeded slice of the fuzzing: small changes to the seeds, through the same targets.

mod targets;

use std::fs;
use std::ops::Range;
use std::panic::catch_unwind;
use std::path::Path;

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

fn seeds(name: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzzing/seeds");
    let entries = fs::read_dir(folder.join(name)).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files.iter().map(|file| fs::read(file).unwrap()).collect()
}

/// Some run of bytes of one kind, such as a number or a name.
fn pick_run(random: &mut Rng, bytes: &[u8], is_part: fn(&u8) -> bool) -> Range<usize> {
    let from = random.usize(..=bytes.len());
    let start = from + bytes[from..].iter().position(is_part).unwrap_or(0);
    let before = bytes[..start].iter().rev().take_while(|b| is_part(b));
    start - before.count()..start + bytes[start..].iter().take_while(|b| is_part(b)).count()
}

fn mutate(random: &mut Rng, bytes: &mut Vec<u8>, other: &[u8]) {
    let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let at = random.usize(..=bytes.len());
    let stretch = at..bytes.len().min(at + random.usize(..4));
    let (old, new) = match random.u8(..8) {
        0 => (stretch, vec![random.u8(..)]),
        1 => (stretch, Vec::new()),
        2 => (
            at..at,
            other[pick_run(random, other, |&b| b != b' ')].into(),
        ),
        3 | 4 => {
            let name = bytes[pick_run(random, bytes, is_name)].into();
            (pick_run(random, bytes, is_name), name)
        }
        _ => {
            let number = NUMBERS[random.usize(..NUMBERS.len())].into();
            (pick_run(random, bytes, u8::is_ascii_digit), number)
        }
    };
    bytes.splice(old, new);
}

fn fuzz(name: &str, target: fn(&[u8]) -> bool, rounds: usize) {
    let seeds = seeds(name);
    let run = |bytes: &[u8]| {
        let shown = || String::from_utf8_lossy(bytes);
        catch_unwind(|| target(bytes)).unwrap_or_else(|_| panic!("{name} fails on:\n{}", shown()))
    };
    for seed in &seeds {
        assert!(run(seed), "refused: {}", String::from_utf8_lossy(seed));
    }
    let (mut random, mut accepted) = (Rng::with_seed(1), 0);
    for seed in seeds.iter().cycle().take(rounds) {
        let mut bytes = seed.clone();
        for _ in 0..random.usize(1..=3) {
            let other = &seeds[random.usize(..seeds.len())];
            mutate(&mut random, &mut bytes, other);
        }
        accepted += usize::from(run(&bytes));
    }
    assert!(
        accepted > rounds / 50,
        "only {accepted} got past the reader"
    );
}

#[test]
fn flatzinc_text() {
    fuzz("flatzinc_text", targets::flatzinc, 4000);
}

#[test]
fn flatzinc_json() {
    fuzz("flatzinc_json", targets::flatzinc, 2000);
}

#[test]
fn dimacs() {
    fuzz("dimacs", targets::dimacs, 2000);
}

#[test]
fn part() {
    fuzz("part", targets::part, 1000);
}

#[test]
fn decoder() {
    fuzz("decoder", targets::decoder, 500);
}

#[test]
fn prolog() {
    fuzz("prolog", targets::prolog, 1000);
}
