//! A learning search on a clone of the root, which keeps in step with the pool.

use std::sync::Arc;

use ozspace_search::Monitor;
use ozspace_search::SearchError;
use ozspace_search::toolkit::{Exchange, LearningSearch, Move, Path, Tactic};
use ozspace_spaces::{Domains, IntVar, Lit, Status};

use super::context::Context;
use super::pool::Pool;
use super::worker::{Bench, Turn};
use crate::structure::Orders;

pub struct Searcher {
    pub search: LearningSearch,
    /// The work of the run that found the first solution, if that was one of its own.
    pub first_dive: u64,
    /// The variables that it has in common with the root.
    vars: usize,
    /// The pool's revision and the changes of its own root, when they last agreed.
    revision: u64,
    changes: usize,
    /// Whether it decides the orders of tasks, once that is known.
    pub decides_orders: Option<bool>,
}

impl Searcher {
    pub(super) fn sharing(context: &Context, exchange: &Arc<Exchange>) -> Searcher {
        let mut search = LearningSearch::of(&context.problem);
        (search.port, search.may_restart) = (Some(exchange.port()), true);
        search.path.attach_learner();
        let vars = context.problem.root.network().var_count();
        Searcher {
            search,
            first_dive: 0,
            vars,
            revision: 0,
            changes: 0,
            decides_orders: None,
        }
    }

    /// One for a worker's own use, which shares clauses with the others of its thread.
    pub fn new(bench: &mut Bench) -> Searcher {
        bench.spend(bench.context.cloning_work());
        Searcher::sharing(bench.context, bench.exchange)
    }

    /// Has a free search decide the orders of tasks, once a worker has found that those make a schedule.
    fn adopt_orders(&mut self, context: &Context) {
        if self.search.path.is_learning()
            && let Some(orders) = context.orders()
        {
            self.decides_orders = Some(orders.is_some());
            if let Some(Orders { lits, times }) = orders {
                let Path { space, learner, .. } = &mut self.search.path;
                learner.prefer_orders(space.network(), lits, times.clone());
            }
        }
    }
    pub fn memory(&self) -> usize {
        self.search.path.space.memory()
    }

    /// Searches until `is_over` says so of the tactic. Solutions and root bounds go to the pool.
    pub fn run<T: Tactic>(
        &mut self,
        tactic: &mut T,
        is_over: impl Fn(&T) -> bool,
        bench: &mut Bench,
    ) -> Result<Turn, SearchError> {
        loop {
            if !self.search.seek() {
                bench.pool.close();
                return Ok(Turn::Over);
            }
            if self.search.path.depth() == 0 {
                if self.decides_orders.is_none() {
                    self.adopt_orders(bench.context);
                }
                if self.revision != bench.pool.revision() {
                    self.take_bounds(bench);
                }
            }
            let (before, better) = (self.search.now(), bench.pool.better());
            let mut sharing = Sharing {
                tactic,
                pool: bench.pool,
                revision: &mut self.revision,
                changes: &mut self.changes,
            };
            let status = self.search.visit(&mut sharing, better, bench.monitor)?;
            bench.spend(self.search.now() - before);
            if status == Status::Succeeded {
                bench.pool.add(self.search.space());
            }
            if is_over(tactic) {
                return Ok(Turn::Over);
            } else if bench.must_pause() {
                return Ok(Turn::Paused);
            }
        }
    }

    fn take_bounds(&mut self, bench: &mut Bench) {
        let network = self.search.space().network_mut();
        for x in (1..self.vars).map(IntVar::from_index) {
            let (min, max) = bench.pool.bounds(x);
            network.tell(x.at_least(min));
            network.tell(x.at_most(max));
        }
        self.revision = bench.pool.revision();
        bench.spend(2 * self.vars as u64);
    }
}

/// Gives the pool the bounds of the root, whenever that is stable.
struct Sharing<'a, T> {
    tactic: &'a mut T,
    pool: &'a mut Pool,
    revision: &'a mut u64,
    changes: &'a mut usize,
}

impl<T: Tactic> Tactic for Sharing<'_, T> {
    #[inline]
    fn prune(&mut self, path: &mut Path, monitor: &Monitor) -> bool {
        let root = path.space.network();
        if path.depth() == 0 && *self.changes != root.changes() {
            let was_in_step = *self.revision == self.pool.revision();
            self.pool.tighten(root);
            *self.changes = root.changes();
            if was_in_step {
                *self.revision = self.pool.revision();
            }
        }
        self.tactic.prune(path, monitor)
    }

    #[inline]
    fn choose(&mut self, path: &mut Path, monitor: &mut Monitor) -> Move {
        self.tactic.choose(path, monitor)
    }

    #[inline]
    fn adjust(&mut self, lit: Lit, domains: &Domains) -> Lit {
        self.tactic.adjust(lit, domains)
    }

    #[inline]
    fn note_conflict(&mut self) {
        self.tactic.note_conflict();
    }

    fn note_solution(&mut self, solution: &Domains) {
        self.tactic.note_solution(solution);
    }
}
