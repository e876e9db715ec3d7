//! Tabu search for the makespan. Moves within the blocks of a critical path are those of Balas and
//! Vazacopoulos, "Guided local search with shifting bottleneck for job shop scheduling", with their
//! estimates. Changes of machine follow Mastrolilli and Gambardella, "Effective neighbourhood
//! functions for the flexible job shop problem".

use std::ops::Range;

use fastrand::Rng;

use super::graph::{CriticalPath, Graph, Move, NONE};
use super::{Method, Record};

/// The steps for which an order may not come back.
const TENURE: Range<u64> = 4..12;
/// The steps without a new best after which it goes back to that, for each point.
const STALL: u64 = 100;
/// In a longer block, only about this many of the operations are tried.
const LONG_BLOCK: usize = 24;
const TABLE_BITS: u32 = 15;

pub struct Tabu {
    makespan: usize,
    /// The least tail of each point. That of a deadline is what puts a miss above the target.
    least_tails: Vec<i64>,
    target: Option<i64>,
    /// By the hash of a pair, the step until which it is forbidden.
    forbidden: Vec<u64>,
    step: u64,
    stalled: u64,
    path: CriticalPath,
    /// For a block's operations, as if they were off their machine.
    ends: Vec<Ends>,
    heads: Vec<i64>,
}

#[derive(Clone, Copy)]
struct Ends {
    head: i64,
    tail: i64,
    /// The greatest tail of a successor.
    next_tail: i64,
}

/// The best move that is allowed, and any move.
struct Choice {
    /// A forbidden move is allowed if it promises no more than this.
    aspiration: i64,
    best: Option<(i64, Move)>,
    ties: u32,
    any: Option<Move>,
    count: u32,
}

impl Choice {
    #[inline]
    fn offer(
        &mut self,
        change: Move,
        estimate: i64,
        is_forbidden: impl FnOnce() -> bool,
        random: &mut Rng,
    ) {
        if self.best.is_none() {
            self.count += 1;
            self.any = self
                .any
                .filter(|_| random.u32(..self.count) > 0)
                .or(Some(change));
        }
        if self.best.is_none_or(|(least, _)| estimate <= least)
            && (estimate <= self.aspiration || !is_forbidden())
        {
            self.ties = if self.best.is_some_and(|(least, _)| estimate == least) {
                self.ties + 1
            } else {
                1
            };
            if random.u32(..self.ties) == 0 {
                self.best = Some((estimate, change));
            }
        }
    }
}

/// The place in the table of one operation before another, or of an operation in a mode.
#[inline]
fn slot(first: usize, second: usize) -> usize {
    (((first as u64) << 32 ^ second as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        >> (64 - TABLE_BITS)) as usize
}

/// The pairs that a shift puts in order, the earlier first.
fn new_orders(line: &[usize], from: usize, to: usize) -> impl Iterator<Item = (usize, usize)> {
    let passed = if from < to {
        &line[from + 1..=to]
    } else {
        &line[to..from]
    };
    passed.iter().map(move |&other| {
        if from < to {
            (other, line[from])
        } else {
            (line[from], other)
        }
    })
}

impl Tabu {
    pub fn new(makespan: usize) -> Tabu {
        Tabu {
            makespan,
            least_tails: Vec::new(),
            target: None,
            forbidden: vec![0; 1 << TABLE_BITS],
            step: 0,
            stalled: 0,
            path: CriticalPath::default(),
            ends: Vec::new(),
            heads: Vec::new(),
        }
    }

    fn aim(&mut self, target: i64, graph: &Graph) {
        if self.target.replace(target) != Some(target) {
            self.least_tails = graph
                .schedule
                .points
                .iter()
                .map(|point| target - point.deadline)
                .collect();
            self.least_tails[self.makespan] = 0;
            self.stalled = 0;
        }
    }

    /// The longest path through the operations that a shift within a block passes.
    fn estimate(
        &mut self,
        graph: &Graph,
        machine: usize,
        start: usize,
        from: usize,
        to: usize,
    ) -> i64 {
        let (line, low, high) = (&graph.lines[machine], from.min(to), from.max(to));
        let old_place = |place: usize| {
            if place == to {
                from
            } else if from < to {
                place + 1
            } else {
                place - 1
            }
        };
        let outside = |place: usize| line.get(place).map(|&other| &graph.operations[other]);
        let mut last =
            outside(low.wrapping_sub(1)).map(|other| (graph.heads[other.point], &other.usage));
        self.heads.clear();
        for place in (low..=high).map(old_place) {
            let (usage, own) = (
                &graph.operations[line[place]].usage,
                self.ends[place - start].head,
            );
            let head = last.map_or(own, |(head, other)| own.max(head + graph.gap(other, usage)));
            self.heads.push(head);
            last = Some((head, usage));
        }
        let (mut last, mut longest) = (
            outside(high + 1).map(|other| (graph.tails[other.point], &other.usage)),
            i64::MIN,
        );
        for (place, head) in (low..high + 1).map(old_place).zip(&self.heads).rev() {
            let (usage, own) = (
                &graph.operations[line[place]].usage,
                self.ends[place - start].tail,
            );
            let tail = last.map_or(own, |(tail, other)| own.max(tail + graph.gap(usage, other)));
            (last, longest) = (Some((tail, usage)), longest.max(head + tail));
        }
        longest
    }

    /// Offers the moves to and from the ends of a block. Returns the work.
    fn offer_shifts(
        &mut self,
        graph: &Graph,
        machine: usize,
        places: Range<usize>,
        choice: &mut Choice,
        random: &mut Rng,
    ) -> u64 {
        let (line, first, last, mut work) =
            (&graph.lines[machine], places.start, places.end - 1, 0);
        self.ends.clear();
        self.ends
            .extend(line[places.clone()].iter().map(|&operation| {
                let point = graph.operations[operation].point;
                let ends = Ends {
                    head: graph.own_head(operation),
                    tail: self.least_tails[point],
                    next_tail: i64::MIN,
                };
                graph
                    .successors(point, operation)
                    .fold(ends, |ends, (late, lag)| Ends {
                        tail: ends.tail.max(lag + graph.tails[late]),
                        next_tail: ends.next_tail.max(graph.tails[late]),
                        ..ends
                    })
            }));
        for place in places.clone() {
            let is_near_end = place - first < 3 || last - place < 3;
            if places.len() > LONG_BLOCK
                && !is_near_end
                && random.usize(..places.len()) > LONG_BLOCK / 2
            {
                continue;
            }
            let is_inner = first < place && place < last;
            let shifts = [
                (place, last, place < last),
                (place, first, place > first && places.len() > 2),
                (first, place, is_inner && place > first + 1),
                (last, place, is_inner && place + 1 < last),
            ];
            for (from, to, _) in shifts.into_iter().filter(|shift| shift.2) {
                let (own, other) = (self.ends[from - first], &graph.operations[line[to]]);
                let is_safe = match from < to {
                    true => own.next_tail <= graph.tails[other.point],
                    false => own.head <= graph.heads[other.point] + other.after.1,
                };
                if is_safe || from.abs_diff(to) == 1 {
                    let estimate = self.estimate(graph, machine, first, from, to);
                    let is_forbidden = || {
                        new_orders(line, from, to)
                            .any(|(early, late)| self.forbidden[slot(early, late)] > self.step)
                    };
                    choice.offer(
                        Move::Shift { machine, from, to },
                        estimate,
                        is_forbidden,
                        random,
                    );
                    work += 8 + 3 * from.abs_diff(to) as u64;
                }
            }
        }
        work + 8 * places.len() as u64
    }

    fn offer_modes(
        &self,
        graph: &Graph,
        point: usize,
        choice: &mut Choice,
        random: &mut Rng,
    ) -> u64 {
        let (own, operation, mut work) = (
            &graph.schedule.points[point],
            graph.operations_of(point).start,
            0,
        );
        let own_head = graph.own_head(operation);
        for (number, mode) in own
            .modes
            .iter()
            .enumerate()
            .filter(|&(number, _)| number != graph.modes[point])
        {
            let (usage, line) = (&mode.uses[0], &graph.lines[mode.uses[0].resource]);
            let own_tail = own
                .later
                .iter()
                .zip(&mode.lags)
                .fold(self.least_tails[point], |tail, (&late, lag)| {
                    tail.max(lag + graph.tails[late])
                });
            let at = |place: usize| {
                line.get(place)
                    .filter(|&&other| other != operation)
                    .map(|&other| &graph.operations[other])
            };
            for place in graph.places_for(operation, own_head, usage.resource) {
                let head = at(place.wrapping_sub(1)).map_or(own_head, |other| {
                    own_head.max(graph.heads[other.point] + graph.gap(&other.usage, usage))
                });
                let tail = at(place).map_or(own_tail, |other| {
                    own_tail.max(graph.tails[other.point] + graph.gap(usage, &other.usage))
                });
                let is_forbidden = || self.forbidden[slot(operation, NONE - number)] > self.step;
                choice.offer(
                    Move::Reassign {
                        operation,
                        mode: number,
                        place,
                    },
                    head + tail,
                    is_forbidden,
                    random,
                );
                work += 4;
            }
            work += 15;
        }
        work
    }

    fn forbid(&mut self, change: Move, graph: &Graph, random: &mut Rng) {
        let tenure = random.u64(TENURE);
        match change {
            Move::Shift { machine, from, to } => {
                new_orders(&graph.lines[machine], from, to).for_each(|(early, late)| {
                    self.forbidden[slot(early, late)] = self.step + tenure
                });
            }
            Move::Reassign {
                operation, mode, ..
            } => {
                self.forbidden[slot(operation, NONE - mode)] =
                    self.step + tenure + self.path.points.len() as u64 / 2
            }
        }
    }
}

impl Method for Tabu {
    fn step(&mut self, graph: &mut Graph, best: Option<&Record>, random: &mut Rng) {
        let target = best.map_or(graph.schedule.points[self.makespan].deadline, |best| {
            best.times[self.makespan] - 1
        });
        self.aim(target, graph);
        (self.step, self.stalled) = (self.step + 1, self.stalled + 1);
        if let Some(best) = best.filter(|_| self.stalled > STALL * graph.heads.len() as u64) {
            best.restore(graph);
            self.stalled = 0;
        }
        graph.find_tails(&self.least_tails);
        let length = |point: &usize| graph.heads[*point] + self.least_tails[*point];
        let end = (0..graph.heads.len()).max_by_key(length).unwrap_or(0);
        let mut path = std::mem::take(&mut self.path);
        graph.trace(end, &mut path, random);
        let mut choice = Choice {
            aspiration: target,
            best: None,
            ties: 0,
            any: None,
            count: 0,
        };
        for (machine, places) in path.blocks.iter().cloned() {
            graph.work += self.offer_shifts(graph, machine, places, &mut choice, random);
        }
        for &point in path
            .points
            .iter()
            .filter(|&&point| graph.schedule.points[point].modes.len() > 1)
            .collect::<Vec<_>>()
        {
            graph.work += self.offer_modes(graph, point, &mut choice, random);
        }
        self.path = path;
        if let Some(change) = choice.best.map(|best| best.1).or(choice.any) {
            let back = graph.apply(change);
            if graph.find_heads() {
                self.forbid(back, graph, random);
            } else {
                graph.apply(back);
                graph.find_heads();
                self.forbid(change, graph, random);
            }
        }
    }

    fn may_be_best(&self, graph: &Graph, best: Option<&Record>) -> bool {
        best.is_none_or(|best| graph.heads[self.makespan] <= best.times[self.makespan])
    }
}
