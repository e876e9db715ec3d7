//! The abstract machine: its state, and the loop around the interpreter.

mod calls;
mod choices;
mod exceptions;
mod guidance;
mod interpret;
mod labeling;
mod limits;
mod progress;
mod quick;
mod selection;
mod structures;
mod task;
pub mod trace;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use ozspace_spaces::machine::Patient;
use ozspace_spaces::machine::RawShape;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::Suspensions;
use ozspace_spaces::{Atom, Shape, Term, Wake};

pub use choices::Alternative;
pub use task::EngineTask;

use super::Error;
use super::compile::{Code, FAIL, Pc, Site, Target};
use super::residual::Constrained;
use super::signal::{Fault, Res, Signal};
use super::terms::{NAMES, Terms, shape};
use super::world::World;
use choices::ChoicePoint;
use limits::Budget;

/// The answers that `findall/3` and its relatives have gathered.
#[derive(Clone, Default)]
pub struct Bag {
    pub items: Vec<Constrained>,
    /// The solutions so far, where only their number or their cost is kept.
    pub count: i64,
    /// The best cost so far, and the lowest that the search now passes over.
    pub costs: Option<(i64, i64)>,
    /// What it and all outer bags take.
    pub bytes: usize,
}

/// Where a machine stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Solved,
    Exhausted,
    /// It has an offer for the engine.
    Paused,
}

/// What the interpreter cannot do while it borrows the code.
#[derive(Clone, Copy)]
enum Request {
    Exit(Exit),
    Link(Atom, Shape),
    Load,
    /// Forgets what the head in the first register meant.
    Unlink,
}

#[derive(Clone, Copy, Default)]
pub struct Counters {
    calls: u64,
    pub choices: u64,
    /// Those that the gauge knows of.
    gauged: u64,
    /// Those that the solver has visited for labelings.
    pub solver_nodes: u64,
    pub failures: u64,
    pub peak_depth: usize,
}

#[derive(Clone)]
pub struct Machine {
    pub store: Terms,
    pub code: Arc<Code>,
    pub world: Arc<World>,
    /// A record of the values that follow backtracking: see [`Root`].
    roots: Term,
    regs: Vec<Term>,
    /// The frame to return to, or `[]`.
    continuation: Term,
    choices: Vec<ChoicePoint>,
    /// The registers of the choice points.
    saved: Vec<Term>,
    /// The number of choice points when the running predicate was called.
    cut_level: usize,
    /// What an engine may choose from.
    offer: Vec<Alternative>,
    /// Where the next run starts.
    next: Option<Alternative>,
    request: Option<Request>,
    /// Whether any choice point may have a cleanup goal.
    has_cleanups: bool,
    /// Where the ball was first thrown that a cleanup goal has interrupted.
    thrown_at: Option<Site>,
    /// Whether the last ball that nothing caught was about something that is not supported.
    pub met_unsupported: bool,
    pub bags: Vec<Bag>,
    /// The ends of the running calls of `call_with_time_limit/2`.
    pub deadlines: Vec<Instant>,
    /// The instruction that raised the last signal.
    pc: Pc,
    pub library_call: LibraryCall,
    /// The calls that are left before the next look at the limits.
    fuel: u32,
    budget: Budget,
    pub counters: Counters,
    frame_label: Atom,
    trace: trace::Trace,
    spare_guide: guidance::SpareGuide,
}

/// The last call from the program into the library, which errors there are blamed on.
#[derive(Clone, Copy, Default)]
pub struct LibraryCall {
    /// The last such instruction. A query has none.
    pub pc: Pc,
    /// One more than the slot that was called, by that instruction or by `call/N`; or 0.
    pub slot: usize,
}

#[derive(Clone, Copy)]
pub enum Root {
    /// The query's variables, as `Name = Value`.
    Bindings,
    /// The CLP(FD) goals that have been posted, newest first.
    Constraints,
    /// The pairs of `b_setval/2`.
    Globals,
    /// Whether garbage must stay where it is, for `call_residue_vars/2`.
    Pinned,
    /// The number of the explorer's current node, if there is one.
    Node,
    /// The bytes that propagators keep to themselves, if there are any.
    Posted,
    /// While it records: the running clauses as `Place-Pairs`, innermost first.
    Scopes,
    /// While it records: the number of constraints that have been posted.
    Postings,
    /// While it records: the list that was labelled last, and its variables as `List-Pairs`.
    Labelled,
}

const ROOTS: usize = Root::Labelled as usize + 1;

impl Machine {
    pub fn new(world: Arc<World>, code: Arc<Code>) -> Machine {
        let mut machine = Machine {
            store: Terms::default(),
            code,
            world,
            roots: Term::NIL,
            regs: vec![Term::NIL; 8],
            continuation: Term::NIL,
            choices: Vec::new(),
            saved: Vec::new(),
            cut_level: 0,
            offer: Vec::new(),
            next: None,
            request: None,
            thrown_at: None,
            has_cleanups: false,
            met_unsupported: false,
            bags: Vec::new(),
            deadlines: Vec::new(),
            pc: FAIL,
            library_call: LibraryCall::default(),
            fuel: 1,
            budget: Budget::default(),
            counters: Counters::default(),
            frame_label: NAMES.frame,
            trace: trace::Trace::default(),
            spare_guide: None,
        };
        machine.reset();
        machine
    }

    /// Drops the query and all terms.
    pub fn reset(&mut self) {
        self.store = Terms::default();
        self.store.be_patient();
        self.roots = self
            .store
            .make(Shape::of(self.frame_label, ROOTS), &[Term::NIL; ROOTS]);
        self.choices.clear();
        self.saved.clear();
        self.bags.clear();
        self.spare_guide = None;
        self.deadlines.clear();
        (self.continuation, self.next, self.pc) = (Term::NIL, None, FAIL);
        self.library_call = LibraryCall::default();
        self.budget.forget_terms();
    }

    /// Makes a goal the query. Older terms stay where they are.
    pub fn start(&mut self, module: Atom, goal: Term) {
        self.continuation = Term::NIL;
        self.regs[0] = if module == NAMES.user {
            goal
        } else {
            self.store.qualified(module, goal)
        };
        if !self.code.is_for_engine {
            self.push_choice(Alternative::Fail, 0);
        }
        self.next = Some(Alternative::Start);
    }

    pub fn root(&self, root: Root) -> Term {
        self.store.arg(self.roots, root as usize)
    }

    pub fn set_root(&mut self, root: Root, value: Term) {
        self.store.set_arg(self.roots, root as usize, value);
    }

    /// The world, for a side effect.
    pub fn world_mut(&mut self) -> &mut World {
        Arc::make_mut(&mut self.world)
    }

    /// The store beside the world, for a side effect.
    pub fn split(&mut self) -> (&mut Terms, &mut World) {
        (&mut self.store, Arc::make_mut(&mut self.world))
    }

    #[inline]
    pub fn unify(&mut self, left: Term, right: Term) -> Res {
        Ok(self.store.unify(left, right)?)
    }

    /// Has a goal of the library run as soon as the running built-in predicate has returned.
    pub fn schedule(&mut self, goal: Term) {
        let goal = self.store.qualified(NAMES.system, goal);
        self.store.suspend(&[Term::NIL], Wake::Determined, goal);
    }

    /// Runs to the next answer, or to the next offer for an engine.
    pub fn run(&mut self, interrupt: &AtomicBool) -> Result<Exit, Error> {
        let exit = self.run_to_exit(interrupt);
        if self.is_recording() {
            self.record_exit(&exit);
        }
        exit
    }

    fn run_to_exit(&mut self, interrupt: &AtomicBool) -> Result<Exit, Error> {
        if self.code.version != self.world.version {
            Arc::make_mut(&mut self.code).unlink(self.world.version);
        }
        let mut code = Arc::clone(&self.code);
        let mut step = match self.next.take() {
            Some(alternative) => self.resume(&code, alternative, interrupt),
            None => Ok(FAIL),
        };
        loop {
            if self.regs.len() < code.registers {
                self.regs.resize(code.registers, Term::NIL);
            }
            step = match step.and_then(|pc| self.interpret(&code, pc, interrupt)) {
                Ok(Request::Exit(exit)) => return Ok(exit),
                Ok(request) => {
                    drop(code);
                    let slot = self.serve(request, interrupt);
                    code = Arc::clone(&self.code);
                    slot.and_then(|slot| match slot {
                        Some(slot) => self.call(&code, slot, interrupt),
                        None => Ok(super::compile::RETURN),
                    })
                }
                Err(Signal::Fail) => Ok(FAIL),
                Err(Signal::Abort(error)) => return Err(self.locate(*error)),
                Err(Signal::Throw(ball)) => self.throw(&code, ball, interrupt),
                Err(Signal::Fault(fault)) => {
                    let ball = self.error_term(*fault);
                    self.throw(&code, ball, interrupt)
                }
            };
        }
    }

    /// Returns the slot to call next, if any.
    #[cold]
    fn serve(&mut self, request: Request, interrupt: &AtomicBool) -> Res<Option<usize>> {
        let (module, shape) = match request {
            Request::Link(module, shape) => (module, shape),
            Request::Unlink => {
                let shape = self.store.callable(self.regs[0])?;
                Arc::make_mut(&mut self.code).unlink_where(|slot| slot.shape == shape);
                return Ok(None);
            }
            _ => {
                return self
                    .load_for_query(self.regs[0], self.regs[1], self.regs[2], interrupt)
                    .map(|()| None);
            }
        };
        let (code, world) = (
            Arc::make_mut(&mut self.code),
            Arc::make_mut(&mut self.world),
        );
        let slot = code.slot(module, shape);
        let is_first_call = matches!(code.slots[slot].target, Target::Unlinked);
        if is_first_call && !code.link(world, slot)? {
            let mut culprit = self.store.indicator(shape);
            if module != NAMES.user && module != NAMES.system {
                culprit = self.store.qualified(module, culprit);
            }
            return Err(Fault::Existence("procedure", culprit).into());
        }
        self.note_entry(&Arc::clone(&self.code), slot);
        self.look_at_limits_soon();
        self.pass_module(&Arc::clone(&self.code), slot);
        Ok(Some(slot))
    }

    /// The number that `'$cut'/1` takes to remove every later choice point.
    pub fn level(&self) -> usize {
        self.choices.len()
    }

    /// Calls a predicate of the library with these arguments.
    fn call_library(
        &mut self,
        code: &Code,
        name: &str,
        args: &[Term],
        interrupt: &AtomicBool,
    ) -> Res<Pc> {
        self.regs[..args.len()].copy_from_slice(args);
        self.call_named(code, NAMES.system, shape(name, args.len()), interrupt)
    }
}
