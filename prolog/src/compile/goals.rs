//! Compiling one goal of a body.

use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{Atom, Shape, Term};

use super::body::Goal;
use super::clause::{Compiler, Vars};
use super::code::{FAIL, Op, Operand, Passing, Reg, TypeTest};
use crate::arithmetic::Comparison;
use crate::builtins;

impl Compiler<'_> {
    /// Returns whether, as the last goal, it has left the clause.
    pub(super) fn goal(&mut self, goal: &Goal, live: &Vars, is_last: bool) -> bool {
        match *goal {
            Goal::Inline(term) => self.inline(term, live),
            Goal::Call(module, term) => return self.call(module, term, live, is_last),
            Goal::Level(var) => {
                let (to, _) = self.register(var);
                self.emit(Op::Level {
                    to,
                    is_of_caller: false,
                });
            }
            Goal::Cut(var) => {
                let (level, _) = self.register(var);
                self.emit(Op::Cut {
                    level,
                    saved: self.saved(live),
                });
                if live.contains(&self.number(var)) {
                    self.barrier();
                }
            }
            Goal::Or(..) | Goal::If(_) => {
                self.branches(goal, live, is_last);
                return true;
            }
        }
        false
    }

    pub(super) fn inline(&mut self, term: Term, live: &Vars) {
        self.note_goal(term);
        let (name, args) = self.store.parts(term);
        let otherwise = FAIL as u32;
        let op = match (
            name,
            &args[..],
            Comparison::named(name),
            TypeTest::named(name),
        ) {
            ("=" | "is", &[mut left, mut right], ..) => {
                if name == "=" && (self.is_new(right) || left.is_variable() && !self.is_new(left)) {
                    std::mem::swap(&mut left, &mut right);
                }
                let can_bind = if name == "is" {
                    self.assignment(left, right)
                } else {
                    let value = self.operand(right);
                    self.unify_with(value, left)
                };
                if !can_bind {
                    return;
                }
                Op::Settle {
                    saved: self.saved(live),
                }
            }
            (_, &[left, right], Some(comparison), _) => Op::Compare {
                comparison,
                otherwise,
                left: self.expression(left, 0).0,
                right: self.expression(right, 0).0,
            },
            (_, &[left, right], ..) => Op::Identical {
                expected: name == "==",
                otherwise,
                left: self.operand(left),
                right: self.operand(right),
            },
            (_, &[term], _, Some(test)) => Op::Test {
                test,
                otherwise,
                operand: self.operand(term),
            },
            _ => Op::Fail,
        };
        self.emit(op);
    }

    /// Compiles `arg/3`, which no program can redefine.
    fn argument(&mut self, module: Atom, shape: Shape, args: [Term; 3], live: &Vars) {
        let [position, compound] = [args[0], args[1]].map(|arg| match self.operand(arg) {
            Operand::Reg(reg) => reg,
            constant => self.copy_aside(constant),
        });
        let needed = self.live_before(&[Goal::Inline(args[2])], live);
        let (to, slot) = (self.temporary(), self.code.slot(module, shape) as u32);
        let saved = self.saved(&needed).into_iter().chain([to]).collect();
        self.emit(Op::Argument {
            to,
            position,
            compound,
            slot,
            saved,
        });
        let is_adopted = self.is_new(args[2]) && self.adopt(args[2], to);
        if !is_adopted && self.unify_with(Operand::Reg(to), args[2]) {
            self.settle(live);
        }
    }

    fn call(&mut self, module: Atom, term: Term, live: &Vars, is_last: bool) -> bool {
        let shape = self.note_goal(term);
        let args: Vec<Term> = self.store.fields(term).collect();
        if let [position, compound, field] = args[..]
            && shape.label().name() == "arg"
        {
            self.argument(module, shape, [position, compound, field], live);
            return false;
        }
        let mut args: Vec<Operand> = args.into_iter().map(|arg| self.operand(arg)).collect();
        if let Some(native) =
            builtins::find(shape).filter(|_| !self.world.is_overridden(module, shape))
        {
            self.emit(Op::Native {
                native,
                args: args.into(),
            });
            self.settle(live);
            return false;
        }
        self.next_register = self.next_register.max(args.len() as Reg);
        // Arguments are passed from left to right, so one that an earlier one overwrites goes aside.
        for index in 0..args.len() {
            if let Operand::Reg(from) = args[index]
                && (from as usize) < index
                && args[from as usize] != args[index]
            {
                args[index] = Operand::Reg(self.copy_aside(args[index]));
            }
        }
        let moves = (0..)
            .zip(args)
            .filter(|&(to, from)| from != Operand::Reg(to))
            .map(|(to, from)| Passing::new(to, from))
            .collect();
        let slot = self.code.slot(module, shape) as u32;
        self.emit(if is_last {
            Op::Execute { slot, moves }
        } else {
            Op::Call {
                slot,
                moves,
                saved: self.saved(live),
            }
        });
        true
    }
}
