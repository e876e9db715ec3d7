//! Gives the common search stronger propagators, if they are found to pay.

use ozspace_propagators::Family;
use ozspace_search::SearchError;

use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};
use crate::strength::Strengths;

/// It looks at the constraints only once the problem is hard.
struct Strengthening(Option<Strengths>);

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let has_work = bench
        .context
        .constraints
        .iter()
        .any(|c| matches!(c, ozspace_propagators::Constraint::AllDifferent(_)));
    has_work.then(|| Box::new(Strengthening(None)) as _)
}

impl Worker for Strengthening {
    fn share(&self, _: &Pool) -> f64 {
        if self.0.as_ref().is_some_and(Strengths::is_settled) {
            0.0
        } else {
            0.3
        }
    }

    fn work(&mut self, bench: &mut Bench, common: &mut Searcher) -> Result<Turn, SearchError> {
        let (context, mut used) = (bench.context, 1000);
        if bench.is_hard() {
            let strengths = self.0.get_or_insert_with(|| {
                Strengths::of(&context.constraints, context.problem.root.network())
            });
            let stronger = strengths.review(
                context,
                bench.now() / 2,
                &mut used,
                bench.monitor.interrupt(),
            );
            if !stronger.is_empty() {
                common.search.restart(bench.monitor);
                let root = common.search.path.revisit_root();
                stronger.iter().for_each(|constraint| constraint.post(root));
            }
        }
        bench.spend(used);
        Ok(Turn::Over)
    }
}
