//! Tools that several families of propagators share.

mod premises;
mod windows;

use ozspace_spaces::{Cells, Domains, IntVar, Lit, MAX_VALUE, Network, Progress};

pub(crate) use premises::{explain_confined, explain_disjoint};
pub(crate) use windows::{Windows, bits, has_bit, low_bits, set_bit, word_bits};

use crate::{Clause, Condition, Family, Linear, Relation};

/// Declares working memory that a thread reuses between runs, so that no run allocates.
macro_rules! scratch {
    ($name:ident: $type:ty) => {
        thread_local! {
            static $name: std::cell::RefCell<$type> = std::cell::RefCell::default();
        }
    };
}
pub(crate) use scratch;

/// `Entailed` or `Fixpoint`.
#[inline]
pub(crate) fn settled(is_entailed: bool) -> Progress {
    match is_entailed {
        true => Progress::Entailed,
        false => Progress::Fixpoint,
    }
}

/// Cells that hold the set `0..len`, as bits.
pub(crate) fn full_set(network: &mut Network, len: usize) -> Cells {
    network.new_cells((0..len.div_ceil(64)).map(|word| low_bits(len - 64 * word) as i64))
}

/// The positions below `len` that may have woken the propagator, if their subscriptions were
/// numbered from `first`.
#[inline]
pub(crate) fn woken(
    domains: &Domains,
    first: usize,
    len: usize,
) -> impl Iterator<Item = usize> + use<> {
    let fired = domains.woken_by().rotate_right(first as u32 % 64);
    let (mut base, mut rest) = (0, fired & low_bits(len));
    std::iter::from_fn(move || {
        while rest == 0 {
            base += 64;
            if base >= len {
                return None;
            }
            rest = fired & low_bits(len - base);
        }
        let position = base + rest.trailing_zeros() as usize;
        rest &= rest - 1;
        Some(position)
    })
}

/// Confines `index` to the `len` numbers from `first`, and says whether the network survived.
pub(crate) fn confine_index(network: &mut Network, index: IntVar, first: i64, len: usize) -> bool {
    let last = first.saturating_add(len as i64 - 1);
    if len == 0 {
        network.fail();
    }
    network.tell(index.at_least(first));
    network.tell(index.at_most(last));
    !network.is_failed()
}

/// The entry that `index` selects when entries are numbered from `first`.
pub(crate) fn entry_at<T>(entries: &[T], first: i64, index: i64) -> Option<&T> {
    entries.get(usize::try_from(index.checked_sub(first)?).ok()?)
}

/// Whether a variable could take this value.
pub(crate) fn is_in_range(value: i64) -> bool {
    value.unsigned_abs() <= MAX_VALUE as u64
}

/// The negation of each variable.
pub(crate) fn negated(xs: &[IntVar]) -> Vec<IntVar> {
    xs.iter().map(|&x| -x).collect()
}

/// A literal that holds exactly if one of these does.
pub(crate) fn either(network: &mut Network, a: Lit, b: Lit) -> Lit {
    match (network.simplest(a), network.simplest(b)) {
        (Lit::TRUE, _) | (_, Lit::TRUE) => Lit::TRUE,
        (Lit::FALSE, only) | (only, Lit::FALSE) => only,
        (a, b) => {
            let any = network.new_var(0, 1).lit();
            Clause::new([a, b]).when(Condition::Iff(any)).post(network);
            any
        }
    }
}

/// A variable that equals `x + y`: a view where one will do.
pub(crate) fn sum_of(network: &mut Network, x: IntVar, y: IntVar) -> IntVar {
    if let Some(view) = network.value(y).and_then(|y| network.shifted(x, y)) {
        return view;
    }
    let sum = match network.is_bounded(x) && network.is_bounded(y) {
        true => network.new_var(
            network.min(x) + network.min(y),
            network.max(x) + network.max(y),
        ),
        false => network.new_var(i64::MIN, i64::MAX),
    };
    Linear::new([(1, x), (1, y), (-1, sum)], Relation::Equals, 0).post(network);
    sum
}

/// Sorts in time linear in the disorder, for lists that are short or nearly sorted.
#[inline]
pub(crate) fn insertion_sort<T: Copy>(items: &mut [T], key: impl Fn(&T) -> i64) {
    if items.len() > 64 {
        return items.sort_unstable_by_key(key);
    }
    for next in 1..items.len() {
        let (item, mut place) = (items[next], next);
        let rank = key(&item);
        while place > 0 && key(&items[place - 1]) > rank {
            items[place] = items[place - 1];
            place -= 1;
        }
        items[place] = item;
    }
}
