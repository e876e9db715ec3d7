//! The ways in which a task can run. What each means is found by propagating it.

use ozspace_propagators::{Condition, Constraint, Relation, Task};
use ozspace_spaces::{Domains, IntVar, Lit};
use rustc_hash::FxHashMap;

use crate::structure::guards::guarded;
use crate::structure::implications::Implications;

const MAX_MODES: u64 = 64;

/// The literal that a task takes place and uses its resource.
pub fn presence(task: &Task, domains: &Domains) -> Lit {
    let is_switch = domains.is_true(task.present)
        && domains.min(task.demand) == 0
        && domains.size(task.demand) == 2;
    domains.simplest(if is_switch {
        task.demand.at_least(1)
    } else {
        task.present
    })
}

/// What the lengths and demands of tasks may follow from.
pub struct Selectors<'a> {
    domains: &'a Domains,
    /// By variable, literals of which one settles it.
    cases: FxHashMap<usize, Vec<Lit>>,
    /// The starts of optional tasks that equal another variable plus a constant when they take place.
    pub masters: FxHashMap<(Lit, IntVar), (IntVar, i64)>,
}

impl<'a> Selectors<'a> {
    pub fn new(constraints: &[Constraint], domains: &'a Domains) -> Selectors<'a> {
        let mut selectors = Selectors {
            domains,
            cases: FxHashMap::default(),
            masters: FxHashMap::default(),
        };
        let mut implications = None;
        for constraint in constraints {
            match constraint {
                Constraint::Lookup(lookup) => {
                    _ = selectors
                        .cases
                        .insert(lookup.result.index(), selectors.values(lookup.index))
                }
                Constraint::Linear(linear)
                    if linear.relation == Relation::Equals
                        && linear.condition == Condition::Always =>
                {
                    let (flags, others): (Vec<_>, Vec<_>) = linear
                        .terms
                        .iter()
                        .map(|term| term.1)
                        .partition(|&x| domains.size(x) <= 2);
                    if let ([x], 2..=MAX_MODES) = (&others[..], flags.len() as u64) {
                        selectors.cases.entry(x.index()).or_insert_with(|| {
                            flags
                                .iter()
                                .map(|flag| flag.at_least(domains.max(*flag)))
                                .collect()
                        });
                    }
                }
                Constraint::Linear(linear) if linear.relation != Relation::AtMost => {
                    if let Some((guard, sum)) = guarded(linear, domains).pop()
                        && let Some((x, gap, y)) = sum.precedence()
                    {
                        let implications = implications
                            .get_or_insert_with(|| Implications::new(constraints, domains));
                        for guard in implications.causes(guard, |_| false) {
                            selectors
                                .masters
                                .extend([((guard, x), (y, -gap)), ((guard, y), (x, gap))]);
                        }
                    }
                }
                _ => {}
            }
        }
        selectors
    }

    fn values(&self, x: IntVar) -> Vec<Lit> {
        self.domains
            .values(x)
            .take_while(|_| self.domains.size(x) <= MAX_MODES)
            .map(|value| x.equals(value))
            .collect()
    }

    /// The literals for the modes of the tasks that share one start. One of them is meant to hold.
    pub fn modes(&self, tasks: &[Task]) -> Vec<Lit> {
        let mut lits: Vec<Lit> = tasks
            .iter()
            .map(|task| presence(task, self.domains))
            .filter(|&lit| lit != Lit::TRUE && lit != Lit::FALSE)
            .collect();
        lits.sort_unstable();
        lits.dedup();
        let mut open = tasks
            .iter()
            .flat_map(|task| [task.duration, task.demand])
            .filter(|&x| !self.domains.is_fixed(x));
        match open.find_map(|x| {
            self.cases
                .get(&x.index())
                .filter(|cases| cases.len() > lits.len())
        }) {
            Some(cases) => cases.clone(),
            None if lits.len() == 1 => vec![lits[0], !lits[0]],
            None if lits.is_empty() => vec![Lit::TRUE],
            None => lits,
        }
    }
}
