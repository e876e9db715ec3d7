//! Exact arithmetic on fractions of integer variables. `None` means that the numbers do not fit.

use num_integer::Integer;
use num_traits::{CheckedDiv, CheckedMul, Signed, Zero};
use ozspace_model::{Building, Model};
use ozspace_propagators::{
    Absolute, Condition, Element, Linear, Lookup, Maximum, Relation, Strength, Times,
};
use ozspace_spaces::{INFINITY, IntSet, IntVar, Lit, MAX_VALUE};
use rustc_hash::FxHashMap;

use super::fractions::Fraction;
use super::quotient::{ONE, Quotient};

/// The greatest fraction of which all are whole multiples, and those multiples.
fn common_unit(fractions: impl Iterator<Item = Fraction> + Clone) -> Option<(Fraction, Vec<i128>)> {
    let (mut above, mut below) = (0_i128, 1_i128);
    for fraction in fractions.clone() {
        above = above.gcd(fraction.numer());
        below = (below / below.gcd(fraction.denom())).checked_mul(*fraction.denom())?;
    }
    let unit = Fraction::new(above.max(1), below);
    let multiples = fractions.map(|fraction| Some(fraction.checked_div(&unit)?.to_integer()));
    Some((unit, multiples.collect::<Option<_>>()?))
}

fn narrow(value: i128) -> Option<i64> {
    (value.abs() <= MAX_VALUE.into()).then_some(value as i64)
}

/// `unit * (terms + constant) / denominator`
struct Sum {
    unit: Fraction,
    terms: Vec<(i64, IntVar)>,
    constant: i128,
    denominator: IntVar,
}

/// The least and the greatest value, unless either is missing.
type Range = Option<(i128, i128)>;

/// Adds to a model the integer variables and constraints that compute with quotients.
pub struct Exact<'a> {
    pub model: &'a mut Model,
    products: FxHashMap<(IntVar, IntVar), IntVar>,
}

impl<'a> Exact<'a> {
    pub fn new(model: &'a mut Model) -> Exact<'a> {
        Exact {
            model,
            products: FxHashMap::default(),
        }
    }

    fn range(&self, x: IntVar) -> Range {
        let (domains, (min, max)) = (self.model.domains(), self.model.domains().bounds(x));
        domains.is_bounded(x).then_some((min.into(), max.into()))
    }

    fn range_of_sum(&self, terms: &[(i64, IntVar)], constant: i128) -> Range {
        terms
            .iter()
            .try_fold((constant, constant), |(least, most), &(factor, x)| {
                let (min, max) = self.range(if factor < 0 { -x } else { x })?;
                let factor = i128::from(factor).abs();
                Some((
                    least.saturating_add(factor * min),
                    most.saturating_add(factor * max),
                ))
            })
    }

    fn hull(&self, xs: &[IntVar]) -> Range {
        let mut ranges = xs.iter().map(|&x| self.range(x));
        let first = ranges.next()??;
        ranges.try_fold(first, |hull, range| {
            Some((hull.0.min(range?.0), hull.1.max(range?.1)))
        })
    }

    fn new_var(&mut self, range: Range) -> Option<IntVar> {
        Some(match range {
            Some((min, max)) => self.model.int_between(narrow(min)?, narrow(max)?),
            None => self.model.int_between(-INFINITY, INFINITY),
        })
    }

    fn product(&mut self, x: IntVar, y: IntVar) -> Option<IntVar> {
        if x == ONE || y == ONE {
            return Some(if x == ONE { y } else { x });
        }
        if let Some(&known) = self.products.get(&(x, y)) {
            return Some(known);
        }
        let range = self.range(x).zip(self.range(y)).map(|((a, b), (c, d))| {
            let corners = [a * c, a * d, b * c, b * d].into_iter();
            corners.fold((i128::MAX, i128::MIN), |(min, max), at| {
                (min.min(at), max.max(at))
            })
        });
        let result = self.new_var(range)?;
        self.model.add(Times { x, y, result });
        self.products.insert((x, y), result);
        Some(result)
    }

    /// A variable for a sum of integers.
    fn total(&mut self, mut terms: Vec<(i64, IntVar)>, constant: i128) -> Option<IntVar> {
        match terms[..] {
            [] => return Some(self.model.constant(narrow(constant)?)),
            [(factor @ (1 | -1), x)] if constant == 0 => {
                return Some(if factor < 0 { -x } else { x });
            }
            _ => {}
        }
        let total = self.new_var(self.range_of_sum(&terms, constant))?;
        terms.push((-1, total));
        self.model
            .add(Linear::new(terms, Relation::Equals, narrow(-constant)?));
        Some(total)
    }

    fn over_common_denominator(&mut self, values: &[Quotient]) -> Option<Sum> {
        let values = values.iter().filter(|value| !value.unit.is_zero());
        let mut denominators: Vec<_> = values.clone().map(|value| value.denominator).collect();
        denominators.sort();
        denominators.dedup();
        let (unit, multiples) = common_unit(values.clone().map(|value| value.unit))?;
        let (mut terms, mut constant) = (Vec::new(), 0_i128);
        for (value, multiple) in values.zip(multiples) {
            let mut others = denominators
                .iter()
                .filter(|&&other| other != value.denominator);
            match others.try_fold(value.numerator, |x, &other| self.product(x, other))? {
                ONE => constant = constant.checked_add(multiple)?,
                x => terms.push((narrow(multiple)?, x)),
            }
        }
        let denominator = denominators
            .iter()
            .try_fold(ONE, |x, &other| self.product(x, other))?;
        Some(Sum {
            unit,
            terms,
            constant,
            denominator,
        })
    }

    pub fn sum(&mut self, values: &[Quotient]) -> Option<Quotient> {
        let Sum {
            unit,
            terms,
            constant,
            denominator,
        } = self.over_common_denominator(values)?;
        Some(Quotient {
            unit,
            numerator: self.total(terms, constant)?,
            denominator,
        })
    }

    /// The constraint that compares a sum with zero. A strict `AtMost` is "less than".
    pub fn compare(
        &mut self,
        values: &[Quotient],
        relation: Relation,
        is_strict: bool,
    ) -> Option<Linear> {
        let Sum {
            terms, constant, ..
        } = self.over_common_denominator(values)?;
        let mut limit = -constant - i128::from(is_strict);
        if let Some((min, max)) = self.range_of_sum(&terms, 0) {
            limit = limit.clamp(min.saturating_sub(1), max.saturating_add(1));
        }
        Some(Linear::new(terms, relation, narrow(limit)?))
    }

    /// A literal that holds exactly if `low <= high`.
    pub fn is_at_most(&mut self, low: Quotient, high: Quotient) -> Option<Lit> {
        let linear = self.compare(&[low, high.negated()], Relation::AtMost, false)?;
        let truth = self.model.int_between(0, 1).lit();
        self.model.add(linear.when(Condition::Iff(truth)));
        Some(truth)
    }

    pub fn times(&mut self, x: Quotient, y: Quotient) -> Option<Quotient> {
        Some(Quotient {
            unit: x.unit.checked_mul(&y.unit)?,
            numerator: self.product(x.numerator, y.numerator)?,
            denominator: self.product(x.denominator, y.denominator)?,
        })
    }

    /// The model has no solution in which `x` is zero.
    pub fn reciprocal(&mut self, x: Quotient) -> Option<Quotient> {
        if x.unit.is_zero() {
            self.model.declared().fail();
            return Some(x);
        }
        self.model.declared().tell(x.numerator.differs(0));
        let (numerator, denominator) = match self.model.domains().bounds(x.numerator) {
            (1.., _) => (x.denominator, x.numerator),
            (_, ..0) => (-x.denominator, -x.numerator),
            _ => {
                let sign = self.model.int_in(&[-1, 1].into());
                let magnitude = self.product(sign, x.numerator)?;
                self.model.declared().tell(magnitude.at_least(1));
                (self.product(sign, x.denominator)?, magnitude)
            }
        };
        Some(Quotient {
            unit: x.unit.recip(),
            numerator,
            denominator,
        })
    }

    pub fn power(&mut self, base: Quotient, exponent: i128) -> Option<Quotient> {
        match exponent {
            ..0 => self
                .reciprocal(base)
                .and_then(|base| self.power(base, -exponent)),
            0 => Some(ONE.into()),
            _ => {
                let root = self.power(base, exponent / 2)?;
                let square = self.times(root, root)?;
                self.times(square, if exponent % 2 == 1 { base } else { ONE.into() })
            }
        }
    }

    pub fn absolute(&mut self, value: Quotient) -> Option<Quotient> {
        let x = value.numerator;
        let result = self.new_var(self.hull(&[x, -x]))?;
        self.model.declared().tell(result.at_least(0));
        self.model.add(Absolute {
            x,
            result,
            strength: Strength::Default,
        });
        Some(Quotient {
            unit: value.unit.abs(),
            numerator: result,
            ..value
        })
    }

    /// The numerators of some values, in one positive unit.
    fn in_common_unit(&mut self, values: &[Quotient]) -> Option<(Fraction, Vec<IntVar>)> {
        let (unit, multiples) = common_unit(values.iter().map(|value| value.unit))?;
        let scaled = values
            .iter()
            .zip(multiples)
            .map(|(value, multiple)| match value.numerator {
                ONE => self.total(Vec::new(), multiple),
                x => self.total(vec![(narrow(multiple)?, x)], 0),
            });
        Some((unit, scaled.collect::<Option<_>>()?))
    }

    /// The item at an index that counts from 1.
    pub fn element(&mut self, index: IntVar, items: &[Quotient]) -> Option<Quotient> {
        let (unit, numerators) = self.in_common_unit(items)?;
        let numerator = self.select(index, numerators)?;
        let denominators: Vec<_> = items.iter().map(|item| item.denominator).collect();
        let denominator = match denominators.iter().all(|&x| x == ONE) {
            true => ONE,
            false => self.select(index, denominators)?,
        };
        self.model.declared().tell(denominator.at_least(1));
        Some(Quotient {
            unit,
            numerator,
            denominator,
        })
    }

    fn select(&mut self, index: IntVar, items: Vec<IntVar>) -> Option<IntVar> {
        let (result, first, strength) = (self.new_var(self.hull(&items))?, 1, Strength::Default);
        match items
            .iter()
            .map(|&x| self.model.domains().value(x))
            .collect()
        {
            Some(values) => self.model.add(Lookup {
                index,
                first,
                values,
                result,
            }),
            None => self.model.add(Element {
                index,
                first,
                items,
                result,
                strength,
            }),
        }
        Some(result)
    }

    pub fn maximum(&mut self, values: &[Quotient]) -> Option<Quotient> {
        let denominator = values.first().map_or(ONE, |first| first.denominator);
        if values.iter().any(|value| value.denominator != denominator) {
            return values[1..].iter().try_fold(values[0], |best, &value| {
                let gives_way = self.is_at_most(best, value)?;
                let index = self.model.domains().shifted(gives_way.var(), 1)?;
                self.element(index, &[best, value])
            });
        }
        let (unit, xs) = self.in_common_unit(values)?;
        let result = self.new_var(self.hull(&xs))?;
        self.model.add(Maximum { xs, result });
        Some(Quotient {
            unit,
            numerator: result,
            denominator,
        })
    }

    /// A new variable that takes one of these values.
    pub fn one_of(&mut self, values: &[Fraction]) -> Option<Quotient> {
        let (unit, multiples) = common_unit(values.iter().copied())?;
        let multiples: IntSet = multiples.into_iter().map(narrow).collect::<Option<_>>()?;
        Quotient::from(self.model.int_in(&multiples)).times(unit)
    }

    /// An integer that orders solutions as the value does, and its positive unit. For a ratio of
    /// variables that is the value rounded down, to so many places that no two ratios meet.
    pub fn rank(&mut self, value: Quotient) -> Option<(IntVar, Fraction)> {
        const LEAST_SCALE: i128 = 1_000_000;
        let (unit, numerators) = self.in_common_unit(&[value])?;
        let (numerator, denominator) = (numerators[0], value.denominator);
        if denominator == ONE {
            return Some((numerator, unit));
        }
        let ((min, max), (_, most)) = (self.range(numerator)?, self.range(denominator)?);
        let mut scales = std::iter::successors(Some(LEAST_SCALE), |&scale| scale.checked_mul(10));
        let scale = narrow(scales.find(|&scale| scale >= most * most)?)?;
        let (min, max) = (
            min.min(0) * i128::from(scale),
            max.max(0) * i128::from(scale),
        );
        // Checked first, so that no half of the definition is left behind.
        narrow((max - min).checked_mul(most)?)?;
        let rank = self.new_var(Some((min, max)))?;
        let product = self.product(rank, denominator)?;
        self.model.add(Linear::new(
            [(1, product), (-scale, numerator)],
            Relation::AtMost,
            0,
        ));
        let remainder = [(scale, numerator), (-1, product), (-1, denominator)];
        self.model.add(Linear::new(remainder, Relation::AtMost, -1));
        Some((rank, unit.checked_div(&i128::from(scale).into())?))
    }
}
