//! The constraints that a logic program has posted on one branch, so that its failures have causes.

use std::ops::Range;
use std::sync::Arc;

use ozspace_spaces::kernel::Inspecting;
use ozspace_spaces::{IntVar, Network};
use rustc_hash::FxHashMap;

use super::counted::family;
use super::dot::Graph;
use super::profile::{Profile, Subject, culprits};
use super::recording::Recording;
use super::text::{either, list};

/// Past this many rows, new constraints are told apart only by their place.
const MAX_ROWS: usize = 100_000;

/// A constraint as the program wrote it.
pub struct Source {
    /// Its file and line, if it has any.
    pub place: String,
    /// The goal that posted it.
    pub text: String,
    /// The names of its variables, by their indices in the network.
    pub variables: Vec<(usize, String)>,
}

/// How large a network was before a constraint was posted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Size {
    variables: usize,
    propagators: usize,
}

impl Size {
    /// Its present size.
    pub fn of(network: &Network) -> Size {
        Size {
            variables: network.var_count(),
            propagators: network.propagator_count(),
        }
    }
}

struct Posting {
    source: Source,
    /// The variables that were made for it.
    made: Range<usize>,
    /// The number of each of its propagators, with its row.
    rows: Vec<(usize, usize)>,
}

impl Posting {
    fn name_of(&self, x: IntVar) -> Option<&str> {
        let mut variables = self.source.variables.iter();
        variables.find_map(|(index, name)| (*index == x.index()).then_some(&**name))
    }

    fn has(&self, x: IntVar) -> bool {
        self.made.contains(&x.index()) || self.name_of(x).is_some()
    }
}

/// The row for a step on `scope` that comes from one of these postings.
fn row(profile: &mut Profile, kind: &'static str, from: &[&Posting], scope: &[IntVar]) -> usize {
    let has_room = profile.row_count() < MAX_ROWS;
    let mut last_place = "";
    let names = from.iter().map(|posting| {
        let Source { place, text, .. } = &posting.source;
        match std::mem::replace(&mut last_place, place) == place || place.is_empty() {
            _ if !has_room => place.clone(),
            true => text.clone(),
            false => format!("{place}: {text}"),
        }
    });
    let name = either(names);
    let named = (scope.iter().filter(|_| has_room)).filter_map(|&x| from.first()?.name_of(x));
    let variables = list(named.collect::<Vec<_>>().into_iter());
    profile.row(kind, Subject::Posted { name, variables })
}

/// Oldest first. Copies share them until one posts.
#[derive(Clone, Default)]
pub struct Postings(Option<Arc<Vec<Arc<Posting>>>>);

impl Postings {
    fn all(&self) -> &[Arc<Posting>] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.all().len()
    }

    /// Forgets those that backtracking has undone.
    pub fn truncate(&mut self, count: usize) {
        if let Some(all) = self.0.as_mut().filter(|all| all.len() > count) {
            Arc::make_mut(all).truncate(count);
        }
    }

    /// Takes in what has been posted since `before`, and counts its propagators from now on.
    pub fn add(
        &mut self,
        recording: &mut Recording,
        network: &mut Network,
        before: Size,
        source: Source,
    ) {
        let (profile, mut rows) = (&mut recording.profile, Vec::new());
        let mut posting = Posting {
            source,
            made: before.variables..network.var_count(),
            rows: Vec::new(),
        };
        network.wrap_propagators(before.propagators, |id, inner, scope| {
            let row = row(profile, family(&*inner), &[&posting], scope);
            rows.push((id, row));
            profile.count_runs(row, inner)
        });
        posting.rows = rows;
        Arc::make_mut(self.0.get_or_insert_default()).push(Arc::new(posting));
    }

    /// The constraints as they were when they were posted.
    pub fn graph(&self) -> Graph {
        let sources = self.all().iter().map(|posting| &posting.source);
        let (mut places, mut names) = (FxHashMap::default(), Vec::new());
        for (index, name) in sources.clone().flat_map(|source| &source.variables) {
            places.entry(index).or_insert_with(|| {
                names.push(name.clone());
                names.len() - 1
            });
        }
        let mut graph = Graph::new(names);
        for source in sources.filter(|source| !source.variables.is_empty()) {
            let variables = source.variables.iter().map(|(index, _)| places[index]);
            graph.add_constraint(&source.text, variables);
        }
        graph
    }

    /// Counts a constraint that failed as it was posted. Returns the number of its description.
    pub fn refuse(recording: &mut Recording, source: Source) -> u32 {
        let indices = source.variables.iter().map(|&(index, _)| index);
        let scope: Vec<_> = indices.map(IntVar::from_index).collect();
        let posting = Posting {
            source,
            made: 0..0,
            rows: Vec::new(),
        };
        let row = row(&mut recording.profile, "when posted", &[&posting], &scope);
        recording.profile.count_failure(row);
        recording.cause(row)
    }

    /// Counts the failure of a network. Returns the number of its cause's description.
    pub fn blame(&self, recording: &mut Recording, network: &Network) -> u32 {
        let (profile, postings) = (&mut recording.profile, self.all().iter().map(|p| &**p));
        let known = network.failed_propagator().and_then(|failed| {
            let mut rows = postings.clone().flat_map(|posting| &posting.rows);
            rows.find_map(|&(id, row)| (id == failed).then_some(row))
        });
        let row = known.unwrap_or_else(|| {
            // The kernel knows only the variables of such a step, so the narrowest fits are named.
            let scope = culprits(network);
            let fits = |p: &&Posting| scope.len() > 1 && scope.iter().all(|&x| p.has(x));
            let mut from: Vec<_> = postings.filter(fits).collect();
            let least = from.iter().map(|p| p.source.variables.len()).min();
            from.retain(|posting| Some(posting.source.variables.len()) == least);
            let kind = least.map_or("binding or bound", |_| "binary or clause");
            row(profile, kind, &from, &scope)
        });
        profile.count_failure(row);
        recording.cause(row)
    }
}
