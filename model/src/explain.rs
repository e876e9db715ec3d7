//! Why a model has no solution: a minimal set of its named constraints that conflict.
//!
//! Names are left out in ever smaller groups, for as long as the rest still has no solution. Each
//! test is a search of its own, so any constraint can take part, globals included. Finding `k`
//! names among `n` takes about `2 k log(n / k)` of them.

use fixedbitset::FixedBitSet;
use ozspace_search::{Engine, Monitor, Outcome};
use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::{Model, Report, SolveError};

struct Explainer<'a> {
    model: &'a Model,
    plan: Plan,
    engine: &'a dyn Engine,
    monitor: Monitor,
    /// The distinct names in order, each with the places of its constraints.
    groups: Vec<(&'a str, Vec<usize>)>,
}

pub(super) fn explain(
    model: &Model,
    plan: Plan,
    engine: &dyn Engine,
    monitor: Monitor,
) -> Result<Report<Option<Vec<String>>>, SolveError> {
    let (mut groups, mut numbers) = (Vec::new(), FxHashMap::default());
    for (place, name) in &model.names {
        let number = *numbers.entry(name).or_insert_with(|| {
            groups.push((&**name, Vec::new()));
            groups.len() - 1
        });
        groups[number].1.push(*place);
    }
    let explainer = Explainer {
        model,
        plan,
        engine,
        monitor,
        groups,
    };
    let mut conflict: Vec<usize> = (0..explainer.groups.len()).collect();
    let (is_conflict, mut outcome) = explainer.test(&conflict)?;
    if is_conflict {
        outcome = explainer.shrink(&mut conflict)?;
    }
    let names = conflict
        .iter()
        .map(|&group| explainer.groups[group].0.to_owned());
    Ok(Report {
        value: is_conflict.then(|| names.collect()),
        outcome,
        statistics: explainer.monitor.statistics(),
    })
}

impl Explainer<'_> {
    /// The conflict stays one throughout, and is minimal unless a limit stops this.
    fn shrink(&self, conflict: &mut Vec<usize>) -> Result<Outcome, SolveError> {
        let mut size = conflict.len();
        while size > 0 {
            let mut start = 0;
            while start < conflict.len() {
                let mut rest = conflict.clone();
                rest.drain(start..conflict.len().min(start + size));
                match self.test(&rest)? {
                    (true, _) => *conflict = rest,
                    (false, Outcome::Exhausted) => start += size,
                    (false, stopped) => return Ok(stopped),
                }
            }
            size = if size == 1 { 0 } else { size.div_ceil(2) };
        }
        Ok(Outcome::Exhausted)
    }

    /// Whether these groups and the unnamed constraints are known to have no solution. The
    /// outcome is `Exhausted` if the question was settled either way.
    fn test(&self, groups: &[usize]) -> Result<(bool, Outcome), SolveError> {
        let mut is_left_out = FixedBitSet::with_capacity(self.model.constraints.len());
        is_left_out.extend(self.model.names.iter().map(|(place, _)| *place));
        for &place in groups.iter().flat_map(|&group| &self.groups[group].1) {
            is_left_out.remove(place);
        }
        let mut model = self.model.without_constraints();
        let kept = is_left_out
            .zeroes()
            .take_while(|_| !self.monitor.is_stopped());
        (model.constraints).extend(kept.map(|place| self.model.constraints[place].clone()));
        if self.monitor.is_stopped() {
            return Ok((false, Outcome::Stopped(self.monitor.cause())));
        }
        let mut solutions = self
            .plan
            .clone()
            .start(model, self.engine, self.monitor.clone())?;
        if solutions.next_view().is_some() {
            return Ok((false, Outcome::Exhausted));
        }
        let outcome = solutions.outcome()?;
        Ok((outcome == Outcome::Exhausted, outcome))
    }
}
