//! When to go back to the root, and what to keep of the best solution then.

use ozspace_spaces::{Domains, IntVar, Network};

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
pub(crate) struct Neighbourhood {
    /// The variables that may be kept.
    pub vars: Vec<IntVar>,
    /// The chance that each is kept.
    pub percent: u32,
}

impl Neighbourhood {
    /// The values of its variables in a solution.
    pub(crate) fn values_in(&self, solution: &Domains) -> Vec<Option<i64>> {
        self.vars.iter().map(|&x| solution.value(x)).collect()
    }

    /// Fixes a random part of its variables to these values.
    pub(crate) fn impose(&self, values: &[Option<i64>], network: &mut Network, seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        for (&x, value) in self.vars.iter().zip(values) {
            if let Some(value) = value.filter(|_| random.u32(..100) < self.percent) {
                network.tell(x.equals(value));
            }
        }
    }
}
