//! The store at the level of words, for an abstract machine.

use super::term::Tag;
use super::walk::PairWalk;
use super::words::RawTerm;
use super::{Shape, Store, StoreCheckpoint, Term};
use crate::Stop;
use easy_ext::ext;

impl Store {
    #[inline(never)]
    fn assign_constrained(&mut self, var: Term, value: Term) -> Result<(), Stop> {
        self.unify(var, value)
    }

    #[cold]
    #[inline(never)]
    fn resolve_far(&self, address: usize) -> Term {
        self.at(address)
    }

    #[cold]
    #[inline(never)]
    fn get_far(&self, address: usize) -> Term {
        self.heap.get(address)
    }
}

#[inline]
fn first_field(term: Term) -> usize {
    term.address() + usize::from(term.tag() != Tag::Cons)
}

/// Cells, fields and bindings. Unless they say otherwise, these take resolved terms.
#[ext(RawStore)]
pub impl Store {
    /// The number of cells in use.
    #[inline]
    fn cell_count(&self) -> usize {
        self.heap.len()
    }

    /// About the bytes that a rollback to the start would leave unused. Unlike
    /// [`Store::memory`], it leaves out spare capacity, and takes constant time.
    fn memory_in_use(&self) -> usize {
        let domains = self.domains.as_ref();
        self.heap.memory_in_use()
            + domains.map_or(0, |d| d.network.memory_in_use() + size_of_val(&d.links[..]))
    }

    /// The label and arity of an atom, a list cell or a record.
    #[inline]
    fn functor(&self, term: Term) -> Option<Shape> {
        match term.tag() {
            Tag::Atom => Some(Shape::positional(term.atom_value(), 0)),
            Tag::Cons | Tag::Record => Some(self.shape(term)),
            _ => None,
        }
    }

    /// Whether it is a record of this shape.
    #[inline]
    fn is_record_of(&self, term: Term, shape: Shape) -> bool {
        term.tag() == Tag::Record && self.heap.get(term.address()) == shape.0
    }

    /// A word that is equal for any two values that unify. The term need not be resolved.
    #[inline]
    fn key(&self, term: Term) -> Term {
        let term = self.resolve(term);
        match term.tag() {
            Tag::Var => Term::ANY,
            Tag::Cons => Term::CONS_KEY,
            Tag::Record | Tag::Boxed => self.heap.get(term.address()),
            _ => term,
        }
    }

    /// The [`key`](Store::key) of a resolved term that is no variable.
    #[inline(always)]
    fn key_of_value(&self, term: Term) -> Term {
        match term.tag() {
            Tag::Cons => Term::CONS_KEY,
            Tag::Record | Tag::Boxed => self.word_at(term.address()),
            _ => term,
        }
    }

    /// [`Store::resolve`] in little code, for a store that is seldom forked.
    #[inline(always)]
    fn follow(&self, term: Term) -> Term {
        if term.is_var() {
            self.term_at(term.address())
        } else {
            term
        }
    }

    /// The resolved term in a cell, likewise. The fields of a record follow the cell of its shape.
    #[inline(always)]
    fn term_at(&self, address: usize) -> Term {
        match self.heap.get_own(address) {
            Some(cell) if cell.tag() == Tag::Unbound => Term::new(Tag::Var, address),
            Some(cell) if !cell.is_var() => cell,
            Some(cell) => self.resolve_far(cell.address()),
            None => self.resolve_far(address),
        }
    }

    /// What was put into a cell in which no variable lives.
    #[inline(always)]
    fn word_at(&self, address: usize) -> Term {
        self.heap
            .get_own(address)
            .unwrap_or_else(|| self.get_far(address))
    }

    /// What was put into cells in a row, unless a copy shares any of them.
    #[inline(always)]
    fn own_words(&self, address: usize, count: usize) -> Option<&[Term]> {
        self.heap.own_row(address, count)
    }

    /// A field of a list cell or a record, counted from 0, resolved.
    #[inline]
    fn arg(&self, term: Term, index: usize) -> Term {
        self.at(first_field(term) + index)
    }

    /// Like [`Store::arg`], but not resolved.
    #[inline]
    fn raw_arg(&self, term: Term, index: usize) -> Term {
        let address = first_field(term) + index;
        match self.heap.get(address) {
            cell if cell.tag() == Tag::Unbound => Term::new(Tag::Var, address),
            cell => cell,
        }
    }

    /// Overwrites a field, until a rollback.
    fn set_arg(&mut self, term: Term, index: usize, value: Term) {
        let address = first_field(term) + index;
        if self.resolve(value) != Term::new(Tag::Var, address) {
            self.heap.set(address, self.heap.get(address), value);
        }
    }

    /// Has a rollback to this checkpoint keep all present cells, whatever it leaves in them.
    fn retain_cells(&mut self, checkpoint: &mut StoreCheckpoint) {
        self.heap.raise(&mut checkpoint.heap);
    }

    /// Overwrites a field for good. Every checkpoint must retain the cells of the value.
    fn overwrite_arg(&mut self, term: Term, index: usize, value: Term) {
        self.heap.write(first_field(term) + index, value);
    }

    /// A term of this shape.
    fn make(&mut self, shape: Shape, fields: &[Term]) -> Term {
        self.compound(shape, fields)
    }

    /// Starts a list cell. Each of the next two calls of [`Store::push_field`] or [`Store::var`]
    /// makes a field.
    #[inline]
    fn open_cons(&self) -> Term {
        Term::new(Tag::Cons, self.heap.len())
    }

    /// Starts a record, like [`Store::open_cons`].
    #[inline]
    fn open_record(&mut self, shape: Shape) -> Term {
        let record = Term::new(Tag::Record, self.heap.len());
        self.heap.push(shape.0);
        record
    }

    /// Adds the next field of the structure that was begun last.
    #[inline]
    fn push_field(&mut self, field: Term) {
        self.heap.push(field);
    }

    /// Starts a record with its first two fields.
    #[inline(always)]
    fn open_record_with(&mut self, shape: Shape, [first, second]: [Term; 2]) -> Term {
        let record = Term::new(Tag::Record, self.heap.len());
        self.heap.push_array([shape.0, first, second]);
        record
    }

    /// Adds the next fields of the structure that was begun last.
    #[inline(always)]
    fn push_fields(&mut self, fields: impl IntoIterator<Item = Term>) {
        self.heap.push_all(fields);
    }

    /// Adds both fields of the list cell that was begun last.
    #[inline(always)]
    fn push_pair(&mut self, fields: [Term; 2]) {
        self.heap.push_array(fields);
    }

    /// Unifies a variable with a term that is none.
    #[inline(always)]
    fn assign(&mut self, var: Term, value: Term) -> Result<(), Stop> {
        if !self.occurs_check && self.heap.bind_if_plain(var.address(), value) {
            return Ok(());
        }
        self.assign_constrained(var, value)
    }

    /// Whether anything watches this variable.
    #[inline]
    fn is_watched(&self, var: Term) -> bool {
        self.cell(var).is_constrained()
    }

    /// The variables that have gained a watcher since the store had this many cells.
    fn watched_since(&self, cells: usize) -> Vec<Term> {
        let vars = (0..self.heap.len()).map(|address| Term::new(Tag::Var, address));
        vars.filter(|&var| self.heap.get(var.address()).tag() == Tag::Unbound)
            .filter(|&var| {
                let watchers = self.cell(var).watchers();
                watchers != Term::NIL && watchers.address() >= cells
            })
            .collect()
    }

    /// Whether there is nothing to propagate and no wait has ended.
    #[inline]
    fn is_settled(&self) -> bool {
        self.ready.is_empty()
            && self.domains.as_ref().is_none_or(|d| {
                d.network.is_stable() && !d.network.is_failed() && !d.network.is_relaxed()
            })
    }

    /// A cheaper [`Store::checkpoint`], if there is nothing but terms to note.
    #[inline(always)]
    fn plain_checkpoint(&mut self) -> Option<StoreCheckpoint> {
        match self.domains.is_none() && self.ready.is_empty() {
            true => Some(self.checkpoint_terms()),
            false => None,
        }
    }

    /// Gives up a checkpoint and all later ones, and keeps the present state.
    #[inline]
    fn release(&mut self, checkpoint: &StoreCheckpoint) {
        self.heap.release(&checkpoint.heap);
    }

    /// The size of what a collection looks at, in cells: the terms and the trail since a checkpoint.
    fn cells_since(&self, checkpoint: &StoreCheckpoint) -> usize {
        let mark = &checkpoint.heap;
        self.heap.len() - mark.len() + 2 * self.heap.written_since(mark).len()
    }

    /// Reclaims the cells made since the newest checkpoint that neither `roots`, older cells nor
    /// domains lead to. The rest keep their order. No other term made since then stays valid.
    fn collect_garbage(&mut self, newest: &StoreCheckpoint, roots: &mut [Term]) {
        if !self.ready.is_empty() {
            return;
        }
        let links = self.domains.iter_mut().flat_map(|d| &mut d.links);
        let mut roots: Vec<_> = roots
            .iter_mut()
            .chain(links.map(|link| &mut link.term))
            .collect();
        self.heap.collect(&newest.heap, &mut roots);
    }

    /// The first subterms at which any two terms differ. A boxed value has no subterms.
    fn first_unequal(&self, left: Term, right: Term) -> Option<(Term, Term)> {
        let (mut left, mut right) = (self.resolve(left), self.resolve(right));
        let mut walk = PairWalk::new();
        loop {
            if left != right {
                match self.paired_fields(left, right) {
                    Some((fields, partners)) if left.is_compound() => {
                        walk.descend(fields, partners)
                    }
                    Some(_) if self.identical(left, right) => {}
                    _ => return Some((left, right)),
                }
            }
            let (a, b) = walk.next()?;
            (left, right) = (self.at(a), self.at(b));
        }
    }

    /// The bindings that would make any two terms equal, or `None` if none can.
    fn bindings_to_unify(&mut self, left: Term, right: Term) -> Option<Vec<(Term, Term)>> {
        self.unifier(left, right)
            .map(|bindings| bindings.into_vec())
    }
}
