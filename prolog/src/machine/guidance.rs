//! Calling the solver for a labeling that proves hard.
//!
//! Where goals wait on the variables, the labeling stays plain: what they do when they wake is
//! part of the program's meaning, even on a branch without a solution.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use ozspace_search::{Limits, Monitor, SearchError};
use ozspace_solver::{Advice, Guide, Labelling, Learning, Optimum};
use ozspace_spaces::kernel::{Metering, Stating};
use ozspace_spaces::machine::Detaching;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::{Lit, SpaceError};

use super::labeling::Plan;
use super::{Alternative, Machine};
use crate::Error;
use crate::compile::Code;
use crate::signal::{Res, Signal};

/// The work of a choice point, beside its propagation.
const CHOICE_WORK: u64 = 120;
/// As the time at which the guide is due: at the next node, to hear of a solution.
const AFTER_SOLUTION: u64 = 0;
const NEVER: u64 = u64::MAX;

/// When a labeling turns to its guide. All its choice points share this.
pub(super) struct Pace {
    due: AtomicU64,
    /// Up to where the guide knows of the labeling's work.
    counted: AtomicU64,
    guide: Mutex<Option<Box<Guide>>>,
}

/// The guide of the last optimisation, which also serves the labeling of its optimal solutions.
pub(super) type SpareGuide = Option<Arc<Mutex<Option<Box<Guide>>>>>;

/// How a labeling goes on from a node.
pub(super) enum Turn {
    /// With this literal and then its negation.
    Branch(Lit),
    /// With this literal alone.
    Force(Lit),
    /// The store has gone back to an earlier node, and has no choice point of the labeling's.
    StartOver,
}

impl Pace {
    #[inline]
    pub fn is_due(&self, now: u64) -> bool {
        now >= self.due.load(Relaxed)
    }

    #[inline]
    pub fn note_solution(&self) {
        if self.due.load(Relaxed) != NEVER {
            self.due.store(AFTER_SOLUTION, Relaxed);
        }
    }

    fn wait(&self, now: u64, work: u64) {
        self.counted.store(now, Relaxed);
        self.due.store(now.saturating_add(work).max(1), Relaxed);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Machine {
    #[inline]
    pub(super) fn labeling_work(&self) -> u64 {
        self.store.network().work() + CHOICE_WORK * self.counters.choices
    }

    pub(super) fn first_pace(&self) -> Pace {
        let pace = Pace {
            due: AtomicU64::new(0),
            counted: AtomicU64::new(0),
            guide: Mutex::new(None),
        };
        let patience = match self.world.learning {
            Learning::Off => NEVER,
            _ if self.is_eager() || self.spare_guide.is_some() => 0,
            _ => Guide::HARD,
        };
        pace.wait(self.labeling_work(), patience);
        pace
    }

    fn is_eager(&self) -> bool {
        self.world.learning == Learning::On || self.world.is_free
    }

    /// Lets the guide work, at a stable node whose first alternative would be `lit`.
    #[cold]
    pub(super) fn consult_guide(
        &mut self,
        code: &Code,
        plan: &Arc<Plan>,
        lit: Lit,
        interrupt: &AtomicBool,
    ) -> Res<Turn> {
        let (pace, now) = (&plan.pace, self.labeling_work());
        let mut slot = lock(&pace.guide);
        if pace.due.load(Relaxed) == AFTER_SOLUTION && (plan.bound.is_none() || slot.is_none()) {
            slot.iter_mut().for_each(|guide| guide.note_solution());
            let keeps_learning = self.world.learning == Learning::On;
            pace.wait(now, if keeps_learning { 0 } else { Guide::HARD });
            if !keeps_learning {
                return Ok(Turn::Branch(lit));
            }
        }
        let worked = now.saturating_sub(pace.counted.load(Relaxed));
        if slot.is_none() {
            let spare = self
                .spare_guide
                .take()
                .and_then(|spare| lock(&spare).take());
            *slot = spare.filter(|guide| {
                plan.bound.is_none() && guide.serves(self.store.network(), &plan.vars)
            });
            if slot.is_none() && !self.is_eager() && worked < Guide::HARD {
                pace.wait(now - worked, Guide::HARD);
                return Ok(Turn::Branch(lit));
            } else if self.is_recording()
                || self.is_offering(code)
                || self.store.has_tasks_on_domains()
            {
                pace.wait(now, NEVER);
                return Ok(Turn::Branch(lit));
            }
            let guide = slot.get_or_insert_with(|| Box::new(self.new_guide(plan)));
            if self.world.is_free {
                guide.insist();
            }
        }
        let mut guide = slot.take().expect("it has just been made");
        guide.earn(worked);
        if self.world.learning == Learning::On {
            guide.insist();
        }
        pace.wait(now, NEVER);
        let turn = match plan.bound {
            Some((_, bag)) => self.optimise(guide, plan, bag, lit, interrupt),
            None => self.follow_advice(guide, plan, lit, interrupt),
        };
        let (turn, guide) = turn?;
        if let Some(guide) = &guide {
            pace.wait(now, if guide.has_credit() { 0 } else { Guide::PAUSE });
        }
        *slot = guide;
        Ok(turn)
    }

    /// The place of the labeling's oldest choice point. All later ones are its own too.
    fn oldest_choice(&self, plan: &Arc<Plan>) -> usize {
        let is_own = |alternative: &Alternative| matches!(alternative, Alternative::Decide(other) if Arc::ptr_eq(&other.0.plan, plan));
        self.choices.len()
            - self
                .choices
                .iter()
                .rev()
                .take_while(|choice| is_own(&choice.alternative))
                .count()
    }

    fn new_guide(&self, plan: &Arc<Plan>) -> Guide {
        let oldest = self.choices.get(self.oldest_choice(plan));
        let snapshot = oldest.and_then(|choice| self.store.snapshot_at(&choice.checkpoint));
        let labelling = Labelling {
            vars: plan.vars.clone(),
            strategy: plan.strategy(),
            cost: plan.bound.map(|(cost, _)| cost),
            seed: self.world.seed,
            has_relaxation: self.world.has_relaxation,
        };
        Guide::new(
            snapshot.unwrap_or_else(|| self.store.network().snapshot()),
            labelling,
        )
    }

    /// Gives the guide one turn. `None` if it has met a limit of its own, and is of no more use.
    fn guided<T>(
        &mut self,
        interrupt: &AtomicBool,
        turn: impl FnOnce(&Machine, &mut Monitor) -> Result<T, SearchError>,
    ) -> Res<Option<T>> {
        let mut limits = Limits::default();
        (limits.cancel, limits.memory) = (self.world.cancel.clone(), self.world.memory_limit / 2);
        let deadline = self.deadlines.iter().min();
        limits.time = deadline.map(|end| end.saturating_duration_since(Instant::now()));
        let mut monitor = Monitor::new(limits);
        let result = turn(self, &mut monitor);
        let work = monitor.statistics();
        self.counters.solver_nodes += work.nodes;
        self.counters.failures += work.failures;
        self.check_deadlines()?;
        match result {
            _ if interrupt.load(Relaxed) => Err(Error::Cancelled.into()),
            Err(SearchError::Space(SpaceError::Interrupted))
                if self.world.cancel.is_cancelled() =>
            {
                Err(Error::Cancelled.into())
            }
            result => Ok(result.ok()),
        }
    }

    fn follow_advice(
        &mut self,
        mut guide: Box<Guide>,
        plan: &Plan,
        lit: Lit,
        interrupt: &AtomicBool,
    ) -> Res<(Turn, Option<Box<Guide>>)> {
        let turn = loop {
            let known = guide
                .value(lit.var(), self.store.network())
                .filter(|_| self.world.is_free);
            if let Some(value) = known {
                break Turn::Branch(lit.var().equals(value));
            }

            let advice = self.guided(interrupt, |machine, monitor| {
                guide.advise(machine.store.network(), lit, monitor)
            })?;
            match advice {
                None => return Ok((Turn::Branch(lit), None)),
                Some(Advice::Wait) => {}
                Some(Advice::Explore) => break Turn::Branch(lit),
                Some(Advice::Avoid(avoided)) if avoided == Lit::TRUE || plan.may_skip_values() => {
                    break Turn::Force(!avoided);
                }
                Some(Advice::Avoid(_)) => break Turn::Force(!lit),
            }
        };
        Ok((turn, Some(guide)))
    }

    fn optimise(
        &mut self,
        mut guide: Box<Guide>,
        plan: &Arc<Plan>,
        bag: usize,
        lit: Lit,
        interrupt: &AtomicBool,
    ) -> Res<(Turn, Option<Box<Guide>>)> {
        let costs = self.bags.get(bag).and_then(|bag| bag.costs);
        let least = loop {
            match self.guided(interrupt, |_, monitor| {
                guide.optimum(costs.map(|(best, _)| best), monitor)
            })? {
                None => return Ok((Turn::Branch(lit), None)),
                Some(Optimum::Wait) => {}
                Some(Optimum::Unknown) => return Ok((Turn::Branch(lit), Some(guide))),
                Some(Optimum::Proved(least)) => break least,
            }
        };
        let oldest = self.oldest_choice(plan);
        if let Some(choice) = self.choices.get(oldest) {
            self.store.rollback(&choice.checkpoint);
            self.cut(oldest);
        }
        let witness: Vec<_> = guide.witness().collect();
        self.spare_guide = Some(Arc::new(Mutex::new(Some(guide))));
        let (least, (cost, _)) = least.zip(plan.bound).ok_or(Signal::Fail)?;
        // The solver does not see all that the store knows, so the store has the last word. If it
        // refuses the solution, the plain search goes on from the bound.
        self.store.network_mut().tell(cost.at_least(least));
        self.propagate(interrupt)?;
        let start = self.store.checkpoint();
        witness
            .into_iter()
            .for_each(|lit| self.store.network_mut().tell(lit));
        if self.store.propagate_until(interrupt).is_err() {
            self.store.rollback(&start);
        }
        self.store.release(&start);
        Ok((Turn::StartOver, None))
    }
}
