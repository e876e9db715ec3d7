//! Finding values for the variables that a search does not tell its solutions apart by.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ozspace_spaces::{Distributor, IntVar, Lit, Network, Stop};

use crate::distribution::{Describing, Distribution};
use crate::monitor::Monitor;

/// Searches depth-first from a choice, and leaves the network at the first solution.
pub(crate) fn complete(
    network: &mut Network,
    first: Lit,
    choose: impl Fn(&mut Network) -> Result<Option<Lit>, Stop>,
    on_failure: impl Fn(&Network),
    monitor: &Monitor,
    interrupt: &AtomicBool,
) -> Result<(), Stop> {
    let mut monitor = monitor.clone();
    let (mut open, mut next) = (Vec::new(), Ok(Some(first)));
    loop {
        let lit = match next {
            Ok(None) => return Ok(()),
            Ok(Some(lit)) => {
                open.push((network.checkpoint(), !lit));
                lit
            }
            Err(Stop::Failed) => {
                let (checkpoint, lit) = open.pop().ok_or(Stop::Failed)?;
                monitor.counters().failures += 1;
                on_failure(network);
                network.rollback(&checkpoint);
                lit
            }
            Err(stop) => return Err(stop),
        };
        monitor.count_node(0).map_err(|_| Stop::Interrupted)?;
        network.tell(lit);
        next = network
            .propagate_until(interrupt)
            .and_then(|()| choose(network));
    }
}

/// Makes no choice, but fails a space in which some variables cannot all be given values.
pub(crate) struct Completion {
    distributor: Arc<dyn Distributor>,
    monitor: Monitor,
}

impl Completion {
    pub fn new(network: &mut Network, vars: Vec<IntVar>, monitor: &Monitor) -> Completion {
        let distributor = Distribution::default().over(vars).build(network, None);
        Completion {
            distributor,
            monitor: monitor.clone(),
        }
    }
}

impl Distributor for Completion {
    fn choose(&self, network: &mut Network, interrupt: &AtomicBool) -> Result<Option<Lit>, Stop> {
        let choose = |network: &mut Network| self.distributor.choose(network, interrupt);
        match choose(network)? {
            Some(first) => complete(
                &mut network.clone(),
                first,
                choose,
                |_| {},
                &self.monitor,
                interrupt,
            )
            .map(|()| None),
            None => Ok(None),
        }
    }
}
