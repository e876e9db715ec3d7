//! The constraint graph, for Graphviz.

use std::io::{self, BufWriter, Write};

use petgraph::dot::{Config, Dot};
use petgraph::graph::{NodeIndex, UnGraph};

/// The variables, and after them the constraints.
#[derive(Default)]
pub struct Graph {
    graph: UnGraph<String, &'static str>,
    variables: usize,
}

impl Graph {
    /// A graph of variables with these names, and no constraint.
    pub fn new(variables: impl IntoIterator<Item = String>) -> Graph {
        let mut graph = Graph::default();
        graph.variables = (variables.into_iter().map(|name| graph.add_node(&name))).count();
        graph
    }

    fn add_node(&mut self, name: &str) -> NodeIndex {
        // Graphviz reads HTML entities in labels. petgraph escapes the rest.
        let label = name.replace('&', "&amp;").replace(char::is_control, " ");
        self.graph.add_node(label)
    }

    /// Adds a constraint on the variables at these places.
    pub fn add_constraint(&mut self, name: &str, variables: impl IntoIterator<Item = usize>) {
        let node = self.add_node(name);
        for place in variables {
            self.graph.add_edge(NodeIndex::new(place), node, "");
        }
    }

    /// Whether it has no node.
    pub fn is_empty(&self) -> bool {
        self.graph.node_count() == 0
    }

    /// Writes it in the DOT language.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let shape = |_, (node, _): (NodeIndex, _)| match node.index() < self.variables {
            true => String::new(),
            false => "shape = box ".into(),
        };
        let plain = |_, _| String::new();
        let dot = Dot::with_attr_getters(&self.graph, &[Config::EdgeNoLabel], &plain, &shape);
        let mut out = BufWriter::new(out);
        write!(out, "{dot}")?;
        out.flush()
    }
}
