//! Reductions that keep an optimal solution, though not every solution: dual fixing, dominated
//! columns, and an order among interchangeable ones. After Gamrath et al., "Progress in presolving
//! for mixed integer programming".

use ozspace_propagators::{Clause, Condition, Constraint, Family, Relation};
use ozspace_spaces::{Comparison, Domains, IntVar, Lit};
use rustc_hash::FxHashMap;

use super::variables::Variables;
use crate::objective::Terms;

/// The comparisons of entries that each entry pays for, and the most in all.
const EFFORT: (usize, usize) = (10, 2_000_000);

/// The constraints as inequalities `sum <= constant`, as far as their signs go.
struct Matrix {
    /// By variable: its rows in order, with its coefficients.
    columns: Vec<Vec<(usize, i64)>>,
    /// Whether a variable is in a constraint that is no such row.
    is_opaque: Vec<bool>,
    /// Whether it is in a row by a literal, so that only the sign of its coefficient means anything.
    is_rough: Vec<bool>,
    rows: Vec<Row>,
    /// By variable, a hash of the rows in which it is negative and of those in which it is positive.
    signatures: Vec<[u64; 2]>,
}

struct Row {
    vars: Vec<usize>,
    is_clause: bool,
    /// What its constant leaves above its least sum, where that is known.
    room: Option<i128>,
}

/// The row of the objective.
const OBJECTIVE: usize = 0;

/// Returns the number of its changes.
pub(super) fn reduce(
    constraints: &mut Vec<Constraint>,
    variables: &mut Variables,
    cost: IntVar,
) -> usize {
    constraints
        .iter_mut()
        .for_each(|constraint| constraint.visit(variables));
    let cost = variables.resolve(cost);
    let matrix = Matrix::new(constraints, cost, &variables.declared);
    let (domains, before) = (&mut variables.declared, constraints.len());
    let changes = domains.changes();
    for (index, column) in matrix
        .columns
        .iter()
        .enumerate()
        .filter(|&(index, _)| !matrix.is_opaque[index])
    {
        for (x, sign) in [
            (IntVar::from_index(index), 1),
            (-IntVar::from_index(index), -1),
        ] {
            if !column.is_empty()
                && domains.is_bounded(x)
                && column.iter().all(|entry| entry.1.signum() == sign)
            {
                domains.tell(x.at_most(domains.min(x)));
            }
        }
    }
    let entries: usize = matrix.columns.iter().map(Vec::len).sum();
    let mut effort = (EFFORT.0 * entries).min(EFFORT.1);
    for y in 0..matrix.columns.len() {
        if effort > 0
            && matrix.is_binary(y, domains)
            && matrix.is_dominated(y, domains, &mut effort)
        {
            let y = IntVar::from_index(y);
            domains.tell(y.at_most(domains.min(y)));
        }
    }
    constraints.extend(matrix.orders(domains).map(Constraint::from));
    domains.changes() - changes + constraints.len() - before
}

impl Matrix {
    fn new(constraints: &mut [Constraint], cost: IntVar, domains: &Domains) -> Matrix {
        let vars = domains.var_count();
        let mut matrix = Matrix {
            columns: vec![Vec::new(); vars],
            is_opaque: vec![false; vars],
            is_rough: vec![false; vars],
            rows: Vec::new(),
            signatures: vec![[0; 2]; vars],
        };
        let objective = free_objective(constraints, cost, domains);
        matrix.add_row(objective.terms.iter().copied(), false, None);
        matrix.is_opaque[cost.index()] = objective.source.is_some();
        for (_, constraint) in constraints
            .iter_mut()
            .enumerate()
            .filter(|&(place, _)| Some(place) != objective.source)
        {
            match constraint {
                Constraint::Linear(linear)
                    if linear.relation == Relation::AtMost
                        && !matches!(linear.condition, Condition::Iff(_)) =>
                {
                    let least = |&(factor, x): &(i64, IntVar)| {
                        domains.is_bounded(x).then(|| {
                            i128::from(factor)
                                * i128::from(if factor < 0 {
                                    domains.max(x)
                                } else {
                                    domains.min(x)
                                })
                        })
                    };
                    let room = linear
                        .terms
                        .iter()
                        .try_fold(i128::from(linear.constant), |room, term| {
                            room.checked_sub(least(term)?)
                        });
                    let guard = matrix.falsity(!linear.condition.guards().0, domains);
                    guard
                        .iter()
                        .for_each(|(_, x)| matrix.is_rough[x.index()] = true);
                    matrix.add_row(
                        linear.terms.iter().copied().chain(guard),
                        false,
                        room.filter(|_| linear.condition == Condition::Always),
                    );
                }
                Constraint::Clause(Clause {
                    lits,
                    condition: Condition::Always,
                }) => {
                    let terms: Vec<_> = lits
                        .iter()
                        .filter_map(|&lit| matrix.falsity(lit, domains))
                        .collect();
                    matrix.add_row(terms.into_iter(), true, (lits.len() == 2).then_some(1));
                }
                other => other
                    .scope()
                    .iter()
                    .for_each(|x| matrix.is_opaque[x.index()] = true),
            }
        }
        matrix
    }

    /// A term that rises as a literal becomes false, if there is one.
    fn falsity(&mut self, lit: Lit, domains: &Domains) -> Option<(i64, IntVar)> {
        let lit = domains.simplest(lit);
        match lit.comparison() {
            _ if lit.var().index() == 0 => None,
            Comparison::AtLeast => Some((-1, lit.var())),
            Comparison::AtMost => Some((1, lit.var())),
            _ => {
                self.is_opaque[lit.var().index()] = true;
                None
            }
        }
    }

    fn add_row(
        &mut self,
        terms: impl Iterator<Item = (i64, IntVar)>,
        is_clause: bool,
        room: Option<i128>,
    ) {
        let (row, mut vars) = (self.rows.len(), Vec::new());
        for (factor, x) in terms.filter(|&(factor, x)| factor != 0 && x.index() != 0) {
            let column = &mut self.columns[x.index()];
            self.is_opaque[x.index()] |=
                factor == i64::MIN || column.last().is_some_and(|last| last.0 == row);
            column.push((
                row,
                if x.is_negated() {
                    factor.wrapping_neg()
                } else {
                    factor
                },
            ));
            self.signatures[x.index()][usize::from((factor > 0) != x.is_negated())] |=
                1 << (row % 64);
            vars.push(x.index());
        }
        self.rows.push(Row {
            vars,
            is_clause,
            room,
        });
    }

    fn is_binary(&self, index: usize, domains: &Domains) -> bool {
        let (min, max) = domains.bounds(IntVar::from_index(index));
        min + 1 == max
            && !self.is_opaque[index]
            && !self.is_rough[index]
            && !self.columns[index].is_empty()
    }

    /// Whether another open column can always be raised in place of `y`, and makes it needless when
    /// it is raised already.
    fn is_dominated(&self, y: usize, domains: &Domains, effort: &mut usize) -> bool {
        let entries = || {
            self.columns[y]
                .iter()
                .map(|&(row, factor)| (&self.rows[row], factor))
        };
        let only_covers = entries().all(|(row, factor)| factor > 0 || row.is_clause);
        let covered = entries()
            .filter(|entry| entry.1 < 0)
            .map(|entry| entry.0)
            .min_by_key(|row| row.vars.len());
        let mut dominates = |x: usize| {
            *effort = effort.saturating_sub(1);
            let ([own_falls, own_rises], [falls, rises]) = (self.signatures[x], self.signatures[y]);
            *effort > 0
                && falls & !own_falls == 0
                && own_rises & !rises == 0
                && x != y
                && self.is_binary(x, domains)
                && self.is_no_worse(x, y, effort)
        };
        if let Some(row) = covered.filter(|_| only_covers) {
            return row.vars.iter().any(|&x| dominates(x));
        }
        // Otherwise some row must keep the two from both being raised.
        self.columns[y].iter().any(|&(row, factor)| {
            let Some(room) = self.rows[row]
                .room
                .filter(|&room| factor > 0 && 2 * i128::from(factor) > room)
            else {
                return false;
            };
            let excludes = |x: usize| {
                self.columns[x].iter().any(|entry| {
                    entry.0 == row && entry.1 > 0 && i128::from(entry.1) + i128::from(factor) > room
                })
            };
            self.rows[row]
                .vars
                .iter()
                .any(|&x| dominates(x) && excludes(x))
        })
    }

    /// Whether no row has a greater coefficient of `x` than of `y`.
    fn is_no_worse(&self, x: usize, y: usize, effort: &mut usize) -> bool {
        let (mut own, mut other) = (
            self.columns[x].iter().peekable(),
            self.columns[y].iter().peekable(),
        );
        while let Some(row) = own
            .peek()
            .into_iter()
            .chain(other.peek())
            .map(|entry| entry.0)
            .min()
        {
            *effort = effort.saturating_sub(1);
            let [a, b] = [&mut own, &mut other].map(|column| {
                column
                    .next_if(|entry| entry.0 == row)
                    .map_or(0, |entry| entry.1)
            });
            if a > b {
                return false;
            }
        }
        true
    }

    /// Of columns that differ in their costs alone, the cheaper is raised first.
    fn orders(&self, domains: &Domains) -> impl Iterator<Item = Clause> {
        let mut twins = FxHashMap::<_, Vec<_>>::default();
        for (index, column) in self
            .columns
            .iter()
            .enumerate()
            .filter(|&(index, _)| self.is_binary(index, domains))
        {
            let (cost, rest) = match column[..] {
                [(OBJECTIVE, cost), ref rest @ ..] => (cost, rest),
                _ => (0, &column[..]),
            };
            twins
                .entry(rest)
                .or_default()
                .push((cost, IntVar::from_index(index)));
        }
        let mut clauses = Vec::new();
        for group in twins.values_mut() {
            group.sort_unstable();
            let raised = |&(_, x): &(i64, IntVar)| x.at_least(domains.max(x));
            clauses.extend(
                group
                    .windows(2)
                    .map(|pair| Clause::new([raised(&pair[0]), !raised(&pair[1])])),
            );
        }
        clauses.into_iter()
    }
}

/// The objective's terms, if its variable can follow them wherever they fall. Otherwise it is its
/// own term.
fn free_objective(constraints: &mut [Constraint], cost: IntVar, domains: &Domains) -> Terms {
    let sum = Terms::of(cost, constraints);
    let least = sum
        .terms
        .iter()
        .try_fold(i128::from(sum.constant), |least, &(weight, x)| {
            least.checked_add(
                domains
                    .is_bounded(x)
                    .then(|| i128::from(weight) * i128::from(domains.min(x)))?,
            )
        });
    let (min, max) = domains.bounds(cost);
    let mut uses = constraints
        .iter_mut()
        .filter_map(|constraint| constraint.mentions(cost).then_some(()));
    match least >= Some(min.into()) && domains.run_end(cost, min) == max && uses.nth(1).is_none() {
        true => sum,
        false => Terms::single(cost),
    }
}
