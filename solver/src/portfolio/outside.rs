//! What a portfolio takes from others outside its process, and gives them.

use ozspace_search::Monitor;
use ozspace_spaces::{INFINITY, Status};

use super::{Portfolio, Solution};

/// Who gets the credit.
const FINDER: &str = "cluster";

impl Portfolio {
    /// Has it favour the workers that the thread with this number would, counted from 1. It has no
    /// other thread to leave workers to, so it keeps them all.
    pub fn into_member(mut self, number: usize) -> Portfolio {
        if let Some(thread) = number.checked_sub(1) {
            self.teams[0].focus_like(thread);
        }
        self
    }

    /// Takes the values of the root's variables, if they are a better solution.
    pub fn receive_solution(&mut self, values: &[i64], monitor: &Monitor) {
        if values.len() != self.context.problem.root.network().var_count() {
            return;
        }
        let (mut space, pool) = (self.context.root_with(values), &mut self.teams[0].pool);
        if space.ask_until(monitor.interrupt()) == Ok(Status::Succeeded) {
            let turn = (std::mem::replace(&mut pool.worker, FINDER), pool.reward);
            pool.add(&mut space);
            (pool.worker, pool.reward) = turn;
            self.merge();
        }
    }

    /// Takes a cost that no solution is below.
    pub fn receive_bound(&mut self, cost: i64) {
        self.teams[0].pool.raise(cost);
    }

    /// A cost that no solution is below.
    pub fn bound(&self) -> Option<i64> {
        let pool = &self.teams[0].pool;
        let least = pool
            .best()
            .map_or(pool.least(), |best| best.cost.min(pool.least()));
        (least > -INFINITY && !pool.is_closed()).then_some(least)
    }

    /// The solution that it has stopped at.
    pub fn last_solution(&self) -> Solution {
        let vars = self.context.problem.root.network().var_count();
        Solution::of(self.solution.network(), vars, self.context.cost)
    }
}
