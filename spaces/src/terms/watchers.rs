//! What hangs on a variable until it is bound: constraints, its domain, and waiting tasks.
//!
//! Watchers live in the heap, so copies share them and rollbacks undo them like any term.

use super::term::Tag;
use super::{Atom, Shape, Store, Term, Type};
use crate::Stop;
use easy_ext::ext;

const DIF: Term = Shape::positional(Atom::DIF, 3).0;
const ABSENT: Term = Shape::positional(Atom::ABSENT, 1).0;
const DOMAIN: Term = Shape::positional(Atom::DOMAIN, 1).0;
const SHORTCUT: Term = Shape::positional(Atom::INTEGER, 1).0;
const NOTE: Term = Shape::positional(Atom::NOTE, 1).0;
const SUSPENSION: Term = Shape::positional(Atom::TASK, 3).0;
const TASK: Term = Shape::positional(Atom::TASK, 2).0;

/// A watcher on several variables starts with a flag cell, which is unbound until it fires and
/// then holds this word.
pub(super) const FIRED: Term = Shape::positional(Atom::TASK, 0).0;

#[derive(Clone, Copy)]
pub(super) enum Watcher {
    /// Two terms that must not become identical.
    Dif(Term, Term),
    /// A term that must not occur in the variable's value.
    Absent(Term),
    /// The index of the variable's link to a finite domain.
    Domain(usize),
    /// The same index, kept first in a list so that finding the domain takes no search. It does
    /// nothing when the variable is bound.
    Shortcut(usize),
    Task(Wake),
    /// A term to list among the variable's constraints.
    Note(Term),
    Fired,
}

/// What a task waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wake {
    /// The variable has a value.
    Determined,
    /// The variable has a value, joins another, or gains or narrows a finite domain.
    Changed,
}

/// Names one wait. [`Store::take_ready`] gives it back when the wait is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticket(usize);

impl Store {
    /// Starts a wait that ends when this happens to any of `vars`, or at once if one has a value.
    pub fn wait(&mut self, vars: &[Term], wake: Wake) -> Ticket {
        let task = self.new_watcher([TASK, Term::UNBOUND, Term::small(wake as i64)]);
        self.start_wait(task, vars, wake)
    }

    fn goal_of(&self, task: Term) -> Option<Term> {
        (self.heap.get(task.address()) == SUSPENSION).then(|| self.at(task.address() + 3))
    }

    fn start_wait(&mut self, task: Term, vars: &[Term], wake: Wake) -> Ticket {
        for &var in vars {
            let var = self.resolve(var);
            if !var.is_var() {
                self.finish_wait(task);
                break;
            }
            self.attach(var, task);
            if wake == Wake::Changed {
                self.report_narrowing(var, task);
            }
        }
        Ticket(task.address())
    }

    /// Whether some wait has ended and its ticket has not been taken.
    #[inline]
    pub fn has_ready(&self) -> bool {
        self.ready
            .iter()
            .any(|ticket| ticket.0 >= self.heap.inherited())
    }

    /// The waits that have ended, oldest first. In a child, those of the parent stay until merging.
    pub fn take_ready(&mut self) -> Vec<Ticket> {
        let inherited = self.heap.inherited();
        let mut own: Vec<_> = self
            .ready
            .extract_if(.., |ticket| ticket.0 >= inherited)
            .collect();
        own.sort_unstable();
        own
    }

    pub(super) fn finish_wait(&mut self, task: Term) {
        if let Watcher::Task(_) = self.watcher(task) {
            self.fire(task);
            self.ready.push(Ticket(task.address()));
        }
    }

    fn new_watcher<const N: usize>(&mut self, cells: [Term; N]) -> Term {
        Term::new(Tag::Record, self.heap.extend(cells))
    }

    /// Only a constraint that hangs on `several` variables needs its flag.
    pub(super) fn new_dif(&mut self, left: Term, right: Term, several: bool) -> Term {
        self.new_watcher([
            DIF,
            if several { Term::UNBOUND } else { Term::NIL },
            left,
            right,
        ])
    }

    /// An atom or a small integer is its own watcher.
    pub(super) fn new_absent(&mut self, needle: Term) -> Term {
        match needle.tag() {
            Tag::Atom | Tag::Int => needle,
            _ => self.new_watcher([ABSENT, needle]),
        }
    }

    pub(super) fn new_domain(&mut self, link: usize) -> Term {
        self.new_watcher([DOMAIN, Term::new(Tag::Int, link)])
    }

    #[inline]
    pub(super) fn watcher(&self, watcher: Term) -> Watcher {
        if watcher.tag() != Tag::Record {
            return Watcher::Absent(watcher);
        }
        let cell = |offset| self.heap.get(watcher.address() + offset);
        match (cell(0), cell(1)) {
            (_, FIRED) => Watcher::Fired,
            (DIF, _) => Watcher::Dif(cell(2), cell(3)),
            (ABSENT, needle) => Watcher::Absent(needle),
            (NOTE, note) => Watcher::Note(note),
            (DOMAIN, link) => Watcher::Domain(link.address()),
            (SHORTCUT, link) => Watcher::Shortcut(link.address()),
            _ if cell(2) == Term::small(Wake::Changed as i64) => Watcher::Task(Wake::Changed),
            _ => Watcher::Task(Wake::Determined),
        }
    }

    fn fire(&mut self, watcher: Term) {
        let flag = watcher.address() + 1;
        if self.heap.get(flag) == Term::UNBOUND {
            self.heap.set(flag, Term::UNBOUND, FIRED);
        }
    }

    /// Hangs a watcher on a resolved variable.
    #[inline]
    pub(super) fn attach(&mut self, var: Term, watcher: Term) {
        let cell = self.cell(var);
        let list = match cell.required_type() {
            Some(Type::Integer) => self.cons_behind_shortcut(watcher, cell.watchers()),
            _ => self.cons(watcher, cell.watchers()),
        };
        self.heap
            .set(var.address(), cell.0, cell.with_watchers(list).0);
    }

    /// Adds a watcher to a list, which must go on starting with the domain if there is one.
    #[inline(never)]
    fn cons_behind_shortcut(&mut self, watcher: Term, list: Term) -> Term {
        let mut rest = list;
        let shortcut = match self
            .pop_watcher(&mut rest)
            .map(|first| (first, self.watcher(first)))
        {
            Some((first, Watcher::Shortcut(_))) => first,
            Some((_, Watcher::Domain(link))) => {
                rest = list;
                self.new_watcher([SHORTCUT, Term::new(Tag::Int, link)])
            }
            _ => return self.cons(watcher, list),
        };
        let rest = self.cons(watcher, rest);
        self.cons(shortcut, rest)
    }

    /// The watchers of a resolved variable, newest first.
    #[inline]
    pub(super) fn watchers(&self, var: Term) -> impl Iterator<Item = Term> {
        let mut list = self.cell(var).watchers();
        std::iter::from_fn(move || self.pop_watcher(&mut list))
    }

    #[inline]
    fn pop_watcher(&self, list: &mut Term) -> Option<Term> {
        let address = (*list != Term::NIL).then(|| list.address())?;
        let [watcher, rest] = self.heap.get_pair(address);
        *list = rest;
        Some(watcher)
    }

    /// Ends a unification: runs the watchers of the variables that it bound.
    #[inline]
    pub(super) fn conclude(&mut self, unified: bool) -> Result<(), Stop> {
        match (unified, self.woken.is_empty()) {
            (true, true) => Ok(()),
            (true, false) => self.run_watchers().inspect_err(|_| self.woken.clear()),
            (false, _) => {
                self.woken.clear();
                self.fail()
            }
        }
    }

    fn run_watchers(&mut self) -> Result<(), Stop> {
        while let Some((var, mut list)) = self.woken.pop() {
            while let Some(watcher) = self.pop_watcher(&mut list) {
                let value = self.resolve(var);
                match self.watcher(watcher) {
                    Watcher::Dif(left, right) => {
                        self.fire(watcher);
                        self.differ(left, right)?;
                    }
                    Watcher::Absent(needle) => self.exclude(needle, value)?,
                    Watcher::Domain(link) => self.move_domain(link, watcher, value)?,
                    Watcher::Task(Wake::Determined) | Watcher::Note(_) if value.is_var() => {
                        self.attach(value, watcher)
                    }
                    Watcher::Task(_) => self.finish_wait(watcher),
                    Watcher::Note(_) | Watcher::Shortcut(_) | Watcher::Fired => {}
                }
            }
        }
        Ok(())
    }
}

/// Terms that hang on variables: suspended goals, and notes.
#[ext(Suspensions)]
pub impl Store {
    /// Like [`wait`](Store::wait), with a goal that [`take_goals`](Store::take_goals) gives back.
    fn suspend(&mut self, vars: &[Term], wake: Wake, goal: Term) {
        let task = self.new_watcher([SUSPENSION, Term::UNBOUND, Term::small(wake as i64), goal]);
        self.start_wait(task, vars, wake);
    }

    /// The suspended goals whose waits have ended, oldest first.
    fn take_goals(&mut self) -> Vec<Term> {
        let tasks = self.take_ready().into_iter();
        tasks
            .filter_map(|task| self.goal_of(Term::new(Tag::Record, task.0)))
            .collect()
    }

    /// The goals that are suspended on a resolved variable, oldest first, and the two sides of
    /// each disequality that watches it.
    fn suspended(&self, var: Term) -> (Vec<Term>, Vec<(Term, Term)>) {
        let (mut goals, mut differences) = (Vec::new(), Vec::new());
        for watcher in self.watchers(var).collect::<Vec<_>>().into_iter().rev() {
            match self.watcher(watcher) {
                Watcher::Task(_) => goals.extend(self.goal_of(watcher)),
                Watcher::Dif(left, right) => differences.push((left, right)),
                _ => {}
            }
        }
        (goals, differences)
    }

    /// Has [`constraints`](Store::constraints) list a term while it has variables. It stands for
    /// constraints that were posted to the network, and constrains nothing itself.
    fn note(&mut self, note: Term) {
        let watcher = self.new_watcher([NOTE, note]);
        for var in self.variables(note) {
            self.attach(var, watcher);
        }
    }
}
