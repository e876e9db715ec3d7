//! What prunes a model's own search further once it proves hard, and leaves its decisions alone.

use std::sync::Arc;

use ozspace_propagators::Family;
use ozspace_search::Monitor;
use ozspace_search::toolkit::{Move, Path, Reporting, Tactic};
use ozspace_spaces::{Domains, Lit};

use crate::cases::Shortcuts;
use crate::portfolio::Context;
use crate::relaxation::{Relaxation, State};
use crate::strength::Strengths;

/// The work before the first look at any aid: about 10 ms, and this much for each variable and
/// constraint. An aid that is not known to pay gets one part in `TRIAL` of the work.
const PATIENCE: (u64, u64) = (4_000_000, 12_000);
const TRIAL: u64 = 64;
/// To see what the relaxation saves, a node that it refutes is now and then searched all the same,
/// for up to this many times what it costs the relaxation to refute one.
const SAMPLE: u64 = 30;

pub struct Aids {
    context: Arc<Context>,
    /// When it next has something to do at a node.
    due: u64,
    strengths: Option<Strengths>,
    strength_due: u64,
    relaxation: Option<Box<Pruner>>,
    wants_relaxation: bool,
    shortcuts: Option<Box<Shortcuts>>,
    /// What the next solution must satisfy.
    better: Option<Lit>,
    /// Whether its root is the whole problem's, so that its bound is worth reporting.
    reports_bound: bool,
}

struct Pruner {
    relaxation: Relaxation,
    /// The work that it is reckoned to have saved, in all and by each node that it refutes.
    saved: u64,
    saving: u64,
    /// The subtree that is being searched without it: its depth and decision, and when that began.
    sample: Option<(usize, Option<Lit>, u64)>,
    is_at_root: bool,
}

impl Aids {
    pub fn new(context: Arc<Context>, wants_relaxation: bool, reports_bound: bool) -> Aids {
        let due = if context.is_restless { 0 } else { PATIENCE.0 };
        let wants_relaxation = wants_relaxation && context.is_optimising();
        Aids {
            context,
            due,
            strengths: None,
            strength_due: due,
            relaxation: None,
            wants_relaxation,
            shortcuts: None,
            better: None,
            reports_bound,
        }
    }

    fn allowance(&self, path: &Path) -> u64 {
        if self.context.is_restless {
            u64::MAX / 2
        } else {
            path.work() / TRIAL
        }
    }

    /// Says whether the path has moved.
    #[cold]
    fn review(&mut self, path: &mut Path, monitor: &mut Monitor) -> bool {
        let (context, now) = (Arc::clone(&self.context), path.work());
        let root = context.problem.root.network();
        self.due = now + now / 8;
        if self.wants_relaxation
            && (context.is_restless || now >= PATIENCE.0 + PATIENCE.1 * context.size())
        {
            let relaxation = Relaxation::new(context.program(monitor.interrupt()).clone(), root)
                .filter(|relaxation| relaxation.program.cost.is_some());
            self.relaxation = relaxation.map(|relaxation| {
                Box::new(Pruner {
                    relaxation,
                    saved: 0,
                    saving: 0,
                    sample: None,
                    is_at_root: true,
                })
            });
            self.wants_relaxation = false;
        }
        let allowance = self.allowance(path);
        if let Some(pruner) = self.relaxation.as_mut().filter(|pruner| pruner.is_at_root) {
            // Its root is solved apart from the search, which must not lose its place.
            let (bound, work) = pruner
                .relaxation
                .solve_root(root, allowance, monitor.interrupt());
            pruner.is_at_root = pruner.relaxation.state == State::Unfinished;
            path.tactic_work += work;
            if let Some(bound) = bound.filter(|_| self.reports_bound) {
                monitor.report_bound(bound, "relaxation");
            }
        }
        if self.strengths.is_none() {
            self.shortcuts = Shortcuts::new(&context).map(Box::new);
        }
        let strengths = self
            .strengths
            .get_or_insert_with(|| Strengths::of(&context.constraints, root));
        if strengths.is_settled() || now < self.strength_due {
            return false;
        }
        self.strength_due = 3 * now;
        let stronger = strengths.review(
            &context,
            now / 16,
            &mut path.tactic_work,
            monitor.interrupt(),
        );
        if !stronger.is_empty() {
            let root = path.revisit_root();
            stronger.iter().for_each(|constraint| constraint.post(root));
        }
        !stronger.is_empty()
    }
}

impl Pruner {
    fn prune(&mut self, path: &mut Path, allowance: u64, monitor: &Monitor) -> bool {
        let price = self.relaxation.work() / (1 + self.relaxation.conflicts);
        if let Some((depth, decision, start)) = self.sample {
            let work = path.work() - start;
            if path.decision_at(depth) == decision && work < SAMPLE * price {
                return false;
            }
            (self.saving, self.sample) = ((self.saving + work) / 2, None);
            self.saved += work / 2;
        }
        if self.is_at_root || self.relaxation.work() > allowance + self.saved {
            return false;
        }
        let count = self.relaxation.conflicts + 1;
        self.relaxation.prune_if(path, monitor.interrupt(), |path| {
            let is_sample =
                path.depth() > 0 && (count.is_power_of_two() || count.is_multiple_of(32 * SAMPLE));
            self.sample =
                is_sample.then(|| (path.depth(), path.decision_at(path.depth()), path.work()));
            self.saved += if is_sample { 0 } else { self.saving / 2 };
            !is_sample
        })
    }
}

impl Tactic for Aids {
    #[inline]
    fn prune(&mut self, path: &mut Path, monitor: &Monitor) -> bool {
        self.relaxation.is_some() && {
            let allowance = self.allowance(path);
            self.relaxation
                .as_mut()
                .is_some_and(|pruner| pruner.prune(path, allowance, monitor))
        }
    }

    #[inline]
    fn choose(&mut self, path: &mut Path, monitor: &mut Monitor) -> Move {
        let has_moved = (path.work() >= self.due && self.review(path, monitor))
            || (self.shortcuts.as_mut())
                .is_some_and(|shortcuts| shortcuts.review(path, self.better, monitor));
        if has_moved {
            Move::Stay
        } else {
            Move::Distribute
        }
    }

    #[inline]
    fn adjust(&mut self, lit: Lit, domains: &Domains) -> Lit {
        if let Some(shortcuts) = &mut self.shortcuts {
            shortcuts.note_decision(lit, domains);
        }
        lit
    }

    fn note_solution(&mut self, solution: &Domains) {
        self.better =
            (self.context.problem.objective).map(|objective| objective.better_than(solution));
        if let Some(shortcuts) = &mut self.shortcuts {
            shortcuts.note_solution();
        }
    }
}
