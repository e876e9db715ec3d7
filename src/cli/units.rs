//! Objectives as the model has them. A search counts a float objective in whole steps.

use std::sync::{Arc, OnceLock};

use ozspace::flatzinc::Output;

/// It is shared before the model is loaded, and learns then what a step is worth.
#[derive(Clone, Default)]
pub struct Units(Arc<OnceLock<Output>>);

impl Units {
    pub fn take_from(&self, output: &Output) {
        if output.decimal_objective(1).is_some() {
            self.0.get_or_init(|| output.clone());
        }
    }

    pub fn text(&self, objective: i64) -> String {
        match self
            .0
            .get()
            .and_then(|output| output.decimal_objective(objective))
        {
            Some(value) => format!("{value:?}"),
            None => objective.to_string(),
        }
    }
}
