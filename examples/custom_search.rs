//! An engine of your own, written on ask, clone and commit alone.
//!
//! It goes depth-first from right to left, so it meets the solutions in the reverse order.

use ozspace::prelude::*;
use ozspace::search::{Exploration, Monitor, Problem, SearchError};
use ozspace::spaces::{Space, Status};

struct RightToLeft;

impl Engine for RightToLeft {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        Box::new(Stack {
            open: vec![(problem.root, 0)],
            solution: Space::default(),
        })
    }
}

struct Stack {
    /// Spaces that are still to be asked, with their depths.
    open: Vec<(Space, u64)>,
    solution: Space,
}

impl Exploration for Stack {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        while let Some((mut space, depth)) = self.open.pop() {
            // This is `space.ask()`, with the limits and the statistics seen to.
            match monitor.ask(&mut space, depth)? {
                Status::Failed | Status::Stuck => {}
                Status::Succeeded => {
                    self.solution = space;
                    return Ok(true);
                }
                Status::Alternatives(count) => {
                    for alternative in 0..count {
                        let mut child = space.clone();
                        child.commit(alternative)?;
                        self.open.push((child, depth + 1));
                    }
                }
            }
        }
        Ok(false)
    }

    fn solution(&mut self) -> &mut Space {
        &mut self.solution
    }
}

/// The ways to write 10 as a sum of three increasing numbers.
fn partitions(engine: impl Engine) -> Result<Vec<Vec<i64>>, SolveError> {
    let mut model = Model::new();
    let [a, b, c] = model.ints(1..=10);
    model.post((a + b + c).eq(10) & a.lt(b) & b.lt(c));
    let solutions = model.search(engine).distribute(naive()).solve_all()?.value;
    Ok(solutions.iter().map(|s| s.values([a, b, c])).collect())
}

fn main() -> Result<(), SolveError> {
    (partitions(RightToLeft)?.iter()).for_each(|parts| println!("{parts:?}"));
    Ok(())
}

#[test]
fn reverses_the_order_of_depth_first_search() {
    let mut found = partitions(RightToLeft).unwrap();
    assert_eq!(found, [[2, 3, 5], [1, 4, 5], [1, 3, 6], [1, 2, 7]]);
    found.reverse();
    assert_eq!(found, partitions(Dfs).unwrap());
}
