//! Quantities that accumulate along a route, such as load and time.

use crate::structure::guards::switched;
use ozspace_propagators::{Condition, Constraint, Relation};
use ozspace_spaces::{Comparison, Domains, IntVar, Lit};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::functions::{Arc, Functions, Value};
use crate::structure::{UnitSum, window};

/// The gain on an arc after which the quantity starts afresh.
pub const UNRELATED: i64 = -(1 << 50);
const MAX_QUANTITIES: usize = 8;

/// At the head of an arc it is at least what it is at the tail, plus the arc's gain.
pub struct Quantity {
    /// By node, its variable.
    pub vars: Vec<Option<IntVar>>,
    /// By node, its least and greatest value.
    pub windows: Vec<(i64, i64)>,
    /// By tail and then head.
    pub gains: Vec<i64>,
}

impl Quantity {
    /// Whether no arc lets it fall, unless it starts afresh.
    pub fn is_growing(&self) -> bool {
        let nodes = self.vars.len();
        let from_stops = self
            .gains
            .chunks(nodes)
            .zip(&self.vars)
            .filter(|(_, x)| x.is_some());
        from_stops
            .flat_map(|(gains, _)| gains.iter().zip(&self.vars))
            .all(|(&gain, head)| head.is_none() || gain >= 0 || gain == UNRELATED)
    }
}

/// The inequalities in up to two variables that hold if an arc is taken.
pub fn consequences(
    functions: &Functions,
    constraints: &[Constraint],
    domains: &Domains,
) -> Vec<(Arc, UnitSum)> {
    let mut found = Vec::new();
    let mut add = |arc: Arc, terms: &[(i64, IntVar)], relation: Relation, mut constant: i64| {
        let mut open = SmallVec::<[_; 4]>::new();
        for &(factor, x) in terms {
            match functions.value(x, arc)? {
                Value::Number(number) => {
                    constant = constant.checked_sub(factor.checked_mul(number)?)?
                }
                Value::Var(x) => open.push((factor, x)),
            }
        }
        let sides = UnitSum::new(open, constant, domains)?.sides(relation);
        let says_something = |sum: &UnitSum| {
            matches!(sum.terms.len(), 1 | 2) || (sum.terms.is_empty() && sum.constant < 0)
        };
        found.extend(sides.filter(says_something).map(|sum| (arc, sum)));
        Some(())
    };
    // Where one side is constant, as at a depot, presolve has left a clause.
    for lit in functions.implied_lits() {
        let (x, relation, constant) = match lit.comparison() {
            Comparison::AtLeast => (-lit.var(), Relation::AtMost, -lit.value()),
            Comparison::AtMost => (lit.var(), Relation::AtMost, lit.value()),
            Comparison::Equals => (lit.var(), Relation::Equals, lit.value()),
            Comparison::Differs => continue,
        };
        for arc in functions.arcs_behind(lit) {
            add(arc, &[(1, x)], relation, constant);
        }
    }
    for constraint in constraints {
        match constraint {
            Constraint::Linear(linear) if linear.terms.len() <= 4 => {
                let mut is_switched = false;
                for (guard, sum) in switched(linear, domains) {
                    let terms = SmallVec::<[_; 4]>::from_iter(sum.terms.iter().map(|&x| (1, x)));
                    for arc in functions.arcs_behind(guard) {
                        add(arc, &terms, Relation::AtMost, sum.constant);
                        is_switched = true;
                    }
                }
                // Presolve turns a reified equation into a disequality with the opposite literal.
                let (guard, relation) = match (linear.relation, linear.condition) {
                    (Relation::Differs, Condition::Iff(lit)) => (!lit, Relation::Equals),
                    (relation, condition) => (condition.guards().0, relation),
                };
                let arcs = match guard {
                    _ if is_switched => continue,
                    Lit::TRUE => {
                        let choice = linear
                            .terms
                            .iter()
                            .find_map(|term| functions.choice(term.1));
                        Vec::from_iter(choice.into_iter().flat_map(|choice| functions.arcs(choice)))
                    }
                    guard => functions.arcs_behind(guard),
                };
                for arc in arcs {
                    add(arc, &linear.terms, relation, linear.constant);
                }
                if let (Relation::AtMost, Condition::Iff(lit)) = (linear.relation, linear.condition)
                {
                    let terms = SmallVec::<[_; 4]>::from_iter(
                        linear.terms.iter().map(|&(factor, x)| (factor, -x)),
                    );
                    for arc in functions.arcs_behind(!lit) {
                        add(arc, &terms, Relation::AtMost, !linear.constant);
                    }
                }
            }
            Constraint::Element(element) if functions.choice(element.result).is_none() => {
                for arc in functions
                    .choice(element.index)
                    .into_iter()
                    .flat_map(|choice| functions.arcs(choice))
                {
                    let place = functions
                        .number(element.index, arc)
                        .and_then(|index| usize::try_from(index.checked_sub(element.first)?).ok());
                    if let Some(&item) = place.and_then(|place| element.items.get(place)) {
                        add(arc, &[(1, item), (-1, element.result)], Relation::Equals, 0);
                    }
                }
            }
            _ => {}
        }
    }
    found
}

/// `head >= tail + gain` on an arc, where a missing variable is 0.
struct Step {
    arc: Arc,
    tail: Option<IntVar>,
    head: Option<IntVar>,
    gain: i64,
}

/// A variable belongs to the node that all arcs which constrain it have in common.
fn steps(consequences: &[(Arc, UnitSum)]) -> (Vec<Step>, FxHashMap<usize, [Option<usize>; 2]>) {
    let mut owners = FxHashMap::<usize, [Option<usize>; 2]>::default();
    for &((tail, head), ref sum) in consequences.iter().filter(|((tail, head), _)| tail != head) {
        for x in &sum.terms {
            let nodes = owners.entry(x.index()).or_insert([Some(tail), Some(head)]);
            *nodes = nodes.map(|node| node.filter(|&node| node == tail || node == head));
        }
    }
    let is_at = |x: IntVar, node: usize| {
        owners
            .get(&x.index())
            .is_some_and(|nodes| nodes.contains(&Some(node)))
    };
    let step = |&(arc, ref sum): &(Arc, UnitSum)| {
        let (tail, head) = match sum.terms[..] {
            _ if arc.0 == arc.1 => return None,
            [x, y] | [y, x] if is_at(x, arc.0) && is_at(y, arc.1) => (Some(x), Some(-y)),
            [x] if is_at(x, arc.1) => (None, Some(-x)),
            [x] if is_at(x, arc.0) => (Some(x), None),
            _ => return None,
        };
        Some(Step {
            arc,
            tail,
            head,
            gain: -sum.constant,
        })
    };
    (consequences.iter().filter_map(step).collect(), owners)
}

/// The variables that are at least another of the same node plus a constant, as a departure is its
/// arrival plus the service.
fn delays(
    constraints: &[Constraint],
    owners: &FxHashMap<usize, [Option<usize>; 2]>,
    domains: &Domains,
) -> FxHashMap<IntVar, (IntVar, i64)> {
    let owner = |x: IntVar| {
        owners
            .get(&x.index())
            .and_then(|nodes| nodes[0].xor(nodes[1]))
    };
    let mut delays = FxHashMap::default();
    let mut add = |sum: UnitSum| {
        if let [x, y] = sum.terms[..]
            && owner(x).is_some()
            && owner(x) == owner(y)
        {
            delays.extend([(-y, (x, -sum.constant)), (-x, (y, -sum.constant))]);
        }
    };
    for constraint in constraints {
        match constraint {
            Constraint::Linear(linear) if linear.condition == Condition::Always => {
                UnitSum::of(linear, domains)
                    .into_iter()
                    .flat_map(|sum| sum.sides(linear.relation))
                    .for_each(&mut add);
            }
            Constraint::Maximum(maximum) => {
                maximum
                    .xs
                    .iter()
                    .filter_map(|&x| UnitSum::new([(1, x), (-1, maximum.result)], 0, domains))
                    .for_each(&mut add);
            }
            _ => {}
        }
    }
    delays
}

pub fn quantities(
    consequences: &[(Arc, UnitSum)],
    nodes: usize,
    constraints: &[Constraint],
    domains: &Domains,
) -> Vec<Quantity> {
    let (mut steps, owners) = steps(consequences);
    let key = |x: IntVar| 2 * x.index() + usize::from(x.is_negated());
    let mut is_head = vec![false; 2 * domains.var_count()];
    steps
        .iter()
        .filter_map(|step| step.head)
        .for_each(|head| is_head[key(head)] = true);
    let (delays, mut narrowed) = (delays(constraints, &owners, domains), FxHashMap::default());
    let mut sets = UnionFind::new(is_head.len());
    for step in &mut steps {
        if let Some(departure) = step.tail.filter(|&tail| !is_head[key(tail)])
            && let Some(&(arrival, delay)) = delays.get(&departure)
        {
            let ((min, max), (earliest, latest)) =
                (window(arrival, domains), window(departure, domains));
            let max = max.min(latest - delay);
            narrowed.insert(arrival, (min.max(earliest - delay).min(max), max));
            (step.tail, step.gain) = (Some(arrival), step.gain + delay);
        }
        if let (Some(tail), Some(head)) = (step.tail, step.head) {
            sets.union(key(tail), key(head));
        }
    }
    let mut groups = std::collections::BTreeMap::<usize, Vec<Step>>::new();
    for step in steps {
        groups
            .entry(step.tail.or(step.head).map_or(0, |x| sets.find_mut(key(x))))
            .or_default()
            .push(step);
    }
    let quantity = |steps: Vec<Step>| {
        let mut vars = vec![None; nodes];
        for (node, x) in steps
            .iter()
            .flat_map(|step| [(step.arc.0, step.tail), (step.arc.1, step.head)])
        {
            if x.is_some_and(|x| *vars[node].get_or_insert(x) != x) {
                return None;
            }
        }
        (vars.iter().flatten().count() > 1).then_some(())?;
        let mut gains = vec![UNRELATED; nodes * nodes];
        for step in steps
            .iter()
            .filter(|step| (step.tail, step.head) == (vars[step.arc.0], vars[step.arc.1]))
        {
            let gain = &mut gains[step.arc.0 * nodes + step.arc.1];
            *gain = step.gain.max(*gain);
        }
        let window = |x: IntVar| {
            narrowed
                .get(&x)
                .copied()
                .unwrap_or_else(|| window(x, domains))
        };
        Some(Quantity {
            windows: vars.iter().map(|x| x.map_or((0, 0), window)).collect(),
            vars,
            gains,
        })
    };
    groups
        .into_values()
        .filter(|steps| steps.len() >= nodes)
        .filter_map(quantity)
        .take(MAX_QUANTITIES)
        .collect()
}
