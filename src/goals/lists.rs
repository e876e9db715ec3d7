//! Relations on lists.

use super::*;

/// `list` is `head` followed by the list `tail`.
pub fn conso(head: impl Into<Value>, tail: impl Into<Value>, list: impl Into<Value>) -> Goal {
    eq(Value::cons(head, tail), list)
}

relation! {
    /// `whole` is `front` followed by `back`.
    pub fn appendo(front, back, whole) {
        disj([
            conj([eq(front, term!([])), eq(back, whole)]),
            fresh!(head, tail, rest =>
                conso(head, tail, front),
                conso(head, rest, whole),
                appendo(tail, back, rest),
            ),
        ])
    }

    /// `item` is in `list`, with one answer for each place.
    pub fn membero(item, list) {
        disj([
            eq(list, term!([item | _])),
            // Looking one cell ahead leaves no choice open at the last item.
            fresh!(tail => eq(list, term!([_ | tail])), eq(tail, term!([_ | _])), membero(item, tail)),
        ])
    }

    /// `reversed` is `list` backwards. It ends if the length of either is known.
    pub fn reverseo(list, reversed) {
        reverse_onto(list, term!([]), reversed, reversed)
    }

    /// `bound` loses a cell for each item, which keeps `list` as short as `reversed`.
    fn reverse_onto(list, seen, reversed, bound) {
        disj([
            conj([eq(list, term!([])), eq(bound, term!([])), eq(seen, reversed)]),
            fresh!(head, tail, shorter =>
                conso(head, tail, list),
                eq(bound, term!([_ | shorter])),
                reverse_onto(tail, term!([head | seen]), reversed, shorter),
            ),
        ])
    }

    /// `rest` is `list` without one occurrence of `item`.
    pub fn selecto(item, list, rest) {
        disj([
            conso(item, rest, list),
            fresh!(head, tail, others =>
                conso(head, tail, list),
                conso(head, others, rest),
                selecto(item, tail, others),
            ),
        ])
    }

    /// `permutation` has the items of `list` in some order. It ends if the length of either is known.
    pub fn permuteo(list, permutation) {
        conj([same_length(list, permutation), arrange(list, permutation)])
    }

    fn same_length(left, right) {
        disj([
            conj([eq(left, term!([])), eq(right, term!([]))]),
            fresh!(a, b => eq(left, term!([_ | a])), eq(right, term!([_ | b])), same_length(a, b)),
        ])
    }

    fn arrange(items, order) {
        disj([
            conj([eq(items, term!([])), eq(order, term!([]))]),
            fresh!(first, others, rest =>
                conso(first, rest, order),
                selecto(first, items, others),
                arrange(others, rest),
            ),
        ])
    }

    /// `list` has `length` items, an integer. It ends if either is known, or if the length has a
    /// bounded domain.
    pub fn lengtho(list, length) {
        conj([integero(length), length_after(0, list, length)])
    }

    fn length_after(counted, list, length) {
        project(term!([counted, list, length]), move |known| {
            let known = known.items()?;
            Ok(count_cells(known[0].to()?, known[1], known[2], length))
        })
    }
}

/// Skips the cells that exist, and decides what follows them.
fn count_cells(counted: i64, list: TermView, length: TermView, length_var: Var) -> Goal {
    let store = list.store();
    let (mut count, mut end) = (counted, list.term());
    // Brent's test: a cyclic list, which has no length, comes back to a cell that was kept.
    let mut kept = end;
    while let Kind::Cons(_, tail) = store.kind(end) {
        (count, end) = (count + 1, tail);
        if end == kept {
            return fail();
        } else if ((count - counted) as u64).is_power_of_two() {
            kept = end;
        }
    }
    let domain = store.domain_of(length.term());
    let (least, most) = match length.kind() {
        Kind::Int(length) => (length, length),
        _ => domain.map_or((0, i64::MAX), |domain| store.network().bounds(domain)),
    };
    let stop = conj([eq(end, Value::NIL), eq(length_var, count)]);
    if count >= most || store.is_determined(end) {
        return stop;
    }
    // Cells that must exist are made in bounded steps, so that limits can stop a huge length.
    let needed = least.saturating_sub(count).clamp(1, 256);
    let longer = fresh!(rest =>
        eq(end, Value::list_with_tail((0..needed).map(|_| Value::ANY), rest)),
        length_after(count + needed, rest, length_var),
    );
    if least > count {
        longer
    } else {
        disj([stop, longer])
    }
}
