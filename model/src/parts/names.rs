//! Between the decisions of a part and those of a network.
//!
//! A part names the model's numbered variables, from 1, and only visible ones. The solutions on
//! those are the same however a release simplifies, so a stored part keeps its meaning.

use fixedbitset::FixedBitSet;
use ozspace_solver::Step;
use ozspace_spaces::{Comparison, IntVar};

use ozspace_solver::Root;

pub(super) struct Names {
    /// By number: the variable as a view in the network, or the constant 0 if it is not visible.
    views: Vec<IntVar>,
    /// By index in the network: the first number that is a view of it, or else its least value.
    numbers: Vec<Result<usize, i64>>,
}

impl Names {
    pub fn new(numbered: &[IntVar], root: &Root) -> Names {
        let mut is_visible = FixedBitSet::new();
        (root.query.visible()).for_each(|x| is_visible.grow_and_insert(x.index()));
        let view = |&x: &IntVar| match is_visible.contains(x.index()) {
            true => root.map.var(x),
            false => IntVar::ZERO,
        };
        let views: Vec<_> = [IntVar::ZERO]
            .into_iter()
            .chain(numbered.iter().map(view))
            .collect();
        let all = (0..root.network.var_count()).map(IntVar::from_index);
        let mut numbers: Vec<_> = all.map(|x| Err(root.network.min(x))).collect();
        for (number, view) in views.iter().enumerate().rev() {
            numbers[view.index()] = Ok(number);
        }
        Names { views, numbers }
    }

    /// The network's variables that a part can decide.
    pub fn named(&self) -> FixedBitSet {
        (0..self.numbers.len())
            .filter(|&index| self.numbers[index].is_ok())
            .collect()
    }

    pub fn to_network(&self, step: Step) -> Step {
        let lit = step.lit.about(self.views[step.lit.var().index()]);
        Step { lit, ..step }
    }

    /// The step must be on a [`named`](Names::named) variable, or on a constant, which an objective
    /// can be.
    pub fn to_part(&self, step: Step) -> Step {
        let number = match self.numbers[step.lit.var().index()] {
            Ok(number) => number,
            Err(value) => {
                let lit = step.lit.accepts(value).into();
                return Step { lit, ..step };
            }
        };
        let (view, x) = (self.views[number], IntVar::from_index(number));
        let sign = if view.is_negated() { -1 } else { 1 };
        let value = sign * step.lit.value() + view.offset();
        let lit = match (step.lit.comparison(), view.is_negated()) {
            (Comparison::AtLeast, false) | (Comparison::AtMost, true) => x.at_least(value),
            (Comparison::AtLeast | Comparison::AtMost, _) => x.at_most(value),
            (Comparison::Equals, _) => x.equals(value),
            (Comparison::Differs, _) => x.differs(value),
        };
        Step { lit, ..step }
    }
}
