//! Encapsulated search: negation, committed choice and find-all.
//!
//! The child's search advances a slice at a time, so one that never ends starves nobody. A search
//! in progress cannot be copied with its space. The first copy to go on takes it over, and any
//! other repeats the slices so far, which gives the same state.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ozspace_search::toolkit::Interleaving;
use ozspace_spaces::machine::Hosting;
use ozspace_spaces::machine::Instantiating;
use ozspace_spaces::machine::Merging;
use ozspace_spaces::machine::Origin;
use ozspace_spaces::{Space, SpaceError, Status, Store, Term, Wake};

use super::frame::Activity;
use super::{Machine, Outcome, Run, YIELD};
use crate::goals::code::{Block, Purpose, Search};
use crate::goals::goal::Keep;

const TURNS_PER_SLICE: i32 = 64;
const FUEL_PER_TURN: i32 = 4;
const MAX_LEVEL: u32 = 1000;
/// Each level uses the Rust stack, so after this many the search moves to a new one.
const LEVELS_PER_STACK: u32 = 25;
const STACK_BYTES: usize = 4 << 20;

#[derive(Clone)]
pub(super) struct Subsearch {
    start: Arc<Start>,
    slices: u64,
    has_answered: bool,
    /// The answer on offer.
    answer: Option<Box<Store>>,
    pub memory: usize,
}

/// What all states of one search have in common.
struct Start {
    child: Space,
    origin: Origin,
    /// What to copy from every answer. Without it, a slice ends at an answer.
    template: Option<Term>,
    progress: Mutex<Option<Progress>>,
}

impl Start {
    fn progress(&self) -> MutexGuard<'_, Option<Progress>> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Progress {
    engine: Interleaving,
    slices: u64,
    was_stuck: bool,
    collected: Store,
    instances: Vec<Term>,
}

impl Progress {
    /// Returns the turns taken, and the answer that ended the slice if one did.
    fn slice(
        &mut self,
        start: &Start,
        interrupt: &AtomicBool,
    ) -> Result<(i32, Option<Box<Store>>), SpaceError> {
        self.slices += 1;
        for turns in 1..=TURNS_PER_SLICE {
            let Some((space, _)) = self.engine.begin_turn()? else {
                return Ok((turns, None));
            };
            let status = space.ask_until(interrupt)?;
            self.was_stuck |= status == Status::Stuck;
            match (self.engine.end_turn(status), start.template) {
                (Some(space), None) => return Ok((turns, Some(space.into_store().into()))),
                (Some(space), Some(template)) => {
                    self.instances
                        .push(self.collected.import(space.store(), template));
                }
                _ if status == Status::Alternatives(1) => break,
                _ => {}
            }
        }
        Ok((TURNS_PER_SLICE, None))
    }
}

impl Subsearch {
    /// Runs one more slice.
    fn advance(&mut self, interrupt: &AtomicBool) -> Result<(Progress, i32), SpaceError> {
        let start = &*self.start;
        let kept = start.progress().take();
        let mut progress = kept
            .filter(|kept| kept.slices <= self.slices)
            .unwrap_or_else(|| Progress {
                engine: Interleaving::new(start.child.clone()),
                slices: 0,
                was_stuck: false,
                collected: Store::default(),
                instances: Vec::new(),
            });
        self.slices += 1;
        let mut turns = 0;
        while progress.slices < self.slices {
            match progress.slice(start, interrupt) {
                Ok(slice) => (turns, self.answer) = slice,
                Err(error) => {
                    // Nobody can go on from half a slice, but freeing it now would delay a stop.
                    progress.slices = u64::MAX;
                    *start.progress() = Some(progress);
                    return Err(error);
                }
            }
        }
        self.has_answered |= self.answer.is_some();
        self.memory = progress.engine.memory()
            + progress.collected.memory()
            + size_of_val(&*progress.instances);
        Ok((progress, turns))
    }

    fn advance_on_new_stack(
        &mut self,
        interrupt: &AtomicBool,
    ) -> Result<(Progress, i32), SpaceError> {
        std::thread::scope(|scope| {
            let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
            let thread = builder
                .spawn_scoped(scope, || self.advance(interrupt))
                .map_err(|cause| {
                    SpaceError::Goal(format!("no stack for a nested search: {cause}").into())
                })?;
            thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

impl Machine {
    fn subsearch(&self) -> Option<&Subsearch> {
        match self.frame.activity.as_deref()? {
            Activity::Searching(search) => Some(search),
            Activity::Distributing(_) => None,
        }
    }

    fn keep(&mut self, state: Subsearch) {
        self.frame.activity = Some(Arc::new(Activity::Searching(state)));
    }

    fn begin(
        &mut self,
        block: &Block,
        search: &Search,
        store: &mut Store,
    ) -> Result<Subsearch, SpaceError> {
        if self.level == MAX_LEVEL {
            let cause = format!("searches in child spaces nest more than {MAX_LEVEL} deep");
            return Err(Block::error(block.name, cause));
        }
        let template = match &search.purpose {
            Purpose::Collect { template, .. } => {
                Some(store.instantiate(template, &mut self.frame.slots))
            }
            Purpose::Guard(_) => None,
        };
        let selection = self.agenda.as_ref().map(|agenda| agenda.selection.clone());
        let tracer = self.tracer.as_mut().map(|tracer| tracer.for_child(store));
        let mut machine = Machine::new(self.frame.detached(self.frame.pc + 2), selection, tracer);
        machine.level = self.level + 1;
        let (child, origin) = store.child();
        let mut child = Space::from(child);
        *child.task_mut() = Some(Box::new(machine));
        let start = Arc::new(Start {
            child,
            origin,
            template,
            progress: Mutex::new(None),
        });
        Ok(Subsearch {
            start,
            slices: 0,
            has_answered: false,
            answer: None,
            memory: 0,
        })
    }

    pub(super) fn search(&mut self, block: &Block, search: &Search, run: &mut Run) -> Outcome {
        let mut state = match self.subsearch() {
            Some(state) if state.answer.is_some() => {
                return self.offer(&[search.exits[0], self.frame.pc + 1], false);
            }
            Some(state) => state.clone(),
            None => self.begin(block, search, run.store)?,
        };
        let (progress, turns) = match (self.level + 1).is_multiple_of(LEVELS_PER_STACK) {
            true => state.advance_on_new_stack(run.interrupt)?,
            false => state.advance(run.interrupt)?,
        };
        // The parent counts what the two share.
        state.memory = state.memory.saturating_sub(run.store.shared_memory());
        run.fuel -= turns * FUEL_PER_TURN;
        let is_over = progress.engine.is_exhausted();
        match (&search.purpose, state.answer.is_some()) {
            (Purpose::Guard(Keep::None), true) => Err(SpaceError::Failed),
            (Purpose::Guard(answers), true)
                if *answers == Keep::First || (is_over && !progress.was_stuck) =>
            {
                self.merge(state, run.store)?;
                self.jump(search.exits[0] + 1)
            }
            (_, false) if is_over => self.conclude(block, search, &state, progress, run.store),
            (_, has_answer) => {
                *state.start.progress() = Some(progress);
                self.keep(state);
                Ok((!has_answer).then_some(YIELD))
            }
        }
    }

    /// The child has no more answers.
    fn conclude(
        &mut self,
        block: &Block,
        search: &Search,
        state: &Subsearch,
        mut progress: Progress,
        store: &mut Store,
    ) -> Outcome {
        self.frame.activity = None;
        if progress.was_stuck {
            // It may have answers once more is known. A second try would repeat those given already.
            let mut terms = Vec::new();
            if !state.has_answered {
                let scope = self.scope(block, &search.visible, store);
                let outer = scope.outer.iter().flat_map(|outer| &outer.terms);
                terms.extend(scope.terms.iter().chain(outer).map(|entry| entry.1));
            }
            let terms = store.list(&terms);
            return self.suspend(
                store.wait(&store.variables(terms), Wake::Changed),
                self.frame.pc,
            );
        }
        match &search.purpose {
            Purpose::Guard(_) if state.has_answered => Err(SpaceError::Failed),
            Purpose::Guard(_) => self.jump(search.exits[1]),
            Purpose::Collect { list, .. } => {
                let instances = progress.collected.list(&progress.instances);
                let instances = store.import(&progress.collected, instances);
                store.unify_pattern(list, instances, &mut self.frame.slots)?;
                self.leave()
            }
        }
    }

    fn merge(&mut self, state: Subsearch, store: &mut Store) -> Result<(), SpaceError> {
        self.frame.activity = None;
        if let Some(answer) = state.answer {
            store.merge(*answer, &state.start.origin, Term::NIL)?;
        }
        Ok(())
    }

    pub(super) fn adopt_answer(&mut self, store: &mut Store) -> Outcome {
        if let Some(state) = self.subsearch() {
            self.merge(state.clone(), store)?;
        }
        self.jump(self.frame.pc + 1)
    }

    pub(super) fn skip_answer(&mut self) -> Outcome {
        if let Some(state) = self.subsearch() {
            self.keep(Subsearch {
                start: state.start.clone(),
                answer: None,
                ..*state
            });
        }
        self.jump(self.frame.pc - 1)
    }
}
