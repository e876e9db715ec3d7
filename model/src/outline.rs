//! A model as the explorer and Graphviz show it.

use std::io::{self, Write};

use ozspace_explorer::{Graph, Outline};
use rustc_hash::FxHashMap;

use crate::Model;

impl Model {
    /// Writes the constraint graph in Graphviz's DOT language: an ellipse for each variable, a box
    /// for each constraint, and an edge wherever one mentions the other.
    pub fn write_dot(&self, out: impl Write) -> io::Result<()> {
        let mut labels: FxHashMap<_, _> = (self.shown().into_iter().rev())
            .map(|(x, name)| (x.index(), name))
            .collect();
        let label = |index| labels.remove(&index).unwrap_or_else(|| format!("#{index}"));
        let mut graph = Graph::new((1..self.declared.var_count()).map(label));
        let mut names = self.names.iter().peekable();
        for (place, constraint) in self.constraints.iter().enumerate() {
            let name = names.next_if(|(named, _)| *named == place);
            let variables = constraint.clone().scope();
            graph.add_constraint(
                name.map_or(constraint.name(), |(_, name)| name),
                variables.iter().map(|x| x.index() - 1),
            );
        }
        graph.write(out)
    }

    pub(crate) fn outline(&mut self) -> Outline {
        let mut constraints = Vec::new();
        if !self.names.is_empty() {
            constraints.extend(self.constraints.iter_mut().map(|c| (None, c.scope())));
            for (place, name) in &self.names {
                constraints[*place].0 = Some(name.clone());
            }
        }
        Outline {
            variables: self.shown(),
            constraints,
        }
    }
}
