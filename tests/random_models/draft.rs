//! A random case in the making.

use ozspace::Model;
use ozspace::spaces::IntVar;
use ozspace_model::Building;
use ozspace_propagators::{Constraint, Linear, Relation};

use crate::generator::Case;

#[derive(Default)]
pub struct Draft {
    pub model: Model,
    vars: Vec<IntVar>,
    pub weights: Vec<i64>,
    constraints: Vec<Constraint>,
}

impl Draft {
    /// A variable from 0 to `max`, with its weight in the cost.
    pub fn var(&mut self, max: i64, weight: i64) -> IntVar {
        self.vars.push(self.model.int(0..=max).var());
        self.weights.push(weight);
        self.vars[self.vars.len() - 1]
    }

    pub fn add(&mut self, constraint: impl Into<Constraint>) {
        self.constraints.push(constraint.into());
    }

    /// Adds the cost.
    pub fn finish(mut self) -> Case {
        let terms: Vec<_> = self
            .weights
            .iter()
            .copied()
            .zip(self.vars.iter().copied())
            .collect();
        let most = terms
            .iter()
            .map(|&(weight, x)| weight.abs() * self.model.domains().max(x))
            .sum::<i64>();
        let total = self.model.int(-most - 1..=most).var();
        self.add(Linear::new(
            terms.into_iter().chain([(-1, total)]),
            Relation::Equals,
            0,
        ));
        let Draft {
            mut model,
            mut vars,
            weights,
            constraints,
        } = self;
        vars.push(total);
        constraints
            .iter()
            .for_each(|constraint| model.add(constraint.clone()));
        Case {
            model,
            vars,
            weights,
            constraints,
        }
    }
}
