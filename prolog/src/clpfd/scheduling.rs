//! The constraints on tasks and rectangles.

use ozspace_propagators::{
    Clause, Cumulative, Disjunctive, Linear, NoOverlap, Rectangle, Relation, Strength, Task,
};
use ozspace_solver::flatten::Logic;
use ozspace_solver::flatten::Sink;
use ozspace_solver::flatten::Sums;
use ozspace_spaces::{INFINITY, IntVar, Lit, Term};

use super::Poster;
use crate::dialect::Dialect;
use crate::signal::{Res, ensure};
use ozspace_solver::flatten::Sum;

/// About what the constraints between two rectangles take, if one may have no area.
const PAIR_BYTES: usize = 1 << 12;

/// How two intervals lie. The two differ only if one has length zero: at the other's start it is
/// beside it, but does not start outside it.
struct Separation {
    /// Neither starts within the other.
    starts_outside: Lit,
    /// One ends by the time that the other starts.
    is_beside: Lit,
}

impl Poster<'_> {
    pub(super) fn cumulative(&mut self, list: Term, options: Term) -> Res {
        // In SICStus Prolog a task may take no time.
        let shortest = i64::from(self.m.world.dialect != Dialect::Sicstus);
        let mut capacity = IntVar::constant(1);
        for option in self.m.store.items(options)? {
            match self.m.store.parts(option) {
                ("limit", args) if args.len() == 1 => capacity = self.var(args[0])?,
                ("global", args) if args.len() == 1 => {}
                _ => return Err(self.m.store.outside("cumulative_option", option)),
            }
        }
        let mut tasks = Vec::new();
        for task in self.m.store.items(list)? {
            let ("task", &[start, duration, end, demand, _]) =
                (self.m.store.parts(task).0, &self.m.store.parts(task).1[..])
            else {
                return Err(self.m.store.expected("task", task));
            };
            let (start, duration) = (
                self.var(start)?,
                self.var_within(duration, shortest, INFINITY)?,
            );
            let demand = self.var_within(demand, 0, INFINITY)?;
            if self.is_fresh(end) {
                let mut sum = Sum::default();
                [start, duration]
                    .into_iter()
                    .try_for_each(|x| self.add_var(&mut sum, 1, x))?;
                self.equate_fresh(end, sum)?;
            } else {
                let end = self.var(end)?;
                self.emit(Linear::new(
                    [(1, start), (1, duration), (-1, end)],
                    Relation::Equals,
                    0,
                ));
            }
            tasks.push(Task {
                demand,
                ..Task::new(start, duration)
            });
        }
        self.emit(Cumulative {
            tasks,
            capacity,
            strength: Strength::Default,
        });
        Ok(())
    }

    pub(super) fn serialized(&mut self, starts: Term, durations: Term) -> Res {
        let (starts, lengths) = (self.vars(starts)?, self.m.store.items(durations)?);
        ensure(starts.len() == lengths.len())?;
        let task = |(start, length)| Ok(Task::new(start, self.var_within(length, 0, INFINITY)?));
        let tasks = starts
            .into_iter()
            .zip(lengths)
            .map(task)
            .collect::<Res<_>>()?;
        self.emit(Disjunctive {
            tasks,
            is_strict: true,
        });
        Ok(())
    }

    pub(super) fn disjoint(&mut self, list: Term) -> Res {
        let mut rectangles = Vec::new();
        for term in self.m.store.items(list)? {
            let [x, width, y, height] = self.m.store.parts(term).1[..] else {
                return Err(self.m.store.expected("rectangle", term));
            };
            let (width, height) = (
                self.var_within(width, 0, INFINITY)?,
                self.var_within(height, 0, INFINITY)?,
            );
            rectangles.push(Rectangle {
                x: self.var(x)?,
                y: self.var(y)?,
                width,
                height,
            });
        }
        let network = self.network();
        let is_flat: Vec<_> = rectangles
            .iter()
            .map(|r| network.min(r.width) == 0 || network.min(r.height) == 0)
            .collect();
        for (first, a) in rectangles
            .iter()
            .enumerate()
            .filter(|&(index, _)| is_flat[index])
        {
            let is_new = |&(second, _): &(usize, _)| !is_flat[second] || first < second;
            for (_, b) in rectangles.iter().enumerate().filter(is_new) {
                let across = self.separation((a.x, a.width), (b.x, b.width));
                let down = self.separation((a.y, a.height), (b.y, b.height));
                self.emit(Clause::new([across.starts_outside, down.is_beside]));
                self.emit(Clause::new([down.starts_outside, across.is_beside]));
                self.m.reserve(PAIR_BYTES)?;
            }
        }
        self.emit(NoOverlap {
            rectangles,
            is_strict: true,
        });
        Ok(())
    }

    fn separation(&mut self, a: (IntVar, IntVar), b: (IntVar, IntVar)) -> Separation {
        let sides = [(a, b), (b, a)].map(|((point, _), (start, length))| {
            let before = Linear::new([(1, point), (-1, start)], Relation::AtMost, -1);
            let after = Linear::new([(1, start), (1, length), (-1, point)], Relation::AtMost, 0);
            [before, after].map(|linear| self.reify_linear(linear, None))
        });
        let within = sides.map(|side| !self.any(side, None));
        Separation {
            starts_outside: !self.any(within, None),
            is_beside: self.any(sides.map(|[_, after]| after), None),
        }
    }
}
