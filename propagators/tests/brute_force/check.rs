//! The checks that every case goes through.

use std::panic::{AssertUnwindSafe, catch_unwind};

use ozspace_propagators::{Assignment, Constraint, Family};
use ozspace_spaces::kernel::Explaining;
use ozspace_spaces::{IntSet, IntVar, Lit, Network, Stop};

use crate::draw::{Claim, Draw, Scale};
use crate::oracle::{self, implies, state, vars};

const CASES: u64 = 400;

/// The number of random branches that each case is followed down.
const DIVES: usize = 6;

/// Checks many cases of one generator.
pub fn family(generate: impl Fn(&mut Draw) -> Vec<Constraint>) {
    let setting = |name| {
        std::env::var(name)
            .ok()
            .map(|text| text.parse().expect("a number"))
    };
    let seeds = match setting("OZSPACE_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..setting("OZSPACE_CASES").unwrap_or(CASES),
    };
    let (mut cost, mut satisfiable, mut cases) = (0, 0, 0);
    for seed in seeds.clone() {
        let mut draw = Draw::new(seed);
        let constraints = generate(&mut draw);
        let outcome = catch_unwind(AssertUnwindSafe(|| case(&mut draw, &constraints)));
        let Ok(solutions) = outcome else {
            panic!("seed {seed}: {constraints:?} on {:?}", draw.network);
        };
        cases += 1;
        satisfiable += u64::from(solutions.is_ok_and(|count| count > 0));
        // Long constraints get fewer cases.
        cost += 1 + draw.values.len() as u64 / 8;
        if cost > 2 * (seeds.end - seeds.start) {
            break;
        }
    }
    assert!(
        cases < 20 || satisfiable * 20 >= cases,
        "only {satisfiable} of {cases} have a solution"
    );
}

/// A case that ended in an overflow, which says nothing about its solutions.
struct Overflowed;

/// Returns the number of solutions.
fn case(draw: &mut Draw, constraints: &[Constraint]) -> Result<usize, Overflowed> {
    let solutions = oracle::solutions(&draw.values, constraints);
    let mut root = posted(draw, constraints.iter())?;
    // Posting picks its propagators by the domains, so one that narrows them sways the next.
    let leaves_domains = |constraint: &Constraint| {
        let mut network = draw.network.clone();
        constraint.post(&mut network);
        let is_unchanged = |x| network.domain(x) == draw.network.domain(x);
        vars(draw.values.len()).all(is_unchanged)
    };
    if constraints.len() > 1 && constraints.iter().all(leaves_domains) {
        let reversed = posted(draw, constraints.iter().rev())?;
        let own = |network| state(network).map(|state| state[..draw.values.len()].to_vec());
        assert_eq!(own(&root), own(&reversed), "the order of posting matters");
    }
    if root.is_failed() {
        assert_eq!(solutions, [], "failed at the root");
        return Ok(0);
    }
    let mut case = Case {
        solutions: Vec::new(),
        constraints,
        draw,
    };
    for solution in &solutions {
        case.solutions.push(case.completed(&root, solution)?);
    }
    assert_eq!(
        case.count(&mut root.clone())?,
        solutions.len(),
        "solutions by search"
    );
    let mut explaining = root.clone();
    explaining.start_explaining();
    for _ in 0..DIVES {
        case.dive(&mut root, &mut explaining)?;
    }
    Ok(solutions.len())
}

/// Propagates, and says whether the network survived.
fn survives(network: &mut Network, draw: &Draw) -> Result<bool, Overflowed> {
    match network.propagate() {
        Err(Stop::Overflow) => {
            let has_excuse = draw.scale != Scale::Small || !draw.late.is_empty();
            assert!(has_excuse, "an overflow among small numbers");
            Err(Overflowed)
        }
        outcome => Ok(outcome.is_ok()),
    }
}

/// The stable network in which every variable has only the values that brute force tries.
fn posted<'a>(
    draw: &Draw,
    constraints: impl ExactSizeIterator<Item = &'a Constraint>,
) -> Result<Network, Overflowed> {
    let (mut network, is_alone) = (draw.network.clone(), constraints.len() == 1);
    constraints.for_each(|constraint| constraint.post(&mut network));
    for group in draw.late.chunks(1 + draw.late.len() / 8) {
        // Over unbounded domains, a cycle of constraints may crawl for ever.
        if is_alone && !draw.has_repeats && draw.scale == Scale::Small {
            survives(&mut network, draw)?;
        }
        for &index in group {
            network.restrict(
                IntVar::from_index(index),
                &IntSet::from(&draw.values[index][..]),
            );
        }
    }
    survives(&mut network, draw)?;
    Ok(network)
}

struct Case<'a> {
    draw: &'a mut Draw,
    constraints: &'a [Constraint],
    /// With the values of the variables that posting added.
    solutions: Vec<Assignment>,
}

impl Case<'_> {
    fn own_vars(&self) -> impl Iterator<Item = IntVar> + Clone + use<> {
        vars(self.draw.values.len())
    }

    /// A solution must be accepted, and must determine the variables that posting added.
    fn completed(&self, root: &Network, solution: &Assignment) -> Result<Assignment, Overflowed> {
        let mut network = root.clone();
        self.own_vars()
            .for_each(|x| network.tell(x.equals(solution.value(x))));
        assert!(survives(&mut network, self.draw)?, "rejected {solution:?}");
        let is_complete = vars(network.var_count()).all(|x| network.is_fixed(x));
        assert!(is_complete, "a helper variable is open in {network:?}");
        Ok(Assignment::of(&network))
    }

    /// A literal that is still undecided.
    fn decision(&mut self, network: &Network) -> Option<Lit> {
        let open: Vec<IntVar> = vars(network.var_count())
            .filter(|&x| !network.is_fixed(x))
            .collect();
        let own = open.partition_point(|x| x.index() < self.draw.values.len());
        let choices = if self.draw.one_in(8) {
            &open[..]
        } else {
            &open[..own]
        };
        let x = self.draw.rng.choice(choices).filter(|_| own > 0)?;
        let values: Vec<i64> = network.values(*x).take(8).collect();
        let (value, inner) = (self.draw.pick(&values), self.draw.pick(&values[1..]));
        let lit = self.draw.pick(&[x.equals(value), x.at_least(inner)]);
        Some(if self.draw.rng.bool() { lit } else { !lit })
    }

    /// Counts solutions by a search that clones and rolls back at random.
    fn count(&mut self, network: &mut Network) -> Result<usize, Overflowed> {
        if !survives(network, self.draw)? {
            return Ok(0);
        }
        let Some(lit) = self.decision(network) else {
            let assignment = Assignment::of(network);
            assert!(
                self.constraints.iter().all(|c| c.holds(&assignment)),
                "accepted {network:?}"
            );
            return Ok(1);
        };
        let left = if self.draw.one_in(4) {
            let mut copy = network.clone();
            copy.tell(lit);
            self.count(&mut copy)?
        } else {
            let (checkpoint, before) = (network.checkpoint(), state(network));
            network.tell(lit);
            let left = self.count(network)?;
            network.rollback(&checkpoint);
            assert_eq!(state(network), before, "rolling back");
            left
        };
        network.tell(!lit);
        Ok(left + self.count(network)?)
    }

    /// Follows one random branch with and without reasons, and returns both networks to the root.
    fn dive(&mut self, plain: &mut Network, explaining: &mut Network) -> Result<(), Overflowed> {
        let root = plain.clone();
        let checkpoints = (plain.checkpoint(), explaining.checkpoint());
        // Each decision, with the number of deductions before it.
        let mut decisions: Vec<(Lit, usize)> = Vec::new();
        while !plain.is_failed() {
            self.check_strength(plain);
            let Some(lit) = self.decision(plain) else {
                break;
            };
            decisions.push((lit, explaining.explanations().len()));
            let mut at_once = root.clone();
            decisions
                .iter()
                .for_each(|decision| at_once.tell(decision.0));
            for network in [&mut *plain, &mut *explaining, &mut at_once] {
                network.tell(lit);
                survives(network, self.draw)?;
            }
            assert_eq!(
                state(plain),
                state(explaining),
                "reasons change {decisions:?}"
            );
            assert_eq!(
                state(plain),
                state(&at_once),
                "the order of {decisions:?} matters"
            );
        }
        self.check_reasons(root, explaining, &decisions);
        plain.rollback(&checkpoints.0);
        explaining.rollback(&checkpoints.1);
        Ok(())
    }

    /// Replays the deductions on a network that never propagates.
    fn check_reasons(
        &self,
        mut replay: Network,
        network: &mut Network,
        decisions: &[(Lit, usize)],
    ) {
        for (number, (lit, premises)) in network.explanations().into_iter().enumerate() {
            for decision in decisions.iter().filter(|decision| decision.1 == number) {
                replay.tell(decision.0);
            }
            let held = premises.iter().all(|&premise| replay.is_true(premise));
            assert!(held, "{premises:?} for {lit:?} did not hold in {replay:?}");
            let follows = implies(&self.solutions, &premises, lit);
            assert!(
                follows,
                "{premises:?} do not imply {lit:?} after {decisions:?}"
            );
            replay.tell(lit);
            // The removal of an inner range is recorded as that of its first value.
            if lit == lit.var().differs(lit.value()) && !replay.is_failed() {
                let (x, value) = (lit.var(), lit.value());
                for (x, value) in [(x, value), (-x, -value)] {
                    while let Some(next) = replay.next_value(x, value).filter(|&next| {
                        next < replay.max(x)
                            && !network.contains(x, next)
                            && implies(&self.solutions, &premises, x.differs(next))
                    }) {
                        replay.tell(x.differs(next));
                    }
                }
            }
        }
        let ends_in_conflict = replay.is_failed() || decisions.iter().any(|d| replay.is_false(d.0));
        assert_eq!(ends_in_conflict, network.is_failed(), "the last reason");
    }

    fn check_strength(&self, network: &Network) {
        let bounds = self.own_vars().map(|x| network.bounds(x));
        let values: Vec<Vec<i64>> = match self.draw.claim {
            _ if self.draw.has_repeats || self.constraints.len() > 1 => return,
            Claim::Domain => self
                .own_vars()
                .map(|x| network.values(x).collect())
                .collect(),
            Claim::Bounds if self.draw.scale == Scale::Small => {
                bounds.map(|(min, max)| (min..=max).collect()).collect()
            }
            _ => return,
        };
        let supports = oracle::solutions(&values, self.constraints);
        for (x, mut values) in self.own_vars().zip(values) {
            if self.draw.claim == Claim::Bounds {
                values = vec![network.min(x), network.max(x)];
            }
            for value in values {
                let is_supported = supports.iter().any(|support| support.value(x) == value);
                assert!(is_supported, "{x:?} keeps {value} in {network:?}");
            }
        }
    }
}
