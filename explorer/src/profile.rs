//! Which constraints run and fail most.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ozspace_spaces::kernel::Inspecting;
use ozspace_spaces::{IntVar, Network, Propagator};
use rustc_hash::FxHashMap;

use super::counted::{Counted, family};
use super::names::Names;

/// The table has this many of the rows that fail most, and as many of those that run most.
const TOP_ROWS: usize = 50;

/// What a row is about, beside its kind.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Subject {
    /// Variables of a model, which has so many rows that only those shown get their texts.
    Scope(Vec<IntVar>),
    /// What a program has posted.
    Posted { name: String, variables: String },
}

struct Row {
    kind: &'static str,
    subject: Subject,
    /// Absent for what the kernel does without a propagator.
    runs: Option<Arc<AtomicU64>>,
    failures: u64,
}

impl Row {
    fn runs(&self) -> Option<u64> {
        self.runs.as_ref().map(|runs| runs.load(Ordering::Relaxed))
    }
}

/// A row as the page shows it.
pub struct Line {
    pub name: String,
    pub kind: &'static str,
    pub variables: String,
    pub failures: u64,
    pub runs: Option<u64>,
}

#[derive(Default)]
pub struct Profile {
    names: Arc<Names>,
    rows: Vec<Row>,
    /// The rows of a model's propagators, by their numbers.
    by_propagator: FxHashMap<usize, usize>,
    by_subject: FxHashMap<(&'static str, Subject), usize>,
}

impl Profile {
    /// Counts the propagators of a model.
    pub(super) fn install(network: &mut Network, names: Arc<Names>) -> Profile {
        let mut profile = Profile {
            names,
            ..Profile::default()
        };
        network.wrap_propagators(0, |id, inner, scope| {
            let row = profile.add_row(family(&*inner), Subject::Scope(distinct(scope.to_vec())));
            profile.by_propagator.insert(id, row);
            profile.count_runs(row, inner)
        });
        profile
    }

    fn add_row(&mut self, kind: &'static str, subject: Subject) -> usize {
        self.rows.push(Row {
            kind,
            subject,
            runs: None,
            failures: 0,
        });
        self.rows.len() - 1
    }

    /// The row with this content, which may be new.
    pub(super) fn row(&mut self, kind: &'static str, subject: Subject) -> usize {
        let key = (kind, subject);
        self.by_subject.get(&key).copied().unwrap_or_else(|| {
            let row = self.add_row(kind, key.1.clone());
            self.by_subject.insert(key, row);
            row
        })
    }

    pub(super) fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// A propagator that does the same, and adds its runs to a row.
    pub(super) fn count_runs(
        &mut self,
        row: usize,
        inner: Arc<dyn Propagator>,
    ) -> Arc<dyn Propagator> {
        let runs = Arc::clone(self.rows[row].runs.get_or_insert_default());
        Arc::new(Counted { inner, runs })
    }

    pub(super) fn count_failure(&mut self, row: usize) -> usize {
        self.rows[row].failures += 1;
        row
    }

    /// Counts the failure of a model's network, and returns the row of its cause.
    pub(super) fn blame(&mut self, network: &Network) -> usize {
        let known = (network.failed_propagator()).and_then(|id| self.by_propagator.get(&id));
        let row = known.copied().unwrap_or_else(|| {
            let scope = culprits(network);
            let kind = match scope.len() {
                2 => "binary or clause",
                _ => "bound or clause",
            };
            self.row(kind, Subject::Scope(scope))
        });
        self.count_failure(row)
    }

    pub(super) fn describe(&self, row: usize) -> String {
        let Row { kind, subject, .. } = &self.rows[row];
        match subject {
            Subject::Scope(scope) if !scope.is_empty() => {
                format!("{kind} on {}", self.names.list(scope))
            }
            Subject::Posted { name, .. } if !name.is_empty() => format!("{name} ({kind})"),
            _ => (*kind).into(),
        }
    }

    /// The rows worth showing.
    pub(super) fn top(&self) -> Vec<Line> {
        let active = |row: &&Row| row.failures > 0 || row.runs() > Some(0);
        let mut rows: Vec<_> = self.rows.iter().filter(active).collect();
        rows.sort_by_key(|row| Reverse(row.failures));
        let failing = rows.partition_point(|row| row.failures > 0).min(TOP_ROWS);
        rows[failing..].sort_by_cached_key(|row| Reverse(row.runs()));
        let line = |row: &Row| {
            let (name, variables) = match &row.subject {
                Subject::Scope(scope) => {
                    (self.names.constraints_over(scope), self.names.list(scope))
                }
                Subject::Posted { name, variables } => (name.clone(), variables.clone()),
            };
            Line {
                name,
                kind: row.kind,
                variables,
                failures: row.failures,
                runs: row.runs(),
            }
        };
        let shown = rows.into_iter().take(failing + TOP_ROWS);
        shown.map(line).collect()
    }
}

/// The variables of the step that failed.
pub fn culprits(network: &Network) -> Vec<IntVar> {
    let mut scope = Vec::new();
    network.culprits(|x| scope.push(x));
    distinct(scope)
}

/// Each variable once and by index, without constants.
pub fn distinct(mut vars: Vec<IntVar>) -> Vec<IntVar> {
    vars.retain(|x| x.index() != 0);
    vars.sort_unstable();
    vars.dedup_by_key(|x| x.index());
    vars
}
