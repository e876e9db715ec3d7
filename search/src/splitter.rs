//! Cutting the top of a search tree into subtrees of about equal size.

use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex};

use ozspace_spaces::{Choice, IntVar, Lit, Space, SpaceError, Status};

use crate::cancel::lock;
use crate::engine::{Engine, Exploration, Problem, SearchError};
use crate::monitor::Monitor;

/// Where nearly every node fails, going on would be the whole search.
const CUTS_PER_SUBTREE: usize = 32;

/// The engine that finds no solution, but subtrees that hold each solution exactly once.
pub struct Splitter {
    wanted: usize,
    ways: Arc<Mutex<Vec<Vec<Lit>>>>,
}

impl Splitter {
    /// Aims at `wanted` subtrees. A small or thin tree gives fewer.
    pub fn new(wanted: usize) -> Splitter {
        let ways = Arc::default();
        Splitter { wanted, ways }
    }

    /// After an exhausted search, the decisions that lead to each subtree, from left to right.
    pub fn ways(&self) -> Vec<Vec<Lit>> {
        std::mem::take(&mut lock(&self.ways))
    }
}

impl Engine for Splitter {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        Box::new(Splitting {
            problem,
            wanted: self.wanted,
            ways: Arc::clone(&self.ways),
        })
    }
}

struct Splitting {
    problem: Problem,
    wanted: usize,
    ways: Arc<Mutex<Vec<Vec<Lit>>>>,
}

/// Ordered so that the one to cut next is the greatest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Subtree {
    /// The logarithm of the number of assignments, and the choice. `None` at a leaf.
    cut: Option<(u64, Lit)>,
    /// Whether each decision was a second alternative.
    turns: Vec<bool>,
    way: Vec<Lit>,
}

impl Splitting {
    /// `None` if it fails at once.
    fn subtree(
        &self,
        way: Vec<Lit>,
        turns: Vec<bool>,
        monitor: &mut Monitor,
    ) -> Result<Option<Subtree>, SearchError> {
        let mut space = self.problem.root.clone();
        let network = space.network_mut();
        way.iter().for_each(|&lit| network.tell(lit));
        // Completing the outputs is a search of its own, and the job of whoever gets the subtree.
        let is_decided = network.propagate_until(monitor.interrupt()).is_ok()
            && (self.problem.projection.as_ref())
                .is_some_and(|outputs| outputs.iter().all(|&x| network.is_fixed(x)));
        let status = match is_decided {
            true => Ok(Status::Succeeded),
            false => monitor.ask(&mut space, way.len() as u64),
        };
        let cut = match status {
            Ok(Status::Failed) => return Ok(None),
            // A search may well end before it comes to this subtree.
            Ok(Status::Succeeded) | Err(SearchError::Space(SpaceError::Overflow)) => None,
            Ok(_) => match space.choice() {
                Some(Choice::Split(lit)) => Some((self.size(&space), lit)),
                _ => None,
            },
            Err(error) => return Err(error),
        };
        Ok(Some(Subtree { cut, turns, way }))
    }

    fn size(&self, space: &Space) -> u64 {
        let network = space.network();
        let bits = |&x: &IntVar| match network.is_bounded(x) {
            true => (network.size(x) as f64).log2(),
            false => 64.0,
        };
        (1024.0 * self.problem.decision_vars.iter().map(bits).sum::<f64>()) as u64
    }
}

impl Exploration for Splitting {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        let mut subtrees = BinaryHeap::from_iter(self.subtree(Vec::new(), Vec::new(), monitor)?);
        for _ in 0..self.wanted.saturating_mul(CUTS_PER_SUBTREE) {
            let cut = subtrees.peek().and_then(|largest| largest.cut);
            let Some((_, lit)) = cut.filter(|_| subtrees.len() < self.wanted) else {
                break;
            };
            let parent = subtrees.pop().expect("it was just seen");
            for (turn, lit) in [(false, lit), (true, !lit)] {
                let way = [&parent.way[..], &[lit]].concat();
                let turns = [&parent.turns[..], &[turn]].concat();
                subtrees.extend(self.subtree(way, turns, monitor)?);
            }
        }
        let mut subtrees = subtrees.into_vec();
        subtrees.sort_by(|a, b| a.turns.cmp(&b.turns));
        *lock(&self.ways) = subtrees.into_iter().map(|subtree| subtree.way).collect();
        Ok(false)
    }

    fn solution(&mut self) -> &mut Space {
        &mut self.problem.root
    }
}
