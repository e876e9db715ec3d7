//! The proof tree, for the explorer.
//!
//! While it records, each clause of the program is compiled with a first goal that adds a node. The
//! current node is a [`Root`], so it follows backtracking, and the copies that engines make.

mod clauses;
mod constraints;

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{IntVar, Lit, Term};

pub use clauses::traced;

use super::{Exit, Machine, Root};
use crate::Error;
use crate::builtins::{Builtin, pure};
use crate::syntax::{Style, Writer};
use ozspace_explorer::{
    Kind, LEFT_OUT, Node, Postings, TOP, Variables, domain_text, name_decision, write_runs,
};

/// About the most subterms that are shown of one term.
const MAX_SUBTERMS: usize = 200;
/// Of more running clauses than this, only the outermost and the innermost name variables.
const MAX_SCOPES: usize = 16;

pub const TABLE: &[Builtin] = &[
    pure("$step", 4, |machine, args| {
        let (clause, scope) = (machine.store.parts(args[1]).0, args[2]);
        machine.record_goal(args[0], clause, machine.store.arg(scope, 1));
        let mut outer = machine.root(Root::Scopes);
        if machine.store.skip_list(outer).0 == MAX_SCOPES {
            outer = machine.store.arg(outer, 1);
        }
        let scopes = machine.store.cons(scope, outer);
        machine.set_root(Root::Scopes, scopes);
        machine.unify(args[3], scopes)
    }),
    pure("$within", 1, |machine, args| {
        machine.set_root(Root::Scopes, args[0]);
        Ok(())
    }),
];

/// What a recording keeps in the machine beside its roots.
#[derive(Clone, Default)]
pub struct Trace {
    /// Only as many are valid as [`Root::Postings`] says.
    postings: Postings,
    /// The text for the last failure of a constraint.
    cause: u32,
}

impl Machine {
    #[inline]
    pub fn is_recording(&self) -> bool {
        self.world.explorer.is_some()
    }

    fn current_node(&self) -> u32 {
        self.root(Root::Node)
            .as_small()
            .map_or(TOP, |node| node as u32)
    }

    fn edit_node(&self, edit: impl FnOnce(&mut Node)) {
        if let Some(explorer) = &self.world.explorer {
            explorer.lock().node(self.current_node()).map(edit);
        }
    }

    /// Adds a node below the current one. It counts as failed until it has a child. `texts` gives
    /// its label, its clause and its substitution.
    fn record(&mut self, is_alive: bool, texts: impl FnOnce(&Machine) -> [String; 3]) {
        let Some(explorer) = &self.world.explorer else {
            return;
        };
        let mut tree = explorer.lock();
        let number = tree.add_step(self.current_node(), Kind::Failed, || texts(self));
        match number {
            Some(_) if is_alive => {
                let query: Vec<_> = self.pairs(self.root(Root::Bindings)).collect();
                for &(name, value) in &query {
                    tree.bind(name, &self.show(value));
                }
                for (name, value) in self.labelled() {
                    if query.iter().all(|&(taken, _)| taken != name) {
                        tree.bind(name, &domain_text(&self.store, value));
                    }
                }
            }
            Some(number) => tree.nodes[number as usize].cause = self.trace.cause,
            None => {}
        }
        drop(tree);
        if is_alive {
            self.set_root(
                Root::Node,
                Term::from_index(number.unwrap_or(LEFT_OUT) as usize),
            );
        }
    }

    /// Records the root of a proof.
    pub fn record_query(&mut self, query: &str) {
        self.record(true, |_| {
            [format!("?- {query}"), String::new(), String::new()]
        });
    }

    /// Records that a goal has met a clause, whose variables are these `Name = Value` pairs.
    #[cold]
    pub fn record_goal(&mut self, goal: Term, clause: &str, pairs: Term) {
        self.record(true, |machine| {
            let bound = machine
                .pairs(pairs)
                .map(|(name, value)| format!("{name} = {}", machine.show(value)));
            [
                machine.show(goal),
                clause.into(),
                bound.collect::<Vec<_>>().join("\n"),
            ]
        });
    }

    /// Records a step of labeling, with its label from [`name_decision`](Machine::name_decision).
    #[cold]
    pub(super) fn record_labeling(&mut self, label: String, is_alive: bool) {
        self.record(is_alive, |_| [label, String::new(), String::new()]);
    }

    #[cold]
    pub(super) fn record_split(&self, lit: Lit) {
        if let Some(explorer) = &self.world.explorer {
            let sides = [lit, !lit].map(|side| self.name_decision(Some(side)));
            explorer.lock().split(self.current_node(), &sides);
        }
    }

    /// Records a solution of branch and bound, which is no answer yet.
    #[cold]
    pub(super) fn record_improvement(&self, cost: IntVar) {
        self.edit_node(|node| node.kind = Kind::Repeat);
        if let (Some(explorer), Some(cost)) =
            (&self.world.explorer, self.store.network().value(cost))
        {
            explorer.lock().add_point(self.current_node(), cost);
        }
    }

    /// Records how a run ended, unless it did nothing that the tree shows.
    #[cold]
    pub(super) fn record_exit(&mut self, exit: &Result<Exit, Error>) {
        match exit {
            _ if self.current_node() == TOP => {}
            Ok(Exit::Solved) => {
                self.record_graph();
                self.record(true, |_| ["true".into(), String::new(), String::new()]);
                if let Some(explorer) = &self.world.explorer {
                    explorer.lock().add_solution(self.current_node(), None);
                }
            }
            Ok(Exit::Paused) => self.edit_node(|node| node.kind = Kind::Choice),
            Ok(Exit::Exhausted) => {}
            Err(_) => self.edit_node(|node| node.kind = Kind::Left),
        }
    }

    /// The label for a step of labeling.
    #[cold]
    pub(super) fn name_decision(&self, decision: Option<Lit>) -> String {
        match decision.filter(|_| self.current_node() != LEFT_OUT) {
            Some(lit) => name_decision(&self.store, &self.labelled(), lit),
            None => "labeling".into(),
        }
    }

    fn labelled(&self) -> Variables<'static> {
        let pairs = self.store.fields(self.root(Root::Labelled)).nth(1);
        self.pairs(pairs.unwrap_or(Term::NIL)).collect()
    }

    fn pairs(&self, list: Term) -> impl Iterator<Item = (&'static str, Term)> {
        let pairs = self.store.items(list).unwrap_or_default().into_iter();
        pairs.map(|pair| {
            (
                self.store.parts(self.store.arg(pair, 0)).0,
                self.store.arg(pair, 1),
            )
        })
    }

    /// The start of a term. A variable goes by its name in the query, with its domain in braces.
    fn show(&self, term: Term) -> String {
        let mut writer = Writer::new(&self.store, &self.world.operators, Style::SPACED);
        let mut pending = vec![term];
        for _ in 0..2 * MAX_SUBTERMS {
            let Some(part) = pending.pop().map(|part| self.store.resolve(part)) else {
                break;
            };
            if part.is_structure() {
                pending.extend(self.store.fields(part).rev());
            } else if part.is_variable() {
                let named = self
                    .pairs(self.root(Root::Bindings))
                    .find(|&(_, value)| value == part);
                let mut text = named.map(|(name, _)| name.to_string());
                if let Some(x) = self.store.domain_of(part) {
                    let text = text.get_or_insert_with(|| "_".into());
                    text.push('{');
                    write_runs(self.store.network().ranges(x), text);
                    text.push('}');
                }
                writer.names.extend(text.map(|text| (part, text)));
            }
        }
        writer.write_start(term, 2 * MAX_SUBTERMS)
    }
}
