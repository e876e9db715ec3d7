//! A quick, seeded slice of the fuzzing: small changes to the seeds, through the same targets.

mod mutation;
mod targets;

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

use fastrand::Rng;
use mutation::mutate;

fn seeds(name: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzzing/seeds");
    let entries = fs::read_dir(folder.join(name)).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files.iter().map(|file| fs::read(file).unwrap()).collect()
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
