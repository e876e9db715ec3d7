//! Subtour cuts: a circuit leaves every set of nodes but that of all. The sets that the values
//! leave too rarely are found as in Stoer and Wagner, "A simple min-cut algorithm".

use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::relaxation::program::{Affine, Arcs};
use crate::relaxation::{Column, Relaxation, Row, TOLERANCE};

/// A set is entered and left twice in all. One with less than this is cut off.
const VIOLATED: f64 = 1.98;

pub fn subtours(relaxation: &mut Relaxation) -> Vec<Row> {
    let (program, values) = (&relaxation.program, relaxation.simplex.values());
    let mut cuts = Vec::new();
    for arcs in &program.circuits {
        let edges = flows(arcs, values, &mut relaxation.own_work);
        for set in thin_sets(arcs.len(), &edges, &mut relaxation.own_work) {
            // Both sides give the same cut, and the smaller the shorter row.
            let mut is_inside = vec![2 * set.len() > arcs.len(); arcs.len()];
            set.iter().for_each(|&node| is_inside[node] ^= true);
            cuts.extend(few_arcs_inside(
                arcs,
                &is_inside,
                1,
                &program.columns,
                &mut relaxation.own_work,
            ));
        }
    }
    cuts
}

/// The tail, the head and the flow of each arc that has some.
pub(super) fn flows(arcs: &Arcs, values: &[f64], work: &mut u64) -> Vec<(usize, usize, f64)> {
    let flow = |arc: &Affine| {
        arc.constant as f64
            + arc
                .terms
                .iter()
                .map(|&(column, factor)| factor as f64 * values[column as usize])
                .sum::<f64>()
    };
    let mut edges = Vec::new();
    for (tail, leaving) in arcs.iter().enumerate() {
        *work += 2 * leaving.len() as u64;
        edges.extend(
            leaving
                .iter()
                .map(|(head, arc)| (tail, *head, flow(arc)))
                .filter(|edge| edge.2 > TOLERANCE),
        );
    }
    edges
}

/// The row that says that the arcs inside a set of nodes make at least this many paths.
pub(super) fn few_arcs_inside(
    arcs: &Arcs,
    is_inside: &[bool],
    paths: usize,
    columns: &[Column],
    work: &mut u64,
) -> Option<Row> {
    let inside = (0..arcs.len()).filter(|&node| is_inside[node]);
    let (mut terms, mut constant) = (Vec::new(), inside.clone().count() as i128 - paths as i128);
    for (_, arc) in inside
        .flat_map(|tail| &arcs[tail])
        .filter(|(head, _)| is_inside[*head])
    {
        terms.extend_from_slice(&arc.terms);
        constant -= arc.constant;
    }
    *work += 10 * terms.len() as u64;
    Row::new(terms, constant, false, columns)
}

/// Proper subsets of the nodes with too little flow across their border.
fn thin_sets(nodes: usize, edges: &[(usize, usize, f64)], work: &mut u64) -> Vec<Vec<usize>> {
    let components = groups(nodes, edges.iter());
    if components.len() > 1 {
        return components;
    }
    // Some thin set, if there is any, has both ends of each whole arc or neither.
    let mut members = groups(nodes, edges.iter().filter(|edge| edge.2 > 1.0 - TOLERANCE));
    let mut group_of = vec![0; nodes];
    for (group, nodes) in members.iter().enumerate() {
        nodes.iter().for_each(|&node| group_of[node] = group);
    }
    let mut near = vec![FxHashMap::<usize, f64>::default(); members.len()];
    for &(tail, head, flow) in edges
        .iter()
        .filter(|edge| group_of[edge.0] != group_of[edge.1])
    {
        *near[group_of[tail]].entry(group_of[head]).or_default() += flow;
        *near[group_of[head]].entry(group_of[tail]).or_default() += flow;
    }
    let mut sets = Vec::new();
    for _ in 1..members.len() {
        *work += 12 * near.iter().map(FxHashMap::len).sum::<usize>() as u64;
        let start = members
            .iter()
            .position(|nodes| !nodes.is_empty())
            .unwrap_or(0);
        let (before, last) = last_two(&near, start);
        if before == last {
            break;
        } else if near[last].values().sum::<f64>() < VIOLATED {
            sets.push(members[last].clone());
        }
        let moved = std::mem::take(&mut members[last]);
        members[before].extend(moved);
        for (other, flow) in std::mem::take(&mut near[last]) {
            near[other].remove(&last);
            if other != before {
                *near[other].entry(before).or_default() += flow;
                *near[before].entry(other).or_default() += flow;
            }
        }
    }
    sets
}

/// The last two nodes in an order in which each is the most tightly joined to those before it.
fn last_two(near: &[FxHashMap<usize, f64>], start: usize) -> (usize, usize) {
    let (mut joined, mut is_taken) = (vec![0.0_f64; near.len()], vec![false; near.len()]);
    let (mut heap, mut last) = (BinaryHeap::from([(0, start)]), (start, start));
    while let Some((_, node)) = heap.pop() {
        if !std::mem::replace(&mut is_taken[node], true) {
            last = (last.1, node);
            for (&other, flow) in near[node].iter().filter(|(other, _)| !is_taken[**other]) {
                joined[other] += flow;
                // The bits of floats that are not negative are in their order.
                heap.push((joined[other].to_bits(), other));
            }
        }
    }
    last
}

/// The nodes of each connected component.
fn groups<'a>(
    nodes: usize,
    edges: impl Iterator<Item = &'a (usize, usize, f64)>,
) -> Vec<Vec<usize>> {
    let mut sets = UnionFind::new(nodes);
    for &(tail, head, _) in edges {
        sets.union(tail, head);
    }
    let mut groups = vec![Vec::new(); nodes];
    (0..nodes).for_each(|node| groups[sets.find_mut(node)].push(node));
    groups.retain(|group| !group.is_empty());
    groups
}
