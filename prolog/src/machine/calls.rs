//! Calling predicates.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ozspace_spaces::machine::RawShape;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::machine::Suspensions;
use ozspace_spaces::{Atom, Shape, Term};

use super::{Alternative, LibraryCall, Machine, Request};
use crate::Error;
use crate::builtins::Native;
use crate::compile::{Code, Control, PAUSE, Pc, RETURN, Target, qualify_arguments};
use crate::database::{Clause, Cursor, first_key};
use crate::signal::{Res, Signal, side_effect};
use crate::terms::{Args, NAMES};

impl Machine {
    /// Remembers where a call came from, for the messages of errors.
    #[inline(always)]
    pub(super) fn note_call(&mut self, code: &Code, slot: usize, pc: Pc) {
        self.pc = pc;
        if code.slots[slot].is_entry_to_library {
            self.library_call = LibraryCall { pc, slot: slot + 1 };
        }
    }

    /// The same, for a predicate that has just been linked.
    pub(super) fn note_entry(&mut self, code: &Code, slot: usize) {
        if code.slots[slot].is_entry_to_library {
            self.library_call.slot = slot + 1;
            if code
                .site_at(self.pc)
                .is_some_and(|site| site.clause.is_some())
            {
                self.library_call.pc = self.pc;
            }
        }
    }

    /// Calls a predicate whose arguments are in the registers. Returns where to go on.
    #[inline(never)]
    pub(super) fn call(&mut self, code: &Code, slot: usize, interrupt: &AtomicBool) -> Res<Pc> {
        let (module, shape) = (code.slots[slot].module, code.slots[slot].shape);
        let arity = shape.arity();
        self.fuel -= 1;
        if self.fuel == 0 {
            self.refuel(arity, interrupt)?;
            if self.is_offering(code) {
                return Ok(self.offer([Alternative::Call(slot)]));
            }
        }
        match code.slots[slot].target {
            Target::Clauses(ref index) => Ok(self.select(code, index, arity)),
            Target::Unlinked => Ok(self.ask_for(Request::Link(module, shape))),
            Target::Dynamic(owner) => {
                let head = self.store.make(shape, &self.regs[..arity]);
                if self.is_recording() && owner != NAMES.system {
                    self.record_goal(head, "% a dynamic predicate", Term::NIL);
                }
                self.call_library(code, "$dynamic", &[head, owner.into()], interrupt)
            }
            Target::Construct => {
                let body = self.store.make(shape, &self.regs[..arity]);
                self.call_library(code, "$construct", &[body, module.into()], interrupt)
            }
            Target::Native(native) => {
                let args: Args = self.regs[..arity]
                    .iter()
                    .map(|&arg| self.store.resolve(arg))
                    .collect();
                self.run_native(native, &args, interrupt)?;
                Ok(RETURN)
            }
            Target::Control(Control::Call) => self.call_goal(code, arity, interrupt),
            Target::Control(Control::Clause) => self.start_scan(code),
            Target::Control(Control::Label) => self.start_labeling(code, interrupt),
            Target::Control(Control::Load) if code.is_for_engine => Err(side_effect()),
            Target::Control(Control::Load) => Ok(self.ask_for(Request::Load)),
            Target::Control(Control::Unlink) => Ok(self.ask_for(Request::Unlink)),
        }
    }

    fn ask_for(&mut self, request: Request) -> Pc {
        self.request = Some(request);
        PAUSE
    }

    #[inline]
    pub(super) fn run_native(
        &mut self,
        native: Native,
        args: &[Term],
        interrupt: &AtomicBool,
    ) -> Res {
        if native.has_effect && self.code.is_for_engine {
            return Err(side_effect());
        } else if interrupt.load(Ordering::Relaxed) {
            return Err(Error::Cancelled.into());
        }
        (native.run)(self, args)?;
        self.check_growth()
    }

    /// Runs `call/N`.
    pub(super) fn call_goal(
        &mut self,
        code: &Code,
        mut arity: usize,
        interrupt: &AtomicBool,
    ) -> Res<Pc> {
        let mut module = NAMES.user;
        loop {
            let goal;
            (module, goal) = self.store.unqualified(module, self.regs[0]);
            let closure = self.store.callable(goal)?;
            if closure == NAMES.colon {
                return Err(self.store.expected("module", self.store.arg(goal, 0)));
            }
            let (own, extra) = (closure.arity(), arity - 1);
            if self.regs.len() < own + extra {
                self.regs.resize(own + extra, Term::NIL);
            }
            self.regs.copy_within(1..arity, own);
            (0..own).for_each(|index| self.regs[index] = self.store.raw_arg(goal, index));
            arity = own + extra;
            if closure.label() != NAMES.call || arity == 0 {
                return self.call_named(code, module, Shape::of(closure.label(), arity), interrupt);
            }
            self.fuel -= 1;
            if self.fuel == 0 {
                self.refuel(arity, interrupt)?;
            }
        }
    }

    pub(super) fn call_named(
        &mut self,
        code: &Code,
        module: Atom,
        shape: Shape,
        interrupt: &AtomicBool,
    ) -> Res<Pc> {
        match code
            .find_slot(module, shape)
            .filter(|&slot| !matches!(code.slots[slot].target, Target::Unlinked))
        {
            Some(slot) => {
                if code.slots[slot].is_entry_to_library {
                    self.library_call.slot = slot + 1;
                }
                self.pass_module(code, slot);
                self.call(code, slot, interrupt)
            }
            None => Ok(self.ask_for(Request::Link(module, shape))),
        }
    }

    #[inline]
    pub(super) fn pass_module(&mut self, code: &Code, slot: usize) {
        let slot = &code.slots[slot];
        if slot.meta_arguments != 0 {
            qualify_arguments(
                &mut self.store,
                slot.module,
                slot.meta_arguments,
                &mut self.regs[..slot.shape.arity()],
            );
        }
    }

    /// Calls the goals that woke.
    #[cold]
    pub(super) fn wake(&mut self, code: &Code, interrupt: &AtomicBool) -> Res<Pc> {
        let goals = self.store.take_goals();
        let goals = self.store.list(&goals);
        self.call_library(code, "$call_all", &[goals], interrupt)
    }

    /// Runs `'$clause'(Owner, Head, Body, Number)`.
    fn start_scan(&mut self, code: &Code) -> Res<Pc> {
        let (owner, shape) = (
            self.store.atom_of(self.regs[0])?,
            self.store.callable(self.regs[1])?,
        );
        let predicate = self.world.database.get(owner, shape).ok_or(Signal::Fail)?;
        let cursor = predicate.cursor(first_key(&self.store, self.regs[1]));
        self.scan(code, Box::new((owner, shape, cursor)))
    }

    pub(super) fn scan(&mut self, code: &Code, mut scan: Box<(Atom, Shape, Cursor)>) -> Res<Pc> {
        let predicate = self
            .world
            .database
            .get(scan.0, scan.1)
            .ok_or(Signal::Fail)?;
        let (number, clause) = predicate.next(&mut scan.2).ok_or(Signal::Fail)?;
        if predicate.peek(&scan.2).is_some() {
            if self.is_offering(code) {
                return Ok(self.offer([
                    Alternative::Match(number, Arc::clone(&clause)),
                    Alternative::Scan(scan),
                ]));
            }
            self.push_choice(Alternative::Scan(scan), 4);
        }
        self.match_clause(number, &clause)
    }

    pub(super) fn match_clause(&mut self, number: i64, clause: &Clause) -> Res<Pc> {
        let (term, number) = (self.store.load(&clause.term), self.store.int(number));
        self.check_growth()?;
        self.unify(self.regs[1], self.store.arg(term, 0))?;
        self.unify(self.regs[2], self.store.arg(term, 1))?;
        self.unify(self.regs[3], number)?;
        Ok(RETURN)
    }
}
