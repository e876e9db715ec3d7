//! Choice points and cut.
//!
//! Under an engine, a choice that no cut can reach is offered to it. Whatever may cut holds a
//! choice point until it has, so that is exactly a free choice made on an empty stack.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::{Atom, Lit, Shape, StoreCheckpoint, Term};

use super::Machine;
use super::labeling::Labeling;
use crate::Error;
use crate::compile::{Code, FAIL, Op, PAUSE, Pc};
use crate::database::{Clause, Cursor};
use crate::signal::Res;

/// A way to go on.
#[derive(Clone)]
#[repr(u8)]
pub enum Alternative {
    Fail,
    /// Calls the goal in the first register.
    Start,
    /// Calls a slot, whose arguments are in the registers.
    Call(usize),
    Jump(Pc),
    /// The other branch of a [`Op::Try`].
    Branch(Pc),
    /// The clauses of a chain from this entry on, which is known to be a candidate.
    Clauses(usize),
    /// The rest of a predicate's clauses, as terms.
    Scan(Box<(Atom, Shape, Cursor)>),
    /// One clause as a term, with its number.
    Match(i64, Arc<Clause>),
    Decide(Box<(Labeling, Lit)>),
    /// Fails, but takes balls until its first register is bound. Holds the number of bags.
    Catch(usize),
    /// Calls its register however it is left: by failure, by a cut or by an exception.
    Cleanup,
}

#[derive(Clone)]
pub struct ChoicePoint {
    pub checkpoint: StoreCheckpoint,
    pub alternative: Alternative,
    pub continuation: Term,
    /// Where its registers start among the saved ones.
    pub saved: usize,
    /// The cells above it that the last collection kept.
    pub survivors: usize,
}

impl Machine {
    /// Leaves a choice point that keeps the first `arity` registers.
    #[inline(never)]
    pub fn push_choice(&mut self, alternative: Alternative, arity: usize) {
        let checkpoint = self.store.checkpoint();
        self.push_bare_choice(checkpoint, alternative);
        self.saved.extend_from_slice(&self.regs[..arity]);
    }

    /// Leaves a choice point that keeps whatever is saved next. In plain Prolog, with room for
    /// it, most of its fields are constants that go straight to their places.
    #[inline(always)]
    pub(super) fn push_plain_choice(&mut self, alternative: impl FnOnce() -> Alternative) {
        if self.choices.len() != self.choices.capacity()
            && let Some(checkpoint) = self.store.plain_checkpoint()
        {
            return self.push_bare_choice(checkpoint, alternative());
        }
        self.push_choice(alternative(), 0);
    }

    #[inline(always)]
    fn push_bare_choice(&mut self, checkpoint: StoreCheckpoint, alternative: Alternative) {
        self.choices.push(ChoicePoint {
            checkpoint,
            alternative,
            continuation: self.continuation,
            saved: self.saved.len(),
            survivors: 0,
        });
        self.counters.choices += 1;
        self.counters.peak_depth = self.counters.peak_depth.max(self.choices.len());
    }

    /// Leaves the choice point of `catch/3`, with its flag, catcher and recovery.
    pub fn push_catch(&mut self, args: &[Term]) {
        self.push_choice(Alternative::Catch(self.bags.len()), 0);
        self.saved.extend_from_slice(args);
    }

    pub fn push_cleanup(&mut self, goal: Term) {
        self.push_choice(Alternative::Cleanup, 0);
        self.saved.push(goal);
        self.has_cleanups = true;
    }

    /// Schedules the cleanup goals of the choice points that a cut is about to remove.
    #[cold]
    fn clean_up(&mut self, level: usize) {
        let cleanups = self
            .choices
            .iter()
            .skip(level)
            .rev()
            .filter(|choice| matches!(choice.alternative, Alternative::Cleanup));
        for goal in cleanups
            .map(|choice| self.saved[choice.saved])
            .collect::<Vec<_>>()
        {
            let goal = self.store.term("$clean", &[goal]);
            self.schedule(goal);
        }
    }

    /// Has all present terms outlast backtracking.
    pub fn retain_terms(&mut self) {
        for choice in &mut self.choices {
            self.store.retain_cells(&mut choice.checkpoint);
        }
    }

    #[inline]
    pub(super) fn is_offering(&self, code: &Code) -> bool {
        code.is_for_engine && self.choices.is_empty()
    }

    #[cold]
    pub(super) fn offer<const N: usize>(&mut self, alternatives: [Alternative; N]) -> Pc {
        self.offer = alternatives.into();
        PAUSE
    }

    #[inline(always)]
    pub fn cut(&mut self, level: usize) {
        if level < self.choices.len() {
            self.remove_choices(level);
        }
    }

    #[inline(never)]
    fn remove_choices(&mut self, level: usize) {
        if self.has_cleanups {
            self.clean_up(level);
        }
        let oldest = &self.choices[level];
        self.store.release(&oldest.checkpoint);
        self.saved.truncate(oldest.saved);
        self.choices.truncate(level);
    }

    pub(super) fn soft_cut(&mut self, level: usize) {
        if level + 1 == self.choices.len() {
            self.cut(level);
        } else if let Some(choice) = self.choices.get_mut(level) {
            choice.alternative = Alternative::Fail;
        }
    }

    /// Returns to the newest choice point, and takes its alternative. Returns where to go on, if
    /// that is a clause or a branch.
    #[inline(never)]
    pub(super) fn backtrack(&mut self, code: &Code) -> Option<Pc> {
        let choice = self.choices.last()?;
        let level = self.choices.len() - 1;
        self.counters.failures += 1;
        self.store.rollback(&choice.checkpoint);
        self.continuation = choice.continuation;
        let (regs, values) = (&mut self.regs[..], &self.saved[choice.saved..]);
        let pc = if let Alternative::Branch(pc) = choice.alternative
            && let Op::Try {
                otherwise, saved, ..
            } = &code.ops[pc]
        {
            (saved.iter().zip(values)).for_each(|(&reg, &value)| regs[reg as usize] = value);
            *otherwise as Pc
        } else {
            (values.iter().enumerate()).for_each(|(reg, &value)| regs[reg] = value);
            let Alternative::Clauses(at) = choice.alternative else {
                return None;
            };
            let entry = &code.entries[at];
            self.cut_level = level;
            if let Some(next) = self.successor(&code.entries, at) {
                if code.is_for_engine && level == 0 && !entry.has_cut {
                    return None;
                }
                self.counters.choices += 1;
                let choice = &mut self.choices[level];
                (choice.alternative, choice.survivors) = (Alternative::Clauses(next), 0);
                return Some(entry.start);
            }
            entry.start
        };
        self.store.release(&choice.checkpoint);
        self.saved.truncate(choice.saved);
        if let Some(choice) = self.choices.pop() {
            // Neither of those two owns anything, and looking would cost a call.
            std::mem::forget(choice.alternative);
        }
        Some(pc)
    }

    /// Takes an alternative that [`backtrack`](Machine::backtrack) has returned to, but left.
    #[inline(never)]
    pub(super) fn take_alternative(&mut self, code: &Code, interrupt: &AtomicBool) -> Res<Pc> {
        let Some(choice) = self.choices.pop() else {
            return Ok(FAIL);
        };
        self.store.release(&choice.checkpoint);
        self.saved.truncate(choice.saved);
        self.resume(code, choice.alternative, interrupt)
    }

    #[inline(never)]
    pub(super) fn resume(
        &mut self,
        code: &Code,
        alternative: Alternative,
        interrupt: &AtomicBool,
    ) -> Res<Pc> {
        match alternative {
            Alternative::Fail | Alternative::Catch(_) | Alternative::Branch(_) => Ok(FAIL),
            Alternative::Cleanup => {
                self.call_library(code, "$clean_and_fail", &[self.regs[0]], interrupt)
            }
            Alternative::Start => self.call_goal(code, 1, interrupt),
            Alternative::Call(slot) => self.call(code, slot, interrupt),
            Alternative::Jump(pc) => Ok(pc),
            Alternative::Clauses(entry) => {
                let arity = code
                    .site_at(code.entries[entry].start)
                    .map_or(0, |site| site.owner.arity());
                self.cut_level = self.choices.len();
                Ok(self.enter(code, entry, arity))
            }
            Alternative::Scan(_) if interrupt.load(Ordering::Relaxed) => {
                Err(Error::Cancelled.into())
            }
            Alternative::Scan(scan) => self.scan(code, scan),
            Alternative::Match(number, clause) => self.match_clause(number, &clause),
            Alternative::Decide(decision) => {
                self.decide(code, decision.0, Some(decision.1), interrupt)
            }
        }
    }
}
