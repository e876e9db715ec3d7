//! The mutable state of a network: domains, propagator cells, and the log of changes to both.

mod cells;
mod holes;
mod implications;
mod log;
mod narrow;
mod premises;
mod read;
mod reason;

pub use cells::{Cell, Cells};
pub(crate) use implications::{Deduction, ImplicationGraph, Why};
pub(crate) use log::{Event, Mark};
pub use premises::Premises;
pub use read::Values;
pub use reason::{Because, Lazy, Reason, Shared, because};

use super::var::{INFINITY, IntVar, Slot};
use holes::Holes;

/// A domain became empty, or a constraint cannot hold. Only [`Domains`] can make one, so every
/// failure has a reason.
#[derive(Debug)]
pub struct Fail(());

/// The domains of all variables, as propagators read and narrow them.
#[derive(Debug)]
pub struct Domains {
    vars: Vec<Domain>,
    wide_holes: Vec<Holes>,
    cells: Vec<i64>,
    /// Every change in order. It is at once the undo trail, the queue of changes to propagate and
    /// the implication graph.
    pub(crate) log: Vec<Event>,
    cell_log: Vec<(Cell, i64)>,
    /// Present only while reasons are recorded.
    pub(crate) graph: Option<Box<ImplicationGraph>>,
    /// The subscriptions that woke the running propagator.
    pub(crate) woken_by: u64,
    /// Whether the running propagation has outlasted all attempts to cut it short.
    pub(crate) is_crawling: bool,
    /// The variable whose domain was last emptied.
    pub(crate) emptied: usize,
    pub(crate) overflowed: bool,
    /// Tokens of the change watches that have fired.
    pub(crate) reports: Vec<u32>,
}

/// `[min, -max, holes, base]`, indexed like [`Slot`] so that undoing an event is one store.
///
/// A variable that starts with at most 64 values is *narrow*: bit `i` of `holes` says that
/// `base + i` is gone. A *wide* one has `base == WIDE`, and `holes` is 0 or one more than its
/// place in `wide_holes`. The bounds are always values; holes beyond them mean nothing.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct Domain([i64; 4]);

impl Domain {
    const HOLES: usize = 2;
    const WIDE: i64 = i64::MIN;

    #[inline]
    fn min(&self) -> i64 {
        self.0[0]
    }

    #[inline]
    fn max(&self) -> i64 {
        -self.0[1]
    }

    #[inline]
    fn holes(&self) -> u64 {
        self.0[Domain::HOLES] as u64
    }

    #[inline]
    fn base(&self) -> i64 {
        self.0[3]
    }

    #[inline]
    fn is_wide(&self) -> bool {
        self.base() == Domain::WIDE
    }

    /// If not, `holes` can be read as bits whatever the width.
    #[inline]
    fn has_wide_holes(&self) -> bool {
        self.is_wide() & (self.holes() != 0)
    }
}

impl Domains {
    pub(crate) fn new() -> Domains {
        Domains {
            vars: vec![Domain([0; 4])],
            wide_holes: Vec::new(),
            cells: Vec::new(),
            log: Vec::new(),
            cell_log: Vec::new(),
            graph: None,
            woken_by: 0,
            is_crawling: false,
            emptied: 0,
            overflowed: false,
            reports: Vec::new(),
        }
    }

    /// Adds a variable, given `-INFINITY <= min <= max <= INFINITY`.
    pub(crate) fn add(&mut self, min: i64, max: i64) -> IntVar {
        debug_assert!(-INFINITY <= min && min <= max && max <= INFINITY);
        let is_narrow = max.abs_diff(min) < 64 && -INFINITY < min && max < INFINITY;
        let base = if is_narrow { min } else { Domain::WIDE };
        self.vars.push(Domain([min, -max, 0, base]));
        if let Some(graph) = &mut self.graph {
            graph.cover(self.vars.len());
        }
        IntVar::of(Slot::new(self.vars.len() - 1, Slot::LOWER))
    }

    /// The number of underlying variables, counting the constant with index 0.
    pub fn var_count(&self) -> usize {
        self.vars.len()
    }

    /// The subscriptions that woke the running propagator: the `i`th sets bit `i % 64`.
    /// All bits are set on its first run.
    #[inline]
    pub fn woken_by(&self) -> u64 {
        self.woken_by
    }

    /// Whether the running propagation crawls, and one of these variables has far to go. A propagator
    /// that wakes at both their bounds may then skip its run, since fixing that one wakes it again.
    #[doc(hidden)]
    #[inline]
    pub fn crawls_through(&self, xs: impl IntoIterator<Item = IntVar>) -> bool {
        self.is_crawling && xs.into_iter().any(|x| self.size(x) > 1 << 16)
    }

    /// Grows with every change, so a propagator can tell whether a pass pruned anything.
    #[inline]
    pub fn changes(&self) -> usize {
        self.log.len()
    }

    /// Takes the state of `source`, with the events from `unread` on but no history.
    pub(crate) fn copy_from(&mut self, source: &Domains, unread: usize) {
        self.vars.clone_from(&source.vars);
        self.wide_holes.clone_from(&source.wide_holes);
        self.cells.clone_from(&source.cells);
        self.reports.clone_from(&source.reports);
        self.log.clear();
        self.log.extend_from_slice(&source.log[unread..]);
        self.cell_log.clear();
        self.graph = None;
        self.overflowed = source.overflowed;
    }

    pub(crate) fn memory_in_use(&self) -> usize {
        const HOLES_BYTES: usize = 512;
        self.wide_holes.len() * HOLES_BYTES
            + size_of_val(&self.vars[..])
            + size_of_val(&self.cells[..])
            + size_of_val(&self.log[..])
            + size_of_val(&self.cell_log[..])
    }

    pub(crate) fn memory(&self) -> usize {
        let holes: usize = self.wide_holes.iter().map(Holes::memory).sum();
        holes
            + self.vars.capacity() * size_of::<Domain>()
            + self.cells.capacity() * size_of::<i64>()
            + self.log.capacity() * size_of::<Event>()
            + self.cell_log.capacity() * size_of::<(Cell, i64)>()
    }
}

/// The bits `from..=to` of a word, for `from <= to < 64`.
#[inline]
fn bit_range(from: u32, to: u32) -> u64 {
    (u64::MAX << from) & (u64::MAX >> (63 - to))
}
