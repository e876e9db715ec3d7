//! Sorting lists in the standard order.

use std::cmp::Ordering;

use ozspace_search::Cancel;
use ozspace_spaces::Term;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;

use super::{Builtin, pure};
use crate::Error;
use crate::machine::Machine;
use crate::signal::{Fault, Res, domain_error};
use crate::terms::{NAMES, atom};

pub const TABLE: &[Builtin] = &[
    pure("sort", 2, |m, a| sort(m, 0, "@<", a[0], a[1])),
    pure("msort", 2, |m, a| sort(m, 0, "@=<", a[0], a[1])),
    pure("sort", 4, |m, a| {
        sort(
            m,
            m.store.natural(a[0])?,
            m.store.atom_of(a[1])?.name(),
            a[2],
            a[3],
        )
    }),
    pure("keysort", 2, |m, a| {
        match m
            .store
            .items(a[0])?
            .into_iter()
            .find(|&item| !m.store.is_record_of(item, NAMES.minus))
        {
            Some(item) => Err(m.store.expected("pair", item)),
            None => sort(m, 1, "@=<", a[0], a[1]),
        }
    }),
];

/// Sorts stably by a field, or by the whole term if `key` is 0.
fn sort(m: &mut Machine, key: usize, order: &str, list: Term, sorted: Term) -> Res {
    let (is_descending, is_strict) = match order {
        "@<" => (false, true),
        "@=<" => (false, false),
        "@>" => (true, true),
        "@>=" => (true, false),
        _ => return Err(domain_error("order", atom(order))),
    };
    let keyed = |item: Term| match key {
        0 => Ok((item, item)),
        _ if !item.is_structure() => Err(m.store.expected("compound", item)),
        _ => Ok((
            m.store
                .fields(item)
                .nth(key - 1)
                .ok_or(Fault::Existence("argument", item))?,
            item,
        )),
    };
    let mut items = m
        .store
        .items(list)?
        .into_iter()
        .map(keyed)
        .collect::<Res<Vec<_>>>()?;
    let compare = |a: &(Term, Term), b: &(Term, Term)| {
        let order = m.store.order(a.0, b.0);
        if is_descending {
            order.reverse()
        } else {
            order
        }
    };
    merge_sort(&mut items, compare, &m.world.cancel)?;
    if is_strict {
        items.dedup_by(|a, b| compare(a, b).is_eq());
    }
    m.unify_list(
        sorted,
        &items.into_iter().map(|(_, item)| item).collect::<Vec<_>>(),
    )
}

/// The standard library's sort may panic on an order that is not total, as that of cyclic terms is.
fn merge_sort<T: Copy>(
    items: &mut Vec<T>,
    compare: impl Fn(&T, &T) -> Ordering,
    cancel: &Cancel,
) -> Res {
    let (mut merged, mut width) = (Vec::with_capacity(items.len()), 1);
    while width < items.len() {
        for pair in items.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let (Some(a), Some(b)) = (left.first(), right.first()) {
                if cancel.is_cancelled() {
                    return Err(Error::Cancelled.into());
                }
                let side = if compare(a, b).is_gt() {
                    &mut right
                } else {
                    &mut left
                };
                merged.extend(side.split_off_first().copied());
            }
            merged.extend(left.iter().chain(right).copied());
        }
        std::mem::swap(items, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(())
}
