//! Fixing variables by a distribution strategy, with the solver as a guide once that proves hard.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use ozspace_search::toolkit::Describing;
use ozspace_search::{Distribution, Limits, Monitor, SearchError};
use ozspace_solver::{Advice, Guide, Labelling};
use ozspace_spaces::kernel::{Snapshot, Stating};
use ozspace_spaces::machine::{Detaching, Instantiating, Pattern, Step};
use ozspace_spaces::{Choice, Distributor, IntVar, Lit, SpaceError, Store};

use super::control::elements;
use super::frame::Activity;
use super::{Machine, Outcome, Run};

/// The work of a node: this much, and this much for each variable that is distributed.
const NODE_WORK: (u64, u64) = (300, 10);
/// A guide needs a copy of all domains from the start. That is worth it for no fewer variables than
/// this, and only if they are at least one in this many.
const FEWEST: usize = 4;
const SPARSEST: usize = 512;

#[derive(Clone)]
pub(super) struct Distributing {
    distributor: Arc<dyn Distributor>,
    /// What all the spaces below the first choice have in common.
    common: Arc<Common>,
}

struct Common {
    vars: Vec<IntVar>,
    /// The work since the last solution, or since the guide's last turn.
    work: AtomicU64,
    /// How much of that makes the guide due.
    due: AtomicU64,
    helper: Mutex<Helper>,
}

enum Helper {
    Unused(Box<Snapshot>),
    Guide(Box<Guide>),
    None,
}

impl Machine {
    pub(super) fn distribute(
        &mut self,
        list: &Pattern,
        strategy: &Distribution,
        run: &mut Run,
    ) -> Outcome {
        let store = &mut *run.store;
        let Some(Activity::Distributing(Distributing {
            distributor,
            common,
        })) = self.frame.activity.as_deref()
        else {
            let list = store.instantiate(list, &mut self.frame.slots);
            let vars = elements(store, list)?
                .into_iter()
                .map(|term| store.int_var(term));
            let common = Arc::new(Common::new(vars.collect::<Result<_, _>>()?, store));
            self.begin_distributing(strategy, common, store);
            return Ok(None);
        };
        let Some(lit) = distributor.choose(store.network_mut(), run.interrupt)? else {
            common.note_solution();
            return self.leave();
        };
        if self.tracer.is_none()
            && common.is_due()
            && common.refutes(strategy, lit, store, run.interrupt)?
        {
            return Err(SpaceError::Failed);
        }
        // Engines that visit a node twice rely on a goal's choices depending on its path alone.
        if distributor.depends_on_history() {
            self.begin_distributing(strategy, Arc::clone(common), store);
        }
        Ok(run.settle()?.then_some(Step::Choice(Choice::Split(lit))))
    }

    fn begin_distributing(
        &mut self,
        strategy: &Distribution,
        common: Arc<Common>,
        store: &mut Store,
    ) {
        let distributor = strategy
            .clone()
            .over(common.vars.iter().copied())
            .build(store.network_mut(), None);
        self.frame.activity = Some(Arc::new(Activity::Distributing(Distributing {
            distributor,
            common,
        })));
    }
}

impl Common {
    fn new(vars: Vec<IntVar>, store: &Store) -> Common {
        let network = store.network();
        let open = vars.iter().filter(|&&x| !network.is_fixed(x)).count();
        let (helper, due) = match open >= FEWEST && network.var_count() <= SPARSEST * open {
            true => (Helper::Unused(Box::new(network.snapshot())), Guide::HARD),
            false => (Helper::None, u64::MAX),
        };
        Common {
            vars,
            work: AtomicU64::new(0),
            due: due.into(),
            helper: Mutex::new(helper),
        }
    }

    /// Counts a node.
    fn is_due(&self) -> bool {
        let node = NODE_WORK.0 + NODE_WORK.1 * self.vars.len() as u64;
        self.work.fetch_add(node, Relaxed) >= self.due.load(Relaxed)
    }

    fn note_solution(&self) {
        self.work.store(0, Relaxed);
        if let Ok(Helper::Guide(guide)) = self.helper.try_lock().as_deref_mut() {
            guide.note_solution();
            self.due.store(Guide::HARD, Relaxed);
        }
    }

    /// Whether the node is known to have no solution. Its choices stay as they are, so the
    /// solutions keep their places in the tree.
    #[cold]
    fn refutes(
        &self,
        strategy: &Distribution,
        lit: Lit,
        store: &Store,
        interrupt: &AtomicBool,
    ) -> Result<bool, SpaceError> {
        let mut helper = self.helper.lock().unwrap_or_else(PoisonError::into_inner);
        self.due.store(u64::MAX, Relaxed);
        let mut guide = match std::mem::replace(&mut *helper, Helper::None) {
            Helper::Guide(guide) => guide,
            // What a woken goal does is part of the program's meaning.
            Helper::Unused(snapshot) if !store.has_tasks_on_domains() => {
                // The user's own strategy would misread the variables of a presolved network.
                let strategy = if strategy.is_custom() {
                    Distribution::default()
                } else {
                    strategy.clone()
                };
                Box::new(Guide::new(
                    *snapshot,
                    Labelling {
                        vars: self.vars.clone(),
                        strategy,
                        cost: None,
                        seed: 0,
                        has_relaxation: true,
                    },
                ))
            }
            _ => return Ok(false),
        };
        guide.earn(self.work.swap(0, Relaxed));
        let advice = interruptibly(interrupt, |monitor| {
            loop {
                match guide.advise(store.network(), lit, monitor)? {
                    Advice::Wait => {}
                    advice => return Ok(advice),
                }
            }
        });
        if interrupt.load(Relaxed) {
            return Err(SpaceError::Interrupted);
        } else if advice.is_ok() {
            self.due
                .store(if guide.has_credit() { 0 } else { Guide::PAUSE }, Relaxed);
            *helper = Helper::Guide(guide);
        }
        Ok(advice == Ok(Advice::Avoid(Lit::TRUE)))
    }
}

/// Runs a search that stops soon after the flag is raised.
fn interruptibly<T>(
    interrupt: &AtomicBool,
    search: impl FnOnce(&mut Monitor) -> Result<T, SearchError>,
) -> Result<T, SearchError> {
    let limits = Limits::default();
    let ended = limits.cancel.clone();
    thread::scope(|scope| {
        let watch = || {
            while !ended.is_cancelled() && !interrupt.load(Relaxed) {
                thread::park_timeout(Duration::from_millis(5));
            }
            ended.cancel();
        };
        let watcher = thread::Builder::new().spawn_scoped(scope, watch);
        let watcher = watcher.map_err(|error| SearchError::Threads(error.to_string()))?;
        let result = panic::catch_unwind(AssertUnwindSafe(|| search(&mut Monitor::new(limits))));
        ended.cancel();
        watcher.thread().unpark();
        result.unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}
