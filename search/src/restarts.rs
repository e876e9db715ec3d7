//! When to go back to the root, and what to keep of the best solution then.

use fastrand::Rng;
use ozspace_spaces::{IntVar, Lit};

/// How many failures each run from the root may take.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Restarts {
    /// One run to the end.
    #[default]
    Never,
    /// The same number each time.
    Constant {
        /// The failures in every run.
        scale: u64,
    },
    /// 1, 2, 3, ... times the scale.
    Linear {
        /// The failures in the first run.
        scale: u64,
    },
    /// 1, 1, 2, 1, 1, 2, 4, ... times the scale.
    Luby {
        /// The failures in the first run.
        scale: u64,
    },
    /// 1, base, base², ... times the scale.
    Geometric {
        /// The growth from one run to the next.
        base: f64,
        /// The failures in the first run.
        scale: u64,
    },
}

impl Restarts {
    /// The failures that the run with this number, from 0, may take. It is at least 1.
    pub fn cutoff(self, run: u64) -> u64 {
        let cutoff = match self {
            Restarts::Never => u64::MAX,
            Restarts::Constant { scale } => scale,
            Restarts::Linear { scale } => scale.saturating_mul(run.saturating_add(1)),
            Restarts::Luby { scale } => scale.saturating_mul(luby(run.saturating_add(1))),
            Restarts::Geometric { base, scale } => (scale as f64 * base.powf(run as f64)) as u64,
        };
        cutoff.max(1)
    }
}

/// The `n`th term of Luby's sequence, from 1.
fn luby(mut n: u64) -> u64 {
    loop {
        let half = 1 << n.ilog2();
        if n - half == half - 1 {
            return half;
        }
        n -= half - 1;
    }
}

/// Large-neighbourhood search: at a restart, some variables keep their values in the best solution.
#[derive(Clone, Debug)]
pub struct Neighbourhood {
    /// The variables that may be kept.
    pub vars: Vec<IntVar>,
    /// The chance that each is kept.
    pub percent: u32,
}

impl Neighbourhood {
    /// The literals that keep a random part of its variables at their values in a solution.
    pub fn kept(&self, value: impl Fn(IntVar) -> Option<i64>, random: &mut Rng) -> Vec<Lit> {
        let chosen = self
            .vars
            .iter()
            .filter(|_| random.u32(..100) < self.percent);
        chosen.filter_map(|&x| Some(x.equals(value(x)?))).collect()
    }
}
