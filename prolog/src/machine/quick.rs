//! The inner loop: the common case of each instruction, which cannot raise a signal.
//!
//! It is apart from [`interpret`](Machine::interpret) so that its few values stay in registers.

use ozspace_spaces::machine::{RawStore, RawTerm, Saving};
use ozspace_spaces::{Shape, Term};

use super::{Alternative, Machine};
use crate::compile::{COMMIT_LENGTH, Code, FAIL, Field, Op, Operand, Passing, Pc, Reg, Target};

impl Machine {
    /// Runs up to an instruction that needs more. If that is a call, its arguments have been
    /// passed, and if it is a failure, the store has been rolled back.
    #[inline(never)]
    pub(super) fn run_quickly(&mut self, code: &Code, mut pc: Pc) -> Pc {
        /// The value of a step, unless it is not the common case.
        macro_rules! common {
            ($step:expr) => {
                match $step {
                    Some(value) => value,
                    None => return pc,
                }
            };
        }
        let ops = &code.ops[..];
        loop {
            let next = pc + 1;
            let branch = |holds, otherwise: u32| if holds { next } else { otherwise as Pc };
            let require = |holds| branch(holds, FAIL as u32);
            pc = match ops[pc] {
                Op::Fresh { to } => {
                    self.regs[to as usize] = self.store.var();
                    next
                }
                Op::Move { to, from } => self.set(to, self.operand(from), next),
                Op::Unify { left, right } => {
                    require(self.matches(self.operand(left), self.operand(right)))
                }
                Op::SplitList { reg, head, tail } => require(self.split_list(reg, head, tail)),
                Op::ExtendList { reg, head, tail } => {
                    require(self.get_list(reg, Field::Reg(head), Field::New(tail)))
                }
                Op::GetList { reg, head, tail } => require(self.get_any_list(reg, head, tail)),
                Op::GetRecord {
                    reg,
                    shape,
                    ref fields,
                } => require(self.get_record(reg, shape, fields)),
                Op::SplitRecord {
                    reg,
                    shape,
                    ref fields,
                } => require(self.split_record(reg, shape, fields)),
                Op::MakeWhole { reg, to, ref cells } => match self.value(Operand::Reg(reg)) {
                    var if !var.is_variable() => next,
                    var if self.make_whole(var, cells) => to as Pc,
                    _ => FAIL,
                },
                Op::PutList { to, head, tail } => {
                    let list = self.build_list(head, tail);
                    self.set(to, list, next)
                }
                Op::PutRecord {
                    to,
                    shape,
                    ref fields,
                } => {
                    let record = self.put_record(shape, fields);
                    self.set(to, record, next)
                }
                Op::PutSaved { to, ref term } => {
                    let term = outlined(|| self.store.load(term));
                    self.set(to, term, next)
                }
                Op::Evaluate { to, from } => {
                    let value =
                        common!(Some(self.value(from)).filter(|value| value.as_small().is_some()));
                    self.set(to, value, next)
                }
                Op::Apply {
                    function,
                    to,
                    left,
                    right,
                } => {
                    let (x, y) = common!(self.small_values(left, right));
                    let result = common!(function.on_ints(x, y).and_then(Term::from_small));
                    self.set(to, result, next)
                }
                Op::Compare {
                    comparison,
                    otherwise,
                    left,
                    right,
                } => {
                    let (x, y) = common!(self.small_values(left, right));
                    branch(comparison.accepts(Some(x.cmp(&y))), otherwise)
                }
                Op::Identical {
                    expected,
                    otherwise,
                    left,
                    right,
                } => {
                    let (left, right) = (self.value(left), self.value(right));
                    let has_parts = |term: Term| !term.is_immediate() && !term.is_variable();
                    let is_same = left == right
                        || has_parts(left)
                            && has_parts(right)
                            && outlined(|| self.store.identical(left, right));
                    branch(is_same == expected, otherwise)
                }
                Op::Test {
                    test,
                    otherwise,
                    operand,
                } => branch(test.holds(&self.store, self.value(operand)), otherwise),
                Op::Argument {
                    to,
                    position,
                    compound,
                    ..
                } => {
                    let field = common!(self.field_at(position, compound));
                    self.set(to, field, next)
                }
                // What most often follows is not worth a dispatch of its own.
                Op::Settle { .. } if self.store.is_settled() => match ops[next] {
                    Op::Execute { slot, ref moves } => {
                        pc = next;
                        common!(self.call_clauses(code, slot as usize, moves, pc))
                    }
                    Op::Proceed if self.continuation != Term::NIL => self.pop_frame(ops) + 1,
                    _ => next,
                },
                Op::Return if self.continuation != Term::NIL && self.store.is_settled() => {
                    self.pop_frame(ops) + 1
                }
                Op::Call {
                    slot,
                    ref moves,
                    ref saved,
                } => {
                    self.push_frame(pc, saved);
                    common!(self.call_clauses(code, slot as usize, moves, pc))
                }
                Op::Execute { slot, ref moves } => {
                    common!(self.call_clauses(code, slot as usize, moves, pc))
                }
                Op::Proceed if self.continuation != Term::NIL => self.pop_frame(ops) + 1,
                Op::Jump { to } => to as Pc,
                Op::Try {
                    is_free, ref saved, ..
                } if !(is_free && self.is_offering(code)) => {
                    self.try_branch(pc, saved);
                    next
                }
                Op::Commit if self.store.is_settled() && !self.has_cleanups => {
                    self.cut(self.cut_level);
                    next + COMMIT_LENGTH
                }
                Op::Commit => next,
                Op::Level { to, is_of_caller } => {
                    let level = if is_of_caller {
                        self.cut_level
                    } else {
                        self.level()
                    };
                    self.set(to, Term::from_index(level), next)
                }
                Op::Cut { level, .. } if !self.has_cleanups => {
                    self.cut(self.regs[level as usize].index());
                    next
                }
                Op::Fail => common!(self.backtrack(code)),
                Op::Barrier => {
                    self.push_choice(Alternative::Fail, 0);
                    next
                }
                Op::SoftCut { level } => {
                    self.soft_cut(self.regs[level as usize].index());
                    next
                }
                Op::Return
                | Op::Pause
                | Op::Native { .. }
                | Op::Settle { .. }
                | Op::Proceed
                | Op::Try { .. }
                | Op::Cut { .. } => return pc,
            };
        }
    }

    #[inline(always)]
    fn set(&mut self, to: Reg, value: Term, next: Pc) -> Pc {
        self.regs[to as usize] = value;
        next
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
        self.store.follow(self.operand(operand))
    }

    #[inline(always)]
    pub(super) fn small_values(&self, left: Operand, right: Operand) -> Option<(i64, i64)> {
        let small = |operand| {
            let term = self.operand(operand);
            term.as_small()
                .or_else(|| self.store.follow(term).as_small())
        };
        Some((small(left)?, small(right)?))
    }

    /// Passes the arguments, and enters the predicate if it is compiled and no limit is due.
    #[inline(always)]
    fn call_clauses(&mut self, code: &Code, slot: usize, moves: &[Passing], pc: Pc) -> Option<Pc> {
        let regs = &mut self.regs[..];
        moves.iter().for_each(|passing| passing.apply(regs));
        self.note_call(code, slot, pc);
        let callee = &code.slots[slot];
        match &callee.target {
            Target::Clauses(index) if self.fuel > 1 => {
                self.fuel -= 1;
                Some(self.select(code, index, callee.shape.arity()))
            }
            _ => None,
        }
    }

    /// The field of a compound at a position that it has.
    #[inline(never)]
    fn field_at(&self, position: Reg, compound: Reg) -> Option<Term> {
        let [position, compound] = [position, compound].map(|reg| self.value(Operand::Reg(reg)));
        let index = usize::try_from(position.as_small()? - 1).ok()?;
        (index < self.store.functor(compound)?.arity()).then(|| self.store.arg(compound, index))
    }

    #[inline(never)]
    fn try_branch(&mut self, pc: Pc, saved: &[Reg]) {
        self.push_plain_choice(|| Alternative::Branch(pc));
        let regs = &self.regs[..];
        self.saved
            .extend(saved.iter().map(|&reg| regs[reg as usize]));
    }

    #[inline(never)]
    fn put_record(&mut self, shape: Shape, fields: &[Field]) -> Term {
        self.build_record(shape, fields)
    }
}

/// Keeps the code of a step out of the loop.
#[inline(never)]
fn outlined<T>(step: impl FnOnce() -> T) -> T {
    step()
}
