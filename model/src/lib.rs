//! Finite-domain models: variables and constraints as data, before any simplification.

mod check;
mod cond;
mod count;

mod explain;
mod expr;
mod flatten;
mod globals;
mod handles;
mod in_network;
mod naming;
mod operators;
mod outline;
mod overflow;
mod ownership;
mod parts;
mod plan;
mod resources;
mod search;
mod session;
mod solution;

use std::sync::Arc;

use easy_ext::ext;
use ozspace_propagators::Constraint;
use ozspace_search::Monitor;
use ozspace_solver::Formulation;
use ozspace_spaces::{Domains, INFINITY, IntSet, IntVar, Network, Propagator};

pub use cond::{Cond, all_of, any_of};
pub use expr::{Expr, element, max_of, min_of, sum, weighted_sum};
pub use handles::{Bool, Int};
pub use in_network::post_in;
pub use overflow::NamingOverflows;
use ownership::Serials;
pub use parts::{Part, PartCount, PartError, PartSearch, PartSolutions};
pub use resources::Task;
pub use search::{IntoObjective, Report, Search};
pub use session::{Session, Verdict};
pub use solution::{Solution, SolutionView, Solutions, SolveError, Valuation};

/// Variables and the constraints between them.
///
/// Building one never fails: a contradiction, an overflow or a misuse shows when it is solved. A
/// variable belongs to the model that made it, and to that model's later clones.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// Holds the declared domains, and no constraints.
    pub(crate) declared: Network,
    pub(crate) constraints: Vec<Constraint>,
    /// The constraints that have a name, by position and in order.
    pub(crate) names: Vec<(usize, Box<str>)>,
    /// The variables that have a name.
    pub(crate) labels: Vec<(IntVar, String)>,
    /// The variables that the user made, as opposed to those that stand for expressions.
    decisions: Vec<IntVar>,
    /// Every variable that the user was given, in order. Stored parts name them by place, so a
    /// release must not change what is listed here.
    numbered: Vec<IntVar>,
    serials: Serials,
    /// How many calls of `named` are running.
    open_names: u32,
    /// The named constraints that only define variables, by position.
    definitions: Vec<usize>,
    scripts: Vec<Script>,
    /// The first misuse.
    fault: Option<SolveError>,
}

/// Posts the user's own propagators.
#[derive(Clone)]
struct Script {
    post: Arc<dyn Fn(&mut Network) + Send + Sync>,
    name: Option<Box<str>>,
}

impl std::fmt::Debug for Script {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Script")
    }
}

impl Model {
    /// A model without variables.
    pub fn new() -> Model {
        Model::default()
    }

    /// A new variable with these values.
    pub fn int(&mut self, values: impl Into<IntSet>) -> Int {
        let x = self.int_in(&values.into());
        self.decisions.push(x);
        self.hand_out(x)
    }

    /// A few new variables with these values: `let [x, y] = model.ints(0..=9)`.
    pub fn ints<const N: usize>(&mut self, values: impl Into<IntSet>) -> [Int; N] {
        let values = values.into();
        std::array::from_fn(|_| self.int(values.clone()))
    }

    /// `count` new variables with these values.
    pub fn int_vec(&mut self, count: usize, values: impl Into<IntSet>) -> Vec<Int> {
        let values = values.into();
        (0..count).map(|_| self.int(values.clone())).collect()
    }

    /// A new variable without bounds.
    pub fn unbounded_int(&mut self) -> Int {
        self.int(-INFINITY..=INFINITY)
    }

    /// A new Boolean.
    pub fn bool(&mut self) -> Bool {
        Bool(self.int(0..=1))
    }

    /// A few new Booleans: `let [a, b] = model.bools()`.
    pub fn bools<const N: usize>(&mut self) -> [Bool; N] {
        std::array::from_fn(|_| self.bool())
    }

    /// `count` new Booleans.
    pub fn bool_vec(&mut self, count: usize) -> Vec<Bool> {
        (0..count).map(|_| self.bool()).collect()
    }

    /// Removes the values of `x` that are not in `values`.
    pub fn restrict(&mut self, x: impl Into<IntVar>, values: &IntSet) {
        let x = self.own(ownership::handle(x));
        self.declared.restrict(x, values);
    }

    /// The domains as declared, before any constraint has narrowed them.
    pub fn domains(&self) -> &Domains {
        &self.declared
    }

    /// Gives a variable the name that the [`Explorer`](ozspace_explorer::Explorer) and
    /// [`write_dot`](Model::write_dot) show.
    pub fn label(&mut self, x: impl Into<IntVar>, name: impl Into<String>) {
        let x = self.own(ownership::handle(x));
        self.labels.push((x, name.into()));
    }

    /// Labels variables as `name[0]`, `name[1]` and so on.
    pub fn label_all(&mut self, xs: impl IntoIterator<Item: Into<IntVar>>, name: &str) {
        for (index, x) in xs.into_iter().enumerate() {
            self.label(x, format!("{name}[{index}]"));
        }
    }

    /// The labelled variables, or if there are none, the user's own under their numbers.
    pub(crate) fn shown(&self) -> Vec<(IntVar, String)> {
        if !self.labels.is_empty() {
            return self.labels.clone();
        }
        let numbered = self.decisions.iter().zip(1..);
        numbered.map(|(&x, n)| (x, format!("x{n}"))).collect()
    }

    /// Adds a propagator of your own.
    pub fn add_propagator(&mut self, propagator: impl Propagator) {
        let shared: Arc<dyn Propagator> = Arc::new(propagator);
        self.add_script(move |network| network.post_shared(Arc::clone(&shared)));
    }

    /// Has each search run `script` on its network, to post propagators that need cells.
    pub fn add_script(&mut self, script: impl Fn(&mut Network) + Send + Sync + 'static) {
        self.scripts.push(Script {
            post: Arc::new(script),
            name: None,
        });
    }

    /// Has every search end in an error that names the cause and the next constraint.
    fn refuse(&mut self, cause: std::fmt::Arguments) {
        let message = format!("constraint {}: {cause}", self.constraints.len() + 1);
        self.fault.get_or_insert(SolveError::Malformed(message));
    }

    fn validate(&self) -> Result<(), SolveError> {
        self.fault.clone().map_or(Ok(()), Err)
    }

    /// A copy with its variables and the user's own propagators, but no names or labels.
    fn without_constraints(&self) -> Model {
        Model {
            declared: self.declared.clone(),
            decisions: self.decisions.clone(),
            numbered: self.numbered.clone(),
            serials: self.serials.clone(),
            scripts: self.scripts.clone(),
            fault: self.fault.clone(),
            ..Model::default()
        }
    }

    /// A copy, or `None` if the search is stopped first.
    fn copy_in_time(&self, monitor: &Monitor) -> Option<Model> {
        let mut copy = self.without_constraints();
        copy.names.clone_from(&self.names);
        copy.labels.clone_from(&self.labels);
        copy.constraints.reserve_exact(self.constraints.len());
        for constraint in &self.constraints {
            if monitor.is_stopped() {
                if !copy.constraints.is_empty() {
                    // Freeing takes about as long as copying did.
                    let _ = std::thread::Builder::new().spawn(move || drop(copy));
                }
                return None;
            }
            copy.constraints.push(constraint.clone());
        }
        Some(copy)
    }

    fn into_formulation(self) -> Formulation {
        Formulation {
            domains: self.declared,
            constraints: self.constraints,
        }
    }

    /// All its variables but the constant.
    pub(crate) fn vars(&self) -> impl Iterator<Item = IntVar> + Clone + use<> {
        (1..self.declared.var_count()).map(IntVar::from_index)
    }
}

/// Building a model from constraints as data, as the readers of files do.
#[ext(Building)]
pub impl Model {
    /// Gives the user a variable, under the next number.
    fn hand_out(&mut self, x: IntVar) -> Int {
        self.numbered.push(x);
        self.serials.stamp(x)
    }

    /// The declared domains, for a front end that flattens its own expressions.
    fn declared(&mut self) -> &mut Network {
        &mut self.declared
    }

    /// A new variable with these values.
    fn int_in(&mut self, values: &IntSet) -> IntVar {
        self.declared.new_var_in(values)
    }

    /// A new variable with the values `min..=max`, where either may be infinite.
    fn int_between(&mut self, min: i64, max: i64) -> IntVar {
        self.declared.new_var(min, max)
    }

    /// A variable with only this value, for [`add`](Building::add).
    fn constant(&mut self, value: i64) -> IntVar {
        self.declared.constant(value)
    }

    /// Adds a constraint that is given as data.
    fn add(&mut self, constraint: impl Into<Constraint>) {
        self.constraints.push(constraint.into());
    }

    /// Adds a constraint under the name by which the user knows it.
    fn add_named(&mut self, name: &str, constraint: impl Into<Constraint>) {
        self.names.push((self.constraints.len(), name.into()));
        self.add(constraint);
    }

    /// Replaces all labels.
    fn set_labels(&mut self, labels: Vec<(IntVar, String)>) {
        self.labels = labels;
    }

    /// Leaves only the last `count` constraints their names.
    fn keep_last_names(&mut self, count: usize) {
        let first = self.constraints.len() - count;
        self.names.retain(|&(place, _)| place >= first);
    }

    /// Replaces the names of the constraints by one for each, from its place.
    fn name_each(&mut self, name: impl Fn(usize) -> String) {
        self.names = (0..self.constraints.len())
            .map(|place| (place, name(place).into()))
            .collect();
    }
}
