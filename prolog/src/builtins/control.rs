//! What the control predicates of the library are built on.

use std::time::{Duration, Instant};

use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::Suspensions;
use ozspace_spaces::{MAX_VALUE, Term, Wake};

use super::{Builtin, effect, pure};
use crate::Error;
use crate::compile::check_body;
use crate::machine::{Alternative, Bag, LibraryCall, Machine};
use crate::signal::{Fault, Res, Signal, ensure};
use crate::terms::{Terms, atom};

pub const TABLE: &[Builtin] = &[
    pure("throw", 1, |_, a| {
        Err(if a[0].is_variable() {
            Fault::Instantiation.into()
        } else {
            Signal::Throw(a[0])
        })
    }),
    effect("halt", 0, |_, _| Err(Error::Halted(0).into())),
    effect("halt", 1, |m, a| {
        Err(Error::Halted(m.store.integer(a[0])? as i32).into())
    }),
    pure("$raise", 2, |m, a| {
        let context = m.context();
        m.unify(a[1], context)?;
        Err(Signal::Throw(m.store.term("error", a)))
    }),
    pure("$catch", 4, |m, a| {
        m.unify(a[3], Term::from_index(m.level()))?;
        m.push_catch(&a[..3]);
        Ok(())
    }),
    effect("$cleanup", 2, |m, a| {
        m.unify(a[1], Term::from_index(m.level()))?;
        m.push_cleanup(a[0]);
        Ok(())
    }),
    pure("$end_catch", 2, |m, a| {
        if m.level() == m.store.natural(a[0])? + 1 {
            m.cut(m.level() - 1);
            return Ok(());
        }
        m.unify(a[1], Term::NIL)
    }),
    pure("$has_cut", 2, |m, a| {
        m.unify(a[1], Term::from_index(check_body(&m.store, a[0])?.into()))
    }),
    pure("$is_endless", 1, |m, a| ensure(is_endless(&m.store, a[0]))),
    pure("$is_sequential", 0, |m, _| ensure(!m.code.is_for_engine)),
    // Under an engine, a scope holds a choice point of its own, which its cuts leave.
    pure("$scope", 1, |m, a| {
        if m.code.is_for_engine {
            m.push_choice(Alternative::Fail, 0);
        }
        m.unify(a[0], Term::from_index(m.level()))
    }),
    pure("$cut", 1, |m, a| {
        m.store.natural(a[0]).map(|level| m.cut(level.max(1)))
    }),
    pure("$end_scope", 1, |m, a| {
        if m.code.is_for_engine && m.level() == m.store.natural(a[0])? {
            m.cut(m.level().saturating_sub(1));
        }
        Ok(())
    }),
    pure("$bag", 1, |m, a| {
        m.bags.push(Bag {
            bytes: m.bags.last().map_or(0, |outer| outer.bytes),
            ..Bag::default()
        });
        m.unify(a[0], Term::from_index(m.bags.len() - 1))
    }),
    pure("$bag_add", 2, |m, a| {
        let item = m.save_constrained(a[1]);
        // An item takes its place here, a block of its own, and in the end a place in the store.
        let cells = item.size();
        let bytes =
            size_of_val(&item) + (2 * cells + if cells > 0 { 6 } else { 3 }) * size_of::<Term>();
        m.reserve(bytes)?;
        let bag = bag(m, a[0])?;
        bag.bytes += bytes;
        bag.items.push(item);
        Ok(())
    }),
    pure("$bag_close", 3, |m, a| {
        let items: Vec<_> = close(m, a[0])?
            .items
            .iter()
            .map(|item| m.load_constrained(item))
            .collect();
        let list = m.store.list_onto(&items, a[2]);
        m.unify(a[1], list)
    }),
    pure("$bag_count", 1, |m, a| {
        bag(m, a[0]).map(|bag| bag.count += 1)
    }),
    pure("$bag_total", 2, |m, a| {
        let count = close(m, a[0])?.count;
        m.unify_int(a[1], count)
    }),
    pure("$improve", 2, improve),
    pure("$bounds_found", 3, |m, a| {
        let (best, passed) = close(m, a[0])?.costs.ok_or(Signal::Fail)?;
        m.unify_int(a[1], passed)?;
        m.unify_int(a[2], best)
    }),
    // A predicate that calls the program's goals before its side effect is refused before them.
    effect("$has_effect", 0, |_, _| Ok(())),
    // These two let it take the blame for an error that it raises after such goals.
    pure("$caller", 2, |m, a| {
        m.unify(a[0], Term::from_index(m.library_call.pc))?;
        m.unify(a[1], Term::from_index(m.library_call.slot))
    }),
    pure("$blame", 2, |m, a| {
        let (pc, slot) = (m.store.natural(a[0])?, m.store.natural(a[1])?);
        m.library_call = LibraryCall { pc, slot };
        Ok(())
    }),
    pure("dif", 2, |m, a| Ok(m.store.differ(a[0], a[1])?)),
    pure("$suspend", 3, |m, a| {
        let wake = if a[1] == atom("changed") {
            Wake::Changed
        } else {
            Wake::Determined
        };
        let vars = m.store.items(a[0])?;
        m.store.suspend(&vars, wake, a[2]);
        Ok(())
    }),
    pure("$suspended", 2, |m, a| {
        let goals = if a[0].is_variable() {
            m.store.suspended(a[0]).0
        } else {
            Vec::new()
        };
        m.unify_list(a[1], &goals)
    }),
    effect("$deadline", 1, |m, a| {
        let seconds = m.store.evaluate(a[0])?.to_float().clamp(0.0, 1e9);
        m.deadlines
            .push(Instant::now() + Duration::try_from_secs_f64(seconds).unwrap_or_default());
        Ok(())
    }),
    effect("$end_deadline", 0, |m, _| {
        ensure(m.deadlines.pop().is_some())
    }),
];

/// Whether conjunctions and disjunctions form a cycle. The terms under them may be cyclic.
fn is_endless(store: &Terms, condition: Term) -> bool {
    let (mut pending, mut path) = (vec![(condition, 0)], Vec::new());
    while let Some((term, depth)) = pending.pop() {
        if let ("," | ";", sides) = store.parts(term) {
            path.truncate(depth);
            // A walk that goes round for ever comes to be twice as deep as it was at the same term.
            if path.get(depth / 2) == Some(&term) {
                return true;
            }
            path.push(term);
            pending.extend(sides.into_iter().map(|side| (side, depth + 1)));
        }
    }
    false
}

/// Notes a better cost. After many, the next must be better by a stride that doubles each time,
/// so that the search does not creep through a wide domain.
fn improve(m: &mut Machine, a: &[Term]) -> Res {
    const SINGLE_STEPS: i64 = 256;
    let (cost, bag) = (m.store.integer(a[1])?, bag(m, a[0])?);
    bag.count += 1;
    let stride = 1 << (bag.count - SINGLE_STEPS).clamp(0, 61);
    let passed = cost.saturating_sub(stride - 1).max(cost.min(1 - MAX_VALUE));
    bag.costs = Some((cost, passed));
    Ok(())
}

fn bag(m: &mut Machine, number: Term) -> Res<&mut Bag> {
    m.bags.get_mut(number.index()).ok_or(Signal::Fail)
}

fn close(m: &mut Machine, number: Term) -> Res<Bag> {
    let bag = std::mem::take(bag(m, number)?);
    m.bags.truncate(number.index());
    Ok(bag)
}
