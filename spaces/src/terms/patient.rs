//! A store whose propagation always ends, and whose integers have no limit.

use easy_ext::ext;

use super::Store;

/// For a machine that can check its constraints itself, on integers of any size.
#[ext(Patient)]
pub impl Store {
    /// From now on propagation puts off bounds that crawl. A value beyond the range is no error,
    /// but leaves the finite domains a relaxation of what was posted.
    fn be_patient(&mut self) {
        self.is_patient = true;
    }

    /// Whether that has happened since this was last asked. Any constraint that had been posted
    /// by then may go unenforced.
    #[inline]
    fn take_relaxed(&mut self) -> bool {
        (self.domains.as_mut()).is_some_and(|domains| domains.network.take_relaxed())
    }
}
