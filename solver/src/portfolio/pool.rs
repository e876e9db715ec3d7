//! What the workers know together: solutions, and bounds on all better ones.

use std::collections::VecDeque;
use std::sync::Arc;

use ozspace_spaces::{Domains, INFINITY, IntVar, Lit, MAX_VALUE, Space};

use crate::relaxation::Relaxation;

/// How many of the best solutions are kept.
const KEPT: usize = 8;
/// What a rise of the bound earns a worker, against a solution that is better by as much.
const BOUND_WEIGHT: f64 = 0.5;

#[derive(Clone)]
pub struct Solution {
    pub cost: i64,
    /// By variable index.
    pub values: Arc<[i64]>,
}

impl Solution {
    pub fn of(domains: &Domains, vars: usize, cost: IntVar) -> Solution {
        let values = (0..vars).map(|index| domains.min(IntVar::from_index(index)));
        Solution {
            cost: domains.min(cost),
            values: values.collect(),
        }
    }

    pub fn value(&self, x: IntVar) -> i64 {
        let value = self.values[x.index()];
        x.offset() + if x.is_negated() { -value } else { value }
    }
}

/// A find that the caller has not heard of, with the name of its worker.
pub enum News {
    Solution(Box<Space>, &'static str),
    Bound(i64, &'static str),
}

/// Each thread has a pool of its own, and they are merged between rounds.
pub struct Pool {
    /// What is minimised. Without an objective it is a constant, so the first solution is optimal.
    cost: IntVar,
    /// The best first.
    solutions: VecDeque<Solution>,
    /// For each variable, bounds that hold in every solution that is better than the best.
    bounds: Vec<(i64, i64)>,
    /// Grows whenever those change.
    revision: u64,
    /// Whether there is no better solution.
    is_closed: bool,
    /// The relaxation as it last stood at the root.
    pub relaxed: Option<Arc<Relaxation>>,
    /// The least cost before any search.
    first_least: i64,
    /// The last bound that the relaxation has proved.
    pub relaxed_least: i64,
    pub(super) news: Vec<News>,
    /// Who is at work, and what it has earned in this turn.
    pub(super) worker: &'static str,
    pub(super) reward: f64,
}

impl Pool {
    pub(super) fn new(root: &Domains, cost: IntVar) -> Pool {
        let vars = (0..root.var_count()).map(IntVar::from_index);
        Pool {
            cost,
            solutions: VecDeque::new(),
            bounds: vars.map(|x| root.bounds(x)).collect(),
            revision: 0,
            is_closed: false,
            relaxed: None,
            first_least: root.min(cost),
            relaxed_least: root.min(cost),
            news: Vec::new(),
            worker: "",
            reward: 0.0,
        }
    }

    pub fn best(&self) -> Option<&Solution> {
        self.solutions.front()
    }

    pub fn solutions(&self) -> &VecDeque<Solution> {
        &self.solutions
    }

    /// The share of the distance from the first bound to the best cost that the relaxation covers.
    pub fn closure(&self) -> f64 {
        self.relaxed
            .as_ref()
            .map_or(0.0, |relaxed| self.closure_by(relaxed))
    }

    /// The same for any relaxation. If its cost is one column, its value includes others' bounds on that.
    pub fn closure_by(&self, relaxed: &Relaxation) -> f64 {
        let Some(best) = self.best().filter(|_| relaxed.program.cost.is_some()) else {
            return 0.0;
        };
        self.share_of_gap(
            if relaxed.program.has_sum_as_cost {
                relaxed.objective()
            } else {
                self.relaxed_least as f64
            },
            best,
        )
    }

    /// The same for the bound, whoever has proved it.
    pub fn proved_share(&self) -> f64 {
        self.best()
            .map_or(0.0, |best| self.share_of_gap(self.least() as f64, best))
    }

    /// The same for any bound.
    pub fn share_of_gap(&self, bound: f64, best: &Solution) -> f64 {
        let first = self.first_least as f64;
        ((bound.ceil() - first) / (best.cost as f64 - first).max(1.0)).clamp(0.0, 1.0)
    }

    /// The literals for those bounds on all better solutions that a network lacks.
    pub fn bounds_beyond<'a>(&'a self, domains: &'a Domains) -> impl Iterator<Item = Lit> + 'a {
        let lits = self
            .bounds
            .iter()
            .enumerate()
            .flat_map(|(index, &(min, max))| {
                [
                    IntVar::from_index(index).at_least(min),
                    IntVar::from_index(index).at_most(max),
                ]
            });
        lits.filter(|&lit| !domains.is_true(lit))
    }

    /// What the next solution must satisfy.
    #[inline]
    pub fn better(&self) -> Option<Lit> {
        self.best().map(|best| self.cost.at_most(best.cost - 1))
    }

    pub fn bounds(&self, x: IntVar) -> (i64, i64) {
        let (min, max) = self.bounds[x.index()];
        match x.is_negated() {
            false => (x.offset() + min, x.offset() + max),
            true => (x.offset() - max, x.offset() - min),
        }
    }

    /// A cost that no better solution is below.
    pub fn least(&self) -> i64 {
        self.bounds(self.cost).0
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Takes a space that has succeeded, if it is better than the best.
    pub fn add(&mut self, space: &mut Space) {
        let solution = Solution::of(space.network(), self.bounds.len(), self.cost);
        let gain = self
            .best()
            .map_or(1, |best| best.cost.saturating_sub(solution.cost));
        if gain > 0 {
            self.reward += (gain as f64).sqrt();
            self.news
                .push(News::Solution(Box::new(space.fork()), self.worker));
            self.keep(solution);
        }
    }

    fn keep(&mut self, solution: Solution) {
        self.is_closed |= solution.cost <= self.least();
        self.solutions.truncate(KEPT - 1);
        self.solutions.push_front(solution);
    }

    /// Takes the bounds of a root that has lost no better solution.
    pub fn tighten(&mut self, root: &Domains) {
        let least = self.least();
        self.intersect(|index| root.bounds(IntVar::from_index(index)));
        self.credit_rise(least);
    }

    /// Takes a cost that no better solution is below.
    pub fn prove(&mut self, cost: i64) {
        let least = self.least();
        if cost > least {
            self.raise(cost);
            self.credit_rise(least);
        }
    }

    /// The same without credit.
    pub(super) fn raise(&mut self, least: i64) {
        let own = least
            .saturating_sub(self.cost.offset())
            .clamp(-INFINITY, MAX_VALUE);
        if self.cost.index() != 0 {
            let bounds = if self.cost.is_negated() {
                (-INFINITY, -own)
            } else {
                (own, INFINITY)
            };
            self.narrow(self.cost.index(), bounds);
        }
        self.close_if_met();
    }

    fn credit_rise(&mut self, least: i64) {
        if self.least() > least {
            // A bound that is still far off does little for a proof.
            let closure = self.best().map_or(1.0, |_| self.proved_share());

            self.reward +=
                BOUND_WEIGHT * closure.powi(3) * (self.least().abs_diff(least) as f64).sqrt();
            self.news.push(News::Bound(self.least(), self.worker));
        }
    }

    fn intersect(&mut self, other: impl Fn(usize) -> (i64, i64)) {
        (0..self.bounds.len()).for_each(|index| self.narrow(index, other(index)));
        self.close_if_met();
    }

    #[inline]
    fn narrow(&mut self, index: usize, (min, max): (i64, i64)) {
        let own = &mut self.bounds[index];
        if min > own.0 || max < own.1 {
            *own = (min.max(own.0), max.min(own.1));
            self.revision += 1;
        }
    }

    fn close_if_met(&mut self) {
        self.is_closed |= self.best().is_some_and(|best| best.cost <= self.least());
    }

    /// Hears that there is no better solution.
    pub fn close(&mut self) {
        self.is_closed = true;
        if let Some(best) = self.best() {
            self.news.push(News::Bound(best.cost, self.worker));
        }
    }

    /// Learns all that another pool knows.
    pub(super) fn absorb(&mut self, other: &Pool) {
        for solution in other.solutions.iter().rev() {
            if self.best().is_none_or(|best| solution.cost < best.cost) {
                self.keep(solution.clone());
            }
        }
        self.intersect(|index| other.bounds[index]);
        self.is_closed |= other.is_closed;
        self.relaxed_least = self.relaxed_least.max(other.relaxed_least);
        let age = |pool: &Pool| pool.relaxed.as_ref().map(|relaxed| relaxed.work());
        if age(other) > age(self) {
            self.relaxed.clone_from(&other.relaxed);
        }
    }
}
