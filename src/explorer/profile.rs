//! Which constraints run and fail most.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ozspace_spaces::{
    Aliases, Domains, Fail, IntVar, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};
use rustc_hash::FxHashMap;

use super::names::Names;

/// The table has this many of the rows that fail most, and as many of those that run most.
const TOP_ROWS: usize = 50;

/// Stands in for a propagator, so that a search that is not recorded counts nothing.
struct Counted {
    inner: Arc<dyn Propagator>,
    runs: Arc<AtomicU64>,
}

impl Propagator for Counted {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.inner.subscribe(to);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        self.runs.fetch_add(1, Ordering::Relaxed);
        self.inner.propagate(domains)
    }

    fn priority(&self) -> Priority {
        self.inner.priority()
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        self.inner.explain(hint, premises);
    }

    fn reason_cost(&self) -> u32 {
        self.inner.reason_cost()
    }

    fn tolerates(&self, aliases: &Aliases) -> bool {
        self.inner.tolerates(aliases)
    }

    fn name(&self) -> &'static str {
        self.inner.name()
    }
}

pub struct Row {
    kind: &'static str,
    scope: Vec<IntVar>,
    /// Absent for what the kernel does without a propagator.
    runs: Option<Arc<AtomicU64>>,
    pub failures: u64,
}

impl Row {
    pub fn runs(&self) -> Option<u64> {
        self.runs.as_ref().map(|runs| runs.load(Ordering::Relaxed))
    }

    /// A propagator's type `crate::all_different::value::Value<T>` reads as `all_different`.
    pub fn kind(&self) -> &'static str {
        let path = self.kind.split('<').next().unwrap_or_default();
        let mut parts = path.split("::");
        match (parts.next(), parts.next()) {
            (Some("ozspace_propagators"), Some("scheduling" | "counting")) => parts.next(),
            (Some("ozspace_propagators"), family) => family,
            _ => path.rsplit("::").next(),
        }
        .unwrap_or(path)
    }
}

#[derive(Default)]
pub struct Profile {
    names: Arc<Names>,
    /// The propagators in their order, then the other causes of failure.
    rows: Vec<Row>,
    propagators: usize,
    by_scope: FxHashMap<Vec<IntVar>, usize>,
}

impl Profile {
    pub(super) fn install(network: &mut Network, names: Arc<Names>) -> Profile {
        let mut rows = Vec::new();
        network.wrap_propagators(0, |_, inner, scope| {
            let runs = Arc::default();
            rows.push(Row {
                kind: inner.name(),
                scope: distinct(scope.to_vec()),
                runs: Some(Arc::clone(&runs)),
                failures: 0,
            });
            Arc::new(Counted { inner, runs })
        });
        let (propagators, by_scope) = (rows.len(), FxHashMap::default());
        Profile {
            names,
            rows,
            propagators,
            by_scope,
        }
    }

    /// Counts the failure of a network, and returns the row of its cause.
    pub fn blame(&mut self, network: &Network) -> usize {
        let known = network
            .failed_propagator()
            .filter(|&id| id < self.propagators);
        let place = known.unwrap_or_else(|| {
            let mut scope = Vec::new();
            network.culprits(|x| scope.push(x));
            *(self.by_scope.entry(distinct(scope))).or_insert_with_key(|scope| {
                self.rows.push(Row {
                    kind: match scope.len() {
                        2 => "binary or clause",
                        _ => "bound or clause",
                    },
                    scope: scope.clone(),
                    runs: None,
                    failures: 0,
                });
                self.rows.len() - 1
            })
        });
        self.rows[place].failures += 1;
        place
    }

    pub fn describe(&self, row: usize) -> String {
        let row = &self.rows[row];
        match row.scope.is_empty() {
            true => row.kind().into(),
            false => format!("{} on {}", row.kind(), self.names.list(&row.scope)),
        }
    }

    /// The rows worth showing, each with its name in the model and its variables.
    pub fn top(&self) -> Vec<(&Row, String, String)> {
        let active = |row: &&Row| row.failures > 0 || row.runs() > Some(0);
        let mut rows: Vec<_> = self.rows.iter().filter(active).collect();
        rows.sort_by_key(|row| Reverse(row.failures));
        let failing = rows.len().min(TOP_ROWS);
        rows[failing..].sort_by_cached_key(|row| Reverse(row.runs()));
        let names = &self.names;
        (rows.into_iter().take(2 * TOP_ROWS))
            .map(|row| {
                (
                    row,
                    names.constraints_over(&row.scope),
                    names.list(&row.scope),
                )
            })
            .collect()
    }
}

fn distinct(mut vars: Vec<IntVar>) -> Vec<IntVar> {
    vars.retain(|x| x.index() != 0);
    vars.sort_unstable();
    vars.dedup_by_key(|x| x.index());
    vars
}
