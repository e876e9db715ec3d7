//! Rounded capacity cuts: a set of stops takes as many routes as its demand fills. Sets grow from
//! each stop by the greatest flow, as in Augerat et al., "Separating capacity constraints in the
//! CVRP using tabu search".

use super::subtours::{few_arcs_inside, flows};
use crate::relaxation::{Relaxation, Row};
use crate::structure::Loads;

/// The least excess of flow inside a set that is worth a cut, and the most cuts of a round.
const VIOLATED: f64 = 0.05;
const MAX_CUTS: usize = 20;

struct Overload {
    /// By how much the flow between the stops is too great.
    excess: f64,
    stops: Vec<usize>,
    routes: usize,
}

pub fn capacities(relaxation: &mut Relaxation) -> Vec<Row> {
    let (program, values) = (&relaxation.program, relaxation.simplex.values());
    let (mut cuts, work) = (Vec::new(), &mut relaxation.own_work);
    for (circuit, loads) in &program.loads {
        let (arcs, is_stop) = (&program.circuits[*circuit], |node: usize| {
            loads.demands[node] > 0
        });
        let mut near = vec![Vec::new(); arcs.len()];
        for (tail, head, flow) in flows(arcs, values, work) {
            if is_stop(tail) && is_stop(head) {
                near[tail].push((head, flow));
                near[head].push((tail, flow));
            }
        }
        let seeds = (0..arcs.len()).filter(|&node| is_stop(node));
        let mut sets: Vec<_> = seeds
            .filter_map(|seed| grow(seed, &near, loads, work))
            .collect();
        let merit = |set: &Overload| set.excess / (set.stops.len() as f64).sqrt();
        sets.sort_by(|a, b| {
            merit(b)
                .total_cmp(&merit(a))
                .then_with(|| a.stops.cmp(&b.stops))
        });
        sets.dedup_by(|a, b| a.stops == b.stops);
        for Overload { stops, routes, .. } in sets.into_iter().take(MAX_CUTS) {
            let mut is_inside = vec![false; arcs.len()];
            stops.iter().for_each(|&stop| is_inside[stop] = true);
            cuts.extend(few_arcs_inside(
                arcs,
                &is_inside,
                routes,
                &program.columns,
                work,
            ));
        }
    }
    cuts
}

/// The most overloaded of the sets on the way from one stop to all that the flow joins it to.
fn grow(
    seed: usize,
    near: &[Vec<(usize, f64)>],
    loads: &Loads,
    work: &mut u64,
) -> Option<Overload> {
    let (mut stops, mut border, mut joined) = (Vec::new(), vec![seed], vec![0.0_f64; near.len()]);
    let mut is_reached = vec![false; near.len()];
    is_reached[seed] = true;
    let (mut flow, mut demand) = (0.0, 0);
    // The excess, the number of stops and the routes of the best set.
    let mut best: Option<(f64, usize, usize)> = None;
    while let Some(place) =
        (0..border.len()).max_by(|&a, &b| joined[border[a]].total_cmp(&joined[border[b]]))
    {
        let stop = border.swap_remove(place);
        *work += (4 + border.len() + near[stop].len()) as u64;
        stops.push(stop);
        (flow, demand) = (
            flow + joined[stop],
            demand + loads.demands[stop].unsigned_abs(),
        );
        for &(other, flow) in &near[stop] {
            joined[other] += flow;
            if !std::mem::replace(&mut is_reached[other], true) {
                border.push(other);
            }
        }
        let routes = demand.div_ceil(loads.capacity.unsigned_abs()) as usize;
        let excess = flow + routes as f64 - stops.len() as f64;
        if excess > best.map_or(VIOLATED, |(most, ..)| most + VIOLATED) {
            best = Some((excess, stops.len(), routes));
        }
    }
    let (excess, size, routes) = best?;
    stops.truncate(size);
    stops.sort_unstable();
    Some(Overload {
        excess,
        stops,
        routes,
    })
}
