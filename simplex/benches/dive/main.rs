//! Times the root solve and the re-solves of a dive with backtracking, on each family whose name
//! contains the argument.

mod families;

use std::time::{Duration, Instant};

use families::Program;
use fastrand::Rng;
use ozspace_simplex::{Column, Simplex, Status};

const DEPTH: usize = 20;
const WORK: u64 = 100_000_000;

/// The time and the work of some calls.
#[derive(Default)]
struct Meter {
    calls: u32,
    time: Duration,
    work: u64,
}

impl Meter {
    fn measure<T>(&mut self, lp: &mut Simplex, call: impl FnOnce(&mut Simplex) -> T) -> T {
        let (work, start) = (lp.work(), Instant::now());
        let result = call(lp);
        self.time += start.elapsed();
        self.work += lp.work() - work;
        self.calls += 1;
        result
    }

    fn report(&self, name: &str) {
        let nanos = self.time.as_nanos() as f64;
        let (each, unit) = (
            nanos / 1e3 / f64::from(self.calls),
            nanos / self.work as f64,
        );
        print!(" | {name} {each:8.1} us {unit:4.1} ns/unit");
    }
}

fn solve(lp: &mut Simplex) -> Status {
    lp.solve(f64::INFINITY, u64::MAX)
}

/// A fractional 0/1 column and a value for it or, if there is none, a column at 1 to set to 0.
fn branch(program: &Program, lp: &Simplex, path: &[usize], rng: &mut Rng) -> Option<(usize, f64)> {
    let values = lp.values();
    let binaries = (0..values.len()).filter(|&j| program.columns[j].1 == 1.0 && values[j] > 1e-6);
    let (fractional, whole): (Vec<_>, Vec<_>) = binaries.partition(|&j| values[j] < 1.0 - 1e-6);
    match rng.choice(fractional) {
        Some(column) => Some((column, f64::from(rng.u8(0..2)))),
        None => rng
            .choice(whole)
            .filter(|j| !path.contains(j))
            .map(|column| (column, 0.0)),
    }
}

fn dive(name: &str, program: &Program) {
    let columns = program.columns.iter().map(|&(cost, upper)| Column {
        cost,
        lower: 0.0,
        upper,
    });
    let mut lp = Simplex::new(columns);
    for (terms, lower, upper) in &program.rows {
        lp.add_row(terms, *lower, *upper);
    }
    let [mut root, mut node, mut probe] = <[Meter; 3]>::default();
    let mut status = root.measure(&mut lp, solve);
    print!("{name:18} {:12.4}", lp.objective());

    let (mut rng, mut path) = (Rng::with_seed(2), Vec::new());
    while node.work < WORK && node.calls < 10_000 {
        assert_ne!(status, Status::Unfinished);
        let deeper = status == Status::Optimal && path.len() < DEPTH;
        if let Some((column, value)) = branch(program, &lp, &path, &mut rng).filter(|_| deeper) {
            if node.calls % 8 == 0 {
                probe.measure(&mut lp, |lp| {
                    lp.probe(column, value, value, f64::INFINITY, 10)
                });
            }
            lp.set_bounds(column, value, value);
            path.push(column);
        } else {
            for column in path.drain(rng.usize(..path.len().max(1))..) {
                lp.set_bounds(column, 0.0, 1.0);
            }
        }
        status = node.measure(&mut lp, solve);
    }
    root.report("root");
    node.report("re-solve");
    probe.report("probe");
    println!(" | {} kB", lp.memory() / 1000);
}

fn main() {
    let filter = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    for (name, program) in families::all() {
        if filter.as_ref().is_none_or(|filter| name.contains(filter)) {
            dive(name, &program);
        }
    }
}
