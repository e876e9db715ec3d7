use ozspace_spaces::{Store, Term, Type, Value, Wake, term};

use crate::{could_unify, show_constrained, unifies, vars};

#[test]
fn a_disequality_waits_for_all_its_parts() {
    let mut store = Store::default();
    let [x, y, z] = vars(&mut store);
    let [a, b] = [term!(f(x, y)), term!(f(1, z))].map(|value| store.build(value).unwrap());
    store.differ(a, b).unwrap();
    assert!(unifies(&mut store, x, 1));
    assert_eq!(show_constrained(&store, [y, z]), "[[_0,_1],[dif(_0,_1)]]");
    assert!(!could_unify(&store, y, z));
    assert!(!could_unify(&store, [y, z], [2, 2]));
    assert!(could_unify(&store, [y, z], [2, 3]));
}

#[test]
fn a_disequality_sees_through_cycles() {
    let mut store = Store::default();
    let [x, y] = vars(&mut store);
    store.differ(x, y).unwrap();
    assert!(unifies(&mut store, x, term!(f(x))));
    assert!(!could_unify(&store, y, term!(f(f(y)))));
    assert!(could_unify(&store, y, term!(f(g(y)))));
}

#[test]
fn implied_constraints_are_not_listed() {
    let mut store = Store::default();
    let [x, y, hidden] = vars(&mut store);
    for (left, right) in [
        (term!([x, y]), term!(["a", "b"])),
        (term!(x), term!("a")),
        (term!("a"), term!(x)),
        (term!(x), term!(3)),
        (term!(y), term!("c")),
        (term!(y), term!(hidden)),
    ] {
        let (left, right) = (store.build(left).unwrap(), store.build(right).unwrap());
        store.differ(left, right).unwrap();
    }
    store.require(x, Type::Atom).unwrap();
    let c = store.build("c").unwrap();
    store.exclude(c, y).unwrap();
    assert_eq!(
        show_constrained(&store, [x, y]),
        "[[_0,_1],[atom(_0),absent(c,_1),dif(_0,a)]]"
    );
}

#[test]
fn waits_end_once_and_in_order() {
    let mut store = Store::default();
    let [x, y] = vars(&mut store);
    let tickets = [
        store.wait(&[x], Wake::Determined),
        store.wait(&[x, y], Wake::Determined),
    ];
    store.unify(x, y).unwrap();
    assert!(!store.has_ready());
    assert!(unifies(&mut store, y, 1));
    assert_eq!(store.take_ready(), tickets);
}

fn random_term(random: &mut fastrand::Rng, vars: &[Term], depth: u32) -> Value {
    match random.u32(..if depth == 0 { 4 } else { 6 }) {
        0 => term!("a"),
        1 => term!(1),
        2 | 3 => vars[random.usize(..vars.len())].into(),
        _ => Value::cons(
            random_term(random, vars, depth - 1),
            random_term(random, vars, depth - 1),
        ),
    }
}

fn contains(store: &Store, needle: Term, haystack: Term) -> bool {
    store.identical(needle, haystack) || store.fields(haystack).any(|f| contains(store, needle, f))
}

/// Constraints told before the variables have values must agree with plain tests made afterwards.
#[test]
fn constraints_agree_with_their_ground_meaning() {
    let (mut held, mut broken) = (0, 0);
    for seed in 0..1500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut store = Store::default();
        store.set_occurs_check(seed % 2 == 0);
        let vars: [Term; 3] = vars(&mut store);
        let mut term = |depth| store.build(random_term(&mut random, &vars, depth)).unwrap();
        let told: Vec<_> = (0..3)
            .map(|i| ((seed >> (2 * i)) % 4, term(1), term(2)))
            .collect();
        let values = [term!("a"), term!(1), term!(["a" | 1]), term!([1 | 1])];
        let values = values.map(|value| store.build(value).unwrap());
        let mut constrained = store.clone();
        let consistent = told.iter().all(|&(kind, a, b)| match kind {
            0 => constrained.unify(a, b).is_ok(),
            1 => constrained.differ(a, b).is_ok(),
            2 => constrained.exclude(a, b).is_ok(),
            _ => constrained.require(a, Type::Atom).is_ok(),
        });
        for code in 0..64 {
            let ground = |store: &mut Store| {
                (0..3).all(|i| store.unify(vars[i], values[code >> (2 * i) & 3]).is_ok())
            };
            let mut plain = store.clone();
            assert!(ground(&mut plain));
            let expected = told.iter().all(|&(kind, a, b)| match kind {
                0 => plain.identical(a, b),
                1 => !plain.identical(a, b),
                2 => !contains(&plain, a, b),
                _ => plain.view(a).to::<String>().is_ok(),
            });
            assert_eq!(
                consistent && ground(&mut constrained.clone()),
                expected,
                "seed {seed}"
            );
            *(if expected { &mut held } else { &mut broken }) += 1;
        }
    }
    assert!(held > 2000 && broken > 2000, "{held} held, {broken} broken");
}
