//! Engines that keep a space for every open choice point.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use ozspace_spaces::{Space, Status};

use super::Bound;
use crate::engine::{Engine, Exploration, Problem, SearchError};
use crate::gauge::divide;
use crate::monitor::Monitor;

/// Breadth-first search: level by level, from left to right.
///
/// No endless branch can hide a solution, but a whole level must fit the memory limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bfs;

/// Always goes on from the node of least cost, and among those from the oldest.
///
/// If no node costs more than a solution below it, this is A*: the solutions come in the order
/// of their costs.
pub struct BestFirst<F>(Arc<F>);

impl<F> BestFirst<F> {
    /// `cost` is given each stable space that has not failed, and the number of choices above it.
    pub fn new<K: Ord>(cost: F) -> BestFirst<F>
    where
        F: Fn(&Space, u64) -> K,
    {
        BestFirst(Arc::new(cost))
    }
}

impl Engine for Bfs {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        Box::new(Frontier::new(problem, VecDeque::new()))
    }

    fn reads_variables(&self) -> bool {
        false
    }
}

impl<K, F> Engine for BestFirst<F>
where
    K: Ord + Send + 'static,
    F: Fn(&Space, u64) -> K + Send + Sync + 'static,
{
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        let agenda = ByCost {
            cost: Arc::clone(&self.0),
            nodes: BTreeMap::new(),
            arrivals: 0,
        };
        Box::new(Frontier::new(problem, agenda))
    }
}

/// A stable space: a solution if it has no alternatives.
struct Node {
    space: Box<Space>,
    alternatives: usize,
    depth: u64,
    /// The share of the tree under its first alternative, and under each of the others.
    shares: (f64, f64),
    bytes: usize,
}

/// The nodes that wait for their turn.
trait Agenda: Send + 'static {
    /// Whether a solution waits for its turn like any other node.
    const RANKS_SOLUTIONS: bool;

    fn add(&mut self, node: Node);
    fn take(&mut self) -> Option<Node>;
    fn count(&self) -> usize;
}

impl Agenda for VecDeque<Node> {
    const RANKS_SOLUTIONS: bool = false;

    fn add(&mut self, node: Node) {
        self.push_back(node);
    }

    fn take(&mut self) -> Option<Node> {
        self.pop_front()
    }

    fn count(&self) -> usize {
        self.len()
    }
}

struct ByCost<K, F> {
    cost: Arc<F>,
    nodes: BTreeMap<(K, u64), Node>,
    arrivals: u64,
}

impl<K, F> Agenda for ByCost<K, F>
where
    K: Ord + Send + 'static,
    F: Fn(&Space, u64) -> K + Send + Sync + 'static,
{
    const RANKS_SOLUTIONS: bool = true;

    fn add(&mut self, node: Node) {
        self.arrivals += 1;
        let cost = (self.cost)(&node.space, node.depth);
        self.nodes.insert((cost, self.arrivals), node);
    }

    fn take(&mut self) -> Option<Node> {
        self.nodes.pop_first().map(|(_, node)| node)
    }

    fn count(&self) -> usize {
        self.nodes.len()
    }
}

struct Frontier<A> {
    agenda: A,
    /// The memory of the nodes in the agenda.
    bytes: usize,
    /// The share of the tree that lies under the leaves so far.
    explored: f64,
    root: Option<Box<Space>>,
    /// The node whose children are being visited, and the next of those.
    parent: Option<(Node, usize)>,
    solution: Box<Space>,
    bound: Bound,
}

impl<A: Agenda> Frontier<A> {
    fn new(problem: Problem, agenda: A) -> Frontier<A> {
        Frontier {
            agenda,
            bytes: 0,
            explored: 0.0,
            root: Some(Box::new(problem.root)),
            parent: None,
            solution: Box::default(),
            bound: Bound::new(problem.objective),
        }
    }

    /// The next space to ask, its depth and its share of the tree.
    fn next_child(&mut self) -> Result<Option<(Box<Space>, u64, f64)>, SearchError> {
        let Some((mut parent, alternative)) = self.parent.take() else {
            return Ok(self.root.take().map(|root| (root, 0, 1.0)));
        };
        let depth = parent.depth + u64::from(parent.alternatives > 1);
        let (first, other) = parent.shares;
        let share = if alternative == 0 { first } else { other };
        let mut child = if alternative + 1 == parent.alternatives {
            parent.space
        } else {
            let copy = Box::new(parent.space.fork());
            self.parent = Some((parent, alternative + 1));
            copy
        };
        child.commit(alternative)?;
        Ok(Some((child, depth, share)))
    }

    fn next_solution(&mut self, monitor: &mut Monitor) -> Result<Option<Box<Space>>, SearchError> {
        loop {
            let Some((mut space, depth, share)) = self.next_child()? else {
                let Some(node) = self.agenda.take() else {
                    return Ok(None);
                };
                self.bytes -= node.bytes;
                if node.alternatives == 0 {
                    return Ok(Some(node.space));
                }
                self.parent = Some((node, 0));
                continue;
            };
            self.bound.impose(&mut space);
            if monitor.wants_share() {
                monitor.set_share_left(1.0 - self.explored);
            }
            let status = monitor.ask(&mut space, depth)?;
            if !matches!(status, Status::Alternatives(1..)) {
                self.explored += share;
            }
            let alternatives = match status {
                Status::Succeeded if !A::RANKS_SOLUTIONS => return Ok(Some(space)),
                Status::Succeeded => 0,
                Status::Alternatives(count @ 1..) => count,
                _ => continue,
            };
            let bytes = space.memory();
            self.bytes += bytes;
            monitor.hold(self.bytes)?;
            let shares = match monitor.is_gauged() {
                true => divide(&space, share, alternatives.max(1)),
                false => (0.0, 0.0),
            };
            self.agenda.add(Node {
                space,
                alternatives,
                depth,
                shares,
                bytes,
            });
        }
    }
}

impl<A: Agenda> Exploration for Frontier<A> {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        while let Some(solution) = self.next_solution(monitor)? {
            // A solution that has waited may have been beaten in the meantime.
            let better = self.bound.better;
            if better.is_none_or(|better| solution.network().is_true(better)) {
                self.bound.tighten(&solution);
                self.solution = solution;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solution(&mut self) -> &mut Space {
        &mut self.solution
    }

    fn open_nodes(&self) -> usize {
        self.agenda.count() + usize::from(self.parent.is_some())
    }
}
