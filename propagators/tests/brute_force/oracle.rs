//! What is true of a case, found by trying every assignment against `Family::holds`.

use ozspace_propagators::{Assignment, Constraint, Family};
use ozspace_spaces::{IntVar, Lit, Network};

/// The assignments of these values that satisfy all the constraints.
pub fn solutions(values: &[Vec<i64>], constraints: &[Constraint]) -> Vec<Assignment> {
    let total: usize = values.iter().map(Vec::len).product();
    let assignment = |mut number: usize| {
        let digits = values.iter().map(|values| {
            let value = values[number % values.len()];
            number /= values.len();
            value
        });
        Assignment::new(digits.collect())
    };
    let holds = |assignment: &Assignment| constraints.iter().all(|c| c.holds(assignment));
    (0..total).map(assignment).filter(holds).collect()
}

/// Whether every solution that satisfies the premises satisfies the literal.
pub fn implies(solutions: &[Assignment], premises: &[Lit], lit: Lit) -> bool {
    let refutes = |s: &Assignment| !s.satisfies(lit) && premises.iter().all(|&p| s.satisfies(p));
    !solutions.iter().any(refutes)
}

pub fn vars(count: usize) -> impl Iterator<Item = IntVar> + Clone {
    (0..count).map(IntVar::from_index)
}

/// The domains, or `None` after a failure.
pub fn state(network: &Network) -> Option<Vec<Vec<(i64, i64)>>> {
    let domains = vars(network.var_count()).map(|x| network.ranges(x).collect());
    (!network.is_failed()).then(|| domains.collect())
}
