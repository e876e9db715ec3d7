//! What a learning search tells an observer or a gauge.

use ozspace_spaces::{Choice, Status};

use super::path::Decision;
use super::search::LearningSearch;
use crate::gauge::weight;
use crate::monitor::Monitor;
use crate::observer::{Arrival, Return, Verdict};

impl LearningSearch {
    /// Shows the node that has just been propagated.
    #[cold]
    pub(super) fn show_node(&mut self, monitor: &mut Monitor) {
        let arrival = Arrival::Path {
            depth: self.path.depth(),
            decision: self.path.decisions().next_back().map(|last| last.lit),
            cause: std::mem::replace(&mut self.cause, Return::Narrowed),
            previous: monitor.last_node(),
            is_trial: self.is_on_trial(),
        };
        monitor.enter(&mut self.path.space, arrival);
    }

    /// Shows what became of the node at `depth`.
    #[cold]
    pub(super) fn show_verdict(&self, depth: usize, status: Status, monitor: &Monitor) {
        let taken = self.path.frames.get(depth).map(|frame| frame.decision);
        monitor.leave(
            &self.path.space,
            match (status, taken) {
                (Status::Alternatives(_), None) => Verdict::Left,
                (Status::Alternatives(_), Some(taken)) if taken.closed.is_some() => {
                    Verdict::Forced(taken.lit)
                }
                _ => Verdict::Stable(status, taken.map(|taken| Choice::Split(taken.lit))),
            },
        );
    }

    #[cold]
    pub(super) fn show_share(&self, monitor: &mut Monitor) {
        if self.may_restart || self.is_on_trial() || !self.path.pending.is_empty() {
            return;
        }
        let (waiting, current) = self.shares_below(0);
        monitor.set_share_left(f64::from(self.path.root_weight) * (waiting + current));
    }

    /// The parts of the node at `depth` that lie under open alternatives, and under the current node.
    fn shares_below(&self, depth: usize) -> (f64, f64) {
        let (mut waiting, mut current) = (0.0, 1.0);
        for frame in &self.path.frames[depth..] {
            let [own, other] = frame.decision.weights.map(f64::from);
            waiting += current * frame.decision.closed.map_or(other, |_| 0.0);
            current *= own;
        }
        (waiting, current)
    }

    #[cold]
    pub(super) fn weigh(&self, decision: &mut Decision) {
        let own = weight(decision.lit, self.path.space.network());
        decision.weights = [own as f32, (1.0 - own) as f32];
    }

    /// A backjump to `depth` drops decisions, but what was done under them stays done.
    #[cold]
    pub(super) fn keep_share(&mut self, depth: usize) {
        if self.is_on_trial() {
            return;
        }
        let left = self.shares_below(depth).0 as f32;
        match depth.checked_sub(1) {
            Some(above) => self.path.frames[above].decision.weights[0] *= left,
            None => self.path.root_weight *= left,
        }
    }
}
