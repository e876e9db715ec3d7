//! Constraints given by a list of allowed rows.

mod compact;
mod pairs;
mod small;
mod supports;

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use ozspace_spaces::{IntSet, IntVar, Network};
use rustc_hash::FxHashSet;
use rustc_hash::FxHasher;

use crate::Linearisation;
use crate::Lookup;
use crate::family::{Assignment, Family, Visitor};
use crate::support::is_in_range;
use pairs::Partners;
use supports::Supports;

/// The rows of a [`Table`]. Clones share the rows and all that is compiled from them.
#[derive(Clone, Debug)]
pub struct Rows(Arc<Content>);

#[derive(Debug)]
struct Content {
    width: usize,
    /// The distinct rows in order, one after the other.
    cells: Vec<i64>,
    digest: u64,
    /// By column, the values in it.
    columns: Vec<IntSet>,
    compiled: OnceLock<Compiled>,
}

#[derive(Debug)]
enum Compiled {
    Pairs(Arc<Partners>),
    Compact(Arc<Supports>),
    /// Bit sets would take too much memory.
    Columns(Vec<Arc<[i64]>>),
}

impl Rows {
    /// Cuts `cells` into rows of `width` values. A last row that is incomplete is left out.
    pub fn new(width: usize, cells: Vec<i64>) -> Rows {
        let mut rows: Vec<&[i64]> = cells.chunks_exact(width.max(1)).collect();
        rows.sort_unstable();
        rows.dedup();
        let column = |place: usize| rows.iter().map(|row| row[place]).collect();
        let columns = (0..width).map(column).collect();
        let cells = rows.concat();
        let mut hasher = FxHasher::default();
        cells.hash(&mut hasher);
        Rows(Arc::new(Content {
            width,
            cells,
            digest: hasher.finish(),
            columns,
            compiled: OnceLock::new(),
        }))
    }

    /// The number of values in a row.
    pub fn width(&self) -> usize {
        self.0.width
    }

    /// The distinct rows, in lexicographic order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[i64]> + Clone {
        self.0.cells.chunks_exact(self.width().max(1))
    }

    fn compiled(&self) -> &Compiled {
        self.0.compiled.get_or_init(|| {
            let in_range = |row: &&[i64]| row.iter().copied().all(is_in_range);
            let rows: Vec<&[i64]> = self.iter().filter(in_range).collect();
            let column = |place: usize| rows.iter().map(|row| row[place]).collect();
            let pairs = Partners::new(&rows).map(|pairs| Compiled::Pairs(pairs.into()));
            pairs
                .or_else(|| Some(Compiled::Compact(Supports::new(&rows)?.into())))
                .unwrap_or_else(|| Compiled::Columns((0..self.width()).map(column).collect()))
        })
    }
}

impl PartialEq for Rows {
    fn eq(&self, other: &Rows) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.width() == other.width() && self.0.cells == other.0.cells)
    }
}

impl Eq for Rows {}

impl Hash for Rows {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.digest.hash(state);
    }
}

/// The values of `xs` are one of the rows. It holds if there are no `xs`, and otherwise fails if
/// the rows have another width.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    /// One variable for each column.
    pub xs: Vec<IntVar>,
    /// The allowed rows.
    pub rows: Rows,
}

impl Family for Table {
    fn post(&self, network: &mut Network) {
        let Table { xs, rows } = self;
        if xs.is_empty() {
            return;
        }
        if xs.len() != rows.width() {
            return network.fail();
        }
        for (&x, column) in xs.iter().zip(&rows.0.columns) {
            let is_out_of_range = |(min, max)| !is_in_range(min) || !is_in_range(max);
            if !network.is_bounded(x) && column.bounds().is_some_and(is_out_of_range) {
                return network.overflow();
            }
            network.restrict(x, column);
        }
        if network.is_failed() || xs.len() == 1 {
            return;
        }
        match rows.compiled() {
            Compiled::Pairs(partners) => pairs::post(network, [xs[0], xs[1]], partners),
            Compiled::Compact(supports) => {
                for (&x, column) in xs.iter().zip(&supports.columns) {
                    network.restrict(x, &column.values);
                }
                let is_narrow = supports.columns.iter().all(|c| c.windows.words() == 1);
                match supports.words {
                    1 if is_narrow => small::post::<1>(network, xs, supports),
                    2 if is_narrow => small::post::<2>(network, xs, supports),
                    3 if is_narrow => small::post::<3>(network, xs, supports),
                    4 if is_narrow => small::post::<4>(network, xs, supports),
                    _ => compact::post(network, xs, supports),
                }
            }
            Compiled::Columns(columns) => {
                let index = network.new_var(0, columns[0].len() as i64 - 1);
                for (&result, values) in xs.iter().zip(columns) {
                    let column = Lookup {
                        index,
                        first: 0,
                        values: Arc::clone(values),
                        result,
                    };
                    column.post(network);
                }
            }
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let values = assignment.values(&self.xs);
        values.is_empty() || self.rows.iter().any(|row| row == values)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        /// With more, a column for each would swamp the rest.
        const MAX_ROWS: usize = 2000;
        let (domains, xs) = (rows.domains, &self.xs);
        let is_pair = xs.len() == 2 && xs.iter().all(|&x| domains.size(x) <= 32);
        if is_pair
            || xs.is_empty()
            || self.rows.width() != xs.len()
            || self.rows.iter().len() > 16 * MAX_ROWS
        {
            return;
        }
        let is_live = |row: &&[i64]| {
            xs.iter()
                .zip(*row)
                .all(|(&x, &value)| domains.contains(x, value))
        };
        let live: Vec<_> = self.rows.iter().filter(is_live).collect();
        let tuples = xs
            .iter()
            .fold(1_u64, |tuples, &x| tuples.saturating_mul(domains.size(x)));
        if tuples <= 2 * live.len() as u64 && rows.reserve(tuples) && rows.encode(xs) {
            return linearise_forbidden(xs, live.into_iter().collect(), rows);
        } else if live.len() > MAX_ROWS || !rows.reserve((live.len() * xs.len()) as u64) {
            return;
        }
        let chosen: Vec<_> = live.iter().map(|_| rows.new_extra()).collect();
        rows.equal(chosen.iter().map(|&row| (1, row)), 1);
        for (column, &x) in xs.iter().enumerate() {
            let mut cells: Vec<_> = live
                .iter()
                .map(|row| row[column])
                .zip(chosen.iter().copied())
                .collect();
            if domains.size(x) > 64 || !rows.encode(&[x]) {
                rows.total(cells, x);
                continue;
            }
            cells.sort_by_key(|&(value, _)| value);
            for same in cells.chunk_by(|a, b| a.0 == b.0) {
                rows.equal(
                    same.iter()
                        .map(|&(_, row)| (1, row))
                        .chain([(-1, x.equals(same[0].0).into())]),
                    0,
                );
            }
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
    }
}

/// A clause against each tuple that is not allowed, for a table that allows most.
fn linearise_forbidden(xs: &[IntVar], allowed: FxHashSet<&[i64]>, rows: &mut Linearisation) {
    let mut tuples = vec![Vec::new()];
    for &x in xs {
        let extended = |tuple: &Vec<i64>| {
            Vec::from_iter(
                rows.domains
                    .values(x)
                    .map(|value| [tuple, &[value][..]].concat()),
            )
        };
        tuples = tuples.iter().flat_map(extended).collect();
    }
    for tuple in tuples.iter().filter(|tuple| !allowed.contains(&tuple[..])) {
        rows.clause(xs.iter().zip(tuple).map(|(x, &value)| x.differs(value)));
    }
}
