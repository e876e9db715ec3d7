//! Fourier-Motzkin elimination on integers, with the rounding and the preference for exact steps of
//! Pugh, "The Omega test", 1991. It finds at once what bounds propagation approaches step by step.
//!
//! Every derived row follows from its two parents, so giving up early only loses deductions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::inequalities::{Inequality, Term, least, rising};
use crate::fd::domains::{Domains, Fail, Premises, because};
use crate::fd::lit::Lit;
use crate::fd::var::{INFINITY, IntVar};

struct Row {
    inequality: Inequality,
    parents: Option<[usize; 2]>,
    is_live: bool,
}

/// What to eliminate, and how hard to try.
#[derive(Clone, Copy)]
pub(super) struct Elimination<'a> {
    /// The variables, by index.
    pub targets: &'a FixedBitSet,
    /// Whether the upper bound of a view of one counts among the rows. All bounds would multiply
    /// the rows of a long chain.
    pub uses_max: &'a dyn Fn(IntVar) -> bool,
    /// The terms that it may read in deriving rows.
    pub effort: usize,
}

/// The rows that an elimination was given and has derived.
pub(super) struct System<'a> {
    targets: &'a FixedBitSet,
    uses_max: &'a dyn Fn(IntVar) -> bool,
    rows: Vec<Row>,
    /// The tightest live row with these terms.
    by_terms: FxHashMap<Vec<Term>, usize>,
    /// The rows in which a target has a positive coefficient, and those where it has a negative one.
    occurrences: FxHashMap<usize, [Vec<usize>; 2]>,
    /// The rows of each eliminated variable, in turn. They bound it once the later ones have bounds.
    retired: Vec<usize>,
    violated: Option<usize>,
    effort_left: usize,
}

impl<'a> Elimination<'a> {
    pub fn run(
        self,
        inequalities: impl IntoIterator<Item = Inequality>,
        domains: &Domains,
    ) -> System<'a> {
        let Elimination {
            targets,
            uses_max,
            effort,
        } = self;
        let mut system = System {
            targets,
            uses_max,
            rows: Vec::new(),
            by_terms: FxHashMap::default(),
            occurrences: FxHashMap::default(),
            retired: Vec::new(),
            violated: None,
            effort_left: effort,
        };
        for inequality in inequalities {
            system.add(inequality, None, domains);
        }
        let priced = targets.ones().map(|var| Reverse((system.price(var), var)));
        let mut cheapest: BinaryHeap<_> = priced.collect();
        while let Some(Reverse((old, var))) = cheapest.pop().filter(|_| system.violated.is_none()) {
            match system.price(var) {
                price if price > old => cheapest.push(Reverse((price, var))),
                _ => system.project_out(var, domains),
            }
        }
        system
    }
}

impl System<'_> {
    fn add(&mut self, mut inequality: Inequality, parents: Option<[usize; 2]>, domains: &Domains) {
        self.round(&mut inequality, domains);
        let twin = self.by_terms.get(&inequality.terms).copied();
        if inequality.is_entailed(domains)
            || twin.is_some_and(|twin| self.rows[twin].inequality.constant <= inequality.constant)
        {
            return;
        }
        let id = self.rows.len();
        if let Some(twin) = self.by_terms.insert(inequality.terms.clone(), id) {
            self.rows[twin].is_live = false;
        }
        for &(var, coefficient) in inequality
            .terms
            .iter()
            .filter(|t| self.targets.contains(t.0))
        {
            self.occurrences.entry(var).or_default()[usize::from(coefficient < 0)].push(id);
        }
        if inequality.is_violated(domains) {
            self.violated.get_or_insert(id);
        }
        self.rows.push(Row {
            inequality,
            parents,
            is_live: true,
        });
    }

    /// Divides by the common factor. A term that varies by less than that of the targets gives way
    /// to its bound first, as the remainder does in `x = 4 * q + r`.
    fn round(&self, row: &mut Inequality, domains: &Domains) {
        let gcd = |divisor: i128, term: &Term| divisor.gcd(&term.1);
        let of_targets = row
            .terms
            .iter()
            .filter(|t| self.targets.contains(t.0))
            .fold(0, gcd);
        let Inequality {
            terms,
            constant,
            premises,
        } = row;
        terms.retain(|&term @ (var, coefficient)| {
            let (x, (min, max)) = (rising(term), domains.bounds(rising(term)));
            let range = coefficient.abs().saturating_mul(max.abs_diff(min).into());
            let is_slight = of_targets > 1 && range < of_targets && !self.targets.contains(var);
            let rest = least(term, domains).and_then(|least| constant.checked_sub(least));
            let Some(rest) = rest.filter(|_| is_slight) else {
                return true;
            };
            *constant = rest;
            premises.push(x.at_least(min));
            false
        });
        let divisor = terms.iter().fold(0, gcd).max(1);
        terms.iter_mut().for_each(|term| term.1 /= divisor);
        *constant = constant.div_euclid(divisor);
    }

    fn live_rows(&mut self, var: usize) -> [Vec<usize>; 2] {
        let sides = self.occurrences.entry(var).or_default();
        sides
            .iter_mut()
            .for_each(|side| side.retain(|&id| self.rows[id].is_live));
        sides.clone()
    }

    fn coefficient(&self, id: usize, var: usize) -> i128 {
        let terms = &self.rows[id].inequality.terms;
        terms[terms.partition_point(|term| term.0 < var)].1.abs()
    }

    /// The two halves of an equation on a variable, if it is in one.
    fn equation_among(&self, var: usize, upper: &[usize]) -> Option<[usize; 2]> {
        let with_opposite = |&id: &usize| {
            let row = &self.rows[id].inequality;
            let negated: Vec<Term> = row.terms.iter().map(|&(var, a)| (var, -a)).collect();
            let other = *self.by_terms.get(&negated)?;
            let sum = self.rows[other]
                .inequality
                .constant
                .checked_add(row.constant);
            (sum == Some(0)).then_some([id, other])
        };
        let equations = upper.iter().filter_map(with_opposite);
        equations.min_by_key(|&[id, _]| {
            (
                self.coefficient(id, var),
                self.rows[id].inequality.terms.len(),
            )
        })
    }

    /// Among those that add few rows, a step with unit coefficients loses nothing. Short rows come
    /// first, so that a long cycle is halved again and again.
    fn price(&mut self, var: usize) -> (usize, bool, usize) {
        const FEW: usize = 4;
        let [upper, lower] = self.live_rows(var);
        let growth = match self.equation_among(var, &upper) {
            Some(_) => 0,
            None => (upper.len() * lower.len()).saturating_sub(upper.len() + lower.len()),
        };
        let is_unit = |side: &[usize]| side.iter().all(|&id| self.coefficient(id, var) == 1);
        let lengths = upper
            .iter()
            .chain(&lower)
            .map(|&id| self.rows[id].inequality.terms.len());
        (
            growth.max(FEW),
            !is_unit(&upper) && !is_unit(&lower),
            lengths.sum(),
        )
    }

    fn project_out(&mut self, var: usize, domains: &Domains) {
        let mut sides = self.live_rows(var);
        let equation = self.equation_among(var, &sides[0]);
        if equation.is_none() && sides[0].len() * sides[1].len() > self.effort_left {
            return;
        }
        for &id in sides.iter().flatten() {
            self.rows[id].is_live = false;
            self.by_terms.remove(&self.rows[id].inequality.terms);
            self.retired.push(id);
        }
        for (side, sign) in sides.iter_mut().zip([1, -1]) {
            if (self.uses_max)(rising((var, sign))) {
                side.extend(self.bound_as_row((var, sign), domains));
            }
        }
        let [upper, lower] = sides;
        let pairs = upper
            .iter()
            .flat_map(|&a| lower.iter().map(move |&b| [a, b]));
        let pairs: Vec<_> = match equation {
            Some([a, b]) => (upper.iter().map(|&id| [id, b]))
                .chain(lower.iter().map(|&id| [a, id]))
                .collect(),
            None => pairs.collect(),
        };
        for pair in pairs {
            if let Some(sum) = self.cancel(var, pair) {
                self.add(sum, Some(pair), domains);
            }
        }
    }

    /// The upper bound of a term with a unit coefficient.
    fn bound_as_row(&mut self, term: Term, domains: &Domains) -> Option<usize> {
        let max = Some(domains.max(rising(term))).filter(|&max| max < INFINITY)?;
        let inequality =
            Inequality::new(vec![term], max.into(), smallvec![rising(term).at_most(max)])?;
        self.rows.push(Row {
            inequality,
            parents: None,
            is_live: false,
        });
        Some(self.rows.len() - 1)
    }

    /// The sum of multiples of two rows in which the variable cancels.
    fn cancel(&mut self, var: usize, pair: [usize; 2]) -> Option<Inequality> {
        let [a, b] = pair.map(|id| self.coefficient(id, var));
        let (mut terms, mut constant) = (Vec::new(), 0_i128);
        for (id, factor) in pair.into_iter().zip([b / a.gcd(&b), a / a.gcd(&b)]) {
            let row = &self.rows[id].inequality;
            self.effort_left = self.effort_left.checked_sub(row.terms.len())?;
            constant = constant.checked_add(row.constant.checked_mul(factor)?)?;
            for &(var, coefficient) in &row.terms {
                terms.push((var, coefficient.checked_mul(factor)?));
            }
        }
        Inequality::new(terms, constant, smallvec![])
    }

    pub fn is_contradictory(&self) -> bool {
        self.violated.is_some()
    }

    /// The domains must be those that it ran on.
    pub fn explain_contradiction(&self, domains: &Domains, lits: &mut Vec<Lit>) {
        if let Some(id) = self.violated {
            let vars = self.rows[id]
                .inequality
                .terms
                .iter()
                .map(|&term| rising(term));
            lits.extend(vars.map(|x| x.at_least(domains.min(x))));
            self.trace(id, |lit| lits.push(lit));
        }
    }

    /// Narrows the domains by each row.
    pub fn substitute_back(&self, domains: &mut Domains) -> Result<(), Fail> {
        let live = (0..self.rows.len()).filter(|&id| self.rows[id].is_live);
        for id in self
            .violated
            .into_iter()
            .chain(live)
            .chain(self.retired.iter().rev().copied())
        {
            let row = &self.rows[id].inequality;
            if row.is_violated(domains) {
                return Err(domains.fail(because(|p| self.explain(id, None, p))));
            }
            for (x, max) in row.maxima(domains) {
                let max = max.clamp((-INFINITY - 1).into(), INFINITY.into()) as i64;
                domains.set_max(x, max, because(|p| self.explain(id, Some(x), p)))?;
            }
        }
        Ok(())
    }

    fn explain(&self, id: usize, pruned: Option<IntVar>, premises: &mut Premises) {
        let others = self.rows[id]
            .inequality
            .terms
            .iter()
            .map(|&term| rising(term));
        others
            .filter(|&x| Some(x) != pruned)
            .for_each(|x| premises.lower(x));
        self.trace(id, |lit| premises.push(lit));
    }

    /// Visits the premises of a row and of all that it was derived from.
    fn trace(&self, id: usize, mut visit: impl FnMut(Lit)) {
        let (mut open, mut seen) = (vec![id], FxHashSet::default());
        while let Some(id) = open.pop() {
            let Row {
                inequality,
                parents,
                ..
            } = &self.rows[id];
            inequality.premises.iter().for_each(|&lit| visit(lit));
            open.extend(
                parents
                    .iter()
                    .flatten()
                    .filter(|&&parent| seen.insert(parent)),
            );
        }
    }
}
