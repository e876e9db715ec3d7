//! One thread's search, with learning on or off, one node at a time.

use ozspace_spaces::kernel::Metering;
use ozspace_spaces::{Choice, Lit, Space, SpaceError, Status, Stop};

use super::exchange::Port;
use super::path::{Decision, Path};
use super::payoff::Payoff;
use super::tactic::{Move, Tactic};
use crate::engine::{Problem, SearchError};
use crate::monitor::Monitor;
use crate::observer::Return;
use crate::projection::Outputs;

/// The depth at which a path is first looked at for closed decisions to merge.
const LONG_PATH: usize = 1 << 12;

/// A solution after no more conflicts than this came easily.
const EASY: u64 = 8;

/// The most work for one conflict: some 20 ms, so that limits are still kept.
const ANALYSIS_EFFORT: u64 = 5_000_000;

/// The work of a node apart from propagation.
const NODE_WORK: u64 = 60;

/// A depth-first search that can learn from its conflicts, and is steered by a [`Tactic`].
pub struct LearningSearch {
    /// Where it is.
    pub path: Path,
    /// Present if learning is switched by measurement.
    pub(super) payoff: Option<Payoff>,
    /// Present if it shares clauses.
    pub port: Option<Port>,
    /// Whether its tactic may restart, so that its path says nothing of the share explored.
    pub may_restart: bool,
    /// The clauses that it has learned.
    pub clauses: u64,
    /// The sum of their LBDs.
    pub total_lbd: u64,
    outputs: Option<Outputs>,
    is_optimising: bool,
    /// The last bound that the learner was given.
    bound: Option<Lit>,
    is_at_solution: bool,
    /// Whether a solution has just been found after hardly any conflict.
    has_easy_solution: bool,
    conflicts_since_solution: u64,
    is_exhausted: bool,
    long_path: usize,
    nodes: u64,
    /// Why the path last went up, for an observer.
    pub(super) cause: Return,
}

impl LearningSearch {
    /// A search of `root` that does not learn until its path [starts to](Path::attach_learner).
    pub fn new(root: Space, is_optimising: bool) -> LearningSearch {
        LearningSearch {
            path: Path::new(root),
            payoff: None,
            port: None,
            may_restart: false,
            clauses: 0,
            total_lbd: 0,
            outputs: None,
            is_optimising,
            bound: None,
            is_at_solution: false,
            has_easy_solution: false,
            conflicts_since_solution: 0,
            is_exhausted: false,
            long_path: LONG_PATH,
            nodes: 0,
            cause: Return::Narrowed,
        }
    }

    /// The same for a problem, on a clone of its root.
    pub fn of(problem: &Problem) -> LearningSearch {
        LearningSearch {
            outputs: problem.brief.outputs.clone(),
            ..LearningSearch::new(problem.root.clone(), problem.objective.is_some())
        }
    }

    /// Has it learn whenever that is measured to pay, first after this much work.
    pub fn learn_when_it_pays(&mut self, first_sample: u64) {
        self.payoff = Some(Payoff::new(first_sample));
    }

    /// The work so far, in a unit that does not depend on the machine.
    #[inline]
    pub fn now(&self) -> u64 {
        self.path.work() + NODE_WORK * self.nodes
    }

    #[inline]
    pub(super) fn is_on_trial(&self) -> bool {
        self.payoff.as_ref().is_some_and(Payoff::is_on_trial)
    }

    /// The space at the current node.
    #[inline]
    pub fn space(&mut self) -> &mut Space {
        &mut self.path.space
    }

    /// Goes to the next node to visit, and says whether there is one.
    #[inline]
    pub fn seek(&mut self) -> bool {
        // With learning, the better bound makes a solution fail, and that teaches something.
        if std::mem::take(&mut self.is_at_solution)
            && !(self.is_optimising && self.path.is_learning())
        {
            self.finish_subtree(self.path.depth());
        }
        !self.is_exhausted
    }

    /// Visits the node that [`seek`](LearningSearch::seek) went to. After a solution, the space is that.
    #[inline]
    pub fn visit(
        &mut self,
        tactic: &mut impl Tactic,
        bound: Option<Lit>,
        monitor: &mut Monitor,
    ) -> Result<Status, SearchError> {
        self.nodes += 1;
        if monitor.wants_share() {
            self.show_share(monitor);
        }
        let depth = self.path.depth();
        monitor.watch_memory(&self.path.space)?;
        monitor.count_node(depth as u64)?;
        let status = self.expand(tactic, bound, monitor);
        if monitor.is_observed()
            && let Ok(status) = status
        {
            self.show_verdict(depth, status, monitor);
        }
        monitor.counters().propagations += self.path.space.network_mut().take_propagations();
        match status? {
            Status::Failed => {
                monitor.counters().failures += 1;
                tactic.note_conflict();
                self.recover(monitor);
                Ok(Status::Failed)
            }
            Status::Succeeded if !self.is_on_trial() => {
                self.note_solution();
                tactic.note_solution(self.path.space.network());
                Ok(Status::Succeeded)
            }
            // A trial goes over old ground.
            Status::Succeeded | Status::Stuck => {
                self.finish_subtree(self.path.depth());
                Ok(Status::Failed)
            }
            choice => Ok(choice),
        }
    }

    /// Propagates, and makes the next decision if the node is neither failed nor solved.
    #[inline]
    fn expand(
        &mut self,
        tactic: &mut impl Tactic,
        bound: Option<Lit>,
        monitor: &mut Monitor,
    ) -> Result<Status, SearchError> {
        const GOES_ON: Status = Status::Alternatives(2);
        let mut propagated = self.propagate(bound, monitor);
        while propagated.is_ok()
            && self.path.pending.is_empty()
            && tactic.prune(&mut self.path, monitor)
        {
            propagated = self.propagate(bound, monitor);
        }
        if monitor.is_observed() && matches!(propagated, Ok(()) | Err(Stop::Failed)) {
            self.show_node(monitor);
        }
        match propagated {
            Ok(()) => {}
            Err(Stop::Failed) => return Ok(self.path.space.ask()?),
            Err(stop) => return Err(SpaceError::from(stop).into()),
        }
        let now = self.now();
        if self.replay(now) {
            return Ok(GOES_ON);
        }
        if self.steer(now) {
            self.cause = Return::Replay;
            return Ok(GOES_ON);
        }
        let lit = match tactic.choose(&mut self.path, monitor) {
            Move::Decide(lit) => lit,
            Move::Restart => {
                self.restart(monitor);
                return Ok(GOES_ON);
            }
            Move::Stay => return Ok(GOES_ON),
            Move::Distribute => {
                let changes = self.path.space.network().changes();
                // A choice from before a backjump or a restart is out of date.
                self.path.space.store_mut();
                let status = self.path.space.ask_until(monitor.interrupt())?;
                let Some(Choice::Split(lit)) = self.path.space.choice() else {
                    return Ok(status);
                };
                if self.path.is_learning() && self.path.space.network().changes() != changes {
                    return Ok(GOES_ON);
                }
                tactic.adjust(lit, self.path.space.network())
            }
        };
        let mut decision = Decision::open(lit);
        if monitor.is_gauged() {
            self.weigh(&mut decision);
        }
        self.path.push(decision, now);
        Ok(GOES_ON)
    }

    #[inline]
    fn propagate(&mut self, bound: Option<Lit>, monitor: &Monitor) -> Result<(), Stop> {
        let is_learning = self.path.is_learning();
        let Path { space, learner, .. } = &mut self.path;
        if !is_learning {
            bound
                .into_iter()
                .for_each(|bound| space.network_mut().tell(bound));
            return space.network_mut().propagate_until(monitor.interrupt());
        }
        if let Some(bound) = bound.filter(|&bound| self.bound != Some(bound)) {
            self.bound = Some(bound);
            learner.add_fact(bound);
        }
        if let Some(port) = self.port.as_mut().filter(|_| learner.level() == 0) {
            port.receive(|lits| learner.import(space.network(), lits));
        }
        learner.propagate(space.network_mut(), monitor.interrupt())
    }

    /// Makes the next pending decision, and says whether there was one.
    #[inline]
    fn replay(&mut self, now: u64) -> bool {
        while let Some(decision) = self.path.pending.pop_front() {
            let network = self.path.space.network_mut();
            if let Some(outputs) = &self.outputs {
                outputs.note_choice(decision.lit, network);
            }
            if network.is_false(decision.lit) {
                self.path.pending.clear();
                if decision.closed.is_none() {
                    return false;
                }
                self.finish_subtree(self.path.depth());
                return true;
            }
            if !network.is_true(decision.lit) {
                self.path.push(decision, now);
                return true;
            }
        }
        false
    }

    /// Switches learning if it is time, and says whether the path has moved.
    #[inline]
    fn steer(&mut self, now: u64) -> bool {
        if self.path.floor_at(self.path.depth()) >= self.long_path {
            self.path.shorten();
            self.long_path = LONG_PATH.max(2 * self.path.pending.len());
            return true;
        }
        (self.payoff.as_mut()).is_some_and(|payoff| payoff.steer(&mut self.path, now, self.nodes))
    }

    /// Goes back to its last closed decision. Without clauses to remember its work by, it stays.
    pub fn restart(&mut self, monitor: &mut Monitor) {
        let floor = self.path.floor_at(self.path.depth());
        if self.path.is_learning() && floor < self.path.depth() {
            self.path.retreat(floor);
            (self.cause, self.is_at_solution) = (Return::Restart, false);
            monitor.counters().restarts += 1;
        }
    }
    fn note_solution(&mut self) {
        self.is_at_solution = true;
        let conflicts = std::mem::take(&mut self.conflicts_since_solution);
        self.has_easy_solution = self.is_optimising && conflicts <= EASY;
        let now = self.now();
        if let Some(payoff) = &mut self.payoff {
            payoff.note_solution(self.is_optimising, now);
        }
    }

    /// Leaves a failed node.
    #[inline]
    fn recover(&mut self, monitor: &mut Monitor) {
        let was_replaying = !self.path.pending.is_empty();
        self.path.pending.clear();
        if !self.path.is_learning() {
            return self.finish_subtree(self.path.depth());
        }
        let allowed = self.payoff.as_ref().and_then(Payoff::analysis_effort);
        let effort = allowed.map_or(ANALYSIS_EFFORT, |allowed| allowed.min(ANALYSIS_EFFORT));
        let Path { space, learner, .. } = &mut self.path;
        // Terms can fail a space without the network's knowing.
        space.network_mut().fail();
        let conflict = learner.analyse(space.network_mut(), effort);
        monitor.counters().nogoods += 1;
        self.conflicts_since_solution += 1;
        self.clauses += 1;
        self.total_lbd += u64::from(conflict.lbd);
        if let Some(port) = &self.port {
            port.export(learner, &conflict);
        }
        let floor = self.path.floor_at(conflict.level);
        if floor == conflict.level || was_replaying {
            return self.finish_subtree(conflict.level);
        }
        // While solutions come easily, going back to the root for each would cost more than they do.
        let is_creeping = !self.may_restart && std::mem::take(&mut self.has_easy_solution);
        let target = if is_creeping {
            conflict.level - 1
        } else {
            conflict.backjump.max(floor)
        };
        monitor.counters().backjumps += u64::from(target + 1 < self.path.depth());
        self.cause = Return::Backjump;
        if monitor.is_gauged() {
            self.keep_share(target);
        }
        self.path.retreat(target);
    }

    /// Moves on from the subtree under the first `depth` decisions, in which nothing is left.
    #[inline]
    fn finish_subtree(&mut self, depth: usize) {
        let now = self.now();
        match (self.path.last_open(depth), &mut self.payoff) {
            (Some(open), payoff) => {
                if let Some(payoff) = payoff {
                    payoff.note_finished(&self.path, open, now);
                }
                self.path.flip(open, now);
            }
            (None, Some(payoff)) if payoff.is_on_trial() => {
                self.cause = Return::Replay;
                payoff.end_trial(&mut self.path, now, true);
            }
            (None, _) => self.is_exhausted = true,
        }
    }

    /// The decisions whose negation is still to be explored.
    pub fn open_nodes(&self) -> usize {
        self.path
            .decisions()
            .filter(|decision| decision.closed.is_none())
            .count()
    }

    /// Whether it is at a node from which it could give work away.
    #[inline]
    pub fn has_spare_work(&self) -> bool {
        !self.is_on_trial() && self.path.pending.is_empty() && self.path.first_open().is_some()
    }

    /// The decisions that stand for all the work left.
    pub fn work_left(&self) -> Vec<Decision> {
        match self.payoff.as_ref().and_then(Payoff::bookmark) {
            Some(bookmark) => bookmark.to_vec(),
            None => self
                .path
                .decisions()
                .chain(self.path.pending.clone())
                .collect(),
        }
    }

    /// Starts over below its first decisions, as far as they pass a test and are open. Returns those.
    pub fn keep_decisions(&mut self, is_kept: impl Fn(Lit) -> bool) -> Vec<Lit> {
        let can_keep = self.path.is_learning()
            && !self.is_exhausted
            && self.path.floor_at(self.path.depth()) == 0;
        let kept: Vec<_> = self
            .path
            .decisions()
            .map(|decision| decision.lit)
            .take_while(|&lit| can_keep && is_kept(lit))
            .collect();
        self.path.retreat(kept.len());
        self.path.pending.clear();
        self.cause = Return::Replay;
        (self.is_exhausted, self.is_at_solution) = (false, false);
        kept
    }

    /// Starts over, with these decisions as all that is left to do.
    pub fn adopt(&mut self, way: Vec<Decision>) {
        self.cause = Return::Replay;
        self.path.start_over(way);
        self.path.root_weight = 1.0;
        (self.is_exhausted, self.is_at_solution) = (false, false);
    }
}
