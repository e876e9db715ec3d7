//! Strong branching.

use crate::{Simplex, Status};

impl Simplex {
    /// The dual objective after at most `pivots` pivots with these bounds on a column, or infinity
    /// if that is infeasible or beyond `cutoff`. It is an estimate, off by the perturbation.
    ///
    /// The bounds, the basis and the solution stay as they were, at the price of one copy of them.
    pub fn probe(
        &mut self,
        column: usize,
        lower: f64,
        upper: f64,
        cutoff: f64,
        pivots: u32,
    ) -> f64 {
        self.prepare();
        self.saved.clone_from(&self.state);
        self.ticks += 300 + self.state.size() / 6;
        self.trail = Some(Vec::new());

        self.set_bounds(column, lower, upper);
        self.apply_bounds();
        let (status, objective) = self.run(cutoff / self.cost_unit, u64::MAX, pivots.into());

        std::mem::swap(&mut self.state, &mut self.saved);
        for index in self
            .trail
            .take()
            .into_iter()
            .flatten()
            .map(|index| index as usize)
        {
            self.ticks += self
                .matrix
                .set_movable(index, self.state.directions[index] != 0.0);
        }
        match status {
            Status::Infeasible | Status::Cutoff => f64::INFINITY,
            Status::Optimal | Status::Unfinished => objective * self.cost_unit,
        }
    }
}
