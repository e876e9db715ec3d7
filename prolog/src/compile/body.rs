//! A clause's body as a tree of goals, with its control constructs made explicit.

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{Atom, Shape, Term};

use super::code::TypeTest;
use crate::arithmetic::Comparison;
use crate::signal::{Fault, Res, plain};
use crate::terms::{NAMES, Terms, atom};
use crate::world::World;

/// A body is interpreted if its control constructs nest deeper than this.
const MAX_NESTING: usize = 500;
/// Or if its goals times its variables are more than this, since each goal may save them all.
const MAX_EFFORT: usize = 1 << 22;

/// Levels of choice points are held in variables of their own.
pub enum Goal {
    /// A goal that the compiler turns into instructions.
    Inline(Term),
    Call(Atom, Term),
    Cut(Term),
    Level(Term),
    Or(Vec<Goal>, Vec<Goal>),
    If(Box<Conditional>),
}

pub struct Conditional {
    pub level: Term,
    pub is_soft: bool,
    pub condition: Vec<Goal>,
    pub then: Vec<Goal>,
    pub otherwise: Vec<Goal>,
}

/// The constructs that a cut passes through.
pub fn is_construct(name: &str, arity: usize) -> bool {
    matches!((name, arity), ("," | ";" | "|" | "->" | "*->", 2))
}

/// Whether a goal binds nothing and needs no choice point to be a condition.
fn is_test(name: &str, arity: usize) -> bool {
    match arity {
        1 => TypeTest::named(name).is_some(),
        2 => Comparison::named(name).is_some() || matches!(name, "==" | "\\=="),
        _ => false,
    }
}

pub fn is_test_goal(store: &Terms, goal: Term) -> bool {
    (store.functor(goal)).is_some_and(|shape| is_test(shape.label().name(), shape.arity()))
}

/// Whether a call of this predicate is compiled in line.
pub fn is_inline(name: &str, arity: usize) -> bool {
    is_test(name, arity)
        || matches!(
            (name, arity),
            ("true" | "otherwise" | "fail" | "false" | "!", 0)
                | ("\\+" | "not" | "once" | "ignore", 1)
                | ("=" | "\\=" | "is" | "forall", 2)
                | ("findall", 3 | 4)
        )
}

/// Whether a cut in this body reaches the clause, or the error if a goal is not callable.
pub fn check_body(store: &Terms, body: Term) -> Res<bool> {
    let (mut pending, mut has_cut, mut steps) = (
        smallvec::SmallVec::<[Term; 8]>::from_slice(&[body]),
        false,
        0,
    );
    while let Some(goal) = pending.pop() {
        let (_, goal) = store.unqualified(NAMES.user, goal);
        steps += 1;
        match (steps == 1 << 16).then(|| store.tree_size(body)) {
            Some(None) => return Err(Fault::Type("acyclic_term", body).into()),
            Some(Some(size)) if size > 1 << 30 => {
                return Err(plain("resource_error", "clause_size"));
            }
            _ => {}
        }
        match store.functor(goal) {
            Some(shape) if shape.arity() == 2 && is_construct(shape.label().name(), 2) => {
                pending.extend(store.fields(goal))
            }
            Some(shape) => has_cut |= shape == NAMES.cut,
            None if goal.is_variable() => {}
            None => return Err(Fault::Type("callable", body).into()),
        }
    }
    Ok(has_cut)
}

/// Tells the arguments that are goals, one bit each, which module they belong to.
pub fn qualify_arguments(store: &mut Terms, module: Atom, mask: u32, args: &mut [Term]) {
    for (index, arg) in args.iter_mut().enumerate().take(32) {
        if mask >> index & 1 != 0 && !store.is_record_of(store.resolve(*arg), NAMES.colon) {
            *arg = store.qualified(module, *arg);
        }
    }
}

/// The goals of a body whose cuts go back to `level`, and whether it has any such cut.
pub fn analyse(
    store: &mut Terms,
    world: &mut World,
    module: Atom,
    body: Term,
    level: Term,
    is_for_engine: bool,
) -> Res<(Vec<Goal>, bool)> {
    let mut analysis = Analysis {
        store,
        world,
        depth: 0,
        count: 0,
    };
    let (goals, count) = (analysis.goals(module, body, level), analysis.count);
    if let Ok(goals) = goals
        && (count < 1 << 6 || count * store.variables(body).len() <= MAX_EFFORT)
    {
        let has_cut = cuts_to(&goals, level);
        return Ok((goals, has_cut));
    }
    let has_cut = check_body(store, body)?;
    if has_cut && is_for_engine {
        return Err(plain("resource_error", "clause_size"));
    }
    let level = if has_cut { level } else { atom("none") };
    let goal = store.term("$body", &[body, module.into(), level]);
    Ok((vec![Goal::Call(NAMES.system, goal)], has_cut))
}

struct Analysis<'a> {
    store: &'a mut Terms,
    world: &'a mut World,
    depth: usize,
    /// The goals so far, at any depth.
    count: usize,
}

impl Analysis<'_> {
    fn goals(&mut self, module: Atom, body: Term, level: Term) -> Res<Vec<Goal>> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(plain("resource_error", "control_nesting"));
        }
        let (mut goals, mut pending) = (Vec::new(), vec![(module, body)]);
        while let Some((module, term)) = pending.pop() {
            let (module, term) = self.store.unqualified(self.world.home_of(module), term);
            self.count += 1;
            match self.store.functor(term) {
                Some(shape) if shape == NAMES.comma => {
                    pending.extend(self.store.fields(term).rev().map(|t| (module, t)))
                }
                Some(shape) if shape != NAMES.colon => {
                    self.goal(self.world.home_of(module), term, shape, level, &mut goals)?
                }
                _ => pending.push((module, self.store.term("call", &[term]))),
            }
        }
        self.depth -= 1;
        Ok(goals)
    }

    fn goal(
        &mut self,
        module: Atom,
        term: Term,
        shape: Shape,
        level: Term,
        goals: &mut Vec<Goal>,
    ) -> Res {
        let (name, args) = self.store.parts(term);
        if !is_construct(name, args.len())
            && (!is_inline(name, args.len()) || self.world.is_overridden(module, shape))
        {
            goals.push(self.call(module, term, shape));
            return Ok(());
        }
        let (truth, failure) = (NAMES.truth, atom("fail"));
        let (is_soft, parts) = match (name, &args[..]) {
            (";" | "|", &[left, right]) => match self.store.parts(left) {
                (arrow @ ("->" | "*->"), args) if args.len() == 2 => {
                    (arrow == "*->", [args[0], args[1], right])
                }
                _ => {
                    goals.push(Goal::Or(
                        self.goals(module, left, level)?,
                        self.goals(module, right, level)?,
                    ));
                    return Ok(());
                }
            },
            ("->" | "*->", &[condition, then]) => (name == "*->", [condition, then, failure]),
            ("\\+" | "not", &[goal]) => (false, [goal, failure, truth]),
            ("once", &[goal]) => (false, [goal, truth, failure]),
            ("ignore", &[goal]) => (false, [goal, truth, truth]),
            ("\\=", sides) => (false, [self.store.term("=", sides), failure, truth]),
            ("forall", &[generator, test]) => {
                let exception = self.store.term("\\+", &[test]);
                (
                    false,
                    [
                        self.store.make(NAMES.comma, &[generator, exception]),
                        failure,
                        truth,
                    ],
                )
            }
            ("findall", &[template, goal, list, ref tail @ ..]) => {
                let bag = self.store.var();
                goals.push(Goal::Call(module, self.store.term("$bag", &[bag])));
                let add = self.store.term("$bag_add", &[bag, template]);
                let rest = self.store.make(NAMES.comma, &[add, failure]);
                let close = self.store.term(
                    "$bag_close",
                    &[bag, list, tail.first().copied().unwrap_or(Term::NIL)],
                );
                (
                    false,
                    [self.store.make(NAMES.comma, &[goal, rest]), failure, close],
                )
            }
            _ => {
                goals.extend(match name {
                    "true" | "otherwise" => None,
                    "!" => Some(Goal::Cut(level)),
                    _ => Some(Goal::Inline(term)),
                });
                return Ok(());
            }
        };
        goals.push(self.conditional(module, is_soft, parts, level)?);
        Ok(())
    }

    fn conditional(
        &mut self,
        module: Atom,
        is_soft: bool,
        parts: [Term; 3],
        level: Term,
    ) -> Res<Goal> {
        let inner = self.store.var();
        let mut condition = self.goals(module, parts[0], inner)?;
        if cuts_to(&condition, inner) {
            condition.insert(0, Goal::Level(inner));
        }
        let (then, otherwise) = (
            self.goals(module, parts[1], level)?,
            self.goals(module, parts[2], level)?,
        );
        Ok(Goal::If(Box::new(Conditional {
            level: self.store.var(),
            is_soft,
            condition,
            then,
            otherwise,
        })))
    }

    fn call(&mut self, module: Atom, term: Term, shape: Shape) -> Goal {
        let (owner, mut mask) = self.world.meta_arguments(module, shape);
        let mut args: Vec<Term> = self.store.fields(term).collect();
        if module == NAMES.system {
            // The library passes on its callers' goals as they are.
            (args.iter().enumerate().take(32))
                .for_each(|(index, arg)| mask &= !(u32::from(arg.is_variable()) << index));
        }
        if mask == 0 || module == NAMES.user && owner == NAMES.system {
            return Goal::Call(module, term);
        }
        qualify_arguments(self.store, module, mask, &mut args);
        Goal::Call(module, self.store.make(shape, &args))
    }
}

pub fn cuts_to(goals: &[Goal], level: Term) -> bool {
    goals.iter().any(|goal| match goal {
        Goal::Cut(target) => *target == level,
        Goal::Or(left, right) => cuts_to(left, level) || cuts_to(right, level),
        Goal::If(parts) => cuts_to(&parts.then, level) || cuts_to(&parts.otherwise, level),
        _ => false,
    })
}
