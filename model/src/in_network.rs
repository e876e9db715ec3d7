//! The modelling API on a network that is being searched, which is how goals post constraints.

use ozspace_propagators::Constraint;
use ozspace_spaces::{IntVar, Network, SpaceError};

use super::ownership::{Serial, Serials};
use super::{Int, Model, SolveError};

impl Model {
    /// Adds the variables and constraints that `script` makes to the network of a space, as they
    /// are, without simplification.
    ///
    /// ```
    /// # use ozspace_model::*;
    /// # use ozspace_spaces::{Space, Status};
    ///
    /// let mut space = Space::default();
    /// let x = Model::in_network(space.network_mut(), |model| {
    ///     let x = model.int(0..=9);
    ///     model.post((x * 3).eq(12));
    ///     x
    /// })?;
    /// assert_eq!(space.ask(), Ok(Status::Succeeded));
    /// assert_eq!(space.network().value(x.var()), Some(4));
    /// # Ok::<(), SolveError>(())
    /// ```
    pub fn in_network<T>(
        network: &mut Network,
        script: impl FnOnce(&mut Model) -> T,
    ) -> Result<T, SolveError> {
        let mut model = Model::on(network);
        let result = model.extend_network(network, script);
        model.validate().map(|()| result)
    }

    /// Runs `script` with the network's variables as its own, and posts what that adds.
    pub(super) fn extend_network<T>(
        &mut self,
        network: &mut Network,
        script: impl FnOnce(&mut Model) -> T,
    ) -> T {
        let (constraints, scripts) = (self.constraints.len(), self.scripts.len());
        std::mem::swap(&mut self.declared, network);
        let result = script(self);
        std::mem::swap(&mut self.declared, network);
        for constraint in &self.constraints[constraints..] {
            ozspace_solver::post(network, constraint.clone());
        }
        self.scripts[scripts..]
            .iter()
            .for_each(|script| (script.post)(network));
        result
    }

    /// A model for adding to a network.
    fn on(network: &Network) -> Model {
        Model {
            serials: Serials::after(network.var_count()),
            ..Model::new()
        }
    }
}

/// Lends the network to `script` as a model's variables, and then posts what it has added.
/// Returns the names of the constraints' families.
pub fn post_in(
    network: &mut Network,
    vars: &[IntVar],
    script: impl FnOnce(&mut Model, &[Int]),
) -> Result<Vec<&'static str>, SpaceError> {
    let vars: Vec<_> = vars.iter().map(|&var| Int(var, Serial::UNKNOWN)).collect();
    let mut model = Model::on(network);
    model.extend_network(network, |model| script(model, &vars));
    let scripts = model.scripts.iter().map(|_| "Propagator");
    (model.validate()).map_err(|fault| SpaceError::Goal(fault.to_string().into()))?;
    let families = model.constraints.iter().map(Constraint::name);
    Ok(families.chain(scripts).collect())
}
