//! Random variables, in all the forms that a propagator can meet.

use std::ops::RangeInclusive;

use fastrand::Rng;
use ozspace_propagators::{Condition, Strength};
use ozspace_spaces::{IntSet, IntVar, Lit, MAX_VALUE, Network};

/// The most assignments that brute force has to try, roughly.
const BUDGET: usize = 1500;

/// Where the values of unconstrained variables lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Small,
    Sparse,
    Extreme,
}

/// What a family promises of its stable states, if no variable is repeated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Claim {
    Nothing,
    Bounds,
    Domain,
}

/// The variables of one case.
pub struct Draw {
    pub rng: Rng,
    pub network: Network,
    /// By underlying variable, the values that brute force tries.
    pub values: Vec<Vec<i64>>,
    /// The underlying variables that get those values only after posting.
    pub late: Vec<usize>,
    pub scale: Scale,
    pub claim: Claim,
    pub has_repeats: bool,
    /// How often in 100 a variable is one that was drawn before.
    repeats: u32,
    drawn: Vec<IntVar>,
    assignments: usize,
}

impl Draw {
    pub fn new(seed: u64) -> Draw {
        let mut rng = Rng::with_seed(seed);
        Draw {
            scale: [Scale::Sparse, Scale::Extreme]
                .get(rng.usize(..6))
                .map_or(Scale::Small, |&s| s),
            repeats: if rng.u32(..4) == 0 { 25 } else { 0 },
            rng,
            network: Network::new(),
            values: vec![vec![0]],
            late: Vec::new(),
            claim: Claim::Nothing,
            has_repeats: false,
            drawn: Vec::new(),
            assignments: 1,
        }
    }

    pub fn share_variables(&mut self) {
        self.repeats = 40;
    }

    pub fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    /// The values that unconstrained variables are drawn from.
    pub fn pool(&self) -> Vec<i64> {
        const MAX: i64 = MAX_VALUE;
        match self.scale {
            Scale::Small => (-2..=3).collect(),
            Scale::Sparse => vec![-70_000, -64, 0, 1, 63, 64, 130, 1 << 40],
            Scale::Extreme => vec![-MAX, 1 - MAX, -1, 0, 1, 2, 1 << 31, MAX - 1, MAX],
        }
    }

    pub fn value(&mut self) -> i64 {
        self.pick(&self.pool())
    }

    pub fn set(&mut self) -> IntSet {
        let mut ends = || (self.value(), self.value());
        let (range, points) = (ends(), ends());
        let ranges = [range, (points.0, points.0), (points.1, points.1)];
        IntSet::from_ranges(ranges.into_iter().take(self.rng.usize(..=3)))
    }

    /// A variable with any values.
    pub fn any(&mut self) -> IntVar {
        self.among(&self.pool())
    }

    pub fn anys(&mut self, len: RangeInclusive<usize>) -> Vec<IntVar> {
        (0..self.rng.usize(len)).map(|_| self.any()).collect()
    }

    /// A variable with some of these values, unless it repeats an earlier one.
    pub fn within(&mut self, range: RangeInclusive<i64>) -> IntVar {
        self.among(&range.collect::<Vec<_>>())
    }

    pub fn several(&mut self, len: usize, range: RangeInclusive<i64>) -> Vec<IntVar> {
        (0..len).map(|_| self.within(range.clone())).collect()
    }

    pub fn among(&mut self, pool: &[i64]) -> IntVar {
        if !self.drawn.is_empty() && self.rng.u32(..100) < self.repeats {
            self.has_repeats = true;
            let x = self.drawn[self.rng.usize(..self.drawn.len())];
            let shifted = self.network.shifted(x, self.rng.i64(-1..=1));
            let shifted = shifted.filter(|_| self.scale != Scale::Extreme);
            return self.pick(&[x, x, -x, shifted.unwrap_or(x)]);
        }
        let mut values = pool.to_vec();
        self.rng.shuffle(&mut values);
        let wanted = (self.rng.usize(1..=7).max(self.rng.usize(1..=7))).min(values.len());
        values.truncate(wanted.min((BUDGET / self.assignments).isqrt().max(2)));
        if self.assignments > BUDGET || self.one_in(12) {
            values.truncate(1);
        }
        if let ([value], true) = (&values[..], self.rng.bool())
            && let Some(constant) = self.network.shifted(IntVar::ZERO, *value)
        {
            return constant;
        }
        self.assignments *= values.len();
        let x = self.view_with(&values, None);
        self.drawn.push(x);
        x
    }

    /// A variable that has all of `range` at posting. Later it keeps only `value`, and now and
    /// then a few more. That brings long constraints within reach of brute force.
    pub fn planted(&mut self, value: i64, range: RangeInclusive<i64>, odds: u32) -> IntVar {
        let mut values = vec![value];
        if self.assignments < BUDGET / 16 && self.one_in(odds) {
            values.extend([0; 2].map(|_| self.rng.i64(range.clone())));
        }
        self.planted_among(&values, range)
    }

    pub fn planted_among(&mut self, values: &[i64], range: RangeInclusive<i64>) -> IntVar {
        self.assignments *= IntSet::from(values).size() as usize;
        self.view_with(values, Some(range))
    }

    /// A view of a new variable, which may be stored as narrow, wide or unbounded.
    fn view_with(&mut self, values: &[i64], at_first: Option<RangeInclusive<i64>>) -> IntVar {
        let is_unbounded = at_first.is_none() && self.one_in(25);
        let can_shift = !is_unbounded && values.iter().all(|value| value.abs() < 1 << 50);
        let offset = if can_shift {
            self.pick(&[0, 0, 1, -3, 100])
        } else {
            0
        };
        let sign = self.pick(&[1, 1, -1]);
        let underlying = |value: &i64| sign * (value - offset);
        let set: IntSet = values.iter().map(underlying).collect();
        let (min, max) = set.bounds().expect("there is a value");
        let x = if let Some(range) = &at_first {
            let (a, b) = (underlying(range.start()), underlying(range.end()));
            self.network.new_var(a.min(b), a.max(b))
        } else if is_unbounded {
            let sides = [(i64::MIN, i64::MAX), (min, i64::MAX), (i64::MIN, max)];
            let (min, max) = self.pick(&sides);
            self.network.new_var(min, max)
        } else {
            let margin = self.pick(&[0, 0, 5, 100]);
            let x = self.network.new_var(min - margin, max + margin);
            self.network.restrict(x, &set);
            x
        };
        if is_unbounded || at_first.is_some() {
            self.late.push(x.index());
        }
        self.values.push(set.values().collect());
        let x = if sign < 0 { -x } else { x };
        self.network
            .shifted(x, offset)
            .expect("the offset is small")
    }

    pub fn lit(&mut self) -> Lit {
        if self.rng.bool() {
            return self.within(0..=1).lit();
        }
        let pool = [self.value(), self.value(), self.value()];
        let (x, value) = (self.among(&pool), pool[0]);
        self.pick(&[
            x.at_least(value),
            x.at_most(value),
            x.equals(value),
            x.differs(value),
        ])
    }

    pub fn condition(&mut self) -> Condition {
        match self.rng.u32(..3) {
            0 => Condition::Always,
            1 => Condition::If(self.lit()),
            _ => Condition::Iff(self.lit()),
        }
    }

    pub fn strength(&mut self) -> Strength {
        self.pick(&[
            Strength::Default,
            Strength::Value,
            Strength::Bounds,
            Strength::Domain,
        ])
    }

    /// The position of an array's first entry.
    pub fn first(&mut self) -> i64 {
        self.pick(&[0, 1, 1, -2, 62])
    }
}
