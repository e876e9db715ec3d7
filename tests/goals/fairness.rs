use ozspace::goals::*;
use ozspace::prelude::*;

use crate::{always, first, never, numeral, texts, thrash};

fn five(branch: impl Fn(i64) -> Goal) -> Goal {
    disj((0..5).map(branch))
}

#[track_caller]
fn assert_even(tolerance: usize, goal: impl FnOnce(Var) -> Goal) {
    let answers = first(1000, |[x]| goal(x));
    let counts = ["0", "1", "2", "3", "4"].map(|tag| answers.iter().filter(|a| *a == tag).count());
    assert!(
        counts.iter().all(|count| count.abs_diff(200) <= tolerance),
        "{counts:?}"
    );
}

#[test]
fn five_infinite_branches_give_equal_numbers_of_answers() {
    assert_even(1, |x| five(|i| conj([eq(x, i), always()])));
    assert_even(1, |x| five(|i| conj([always(), eq(x, i)])));
    assert_even(1, |x| five(|i| fresh!(n => numeral(n), eq(x, i))));
}

#[test]
fn they_do_so_inside_conjunctions() {
    assert_even(1, |x| conj([five(|i| eq(x, i)), always()]));
    assert_even(1, |x| {
        conj([five(|i| conj([eq(x, i), always()])), integero(x)])
    });
    assert_even(1, |x| {
        conj([membero(term!(_), [1]), five(|i| conj([eq(x, i), always()]))])
    });
    assert_even(2, |x| {
        conj([
            five(|i| conj([eq(x, i), always()])),
            membero(term!(_), [1, 2]),
        ])
    });
    assert_even(10, |x| {
        conj([five(|i| conj([eq(x, i), always()])), always()])
    });
}

#[test]
fn a_branch_without_answers_starves_no_other() {
    for endless in [
        never(),
        thrash(),
        not(never()),
        once(thrash()),
        conj([always(), fail()]),
    ] {
        let endless = || endless.clone();
        assert_eq!(first(1, |[x]| disj([endless(), eq(x, 1)])), ["1"]);
        assert_eq!(
            first(2, |[x]| conj([disj([endless(), succeed()]), numeral(x)])),
            ["z", "s(z)"]
        );
        let last = |x| conde!([neq(x, 4), endless()], [eq(x, 4)]);
        assert_eq!(
            first(1, |[x]| conj([membero(x, [1, 2, 3, 4]), last(x)])),
            ["4"]
        );
        let labelled = |x| conj([within(x, 1..=4), distribute([x], naive())]);
        assert_eq!(first(1, |[x]| conj([labelled(x), last(x)])), ["4"]);
    }
}

#[test]
fn other_complete_engines_get_past_endless_branches() {
    let query = Query::new(|[x]| choice([never(), thrash(), eq(x, 1)]));
    assert_eq!(texts(query.search(Bfs).take(1)), ["1"]);
    assert_eq!(texts(query.search(IterativeDeepening).take(1)), ["1"]);
}

#[test]
fn disjunction_is_interleaved_or_sequential_as_written() {
    let branches = |x| [membero(x, [1, 2, 3]), membero(x, [7, 8, 9])];
    assert_eq!(first(6, |[x]| disj(branches(x))).concat(), "172839");
    assert_eq!(first(6, |[x]| choice(branches(x))).concat(), "123789");
    let slow_then_quick = |x| conde!([eq(x, 1), permuteo([1, 2, 3], [3, 2, 1])], [eq(x, 2)]);
    assert_eq!(
        first(2, |[x]| conj([
            choice([eq(x, 1), eq(x, 2)]),
            slow_then_quick(x)
        ])),
        ["1", "2"]
    );
}

#[test]
fn interleaving_solves_and_optimises_finite_domain_models() {
    let mut model = Model::new();
    let [x, y, z] = model.ints(1..=6);
    model.all_different([x, y, z]);
    model.post((x + y).eq(z));
    assert_eq!(
        model.search(Interleave).solve_all().unwrap().value.len(),
        12
    );
    assert_eq!(
        model
            .search(Interleave)
            .maximize(x)
            .solve_best()
            .unwrap()
            .value
            .unwrap()[x],
        5
    );
}
