//! Posting a constraint, and having it wait where its values leave the kernel's range.
//!
//! A goal that waits is called again whenever one of its variables gets a value. The kernel goes
//! on past an overflow without saying which constraint it gave up, so then all of them wait.

use ozspace_spaces::machine::{Patient, RawStore, Suspensions};
use ozspace_spaces::{Stop, Term, Wake};

use super::Poster;
use crate::builtins;
use crate::dialect::{Dialect, GNU_MAX_INTEGER};
use crate::machine::{Machine, Root};
use crate::signal::{Res, Signal, ensure, out_of_range};
use crate::terms::{NAMES, shape};

/// Returns whether a constraint remains, beyond bindings and domains.
pub type Post = fn(&mut Poster, &[Term]) -> Res<bool>;

/// Posts a constraint, keeps its goal for answers and copies, and lets the explorer see it.
pub fn post(m: &mut Machine, name: &str, args: &[Term], post: Post) -> Res {
    let step = |m: &mut Machine| match m.world.dialect {
        Dialect::Gnu => post_on_naturals(m, name, args, post),
        _ => post_or_wait(m, name, args, post),
    };
    match m.is_recording() {
        true => m.record_posting(name, args, &step),
        false => step(m),
    }
}

/// In GNU Prolog a variable starts with a domain.
fn post_on_naturals(m: &mut Machine, name: &str, args: &[Term], post: Post) -> Res {
    let mut fresh: Vec<_> = args
        .iter()
        .flat_map(|&arg| m.store.variables(arg))
        .collect();
    fresh.retain(|&var| m.store.domain_of(var).is_none());
    post_or_wait(m, name, args, post)?;
    let naturals = (0..=GNU_MAX_INTEGER).into();
    (fresh.into_iter()).try_for_each(|var| super::domains::confine(m, var, &naturals))
}

fn post_or_wait(m: &mut Machine, name: &str, args: &[Term], post: Post) -> Res {
    let start = m.store.checkpoint();
    let result = post(&mut Poster::new(m), args);
    let has_overflowed = match &result {
        Ok(_) => {
            m.store.network().is_failed()
                && m.store.network_mut().propagate() == Err(Stop::Overflow)
        }
        Err(signal) => signal.is_out_of_range(),
    };
    if has_overflowed {
        m.store.rollback(&start);
    }
    m.store.release(&start);
    if has_overflowed {
        let goal = m.store.term(name, args);
        return if Poster::new(m).solve(goal)? {
            Ok(())
        } else {
            wait(m, goal)
        };
    }
    if result? {
        let (goal, others) = (m.store.term(name, args), m.root(Root::Constraints));
        let goals = m.store.cons(goal, others);
        m.set_root(Root::Constraints, goals);
    }
    Ok(())
}

pub(super) fn wait(m: &mut Machine, goal: Term) -> Res {
    let vars = m.store.variables(goal);
    if vars.is_empty() {
        return Err(out_of_range());
    }
    let goal = m.store.qualified(NAMES.system, goal);
    m.store.suspend(&vars, Wake::Determined, goal);
    Ok(())
}

/// Takes over all constraints from a kernel that has given one up. The store is stable.
#[cold]
pub fn take_over(m: &mut Machine) -> Res {
    let goals = m.store.items(m.root(Root::Constraints))?;
    let (ground, open): (Vec<_>, Vec<_>) =
        (goals.into_iter().rev()).partition(|&goal| m.store.is_ground(goal));
    for goal in ground {
        if !Poster::new(m).solve(goal)? {
            post_again(m, goal)?;
            m.store.propagate()?;
            ensure(!m.store.take_relaxed()).map_err(|_| out_of_range())?;
        }
    }
    for goal in open {
        if Poster::new(m).solve(goal)? {
            continue;
        }
        // It may have all that it needs, as `B #<==> 2^70 #> 0` has.
        if !super::is_arithmetic(m.store.parts(goal).0) {
            post_again(m, goal)?;
        }
        if !m.store.is_ground(goal) {
            wait(m, goal)?;
        }
    }
    m.set_root(Root::Constraints, Term::NIL);
    Ok(())
}

fn post_again(m: &mut Machine, goal: Term) -> Res {
    let (name, args) = m.store.parts(goal);
    let native = [name, &format!("${name}")]
        .into_iter()
        .find_map(|name| builtins::find(shape(name, args.len())));
    (native.ok_or_else(out_of_range)?.run)(m, &args)
}

/// Whether the domains of its variables are enough to refute the negation of a posted goal.
pub fn is_entailed(m: &mut Machine, goal: Term) -> bool {
    if !m.store.parts(goal).0.starts_with('#') {
        return false;
    }
    let start = m.store.checkpoint();
    let copy = m.store.copy(goal);
    let deny = |m: &mut Machine| {
        for (var, twin) in m
            .store
            .variables(goal)
            .into_iter()
            .zip(m.store.variables(copy))
        {
            if let Some(x) = m.store.domain_of(var) {
                let values = m.store.network().domain(x);
                m.store.restrict(twin, &values)?;
            }
        }
        Poster::new(m).connective("#\\", &[copy])?;
        Res::Ok(m.store.propagate()?)
    };
    let is_refuted = matches!(deny(m), Err(Signal::Fail));
    m.store.rollback(&start);
    m.store.release(&start);
    is_refuted
}
