//! Compiling one clause.

use std::collections::BTreeSet;

use ozspace_spaces::{Atom, Shape, Term};
use rustc_hash::FxHashMap;

use super::body::{Analysis, Conditional, Goal, cuts_to, is_test};
use super::code::{Code, Entry, FAIL, Op, Operand, Pc, Reg, Site, TypeTest};
use crate::prolog::arithmetic::Comparison;
use crate::prolog::builtins;
use crate::prolog::database::{Clause, Origin};
use crate::prolog::signal::Res;
use crate::prolog::terms::Terms;
use crate::prolog::world::World;

/// The most arguments, after the first, that are looked at before a clause is entered.
const MAX_KEYS: usize = 4;

/// Variables, by their numbers.
type Vars = BTreeSet<usize>;

pub(super) struct Compiler<'a> {
    pub store: &'a mut Terms,
    code: &'a mut Code,
    world: &'a World,
    numbers: FxHashMap<Term, usize>,
    pub registers: Vec<Option<Reg>>,
    pub next_register: Reg,
    /// For each variable that the first call passes, the register that it is passed in.
    pub wishes: FxHashMap<Term, Reg>,
    /// The argument registers that the head has finished with.
    pub vacant: Vec<Reg>,
    /// The variables whose registers are set at this point.
    pub known: Vars,
    owner: Shape,
    origin: Option<Origin>,
    ranks: FxHashMap<Atom, u32>,
}

pub fn compile(
    store: &mut Terms,
    world: &mut World,
    code: &mut Code,
    clause: &Clause,
) -> Res<Entry> {
    let term = store.load(&clause.term);
    let (head, body, level) = (store.arg(term, 0), store.arg(term, 1), store.var());
    let goals = Analysis {
        store,
        world,
        depth: 0,
    }
    .goals(clause.module, body, level)?;
    let (owner, args) = (
        store.callable(head)?,
        store.fields(head).collect::<Vec<_>>(),
    );
    let keys = (0..)
        .zip(&args)
        .skip(1)
        .map(|(reg, &arg)| (reg, store.key(arg)));
    let mut entry = Entry {
        key: args.first().map_or(Term::ANY, |&arg| store.key(arg)),
        start: code.ops.len(),
        has_cut: cuts_to(&goals, level),
        keys: keys
            .filter(|&(_, key)| key != Term::ANY)
            .take(MAX_KEYS)
            .collect(),
        guard: None,
    };
    let (numbers, registers, known, ranks, wishes, vacant) = Default::default();
    let (next_register, origin) = (args.len() as Reg, clause.origin);
    let mut compiler = Compiler {
        store,
        code,
        world,
        numbers,
        registers,
        next_register,
        wishes,
        vacant,
        known,
        owner,
        origin,
        ranks,
    };
    compiler.note_site(owner, u32::MAX);
    compiler.head(&args, entry.has_cut.then_some(level), &goals);
    let body_start = compiler.code.ops.len();
    compiler.sequence(&goals, &Vars::new(), true);
    let is_argument = |operand| match operand {
        Operand::Reg(reg) => args.get(reg as usize).is_some_and(|arg| arg.is_variable()),
        Operand::Const(_) => true,
    };
    if let Op::Compare {
        comparison,
        otherwise: 0,
        left,
        right,
    } = compiler.code.ops[body_start]
        && is_argument(left)
        && is_argument(right)
    {
        entry.guard = Some((comparison, left, right));
    }
    code.registers = compiler.code.registers.max(compiler.next_register as usize);
    Ok(entry)
}

impl Compiler<'_> {
    pub fn emit(&mut self, op: Op) {
        self.code.ops.push(op);
    }

    pub fn number(&mut self, var: Term) -> usize {
        *self.numbers.entry(var).or_insert_with(|| {
            self.registers.push(None);
            self.registers.len() - 1
        })
    }

    fn note_site(&mut self, goal: Shape, rank: u32) {
        let (start, clause, owner) = (self.code.ops.len(), self.origin, self.owner);
        self.code.sites.push(Site {
            start,
            clause,
            owner,
            goal,
            rank,
        });
    }

    fn note_goal(&mut self, term: Term) -> Shape {
        let goal = self.store.functor(term).unwrap_or(self.owner);
        let rank = *self
            .ranks
            .entry(goal.label())
            .and_modify(|rank| *rank += 1)
            .or_default();
        self.note_site(goal, rank);
        goal
    }

    fn collect_vars(&mut self, goals: &[Goal], vars: &mut Vars) {
        for goal in goals {
            match goal {
                &(Goal::Inline(term)
                | Goal::Call(_, term)
                | Goal::Cut(term)
                | Goal::Level(term)) => {
                    vars.extend(
                        self.store
                            .variables(term)
                            .into_iter()
                            .map(|var| self.number(var)),
                    );
                }
                Goal::Or(left, right) => [left, right]
                    .iter()
                    .for_each(|goals| self.collect_vars(goals, vars)),
                Goal::If(parts) => [&parts.condition, &parts.then, &parts.otherwise]
                    .iter()
                    .for_each(|goals| self.collect_vars(goals, vars)),
            }
        }
    }

    /// The variables that are live before these goals.
    fn live_before(&mut self, goals: &[Goal], live: &Vars) -> Vars {
        let mut vars = live.clone();
        self.collect_vars(goals, &mut vars);
        vars
    }

    fn saved(&self, live: &Vars) -> Box<[Reg]> {
        self.known
            .intersection(live)
            .filter_map(|&number| self.registers[number])
            .collect()
    }

    fn settle(&mut self, live: &Vars) {
        self.emit(Op::Settle {
            saved: self.saved(live),
        });
    }

    fn head(&mut self, args: &[Term], level: Option<Term>, goals: &[Goal]) {
        if let Some(level) = level {
            let (to, _) = self.register(level);
            self.emit(Op::Level {
                to,
                is_of_caller: true,
            });
            self.barrier();
        }
        let mut matched: Vec<_> = (0..).zip(args).collect();
        matched.retain(|&(reg, &arg)| !(arg.is_variable() && self.adopt(arg, reg)));
        if let Some(&Goal::Call(_, first)) =
            goals.iter().find(|goal| matches!(goal, Goal::Call(..)))
        {
            self.wishes.extend(self.store.fields(first).zip(0..));
        }
        for &(reg, &arg) in &matched {
            // Matching a structure reads its register before it sets any.
            self.vacant.extend(arg.is_structure().then_some(reg));
            self.get(reg, arg);
        }
        if !matched.is_empty() {
            let live = self.live_before(goals, &Vars::new());
            self.settle(&live);
        }
    }

    fn barrier(&mut self) {
        if self.code.is_for_engine {
            self.emit(Op::Barrier);
        }
    }

    /// Compiles a conjunction, after which `live` are still needed.
    fn sequence(&mut self, goals: &[Goal], live: &Vars, is_last: bool) {
        let (mut live, mut dying) = (live.clone(), Vec::new());
        for goal in goals.rchunks(1) {
            let mut own = self.live_before(goal, &Vars::new());
            own.retain(|&number| live.insert(number));
            dying.push(own);
        }
        for (index, goal) in goals.iter().enumerate() {
            let dead = dying.pop().unwrap_or_default();
            live.retain(|number| !dead.contains(number));
            let is_last = is_last && index + 1 == goals.len();
            if self.goal(goal, &live, is_last) && is_last {
                return;
            }
        }
        if is_last {
            self.emit(Op::Proceed);
        }
    }

    /// Returns whether, as the last goal, it has left the clause.
    fn goal(&mut self, goal: &Goal, live: &Vars, is_last: bool) -> bool {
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

    fn inline(&mut self, term: Term, live: &Vars) {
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

    fn call(&mut self, module: Atom, term: Term, live: &Vars, is_last: bool) -> bool {
        let shape = self.note_goal(term);
        let args: Vec<Term> = self.store.fields(term).collect();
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

    fn branches(&mut self, goal: &Goal, live: &Vars, is_last: bool) {
        // A variable that outlives the construct must be set whichever branch runs.
        let own = self.live_before(std::slice::from_ref(goal), &Vars::new());
        let shared: Vars = own
            .intersection(live)
            .filter(|number| !self.known.contains(number))
            .copied()
            .collect();
        if !shared.is_empty() {
            let mut vars: Vec<_> = self
                .numbers
                .iter()
                .filter(|(_, n)| shared.contains(n))
                .map(|(&var, &n)| (n, var))
                .collect();
            vars.sort_unstable_by_key(|&(number, _)| number);
            for (_, var) in vars {
                self.operand(var);
            }
        }
        let known = self.known.clone();
        let (exits, first, second) = match goal {
            Goal::Or(left, right) => (vec![self.choice(true, right, live)], left, right),
            Goal::If(parts) => (self.condition(parts, live), &parts.then, &parts.otherwise),
            _ => return,
        };
        self.sequence(first, live, is_last);
        let jump = self.code.ops.len();
        self.emit(Op::Jump { to: FAIL as u32 });
        exits.into_iter().for_each(|exit| self.land(exit));
        self.known.clone_from(&known);
        self.sequence(second, live, is_last);
        self.land(jump);
        self.known = known;
    }

    fn choice(&mut self, is_free: bool, alternative: &[Goal], live: &Vars) -> Pc {
        let live = self.live_before(alternative, live);
        self.emit(Op::Try {
            is_free,
            otherwise: FAIL as u32,
            saved: self.saved(&live),
        });
        self.code.ops.len() - 1
    }

    /// Returns the instructions that go to the else branch. Plain tests need no choice point.
    fn condition(&mut self, parts: &Conditional, live: &Vars) -> Vec<Pc> {
        let as_test = |goal: &Goal| match *goal {
            Goal::Inline(term) => self
                .store
                .functor(term)
                .filter(|s| is_test(s.label().name(), s.arity()))
                .map(|_| term),
            _ => None,
        };
        if let Some(tests) = parts
            .condition
            .iter()
            .map(as_test)
            .collect::<Option<Vec<_>>>()
        {
            let compile = |test| {
                self.inline(test, live);
                self.code.ops.len() - 1
            };
            return tests.into_iter().map(compile).collect();
        }
        let (level, _) = self.register(parts.level);
        self.emit(Op::Level {
            to: level,
            is_of_caller: false,
        });
        let choice = self.choice(false, &parts.otherwise, live);
        let mut live = self.live_before(&parts.then, live);
        live.insert(self.number(parts.level));
        self.sequence(&parts.condition, &live, false);
        self.emit(if parts.is_soft {
            Op::SoftCut { level }
        } else {
            Op::Cut {
                level,
                saved: self.saved(&live),
            }
        });
        vec![choice]
    }

    /// Makes the jump of an earlier instruction end here.
    fn land(&mut self, jump: Pc) {
        let here = self.code.ops.len() as u32;
        if let Op::Jump { to: otherwise }
        | Op::Try { otherwise, .. }
        | Op::Compare { otherwise, .. }
        | Op::Identical { otherwise, .. }
        | Op::Test { otherwise, .. } = &mut self.code.ops[jump]
        {
            *otherwise = here;
        }
    }
}
