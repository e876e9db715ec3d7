//! Verifying solutions against the model as it was written.

use ozspace_propagators::{Assignment, Family};

use super::Model;
use super::solution::SolveError;

/// Shares no code with simplification or propagation, so it catches the faults of both.
pub(super) struct Checker {
    model: Model,
}

impl Checker {
    pub fn new(model: Model) -> Checker {
        Checker { model }
    }

    pub fn verify(&self, solution: &Assignment) -> Result<(), SolveError> {
        let model = &self.model;
        let is_outside = |&x: &_| !model.declared.contains(x, solution.value(x));
        if let Some(x) = model.vars().find(is_outside) {
            let broken = format!("the domain of variable {}", x.index());
            return Err(SolveError::WrongSolution { broken });
        }
        let Some(place) = model.constraints.iter().position(|c| !c.holds(solution)) else {
            return Ok(());
        };
        let broken = match model.names.iter().find(|(named, _)| *named == place) {
            Some((_, name)) => format!("the constraint \"{name}\""),
            None => {
                let family = model.constraints[place].name();
                format!("constraint {} ({family})", place + 1)
            }
        };
        Err(SolveError::WrongSolution { broken })
    }
}

#[cfg(test)]
mod tests {
    use ozspace_propagators::Clause;

    use super::*;
    use crate::Building;

    #[test]
    fn names_what_a_wrong_solution_breaks() {
        let mut model = Model::new();
        let x = model.int([1, 2, 3, 5]).var();
        model.add(Clause::new([x.differs(1)]));
        model.add_named("not two", Clause::new([x.differs(2)]));
        let checker = Checker::new(model);
        let broken = |value| match checker.verify(&Assignment::new(vec![0, value])) {
            Err(SolveError::WrongSolution { broken }) => broken,
            other => format!("{other:?}"),
        };
        assert_eq!(broken(1), "constraint 1 (Clause)");
        assert_eq!(broken(2), "the constraint \"not two\"");
        assert_eq!(broken(3), "Ok(())");
        assert_eq!(broken(4), "the domain of variable 1");
    }
}
