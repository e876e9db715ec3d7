//! Implied-bound cuts: what propagation concludes from a binary column, stated as rows. They bring
//! in the constraints that have no rows of their own.

use std::sync::atomic::AtomicBool;

use ozspace_spaces::kernel::{Explaining, Metering};
use ozspace_spaces::{Network, Stop};

use super::Distance;
use crate::relaxation::{Relaxation, Row};

const EFFORT: u64 = 4_000_000;
/// The least violation, as a share of the implied column's move.
const VIOLATION: f64 = 0.02;

pub fn implications(
    relaxation: &mut Relaxation,
    root: &Network,
    interrupt: &AtomicBool,
) -> Vec<Row> {
    let (program, values) = (&relaxation.program, relaxation.simplex.values());
    let (columns, mut cuts) = (&program.columns, Vec::new());
    let ends = |place: usize| {
        [false, true].map(|is_from_max| Distance::new(place as u32, is_from_max, columns, values))
    };
    let mut causes: Vec<_> = (0..columns.len()).flat_map(ends).collect();
    causes.retain(|cause| cause.range == 1 && (VIOLATION..1.0 - VIOLATION).contains(&cause.value));
    causes.sort_by(|a, b| b.value.total_cmp(&a.value));
    if causes.is_empty() {
        return cuts;
    }
    let mut network = root.clone();
    network.stop_explaining();
    let (start, before, mut scans) = (
        network.checkpoint(),
        network.work(),
        12 * root.var_count() as u64,
    );
    for cause in causes {
        let column = &columns[cause.column as usize];
        let Some(raised) = column.at_least(column.max) else {
            continue;
        };
        network.tell(if cause.is_from_max { !raised } else { raised });
        let mut add = |parts: &[(i128, Distance)]| {
            let (mut terms, mut constant) = (Vec::new(), 0);
            let fits = parts.iter().try_for_each(|&(factor, part)| {
                part.add_to(factor, &mut terms, &mut constant, columns)
            });
            cuts.extend(fits.and_then(|()| Row::new(terms, constant, false, columns)));
        };
        match network.propagate_until(interrupt) {
            Ok(()) => {
                for (place, other) in columns.iter().enumerate() {
                    let (min, max) = other.item.bounds(&network);
                    for (side, moved) in [min - other.min, other.max - max]
                        .into_iter()
                        .enumerate()
                        .filter(|side| side.1 > 0)
                    {
                        let effect = ends(place)[side];
                        if cause.value - effect.value / moved as f64 > VIOLATION {
                            add(&[(moved.into(), cause), (-1, effect)]);
                        }
                    }
                }
                scans += 2 * columns.len() as u64;
            }
            Err(Stop::Failed) => add(&[(1, cause)]),
            Err(_) => break,
        }
        network.rollback(&start);
        if scans + network.work() - before > EFFORT {
            break;
        }
    }
    relaxation.own_work += scans + network.work() - before;
    cuts
}
