use ozspace::goals::*;
use ozspace::prelude::*;
use ozspace::search::SpaceSearch;
use ozspace::spaces::Space;

use crate::{NONE, all, engines, error};

fn less(a: impl Into<Value>, b: impl Into<Value>) -> Goal {
    constrain([a.into(), b.into()], |model, [a, b]| model.post(a.lt(b)))
}

#[test]
fn constraints_take_variables_and_integers_only() {
    assert_eq!(all(|[x]| conj([less(1, x), less(x, 3)])), ["2"]);
    assert_eq!(all(|[]| less(2, 2)), NONE);
    assert_eq!(all(|[x]| less("a", x)), NONE);
    assert_eq!(all(|[x, y]| conj([less(x, y), eq(x, y)])), NONE);
    assert_eq!(
        error(|[list]| all_within(list, 0..=1)),
        "in the query: expected a list that ends in [], found `_0`"
    );
    assert!(error(|[x]| less(i64::MAX, x)).contains("overflow"));
}

#[test]
fn answers_show_domains_and_open_constraints() {
    assert_eq!(
        all(|[x, y]| conj([within(x, 1..=3), less(x, y)])),
        ["[_0,_1] where domain(_0,[..(1,3)]), domain(_1,[..(2,sup)]), posted(['Linear'],[_0,_1])"]
    );
}

#[test]
fn queens_on_a_list_of_unknown_length() {
    let queens = |[rows]: [Var; 1]| {
        fresh!(n =>
            membero(n, [3, 4, 6]),
            lengtho(rows, n),
            project(n, move |n| Ok(all_within(rows, 1..=n.to::<i64>()?))),
            constrain_list(rows, |model, rows| {
                for slope in [-1, 0, 1] {
                    model.all_different((0..).zip(rows).map(|(column, &row)| row + slope * column));
                }
            }),
            distribute(rows, first_fail()),
        )
    };
    let found = all(queens);
    assert_eq!(found[..2], ["[2,4,1,3]", "[3,1,4,2]"]);
    assert_eq!(found.len(), 6);
}

#[test]
fn branch_and_bound_over_goals() {
    for engine in engines() {
        let mut space = Space::new(|space, cost| {
            let prices =
                fresh!(x => if_then_else(membero(x, [7, 5, 9, 2, 4]), less(x, cost), fail()));
            spawn(space, &conj([within(cost, 0..=99), prices]))
        })
        .unwrap();
        let root = space.root();
        let cost = space.store_mut().int_var(root).unwrap();
        let best = SpaceSearch::new(space, engine)
            .minimize(cost)
            .start()
            .last();
        assert_eq!(Answer::of(&best.unwrap()).to(), Ok(3));
    }
}

#[test]
fn rounds_refuse_goals_under_an_adaptive_distribution() {
    use ozspace::search::{SearchError, SpaceSearch};

    let mut space = ozspace::spaces::Space::default();
    let x = space.network_mut().new_var(0, 1);
    spawn(&mut space, &disj([succeed(), succeed()])).unwrap();
    Distribution::new(Select::DomWDeg, Branch::Min)
        .over([x])
        .install(&mut space);
    assert_eq!(SpaceSearch::new(space.clone(), Dfs).start().count(), 4);
    let mut run = SpaceSearch::new(space, IterativeDeepening).start();
    assert!(run.next().is_none());
    assert_eq!(run.outcome(), Err(SearchError::ChangingTree));
}
