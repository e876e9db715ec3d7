//! Goals as data, and the functions that make them.

use std::panic::Location;
use std::sync::Arc;

use ozspace_search::Distribution;
use ozspace_spaces::{SpaceError, Store, Term, TermView, Type, Value, Var, Wake};

use super::relation::Relation;

/// Something to be made true. A goal is a description: making one runs nothing, and it can be
/// cloned cheaply, sent to other threads and run many times.
#[derive(Clone)]
#[must_use = "a goal does nothing until it is run"]
pub struct Goal(pub(super) Arc<Node>);

pub(super) struct Node {
    pub form: Form,
    pub parts: Vec<Goal>,
}

pub(super) type Expander = Arc<dyn Fn(TermView<'_>) -> Result<Goal, SpaceError> + Send + Sync>;
type Tell = dyn Fn(&mut Store, &[Term]) -> Result<(), SpaceError> + Send + Sync;

/// What a goal tells the store about the items of a list.
#[derive(Clone)]
pub(super) struct Action {
    /// The function that made the goal, and where it was called.
    pub name: &'static str,
    pub place: &'static Location<'static>,
    pub tell: Arc<Tell>,
}

pub(super) enum Form {
    Unify(Value, Value),
    Differ(Value, Value),
    Absent(Value, Value),
    Require(Value, Type),
    All,
    Any {
        is_sequential: bool,
    },
    /// New variables, and their names if a macro has kept them.
    Fresh(Vec<Var>, &'static [&'static str]),
    Call(&'static Relation, Vec<Value>),
    /// A goal that is made when it is reached, from the value if there is one.
    Expand(Option<Value>, Expander),
    Act(Value, Action),
    Distribute(Value, Distribution),
    Wait(Value, Wake),
    /// Its parts are a guard that runs in a child space, a consequent and an alternative.
    Guarded(Keep),
    /// A template and the list of its instances. Its one part runs in a child space.
    Collect(Value, Value),
}

/// Which answers of a guard reach the parent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    None,
    First,
    All,
}

/// Iterative, so that a deeply nested goal does not overflow the stack.
impl Drop for Node {
    fn drop(&mut self) {
        while let Some(Goal(part)) = self.parts.pop() {
            if let Some(mut part) = Arc::into_inner(part) {
                self.parts.append(&mut part.parts);
            }
        }
    }
}

impl Form {
    pub fn of(self, parts: impl IntoIterator<Item = Goal>) -> Goal {
        Goal(Arc::new(Node {
            form: self,
            parts: parts.into_iter().collect(),
        }))
    }
}

/// Holds once.
pub fn succeed() -> Goal {
    conj([])
}

/// Never holds.
pub fn fail() -> Goal {
    disj([])
}

/// Unifies two terms.
pub fn eq(left: impl Into<Value>, right: impl Into<Value>) -> Goal {
    Form::Unify(left.into(), right.into()).of([])
}

/// Constrains two terms never to become equal.
pub fn neq(left: impl Into<Value>, right: impl Into<Value>) -> Goal {
    Form::Differ(left.into(), right.into()).of([])
}

/// Constrains `needle` to be neither `haystack` nor any part of it.
pub fn absento(needle: impl Into<Value>, haystack: impl Into<Value>) -> Goal {
    Form::Absent(needle.into(), haystack.into()).of([])
}

/// Constrains a term to be an integer.
pub fn integero(term: impl Into<Value>) -> Goal {
    Form::Require(term.into(), Type::Integer).of([])
}

/// Constrains a term to be an atom. The empty list is not one.
pub fn atomo(term: impl Into<Value>) -> Goal {
    Form::Require(term.into(), Type::Atom).of([])
}

/// All of the goals.
pub fn conj(goals: impl IntoIterator<Item = Goal>) -> Goal {
    Form::All.of(goals)
}

/// Any of the goals. Under the interleaving engine they take turns.
pub fn disj(goals: impl IntoIterator<Item = Goal>) -> Goal {
    Form::Any {
        is_sequential: false,
    }
    .of(goals)
}

/// Any of the goals, in the order written: even the interleaving engine finishes one before it
/// begins the next.
pub fn choice(goals: impl IntoIterator<Item = Goal>) -> Goal {
    Form::Any {
        is_sequential: true,
    }
    .of(goals)
}

/// A goal over new variables, as in `fresh(|[x, y]| eq(x, y))`. They are new each time it runs.
pub fn fresh<const N: usize>(body: impl FnOnce([Var; N]) -> Goal) -> Goal {
    Relation::fresh(&[], body)
}

/// [`fresh`] for a number of variables that is known only at run time.
pub fn fresh_many(count: usize, body: impl FnOnce(&[Var]) -> Goal) -> Goal {
    let vars: Vec<Var> = (0..count).map(|_| Var::unique()).collect();
    let body = body(&vars);
    Form::Fresh(vars, &[]).of([body])
}

/// A goal that is made only when it is reached, so that a function can call itself.
/// [`relation!`](crate::relation) needs no delay, and is much faster.
pub fn delay(goal: impl Fn() -> Goal + Send + Sync + 'static) -> Goal {
    Form::Expand(None, Arc::new(move |_| Ok(goal()))).of([])
}

/// A goal made from what `term` stands for when it is reached. An error ends the search.
///
/// ```
/// use ozspace::goals::*;
///
/// let answers = run_all(|[x, square]| {
///     conj([membero(x, [2, 3]), project(x, move |x| Ok(eq(square, x.to::<i64>()?.pow(2))))])
/// })?;
/// assert_eq!(answers[1].to::<(i64, i64)>()?, (3, 9));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn project(
    term: impl Into<Value>,
    goal: impl Fn(TermView<'_>) -> Result<Goal, SpaceError> + Send + Sync + 'static,
) -> Goal {
    Form::Expand(Some(term.into()), Arc::new(goal)).of([])
}

/// Starts a task that runs `goal` once `term` is determined. Later goals go on meanwhile. If the
/// task is never woken, the space is stuck, which is not an answer.
pub fn when_determined(term: impl Into<Value>, goal: Goal) -> Goal {
    Form::Wait(term.into(), Wake::Determined).of([goal])
}

/// Like [`when_determined`], but also wakes when the variable gains or narrows a finite domain.
/// It may also wake when the variable is unified with another.
pub fn when_changed(term: impl Into<Value>, goal: Goal) -> Goal {
    Form::Wait(term.into(), Wake::Changed).of([goal])
}

/// Holds if `goal` has no answer, given what is known when it is reached. It binds nothing.
pub fn not(goal: Goal) -> Goal {
    Form::Guarded(Keep::None).of([goal, fail(), succeed()])
}

/// The first answer of `goal`.
pub fn once(goal: Goal) -> Goal {
    condu([(goal, succeed())])
}

/// `then` after each answer of `condition`, or `otherwise` if it has none.
pub fn if_then_else(condition: Goal, then: Goal, otherwise: Goal) -> Goal {
    Form::Guarded(Keep::All).of([condition, then, otherwise])
}

/// Commits to the first clause whose guard has an answer, and runs its body after each of them.
pub fn conda(clauses: impl IntoIterator<Item = (Goal, Goal)>) -> Goal {
    guarded(Keep::All, clauses)
}

/// Like [`conda`], but keeps only the guard's first answer.
pub fn condu(clauses: impl IntoIterator<Item = (Goal, Goal)>) -> Goal {
    guarded(Keep::First, clauses)
}

fn guarded(answers: Keep, clauses: impl IntoIterator<Item = (Goal, Goal)>) -> Goal {
    let clauses: Vec<_> = clauses.into_iter().collect();
    (clauses.into_iter()).rfold(fail(), |rest, (guard, body)| {
        Form::Guarded(answers).of([guard, body, rest])
    })
}

/// `list` holds a copy of `template` for each answer of `goal`. Variables in the copies are new,
/// and have no constraints.
pub fn find_all(template: impl Into<Value>, goal: Goal, list: impl Into<Value>) -> Goal {
    Form::Collect(template.into(), list.into()).of([goal])
}
