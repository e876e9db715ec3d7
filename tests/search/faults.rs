//! Panics in the user's code, and threads that outnumber the cores.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::ThreadId;

use ozspace::prelude::*;
use ozspace::search::SearchError;
use ozspace::spaces::{Change, Domains, Fail, IntVar, Progress, Propagator, Subscriptions};
use ozspace_solver::Tuning;

use crate::support::*;

/// Panics once, at a given run. Runs on the spared thread do not count.
struct Bomb {
    xs: Vec<IntVar>,
    fuse: AtomicU32,
    spared: Option<ThreadId>,
}

impl Propagator for Bomb {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.xs, Change::Domain);
    }

    fn propagate(&self, _: &mut Domains) -> Result<Progress, Fail> {
        let counts = self.spared != Some(std::thread::current().id());
        assert!(
            !counts || self.fuse.fetch_sub(1, Ordering::Relaxed) != 1,
            "bang"
        );
        Ok(Progress::Fixpoint)
    }
}

fn rigged(mut model: Model, fuse: u32, spared: Option<ThreadId>) -> Model {
    let xs = (1..model.domains().var_count())
        .map(IntVar::from_index)
        .collect();
    let fuse = fuse.into();
    model.add_propagator(Bomb { xs, fuse, spared });
    model
}

fn assert_bang<T>(work: impl FnOnce() -> T, name: &str) {
    let panic = catch_unwind(AssertUnwindSafe(work)).err().expect(name);
    assert_eq!(panic.downcast_ref(), Some(&"bang"), "{name}");
}

const PANICKED: SolveError = SolveError::Search(SearchError::Panicked);

fn parallel_engines(threads: usize) -> [(&'static str, Box<dyn Engine>); 6] {
    let adaptive = Adaptive::new().threads(threads);
    [
        ("plain", Box::new(Parallel::new(threads))),
        ("in order", Box::new(Parallel::new(threads).in_order())),
        ("auto", Box::new(adaptive)),
        ("switching", Box::new(adaptive.restless())),
        ("learning", Box::new(adaptive.learning(Learning::On))),
        ("free", Box::new(adaptive.free(true))),
    ]
}

#[test]
fn a_panic_in_a_propagator_reaches_the_caller_and_the_search_never_looks_complete() {
    for fuse in [2, 40, 300] {
        for (name, engine) in engines().into_iter().chain(parallel_engines(8)) {
            let model = rigged(queens(8).0, fuse, None);
            let mut solutions = model.search(engine).solve().unwrap();
            assert_bang(|| solutions.by_ref().count(), name);
            assert_eq!(solutions.outcome(), Err(PANICKED), "{name}");
            assert_eq!(solutions.next(), None, "{name}");
            assert_eq!(solutions.outcome(), Err(PANICKED), "{name}");
        }
    }
}

#[test]
fn a_panic_on_a_worker_ends_a_search_that_would_never_end() {
    for (name, engine) in parallel_engines(4) {
        let model = rigged(pigeons(30), 20, Some(std::thread::current().id()));
        assert_bang(|| model.search(engine).solve_one(), name);
    }
}

#[test]
fn a_session_gives_no_answer_after_a_panic() {
    let mut session = rigged(queens(8).0, 3, None).into_session();
    assert_bang(|| session.solve(), "session");
    assert_eq!(session.solve(), Err(PANICKED));
}

/// `OZSPACE_ROUNDS=1000` runs each engine that many times.
#[test]
fn crowded_threads_lose_and_repeat_no_solution() {
    let rounds = std::env::var("OZSPACE_ROUNDS").map_or(20, |n| n.parse().expect("a number"));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let ((board, columns), (ruler, marks)) = (queens(8), golomb(6));
    let in_order = rows(board.search(Dfs), &columns);
    let all = sorted(in_order.clone());
    assert_eq!(all.len(), 92);
    for round in 0..rounds {
        for (name, engine) in parallel_engines(cores + [1, 2, 6, 14][round % 4]) {
            let found = rows(board.search(&engine), &columns);
            assert!(name != "in order" || found == in_order, "round {round}");
            assert_eq!(sorted(found), all, "{name}, round {round}");

            let lengths = rows(ruler.search(&engine).minimize(marks[5]), &marks[5..]).concat();
            assert!(lengths.is_sorted_by(|a, b| a > b), "{name}, round {round}");
            assert_eq!(lengths.last(), Some(&17), "{name}, round {round}");

            // Dropping a search half-way has to end its threads too.
            let some = board.search(&engine).solve().unwrap().take(round % 92);
            assert_eq!(some.count(), round % 92, "{name}, round {round}");
        }
    }
}
