//! A proof's constraints under the program's own names: for the table, and as a graph.

use ozspace_spaces::Term;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::library;
use crate::machine::{Machine, Root};
use crate::signal::{Res, Signal};
use crate::syntax::{Style, Writer};
use crate::terms::{NAMES, atom};
use ozspace_explorer::{Graph, Naming, Postings, Size, Source};

/// About the most names, numbers and signs that are shown of a constraint.
const MAX_PIECES: usize = 60;

type Names = FxHashMap<Term, String>;

impl Machine {
    fn scopes(&self) -> Vec<Term> {
        self.store
            .items(self.root(Root::Scopes))
            .unwrap_or_default()
    }

    /// The query's variables, and those of the clauses that are running.
    fn naming(&self) -> Naming<'_> {
        let clauses = self.scopes().into_iter().rev();
        let lists = clauses.map(|scope| self.store.arg(scope, 1));
        let lists = [self.root(Root::Bindings)].into_iter().chain(lists);
        Naming {
            store: &self.store,
            scopes: lists.map(|list| self.pairs(list).collect()).collect(),
            base: 1,
        }
    }

    /// What has a name of its own in a goal: its variables, and the lists that are its arguments.
    fn nameable(&self, goal: Term) -> Vec<Term> {
        let lists = self.store.fields(goal).filter(|arg| arg.is_cons());
        lists.chain(self.store.variables(goal)).collect()
    }

    fn write_constraint(&self, goal: Term, names: &Names) -> String {
        let mut writer = Writer::new(&self.store, &library::OPERATORS, Style::SPACED);
        for term in self.nameable(goal) {
            let unnamed = term.is_variable().then(|| "_".into());
            let name = names.get(&term).cloned().or(unnamed);
            writer.names.extend(name.map(|name| (term, name)));
        }
        writer.write_start(goal, MAX_PIECES)
    }

    fn source(&self, goal: Term) -> Source {
        let terms = self.nameable(goal);
        let names = self.naming().find_soon(&terms);
        let variables = terms.iter().filter_map(|term| {
            let name = names.get(term).map_or("_", |name| name);
            Some((self.store.domain_of(*term)?.index(), name.into()))
        });
        let place =
            (self.scopes().first()).map(|&scope| self.store.parts(self.store.arg(scope, 0)).0);
        Source {
            place: place.unwrap_or_default().into(),
            text: self.write_constraint(goal, &names),
            variables: variables.collect(),
        }
    }

    /// Drops the postings that backtracking has undone.
    fn update_postings(&mut self) {
        let count = self.root(Root::Postings).as_small().unwrap_or(0);
        self.trace.postings.truncate(count as usize);
    }

    /// Has `post` post a constraint, and counts its runs and failures from then on.
    #[cold]
    pub fn record_posting(
        &mut self,
        name: &str,
        args: &[Term],
        post: &dyn Fn(&mut Machine) -> Res,
    ) -> Res {
        let (before, older) = (Size::of(self.store.network()), self.root(Root::Constraints));
        let result = post(self);
        let Some(recorder) = self.world.explorer.clone() else {
            return result;
        };
        let has_failed = match result {
            Ok(()) => self.store.network().is_failed(),
            Err(Signal::Fail) => true,
            Err(_) => return result,
        };
        if has_failed {
            let goal = self.store.term(name, args);
            // Comparing numbers is a test like any other.
            if !self.store.is_ground(goal) {
                let cause = Postings::refuse(&mut recorder.lock(), self.source(goal));
                self.note_cause(cause);
            }
            return Err(Signal::Fail);
        }
        if self.root(Root::Constraints) != older {
            let goal = self.store.term(name, args);
            let source = self.source(goal);
            self.update_postings();
            let (postings, network) = (&mut self.trace.postings, self.store.network_mut());
            postings.add(&mut recorder.lock(), network, before, source);
            let count = Term::from_index(postings.count());
            self.set_root(Root::Postings, count);
        }
        result
    }

    /// Finds out why propagation has failed.
    #[cold]
    pub(in crate::machine) fn record_failure(&mut self) {
        self.update_postings();
        let network = self.store.network();
        let cause = match &self.world.explorer {
            Some(recorder) if network.is_failed() => {
                self.trace.postings.blame(&mut recorder.lock(), network)
            }
            _ => 0,
        };
        self.note_cause(cause);
    }

    fn note_cause(&mut self, cause: u32) {
        self.trace.cause = cause;
        self.edit_node(|node| node.cause = cause);
    }

    /// Names the variables of a labeling that begins, unless it only goes on after woken goals.
    #[cold]
    pub(in crate::machine) fn record_labelled(&mut self, list: Term) {
        let (list, known) = (self.store.resolve(list), self.root(Root::Labelled));
        let items = self.store.items(list).unwrap_or_default();
        if self.store.fields(known).next() != Some(list)
            && items.iter().any(|item| item.is_variable())
        {
            self.name_labelled(list, items);
        }
        self.record_graph();
    }

    fn name_labelled(&mut self, list: Term, items: Vec<Term>) {
        let names = self.naming().find_soon(&items);
        let mut pairs = Vec::new();
        for (at, item) in (1..).zip(items).filter(|(_, item)| item.is_variable()) {
            let name = names.get(&item).cloned();
            let name = name.unwrap_or_else(|| format!("Vars[{at}]"));
            pairs.push(self.store.term("=", &[atom(&name), item]));
        }
        let pairs = self.store.list(&pairs);
        let labelled = self.store.make(NAMES.minus, &[list, pairs]);
        self.set_root(Root::Labelled, labelled);
    }

    /// Draws the constraints that are pending, or if propagation has solved them all, those that
    /// were posted. The first moment that has any counts.
    pub(super) fn record_graph(&mut self) {
        let recorder = self.world.explorer.clone();
        let Some(recorder) = recorder.filter(|recorder| recorder.lock().graph.is_empty()) else {
            return;
        };
        let roots = [Root::Bindings, Root::Labelled, Root::Constraints].map(|root| self.root(root));
        let roots = self.store.list(&roots);
        let mut goals = self.residual_goals(roots);
        let all = self.store.list(&goals);
        goals.retain(|&goal| self.store.parts(goal).0 != "in");
        let variables = self.store.variables(all);
        if goals.is_empty() {
            self.update_postings();
            recorder.lock().graph = self.trace.postings.graph();
            return;
        }
        let mut naming = self.naming();
        naming.scopes.push(self.labelled());
        let terms = goals.iter().flat_map(|&goal| self.nameable(goal));
        let terms: FxHashSet<_> = terms.chain(variables.iter().copied()).collect();
        let (mut names, mut unnamed) = (naming.find(&Vec::from_iter(terms)), 1..);
        let mut graph = Graph::new(variables.iter().map(|&variable| {
            let name = || format!("_{}", unnamed.next().unwrap_or_default());
            names.entry(variable).or_insert_with(name).clone()
        }));
        let places: FxHashMap<_, _> = variables.into_iter().zip(0..).collect();
        for goal in goals {
            let own = self.store.variables(goal);
            let own = own.iter().map(|variable| places[variable]);
            graph.add_constraint(&self.write_constraint(goal, &names), own);
        }
        recorder.lock().graph = graph;
    }
}
