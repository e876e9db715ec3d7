//! Models and engines that several tests use.

use ozspace::prelude::*;
use ozspace::spaces::Space;

pub fn engines() -> Vec<(&'static str, Box<dyn Engine>)> {
    let shallowest = |_: &Space, depth| depth;
    vec![
        ("dfs", Box::new(Dfs)),
        ("cloning", Box::new(CloningDfs)),
        ("bfs", Box::new(Bfs)),
        ("deepening", Box::new(IterativeDeepening)),
        ("discrepancy", Box::new(LimitedDiscrepancy)),
        ("best first", Box::new(BestFirst::new(shallowest))),
        ("parallel", Box::new(Parallel::new(3))),
        ("in order", Box::new(Parallel::new(3).in_order())),
        ("adaptive", Box::new(Adaptive::new())),
        ("adaptive, parallel", Box::new(Adaptive::new().threads(2))),
    ]
}

pub fn queens(size: usize) -> (Model, Vec<Int>) {
    let mut model = Model::new();
    let columns = model.int_vec(size, 0..size as i64);
    add_queens(&mut model, &columns);
    (model, columns)
}

pub fn add_queens(model: &mut Model, columns: &[Int]) {
    model.all_different(columns);
    model.all_different(columns.iter().zip(0..).map(|(column, row)| column + row));
    model.all_different(columns.iter().zip(0..).map(|(column, row)| column - row));
}

/// The shortest ruler whose marks all have different distances: the marks, the last its length.
pub fn golomb(size: usize) -> (Model, Vec<Int>) {
    let mut model = Model::new();
    let marks = model.int_vec(size, 0..=(size * size) as i64);
    model.post(marks[0].eq(0) & all_of(marks.windows(2).map(|pair| pair[0].lt(pair[1]))));
    let pairs = (0..size).flat_map(|j| (0..j).map(move |i| (i, j)));
    model.all_different(pairs.map(|(i, j)| marks[j] - marks[i]));
    (model, marks)
}

/// One pigeon too many, stated so that neither simplification nor propagation sees it.
pub fn pigeons(holes: usize) -> Model {
    let mut model = Model::new();
    let nests: Vec<_> = (0..=holes).map(|_| model.bool_vec(holes)).collect();
    nests.iter().for_each(|nest| model.post(any_of(nest)));
    for hole in 0..holes {
        model.post(sum(nests.iter().map(|nest| nest[hole])).le(1));
    }
    model
}

/// The values of `xs` in all solutions, in the order found. The search must be exhausted.
pub fn rows<E: Engine>(search: ozspace::Search<E>, xs: &[Int]) -> Vec<Vec<i64>> {
    let report = search.solve_all().unwrap();
    assert_eq!(report.outcome, Outcome::Exhausted);
    assert_eq!(report.statistics.solutions, report.value.len() as u64);
    report.value.iter().map(|s| s.values(xs)).collect()
}

pub fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}
