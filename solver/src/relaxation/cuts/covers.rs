//! Cover cuts for knapsack rows, lifted as in Balas, "Facets of the knapsack polytope".

use super::Distance;
use crate::relaxation::{Column, Row};

/// A cut for a row times `sign`. Columns that are not binary count with their least share.
pub fn separate(row: &Row, sign: i128, columns: &[Column], values: &[f64]) -> Option<Row> {
    let (mut capacity, mut items) = (sign * i128::from(row.constant), Vec::new());
    for &(place, factor) in &row.terms {
        let (column, factor) = (&columns[place as usize], sign * i128::from(factor));
        capacity -= factor * i128::from(if factor < 0 { column.max } else { column.min });
        if column.is_binary() {
            items.push((
                factor.abs(),
                Distance::new(place, factor < 0, columns, values),
            ));
        }
    }
    // The items that are most nearly packed, for their weight, until they do not fit.
    let lack = |&(weight, item): &(i128, Distance)| (1.0 - item.value) / weight as f64;
    items.sort_by(|a, b| lack(a).total_cmp(&lack(b)));
    let mut load = 0;
    let size = 1 + items.iter().position(|&(weight, _)| {
        load += weight;
        load > capacity
    })?;
    let mut others = items.split_off(size);
    items.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
    others.extend(items.extract_if(.., |&mut (weight, _)| {
        let is_spare = load - weight > capacity;
        load -= if is_spare { weight } else { 0 };
        is_spare
    }));
    // An item that weighs as much as the `k` heaviest of the cover counts for `k`.
    items.sort_by_key(|&(weight, _)| -weight);
    let heaviest: Vec<i128> = items
        .iter()
        .scan(0, |sum, &(weight, _)| {
            *sum += weight;
            Some(*sum)
        })
        .collect();
    let lifted = others
        .into_iter()
        .map(|(weight, item)| (heaviest.partition_point(|&sum| sum <= weight), item));
    let (mut terms, mut constant) = (Vec::new(), items.len() as i128 - 1);
    for (factor, item) in items.into_iter().map(|(_, item)| (1, item)).chain(lifted) {
        item.add_to(factor as i128, &mut terms, &mut constant, columns)?;
    }
    Row::new(terms, constant, false, columns)
}
