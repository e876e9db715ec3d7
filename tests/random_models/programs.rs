//! Random integer programs: covers, packings and knapsacks, some with huge or badly scaled numbers.

use crate::draft::Draft;
use fastrand::Rng;

use ozspace::spaces::IntVar;

use ozspace_propagators::{Clause, Condition, Constraint, Linear, Lookup, Relation};

use crate::generator::Case;

const SCALES: [i64; 6] = [1, 9, 60, 1_000_003, 1 << 40, 1 << 52];

/// Draws the coefficients of one row: all of one size, of any size, or nearly equal.
fn coefficients(rng: &mut Rng, count: usize, scales: &[i64]) -> Vec<i64> {
    let (style, scale) = (rng.u8(..4), *rng.choice(scales).unwrap());
    let mut draw = || match style {
        0 => {
            let scale = *rng.choice(scales).unwrap();
            rng.i64(1..=scale)
        }
        1 => scale + rng.i64(0..3),
        _ => rng.i64(1..=scale),
    };
    (0..count).map(|_| draw()).collect()
}

fn row(rng: &mut Rng, vars: &[(IntVar, i64)], scales: &[i64]) -> Constraint {
    let count = rng.usize(2..=vars.len());
    let chosen = rng.choose_multiple(vars.iter().copied(), count);
    let (kind, sign) = (rng.u8(..10), rng.choice([1, -1]).unwrap());
    if kind < 3 {
        let lit = |&(x, _): &(IntVar, i64)| {
            if sign > 0 {
                x.at_least(1)
            } else {
                x.at_most(0)
            }
        };
        return Clause::new(chosen.iter().take(2 + usize::from(kind)).map(lit)).into();
    }
    let mut factors = coefficients(rng, count, scales);
    for factor in &mut factors {
        *factor *= if kind == 3 && rng.bool() { -sign } else { sign };
    }
    let hidden: i64 = factors
        .iter()
        .zip(&chosen)
        .map(|(factor, (_, value))| factor * value)
        .sum();
    let (relation, constant) = match kind {
        4 => (Relation::Equals, hidden),
        _ => (Relation::AtMost, hidden + rng.i64(0..=factors[0].abs())),
    };
    let condition = match kind {
        5 => Condition::If(rng.choice(vars).unwrap().0.at_least(1)),
        _ => Condition::Always,
    };
    let terms = factors.into_iter().zip(chosen.iter().map(|&(x, _)| x));
    Linear::new(terms, relation, constant)
        .when(condition)
        .into()
}

pub fn random(rng: &mut Rng) -> Case {
    let (mut draft, scales, mut vars) = (
        Draft::default(),
        &SCALES[..rng.usize(1..=SCALES.len())],
        Vec::new(),
    );
    for _ in 0..rng.usize(5..12) {
        let max = rng.choice([1, 1, 1, 1, 1, 2, 4]).unwrap();
        let (index, hidden) = (draft.var(max, 0), rng.i64(0..=max));
        vars.push((index, hidden));
        if max > 1 && rng.bool() {
            let values: Vec<i64> = (0..=max).map(|_| rng.i64(0..6)).collect();
            let result = draft.var(5, 0);
            vars.push((result, values[hidden as usize]));
            draft.add(Lookup {
                index,
                first: 0,
                values: values.into(),
                result,
            });
        }
    }
    (0..rng.usize(2..9)).for_each(|_| draft.add(row(rng, &vars, scales)));
    draft.weights = coefficients(rng, vars.len(), scales);
    for weight in &mut draft.weights {
        *weight *= rng.choice([1, 1, 1, 1, 1, 0, -1]).unwrap();
    }
    draft.finish()
}
