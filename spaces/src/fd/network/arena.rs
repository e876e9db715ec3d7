//! Many growable lists in one vector, so that copying them all is one `memcpy`.

/// One list of an [`Arena`]. Its room is its length rounded up to a power of two.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    start: u32,
    len: u32,
}

impl Span {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn len(self) -> usize {
        self.len as usize
    }
}

#[derive(Clone, Debug)]
pub(super) struct Arena<T> {
    items: Vec<T>,
}

impl<T: Copy> Arena<T> {
    pub fn new() -> Arena<T> {
        Arena { items: Vec::new() }
    }

    #[inline]
    pub fn get(&self, span: Span) -> &[T] {
        &self.items[span.start as usize..span.start as usize + span.len()]
    }

    pub fn get_mut(&mut self, span: Span) -> &mut [T] {
        &mut self.items[span.start as usize..][..span.len()]
    }

    pub fn push(&mut self, span: &mut Span, item: T) {
        self.insert(span, span.len(), item);
    }

    /// A full list moves to the end and leaves its old copy intact, which `undo` relies on.
    #[inline]
    pub fn insert(&mut self, span: &mut Span, position: usize, item: T) {
        if span.len == 0 || span.len.is_power_of_two() {
            let (old, start) = (span.start as usize, self.items.len());
            self.items
                .extend_from_within(old.min(start)..old.min(start) + span.len());
            self.items.resize(start + (2 * span.len()).max(1), item);
            span.start = start as u32;
        }
        span.len += 1;
        let list = self.get_mut(*span);
        if position + 1 < list.len() {
            list.copy_within(position..list.len() - 1, position + 1);
        }
        list[position] = item;
    }

    /// Undoes the arena's last insertion, which was at `position` of a list that was `before`.
    pub fn undo(&mut self, span: &mut Span, position: usize, before: Span) {
        if before.len == 0 || before.len.is_power_of_two() {
            self.items.truncate(span.start as usize);
        } else {
            self.get_mut(*span).copy_within(position + 1.., position);
        }
        *span = before;
    }
}
