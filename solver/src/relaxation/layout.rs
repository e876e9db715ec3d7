//! From the rows that constraints give, over variables and literals, to a program over columns.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::structure::{Loads, Routes};
use ozspace_propagators::{Constraint, Item, Linearisation, Terms};
use ozspace_spaces::{Comparison, Domains, IntVar, Lit};
use rustc_hash::FxHashMap;

use super::program::{Affine, Column, MAX_NUMBER, Program, Row, magnitude, merge};
use crate::objective;

/// The terms that rows over the values of variables may have: this many, and this many more for
/// each variable and constraint.
const ROOM: (usize, usize) = (400_000, 40);
/// A variable with this few values gets a column for each as soon as a row asks about one.
const FEW_VALUES: u64 = 32;
/// A sum stands in for a variable that is in no more rows than this.
const FEW_USES: u32 = 2;

impl Program {
    /// If it is interrupted, it is empty.
    pub fn new(
        constraints: &[Constraint],
        domains: &Domains,
        cost: Option<IntVar>,
        interrupt: &AtomicBool,
    ) -> Program {
        let goes_on = || !interrupt.load(Ordering::Relaxed);
        let objective = cost.map(|cost| objective::Terms::of(cost, constraints));
        let source = objective.as_ref().and_then(|objective| objective.source);
        let mut linear = Linearisation::new(
            domains,
            ROOM.0 + ROOM.1 * (domains.var_count() + constraints.len()),
        );
        let others = constraints
            .iter()
            .enumerate()
            .filter(|&(place, _)| Some(place) != source);
        linear.add_all(
            others
                .map(|(_, constraint)| constraint)
                .take_while(|_| goes_on()),
        );
        let terms = objective.iter().flat_map(|objective| &objective.terms);
        let terms: Terms = terms.map(|&(weight, x)| (weight, x.into())).collect();

        let mut layout = Layout::new(&linear, &terms);
        for row in linear.rows.iter().take_while(|_| goes_on()) {
            layout.add_row(&row.terms, row.constant, row.is_equation);
        }
        if !goes_on() {
            return Program::default();
        }
        for (place, (x, terms)) in linear.definitions.iter().enumerate() {
            if layout.substituted.get(&x.index()) != Some(&place) {
                layout.add_row(&[&terms[..], &[(-1, (*x).into())]].concat(), 0, true);
            }
        }
        if let Some(objective) = objective {
            layout.set_objective(&terms, objective.constant, cost);
        }
        // The objective's own equation matters where its variable is in other rows.
        if let Some(source) = source.filter(|_| {
            cost.is_some_and(|cost| layout.uses[cost.index()] > 0) || layout.program.cost.is_none()
        }) {
            let mut own = Linearisation::new(domains, 0);
            own.add_all(constraints[source..=source].iter());
            own.rows
                .iter()
                .for_each(|row| layout.add_row(&row.terms, row.constant, row.is_equation));
        }
        let has_circuits = !linear.circuits.is_empty() && goes_on();
        let routes = has_circuits
            .then(|| {
                Routes::find(
                    constraints,
                    || objective::Terms::single(IntVar::ZERO),
                    domains,
                )
            })
            .flatten();
        for (successors, first) in &linear.circuits {
            let loads = routes
                .iter()
                .flat_map(|routes| routes.loads(successors, domains));
            layout.add_circuit(successors, *first, loads);
        }
        layout.link();
        let loose = constraints.iter().filter(|constraint| {
            matches!(
                constraint,
                Constraint::Absolute(_)
                    | Constraint::Maximum(_)
                    | Constraint::Minimum(_)
                    | Constraint::Times(_)
            )
        });
        layout.program.loose = loose
            .filter_map(Constraint::result)
            .map(IntVar::index)
            .collect();
        layout.program
    }
}

/// Gives items their columns.
struct Layout<'a> {
    linear: &'a Linearisation<'a>,
    program: Program,
    places: FxHashMap<Item, u32>,
    /// By variable: in how many rows its value is, and whether it has a column for each value.
    uses: Vec<u32>,
    is_encoded: Vec<bool>,
    /// The definition that stands in for a variable.
    substituted: FxHashMap<usize, usize>,
    /// The literals with columns of their own, by variable.
    lits: BTreeMap<usize, Vec<Lit>>,
}

impl<'a> Layout<'a> {
    fn new(linear: &'a Linearisation<'a>, objective: &Terms) -> Layout<'a> {
        let domains = linear.domains;
        let mut uses = vec![0; domains.var_count()];
        let mut is_encoded: Vec<_> = (0..uses.len()).map(|index| linear.encoded[index]).collect();
        let sums = linear.rows.iter().map(|row| &row.terms).chain([objective]);
        let sums = sums.chain(linear.definitions.iter().map(|(_, terms)| terms));
        for &(_, item) in sums.flatten() {
            match item {
                Item::Var(x) => uses[x.index()] += 1,
                Item::Lit(lit)
                    if matches!(lit.comparison(), Comparison::Equals | Comparison::Differs)
                        && domains.size(lit.var()) <= FEW_VALUES =>
                {
                    is_encoded[lit.var().index()] = true;
                }
                _ => {}
            }
        }
        let definitions = linear.definitions.iter().enumerate();
        let is_wide = |x: IntVar| domains.max(x).abs_diff(domains.min(x)) > 1;
        let stands_in = |x: IntVar, terms: &Terms| match terms[..] {
            _ if is_wide(x) => uses[x.index()] <= FEW_USES && !is_encoded[x.index()],
            // Literals of wide variables have columns of their own, so this ends there.
            [(_, Item::Lit(Lit::TRUE)), (_, Item::Lit(lit))] => is_wide(lit.var()),
            _ => false,
        };
        let substituted = definitions
            .filter(|(_, (x, terms))| stands_in(*x, terms))
            .map(|(place, (x, _))| (x.index(), place))
            .collect();
        Layout {
            linear,
            program: Program::default(),
            places: FxHashMap::default(),
            uses,
            is_encoded,
            substituted,
            lits: BTreeMap::new(),
        }
    }

    fn column(&mut self, item: Item) -> Option<u32> {
        if let Some(&place) = self.places.get(&item) {
            return Some(place);
        }
        let (min, max) = item.bounds(self.linear.domains);
        if min < -MAX_NUMBER || max > MAX_NUMBER {
            return None;
        }
        let place = self.program.columns.len() as u32;
        self.program.columns.push(Column {
            item,
            cost: 0,
            min,
            max,
        });
        self.places.insert(item, place);
        if let Item::Lit(lit) = item {
            self.lits.entry(lit.var().index()).or_default().push(lit);
        }
        Some(place)
    }

    /// Adds a multiple of an item. `None` if it can have no column.
    fn add(&mut self, sum: &mut Affine, factor: i128, item: Item) -> Option<()> {
        let (min, max) = item.bounds(self.linear.domains);
        match item {
            _ if min == max => {
                sum.constant = sum.constant.checked_add(factor.checked_mul(min.into())?)?
            }
            Item::Var(x) => self.add_var(sum, factor, x)?,
            Item::Lit(lit) => self.add_lit(sum, factor, lit)?,
            Item::Extra(_) => sum.terms.push((self.column(item)?, factor)),
        }
        Some(())
    }

    fn add_var(&mut self, sum: &mut Affine, factor: i128, view: IntVar) -> Option<()> {
        let (x, linear) = (IntVar::from_index(view.index()), self.linear);
        let signed = |factor: i128, view: IntVar| if view.is_negated() { -factor } else { factor };
        self.add(
            sum,
            factor.checked_mul(view.offset().into())?,
            Lit::TRUE.into(),
        )?;
        let (factor, (min, max)) = (signed(factor, view), linear.domains.bounds(x));
        if let Some(&place) = self.substituted.get(&x.index()) {
            let (defined, terms) = &linear.definitions[place];
            let factor = signed(factor, *defined);
            self.add(
                sum,
                factor.checked_mul((-defined.offset()).into())?,
                Lit::TRUE.into(),
            )?;
            terms.iter().try_for_each(|&(value, item)| {
                self.add(sum, factor.checked_mul(value.into())?, item)
            })
        } else if self.is_encoded[x.index()] && self.uses[x.index()] <= FEW_USES && min + 1 < max {
            let mut values = linear.domains.values(x);
            values.try_for_each(|value| {
                self.add(
                    sum,
                    factor.checked_mul(value.into())?,
                    x.equals(value).into(),
                )
            })
        } else {
            sum.terms.push((self.column(x.into())?, factor));
            Some(())
        }
    }

    fn add_lit(&mut self, sum: &mut Affine, factor: i128, lit: Lit) -> Option<()> {
        let (x, domains) = (lit.var(), self.linear.domains);
        let (min, max) = domains.bounds(x);
        if min + 1 == max {
            let (factor, base) = if lit.accepts(max) {
                (factor, min)
            } else {
                (-factor, max)
            };
            sum.constant = sum.constant.checked_sub(factor.checked_mul(base.into())?)?;
            return self.add_var(sum, factor, x);
        }
        let is_encoded = self.is_encoded[x.index()];
        let accepted = || domains.values(x).filter(|&value| lit.accepts(value));
        match lit.comparison() {
            Comparison::Equals => sum.terms.push((self.column(lit.into())?, factor)),
            Comparison::AtLeast | Comparison::AtMost
                if is_encoded && 2 * accepted().count() as u64 <= domains.size(x) =>
            {
                accepted().try_for_each(|value| self.add_lit(sum, factor, x.equals(value)))?;
            }
            Comparison::AtLeast if !is_encoded => sum
                .terms
                .push((self.column(domains.simplest(lit).into())?, factor)),
            _ => {
                sum.constant = sum.constant.checked_add(factor)?;
                self.add_lit(sum, -factor, !lit)?;
            }
        }
        Some(())
    }

    fn sum(&mut self, terms: &[(i64, Item)]) -> Option<Affine> {
        let mut sum = Affine::default();
        terms
            .iter()
            .try_for_each(|&(factor, item)| self.add(&mut sum, factor.into(), item))?;
        Some(sum)
    }

    fn add_row(&mut self, terms: &[(i64, Item)], constant: i64, is_equation: bool) {
        let row = self.sum(terms).and_then(|sum| {
            Row::new(
                sum.terms,
                i128::from(constant).checked_sub(sum.constant)?,
                is_equation,
                &self.program.columns,
            )
        });
        self.program.rows.extend(row);
    }

    fn set_objective(
        &mut self,
        terms: &[(i64, Item)],
        constant: i64,
        cost: Option<IntVar>,
    ) -> Option<()> {
        let mut sum = self.sum(terms)?;
        merge(&mut sum.terms)?;
        let costs = sum
            .terms
            .iter()
            .map(|&(column, cost)| Some((column, i64::try_from(cost).ok()?)));
        let costs: Vec<_> = costs.collect::<Option<_>>()?;
        let offset = sum.constant.checked_add(constant.into())?.try_into().ok()?;
        if magnitude(costs.iter().copied(), offset, &self.program.columns) < 1 << 58 {
            self.program.has_sum_as_cost = costs.iter().filter(|&&(_, cost)| cost != 0).count() > 1;
            costs
                .into_iter()
                .for_each(|(column, cost)| self.program.columns[column as usize].cost = cost);
            (self.program.cost, self.program.offset) = (cost, offset);
        }
        Some(())
    }

    fn add_circuit(
        &mut self,
        successors: &[IntVar],
        first: i64,
        loads: impl Iterator<Item = Loads>,
    ) {
        let domains = self.linear.domains;
        let arcs = successors.iter().map(|&x| {
            let heads =
                (0..successors.len()).filter(|&head| domains.contains(x, first + head as i64));
            heads
                .map(|head| {
                    Some((
                        head,
                        self.sum(&[(1, x.equals(first + head as i64).into())])?,
                    ))
                })
                .collect()
        });
        if let Some(arcs) = arcs.collect() {
            let place = self.program.circuits.len();
            self.program.circuits.push(arcs);
            self.program.loads.extend(loads.map(|loads| (place, loads)));
        }
    }

    /// Ties the columns of literals to each other and to their variables.
    fn link(&mut self) {
        // Linking one variable can give columns to the values of another.
        let mut is_linked = vec![false; self.uses.len()];
        while self.lits.keys().any(|&index| !is_linked[index]) {
            for (index, lits) in std::mem::take(&mut self.lits) {
                let x = IntVar::from_index(index);
                match std::mem::replace(&mut is_linked[index], true) {
                    true => {}
                    false if self.is_encoded[index] => self.link_values(x),
                    false => self.link_lits(x, lits),
                }
            }
        }
    }

    fn link_values(&mut self, x: IntVar) {
        let values = self.linear.domains.values(x);
        self.add_row(
            &Vec::from_iter(values.clone().map(|value| (1, x.equals(value).into()))),
            1,
            true,
        );
        if self.places.contains_key(&x.into()) {
            let terms = values.map(|value| (value, x.equals(value).into()));
            self.add_row(&Vec::from_iter(terms.chain([(-1, x.into())])), 0, true);
        }
    }

    fn link_lits(&mut self, x: IntVar, mut lits: Vec<Lit>) {
        let (min, max) = self.linear.domains.bounds(x);
        if min < -MAX_NUMBER || max > MAX_NUMBER {
            return;
        }
        lits.sort_unstable_by_key(|lit| lit.value());
        let (values, steps): (Vec<_>, Vec<_>) = lits
            .into_iter()
            .partition(|lit| lit.comparison() == Comparison::Equals);
        let mut bound = |below: Terms, above: Terms, floor: i64, ceiling: i64| {
            self.add_row(&[&below[..], &[(-1, x.into())]].concat(), -floor, false);
            self.add_row(&[&above[..], &[(1, x.into())]].concat(), ceiling, false);
        };
        if let Some(lowest) = steps.first() {
            let marks: Vec<_> = [min]
                .into_iter()
                .chain(steps.iter().map(|lit| lit.value()))
                .chain([max + 1])
                .collect();
            let below = steps
                .iter()
                .zip(marks.windows(2))
                .map(|(&lit, pair)| (pair[1] - pair[0], lit.into()));
            let above = steps
                .iter()
                .zip(marks[1..].windows(2))
                .map(|(&lit, pair)| (pair[0] - pair[1], lit.into()));
            bound(below.collect(), above.collect(), min, lowest.value() - 1);
        }
        if !values.is_empty() {
            let from = |end: i64| {
                values
                    .iter()
                    .map(|&lit| ((lit.value() - end).abs(), lit.into()))
                    .collect()
            };
            bound(from(min), from(max), min, max);
            self.add_row(
                &Vec::from_iter(values.iter().map(|&lit| (1, lit.into()))),
                1,
                false,
            );
        }
        for pair in steps.windows(2) {
            self.add_row(&[(1, pair[1].into()), (-1, pair[0].into())], 0, false);
        }
    }
}
