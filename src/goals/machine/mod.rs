//! Runs compiled goals in a space. It makes no choices: it offers them to whichever engine asks.

mod branching;
mod control;
mod distributing;
mod frame;
mod subsearch;
mod traced;

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use ozspace_spaces::machine::Charging;
use ozspace_spaces::machine::Hosting;
use ozspace_spaces::machine::Instantiating;
use ozspace_spaces::machine::{Nesting, Step, Task};
use ozspace_spaces::{Choice, Space, SpaceError, Store, Term, Ticket};
use rustc_hash::FxHashMap;

use super::code::{Block, Code, Op, Pc, SLOTS};
use super::selection::Selection;
use super::trace::Tracer;
use branching::{Agenda, Offer};
use frame::{Activity, Frame};

/// The number of calls, returns and determinate choices after which a run lets others have a turn.
const FUEL: i32 = 512;

const YIELD: Step = Step::Choice(Choice::Branch {
    count: 1,
    is_sequential: true,
});

static FINISHED: LazyLock<Block> = LazyLock::new(|| Block {
    name: "",
    ops: vec![Op::Return],
    scope: None,
    names: None,
});

#[derive(Clone)]
pub(super) struct Machine {
    frame: Frame,
    offer: Offer,
    /// The least depth that `frame` has had in this run.
    lowest: u32,
    /// How many child spaces enclose this one.
    level: u32,
    waiting: Option<Arc<FxHashMap<Ticket, Frame>>>,
    /// Absent under the default selection, which needs none.
    agenda: Option<Box<Agenda>>,
    /// Present if the search is recorded.
    tracer: Option<Box<Tracer>>,
}

/// What an instruction needs beside the machine.
struct Run<'a> {
    store: &'a mut Store,
    interrupt: &'a AtomicBool,
    fuel: i32,
}

/// `None` goes on from the frame as it now is.
type Outcome = Result<Option<Step>, SpaceError>;

impl Machine {
    fn new(
        frame: Frame,
        selection: Option<Arc<Selection>>,
        tracer: Option<Box<Tracer>>,
    ) -> Machine {
        let agenda = selection.map(|selection| Box::new(Agenda::new(selection)));
        let offer = Offer::default();
        Machine {
            frame,
            offer,
            lowest: 0,
            level: 0,
            waiting: None,
            agenda,
            tracer,
        }
    }

    /// Has a block run in a space, before any goals that are there already.
    pub fn start(
        space: &mut Space,
        block: Block,
        arguments: &[Term],
        selection: Option<Arc<Selection>>,
        tracer: Option<Box<Tracer>>,
    ) -> Result<(), SpaceError> {
        let frame = Frame::new(Code::Dynamic(Arc::new(block)), arguments);
        // Copies count their shared memory together only if the count exists before they do.
        space.store_mut().charge(0);
        match space.task_mut() {
            Some(task) => {
                let machine = (&mut **task as &mut dyn Any).downcast_mut::<Machine>();
                let foreign = || Block::error("", "the space runs a task that is not a goal");
                machine
                    .ok_or_else(foreign)?
                    .frame
                    .interrupt_with(frame, None);
            }
            vacant => *vacant = Some(Box::new(Machine::new(frame, selection, tracer))),
        }
        Ok(())
    }

    /// Runs the instructions of one block up to a jump.
    #[inline]
    fn run_block(&mut self, block: &Block, run: &mut Run) -> Outcome {
        let mut pc = self.frame.pc;
        loop {
            let (store, slots) = (&mut *run.store, &mut self.frame.slots);
            match &block.ops[pc as usize] {
                Op::Unify { subject, pattern } => {
                    let term = store.instantiate(subject, slots);
                    store.unify_pattern(pattern, term, slots)?;
                }
                Op::Differ(left, right) => {
                    let (left, right) = (
                        store.instantiate(left, slots),
                        store.instantiate(right, slots),
                    );
                    store.differ(left, right)?;
                }
                Op::Absent(needle, haystack) => {
                    let needle = store.instantiate(needle, slots);
                    let haystack = store.instantiate(haystack, slots);
                    store.exclude(needle, haystack)?;
                }
                Op::Require(term, required) => {
                    let term = store.instantiate(term, slots);
                    store.require(term, *required)?;
                }
                Op::Fill(empty) => {
                    let empty = (0..SLOTS).filter(|slot| empty >> slot & 1 == 1);
                    empty.for_each(|slot| slots[slot] = store.var());
                }
                Op::Row { parameters, len } => {
                    slots[0] = store.var_row(&slots[..*parameters as usize], *len as usize);
                }
                Op::Push(resume) => self.frame.push(*resume, store),
                Op::Note(note) => {
                    if let Some(tracer) = &mut self.tracer {
                        tracer.note(block, note, store, slots);
                    }
                }
                Op::Fail => return Err(SpaceError::Failed),
                Op::Call {
                    relation,
                    arguments,
                    is_last,
                } => {
                    let mut passed = [Term::NIL; SLOTS];
                    for (term, argument) in passed.iter_mut().zip(arguments) {
                        *term = store.instantiate(argument, slots);
                    }
                    if !is_last {
                        self.frame.push(pc + 1, store);
                    }
                    self.frame.slots = passed;
                    (self.frame.code, self.frame.pc) = (Code::Static(relation.block()?), 0);
                    return Ok(None);
                }
                op => {
                    self.frame.pc = pc;
                    return match op {
                        Op::Return => self.finish_frame(run),
                        Op::Choose {
                            branches,
                            is_sequential,
                        } => self.choose(block, branches, *is_sequential, run),
                        _ => self.control(block, op, run),
                    };
                }
            }
            pc += 1;
        }
    }

    fn jump(&mut self, pc: Pc) -> Outcome {
        self.frame.pc = pc;
        Ok(None)
    }

    /// Ends the present goal.
    fn leave(&mut self) -> Outcome {
        (self.frame.code, self.frame.activity) = (Code::Static(&FINISHED), None);
        self.jump(0)
    }

    #[inline]
    fn finish_frame(&mut self, run: &mut Run) -> Outcome {
        if self.frame.pop() {
            self.lowest = self.lowest.min(self.frame.depth);
            return Ok(None);
        }
        if !run.settle()? || self.resume_postponed(run.store)? {
            return Ok(None);
        }
        let is_waiting = self
            .waiting
            .as_ref()
            .is_some_and(|waiting| !waiting.is_empty());
        Ok(Some(if is_waiting {
            Step::Waiting
        } else {
            Step::Done
        }))
    }

    fn suspend(&mut self, ticket: Ticket, pc: Pc) -> Outcome {
        Arc::make_mut(self.waiting.get_or_insert_default()).insert(ticket, self.frame.detached(pc));
        self.leave()
    }

    #[cold]
    fn wake(&mut self, store: &mut Store) {
        let waiting = Arc::make_mut(self.waiting.get_or_insert_default());
        for task in store
            .take_ready()
            .iter()
            .rev()
            .filter_map(|ticket| waiting.remove(ticket))
        {
            self.frame.interrupt_with(task, Some(store));
        }
    }

    fn advance(&mut self, run: &mut Run) -> Result<Step, SpaceError> {
        run.settle()?;
        while run.fuel > 0 {
            run.fuel -= 1;
            // A step can take long: it may run a closure, or unify large terms.
            if run.interrupt.load(Ordering::Relaxed) {
                return Err(SpaceError::Interrupted);
            }
            if run.store.has_ready() {
                self.wake(run.store);
            }
            let outcome = match &self.frame.code {
                &Code::Static(block) => self.run_block(block, run),
                Code::Dynamic(block) => self.run_block(&block.clone(), run),
            };
            if let Some(step) = outcome? {
                return Ok(step);
            }
        }
        run.settle().map(|_| YIELD)
    }
}

impl Run<'_> {
    /// Propagates, and says whether that leaves no task to be woken first.
    #[inline]
    fn settle(&mut self) -> Result<bool, SpaceError> {
        self.store.propagate_until(self.interrupt)?;
        Ok(!self.store.has_ready())
    }
}

impl Task for Machine {
    fn run(&mut self, store: &mut Store, interrupt: &AtomicBool) -> Result<Step, SpaceError> {
        (self.offer, self.lowest) = (Offer::default(), self.frame.depth);
        let mut run = Run {
            store,
            interrupt,
            fuel: FUEL,
        };
        match self.tracer {
            None => self.advance(&mut run),
            Some(_) => self.advance_traced(&mut run),
        }
    }

    fn commit(&mut self, alternative: usize) {
        if let Some(&pc) = std::mem::take(&mut self.offer).targets().get(alternative) {
            self.frame.pc = pc;
        }
    }

    fn duplicate(&self) -> Box<dyn Task> {
        Box::new(self.clone())
    }

    fn duplicate_into(&self, target: &mut Box<dyn Task>) {
        match (&mut **target as &mut dyn Any).downcast_mut::<Machine>() {
            Some(machine) => machine.clone_from(self),
            None => *target = self.duplicate(),
        }
    }

    fn nesting(&self) -> Nesting {
        Nesting {
            current: self.frame.depth,
            lowest: self.lowest,
        }
    }

    fn memory(&self) -> (usize, usize) {
        let postponed = self.agenda.as_ref().map_or(0, |agenda| agenda.len());
        let waiting = self.waiting.as_ref().map_or(0, |waiting| waiting.len());
        let frames = postponed + waiting;
        let child = match self.frame.activity.as_deref() {
            Some(Activity::Searching(search)) => search.memory,
            _ => 0,
        };
        // Copies share the old end of a continuation, but seldom its newest frame.
        let own =
            size_of::<Machine>() + size_of::<Frame>() + postponed * size_of::<usize>() + child;
        (own, frames * size_of::<Frame>())
    }
}
