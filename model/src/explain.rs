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
    /// The distinct names, in order.
    names: Vec<&'a str>,
    /// For each constraint and then each script, the number of its name if it can be left out.
    numbers: Vec<Option<usize>>,
}

pub(super) fn explain<'a>(
    model: &'a Model,
    plan: Plan,
    engine: &dyn Engine,
    monitor: Monitor,
) -> Result<Report<Option<Vec<String>>>, SolveError> {
    let (mut names, mut known) = (Vec::new(), FxHashMap::default());
    let mut number = |name: &'a str| {
        *known.entry(name).or_insert_with(|| {
            names.push(name);
            names.len() - 1
        })
    };
    let mut numbers = vec![None; model.constraints.len()];
    for (place, name) in &model.names {
        numbers[*place] = Some(number(name));
    }
    model
        .definitions
        .iter()
        .for_each(|&place| numbers[place] = None);
    numbers.extend(
        model
            .scripts
            .iter()
            .map(|script| script.name.as_deref().map(&mut number)),
    );
    let explainer = Explainer {
        model,
        plan,
        engine,
        monitor,
        names,
        numbers,
    };
    let mut conflict: Vec<usize> = (0..explainer.names.len()).collect();
    let (is_conflict, mut outcome) = explainer.test(&conflict)?;
    if is_conflict {
        outcome = explainer.shrink(&mut conflict)?;
    }
    let names = conflict
        .iter()
        .map(|&group| explainer.names[group].to_owned());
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
        let is_in: FixedBitSet = groups.iter().copied().collect();
        let is_kept = |number: &Option<usize>| number.is_none_or(|number| is_in.contains(number));
        let mut model = self.model.without_constraints();
        let mut scripts = self.numbers[self.model.constraints.len()..].iter();
        model
            .scripts
            .retain(|_| scripts.next().is_some_and(is_kept));
        let kept = self
            .model
            .constraints
            .iter()
            .zip(&self.numbers)
            .filter(|(_, number)| is_kept(number));
        let kept = kept.take_while(|_| !self.monitor.is_stopped());
        model
            .constraints
            .extend(kept.map(|(constraint, _)| constraint.clone()));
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
