//! Choosing which part of a solution a neighbourhood keeps.

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use ozspace_search::toolkit::Briefed;
use ozspace_spaces::{Domains, IntVar, Lit};

use super::lottery;
use crate::portfolio::{Bench, Context, Solution};

/// How the variables to free are picked.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// Each on its own.
    Scattered,
    /// A few stretches of the model's order, such as rows of a matrix.
    Stretches,
    /// Those with neighbouring values, such as the tasks in a window of time.
    Values,
    /// Those around one variable in the constraint graph.
    Near,
    /// Those around terms of the objective that cost much.
    Costly,
    /// Those on which an earlier solution differs.
    Crossed,
}

/// Those after the first three need a pass over the model, and wait until it proves hard.
const SHAPES: [Shape; 6] = [
    Shape::Scattered,
    Shape::Stretches,
    Shape::Values,
    Shape::Near,
    Shape::Costly,
    Shape::Crossed,
];

/// The share of the variables that one kind of neighbourhood frees. It follows what runs can just
/// about finish.
#[derive(Clone, Copy)]
pub struct Size {
    freed: f64,
    success: f64,
    runs: u32,
}

impl Default for Size {
    fn default() -> Size {
        Size {
            freed: 0.2,
            success: 0.0,
            runs: 0,
        }
    }
}

impl Size {
    pub fn of(self, count: usize) -> usize {
        ((count as f64 * self.freed).ceil() as usize).min(count)
    }

    /// One of several kinds, more likely one that lately had success.
    pub fn choose(sizes: &[Size], random: &mut Rng) -> usize {
        lottery::draw(sizes.iter().map(|size| 0.05 + size.success), random)
    }

    /// Frees more after a neighbourhood was refuted, and less after one was too hard.
    pub fn note_result(&mut self, has_improved: bool, is_refuted: bool, step: f64) {
        self.success = 0.9 * self.success + 0.1 * f64::from(has_improved);
        if !has_improved {
            self.runs = self.runs.saturating_add(1);
            // The first steps are long, since a large model has time for few runs.
            let step = step.max(1.0 + 1.5 / f64::from(self.runs));
            let odds = self.freed / (1.0 - self.freed) * if is_refuted { step } else { 1.0 / step };
            self.freed = (odds / (1.0 + odds)).clamp(0.002, 0.98);
        }
    }
}

pub struct Shapes {
    /// The sets of variables that may describe a solution.
    bases: Vec<Vec<IntVar>>,
    /// For each shape of each basis.
    sizes: Vec<Size>,
    current: usize,
}

impl Shapes {
    pub fn new(context: &Context) -> Shapes {
        let brief = context.problem.brief();
        let given = brief.neighbourhood.as_ref();
        let freed = given.map_or(Size::default().freed, |given| {
            (1.0 - f64::from(given.percent) / 100.0).clamp(0.002, 0.98)
        });
        let mut bases = match given {
            Some(given) => vec![given.vars.clone()],
            None => bases(context),
        };
        for vars in &mut bases {
            vars.retain(|x| x.index() != context.cost.index());
            vars.iter_mut()
                .for_each(|x| *x = IntVar::from_index(x.index()));
        }
        Shapes {
            sizes: vec![
                Size {
                    freed,
                    ..Size::default()
                };
                SHAPES.len() * bases.len()
            ],
            bases,
            current: 0,
        }
    }

    /// The literals that keep part of a solution, and one of the variables that it frees.
    pub fn pick(
        &mut self,
        solution: &Solution,
        domains: &Domains,
        bench: &mut Bench,
    ) -> (Vec<Lit>, Option<IntVar>) {
        let shapes = if bench.is_hard() { self.sizes.len() } else { 3 };
        self.current = Size::choose(&self.sizes[..shapes], bench.random);
        let mut vars = self.bases[self.current / SHAPES.len()].clone();
        vars.retain(|&x| domains.contains(x, solution.value(x)) && !domains.is_fixed(x));
        let (open, count) = (vars.clone(), self.sizes[self.current].of(vars.len()));
        bench.spend(15 * vars.len() as u64);
        bench.random.shuffle(&mut vars);
        match SHAPES[self.current % SHAPES.len()] {
            Shape::Scattered => vars.truncate(vars.len() - count),
            Shape::Stretches => {
                vars.clone_from(&open);
                free_stretches(&mut vars, count, bench.random);
            }
            Shape::Values => {
                vars.sort_by_key(|&x| solution.value(x));
                free_stretches(&mut vars, count, bench.random);
            }
            Shape::Near => free_around(&mut vars, count, bench, |bench| {
                bench.random.choice(&open).copied()
            }),
            Shape::Costly => {
                let terms = &bench.context.terms().terms;
                let mut total = 0.0;
                let loss = |&(weight, x): &(i64, IntVar)| {
                    total +=
                        weight as f64 * (solution.value(x) as f64 - domains.min(x) as f64).max(0.0);
                    total
                };
                let losses: Vec<f64> = terms.iter().map(loss).collect();
                free_around(&mut vars, count, bench, |bench| {
                    let lot = bench.random.f64() * total;
                    terms
                        .get(losses.partition_point(|&loss| loss <= lot))
                        .map(|&(_, x)| x)
                });
            }
            Shape::Crossed => {
                let other = bench
                    .random
                    .choice(bench.pool.solutions())
                    .unwrap_or(solution);
                vars.sort_by_key(|&x| solution.value(x) != other.value(x));
                vars.truncate(vars.len() - count);
            }
        }
        bench.random.shuffle(&mut vars);
        let is_kept: FixedBitSet = vars.iter().map(|x| x.index()).collect();
        let freed = Vec::from_iter(open.into_iter().filter(|x| !is_kept.contains(x.index())));
        (
            vars.into_iter()
                .map(|x| x.equals(solution.value(x)))
                .collect(),
            bench.random.choice(freed),
        )
    }

    pub fn note_result(&mut self, has_improved: bool, is_refuted: bool) {
        self.sizes[self.current].note_result(has_improved, is_refuted, 1.1);
    }
}

/// Keeping the value of a time or a load leaves the choices around it no room. So beside all decisions
/// there are those that the model's search makes first, unless they are few or nearly all.
fn bases(context: &Context) -> Vec<Vec<IntVar>> {
    let (brief, root) = (context.problem.brief(), context.problem.root.network());
    let mut bases = vec![brief.decision_vars.clone()];
    let leading: Vec<_> = brief
        .first_phase
        .iter()
        .copied()
        .filter(|&x| !root.is_fixed(x))
        .collect();
    if leading.len() >= 8 && 4 * leading.len() < 3 * brief.decision_vars.len() {
        bases.push(leading);
    }
    bases
}

/// Takes `count` variables out, around up to a few seeds.
fn free_around(
    vars: &mut Vec<IntVar>,
    count: usize,
    bench: &mut Bench,
    mut seed: impl FnMut(&mut Bench) -> Option<IntVar>,
) {
    let is_listed: FixedBitSet = vars.iter().map(|x| x.index()).collect();
    let mut reached = FixedBitSet::with_capacity(bench.context.problem.root.network().var_count());
    let (mut freed, seeds) = (0, bench.random.usize(1..=3));
    for attempt in 1..=seeds + count.min(32) {
        let Some(seed) = seed(bench).filter(|_| freed < count) else {
            break;
        };
        let goal = (count * attempt).div_ceil(seeds).min(count);
        let steps =
            bench
                .context
                .graph()
                .spread(seed.index(), &mut reached, bench.random, |index| {
                    freed += usize::from(is_listed.contains(index));
                    freed < goal
                });
        bench.spend(4 * steps);
    }
    let kept = vars.len() - count;
    vars.retain(|x| !reached[x.index()]);
    vars.truncate(kept);
}

/// Takes `count` variables out, in up to three stretches that may wrap round.
fn free_stretches(vars: &mut Vec<IntVar>, count: usize, random: &mut Rng) {
    let stretches = random.usize(1..=3);
    for stretch in 0..stretches {
        let start = random.usize(..=vars.len());
        vars.rotate_left(start);
        vars.truncate(vars.len().saturating_sub((count + stretch) / stretches));
    }
}
