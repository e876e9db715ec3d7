//! Gives the common search stronger propagators, if they are found to pay.

use ozspace_propagators::{Constraint, Family};
use ozspace_search::SearchError;
use ozspace_search::toolkit::Briefed;

use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};
use crate::strength;

/// The constraints that it has not decided about.
struct Strengthening(Vec<Constraint>);

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let stronger = strength::stronger(
        &bench.context.constraints,
        bench.context.problem.root.network(),
    );
    (!stronger.is_empty()).then(|| Box::new(Strengthening(stronger)) as _)
}

impl Worker for Strengthening {
    fn share(&self, _: &Pool) -> f64 {
        if self.0.is_empty() { 0.0 } else { 1.0 }
    }

    fn work(&mut self, bench: &mut Bench, common: &mut Searcher) -> Result<Turn, SearchError> {
        let (problem, mut used) = (&bench.context.problem, 1000);
        let (root, vars) = (problem.root.network(), &problem.brief().decision_vars);
        let pays = match bench.context.is_restless {
            true => Some(bench.random.bool()),
            false if !bench.is_hard() => None,
            false => strength::pay(
                &self.0,
                root,
                vars,
                bench.now(),
                &mut used,
                bench.monitor.interrupt(),
            ),
        };
        bench.spend(used + bench.context.cloning_work());
        if pays == Some(true) {
            common.search.restart(bench.monitor);
            let root = common.search.path.revisit_root();
            self.0.iter().for_each(|constraint| constraint.post(root));
        }
        if pays.is_some() {
            self.0.clear();
        }
        Ok(Turn::Over)
    }
}
