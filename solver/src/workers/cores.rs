//! Core-guided search over the objective's terms, stratified by weight. After Gange, Berg,
//! Demirović and Stuckey, "Core-guided and core-boosted search for CP".
//!
//! It assumes that each term is at its least. A set of terms that cannot all be is a core: their
//! sum becomes a new term, which is one above their least, and takes over part of their weight.
//! So the cost always equals, or exceeds, the constant and the weighted terms.

use ozspace_propagators::{Family, Linear, Relation};
use ozspace_search::SearchError;
use ozspace_spaces::{IntVar, Network};

use crate::descent::{Descent, FREE_SCHEDULE, cutoff};
use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};

/// The conflicts of an attempt to shrink a core, or to raise one term alone.
const BRIEF: u64 = 20;
/// No sum may come near the limits of the kernel.
const MAX_SUM: i128 = 1 << 56;

struct Term {
    weight: i64,
    x: IntVar,
    /// New sums are not assumed until the other terms have no more cores, which keeps cores apart.
    is_waiting: bool,
}

/// What a run asks.
enum Question {
    /// Whether the terms of the stratum can all be at their least.
    All,
    /// Whether these, a core, are one without the last. The first `needed` are known to be needed.
    Shrink { core: Vec<usize>, needed: usize },
    /// Whether one term can be within this much of its least.
    Raise { term: usize, step: i64 },
}

struct Cores {
    searcher: Searcher,
    terms: Vec<Term>,
    constant: i64,
    /// Lighter terms are not assumed yet.
    stratum: i64,
    question: Question,
    /// The terms that the run under way assumes.
    assumed: Option<Vec<usize>>,
    /// The values that it assumes them at, at most.
    ceilings: Vec<i64>,
    descent: Descent,
    /// The sum of the least values that the last core's terms were assumed at.
    least_in_core: i128,
    runs: u64,
    bound: f64,
    is_spent: bool,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let (sum, root) = (bench.context.terms(), bench.context.problem.root.network());
    let size = |&(weight, x): &(i64, IntVar)| {
        i128::from(weight) * i128::from(root.min(x).abs().max(root.max(x).abs()))
    };
    let total = sum
        .terms
        .iter()
        .map(size)
        .fold(i128::from(sum.constant).abs(), i128::saturating_add);
    if sum.terms.len() < 2 || total > MAX_SUM {
        return None;
    }
    Some(Box::new(Cores {
        terms: sum
            .terms
            .iter()
            .map(|&(weight, x)| Term {
                weight,
                x,
                is_waiting: false,
            })
            .collect(),
        constant: sum.constant,
        stratum: sum.terms.iter().map(|term| term.0).max()? / 2,
        searcher: Searcher::new(bench),
        question: Question::All,
        assumed: None,
        ceilings: Vec::new(),
        descent: Descent::default(),
        least_in_core: 0,
        runs: 0,
        bound: f64::NEG_INFINITY,
        is_spent: false,
    }))
}

impl Cores {
    fn root(&mut self) -> &mut Network {
        self.searcher.search.space().network_mut()
    }

    /// Tells the root its bound, and narrows each term to what the best cost leaves it.
    fn harden(&mut self, bench: &mut Bench) {
        let root = self.searcher.search.space().network_mut();
        let least = self
            .terms
            .iter()
            .map(|term| i128::from(term.weight) * i128::from(root.min(term.x)));
        let bound = least.sum::<i128>() + i128::from(self.constant);
        self.bound = bound as f64;
        root.tell(
            bench
                .context
                .cost
                .at_least(bound.clamp(-2 * MAX_SUM, 2 * MAX_SUM) as i64),
        );
        if let Some(room) = bench
            .pool
            .best()
            .and_then(|best| i64::try_from(i128::from(best.cost) - 1 - bound).ok())
        {
            for term in self.terms.iter().filter(|term| term.weight > 0) {
                root.tell(
                    term.x.at_most(
                        root.min(term.x)
                            .saturating_add(room.div_euclid(term.weight)),
                    ),
                );
            }
        }
        bench.spend(10 * self.terms.len() as u64);
    }

    fn begin(&mut self, bench: &mut Bench) -> Vec<usize> {
        if !self.root().is_failed() {
            self.harden(bench);
        }
        let (root, terms) = (self.searcher.search.path.space.network(), &self.terms);
        let (assumed, step, conflicts) = match &self.question {
            Question::All => {
                let is_due = |term: &Term| {
                    term.weight > self.stratum && !term.is_waiting && !root.is_fixed(term.x)
                };
                let mut assumed: Vec<_> = (0..terms.len())
                    .filter(|&place| is_due(&terms[place]))
                    .collect();
                assumed.sort_by_key(|&place| -terms[place].weight);
                (assumed, 0, cutoff(FREE_SCHEDULE, self.runs))
            }
            Question::Shrink { core, .. } => (core[..core.len() - 1].to_vec(), 0, BRIEF),
            &Question::Raise { term, step } => (vec![term], step, BRIEF),
        };
        self.ceilings = assumed
            .iter()
            .map(|&place| root.min(terms[place].x).saturating_add(step))
            .collect();
        let assumptions = assumed
            .iter()
            .zip(&self.ceilings)
            .map(|(&place, &ceiling)| terms[place].x.at_most(ceiling));
        let guide = bench.pool.best().map(|best| best.values.clone());
        self.descent = Descent {
            assumptions: assumptions.collect(),
            deadline: Some(self.searcher.search.path.work() + 2 * bench.allowance()),
            ..Descent::active(conflicts, guide)
        };
        assumed
    }

    /// Draws the conclusion of a run, at the root again, and poses the next question.
    fn conclude(&mut self, assumed: &[usize], core: Option<Vec<usize>>) {
        let lits = |core: &[usize]| {
            Vec::from_iter(core.iter().map(|&place| !self.descent.assumptions[place]))
        };
        if let Some(lits) = core.as_deref().map(lits) {
            self.least_in_core = core
                .iter()
                .flatten()
                .map(|&place| i128::from(self.ceilings[place]))
                .sum();
            self.root().post_clause(lits);
        }
        let core = core.map(|core| Vec::from_iter(core.into_iter().map(|place| assumed[place])));
        self.question = match (std::mem::replace(&mut self.question, Question::All), core) {
            (Question::Raise { term, step }, Some(_)) => Question::Raise {
                term,
                step: step.saturating_mul(2).saturating_add(1),
            },
            (Question::Raise { term, step }, None) if step > 0 => Question::Raise {
                term,
                step: step / 4,
            },
            (Question::Raise { .. }, None) => Question::All,
            (Question::Shrink { needed, .. }, Some(core)) => self.shrink(core, needed),
            (Question::Shrink { mut core, needed }, None) => {
                core.rotate_right(1);
                self.shrink(core, needed + 1)
            }
            (Question::All, Some(core)) => self.shrink(core, 0),
            (Question::All, None) => {
                self.runs += 1;
                if self.descent.state.has_solution || self.runs.is_multiple_of(8) {
                    self.widen();
                }
                Question::All
            }
        };
    }

    fn shrink(&mut self, core: Vec<usize>, needed: usize) -> Question {
        match core[..] {
            [term] => Question::Raise { term, step: 0 },
            _ if needed < core.len().min(16) => Question::Shrink { core, needed },
            _ => self.relax(&core),
        }
    }

    /// Makes a term of a core's sum.
    fn relax(&mut self, core: &[usize]) -> Question {
        let root = self.searcher.search.space().network_mut();
        let xs: Vec<_> = core.iter().map(|&place| self.terms[place].x).collect();
        let [min, max] = [1, -1].map(|sign| {
            xs.iter()
                .map(|&x| i128::from(if sign > 0 { root.min(x) } else { root.max(x) }))
                .sum::<i128>()
        });
        if min < -MAX_SUM || max > MAX_SUM || root.is_failed() {
            self.is_spent = true;
            return Question::All;
        }
        // The core's clause raises it by one, unless the root has raised one of its terms since.
        let is_raised = self.least_in_core == min;
        let sum = root.new_var(min as i64 + i64::from(is_raised), max as i64);
        Linear::new(
            xs.iter().map(|&x| (1, x)).chain([(-1, sum)]),
            Relation::Equals,
            0,
        )
        .post(root);
        let weight = core
            .iter()
            .map(|&place| self.terms[place].weight)
            .min()
            .unwrap_or(0);
        core.iter()
            .for_each(|&place| self.terms[place].weight -= weight);
        self.terms.push(Term {
            weight,
            x: sum,
            is_waiting: true,
        });
        Question::Raise {
            term: self.terms.len() - 1,
            step: 0,
        }
    }

    /// Assumes the sums that have waited, or else lighter terms.
    fn widen(&mut self) {
        let has_waited = self.terms.iter_mut().fold(false, |any, term| {
            any | std::mem::take(&mut term.is_waiting)
        });
        if !has_waited {
            let lighter = self
                .terms
                .iter()
                .map(|term| term.weight)
                .filter(|&weight| weight <= self.stratum);
            self.stratum = lighter.max().unwrap_or(0) / 2;
        }
    }
}

impl Worker for Cores {
    fn share(&self, pool: &Pool) -> f64 {
        // It is the right prover while its bound is the best, and all the more if that is close.
        let closure = pool
            .best()
            .map_or(0.0, |best| pool.share_of_gap(self.bound, best));
        match self.bound >= pool.least() as f64 {
            _ if self.is_spent => 0.0,
            true => 0.5 + 5.0 * closure.powi(3),
            false => 0.15 + 0.5 * closure.powi(3),
        }
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        let assumed = self.assumed.take().unwrap_or_else(|| self.begin(bench));
        if self
            .searcher
            .run(&mut self.descent, |descent| descent.state.is_over, bench)?
            == Turn::Paused
        {
            self.assumed = Some(assumed);
            return Ok(Turn::Paused);
        }
        let core = self.descent.core(&mut self.searcher.search.path);
        self.searcher.search.restart(bench.monitor);
        // Without reasons it cannot get back to its root.
        self.is_spent |=
            self.searcher.search.path.depth() > 0 || !self.searcher.search.path.is_learning();
        if !self.is_spent && !bench.pool.is_closed() {
            self.conclude(&assumed, core);
        }
        Ok(Turn::Over)
    }

    fn memory(&self) -> usize {
        self.searcher.memory()
    }
}
