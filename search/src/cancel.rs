//! Stopping a search from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

/// Stops the searches that were given it, even in the middle of a propagation.
///
/// Clones are the same handle. Once cancelled it stays so.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Flag>);

/// Threads read it all the time, so it shares its cache line with nothing that they write.
#[derive(Debug, Default)]
#[repr(align(128))]
struct Flag {
    is_raised: AtomicBool,
    children: Mutex<Vec<Weak<Flag>>>,
    /// Keeps the chain from the first ancestor alive.
    _parent: Option<Cancel>,
}

impl Cancel {
    /// A handle that is not yet cancelled.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Stops the searches. It takes a lock, so a signal handler must not call it.
    pub fn cancel(&self) {
        self.0.is_raised.store(true, Ordering::SeqCst);
        for child in lock(&self.0.children).iter().filter_map(Weak::upgrade) {
            Cancel(child).cancel();
        }
    }

    /// Whether [`cancel`](Cancel::cancel) has been called.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.is_raised.load(Ordering::Relaxed)
    }

    /// The flag in the form that propagation watches.
    #[inline]
    pub fn flag(&self) -> &AtomicBool {
        &self.0.is_raised
    }

    /// A handle that is cancelled with this one, and can also be cancelled alone.
    pub(crate) fn child(&self) -> Cancel {
        let mut children = lock(&self.0.children);
        let child = Arc::new(Flag {
            is_raised: self.0.is_raised.load(Ordering::SeqCst).into(),
            children: Mutex::default(),
            _parent: Some(self.clone()),
        });
        children.retain(|child| child.strong_count() > 0);
        children.push(Arc::downgrade(&child));
        Cancel(child)
    }
}

/// Locks in spite of poison: a panic reaches the caller by its own way.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
