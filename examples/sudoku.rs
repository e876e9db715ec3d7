//! Solves a sudoku: `cargo run --example sudoku [CELLS]`, with 81 digits or dots row by row.

use std::error::Error;

use ozspace::prelude::*;

const PUZZLE: &str = "\
    .792....5\
    .6.4.....\
    ....8...7\
    9..7...2.\
    7.8...9.4\
    .2...9..6\
    5...9....\
    .....7.1.\
    1....287.";

/// At most two solutions, which is enough to tell whether the puzzle is a proper one.
fn solve(puzzle: &str) -> Result<Vec<Vec<i64>>, Box<dyn Error>> {
    if puzzle.len() != 81 || !puzzle.chars().all(|c| c == '.' || c.is_ascii_digit()) {
        return Err("a puzzle is 81 digits or dots".into());
    }
    let mut model = Model::new();
    let cells = model.int_vec(81, 1..=9);
    for (cell, given) in cells.iter().zip(puzzle.chars()) {
        if let Some(digit @ 1..) = given.to_digit(10) {
            model.post(cell.eq(i64::from(digit)));
        }
    }
    for i in 0..9 {
        let row = (0..9).map(|j| cells[9 * i + j]);
        let column = (0..9).map(|j| cells[9 * j + i]);
        let block = (0..9).map(|j| cells[27 * (i / 3) + 3 * (i % 3) + 9 * (j / 3) + j % 3]);
        model.all_different_with(row, Strength::Domain);
        model.all_different_with(column, Strength::Domain);
        model.all_different_with(block, Strength::Domain);
    }
    let solutions = model.search(Dfs).solution_limit(2).solve_all()?.value;
    Ok(solutions.iter().map(|s| s.values(&cells)).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let grids = solve(&std::env::args().nth(1).unwrap_or(PUZZLE.into()))?;
    for row in grids.first().ok_or("the puzzle has no solution")?.chunks(9) {
        let digits: Vec<_> = row.iter().map(i64::to_string).collect();
        println!("{}", digits.join(" "));
    }
    if grids.len() > 1 {
        println!("There are other solutions too.");
    }
    Ok(())
}

#[test]
fn fills_the_grid_by_the_rules() {
    let [grid] = &solve(PUZZLE).unwrap()[..] else {
        panic!("the puzzle must have exactly one solution");
    };
    for (a, given) in PUZZLE.chars().enumerate() {
        assert!(given == '.' || given.to_string() == grid[a].to_string());
        for b in 0..a {
            let same_block = (a / 27, a % 9 / 3) == (b / 27, b % 9 / 3);
            let are_peers = a / 9 == b / 9 || a % 9 == b % 9 || same_block;
            assert!(!are_peers || grid[a] != grid[b]);
        }
    }
}
