//! Telling which variable an overflow is about.

use easy_ext::ext;
use ozspace_solver::presolve::VarMap;
use ozspace_spaces::kernel::{OverflowNote, Unbounded};
use ozspace_spaces::{IntVar, MAX_VALUE, Network};
use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::{Model, Search, SolveError};

/// The labels of a model by the variables of its network.
pub(super) struct OverflowNames {
    note: OverflowNote,
    labels: FxHashMap<usize, String>,
}

impl OverflowNames {
    pub fn new(labels: Vec<(IntVar, String)>, network: &Network, map: &VarMap) -> OverflowNames {
        let located = |(x, label)| Some((map.locate(x).ok()?.index(), label));
        let mut labels: FxHashMap<_, _> = labels.into_iter().rev().filter_map(located).collect();
        labels.remove(&IntVar::ZERO.index());
        OverflowNames {
            note: network.overflow_note(),
            labels,
        }
    }

    /// An overflow in words that name a variable, if there is one to name.
    pub fn error(&self) -> Option<SolveError> {
        let mut vars = self.note.vars().iter().enumerate();
        let (place, label) =
            vars.find_map(|(place, x)| Some((place, self.labels.get(&x.index())?)))?;
        Some(SolveError::Malformed(match place {
            0 => out_of_range(label),
            _ => format!(
                "integer overflow: an intermediate value would lie beyond ±{MAX_VALUE}; \
                 give `{label}` tighter bounds"
            ),
        }))
    }
}

/// The error for a variable of the model that has no bound.
pub(super) fn overflow_of(x: IntVar, model: &Model, plan: &Plan) -> SolveError {
    let labelled = model
        .labels
        .iter()
        .find(|(other, _)| plan.names_overflows && *other == x);
    labelled.map_or(SolveError::Overflow, |(_, label)| {
        SolveError::Malformed(out_of_range(label))
    })
}

fn out_of_range(label: &str) -> String {
    format!("integer overflow: `{label}` would lie beyond ±{MAX_VALUE}; give it bounds")
}

/// Errors for people to read.
#[ext(NamingOverflows)]
pub impl<E> Search<'_, E> {
    /// Has an overflow name a labelled variable. It is then no [`SolveError::Overflow`], which
    /// programs match on and which has no room for a name.
    fn name_overflows(mut self) -> Self {
        self.plan.names_overflows = true;
        self
    }
}
