//! What must compile, and what must not go wrong in silence.

use ozspace::prelude::*;
use ozspace::search::{Exploration, Problem, SpaceSearch};
use ozspace::spaces::Space;

#[test]
fn an_objective_can_be_an_expression_and_a_domain_a_vector() {
    let mut model = Model::new();
    let x = model.int(vec![7, 3, 5]);
    let report = model
        .search(Adaptive::new())
        .minimize(x + 1)
        .solve_best()
        .unwrap();
    assert_eq!(
        (report.value.unwrap()[x], report.statistics.objective),
        (3, Some(4))
    );
}

/// More general signatures, or `==` on variables, would break each of these.
#[test]
fn released_spellings_keep_their_meaning() {
    let mut model = Model::new();
    let xs: [Int; 2] = model.ints(0..=9);
    let conds: Vec<Cond> = xs
        .iter()
        .collect::<Vec<_>>()
        .iter()
        .take(1)
        .map(|x| x.eq(3))
        .collect();
    conds.into_iter().for_each(|cond| model.post(cond));
    model.post(xs[1].le(5_000_000_000));
    model.restrict(xs[1], &(1..=3).into());
    assert_eq!(model.search(Dfs).count().unwrap().value, 3_usize.into());
}

#[test]
fn a_variable_of_another_model_is_an_error() {
    let [near, _, far] = Model::new().ints(0..=9);
    for foreign in [near, far] {
        let mut model = Model::new();
        let own = model.int(0..=9);
        model.post(own.lt(foreign));
        let error = model.search(Dfs).solve_one().unwrap_err();
        assert!(error.to_string().contains("another model"), "{error}");
    }
}

#[test]
fn a_custom_engine_sees_the_variables_of_the_model() {
    struct Reading(Int);
    impl Engine for Reading {
        fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
            assert_eq!(problem.root.network().bounds(self.0.var()), (20, 21));
            Dfs.explore(problem)
        }
    }
    let mut model = Model::new();
    let [a, b] = model.ints(0..=1);
    let c = model.int(20..=21);
    model.post(a.eq(b));
    assert_eq!(model.search(Reading(c)).solve_all().unwrap().value.len(), 4);
}

#[test]
fn a_space_with_open_constraints_is_not_solved() {
    let mut space = Space::default();
    Model::in_network(space.network_mut(), |model| {
        let pigeons: [Int; 3] = model.ints(1..=2);
        model.all_different(pigeons);
    })
    .unwrap();
    assert_eq!(SpaceSearch::new(space, Dfs).start().count(), 0);
}

#[test]
fn flatzinc_outputs_can_be_read_from_the_best_solution() {
    let text = "var 1..9: x :: output_var; solve maximize x;";
    let problem = ozspace::flatzinc::Problem::read(text.as_bytes()).unwrap();
    let (search, output) = problem.into_search(Adaptive::new());
    let best = search.solve_best().unwrap().value.unwrap();
    assert_eq!(output.values("x", &best), Some(vec![9]));
}
