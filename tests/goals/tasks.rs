use ozspace::goals::*;
use ozspace::prelude::*;

use crate::{NONE, all, engines, texts};

relation! {
    /// Consumes a stream as it grows.
    fn sum(stream, so_far, total) {
        let add = |head, tail| {
            project([head, so_far], move |pair| {
                let (a, b): (i64, i64) = pair.to()?;
                Ok(sum(tail, a + b, total))
            })
        };
        when_determined(stream, disj([
            conj([eq(stream, term!([])), eq(total, so_far)]),
            fresh!(head, tail => conso(head, tail, stream), when_determined(head, add(head, tail))),
        ]))
    }
}

#[test]
fn a_consumer_can_come_before_its_producer() {
    let goal = |[total]: [Var; 1]| fresh!(stream, x => sum(stream, 0, total), appendo([1, 2], [x], stream), membero(x, [3, 4]));
    assert_eq!(all(goal), ["6", "7"]);
}

#[test]
fn a_task_can_fail_or_branch() {
    assert_eq!(
        all(|[x]| conj([when_determined(x, fail()), eq(x, 1)])),
        NONE
    );
    let goal =
        |[x, y]: [Var; 2]| fresh!(z => when_determined(x, membero(y, [x, z])), eq(z, x), eq(z, 1));
    assert_eq!(all(goal), ["[1,1]", "[1,1]"]);
}

#[test]
fn a_space_where_tasks_wait_is_stuck_and_not_solved() {
    let goal = |[x, y]: [Var; 2]| conj([when_determined(x, eq(y, 2)), disj([succeed(), eq(x, 1)])]);
    for engine in engines() {
        let mut answers = Query::new(goal).search(engine);
        assert_eq!(texts(answers.by_ref()), ["[1,2]"]);
        assert_eq!(answers.outcome().unwrap(), Outcome::Stuck);
    }
    assert!(matches!(run_all(goal), Err(QueryError::Stuck { answers, .. }) if answers.len() == 1));
}

#[test]
fn a_propagator_wakes_a_goal() {
    let report = |x: Var, max: Var| {
        project(x, move |x| {
            let store = x.store();
            Ok(eq(
                max,
                store
                    .domain_of(x.term())
                    .map_or(-1, |var| store.network().max(var)),
            ))
        })
    };
    let narrowed = |[max]: [Var; 1]| {
        fresh!(x, y =>
            all_within([x, y], 0..=9),
            constrain([x, y], |model, [x, y]| model.post(x.lt(y))),
            when_changed(x, report(x, max)),
            within(y, 0..=5),
        )
    };
    assert_eq!(all(narrowed), ["4"]);
    let fixed = |[x, z]: [Var; 2]| {
        fresh!(y =>
            when_determined(x, eq(z, [x])),
            constrain([x, y], |model, [x, y]| model.post(x.eq(y * 2))),
            within(y, 1..=2),
            distribute([y], naive()),
        )
    };
    assert_eq!(all(fixed), ["[2,[2]]", "[4,[4]]"]);
}
