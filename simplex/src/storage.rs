//! Sparse entries, flat lists of them, and the accounting of memory.

/// Stands for a missing index.
pub const NONE: u32 = u32::MAX;

/// A non-zero of a sparse vector.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub index: u32,
    pub value: f64,
}

impl Entry {
    /// The entry with `value` at `index`.
    pub fn new(index: usize, value: f64) -> Self {
        Self {
            index: index as u32,
            value,
        }
    }

    /// The index, ready for indexing.
    pub fn at(self) -> usize {
        self.index as usize
    }
}

/// Declares a struct whose `clone_from` reuses its buffers, which a derived one does not.
macro_rules! reusable {
    ($(#[$meta:meta])* pub struct $name:ident {
        $($(#[$doc:meta])* $vis:vis $field:ident: $type:ty,)*
    }) => {
        $(#[$meta])*
        #[derive(Default)]
        pub struct $name {
            $($(#[$doc])* $vis $field: $type,)*
        }

        impl Clone for $name {
            fn clone(&self) -> Self {
                Self { $($field: self.$field.clone(),)* }
            }

            fn clone_from(&mut self, source: &Self) {
                $(self.$field.clone_from(&source.$field);)*
            }
        }
    };
}
pub(crate) use reusable;

/// The heap bytes of some vectors, without what their items own.
macro_rules! bytes {
    ($($vector:expr),*) => { 0 $(+ $crate::storage::capacity_bytes(&$vector))* };
}
pub(crate) use bytes;

/// The heap bytes of one vector.
pub fn capacity_bytes<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

/// The heap bytes of a vector of vectors.
pub fn nested_bytes<T>(vectors: &Vec<Vec<T>>) -> usize {
    capacity_bytes(vectors) + vectors.iter().map(capacity_bytes).sum::<usize>()
}

/// Makes `vector` hold `len` copies of `value`.
pub fn refill<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.clear();
    vector.resize(len, value);
}

/// A non-zero of a sparse matrix.
#[derive(Clone, Copy)]
pub struct Triple {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// A list fills `start..end` and may grow up to `limit`.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
    limit: u32,
}

reusable! {
    /// Growable lists of entries in one buffer.
    pub struct Lists {
        spans: Vec<Span>,
        entries: Vec<Entry>,
    }
}

impl Lists {
    /// Becomes the `count` rows of a matrix.
    pub fn set_rows(&mut self, count: usize, matrix: &[Triple]) {
        self.set(count, matrix, |t| (t.row, t.column));
    }

    /// Becomes the `count` columns of a matrix.
    pub fn set_columns(&mut self, count: usize, matrix: &[Triple]) {
        self.set(count, matrix, |t| (t.column, t.row));
    }

    fn set(&mut self, count: usize, matrix: &[Triple], place: impl Fn(&Triple) -> (u32, u32)) {
        refill(&mut self.spans, count, Span::default());
        for triple in matrix {
            self.spans[place(triple).0 as usize].limit += 1;
        }
        let mut start = 0;
        for span in &mut self.spans {
            *span = Span {
                start,
                end: start,
                limit: start + span.limit,
            };
            start = span.limit;
        }
        self.entries.resize(matrix.len(), Entry::default());
        for triple in matrix {
            let (list, index) = place(triple);
            let span = &mut self.spans[list as usize];
            self.entries[span.end as usize] = Entry {
                index,
                value: triple.value,
            };
            span.end += 1;
        }
    }

    /// The entries of a list.
    #[inline]
    pub fn get(&self, list: usize) -> &[Entry] {
        let span = self.spans[list];
        &self.entries[span.start as usize..span.end as usize]
    }

    /// Adds a list after the last.
    pub fn add(&mut self, entries: impl IntoIterator<Item = Entry>) {
        let start = self.entries.len() as u32;
        self.entries.extend(entries);
        let end = self.entries.len() as u32;
        self.spans.push(Span {
            start,
            end,
            limit: end,
        });
    }

    /// Appends to a list. A full one moves to the end of the buffer.
    #[inline]
    pub fn push(&mut self, list: usize, entry: Entry) {
        let span = &mut self.spans[list];
        if span.end == span.limit {
            let (start, len) = (self.entries.len() as u32, span.end - span.start);
            self.entries
                .extend_from_within(span.start as usize..span.end as usize);
            *span = Span {
                start,
                end: start + len,
                limit: start + len + len / 2 + 4,
            };
            self.entries.resize(span.limit as usize, Entry::default());
        }
        self.entries[span.end as usize] = entry;
        span.end += 1;
    }

    /// The bytes in use, which a copy has to move.
    pub fn size(&self) -> usize {
        size_of_val(&self.spans[..]) + size_of_val(&self.entries[..])
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        bytes!(self.spans, self.entries)
    }
}
