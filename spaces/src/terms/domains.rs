//! Links term variables to finite domains.
//!
//! Binding a linked variable tells its domain, and a domain with one value left binds its
//! variable. Uniting two linked variables makes their domains one.

use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;

use super::term::Tag;
use super::watchers::Watcher;
use super::{Store, StoreCheckpoint, Term, Type, Wake};
use crate::kernel::{Identity, Snapshot, Stating};
use crate::{Change, INFINITY, IntSet, IntVar, Lit, MAX_VALUE, Network, NetworkCheckpoint, Stop};
use easy_ext::ext;

#[derive(Default)]
pub(super) struct FiniteDomains {
    pub network: Network,
    /// Indexed by the tokens that the network reports.
    pub links: Vec<Link>,
}

/// A finite-domain variable with the term variable that it binds, or with a task that waits for
/// it to change.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub var: IntVar,
    pub term: Term,
    /// The size of the domain when the link was made.
    size: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FiniteDomainsCheckpoint {
    network: NetworkCheckpoint,
    links: u32,
}

impl FiniteDomains {
    #[inline]
    pub fn checkpoint(&mut self) -> FiniteDomainsCheckpoint {
        FiniteDomainsCheckpoint {
            network: self.network.checkpoint(),
            links: self.links.len() as u32,
        }
    }

    #[inline]
    pub fn rollback(&mut self, checkpoint: &FiniteDomainsCheckpoint) {
        self.network.rollback(&checkpoint.network);
        self.links.truncate(checkpoint.links as usize);
    }

    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.network.memory() + self.links.capacity() * size_of::<Link>()
    }

    fn link(&mut self, var: IntVar, term: Term, change: Change) -> usize {
        let index = self.links.len();
        self.network.watch_changes(var, change, index as u32);
        self.links.push(Link {
            var,
            term,
            size: self.network.size(var),
        });
        index
    }
}

impl Clone for FiniteDomains {
    fn clone(&self) -> FiniteDomains {
        FiniteDomains {
            network: self.network.clone(),
            links: self.links.clone(),
        }
    }

    fn clone_from(&mut self, source: &FiniteDomains) {
        self.network.clone_from(&source.network);
        self.links.clone_from(&source.links);
    }
}

impl From<Network> for Store {
    fn from(network: Network) -> Store {
        let domains = Some(Box::new(FiniteDomains {
            network,
            links: Vec::new(),
        }));
        Store {
            domains,
            ..Store::default()
        }
    }
}

impl Store {
    /// The finite domains and their constraints.
    #[inline]
    pub fn network(&self) -> &Network {
        static EMPTY: LazyLock<Network> = LazyLock::new(Network::new);
        match &self.domains {
            Some(domains) => &domains.network,
            None => &EMPTY,
        }
    }

    /// The finite domains, for posting. Terms learn of the effects in [`propagate`](Store::propagate).
    #[inline]
    pub fn network_mut(&mut self) -> &mut Network {
        &mut self.domains.get_or_insert_default().network
    }

    /// Whether [`propagate`](Store::propagate) has no propagator to run.
    #[inline]
    pub(crate) fn is_stable(&self) -> bool {
        self.domains
            .as_ref()
            .is_none_or(|domains| domains.network.is_stable())
    }

    #[inline]
    pub(crate) fn has_links(&self) -> bool {
        self.domains
            .as_ref()
            .is_some_and(|domains| !domains.links.is_empty())
    }

    /// The finite domain of a variable that has one.
    pub fn domain_of(&self, term: Term) -> Option<IntVar> {
        let links = &self.domains.as_ref()?.links;
        let var = Some(self.resolve(term)).filter(|term| term.is_var())?;
        self.cell(var)
            .required_type()
            .filter(|&required| required == Type::Integer)?;
        match self.watcher(self.watchers(var).next()?) {
            Watcher::Domain(link) | Watcher::Shortcut(link) => Some(links[link].var),
            _ => None,
        }
    }

    /// A term as the finite-domain variable that constraints are posted on. A variable without a
    /// domain gets an unbounded one, and anything but a variable or an integer fails.
    pub fn int_var(&mut self, term: Term) -> Result<IntVar, Stop> {
        self.int_var_within(term, -INFINITY, INFINITY)
    }

    fn int_var_within(&mut self, term: Term, min: i64, max: i64) -> Result<IntVar, Stop> {
        self.require(term, Type::Integer)?;
        let term = self.resolve(term);
        if let Some(var) = self.domain_of(term) {
            return Ok(var);
        }
        let var = if term.is_var() {
            self.network_mut().new_var(min, max)
        } else {
            let value = self.int_value(term);
            self.network_mut().constant(value)
        };
        self.check_network()?;
        if term.is_var() {
            self.attach_domain(term, var);
            self.announce_domain(term)?;
        }
        Ok(var)
    }

    /// A term for a finite-domain variable.
    pub fn term_of(&mut self, var: IntVar) -> Term {
        if let Some(value) = self.network().value(var) {
            return self.int(value);
        }
        let term = self.var();
        let cell = self.cell(term);
        self.heap.set(
            term.address(),
            cell.0,
            cell.with_type(Type::Integer).unwrap_or(cell).0,
        );
        self.attach_domain(term, var);
        term
    }

    /// Tells a domain: the term is an integer among `values`.
    pub fn restrict(&mut self, term: Term, values: &IntSet) -> Result<(), Stop> {
        let Some((min, max)) = values.bounds() else {
            return self.fail();
        };
        let var = self.int_var_within(term, min, max)?;
        self.network_mut().restrict(var, values);
        self.check_network()?;
        let Some(value) = self.network().value(var) else {
            return Ok(());
        };
        let value = self.int(value);
        self.unify(term, value)
    }

    fn attach_domain(&mut self, term: Term, var: IntVar) {
        let link = self
            .domains
            .get_or_insert_default()
            .link(var, term, Change::Fixed);
        let watcher = self.new_domain(link);
        self.attach(term, watcher);
    }

    /// Lets the watchers of a variable profit from the domain that it has just got.
    fn announce_domain(&mut self, var: Term) -> Result<(), Stop> {
        for watcher in self.watchers(var).collect::<Vec<_>>() {
            match self.watcher(watcher) {
                Watcher::Dif(left, right) => self.separate_domains(left, right)?,
                Watcher::Absent(needle) => self.separate_domains(var, needle)?,
                Watcher::Task(Wake::Changed) => self.finish_wait(watcher),
                _ => {}
            }
        }
        Ok(())
    }

    /// The variable that had this domain now stands for `value`, an integer or another variable.
    pub(super) fn move_domain(
        &mut self,
        link: usize,
        watcher: Term,
        value: Term,
    ) -> Result<(), Stop> {
        let var = self.domains.get_or_insert_default().links[link].var;
        if !value.is_var() {
            let value = self.int_value(value);
            if value.unsigned_abs() > MAX_VALUE as u64 {
                let (min, max) = self.network().bounds(var);
                let is_open = if value < 0 {
                    min == -INFINITY
                } else {
                    max == INFINITY
                };
                if is_open && self.is_patient {
                    self.network_mut().relax();
                    return Ok(());
                } else if is_open {
                    self.network_mut().overflow();
                }
            }
            self.network_mut().tell(var.equals(value));
        } else if let Some(other) = self.domain_of(value) {
            self.network_mut().equate(var, other);
            self.network_mut().state(Identity::Same(var, other));
        } else {
            self.attach(value, watcher);
            self.announce_domain(value)?;
        }
        self.check_network()
    }

    /// Passes a disequality on to the domains, where they can prune by it.
    pub(super) fn separate_domains(&mut self, left: Term, right: Term) -> Result<(), Stop> {
        let Some(var) = self.domain_of(left) else {
            return Ok(());
        };
        let right = self.resolve(right);
        if let Some(other) = self.domain_of(right) {
            self.network_mut().post_differ(Lit::TRUE, var, 0, other);
            self.network_mut().state(Identity::Different(var, other));
        } else if right.tag() == Tag::Int {
            self.network_mut().tell(var.differs(right.small_value()));
        }
        self.check_network()
    }

    pub(super) fn report_narrowing(&mut self, term: Term, task: Term) {
        if let Some(var) = self.domain_of(term) {
            self.domains
                .get_or_insert_default()
                .link(var, task, Change::Domain);
        }
    }

    fn check_network(&mut self) -> Result<(), Stop> {
        match &mut self.domains {
            Some(domains) if domains.network.is_failed() => domains.network.propagate(),
            _ => Ok(()),
        }
    }

    /// Runs the propagators until nothing changes, binds the variables that have one value left,
    /// and ends the waits for domains that narrowed.
    #[inline]
    pub fn propagate(&mut self) -> Result<(), Stop> {
        self.propagate_until(&AtomicBool::new(false))
    }

    /// Like [`propagate`](Store::propagate), but ends early when `interrupt` is raised.
    #[inline]
    pub fn propagate_until(&mut self, interrupt: &AtomicBool) -> Result<(), Stop> {
        if self.is_failed {
            return Err(Stop::Failed);
        }
        while let Some(domains) = &mut self.domains {
            match self.is_patient {
                true => domains.network.propagate_patiently(interrupt)?,
                false => domains.network.propagate_until(interrupt)?,
            }
            if domains.links.is_empty() || !self.follow_links()? {
                break;
            }
        }
        Ok(())
    }

    /// Whether the network had anything to report.
    fn follow_links(&mut self) -> Result<bool, Stop> {
        let FiniteDomains { network, links } = &mut **self.domains.get_or_insert_default();
        let reports: Vec<Link> = network
            .take_changes()
            .map(|token| links[token as usize])
            .collect();
        for &Link { var, term, size } in &reports {
            match (term.is_var(), self.network().value(var)) {
                (true, Some(value)) => {
                    let value = self.int(value);
                    self.unify(term, value)?;
                }
                (false, _) if self.network().size(var) != size => self.finish_wait(term),
                // The network may report without cause, and then reports no more.
                (is_var, _) => {
                    let change = if is_var {
                        Change::Fixed
                    } else {
                        Change::Domain
                    };
                    self.domains.get_or_insert_default().link(var, term, change);
                }
            }
        }
        Ok(!reports.is_empty())
    }
}

/// The finite domains of a store, for a solver that searches them apart from its terms.
#[ext(Detaching)]
pub impl Store {
    /// Whether narrowing a domain can wake a task.
    fn has_tasks_on_domains(&self) -> bool {
        let mut links = self.domains.iter().flat_map(|domains| &domains.links);
        links.any(|link| match self.resolve(link.term) {
            var if var.is_var() => self
                .watchers(var)
                .any(|w| matches!(self.watcher(w), Watcher::Task(_))),
            _ => false,
        })
    }

    /// The domains and statements that a rollback to the checkpoint would give, if it has any.
    fn snapshot_at(&self, checkpoint: &StoreCheckpoint) -> Option<Snapshot> {
        Some(self.network().snapshot_at(&checkpoint.domains?.network))
    }
}
