//! Choosing a fractional column by pseudo-costs, which strong branching makes reliable first.
//! After Achterberg, Koch and Martin, "Branching rules revisited".

use ozspace_propagators::Item;
use ozspace_spaces::Lit;
use rustc_hash::FxHashMap;

use super::{Relaxation, State};

/// A pseudo-cost is trusted after this many observations.
const RELIABLE: u32 = 3;
/// The most columns to probe at a node, and the pivots for each side.
const PROBES: usize = 12;
const PIVOTS: u32 = 25;

/// The mean rise of the objective for each unit that a column was moved.
#[derive(Clone, Copy, Default)]
struct Mean {
    total: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, gain: f64) {
        (self.total, self.count) = (self.total + gain, self.count + 1);
    }

    fn or(self, other: f64) -> f64 {
        if self.count == 0 {
            other
        } else {
            self.total / f64::from(self.count)
        }
    }
}

/// The decision whose effect is about to be seen.
struct Pending {
    item: Item,
    is_up: bool,
    distance: f64,
    objective: f64,
}

#[derive(Default)]
pub struct Brancher {
    /// Down and up. They are kept by item, since columns are renumbered.
    costs: FxHashMap<Item, [Mean; 2]>,
    overall: Mean,
    pending: Option<Pending>,
    probing_work: u64,
}

impl Brancher {
    fn observe(&mut self, item: Item, is_up: bool, gain: f64) {
        if gain.is_finite() {
            self.costs.entry(item).or_default()[usize::from(is_up)].add(gain.max(0.0));
            self.overall.add(gain.max(0.0));
        }
    }

    pub fn forget_decision(&mut self) {
        self.pending = None;
    }

    /// Hears that it will serve another relaxation, whose work starts at zero.
    pub fn start_over(&mut self) {
        (self.pending, self.probing_work) = (None, 0);
    }

    /// Hears that the relaxation has been solved below the last decision, or that the node failed.
    pub fn note_result(&mut self, relaxation: &Relaxation, has_failed: bool) {
        if let Some(Pending {
            item,
            is_up,
            distance,
            objective,
        }) = self
            .pending
            .take_if(|_| has_failed || relaxation.state == State::Solved)
        {
            let reached = if has_failed {
                relaxation.cutoff()
            } else {
                relaxation.simplex.objective()
            };
            if reached < 1e17 {
                self.observe(item, is_up, (reached - objective) / distance);
            }
        }
    }

    /// A decision that cuts off the solved relaxation's values, unless they are all integers. It
    /// goes the way of the `guide`, or else up for a column that is far enough from 0.
    pub fn choose(&mut self, relaxation: &mut Relaxation, guide: Option<&[i64]>) -> Option<Lit> {
        let mut candidates = self.candidates(relaxation);
        relaxation.own_work += (relaxation.bounds.len() + 20 * candidates.len()) as u64;

        let (objective, cutoff) = (relaxation.simplex.objective(), relaxation.cutoff());
        let (mut best, mut forced) = (None::<(f64, usize, f64)>, None);
        let mut probes =
            if relaxation.program.cost.is_some() && 3 * self.probing_work < relaxation.work() {
                PROBES
            } else {
                0
            };
        candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        for (mut score, place, value) in candidates.into_iter().take(2 * PROBES) {
            let (item, (min, max)) = (
                relaxation.program.columns[place].item,
                relaxation.bounds[place],
            );
            let is_reliable = self
                .costs
                .get(&item)
                .is_some_and(|sides| sides.iter().all(|side| side.count >= RELIABLE));
            if probes > 0 && !is_reliable {
                let before = relaxation.work();
                let sides = [(min as f64, value.floor()), (value.ceil(), max as f64)];
                let reached = sides.map(|(lower, upper)| {
                    relaxation
                        .simplex
                        .probe(place, lower, upper, cutoff, PIVOTS)
                });
                (self.probing_work, probes) =
                    (self.probing_work + relaxation.work() - before, probes - 1);
                let gains = reached.map(|reached| if cutoff < 1e17 { reached.min(cutoff) } else { reached } - objective);
                self.observe(item, false, gains[0] / (value - value.floor()));
                self.observe(item, true, gains[1] / (value.ceil() - value));
                score = product(gains[0], gains[1]);
                // The side that fails goes first, so that its clause is learned.
                if let Some(side) = reached.iter().position(|reached| reached.is_infinite()) {
                    (best, forced) = (Some((score, place, value)), Some(side == 1));
                    break;
                }
            }
            if best.is_none_or(|(highest, ..)| score > highest) {
                best = Some((score, place, value));
            }
        }
        let (_, place, value) = best?;
        let column = &relaxation.program.columns[place];
        let up = column.at_least(value.ceil() as i64)?;
        let guided = guide
            .and_then(|values| values.get(up.var().index()))
            .map(|&value| up.accepts(value));
        let is_up = forced
            .or(guided)
            .unwrap_or(value - value.floor() > if column.is_binary() { 0.3 } else { 0.5 });
        let distance = if is_up {
            value.ceil() - value
        } else {
            value - value.floor()
        };
        self.pending = forced.is_none().then_some(Pending {
            item: column.item,
            is_up,
            distance,
            objective,
        });
        Some(if is_up { up } else { !up })
    }

    /// The fractional columns, each with its score and its value.
    fn candidates(&self, relaxation: &Relaxation) -> Vec<(f64, usize, f64)> {
        let usual = self.overall.or(1.0);
        let scored = |(place, value): (usize, f64)| {
            let (item, below) = (
                relaxation.program.columns[place].item,
                value - value.floor(),
            );
            let [down, up] = self.costs.get(&item).copied().unwrap_or_default();
            let score = product(below * down.or(usual), (1.0 - below) * up.or(usual));
            (score + 1e-13 * below * (1.0 - below), place, value)
        };
        relaxation.fractional().into_iter().map(scored).collect()
    }
}

fn product(down: f64, up: f64) -> f64 {
    down.max(1e-6) * up.max(1e-6)
}
