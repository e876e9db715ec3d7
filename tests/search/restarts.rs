use ozspace::prelude::*;

use crate::support::*;

const SCHEDULES: [Restarts; 4] = [
    Restarts::Constant { scale: 2 },
    Restarts::Linear { scale: 2 },
    Restarts::Luby { scale: 2 },
    Restarts::Geometric {
        base: 1.5,
        scale: 2,
    },
];

fn random() -> Distribution {
    Distribution::new(Select::DomWDeg, Branch::Random)
}

#[test]
fn schedules_have_their_cutoffs() {
    let cutoffs = SCHEDULES.map(|schedule| [0, 1, 2, 3, 4, 5, 6].map(|run| schedule.cutoff(run)));
    let expected = [
        [2, 2, 2, 2, 2, 2, 2],
        [2, 4, 6, 8, 10, 12, 14],
        [2, 2, 4, 2, 2, 4, 8],
        [2, 3, 4, 6, 10, 15, 22],
    ];
    assert_eq!(cutoffs, expected);
    assert_eq!(Restarts::Constant { scale: 0 }.cutoff(0), 1);
}

#[test]
fn restarting_stays_complete_and_free_of_repeats() {
    let (model, columns) = queens(8);
    let expected = sorted(rows(model.search(Dfs), &columns));
    for schedule in SCHEDULES {
        let search = model.search(Dfs).distribute(random()).restarts(schedule);
        assert_eq!(sorted(rows(search, &columns)), expected);

        let impossible = pigeons(5).into_search(Dfs).restarts(schedule);
        let proof = impossible.solve_one().unwrap();
        assert_eq!((proof.value, proof.outcome), (None, Outcome::Exhausted));
        assert!(proof.statistics.restarts > 0);
    }
}

#[test]
fn a_seeded_run_repeats_exactly_and_proves_the_optimum() {
    let (model, marks) = golomb(6);
    for percent in [0, 60, 100] {
        let trace = |seed| {
            let search = model.search(Dfs).distribute(random()).seed(seed);
            let search = search.restarts(SCHEDULES[2]).minimize(marks[5]);
            let report = search.relax_and_reconstruct(&marks, percent).solve_all();
            let report = report.unwrap();
            assert_eq!(report.outcome, Outcome::Exhausted);
            assert_eq!(report.statistics.objective, Some(17));
            (report.value, report.statistics.nodes)
        };
        assert_eq!(trace(5), trace(5));
        assert_ne!(trace(5), trace(6));
    }
}

#[test]
fn neighbourhoods_improve_what_depth_first_search_never_comes_back_to() {
    let mut model = Model::new();
    let xs = model.int_vec(30, 0..30);
    model.all_different(&xs);
    let cost = model.define(weighted_sum((1..).zip(&xs)));
    let best = |search: ozspace::Search<_>| {
        let search = search.distribute(naive()).minimize(cost).node_limit(20_000);
        search.solve_best().unwrap().value.unwrap()[cost]
    };
    let plain = best(model.search(Dfs));
    let relaxed = best(model.search(Dfs).relax_and_reconstruct(&xs, 80));
    assert!(relaxed < plain * 3 / 4, "{relaxed} against {plain}");
}
