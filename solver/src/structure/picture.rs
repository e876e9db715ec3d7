//! The tasks and routes of a model, for drawing its solutions.

use ozspace_propagators::Task;
use ozspace_spaces::kernel::Stating;
use ozspace_spaces::{Domains, IntVar, Network};

use super::routes::{Encoding, Routes};
use super::schedule;
use crate::formulation::stated;
use crate::objective::Terms;

/// What can be drawn of a model's solutions.
pub struct Picture {
    /// The machines and other resources.
    pub lanes: Vec<Lane>,
    /// With the nodes at which routes begin or end.
    routes: Option<(Encoding, Vec<bool>)>,
}

/// One resource.
pub struct Lane {
    /// The most that it has.
    pub capacity: i64,
    /// Its tasks, each with a number that it shares with those that precedences join it to.
    pub tasks: Vec<(Task, usize)>,
}

/// What a node of a route is known by.
pub enum Stop {
    /// Its value in the successor variables.
    Number(i64),
    /// A variable that belongs to it.
    Var(IntVar),
    /// Nothing, as the model has no variable for it.
    Depot,
}

impl Picture {
    /// `None` if the network's constraints have neither tasks nor routes.
    pub fn of(network: &Network) -> Option<Picture> {
        (!network.is_failed()).then_some(())?;
        let constraints = stated(network.statements());
        let lanes = schedule::lanes(&constraints, network);
        let routes =
            Routes::find(&constraints, || Terms::single(IntVar::ZERO), network).map(|routes| {
                let depots = routes.depots();
                (routes.encoding, depots)
            });
        (!lanes.is_empty() || routes.is_some()).then_some(Picture { lanes, routes })
    }

    /// The nodes of the routes, by number.
    pub fn stops(&self) -> Vec<Stop> {
        let stop = |encoding: &Encoding, node: usize| match encoding {
            Encoding::Successors { first, .. } => Stop::Number(first + node as i64),
            Encoding::Literals(arcs) => arcs.stops.get(node).map_or(Stop::Depot, |&x| Stop::Var(x)),
        };
        let encodings = self.routes.iter().map(|routes| &routes.0);
        encodings
            .flat_map(|encoding| (0..encoding.nodes()).map(move |node| stop(encoding, node)))
            .collect()
    }

    /// The routes of a solution that have a stop, each from a depot to the next.
    pub fn routes(&self, solution: &Domains) -> Vec<Vec<usize>> {
        let read = self
            .routes
            .as_ref()
            .and_then(|(encoding, depots)| Some((encoding.read(|x| solution.min(x))?, depots)));
        let Some((next, depots)) = read else {
            return Vec::new();
        };
        let visited = || (0..next.len()).filter(|&node| next[node] != node);
        let mut starts: Vec<_> = visited().filter(|&node| depots[node]).collect();
        if starts.is_empty() {
            starts.extend(visited().next());
        }
        let route = |&start: &usize| {
            let mut route = vec![start, next[start]];
            while let Some(&last) = route.last().filter(|&&last| !depots[last] && last != start) {
                route.push(next[last]);
            }
            route
        };
        starts
            .iter()
            .map(route)
            .filter(|route| route.len() > 2)
            .collect()
    }
}
