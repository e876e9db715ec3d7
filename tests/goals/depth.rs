use std::time::Duration;

use ozspace::goals::*;
use ozspace::prelude::*;

use crate::{always, engines, never, thrash};

const MILLION: usize = 1_000_000;

relation! {
    /// Not tail recursive: a continuation waits for each cell.
    fn wrap_each(list, wrapped) {
        disj([
            conj([eq(list, term!([])), eq(wrapped, "z")]),
            fresh!(rest, inner => eq(list, term!([_ | rest])), wrap_each(rest, inner), eq(wrapped, term!(s(inner)))),
        ])
    }

    fn grow(term) {
        grow(term!(s(term)))
    }

    fn descend() {
        conj([descend(), always()])
    }

    fn last_first(item, list) {
        fresh!(head, tail => conso(head, tail, list), choice([last_first(item, tail), eq(item, head)]))
    }
}

#[test]
fn recursion_a_million_deep() {
    let query = Query::new(|[n]| wrap_each(vec![0; MILLION], n));
    for engine in [&Dfs as &dyn Engine, &Interleave] {
        let answer = query.search(engine).next().unwrap().unwrap();
        assert_eq!(answer.to_string().len(), 3 * MILLION + 1);
    }
}

#[test]
fn deeply_nested_open_choices() {
    const DEPTH: usize = 100_000;
    let query = Query::new(|[x]| last_first(x, (0..DEPTH).collect::<Vec<_>>()));
    for engine in [&Dfs as &dyn Engine, &Interleave] {
        assert_eq!(
            query.search(engine).next().unwrap().unwrap().to(),
            Ok(DEPTH - 1)
        );
    }
}

#[test]
fn delayed_recursion_a_million_deep() {
    fn count(n: usize, result: Var) -> Goal {
        match n {
            0 => eq(result, "done"),
            _ => conj([delay(move || count(n - 1, result)), succeed()]),
        }
    }
    assert_eq!(
        run_all(|[x]| count(MILLION, x)).unwrap()[0].to(),
        Ok("done")
    );
}

#[test]
fn goals_nested_deeply() {
    let nested = |x| {
        (0..100_000).fold(eq(x, 1), |goal, _| {
            disj([fail(), conj([goal, integero(x)])])
        })
    };
    assert_eq!(run_all(|[x]| nested(x)).unwrap().len(), 1);
}

#[test]
fn outgrowing_the_memory_limit_is_a_clear_error() {
    let endless = [
        grow("z"),
        descend(),
        thrash(),
        not(thrash()),
        find_all(0, always(), term!(_)),
    ];
    for (case, goal) in endless.iter().enumerate() {
        for engine in [&Dfs as &dyn Engine, &CloningDfs, &Bfs, &Interleave] {
            let query = Query::new(|[]| goal.clone())
                .memory_limit(1 << 20)
                .node_limit(MILLION as u64);
            let Some(Err(error)) = query.search(engine).next() else {
                panic!("case {case} went on")
            };
            assert_eq!(
                error.to_string(),
                "the search needs more than its memory limit of 1048576 bytes"
            );
        }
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
    for engine in engines() {
        let query = Query::new(|[]| not(not(never()))).time_limit(Duration::from_millis(10));
        let mut answers = query.search(engine);
        assert!(answers.next().is_none());
        assert_eq!(answers.outcome().unwrap(), Outcome::Stopped(Limit::Time));
    }
}
