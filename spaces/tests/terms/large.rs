use std::cmp::Ordering;

use ozspace_spaces::{Space, Store, Term, Value};

const MILLION: usize = 1_000_000;

fn chain(store: &mut Store, length: usize, end: Term) -> Term {
    (0..length).fold(end, |tail, index| {
        let head = store.int(i64::from(index == 0));
        store.cons(head, tail)
    })
}

fn ring(store: &mut Store, length: usize) -> Term {
    let end = store.var();
    let list = chain(store, length, end);
    store.unify(end, list).unwrap();
    list
}

#[test]
fn lists_of_a_million_cells() {
    let mut store = Store::default();
    let end = store.var();
    let (open, closed) = (
        chain(&mut store, MILLION, end),
        chain(&mut store, MILLION, Term::NIL),
    );
    assert_eq!(store.compare(open, closed), Ordering::Less);
    store.unify_with_occurs_check(open, closed).unwrap();
    let copy = store.copy(open);
    assert!(store.identical(copy, closed));
    assert_eq!(store.view(copy).to_string().len(), 2 * MILLION + 1);
}

#[test]
fn cycles_of_a_million_cells() {
    let mut store = Store::default();
    let [a, b, other] = [MILLION, MILLION, MILLION - 1].map(|length| ring(&mut store, length));
    store.unify(a, b).unwrap();
    assert_ne!(store.compare(a, other), Ordering::Equal);
    let copy = store.copy(a);
    assert!(store.identical(copy, b) && store.is_ground(copy));
    assert!(store.view(copy).to_string().ends_with(",0,1|C0]"));
}

#[test]
fn nesting_a_million_deep_to_the_left() {
    let deep = (0..MILLION).fold(Value::ANY, |inner, _| {
        Value::tuple("f", [inner, Value::NIL])
    });
    let mut store = Store::default();
    let (a, b) = (store.build(&deep).unwrap(), store.build(deep).unwrap());
    store.unify(a, b).unwrap();
    assert_eq!(store.variables(a).len(), 1);
    assert_eq!(store.view(b).to_string().len(), 6 * MILLION + 2);
}

#[test]
fn shared_subterms_are_not_expanded() {
    let mut store = Store::default();
    let [x, y] = crate::vars(&mut store);
    let [a, b] = [x, y].map(|leaf| (0..200).fold(leaf, |half, _| store.cons(half, half)));
    let z = store.var();
    store.unify_with_occurs_check(z, a).unwrap();
    store.unify(a, b).unwrap();
    assert!(store.identical(x, y));
    let copy = store.copy(a);
    assert_eq!(store.variables(copy).len(), 1);
    store.exclude(Term::NIL, copy).unwrap();
}

#[test]
fn a_long_chain_of_aliases_stays_shallow() {
    let mut store = Store::default();
    let vars: Vec<Term> = (0..MILLION).map(|_| store.var()).collect();
    for pair in vars.windows(2).rev() {
        store.unify(pair[0], pair[1]).unwrap();
    }
    store.unify(vars[0], Term::NIL).unwrap();
    assert!(vars.iter().all(|&var| store.resolve(var) == Term::NIL));
}

#[test]
fn a_clone_does_not_copy_the_terms() {
    let mut space = Space::default();
    let end = space.store_mut().var();
    let list = chain(space.store_mut(), MILLION, end);
    space.ask().unwrap();
    let mut clone = space.clone();
    clone.store_mut().unify(end, Term::NIL).unwrap();
    assert!(clone.memory() < 4096, "{} bytes", clone.memory());
    assert!(clone.store().is_ground(list) && !space.store().is_ground(list));
}

#[test]
fn many_disequalities_on_one_variable() {
    const COUNT: i64 = 100_000;
    let mut store = Store::default();
    let [free, finite, alias] = crate::vars(&mut store);
    store.restrict(finite, &(0..=COUNT + 1).into()).unwrap();
    let domain = store.domain_of(finite);
    for value in 0..COUNT {
        let value = store.int(value);
        store.differ(free, value).unwrap();
        store.differ(finite, value).unwrap();
    }
    assert_eq!(store.constraints(free).len(), COUNT as usize);
    store.unify(finite, alias).unwrap();
    assert_eq!(store.domain_of(alias), domain);
    assert_eq!(
        crate::show_constrained(&store, alias),
        "[_0,[domain(_0,[..(100000,100001)])]]"
    );
}
