//! The variables whose value follows from one arc of a circuit.

use super::encoding::Encoding;
use super::literals::ArcLiterals;
use ozspace_propagators::{Clause, Condition, Constraint, Linear, Relation};
use ozspace_spaces::{Comparison, Domains, IntVar, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::structure::implications::Implications;

/// The longest chain of definitions that is followed.
const PASSES: usize = 4;

/// From one node to another.
pub type Arc = (usize, usize);

/// The arc that leaves a node, or the one that enters it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Leaving(usize),
    Entering(usize),
}

impl Choice {
    pub fn arc(self, other: usize) -> Arc {
        match self {
            Choice::Leaving(tail) => (tail, other),
            Choice::Entering(head) => (other, head),
        }
    }
}

/// A number, or another variable.
#[derive(Clone, Copy)]
pub enum Value {
    Number(i64),
    Var(IntVar),
}

#[derive(Clone, Copy)]
enum Rule<'a> {
    /// The view is the number of the arc's other end, counted from this.
    End(i64),
    Lookup(IntVar, i64, &'a [i64]),
    Element(IntVar, i64, &'a [IntVar]),
    /// The view is at its maximum if the literal holds, and else one below.
    Truth(Lit),
    Equation(&'a Linear),
    /// The literal on this 0/1 variable holds if the other end is from the one node up to the other.
    Among(Lit, usize, usize),
}

pub struct Functions<'a> {
    domains: &'a Domains,
    nodes: usize,
    /// By variable: what it follows from, and the view that the rule gives the value of.
    rules: FxHashMap<usize, (Choice, IntVar, Rule<'a>)>,
    implications: Implications<'a>,
}

impl<'a> Functions<'a> {
    pub fn new(encoding: &Encoding, constraints: &'a [Constraint], domains: &'a Domains) -> Self {
        let mut functions = Functions {
            domains,
            nodes: encoding.nodes(),
            rules: FxHashMap::default(),
            implications: Implications::new(constraints, domains),
        };
        match encoding {
            Encoding::Successors { next, first } => {
                functions.define_ends(next, *first, constraints)
            }
            Encoding::Literals(arcs) => functions.define_arcs(arcs),
        }
        let elements = constraints
            .iter()
            .filter_map(|constraint| match constraint {
                Constraint::Element(element) => Some(element),
                _ => None,
            });
        let items = elements
            .flat_map(|element| &element.items)
            .map(|x| x.index())
            .collect();
        for _ in 0..PASSES {
            let before = functions.rules.len();
            for constraint in constraints {
                functions.follow(constraint, &items);
            }
            if functions.rules.len() == before {
                break;
            }
        }
        functions
    }

    fn define_ends(&mut self, next: &[IntVar], first: i64, constraints: &[Constraint]) {
        for (node, &x) in next.iter().enumerate() {
            self.define(x, Choice::Leaving(node), Rule::End(first));
        }
        for constraint in constraints {
            let (previous, first) = match constraint {
                Constraint::Inverse(c) if c.forward == next && c.backward_first == first => {
                    (&c.backward, c.forward_first)
                }
                Constraint::Inverse(c) if c.backward == next && c.forward_first == first => {
                    (&c.forward, c.backward_first)
                }
                _ => continue,
            };
            for (node, &x) in previous.iter().enumerate().take(next.len()) {
                self.define(x, Choice::Entering(node), Rule::End(first));
            }
        }
    }

    fn define_arcs(&mut self, arcs: &ArcLiterals) {
        let depot = arcs.stops.len();
        for ((tail, head), lit) in arcs.all() {
            let (choice, other) = if tail == depot {
                (Choice::Entering(head), tail)
            } else {
                (Choice::Leaving(tail), head)
            };
            let until = if other == depot {
                self.nodes
            } else {
                other + 1
            };
            self.define(lit.var(), choice, Rule::Among(lit, other, until));
        }
    }

    fn define(&mut self, x: IntVar, choice: Choice, rule: Rule<'a>) -> Option<()> {
        (!self.domains.is_fixed(x)).then(|| {
            self.rules.entry(x.index()).or_insert((choice, x, rule));
        })
    }

    /// Takes a constraint as a definition if it is one. The `items` of arrays are quantities of their own.
    fn follow(&mut self, constraint: &'a Constraint, items: &FxHashSet<usize>) -> Option<()> {
        match constraint {
            Constraint::Lookup(c) => self.define(
                c.result,
                self.choice(c.index)?,
                Rule::Lookup(c.index, c.first, &c.values),
            ),
            Constraint::Element(c) if !items.contains(&c.result.index()) => self.define(
                c.result,
                self.choice(c.index)?,
                Rule::Element(c.index, c.first, &c.items),
            ),
            Constraint::Clause(Clause {
                lits,
                condition: Condition::Iff(flag),
            }) if lits.len() == 1 => self.define_truth(*flag, lits[0]),
            Constraint::Linear(linear)
                if linear.relation == Relation::Equals && linear.condition == Condition::Always =>
            {
                let open = linear
                    .terms
                    .iter()
                    .map(|term| term.1)
                    .filter(|&x| !self.domains.is_fixed(x));
                let (mut known, mut unknown) = (
                    open.clone().filter_map(|x| self.rules.get(&x.index())),
                    open.filter(|&x| self.choice(x).is_none()),
                );
                let (&(choice, ..), x) = (known.clone().next()?, unknown.next()?);
                let is_numeric = known
                    .all(|(other, _, rule)| *other == choice && !matches!(rule, Rule::Element(..)));
                (is_numeric && unknown.next().is_none()).then_some(())?;
                self.define(x, choice, Rule::Equation(linear))
            }
            _ => None,
        }
    }

    fn define_truth(&mut self, flag: Lit, lit: Lit) -> Option<()> {
        let (min, max) = self.domains.bounds(flag.var());
        let rule = Rule::Truth(if flag.accepts(max) { lit } else { !lit });
        self.define(
            flag.var(),
            self.choice(lit.var()).filter(|_| min + 1 == max)?,
            rule,
        )
    }

    pub fn choice(&self, x: IntVar) -> Option<Choice> {
        self.rules.get(&x.index()).map(|rule| rule.0)
    }

    /// The value of a view if an arc is taken. It stays a variable if that does not settle it.
    pub fn value(&self, x: IntVar, arc: Arc) -> Option<Value> {
        let (other, view, rule) = match self.rules.get(&x.index()) {
            Some(&(Choice::Leaving(tail), view, rule)) if tail == arc.0 => (arc.1, view, rule),
            Some(&(Choice::Entering(head), view, rule)) if head == arc.1 => (arc.0, view, rule),
            _ => return Some(self.domains.value(x).map_or(Value::Var(x), Value::Number)),
        };
        let place =
            |index, first: i64| usize::try_from(self.number(index, arc)?.checked_sub(first)?).ok();
        let sign = if view.is_negated() == x.is_negated() {
            1
        } else {
            -1
        };
        let number = match rule {
            Rule::End(first) => first + other as i64,
            Rule::Lookup(index, first, values) => *values.get(place(index, first)?)?,
            Rule::Element(index, first, items) => {
                let item = *items.get(place(index, first)?)?;
                let item = self.domains.shifted(
                    if sign < 0 { -item } else { item },
                    x.offset() - sign * view.offset(),
                )?;
                return Some(
                    self.domains
                        .value(item)
                        .map_or(Value::Var(item), Value::Number),
                );
            }
            Rule::Truth(lit) => {
                self.domains.max(view) - i64::from(!lit.accepts(self.number(lit.var(), arc)?))
            }
            Rule::Among(lit, from, until) => {
                let max = self.domains.max(view);
                max - i64::from(lit.accepts(max) != (from..until).contains(&other))
            }
            Rule::Equation(linear) => {
                let (mut rest, mut own) = (linear.constant, 0);
                for &(factor, y) in &linear.terms {
                    match y == view {
                        true => own = factor,
                        false => {
                            rest = rest.checked_sub(factor.checked_mul(self.number(y, arc)?)?)?
                        }
                    }
                }
                rest.checked_div(own)?
            }
        };
        Some(Value::Number(
            number
                .checked_sub(view.offset())?
                .checked_mul(sign)?
                .checked_add(x.offset())?,
        ))
    }

    pub fn number(&self, x: IntVar, arc: Arc) -> Option<i64> {
        match self.value(x, arc)? {
            Value::Number(number) => Some(number),
            Value::Var(_) => None,
        }
    }

    /// All arcs that a choice has.
    pub fn arcs(&self, choice: Choice) -> impl Iterator<Item = Arc> + use<> {
        (0..self.nodes).map(move |other| choice.arc(other))
    }

    /// The arc that a literal stands for, if it is just one.
    pub fn only_arc(&self, lit: Lit) -> Option<Arc> {
        match *self.rules.get(&lit.var().index())? {
            (choice, view, Rule::End(first)) if lit.comparison() == Comparison::Equals => {
                let value = view.offset()
                    + if view.is_negated() {
                        -lit.value()
                    } else {
                        lit.value()
                    };
                usize::try_from(value - first)
                    .ok()
                    .filter(|&other| other < self.nodes)
                    .map(|other| choice.arc(other))
            }
            (choice, _, Rule::Among(own, from, until)) => {
                (self.domains.simplest(lit) == own && from + 1 == until).then(|| choice.arc(from))
            }
            (_, flag, Rule::Truth(meaning)) => {
                self.only_arc(if lit.accepts(self.domains.max(flag)) {
                    meaning
                } else {
                    !meaning
                })
            }
            _ => None,
        }
    }

    /// The literals that clauses tie to others, on wide variables that follow from no arc.
    pub fn implied_lits(&self) -> impl Iterator<Item = Lit> {
        let is_on_quantity =
            |lit: &Lit| self.choice(lit.var()).is_none() && self.domains.size(lit.var()) > 2;
        self.implications.effects().filter(is_on_quantity)
    }

    /// The arcs that make a literal true.
    pub fn arcs_behind(&self, lit: Lit) -> Vec<Arc> {
        let mut arcs = Vec::new();
        for lit in self
            .implications
            .causes(lit, |lit| self.choice(lit.var()).is_some())
        {
            if let Some(arc) = self.only_arc(lit) {
                arcs.push(arc);
            } else if let Some(choice) = self.choice(lit.var()) {
                arcs.extend(self.arcs(choice).filter(|&arc| {
                    self.number(lit.var(), arc)
                        .is_some_and(|value| lit.accepts(value))
                }));
            }
        }
        arcs
    }
}
