//! The longest paths of a disjunctive graph: heads, tails and critical blocks.

use std::ops::Range;

use fastrand::Rng;

use super::{Graph, NONE, Operation};

/// A longest path: its points, and its runs of places on one machine.
#[derive(Default)]
pub struct CriticalPath {
    pub points: Vec<usize>,
    pub blocks: Vec<(usize, Range<usize>)>,
}

impl Graph {
    /// Says whether the orders have no cycle.
    pub fn find_heads(&mut self) -> bool {
        let Graph {
            heads,
            waiting,
            order,
            firsts,
            ..
        } = self;
        for ((head, waiting), &source) in
            heads.iter_mut().zip(waiting.iter_mut()).zip(&self.sources)
        {
            (*head, *waiting) = source;
        }
        self.operations.iter().for_each(|operation| {
            waiting[operation.point] += u32::from(operation.before.0 != NONE)
        });
        // A point is written always and kept if it is ready, which spares a branch that is hard to predict.
        order.resize(heads.len() + 1, 0);
        let (mut done, mut len) = (0, 0);
        for (point, &waiting) in waiting.iter().enumerate() {
            order[len] = point;
            len += usize::from(waiting == 0);
        }
        while done < len {
            let point = order[done];
            let (head, (arcs, operations), ends) = (heads[point], firsts[point], firsts[point + 1]);
            let mut reach = |(late, lag): (usize, i64)| {
                (heads[late], waiting[late], order[len]) =
                    (heads[late].max(head + lag), waiting[late] - 1, late);
                len += usize::from(waiting[late] == 0);
            };
            self.arcs[arcs..ends.0].iter().copied().for_each(&mut reach);
            self.operations[operations..ends.1]
                .iter()
                .map(|operation| operation.after)
                .filter(|after| after.0 != NONE)
                .for_each(&mut reach);
            done += 1;
        }
        order.truncate(len);
        self.work += 2 * (heads.len() + self.arcs.len()) as u64;
        len == heads.len()
    }

    /// From the least tail of each point, after the heads.
    pub fn find_tails(&mut self, least: &[i64]) {
        for place in (0..self.order.len()).rev() {
            let point = self.order[place];
            self.tails[point] = self
                .successors(point, NONE)
                .fold(least[point], |tail, (late, lag)| {
                    tail.max(lag + self.tails[late])
                });
        }
        self.work += (self.heads.len() + self.arcs.len()) as u64;
    }

    /// The points that follow one directly and their lags, leaving out one operation's machine.
    #[inline]
    pub fn successors(&self, point: usize, without: usize) -> impl Iterator<Item = (usize, i64)> {
        let others = self
            .operations_of(point)
            .filter(move |&operation| operation != without);
        let others = others
            .map(|operation| self.operations[operation].after)
            .filter(|after| after.0 != NONE);
        self.arcs_of(point).iter().copied().chain(others)
    }

    /// The same before it, each with the operation whose machine it is on, if it is.
    #[inline]
    fn predecessors(&self, point: usize) -> impl Iterator<Item = (usize, i64, usize)> {
        let earlier = self.schedule.points[point]
            .earlier
            .iter()
            .map(|&(early, place)| (early, self.arcs_of(early)[place].1, NONE));
        let others = self
            .operations_of(point)
            .map(|operation| (self.operations[operation].before, operation));
        earlier.chain(
            others
                .filter(|(before, _)| before.0 != NONE)
                .map(|((early, lag), operation)| (early, lag, operation)),
        )
    }

    /// The head that an operation would have off its machine.
    #[inline]
    pub fn own_head(&self, operation: usize) -> i64 {
        let point = self.operations[operation].point;
        let others = self
            .predecessors(point)
            .filter(|other| other.2 != operation);
        others.fold(self.sources[point].0, |head, (early, lag, _)| {
            head.max(self.heads[early] + lag)
        })
    }

    /// Follows a longest path back from a point, at random where there are several.
    pub fn trace(&mut self, mut point: usize, path: &mut CriticalPath, random: &mut Rng) {
        path.points.clear();
        path.blocks.clear();
        loop {
            path.points.push(point);
            let tight = self
                .predecessors(point)
                .filter(|&(early, lag, _)| self.heads[early] + lag == self.heads[point]);
            let Some((early, _, operation)) = tight
                .zip(1..)
                .filter(|&(_, count)| count == 1 || random.u32(..count) == 0)
                .map(|pair| pair.0)
                .last()
            else {
                break;
            };
            if let Some(&Operation { usage, place, .. }) = self.operations.get(operation) {
                match path.blocks.last_mut() {
                    Some((machine, places))
                        if *machine == usage.resource && places.start == place =>
                    {
                        places.start -= 1
                    }
                    _ => path.blocks.push((usage.resource, place - 1..place + 1)),
                }
            }
            point = early;
        }
        self.work += 8 * path.points.len() as u64;
    }

    /// The places on a machine at which an operation makes no cycle, and waits for little.
    pub fn places_for(&self, operation: usize, own_head: i64, machine: usize) -> Range<usize> {
        let (line, own) = (&self.lines[machine], &self.operations[operation]);
        let span = |other: &usize| {
            let Operation { point, usage, .. } = &self.operations[*other];
            (self.heads[*point] + usage.offset, usage.duration)
        };
        let first = line
            .partition_point(|other| span(other).0 + span(other).1 <= own_head + own.usage.offset);
        let last = line.partition_point(|other| {
            span(other).0 < self.heads[own.point] + own.usage.offset + own.usage.duration
        });
        first..last.max(first) + 1
    }
}
