//! Passing one event to all who watch it.
//!
//! Mispredicted branches are the main cost here, so each loop works out without branching whether
//! a watcher has anything to do, and then branches once.

use super::arena::Span;
use super::program::{Program, Trigger, Watchers};
use super::queue::Queue;
use super::{clauses, differences};
use crate::fd::domains::{Domains, Event, Fail};
use crate::fd::lit::Lit;
use crate::fd::var::Slot;

#[inline(always)]
pub(super) fn dispatch(
    event: Event,
    program: &Program,
    domains: &mut Domains,
    queue: &mut Queue,
) -> Result<(), Fail> {
    let Some(all) = program.watchers.get(event.slot.var()) else {
        return Ok(());
    };
    let Event { slot, old, new, .. } = event;
    let removals = &all[Slot::UNEQUAL as usize];
    queue.work += 12;
    if !slot.is_bound() {
        wake_all(removals, program, queue);
        if !removals.atoms.is_empty() {
            for (from, to) in domains.removed_by(&event) {
                fire_between(
                    slot.with(Slot::UNEQUAL),
                    removals.atoms,
                    (from, to),
                    program,
                    domains,
                    queue,
                )?;
            }
        }
        return Ok(());
    }

    let bound = &all[slot.side()];
    if !bound.sums.is_empty() {
        queue.work += 2 * bound.sums.len() as u64;
        for term in program.sums.get(bound.sums) {
            let amount = term.coefficient.wrapping_mul(new.wrapping_sub(old));
            if domains.spend(term.slack, amount) {
                queue.wake(term.wake);
            }
        }
    }
    wake_all(bound, program, queue);
    if !bound.atoms.is_empty() {
        fire_between(slot, bound.atoms, (old + 1, new), program, domains, queue)?;
    }
    // A later event on this bound will visit the same edges with a better value.
    if !bound.edges.is_empty() && domains.low(slot) == new {
        queue.work += 2 * bound.edges.len() as u64;
        for edge in program.edges.get(bound.edges) {
            differences::push_bound(slot, new, edge, domains)?;
        }
    }
    if !removals.atoms.is_empty() {
        fire_passed(event, removals.atoms, program, domains, queue)?;
    }
    let fixing = &all[Slot::EQUAL as usize];
    if event.fixes & !fixing.is_empty() {
        let value = slot.orient(new);
        wake_all(fixing, program, queue);
        if !fixing.edges.is_empty() {
            queue.work += 2 * fixing.edges.len() as u64;
            for edge in program.edges.get(fixing.edges) {
                differences::exclude_value(slot.var(), value, edge, domains)?;
            }
        }
        if !fixing.atoms.is_empty() {
            fire_between(
                slot.with(Slot::EQUAL),
                fixing.atoms,
                (value, value),
                program,
                domains,
                queue,
            )?;
        }
    }
    Ok(())
}

#[inline(always)]
fn wake_all(watchers: &Watchers, program: &Program, queue: &mut Queue) {
    if !watchers.wakes.is_empty() {
        queue.wake_all(program.wakes.get(watchers.wakes));
    }
}

/// Fires the literals of a slot whose values lie in an inclusive range.
fn fire_between(
    slot: Slot,
    atoms: Span,
    (from, to): (i64, i64),
    program: &Program,
    domains: &mut Domains,
    queue: &mut Queue,
) -> Result<(), Fail> {
    for atom in program.atoms_between(atoms, from, to) {
        fire(
            Lit::new(slot, atom.value),
            atom.triggers,
            program,
            domains,
            queue,
        )?;
    }
    Ok(())
}

/// Fires the disequalities whose values a bound has passed. Holes have fired already.
fn fire_passed(
    event: Event,
    atoms: Span,
    program: &Program,
    domains: &mut Domains,
    queue: &mut Queue,
) -> Result<(), Fail> {
    let Event { slot, old, new, .. } = event;
    let (a, b) = (slot.orient(old), slot.orient(new - 1));
    for atom in program.atoms_between(atoms, a.min(b), a.max(b)) {
        if !domains.is_hole_of(slot.var(), atom.value) {
            let lit = Lit::new(slot.with(Slot::UNEQUAL), atom.value);
            fire(lit, atom.triggers, program, domains, queue)?;
        }
    }
    Ok(())
}

/// Runs the triggers of a literal that has become true.
#[inline(always)]
fn fire(
    lit: Lit,
    triggers: Span,
    program: &Program,
    domains: &mut Domains,
    queue: &mut Queue,
) -> Result<(), Fail> {
    queue.work += 2 + 2 * triggers.len() as u64;
    for trigger in program.triggers.get(triggers) {
        match *trigger {
            Trigger::Imply(implied) => domains.enforce(implied, [lit])?,
            Trigger::Either(a, b) => clauses::either(lit, a, b, domains)?,
            Trigger::Clause { clause, position } => clause.lose(position, program, domains)?,
            Trigger::Difference(binary) => binary.order(lit, domains)?,
            Trigger::Disequality(binary) => binary.separate(lit, domains)?,
            Trigger::Wake(wake) => queue.wake(wake),
        }
    }
    Ok(())
}
