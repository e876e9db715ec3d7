//! First-UIP conflict analysis over bounds and values.
//!
//! The nodes of the implication graph are its steps, the deductions. Each marked step carries the
//! weakest literal that the conflict needs of it, so a bound is explained only as far as it
//! matters. Steps of the conflict's level are replaced by their premises, latest first, until one
//! is left.

use super::database::ClauseId;
use super::{Conflict, Learner};
use crate::fd::domains::Why;
use crate::fd::lit::Lit;
use crate::fd::network::{Network, WHOLE_RANGE};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Unseen,
    /// Its need is part of the conflict.
    Needed,
    /// Its need follows from the conflict's other literals.
    Redundant,
    /// It was not found to be redundant.
    Essential,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub need: Lit,
    pub state: State,
}

#[derive(Default)]
pub(super) struct Analysis {
    /// By step.
    pub nodes: Vec<Node>,
    /// The steps that are not `Unseen`.
    pub seen: Vec<u32>,
    pub premises: Vec<Lit>,
    /// The steps whose [`WHOLE_RANGE`] has been looked at, and whether the conflict implies it.
    pub ranges: FxHashMap<u32, bool>,
    /// Those whose premises are still to be added.
    unexplained: Vec<u32>,
    /// The conflict's literals with their steps.
    pub conflict: Vec<(Lit, u32)>,
    /// By level, whether the conflict has a literal there.
    pub has_level: Vec<bool>,
    /// The work at which this analysis gives up.
    pub deadline: u64,
}

impl Analysis {
    fn reset(&mut self, steps: u32) {
        for step in self.seen.drain(..) {
            self.nodes[step as usize].state = State::Unseen;
        }
        let unseen = Node {
            need: Lit::TRUE,
            state: State::Unseen,
        };
        self.nodes
            .resize(self.nodes.len().max(steps as usize), unseen);
        self.premises.clear();
        self.ranges.clear();
        self.conflict.clear();
    }

    /// Makes the needs of the marked steps up to `last` the conflict.
    fn collect_conflict(&mut self, last: u32) {
        let is_left =
            |&&step: &&u32| step <= last && self.nodes[step as usize].state == State::Needed;
        let remaining = self.seen.iter().filter(is_left);
        self.conflict
            .extend(remaining.map(|&step| (self.nodes[step as usize].need, step)));
    }

    /// Marks the causes of the premises, and returns how many are new from `level_start` on.
    fn mark_premises(&mut self, network: &Network, root_end: u32, level_start: u32) -> usize {
        let mut added = 0;
        for lit in self.premises.drain(..) {
            debug_assert!(network.is_true(lit), "the premise {lit:?} does not hold");
            network.causes(lit, &mut |step, need| {
                let node = &mut self.nodes[step as usize];
                if step < root_end {
                    return;
                }
                if need == WHOLE_RANGE {
                    if self.ranges.insert(step, true).is_none() {
                        self.unexplained.push(step);
                    }
                } else if node.state == State::Unseen {
                    *node = Node {
                        need,
                        state: State::Needed,
                    };
                    self.seen.push(step);
                    added += usize::from(step >= level_start);
                } else if node.need != need {
                    node.need = network.stronger_need(step, node.need, need);
                }
            });
        }
        added
    }
}

impl Learner {
    /// Learns a clause from the network's failure. The caller then backtracks below
    /// [`Conflict::level`], and the next propagation adds the clause.
    ///
    /// After `effort` units of [work](Learner::work) it settles for a weaker clause, at worst the
    /// one that denies the decisions. Long sums can make one exact analysis take seconds.
    pub fn analyse(&mut self, network: &mut Network, effort: u64) -> Conflict {
        self.analysis.deadline = self.work.saturating_add(effort);
        let refuted = Conflict {
            level: 0,
            backjump: 0,
            lbd: 0,
        };
        let Some(root_end) = self.start_analysis(network) else {
            return refuted;
        };
        let (goal, denial) = network.failure();
        self.gather_premises(network, network.step_count() - 1, goal, true);
        self.analysis.premises.push(denial);
        self.require_premises(network, root_end, 0);
        let Some(&(mut step)) = self.analysis.seen.iter().max() else {
            return refuted;
        };
        let level = self.level_of(step);
        let level_start = self.levels[level - 1].first_step;
        let mut open = self
            .analysis
            .seen
            .iter()
            .filter(|&&seen| seen >= level_start)
            .count();
        while open > 1 || (step > level_start && self.looks_through(network, step)) {
            if self.work > self.analysis.deadline {
                return self.blame_decisions(network, root_end, level);
            }
            let need = self.analysis.nodes[step as usize].need;
            self.bump(need, step);
            self.gather_premises(network, step, need, true);
            open += self.require_premises(network, root_end, level_start);
            open -= 1;
            // Nothing else of this level is behind it, so it must stay.
            if open == 0 {
                break;
            }
            step -= 1;
            while self.analysis.nodes[step as usize].state == State::Unseen {
                step -= 1;
            }
        }
        self.replace_transparent(network, root_end, level_start);
        self.analysis.collect_conflict(step);
        for index in 0..self.analysis.conflict.len() {
            let (lit, step) = self.analysis.conflict[index];
            self.bump(lit, step);
        }
        self.minimise(network, root_end, step);
        self.activity.decay();
        self.write_clause(level)
    }

    /// Whether a step of the conflict is on a transparent variable, and has a reason.
    #[inline]
    fn looks_through(&self, network: &Network, step: u32) -> bool {
        let Node { need, state } = self.analysis.nodes[step as usize];
        state == State::Needed
            && self.transparent.contains(need.slot.var())
            && !matches!(network.why(step), Why::Told)
            && self.work <= self.analysis.deadline
    }

    /// Replaces such steps of earlier levels by their premises.
    fn replace_transparent(&mut self, network: &Network, root_end: u32, level_start: u32) {
        if self.transparent.is_empty() {
            return;
        }
        self.work += u64::from(level_start - root_end) / 2;
        for step in (root_end..level_start).rev() {
            if self.looks_through(network, step) {
                self.gather_premises(network, step, self.analysis.nodes[step as usize].need, true);
                self.require_premises(network, root_end, level_start);
                self.analysis.nodes[step as usize].state = State::Redundant;
            }
        }
    }

    /// Moves the premises into the conflict, except those from before `root_end`. Returns how
    /// many new steps that gives from `level_start` on.
    #[inline]
    fn require_premises(&mut self, network: &Network, root_end: u32, level_start: u32) -> usize {
        let mut added = self.analysis.mark_premises(network, root_end, level_start);
        while let Some(step) = self.analysis.unexplained.pop() {
            self.gather_premises(network, step, network.asserted_by(step), true);
            added += self.analysis.mark_premises(network, root_end, level_start);
        }
        added
    }

    /// Takes the decisions up to `level`, which imply all that has been marked, as the conflict.
    fn blame_decisions(&mut self, network: &Network, root_end: u32, level: usize) -> Conflict {
        self.analysis.reset(network.step_count());
        let decisions = self.levels[..level].iter().map(|level| level.decision);
        self.analysis.premises.extend(decisions);
        self.require_premises(network, root_end, 0);
        self.analysis.collect_conflict(u32::MAX);
        self.write_clause(level)
    }

    /// The levels of the decisions that made a literal true, ascending.
    pub fn decisions_behind(&mut self, network: &mut Network, lit: Lit) -> Vec<usize> {
        let mut levels = Vec::new();
        let Some(root_end) = self.start_analysis(network) else {
            return levels;
        };
        self.analysis.premises.push(lit);
        self.require_premises(network, root_end, 0);
        for step in (root_end..network.step_count()).rev() {
            let Node { need, state } = self.analysis.nodes[step as usize];
            if state == State::Unseen {
                continue;
            }
            self.gather_premises(network, step, need, true);
            if self.is_decision(network, step) {
                levels.push(self.level_of(step));
            }
            self.require_premises(network, root_end, 0);
        }
        levels.reverse();
        levels
    }

    fn is_decision(&self, network: &Network, step: u32) -> bool {
        let level = &self.levels[self.level_of(step) - 1];
        level.first_step == step && network.asserted_by(step) == level.decision
    }

    /// Returns the first step above the root, if there is one.
    fn start_analysis(&mut self, network: &mut Network) -> Option<u32> {
        let root_end = self.levels.first()?.first_step;
        network.domains_mut().link_events();
        self.atoms.read(network);
        self.analysis.reset(network.step_count());
        Some(root_end)
    }

    /// Adds to the premises what made a step give `need`.
    #[inline]
    pub(super) fn gather_premises(
        &mut self,
        network: &Network,
        step: u32,
        need: Lit,
        is_use: bool,
    ) {
        let before = self.analysis.premises.len();
        match network.explain_step(step, need, &mut self.analysis.premises, &mut self.work) {
            Why::Learned(clause) => {
                let clause = ClauseId(clause);
                if is_use {
                    self.database.touch(clause);
                }
                let asserted = network.asserted_by(step);
                let lits = self
                    .database
                    .codes_of(clause)
                    .map(|code| self.atoms.lit(!code));
                self.analysis
                    .premises
                    .extend(lits.filter(|&lit| lit != !asserted));
            }
            // Whoever told this gave no reason, so it may rest on any decision so far.
            Why::Told if !self.is_decision(network, step) => {
                let levels = &self.levels[..self.level_of(step)];
                self.analysis
                    .premises
                    .extend(levels.iter().map(|level| level.decision));
            }
            _ => {}
        }
        self.work += 12 + 6 * (self.analysis.premises.len() - before) as u64;
    }

    #[inline]
    fn bump(&mut self, lit: Lit, step: u32) {
        if !self.transparent.contains(lit.slot.var()) && self.atoms.has_room_for(lit) {
            let code = self.intern_true(lit, step);
            self.activity.bump(code);
        }
    }

    /// The code of a literal that `step` made true.
    #[inline]
    fn intern_true(&mut self, lit: Lit, step: u32) -> super::Code {
        let code = self.intern(lit);
        let levels = &self.levels;
        self.atoms.backdate(code, || {
            levels.partition_point(|level| level.first_step <= step)
        });
        code
    }

    /// Negates the conflict into a clause whose two latest literals come first.
    fn write_clause(&mut self, level: usize) -> Conflict {
        let mut conflict = std::mem::take(&mut self.analysis.conflict);
        conflict.sort_unstable_by_key(|&(_, step)| std::cmp::Reverse(step));
        self.learned.clear();
        let (mut lbd, mut level_start) = (0, u32::MAX);
        for &(lit, step) in &conflict {
            let code = self.intern_true(lit, step);
            self.learned.push(!code);
            if step < level_start {
                lbd += 1;
                level_start = self.levels[self.level_of(step) - 1].first_step;
            }
        }
        let backjump = conflict.get(1).map_or(0, |&(_, step)| self.level_of(step));
        self.work += 40 + 16 * conflict.len() as u64;
        self.analysis.conflict = conflict;
        self.learned_lbd = lbd;
        Conflict {
            level,
            backjump,
            lbd,
        }
    }
}
