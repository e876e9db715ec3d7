use ozspace_spaces::{IntSet, Kind, Lit, Stop, Store, Type, Wake, term};

use crate::{could_unify, show, show_constrained, unifies, vars};

fn range(min: i64, max: i64) -> IntSet {
    IntSet::from_ranges([(min, max)])
}

#[test]
fn telling_intersects_and_one_value_binds() {
    let mut store = Store::default();
    let x = store.var();
    store
        .restrict(x, &IntSet::from_ranges([(1, 1), (3, 9)]))
        .unwrap();
    store.restrict(x, &range(0, 5)).unwrap();
    assert_eq!(show_constrained(&store, x), "[_0,[domain(_0,[1,..(3,5)])]]");
    for outside in [term!(2), term!("a"), term!([1]), term!({ i64::MAX })] {
        assert!(!could_unify(&store, x, outside));
    }
    assert_eq!(store.clone().restrict(x, &range(6, 7)), Err(Stop::Failed));
    assert_eq!(store.clone().require(x, Type::Atom), Err(Stop::Failed));
    store.restrict(x, &range(5, 7)).unwrap();
    assert_eq!(store.kind(x), Kind::Int(5));
}

#[test]
fn unifying_after_posting_makes_one_variable() {
    let mut store = Store::default();
    let [x, y, z] = vars(&mut store);
    for (var, min, max) in [(x, 0, 5), (y, 4, 9), (z, 0, 5)] {
        store.restrict(var, &range(min, max)).unwrap();
    }
    let [a, c] = [x, z].map(|var| store.int_var(var).unwrap());
    store.network_mut().post_at_most(Lit::TRUE, a, 1, c);
    store.propagate().unwrap();
    let mut aliased = store.clone();
    assert!(
        aliased
            .unify(x, z)
            .and_then(|()| aliased.propagate())
            .is_err()
    );
    store.unify(x, y).unwrap();
    store.propagate().unwrap();
    assert_eq!(show(&store, [x, y, z]), "[4,4,5]");
}

#[test]
fn disequalities_prune_whichever_comes_first() {
    let mut store = Store::default();
    let [x, y] = vars(&mut store);
    let one = store.int(1);
    store.differ(x, one).unwrap();
    store.differ(x, y).unwrap();
    store.restrict(y, &range(2, 3)).unwrap();
    store.restrict(x, &range(1, 2)).unwrap();
    store.propagate().unwrap();
    assert_eq!(show(&store, [x, y]), "[2,3]");
}

#[test]
fn a_propagator_ends_a_wait() {
    let mut store = Store::default();
    let [x, y] = vars(&mut store);
    let [a, b] = [x, y].map(|var| store.int_var(var).unwrap());
    store.network_mut().post_at_most(Lit::TRUE, a, 0, b);
    store.propagate().unwrap();
    let ticket = store.wait(&[x], Wake::Changed);
    store.propagate().unwrap();
    assert!(!store.has_ready());
    store.restrict(y, &range(0, 9)).unwrap();
    store.propagate().unwrap();
    assert_eq!(store.take_ready(), [ticket]);
}

#[test]
fn links_survive_a_checkpoint_taken_before_propagation() {
    let mut store = Store::default();
    let [x, y] = vars(&mut store);
    store.restrict(x, &range(0, 9)).unwrap();
    let [a, b] = [x, y].map(|var| store.int_var(var).unwrap());
    store.network_mut().post_equal(Lit::TRUE, a, b);
    let checkpoint = store.checkpoint();
    for value in [3, 4] {
        store.rollback(&checkpoint);
        store.propagate().unwrap();
        assert!(unifies(&mut store, y, value));
        store.propagate().unwrap();
        assert_eq!(store.kind(x), Kind::Int(value));
    }
}

#[test]
fn a_value_past_the_range_of_domains_is_an_overflow() {
    let mut store = Store::default();
    let x = store.var();
    store.int_var(x).unwrap();
    let huge = store.int(i64::MAX);
    assert_eq!(store.unify(x, huge), Err(Stop::Overflow));
}
