//! Clique cuts: of columns that exclude each other in pairs, at most one is set.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Distance;
use crate::relaxation::{Program, Row, TOLERANCE};

/// The most columns that a clique is grown from, and the work of all the growing.
const SEEDS: usize = 200;
const EFFORT: u64 = 4_000_000;

/// A binary column at its maximum, or with the lowest bit at its minimum.
type Node = usize;

/// The sets of nodes that some row allows at most one of.
struct Conflicts {
    sets: Vec<Vec<Node>>,
    by_node: FxHashMap<Node, Vec<usize>>,
}

impl Conflicts {
    fn of(program: &Program) -> Conflicts {
        let mut conflicts = Conflicts {
            sets: Vec::new(),
            by_node: FxHashMap::default(),
        };
        for row in &program.rows {
            let (mut room, mut items) = (row.constant, Vec::new());
            for &(place, factor) in &row.terms {
                let column = &program.columns[place as usize];
                room -= factor * if factor < 0 { column.max } else { column.min };
                if column.is_binary() {
                    items.push((factor.abs(), 2 * place as usize + usize::from(factor < 0)));
                }
            }
            items.sort_by_key(|&(weight, _)| -weight);
            let size = 1 + items
                .windows(2)
                .take_while(|pair| pair[0].0 + pair[1].0 > room)
                .count();
            if size > 1 {
                let set: Vec<_> = items[..size].iter().map(|&(_, node)| node).collect();
                set.iter().for_each(|&node| {
                    conflicts
                        .by_node
                        .entry(node)
                        .or_default()
                        .push(conflicts.sets.len())
                });
                conflicts.sets.push(set);
            }
        }
        conflicts
    }

    fn neighbours(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        let sets = self.by_node.get(&node).into_iter().flatten();
        sets.flat_map(|&set| &self.sets[set])
            .copied()
            .filter(move |&other| other != node)
    }
}

pub fn separate(program: &Program, values: &[f64], work: &mut u64) -> Vec<Row> {
    let conflicts = Conflicts::of(program);
    let distance =
        |node: Node| Distance::new((node / 2) as u32, node % 2 == 1, &program.columns, values);
    let by_value = |a: &Node, b: &Node| {
        distance(*b)
            .value
            .total_cmp(&distance(*a).value)
            .then(a.cmp(b))
    };
    let mut seeds: Vec<Node> = conflicts.by_node.keys().copied().collect();
    seeds.retain(|&node| (TOLERANCE..1.0 - TOLERANCE).contains(&distance(node).value));
    seeds.sort_by(by_value);
    let (mut cuts, mut is_near) = (Vec::new(), FixedBitSet::with_capacity(2 * values.len()));
    *work += 8 * program.size() as u64;
    let end = *work + EFFORT;
    for seed in seeds.into_iter().take(SEEDS) {
        let mut candidates: Vec<Node> = conflicts.neighbours(seed).collect();
        *work += 20 * candidates.len() as u64;
        candidates.sort_by(|a, b| by_value(b, a));
        candidates.dedup();
        let (mut clique, mut total) = (vec![seed], distance(seed).value);
        // Nodes at 0 make the cut stronger for later, but only if it is a cut.
        while let Some(next) = candidates
            .pop()
            .filter(|&next| *work < end && (total > 1.01 || distance(next).value > TOLERANCE))
        {
            is_near.clear();
            is_near.extend(conflicts.neighbours(next).inspect(|_| *work += 1));
            *work += (candidates.len() + values.len() / 64) as u64;
            candidates.retain(|&node| is_near[node]);
            clique.push(next);
            total += distance(next).value;
        }
        if total > 1.01 {
            let (mut terms, mut constant) = (Vec::new(), 1);
            let fits = clique.into_iter().try_for_each(|node| {
                distance(node).add_to(1, &mut terms, &mut constant, &program.columns)
            });
            cuts.extend(fits.and_then(|()| Row::new(terms, constant, false, &program.columns)));
        }
    }
    cuts
}
