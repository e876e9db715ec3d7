//! The store at the level of words, for an abstract machine.

use super::term::{MAX_ARITY, Tag};
use super::walk::PairWalk;
use super::{Atom, Shape, Store, StoreCheckpoint, Term};
use crate::Stop;
use easy_ext::ext;

/// A term as one word.
#[allow(clippy::wrong_self_convention, reason = "a term is one word")]
#[ext(RawTerm)]
pub impl Term {
    /// The key of every variable.
    const ANY: Term = Term::UNBOUND;
    /// The key of every list cell.
    const CONS_KEY: Term = Shape::CONS.0;

    /// An integer, if it fits a word.
    #[inline]
    fn from_small(value: i64) -> Option<Term> {
        Term::int(value).ok()
    }

    /// A count or a position, as an integer.
    #[inline]
    fn from_index(index: usize) -> Term {
        Term::small(index as i64)
    }

    /// What [`Term::from_index`] was given, or the address of a variable.
    #[inline]
    fn index(self) -> usize {
        self.address()
    }

    /// Its value, if it is an integer that fits a word.
    #[inline]
    fn as_small(self) -> Option<i64> {
        (self.tag() == Tag::Int).then(|| self.small_value())
    }

    /// The atom, if it is one.
    #[inline]
    fn as_atom(self) -> Option<Atom> {
        (self.tag() == Tag::Atom).then(|| self.atom_value())
    }

    /// Whether it is a variable.
    #[inline]
    fn is_variable(self) -> bool {
        self.is_var()
    }

    /// Whether it is a list cell.
    #[inline]
    fn is_cons(self) -> bool {
        self.tag() == Tag::Cons
    }

    /// Whether it is a list cell or a record.
    #[inline]
    fn is_structure(self) -> bool {
        self.is_compound()
    }

    /// Whether it is an atom or a small integer, which mean the same in every store.
    #[inline]
    fn is_immediate(self) -> bool {
        matches!(self.tag(), Tag::Atom | Tag::Int)
    }
}

/// Shapes of tuples, without checks that can fail.
#[ext(RawShape)]
pub impl Shape {
    /// The most fields of a record.
    const MAX_ARITY: usize = MAX_ARITY;

    /// The shape of a tuple of at most [`Shape::MAX_ARITY`] fields.
    #[inline]
    fn of(label: Atom, arity: usize) -> Shape {
        assert!(arity <= MAX_ARITY);
        Shape::positional(label, arity)
    }
}

impl Store {
    #[inline(never)]
    fn assign_constrained(&mut self, var: Term, value: Term) -> Result<(), Stop> {
        self.unify(var, value)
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
