//! A genetic search over lists of tasks, for schedules with cumulative resources. After Hartmann, "A
//! competitive genetic algorithm for resource-constrained project scheduling", and Valls, Ballestín
//! and Quintanilla, "Justification and RCPSP: a technique that pays".

mod serial;

use std::sync::Arc;

use fastrand::Rng;
use ozspace_spaces::Lit;

use super::proposing::{self, Heuristic};
use crate::portfolio::{Solution, Worker};
use crate::structure::Schedule;
use serial::Serial;

/// The size of the first population. Each later one is larger by half.
const POPULATION: usize = 24;
/// The children without a new best, for each member, after which a new population starts.
const STALL: usize = 60;

#[derive(Clone)]
struct Member {
    /// The overrun of deadlines, and the cost.
    score: (i64, f64),
    /// The points by time.
    list: Vec<usize>,
    modes: Vec<usize>,
    times: Vec<i64>,
}

struct Listing {
    serial: Serial,
    members: Vec<Member>,
    size: usize,
    stalled: usize,
    best: Option<Member>,
}

pub fn worker(schedule: Arc<Schedule>) -> Box<dyn Worker> {
    proposing::worker(Listing {
        serial: Serial::new(schedule),
        members: Vec::new(),
        size: POPULATION,
        stalled: 0,
        best: None,
    })
}

impl Listing {
    /// Schedules a list, moves all as late as costs nothing, and then as early as it can go again.
    fn grow(&mut self, mut list: Vec<usize>, modes: Vec<usize>) -> Member {
        let schedule = Arc::clone(&self.serial.schedule);
        let releases = || Vec::from_iter(schedule.points.iter().map(|point| point.release));
        let mut times = releases();
        self.serial.place::<false>(&list, &modes, &mut times);
        let length = |point: usize| {
            schedule.points[point].modes[modes[point]]
                .uses
                .first()
                .map_or(0, |usage| usage.offset + usage.duration)
        };
        let mut justified = list.clone();
        justified.sort_by_key(|&point| times[point] + length(point));
        justified.reverse();
        let latest = schedule.points.iter().zip(&times).map(|(point, &time)| {
            if point.weight > 0.0 {
                -time
            } else {
                -point.deadline
            }
        });
        let mut mirrored: Vec<i64> = latest.collect();
        self.serial.place::<true>(&justified, &modes, &mut mirrored);
        justified.sort_by_key(|&point| mirrored[point]);
        justified.reverse();
        let mut again = releases();
        self.serial.place::<false>(&justified, &modes, &mut again);
        let (mut score, second) = (
            schedule.score(&times, &modes),
            schedule.score(&again, &modes),
        );
        if second <= score {
            (score, list, times) = (second, justified, again);
        }
        list.sort_by_key(|&point| times[point]);
        self.serial.work += 30 * list.len() as u64;
        Member {
            score,
            list,
            modes,
            times,
        }
    }

    /// A list by latest start, with noise.
    fn founder(&self, random: &mut Rng) -> (Vec<usize>, Vec<usize>) {
        let points = &self.serial.schedule.points;
        let deadlines = points.iter().map(|point| point.deadline);
        let spread = (deadlines.clone().max().unwrap_or(0) - deadlines.min().unwrap_or(0)) as f64
            * random.f64();
        let mut list: Vec<usize> = (0..points.len()).collect();
        list.sort_by_cached_key(|&point| points[point].deadline + (spread * random.f64()) as i64);
        // A known solution's modes meet constraints that the sketch may lack.
        let known = self.best.as_ref().filter(|_| random.bool());
        let modes = known.map_or_else(
            || {
                points
                    .iter()
                    .map(|point| random.usize(..point.modes.len()))
                    .collect()
            },
            |best| best.modes.clone(),
        );
        (list, modes)
    }

    /// One parent's list, with a stretch in the other's order, and a few changes.
    fn child(&self, random: &mut Rng) -> (Vec<usize>, Vec<usize>) {
        let [mother, father] = [(); 2].map(|()| &self.members[random.usize(..self.members.len())]);
        let len = mother.list.len();
        let mut cuts = [random.usize(..=len), random.usize(..=len)];
        cuts.sort_unstable();
        let (mut list, mut modes, mut is_listed) = (
            Vec::with_capacity(len),
            mother.modes.clone(),
            vec![false; len],
        );
        for (parent, end) in [(mother, cuts[0]), (father, cuts[1]), (mother, len)] {
            for &point in &parent.list {
                if list.len() < end && !std::mem::replace(&mut is_listed[point], true) {
                    list.push(point);
                    modes[point] = parent.modes[point];
                }
            }
        }
        for _ in 0..random.usize(..4) {
            let (from, reach) = (random.usize(..len), 1 + len / 5);
            let point = list.remove(from);
            list.insert(
                (from + random.usize(..=2 * reach))
                    .saturating_sub(reach)
                    .min(len - 1),
                point,
            );
            modes[point] = random.usize(..self.serial.schedule.points[point].modes.len());
        }
        (list, modes)
    }

    /// Lets a member take the place of the most similar one that is no better.
    fn admit(&mut self, member: Member) {
        if self.members.len() < self.size {
            return self.members.push(member);
        }
        let distance = |other: &Member| {
            other
                .times
                .iter()
                .zip(&member.times)
                .map(|(a, b)| a.abs_diff(*b))
                .fold(0, u64::saturating_add)
        };
        let distances: Vec<u64> = self.members.iter().map(distance).collect();
        self.serial.work += (self.size * member.times.len() / 3) as u64;
        let near = distances
            .iter()
            .fold(0, |sum: u64, &distance| sum.saturating_add(distance))
            / (4 * self.size as u64);
        let twin = (0..self.size)
            .min_by_key(|&place| distances[place])
            .filter(|&place| distances[place] <= near);
        let worst = || {
            (0..self.size).reduce(|a, b| {
                if self.members[b].score > self.members[a].score {
                    b
                } else {
                    a
                }
            })
        };
        if let Some(place) = twin
            .or_else(worst)
            .filter(|&place| member.score <= self.members[place].score)
        {
            self.members[place] = member;
        }
    }
}

impl Heuristic for Listing {
    fn follow(&mut self, solution: &Solution) {
        let (times, modes) = self.serial.schedule.read(solution);
        let mut list: Vec<usize> = (0..times.len()).collect();
        list.sort_by_key(|&point| times[point]);
        let member = Member {
            score: self.serial.schedule.score(&times, &modes),
            list,
            modes,
            times,
        };
        // Better ones than a space has accepted break a constraint that the sketch lacks.
        self.members.retain(|other| other.score >= member.score);
        self.best = Some(member.clone());
        self.admit(member);
    }

    fn step(&mut self, random: &mut Rng) -> (u64, bool) {
        let before = self.serial.work;
        let (list, modes) = if self.members.len() < self.size {
            self.founder(random)
        } else {
            self.child(random)
        };
        let member = self.grow(list, modes);
        let is_best = member.score.0 == 0
            && self
                .best
                .as_ref()
                .is_none_or(|best| member.score < best.score);
        self.stalled = if self.members.iter().all(|other| member.score < other.score) {
            0
        } else {
            self.stalled + 1
        };
        if is_best {
            self.best = Some(member.clone());
        }
        self.admit(member);
        if self.stalled > STALL * self.size {
            (self.members, self.size, self.stalled) = (
                Vec::new(),
                (self.size + self.size / 2).min(10 * POPULATION),
                0,
            );
        }
        (self.serial.work - before, is_best)
    }

    fn best(&self) -> Vec<Lit> {
        self.best.as_ref().map_or(Vec::new(), |best| {
            self.serial.schedule.lits(&best.times, &best.modes)
        })
    }

    fn size(&self) -> usize {
        self.serial.schedule.points.len()
    }

    fn has_costs(&self) -> bool {
        self.serial.schedule.has_costs()
    }

    fn memory(&self) -> usize {
        24 * self.size * self.serial.schedule.points.len()
    }
}
