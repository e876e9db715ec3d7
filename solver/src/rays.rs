//! Proves that an objective is unbounded, by a ray of ever better solutions.
//!
//! The ray is `solution + t * d + t^2 * e` for every natural `t`; the square is for products. Each
//! constraint says what `d` and `e` must satisfy for it to keep holding, and a search finds them.

use std::cmp::Ordering;
use std::time::{Duration, Instant};

use ozspace_propagators::{
    Absolute, Assignment, Clause, Constraint, Divide, Family, Linear, Maximum, Minimum, Power,
    Relation, Remainder, Times, Visitor,
};
use ozspace_search::{Cancel, Dfs, Limits, Monitor, SpaceSearch};
use ozspace_spaces::kernel::Stating;
use ozspace_spaces::{Comparison, Domains, INFINITY, IntVar, Lit, Network};

use crate::Formulation;
use crate::formulation::{Batch, stated};
use crate::presolve::{Needs, lower};

/// The search for a ray takes this many nodes, and two for each variable, in at most this time.
const NODES: u64 = 200;
const TIME: Duration = Duration::from_secs(1);

/// Watches the solutions of a search whose cost has no lower bound.
pub struct Rays {
    root: Network,
    constraints: Batch,
    cost: IntVar,
    cancel: Cancel,
    deadline: Option<Instant>,
    solutions: u64,
    /// A search that asks for some solutions gets them.
    has_solution_limit: bool,
    latest: Option<Assignment>,
}

impl Rays {
    /// `None` if the cost has a bound. The network must state all its constraints.
    pub fn of(root: &Network, cost: IntVar, limits: &Limits) -> Option<Rays> {
        (!root.is_failed() && root.min(cost) == -INFINITY).then(|| Rays {
            root: root.clone(),
            constraints: stated(root.statements()),
            cost,
            cancel: limits.cancel.clone(),
            deadline: limits
                .time
                .and_then(|time| Instant::now().checked_add(time)),
            solutions: 0,
            has_solution_limit: limits.solutions.is_some(),
            latest: None,
        })
    }

    /// Hears of a solution.
    pub fn note(&mut self, solution: &Domains) {
        self.solutions += 1;
        self.latest = Some(Assignment::of(solution));
    }

    /// Whether the latest solution is one of the ever fewer that are worth trying.
    pub fn is_due(&self) -> bool {
        self.solutions.is_power_of_two() && !self.has_solution_limit
    }

    /// Whether a ray is found from the latest solution.
    pub fn exists(&self) -> bool {
        self.latest
            .as_ref()
            .is_some_and(|solution| self.leaves(solution))
    }

    fn leaves(&self, solution: &Assignment) -> bool {
        let mut ray = Ray::new(&self.root, solution);
        self.constraints
            .iter()
            .for_each(|constraint| ray.keep(constraint));
        let [d, e] = ray.steps(self.cost);
        ray.add(Clause::new([e.at_most(0)]));
        ray.add(Clause::new([d.at_most(-1), e.at_most(-1)]));
        let mut limits = Limits::default();
        let left = self
            .deadline
            .map(|end| end.saturating_duration_since(Instant::now()));
        limits.time = Some(TIME.min(left.unwrap_or(TIME)));
        limits.nodes = Some(NODES + 2 * ray.formulation.domains.var_count() as u64);
        limits.cancel = self.cancel.clone();
        let monitor = Monitor::new(limits);
        lower(ray.formulation, &Needs::default(), monitor.interrupt()).is_some_and(
            |(network, _)| {
                let search = SpaceSearch::new(network.into(), Dfs).fix_all();
                search.start_with(monitor).next_space().is_some()
            },
        )
    }
}

/// The constraints on `d` and `e`.
struct Ray<'a> {
    solution: &'a Assignment,
    formulation: Formulation,
    /// By variable, its part of each.
    steps: Vec<[IntVar; 2]>,
}

impl<'a> Ray<'a> {
    fn new(root: &Domains, solution: &'a Assignment) -> Ray<'a> {
        let mut formulation = Formulation::default();
        let steps = (0..root.var_count()).map(IntVar::from_index).map(|x| {
            let reach = |x| {
                if root.run_end(x, solution.value(x)) == INFINITY {
                    INFINITY
                } else {
                    0
                }
            };
            [(-reach(-x), reach(x)); 2].map(|bounds| match bounds {
                (0, 0) => IntVar::ZERO,
                (min, max) => formulation.domains.new_var(min, max),
            })
        });
        Ray {
            solution,
            steps: steps.collect(),
            formulation,
        }
    }

    fn steps(&self, x: IntVar) -> [IntVar; 2] {
        self.steps[x.index()].map(|step| if x.is_negated() { -step } else { step })
    }

    fn add(&mut self, constraint: impl Into<Constraint>) {
        self.formulation.constraints.push(constraint.into());
    }

    /// Keeps a sum from rising if it is to stay `Less`, from falling if `Greater`, or from both.
    fn hold(&mut self, terms: &[(i64, IntVar)], side: Ordering) {
        let relation = if side.is_eq() {
            Relation::Equals
        } else {
            Relation::AtMost
        };
        for order in 0..2 {
            let step = |x: IntVar| self.steps(if side.is_gt() { -x } else { x })[order];
            let steps = terms
                .iter()
                .map(|&(a, x)| (a, step(x)))
                .filter(|t| t.1.index() != 0);
            let linear = Linear::new(steps, relation, 0);
            if !linear.terms.is_empty() {
                self.add(linear);
            }
        }
    }

    fn keep(&mut self, constraint: &Constraint) {
        let solution = self.solution;
        let value = |x: IntVar| solution.value(x);
        match constraint {
            Constraint::Linear(linear) => self.keep_linear(linear),
            Constraint::Clause(clause) => self.keep_clause(clause),
            Constraint::Maximum(Maximum { xs, result }) => self.keep_maximum(xs, *result),
            Constraint::Minimum(Minimum { xs, result }) => {
                self.keep_maximum(&Vec::from_iter(xs.iter().map(|&x| -x)), -*result);
            }
            &Constraint::Absolute(Absolute { x, result, .. }) => {
                self.keep_maximum(&[x, -x], result)
            }
            &Constraint::Times(Times { x, y, result }) => self.keep_product(x, y, result),
            &Constraint::Power(Power { x, y, result }) if value(y) == 2 => {
                self.var(&mut { y });
                self.keep_product(x, x, result);
            }
            &Constraint::Divide(Divide { x, y, result }) => {
                self.keep_division(x, y, self.steps(result))
            }
            &Constraint::Remainder(Remainder { x, y, result }) => {
                self.var(&mut { result });
                let quotient =
                    [(); 2].map(|()| self.formulation.domains.new_var(-INFINITY, INFINITY));
                self.keep_division(x, y, quotient);
            }
            Constraint::Element(element) => {
                self.var(&mut { element.index });
                let item = element.items[(value(element.index) - element.first) as usize];
                self.hold(&[(1, item), (-1, element.result)], Ordering::Equal);
            }
            Constraint::AllDifferent(all_different) => {
                let mut xs = all_different.xs.clone();
                xs.sort_by_key(|&x| value(x));
                xs.windows(2)
                    .for_each(|pair| self.hold(&[(1, pair[0]), (-1, pair[1])], Ordering::Less));
            }
            other => other.clone().visit(self),
        }
    }

    fn keep_linear(&mut self, linear: &Linear) {
        linear.condition.clone().visit(self);
        let (enforcing, denying) = linear.condition.guards();
        if !self.solution.satisfies(enforcing) && !self.solution.satisfies(denying) {
            return;
        }
        let holds = |relation| {
            Linear::new(linear.terms.clone(), relation, linear.constant).holds(self.solution)
        };
        let side = match (holds(Relation::AtMost), linear.relation) {
            (false, _) => Ordering::Greater,
            (true, Relation::Equals | Relation::Differs) if holds(Relation::Equals) => {
                Ordering::Equal
            }
            (true, _) => Ordering::Less,
        };
        self.hold(&linear.terms, side);
    }

    fn keep_clause(&mut self, clause: &Clause) {
        clause.condition.clone().visit(self);
        let true_lits = clause
            .lits
            .iter()
            .filter(|&&lit| self.solution.satisfies(lit));
        match true_lits.min_by_key(|lit| self.steps(lit.var())[0] != IntVar::ZERO) {
            Some(&(mut lit)) => self.lit(&mut lit),
            None => self.lits(&mut clause.lits.clone()),
        }
    }

    fn keep_maximum(&mut self, xs: &[IntVar], result: IntVar) {
        let leader = (0..xs.len()).max_by_key(|&at| {
            (
                self.solution.value(xs[at]),
                self.steps(xs[at])[0] != IntVar::ZERO,
            )
        });
        for (at, &x) in xs.iter().enumerate() {
            let side = if Some(at) == leader {
                Ordering::Equal
            } else {
                Ordering::Less
            };
            self.hold(&[(1, x), (-1, result)], side);
        }
    }

    /// `(x + t * dx) * (y + t * dy) = x * y + t * (x * dy + y * dx) + t^2 * dx * dy`
    fn keep_product(&mut self, x: IntVar, y: IntVar, result: IntVar) {
        let [[dx, ex], [dy, ey], [d, e]] = [x, y, result].map(|x| self.steps(x));
        let [x, y] = [x, y].map(|x| self.solution.value(x));
        self.add(Clause::new([ex.equals(0)]));
        self.add(Clause::new([ey.equals(0)]));
        self.add(Linear::new(
            [(x, dy), (y, dx), (-1, d)],
            Relation::Equals,
            0,
        ));
        self.add(Times {
            x: dx,
            y: dy,
            result: e,
        });
    }

    /// The dividend keeps its sign, and moves by whole multiples of the divisor.
    fn keep_division(&mut self, x: IntVar, mut y: IntVar, quotient: [IntVar; 2]) {
        self.var(&mut y);
        self.lit(&mut x.at_least(0));
        for (step, quotient) in self.steps(x).into_iter().zip(quotient) {
            self.add(Linear::new(
                [(self.solution.value(y), quotient), (-1, step)],
                Relation::Equals,
                0,
            ));
        }
    }
}

/// What it visits keeps its value or its truth.
impl Visitor for Ray<'_> {
    fn var(&mut self, x: &mut IntVar) {
        self.hold(&[(1, *x)], Ordering::Equal);
    }

    fn lit(&mut self, lit: &mut Lit) {
        let lit = if self.solution.satisfies(*lit) {
            *lit
        } else {
            !*lit
        };
        let side = match lit.comparison() {
            Comparison::AtLeast => Ordering::Greater,
            Comparison::AtMost => Ordering::Less,
            Comparison::Equals | Comparison::Differs => {
                self.solution.value(lit.var()).cmp(&lit.value())
            }
        };
        self.hold(&[(1, lit.var())], side);
    }
}
