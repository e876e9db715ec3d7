use std::cmp::Ordering;

use ozspace_spaces::{Kind, Store, TermError, Value, term};

use crate::{could_unify, show, unifies, vars};

#[test]
fn two_cyclic_records_become_one() {
    let mut store = Store::default();
    let [x, y] = vars(&mut store);
    assert!(unifies(&mut store, x, term!(f(a: x, b: _))));
    assert!(unifies(&mut store, y, term!(f(a: _, b: y))));
    assert!(unifies(&mut store, x, y));
    let expected = store.build(term!(f(a: x, b: x))).unwrap();
    assert!(store.identical(x, expected));
    assert_eq!(show(&store, x), "C0=f(a:C0,b:C0)");
}

#[test]
fn features_go_in_any_order_but_must_agree() {
    let mut store = Store::default();
    let [x, y] = vars(&mut store);
    assert!(unifies(
        &mut store,
        term!(p(7, b: x, a: 1)),
        term!(p(a: y, b: 2, 1: 7))
    ));
    assert_eq!(show(&store, [x, y]), "[2,1]");
    assert!(could_unify(
        &store,
        term!(p(2: "b", 1: "a")),
        term!(p("a", "b"))
    ));
    assert!(could_unify(&store, term!("[|]"(1, [])), [1]));
    for other in [
        term!(q(a: 1)),
        term!(p(b: 1)),
        term!(p(a: 1, b: 1)),
        term!(p(1)),
        term!("p"),
    ] {
        assert!(!could_unify(&store, term!(p(a: 1)), other));
    }
    assert_eq!(
        show(&store, term!(p(z: 1, 3: 2, 1: "A b"))),
        "p('A b',3:2,z:1)"
    );
}

#[test]
fn bad_values_are_errors() {
    let mut store = Store::default();
    let error = store.build(term!([f(a: 1, a: 2)])).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the record `f` has the feature `a` twice"
    );
    assert_eq!(
        store.build(u64::MAX),
        Err(TermError::IntegerTooLarge(u64::MAX))
    );
}

#[test]
fn the_occurs_check_refuses_cycles() {
    let mut store = Store::default();
    let [x, y] = vars(&mut store);
    let left = store.build(term!([x, y])).unwrap();
    let right = store.build(term!([f(y), g(x)])).unwrap();
    assert!(store.clone().unify(left, right).is_ok());
    assert!(store.clone().unify_with_occurs_check(left, right).is_err());
    store.set_occurs_check(true);
    assert!(!could_unify(&store, left, right));
    assert!(could_unify(&store, x, term!(f(y, y))));
}

#[test]
fn every_i64_is_a_term() {
    let mut store = Store::default();
    let values = [
        i64::MIN,
        -(1 << 60) - 1,
        -(1 << 60),
        -1,
        0,
        (1 << 60) - 1,
        1 << 60,
        i64::MAX,
    ];
    for a in values {
        for b in values {
            let (left, right) = (store.int(a), store.build(b).unwrap());
            assert_eq!(store.kind(right), Kind::Int(b));
            assert_eq!(store.compare(left, right), a.cmp(&b));
            assert_eq!(could_unify(&store, left, right), a == b);
        }
    }
}

#[test]
fn terms_sort_in_the_standard_order() {
    let mut store = Store::default();
    let sorted = term!([_, _, { -3 }, 2, "a", "b", z(9), [1, 2], [1, 3], a(1, 1), a(x: 0, y: 0)]);
    let list = store.build(sorted).unwrap();
    let mut items = store.view(list).items().unwrap();
    items[..2].sort_by(|a, b| store.compare(a.term(), b.term()));
    for (i, a) in items.iter().enumerate() {
        for (j, b) in items.iter().enumerate() {
            assert_eq!(
                store.compare(a.term(), b.term()),
                i.cmp(&j),
                "{a} against {b}"
            );
        }
    }
}

#[test]
fn cycles_of_different_lengths_can_be_equal() {
    let mut store = Store::default();
    let [x, y, z] = vars(&mut store);
    assert!(unifies(
        &mut store,
        term!([x, y, z]),
        term!([[1, 1 | x], [1, 1, 1 | y], [0, 1, 2 | z]])
    ));
    assert_eq!(store.compare(x, y), Ordering::Equal);
    assert!(!could_unify(&store, x, z));
    assert_eq!(
        show(&store, term!(f(x, y, [5 | z]))),
        "f(C0=[1|C0],C0,[5|C1=[0,1,2|C1]])"
    );
    assert!(store.view(z).to::<Vec<i64>>().is_err());
}

#[test]
fn a_copy_has_new_variables_in_the_same_pattern() {
    let mut store = Store::default();
    let [x, y, ring] = vars(&mut store);
    assert!(unifies(
        &mut store,
        ring,
        term!(f(x, y, x, { i64::MAX }, ring))
    ));
    let copy = store.copy(ring);
    let text = "[C0=f(_0,_1,_0,9223372036854775807,C0),C1=f(_2,_3,_2,9223372036854775807,C1)]";
    assert_eq!(show(&store, [ring, copy]), text);
}

#[test]
fn rust_values_make_the_round_trip() {
    let mut store = Store::default();
    let value = (
        vec![vec![1u8], vec![]],
        "naïve text".to_string(),
        ['a', 'b'],
        true,
    );
    let term = store.build(value.clone()).unwrap();
    assert_eq!(store.view(term).to(), Ok(value));
    let again: Value = store.view(term).to().unwrap();
    assert_eq!(
        show(&Store::default(), again),
        "[[[1],[]],'naïve text',[a,b],true]"
    );
    let wrong = store.build(term!([1, 300])).unwrap();
    let error = store.view(wrong).to::<Vec<u8>>().unwrap_err();
    assert_eq!(
        error.to_string(),
        "expected an integer that fits u8, found `300`"
    );
}
