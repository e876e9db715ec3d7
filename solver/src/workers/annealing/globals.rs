//! Functions and global constraints as expressions.

use std::collections::BTreeMap;

use ozspace_propagators::Constraint;
use ozspace_spaces::{IntSet, IntVar};

use super::expressions::{Expressions, Test, small};
use super::graph::View;
use super::operations::Operation;

/// A constraint holds if its results have these values, and the tests hold.
#[derive(Default)]
pub struct Meaning {
    pub results: Vec<(IntVar, View)>,
    pub tests: Vec<Test>,
}

impl Expressions<'_> {
    /// The inner `None` is for a constraint that has no form of its own. It makes up to `room` operands.
    pub fn meaning(&mut self, constraint: &Constraint, room: usize) -> Option<Option<Meaning>> {
        let mut meaning = Meaning::default();
        let Meaning { results, tests } = &mut meaning;
        let ones = |xs: Vec<View>| xs.into_iter().map(|x| (1, x)).collect::<Vec<_>>();
        match constraint {
            Constraint::AllDifferent(all) => {
                tests.extend(
                    self.tally(&all.xs, room)?
                        .into_values()
                        .map(|count| Test::at_most(count, 1)),
                );
            }
            Constraint::AllDifferentExcept(all) => {
                let counts = self
                    .tally(&all.xs, room)?
                    .into_iter()
                    .filter(|&(value, _)| !all.except.contains(value));
                tests.extend(counts.map(|(_, count)| Test::at_most(count, 1)));
            }
            Constraint::Cardinality(counting) => {
                let mut counts = self.tally(&counting.xs, room)?;
                let count_of = |value| counts.get(value).copied().unwrap_or(View::constant(0));
                results.extend(
                    counting
                        .counts
                        .iter()
                        .copied()
                        .zip(counting.values.iter().map(count_of)),
                );
                counts.retain(|value, _| counting.is_closed && !counting.values.contains(value));
                tests.extend(counts.into_values().map(|count| Test::at_most(count, 0)));
            }
            Constraint::BinPacking(packing) => {
                (packing.bins.len() * packing.loads.len() <= room).then_some(())?;
                let items: Vec<_> = packing
                    .weights
                    .iter()
                    .copied()
                    .zip(self.views(&packing.bins)?)
                    .collect();
                for (bin, &load) in (small(packing.first)?..).zip(&packing.loads) {
                    results.push((load, self.count(items.iter().copied(), bin)?));
                }
            }
            Constraint::Inverse(inverse) => {
                tests.extend(
                    self.tally(&inverse.forward, room)?
                        .into_values()
                        .map(|count| Test::at_most(count, 1)),
                );
                let places: Vec<_> = (small(inverse.forward_first)?..)
                    .zip(self.views(&inverse.forward)?)
                    .collect();
                for (value, &back) in (small(inverse.backward_first)?..).zip(&inverse.backward) {
                    results.push((back, self.count(places.iter().copied(), value)?));
                }
            }
            Constraint::Count(count) => {
                let (xs, value) = (self.views(&count.xs)?, self.view(count.value)?);
                let total = match value.factor {
                    0 => self.count(ones(xs), value.offset)?,
                    _ => {
                        let differences = xs.into_iter().map(|x| self.sum([(1, x), (-1, value)]));
                        let differences = differences.collect::<Option<_>>()?;
                        self.count(ones(differences), 0)?
                    }
                };
                results.push((count.count, total));
            }
            Constraint::Among(among) => {
                let member = |x| Operation::Member([x], Box::new(IntSet::clone(&among.values)));
                let truths = self
                    .views(&among.xs)?
                    .into_iter()
                    .map(|x| self.graph.add(member(x)));
                let truths = truths.collect::<Option<_>>()?;
                results.push((among.count, self.sum(ones(truths))?));
            }
            Constraint::DistinctCount(distinct) => {
                let counts = self.tally(&distinct.xs, room)?.into_values();
                let used = counts
                    .map(|count| self.truth(Test::at_least(count, 1)))
                    .collect::<Option<_>>()?;
                results.push((distinct.count, self.sum(ones(used))?));
            }
            Constraint::Increasing(rising) => {
                for pair in self.views(&rising.xs)?.windows(2) {
                    let step = self.sum([(1, pair[1]), (-1, pair[0])])?;
                    tests.push(Test::at_least(step, rising.is_strict.into()));
                }
            }
            Constraint::Regular(automaton) if automaton.symbols > 0 => {
                let word = Operation::Regular(self.views(&automaton.xs)?, automaton.clone());
                tests.push(Test::at_most(self.graph.add(word)?, 0));
            }
            Constraint::Table(table) => match table.xs.split_last() {
                Some((&last, key)) if self.view(last).is_none() => {
                    // A key without a row gets a value outside the domain.
                    let default = small(self.domains.max(last))? + 1;
                    let rows = table.rows.iter().filter_map(|row| row.split_last());
                    let entries = rows.map(|(&value, key)| (key.to_vec(), value)).collect();
                    let function =
                        Operation::Function(self.views(key)?, Box::new(entries), default);
                    results.push((last, self.graph.add(function)?));
                }
                _ => {
                    let row =
                        Operation::Table(self.views(&table.xs)?, Box::new(table.rows.clone()));
                    tests.push(Test::at_most(self.graph.add(row)?, 0));
                }
            },
            _ => match self.function(constraint)? {
                Some(view) => results.push((constraint.result()?, view)),
                None => return Some(None),
            },
        }
        Some(Some(meaning))
    }

    /// The value of an arithmetic function or of an entry in an array.
    fn function(&mut self, constraint: &Constraint) -> Option<Option<View>> {
        let pair = |x, y| Some([self.view(x)?, self.view(y)?]);
        let place = |index, first| Some(self.view(index)?.plus(-small(first)?));
        let operation = match constraint {
            Constraint::Times(times) => Operation::Product(pair(times.x, times.y)?),
            Constraint::Divide(divide) => Operation::Quotient(pair(divide.x, divide.y)?),
            Constraint::Remainder(divide) => Operation::Remainder(pair(divide.x, divide.y)?),
            Constraint::Absolute(absolute) => Operation::Distance([self.view(absolute.x)?], 0, 0),
            Constraint::Maximum(greatest) => Operation::Maximum(self.views(&greatest.xs)?),
            Constraint::Minimum(least) => {
                let negated = self
                    .views(&least.xs)?
                    .into_iter()
                    .map(View::negated)
                    .collect();
                return Some(Some(self.maximum(negated)?.negated()));
            }
            Constraint::Lookup(lookup) if !lookup.values.is_empty() => {
                Operation::Lookup([place(lookup.index, lookup.first)?], lookup.values.clone())
            }
            Constraint::Element(element) if !element.items.is_empty() => {
                let mut operands = self.views(&element.items)?;
                operands.push(place(element.index, element.first)?);
                Operation::Element(operands)
            }
            _ => return Some(None),
        };
        self.graph.add(operation).map(Some)
    }

    /// For each value that one of them can take, how many do.
    fn tally(&mut self, xs: &[IntVar], room: usize) -> Option<BTreeMap<i64, View>> {
        let size = xs.iter().fold(self.graph.size as u64, |size, &x| {
            size.saturating_add(self.domains.size(x))
        });
        (size <= room as u64).then_some(())?;
        let mut takers = BTreeMap::<_, Vec<_>>::new();
        for &x in xs {
            for value in self.domains.domain(x).values() {
                takers.entry(value).or_default().push((1, self.view(x)?));
            }
        }
        takers
            .into_iter()
            .map(|(value, takers)| Some((value, self.count(takers, value)?)))
            .collect()
    }
}
