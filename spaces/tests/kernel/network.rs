//! Aliasing, undoing posts, slow convergence and overflow.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ozspace_spaces::kernel::Aliasing;
use ozspace_spaces::kernel::Cycles;
use ozspace_spaces::kernel::Explaining;
use ozspace_spaces::{
    Change, Domains, Fail, INFINITY, IntVar, Lazy, Lit, MAX_VALUE, Network, Progress, Propagator,
    Stop, Subscriptions, because,
};

fn vars<const N: usize>(network: &mut Network, min: i64, max: i64) -> [IntVar; N] {
    std::array::from_fn(|_| network.new_var(min, max))
}

#[test]
fn equating_links_domains_after_posting() {
    let mut network = Network::new();
    let (x, y) = (
        network.new_var_in(&[1, 3, 5, 700].into()),
        network.new_var(3, 1000),
    );
    network.equate(x, y);
    network.tell(y.differs(5));
    assert_eq!(network.propagate(), Ok(()));
    assert_eq!(network.domain(x), [3, 700].into());
    assert_eq!(network.domain(y), [3, 700].into());
}

#[test]
fn a_disequality_fails_as_soon_as_its_variables_are_one() {
    for differs_first in [true, false] {
        let mut network = Network::new();
        let [x, y, z] = vars(&mut network, 0, 1_000_000);
        if differs_first {
            network.post_differ(Lit::TRUE, x, 0, z);
        }
        network.equate(x, y);
        network.equate(z, y);
        if !differs_first {
            network.post_differ(Lit::TRUE, x, 0, z);
        }
        assert!(network.is_failed());
    }
}

#[test]
fn aliases_keep_signs_and_offsets() {
    let mut network = Network::new();
    let [x, y, z] = vars(&mut network, -9, 9);
    let guard = network.new_var(0, 1).lit();
    network.post_differ(guard, x, 1, z);
    network.equate(x, network.shifted(-y, 2).unwrap());
    network.equate(y, network.shifted(-z, 3).unwrap());
    assert_eq!(network.aliases().difference(z, x), Some(1));
    assert!(network.is_false(guard));
}

#[test]
fn rolling_back_undoes_variables_constraints_and_aliases() {
    let mut network = Network::new();
    let [x, y] = vars(&mut network, 0, 9);
    network.post_clause([x.differs(4), y.equals(4)]);
    network.propagate().unwrap();
    let start = network.checkpoint();
    for _ in 0..3 {
        let z = network.new_var_in(&[2, 500].into());
        network.post_at_most(Lit::TRUE, z, 1, x);
        (0..9).for_each(|value| network.post_clause([x.differs(value), y.at_least(value)]));
        network.equate(x, y);
        assert_eq!(network.propagate(), Ok(()));
        assert_eq!(network.bounds(y), (3, 9));
        network.rollback(&start);
    }
    assert_eq!((network.var_count(), network.propagator_count()), (3, 0));
    assert!(!network.aliases().same(x, y));
    network.tell(x.equals(5));
    network.propagate().unwrap();
    assert_eq!(network.size(y), 10);
    network.rollback(&start);
    network.tell(x.equals(4));
    network.propagate().unwrap();
    assert_eq!(network.value(y), Some(4));
}

#[test]
fn a_clone_does_not_see_later_posts() {
    let mut network = Network::new();
    let [x, y] = vars(&mut network, 0, 9);
    let mut clone = network.clone();
    network.post_at_most(Lit::TRUE, x, 1, y);
    clone.tell(x.equals(9));
    assert_eq!(clone.propagate(), Ok(()));
    assert_eq!(clone.size(y), 10);
}

#[test]
fn a_checkpoint_before_stability_keeps_the_waiting_work() {
    let mut network = Network::new();
    let [x, y, guard] = vars(&mut network, 0, 9);
    network.post_equal(guard.lit(), x, y);
    network.tell(guard.lit());
    network.tell(x.differs(3));
    let unstable = network.checkpoint();
    for _ in 0..2 {
        network.propagate().unwrap();
        assert!(!network.contains(y, 3));
        network.rollback(&unstable);
    }
}

#[test]
fn cycles_of_differences_are_refuted_without_crawling() {
    for (min, max) in [(-MAX_VALUE, MAX_VALUE), (0, INFINITY)] {
        let mut network = Network::new();
        let [x, y, z] = vars(&mut network, min, max);
        let guard = network.new_var(0, 1).lit();
        network.post_at_most(Lit::TRUE, x, 1, y);
        network.equate(y, z);
        network.post_at_most(guard, z, 0, x);
        network.propagate().unwrap();
        network.checkpoint();
        network.tell(guard);
        assert_eq!(network.propagate(), Err(Stop::Failed));
    }
}

#[test]
fn cycles_on_unbounded_variables_are_refuted_on_request() {
    for (gain, outcome) in [(0, Ok(())), (1, Err(Stop::Failed))] {
        let mut network = Network::new();
        let [x, y, z] = vars(&mut network, -INFINITY, INFINITY);
        network.post_at_most(Lit::TRUE, x, 5, y);
        network.post_at_most(Lit::TRUE, y, -7, z);
        network.post_at_most(Lit::TRUE, z, 2 + gain, x);
        network.refute_cycles();
        assert_eq!(network.propagate(), outcome);
    }
}

/// Raises a bound by one on every run, and the flag after five million.
struct Crawl(IntVar, Arc<AtomicBool>);

impl Propagator for Crawl {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on(self.0, Change::Min);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        domains.set_min(self.0, domains.min(self.0) + 1, Lazy(0))?;
        self.1
            .store(domains.min(self.0) == 5_000_000, Ordering::Relaxed);
        Ok(Progress::Rerun)
    }
}

#[test]
fn a_crawl_can_be_interrupted_and_undone_in_bounded_memory() {
    let mut network = Network::new();
    let x = network.new_var(0, MAX_VALUE);
    let start = network.checkpoint();
    let flag = Arc::new(AtomicBool::new(false));
    network.post(Crawl(x, Arc::clone(&flag)));
    assert_eq!(network.propagate_until(&flag), Err(Stop::Interrupted));
    assert_eq!(network.min(x), 5_000_000);
    assert!(network.memory() < 60 << 20);
    network.rollback(&start);
    assert_eq!(network.min(x), 0);
}

#[test]
fn leaving_the_range_is_an_overflow_only_without_a_bound() {
    for (max, stop) in [(INFINITY, Stop::Overflow), (MAX_VALUE, Stop::Failed)] {
        let mut network = Network::new();
        let (x, y) = (
            network.new_var(MAX_VALUE - 3, MAX_VALUE),
            network.new_var(0, max),
        );
        network.post_at_most(Lit::TRUE, x, 10, y);
        assert_eq!(network.propagate(), Err(stop));
    }
}

#[test]
fn an_eager_reason_can_name_all_domains() {
    struct AtLeast(IntVar, IntVar);

    impl Propagator for AtLeast {
        fn subscribe(&self, to: &mut Subscriptions) {
            to.on_each(&[self.0, self.1], Change::Min);
        }

        fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
            let why = because(|premises| premises.all_domains());
            domains.set_min(self.0, domains.min(self.1), why)?;
            Ok(Progress::Fixpoint)
        }
    }

    let mut network = Network::new();
    let [x, y] = vars(&mut network, 0, 9);
    network.post(AtLeast(x, y));
    network.propagate().unwrap();
    network.start_explaining();
    network.tell(y.at_least(1));
    network.propagate().unwrap();
    let premises = vec![x.at_least(0), x.at_most(9), y.at_least(1), y.at_most(9)];
    assert_eq!(network.explanations(), [(x.at_least(1), premises)]);
}

#[test]
fn a_disequality_does_not_make_an_infinite_bound_finite() {
    for (is_negated, is_clause) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut network = Network::new();
        let x = network.new_var(-INFINITY, INFINITY);
        let x = if is_negated { -x } else { x };
        match is_clause {
            true => network.post_clause([x.differs(INFINITY)]),
            false => network.tell(x.differs(INFINITY)),
        }
        network.tell(x.at_least(INFINITY + 1));
        assert_eq!(network.propagate(), Err(Stop::Overflow));
    }
}

#[test]
fn a_window_cannot_remove_an_infinite_bound() {
    struct WithoutLast(IntVar);

    impl Propagator for WithoutLast {
        fn subscribe(&self, _: &mut Subscriptions) {}

        fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
            domains.remove_window(self.0, MAX_VALUE, 0b11, [])?;
            Ok(Progress::Entailed)
        }
    }

    let mut network = Network::new();
    let x = network.new_var(0, INFINITY);
    network.post(WithoutLast(x));
    assert_eq!(network.propagate(), Err(Stop::Overflow));
}

#[test]
fn a_crawl_between_propagators_at_their_fixpoints_keeps_the_log_short() {
    /// `x < y`
    struct Below(IntVar, IntVar);

    impl Propagator for Below {
        fn subscribe(&self, to: &mut Subscriptions) {
            to.on(self.0, Change::Min);
            to.uses(self.1);
        }

        fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
            assert!(domains.changes() < 1_100_000);
            let min = domains.min(self.0);
            domains.set_min(self.1, min + 1, [self.0.at_least(min)])?;
            Ok(Progress::Fixpoint)
        }
    }

    let mut network = Network::new();
    let [x, y] = [(); 2].map(|()| network.new_var(0, 3_000_000));
    network.post(Below(x, y));
    network.post(Below(y, x));
    assert_eq!(network.propagate(), Err(Stop::Failed));
}
