//! The global constraints.

use ozspace_propagators::{
    AllDifferent, Cardinality, Circuit, Condition, DistinctCount, Element, Inverse, Lex, Rows,
    Strength, Table,
};
use ozspace_solver::flatten::Functions;
use ozspace_solver::flatten::Sink;
use ozspace_solver::flatten::Sums;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{INFINITY, IntSet, IntVar, Term};

use super::Poster;
use super::comparisons::Comparison;
use crate::signal::{Fault, Res, Signal, domain_error, ensure};
use crate::terms::NAMES;
use ozspace_solver::flatten::Sum;

impl Poster<'_> {
    /// Without coefficients, each counts as 1.
    pub(super) fn weighted_sum(
        &mut self,
        coefficients: Option<Term>,
        list: Term,
        operator: Term,
        total: Term,
    ) -> Res {
        let name = self.m.store.atom_of(operator)?.name();
        let comparison = Comparison::named(name)
            .ok_or_else(|| domain_error("scalar_product_relation", operator))?;
        let xs = self.vars(list)?;
        let coefficients =
            coefficients.map_or(Ok(vec![1; xs.len()]), |list| self.constants(list))?;
        ensure(coefficients.len() == xs.len())?;
        let mut sum = Sum::default();
        for (coefficient, x) in coefficients.into_iter().zip(xs) {
            self.add_var(&mut sum, coefficient.into(), x)?;
        }
        self.compare_with(sum, comparison, total)
    }

    fn compare_with(&mut self, mut sum: Sum, comparison: Comparison, total: Term) -> Res {
        if comparison == Comparison::Equal && self.is_fresh(total) {
            return self.equate_fresh(total, sum);
        }
        self.add(&mut sum, -1, total)?;
        self.emit(comparison.linear(sum)?);
        Ok(())
    }

    fn constants(&mut self, list: Term) -> Res<Vec<i64>> {
        self.items(list)?
            .into_iter()
            .map(|item| self.constant(item))
            .collect()
    }

    pub(super) fn rows(&mut self, list: Term) -> Res<Vec<Vec<i64>>> {
        self.m
            .store
            .items(list)?
            .into_iter()
            .map(|row| self.constants(row))
            .collect()
    }

    pub(super) fn all_different(&mut self, list: Term, is_strong: bool) -> Res {
        let xs = self.vars(list)?;
        self.emit(AllDifferent {
            xs,
            strength: if is_strong {
                Strength::Domain
            } else {
                Strength::Value
            },
        });
        Ok(())
    }

    pub(super) fn element(&mut self, index: Term, list: Term, result: Term) -> Res {
        let terms = self.m.store.items(list)?;
        if let Some(position) = index.as_small() {
            let &item = usize::try_from(position - 1)
                .ok()
                .and_then(|index| terms.get(index))
                .ok_or(Signal::Fail)?;
            if !self
                .m
                .store
                .number_of(item)
                .is_some_and(|number| number.is_integer())
            {
                self.var(item)?;
            }
            return self.m.unify(item, result);
        }
        let (items, index) = (
            self.vars(list)?,
            self.var_within(index, 1, terms.len() as i64)?,
        );
        let network = self.network();
        let bounds = items.iter().map(|&x| network.bounds(x));
        let (min, max) = bounds.fold((INFINITY, -INFINITY), |(min, max), (low, high)| {
            (min.min(low), max.max(high))
        });
        let result = self.var_within(result, min, max)?;
        self.emit(Element {
            index,
            first: 1,
            items,
            result,
            strength: Strength::Domain,
        });
        Ok(())
    }

    pub(super) fn tuples_in(&mut self, tuples: Term, relation: Term) -> Res {
        let relation = self.rows(relation)?;
        let mut table: Option<(usize, Rows, Vec<IntSet>)> = None;
        for tuple in self.m.store.items(tuples)? {
            let terms = self.m.store.items(tuple)?;
            self.m.reserve_in_network(relation.len() / 8)?;
            let (width, mut fitting) = (
                terms.len(),
                relation.iter().filter(|row| row.len() == terms.len()),
            );
            if width == 0 {
                ensure(fitting.next().is_some())?;
                continue;
            }
            table.take_if(|(known, ..)| *known != width);
            let (_, rows, columns) = table.get_or_insert_with(|| {
                let columns = (0..width)
                    .map(|column| fitting.clone().map(|row| row[column]).collect())
                    .collect();
                (
                    width,
                    Rows::new(width, fitting.flatten().copied().collect()),
                    columns,
                )
            });
            let mut xs = Vec::new();
            for (term, column) in terms.into_iter().zip(&*columns) {
                let (min, max) = column.bounds().ok_or(Signal::Fail)?;
                xs.push(self.var_within(term, min, max)?);
            }
            self.emit(Table {
                xs,
                rows: rows.clone(),
            });
        }
        Ok(())
    }

    pub(super) fn cardinality(&mut self, list: Term, pairs: Term) -> Res {
        let (terms, mut values, mut counts) = (self.m.store.items(list)?, Vec::new(), Vec::new());
        for pair in self.m.store.items(pairs)? {
            if !self.m.store.is_record_of(pair, NAMES.minus) {
                return Err(self.m.store.outside("gcc_pair", pair));
            }
            values.push(self.constant(self.m.store.arg(pair, 0))?);
            counts.push(self.var_within(self.m.store.arg(pair, 1), 0, terms.len() as i64)?);
        }
        let keys: IntSet = values.iter().copied().collect();
        if keys.size() != values.len() as u64 {
            return Err(domain_error("gcc_unique_key_pairs", pairs));
        }
        let (min, max) = keys.bounds().unwrap_or((1, 0));
        let xs = terms
            .into_iter()
            .map(|term| self.var_within(term, min, max))
            .collect::<Res<_>>()?;
        self.emit(Cardinality {
            xs,
            values,
            counts,
            is_closed: true,
        });
        Ok(())
    }

    pub(super) fn circuit(&mut self, list: Term) -> Res {
        let successors = self.positions(list)?;
        if successors.len() > 1 {
            self.emit(Circuit {
                successors,
                first: 1,
                strength: Strength::Domain,
            });
        }
        Ok(())
    }

    pub(super) fn extremum(&mut self, result: Term, list: Term, is_maximum: bool) -> Res {
        let (xs, mut sum) = (self.vars(list)?, Sum::default());
        let extreme = self.extreme(xs, is_maximum);
        self.add_var(&mut sum, 1, extreme)?;
        self.compare_with(sum, Comparison::Equal, result)
    }

    pub(super) fn distinct_count(&mut self, count: Term, list: Term) -> Res {
        let xs = self.vars(list)?;
        let count = self.var_within(count, 0, xs.len() as i64)?;
        self.emit(DistinctCount { xs, count });
        Ok(())
    }

    pub(super) fn inverse(&mut self, forward: Term, backward: Term) -> Res {
        let (forward, backward) = (self.positions(forward)?, self.positions(backward)?);
        ensure(forward.len() == backward.len())?;
        self.emit(Inverse {
            forward,
            forward_first: 1,
            backward,
            backward_first: 1,
            strength: Strength::Domain,
        });
        Ok(())
    }

    /// Variables whose values are places in their own list.
    fn positions(&mut self, list: Term) -> Res<Vec<IntVar>> {
        let terms = self.items(list)?;
        let within = |&term| self.var_within(term, 1, terms.len() as i64);
        terms.iter().map(within).collect()
    }

    pub(super) fn lex_chain(&mut self, lists: Term) -> Res {
        let rows = self
            .m
            .store
            .items(lists)?
            .into_iter()
            .map(|list| self.vars(list));
        for pair in rows.collect::<Res<Vec<Vec<IntVar>>>>()?.windows(2) {
            if pair[0].len() != pair[1].len() {
                return Err(Fault::Domain("lists_of_one_length", lists).into());
            }
            self.emit(Lex {
                xs: pair[0].clone(),
                ys: pair[1].clone(),
                is_strict: false,
                condition: Condition::Always,
            });
        }
        Ok(())
    }
}
