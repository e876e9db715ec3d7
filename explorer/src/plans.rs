//! Solutions as schedules and routes.

use ozspace_solver::{Picture, Stop};
use ozspace_spaces::{Domains, IntVar, Network};
use serde_json::{Value, json};

use super::names::Names;

/// Past this many tasks and stops in all, only the last solution is added to those drawn.
const MAX_MARKS: usize = 200_000;

/// The drawings of a search's solutions.
pub struct Plans {
    picture: Picture,
    /// By lane: its name, its capacity, and the name and the job of each task.
    lanes: Value,
    stops: Vec<String>,
    drawings: Vec<Value>,
    marks: usize,
}

impl Plans {
    pub(super) fn new(network: &Network, names: &Names) -> Option<Plans> {
        let picture = Picture::of(network)?;
        let lanes = picture.lanes.iter().map(|lane| {
            let mut starts: Vec<IntVar> = lane.tasks.iter().map(|(task, _)| task.start).collect();
            let tasks: Vec<_> = lane.tasks.iter().map(|(task, job)| json!([names.of(task.start), job])).collect();
            starts.retain(|x| x.index() != 0);
            json!({"name": names.constraints_over(&starts), "capacity": lane.capacity, "tasks": tasks})
        });
        let stop = |stop: Stop| match stop {
            Stop::Number(number) => number.to_string(),
            Stop::Var(x) => names.of(x),
            Stop::Depot => "depot".to_owned(),
        };
        Some(Plans {
            lanes: lanes.collect(),
            stops: picture.stops().into_iter().map(stop).collect(),
            picture,
            drawings: Vec::new(),
            marks: 0,
        })
    }

    /// Draws the solution at a node.
    pub(super) fn add(&mut self, node: u32, objective: Option<i64>, solution: &Domains) {
        let bars = self.picture.lanes.iter().map(|lane| {
            let tasks = (0..)
                .zip(&lane.tasks)
                .filter(|(_, (task, _))| solution.is_true(task.present));
            let bars = tasks.map(|(place, (task, _))| {
                let [start, duration, demand] =
                    [task.start, task.duration, task.demand].map(|x| solution.min(x));
                [place, start, duration, demand]
            });
            bars.filter(|&[.., demand]| demand > 0).collect()
        });
        let bars: Vec<Vec<[i64; 4]>> = bars.collect();
        if self.marks > MAX_MARKS {
            self.drawings.pop();
        }
        self.marks += self.stops.len() + bars.iter().map(Vec::len).sum::<usize>() + 1;
        self.drawings.push(json!({
            "node": node,
            "objective": objective.map(|objective| objective.to_string()),
            "bars": bars,
            "routes": self.picture.routes(solution),
        }));
    }

    pub(super) fn json(&self) -> Value {
        json!({"lanes": self.lanes, "stops": self.stops, "drawings": self.drawings})
    }
}
