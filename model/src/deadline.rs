//! Copying and simplifying a model of any size without overrunning a time limit.

use std::borrow::Cow;
use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use ozspace_propagators::Constraint;
use ozspace_search::Monitor;
use ozspace_spaces::Network;

use super::Model;
use ozspace_solver::presolve::{Needs, VarMap, lower};

/// With fewer variables and constraints, simplifying takes little longer than starting a thread.
const LARGE: usize = 1000;

const POLL: Duration = Duration::from_millis(2);

/// The model for a search to consume, or `None` if the search is stopped first.
pub(super) fn own(model: Cow<Model>, monitor: &Monitor) -> Option<Model> {
    let Cow::Borrowed(model) = model else {
        return Some(model.into_owned());
    };
    let mut copy = model.without_constraints();
    copy.names.clone_from(&model.names);
    copy.labels.clone_from(&model.labels);
    copy.constraints.reserve_exact(model.constraints.len());
    for constraint in &model.constraints {
        if monitor.is_stopped() {
            if copy.is_large() {
                // Freeing takes about as long as copying did.
                let _ = thread::Builder::new().spawn(move || drop(copy));
            }
            return None;
        }
        copy.constraints.push(constraint.clone());
    }
    Some(copy)
}

/// [`lower`], which under a time limit leaves a large model to another thread. A step that cannot
/// be interrupted, such as indexing a huge table, then ends there while the caller goes on.
pub(super) fn simplify(model: Model, needs: Needs, monitor: &Monitor) -> Option<(Network, VarMap)> {
    if monitor.limits().time.is_none() || !model.is_large() {
        return lower(model.into_formulation(), &needs, monitor.interrupt());
    }
    let ((sender, receiver), watched) = (mpsc::channel(), monitor.clone());
    let worker = thread::spawn(move || {
        drop(sender.send(lower(model.into_formulation(), &needs, watched.interrupt())))
    });
    while !monitor.is_stopped() {
        match receiver.recv_timeout(POLL) {
            Ok(lowered) => return lowered,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => resume_unwind(worker.join().err()?),
        }
    }
    None
}

impl Model {
    fn is_large(&self) -> bool {
        let holds_data = |c: &_| matches!(c, Constraint::Table(_) | Constraint::Regular(_));
        self.declared.var_count() + self.constraints.len() > LARGE
            || self.constraints.iter().any(holds_data)
    }
}
