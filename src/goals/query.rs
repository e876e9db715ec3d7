//! Running goals.

use std::sync::Arc;
use std::time::Duration;

use ozspace_explorer::Proving;
use ozspace_search::{Cancel, Engine, Interleave, Limits, Monitor, SpaceSearch};
use ozspace_spaces::{Space, SpaceError, Term, Var};

use super::compile::{compile, compile_with_parameters};
use super::goal::{Form, Goal, conj, eq, fresh};
use super::machine::Machine;
use super::selection::{GoalSelection, RuleSelection, Selection};
use super::trace::{ANSWER, Tracer};
use super::{Answer, Answers, QueryError, Relation, Value};
use crate::{Explorer, Outcome};
use ozspace_explorer::Recorder;

/// A goal with the variables to report, and the options of one run.
#[derive(Clone)]
#[must_use = "a query does nothing until it is searched"]
pub struct Query {
    /// A `fresh` goal over the root.
    goal: Goal,
    occurs_check: bool,
    selection: Option<Selection>,
    limits: Limits,
    explorer: Option<Explorer>,
}

impl Query {
    /// Asks for the values of the closure's variables, as in `Query::new(|[x, y]| appendo(x, y, [1]))`.
    pub fn new<const N: usize>(goal: impl FnOnce([Var; N]) -> Goal) -> Query {
        let goal = if N == 1 {
            Relation::fresh(&[ANSWER], goal)
        } else {
            let root = Var::unique();
            let body = fresh(|vars| conj([eq(root, Value::list(vars)), goal(vars)]));
            Form::Fresh(vec![root], &[ANSWER]).of([body])
        };
        Query {
            goal,
            occurs_check: false,
            selection: None,
            limits: Limits::default(),
            explorer: None,
        }
    }

    /// Whether unification refuses to make a cyclic term. By default it makes one.
    pub fn occurs_check(self, occurs_check: bool) -> Query {
        Query {
            occurs_check,
            ..self
        }
    }

    /// Chooses which goal of a conjunction branches next. By default it is the leftmost.
    pub fn goal_selection(mut self, goals: impl GoalSelection) -> Query {
        self.selection.get_or_insert_default().goals = Arc::new(goals);
        self
    }

    /// Chooses the order of a disjunction's branches. By default it is that in which they stand.
    pub fn rule_selection(mut self, rules: impl RuleSelection) -> Query {
        self.selection.get_or_insert_default().rules = Arc::new(rules);
        self
    }

    /// Stops the search after this long.
    pub fn time_limit(mut self, time: Duration) -> Query {
        self.limits.time = Some(time);
        self
    }

    /// Stops the search after this many nodes.
    pub fn node_limit(mut self, nodes: u64) -> Query {
        self.limits.nodes = Some(nodes);
        self
    }

    /// Makes it an error for the search to hold more than about this many bytes.
    pub fn memory_limit(mut self, bytes: usize) -> Query {
        self.limits.memory = bytes;
        self
    }

    /// Lets a handle stop the search.
    pub fn cancel_with(mut self, cancel: &Cancel) -> Query {
        self.limits.cancel = cancel.clone();
        self
    }

    /// Records the proof tree of its [`search`](Query::search).
    pub fn explore(mut self, explorer: &Explorer) -> Query {
        self.explorer = Some(explorer.clone());
        self
    }

    /// The answers, found by an engine as they are asked for.
    pub fn search(&self, engine: impl Engine) -> Answers {
        let monitor = Monitor::new(self.limits.clone());
        let recorder = self.explorer.as_ref().map(Explorer::begin_proof);
        let space = self.start(recorder);
        let run = space.map(|space| SpaceSearch::new(space, engine).start_with(monitor));
        Answers::new(run)
    }

    /// A space that runs the query, for any engine. [`Answer::of`](super::Answer::of) reads its solutions.
    pub fn space(&self) -> Result<Space, SpaceError> {
        self.start(None)
    }

    fn start(&self, recorder: Option<Recorder>) -> Result<Space, SpaceError> {
        let block = compile_with_parameters("", &self.goal, recorder.is_some())?;
        Space::new(|space, root: Term| {
            space.store_mut().set_occurs_check(self.occurs_check);
            let tracer = recorder.map(|recorder| Box::new(Tracer::new(recorder, root)));
            let selection = self.selection.clone().map(Arc::new);
            Machine::start(space, block, &[root], selection, tracer)
        })
    }
}

/// The answers of a goal, found by interleaving as they are asked for.
pub fn solve<const N: usize>(goal: impl FnOnce([Var; N]) -> Goal) -> Answers {
    Query::new(goal).search(Interleave)
}

/// The first `count` answers of [`solve`], or all if there are fewer.
pub fn run<const N: usize>(
    count: usize,
    goal: impl FnOnce([Var; N]) -> Goal,
) -> Result<Vec<Answer>, QueryError> {
    let mut stream = solve(goal);
    let answers = stream.by_ref().take(count).collect::<Result<_, _>>()?;
    match stream.outcome()? {
        Outcome::Stuck => Err(QueryError::Stuck { answers }),
        _ => Ok(answers),
    }
}

/// All the answers of [`solve`].
pub fn run_all<const N: usize>(
    goal: impl FnOnce([Var; N]) -> Goal,
) -> Result<Vec<Answer>, QueryError> {
    run(usize::MAX, goal)
}

/// Starts a goal in a space, ahead of the goals that are there. It can mention the space's terms,
/// so it suits the scripts of [`Space::new`], [`Space::child`] and [`Space::inject`].
pub fn spawn(space: &mut Space, goal: &Goal) -> Result<(), SpaceError> {
    Machine::start(space, compile(goal, None)?, &[], None, None)
}
