//! Small numbers for the literals that learned clauses mention, and their truth values.
//!
//! A literal gets a number only when a conflict first involves it, so wide domains cost nothing
//! up front. Truth values are copied from the event log, so that a clause is checked with one
//! byte per literal, as in a SAT solver.

use std::ops::Not;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::fd::domains::{Domains, Event};
use crate::fd::lit::Lit;
use crate::fd::sorted::first_from;
use crate::fd::var::Slot;

/// A variable with no more atoms than this keeps them, and so their activity, when unused.
const FEW: usize = 256;

/// An atom, `x >= v` or `x = v`, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Code(pub u32);

impl Code {
    #[inline]
    pub fn of_atom(atom: usize) -> Code {
        Code(2 * atom as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn atom(self) -> usize {
        self.index() / 2
    }
}

impl Not for Code {
    type Output = Code;

    #[inline]
    fn not(self) -> Code {
        Code(self.0 ^ 1)
    }
}

/// The atoms of one kind on one variable, sorted by value.
#[derive(Default)]
struct Row(SmallVec<[(i64, Code); 1]>);

impl Row {
    #[inline]
    fn position(&self, value: i64) -> usize {
        first_from(&self.0, value, |entry| entry.0)
    }

    #[inline]
    fn between(&self, from: i64, to: i64) -> impl Iterator<Item = Code> + '_ {
        let entries = self.0.as_slice()[self.position(from)..].iter();
        entries
            .take_while(move |entry| entry.0 <= to)
            .map(|entry| entry.1)
    }
}

#[derive(Default)]
struct Truths {
    is_true: Vec<bool>,
    /// The true codes in order. Those from `visited` on have not been shown to the clauses.
    assigned: Vec<Code>,
    visited: usize,
}

impl Truths {
    #[inline]
    fn assign(&mut self, code: Code) {
        if !std::mem::replace(&mut self.is_true[code.index()], true) {
            self.assigned.push(code);
        }
    }
}

#[derive(Default)]
pub(super) struct Atoms {
    /// By variable, its bound atoms and its value atoms.
    rows: Vec<[Row; 2]>,
    lits: Vec<Lit>,
    truths: Truths,
    /// By level, the codes that were true already when they were made.
    latecomers: Vec<Vec<Code>>,
    /// How many events have been read.
    read: usize,
    unused: Vec<Code>,
}

impl Atoms {
    pub fn code_count(&self) -> usize {
        self.lits.len()
    }

    #[inline]
    pub fn assigned_count(&self) -> usize {
        self.truths.assigned.len()
    }

    #[inline]
    pub fn lit(&self, code: Code) -> Lit {
        self.lits[code.index()]
    }

    #[inline]
    pub fn is_true(&self, code: Code) -> bool {
        self.truths.is_true[code.index()]
    }

    #[inline]
    pub fn truths(&self) -> &[bool] {
        &self.truths.is_true
    }

    /// Whether the atom is neither true, false nor swept away.
    #[inline]
    pub fn is_open(&self, code: Code) -> bool {
        !self.is_true(code) && !self.is_true(!code) && self.lit(code).slot.var() != 0
    }

    /// Whether a literal is worth a number even if no clause mentions it.
    #[inline]
    pub fn has_room_for(&self, lit: Lit) -> bool {
        let rows = self.rows.get(lit.slot.var());
        rows.is_none_or(|rows| rows[usize::from(!lit.slot.is_bound())].0.len() < FEW)
    }

    #[inline]
    pub fn intern(&mut self, lit: Lit) -> Code {
        let is_negated = lit.slot.side() == 1;
        let atom = if is_negated { !lit } else { lit };
        if self.rows.len() <= atom.slot.var() {
            self.rows.resize_with(atom.slot.var() + 1, Default::default);
        }
        let row = &mut self.rows[atom.slot.var()][usize::from(!atom.slot.is_bound())];
        let position = row.position(atom.value);
        let code = match row.0.get(position) {
            Some(&(value, code)) if value == { atom.value } => code,
            _ => {
                let code = self.unused.pop().unwrap_or_else(|| {
                    self.lits.extend([Lit::TRUE; 2]);
                    self.truths.is_true.extend([false; 2]);
                    Code(self.lits.len() as u32 - 2)
                });
                self.lits[code.index()..][..2].copy_from_slice(&[atom, !atom]);
                row.0.insert(position, (atom.value, code));
                code
            }
        };
        Code(code.0 | u32::from(is_negated))
    }

    /// Records that a code, perhaps a new one, has been true since `level`.
    #[inline]
    pub fn backdate(&mut self, code: Code, level: impl FnOnce() -> usize) {
        if !std::mem::replace(&mut self.truths.is_true[code.index()], true) {
            let level = level();
            if self.latecomers.len() <= level {
                self.latecomers.resize_with(level + 1, Vec::new);
            }
            self.latecomers[level].push(code);
        }
    }

    #[inline]
    pub fn next_unvisited(&mut self) -> Option<Code> {
        let code = *self.truths.assigned.get(self.truths.visited)?;
        self.truths.visited += 1;
        Some(code)
    }

    /// The number of events that are still to be read.
    #[inline]
    pub fn unread(&self, domains: &Domains) -> usize {
        domains.log.len() - self.read
    }

    /// Brings the truth values up to date with the log.
    #[inline]
    pub fn read(&mut self, domains: &Domains) {
        while let Some(event) = domains.log.get(self.read) {
            self.read += 1;
            if let Some([bounds, values]) = self.rows.get(event.slot.var()) {
                read_event(event, bounds, values, domains, &mut self.truths);
            }
        }
    }

    /// Takes all truth values from the domains, for a root that changed unobserved.
    pub fn read_afresh(&mut self, domains: &Domains) {
        self.truths.is_true.fill(false);
        self.truths.assigned.clear();
        self.truths.visited = 0;
        self.latecomers.clear();
        self.read = domains.log.len();
        for (code, &lit) in (0..).map(Code).zip(&self.lits) {
            if lit.slot.var() != 0 && domains.is_true(lit) {
                self.truths.assign(code);
            }
        }
    }

    /// Returns to `level`, when this many codes were assigned and events logged.
    pub fn undo(
        &mut self,
        level: usize,
        assigned: usize,
        events: usize,
        mut freed: impl FnMut(Code),
    ) {
        let late = self
            .latecomers
            .iter_mut()
            .skip(level + 1)
            .flat_map(|codes| codes.drain(..));
        for code in self.truths.assigned.drain(assigned..).chain(late) {
            self.truths.is_true[code.index()] = false;
            freed(code);
        }
        self.latecomers.truncate(level + 1);
        self.truths.visited = assigned;
        self.read = events;
    }

    /// Frees the atoms of the variables from the index `vars` on.
    pub fn forget_vars(&mut self, vars: usize) {
        for row in self.rows.drain(vars.min(self.rows.len())..).flatten() {
            for (_, code) in row.0 {
                self.lits[code.index()..][..2].fill(Lit::TRUE);
                self.unused.push(code);
            }
        }
    }

    /// Frees the undecided atoms of crowded variables that are not `mentioned`.
    pub fn sweep(&mut self, mentioned: impl Iterator<Item = Code>) {
        if self.rows.iter().flatten().all(|row| row.0.len() <= FEW) {
            return;
        }
        let mut is_kept = FixedBitSet::with_capacity(self.lits.len() / 2);
        is_kept.extend(mentioned.map(Code::atom));
        for row in self
            .rows
            .iter_mut()
            .flatten()
            .filter(|row| row.0.len() > FEW)
        {
            row.0.retain(|&mut (_, code)| {
                let is_decided = self.truths.is_true[code.index()..][..2].contains(&true);
                let stays = is_kept[code.atom()] || is_decided;
                if !stays {
                    self.lits[code.index()..][..2].fill(Lit::TRUE);
                    self.unused.push(code);
                }
                stays
            });
        }
    }
}

#[inline]
fn read_event(event: &Event, bounds: &Row, values: &Row, domains: &Domains, truths: &mut Truths) {
    let &Event {
        slot,
        old,
        new,
        fixes,
        ..
    } = event;
    match slot.aspect() {
        Slot::LOWER => bounds
            .between(old + 1, new)
            .for_each(|code| truths.assign(code)),
        Slot::UPPER => bounds
            .between(1 - new, -old)
            .for_each(|code| truths.assign(!code)),
        _ => {}
    }
    if values.0.is_empty() {
        return;
    }
    let mut deny = |from, to| {
        values
            .between(from, to)
            .for_each(|code| truths.assign(!code))
    };
    match slot.aspect() {
        Slot::LOWER => deny(old, new - 1),
        Slot::UPPER => deny(1 - new, -old),
        _ => domains
            .removed_by(event)
            .for_each(|(from, to)| deny(from, to)),
    }
    if fixes {
        let value = slot.orient(new);
        values
            .between(value, value)
            .for_each(|code| truths.assign(code));
    }
}
