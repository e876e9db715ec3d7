//! The global constraints that place things in time or space.

use ozspace_propagators::{BinPacking, Cumulative, Disjunctive, NoOverlap, Rectangle, Task};
use ozspace_spaces::{IntVar, Lit};

use super::builder::Builder;
use super::expr::Expr;
use ozspace_input::Result;

impl Builder {
    pub(super) fn cumulative(&mut self, call: Expr) -> Result<()> {
        let [starts, durations, demands, capacity] = call.arguments()?;
        let tasks = self.tasks(starts, durations, Some(demands), None)?;
        self.post_cumulative(tasks, capacity)
    }

    pub(super) fn optional_cumulative(&mut self, call: Expr) -> Result<()> {
        let [starts, durations, demands, present, capacity] = call.arguments()?;
        let tasks = self.tasks(starts, durations, Some(demands), Some(present))?;
        self.post_cumulative(tasks, capacity)
    }

    fn post_cumulative(&mut self, tasks: Vec<Task>, capacity: Expr) -> Result<()> {
        let (capacity, strength) = (self.get(capacity)?, self.strength);
        self.post(Cumulative {
            tasks,
            capacity,
            strength,
        });
        Ok(())
    }

    pub(super) fn disjunctive(&mut self, call: Expr, is_strict: bool) -> Result<()> {
        let [starts, durations] = call.arguments()?;
        let tasks = self.tasks(starts, durations, None, None)?;
        self.post(Disjunctive { tasks, is_strict });
        Ok(())
    }

    pub(super) fn optional_disjunctive(&mut self, call: Expr) -> Result<()> {
        let [starts, durations, present, is_strict] = call.arguments()?;
        let tasks = self.tasks(starts, durations, None, Some(present))?;
        let is_strict = self.get::<i64>(is_strict)? != 0;
        self.post(Disjunctive { tasks, is_strict });
        Ok(())
    }

    fn tasks(
        &mut self,
        starts: Expr,
        durations: Expr,
        demands: Option<Expr>,
        present: Option<Expr>,
    ) -> Result<Vec<Task>> {
        let starts: Vec<IntVar> = self.get(starts)?;
        let count = starts.len();
        let durations: Vec<IntVar> = self.matching(durations, count)?;
        let demands = match demands {
            Some(demands) => self.matching(demands, count)?,
            None => vec![IntVar::constant(1); count],
        };
        let present = match present {
            Some(present) => self.matching(present, count)?,
            None => vec![Lit::TRUE; count],
        };
        let task = |i: usize| Task {
            start: starts[i],
            duration: durations[i],
            demand: demands[i],
            present: present[i],
        };
        Ok((0..count).map(task).collect())
    }

    pub(super) fn no_overlap(&mut self, call: Expr, is_strict: bool) -> Result<()> {
        let [xs, ys, widths, heights] = call.arguments()?;
        let xs: Vec<IntVar> = self.get(xs)?;
        let mut column = |expr| self.matching::<IntVar>(expr, xs.len());
        let (ys, widths, heights) = (column(ys)?, column(widths)?, column(heights)?);
        let rectangle = |i: usize| Rectangle {
            x: xs[i],
            y: ys[i],
            width: widths[i],
            height: heights[i],
        };
        let rectangles = (0..xs.len()).map(rectangle).collect();
        self.post(NoOverlap {
            rectangles,
            is_strict,
        });
        Ok(())
    }

    pub(super) fn bin_packing(&mut self, call: Expr) -> Result<()> {
        let [loads, first, bins, weights] = call.arguments()?;
        let bins: Vec<IntVar> = self.get(bins)?;
        let packing = BinPacking {
            weights: self.matching(weights, bins.len())?,
            bins,
            loads: self.get(loads)?,
            first: self.get(first)?,
        };
        self.post(packing);
        Ok(())
    }
}
