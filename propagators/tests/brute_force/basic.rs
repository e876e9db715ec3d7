//! The constraints that FlatZinc has built in.

use ozspace_propagators::*;
use ozspace_spaces::IntVar;

use crate::draw::{Claim, Draw, Scale};

/// Two operands, and a result whose values are mostly ones that the operation can give.
fn operands(draw: &mut Draw, operation: fn(i64, i64) -> Option<i64>) -> [IntVar; 3] {
    let pool = match draw.scale {
        Scale::Small if draw.rng.bool() => (-7..=9).collect(),
        _ => draw.pool(),
    };
    let sides = [(); 2].map(|()| match draw.one_in(6) {
        true => vec![0, 1],
        false => (0..5).map(|_| draw.pick(&pool)).collect(),
    });
    let pairs = sides[0]
        .iter()
        .flat_map(|&x| sides[1].iter().map(move |&y| (x, y)));
    let results = pairs.filter_map(|(x, y)| operation(x, y));
    let mut results: Vec<i64> = results.filter(|v| v.unsigned_abs() < 1 << 62).collect();
    results.extend([draw.value(), draw.value()]);
    results.sort_unstable();
    results.dedup();
    [&sides[0], &sides[1], &results].map(|values| draw.among(values))
}

fn index_into(draw: &mut Draw, len: usize) -> (IntVar, i64) {
    let first = draw.first();
    (draw.within(first - 1..=first + len as i64), first)
}

crate::families! {
    fn linear(draw) {
        let coefficients = match draw.rng.u32(..5) {
            0 => vec![0, 1, -1, 1 << 33, -(1 << 40)],
            1 | 2 => vec![1, -1],
            _ => vec![1, -1, 2, -2, 3, 5, 0],
        };
        let xs = match draw.rng.u32(..4) {
            0 => {
                let len = draw.rng.usize(..9);
                draw.several(len, 0..=1)
            }
            1 => draw.anys(4..=6),
            _ => draw.anys(0..=3),
        };
        let terms: Vec<_> = xs.into_iter().map(|x| (draw.pick(&coefficients), x)).collect();
        let relation = draw.pick(&[Relation::AtMost, Relation::Equals, Relation::Differs]);
        let linear = Linear::new(terms, relation, draw.value());
        linear.when(draw.condition()).with_strength(draw.strength())
    }

    fn linear_on_domains(draw) {
        let terms = [(); 3].map(|()| (draw.pick(&[1, -1, 2, -3]), draw.within(-3..=4)));
        if draw.late.is_empty() {
            draw.claim = Claim::Domain;
        }
        Linear::new(terms, Relation::Equals, draw.rng.i64(-3..3)).with_strength(Strength::Domain)
    }

    fn clause(draw) {
        draw.claim = Claim::Domain;
        let lits: Vec<_> = (0..draw.rng.usize(..7)).map(|_| draw.lit()).collect();
        Clause::new(lits).when(draw.condition())
    }

    fn parity(draw) {
        draw.claim = Claim::Domain;
        let lits: Vec<_> = (0..draw.rng.usize(..7)).map(|_| draw.lit()).collect();
        Parity::odd(lits).when(draw.condition())
    }

    fn member(draw) {
        draw.claim = Claim::Domain;
        Member { x: draw.any(), values: draw.set(), condition: draw.condition() }
    }

    fn times(draw) {
        let [x, y, result] = operands(draw, i64::checked_mul);
        Times { x, y, result }
    }

    fn times_of_naturals(draw) {
        let [x, y] = [(); 2].map(|()| draw.within(0..=6));
        Times { x, y, result: draw.within(-2..=30) }
    }

    fn times_of_signs(draw) {
        Times { x: draw.among(&[-1, 1]), y: draw.among(&[-1, 1]), result: draw.among(&[-1, 0, 1]) }
    }

    fn divide(draw) {
        let [x, y, result] = operands(draw, i64::checked_div);
        Divide { x, y, result }
    }

    fn remainder(draw) {
        let [x, y, result] = operands(draw, i64::checked_rem);
        Remainder { x, y, result }
    }

    fn power(draw) {
        let [x, y, result] = operands(draw, |x, y| x.checked_pow(y.try_into().ok()?));
        Power { x, y, result }
    }

    fn absolute(draw) {
        let strength = draw.strength();
        let (x, result) = (draw.any(), draw.any());
        let is_exact = strength == Strength::Domain && draw.late.is_empty();
        draw.claim = if is_exact && draw.scale == Scale::Small { Claim::Domain } else { Claim::Bounds };
        Absolute { x, result, strength }
    }

    fn maximum(draw) {
        draw.claim = Claim::Bounds;
        let xs = if draw.one_in(5) { draw.several(4, 0..=1) } else { draw.anys(0..=4) };
        Maximum { xs, result: draw.any() }
    }

    fn minimum(draw) {
        draw.claim = Claim::Bounds;
        Minimum { result: draw.any(), xs: draw.anys(0..=4) }
    }

    fn lookup(draw) {
        draw.claim = Claim::Domain;
        let values: Vec<i64> = (0..draw.rng.usize(..7)).map(|_| draw.value()).collect();
        let (index, first) = index_into(draw, values.len());
        Lookup { index, first, values: values.into(), result: draw.any() }
    }

    fn element(draw) {
        let (len, strength) = (draw.rng.usize(..5), draw.strength());
        if strength != Strength::Bounds && draw.scale == Scale::Small {
            draw.claim = Claim::Domain;
        }
        let (index, first) = index_into(draw, len);
        Element { index, first, result: draw.any(), items: draw.anys(len..=len), strength }
    }

    fn element_with_a_constant_result(draw) {
        draw.claim = Claim::Domain;
        let ((index, first), result) = (index_into(draw, 4), IntVar::constant(draw.rng.i32(0..3)));
        let items = (0..4).map(|_| draw.within(0..=2)).collect();
        Element { index, first, result, items, strength: Strength::Default }
    }

    fn element_over_several_windows(draw) {
        draw.claim = Claim::Domain;
        let ((index, first), pool) = (index_into(draw, 3), [-70, 0, 1, 63, 64, 200]);
        let (result, items) = (draw.among(&pool), (0..3).map(|_| draw.among(&pool)).collect());
        Element { index, first, result, items, strength: Strength::Default }
    }

    fn all_different(draw) {
        AllDifferent { xs: draw.anys(0..=6), strength: draw.strength() }
    }

    fn all_different_on_bounds(draw) {
        draw.claim = Claim::Bounds;
        let near = |draw: &mut Draw| {
            let min = draw.rng.i64(0..5);
            draw.within(min..=(min + 2).min(5))
        };
        let xs = (0..draw.rng.usize(3..=6)).map(|_| near(draw)).collect();
        AllDifferent { xs, strength: Strength::Bounds }
    }

    fn all_different_on_domains(draw) {
        draw.claim = Claim::Domain;
        let pool = draw.pool();
        let few = |draw: &mut Draw| {
            let values = [(); 3].map(|()| draw.pick(&pool[..6]));
            draw.among(&values)
        };
        let xs = (0..draw.rng.usize(3..=6)).map(|_| few(draw)).collect();
        AllDifferent { xs, strength: Strength::Domain }
    }
}
