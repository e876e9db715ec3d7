//! Building the network from what simplification has left.

use std::sync::atomic::AtomicBool;

use crate::formulation::Batch;
use fixedbitset::FixedBitSet;
use ozspace_propagators::{
    Assignment, Clause, Condition, Constraint, Family, Linear, Relation, Visitor,
};
use ozspace_spaces::kernel::Stating;
use ozspace_spaces::kernel::{Cycles, Unbounded};
use ozspace_spaces::{Domains, IntVar, Lit, Network};

use super::variables::{Variables, compose};
use super::{Needs, go_on};

/// Where the variables of a model are in its network.
#[derive(Clone, Debug, Hash)]
pub struct VarMap {
    sources: Vec<Source>,
}

/// How to find the value of one variable of the model.
#[derive(Clone, Copy, Debug, Hash)]
enum Source {
    View(IntVar),
    /// One more than `low` exactly if the literal holds.
    Truth {
        lit: Lit,
        low: i64,
    },
}

impl VarMap {
    /// The network's variable for one of [`Needs::vars`].
    pub fn var(&self, x: IntVar) -> IntVar {
        match self.sources[x.index()] {
            Source::View(view) => compose(x, view),
            Source::Truth { .. } => unreachable!("{x:?} was not declared as needed"),
        }
    }

    /// The network's variable for any of the model, or else the literal that makes it one more
    /// than this value.
    pub fn locate(&self, x: IntVar) -> Result<IntVar, (Lit, i64)> {
        match self.sources[x.index()] {
            Source::View(view) => Ok(compose(x, view)),
            Source::Truth { lit, low } if x.is_negated() => Err((!lit, x.offset() - low - 1)),
            Source::Truth { lit, low } => Err((lit, x.offset() + low)),
        }
    }

    /// The network's literal for one of the model.
    pub fn lit(&self, lit: Lit) -> Lit {
        match self.sources[lit.var().index()] {
            Source::View(view) => lit.about(view),
            Source::Truth { lit: high, low } => match (lit.accepts(low), lit.accepts(low + 1)) {
                (false, true) => high,
                (true, false) => !high,
                (truth, _) => truth.into(),
            },
        }
    }

    /// The value of any variable of the model, given a solution of the network.
    pub fn value(&self, x: IntVar, solution: &Domains) -> i64 {
        let value = match self.sources[x.index()] {
            Source::View(view) => solution.min(view),
            Source::Truth { lit, low } => low + i64::from(solution.is_true(lit)),
        };
        x.offset() + if x.is_negated() { -value } else { value }
    }

    /// The values of all variables of the model, given a solution of the network.
    pub fn assignment(&self, solution: &Domains) -> Assignment {
        let vars = (0..self.sources.len()).map(IntVar::from_index);
        Assignment::new(vars.map(|x| self.value(x, solution)).collect())
    }
}

impl Visitor for VarMap {
    fn var(&mut self, x: &mut IntVar) {
        *x = VarMap::var(self, *x);
    }

    fn lit(&mut self, lit: &mut Lit) {
        *lit = VarMap::lit(self, *lit);
    }
}

pub(super) fn emit(
    mut constraints: Vec<Constraint>,
    mut variables: Variables,
    needs: &Needs,
    interrupt: &AtomicBool,
) -> Option<(Network, VarMap)> {
    let all = (0..variables.count()).map(IntVar::from_index);
    if variables.is_failed() {
        let sources = all.map(Source::View).collect();
        return Some((variables.declared, VarMap { sources }));
    }
    let mut uses = Uses {
        as_value: FixedBitSet::with_capacity(variables.count()),
    };
    for &x in &needs.vars {
        uses.var(&mut variables.resolve(x));
    }
    for constraint in &mut constraints {
        go_on(interrupt)?;
        constraint.visit(&mut variables);
        constraint.visit(&mut uses);
    }

    let mut network = Network::new();
    // What ties the variables that are kept to those that stand for them.
    let mut links = Vec::new();
    let mut map = VarMap {
        sources: all.clone().map(Source::View).collect(),
    };
    for x in all.clone().skip(1) {
        let (index, representative) = (x.index(), variables.resolve(x));
        let is_derived =
            representative != x || (variables.meaning(x).is_some() && !uses.as_value[index]);
        if needs.keeps_identity || !is_derived {
            map.sources[index] = Source::View(match variables.as_constant(x) {
                Some(constant) if !needs.keeps_identity => constant,
                _ => copy_var(x, &variables.declared, &mut network),
            });
        }
    }
    for x in all.clone() {
        let Some(meaning) = variables.meaning(x) else {
            continue;
        };
        let (lit, low) = (map.lit(meaning), variables.declared.min(x));
        if needs.keeps_identity || uses.as_value[x.index()] {
            let high = map.lit(x.at_least(low + 1));
            let link = Clause::new([lit]).when(Condition::Iff(high));
            link.post(&mut network);
            links.push(link.into());
        } else {
            map.sources[x.index()] = Source::Truth { lit, low };
        }
    }
    for x in all {
        let representative = variables.resolve(x);
        if representative == x {
            continue;
        }
        if needs.keeps_identity {
            network.equate(x, representative);
            links.push(Linear::new([(1, x), (-1, representative)], Relation::Equals, 0).into());
        } else {
            map.sources[x.index()] = match map.sources[representative.index()] {
                Source::View(view) => Source::View(compose(representative, view)),
                Source::Truth { .. } => {
                    let low = variables.declared.min(representative);
                    Source::Truth {
                        lit: map.lit(representative.at_least(low + 1)),
                        low,
                    }
                }
            };
        }
    }
    drop(variables);

    for constraint in &mut constraints {
        go_on(interrupt)?;
        constraint.visit(&mut map);
        constraint.post(&mut network);
    }
    constraints.append(&mut links);
    network.state(Batch::new(constraints));
    network.refute_cycles();
    network.narrow_by_elimination();
    Some((network, map))
}

fn copy_var(x: IntVar, from: &Domains, to: &mut Network) -> IntVar {
    let (min, max) = from.bounds(x);
    if from.run_end(x, min) == max {
        to.new_var(min, max)
    } else {
        to.new_var_in(&from.domain(x))
    }
}

/// The variables whose values are used, rather than just the truth of literals on them.
struct Uses {
    as_value: FixedBitSet,
}

impl Visitor for Uses {
    fn var(&mut self, x: &mut IntVar) {
        self.as_value.insert(x.index());
    }

    fn lit(&mut self, _: &mut Lit) {}
}
