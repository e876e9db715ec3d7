//! The learner, driven by hand.

use std::sync::atomic::AtomicBool;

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
