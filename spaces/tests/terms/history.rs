//! Forks, checkpoints and rollbacks in random order, against a model made of plain vectors.

use ozspace_spaces::{Kind, Store, StoreCheckpoint, Term};

/// Each variable with the number of its equivalence set and its value.
type Model = Vec<(Term, usize, Option<i64>)>;

struct Subject {
    store: Store,
    model: Model,
    checkpoints: Vec<(StoreCheckpoint, Model)>,
}

impl Subject {
    fn check(&self) {
        for &(var, set, value) in &self.model {
            let root = self.store.resolve(self.model[set].0);
            assert_eq!(
                self.store.kind(var),
                value.map_or(Kind::Var(root), Kind::Int)
            );
        }
    }

    fn bind(&mut self, random: &mut fastrand::Rng) {
        let [(a, a_set, a_value), (b, b_set, b_value)] =
            [(); 2].map(|()| self.model[random.usize(..self.model.len())]);
        if a_value.is_some() {
            return;
        }
        let number = random.i64(..1000);
        let (other, set, value) = match random.bool() {
            true => (b, b_set, b_value),
            false => (self.store.int(number), a_set, Some(number)),
        };
        self.store.unify(a, other).unwrap();
        for entry in self.model.iter_mut().filter(|entry| entry.1 == a_set) {
            (entry.1, entry.2) = (set, value);
        }
    }
}

#[test]
fn copies_and_rollbacks_never_disturb_each_other() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut subjects = vec![Subject {
            store: Store::default(),
            model: vec![],
            checkpoints: vec![],
        }];
        for _ in 0..400 {
            let index = random.usize(..subjects.len());
            let subject = &mut subjects[index];
            match random.u32(..10) {
                0..=2 => {
                    for _ in 0..random.usize(..120) {
                        subject
                            .model
                            .push((subject.store.var(), subject.model.len(), None));
                    }
                }
                3 => subject
                    .checkpoints
                    .push((subject.store.checkpoint(), subject.model.clone())),
                4 if !subject.checkpoints.is_empty() => {
                    let keep = random.usize(..subject.checkpoints.len());
                    subject.checkpoints.truncate(keep + 1);
                    subject.store.rollback(&subject.checkpoints[keep].0);
                    subject.model.clone_from(&subject.checkpoints[keep].1);
                }
                5 => {
                    let (store, model) = (subject.store.fork(), subject.model.clone());
                    subjects.truncate(4.max(index + 1));
                    subjects.push(Subject {
                        store,
                        model,
                        checkpoints: vec![],
                    });
                }
                _ if subject.model.is_empty() => {}
                _ => (0..random.usize(..20)).for_each(|_| subject.bind(&mut random)),
            }
            subjects[index].check();
        }
        subjects.iter().for_each(Subject::check);
    }
}
