//! Routes that are stated in 0/1 variables alone, as for integer programming.
//!
//! Each stop has two groups of literals of which exactly one holds, for the arcs that leave it and
//! for those that enter it. What tells that two groups belong to one stop is a variable, such as a
//! rank, a load or a time, that the arcs of both constrain. Arcs without a stop at one end have the
//! depot there.

use ozspace_propagators::{Condition, Constraint, Linear, Relation};
use ozspace_spaces::{Domains, IntVar, Lit};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::structure::guards::{guarded, raising};
use crate::structure::implications::Implications;

/// Each vehicle has a copy of the depot, and those are the nodes after the stops.
pub struct ArcLiterals {
    /// By stop, the variable by which it was recognised.
    pub stops: Vec<IntVar>,
    pub vehicles: usize,
    may_idle: bool,
    /// By tail and head, where the number of stops stands for the depot.
    lits: FxHashMap<(usize, usize), Lit>,
}

/// The literals that an unconditional sum of 0/1 terms counts, and the number that it compares with.
fn counted(linear: &Linear, domains: &Domains) -> Option<(Vec<Lit>, i64)> {
    (linear.condition == Condition::Always && linear.relation != Relation::Differs).then_some(())?;
    let (mut lits, mut count) = (Vec::new(), linear.constant);
    for &(factor, x) in &linear.terms {
        let (min, max) = domains.bounds(x);
        count = count.checked_sub(factor.checked_mul(if factor > 0 { min } else { max })?)?;
        if min < max {
            lits.push(raising(factor, x, domains).filter(|_| factor.unsigned_abs() == 1)?);
        }
    }
    Some((lits, count))
}

fn exactly_one(linear: &Linear, domains: &Domains) -> Option<Vec<Lit>> {
    (linear.relation == Relation::Equals).then_some(())?;
    match counted(linear, domains)? {
        (lits, 1) => Some(lits),
        (lits, count) if count + 1 == lits.len() as i64 => {
            Some(lits.into_iter().map(|lit| !lit).collect())
        }
        _ => None,
    }
}

fn linears(constraints: &[Constraint]) -> impl Iterator<Item = &Linear> {
    constraints
        .iter()
        .filter_map(|constraint| match constraint {
            Constraint::Linear(linear) => Some(linear),
            _ => None,
        })
}

#[derive(Default)]
struct Groups {
    /// By literal, the groups that it is in.
    of: FxHashMap<Lit, SmallVec<[usize; 2]>>,
    count: usize,
}

impl Groups {
    fn add(&mut self, lits: impl IntoIterator<Item = Lit>) {
        lits.into_iter()
            .for_each(|lit| self.of.entry(lit).or_default().push(self.count));
        self.count += 1;
    }
}

/// `early + gap <= late` holds under a literal that is in these two groups.
struct Step {
    groups: [usize; 2],
    early: IntVar,
    gap: i64,
    late: IntVar,
}

fn steps(groups: &mut Groups, constraints: &[Constraint], domains: &Domains) -> Vec<Step> {
    let (mut steps, mut implications) = (Vec::new(), None);
    for (guard, sum) in linears(constraints).flat_map(|linear| guarded(linear, domains)) {
        let Some((early, gap, late)) = sum.precedence() else {
            continue;
        };
        let implications =
            implications.get_or_insert_with(|| Implications::new(constraints, domains));
        for cause in implications.causes(guard, |lit| groups.of.contains_key(&lit)) {
            // Presolve makes a group of two into a literal and its negation.
            if groups.of.get(&cause).is_some_and(|own| own.len() == 1)
                && groups.of.get(&!cause).is_some_and(|own| own.len() == 1)
            {
                groups.add([cause, !cause]);
            }
            if let Some(&[a, b]) = groups.of.get(&cause).map(|groups| &groups[..]) {
                steps.push(Step {
                    groups: [a, b],
                    early,
                    gap,
                    late,
                });
            }
        }
    }
    steps
}

/// The two groups of which each of these arcs is in one, if no single group has them all.
fn cover(arcs: &[[usize; 2]], can_pair: impl Fn(usize, usize) -> bool) -> Option<[usize; 2]> {
    let with = |one: usize| {
        let mut others = arcs.iter().filter(|arc| !arc.contains(&one));
        let first = others.next()?;
        let other = first.iter().find(|other| {
            can_pair(one, **other) && others.clone().all(|arc| arc.contains(other))
        })?;
        Some([one, *other])
    };
    let is_common = |group: &usize| arcs.iter().all(|arc| arc.contains(group));
    let first = arcs.first().filter(|first| !first.iter().any(is_common))?;
    first.iter().find_map(|&one| with(one))
}

/// The stops, each with its variable and its groups for leaving and for entering. It lacks one if
/// presolve has left it a single arc on that side.
fn stops(steps: &[Step], group_count: usize) -> Option<Vec<(IntVar, [Option<usize>; 2])>> {
    // Each group is there twice, once as leaving and once as entering. An arc rules out two of the four ways.
    let mut roles = UnionFind::new(2 * group_count);
    let mut arcs = FxHashMap::<IntVar, Vec<[usize; 2]>>::default();
    for &Step {
        groups: [a, b],
        early,
        late,
        ..
    } in steps
    {
        roles.union(2 * a, 2 * b + 1);
        roles.union(2 * a + 1, 2 * b);
        [early, late]
            .into_iter()
            .for_each(|x| arcs.entry(x).or_default().push([a, b]));
    }
    let mut arcs = Vec::from_iter(arcs);
    // A variable with few arcs is the likeliest to mislead.
    arcs.sort_unstable_by_key(|(x, arcs)| (std::cmp::Reverse(arcs.len()), *x));
    let (mut stops, mut is_taken) = (Vec::new(), vec![false; group_count]);
    for (x, arcs) in &arcs {
        if let Some([a, b]) = cover(arcs, |a, b| {
            !is_taken[a] && !is_taken[b] && !roles.equiv(2 * a, 2 * b)
        }) {
            (is_taken[a], is_taken[b]) = (true, true);
            roles.union(2 * a, 2 * b + 1);
            roles.union(2 * a + 1, 2 * b);
            stops.push((*x, [Some(a), Some(b)]));
        }
    }
    for (x, arcs) in &arcs {
        let is_own =
            |&group: &usize| !is_taken[group] && arcs.iter().all(|arc| arc.contains(&group));
        if let Some(group) = arcs[0].into_iter().find(is_own) {
            is_taken[group] = true;
            stops.push((*x, [Some(group), None]));
        }
    }
    stops.sort_unstable();
    // Either direction would do. This takes the one in which a quantity grows.
    let leaving = steps.iter().filter(|step| step.gap > 0).find_map(|step| {
        let stop = stops
            .binary_search_by_key(&step.early, |stop| stop.0)
            .ok()?;
        stops[stop]
            .1
            .into_iter()
            .flatten()
            .find(|group| step.groups.contains(group))
    })?;
    let in_role = |groups: [Option<usize>; 2], role: usize| {
        groups
            .into_iter()
            .flatten()
            .find(|group| roles.equiv(2 * group + role, 2 * leaving))
    };
    let oriented = stops
        .into_iter()
        .map(|(x, groups)| (x, [0, 1].map(|role| in_role(groups, role))));
    Some(
        oriented
            .filter(|(_, [leaving, entering])| leaving != entering)
            .collect(),
    )
}

impl ArcLiterals {
    pub fn find(constraints: &[Constraint], domains: &Domains) -> Option<ArcLiterals> {
        let mut groups = Groups::default();
        linears(constraints)
            .filter_map(|linear| exactly_one(linear, domains))
            .for_each(|lits| groups.add(lits));
        groups
            .of
            .values()
            .any(|groups| groups.len() == 2)
            .then_some(())?;
        let stops = stops(&steps(&mut groups, constraints, domains), groups.count)?;
        let depot = stops.len();
        let (mut ends, mut lits) = (vec![[depot; 2]; groups.count], FxHashMap::default());
        for (stop, (_, own)) in stops.iter().enumerate() {
            for (side, only_arc) in [(stop, depot), (depot, stop)].into_iter().enumerate() {
                match own[side] {
                    Some(group) => ends[group][side] = stop,
                    None => _ = lits.insert(only_arc, Lit::TRUE),
                }
            }
        }
        for (lit, groups) in groups.of {
            let end = |side: usize| {
                groups
                    .iter()
                    .map(|&group| ends[group][side])
                    .min()
                    .unwrap_or(depot)
            };
            if (end(0), end(1)) != (depot, depot) && lits.insert((end(0), end(1)), lit).is_some() {
                return None;
            }
        }
        let mut arcs = ArcLiterals {
            stops: stops.into_iter().map(|stop| stop.0).collect(),
            vehicles: lits.keys().filter(|arc| arc.0 == depot).count(),
            may_idle: true,
            lits,
        };
        linears(constraints).for_each(|linear| _ = arcs.limit_vehicles(linear, domains));
        (arcs.vehicles > 0).then_some(arcs)
    }

    /// Takes the number of vehicles from a constraint that counts the arcs on one side of the depot.
    fn limit_vehicles(&mut self, linear: &Linear, domains: &Domains) -> Option<()> {
        let depot = self.stops.len();
        let (mut lits, count) =
            counted(linear, domains).filter(|(lits, _)| (1..=depot).contains(&lits.len()))?;
        lits.sort_unstable();
        // The arcs on that side that are sure to be taken, if the sum counts the others.
        let sure = |arc: &dyn Fn(usize) -> (usize, usize), sign: fn(Lit) -> Lit| {
            let own = (0..depot).filter_map(|stop| self.lits.get(&arc(stop)).copied());
            let open = own.clone().filter(|&lit| lit != Lit::TRUE);
            let is_counted = open
                .clone()
                .all(|lit| lits.binary_search(&sign(lit)).is_ok())
                && open.count() == lits.len();
            is_counted.then(|| (own.count() - lits.len()) as i64)
        };
        let sure = |sign: fn(Lit) -> Lit| {
            sure(&|stop| (depot, stop), sign).or_else(|| sure(&|stop| (stop, depot), sign))
        };
        let is_exact = linear.relation == Relation::Equals;
        let count = match sure(|lit| lit) {
            Some(sure) => count.checked_add(sure)?,
            None => {
                (sure(|lit| !lit).filter(|_| is_exact)? + lits.len() as i64).checked_sub(count)?
            }
        };
        self.vehicles = self.vehicles.min(count.try_into().ok()?);
        self.may_idle &= !is_exact;
        Some(())
    }

    /// Each literal with its tail and head, where the number of stops stands for the depot.
    pub fn all(&self) -> impl Iterator<Item = ((usize, usize), Lit)> {
        self.lits.iter().map(|(&arc, &lit)| (arc, lit))
    }

    pub fn arc(&self, tail: usize, head: usize) -> Lit {
        let depot = self.stops.len();
        if tail.min(head) >= depot {
            return (self.may_idle && tail != head).into();
        }
        self.lits
            .get(&(tail.min(depot), head.min(depot)))
            .copied()
            .unwrap_or(Lit::FALSE)
    }

    /// Joins the routes of a solution into one circuit.
    pub fn read(&self, holds: impl Fn(Lit) -> bool) -> Option<Vec<usize>> {
        let (depot, mut firsts) = (self.stops.len(), Vec::new());
        let mut heads = vec![depot; depot];
        for ((tail, head), _) in self.all().filter(|&(_, lit)| holds(lit)) {
            if tail == depot {
                firsts.push(head)
            } else {
                heads[tail] = head
            }
        }
        firsts.sort_unstable();
        (firsts.len() <= self.vehicles).then_some(())?;
        let mut next = Vec::from_iter(0..depot + self.vehicles);
        for vehicle in 0..self.vehicles {
            let (mut tail, mut head) = (
                depot + vehicle,
                firsts.get(vehicle).copied().unwrap_or(depot),
            );
            while head != depot && next[head] == head && head != tail {
                next[tail] = head;
                (tail, head) = (head, heads[head]);
            }
            next[tail] = depot + (vehicle + 1) % self.vehicles;
        }
        // Nothing has shown that the model forbids a cycle that avoids the depot.
        (0..depot)
            .all(|stop| next[stop].min(depot) == heads[stop])
            .then_some(next)
    }
}
