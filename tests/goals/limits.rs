//! Goals that never end, or that panic.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, ThreadId};
use std::time::Duration;

use ozspace::goals::*;
use ozspace::prelude::*;

use crate::{always, engines, never, thrash};

relation! {
    fn grow(term) {
        grow(term!(s(term)))
    }

    fn descend() {
        conj([descend(), always()])
    }

    fn constrain_ever(x) {
        fresh!(y => constrain([x, y], |model, [x, y]| model.post(x.ne(y))), constrain_ever(y))
    }

    fn wait_ever() {
        fresh!(x => when_determined(x, succeed()), wait_ever())
    }

    fn differ_ever(x) {
        fresh!(y => neq(x, y), differ_ever(y))
    }

    fn broken(_x) {
        panic!("the user's fault")
    }
}

fn delay_ever() -> Goal {
    conj([delay(delay_ever), succeed()])
}

/// Goals that take ever more memory, each in its own way.
fn growing() -> [Goal; 9] {
    [
        grow("z"),
        descend(),
        delay_ever(),
        not(thrash()),
        not(grow("z")),
        find_all(0, always(), term!(_)),
        constrain_ever(term!(_)),
        wait_ever(),
        differ_ever(term!(_)),
    ]
}

#[track_caller]
fn assert_outgrows(query: Query, engine: impl Engine, case: impl std::fmt::Debug) {
    let query = query.memory_limit(1 << 17).node_limit(1_000_000);
    let mut answers = query.search(engine);
    let Some(Err(error)) = answers.next() else {
        panic!("{case:?} went on")
    };
    let expected = "the search needs more than its memory limit of 131072 bytes";
    assert_eq!(error.to_string(), expected);
    assert!(answers.next().is_none() && answers.outcome().is_err());
}

#[test]
fn outgrowing_the_memory_limit_is_a_clear_error() {
    for (case, goal) in growing().iter().enumerate() {
        for (number, engine) in engines().iter().enumerate() {
            assert_outgrows(Query::new(|[]| goal.clone()), engine, (case, number));
        }
    }
    for engine in [&Dfs as &dyn Engine, &CloningDfs, &Bfs, &Interleave] {
        assert_outgrows(Query::new(|[]| thrash()), engine, "choices");
    }
}

#[test]
fn the_memory_of_all_branches_counts_together() {
    // Each node adds 512 frames of over 128 bytes, so 16 MiB are gone within 256 nodes.
    let query = Query::new(|[]| disj(vec![descend(); 50])).memory_limit(16 << 20);
    let mut answers = query.search(Interleave);
    assert!(answers.next().unwrap().is_err());
    assert!(
        answers.statistics().nodes < 256,
        "{} nodes",
        answers.statistics().nodes
    );
}

#[test]
fn a_time_limit_stops_an_endless_goal() {
    let endless = [never(), thrash(), not(not(never()))];
    for goal in endless.into_iter().chain(growing()) {
        let query = Query::new(|[]| goal).time_limit(Duration::from_millis(2));
        for engine in engines() {
            let mut answers = query.search(engine);
            assert!(answers.next().is_none());
            assert_eq!(answers.outcome().unwrap(), Outcome::Stopped(Limit::Time));
        }
    }
}

#[test]
fn a_limit_stops_a_goal_at_its_next_step() {
    fn spin(calls: Arc<AtomicUsize>, cancel: Cancel) -> Goal {
        delay(move || {
            if calls.fetch_add(1, Ordering::Relaxed) == 9 {
                cancel.cancel();
            }
            spin(calls.clone(), cancel.clone())
        })
    }
    let (calls, cancel) = (Arc::<AtomicUsize>::default(), Cancel::new());
    let query = Query::new(|[]| spin(calls.clone(), cancel.clone())).cancel_with(&cancel);
    assert!(query.search(Dfs).next().is_none());
    assert_eq!(calls.load(Ordering::Relaxed), 10);
}

#[test]
fn the_caller_does_not_wait_while_a_stopped_search_is_freed() {
    struct Witness(Sender<ThreadId>);

    impl Drop for Witness {
        fn drop(&mut self) {
            let _ = self.0.send(thread::current().id());
        }
    }

    let ((sender, freed), cancel) = (mpsc::channel(), Cancel::new());
    let (witness, handle) = (Witness(sender), cancel.clone());
    let slow = delay(move || {
        let _ = &witness;
        thread::sleep(Duration::from_millis(60));
        handle.cancel();
        succeed()
    });
    let mut answers = Query::new(|[]| conj([slow, never()]))
        .cancel_with(&cancel)
        .search(Dfs);
    assert!(answers.next().is_none());
    assert_ne!(freed.recv().unwrap(), thread::current().id());
}

#[test]
fn a_panic_reaches_the_caller() {
    fn fault<T>() -> T {
        panic!("the user's fault")
    }
    let deep = (0..30).fold(delay(fault), |goal, _| not(goal));
    let faults = [
        broken(1),
        delay(fault),
        project(1, |_| fault()),
        constrain([1], |_, _| fault()),
        find_all(0, delay(fault), term!(_)),
        deep,
    ];
    // The fault is in one branch of many, so that a helper thread may meet it.
    let among_many = |fault: Goal| {
        let items: Vec<_> = (0..200).collect();
        Query::new(|[x]| conj([membero(x, items), disj([neq(x, 150), fault])]))
    };
    let ranked = among_many(succeed()).rule_selection(|_: &str, _| fault());
    for query in faults.map(among_many).iter().chain([&ranked]) {
        for engine in engines() {
            let mut answers = query.search(engine);
            let panic = catch_unwind(AssertUnwindSafe(|| answers.by_ref().count())).unwrap_err();
            assert_eq!(panic.downcast_ref(), Some(&"the user's fault"));
            assert!(answers.next().unwrap().is_err() && answers.outcome().is_err());
        }
    }
}
