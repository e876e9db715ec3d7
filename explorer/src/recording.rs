//! A tree whose nodes hold what changed since their parents. It knows nothing of any front end.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::plans::Plans;
use ozspace_spaces::Lit;
use rustc_hash::FxHashMap;

use super::dot::Graph;
use super::profile::Profile;

/// The node above all roots.
pub const TOP: u32 = 0;
/// The number of every node that is not recorded.
pub const LEFT_OUT: u32 = u32::MAX;
/// Recording ends once values and texts would take about this much of the page.
const MAX_BYTES: usize = 64 << 20;
/// What one changed value takes of it.
const CHANGE_BYTES: usize = 10;
/// The most points in the plot of the objective.
const MAX_POINTS: usize = 20_000;

/// The page knows these by their numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    /// It has alternatives.
    Choice,
    /// It has no solution.
    Failed,
    /// It is a solution.
    Solved,
    /// It is a solution, but not one that the search gives.
    Repeat,
    /// Tasks wait in it, and nothing will wake them.
    Stuck,
    /// The search went elsewhere.
    #[default]
    Left,
}

/// How a node hangs from its parent. The page knows these by their numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Edge {
    #[default]
    Decision,
    Backjump,
    Restart,
    Replay,
    Narrowed,
}

/// Texts are held by their numbers, and 0 is the empty one.
#[derive(Clone, Default)]
pub struct Node {
    /// The node above it.
    pub parent: u32,
    /// How it hangs from that.
    pub edge: Edge,
    /// What became of it.
    pub kind: Kind,
    /// The decision or the goal that leads to it.
    pub label: u32,
    /// The clause that was used.
    pub clause: u32,
    /// That clause's variables.
    pub substitution: u32,
    /// The constraint that failed.
    pub cause: u32,
    /// How many its choice has.
    pub alternatives: u32,
    /// Which of its parent's alternatives it is.
    pub alternative: u32,
    /// The literal that it splits on.
    pub split: Option<Lit>,
    /// The labels of the two alternatives of a split.
    pub sides: [u32; 2],
    /// The node that a backjump or a restart came from.
    pub from: u32,
    /// The decisions above it.
    pub depth: u32,
    /// Whether it repeats old ground, to measure whether learning pays.
    pub is_trial: bool,
    /// Whether the search visited a child that is not recorded.
    pub is_cut: bool,
    /// Where its changes start among the recording's.
    pub first_change: usize,
}

pub struct Change {
    pub variable: u32,
    old: u32,
    pub new: u32,
}

pub struct Point {
    pub node: u32,
    pub time: Duration,
    pub objective: i64,
}

/// The tree of one search.
pub struct Recording {
    /// The most nodes to record.
    pub limit: u32,
    /// Whether it is the proof tree of a logic program.
    pub is_proof: bool,
    /// The names of the variables that are shown.
    pub variables: Vec<String>,
    /// By number.
    pub nodes: Vec<Node>,
    /// What each node changed, in the order of the nodes.
    pub changes: Vec<Change>,
    /// By number.
    pub texts: Vec<Arc<str>>,
    /// The plot of the objective.
    pub points: Vec<Point>,
    /// The plot of the bound: when it moved, and to what.
    pub bounds: Vec<(Duration, i64)>,
    /// The table of constraints.
    pub profile: Profile,
    /// The constraint graph of a logic program.
    pub graph: Graph,
    /// The solutions as schedules and routes, if the model has any.
    pub(super) plans: Option<Plans>,
    /// These three count the whole search, recorded or not.
    pub visited: u64,
    /// The failed nodes.
    pub failures: u64,
    /// The solutions given.
    pub solutions: u64,
    started: Instant,
    numbers: FxHashMap<Arc<str>, u32>,
    /// The places of the variables that were added by their names.
    places: FxHashMap<String, usize>,
    bytes: usize,
    /// The variables' values at the node `cursor`.
    values: Vec<u32>,
    cursor: u32,
}

impl Recording {
    /// An empty recording of at most `limit` nodes.
    pub fn new(limit: u32) -> Recording {
        Recording {
            limit,
            is_proof: false,
            variables: Vec::new(),
            nodes: vec![Node::default()],
            changes: Vec::new(),
            texts: vec!["".into()],
            points: Vec::new(),
            bounds: Vec::new(),
            profile: Profile::default(),
            graph: Graph::default(),
            plans: None,
            visited: 0,
            failures: 0,
            solutions: 0,
            started: Instant::now(),
            numbers: [("".into(), 0)].into_iter().collect(),
            places: FxHashMap::default(),
            bytes: 0,
            values: Vec::new(),
            cursor: TOP,
        }
    }

    /// Names the variables of a model.
    pub fn set_variables(&mut self, names: Vec<String>) {
        self.values = vec![0; names.len()];
        self.variables = names;
    }

    /// The number of a text.
    pub fn text(&mut self, text: &str) -> u32 {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        let (text, number) = (Arc::<str>::from(text), self.texts.len() as u32);
        self.bytes += text.len();
        self.texts.push(Arc::clone(&text));
        self.numbers.insert(text, number);
        number
    }

    /// The node with this number, if it is recorded.
    pub fn node(&mut self, number: u32) -> Option<&mut Node> {
        self.nodes.get_mut(number as usize)
    }

    /// Counts a node, and adds it if there is room. It starts with its parent's values.
    pub fn add(&mut self, parent: u32) -> Option<u32> {
        self.visited += 1;
        let is_full = self.nodes.len() > self.limit as usize || self.bytes > MAX_BYTES;
        self.node(parent)?.is_cut |= is_full;
        if is_full {
            return None;
        }
        self.move_to(parent);
        self.cursor = self.nodes.len() as u32;
        self.nodes.push(Node {
            parent,
            first_change: self.changes.len(),
            ..Node::default()
        });
        Some(self.cursor)
    }

    /// Sets a value in the node that was added last.
    pub fn set(&mut self, variable: usize, value: &str) {
        let old = self.values[variable];
        if *self.texts[old as usize] != *value {
            let new = self.text(value);
            self.values[variable] = new;
            self.bytes += CHANGE_BYTES;
            let variable = variable as u32;
            self.changes.push(Change { variable, old, new });
        }
    }

    /// Sets the value of a variable that may be new.
    pub fn bind(&mut self, name: &str, value: &str) {
        let place = self.places.get(name).copied().unwrap_or_else(|| {
            self.places.insert(name.into(), self.values.len());
            self.variables.push(name.into());
            self.values.push(0);
            self.values.len() - 1
        });
        self.set(place, value);
    }

    /// Adds a step of a proof. `texts` gives its label, its clause and its substitution.
    pub fn add_step(
        &mut self,
        parent: u32,
        kind: Kind,
        texts: impl FnOnce() -> [String; 3],
    ) -> Option<u32> {
        let second_side = self.node(parent).map(|parent| {
            parent.kind = Kind::Choice;
            parent.sides[1]
        });
        let number = self.add(parent)?;
        let [label, clause, substitution] = texts().map(|text| self.text(&text));
        let node = self.node(number)?;
        (node.label, node.clause, node.substitution) = (label, clause, substitution);
        (node.kind, node.alternative) = (kind, u32::from(Some(label) == second_side));
        Some(number)
    }

    /// Gives a step of a proof the two alternatives of a split.
    pub fn split(&mut self, number: u32, sides: &[String; 2]) {
        if self.node(number).is_some() {
            let sides = [self.text(&sides[0]), self.text(&sides[1])];
            let node = &mut self.nodes[number as usize];
            (node.kind, node.alternatives, node.sides) = (Kind::Choice, 2, sides);
        }
    }

    /// The text for a failure in this row of the profile.
    pub(super) fn cause(&mut self, row: usize) -> u32 {
        self.text(&self.profile.describe(row))
    }

    /// Marks a node as a solution that the search gives.
    pub fn add_solution(&mut self, node: u32, objective: Option<i64>) {
        self.solutions += 1;
        if let Some(node) = self.node(node) {
            node.kind = Kind::Solved;
        }
        if let Some(objective) = objective {
            self.add_point(node, objective);
        }
    }

    /// Adds a point to the plot of the bound. A full plot keeps its last point up to date.
    pub fn add_bound(&mut self, bound: i64) {
        self.bounds.truncate(MAX_POINTS - 1);
        self.bounds.push((self.started.elapsed(), bound));
    }

    /// Adds a point to the plot of the objective.
    pub fn add_point(&mut self, node: u32, objective: i64) {
        if self.points.len() >= MAX_POINTS {
            let mut keeps = false;
            self.points.retain(|_| {
                keeps = !keeps;
                keeps
            });
        }
        let time = self.started.elapsed();
        self.points.push(Point {
            node,
            time,
            objective,
        });
    }

    fn changes_of(&self, node: u32) -> std::ops::Range<usize> {
        let next = self.nodes.get(node as usize + 1);
        self.nodes[node as usize].first_change..next.map_or(self.changes.len(), |n| n.first_change)
    }

    /// A child has a greater number than its parent, which leads both ends to where they meet.
    fn move_to(&mut self, mut target: u32) {
        let mut way_down = Vec::new();
        while self.cursor != target {
            if self.cursor < target {
                way_down.push(target);
                target = self.nodes[target as usize].parent;
                continue;
            }
            for change in &self.changes[self.changes_of(self.cursor)] {
                self.values[change.variable as usize] = change.old;
            }
            self.cursor = self.nodes[self.cursor as usize].parent;
        }
        for node in way_down.into_iter().rev() {
            for change in &self.changes[self.changes_of(node)] {
                self.values[change.variable as usize] = change.new;
            }
        }
    }
}
