//! Child stores, and merging them into their parents.

use super::embedded::Embedded;
use super::term::Tag;
use super::watchers::{FIRED, Watcher};
use super::{Store, Term};
use crate::terms::watchers::Suspensions;
use crate::{IntVar, Network, Stop};
use easy_ext::ext;

/// How far a parent had come when it made a child.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    heap: (usize, u64),
    network: Extent,
}

/// The number of variables, and a number that grows with every posting.
type Extent = (usize, usize);

fn extent(network: &Network) -> Extent {
    let vars = (0..network.var_count()).map(IntVar::from_index);
    let degrees: usize = vars.map(|var| network.degree(var) as usize).sum();
    (
        network.var_count(),
        degrees + network.propagator_count() + network.cell_count(),
    )
}

impl Store {
    fn intersect_domains(&mut self, other: &Network, origin: &Origin) {
        if other.is_failed() {
            return self.network_mut().fail();
        }
        for var in (1..origin.network.0).map(IntVar::from_index) {
            self.network_mut().restrict(var, &other.domain(var));
        }
    }

    /// Both sides have moved: copies the child's cells to the top of the heap, and tells its
    /// bindings and constraints anew.
    fn combine(&mut self, child: &Store, origin: &Origin, root: Term) -> Result<Term, Stop> {
        let floor = origin.heap.0;
        let shift = self.heap.len() - floor;
        let moved = |term: Term| term.relocated(floor, shift);
        let new_cells = floor..child.heap.len();
        self.heap.extend(
            new_cells
                .clone()
                .map(|address| moved(child.heap.get(address))),
        );
        let int_vars = self.combine_networks(child.network(), origin);

        let mut notes = rustc_hash::FxHashSet::default();
        let mut written: Vec<usize> = child.heap.journalled().collect();
        written.sort_unstable();
        written.dedup();
        for address in written.into_iter().chain(new_cells) {
            let (var, cell) = (Term::new(Tag::Var, address), child.heap.get(address));
            if cell.tag() != Tag::Unbound {
                if address < floor && cell != FIRED {
                    self.unify(var, moved(cell))?;
                }
                continue;
            }
            if let Some(required) = child.cell(var).required_type() {
                self.require(moved(var), required)?;
            }
            // This store tends the watchers that the child inherited from it.
            let is_new =
                |watcher: &Term| watcher.tag() != Tag::Record || watcher.address() >= floor;
            for watcher in child.watchers(var).filter(is_new) {
                match child.watcher(watcher) {
                    Watcher::Dif(left, right) => self.differ(moved(left), moved(right))?,
                    Watcher::Absent(needle) => self.exclude(moved(needle), moved(var))?,
                    Watcher::Note(note) if notes.insert(note) => self.note(moved(note)),
                    Watcher::Note(_)
                    | Watcher::Domain(_)
                    | Watcher::Shortcut(_)
                    | Watcher::Task(_)
                    | Watcher::Fired => {}
                }
            }
            if let Some(domain) = child.domain_of(var) {
                let base = int_vars[domain.index()];
                let base = if domain.is_negated() { -base } else { base };
                let view = self
                    .network()
                    .shifted(base, domain.offset())
                    .ok_or(Stop::Overflow)?;
                let linked = self.term_of(view);
                self.unify(moved(var), linked)?;
            }
        }
        Ok(moved(root))
    }

    /// Returns this network's variable for each of the child's.
    fn combine_networks(&mut self, child: &Network, origin: &Origin) -> Vec<IntVar> {
        self.intersect_domains(child, origin);
        let mut vars: Vec<IntVar> = (0..child.var_count()).map(IntVar::from_index).collect();
        if extent(child) != origin.network {
            for var in &mut vars[origin.network.0..] {
                *var = self.network_mut().new_var_in(&child.domain(*var));
            }
            self.network_mut().post(Embedded {
                network: child.clone(),
                vars: vars.clone(),
            });
        }
        vars
    }
}

/// Child stores.
#[ext(Merging)]
pub impl Store {
    /// A store that starts with all that this one knows, and whose additions can be merged back.
    fn child(&mut self) -> (Store, Origin) {
        let mut child = self.fork();
        child.heap.start_journal();
        (
            child,
            Origin {
                heap: self.heap.stamp(),
                network: extent(self.network()),
            },
        )
    }

    /// Adds what a child has learned, and returns its `root` as a term of this store. This store
    /// must be the one that gave `origin`, or a later state of it.
    fn merge(&mut self, mut child: Store, origin: &Origin, root: Term) -> Result<Term, Stop> {
        match child.propagate() {
            Err(Stop::Failed) => return self.fail(),
            other => other?,
        }
        let child_posted = extent(child.network()) != origin.network;
        let parent_posted = extent(self.network()) != origin.network;
        if self.heap.stamp() != origin.heap || (child_posted && parent_posted) {
            return self.combine(&child, origin, root);
        }
        // The parent has not moved, so the child's cells can stay at their addresses.
        self.heap
            .extend((origin.heap.0..child.heap.len()).map(|address| child.heap.get(address)));
        for address in child.heap.journalled() {
            self.heap
                .set(address, self.heap.get(address), child.heap.get(address));
        }
        let (mut other, ready) = (child.domains, child.ready);
        self.ready = ready;
        if child_posted {
            std::mem::swap(&mut self.domains, &mut other);
        }
        if let Some(other) = &other {
            self.intersect_domains(&other.network, origin);
        }
        if child_posted && self.has_checkpoints {
            self.superseded.push(other);
        }
        Ok(root)
    }
}
