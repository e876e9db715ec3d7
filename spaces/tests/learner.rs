//! The learner, driven by hand.

use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use ozspace_spaces::kernel::Learner;
use ozspace_spaces::{Lit, Network};

#[test]
fn a_clause_that_waits_through_a_restart_asserts_nothing() {
    let (mut network, mut learner, calm) = (Network::new(), Learner::new(), AtomicBool::new(false));
    let [a, b, c, d] = [(); 4].map(|()| network.new_var(0, 1).lit());
    network.post_clause([!a, !b, !c, d]);
    network.post_clause([!a, !b, !c, !d]);
    network.propagate().unwrap();
    learner.attach(&mut network);
    let root = network.checkpoint();
    for lit in [a, b, c] {
        learner.decide(&mut network, lit);
        assert_eq!(learner.propagate(&mut network, &calm).is_err(), lit == c);
    }
    assert_eq!(learner.analyse(&mut network, u64::MAX).backjump, 2);

    learner.backtrack(0);
    network.rollback(&root);
    network.tell(b);
    learner.import(&network, &[Lit::TRUE]);
    learner.propagate(&mut network, &calm).unwrap();
    assert!(!network.is_false(c));
}

/// Goes back anywhere after each conflict, and tells the root what other searches might have found.
#[test]
fn restarts_straight_after_conflicts_lose_no_solution() {
    const VARS: usize = 9;
    let (calm, mut restarts) = (AtomicBool::new(false), 0);
    for seed in 0..3000 {
        let (mut rng, mut network, mut learner) =
            (Rng::with_seed(seed), Network::new(), Learner::new());
        let vars = [(); VARS].map(|()| network.new_var(0, 1).lit());
        let planted = vars.map(|lit| if rng.bool() { lit } else { !lit });
        let draw = |rng: &mut Rng| {
            if rng.bool() {
                vars[rng.usize(..VARS)]
            } else {
                !vars[rng.usize(..VARS)]
            }
        };
        for _ in 0..90 {
            let clause = [(); 4].map(|()| draw(&mut rng));
            if clause.iter().any(|lit| planted.contains(lit)) {
                network.post_clause(clause);
            }
        }
        network.propagate().unwrap();
        learner.attach(&mut network);
        let mut checkpoints = Vec::new();
        for _ in 0..40 {
            let is_stable = learner.propagate(&mut network, &calm).is_ok();
            let keeps_planted = is_stable && !planted.iter().any(|&lit| network.is_false(lit));
            assert!(keeps_planted || !checkpoints.is_empty(), "seed {seed}");
            if is_stable {
                let lit = draw(&mut rng);
                if !network.is_true(lit) && !network.is_false(lit) {
                    checkpoints.push(network.checkpoint());
                    learner.decide(&mut network, lit);
                }
                continue;
            }
            let level = rng.usize(..=learner.analyse(&mut network, u64::MAX).backjump);
            learner.backtrack(level);
            network.rollback(&checkpoints[level]);
            checkpoints.truncate(level);
            if level == 0 {
                network.tell(planted[rng.usize(..VARS)]);
                learner.import(&network, &[Lit::TRUE]);
                restarts += 1;
            }
        }
    }
    assert!(restarts > 1000, "only {restarts} restarts");
}
