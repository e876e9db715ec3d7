//! The unifier.

use super::raw::RawStore;
use smallvec::SmallVec;

use super::term::{Tag, Unbound};
use super::walk::{PairWalk, Walk};
use super::{Store, Term};
use crate::Stop;

/// Pairs of a variable and a term.
pub(super) type Bindings = SmallVec<[(Term, Term); 4]>;

/// The most pairs of compounds that are unified by recursion.
const SMALL_COMPOUNDS: u32 = 48;

impl Store {
    /// Makes two terms equal, and checks the constraints on every variable that this binds.
    ///
    /// Terms are rational trees, so they may become cyclic, unless
    /// [`set_occurs_check`](Store::set_occurs_check) forbids it. After a failure the store is good
    /// only for a rollback.
    #[inline]
    pub fn unify(&mut self, left: Term, right: Term) -> Result<(), Stop> {
        let unified = self.unify_structure(left, right);
        self.conclude(unified)
    }

    /// Like [`unify`](Store::unify), but fails where it would make a cycle.
    pub fn unify_with_occurs_check(&mut self, left: Term, right: Term) -> Result<(), Stop> {
        let before = std::mem::replace(&mut self.occurs_check, true);
        let unified = self.unify_structure(left, right);
        self.occurs_check = before;
        self.conclude(unified)
    }

    /// Chooses between finite trees and, by default, rational trees, for all later unifications.
    pub fn set_occurs_check(&mut self, check: bool) {
        self.occurs_check = check;
    }

    /// Binds variables, and leaves their watchers in `woken`.
    #[inline]
    pub(super) fn unify_structure(&mut self, left: Term, right: Term) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left == right {
            true
        } else if left.is_var() || right.is_var() {
            self.unify_variable(left, right)
        } else {
            left.has_fields() && self.unify_compounds(left, right)
        }
    }

    /// Most terms are small, and need no record of the way.
    fn unify_compounds(&mut self, left: Term, right: Term) -> bool {
        let mut credit = SMALL_COMPOUNDS;
        self.unify_small(left, right, &mut credit) || credit == 0 && self.unify_fields(left, right)
    }

    /// Also gives up when the credit is spent, leaving bindings that the unifier needs anyway.
    fn unify_small(&mut self, left: Term, right: Term, credit: &mut u32) -> bool {
        let Some((fields, partners)) = self.paired_fields(left, right) else {
            return false;
        };
        *credit -= 1;
        *credit > 0
            && fields.zip(partners..).all(|(a, b)| {
                let (left, right) = (self.term_at(a), self.term_at(b));
                if left == right {
                    true
                } else if left.is_var() || right.is_var() {
                    self.unify_variable(left, right)
                } else {
                    left.has_fields() && self.unify_small(left, right, credit)
                }
            })
    }

    fn unify_fields(&mut self, mut left: Term, mut right: Term) -> bool {
        let mut walk = PairWalk::new();
        loop {
            if left == right {
            } else if left.is_var() || right.is_var() {
                if !self.unify_variable(left, right) {
                    return false;
                }
            } else if let Some((fields, partners)) = self.paired_fields(left, right) {
                walk.descend(fields, partners);
            } else {
                return false;
            }
            let Some((a, b)) = walk.next() else {
                return true;
            };
            (left, right) = (self.at(a), self.at(b));
        }
    }

    #[inline(always)]
    fn unify_variable(&mut self, left: Term, right: Term) -> bool {
        let (var, value) = match (left.is_var(), right.is_var()) {
            (true, true) => return self.join(left, right),
            (true, false) => (left, right),
            _ => (right, left),
        };
        !self.occurs_check && self.heap.bind_if_plain(var.address(), value) || self.bind(var, value)
    }

    /// Gives a resolved variable a resolved value.
    #[inline]
    pub(super) fn bind(&mut self, var: Term, value: Term) -> bool {
        let cell = self.cell(var);
        if cell.is_constrained() {
            if !cell.admits(value) || cell.required_type().is_some() && self.is_untyped_box(value) {
                return false;
            }
            self.queue_watchers(var, cell);
        }
        if self.occurs_check && value.is_compound() && self.occurs(var, value) {
            return false;
        }
        self.heap.set(var.address(), cell.0, value);
        true
    }

    /// Unites two equivalence sets. A set without constraints joins one that has some, which wakes
    /// nothing; otherwise ranks decide, which keeps every path logarithmic.
    fn join(&mut self, left: Term, right: Term) -> bool {
        let precedence = |(var, cell): (Term, Unbound)| {
            (
                cell.is_constrained(),
                cell.rank(),
                std::cmp::Reverse(var.address()),
            )
        };
        let (mut root, mut child) = ((left, self.cell(left)), (right, self.cell(right)));
        if precedence(root) < precedence(child) {
            std::mem::swap(&mut root, &mut child);
        }
        let mut united = root.1.with_rank(root.1.rank().max(child.1.rank() + 1));
        if let Some(required) = child.1.required_type() {
            let Some(typed) = united.with_type(required) else {
                return false;
            };
            united = typed;
        }
        if united != root.1 {
            self.heap.set(root.0.address(), root.1.0, united.0);
        }
        self.queue_watchers(child.0, child.1);
        self.heap.set(child.0.address(), child.1.0, root.0);
        true
    }

    #[inline]
    fn queue_watchers(&mut self, var: Term, cell: Unbound) {
        if cell.watchers() != Term::NIL {
            self.woken.push((var, cell.watchers()));
        }
    }

    fn occurs(&self, var: Term, compound: Term) -> bool {
        let mut walk = Walk::new();
        walk.descend(self.field_cells(compound));
        while let Some(address) = walk.next() {
            let term = self.at(address);
            if term == var {
                return true;
            } else if term.is_compound() {
                walk.descend(self.field_cells(term));
            }
        }
        false
    }

    /// The bindings that would make two terms equal, or `None` if none can. Changes nothing.
    pub(super) fn unifier(&mut self, left: Term, right: Term) -> Option<Bindings> {
        let (mark, woken) = (self.heap.mark(), self.woken.len());
        let bindings = self.unify_structure(left, right).then(|| {
            let written = self.heap.written_since(&mark);
            // A root whose rank grew is written without being bound, or is written twice.
            let mut vars: SmallVec<[usize; 4]> = written.iter().map(|entry| entry.0).collect();
            vars.sort_unstable();
            vars.dedup();
            (vars.into_iter())
                .map(|address| (Term::new(Tag::Var, address), self.at(address)))
                .filter(|(var, value)| var != value)
                .collect()
        });
        self.woken.truncate(woken);
        self.heap.rollback(&mark);
        self.heap.release(&mark);
        bindings
    }
}
