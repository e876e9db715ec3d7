//! `fzn_assume`: Booleans that have to hold, of which a core is reported if they cannot.

use easy_ext::ext;
use ozspace_input::Result;
use ozspace_model::{Building, Model};
use ozspace_propagators::Clause;
use ozspace_spaces::Lit;

use super::Problem;
use super::builder::Builder;
use super::expr::Expr;

impl Builder {
    pub(super) fn assume(&mut self, call: Expr) -> Result<()> {
        let lits: Vec<Lit> = self.get(call.arguments::<1>()?[0])?;
        self.assumptions.extend(lits);
        Ok(())
    }

    /// Adds them as the last constraints, each under the name of its variable.
    pub(super) fn post_assumptions(&mut self) {
        if self.assumptions.is_empty() {
            return;
        }
        let names = self.scope.names_of_booleans();
        for &lit in &self.assumptions {
            let name = names.get(&lit.var()).map_or("false", String::as_str);
            self.model.add_named(name, Clause::new([lit]));
        }
    }
}

/// Finding the core of a model's assumptions.
#[ext(Assuming)]
pub impl Problem {
    /// If it has assumptions, a model in which only they have names, to be explained.
    fn model_for_core(&self) -> Option<Model> {
        let mut model = (self.assumptions > 0).then(|| self.model.clone())?;
        model.keep_last_names(self.assumptions);
        Some(model)
    }
}
