//! The cells of all terms: a private flat tail above frozen pages that copies share.
//!
//! A heap that is never frozen is a plain vector. Freezing moves the tail's full pages into a
//! shared tree, after which a copy costs only what is left. Binding a frozen variable would copy
//! its page, so such writes first collect in a short list of patches.

mod collect;

use super::census::{Census, Charge};
use super::pages::{PAGE, Pages};
use super::term::{Tag, Term};

const MAX_PATCHES: usize = 24;
/// Spare cells in a copy's tail, so that its first terms need no reallocation.
const HEADROOM: usize = 32;

#[derive(Default)]
pub(super) struct Heap {
    /// The address of the tail's first cell, a multiple of the page size.
    base: usize,
    tail: Vec<Term>,
    pages: Pages,
    /// Made before the first copy, so that all copies have the same.
    census: Option<Census>,
    /// Newer contents of frozen cells. Only cells that are unbound in their page have a patch.
    patches: Vec<(usize, Term)>,
    /// One bit for each patched address, modulo 64.
    patched: u64,
    trail: Vec<(usize, Term)>,
    /// Writes below this address are trailed; later cells vanish on rollback anyway.
    trailed_below: usize,
    /// The cells below this address came from a parent. Writes to them are journalled for merging.
    inherited: usize,
    /// The address of the newest journal entry, or 0. An entry is two cells in the heap itself,
    /// so that copies share it: the address written, and the entry before.
    journal: usize,
    /// Counts writes, which tells whether a heap is still as it was.
    version: u64,
}

/// A state that a heap can return to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    len: usize,
    trail_len: usize,
    outer_trailed_below: usize,
    journal: usize,
    version: u64,
}

/// The copy has no trail: it cannot return to the original's marks.
impl Clone for Heap {
    #[inline]
    fn clone(&self) -> Heap {
        let mut copy = Heap::default();
        copy.clone_from(self);
        copy
    }

    #[inline]
    fn clone_from(&mut self, source: &Heap) {
        if self.len() == 0 && source.len() == 0 && source.census.is_none() {
            return;
        }
        refill(&mut self.tail, &source.tail, HEADROOM);
        refill(&mut self.patches, &source.patches, 4);
        self.pages.clone_from(&source.pages);
        if !matches!((&self.census, &source.census), (Some(own), Some(other)) if own.is(other)) {
            self.census.clone_from(&source.census);
        }
        self.forget_marks();
        (self.base, self.patched) = (source.base, source.patched);
        (self.inherited, self.journal, self.version) =
            (source.inherited, source.journal, source.version);
    }
}

/// Copies into a buffer. A new one is made if the old one is too small, or wastefully large.
#[inline]
fn refill<T: Copy>(buffer: &mut Vec<T>, source: &[T], headroom: usize) {
    let wanted = source.len() + headroom;
    if !(source.len()..=8 * wanted).contains(&buffer.capacity()) {
        *buffer = Vec::with_capacity(wanted);
    }
    buffer.clear();
    buffer.extend_from_slice(source);
}

impl Heap {
    #[inline]
    pub fn len(&self) -> usize {
        self.base + self.tail.len()
    }

    #[inline]
    pub fn push(&mut self, cell: Term) {
        self.tail.push(cell);
    }

    /// For a few cells, where a call of [`extend`](Heap::extend) would cost more than the copy.
    #[inline(always)]
    pub fn push_all(&mut self, cells: impl IntoIterator<Item = Term>) {
        for cell in cells {
            self.tail.push(cell);
        }
    }

    /// The same with one look at the capacity.
    #[inline(always)]
    pub fn push_array<const N: usize>(&mut self, cells: [Term; N]) {
        self.tail.extend_from_slice(&cells);
    }

    /// Appends cells, and returns the address of the first.
    #[inline]
    pub fn extend(&mut self, cells: impl IntoIterator<Item = Term>) -> usize {
        let start = self.len();
        self.tail.extend(cells);
        start
    }

    pub fn append(&mut self, cells: Vec<Term>) {
        if self.tail.capacity() == 0 {
            self.tail = cells;
        } else {
            self.tail.extend_from_slice(&cells);
        }
    }

    #[inline]
    pub fn get(&self, address: usize) -> Term {
        match self.tail.get(address.wrapping_sub(self.base)) {
            Some(&cell) => cell,
            None => self.get_frozen(address),
        }
    }

    /// A cell, unless it is frozen.
    #[inline(always)]
    pub fn get_own(&self, address: usize) -> Option<Term> {
        self.tail.get(address.wrapping_sub(self.base)).copied()
    }

    /// Cells in a row, unless any is frozen.
    #[inline(always)]
    pub fn own_row(&self, address: usize, count: usize) -> Option<&[Term]> {
        self.tail
            .get(address.wrapping_sub(self.base)..)?
            .get(..count)
    }

    /// Two cells in a row, for the price of one lookup where they share a page.
    #[inline]
    pub fn get_pair(&self, address: usize) -> [Term; 2] {
        if address < self.base && address % PAGE != PAGE - 1 {
            let page = self.pages.page(address);
            let cell = |at: usize| self.patched(at, page[at % PAGE]);
            return [cell(address), cell(address + 1)];
        }
        [self.get(address), self.get(address + 1)]
    }

    #[inline(never)]
    fn get_frozen(&self, address: usize) -> Term {
        assert!(
            address < self.base,
            "this term belongs to another store, or was rolled back"
        );
        self.patched(address, self.pages.page(address)[address % PAGE])
    }

    #[inline]
    fn patched(&self, address: usize, cell: Term) -> Term {
        if cell.tag() == Tag::Unbound
            && let Some(index) = self.patch_index(address)
        {
            return self.patches[index].1;
        }
        cell
    }

    #[inline]
    fn patch_index(&self, address: usize) -> Option<usize> {
        if self.patched >> (address % 64) & 1 == 0 {
            return None;
        }
        self.patches.iter().rposition(|patch| patch.0 == address)
    }

    /// Replaces `old`, the cell's present content, in a way that a rollback undoes.
    #[inline]
    pub fn set(&mut self, address: usize, old: Term, new: Term) {
        if address < self.trailed_below {
            self.trail.push((address, old));
        }
        if address < self.inherited {
            self.journal = self.extend([address, self.journal].map(|n| Term::new(Tag::Int, n)));
        }
        self.version += 1;
        self.write(address, new);
    }

    /// The common case of [`set`](Heap::set): an own cell of the tail that is a variable with no
    /// constraint. Returns whether it applied.
    #[inline(always)]
    pub fn bind_if_plain(&mut self, address: usize, value: Term) -> bool {
        match self.tail.get_mut(address.wrapping_sub(self.base)) {
            Some(cell) if *cell == Term::UNBOUND && address >= self.inherited => *cell = value,
            _ => return false,
        }
        if address < self.trailed_below {
            self.trail.push((address, Term::UNBOUND));
        }
        self.version += 1;
        true
    }

    #[inline]
    pub fn write(&mut self, address: usize, cell: Term) {
        match self.tail.get_mut(address.wrapping_sub(self.base)) {
            Some(place) => *place = cell,
            None => self.write_frozen(address, cell),
        }
    }

    fn write_frozen(&mut self, address: usize, cell: Term) {
        if let Some(index) = self.patch_index(address) {
            self.patches[index].1 = cell;
        } else if self.pages.page(address)[address % PAGE].tag() != Tag::Unbound {
            self.pages.page_mut(address)[address % PAGE] = cell;
        } else {
            if self.patches.len() == MAX_PATCHES {
                self.apply_patches();
            }
            self.patches.push((address, cell));
            self.patched |= 1 << (address % 64);
        }
    }

    fn apply_patches(&mut self) {
        self.patches.sort_unstable_by_key(|patch| patch.0);
        for group in self.patches.chunk_by(|a, b| a.0 / PAGE == b.0 / PAGE) {
            let page = self.pages.page_mut(group[0].0);
            for &(address, cell) in group {
                page[address % PAGE] = cell;
            }
        }
        self.patches.clear();
        self.patched = 0;
    }

    /// Makes copying cheap. Each cell is frozen once, so this costs no more than making it did.
    #[inline]
    pub fn freeze(&mut self) {
        if self.len() != 0 {
            self.census.get_or_insert_default();
        }
        if self.tail.len() >= PAGE + PAGE / 4 {
            self.freeze_pages();
        }
    }

    /// Keeps the youngest cells in the tail, as they are the likeliest to be bound next.
    fn freeze_pages(&mut self) {
        let frozen = (self.tail.len() - PAGE / 4) / PAGE * PAGE;
        for page in self.tail[..frozen].as_chunks().0 {
            self.pages
                .insert(self.base, *page, self.census.get_or_insert_default());
            self.base += PAGE;
        }
        self.tail.drain(..frozen);
        if self.tail.capacity() > 8 * PAGE {
            self.tail.shrink_to(2 * PAGE);
        }
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        let mark = Mark {
            len: self.len(),
            trail_len: self.trail.len(),
            outer_trailed_below: self.trailed_below,
            journal: self.journal,
            version: self.version,
        };
        self.trailed_below = mark.len;
        mark
    }

    /// Returns to a mark, which stays valid.
    #[inline(always)]
    pub fn rollback(&mut self, mark: &Mark) {
        while self.trail.len() > mark.trail_len
            && let Some((address, old)) = self.trail.pop()
        {
            self.write(address, old);
        }
        if mark.len < self.base {
            self.thaw(mark.len);
        }
        self.tail.truncate(mark.len - self.base);
        self.trailed_below = mark.len;
        (self.journal, self.version) = (mark.journal, mark.version);
    }

    /// Gives up all marks.
    pub fn forget_marks(&mut self) {
        self.trailed_below = 0;
        self.trail.clear();
    }

    /// Gives up a mark and all later ones, and keeps the present state.
    #[inline]
    pub fn release(&mut self, mark: &Mark) {
        self.trailed_below = mark.outer_trailed_below;
        if self.trailed_below == 0 {
            self.trail.clear();
        }
    }

    /// Makes the page that holds `address` the whole tail.
    #[cold]
    fn thaw(&mut self, address: usize) {
        self.apply_patches();
        self.base = address / PAGE * PAGE;
        self.tail.clear();
        self.tail.extend_from_slice(self.pages.page(address));
    }

    /// The cells older than `mark` that were written since, each with what it held before.
    pub fn written_since(&self, mark: &Mark) -> &[(usize, Term)] {
        &self.trail[mark.trail_len..]
    }

    /// Equal for a heap and a later state of it only if nothing happened in between.
    pub fn stamp(&self) -> (usize, u64) {
        (self.len(), self.version)
    }

    /// From here on, journals the writes to all present cells.
    pub fn start_journal(&mut self) {
        (self.inherited, self.journal) = (self.len(), 0);
    }

    pub fn inherited(&self) -> usize {
        self.inherited
    }

    /// The inherited cells that were written, some more than once.
    pub fn journalled(&self) -> impl Iterator<Item = usize> {
        let entry = |address: usize| (address != 0).then_some(address);
        std::iter::successors(entry(self.journal), move |&at| {
            entry(self.get(at + 1).address())
        })
        .map(|at| self.get(at).address())
    }

    /// The bytes that it shares with no copy.
    pub fn memory(&self) -> usize {
        self.tail.capacity() * size_of::<Term>()
            + (self.patches.capacity() + self.trail.capacity()) * size_of::<(usize, Term)>()
    }

    pub fn memory_in_use(&self) -> usize {
        self.len() * size_of::<Term>() + size_of_val(&self.trail[..])
    }

    pub fn shared_memory(&self) -> usize {
        self.census.as_ref().map_or(0, Census::memory)
    }

    pub fn charge(&mut self, bytes: usize) -> Charge {
        self.census.get_or_insert_default().charge(bytes)
    }
}
