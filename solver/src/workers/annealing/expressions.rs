//! Nodes for the variables, literals and sums of a problem. `None` means that numbers are too large.

use ozspace_spaces::{Comparison, Domains, IntVar, Lit};
use rustc_hash::FxHashMap;

use super::graph::{Graph, LIMIT, View};
use super::operations::{Operation, Term};

/// The claim that an expression lies within bounds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Test(pub View, pub i64, pub i64);

impl Test {
    pub fn at_least(x: View, min: i64) -> Test {
        Test(x, min, i64::MAX)
    }

    pub fn at_most(x: View, max: i64) -> Test {
        Test(x, i64::MIN, max)
    }

    pub fn equals(x: View, value: i64) -> Test {
        Test(x, value, value)
    }
}

pub struct Expressions<'a> {
    pub domains: &'a Domains,
    pub graph: Graph,
    /// By variable, once it has a value.
    pub views: Vec<Option<View>>,
    truths: FxHashMap<Test, View>,
}

pub fn small(value: i64) -> Option<i64> {
    (i128::from(value).abs() <= LIMIT).then_some(value)
}

impl<'a> Expressions<'a> {
    pub fn new(domains: &'a Domains) -> Expressions<'a> {
        let vars = (0..domains.var_count()).map(IntVar::from_index);
        Expressions {
            views: vars
                .map(|x| domains.value(x).and_then(small).map(View::constant))
                .collect(),
            domains,
            graph: Graph::new(),
            truths: FxHashMap::default(),
        }
    }

    pub fn view(&self, x: IntVar) -> Option<View> {
        let view = self.views[x.index()]?;
        Some(if x.is_negated() { view.negated() } else { view }.plus(x.offset()))
    }

    pub fn views(&self, xs: &[IntVar]) -> Option<Vec<View>> {
        xs.iter().map(|&x| self.view(x)).collect()
    }

    /// Makes `x` stand for a view.
    pub fn bind(&mut self, x: IntVar, view: View) -> Option<()> {
        let view = view.plus(-x.offset());
        small(view.offset)?;
        self.views[x.index()] = Some(if x.is_negated() { view.negated() } else { view });
        Some(())
    }

    pub fn lit(&mut self, lit: Lit) -> Option<View> {
        let (x, value) = (self.view(lit.var())?, small(lit.value())?);
        match lit.comparison() {
            Comparison::AtLeast => self.truth(Test::at_least(x, value)),
            Comparison::AtMost => self.truth(Test::at_most(x, value)),
            Comparison::Equals => self.truth(Test::equals(x, value)),
            Comparison::Differs => Some(self.truth(Test::equals(x, value))?.not()),
        }
    }

    /// 1 if the test holds, and else 0.
    pub fn truth(&mut self, test @ Test(x, min, max): Test) -> Option<View> {
        let (least, most) = self.graph.range(x);
        let holds = |value: i64| (min..=max).contains(&value);
        let view = match (holds(least), holds(most)) {
            (true, true) => View::constant(1),
            _ if most < min || max < least => View::constant(0),
            (false, true) if least + 1 == most => x.plus(-least),
            (true, false) if least + 1 == most => x.plus(-least).not(),
            _ if self.truths.contains_key(&test) => self.truths[&test],
            // As a sum, it is looked at only when it changes.
            _ if min == max => self.count([(1, x)], min)?,
            _ => self.graph.add(Operation::Within([x], min, max))?,
        };
        self.truths.insert(test, view);
        Some(view)
    }

    /// How far the test is from holding.
    pub fn distance(&mut self, Test(x, min, max): Test) -> Option<View> {
        match self.graph.range(x) {
            (least, most) if min <= least && most <= max => Some(View::constant(0)),
            _ => self.graph.add(Operation::Distance([x], min, max)),
        }
    }

    pub fn sum(&mut self, parts: impl IntoIterator<Item = (i64, View)>) -> Option<View> {
        let (mut terms, mut constant) = (Vec::new(), 0);
        for (
            weight,
            View {
                node,
                factor,
                offset,
            },
        ) in parts
        {
            constant = small(small(weight)?.checked_mul(offset)?.checked_add(constant)?)?;
            let weight = weight * factor;
            match &self.graph.operations[node] {
                _ if weight == 0 => {}
                Operation::Sum(inner) if inner.len() == 1 => terms.push(Term {
                    weight: small(weight.checked_mul(inner[0].weight)?)?,
                    ..inner[0]
                }),
                _ => terms.push(Term {
                    node,
                    weight,
                    value: None,
                }),
            }
        }
        Some(self.total(terms)?.plus(constant))
    }

    /// The sum of the weights of those that have a value.
    pub fn count(
        &mut self,
        parts: impl IntoIterator<Item = (i64, View)>,
        value: i64,
    ) -> Option<View> {
        let (mut terms, mut constant) = (Vec::new(), 0);
        for (weight, x) in parts {
            let (least, most) = self.graph.range(x);
            if least == most && least == value {
                constant = small(small(weight)? + constant)?;
            } else if (least..=most).contains(&value) {
                terms.push(Term {
                    node: x.node,
                    weight,
                    value: Some((value - x.offset) * x.factor),
                });
            }
        }
        Some(self.total(terms)?.plus(constant))
    }

    fn total(&mut self, terms: Vec<Term>) -> Option<View> {
        match terms[..] {
            [] => Some(View::constant(0)),
            [
                Term {
                    node,
                    weight: factor @ (1 | -1),
                    value: None,
                },
            ] => Some(View {
                node,
                factor,
                offset: 0,
            }),
            _ => self.graph.add(Operation::Sum(terms)),
        }
    }

    pub fn product(&mut self, x: View, y: View) -> Option<View> {
        match (x.factor, y.factor) {
            (0, _) => self.sum([(x.offset, y)]),
            (_, 0) => self.sum([(y.offset, x)]),
            _ => self.graph.add(Operation::Product([x, y])),
        }
    }

    pub fn maximum(&mut self, xs: Vec<View>) -> Option<View> {
        match xs[..] {
            [only] => Some(only),
            _ => self.graph.add(Operation::Maximum(xs)),
        }
    }
}
