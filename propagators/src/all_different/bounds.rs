//! Bounds consistency, by finding Hall intervals: ranges that the variables inside them fill.
//!
//! Variables are taken by rising upper bound, and each gets the least free value from its lower
//! bound on. When that fills a block of values right up to its upper bound, the block is a Hall
//! interval, and later variables must start beyond it.

use ozspace_spaces::{
    Cells, Change, Domains, Fail, INFINITY, IntVar, Network, Premises, Priority, Progress,
    Propagator, Subscriptions, because,
};

use crate::support::{insertion_sort, negated, scratch};

scratch!(WORK: Work);

#[derive(Default)]
struct Work {
    spans: Vec<Span>,
    /// The values given out, as ascending blocks that do not touch.
    blocks: Vec<(i64, i64)>,
    /// The maximal Hall intervals, ascending.
    halls: Vec<(i64, i64)>,
}

#[derive(Clone, Copy)]
struct Span {
    min: i64,
    max: i64,
    position: usize,
}

pub(super) fn post(network: &mut Network, xs: &[IntVar]) {
    let orders = [(); 2].map(|()| network.new_cells(0..xs.len() as i64));
    let sides = [xs.into(), negated(xs).into()];
    network.post(HallIntervals { sides, orders });
}

struct HallIntervals {
    /// The variables, and their negations, whose lower bounds are the upper bounds.
    sides: [Box<[IntVar]>; 2],
    /// For each side, the positions as last sorted.
    orders: [Cells; 2],
}

/// Raises lower bounds past Hall intervals, and says whether one then skipped a hole.
fn raise(
    xs: &[IntVar],
    order: Cells,
    domains: &mut Domains,
    work: &mut Work,
) -> Result<bool, Fail> {
    let Work {
        spans,
        blocks,
        halls,
    } = work;
    spans.clear();
    spans.extend(domains.row(order).iter().map(|&position| {
        let position = position as usize;
        let (min, max) = domains.bounds(xs[position]);
        Span { min, max, position }
    }));
    insertion_sort(spans, |span| span.max);
    for (cell, span) in domains.row_untrailed(order).iter_mut().zip(&*spans) {
        *cell = span.position as i64;
    }
    let floor = spans.iter().map(|span| span.min).min().unwrap_or(0);
    let ceiling = spans.last().map_or(0, |span| span.max);
    if ceiling.abs_diff(floor) < 128 && -INFINITY < floor && ceiling < INFINITY {
        return raise_on_bits(xs, domains, spans, floor);
    }
    blocks.clear();
    halls.clear();
    let mut has_skipped = false;
    for &Span { min, max, position } in spans.iter().filter(|span| span.min > -INFINITY) {
        let around = halls.iter().rev().take_while(|hall| hall.1 >= min).last();
        if let Some(&(first, last)) = around.filter(|hall| hall.0 <= min) {
            has_skipped |= leave_hall(xs, domains, position, first, last)?;
        }
        if max == INFINITY {
            continue;
        }
        let (first, last) = take_value(blocks, min);
        if last == max {
            while halls.pop_if(|hall| hall.0 >= first).is_some() {}
            halls.push((first, last));
        }
    }
    Ok(has_skipped)
}

/// The same for values that lie within 128 of `floor`, with the blocks and intervals as bits.
#[inline]
fn raise_on_bits(
    xs: &[IntVar],
    domains: &mut Domains,
    spans: &[Span],
    floor: i64,
) -> Result<bool, Fail> {
    let (mut taken, mut halls, mut has_skipped) = (0_u128, 0_u128, false);
    // The first bit of the run of set bits that ends at `last`.
    let run_start = |set: u128, last: u32| last + 1 - (set << (127 - last)).leading_ones();
    for &Span { min, max, position } in spans {
        let (low, high) = ((min - floor) as u32, (max - floor) as u32);
        let from_low = !0 << low;
        if halls >> low & 1 == 1 {
            let first = floor + i64::from(run_start(halls, low));
            let last = min + i64::from((halls >> low).trailing_ones()) - 1;
            has_skipped |= leave_hall(xs, domains, position, first, last)?;
        }
        let free = !taken & from_low;
        taken |= free & free.wrapping_neg();
        if taken >> high != 0 {
            halls |= taken & !0 << run_start(taken, high);
        }
    }
    Ok(has_skipped)
}

/// Raises a lower bound past a Hall interval, and says whether it then skipped a hole.
#[inline]
fn leave_hall(
    xs: &[IntVar],
    domains: &mut Domains,
    position: usize,
    first: i64,
    last: i64,
) -> Result<bool, Fail> {
    let why = because(|premises| explain_hall(premises, xs, position, first, last));
    domains.set_min(xs[position], last + 1, why)?;
    Ok(domains.min(xs[position]) > last + 1)
}

/// Gives out the least free value from `min` on, and returns the block that it joins.
#[inline]
fn take_value(blocks: &mut Vec<(i64, i64)>, min: i64) -> (i64, i64) {
    let place = blocks.partition_point(|block| block.1 < min - 1);
    match blocks.get_mut(place) {
        Some(block) if block.0 <= min => block.1 += 1,
        Some(block) if block.0 == min + 1 => block.0 = min,
        _ => blocks.insert(place, (min, min)),
    }
    if (blocks.get(place + 1)).is_some_and(|next| next.0 == blocks[place].1 + 1) {
        blocks[place].1 = blocks.remove(place + 1).1;
    }
    blocks[place]
}

/// Explains that others filled the values up to `last` from the lower bound of `xs[pruned]` on,
/// by the shortest Hall interval within `first..=last`.
fn explain_hall(premises: &mut Premises, xs: &[IntVar], pruned: usize, first: i64, last: i64) {
    let others = xs.iter().enumerate().filter(|&(place, _)| place != pruned);
    let mut inside: smallvec::SmallVec<[(i64, IntVar); 32]> = others
        .filter(|&(_, &x)| premises.min(x) >= first && premises.max(x) <= last)
        .map(|(_, &x)| (premises.min(x), x))
        .collect();
    inside.sort_unstable_by_key(|&(min, _)| -min);
    let reach = premises.min(xs[pruned]).min(last);
    let fills = |count: &usize| {
        let from = last + 1 - *count as i64;
        from <= reach && inside[count - 1].0 >= from
    };
    let count = (1..inside.len()).find(fills).unwrap_or(inside.len());
    let from = last + 1 - count as i64;
    premises.push(xs[pruned].at_least(from));
    for &(_, x) in &inside[..count] {
        premises.push(x.at_least(from));
        premises.push(x.at_most(last));
    }
}

impl Propagator for HallIntervals {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.sides[0], Change::Bounds);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        WORK.with_borrow_mut(|work| {
            let mut has_skipped = false;
            for (xs, &order) in self.sides.iter().zip(&self.orders) {
                has_skipped |= raise(xs, order, domains, work)?;
            }
            Ok(match has_skipped {
                true => Progress::Rerun,
                false => Progress::Fixpoint,
            })
        })
    }

    fn priority(&self) -> Priority {
        Priority::Quadratic
    }

    fn name(&self) -> &'static str {
        "all different on bounds"
    }
}
