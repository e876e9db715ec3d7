//! The serial scheme: each point of a list in turn goes as early as its resources allow.

use std::sync::Arc;

use crate::structure::{Schedule, Use};

/// What is left of one resource, from each time up to the next.
struct Profile(Vec<(i64, i64)>);

impl Profile {
    /// The first start from `time` on at which a task fits.
    #[inline]
    fn fit(&self, mut time: i64, usage: &Use, work: &mut u64) -> i64 {
        let mut place = self.0.partition_point(|step| step.0 <= time) - 1;
        while self.0[place].0 < time + usage.duration {
            if self.0[place].1 < usage.demand {
                time = self.0[place + 1].0;
            }
            (place, *work) = (place + 1, *work + 1);
        }
        time
    }

    #[inline]
    fn take(&mut self, time: i64, usage: &Use) {
        let (mut place, end) = (
            self.0.partition_point(|step| step.0 < time),
            time + usage.duration,
        );
        if self.0[place].0 > time {
            self.0.insert(place, (time, self.0[place - 1].1));
        }
        while self.0[place].0 < end {
            self.0[place].1 -= usage.demand;
            place += 1;
        }
        if self.0[place].0 > end {
            self.0
                .insert(place, (end, self.0[place - 1].1 + usage.demand));
        }
    }
}

pub struct Serial {
    pub schedule: Arc<Schedule>,
    profiles: Vec<Profile>,
    is_placed: Vec<bool>,
    /// The points that wait for others, each with how many of those it has seen to.
    stack: Vec<(usize, usize)>,
    pub work: u64,
}

impl Serial {
    pub fn new(schedule: Arc<Schedule>) -> Serial {
        let profiles = schedule
            .resources
            .iter()
            .map(|_| Profile(Vec::new()))
            .collect();
        Serial {
            schedule,
            profiles,
            is_placed: Vec::new(),
            stack: Vec::new(),
            work: 0,
        }
    }

    /// Raises each time from its least value to the earliest that fits. A point's predecessors go
    /// before it, wherever they are in the list. With `MIRRORED`, time runs backwards.
    pub fn place<const MIRRORED: bool>(
        &mut self,
        list: &[usize],
        modes: &[usize],
        times: &mut [i64],
    ) {
        let Schedule { points, resources } = &*self.schedule;
        for (profile, resource) in self.profiles.iter_mut().zip(resources) {
            profile.0.clear();
            profile
                .0
                .extend([(i64::MIN, resource.capacity), (i64::MAX, resource.capacity)]);
        }
        self.is_placed.clear();
        self.is_placed.resize(points.len(), false);
        let predecessor = |point: usize, place: usize| match MIRRORED {
            true => points[point]
                .later
                .get(place)
                .map(|&late| (late, points[point].modes[modes[point]].lags[place])),
            false => points[point]
                .earlier
                .get(place)
                .map(|&(early, place)| (early, points[early].modes[modes[early]].lags[place])),
        };
        let fixed = list
            .iter()
            .filter(|&&point| points[point].release == points[point].deadline);
        for &first in fixed.chain(list) {
            self.stack
                .extend((!self.is_placed[first]).then_some((first, 0)));
            'points: while let Some((point, mut seen)) = self.stack.pop() {
                while let Some((other, lag)) = predecessor(point, seen) {
                    if !self.is_placed[other] {
                        self.stack.extend([(point, seen), (other, 0)]);
                        continue 'points;
                    }
                    (times[point], seen) = (times[point].max(times[other] + lag), seen + 1);
                }
                let uses = &points[point].modes[modes[point]].uses;
                let offset = |usage: &Use| {
                    if MIRRORED {
                        -usage.offset - usage.duration
                    } else {
                        usage.offset
                    }
                };
                let (mut agreed, mut ring) = (0, uses.iter().cycle());
                while let Some(usage) = ring.next().filter(|_| agreed < uses.len()) {
                    let time = self.profiles[usage.resource].fit(
                        times[point] + offset(usage),
                        usage,
                        &mut self.work,
                    ) - offset(usage);
                    (agreed, times[point]) =
                        (if time == times[point] { agreed + 1 } else { 1 }, time);
                    self.work += 6;
                }
                // Two uses of one resource may overdraw it, which a space will refuse.
                uses.iter().for_each(|usage| {
                    self.profiles[usage.resource].take(times[point] + offset(usage), usage)
                });
                self.is_placed[point] = true;
                self.work += (5 + 2 * seen + 14 * uses.len()) as u64;
            }
        }
    }
}
