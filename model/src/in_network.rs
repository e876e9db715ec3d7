//! The modelling API on a network that is being searched, which is how goals post constraints.

use ozspace_propagators::{Constraint, Family};
use ozspace_spaces::{IntVar, Network, SpaceError};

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
        let (result, model) = Model::extend_network(network, script);
        model.validate().map(|()| result)
    }

    /// Runs `script` on a model whose variables are the network's, and posts what it adds.
    /// Returns its result and that model.
    pub(super) fn extend_network<T>(
        network: &mut Network,
        script: impl FnOnce(&mut Model) -> T,
    ) -> (T, Model) {
        let mut model = Model::new();
        std::mem::swap(&mut model.declared, network);
        let result = script(&mut model);
        std::mem::swap(&mut model.declared, network);
        model
            .constraints
            .iter()
            .for_each(|constraint| constraint.post(network));
        model.scripts.iter().for_each(|script| script.0(network));
        (result, model)
    }
}

/// Lends the network to `script` as a model's variables, and then posts what it has added.
/// Returns the names of the constraints' families.
pub fn post_in(
    network: &mut Network,
    vars: &[IntVar],
    script: impl FnOnce(&mut Model, &[Int]),
) -> Result<Vec<&'static str>, SpaceError> {
    let vars: Vec<_> = vars.iter().map(|&var| Int(var)).collect();
    let ((), model) = Model::extend_network(network, |model| script(model, &vars));
    let scripts = model.scripts.iter().map(|_| "Propagator");
    (model.validate()).map_err(|fault| SpaceError::Goal(fault.to_string().into()))?;
    let families = model.constraints.iter().map(Constraint::name);
    Ok(families.chain(scripts).collect())
}
