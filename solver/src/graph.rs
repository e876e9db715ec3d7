//! Which variables share a constraint.

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use ozspace_propagators::Constraint;
use ozspace_spaces::Domains;

/// The most variables of one constraint that a walk goes on to at once.
const FAN_OUT: usize = 8;

/// By index, and without the variables that are fixed.
pub struct ConstraintGraph {
    scopes: Vec<Vec<u32>>,
    constraints_on: Vec<Vec<u32>>,
}

impl ConstraintGraph {
    /// It leaves out the constraint at `objective`, which would join everything.
    pub fn new(
        constraints: &[Constraint],
        domains: &Domains,
        objective: Option<usize>,
    ) -> ConstraintGraph {
        let mut graph = ConstraintGraph {
            scopes: Vec::new(),
            constraints_on: vec![Vec::new(); domains.var_count()],
        };
        for (_, constraint) in constraints
            .iter()
            .enumerate()
            .filter(|&(place, _)| Some(place) != objective)
        {
            let open = constraint
                .clone()
                .scope()
                .into_iter()
                .filter(|&x| !domains.is_fixed(x));
            let scope: Vec<u32> = open.map(|x| x.index() as u32).collect();
            scope
                .iter()
                .for_each(|&x| graph.constraints_on[x as usize].push(graph.scopes.len() as u32));
            graph.scopes.push(scope);
        }
        graph
    }

    /// Adds variables around `seed` to `reached`, nearer ones more likely first, for as long as
    /// `goes_on` says so of each. Returns the number of steps.
    pub fn spread(
        &self,
        seed: usize,
        reached: &mut FixedBitSet,
        random: &mut Rng,
        mut goes_on: impl FnMut(usize) -> bool,
    ) -> u64 {
        let (mut border, mut steps) = (vec![seed], 0);
        let mut oldest = 0;
        while oldest < border.len() {
            let pick = oldest
                + random
                    .usize(..border.len() - oldest)
                    .min(random.usize(..border.len() - oldest));
            border.swap(oldest, pick);
            let x = border[oldest];
            oldest += 1;
            if reached.put(x) {
                continue;
            } else if !goes_on(x) {
                break;
            }
            let own = &self.constraints_on[x];
            for _ in 0..own.len().min(4 * FAN_OUT) {
                let scope = &self.scopes[own[random.usize(..own.len())] as usize];
                let start = random.usize(..scope.len());
                let others = scope[start..]
                    .iter()
                    .chain(&scope[..start])
                    .map(|&y| y as usize);
                border.extend(
                    others
                        .take(8 * FAN_OUT)
                        .inspect(|_| steps += 1)
                        .filter(|&y| !reached[y])
                        .take(FAN_OUT),
                );
            }
        }
        steps
    }
}
