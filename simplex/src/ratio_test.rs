//! The choice of the entering variable: the bound-flipping ratio test with Harris's tolerance, as
//! in Koberstein, "The dual simplex method, techniques for a fast and stable implementation"
//! (2005).
//!
//! The dual objective rises along the step with a slope that starts at the violation of the leaving
//! variable. At each breakpoint a reduced cost changes sign, its variable flips and the slope
//! falls. The variable at which the slope runs out enters.

use crate::pivot_row::PivotRow;
use crate::state::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, State};
use crate::storage::bytes;

/// A shorter step is better than a pivot below this share of one that was passed.
const STABILITY: f64 = 0.02;

#[derive(Clone, Copy)]
struct Breakpoint {
    variable: u32,
    /// The step at which the reduced cost is zero.
    ratio: f64,
    /// The magnitude of the entry in the pivot row.
    size: f64,
    /// By how much the slope falls.
    drop: f64,
}

impl Breakpoint {
    /// The step at which the reduced cost is wrong by the tolerance.
    fn limit(&self) -> f64 {
        self.ratio + DUAL_TOLERANCE / self.size
    }
}

/// A bound on the step that tightens while breakpoints are collected, so that few have to be kept.
struct Horizon {
    step: f64,
    slope: f64,
    /// The total drop and the furthest limit of the latest breakpoints.
    drop: f64,
    furthest: f64,
}

impl Horizon {
    fn meet(&mut self, breakpoint: &Breakpoint) {
        let limit = breakpoint.limit();
        if breakpoint.drop >= self.slope {
            self.step = self.step.min(limit);
            return;
        }
        self.drop += breakpoint.drop;
        self.furthest = self.furthest.max(limit);
        if self.drop >= self.slope {
            self.step = self.step.min(self.furthest);
            (self.drop, self.furthest) = (0.0, 0.0);
        }
    }
}

/// The workspace of the ratio test.
#[derive(Clone, Default)]
pub struct RatioTest {
    breakpoints: Vec<Breakpoint>,
    passed: usize,
}

impl RatioTest {
    /// The entering variable, for a leaving one that is `excess` above its upper bound or, if that
    /// is negative, below its lower bound. Entries up to `negligible` count as zero. Without an
    /// entering variable, the error is the violation that is left after all flips.
    pub fn choose(
        &mut self,
        state: &State,
        row: &PivotRow,
        excess: f64,
        negligible: f64,
        ticks: &mut usize,
    ) -> Result<usize, f64> {
        let mut slope = excess.abs() - PRIMAL_TOLERANCE;
        let horizon = self.collect(state, row, excess.signum(), slope, negligible);
        let points = &mut self.breakpoints;
        *ticks += 50 + 35 * points.len();
        points.retain(|point| point.ratio <= horizon);
        points.sort_unstable_by(|a, b| a.ratio.total_cmp(&b.ratio));
        *ticks += 10 * points.len() * (points.len() + 1).ilog2() as usize;

        let last = points.iter().position(|point| {
            slope -= point.drop;
            slope <= 0.0
        });
        // A horizon shows that the slope runs out, even if this order of summing just misses it.
        let last = last.or(points.len().checked_sub(1).filter(|_| horizon.is_finite()));
        let last = last.ok_or(slope + PRIMAL_TOLERANCE)?;

        let (mut best, mut limit) = (last, f64::INFINITY);
        for (place, point) in points.iter().enumerate().skip(last) {
            if point.ratio > limit {
                break;
            }
            limit = limit.min(point.limit());
            if point.size > points[best].size {
                best = place;
            }
        }
        let enough = STABILITY * points[..last].iter().fold(0.0, |max, p| p.size.max(max));
        if points[best].size < enough {
            best = points[..last]
                .iter()
                .rposition(|point| point.size >= enough)
                .unwrap_or(best);
        }
        self.passed = best.min(last);
        Ok(points[best].variable as usize)
    }

    /// Collects at least the breakpoints up to the horizon that it returns.
    fn collect(
        &mut self,
        state: &State,
        row: &PivotRow,
        sign: f64,
        slope: f64,
        negligible: f64,
    ) -> f64 {
        self.breakpoints.clear();
        let mut horizon = Horizon {
            step: f64::INFINITY,
            slope,
            drop: 0.0,
            furthest: 0.0,
        };
        let mut offer = |index: usize, entry: f64, direction: f64, reduced_cost: f64| {
            let (size, room) = (sign * entry * direction, reduced_cost * direction);
            // One rare branch: the first test alone would fail half of the time.
            if smaller(size - negligible, horizon.step * size - room) >= 0.0 {
                let point = Breakpoint {
                    variable: index as u32,
                    ratio: room.max(0.0) / size,
                    size,
                    drop: size * state.variables[index].range(),
                };
                horizon.meet(&point);
                self.breakpoints.push(point);
            }
        };
        let (first, others) = row.parts();
        for &index in others {
            let index = index as usize;
            offer(
                index,
                row.get(index),
                state.directions[index],
                state.reduced_costs[index],
            );
        }
        let duals = state.directions.iter().zip(&state.reduced_costs);
        for (index, (&entry, (&direction, &reduced_cost))) in first.iter().zip(duals).enumerate() {
            offer(index, entry, direction, reduced_cost);
        }
        horizon.step
    }

    /// The variables whose breakpoints the chosen step passes.
    pub fn flips(&self) -> impl Iterator<Item = usize> {
        self.breakpoints[..self.passed]
            .iter()
            .map(|point| point.variable as usize)
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        bytes!(self.breakpoints)
    }
}

/// One instruction, which `f64::min` is not. It ignores a `b` that is not a number.
fn smaller(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}
