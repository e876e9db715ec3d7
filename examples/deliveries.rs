//! Three vans of one size serve eight customers from a depot, over the least distance.

use ozspace::prelude::*;

const VANS: usize = 3;
const CAPACITY: i64 = 10;
/// Where each customer is, and how much they need. The depot is at the origin.
const CUSTOMERS: [((i64, i64), i64); 8] = [
    ((2, 8), 3),
    ((9, 3), 4),
    ((8, -6), 2),
    ((-7, 4), 5),
    ((-3, -9), 3),
    ((5, 5), 2),
    ((-8, -5), 4),
    ((0, -4), 1),
];

/// The total distance, and each van's customers in order.
fn plan() -> Result<(i64, Vec<Vec<usize>>), SolveError> {
    // Each van has its own copy of the depot, so that the routes join into one circuit.
    let stops = CUSTOMERS.len() + VANS;
    let place = |stop: usize| CUSTOMERS.get(stop).map_or((0, 0), |customer| customer.0);
    let distance =
        |a: usize, b: usize| (place(a).0 - place(b).0).abs() + (place(a).1 - place(b).1).abs();

    let mut model = Model::new();
    let next = model.int_vec(stops, 0..stops as i64);
    let load = model.int_vec(stops, 0..=CAPACITY);
    model.circuit(&next);
    for a in 0..stops {
        for (b, (_, demand)) in CUSTOMERS.into_iter().enumerate() {
            model.post(next[a].eq(b as i64).implies(load[b].ge(load[a] + demand)));
        }
    }
    let legs = (0..stops).map(|a| element((0..stops).map(|b| distance(a, b)), next[a]));
    let total = model.define(legs.sum::<Expr>());

    let report = model.search(Adaptive::new()).minimize(total).solve_best()?;
    let best = report.value.expect("the vans have room");
    let customer_after =
        |&stop: &usize| Some(best[next[stop]] as usize).filter(|&stop| stop < CUSTOMERS.len());
    let route = |depot| std::iter::successors(customer_after(&depot), customer_after).collect();
    Ok((best[total], (CUSTOMERS.len()..stops).map(route).collect()))
}

fn main() -> Result<(), SolveError> {
    let (distance, routes) = plan()?;
    println!("distance {distance}: {routes:?}");
    Ok(())
}

#[test]
fn every_customer_is_served_within_the_capacity() {
    let (distance, routes) = plan().unwrap();
    assert_eq!((distance, routes.concat().len()), (106, CUSTOMERS.len()));
    let load = |route: &Vec<usize>| route.iter().map(|&stop| CUSTOMERS[stop].1).sum::<i64>();
    assert!(routes.iter().all(|route| load(route) <= CAPACITY));
}
