//! A propagator of your own: two numbers have no common divisor.

use ozspace::prelude::*;
use ozspace::spaces::{Change, Domains, Fail, IntVar, Lazy, Progress, Propagator, Subscriptions};

struct Coprime(IntVar, IntVar);

impl Propagator for Coprime {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&[self.0, self.1], Change::Fixed);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        for (known, other) in [(self.0, self.1), (self.1, self.0)] {
            if let Some(value) = domains.value(known) {
                let shares_a_divisor = |candidate: &i64| gcd(value, *candidate) != 1;
                let ruled_out: Vec<_> = domains.values(other).filter(shares_a_divisor).collect();
                for candidate in ruled_out {
                    // `Lazy(0)` leaves the explanation to the kernel, which is always sound.
                    domains.remove(other, candidate, Lazy(0))?;
                }
                return Ok(Progress::Entailed);
            }
        }
        Ok(Progress::Fixpoint)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// The right triangles with whole sides that are no multiple of a smaller one.
fn primitive_triples(longest: i64) -> Result<Vec<Vec<i64>>, SolveError> {
    let mut model = Model::new();
    let [a, b, c] = model.ints(1..=longest);
    model.post((a * a + b * b).eq(c * c) & a.lt(b));
    model.add_propagator(Coprime(a.var(), b.var()));
    let triples = model.search(Dfs).distribute(naive()).solve_all()?.value;
    Ok(triples.iter().map(|t| t.values([a, b, c])).collect())
}

fn main() -> Result<(), SolveError> {
    (primitive_triples(100)?.iter()).for_each(|triple| println!("{triple:?}"));
    Ok(())
}

#[test]
fn leaves_out_the_multiples() {
    let expected = [[3, 4, 5], [5, 12, 13], [7, 24, 25], [8, 15, 17]];
    assert_eq!(primitive_triples(25).unwrap(), expected);
}
