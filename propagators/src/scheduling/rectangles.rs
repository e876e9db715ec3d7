//! Rectangles that do not overlap.

use ozspace_spaces::{INFINITY, IntVar, Lit, MAX_VALUE, Network};

use super::apart::{Apart, Shape};
use super::posted::PostedTask;
use super::{energy, timetable};
use crate::family::{Assignment, Family, Visitor};
use crate::support::{either, sum_of};

/// A rectangle with its sides along the axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rectangle {
    /// Its left edge.
    pub x: IntVar,
    /// Its bottom edge.
    pub y: IntVar,
    /// Its extent along `x`.
    pub width: IntVar,
    /// Its extent along `y`.
    pub height: IntVar,
}

/// Of any two rectangles, one ends before the other starts along some axis. MiniZinc calls it
/// `diffn`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NoOverlap {
    /// The rectangles.
    pub rectangles: Vec<Rectangle>,
    /// Whether a rectangle with no width or no height must stay out of the others too.
    pub is_strict: bool,
}

impl Family for NoOverlap {
    fn post(&self, network: &mut Network) {
        if self.rectangles.len() < 2 {
            return;
        }
        let shape = |r: &Rectangle| Shape {
            starts: [r.x, r.y],
            ends: [
                sum_of(network, r.x, r.width),
                sum_of(network, r.y, r.height),
            ],
            is_solid: match self.is_strict {
                true => Lit::TRUE,
                false => !either(network, r.width.equals(0), r.height.equals(0)),
            },
        };
        let shapes: Box<[Shape]> = self.rectangles.iter().map(shape).collect();
        let sizes: Vec<_> = self
            .rectangles
            .iter()
            .map(|r| [r.width, r.height])
            .collect();
        if shapes.len() > 2 && sizes.iter().flatten().all(|&size| network.min(size) >= 0) {
            (0..2).for_each(|axis| post_projection(network, &shapes, &sizes, axis));
        }
        let are_solid = shapes.iter().all(|shape| shape.is_solid == Lit::TRUE);
        network.post(Apart { shapes, are_solid });
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let values = |r: &Rectangle| [r.x, r.y, r.width, r.height].map(|x| assignment.value(x));
        let mut placed: Vec<[i64; 4]> = self.rectangles.iter().map(values).collect();
        placed.retain(|r| self.is_strict || (r[2] != 0 && r[3] != 0));
        let precedes = |a: &[i64; 4], b: &[i64; 4]| a[0] + a[2] <= b[0] || a[1] + a[3] <= b[1];
        let is_apart = |(place, a): (usize, &[i64; 4])| {
            (placed[..place].iter()).all(|b| precedes(a, b) || precedes(b, a))
        };
        placed.iter().enumerate().all(is_apart)
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        for r in &mut self.rectangles {
            for x in [&mut r.x, &mut r.y, &mut r.width, &mut r.height] {
                visitor.var(x);
            }
        }
    }
}

/// Along one axis the rectangles are tasks, whose resource is the extent of the other axis.
fn post_projection(network: &mut Network, shapes: &[Shape], sizes: &[[IntVar; 2]], axis: usize) {
    let across = 1 - axis;
    let (floor, ceiling) = shapes
        .iter()
        .fold((INFINITY, -INFINITY), |(min, max), shape| {
            let (start, end) = (shape.starts[across], shape.ends[across]);
            (min.min(network.min(start)), max.max(network.max(end)))
        });
    let demands = sizes
        .iter()
        .map(|size| i128::from(network.max(size[across])));
    let extent = i128::from(ceiling) - i128::from(floor);
    let is_bounded = -INFINITY < floor && ceiling < INFINITY;
    if !is_bounded || extent > MAX_VALUE.into() || demands.sum::<i128>() <= extent {
        return;
    }
    let tasks = shapes.iter().zip(sizes).map(|(shape, size)| PostedTask {
        start: shape.starts[axis],
        end: shape.ends[axis],
        duration: size[axis],
        demand: size[across],
        present: Lit::TRUE,
    });
    let capacity = network.constant(extent as i64);
    let tasks: Vec<_> = tasks.collect();
    timetable::post(network, &tasks, capacity);
    if tasks.len() <= energy::WORTHWHILE {
        energy::post(network, &tasks, capacity);
    }
}
