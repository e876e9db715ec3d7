//! Keeps a chain of fixed arcs from closing while some node outside it must be visited.

use ozspace_spaces::{
    Change, Domains, Fail, Premises, Progress, Propagator, Subscriptions, because,
};

use super::Graph;
use crate::support::scratch;

scratch!(NODES: Vec<Node>);

#[derive(Clone, Copy)]
struct Node {
    next: Option<u32>,
    has_predecessor: bool,
    is_required: bool,
    /// One more than the first node of its chain, once that has been walked.
    chain: u32,
}

pub(super) struct Chains(pub Graph);

impl Chains {
    fn cut(&self, domains: &mut Domains, nodes: &mut Vec<Node>) -> Result<Progress, Fail> {
        let graph = &self.0;
        nodes.clear();
        nodes.extend(graph.successors.iter().enumerate().map(|(node, &x)| {
            let next = domains.value(x).map(|next| (next - graph.first) as u32);
            Node {
                next: next.filter(|&next| next as usize != node),
                has_predecessor: false,
                is_required: graph.must_visit(domains, node),
                chain: 0,
            }
        }));
        let mut required = 0;
        for node in 0..nodes.len() {
            required += usize::from(nodes[node].is_required);
            if let Some(next) = nodes[node].next {
                nodes[next as usize].has_predecessor = true;
            }
        }
        // Open chains go first, so that the fixed arcs left over lie on cycles.
        for is_cycle in [false, true] {
            for start in 0..nodes.len() {
                let head = nodes[start];
                if head.next.is_none() || head.chain != 0 || head.has_predecessor != is_cycle {
                    continue;
                }
                let (chain, mut end, mut inside) = (start as u32 + 1, start, 0);
                loop {
                    nodes[end].chain = chain;
                    inside += usize::from(nodes[end].is_required);
                    match nodes[end].next.filter(|&n| nodes[n as usize].chain == 0) {
                        Some(next) => end = next as usize,
                        None => break,
                    }
                }
                let members = |keeps: bool| {
                    let nodes = nodes.iter().enumerate();
                    nodes.filter(move |(_, node)| (node.chain == chain) == keeps)
                };
                let arcs = |premises: &mut Premises| {
                    for (from, node) in members(true).filter(|&(node, _)| is_cycle || node != end) {
                        premises.push(graph.arc(from, node.next.unwrap_or_default() as usize));
                    }
                };
                if is_cycle {
                    let why = domains.share(arcs);
                    for (node, _) in members(false) {
                        domains.enforce(!graph.visits(node), why)?;
                    }
                } else if inside < required {
                    let why = because(|premises| {
                        arcs(premises);
                        let outsider = members(false).find(|(_, node)| node.is_required);
                        premises.push(graph.visits(outsider.expect("it was counted").0));
                    });
                    domains.enforce(!graph.arc(end, start), why)?;
                }
            }
        }
        Ok(Progress::Rerun)
    }
}

impl Propagator for Chains {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.0.successors, Change::Fixed);
        for node in 0..self.0.len() {
            to.on_true(self.0.visits(node));
        }
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        NODES.with_borrow_mut(|nodes| self.cut(domains, nodes))
    }

    fn name(&self) -> &'static str {
        "circuit chains"
    }
}
