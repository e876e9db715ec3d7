//! The constraint graph, for Graphviz.

use std::io::{self, BufWriter, Write};

use petgraph::dot::{Config, Dot};
use petgraph::graph::{NodeIndex, UnGraph};
use rustc_hash::FxHashMap;

use super::names::scope;
use crate::Model;

impl Model {
    /// Writes the constraint graph in Graphviz's DOT language: an ellipse for each variable, a box
    /// for each constraint, and an edge wherever one mentions the other.
    pub fn write_dot(&self, out: impl Write) -> io::Result<()> {
        // Graphviz reads HTML entities in labels. petgraph escapes the rest.
        let literal = |name: &str| name.replace('&', "&amp;").replace(char::is_control, " ");
        let mut graph = UnGraph::<String, &str>::default();
        let labels: FxHashMap<_, _> = (self.shown().into_iter().rev())
            .map(|(x, name)| (x.index(), literal(&name)))
            .collect();
        for index in 1..self.declared.var_count() {
            graph.add_node(
                labels
                    .get(&index)
                    .cloned()
                    .unwrap_or_else(|| format!("#{index}")),
            );
        }
        let variables = graph.node_count();
        let mut names = self.names.iter().peekable();
        for (place, constraint) in self.constraints.iter().enumerate() {
            let name = names.next_if(|(named, _)| *named == place);
            let node = graph.add_node(literal(name.map_or(constraint.name(), |(_, name)| name)));
            for x in scope(&mut constraint.clone()) {
                graph.add_edge(NodeIndex::new(x.index() - 1), node, "");
            }
        }
        let shape = |_, (node, _): (NodeIndex, _)| {
            String::from(if node.index() < variables {
                ""
            } else {
                "shape = box "
            })
        };
        let dot = Dot::with_attr_getters(
            &graph,
            &[Config::EdgeNoLabel],
            &|_, _| String::new(),
            &shape,
        );
        let mut out = BufWriter::new(out);
        write!(out, "{dot}")?;
        out.flush()
    }
}
