//! What the solver tells an observer or a gauge.

use ozspace_spaces::{Choice, Status};

use super::solver::Solver;
use crate::gauge::share_at;
use crate::monitor::Monitor;
use crate::observer::{Arrival, Return, Verdict};

impl Solver {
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
        if self.tactics.is_some() || self.is_on_trial() || !self.path.pending.is_empty() {
            return;
        }
        let open = (1..).zip(self.path.decisions());
        let open = open.filter(|(_, decision)| decision.closed.is_none());
        let waiting: f64 = open.map(|(depth, _)| share_at(depth)).sum();
        monitor.set_share_left(waiting + share_at(self.path.depth() as u64));
    }
}
