//! Sessions: objectives, hints, enumeration, and assumptions that leave no trace.

use std::ops::ControlFlow;

use ozspace::prelude::*;
use ozspace::{Session, Verdict};

fn ordered_pair() -> (Session, Int, Int) {
    let mut model = Model::new();
    let [x, y] = model.ints(0..=9);
    model.post(x.lt(y));
    (model.into_session(), x, y)
}

#[track_caller]
fn values(verdict: Result<Verdict, SolveError>, xs: [Int; 2]) -> Vec<i64> {
    match verdict {
        Ok(Verdict::Solution(solution)) => solution.values(xs),
        other => panic!("{other:?}"),
    }
}

#[test]
fn compound_assumptions_add_no_variables() {
    let (mut session, x, y) = ordered_pair();
    for _ in 0..50 {
        let found = values(
            session.solve_assuming([(x * y).eq(12) | (x + y).eq(99)]),
            [x, y],
        );
        assert_eq!(found[0] * found[1], 12);
    }
    let next = session.extend(|model| model.int(0..=1));
    assert_eq!(next.var().index(), y.var().index() + 1);
}

#[test]
fn an_overflow_in_an_assumption_ends_with_its_question() {
    let mut model = Model::new();
    let [x, y] = model.ints(1 << 40..=1 << 41);
    let mut session = model.into_session();
    assert_eq!(
        session.solve_assuming([(x * y).ge(5)]),
        Err(SolveError::Overflow)
    );
    assert!(values(session.solve(), [x, y])[0] >= 1 << 40);
}

#[test]
fn the_objective_can_change_between_questions() {
    let (mut session, x, y) = ordered_pair();
    session.maximize(x * 2 - y);
    assert_eq!(values(session.solve(), [x, y]), [8, 9]);
    assert_eq!(values(session.solve_assuming([y.le(4)]), [x, y]), [3, 4]);
    assert_eq!(
        session.solve_assuming([x.ne(1), y.le(0)]),
        Ok(Verdict::Conflict(vec![1]))
    );
    session.minimize(x + y);
    assert_eq!(values(session.solve(), [x, y]), [0, 1]);
}

#[test]
fn hints_are_tried_first_and_lose_nothing() {
    let (mut session, x, y) = ordered_pair();
    session.hint([(x, 4), (y, 7)]);
    assert_eq!(values(session.solve(), [x, y]), [4, 7]);
    assert_eq!(values(session.solve_assuming([x.eq(8)]), [x, y]), [8, 9]);
}

#[test]
fn a_callback_sees_each_solution_and_can_stop() {
    let (mut session, x, y) = ordered_pair();
    let mut seen = Vec::new();
    let mut note = |solution: &Solution| {
        seen.push(solution.values([x, y]));
        ControlFlow::Continue(())
    };
    let report = session.enumerate([y.le(2)], &mut note).unwrap();
    seen.sort();
    assert_eq!((report.value, report.outcome), (3, Outcome::Exhausted));
    assert_eq!(seen, [[0, 1], [0, 2], [1, 2]]);

    let report = session
        .enumerate([y.le(9)], |_| ControlFlow::Break(()))
        .unwrap();
    assert_eq!(report.value, 1);
    assert_ne!(report.outcome, Outcome::Exhausted);
}

#[test]
fn a_named_propagator_is_part_of_an_explanation() {
    let mut model = Model::new();
    let [x, y] = model.ints(0..=9);
    model.named("large", |m| m.post(x.ge(5)));
    model.named("idle", |m| m.post(y.ge(5)));
    model.named("script", |m| {
        m.add_script(move |network| network.tell(x.var().at_most(3)))
    });
    let report = model.search(Adaptive::new()).explain().unwrap();
    assert_eq!(report.value.unwrap(), ["large", "script"]);
}

#[test]
fn a_definition_outlives_the_name_around_it() {
    let mut model = Model::new();
    let [x, y, z] = model.ints(0..=3);
    let mut total = None;
    model.named("idle", |m| {
        total = Some(m.define(x + y));
        m.post(z.ge(1));
    });
    model.named("small", |m| m.post(x.le(1) & y.le(1)));
    model.named("large", |m| m.post(total.unwrap().ge(4)));
    let report = model.search(Adaptive::new()).explain().unwrap();
    assert_eq!(report.value.unwrap(), ["small", "large"]);
}
