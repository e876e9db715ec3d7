//! The linear inequalities that the constraints of a network imply on its present domains.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::Network;
use crate::fd::domains::Domains;
use crate::fd::lit::Lit;
use crate::fd::var::{INFINITY, IntVar, Slot};

/// A variable's index and its coefficient.
pub(super) type Term = (usize, i128);

/// `terms <= constant`, given the premises. The terms are in order, and none is zero.
#[derive(Clone, Debug)]
pub(super) struct Inequality {
    pub terms: Vec<Term>,
    pub constant: i128,
    pub premises: SmallVec<[Lit; 2]>,
}

/// Where [propagators](crate::Propagator::inequalities) state them.
pub struct Inequalities<'a> {
    /// The domains on which they hold.
    pub domains: &'a Domains,
    stated: Vec<Inequality>,
    disjunctions: Vec<Disjunction>,
}

/// Given the premises, the result equals one of the candidates.
pub(super) struct Disjunction {
    pub premises: Vec<Lit>,
    pub result: IntVar,
    /// Each with the inequalities that say that it is the one.
    pub candidates: Vec<(IntVar, Vec<Inequality>)>,
}

impl Inequalities<'_> {
    /// States that the premises imply `terms <= constant`. It is ignored unless they hold now.
    pub fn at_most(
        &mut self,
        premises: &[Lit],
        terms: impl IntoIterator<Item = (i64, IntVar)>,
        constant: i128,
    ) {
        if !premises.iter().all(|&lit| self.domains.is_true(lit)) {
            return;
        }
        let (mut constant, mut plain) = (constant, Vec::new());
        for (coefficient, x) in terms {
            let coefficient = i128::from(coefficient);
            constant -= coefficient * i128::from(x.offset());
            plain.push((
                x.index(),
                if x.is_negated() {
                    -coefficient
                } else {
                    coefficient
                },
            ));
        }
        plain.retain(|&(var, _)| var != IntVar::ZERO.index());
        self.stated
            .extend(Inequality::new(plain, constant, premises.into()));
    }

    /// States that the premises imply `x = y`.
    pub fn same(&mut self, premises: &[Lit], x: IntVar, y: IntVar) {
        self.at_most(premises, [(1, x), (-1, y)], 0);
        self.at_most(premises, [(-1, x), (1, y)], 0);
    }

    /// States that the premises, which hold now, imply that `result` equals one of the candidates.
    pub fn one_of(&mut self, premises: Vec<Lit>, result: IntVar, candidates: &[IntVar]) {
        if let &[only] = candidates {
            return self.same(&premises, only, result);
        }
        let case = |&x: &IntVar| {
            let start = self.stated.len();
            self.same(&[], x, result);
            (x, self.stated.split_off(start))
        };
        let candidates = candidates.iter().map(case).collect();
        self.disjunctions.push(Disjunction {
            premises,
            result,
            candidates,
        });
    }
}

/// The variable of a term, negated if that makes its coefficient positive.
pub(super) fn rising((var, coefficient): Term) -> IntVar {
    let x = IntVar::from_index(var);
    if coefficient < 0 { -x } else { x }
}

/// The least value of a term, if it has one that fits.
pub(super) fn least(term: Term, domains: &Domains) -> Option<i128> {
    let min = Some(domains.min(rising(term))).filter(|&min| min > -INFINITY)?;
    term.1.checked_abs()?.checked_mul(min.into())
}

impl Inequality {
    /// Adds up the terms on each variable. `None` if the numbers are too large to work with.
    pub fn new(mut terms: Vec<Term>, constant: i128, premises: SmallVec<[Lit; 2]>) -> Option<Self> {
        const LIMIT: u128 = 1 << 125;
        if constant.unsigned_abs() > LIMIT || terms.iter().any(|t| t.1.unsigned_abs() > LIMIT) {
            return None;
        }
        terms.sort_by_key(|&(var, _)| var);
        terms.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        terms.retain(|&(_, coefficient)| coefficient != 0);
        Some(Inequality {
            terms,
            constant,
            premises,
        })
    }

    /// The constant less the least value of some terms.
    fn slack(&self, mut terms: impl Iterator<Item = Term>, domains: &Domains) -> Option<i128> {
        terms.try_fold(self.constant, |slack, term| {
            slack.checked_sub(least(term, domains)?)
        })
    }

    pub fn is_violated(&self, domains: &Domains) -> bool {
        self.slack(self.terms.iter().copied(), domains)
            .is_some_and(|slack| slack < 0)
    }

    pub fn is_entailed(&self, domains: &Domains) -> bool {
        let most = |&(var, coefficient): &Term| least((var, -coefficient), domains);
        let room =
            (self.terms.iter()).try_fold(self.constant, |room, t| room.checked_add(most(t)?));
        room.is_some_and(|room| room >= 0)
    }

    /// The greatest value that the other terms leave for each [`rising`] variable.
    pub fn maxima(&self, domains: &Domains) -> Vec<(IntVar, i128)> {
        let (bounded, bottomless): (Vec<Term>, Vec<Term>) = self
            .terms
            .iter()
            .partition(|&&term| least(term, domains).is_some());
        let Some(slack) = self.slack(bounded.iter().copied(), domains) else {
            return Vec::new();
        };
        let maximum = |term: Term| {
            let room = slack.checked_add(least(term, domains).unwrap_or(0))?;
            Some((rising(term), room.div_euclid(term.1.abs())))
        };
        match bottomless[..] {
            [] => bounded.into_iter().filter_map(maximum).collect(),
            [only] => maximum(only).into_iter().collect(),
            _ => Vec::new(),
        }
    }
}

impl Network {
    /// Those of all constraints on some variables, which are given by index.
    pub(super) fn inequalities_on(
        &self,
        vars: &FixedBitSet,
    ) -> (Vec<Inequality>, Vec<Disjunction>) {
        let program = &self.program;
        let mut inequalities = Inequalities {
            domains: &self.domains,
            stated: Vec::new(),
            disjunctions: Vec::new(),
        };
        for (id, entry) in (0..).zip(&program.propagators) {
            if program.scope(id).iter().any(|x| vars.contains(x.index())) {
                entry.propagator.inequalities(&mut inequalities);
            }
        }
        for var in vars.ones() {
            for slot in [Slot::LOWER, Slot::UPPER].map(|aspect| Slot::new(var, aspect)) {
                for edge in program.edges.get(program.watchers_of(slot).edges) {
                    let terms = [(1, IntVar::of(slot)), (-1, IntVar::of(edge.target))];
                    inequalities.at_most(&[edge.guard], terms, (-edge.offset).into());
                }
            }
        }
        (inequalities.stated, inequalities.disjunctions)
    }
}
