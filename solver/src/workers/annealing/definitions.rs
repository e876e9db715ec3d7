//! Choosing the variables that are computed from others, so that moves need only change the rest.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use ozspace_propagators::{Condition, Constraint, Linear, Relation};
use ozspace_search::toolkit::Briefed;
use ozspace_spaces::{Domains, IntVar, Lit};

use crate::portfolio::Context;

/// How a variable gets its value. The numbers are the places of constraints.
#[derive(Clone)]
pub enum Definition {
    /// It is a result of a function, the truth of a constraint, or what an equation leaves.
    Result(usize),
    /// The literal holds if all the constraints that it guards do.
    Guard(Lit, Vec<usize>),
    /// It is a term of the cost, and as low as these inequalities and clauses allow.
    Floor(IntVar, Vec<usize>),
}

impl Definition {
    pub fn places(&self) -> &[usize] {
        match self {
            Definition::Result(place) => std::slice::from_ref(place),
            Definition::Guard(_, places) | Definition::Floor(_, places) => places,
        }
    }
}

pub fn condition(constraint: &Constraint) -> Condition {
    match constraint {
        Constraint::Linear(linear) => linear.condition,
        Constraint::Clause(clause) => clause.condition,
        Constraint::Member(member) => member.condition,
        Constraint::Parity(parity) => parity.condition,
        Constraint::Lex(lex) => lex.condition,
        _ => Condition::Always,
    }
}

/// The variables that a constraint computes all at once.
fn siblings(constraint: &Constraint) -> &[IntVar] {
    match constraint {
        Constraint::Cardinality(counting) => &counting.counts,
        Constraint::BinPacking(packing) => &packing.loads,
        Constraint::Inverse(inverse) => &inverse.backward,
        _ => &[],
    }
}

struct Chooser<'a> {
    domains: &'a Domains,
    /// The variables that the model shows or searches.
    is_named: FixedBitSet,
    /// By variable.
    definitions: Vec<Option<Definition>>,
    is_taken: FixedBitSet,
}

/// Every open variable with its definition, if it has one, after all that the definition needs.
pub fn in_order(context: &Context) -> Vec<(IntVar, Option<Definition>)> {
    let (constraints, domains) = (&context.constraints[..], context.problem.root.network());

    let named = context.problem.brief().decision_vars.iter();
    let mut chooser = Chooser {
        domains,
        is_named: named.map(|x| x.index()).collect(),
        definitions: vec![None; domains.var_count()],
        is_taken: FixedBitSet::with_capacity(constraints.len()),
    };
    if chooser.is_named.count_ones(..)
        == (1..domains.var_count())
            .filter(|&index| !domains.is_fixed(IntVar::from_index(index)))
            .count()
    {
        chooser.is_named.clear();
    }
    chooser.take_functions(constraints);
    chooser.take_equations(constraints, context.cost);
    chooser.take_floors(constraints, &context.terms().terms);
    chooser.take_guards(constraints);
    chooser.sorted(constraints)
}

impl Chooser<'_> {
    fn is_free(&self, x: IntVar) -> bool {
        !self.domains.is_fixed(x) && self.definitions[x.index()].is_none()
    }

    fn is_boolean(&self, x: IntVar) -> bool {
        self.span(x) == 1
    }

    /// Whether the literal is open, and its truth gives its variable a value.
    fn tells_value(&self, lit: Lit) -> bool {
        self.is_boolean(lit.var()) && !self.domains.is_true(lit) && !self.domains.is_false(lit)
    }

    fn span(&self, x: IntVar) -> u64 {
        self.domains.max(x).abs_diff(self.domains.min(x))
    }

    fn define(&mut self, x: IntVar, definition: Definition) {
        if self.is_free(x) {
            self.is_taken.extend(definition.places().iter().copied());
            self.definitions[x.index()] = Some(definition);
        }
    }

    fn take_functions(&mut self, constraints: &[Constraint]) {
        for (place, constraint) in constraints.iter().enumerate() {
            let own = match (constraint, condition(constraint)) {
                (_, Condition::Iff(lit)) => Some(lit.var()).filter(|_| self.tells_value(lit)),
                (Constraint::Table(table), _) => {
                    let mut keys = rustc_hash::FxHashSet::default();
                    let is_function = table
                        .rows
                        .iter()
                        .all(|row| row.split_last().is_some_and(|(_, key)| keys.insert(key)));
                    table
                        .xs
                        .last()
                        .copied()
                        .filter(|x| is_function && !self.is_named.contains(x.index()))
                }
                (Constraint::Power(_) | Constraint::ArgMax(_) | Constraint::ArgMin(_), _) => None,
                _ => constraint.result(),
            };
            for &x in own.iter().chain(siblings(constraint)) {
                self.define(x, Definition::Result(place));
            }
        }
    }

    /// An equation gives the one of its variables that stands out, if one does.
    fn take_equations(&mut self, constraints: &[Constraint], cost: IntVar) {
        for (place, constraint) in constraints.iter().enumerate() {
            let Constraint::Linear(Linear {
                terms,
                relation: Relation::Equals,
                condition: Condition::Always,
                ..
            }) = constraint
            else {
                continue;
            };
            let free = terms.iter().filter(|&&(_, x)| self.is_free(x));
            let rank = |&&(weight, x): &&(i64, IntVar)| {
                let reach = self.span(x).saturating_mul(weight.unsigned_abs());
                (
                    weight.unsigned_abs() == 1,
                    x.index() == cost.index(),
                    !self.is_named.contains(x.index()),
                    reach,
                )
            };
            if let Some(best @ &(1 | -1, x)) = free.clone().max_by_key(rank)
                && (!self.is_named.contains(x.index()) && !self.is_boolean(x)
                    || free.filter(|other| rank(other) == rank(&best)).count() == 1)
            {
                self.define(x, Definition::Result(place));
            }
        }
    }

    fn take_floors(&mut self, constraints: &[Constraint], terms: &[(i64, IntVar)]) {
        let mut floors: Vec<Option<(IntVar, Vec<usize>)>> = vec![None; self.definitions.len()];
        for &(_, x) in terms.iter().filter(|&&(_, x)| self.is_free(x)) {
            floors[x.index()] = Some((x, Vec::new()));
        }
        for place in self.is_taken.zeroes() {
            let mut raised = constraints[place].clone().scope();
            raised.retain(|y| {
                floors[y.index()]
                    .as_ref()
                    .is_some_and(|&(x, _)| raises(&constraints[place], x))
            });
            for y in &raised {
                match &mut floors[y.index()] {
                    Some((_, places)) if raised.len() == 1 => places.push(place),
                    // Which of several terms should meet a constraint is a real decision.
                    floor => *floor = None,
                }
            }
        }
        for (x, places) in floors
            .into_iter()
            .flatten()
            .filter(|floor| !floor.1.is_empty())
        {
            self.define(x, Definition::Floor(x, places));
        }
    }

    fn take_guards(&mut self, constraints: &[Constraint]) {
        for place in Vec::from_iter(self.is_taken.zeroes()) {
            let Condition::If(lit) = condition(&constraints[place]) else {
                continue;
            };
            let x = lit.var();
            if let Some(Definition::Guard(known, places)) = &mut self.definitions[x.index()] {
                places.extend((*known == lit).then_some(place));
            } else if self.tells_value(lit) && !self.is_named.contains(x.index()) {
                self.define(x, Definition::Guard(lit, vec![place]));
            }
        }
    }

    /// Where definitions form a cycle, a variable loses its own: first those that the model names.
    fn sorted(mut self, constraints: &[Constraint]) -> Vec<(IntVar, Option<Definition>)> {
        let count = self.definitions.len();
        let (mut waiting, mut missing) = (vec![Vec::new(); count], vec![0_usize; count]);
        for (index, definition) in self.definitions.iter().enumerate() {
            for &place in definition.iter().flat_map(Definition::places) {
                let inputs = inputs(&constraints[place], index);
                for input in inputs
                    .into_iter()
                    .filter(|&y| self.definitions[y.index()].is_some())
                {
                    waiting[input.index()].push(index);
                    missing[index] += 1;
                }
            }
        }
        let open = (1..count).filter(|&index| !self.domains.is_fixed(IntVar::from_index(index)));
        let (mut defined, free): (Vec<_>, Vec<_>) =
            open.partition(|&index| self.definitions[index].is_some());
        let mut order: Vec<_> = free
            .into_iter()
            .map(|index| (IntVar::from_index(index), None))
            .collect();
        let mut ready: Vec<_> = defined
            .iter()
            .copied()
            .filter(|&index| missing[index] == 0)
            .collect();
        defined.sort_by_key(|&index| (self.is_named.contains(index), Reverse(index)));
        while let Some(index) = ready.pop().or_else(|| defined.pop()) {
            let Some(definition) = self.definitions[index].take() else {
                continue;
            };
            order.push((
                IntVar::from_index(index),
                Some(definition).filter(|_| missing[index] == 0),
            ));
            for &reader in &waiting[index] {
                missing[reader] -= 1;
                ready.extend((missing[reader] == 0).then_some(reader));
            }
        }
        order
    }
}

/// What a constraint needs to compute the variable with this index. That may be the variable itself.
fn inputs(constraint: &Constraint, index: usize) -> Vec<IntVar> {
    match constraint {
        Constraint::Cardinality(counting) => counting.xs.clone(),
        Constraint::BinPacking(packing) => packing.bins.clone(),
        Constraint::Inverse(inverse) => inverse.forward.clone(),
        _ => {
            let mut inputs = constraint.clone().occurrences();
            if let Some(own) = inputs.iter().position(|x| x.index() == index) {
                inputs.swap_remove(own);
            }
            inputs
        }
    }
}

/// Whether the constraint is easier to meet, the greater `x` is.
fn raises(constraint: &Constraint, x: IntVar) -> bool {
    match constraint {
        Constraint::Linear(Linear {
            terms,
            relation: Relation::AtMost,
            condition: Condition::Always,
            ..
        }) => terms.iter().any(|&(weight, y)| {
            y.index() == x.index()
                && weight != 0
                && (weight < 0) == (y.is_negated() == x.is_negated())
        }),
        Constraint::Clause(clause) if clause.condition == Condition::Always => {
            clause.lits.iter().any(|lit| lit.as_min_of(x).is_some())
        }
        _ => false,
    }
}
