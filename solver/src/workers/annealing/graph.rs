//! A graph of integer expressions that is evaluated incrementally, as in Michel and Van Hentenryck,
//! "Localizer".
//!
//! Nodes are numbered in the order of their making, so that each comes after its operands.

use super::agenda::Agenda;
use super::operations::{Operation, Term};

/// No value is further from zero, so that no operation overflows.
pub const LIMIT: i128 = 1 << 52;

/// `factor * node + offset`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct View {
    pub node: usize,
    pub factor: i64,
    pub offset: i64,
}

impl View {
    /// The first node is zero.
    pub const fn constant(offset: i64) -> View {
        View {
            node: 0,
            factor: 0,
            offset,
        }
    }

    pub const fn whole(node: usize) -> View {
        View {
            node,
            factor: 1,
            offset: 0,
        }
    }

    pub fn negated(self) -> View {
        View {
            node: self.node,
            factor: -self.factor,
            offset: -self.offset,
        }
    }

    /// The opposite of a truth value.
    pub fn not(self) -> View {
        self.negated().plus(1)
    }

    pub fn plus(self, offset: i64) -> View {
        View {
            offset: self.offset + offset,
            ..self
        }
    }

    #[inline]
    pub fn of(self, values: &[i64]) -> i64 {
        self.factor * values[self.node] + self.offset
    }
}

/// The nodes that have a node as an operand.
#[derive(Default)]
pub struct Readers {
    /// With its factor in those that are sums, and 0 in the others.
    pub always: Vec<(u32, i64)>,
    /// The sums that count it only when it has a certain value: that value, the sum and the weight.
    pub by_value: Vec<(i64, u32, i64)>,
}

impl Readers {
    #[inline]
    pub fn of_value(&self, value: i64) -> impl Iterator<Item = &(i64, u32, i64)> {
        let first = self.by_value.partition_point(|entry| entry.0 < value);
        self.by_value[first..]
            .iter()
            .take_while(move |entry| entry.0 == value)
    }
}

pub struct Graph {
    pub operations: Vec<Operation>,
    pub readers: Vec<Readers>,
    pub values: Vec<i64>,
    /// The values that readers have been told of.
    settled: Vec<i64>,
    ranges: Vec<(i64, i64)>,
    agenda: Agenda,
    /// The nodes that have changed since the last commit, with the values before and after.
    pub trail: Vec<(usize, i64, i64)>,
    /// The number of operands of all nodes.
    pub size: usize,
    pub work: u64,
}

impl Graph {
    pub fn new() -> Graph {
        Graph {
            operations: vec![Operation::Input],
            readers: vec![Readers::default()],
            values: vec![0],
            settled: Vec::new(),
            ranges: vec![(0, 0)],
            agenda: Agenda::new(0),
            trail: Vec::new(),
            size: 0,
            work: 0,
        }
    }

    /// The least and the greatest value that a view can have.
    pub fn range(&self, view: View) -> (i64, i64) {
        let (min, max) = self.ranges[view.node];
        let [one, other] = [min, max].map(|value| view.factor * value + view.offset);
        (one.min(other), one.max(other))
    }

    /// A node that [`set`](Graph::set) changes. `None` if its values are too large.
    pub fn input(&mut self, value: i64, (min, max): (i64, i64)) -> Option<View> {
        self.push(Operation::Input, (min.into(), max.into()), |_, _| value)
    }

    /// `None` if its values could be too large.
    pub fn add(&mut self, operation: Operation) -> Option<View> {
        let (node, range) = (
            self.values.len() as u32,
            operation.range(|view| self.range(view)),
        );
        match &operation {
            Operation::Sum(terms) => {
                for &Term {
                    node: operand,
                    weight,
                    value,
                } in terms
                {
                    match value {
                        Some(value) => self.readers[operand].by_value.push((value, node, weight)),
                        None => self.readers[operand].always.push((node, weight)),
                    }
                }
                self.size += terms.len();
            }
            other => {
                for operand in other.operands().iter().filter(|operand| operand.node != 0) {
                    self.readers[operand.node].always.push((node, 0));
                }
                self.size += other.operands().len();
            }
        }
        self.push(operation, range, Operation::evaluate)
    }

    fn push(
        &mut self,
        operation: Operation,
        (min, max): (i128, i128),
        value: impl FnOnce(&Operation, &[i64]) -> i64,
    ) -> Option<View> {
        (min.abs().max(max.abs()) <= LIMIT).then_some(())?;
        self.values.push(value(&operation, &self.values));
        self.operations.push(operation);
        self.readers.push(Readers::default());
        self.ranges.push((min as i64, max as i64));
        Some(View::whole(self.values.len() - 1))
    }

    /// Ends the adding of nodes.
    pub fn seal(&mut self) {
        self.readers
            .iter_mut()
            .for_each(|readers| readers.by_value.sort_unstable());
        self.settled.clone_from(&self.values);
        self.agenda = Agenda::new(self.values.len());
    }

    /// Changes an input. Its readers follow at the next [`propagate`](Graph::propagate).
    #[inline]
    pub fn set(&mut self, input: usize, value: i64) {
        self.values[input] = value;
        self.agenda.insert(input);
    }

    pub fn propagate(&mut self) {
        while let Some(node) = self.agenda.pop_first() {
            let operation = &self.operations[node];
            if !matches!(operation, Operation::Input | Operation::Sum(_)) {
                self.values[node] = operation.evaluate(&self.values);
                self.work += operation.work();
            }
            let (old, new) = (self.settled[node], self.values[node]);
            self.work += 2;
            if old == new {
                continue;
            }
            self.settled[node] = new;
            self.trail.push((node, old, new));
            let readers = &self.readers[node];
            let mut tell = |reader: u32, change: i64| {
                self.values[reader as usize] += change;
                self.agenda.insert(reader as usize);
            };
            for &(reader, factor) in &readers.always {
                tell(reader, factor * (new - old));
            }
            if !readers.by_value.is_empty() {
                readers
                    .of_value(old)
                    .for_each(|&(_, sum, weight)| tell(sum, -weight));
                readers
                    .of_value(new)
                    .for_each(|&(_, sum, weight)| tell(sum, weight));
                self.work += 6;
            }
            self.work += 2 + readers.always.len() as u64;
        }
    }

    /// Takes back all changes on the trail.
    pub fn undo(&mut self) {
        for (node, old, _) in self.trail.drain(..).rev() {
            (self.values[node], self.settled[node]) = (old, old);
        }
    }
}
