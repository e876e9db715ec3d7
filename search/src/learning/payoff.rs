//! Measuring whether learning pays, by having both kinds of search explore the same subtree.
//!
//! A stint of plain search notes the largest subtree that it finishes. In a *trial*, the learning
//! search then explores that subtree again, and whichever took less work gets the next, longer
//! stint. Stints double, so trials take a fixed small share of the run, and a wrong verdict is
//! soon reviewed. Work is counted, not timed, so a run repeats exactly.

use super::path::{Decision, Path};
use ozspace_spaces::kernel::Explaining;

/// How many times longer than its sample a stint is.
const STINT: u64 = 12;

/// What the search is doing, until a given amount of work has been done.
enum Phase {
    Plain,
    Trial {
        /// Where the search goes on afterwards.
        bookmark: Vec<Decision>,
        /// When the trial reached its subtree.
        started: Option<u64>,
    },
    Learning,
}

pub(super) struct Payoff {
    phase: Phase,
    since: u64,
    until: u64,
    /// The most work that a sample subtree may have taken.
    sample_limit: u64,
    /// The largest subtree that this plain stint has finished, and the work that it took.
    sample: Vec<Decision>,
    sample_work: u64,
    sample_since: u64,
    nodes_at_trial: u64,
    /// Whether every subtree that was explored has to stay closed.
    must_not_repeat: bool,
}

impl Payoff {
    pub fn new(first_sample: u64) -> Payoff {
        Payoff {
            phase: Phase::Plain,
            since: 0,
            until: first_sample,
            sample_limit: first_sample,
            sample: Vec::new(),
            sample_work: 0,
            sample_since: 0,
            nodes_at_trial: 0,
            must_not_repeat: false,
        }
    }

    #[inline]
    pub fn is_on_trial(&self) -> bool {
        matches!(self.phase, Phase::Trial { .. })
    }

    /// During a trial, where the real search goes on.
    pub fn bookmark(&self) -> Option<&[Decision]> {
        match &self.phase {
            Phase::Trial { bookmark, .. } => Some(bookmark),
            _ => None,
        }
    }

    /// In a trial, the most work that one conflict may take.
    #[inline]
    pub fn analysis_effort(&self) -> Option<u64> {
        self.is_on_trial().then_some(self.sample_work)
    }

    /// Hears of a solution.
    pub fn note_solution(&mut self, is_optimising: bool, now: u64) {
        self.must_not_repeat |= !is_optimising;
        if is_optimising && matches!(self.phase, Phase::Plain) {
            // A trial has the new bound, and would beat any subtree that had the old one.
            self.sample.clear();
            (self.sample_work, self.sample_since) = (0, now);
        }
    }

    /// Hears that the subtrees from the frame at `depth` down are finished.
    #[inline]
    pub fn note_finished(&mut self, path: &Path, depth: usize, now: u64) {
        if !matches!(self.phase, Phase::Plain)
            || now - path.frames[depth].entered <= self.sample_work
        {
            return;
        }
        let fits =
            |entered: u64| entered >= self.sample_since && now - entered <= self.sample_limit;
        let Some(top) = (depth..path.depth()).find(|&top| fits(path.frames[top].entered)) else {
            return;
        };
        let work = now - path.frames[top].entered;
        if work > self.sample_work + self.sample_work / 8 {
            self.sample_work = work;
            self.sample.clear();
            let way = path.decisions().take(top + 1);
            self.sample
                .extend(way.map(|decision| Decision::given(decision.lit)));
        }
    }

    /// Changes phase if it is time, at a stable node with no decision pending. Says whether the
    /// path has moved.
    #[inline]
    pub fn steer(&mut self, path: &mut Path, now: u64, nodes: u64) -> bool {
        match &mut self.phase {
            Phase::Plain if path.is_learning() => path.space.network_mut().stop_explaining(),
            Phase::Trial {
                started: started @ None,
                ..
            } => {
                *started = Some(now);
                self.until = now + self.sample_work;
            }
            _ => {}
        }
        now >= self.until && self.end_phase(path, now, nodes)
    }

    #[cold]
    fn end_phase(&mut self, path: &mut Path, now: u64, nodes: u64) -> bool {
        match self.phase {
            // A long dive finishes no subtree worth comparing on.
            Phase::Plain
                if self.sample_work < self.sample_limit / 64
                    && now - self.since < STINT * self.sample_limit =>
            {
                self.until = now + self.sample_limit;
                false
            }
            // A trial goes down the path twice more, which must stay a small share of the nodes.
            Phase::Plain if nodes - self.nodes_at_trial < 8 * path.depth() as u64 => {
                self.until = now + self.sample_limit;
                false
            }
            Phase::Plain if self.sample.is_empty() => {
                self.sample_limit *= 2;
                self.begin(Phase::Plain, now, self.sample_limit);
                false
            }
            Phase::Plain => {
                let (bookmark, started) = (path.bookmark(), None);
                self.phase = Phase::Trial { bookmark, started };
                self.nodes_at_trial = nodes;
                path.start_over(self.sample.drain(..));
                path.attach_learner();
                true
            }
            Phase::Trial { .. } => {
                self.end_trial(path, now, false);
                true
            }
            Phase::Learning => {
                self.begin(Phase::Plain, now, self.sample_limit);
                path.space.network_mut().stop_explaining();
                false
            }
        }
    }

    /// Goes back to the real search. That is done with learning in either case, so that the
    /// clauses prune along the path again.
    pub fn end_trial(&mut self, path: &mut Path, now: u64, is_finished: bool) {
        let Phase::Trial {
            mut bookmark,
            started,
        } = std::mem::replace(&mut self.phase, Phase::Plain)
        else {
            return;
        };
        let work = now - started.unwrap_or(now);
        let stint = STINT * self.sample_limit;
        if is_finished {
            // Closed decisions stop backjumps, so those that saved little work are opened again.
            let is_cheap = |last: &mut Decision| {
                !self.must_not_repeat && last.closed.is_none_or(|work| work <= self.sample_limit)
            };
            while bookmark.pop_if(is_cheap).is_some() {}
            let is_clear_win = 4 * work < self.sample_work;
            self.begin(
                Phase::Learning,
                now,
                if is_clear_win { 3 * stint } else { stint },
            );
        } else {
            self.begin(Phase::Plain, now, stint);
        }
        self.sample_limit = self.sample_limit.saturating_mul(2).min(1 << 50);
        path.start_over(bookmark);
    }

    fn begin(&mut self, phase: Phase, now: u64, length: u64) {
        (self.phase, self.since, self.until) = (phase, now, now + length);
        self.sample.clear();
        (self.sample_work, self.sample_since) = (0, now);
    }
}
