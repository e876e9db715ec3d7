//! The proof tree, for the explorer.
//!
//! While it records, each clause of the program is compiled with a first goal that adds a node. The
//! current node is a [`Root`], so it follows backtracking, and the copies that engines make.

use std::sync::Arc;

use ozspace_spaces::{IntVar, Lit, Term};

use super::{Exit, Machine, Root};
use crate::explorer::names::{describe, write_runs};
use crate::explorer::recording::{Kind, LEFT_OUT, Node, TOP};
use crate::prolog::Error;
use crate::prolog::builtins::{Builtin, pure};
use crate::prolog::database::Clause;
use crate::prolog::syntax::{Parser, Style, Writer};
use crate::prolog::terms::{NAMES, Terms, atom};
use crate::prolog::world::World;

/// About the most subterms that are shown of one term.
const MAX_SUBTERMS: usize = 200;

pub const TABLE: &[Builtin] = &[pure("$step", 3, |machine, args| {
    let clause = machine.store.parts(args[1]).0;
    machine.record_goal(args[0], clause, args[2]);
    Ok(())
})];

/// The clause with `'$step'(Head, Source, ['Name' = Variable, ...])` before its body.
pub fn traced(store: &mut Terms, world: &World, clause: &Clause) -> Arc<Clause> {
    let term = store.load(&clause.term);
    let (head, body) = (store.arg(term, 0), store.arg(term, 1));
    let (mut source, mut pairs) = (String::new(), Vec::new());
    if let Some(origin) = clause.origin {
        // Clauses keep no names, so it is read again.
        let file = &world.files[origin.file];
        let mut parser = Parser::new(
            &file.text,
            origin.offset,
            store,
            &world.operators,
            world.quotes,
        );
        let (read, end) = (parser.clause(false), parser.position());
        let line = file.text[..origin.offset].matches('\n').count() + 1;
        source = format!(
            "% {}:{line}",
            file.path.file_name().unwrap_or_default().display()
        );
        if let Ok(Some(read)) = read {
            source = format!("{source}\n{}", file.text[origin.offset..end].trim());
            let (written, stored) = (store.variables(read.term), store.variables(term));
            // A grammar rule has gained variables, and its own cannot be told from those.
            let pairing = written
                .iter()
                .zip(&stored)
                .filter(|_| written.len() == stored.len());
            for (&written, &stored) in pairing {
                let named = read.variables.iter().find(|var| var.term == written);
                pairs.extend(named.map(|var| store.term("=", &[atom(var.name), stored])));
            }
        }
    }
    let pairs = store.list(&pairs);
    let step = store.term("$step", &[head, atom(&source), pairs]);
    let body = store.make(NAMES.comma, &[step, body]);
    Arc::new(Clause::new(store, clause.module, head, body, clause.origin))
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
        let (mut tree, parent) = (explorer.lock(), self.current_node());
        let second_side = tree.node(parent).map_or(0, |parent| {
            parent.kind = Kind::Choice;
            parent.sides[1]
        });
        let number = tree.add(parent);
        if let Some(number) = number {
            let [label, note, substitution] = texts(self).map(|text| tree.text(&text));
            let node = &mut tree.nodes[number as usize];
            (node.label, node.note, node.substitution) = (label, note, substitution);
            (node.kind, node.alternative) = (Kind::Failed, u32::from(label == second_side));
            for (name, value) in self.pairs(self.root(Root::Bindings)).filter(|_| is_alive) {
                let variable = tree.variable(name);
                tree.set(variable, &self.show(value));
            }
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
        self.record(is_alive, |machine| {
            let vars = is_alive.then(|| format!("Vars = {}", machine.show(machine.regs[0])));
            [label, String::new(), vars.unwrap_or_default()]
        });
    }

    #[cold]
    pub(super) fn record_split(&self, lit: Lit) {
        let Some(explorer) = &self.world.explorer else {
            return;
        };
        if self.current_node() != LEFT_OUT {
            let sides =
                [lit, !lit].map(|side| explorer.lock().text(&self.name_decision(Some(side))));
            self.edit_node(|node| {
                (node.kind, node.alternatives, node.sides) = (Kind::Choice, 2, sides)
            });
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

    /// A decision under the name that the query gives its variable, or else its place in the list
    /// that is being labelled.
    #[cold]
    pub(super) fn name_decision(&self, decision: Option<Lit>) -> String {
        let Some(lit) = decision.filter(|_| self.current_node() != LEFT_OUT) else {
            return "labeling".into();
        };
        let view = |term| {
            self.store
                .domain_of(term)
                .filter(|x| x.index() == lit.var().index())
        };
        let find = |(name, value): (&str, Term)| {
            let direct = view(value).map(|x| describe(name, x, lit));
            direct.or_else(|| {
                let mut items = (1..).zip(self.store.items(value).ok()?);
                items.find_map(|(at, item)| {
                    Some(describe(&format!("{name}[{at}]"), view(item)?, lit))
                })
            })
        };
        let named = self.pairs(self.root(Root::Bindings));
        (named.chain([("Vars", self.regs[0])]).find_map(find))
            .unwrap_or_else(|| describe("_", lit.var(), lit))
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

    /// Tells the gauge of the choice points since it was last told.
    #[cold]
    pub(super) fn feed_gauge(&mut self) {
        if let Some(gauge) = self
            .world
            .gauge
            .as_ref()
            .filter(|_| !self.code.is_for_engine)
        {
            let told = std::mem::replace(&mut self.counters.gauged, self.counters.choices);
            gauge.add_nodes(self.counters.choices.saturating_sub(told));
        }
    }
}
