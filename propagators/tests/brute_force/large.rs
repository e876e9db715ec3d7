//! Constraints longer than a machine word, around a planted solution.

use ozspace_propagators::*;
use ozspace_spaces::IntVar;

use crate::draw::{Claim, Draw};

fn length(draw: &mut Draw) -> usize {
    draw.pick(&[31, 63, 64, 65, 70, 130])
}

/// Variables around these values, of which a few can trade theirs.
fn tradable(draw: &mut Draw, values: &[i64], traded: &[i64]) -> Vec<IntVar> {
    let range = 0..=values.len() as i64 - 1;
    let variable = |value: &i64| {
        let own = [*value];
        let choices = if traded.contains(value) { traded } else { &own };
        draw.planted_among(choices, range.clone())
    };
    values.iter().map(variable).collect()
}

/// The successors of a random cycle, and three of them.
fn cycle(draw: &mut Draw) -> (Vec<i64>, Vec<i64>) {
    let mut order: Vec<i64> = (0..length(draw) as i64).collect();
    draw.rng.shuffle(&mut order);
    let mut successors = order.clone();
    for (place, &node) in order.iter().enumerate() {
        successors[node as usize] = order[(place + 1) % order.len()];
    }
    (successors, vec![order[0], order[7], order[20]])
}

/// Random values below `limit`, and variables around them.
fn sequence(draw: &mut Draw, limit: i64) -> (Vec<i64>, Vec<IntVar>) {
    let values: Vec<i64> = (0..length(draw)).map(|_| draw.rng.i64(0..limit)).collect();
    let odds = values.len() as u32 / 4;
    let xs = values
        .iter()
        .map(|&v| draw.planted(v, 0..=limit - 1, odds))
        .collect();
    (values, xs)
}

fn occurrences(values: &[i64], value: i64) -> i64 {
    values.iter().filter(|&&v| v == value).count() as i64
}

crate::families! {
    fn all_different(draw) {
        let (values, traded) = cycle(draw);
        AllDifferent { xs: tradable(draw, &values, &traded), strength: draw.strength() }
    }

    fn circuit(draw) {
        let (values, traded) = cycle(draw);
        Circuit { successors: tradable(draw, &values, &traded), first: 0, strength: draw.strength() }
    }

    fn inverse(draw) {
        let (values, traded) = cycle(draw);
        let place_of = |value| values.iter().position(|&v| v == value).unwrap() as i64;
        let places: Vec<i64> = (0..values.len() as i64).map(place_of).collect();
        let traded_places: Vec<i64> = traded.iter().map(|&value| place_of(value)).collect();
        Inverse {
            forward: tradable(draw, &values, &traded),
            forward_first: 0,
            backward: tradable(draw, &places, &traded_places),
            backward_first: 0,
            strength: Strength::Default,
        }
    }

    fn element(draw) {
        draw.claim = Claim::Domain;
        let (values, items) = sequence(draw, 3);
        let last = values.len() as i64 - 1;
        let index = draw.planted_among(&[0, last / 2, last], 0..=last);
        Element { index, first: 0, items, result: draw.within(0..=2), strength: Strength::Default }
    }

    fn lookup(draw) {
        draw.claim = Claim::Domain;
        let values: Vec<i64> = (0..200).map(|_| draw.rng.i64(0..300)).collect();
        let places = [0, 63, 64, 128, 199, draw.rng.i64(0..200)];
        let result = draw.planted_among(&places.map(|place| values[place as usize]), 0..=299);
        Lookup { index: draw.planted_among(&places, 0..=199), first: 0, values: values.into(), result }
    }

    fn count(draw) {
        draw.claim = Claim::Domain;
        let (values, xs) = sequence(draw, 3);
        let count = draw.planted(occurrences(&values, 1), 0..=130, 2);
        Count { xs, value: IntVar::constant(1), count }
    }

    fn cardinality(draw) {
        let (values, xs) = sequence(draw, 70);
        let count = |value| draw.planted(occurrences(&values, value), 0..=130, 30);
        Cardinality { xs, values: (0..70).collect(), counts: (0..70).map(count).collect(), is_closed: true }
    }

    fn table(draw) {
        draw.claim = Claim::Domain;
        let (values, xs) = sequence(draw, 2);
        let mut cells = values.repeat(400);
        for row in cells.chunks_mut(values.len()).skip(1) {
            (0..2).for_each(|_| row[draw.rng.usize(..values.len())] ^= 1);
        }
        Table { xs, rows: Rows::new(values.len(), cells) }
    }

    fn table_with_many_values(draw) {
        draw.claim = Claim::Domain;
        let cells: Vec<i64> = (0..1200).map(|_| draw.rng.i64(0..200)).collect();
        let rows = [(); 6].map(|()| 2 * draw.rng.usize(..600));
        let mut column = |place| draw.planted_among(&rows.map(|row| cells[row + place]), 0..=199);
        Table { xs: vec![column(0), column(1)], rows: Rows::new(2, cells) }
    }

    fn regular(draw) {
        draw.claim = Claim::Domain;
        let (values, xs) = sequence(draw, 3);
        Regular {
            xs,
            first_symbol: 0,
            symbols: 3,
            transitions: (0..5).flat_map(|sum| (0..3).map(move |v| (sum + v) % 5 + 1)).collect(),
            start: 1,
            accepting: [values.iter().sum::<i64>() % 5 + 1].into(),
        }
    }

    fn sum(draw) {
        let (values, xs) = sequence(draw, 4);
        let total = (1..).zip(&values).map(|(weight, value)| weight * value).sum();
        Linear::new((1..).zip(xs), draw.pick(&[Relation::AtMost, Relation::Equals]), total)
    }

    fn no_overlap(draw) {
        let one = IntVar::constant(1);
        let square = |cell: i64| Rectangle {
            x: draw.planted(cell % 6, 0..=6, 8),
            y: draw.planted(cell / 6, 0..=3, 8),
            width: one,
            height: one,
        };
        NoOverlap { rectangles: (0..20).map(square).collect(), is_strict: true }
    }
}
