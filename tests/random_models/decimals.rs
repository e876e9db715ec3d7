//! FlatZinc with floats that follow from three integers, against evaluation in exact fractions.

use fastrand::Rng;
use num_rational::Ratio;
use ozspace::flatzinc::Problem;
use ozspace::prelude::*;

use crate::seeds;

type Fraction = Ratio<i128>;

/// The value of a float in each assignment of the integers, unless it divides by zero there.
type Column = Vec<Option<Fraction>>;

const VALUES: std::ops::RangeInclusive<i64> = -2..=3;

fn float(fraction: Fraction) -> f64 {
    *fraction.numer() as f64 / *fraction.denom() as f64
}

/// A constant, and its text with the error that a compiler's arithmetic would give it.
fn constant(rng: &mut Rng) -> (Fraction, String) {
    let [a, b] =
        [(); 2].map(|()| Fraction::new(rng.i128(-12..=12), rng.choice([1, 3, 4, 10]).unwrap()));
    (
        a + b,
        format!("{:?}", if a == -b { 0.0 } else { float(a) + float(b) }),
    )
}

struct Drawing {
    assignments: Vec<[i64; 3]>,
    columns: Vec<Column>,
    constraints: Vec<String>,
    is_solution: Vec<bool>,
}

impl Drawing {
    fn new() -> Drawing {
        let pairs = VALUES.flat_map(|x| VALUES.map(move |y| (x, y)));
        let assignments: Vec<_> = pairs
            .flat_map(|(x, y)| VALUES.map(move |z| [x, y, z]))
            .collect();
        let column = |at: usize| {
            assignments
                .iter()
                .map(|values| Some(i128::from(values[at]).into()))
                .collect()
        };
        Drawing {
            columns: (0..3).map(column).collect(),
            constraints: (0..3).map(|at| format!("int2float(x{at},f{at})")).collect(),
            is_solution: vec![true; assignments.len()],
            assignments,
        }
    }

    fn define(&mut self, rng: &mut Rng) {
        let (f, [g, h]) = (
            self.columns.len(),
            [(); 2].map(|()| rng.usize(..self.columns.len())),
        );
        let [(a, a_text), (b, b_text)] = [(); 2].map(|()| constant(rng));
        let zero = Fraction::from(0);
        let kind = rng.u8(..9);
        self.constraints.push(match kind {
            0 => format!("float_times(f{g},f{h},f{f})"),
            1 => format!("float_div(f{g},f{h},f{f})"),
            2 => format!("float_abs(f{g},f{f})"),
            3 => format!("float_max(f{g},f{h},f{f})"),
            4 => format!("array_float_minimum(f{f},[f{g},{a_text},f{h}])"),
            5 => format!("array_var_float_element(x0,[f{g},{a_text},f{h}],f{f})"),
            _ => format!("float_lin_eq([{a_text},1.0,-2.0],[f{g},f{h},f{f}],{b_text})"),
        });
        let value = |row: usize| {
            let (g, h) = (self.columns[g][row]?, self.columns[h][row]?);
            match kind {
                0 => Some(g * h),
                1 => (h != zero).then(|| g / h),
                2 => Some(g.max(-g)),
                3 => Some(g.max(h)),
                4 => Some(g.min(a).min(h)),
                5 => [g, a, h]
                    .get(usize::try_from(self.assignments[row][0] - 1).ok()?)
                    .copied(),
                _ => Some((a * g + h - b) / 2),
            }
        };
        let column: Column = (0..self.assignments.len()).map(value).collect();
        (self.is_solution.iter_mut().zip(&column))
            .for_each(|(holds, value)| *holds &= value.is_some());
        self.columns.push(column);
    }

    /// Requires one of two comparisons, or the first alone.
    fn require(&mut self, rng: &mut Rng, booleans: [String; 2]) {
        let mut holds = vec![false; self.assignments.len()];
        let count = rng.usize(1..=2);
        for boolean in &booleans[..count] {
            let (f, (limit, text)) = (rng.usize(..self.columns.len()), constant(rng));
            let name = rng.choice(["le", "lt", "ne", "eq", "le"]).unwrap();
            self.constraints.push(match count {
                1 => format!("float_{name}(f{f},{text})"),
                _ => format!("float_lin_{name}_reif([1.0],[f{f}],{text},{boolean})"),
            });
            for (holds, value) in holds.iter_mut().zip(&self.columns[f]) {
                *holds |= value.is_some_and(|value| match name {
                    "le" => value <= limit,
                    "lt" => value < limit,
                    "ne" => value != limit,
                    _ => value == limit,
                });
            }
        }
        self.constraints
            .push(format!("bool_clause([{}],[])", booleans.join(",")));
        self.is_solution
            .iter_mut()
            .zip(holds)
            .for_each(|(all, holds)| *all &= holds);
    }

    fn problem(&self, goal: &str) -> Problem {
        let integers = (0..3).map(|at| format!("var -2..3: x{at} :: output_var;"));
        let floats = (0..self.columns.len()).map(|at| format!("var float: f{at} :: output_var;"));
        let booleans = ["var bool: p; var bool: q;".to_owned()];
        let constraints = self
            .constraints
            .iter()
            .map(|call| format!("constraint {call};"));
        let text: String = integers
            .chain(floats)
            .chain(booleans)
            .chain(constraints)
            .collect();
        Problem::read(format!("{text} solve {goal};").as_bytes()).expect(&text)
    }
}

#[test]
fn decimal_models_agree_with_exact_fractions() {
    let mut satisfiable = 0;
    for seed in seeds(400) {
        let (mut rng, mut drawing) = (Rng::with_seed(seed), Drawing::new());
        (0..rng.usize(1..4)).for_each(|_| drawing.define(&mut rng));
        drawing.require(&mut rng, ["p".into(), "q".into()]);
        rng.shuffle(&mut drawing.constraints);
        let last = drawing.columns.len() - 1;
        let name = format!("f{last}");
        let rows = (0..drawing.assignments.len()).filter(|&row| drawing.is_solution[row]);
        let expected: Vec<_> = rows
            .map(|row| {
                (
                    drawing.assignments[row],
                    float(drawing.columns[last][row].unwrap()),
                )
            })
            .collect();

        let (search, output) = drawing.problem("satisfy").into_search(Adaptive::new());
        let read = |solution: &Solution| {
            let integers = ["x0", "x1", "x2"].map(|name| output.values(name, solution).unwrap()[0]);
            (integers, output.decimals(&name, solution).unwrap()[0])
        };
        let mut found: Vec<_> = search.solve_all().unwrap().value.iter().map(read).collect();
        found.sort_by_key(|&(integers, _)| integers);
        assert_eq!(found, expected, "seed {seed}");

        let (search, output) = drawing
            .problem(&format!("maximize {name}"))
            .into_search(Adaptive::new());
        let best = search
            .solve_best()
            .unwrap()
            .value
            .map(|best| output.decimals(&name, &best).unwrap()[0]);
        assert_eq!(
            best,
            expected.iter().map(|&(_, value)| value).reduce(f64::max),
            "seed {seed}"
        );
        satisfiable += u64::from(best.is_some());
    }
    assert!(satisfiable > seeds(400).end / 4);
}
