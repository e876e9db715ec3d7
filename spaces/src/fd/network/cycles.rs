//! Shortcuts where difference constraints converge slowly. Bounds propagation would wear down a
//! cycle such as `x < y < x` one step at a time, and send a wave along a chain for each link.

use std::collections::VecDeque;
use std::sync::Arc;

use easy_ext::ext;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::Network;
use super::differences::push_bound;
use crate::fd::domains::because;
use crate::fd::lit::Lit;
use crate::fd::var::{INFINITY, IntVar, Slot};

/// An arc says that its head is at least its tail plus the weight, because of the literal.
type Graph = DiGraph<Slot, (i64, Lit)>;

impl Network {
    /// Gives up after about `effort` steps more than the size of the graph calls for.
    pub(super) fn refute_cycles_within(&mut self, effort: usize) {
        let mut graph = self.difference_graph();
        let mut component = vec![0; graph.node_count()];
        let mut sources_first = Vec::with_capacity(graph.node_count());
        for (number, members) in kosaraju_scc(&graph).into_iter().rev().enumerate() {
            for node in members {
                component[node.index()] = number;
                sources_first.push(graph[node]);
            }
        }
        graph = graph.filter_map(
            |_, &slot| Some(slot),
            |arc, &weight| {
                let (tail, head) = graph.edge_endpoints(arc)?;
                (component[tail.index()] == component[head.index()]).then_some(weight)
            },
        );
        if let Some(cycle) = gaining_cycle(&graph, effort + 8 * graph.edge_count()) {
            let why = because(|p| cycle.iter().for_each(|&arc| p.push(graph[arc].1)));
            self.narrow(|domains| Err(domains.fail(why)));
        }
        self.push_bounds_from(&sources_first);
    }

    /// In topological order, one pass settles all that is not on a cycle.
    fn push_bounds_from(&mut self, slots: &[Slot]) {
        let program = Arc::clone(&self.program);
        self.narrow(|domains| {
            for &slot in slots {
                let bound = domains.low(slot);
                let edges = program.edges.get(program.watchers_of(slot).edges);
                for edge in edges.iter().filter(|_| bound > -INFINITY) {
                    push_bound(slot, bound, edge, domains)?;
                }
            }
            Ok(())
        });
    }

    fn difference_graph(&self) -> Graph {
        let mut graph = Graph::new();
        let mut nodes = FxHashMap::default();
        let mut connect = |tail: Slot, head: Slot, weight: i64, guard: Lit| {
            let [tail, head] =
                [tail, head].map(|slot| *nodes.entry(slot).or_insert_with(|| graph.add_node(slot)));
            graph.add_edge(tail, head, (weight, guard));
        };
        for (var, watchers) in self.program.watchers.iter().enumerate() {
            for aspect in [Slot::LOWER, Slot::UPPER] {
                let edges = self.program.edges.get(watchers[aspect as usize].edges);
                for edge in edges.iter().filter(|edge| self.is_true(edge.guard)) {
                    connect(Slot::new(var, aspect), edge.target, edge.offset, edge.guard);
                }
            }
        }
        for (x, y, offset) in self.program.aliases.links() {
            for (x, y, offset) in [(x, y, offset), (x.opposite(), y.opposite(), -offset)] {
                connect(y, x, offset, Lit::TRUE);
                connect(x, y, -offset, Lit::TRUE);
            }
        }
        graph
    }
}

/// A cycle of positive weight, by Bellman-Ford: any cycle among the last improving arcs is one.
fn gaining_cycle(graph: &Graph, effort: usize) -> Option<Vec<EdgeIndex>> {
    let nodes = graph.node_count();
    let mut height = vec![0_i128; nodes];
    let mut raised_by = vec![None; nodes];
    let mut is_queued = vec![true; nodes];
    let mut queue: VecDeque<NodeIndex> = graph.node_indices().collect();
    let (mut steps, mut raises) = (0, 0);
    while let Some(tail) = queue.pop_front().filter(|_| steps < effort) {
        is_queued[tail.index()] = false;
        for arc in graph.edges(tail) {
            steps += 1;
            let (head, needed) = (
                arc.target(),
                height[tail.index()] + i128::from(arc.weight().0),
            );
            if needed > height[head.index()] {
                height[head.index()] = needed;
                raised_by[head.index()] = Some((tail.index(), arc.id()));
                raises += 1;
                if !std::mem::replace(&mut is_queued[head.index()], true) {
                    queue.push_back(head);
                }
            }
        }
        if raises >= nodes {
            raises = 0;
            if let Some(cycle) = cycle_among(&raised_by) {
                return Some(cycle);
            }
        }
    }
    cycle_among(&raised_by)
}

/// A cycle in a graph where each node has at most one incoming arc, given with its tail.
fn cycle_among(incoming: &[Option<(usize, EdgeIndex)>]) -> Option<Vec<EdgeIndex>> {
    let mut reached_from = vec![usize::MAX; incoming.len()];
    for start in 0..incoming.len() {
        let mut node = start;
        while reached_from[node] == usize::MAX {
            reached_from[node] = start;
            let Some((tail, _)) = incoming[node] else {
                break;
            };
            if reached_from[tail] == start {
                let back = |&(at, _): &(usize, EdgeIndex)| incoming[at].filter(|_| at != node);
                let arcs = std::iter::successors(incoming[node], back);
                return Some(arcs.map(|(_, arc)| arc).collect());
            }
            node = tail;
        }
    }
    None
}

/// Reasoning on the graph of difference constraints.
#[ext(Cycles)]
pub impl Network {
    /// Fails the network if its difference constraints contradict each other along a cycle.
    ///
    /// Propagation looks for one itself when it converges slowly, but it never starts on
    /// variables without bounds.
    fn refute_cycles(&mut self) {
        self.refute_cycles_within(1 << 20);
    }

    /// The literal, `x` and `y` of each `x + offset <= y` that has been posted under a literal.
    fn guarded_differences(&self) -> Vec<(Lit, IntVar, IntVar)> {
        let mut all = Vec::new();
        for (var, watchers) in self.program.watchers.iter().enumerate() {
            for edge in self.program.edges.get(watchers[Slot::LOWER as usize].edges) {
                if edge.target.side() == 0 && edge.guard != Lit::TRUE {
                    all.push((edge.guard, IntVar::from_index(var), IntVar::of(edge.target)));
                }
            }
        }
        all
    }
}
