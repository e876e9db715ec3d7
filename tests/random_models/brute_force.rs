//! Solving by trying all values, with nothing of the solver but the constraints' definitions.

use ozspace::spaces::{IntVar, Lit};
use ozspace_propagators::{Assignment, Constraint, Family, Visitor};

use crate::generator::Case;

const MAX_NODES: usize = 100_000;
const MAX_SOLUTIONS: usize = 1_000;

/// Finds the greatest variable index in a constraint.
struct Last(usize);

impl Visitor for Last {
    fn var(&mut self, x: &mut IntVar) {
        self.0 = self.0.max(x.index());
    }

    fn lit(&mut self, lit: &mut Lit) {
        self.var(&mut lit.var());
    }
}

struct Search<'a> {
    case: &'a Case,
    /// By variable, the constraints that can be checked once it has a value.
    due: Vec<Vec<Constraint>>,
    solutions: Vec<Vec<i64>>,
    nodes: usize,
}

/// The values of `case.vars` in every solution, unless there are too many to try.
pub fn solutions(case: &Case) -> Option<Vec<Vec<i64>>> {
    let mut due = vec![Vec::new(); case.model.domains().var_count()];
    for mut constraint in case.constraints.iter().cloned() {
        let mut last = Last(0);
        constraint.visit(&mut last);
        due[last.0].push(constraint);
    }
    let mut search = Search {
        case,
        due,
        solutions: Vec::new(),
        nodes: 0,
    };
    search.extend(&mut vec![0])?;
    Some(search.solutions)
}

impl Search<'_> {
    fn extend(&mut self, values: &mut Vec<i64>) -> Option<()> {
        self.nodes += 1;
        if self.nodes > MAX_NODES || self.solutions.len() > MAX_SOLUTIONS {
            return None;
        }
        let assignment = Assignment::new(values.clone());
        if !self.due[values.len() - 1]
            .iter()
            .all(|c| c.holds(&assignment))
        {
            return Some(());
        }
        if values.len() == self.due.len() {
            self.solutions.push(assignment.values(&self.case.vars));
            return Some(());
        }
        let domain = self
            .case
            .model
            .domains()
            .values(IntVar::from_index(values.len()));
        let sum = || {
            (self.case.weights.iter().zip(&values[1..]))
                .map(|(w, v)| w * v)
                .sum()
        };
        let only: Option<i64> = (values.len() == self.case.vars.len()).then(sum);
        let (sum, all) = (
            only.filter(|&sum| {
                self.case
                    .model
                    .domains()
                    .contains(IntVar::from_index(values.len()), sum)
            }),
            domain.take_while(|_| only.is_none()),
        );
        for value in all.chain(sum) {
            values.push(value);
            self.extend(values)?;
            values.pop();
        }
        Some(())
    }
}
