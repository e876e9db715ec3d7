//! Access to the propagators, for tools that measure them.

use std::sync::Arc;

use super::reporter::Reporter;
use super::{Culprit, Network};
use crate::fd::propagator::Propagator;
use crate::fd::var::IntVar;
use easy_ext::ext;

/// The propagators, for tools that measure them.
#[ext(Inspecting)]
pub impl Network {
    /// Replaces each constraint's propagator from the number `first` on by what `wrap` makes of its
    /// number, itself and its variables. The replacement must behave the same.
    fn wrap_propagators(
        &mut self,
        first: usize,
        mut wrap: impl FnMut(usize, Arc<dyn Propagator>, &[IntVar]) -> Arc<dyn Propagator>,
    ) {
        for id in first..self.propagator_count() {
            let program = Arc::make_mut(&mut self.program);
            let inner = Arc::clone(&program.propagators[id].propagator);
            if inner.name() != std::any::type_name::<Reporter>() {
                program.propagators[id].propagator = wrap(id, inner, program.scope(id as u32));
            }
        }
    }

    /// The number of the propagator that failed last, unless a clause or a binary constraint did.
    fn failed_propagator(&self) -> Option<usize> {
        match self.culprit {
            Culprit::Propagator(id) => Some(id as usize),
            Culprit::WatcherOf(_) => None,
        }
    }
}
