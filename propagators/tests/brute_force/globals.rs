//! The global constraints.

use ozspace_propagators::*;
use ozspace_spaces::{IntVar, Lit, MAX_VALUE};

use crate::draw::{Claim, Draw, Scale};

fn tasks(draw: &mut Draw, most_demand: i64) -> Vec<Task> {
    let (origin, unit) = match draw.scale {
        Scale::Small => (-1, 1),
        Scale::Sparse => (-(1 << 40), draw.pick(&[1, 1 << 20, 1 << 35])),
        Scale::Extreme => (draw.pick(&[-MAX_VALUE, MAX_VALUE - 12]), 1),
    };
    let amount = |draw: &mut Draw, most: i64, unit: i64| match draw.rng.u32(..8) {
        0 => draw.among(&(-1..=most).map(|v| v * unit).collect::<Vec<_>>()),
        1 => draw.among(&[unit, most * unit]),
        _ => {
            let value = draw.rng.i64(0..=most).max(draw.rng.i64(0..=most));
            draw.among(&[value * unit])
        }
    };
    let task = |draw: &mut Draw| Task {
        start: draw.among(&(0..8).map(|time| origin + time * unit).collect::<Vec<_>>()),
        duration: amount(draw, 3, unit),
        demand: amount(draw, most_demand, 1),
        present: if draw.one_in(5) {
            draw.lit()
        } else {
            Lit::TRUE
        },
    };
    (0..draw.rng.usize(..6).max(draw.rng.usize(..5)))
        .map(|_| task(draw))
        .collect()
}

/// Up to `most` successors, among whose values is one cycle through them all.
fn successors(draw: &mut Draw, most: usize, may_skip: bool) -> (Vec<IntVar>, i64) {
    let (len, first) = (draw.rng.usize(..=most) as i64, draw.first());
    let successor = |node: i64| {
        let mut other = || first + draw.rng.i64(0..=len);
        let skip = if may_skip { first + node } else { other() };
        let values = [
            first + (node + 1) % len,
            first + (node + len - 1) % len,
            skip,
            other(),
        ];
        draw.among(&values)
    };
    ((0..len).map(successor).collect(), first)
}

fn rows(draw: &mut Draw, width: usize, count: usize) -> Rows {
    Rows::new(width, (0..width * count).map(|_| draw.value()).collect())
}

crate::families! {
    fn all_different_except(draw) {
        AllDifferentExcept { xs: draw.anys(0..=5), except: draw.set() }
    }

    fn table(draw) {
        draw.claim = Claim::Domain;
        let (xs, count) = (draw.anys(0..=4), draw.pick(&[0, 3, 12, 30, 100, 700]));
        Table { rows: rows(draw, xs.len(), count), xs }
    }

    fn regular(draw) {
        draw.claim = Claim::Domain;
        let (states, symbols) = (draw.pick(&[1, 3, 5, 70]), draw.pick(&[1, 2, 3, 3, 70]));
        let first_symbol = draw.first();
        let pool = [-1, 0, 1, 2, symbols - 1].map(|symbol| first_symbol + symbol);
        Regular {
            xs: (0..draw.rng.usize(..7)).map(|_| draw.among(&pool)).collect(),
            first_symbol,
            symbols: symbols as usize,
            transitions: (0..i64::from(states) * symbols).map(|_| draw.rng.u32(..=states)).collect(),
            start: draw.rng.u32(1..=states),
            accepting: (1..=states.into()).filter(|_| draw.rng.bool()).collect(),
        }
    }

    fn inverse(draw) {
        let (len, strength) = (draw.rng.usize(..5), draw.strength());
        let (forward_first, backward_first) = (draw.first(), draw.first());
        let forward = draw.several(len, backward_first..=backward_first + len as i64 - 1);
        if draw.one_in(5) {
            draw.has_repeats = true;
            let (backward, forward_first) = (forward.clone(), backward_first);
            return Inverse { forward, forward_first, backward, backward_first, strength }.into();
        }
        if strength == Strength::Domain {
            draw.claim = Claim::Domain;
        }
        let other_len = len + usize::from(draw.one_in(20));
        let backward = draw.several(other_len, forward_first..=forward_first + len as i64);
        Inverse { forward, forward_first, backward, backward_first, strength }
    }

    fn cumulative(draw) {
        let capacity = if draw.rng.bool() { draw.within(-1..=5) } else { draw.within(3..=3) };
        Cumulative { capacity, tasks: tasks(draw, 3), strength: draw.strength() }
    }

    fn disjunctive(draw) {
        Disjunctive { tasks: tasks(draw, 1), is_strict: draw.rng.bool() }
    }

    fn disjunctive_among_many(draw) {
        let mut tasks = tasks(draw, 1);
        tasks.extend((0..40).map(|time| Task::new(IntVar::constant(100 + time), IntVar::constant(1))));
        Disjunctive { tasks, is_strict: draw.rng.bool() }
    }

    fn no_overlap(draw) {
        let size = |draw: &mut Draw| {
            let sizes = draw.pick(&[(1, 1), (1, 1), (2, 2), (2, 2), (0, 0), (0, 2), (1, 2), (-1, 1)]);
            draw.within(sizes.0..=sizes.1)
        };
        let rectangle = |draw: &mut Draw| Rectangle {
            x: draw.within(0..=3),
            y: draw.within(-1..=0),
            width: size(draw),
            height: size(draw),
        };
        let rectangles = (0..draw.rng.usize(..5)).map(|_| rectangle(draw)).collect();
        NoOverlap { rectangles, is_strict: draw.rng.bool() }
    }

    fn circuit(draw) {
        let (successors, first) = successors(draw, 7, false);
        Circuit { successors, first, strength: draw.strength() }
    }

    fn subcircuit(draw) {
        let (successors, first) = successors(draw, 7, true);
        Subcircuit { successors, first, strength: draw.strength() }
    }

    fn bin_packing(draw) {
        let (items, bins, first) = (draw.rng.usize(..5), draw.rng.usize(..4), draw.first());
        BinPacking {
            loads: draw.several(bins, 0..=4),
            bins: draw.several(items, first..=first + bins.max(1) as i64 - 1),
            weights: (0..items).map(|_| draw.rng.i64(0..4)).collect(),
            first,
        }
    }

    fn tight_bin_packing(draw) {
        let weights: Vec<i64> = (0..5).map(|_| draw.rng.i64(2..9)).collect();
        let third = weights.iter().sum::<i64>() / 3;
        BinPacking {
            loads: draw.several(3, third - 1..=third + 1),
            bins: draw.several(5, 0..=2),
            weights,
            first: 0,
        }
    }

    fn cardinality(draw) {
        let values: Vec<i64> = (0..draw.rng.usize(..4)).map(|_| draw.value()).collect();
        let pool = [&values[..], &[draw.value()]].concat();
        Cardinality {
            counts: draw.several(values.len(), 0..=3),
            xs: (0..draw.rng.usize(..6)).map(|_| draw.among(&pool)).collect(),
            values,
            is_closed: draw.rng.bool(),
        }
    }

    fn count(draw) {
        Count { count: draw.within(-1..=3), value: draw.any(), xs: draw.anys(0..=4) }
    }

    fn count_of_a_constant(draw) {
        draw.claim = Claim::Domain;
        Count { count: draw.within(0..=4), value: IntVar::constant(1), xs: draw.several(5, 0..=2) }
    }

    fn among(draw) {
        draw.claim = Claim::Domain;
        Among { count: draw.within(-1..=3), values: draw.set(), xs: draw.anys(0..=5) }
    }

    fn distinct_count(draw) {
        DistinctCount { count: draw.within(0..=4), xs: draw.anys(0..=5) }
    }

    fn lex(draw) {
        let condition = draw.condition();
        let pool = [draw.value(), draw.value(), draw.value()];
        let len = draw.rng.usize(..5);
        let lens = [len, if draw.one_in(4) { draw.rng.usize(..5) } else { len }];
        let [xs, ys] = lens.map(|len| (0..len).map(|_| draw.among(&pool)).collect());
        draw.claim = Claim::Domain;
        Lex { xs, ys, is_strict: draw.rng.bool(), condition }
    }

    fn precedence(draw) {
        let values: Vec<i64> = (0..draw.rng.usize(..4)).map(|_| draw.value()).collect();
        let pool = [&values[..], &[draw.value()]].concat();
        if values.len() == 2 && values[0] != values[1] {
            draw.claim = Claim::Domain;
        }
        Precedence { xs: (0..draw.rng.usize(..7)).map(|_| draw.among(&pool)).collect(), values }
    }

    fn sequence_precedence(draw) {
        let len = draw.rng.usize(..6);
        SequencePrecedence { xs: if draw.one_in(4) { draw.anys(0..=4) } else { draw.several(len, 0..=4) } }
    }

    fn increasing(draw) {
        draw.claim = Claim::Domain;
        Increasing { xs: draw.anys(0..=4), is_strict: draw.rng.bool() }
    }

    fn arg_max(draw) {
        let first = draw.first();
        ArgMax { index: draw.within(first - 1..=first + 3), xs: draw.anys(0..=4), first }
    }

    fn arg_min(draw) {
        let first = draw.first();
        ArgMin { index: draw.within(first..=first + 3), xs: draw.anys(0..=4), first }
    }
}
