use ozspace::goals::*;
use ozspace::prelude::*;

use crate::{NONE, all, error, first, never, numeral};

#[test]
fn negation_sees_the_store_and_binds_nothing() {
    assert_eq!(
        all(|[x]| conj([membero(x, [1, 2, 3]), not(membero(x, [2, 4]))])),
        ["1", "3"]
    );
    assert_eq!(all(|[x]| not(not(eq(x, 1)))), ["_0"]);
    assert_eq!(
        all(|[x]| conj([neq(x, 1), not(eq(x, 1))])),
        ["_0 where dif(_0,1)"]
    );
    assert_eq!(
        all(|[x]| conj([within(x, 1..=2), not(eq(x, 3)), eq(x, 2)])),
        ["2"]
    );
    assert_eq!(all(|[]| not(disj([never(), succeed()]))), NONE);
}

#[test]
fn committed_choice() {
    let olives = |x| membero(x, ["olive", "oil"]);
    assert_eq!(
        all(|[x]| conda!([fail(), eq(x, 0)], [olives(x)], [eq(x, 1)])),
        ["olive", "oil"]
    );
    assert_eq!(
        all(|[x]| condu!([fail(), eq(x, 0)], [olives(x)], [eq(x, 1)])),
        ["olive"]
    );
    assert_eq!(all(|[x]| conda!([olives(x), fail()], [eq(x, 1)])), NONE);
    assert_eq!(
        all(|[x]| condu!([olives(x), eq(x, "oil")], [eq(x, 1)])),
        NONE
    );
    assert_eq!(all(|[x]| if_then_else(fail(), eq(x, 1), eq(x, 2))), ["2"]);
    assert_eq!(all(|[x]| once(numeral(x))), ["z"]);
    assert_eq!(
        first(3, |[x]| if_then_else(numeral(x), succeed(), fail())),
        ["z", "s(z)", "s(s(z))"]
    );
}

#[test]
fn find_all_collects_copies() {
    assert_eq!(
        all(|[x, list]| find_all(term!(f(x, _)), membero(x, [1, 2]), list)),
        ["[_0,[f(1,_1),f(2,_2)]]"]
    );
    assert_eq!(all(|[list]| find_all(0, fail(), list)), ["[]"]);
    let count = |[n]: [Var; 1]| fresh!(p, list => find_all(p, permuteo([1, 2, 3, 4, 5], p), list), lengtho(list, n));
    assert_eq!(all(count), ["120"]);
}

#[test]
fn a_long_guard_gives_each_answer_once_under_every_engine() {
    let guard = |p| {
        conj([
            permuteo([1, 2, 3, 4, 5], p),
            appendo(term!([_, _]), [2, 4, 1], p),
        ])
    };
    let goal = |[p, x]: [Var; 2]| if_then_else(guard(p), membero(x, [0, 1]), fail());
    assert_eq!(all(goal).len(), 4);
}

#[test]
fn constraints_posted_in_a_guard_are_merged() {
    let goal = |[x, y]: [Var; 2]| {
        let below = |a, b| constrain([a, b], |model, [a, b]| model.post(a.lt(b)));
        let guard = fresh!(z => disj([below(x, z), eq([x, z], [3, 0])]), below(z, y));
        conj([
            all_within([x, y], 1..=3),
            if_then_else(guard, neq(x, y), fail()),
            distribute([x, y], naive()),
        ])
    };
    assert_eq!(all(goal), ["[1,3]", "[3,1]", "[3,2]"]);
}

#[test]
fn a_parents_task_wakes_when_the_answer_is_merged() {
    assert_eq!(
        all(|[x, y]| conj([when_determined(x, eq(y, x)), once(membero(x, [1, 2]))])),
        ["[1,1]"]
    );
}

#[test]
fn a_stuck_child_is_tried_again_when_more_is_known() {
    let is_one = |x| when_determined(x, eq(x, 1));
    assert_eq!(all(|[x]| conj([not(is_one(x)), membero(x, [1, 2])])), ["2"]);
    assert!(error(|[x]| not(is_one(x))).contains("stuck"));
    assert!(error(|[x, list]| find_all(x, is_one(x), list)).contains("stuck"));
}

#[test]
fn child_spaces_nest_deeply_up_to_a_stated_limit() {
    relation! {
        fn even(list) {
            disj([eq(list, term!([])), fresh!(rest => eq(list, term!([_ | rest])), not(even(rest)))])
        }
    }
    assert_eq!(run_all(|[]| even(vec![0; 900])).unwrap().len(), 1);
    assert_eq!(run_all(|[]| even(vec![0; 901])).unwrap().len(), 0);
    let message = "in the relation `even`: searches in child spaces nest more than 1000 deep";
    assert_eq!(error(|[]| even(vec![0; 5000])), message);
}
