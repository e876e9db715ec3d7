//! Counts the memory that the copies of a store share, which no one of them can be charged with.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The bytes in all live charges of one family of stores.
#[derive(Clone, Default)]
pub(super) struct Census(Arc<AtomicUsize>);

impl Census {
    pub fn memory(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    pub fn charge(&self, bytes: usize) -> Charge {
        self.0.fetch_add(bytes, Ordering::Relaxed);
        Charge {
            census: self.clone(),
            bytes,
        }
    }

    pub fn is(&self, other: &Census) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// Bytes that count as [`shared_memory`](super::Store::shared_memory) until it is dropped.
pub struct Charge {
    census: Census,
    bytes: usize,
}

/// A copy of the memory is charged again.
impl Clone for Charge {
    fn clone(&self) -> Charge {
        self.census.charge(self.bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.census.0.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}
