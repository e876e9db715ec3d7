//! Rows, cuts and exact deductions, against all solutions of small random programs.

use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use ozspace_propagators::{
    Assignment, Circuit, Constraint, Family, Item, Linear, Relation, Strength,
};
use ozspace_spaces::{IntVar, Lit, Network};

use super::exact::Combination;
use super::{Column, Program, Relaxation};

struct Case {
    domains: Network,
    constraints: Vec<Constraint>,
    cost: IntVar,
    solutions: Vec<Assignment>,
}

impl Case {
    /// Minimises a weighted sum of `xs`, which are the network's variables.
    fn new(
        mut domains: Network,
        xs: &[IntVar],
        mut constraints: Vec<Constraint>,
        weights: &[i64],
    ) -> Case {
        let mut points = vec![vec![0]];
        for &x in xs {
            let extended = |point: &Vec<i64>| {
                Vec::from_iter(
                    domains
                        .values(x)
                        .map(|value| [&point[..], &[value]].concat()),
                )
            };
            points = points.iter().flat_map(extended).collect();
        }
        let most = 6 * weights.iter().map(|weight| weight.abs()).sum::<i64>();
        let cost = domains.new_var(-most, most);
        let terms = weights.iter().copied().zip(xs.iter().copied());
        constraints.push(Linear::new(terms.chain([(-1, cost)]), Relation::Equals, 0).into());
        let solutions = points.into_iter().map(|mut point| {
            point.push(
                weights
                    .iter()
                    .zip(&point[1..])
                    .map(|(weight, value)| weight * value)
                    .sum(),
            );
            Assignment::new(point)
        });
        let solutions = solutions
            .filter(|point| constraints.iter().all(|c| c.holds(point)))
            .collect();
        Case {
            domains,
            constraints,
            cost,
            solutions,
        }
    }

    fn knapsacks(rng: &mut Rng) -> Case {
        let (mut domains, scale) = (
            Network::new(),
            rng.choice([1, 7, 90, 1 << 20, 1 << 38]).unwrap(),
        );
        let xs: Vec<_> = (0..8)
            .map(|_| domains.new_var(0, rng.choice([1, 1, 1, 3]).unwrap()))
            .collect();
        let row = |_| {
            let mut factor = || rng.i64(1..=scale) * rng.choice([1, 1, 1, 0, 0, -1]).unwrap();
            let terms: Vec<_> = xs.iter().map(|&x| (factor(), x)).collect();
            let relation = if scale < 10 && rng.u8(..8) == 0 {
                Relation::Equals
            } else {
                Relation::AtMost
            };
            Linear::new(terms, relation, rng.i64(scale..=2 * scale)).into()
        };
        let constraints = (0..5).map(row).collect();
        let weights: Vec<_> = xs.iter().map(|_| rng.i64(-9 * scale..=scale)).collect();
        Case::new(domains, &xs, constraints, &weights)
    }

    fn tour(rng: &mut Rng) -> Case {
        let mut domains = Network::new();
        let successors: Vec<_> = (0..5).map(|_| domains.new_var(0, 4)).collect();
        let weights: Vec<_> = successors.iter().map(|_| rng.i64(-9..9)).collect();
        let circuit = Circuit {
            successors: successors.clone(),
            first: 0,
            strength: Strength::Default,
        };
        Case::new(domains, &successors, vec![circuit.into()], &weights)
    }

    fn program(&self) -> Program {
        Program::new(
            &self.constraints,
            &self.domains,
            Some(self.cost),
            &AtomicBool::new(false),
        )
    }
}

fn holds(lit: Lit, solution: &Assignment) -> bool {
    lit.accepts(solution.value(lit.var()))
}

fn value(column: &Column, solution: &Assignment) -> i64 {
    match column.item {
        Item::Var(x) => solution.value(x),
        Item::Lit(lit) => holds(lit, solution).into(),
        Item::Extra(_) => unreachable!("these constraints need none"),
    }
}

/// `OZSPACE_MODELS` sets their number, as for the random models.
fn cases() -> impl Iterator<Item = (u64, Case, Rng)> {
    let count =
        std::env::var("OZSPACE_MODELS").map_or(500, |count| count.parse().expect("a number"));
    (0..count).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let case = if seed % 16 == 0 {
            Case::tour(&mut rng)
        } else {
            Case::knapsacks(&mut rng)
        };
        (seed, case, rng)
    })
}

#[test]
fn every_row_and_cut_keeps_every_solution() {
    let mut cuts = 0;
    for (seed, mut case, _) in cases() {
        case.constraints
            .iter()
            .for_each(|constraint| constraint.post(&mut case.domains));
        if case.domains.propagate().is_err() {
            continue;
        }
        let Some(mut relaxation) = Relaxation::new(case.program(), &case.domains) else {
            continue;
        };
        let least = case
            .solutions
            .iter()
            .map(|solution| solution.value(case.cost))
            .min();
        // One step at a time, since a later round may drop a cut.
        while relaxation.state == super::State::Unfinished {
            let (bound, _) = relaxation.solve_root(
                &case.domains,
                relaxation.work() + 2 * relaxation.bounds.len() as u64 + 1,
                &AtomicBool::new(false),
            );
            assert!(
                least.is_none() || bound <= least,
                "seed {seed}: the bound {bound:?}"
            );
            let Program { rows, columns, .. } = &relaxation.program;
            for (row, solution) in rows
                .iter()
                .flat_map(|row| case.solutions.iter().map(move |s| (row, s)))
            {
                let share = |&(column, factor): &(u32, i64)| {
                    factor * value(&columns[column as usize], solution)
                };
                let sum: i64 = row.terms.iter().map(share).sum();
                assert!(
                    sum == row.constant || (sum < row.constant && !row.is_equation),
                    "seed {seed}: {row:?}"
                );
            }
        }
        cuts += relaxation.known.len();
    }
    assert!(cuts > 500, "only {cuts} cuts were checked");
}

#[test]
fn wrong_multipliers_remove_no_solution() {
    let mut deduced = 0;
    for (seed, mut case, mut rng) in cases() {
        let program = case.program();
        let magnitude = program.objective_magnitude(&case.domains);
        let Some(kept) = rng.choice(&case.solutions) else {
            continue;
        };
        case.domains.tell(case.cost.at_most(kept.value(case.cost)));
        for _ in 0..20 {
            let mut multiplier = || match rng.u8(..24) {
                0 => rng
                    .choice([f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, 1e-300])
                    .unwrap(),
                _ => (rng.f64() - 0.3) * rng.f64().powi(4) * 20.0,
            };
            let multipliers: Vec<_> = (0..program.rows.len())
                .map(|row| (row, multiplier()))
                .collect();
            let around = |column: &Column| {
                let value = value(column, kept);
                (rng.i64(column.min..=value), rng.i64(value..=column.max))
            };
            let bounds: Vec<_> = program.columns.iter().map(around).collect();
            let mut combination = Combination::default();
            if combination.of(&program, &multipliers, rng.bool().then_some(magnitude)) {
                for (lit, _) in combination
                    .deduce(&program, &bounds, &case.domains, true)
                    .conclusions
                {
                    assert!(holds(lit, kept), "seed {seed}: {lit:?} by {multipliers:?}");
                    deduced += 1;
                }
            }
        }
    }
    assert!(deduced > 500, "only {deduced} deductions were checked");
}
