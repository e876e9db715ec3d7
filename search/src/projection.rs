//! Making solutions differ on the output variables.
//!
//! Once the outputs are fixed, one completion of the rest is enough. Two leaves can then agree on
//! the outputs only if their paths part at a choice on another variable, so only the solutions
//! below such a choice have to be remembered.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::completion::complete;
use fixedbitset::FixedBitSet;
use ozspace_spaces::{Cell, Distributor, Domains, IntVar, Lit, Network, Stop};

use crate::distribution::Unfixed;
use crate::monitor::Monitor;
use crate::seen::Seen;

/// Follows the other distributors until the outputs are fixed, then finds one completion.
pub(crate) struct Projection {
    distributors: Vec<Arc<dyn Distributor>>,
    /// The distributors before this one have finished.
    current: Cell,
    outputs: Unfixed,
    pub choices: Outputs,
    monitor: Monitor,
}

/// Keeps track of whether a path has a choice on a variable that is no output.
#[derive(Clone)]
pub(crate) struct Outputs {
    is_output: FixedBitSet,
    may_repeat: Cell,
}

impl Outputs {
    /// Must hear of every choice, also when it is replayed.
    #[inline]
    pub fn note_choice(&self, lit: Lit, network: &mut Network) {
        if !self.is_output.contains(lit.var().index()) && network.get(self.may_repeat) == 0 {
            network.set(self.may_repeat, 1);
        }
    }
}

/// Drops the solutions that a [`Projection`] gives a second time.
pub(crate) struct Repeats {
    may_repeat: Cell,
    seen: Seen,
}

impl Repeats {
    #[inline]
    pub fn is_repeat(&mut self, solution: &Domains) -> bool {
        solution.get(self.may_repeat) != 0 && !self.seen.insert(solution)
    }
}

impl Projection {
    /// `None` if every variable that is not fixed is an output.
    pub fn new(
        network: &mut Network,
        outputs: &[IntVar],
        distributors: &[Arc<dyn Distributor>],
        monitor: &Monitor,
    ) -> Option<(Projection, Repeats)> {
        let mut is_output = FixedBitSet::with_capacity(network.var_count());
        is_output.extend(outputs.iter().map(|x| x.index()));
        let is_open = |x: &IntVar| !network.is_fixed(*x);
        let mut others = is_output.zeroes().map(IntVar::from_index);
        others.find(is_open)?;
        let outputs = is_output.ones().map(IntVar::from_index);
        let outputs: Vec<_> = outputs.filter(is_open).collect();
        let cells = network.new_cells([0, 0]);
        let may_repeat = cells.at(1);
        let projection = Projection {
            distributors: distributors.to_vec(),
            current: cells.at(0),
            outputs: Unfixed::new(network, &outputs),
            choices: Outputs {
                is_output,
                may_repeat,
            },
            monitor: monitor.clone(),
        };
        let seen = Seen::new(outputs);
        Some((projection, Repeats { may_repeat, seen }))
    }

    #[inline]
    fn next_choice(
        &self,
        network: &mut Network,
        interrupt: &AtomicBool,
    ) -> Result<Option<Lit>, Stop> {
        let start = network.get(self.current) as usize;
        for (place, distributor) in self.distributors.iter().enumerate().skip(start) {
            let choice = distributor.choose(network, interrupt)?;
            if choice.is_some() {
                if place != start {
                    network.set(self.current, place as i64);
                }
                return Ok(choice);
            }
            if network.is_failed() || !network.is_stable() {
                network.propagate_until(interrupt)?;
            }
        }
        Ok(None)
    }
}

impl Distributor for Projection {
    fn choose(&self, network: &mut Network, interrupt: &AtomicBool) -> Result<Option<Lit>, Stop> {
        let Some(lit) = self.next_choice(network, interrupt)? else {
            return Ok(None);
        };
        let is_on_output = self.choices.is_output.contains(lit.var().index());
        if is_on_output || self.outputs.first(network).is_some() {
            self.choices.note_choice(lit, network);
            return Ok(Some(lit));
        }
        let start = network.checkpoint();
        let completion = complete(
            network,
            lit,
            |n| self.next_choice(n, interrupt),
            |n| self.on_failure(n),
            &self.monitor,
            interrupt,
        );
        if completion == Err(Stop::Interrupted) {
            network.rollback(&start);
        }
        completion.map(|()| None)
    }

    fn on_failure(&self, network: &Network) {
        (self.distributors.iter()).for_each(|distributor| distributor.on_failure(network));
    }

    fn depends_on_history(&self) -> bool {
        self.distributors.iter().any(|d| d.depends_on_history())
    }
}
