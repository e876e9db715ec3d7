//! Every domain representation against a plain set, under random narrowing and rolling back.

use std::collections::BTreeSet;

use fastrand::Rng;
use ozspace_spaces::kernel::Explaining;
use ozspace_spaces::{
    Domains, Fail, IntSet, IntVar, Lazy, MAX_VALUE, Network, Progress, Propagator, Stop,
    Subscriptions,
};

/// One way of narrowing, run as a propagator since only those may write.
#[derive(Clone, Copy, Debug)]
enum Narrowing {
    Min(i64),
    Max(i64),
    Remove(i64),
    Range(i64, i64),
    Window(i64, u64),
}

impl Narrowing {
    fn random(rng: &mut Rng, values: &BTreeSet<i64>) -> Narrowing {
        let near = rng.choice(values).unwrap() + rng.i64(-1..=1);
        match rng.u8(0..12) {
            0 => Narrowing::Min(near),
            1 => Narrowing::Max(near),
            2..6 => Narrowing::Remove(near),
            6..9 => Narrowing::Range(near, near + (1 << rng.u8(0..8))),
            _ => Narrowing::Window(
                near - rng.i64(0..64),
                rng.u64(..) & rng.u64(..) & rng.u64(..),
            ),
        }
    }

    fn keeps(self, value: i64) -> bool {
        match self {
            Narrowing::Min(min) => value >= min,
            Narrowing::Max(max) => value <= max,
            Narrowing::Remove(removed) => value != removed,
            Narrowing::Range(from, to) => !(from..=to).contains(&value),
            Narrowing::Window(from, bits) => {
                !(from..from + 64).contains(&value) || bits >> (value - from) & 1 == 0
            }
        }
    }
}

struct Narrow(IntVar, Narrowing);

impl Propagator for Narrow {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.uses(self.0);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        match self.1 {
            Narrowing::Min(min) => domains.set_min(self.0, min, []),
            Narrowing::Max(max) => domains.set_max(self.0, max, []),
            Narrowing::Remove(value) => domains.remove(self.0, value, []),
            Narrowing::Range(from, to) => domains.remove_range(self.0, from, to, |_| {}),
            Narrowing::Window(from, bits) => domains.remove_window(self.0, from, bits, Lazy(0)),
        }?;
        Ok(Progress::Entailed)
    }
}

fn assert_same(domains: &Domains, x: IntVar, values: &BTreeSet<i64>, rng: &mut Rng) {
    assert!(domains.values(x).eq(values.iter().copied()));
    assert_eq!(domains.domain(x), values.iter().copied().collect());
    assert_eq!(domains.size(x), values.len() as u64);
    assert_eq!(domains.is_fixed(x), values.len() == 1);
    for _ in 0..8 {
        let probe = rng.choice(values).unwrap() + rng.i64(-70..70);
        assert_eq!(domains.contains(x, probe), values.contains(&probe));
        assert_eq!(
            domains.next_value(x, probe),
            values.range(probe..).next().copied()
        );
        assert_eq!(
            domains.previous_value(x, probe),
            values.range(..=probe).last().copied()
        );
        let window = values
            .range(probe..probe + 64)
            .map(|value| 1 << (value - probe));
        assert_eq!(domains.window(x, probe), window.sum());
        for lit in [
            x.at_least(probe),
            x.at_most(probe),
            x.equals(probe),
            x.differs(probe),
        ] {
            let simplest = domains.simplest(lit);
            assert_eq!(domains.is_true(simplest), domains.is_true(lit));
            assert_eq!(domains.is_false(lit), domains.is_true(!lit));
        }
    }
    assert!(!domains.contains(x, i64::MAX) && !domains.contains(x, i64::MIN));
}

#[test]
fn domains_behave_like_sets() {
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let centre = *rng
            .choice(&[0, -1000, MAX_VALUE - (1 << 41), (1 << 41) - MAX_VALUE])
            .unwrap();
        let span = *rng.choice(&[3, 31, 32, 200, 8000, 9000, 1 << 40]).unwrap();
        let clusters = (0..6)
            .map(|_| centre + rng.i64(-span..span))
            .collect::<Vec<_>>();
        let declared =
            IntSet::from_ranges(clusters.iter().map(|&c| (c, (c + 40).min(centre + span))));
        let mut network = Network::new();
        let base = network.new_var_in(&declared);
        let (sign, offset) = (*rng.choice(&[1, -1]).unwrap(), rng.i64(-3..3));
        let x = network
            .shifted(if sign < 0 { -base } else { base }, offset)
            .unwrap();
        let mut values: BTreeSet<i64> = declared.values().map(|v| sign * v + offset).collect();
        if rng.bool() {
            network.start_explaining();
        }
        let mut stack = vec![(network.checkpoint(), values.clone())];
        for _ in 0..25 {
            let narrowing = Narrowing::random(&mut rng, &values);
            values.retain(|&value| narrowing.keeps(value));
            network.post(Narrow(x, narrowing));
            let expected = if values.is_empty() {
                Err(Stop::Failed)
            } else {
                Ok(())
            };
            assert_eq!(network.propagate(), expected, "seed {seed}: {narrowing:?}");
            if values.is_empty() || rng.u8(0..5) == 0 {
                stack.truncate(rng.usize(1..=stack.len()));
                let (checkpoint, earlier) = stack.last().unwrap();
                network.rollback(checkpoint);
                values = earlier.clone();
            } else {
                stack.push((network.checkpoint(), values.clone()));
            }
            assert_same(&network, x, &values, &mut rng);
        }
        assert_same(&network.clone(), x, &values, &mut rng);
    }
}

#[test]
fn sets_complement_and_intersect() {
    let set = IntSet::from_ranges([(5, 7), (1, 2), (3, 3), (9, 8), (i64::MAX, i64::MAX)]);
    assert_eq!(set.ranges(), [(1, 3), (5, 7), (i64::MAX, i64::MAX)]);
    assert_eq!(
        set.complement().ranges(),
        [(i64::MIN, 0), (4, 4), (8, i64::MAX - 1)]
    );
    assert_eq!(set.complement().complement(), set);
    assert_eq!(set.intersection(&(3..6).into()), [3, 5].into());
}
