//! The decisions above the current node, which also say what is left to explore.
//!
//! With or without learning, what is left is the current subtree and the second alternatives of
//! the open decisions. A backjump may drop open decisions, since it leads to a node above them,
//! but never a closed one. So no solution is lost or repeated, however often learning is switched.

use std::collections::VecDeque;

use ozspace_spaces::Network;
use ozspace_spaces::kernel::Learner;
use ozspace_spaces::kernel::Metering;
use ozspace_spaces::{Checkpoint, Comparison, Lit, Space};

/// One decision, as plain data.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    /// What is made true.
    pub lit: Lit,
    /// The work that its negation took, or `None` while that is still to be explored.
    pub closed: Option<u64>,
    /// For a gauge: the parts of its node's work that are left under it, and under its negation.
    pub(super) weights: [f32; 2],
}

impl Decision {
    /// A decision whose negation is visited afterwards.
    pub fn open(lit: Lit) -> Decision {
        Decision {
            lit,
            closed: None,
            weights: [0.5; 2],
        }
    }

    /// A decision whose negation must never be visited.
    pub fn given(lit: Lit) -> Decision {
        Decision {
            lit,
            closed: Some(u64::MAX),
            weights: [1.0, 0.0],
        }
    }

    #[inline]
    fn negate(&mut self) {
        self.lit = !self.lit;
        self.weights.reverse();
    }
}

pub(super) struct Frame {
    /// The state before the decision.
    checkpoint: Checkpoint,
    pub decision: Decision,
    /// The work done when the decision was made.
    pub entered: u64,
    /// The number of frames up to the last closed one at or before this.
    floor: usize,
}

/// A space, and the way to its current node.
pub struct Path {
    /// At the current node.
    pub space: Space,
    /// It follows the space while the search learns.
    pub learner: Learner,
    pub(super) frames: Vec<Frame>,
    /// Decisions to make before any new one.
    pub(super) pending: VecDeque<Decision>,
    /// For a gauge: the part of the root's work that backjumps to it have left.
    pub(super) root_weight: f32,
    /// What tactics have spent, in the units of [`work`](Path::work).
    pub tactic_work: u64,
    /// The frames before this one are all closed.
    given_away: usize,
}

impl Path {
    pub(super) fn new(space: Space) -> Path {
        Path {
            space,
            learner: Learner::new(),
            frames: Vec::new(),
            pending: VecDeque::new(),
            root_weight: 1.0,
            tactic_work: 0,
            given_away: 0,
        }
    }

    /// Whether reasons are being recorded.
    #[inline]
    pub fn is_learning(&self) -> bool {
        self.space.network().is_explaining()
    }

    /// The number of decisions in force.
    #[inline]
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// The effort so far, in a unit that does not depend on the machine.
    #[inline]
    pub fn work(&self) -> u64 {
        self.space.network().work() + self.learner.work() + self.tactic_work
    }

    /// The least depth that a backjump from `depth` may go to.
    #[inline]
    pub(super) fn floor_at(&self, depth: usize) -> usize {
        let own = depth
            .checked_sub(1)
            .map_or(0, |last| self.frames[last].floor);
        own.max(self.given_away.min(depth))
    }

    /// Makes a decision in a stable space.
    #[inline]
    pub(super) fn push(&mut self, decision: Decision, now: u64) {
        let floor = match decision.closed {
            Some(_) => self.depth() + 1,
            None => self.floor_at(self.depth()),
        };
        self.frames.push(Frame {
            checkpoint: self.space.checkpoint(),
            decision,
            entered: now,
            floor,
        });
        self.tell(decision.lit);
    }

    #[inline]
    fn tell(&mut self, lit: Lit) {
        if self.is_learning() {
            self.learner.decide(self.space.network_mut(), lit);
        } else {
            self.space.network_mut().tell(lit);
        }
    }

    /// Restores the state before the decision at `depth`, and keeps the frames.
    #[inline]
    fn roll_back(&mut self, depth: usize) {
        if self.is_learning() {
            self.learner.backtrack(depth);
        }
        self.space.rollback(&self.frames[depth].checkpoint);
        self.given_away = self.given_away.min(depth);
    }

    /// Goes up to the node at `depth`.
    pub(super) fn retreat(&mut self, depth: usize) {
        if depth < self.depth() {
            self.roll_back(depth);
            self.frames.truncate(depth);
        }
    }

    /// The deepest open decision above `depth`.
    #[inline]
    pub(super) fn last_open(&self, depth: usize) -> Option<usize> {
        self.frames[..depth]
            .iter()
            .rposition(|frame| frame.decision.closed.is_none())
    }

    /// Takes the second alternative of an open decision.
    #[inline]
    pub(super) fn flip(&mut self, depth: usize, now: u64) {
        self.roll_back(depth);
        self.frames.truncate(depth + 1);
        let frame = &mut self.frames[depth];
        frame.decision.negate();
        frame.decision.closed = Some(now - std::mem::replace(&mut frame.entered, now));
        frame.floor = depth + 1;
        let lit = frame.decision.lit;
        self.tell(lit);
    }

    /// Those decisions, from the root down.
    pub fn decisions(&self) -> impl DoubleEndedIterator<Item = Decision> + '_ {
        self.frames.iter().map(|frame| frame.decision)
    }

    /// The decisions that must be made again to have the same work left.
    pub(super) fn bookmark(&self) -> Vec<Decision> {
        self.decisions().take(self.floor_at(self.depth())).collect()
    }

    /// Goes to the root, from where it will make these decisions.
    pub(super) fn start_over(&mut self, decisions: impl IntoIterator<Item = Decision>) {
        self.retreat(0);
        self.pending.clear();
        self.pending.extend(decisions);
    }

    /// Goes to the root, for a change to its network, and will come back by the same decisions.
    pub fn revisit_root(&mut self) -> &mut Network {
        self.start_over(
            self.decisions()
                .chain(self.pending.clone())
                .collect::<Vec<_>>(),
        );
        self.space.network_mut()
    }

    /// The last decision above this depth, if the path is that deep.
    pub fn decision_at(&self, depth: usize) -> Option<Lit> {
        Some(self.frames.get(depth.checked_sub(1)?)?.decision.lit)
    }

    /// Starts learning at the root.
    pub fn attach_learner(&mut self) {
        self.space.forget_checkpoints();
        self.learner.attach(self.space.network_mut());
    }

    /// The place of the shallowest open decision.
    #[inline]
    pub(super) fn first_open(&self) -> Option<usize> {
        (self.given_away..self.depth()).find(|&depth| self.frames[depth].decision.closed.is_none())
    }

    /// Closes the shallowest open decision, and returns the way to its second alternative.
    pub(super) fn give_away(&mut self) -> Option<Vec<Decision>> {
        let depth = self.first_open()?;
        for frame in &mut self.frames[..=depth] {
            frame.decision.closed = Some(u64::MAX);
        }
        self.given_away = depth + 1;
        let mut way: Vec<_> = self.decisions().take(depth + 1).collect();
        way[depth].negate();
        way[0].weights[0] *= self.root_weight;
        Some(way)
    }

    /// Replaces each run of closed decisions on one variable by the bounds that it leaves, so
    /// that enumerating a wide domain needs no path as long as the domain.
    pub(super) fn shorten(&mut self) {
        let mut shorter = VecDeque::new();
        let mut depth = self.floor_at(self.depth());
        while depth > 0 {
            let last = self.frames[depth - 1].decision;
            let x = last.lit.var();
            let is_like =
                |frame: &&Frame| frame.decision.closed.is_some() && frame.decision.lit.var() == x;
            let run = self.frames[..depth]
                .iter()
                .rev()
                .take_while(is_like)
                .count();
            if run <= 2 {
                shorter.push_front(last);
                depth -= 1;
                continue;
            }
            self.retreat(depth);
            let (min, max) = self.space.network().bounds(x);
            depth -= run;
            let lits = self.decisions().skip(depth).map(|decision| decision.lit);
            let holes = lits.filter(|lit| {
                lit.comparison() == Comparison::Differs && (min..=max).contains(&lit.value())
            });
            for lit in holes.chain([x.at_least(min), x.at_most(max)]) {
                shorter.push_front(Decision::given(lit));
            }
        }
        self.start_over(shorter);
    }
}
