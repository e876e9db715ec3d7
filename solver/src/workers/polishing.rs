//! Lowers the terms of a new best solution's cost that nothing holds up. Models often only bound a
//! cost from below, and a search that follows an earlier solution then leaves it higher than need be.

use super::excursion::{self, Excursion, Excursions};
use fixedbitset::FixedBitSet;

use ozspace_spaces::IntVar;

use crate::descent::Descent;
use crate::portfolio::{Bench, Confined, Pool, Worker};

const CONFLICTS: u64 = 10;

struct Polishing {
    /// The variables that make up the cost, by index.
    is_cost: FixedBitSet,
    /// The cost of the last solution that it is done with.
    polished: Option<i64>,
    /// The recent share of solutions that it has improved.
    success: f64,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let (terms, root) = (bench.context.terms(), bench.context.problem.root.network());
    let wide = terms
        .terms
        .iter()
        .map(|term| term.1)
        .filter(|&x| root.size(x) > 2);
    wide.clone().next().filter(|_| terms.source.is_some())?;
    let all = wide
        .chain(terms.sums.iter().copied())
        .chain([bench.context.cost]);
    let is_cost = all.map(IntVar::index).collect();
    Some(excursion::worker(Polishing {
        is_cost,
        polished: None,
        success: 0.5,
    }))
}

impl Excursions for Polishing {
    fn share(&self, pool: &Pool) -> f64 {
        match pool.best().map(|best| best.cost) == self.polished {
            true => 0.0,
            false => 0.02 + 20.0 * self.success.powi(2),
        }
    }

    fn begin(&mut self, bench: &mut Bench) -> Option<Excursion> {
        let (best, terms) = (bench.pool.best()?.clone(), &bench.context.terms().terms);
        let others = (1..best.values.len()).filter(|&index| !self.is_cost.contains(index));
        let kept = others
            .map(IntVar::from_index)
            .map(|x| x.equals(best.value(x)));
        let lowered = terms.iter().map(|&(_, x)| x.at_most(best.value(x)));
        let descent = Descent {
            leaders: terms
                .iter()
                .map(|term| term.1)
                .filter(|&x| self.is_cost.contains(x.index()))
                .collect(),
            lead: CONFLICTS,
            ..Descent::active(CONFLICTS, None)
        };
        self.polished = Some(best.cost);
        let confined = Confined::new(kept.chain(lowered), Some(best.cost - 1), bench);
        Some(Excursion::improving(confined, descent, bench))
    }

    fn conclude(&mut self, confined: Confined) {
        self.success += 0.2 * (f64::from(confined.solution.is_some()) - self.success);
        self.polished = confined
            .solution
            .map(|solution| solution.cost)
            .or(self.polished);
    }
}
