use std::time::Duration;

use ozspace::prelude::*;
use ozspace::spaces::{Change, Domains, Fail, IntVar, Lazy, Progress, Propagator, Subscriptions};

use crate::support::*;

#[test]
fn every_engine_says_which_limit_stopped_it() {
    let (hard, easy) = (pigeons(30), queens(6).0);
    let cancelled = Cancel::new();
    cancelled.cancel();
    for (name, engine) in engines() {
        let stop = |search: ozspace::Search<_>| search.solve_all().unwrap();
        let report = stop(hard.search(&engine).node_limit(500));
        assert_eq!(report.outcome, Outcome::Stopped(Limit::Nodes), "{name}");
        assert!((400..=500).contains(&report.statistics.nodes), "{name}");

        let report = stop(hard.search(&engine).time_limit(Duration::from_millis(20)));
        assert_eq!(report.outcome, Outcome::Stopped(Limit::Time), "{name}");

        let report = stop(easy.search(&engine).cancel_with(&cancelled));
        assert_eq!(report.outcome, Outcome::Stopped(Limit::Cancelled), "{name}");

        for (limit, found, outcome) in [
            (0, 0, Outcome::Stopped(Limit::Solutions)),
            (4, 4, Outcome::Stopped(Limit::Solutions)),
            (5, 4, Outcome::Exhausted),
        ] {
            let report = stop(easy.search(&engine).solution_limit(limit));
            assert_eq!((report.value.len(), report.outcome), (found, outcome));
        }
    }
}

/// Takes 10¹⁸ runs to fail.
struct Crawl(IntVar);

impl Propagator for Crawl {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on(self.0, Change::Min);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        domains.set_min(self.0, domains.min(self.0) + 1, Lazy(0))?;
        Ok(Progress::Rerun)
    }
}

#[test]
fn limits_interrupt_a_long_propagation() {
    let mut model = Model::new();
    let x = model.int(0..=1_000_000_000_000_000_000);
    model.add_propagator(Crawl(x.var()));
    let cancel = Cancel::new();
    let search = || model.search(Dfs).cancel_with(&cancel);
    let report = search().time_limit(Duration::from_millis(10)).solve_one();
    assert_eq!(report.unwrap().outcome, Outcome::Stopped(Limit::Time));
    assert!(!cancel.is_cancelled());

    let report = std::thread::scope(|scope| {
        let running = scope.spawn(|| search().solve_one());
        std::thread::sleep(Duration::from_millis(10));
        cancel.cancel();
        running.join().unwrap()
    });
    assert_eq!(report.unwrap().outcome, Outcome::Stopped(Limit::Cancelled));
}

#[test]
fn a_stop_at_any_moment_of_simplification_claims_nothing() {
    // Any part of it has solutions, and the whole has none.
    let model = pigeons(60);
    for micros in [0, 100, 300, 1_000, 3_000, 10_000] {
        let search = || model.search(Dfs).time_limit(Duration::from_micros(micros));
        let stopped = Outcome::Stopped(Limit::Time);
        let report = search().solve_one().unwrap();
        assert_eq!((report.value, report.outcome), (None, stopped));
        let report = search().count().unwrap();
        assert_eq!((report.value, report.outcome), (0_u8.into(), stopped));
        let report = search().explain().unwrap();
        assert_eq!((report.value, report.outcome), (None, stopped));
    }
}

#[test]
fn limits_reach_the_search_for_a_completion() {
    let mut model = pigeons(30);
    let output = model.bool();
    let search = model.search(Dfs).project([output]).node_limit(1_000);
    let report = search.solve_all().unwrap();
    assert_eq!(report.outcome, Outcome::Stopped(Limit::Nodes));
    assert!((900..=1_000).contains(&report.statistics.nodes));
}

#[test]
fn a_frontier_that_outgrows_the_memory_limit_keeps_its_solutions() {
    // One solution lies just below the root, and the others forty levels down.
    let mut model = Model::new();
    let (is_deep, bits) = (model.bool(), model.bool_vec(40));
    bits.iter().for_each(|bit| model.post(bit.implies(is_deep)));
    let search = || model.search(Bfs).distribute(naive()).memory_limit(1 << 20);
    let report = search().solve_all().unwrap();
    assert_eq!(report.outcome, Outcome::Stopped(Limit::Memory));
    assert_eq!(report.value.len(), 1);
    assert!(!report.value[0][is_deep]);
    let report = search().count().unwrap();
    assert_eq!(report.outcome, Outcome::Stopped(Limit::Memory));
    assert_eq!(report.value, 1_u8.into());
}

#[test]
fn a_space_beyond_the_memory_limit_stops_every_engine() {
    let model = pigeons(30);
    for (name, engine) in engines() {
        let report = model.search(engine).memory_limit(1000).solve_one().unwrap();
        assert_eq!(report.outcome, Outcome::Stopped(Limit::Memory), "{name}");
    }
}

#[test]
fn solving_is_lazy() {
    let mut model = Model::new();
    model.ints::<40>(0..=9);
    let mut solutions = model.search(Dfs).solve().unwrap();
    assert_eq!(solutions.by_ref().take(3).count(), 3);
    assert!(solutions.statistics().nodes < 50);
    assert_eq!(solutions.outcome(), Ok(Outcome::Stopped(Limit::Solutions)));
}
