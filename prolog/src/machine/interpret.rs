//! The loop that runs instructions.

use std::sync::atomic::AtomicBool;

use ozspace_spaces::machine::Patient;
use ozspace_spaces::machine::RawShape;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::{Shape, Term};

use super::{Alternative, Exit, Machine, Request};
use crate::arithmetic::{Binary, Comparison};
use crate::clpfd;
use crate::compile::{Code, FAIL, Field, Op, Operand, PAUSE, Pc, Reg};
use crate::signal::{Res, Signal};
use crate::terms::Args;

/// The fields of a frame before its registers: the instruction that made it, and its parent.
const FRAME_HEADER: usize = 2;

impl Machine {
    pub(super) fn interpret(
        &mut self,
        code: &Code,
        mut pc: Pc,
        interrupt: &AtomicBool,
    ) -> Res<Request> {
        /// The value of a step, unless it fails or raises a signal.
        macro_rules! attempt {
            ($step:expr) => {
                match $step.map_err(Signal::from) {
                    Ok(value) => value,
                    Err(Signal::Fail) => {
                        pc = FAIL;
                        continue;
                    }
                    Err(signal) => {
                        // The fixed instructions belong to whatever ran before them.
                        self.pc = if pc > PAUSE { pc } else { self.pc };
                        return Err(signal);
                    }
                }
            };
        }
        let ops = &code.ops[..];
        loop {
            match ops[pc] {
                Op::Fresh { to } => self.regs[to as usize] = self.store.var(),
                Op::Move { to, from } => self.regs[to as usize] = self.operand(from),
                Op::Unify { left, right } => {
                    attempt!(self.unify_quickly(self.operand(left), self.operand(right)))
                }
                Op::GetList { reg, head, tail } => {
                    let term = self.store.resolve(self.regs[reg as usize]);
                    if term.is_cons() {
                        attempt!(self.read_field(term, 0, head));
                        attempt!(self.read_field(term, 1, tail));
                    } else if term.is_variable() {
                        let list = self.build_list(head, tail);
                        attempt!(self.store.assign(term, list));
                    } else {
                        pc = FAIL;
                        continue;
                    }
                }
                Op::GetRecord {
                    reg,
                    shape,
                    ref fields,
                } => attempt!(self.get_record(reg, shape, fields)),
                Op::PutList { to, head, tail } => {
                    self.regs[to as usize] = self.build_list(head, tail)
                }
                Op::PutRecord {
                    to,
                    shape,
                    ref fields,
                } => self.regs[to as usize] = self.build_record(shape, fields),
                Op::PutSaved { to, ref term } => self.regs[to as usize] = self.store.load(term),
                Op::Evaluate { to, from } => {
                    self.regs[to as usize] = attempt!(self.evaluate(self.value(from)))
                }
                Op::Apply {
                    function,
                    to,
                    left,
                    right,
                } => {
                    let (left, right) = (self.value(left), self.value(right));
                    let small = left
                        .as_small()
                        .zip(right.as_small())
                        .and_then(|(x, y)| function.on_ints(x, y));
                    self.regs[to as usize] = match small.and_then(Term::from_small) {
                        Some(result) => result,
                        None => attempt!(self.apply(function, left, right)),
                    };
                }
                Op::Compare {
                    comparison,
                    otherwise,
                    left,
                    right,
                } => {
                    let (left, right) = (self.value(left), self.value(right));
                    let holds = match left.as_small().zip(right.as_small()) {
                        Some((x, y)) => comparison.accepts(Some(x.cmp(&y))),
                        None => attempt!(self.compare(comparison, left, right)),
                    };
                    pc = if holds { pc + 1 } else { otherwise as Pc };
                    continue;
                }
                Op::Identical {
                    expected,
                    otherwise,
                    left,
                    right,
                } => {
                    let (left, right) = (self.value(left), self.value(right));
                    let is_same = left == right
                        || !left.is_immediate()
                            && !right.is_immediate()
                            && self.store.identical(left, right);
                    pc = if is_same == expected {
                        pc + 1
                    } else {
                        otherwise as Pc
                    };
                    continue;
                }
                Op::Test {
                    test,
                    otherwise,
                    operand,
                } => {
                    pc = if test.holds(&self.store, self.operand(operand)) {
                        pc + 1
                    } else {
                        otherwise as Pc
                    };
                    continue;
                }
                Op::Native { native, ref args } => {
                    let args: Args = args.iter().map(|&arg| self.value(arg)).collect();
                    attempt!(self.run_native(native, &args, interrupt));
                }
                Op::Settle { ref saved } => {
                    if !self.store.is_settled() && attempt!(self.propagate(interrupt)) {
                        self.push_frame(pc, saved);
                        self.pc = pc;
                        pc = attempt!(self.wake(code, interrupt));
                        continue;
                    }
                }
                Op::Call {
                    slot,
                    ref moves,
                    ref saved,
                } => {
                    self.push_frame(pc, saved);
                    self.pass(moves);
                    self.note_call(code, slot as usize, pc);
                    pc = attempt!(self.call(code, slot as usize, interrupt));
                    continue;
                }
                Op::Execute { slot, ref moves } => {
                    self.pass(moves);
                    self.note_call(code, slot as usize, pc);
                    pc = attempt!(self.call(code, slot as usize, interrupt));
                    continue;
                }
                Op::Return if !self.store.is_settled() && attempt!(self.propagate(interrupt)) => {
                    pc = attempt!(self.wake(code, interrupt));
                    continue;
                }
                Op::Proceed | Op::Return => {
                    if self.continuation == Term::NIL {
                        return Ok(Request::Exit(Exit::Solved));
                    }
                    pc = self.pop_frame(ops);
                }
                Op::Jump { to } => {
                    pc = to as Pc;
                    continue;
                }
                Op::Try {
                    is_free,
                    otherwise,
                    ref saved,
                } => {
                    if is_free && self.is_offering(code) {
                        pc = self.offer([
                            Alternative::Jump(pc + 1),
                            Alternative::Jump(otherwise as Pc),
                        ]);
                        continue;
                    }
                    self.push_choice(Alternative::Branch(pc), 0);
                    self.saved
                        .extend(saved.iter().map(|&reg| self.regs[reg as usize]));
                }
                Op::Level { to, is_of_caller } => {
                    self.regs[to as usize] = Term::from_index(if is_of_caller {
                        self.cut_level
                    } else {
                        self.level()
                    });
                }
                Op::Cut { level, ref saved } => {
                    self.cut(self.regs[level as usize].index());
                    if self.has_cleanups && self.store.has_ready() {
                        self.push_frame(pc, saved);
                        pc = attempt!(self.wake(code, interrupt));
                        continue;
                    }
                }
                Op::SoftCut { level } => self.soft_cut(self.regs[level as usize].index()),
                Op::Barrier => self.push_choice(Alternative::Fail, 0),
                Op::Fail => {
                    if self.choices.is_empty() {
                        return Ok(Request::Exit(Exit::Exhausted));
                    }
                    pc = attempt!(self.backtrack(code, interrupt));
                    continue;
                }
                Op::Pause => return Ok(self.request.take().unwrap_or(Request::Exit(Exit::Paused))),
            }
            pc += 1;
        }
    }

    #[inline(always)]
    fn operand(&self, operand: Operand) -> Term {
        match operand {
            Operand::Reg(reg) => self.regs[reg as usize],
            Operand::Const(value) => value,
        }
    }

    #[inline(always)]
    pub(super) fn value(&self, operand: Operand) -> Term {
        self.store.resolve(self.operand(operand))
    }

    #[inline(always)]
    fn pass(&mut self, moves: &[(Reg, Operand)]) {
        for &(to, from) in moves {
            self.regs[to as usize] = self.operand(from);
        }
    }

    #[inline(always)]
    fn unify_quickly(&mut self, left: Term, right: Term) -> Res {
        let (left, right) = (self.store.resolve(left), self.store.resolve(right));
        match (left.is_variable(), right.is_variable()) {
            _ if left == right => Ok(()),
            (true, false) => Ok(self.store.assign(left, right)?),
            (false, false) if left.is_immediate() => Err(Signal::Fail),
            _ => self.unify_slowly(left, right),
        }
    }

    #[inline(never)]
    fn unify_slowly(&mut self, left: Term, right: Term) -> Res {
        self.unify(left, right)
    }

    #[inline(always)]
    fn read_field(&mut self, term: Term, index: usize, field: Field) -> Res {
        let found = self.store.raw_arg(term, index);
        let wanted = match field {
            Field::New(reg) => {
                self.regs[reg as usize] = self.store.resolve(found);
                return Ok(());
            }
            Field::Reg(reg) => self.regs[reg as usize],
            Field::Const(value) => value,
        };
        self.unify_quickly(found, wanted)
    }

    #[inline(always)]
    fn write_field(&mut self, field: Field) {
        match field {
            Field::New(reg) => self.regs[reg as usize] = self.store.var(),
            Field::Reg(reg) => self.store.push_field(self.regs[reg as usize]),
            Field::Const(value) => self.store.push_field(value),
        }
    }

    #[inline(always)]
    fn build_list(&mut self, head: Field, tail: Field) -> Term {
        let list = self.store.open_cons();
        self.write_field(head);
        self.write_field(tail);
        list
    }

    #[inline]
    fn build_record(&mut self, shape: Shape, fields: &[Field]) -> Term {
        let record = self.store.open_record(shape);
        fields.iter().for_each(|&field| self.write_field(field));
        record
    }

    #[inline]
    fn get_record(&mut self, reg: Reg, shape: Shape, fields: &[Field]) -> Res {
        let term = self.store.resolve(self.regs[reg as usize]);
        if self.store.is_record_of(term, shape) {
            fields
                .iter()
                .enumerate()
                .try_for_each(|(index, &field)| self.read_field(term, index, field))
        } else if term.is_variable() {
            let record = self.build_record(shape, fields);
            Ok(self.store.assign(term, record)?)
        } else {
            Err(Signal::Fail)
        }
    }

    #[inline]
    fn push_frame(&mut self, pc: Pc, saved: &[Reg]) {
        let frame = self
            .store
            .open_record(Shape::of(self.frame_label, FRAME_HEADER + saved.len()));
        self.store.push_field(Term::from_index(pc));
        self.store.push_field(self.continuation);
        for &reg in saved {
            self.store.push_field(self.regs[reg as usize]);
        }
        self.continuation = frame;
    }

    /// Returns the instruction that made the frame.
    #[inline]
    fn pop_frame(&mut self, ops: &[Op]) -> Pc {
        let frame = self.continuation;
        let pc = self.store.raw_arg(frame, 0).index();
        self.continuation = self.store.raw_arg(frame, 1);
        if let Op::Call { saved, .. } | Op::Settle { saved } | Op::Cut { saved, .. } = &ops[pc] {
            for (index, &reg) in saved.iter().enumerate() {
                self.regs[reg as usize] = self.store.raw_arg(frame, FRAME_HEADER + index);
            }
        }
        pc
    }

    /// The instructions that the frames return to, innermost first.
    pub(super) fn callers(&self) -> impl Iterator<Item = Pc> {
        let present = |frame: Term| (frame != Term::NIL).then_some(frame);
        std::iter::successors(present(self.continuation), move |&frame| {
            present(self.store.arg(frame, 1))
        })
        .map(|frame| self.store.arg(frame, 0).index())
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
