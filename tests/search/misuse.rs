//! A model that is built wrongly gives an error however it is solved.

use ozspace::prelude::*;
use ozspace::spaces::Network;

fn message_for(script: impl Fn(&mut Model)) -> String {
    let mut model = Model::new();
    model.bools::<2>();
    script(&mut model);
    let error = model.search(Dfs).solve_one().unwrap_err();
    assert_eq!(model.search(Dfs).count().unwrap_err(), error);
    assert_eq!(model.search(Dfs).explain().unwrap_err(), error);
    assert_eq!(model.into_session().solve().unwrap_err(), error);
    let mut session = Model::new().into_session();
    session.extend(&script);
    assert_eq!(session.solve().unwrap_err(), error);
    assert_eq!(
        Model::in_network(&mut Network::new(), script),
        Err(error.clone())
    );
    error.to_string()
}

#[test]
fn tables_and_automata_must_be_whole() {
    assert_eq!(
        message_for(|model| model.table([1, 2], [&[1, 2][..], &[1]])),
        "constraint 1: row 1 of a table has 1 values for 2 variables"
    );
    assert_eq!(
        message_for(|model| model.regular([0], &[[Some(1)]], [0])),
        "constraint 1: state 1 of an automaton has no row"
    );
}

const NESTINGS: [fn(Int, usize) -> Cond; 3] = [
    |x, depth| (0..depth).fold(x.eq(1), |inner, _| inner.implies(x.eq(1))),
    |x, depth| (0..depth).fold(x.eq(1), |inner, _| Expr::from(inner).eq(1)),
    |x, depth| (0..depth).fold(Expr::from(x), |inner, _| inner * x).eq(1),
];

#[test]
fn nesting_works_up_to_its_limit_and_is_an_error_beyond() {
    for nesting in NESTINGS {
        let mut model = Model::new();
        let x = model.int(0..=1);
        model.post(nesting(x, 200));
        let solutions = model.search(Dfs).solve_all().unwrap().value;
        assert_eq!(solutions.iter().map(|s| s[x]).collect::<Vec<_>>(), [1]);
        for depth in [201, 50_000] {
            let mut model = Model::new();
            let x = model.int(0..=1);
            model.post(nesting(x, depth));
            let error = model.search(Dfs).solve_one().unwrap_err().to_string();
            assert!(error.contains("nests more than 200 deep"), "{error}");
        }
    }
}

#[test]
fn a_chain_of_maxima_is_not_nested() {
    let mut model = Model::new();
    let x = model.int(3..=3);
    let greatest = (0..10_000).fold(Expr::from(x), |most, n| most.max(x + n % 7));
    let least = (0..10_000).fold(greatest, |least, n| least.min(x * 4 + n % 5));
    let result = model.define((least + 1).min(20).max(0));
    assert_eq!(
        model.search(Dfs).solve_one().unwrap().value.unwrap()[result],
        10
    );
}
