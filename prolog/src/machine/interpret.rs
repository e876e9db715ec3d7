//! The loop that runs instructions, with all that [`run_quickly`](Machine::run_quickly) leaves.

use std::sync::atomic::AtomicBool;

use ozspace_spaces::Term;
use ozspace_spaces::machine::{Patient, RawStore, RawTerm};

use super::{Alternative, Exit, Machine, Request};
use crate::arithmetic::{Binary, Comparison};
use crate::builtins::{MAX_NATIVE_ARITY, Native};
use crate::clpfd;
use crate::compile::{Code, FAIL, Op, Operand, PAUSE, Pc, Reg};
use crate::signal::{Res, Signal};

impl Machine {
    pub(super) fn interpret(
        &mut self,
        code: &Code,
        mut pc: Pc,
        interrupt: &AtomicBool,
    ) -> Res<Request> {
        loop {
            pc = self.run_quickly(code, pc);
            let step = match code.ops[pc] {
                Op::Return if !self.store.is_settled() => match self.propagate(interrupt) {
                    Ok(true) => self.wake(code, interrupt),
                    Ok(false) if self.continuation == Term::NIL => {
                        return Ok(Request::Exit(Exit::Solved));
                    }
                    settled => settled.map(|_| self.pop_frame(&code.ops) + 1),
                },
                Op::Proceed | Op::Return if self.continuation == Term::NIL => {
                    return Ok(Request::Exit(Exit::Solved));
                }
                Op::Fail if self.choices.is_empty() => return Ok(Request::Exit(Exit::Exhausted)),
                Op::Pause => return Ok(self.request.take().unwrap_or(Request::Exit(Exit::Paused))),
                _ => self.step(code, pc, interrupt),
            };
            pc = match step {
                Ok(next) => next,
                Err(Signal::Fail) => FAIL,
                Err(signal) => {
                    // The fixed instructions belong to whatever ran before them.
                    self.pc = if pc > PAUSE { pc } else { self.pc };
                    return Err(signal);
                }
            };
        }
    }

    /// Runs one instruction, and returns where to go on.
    #[inline(always)]
    fn step(&mut self, code: &Code, pc: Pc, interrupt: &AtomicBool) -> Res<Pc> {
        match code.ops[pc] {
            Op::Evaluate { to, from } => {
                self.regs[to as usize] = self.evaluate(self.value(from))?
            }
            Op::Apply {
                function,
                to,
                left,
                right,
            } => {
                self.regs[to as usize] =
                    self.apply(function, self.value(left), self.value(right))?;
            }
            Op::Compare {
                comparison,
                otherwise,
                left,
                right,
            } => {
                let holds = self.compare(comparison, self.value(left), self.value(right))?;
                return Ok(if holds { pc + 1 } else { otherwise as Pc });
            }
            Op::Argument {
                to,
                position,
                compound,
                slot,
                ref saved,
            } => {
                self.regs[to as usize] = self.store.var();
                self.push_rare_frame(pc, saved);
                let args = [position, compound, to].map(|reg| self.regs[reg as usize]);
                self.regs[..args.len()].copy_from_slice(&args);
                self.note_call(code, slot as usize, pc);
                return self.call(code, slot as usize, interrupt);
            }
            Op::Native { native, ref args } => self.call_native(native, args, interrupt)?,
            Op::Settle { ref saved } if self.propagate(interrupt)? => {
                self.push_rare_frame(pc, saved);
                self.pc = pc;
                return self.wake(code, interrupt);
            }
            Op::Call { slot, .. } | Op::Execute { slot, .. } => {
                return self.call(code, slot as usize, interrupt);
            }
            Op::Return => return Ok(self.pop_frame(&code.ops) + 1),
            Op::Try { otherwise, .. } => {
                return Ok(self.offer([pc + 1, otherwise as Pc].map(Alternative::Jump)));
            }
            Op::Cut { level, ref saved } => {
                self.cut(self.regs[level as usize].index());
                if self.store.has_ready() {
                    self.push_rare_frame(pc, saved);
                    return self.wake(code, interrupt);
                }
            }
            Op::Fail => return self.take_alternative(code, interrupt),
            _ => {}
        }
        Ok(pc + 1)
    }

    #[inline]
    fn call_native(&mut self, native: Native, operands: &[Operand], interrupt: &AtomicBool) -> Res {
        let mut args = [Term::NIL; MAX_NATIVE_ARITY];
        for (arg, &operand) in args.iter_mut().zip(operands) {
            *arg = self.value(operand);
        }
        self.run_native(native, &args[..operands.len()], interrupt)
    }

    /// Has a call that is seldom needed return to the next instruction.
    #[cold]
    fn push_rare_frame(&mut self, pc: Pc, saved: &[Reg]) {
        self.push_frame(pc, saved);
    }

    /// Returns whether any goal woke.
    #[inline(never)]
    pub(super) fn propagate(&mut self, interrupt: &AtomicBool) -> Res<bool> {
        loop {
            let result = match self.deadlines.is_empty() {
                true => self.store.propagate_until(interrupt).map_err(Signal::from),
                false => self.propagate_by_deadline(interrupt),
            };
            if result.is_err() && self.is_recording() {
                self.record_failure();
            }
            result?;
            if !self.store.take_relaxed() {
                return Ok(self.store.has_ready());
            }
            clpfd::take_over(self)?;
        }
    }

    #[inline(never)]
    fn evaluate(&mut self, term: Term) -> Res<Term> {
        let value = self.store.evaluate(term)?;
        self.check_growth()?;
        Ok(self.store.number(&value))
    }

    #[inline(never)]
    fn apply(&mut self, function: Binary, left: Term, right: Term) -> Res<Term> {
        let (left, right) = (self.store.evaluate(left)?, self.store.evaluate(right)?);
        let result = function.apply(left, right, &mut self.store)?;
        self.check_growth()?;
        Ok(self.store.number(&result))
    }

    #[inline(never)]
    fn compare(&mut self, comparison: Comparison, left: Term, right: Term) -> Res<bool> {
        let (left, right) = (self.store.evaluate(left)?, self.store.evaluate(right)?);
        Ok(comparison.accepts(left.compare(&right)))
    }
}
