use ozspace_spaces::{IntSet, Lit, Space, SpaceError, Status, Term, term};

use crate::{could_unify, show, unifies, vars};

fn digits<const N: usize>(space: &mut Space) -> [Term; N] {
    let terms = vars(space.store_mut());
    for term in terms {
        space
            .store_mut()
            .restrict(term, &IntSet::from_ranges([(0, 9)]))
            .unwrap();
    }
    terms
}

fn less(space: &mut Space, left: Term, right: Term) {
    let [a, b] = [left, right].map(|term| space.store_mut().int_var(term).unwrap());
    space.network_mut().post_at_most(Lit::TRUE, a, 1, b);
}

#[test]
fn spaces_are_send() {
    fn check<T: Send + Sync>() {}
    check::<Space>();
}

#[test]
fn a_failed_unification_fails_the_space() {
    let mut space = Space::default();
    let checkpoint = space.checkpoint();
    assert!(!space.inject(|space| unifies(space.store_mut(), 1, 2)));
    assert_eq!(space.clone().ask(), Ok(Status::Failed));
    assert_eq!(space.commit(0), Err(SpaceError::NoChoice));
    space.rollback(&checkpoint);
    assert_eq!(space.ask(), Ok(Status::Succeeded));
}

#[test]
fn a_child_sees_its_parent_and_leaks_nothing_until_merged() {
    let mut parent = Space::default();
    let [x, y] = vars(parent.store_mut());
    assert!(unifies(parent.store_mut(), x, 1));
    let bind = |value: i64| {
        move |space: &mut Space, root| {
            unifies(
                space.store_mut(),
                term!([root, x, y]),
                term!([f(x, y), value, g(_)]),
            );
            Ok(())
        }
    };
    assert_eq!(parent.child(bind(2)).unwrap().ask(), Ok(Status::Failed));
    let child = parent.child(bind(1)).unwrap();
    assert_eq!(show(parent.store(), y), "_0");
    assert_eq!(
        Space::default().merge(child.clone()),
        Err(SpaceError::NotAChild)
    );
    let root = parent.merge(child).unwrap();
    assert_eq!(show(parent.store(), [root, y]), "[f(1,g(_0)),g(_0)]");
}

#[test]
fn merging_reconciles_a_parent_that_has_moved_on() {
    let mut parent = Space::default();
    let [x, y] = vars(parent.store_mut());
    let child = parent.child(|space, root| {
        let store = space.store_mut();
        unifies(store, x, term!(f(root, _)));
        Ok(store.differ(root, y)?)
    });
    let child = child.unwrap();
    let mut rival = parent.clone();
    assert!(unifies(rival.store_mut(), x, term!(f(y, 1))));
    assert_eq!(rival.merge(child.clone()), Err(SpaceError::Failed));
    assert_eq!(rival.ask(), Ok(Status::Failed));

    assert!(unifies(
        parent.store_mut(),
        term!([x, y]),
        term!([f(_, 2), 7])
    ));
    let root = parent.merge(child).unwrap();
    assert_eq!(show(parent.store(), [root, x]), "[_0,f(_0,2)]");
    assert!(!could_unify(parent.store(), root, 7));
}

#[test]
fn merging_keeps_the_propagators_of_both_sides() {
    for parent_posts in [false, true] {
        let mut parent = Space::default();
        let [x, y] = digits(&mut parent);
        let child = parent.child(|space, root| {
            less(space, x, root);
            less(space, root, y);
            Ok(())
        });
        let checkpoint = parent.checkpoint();
        if parent_posts {
            let [w] = digits(&mut parent);
            less(&mut parent, w, x);
        }
        let root = parent.merge(child.unwrap()).unwrap();
        assert!(unifies(
            parent.store_mut(),
            y,
            if parent_posts { 3 } else { 2 }
        ));
        assert_eq!(parent.ask(), Ok(Status::Succeeded));
        assert_eq!(
            show(parent.store(), [x, root]),
            if parent_posts { "[1,2]" } else { "[0,1]" }
        );

        parent.rollback(&checkpoint);
        assert!(unifies(parent.store_mut(), [x, y], [9, 0]));
        assert_eq!(parent.ask(), Ok(Status::Succeeded));
    }
}
