//! Compiling one clause.

use std::collections::BTreeSet;
use std::sync::Arc;

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::{Atom, Shape, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Goal, analyse, cuts_to, is_test_goal};
use super::code::{Cell, Code, Op, Operand, Reg, Site, TypeTest};
use super::index::{Entry, Guard};
use crate::database::{Clause, Origin};
use crate::signal::Res;
use crate::terms::Terms;
use crate::world::World;

/// The most arguments, after the first, that are looked at before a clause is entered.
const MAX_KEYS: usize = 4;

/// Variables, by their numbers.
pub(super) type Vars = BTreeSet<usize>;

pub(super) struct Compiler<'a> {
    pub store: &'a mut Terms,
    pub code: &'a mut Code,
    pub world: &'a World,
    numbers: FxHashMap<Term, usize>,
    /// The variables, by their numbers.
    pub vars: Vec<Term>,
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

/// Returns the key of its first argument too.
pub fn compile(world: &mut World, code: &mut Code, clause: &Clause) -> Res<(Term, Entry)> {
    let store = &mut Terms::default();
    let term = store.load(&clause.term);
    let (head, body, level) = (store.arg(term, 0), store.arg(term, 1), store.var());
    let (goals, has_cut) = analyse(store, world, clause.module, body, level, code.is_for_engine)?;
    code.largest_clause = code.largest_clause.max(clause.term.size());
    code.operand_bytes += clause.term.size() * size_of::<Cell>();
    let (owner, args) = (
        store.callable(head)?,
        store.fields(head).collect::<Vec<_>>(),
    );
    let keys = (0..)
        .zip(&args)
        .skip(1)
        .map(|(reg, &arg)| (reg, store.key(arg)));
    let key = args.first().map_or(Term::ANY, |&arg| store.key(arg));
    let mut entry = Entry {
        start: code.ops.len(),
        has_cut,
        keys: keys
            .filter(|&(_, key)| key != Term::ANY)
            .take(MAX_KEYS)
            .collect(),
        ..Entry::default()
    };
    let (numbers, vars, registers, known, ranks, wishes, vacant) = Default::default();
    let (next_register, origin) = (args.len() as Reg, clause.origin);
    let mut compiler = Compiler {
        store,
        code,
        world,
        numbers,
        vars,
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
    entry.guard = guard(&compiler.code.ops[body_start], &args);
    let tests = usize::from(entry.guard.is_some());
    if matches!(goals.get(tests), Some(Goal::Cut(_)))
        && (goals[..tests].iter())
            .all(|goal| matches!(goal, Goal::Inline(term) if is_test_goal(compiler.store, *term)))
    {
        entry.neck = Some(neck(compiler.store, &args, &entry.keys));
    }
    code.registers = compiler.code.registers.max(compiler.next_register as usize);
    Ok((key, entry))
}

/// The first instruction of a body as a guard, if it tests arguments as they were passed.
fn guard(first: &Op, args: &[Term]) -> Option<Guard> {
    let is_argument = |operand| match operand {
        Operand::Reg(reg) => args.get(reg as usize).is_some_and(|arg| arg.is_variable()),
        Operand::Const(_) => true,
    };
    match *first {
        Op::Compare {
            comparison,
            otherwise: 0,
            left,
            right,
        } => (is_argument(left) && is_argument(right))
            .then_some(Guard::Compare(comparison, left, right)),
        // Binding a variable further down can change these two.
        Op::Test {
            test: TypeTest::List | TypeTest::Ground,
            ..
        } => None,
        Op::Test {
            test,
            otherwise: 0,
            operand: operand @ Operand::Reg(reg),
        } => is_argument(operand).then_some(Guard::Type(test, reg)),
        _ => None,
    }
}

/// See [`Entry::neck`].
fn neck(store: &Terms, args: &[Term], keys: &[(Reg, Term)]) -> Arc<[(Reg, bool)]> {
    let mut seen = FxHashSet::default();
    let mut matched: Vec<_> = (0..).zip(args).collect();
    matched.retain(|&(_, &arg)| !(arg.is_variable() && seen.insert(arg)));
    let judge = |(reg, &arg): (Reg, &Term)| {
        let has_key = reg == 0 || keys.iter().any(|&(keyed, _)| keyed == reg);
        let is_flat = arg.is_immediate()
            || arg.is_structure()
                && store
                    .fields(arg)
                    .all(|field| field.is_variable() && seen.insert(field));
        seen.extend(store.variables(arg));
        (reg, has_key && is_flat)
    };
    matched.into_iter().map(judge).collect()
}

impl Compiler<'_> {
    pub fn emit(&mut self, op: Op) {
        self.code.ops.push(op);
    }

    pub fn number(&mut self, var: Term) -> usize {
        *self.numbers.entry(var).or_insert_with(|| {
            self.vars.push(var);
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

    pub fn note_goal(&mut self, term: Term) -> Shape {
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
    pub fn live_before(&mut self, goals: &[Goal], live: &Vars) -> Vars {
        let mut vars = live.clone();
        self.collect_vars(goals, &mut vars);
        vars
    }

    pub fn saved(&self, live: &Vars) -> Box<[Reg]> {
        self.known
            .intersection(live)
            .filter_map(|&number| self.registers[number])
            .collect()
    }

    pub fn settle(&mut self, live: &Vars) {
        self.emit(Op::Settle {
            saved: self.saved(live),
        });
    }

    fn head(&mut self, args: &[Term], level: Option<Term>, goals: &[Goal]) {
        // A cut that is the first goal and the only one needs its level only now and then.
        let is_neck = |&level: &Term| {
            matches!(goals, [Goal::Cut(_), rest @ ..] if !cuts_to(rest, level))
                && !self.code.is_for_engine
        };
        let neck_level = level.filter(is_neck);
        if let Some(level) = level.filter(|_| neck_level.is_none()) {
            self.note_level_of_caller(level);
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
        if let Some(level) = neck_level {
            self.emit(Op::Commit);
            self.note_level_of_caller(level);
        }
        if !matched.is_empty() || neck_level.is_some() {
            let live = self.live_before(goals, &Vars::new());
            self.settle(&live);
        }
    }

    fn note_level_of_caller(&mut self, level: Term) {
        let (to, _) = self.register(level);
        self.emit(Op::Level {
            to,
            is_of_caller: true,
        });
    }

    pub fn barrier(&mut self) {
        if self.code.is_for_engine {
            self.emit(Op::Barrier);
        }
    }

    /// Compiles a conjunction, after which `live` are still needed.
    pub fn sequence(&mut self, goals: &[Goal], live: &Vars, is_last: bool) {
        let (mut live, mut dying) = (live.clone(), Vec::new());
        for goal in goals.rchunks(1) {
            let mut own = self.live_before(goal, &Vars::new());
            own.retain(|&number| live.insert(number));
            dying.push(own);
        }
        for (index, goal) in goals.iter().enumerate() {
            for dead in dying.pop().unwrap_or_default() {
                live.remove(&dead);
            }
            let is_last = is_last && index + 1 == goals.len();
            if self.goal(goal, &live, is_last) && is_last {
                return;
            }
        }
        if is_last {
            self.emit(Op::Proceed);
        }
    }
}
