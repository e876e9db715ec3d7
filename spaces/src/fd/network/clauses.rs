//! Clauses over literals, which the kernel propagates itself.

use smallvec::SmallVec;

use super::Network;
use super::program::{Program, Trigger};
use crate::fd::domains::{Cells, Domains, Fail, Why};
use crate::fd::lit::Lit;

/// A clause of four or more literals.
///
/// Every literal has a trigger, since the program is shared and cannot follow a search. The two
/// that are really watched are named by cells, which need no undoing.
#[derive(Clone, Copy, Debug)]
pub(super) struct LongClause {
    start: u32,
    len: u32,
    watched: Cells,
}

impl Network {
    /// Posts that at least one of the literals holds.
    pub fn post_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let mut open = SmallVec::<[Lit; 8]>::new();
        for lit in lits {
            match self.simplest(lit) {
                Lit::TRUE => return,
                Lit::FALSE => {}
                lit => open.push(lit),
            }
        }
        open.sort_unstable();
        open.dedup();
        if open.iter().any(|&lit| open.binary_search(&!lit).is_ok()) {
            return;
        }
        match open[..] {
            [] => return self.fail(),
            [only] => return self.tell(only),
            [a, b] => {
                let program = self.program_mut();
                program.add_trigger(!a, Trigger::Imply(b));
                program.add_trigger(!b, Trigger::Imply(a));
            }
            [a, b, c] => {
                let program = self.program_mut();
                program.add_trigger(!a, Trigger::Either(b, c));
                program.add_trigger(!b, Trigger::Either(a, c));
                program.add_trigger(!c, Trigger::Either(a, b));
            }
            _ => {
                let (len, watched) = (open.len() as u32, self.new_cells([0, 1]));
                let program = self.program_mut();
                let start = program.add_clause_lits(&open);
                let clause = LongClause {
                    start,
                    len,
                    watched,
                };
                for (position, &lit) in (0..).zip(&open) {
                    program.add_trigger(!lit, Trigger::Clause { clause, position });
                }
            }
        }
        let program = self.program_mut();
        for lit in open {
            program.add_degree(lit.slot.var());
        }
    }
}

/// Propagates the clause `!cause | a | b`, given `cause`.
#[inline(always)]
pub(super) fn either(cause: Lit, a: Lit, b: Lit, domains: &mut Domains) -> Result<(), Fail> {
    let (a_is_true, a_is_false) = domains.truth(a);
    let (b_is_true, b_is_false) = domains.truth(b);
    if (a_is_false | b_is_false) & !(a_is_true | b_is_true) {
        let (lost, left) = if a_is_false { (a, b) } else { (b, a) };
        domains.enforce(left, [cause, !lost])?;
    }
    Ok(())
}

impl LongClause {
    /// Propagates the clause now that the literal at `position` is false.
    #[inline]
    pub fn lose(self, position: u32, program: &Program, domains: &mut Domains) -> Result<(), Fail> {
        let (position, watched) = (position as usize, domains.row(self.watched));
        let (side, other) = match (watched[0] as usize, watched[1] as usize) {
            (first, second) if first == position => (0, second),
            (first, second) if second == position => (1, first),
            _ => return Ok(()),
        };
        let LongClause { start, len, .. } = self;
        let lits = &program.clause_lits[start as usize..][..len as usize];
        if domains.is_true(lits[other]) {
            return Ok(());
        }
        // Going on from the lost literal keeps a whole branch linear in the clause's length.
        let mut candidates = (position + 1..lits.len()).chain(0..position);
        match candidates.find(|&next| next != other && !domains.is_false(lits[next])) {
            Some(next) => {
                domains.row_untrailed(self.watched)[side] = next as i64;
                Ok(())
            }
            None => domains.enforce(lits[other], Why::Clause { start, len }),
        }
    }
}
