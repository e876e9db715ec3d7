//! Where bounds chase each other through wide domains, or out of the range of values, elimination
//! takes the place of propagation.

use std::cmp::Reverse;
use std::ops::{Neg, RangeInclusive};
use std::sync::{Arc, OnceLock};

use easy_ext::ext;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Network;
use super::elimination::Elimination;
use super::inequalities::{Disjunction, Inequality};
use crate::fd::domains::{Domains, Fail, Premises, because};
use crate::fd::var::{INFINITY, IntVar, Slot};

/// A bound crawls if it has moved this often, and has this far to go.
const MOVES: usize = 8;
const FAR: u64 = 1 << 8;

/// A search cannot try so many values one by one, and this many such variables are soon eliminated.
const WIDE: u64 = 1 << 20;
const FEW: RangeInclusive<usize> = 2..=32;

/// The effort to spend on missing bounds: this much, and this much for each term.
const EFFORT: (usize, usize) = (1 << 15, 16);

/// Tells which variables the first overflow of a network or any of its clones was about.
#[derive(Clone, Debug, Default)]
pub struct OverflowNote(Arc<OnceLock<Vec<IntVar>>>);

impl OverflowNote {
    /// The variable that would have left the range, or else the constant; then the others, those
    /// furthest from zero first. Without an overflow there are none.
    pub fn vars(&self) -> &[IntVar] {
        self.0.get().map_or(&[], Vec::as_slice)
    }
}

impl Network {
    /// Eliminates the variables that crawl in the latest events, from the inequalities that push them.
    pub(super) fn shorten_crawl(&mut self, events: usize) {
        // By slot: how often it has moved, and where it was a few moves ago.
        let mut moves: FxHashMap<u32, (usize, i64)> = FxHashMap::default();
        for event in self.domains.log.iter().rev().take(events) {
            let (min, max) = self.bounds(IntVar::of(event.slot));
            if event.slot.is_bound() && max.abs_diff(min) > FAR {
                let (count, before) = moves.entry(event.slot.0).or_default();
                *count += 1;
                if *count <= MOVES / 2 {
                    *before = event.old;
                }
            }
        }
        moves.retain(|_, (count, _)| *count >= MOVES);
        if moves.is_empty() {
            return;
        }
        let crawling: FixedBitSet = moves.keys().map(|&slot| Slot(slot).var()).collect();
        let has_pushed = |&(x, max): &(IntVar, i128)| {
            moves
                .get(&(-x).slot.0)
                .is_some_and(|&(_, before)| -max > before.into())
        };
        let (mut inequalities, disjunctions) = self.inequalities_on(&crawling);
        inequalities.retain(|row: &Inequality| row.maxima(&self.domains).iter().any(has_pushed));
        let elimination = Elimination {
            targets: &crawling,
            // A cycle may gain by the steady bound of a variable whose other bound it drags along,
            // as by the least length of a task that may last for ever.
            uses_max: &|x| !moves.contains_key(&(-x).slot.0),
            effort: events,
        };
        self.narrow(|domains| eliminate(elimination, &inequalities, &disjunctions, domains));
    }

    fn vars_where(&self, test: impl Fn(IntVar) -> bool) -> FixedBitSet {
        (1..self.var_count())
            .filter(|&var| test(IntVar::from_index(var)))
            .collect()
    }

    fn eliminate_all(&mut self, targets: &FixedBitSet) {
        // What was posted after a failure may not mean what it should.
        if self.is_failed {
            return;
        }
        let (inequalities, disjunctions) = self.inequalities_on(targets);
        let effort = EFFORT.0 + EFFORT.1 * size(&inequalities);
        let elimination = Elimination {
            targets,
            uses_max: &|_| true,
            effort,
        };
        self.narrow(|domains| eliminate(elimination, &inequalities, &disjunctions, domains));
    }

    /// Makes a failure of the overflow that propagation has just met, if there is no solution
    /// beyond the range either.
    #[cold]
    pub(super) fn review_overflow(&mut self) {
        let (culprit, emptied) = (self.culprit, self.domains.emptied);
        (self.is_failed, self.domains.overflowed) = (false, false);
        self.bound_by_elimination();
        if !self.is_failed {
            (self.is_failed, self.domains.overflowed) = (true, true);
            self.domains.emptied = emptied;
        }
        self.culprit = culprit;
    }

    #[cold]
    pub(super) fn note_overflow(&self) {
        self.program.overflow_note.0.get_or_init(|| {
            let mut vars: Vec<_> = (1..self.var_count()).map(IntVar::from_index).collect();
            vars.sort_by_key(|&x| Reverse((self.min(x).max(-self.max(x)).max(0), self.size(x))));
            vars.insert(0, IntVar::from_index(self.domains.emptied));
            vars
        });
    }
}

/// Narrows the domains by the inequalities, and the result of each disjunction to the candidates that
/// do not contradict them, as neither does in `a < c, b < c, c = max(a, b)`.
fn eliminate(
    elimination: Elimination,
    inequalities: &[Inequality],
    disjunctions: &[Disjunction],
    domains: &mut Domains,
) -> Result<(), Fail> {
    elimination
        .run(inequalities.iter().cloned(), domains)
        .substitute_back(domains)?;
    let mut runs_left = elimination.effort / (16 * size(inequalities)).max(1);
    for Disjunction {
        premises,
        result,
        candidates,
    } in disjunctions
    {
        let Some(left) = runs_left.checked_sub(candidates.len()) else {
            continue;
        };
        runs_left = left;
        let (mut refuted, mut possible) = (Vec::new(), Vec::new());
        for (x, equal) in candidates {
            match elimination.run(inequalities.iter().chain(equal).cloned(), domains) {
                system if system.is_contradictory() => refuted.push(system),
                _ => possible.push(*x),
            }
        }
        let mut why = premises.clone();
        refuted
            .iter()
            .for_each(|system| system.explain_contradiction(domains, &mut why));
        let premises = |p: &mut Premises| why.iter().for_each(|&lit| p.push(lit));
        for side in [IntVar::from, IntVar::neg] {
            let Some(max) = possible.iter().map(|&x| domains.max(side(x))).max() else {
                return Err(domains.fail(because(premises)));
            };
            if max < INFINITY {
                domains.set_max(
                    side(*result),
                    max,
                    because(|p| {
                        premises(p);
                        possible.iter().for_each(|&x| p.push(side(x).at_most(max)));
                    }),
                )?;
            }
        }
    }
    Ok(())
}

fn size(inequalities: &[Inequality]) -> usize {
    inequalities.iter().map(|row| row.terms.len()).sum()
}

/// Reasoning on variables without bounds, or with bounds that say little.
#[ext(Unbounded)]
pub impl Network {
    /// Gives those without bounds the ones that several linear constraints imply only together.
    fn bound_by_elimination(&mut self) {
        self.eliminate_all(&self.vars_where(|x| !self.is_bounded(x)));
    }

    /// The same for those with very many values, if there are a few of them.
    fn narrow_by_elimination(&mut self) {
        let wide = self.vars_where(|x| self.size(x) > WIDE);
        if FEW.contains(&wide.count_ones(..)) {
            self.eliminate_all(&wide);
        }
    }

    /// Where an overflow will be noted.
    fn overflow_note(&self) -> OverflowNote {
        self.program.overflow_note.clone()
    }
}
