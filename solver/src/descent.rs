//! One run of a learning search from its root, and a tactic that repeats such runs.

use std::sync::Arc;

use fastrand::Rng;
use ozspace_search::Monitor;
use ozspace_search::toolkit::{Briefed, Move, Path, RandomState, Tactic};
use ozspace_search::{Problem, Restarts};
use ozspace_spaces::{Comparison, Domains, IntVar, Lit};
use rustc_hash::FxHashSet;

/// The restarts of a search that may choose them.
pub const FREE_SCHEDULE: Restarts = Restarts::Luby { scale: 100 };

/// A domain with more values is wide.
const NARROW: u64 = 256;

/// The conflicts that the run with this number may take.
pub fn cutoff(schedule: Restarts, run: u64) -> u64 {
    // Clauses are forgotten, so even a constant schedule must grow to be sure to end.
    schedule.cutoff(run).saturating_add(run / 16)
}

/// Makes some decisions first, then branches until it has had its conflicts.
#[derive(Default)]
pub struct Descent {
    pub conflicts_left: u64,
    /// If one turns out false, the run is over.
    pub assumptions: Vec<Lit>,
    /// Decided next, from the last, unless they are false.
    pub hints: Vec<Lit>,
    /// Then these take their least values, in order, until `lead` more conflicts.
    pub leaders: Vec<IntVar>,
    pub lead: u64,
    /// The path's work at which the run is over.
    pub deadline: Option<u64>,
    /// A bound on the cost beyond the required one, which is decided whenever it is open.
    pub probe: Option<Lit>,
    /// Whether it branches on the literals of recent conflicts before it asks the distributors.
    pub follows_activity: bool,
    /// Whether it gives a value where activity would only deny one, which fails sooner.
    pub assigns: bool,
    /// Whether it may try a value where the distributors would halve a wide domain.
    pub leaps: bool,
    /// How many more of those decisions go against their last value.
    pub reversals: u32,
    /// A solution, by variable index, that the other decisions agree with.
    pub guide: Option<Arc<[i64]>>,
    pub ends_at_solution: bool,
    pub state: State,
}

/// What a run has come to.
#[derive(Default)]
pub struct State {
    /// For each assumption that holds, the depth at which it was found to.
    assumed_at: Vec<usize>,
    /// The place of an assumption that is false.
    pub refuted: Option<usize>,
    pub has_solution: bool,
    pub is_over: bool,
    /// The variable that the last decision has fixed in one leap, and those for which that has failed.
    leapt: Option<usize>,
    wary: FxHashSet<usize>,
}

impl Descent {
    /// A run by activity.
    pub fn active(conflicts: u64, guide: Option<Arc<[i64]>>) -> Descent {
        Descent {
            conflicts_left: conflicts,
            follows_activity: true,
            leaps: true,
            guide,
            ends_at_solution: true,
            ..Descent::default()
        }
    }

    fn next_assumption(&mut self, path: &Path) -> Option<Lit> {
        let (network, assumed_at) = (path.space.network(), &mut self.state.assumed_at);
        while assumed_at.pop_if(|at| *at > path.depth()).is_some() {}
        while let Some(&lit) = self.assumptions.get(assumed_at.len()) {
            if !network.is_true(lit) {
                return Some(lit);
            }
            assumed_at.push(path.depth());
        }
        None
    }

    /// Whether the next move is its own in any case: an assumption, or the end of the run.
    pub fn is_bound(&mut self, path: &Path) -> bool {
        self.conflicts_left == 0 || (path.is_learning() && self.next_assumption(path).is_some())
    }

    /// The places of the assumption that is false, and of the earlier ones that made it so.
    pub fn core(&self, path: &mut Path) -> Option<Vec<usize>> {
        let place = self.state.refuted?;
        let levels = path
            .learner
            .decisions_behind(path.space.network_mut(), !self.assumptions[place]);
        // Assumptions are decided in order, so one pass over them finds all.
        let mut earlier = self.assumptions.iter().enumerate();
        let places = levels.into_iter().filter_map(|level| {
            earlier
                .find(|&(_, &lit)| Some(lit) == path.decision_at(level))
                .map(|(place, _)| place)
        });
        Some(places.chain([place]).collect())
    }

    /// Neighbouring bounds are about equally active, and would be decided one after the other. So a
    /// second on the same side of a variable goes to the guide's value, or half way to the other bound.
    fn lengthened(&self, lit: Lit, path: &Path) -> Lit {
        let x = match lit.comparison() {
            Comparison::AtLeast => lit.var(),
            Comparison::AtMost => -lit.var(),
            Comparison::Differs if self.assigns => {
                return self.assignment(lit, path.space.network());
            }
            _ => return lit,
        };
        let (network, last) = (path.space.network(), path.decision_at(path.depth()));
        let (Some(min), Some(_)) = (lit.as_min_of(x), last.and_then(|last| last.as_min_of(x)))
        else {
            return lit;
        };
        let guided = self.guide.as_ref().and_then(|guide| guide.get(x.index()));
        match guided.map(|&value| if x.is_negated() { -value } else { value }) {
            _ if !network.is_bounded(x) => lit,
            Some(value) if (min..=network.max(x)).contains(&value) => x.at_least(value),
            _ => x.at_least(min.midpoint(network.max(x))),
        }
    }

    /// In place of a denial, the guide's value, or else the denied one.
    fn assignment(&self, denial: Lit, domains: &Domains) -> Lit {
        let x = denial.var();
        match self.guide.as_ref().and_then(|guide| guide.get(x.index())) {
            Some(&value) if domains.contains(x, value) => x.equals(value),
            _ => !denial,
        }
    }

    /// In place of halving a wide domain level by level, it tries once the value that halving would
    /// reach: the guide's or the nearest to it, or else zero or the end of the half.
    fn leap(&mut self, half: Lit, domains: &Domains) -> Option<Lit> {
        let (x, (min, max)) = (half.var(), domains.bounds(half.var()));
        if !self.leaps
            || domains.size(x) <= NARROW
            || !domains.is_bounded(x)
            || self.state.wary.contains(&x.index())
        {
            return None;
        }
        let value = match self.guide.as_ref().and_then(|guide| guide.get(x.index())) {
            Some(&value) => value.clamp(min, max),
            None if half.comparison() == Comparison::Equals => return None,
            None if min < 0 && 0 < max => 0,
            None => {
                if half.accepts(min) {
                    min
                } else {
                    max
                }
            }
        };
        self.state.leapt = Some(x.index());
        domains.contains(x, value).then(|| x.equals(value))
    }

    fn end(&mut self) -> Move {
        self.state.is_over = true;
        Move::Stay
    }
}

impl Tactic for Descent {
    #[inline]
    fn choose(&mut self, path: &mut Path, _: &mut Monitor) -> Move {
        self.state.leapt = None;
        if self.conflicts_left == 0 || self.deadline.is_some_and(|deadline| path.work() > deadline)
        {
            return self.end();
        } else if !path.is_learning() {
            return Move::Distribute;
        }
        let network = path.space.network();
        match self.next_assumption(path) {
            Some(lit) if network.is_false(lit) => {
                self.state.refuted = Some(self.state.assumed_at.len());
                return self.end();
            }
            Some(lit) => return Move::Decide(lit),
            None => {}
        }
        let is_open = |&lit: &Lit| !network.is_true(lit) && !network.is_false(lit);
        let hint = || std::iter::from_fn(|| self.hints.pop()).find(is_open);
        let leader = || {
            let open = self
                .leaders
                .iter()
                .take_while(|_| self.lead > 0)
                .find(|&&x| !network.is_fixed(x));
            open.filter(|&&x| network.is_bounded(x))
                .map(|&x| x.at_most(network.min(x)))
        };
        let lit = match self.probe.filter(is_open).or_else(hint).or_else(leader) {
            None if !self.follows_activity => None,
            None if self.reversals > 0 => {
                self.reversals -= 1;
                path.learner.most_active(None).map(|lit| !lit)
            }
            None => (path.learner.most_active(self.guide.as_deref()))
                .map(|lit| self.lengthened(lit, path)),
            first => first,
        };
        lit.map_or(Move::Distribute, Move::Decide)
    }

    #[inline]
    fn adjust(&mut self, lit: Lit, domains: &Domains) -> Lit {
        if let Some(leap) = self.leap(lit, domains) {
            return leap;
        }
        match self
            .guide
            .as_ref()
            .and_then(|guide| guide.get(lit.var().index()))
        {
            Some(&value) if domains.contains(lit.var(), value) => lit.var().equals(value),
            Some(&value) if !lit.accepts(value) && lit.comparison() != Comparison::Equals => !lit,
            _ => lit,
        }
    }

    #[inline]
    fn note_conflict(&mut self) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
        self.lead = self.lead.saturating_sub(1);
        self.state.wary.extend(self.state.leapt.take());
    }

    fn note_solution(&mut self, _: &Domains) {
        self.state.has_solution = true;
        if self.ends_at_solution {
            self.conflicts_left = 0;
        }
    }
}

/// Restarts until the first solution, or until an assumption is false. Later restarts could not go
/// above that solution's path, and would only repeat work below it.
pub struct Cycling {
    pub descent: Descent,
    schedule: Restarts,
    runs: u64,
    /// Whether every third run follows the distributors, and the others activity.
    alternates: bool,
    random_state: Option<RandomState>,
    random: Rng,
}

impl Cycling {
    /// For the thread with this number in an enumeration.
    pub fn new(problem: &Problem, is_free: bool, thread: usize) -> Cycling {
        let schedule = if is_free {
            FREE_SCHEDULE
        } else {
            problem.restarts
        };
        let mut cycling = Cycling::starting_with(Descent::default(), schedule);
        cycling.alternates = is_free;
        cycling.random_state = problem.brief().random_state;
        cycling.random = Rng::with_seed(problem.seed.wrapping_add(thread as u64));
        cycling
    }

    /// Repeats one kind of run.
    pub fn starting_with(descent: Descent, schedule: Restarts) -> Cycling {
        Cycling {
            descent: Descent {
                conflicts_left: cutoff(schedule, 0),
                ends_at_solution: false,
                ..descent
            },
            schedule,
            runs: 0,
            alternates: false,
            random_state: None,
            random: Rng::with_seed(0),
        }
    }
}

impl Tactic for Cycling {
    #[inline]
    fn choose(&mut self, path: &mut Path, monitor: &mut Monitor) -> Move {
        if self.descent.state.is_over && self.descent.state.refuted.is_none() {
            self.descent.state = State::default();
            if let Some(state) = self.random_state {
                state.reseed(path.space.network_mut(), self.random.u64(..));
            }
        }
        if self.descent.conflicts_left > 0 {
            return self.descent.choose(path, monitor);
        }
        self.runs += 1;
        self.descent.conflicts_left = cutoff(self.schedule, self.runs);
        self.descent.state.is_over = true;
        if self.alternates {
            self.descent.follows_activity = !self.runs.is_multiple_of(3);
        }
        Move::Restart
    }

    fn adjust(&mut self, lit: Lit, domains: &Domains) -> Lit {
        self.descent.adjust(lit, domains)
    }

    #[inline]
    fn note_conflict(&mut self) {
        self.descent.note_conflict();
    }

    fn note_solution(&mut self, _: &Domains) {
        self.descent.conflicts_left = u64::MAX;
    }
}

#[cfg(test)]
mod tests {
    use ozspace_spaces::Network;

    use super::*;

    #[test]
    fn a_wide_variable_is_fixed_in_one_leap_until_that_fails() {
        let mut network = Network::new();
        let (wide, narrow) = (network.new_var(10, 1_000_000), network.new_var(0, 9));
        let (half, mut descent) = (wide.at_most(500), Descent::active(9, None));
        assert_eq!(
            descent.adjust(narrow.at_most(4), &network),
            narrow.at_most(4)
        );
        assert_eq!(descent.adjust(half, &network), wide.equals(10));
        descent.note_conflict();
        assert_eq!(descent.adjust(half, &network), half);
        let mut guided = Descent::active(9, Some([0, 2_000_000, 0].into()));
        assert_eq!(guided.adjust(half, &network), wide.equals(1_000_000));
    }
}
