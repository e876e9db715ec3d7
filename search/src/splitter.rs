//! Cutting a search tree into subtrees of about equal size.

use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex};

use fixedbitset::FixedBitSet;
use ozspace_spaces::{Choice, Comparison, Domains, IntVar, Lit, Space, SpaceError, Status};

use crate::cancel::lock;
use crate::engine::{Engine, Exploration, Problem, SearchError};
use crate::monitor::Monitor;

/// Where nearly every node fails, going on would be the whole search.
const CUTS_PER_SUBTREE: usize = 32;

/// The engine that finds no solution, but subtrees that hold each solution exactly once.
pub struct Splitter {
    wanted: usize,
    named: FixedBitSet,
    ways: Arc<Mutex<Vec<Vec<Lit>>>>,
}

impl Splitter {
    /// Aims at `wanted` subtrees, cut on `named` variables only. A small or thin tree gives fewer.
    pub fn new(wanted: usize, named: FixedBitSet) -> Splitter {
        let ways = Arc::default();
        Splitter {
            wanted,
            named,
            ways,
        }
    }

    /// After an exhausted search, the decisions that lead to each subtree, from left to right.
    pub fn ways(&self) -> Vec<Vec<Lit>> {
        std::mem::take(&mut lock(&self.ways))
    }
}

impl Engine for Splitter {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        Box::new(Cutting {
            problem,
            wanted: self.wanted,
            named: self.named.clone(),
            ways: Arc::clone(&self.ways),
        })
    }

    fn reads_variables(&self) -> bool {
        false
    }
}

struct Cutting {
    problem: Problem,
    wanted: usize,
    named: FixedBitSet,
    ways: Arc<Mutex<Vec<Vec<Lit>>>>,
}

impl Exploration for Cutting {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        *lock(&self.ways) = divide(
            &self.problem,
            &self.named,
            &[Vec::new()],
            self.wanted,
            monitor,
        )?;
        Ok(false)
    }

    fn solution(&mut self) -> &mut Space {
        &mut self.problem.root
    }
}

/// Cuts the largest of the subtrees at the ends of `ways`, until there are `wanted`. It keeps
/// their order, and drops those that fail at once.
pub fn divide(
    problem: &Problem,
    named: &FixedBitSet,
    ways: &[Vec<Lit>],
    wanted: usize,
    monitor: &mut Monitor,
) -> Result<Vec<Vec<Lit>>, SearchError> {
    let mut subtrees = BinaryHeap::new();
    for (place, way) in ways.iter().enumerate() {
        subtrees.extend(Subtree::at(
            problem,
            named,
            way.clone(),
            vec![place],
            monitor,
        )?);
    }
    for _ in 0..wanted.saturating_mul(CUTS_PER_SUBTREE) {
        let cut = subtrees.peek().and_then(|largest| largest.cut);
        let Some((_, lit)) = cut.filter(|_| subtrees.len() < wanted) else {
            break;
        };
        let parent = subtrees.pop().expect("it was just seen");
        for (turn, lit) in [lit, !lit].into_iter().enumerate() {
            let way = [&parent.way[..], &[lit]].concat();
            let turns = [&parent.turns[..], &[turn]].concat();
            subtrees.extend(Subtree::at(problem, named, way, turns, monitor)?);
        }
    }
    let mut subtrees = subtrees.into_vec();
    subtrees.sort_by(|a, b| a.turns.cmp(&b.turns));
    Ok(subtrees.into_iter().map(|subtree| subtree.way).collect())
}

/// Ordered so that the one to cut next is the greatest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Subtree {
    /// The logarithm of the number of assignments, and where to cut. `None` at a leaf.
    cut: Option<(u64, Lit)>,
    /// Its place at each fork.
    turns: Vec<usize>,
    way: Vec<Lit>,
}

impl Subtree {
    /// `None` if it fails at once.
    fn at(
        problem: &Problem,
        named: &FixedBitSet,
        way: Vec<Lit>,
        turns: Vec<usize>,
        monitor: &mut Monitor,
    ) -> Result<Option<Subtree>, SearchError> {
        let mut space = problem.root.clone();
        let network = space.network_mut();
        way.iter().for_each(|&lit| network.tell(lit));
        // Completing the outputs is a search of its own, and the job of whoever gets the subtree.
        let is_decided = network.propagate_until(monitor.interrupt()).is_ok()
            && (problem.brief.projection.as_ref())
                .is_some_and(|outputs| outputs.iter().all(|&x| network.is_fixed(x)));
        let status = match is_decided {
            true => Ok(Status::Succeeded),
            false => monitor.ask(&mut space, way.len() as u64),
        };
        let network = space.network();
        let cut = match (status, space.choice()) {
            (Ok(Status::Failed), _) => return Ok(None),
            (Ok(Status::Alternatives(_)), Some(Choice::Split(lit)))
                if named.contains(lit.var().index()) =>
            {
                Some((
                    size(network, &problem.brief.decision_vars),
                    halving(network, lit),
                ))
            }
            // A search may well end before it comes to an overflow here.
            (Ok(_) | Err(SearchError::Space(SpaceError::Overflow)), _) => None,
            (Err(error), _) => return Err(error),
        };
        Ok(Some(Subtree { cut, turns, way }))
    }
}

fn size(domains: &Domains, vars: &[IntVar]) -> u64 {
    let bits = |&x: &IntVar| match domains.is_bounded(x) {
        true => (domains.size(x) as f64).log2(),
        false => 64.0,
    };
    (1024.0 * vars.iter().map(bits).sum::<f64>()) as u64
}

/// The half of the chosen variable's range that the search would try first. Most choices set one
/// value against all others, and cutting there would leave nearly all the work on one side.
fn halving(domains: &Domains, choice: Lit) -> Lit {
    let x = choice.var();
    if !domains.is_bounded(x) {
        return choice;
    }
    let (min, max) = domains.bounds(x);
    let lower = x.at_most(min + (max - min) / 2);
    let starts_low = match choice.comparison() {
        Comparison::AtMost => true,
        Comparison::AtLeast => false,
        Comparison::Equals => lower.accepts(choice.value()),
        Comparison::Differs => !lower.accepts(choice.value()),
    };
    if starts_low { lower } else { !lower }
}
