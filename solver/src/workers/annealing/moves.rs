//! The moves, each of which gives some decisions other values.

use fastrand::Rng;
use ozspace_spaces::{IntSet, IntVar};
use smallvec::SmallVec;

use super::graph::{Graph, View};
use super::operations::{Operation, Term};
use super::penalties::Penalties;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// One decision takes another value.
    Change,
    /// Two decisions that meet in a constraint swap values.
    Swap,
    /// So do the decisions that follow them, such as two people's shifts on the next days.
    SwapRuns,
    /// A value goes to another place, and those in between close up.
    Insert,
    /// The values between two places are reversed.
    Reverse,
    /// A change, followed by changes that each mend what the last has broken.
    Chain,
    /// The same from a constraint that is violated.
    Mend,
}

pub const MOVES: [Move; 7] = [
    Move::Change,
    Move::Swap,
    Move::SwapRuns,
    Move::Insert,
    Move::Reverse,
    Move::Chain,
    Move::Mend,
];

/// The most changes that mend.
const CHAIN: usize = 5;
/// The most places that a move shifts, and the most terms that are looked at in a sum.
const LONGEST: usize = 256;
const NONE: u32 = u32::MAX;

pub struct Decision {
    pub x: IntVar,
    pub node: usize,
    pub domain: IntSet,
}

/// The decisions, in the model's order.
pub struct Decisions {
    pub all: Vec<Decision>,
    /// By node, its place among those.
    places: Vec<u32>,
}

impl Decisions {
    pub fn new(all: Vec<Decision>, graph: &Graph) -> Decisions {
        let mut places = vec![NONE; graph.values.len()];
        (0..)
            .zip(&all)
            .for_each(|(place, decision)| places[decision.node] = place);
        Decisions { all, places }
    }

    /// Makes a move and propagates it.
    pub fn make(
        &self,
        kind: Move,
        graph: &mut Graph,
        penalties: &Penalties,
        random: &mut Rng,
    ) -> Option<()> {
        let first = random.usize(..self.all.len());
        match kind {
            Move::Change | Move::Chain => {
                let value = self.other_value(first, graph, random);
                self.assign(graph, [(first, value)])?;
            }
            Move::Mend => self.mend(
                *random.choice(penalties.violated())? as usize,
                graph,
                random,
            )?,
            _ => {
                let second = self.partner(first, graph, random)?;
                self.permute(kind, first.min(second), first.max(second), graph, random)?;
            }
        }
        if matches!(kind, Move::Chain | Move::Mend) {
            for _ in 0..random.usize(..CHAIN) + usize::from(kind == Move::Chain) {
                let broken = graph.trail.iter().filter(|&&(node, old, new)| {
                    new > old && graph.values[node] >= new && penalties.is_violation(node)
                });
                let Some(&(node, ..)) = broken.clone().nth(random.usize(..broken.count().max(1)))
                else {
                    break;
                };
                graph.work += graph.trail.len() as u64;
                if self.mend(node, graph, random).is_none() {
                    break;
                }
            }
        }
        Some(())
    }

    /// Gives values to places, unless one is outside its domain.
    fn assign<I>(&self, graph: &mut Graph, changes: I) -> Option<()>
    where
        I: IntoIterator<Item = (usize, i64)> + Clone,
    {
        let fits = |(place, value): (usize, i64)| self.all[place].domain.contains(value);
        changes.clone().into_iter().all(fits).then_some(())?;
        changes
            .into_iter()
            .for_each(|(place, value)| graph.set(self.all[place].node, value));
        graph.propagate();
        Some(())
    }

    fn permute(
        &self,
        kind: Move,
        low: usize,
        high: usize,
        graph: &mut Graph,
        random: &mut Rng,
    ) -> Option<()> {
        let value = |place: usize| graph.values[self.all[place].node];
        let len = high - low + 1;
        let changes: SmallVec<[_; 16]> = match kind {
            Move::Insert | Move::Reverse if len > LONGEST => return None,
            Move::Insert => {
                let shift = [1, 1, 2, 3][random.usize(..4)] % len;
                let shift = if random.bool() { shift } else { len - shift };
                (0..len)
                    .map(|at| (low + at, value(low + (at + shift) % len)))
                    .collect()
            }
            Move::Reverse => (0..len).map(|at| (low + at, value(high - at))).collect(),
            _ => {
                let run = if kind == Move::Swap {
                    1
                } else {
                    random.usize(2..=8)
                };
                let pairs = (low..high).zip(high..self.all.len()).take(run);
                pairs
                    .flat_map(|(a, b)| [(a, value(b)), (b, value(a))])
                    .collect()
            }
        };
        graph.work += 2 * changes.len() as u64;
        self.assign(graph, changes.iter().copied())
    }

    /// Any other value, or as often a near one.
    fn other_value(&self, place: usize, graph: &Graph, random: &mut Rng) -> i64 {
        let Decision { node, domain, .. } = &self.all[place];
        let (old, (min, max)) = (
            graph.values[*node],
            domain.ranges()[random.usize(..domain.ranges().len())],
        );
        match (max - min, random.bool()) {
            (..8, _) | (_, true) if (min..=max).contains(&old) && min < max => {
                let value = random.i64(min..max);
                value + i64::from(value >= old)
            }
            (..8, _) | (_, true) => random.i64(min..=max),
            (span, false) => {
                let reach = 1 << random.u32(..span.ilog2());
                let step = random.i64(1..=reach);
                (old + if random.bool() { step } else { -step }).clamp(min, max)
            }
        }
    }

    /// A decision with another value that one of this one's readers also depends on, or any.
    fn partner(&self, place: usize, graph: &mut Graph, random: &mut Rng) -> Option<usize> {
        let own = self.all[place].node;
        let mut node = own;
        for _ in 0..random.usize(..4) {
            let readers = &graph.readers[node];
            let pick = random.usize(..(readers.always.len() + readers.by_value.len()).max(1));
            let counted = || Some(readers.by_value.get(pick - readers.always.len())?.1);
            node = readers
                .always
                .get(pick)
                .map(|reader| reader.0)
                .or_else(counted)
                .map_or(node, |reader| reader as usize);
        }
        for _ in 0..8 {
            graph.work += 4;
            let other = match node == own {
                true => Some(random.usize(..self.all.len())),
                false => self.descend(node, 0, graph, random).map(|(other, _)| other),
            };
            if other.is_some_and(|other| graph.values[self.all[other].node] != graph.values[own]) {
                return other;
            }
        }
        None
    }

    /// Changes one decision that has not moved yet, so that a violation may shrink.
    fn mend(&self, violation: usize, graph: &mut Graph, random: &mut Rng) -> Option<()> {
        let has_moved =
            |node: usize, graph: &Graph| graph.trail.iter().any(|change| change.0 == node);
        let (place, wanted) = (0..3).find_map(|_| {
            self.descend(violation, -graph.values[violation], graph, random)
                .filter(|&(place, _)| !has_moved(self.all[place].node, graph))
        })?;
        // The value that the first change has given up is often the one that is now missing.
        let vacated = graph
            .trail
            .first()
            .map(|change| change.1)
            .filter(|_| random.bool());
        let value = wanted
            .or(vacated)
            .unwrap_or_else(|| self.other_value(place, graph, random));
        self.assign(graph, [(place, value)])
    }

    /// Follows operands down to a decision that could change a node by about `change`, or if that
    /// is zero, to any. Returns it with the value that would, if one is known.
    fn descend(
        &self,
        mut node: usize,
        mut change: i64,
        graph: &mut Graph,
        random: &mut Rng,
    ) -> Option<(usize, Option<i64>)> {
        loop {
            let values = &graph.values;
            graph.work += 6;
            (node, change) = match &graph.operations[node] {
                Operation::Input => {
                    let place = self.places[node] as usize;
                    let (min, max) = self.all.get(place)?.domain.bounds()?;
                    return Some((
                        place,
                        (change != 0).then(|| (values[node] + change).clamp(min, max)),
                    ));
                }
                Operation::Sum(terms) => {
                    let (before, after) = terms.split_at(random.usize(..terms.len()));
                    let mut looked = 0;
                    let steps = after
                        .iter()
                        .chain(before)
                        .inspect(|_| looked += 1)
                        .take(LONGEST)
                        .find_map(|term| step(term, change, graph));
                    graph.work += looked;
                    steps?
                }
                Operation::Distance([x], min, max) if change < 0 => (
                    x.node,
                    x.factor * (x.of(values).clamp(*min, *max) - x.of(values)),
                ),
                Operation::Within([x], min, max) if change != 0 => {
                    let (value, leaves_down) = (
                        x.of(values),
                        *max == i64::MAX || (*min != i64::MIN && random.bool()),
                    );
                    let goal = match change > 0 {
                        true => value.clamp(*min, *max),
                        false if leaves_down => min.saturating_sub(1),
                        false => max.saturating_add(1),
                    };
                    (x.node, x.factor * goal.saturating_sub(value))
                }
                Operation::Maximum(xs) if change < 0 => {
                    let (before, after) = xs.split_at(random.usize(..xs.len()));
                    let x = after
                        .iter()
                        .chain(before)
                        .find(|x| x.of(values) == values[node])?;
                    (x.node, x.factor * change)
                }
                Operation::Element(xs) if random.bool() => (xs[xs.len() - 1].node, 0),
                Operation::Element(xs) => {
                    let x = xs[xs[xs.len() - 1].of(values).clamp(0, xs.len() as i64 - 2) as usize];
                    (x.node, x.factor * change)
                }
                other => (random.choice(other.operands())?.node, 0),
            };
        }
    }
}

/// The change to a term's node that would change its sum as wanted, if the node can go that way.
fn step(term: &Term, change: i64, graph: &Graph) -> Option<(usize, i64)> {
    let (value, rises) = (graph.values[term.node], (change > 0) == (term.weight > 0));
    let by = match term.value {
        _ if change == 0 => 0,
        Some(counted) => (rises != (value == counted)).then_some(counted - value)?,
        None => {
            let (min, max) = graph.range(View::whole(term.node));
            let steps = change
                .unsigned_abs()
                .div_ceil(term.weight.unsigned_abs())
                .min((max - min) as u64) as i64;
            Some((value + if rises { steps } else { -steps }).clamp(min, max) - value)
                .filter(|&by| by != 0)?
        }
    };
    Some((term.node, by))
}
