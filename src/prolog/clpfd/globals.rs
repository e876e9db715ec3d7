//! The global constraints.

use ozspace_propagators::{
    AllDifferent, Cardinality, Circuit, Condition, Cumulative, Disjunctive, Element, Lex, Linear,
    NoOverlap, Rectangle, Relation, Rows, Strength, Table, Task,
};
use ozspace_spaces::{INFINITY, IntSet, IntVar, Lit, Term};

use super::Poster;
use super::expressions::Sum;
use super::formulas::Comparison;
use crate::prolog::signal::{Fault, Res, Signal, domain_error, ensure};
use crate::prolog::terms::NAMES;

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
        if comparison == Comparison::Equal && self.is_fresh(total) {
            return self.equate_fresh(total, sum);
        }
        self.add(&mut sum, -1, total)?;
        self.post(comparison.linear(sum)?);
        Ok(())
    }

    fn constants(&self, list: Term) -> Res<Vec<i64>> {
        self.m
            .store
            .items(list)?
            .into_iter()
            .map(|item| self.constant(item))
            .collect()
    }

    pub(super) fn rows(&self, list: Term) -> Res<Vec<Vec<i64>>> {
        self.m
            .store
            .items(list)?
            .into_iter()
            .map(|row| self.constants(row))
            .collect()
    }

    pub(super) fn all_different(&mut self, list: Term, is_strong: bool) -> Res {
        let xs = self.vars(list)?;
        self.post(AllDifferent {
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
            self.var(item)?;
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
        self.post(Element {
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
            self.post(Table {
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
        self.post(Cardinality {
            xs,
            values,
            counts,
            is_closed: true,
        });
        Ok(())
    }

    pub(super) fn circuit(&mut self, list: Term) -> Res {
        let terms = self.m.store.items(list)?;
        let successors: Vec<_> = terms
            .iter()
            .map(|&term| self.var_within(term, 1, terms.len() as i64))
            .collect::<Res<_>>()?;
        if successors.len() > 1 {
            self.post(Circuit {
                successors,
                first: 1,
                strength: Strength::Domain,
            });
        }
        Ok(())
    }

    pub(super) fn cumulative(&mut self, list: Term, options: Term) -> Res {
        let mut limit = 1;
        for option in self.m.store.items(options)? {
            limit = match self.m.store.parts(option) {
                ("limit", args) if args.len() == 1 => self.constant(args[0])?,
                _ => return Err(self.m.store.outside("cumulative_option", option)),
            };
        }
        let mut tasks = Vec::new();
        for task in self.m.store.items(list)? {
            let ("task", &[start, duration, end, demand, _]) =
                (self.m.store.parts(task).0, &self.m.store.parts(task).1[..])
            else {
                return Err(self.m.store.expected("task", task));
            };
            let (start, duration) = (self.var(start)?, self.var_within(duration, 1, INFINITY)?);
            let demand = self.var_within(demand, 0, INFINITY)?;
            if self.is_fresh(end) {
                let mut sum = Sum::default();
                [start, duration]
                    .into_iter()
                    .try_for_each(|x| self.add_var(&mut sum, 1, x))?;
                self.equate_fresh(end, sum)?;
            } else {
                let end = self.var(end)?;
                self.post(Linear::new(
                    [(1, start), (1, duration), (-1, end)],
                    Relation::Equals,
                    0,
                ));
            }
            tasks.push(Task {
                demand,
                ..Task::new(start, duration)
            });
        }
        let capacity = self.network().constant(limit);
        self.post(Cumulative {
            tasks,
            capacity,
            strength: Strength::Default,
        });
        Ok(())
    }

    pub(super) fn serialized(&mut self, starts: Term, durations: Term) -> Res {
        let (starts, lengths) = (self.vars(starts)?, self.m.store.items(durations)?);
        ensure(starts.len() == lengths.len())?;
        let task = |(start, length)| Ok(Task::new(start, self.var_within(length, 0, INFINITY)?));
        let tasks = starts
            .into_iter()
            .zip(lengths)
            .map(task)
            .collect::<Res<_>>()?;
        self.post(Disjunctive {
            tasks,
            is_strict: true,
        });
        Ok(())
    }

    pub(super) fn disjoint(&mut self, list: Term) -> Res {
        let mut rectangles = Vec::new();
        for term in self.m.store.items(list)? {
            let [x, width, y, height] = self.m.store.parts(term).1[..] else {
                return Err(self.m.store.expected("rectangle", term));
            };
            let (width, height) = (
                self.var_within(width, 0, INFINITY)?,
                self.var_within(height, 0, INFINITY)?,
            );
            rectangles.push(Rectangle {
                x: self.var(x)?,
                y: self.var(y)?,
                width,
                height,
            });
        }
        let network = self.network();
        let is_flat: Vec<_> = rectangles
            .iter()
            .map(|r| network.min(r.width) == 0 || network.min(r.height) == 0)
            .collect();
        for (second, b) in rectangles.iter().enumerate() {
            for (_, a) in rectangles[..second]
                .iter()
                .enumerate()
                .filter(|&(first, _)| is_flat[first] || is_flat[second])
            {
                let axes = [
                    self.apart((a.x, a.width), (b.x, b.width)),
                    self.apart((a.y, a.height), (b.y, b.height)),
                ];
                self.network().post_clause(axes);
            }
        }
        self.post(NoOverlap {
            rectangles,
            is_strict: true,
        });
        Ok(())
    }

    /// Whether neither interval starts within the other. So one of length zero is a point, which
    /// may not lie on the other's start either.
    fn apart(&mut self, a: (IntVar, IntVar), b: (IntVar, IntVar)) -> Lit {
        let within = [(a, b), (b, a)].map(|((point, _), (start, length))| {
            let before = self.reify_linear(
                Linear::new([(1, point), (-1, start)], Relation::AtMost, -1),
                None,
            );
            let after = self.reify_linear(
                Linear::new([(1, start), (1, length), (-1, point)], Relation::AtMost, 0),
                None,
            );
            !self.any([before, after], None)
        });
        !self.any(within, None)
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
            self.post(Lex {
                xs: pair[0].clone(),
                ys: pair[1].clone(),
                is_strict: false,
                condition: Condition::Always,
            });
        }
        Ok(())
    }
}
