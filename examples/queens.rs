//! Queens that do not attack each other: `cargo run --release --example queens [SIZE [THREADS]]`.
//!
//! It draws one placement and counts them all.

use std::error::Error;

use ozspace::prelude::*;

/// The model, and the column of the queen in each row.
fn queens(size: usize) -> (Model, Vec<Int>) {
    let mut model = Model::new();
    let columns = model.int_vec(size, 0..size as i64);
    model.all_different(&columns);
    model.all_different(columns.iter().zip(0..).map(|(column, row)| column + row));
    model.all_different(columns.iter().zip(0..).map(|(column, row)| column - row));
    (model, columns)
}

fn argument(place: usize, name: &str, default: usize) -> Result<usize, String> {
    std::env::args().nth(place).map_or(Ok(default), |text| {
        (text.parse()).map_err(|_| format!("{name} must be a whole number, not {text}"))
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let (size, threads) = (argument(1, "SIZE", 8)?, argument(2, "THREADS", 1)?);
    let (model, columns) = queens(size);
    let search = || {
        model
            .search(Parallel::new(threads))
            .distribute(first_fail())
    };
    if let Some(solution) = search().solve_one()?.value {
        for column in solution.values(&columns) {
            let before = column as usize;
            println!("{}Q{}", ". ".repeat(before), " .".repeat(size - before - 1));
        }
    }
    let all = search().count()?;
    let (nodes, time) = (all.statistics.nodes, all.statistics.solve_time);
    println!("{} solutions, {nodes} nodes, {time:.2?}", all.value);
    Ok(())
}

#[test]
fn counts_the_placements() {
    for (size, count) in [1_u32, 1, 0, 0, 2, 10, 4, 40, 92].into_iter().enumerate() {
        let all = queens(size).0.search(Parallel::new(2)).count().unwrap();
        assert_eq!((all.value, all.outcome), (count.into(), Outcome::Exhausted));
    }
}
