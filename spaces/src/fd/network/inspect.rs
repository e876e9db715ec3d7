//! Access to the propagators, for tools that measure them.

use std::sync::Arc;

use super::{Culprit, Network};
use crate::fd::propagator::Propagator;
use crate::fd::var::IntVar;

impl Network {
    /// Replaces each propagator, in order, by what `wrap` makes of it and its variables. The
    /// replacement must behave the same.
    #[doc(hidden)]
    pub fn wrap_propagators(
        &mut self,
        mut wrap: impl FnMut(Arc<dyn Propagator>, &[IntVar]) -> Arc<dyn Propagator>,
    ) {
        let program = Arc::make_mut(&mut self.program);
        for id in 0..program.propagators.len() {
            let inner = Arc::clone(&program.propagators[id].propagator);
            program.propagators[id].propagator = wrap(inner, program.scope(id as u32));
        }
    }

    /// The number of the propagator that failed last, unless a clause or a binary constraint did.
    #[doc(hidden)]
    pub fn failed_propagator(&self) -> Option<usize> {
        match self.culprit {
            Culprit::Propagator(id) => Some(id as usize),
            Culprit::WatcherOf(_) => None,
        }
    }
}
