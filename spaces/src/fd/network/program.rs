//! The posted constraints, and who watches what. Clones share it until one of them posts.

use std::any::Any;
use std::sync::Arc;

use super::aliases::Aliases;
use super::arena::{Arena, Span};
use super::clauses::LongClause;
use super::crawls::OverflowNote;
use super::differences::Binary;
use super::queue::Wake;
use super::statements::Statements;
use crate::fd::domains::Cell;
use crate::fd::lit::Lit;
use crate::fd::propagator::{Priority, Propagator};
use crate::fd::sorted::first_from;
use crate::fd::var::{IntVar, Slot};

/// The watchers of one slot, in lists of one kind each so that their loops do not branch.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Watchers {
    pub wakes: Span,
    /// Sorted by value.
    pub atoms: Span,
    /// Difference constraints on a bound; disequalities on `EQUAL`.
    pub edges: Span,
    pub sums: Span,
}

impl Watchers {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.wakes.len() | self.atoms.len() | self.edges.len() | self.sums.len() == 0
    }
}

/// A literal that somebody waits for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Atom {
    pub value: i64,
    pub triggers: Span,
}

/// What to do when a literal becomes true. Doing it twice does no harm.
#[derive(Clone, Copy, Debug)]
pub(super) enum Trigger {
    Imply(Lit),
    /// The rest of a clause of three.
    Either(Lit, Lit),
    Clause {
        clause: LongClause,
        position: u32,
    },
    Difference(Binary),
    Disequality(Binary),
    Wake(Wake),
}

/// One direction of a guarded binary constraint, kept with its source.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub offset: i64,
    pub target: Slot,
    pub guard: Lit,
}

/// One term of an incremental sum.
#[derive(Clone, Copy, Debug)]
pub(super) struct SumTerm {
    pub coefficient: i64,
    pub slack: Cell,
    pub wake: Wake,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub propagator: Arc<dyn Propagator>,
    pub priority: Priority,
    /// Whether two of its subscriptions share a variable, which voids a claim of fixpoint.
    pub has_repeats: bool,
    /// A guess at the work of one run.
    pub cost: u32,
    scope_start: u32,
}

/// One undoable step of posting, with what it replaced.
#[derive(Clone, Copy, Debug)]
enum Edit {
    Wake(Slot, Span),
    Edge(Slot, Span),
    Sum(Slot, Span),
    Atom(Slot, u32, Span),
    Trigger(Slot, u32, Span),
    Degree(u32),
    Propagator,
    ClauseLits(u32),
    Alias(u32),
    Statement,
}

#[derive(Clone)]
pub(super) struct Program {
    /// By slot. Variables made since the last posting have none.
    pub watchers: Vec<[Watchers; 4]>,
    pub wakes: Arena<Wake>,
    pub atoms: Arena<Atom>,
    pub triggers: Arena<Trigger>,
    pub edges: Arena<Edge>,
    pub sums: Arena<SumTerm>,
    pub propagators: Vec<Entry>,
    scopes: Vec<IntVar>,
    pub clause_lits: Vec<Lit>,
    pub degrees: Vec<u32>,
    pub aliases: Aliases,
    pub statements: Statements,
    pub overflow_note: OverflowNote,
    edits: Vec<Edit>,
    is_undoable: bool,
}

impl Program {
    /// An estimate, which gives each edit its share of the arenas, and each propagator and each
    /// variable of its scope their share of its own data.
    pub fn memory_in_use(&self) -> usize {
        size_of_val(&self.watchers[..])
            + size_of_val(&self.clause_lits[..])
            + self.edits.len() * (size_of::<Edit>() + 24)
            + self.propagators.len() * (size_of::<Entry>() + 96)
            + self.scopes.len() * 32
    }

    pub fn new() -> Program {
        Program {
            watchers: Vec::new(),
            wakes: Arena::new(),
            atoms: Arena::new(),
            triggers: Arena::new(),
            edges: Arena::new(),
            sums: Arena::new(),
            propagators: Vec::new(),
            scopes: Vec::new(),
            clause_lits: Vec::new(),
            degrees: Vec::new(),
            aliases: Aliases::default(),
            statements: Statements::default(),
            overflow_note: OverflowNote::default(),
            edits: Vec::new(),
            is_undoable: false,
        }
    }

    /// Gets ready for posting on `vars` variables.
    pub fn prepare(&mut self, vars: usize, is_undoable: bool) {
        if self.watchers.len() < vars {
            self.watchers.resize(vars, Default::default());
            self.degrees.resize(vars, 0);
        }
        self.is_undoable = is_undoable;
        if !is_undoable {
            self.edits.clear();
        }
    }

    pub fn watchers_of(&self, slot: Slot) -> Watchers {
        let all = self.watchers.get(slot.var());
        all.map_or_else(Watchers::default, |all| all[slot.aspect() as usize])
    }

    pub fn scope(&self, id: u32) -> &[IntVar] {
        let next = self.propagators.get(id as usize + 1);
        let end = next.map_or(self.scopes.len(), |entry| entry.scope_start as usize);
        &self.scopes[self.propagators[id as usize].scope_start as usize..end]
    }

    /// The watched literals of a list with values in `from..=to`.
    #[inline]
    pub fn atoms_between(&self, span: Span, from: i64, to: i64) -> impl Iterator<Item = &Atom> {
        let atoms = self.atoms.get(span);
        let start = first_from(atoms, from, |atom| atom.value);
        atoms[start..]
            .iter()
            .take_while(move |atom| atom.value <= to)
    }

    fn log(&mut self, edit: Edit) {
        if self.is_undoable {
            self.edits.push(edit);
        }
    }

    #[inline]
    pub fn edit_count(&self) -> u32 {
        self.edits.len() as u32
    }

    pub fn add_wake(&mut self, slot: Slot, wake: Wake) {
        self.log(Edit::Wake(slot, self.watchers_of(slot).wakes));
        self.wakes
            .push(&mut at(&mut self.watchers, slot).wakes, wake);
    }

    pub fn add_edge(&mut self, slot: Slot, edge: Edge) {
        self.log(Edit::Edge(slot, self.watchers_of(slot).edges));
        self.edges
            .push(&mut at(&mut self.watchers, slot).edges, edge);
    }

    pub fn add_sum_term(&mut self, slot: Slot, term: SumTerm) {
        self.log(Edit::Sum(slot, self.watchers_of(slot).sums));
        self.sums.push(&mut at(&mut self.watchers, slot).sums, term);
    }

    pub fn add_trigger(&mut self, lit: Lit, trigger: Trigger) {
        let (slot, value) = (lit.slot, lit.value);
        let atoms = self.watchers_of(slot).atoms;
        let found = self
            .atoms
            .get(atoms)
            .binary_search_by_key(&value, |atom| atom.value);
        let position = found.unwrap_or_else(|position| {
            self.log(Edit::Atom(slot, position as u32, atoms));
            let triggers = Span::default();
            let span = &mut at(&mut self.watchers, slot).atoms;
            self.atoms.insert(span, position, Atom { value, triggers });
            position
        });
        let atoms = self.watchers_of(slot).atoms;
        let before = self.atoms.get(atoms)[position].triggers;
        self.log(Edit::Trigger(slot, position as u32, before));
        let span = &mut self.atoms.get_mut(atoms)[position].triggers;
        self.triggers.push(span, trigger);
    }

    pub fn add_degree(&mut self, var: usize) {
        self.log(Edit::Degree(var as u32));
        self.degrees[var] += 1;
    }

    pub fn add_propagator(
        &mut self,
        propagator: Arc<dyn Propagator>,
        scope: &[IntVar],
        has_repeats: bool,
    ) {
        self.log(Edit::Propagator);
        let priority = propagator.priority();
        self.propagators.push(Entry {
            cost: 8
                + (propagator.run_cost())
                    .unwrap_or_else(|| run_cost(scope.len(), priority))
                    .min(1 << 30) as u32,
            priority,
            propagator,
            has_repeats,
            scope_start: self.scopes.len() as u32,
        });
        self.scopes.extend_from_slice(scope);
    }

    /// Returns where the literals start.
    pub fn add_clause_lits(&mut self, lits: &[Lit]) -> u32 {
        let start = self.clause_lits.len() as u32;
        self.log(Edit::ClauseLits(start));
        self.clause_lits.extend_from_slice(lits);
        start
    }

    /// Notes that the class of `var` was joined to another.
    pub fn note_alias(&mut self, var: usize) {
        self.log(Edit::Alias(var as u32));
    }

    pub fn add_statement(&mut self, statement: impl Any + Send + Sync) {
        self.log(Edit::Statement);
        self.statements.push(statement);
    }

    /// The statements when this many edits had been made.
    pub fn statements_at(&self, edits: u32) -> Statements {
        let mut statements = self.statements.clone();
        for edit in self.edits.iter().skip(edits as usize) {
            if let Edit::Statement = edit {
                statements.pop();
            }
        }
        statements
    }

    pub fn undo_to(&mut self, edits: u32) {
        for edit in self.edits.drain(edits as usize..).rev() {
            let watchers = &mut self.watchers;
            match edit {
                Edit::Wake(slot, old) => {
                    (self.wakes).undo(&mut at(watchers, slot).wakes, old.len(), old)
                }
                Edit::Edge(slot, old) => {
                    (self.edges).undo(&mut at(watchers, slot).edges, old.len(), old)
                }
                Edit::Sum(slot, old) => {
                    (self.sums).undo(&mut at(watchers, slot).sums, old.len(), old)
                }
                Edit::Atom(slot, position, old) => {
                    (self.atoms).undo(&mut at(watchers, slot).atoms, position as usize, old)
                }
                Edit::Trigger(slot, position, old) => {
                    let atom = &mut self.atoms.get_mut(at(watchers, slot).atoms)[position as usize];
                    self.triggers.undo(&mut atom.triggers, old.len(), old);
                }
                Edit::Degree(var) => self.degrees[var as usize] -= 1,
                Edit::Propagator => {
                    let start = self.propagators.pop().map_or(0, |entry| entry.scope_start);
                    self.scopes.truncate(start as usize);
                }
                Edit::ClauseLits(start) => self.clause_lits.truncate(start as usize),
                Edit::Statement => self.statements.pop(),
                Edit::Alias(var) => self.aliases.split_off(var as usize),
            }
        }
    }
}

fn at(watchers: &mut [[Watchers; 4]], slot: Slot) -> &mut Watchers {
    &mut watchers[slot.var()][slot.aspect() as usize]
}

/// About the work of one run. Only on long scopes does a dear propagator grow faster than they do.
fn run_cost(scope: usize, priority: Priority) -> usize {
    let growth = match priority {
        Priority::Cubic if scope > 32 => (scope / 8).min(64),
        Priority::Quadratic if scope > 32 => (scope / 32).min(8),
        _ => 1,
    };
    (scope << priority.max(Priority::Linear) as u32).saturating_mul(growth)
}
