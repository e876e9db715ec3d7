//! Depth-first search allocates nothing per node or solution.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ozspace::prelude::*;
use ozspace::search::SpaceSearch;
use ozspace::spaces::Network;

use crate::support::*;

thread_local! {
    static BYTES: Cell<usize> = const { Cell::new(0) };
}

/// Adds up the bytes that each thread has ever asked for.
struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES.set(BYTES.get() + layout.size());
        // SAFETY: the caller upholds the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System.alloc` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The bytes asked for between the 50,000th solution and the 200,000th. It goes below the model,
/// which in debug builds copies each solution to check it.
fn growth(vars: usize, max: i64, engine: impl Engine) -> usize {
    let mut network = Network::new();
    for _ in 0..vars {
        network.new_var(0, max);
    }
    let search = SpaceSearch::new(network.into(), engine);
    let mut run = search.distribute(naive()).start();
    let mut bytes_at = |solutions| {
        (0..solutions).for_each(|_| assert!(run.next_space().is_some()));
        BYTES.get()
    };
    let before = bytes_at(50_000);
    bytes_at(150_000) - before
}

#[test]
fn solutions_take_no_memory() {
    // A buffer may still grow for a deeper path.
    assert!(growth(10, 9, Dfs) < 1024);
    assert!(growth(10, 9, CloningDfs) < 1024);
}

#[test]
fn enumerating_a_wide_domain_leaves_no_trail() {
    assert_eq!(growth(2, 1_000_000, Dfs), 0);
}

#[test]
fn failures_take_no_memory() {
    let model = pigeons(30);
    let bytes = |nodes| {
        let before = BYTES.get();
        let report = model.search(Dfs).node_limit(nodes).solve_one().unwrap();
        assert_eq!(report.statistics.nodes, nodes);
        BYTES.get() - before
    };
    let few = bytes(10_000);
    assert!(bytes(200_000) <= few + few / 100);
}
