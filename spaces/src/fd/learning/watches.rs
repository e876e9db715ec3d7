//! Propagating learned clauses with two watched literals.

use super::atoms::{Atoms, Code};
use super::database::{ClauseId, Database, HEADER, LEN, RESUME};
use crate::fd::domains::{Domains, Fail};

#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    clause: ClauseId,
    /// Another code of the clause. While it is true, the clause need not be read.
    blocker: Code,
}

impl Database {
    pub fn watch(&mut self, clause: ClauseId) {
        let first = clause.0 as usize + HEADER;
        let (a, b) = (Code(self.arena[first]), Code(self.arena[first + 1]));
        self.watches[a.index()].push(Watch { clause, blocker: b });
        self.watches[b.index()].push(Watch { clause, blocker: a });
    }

    /// Visits the clauses that watch a code which has become false.
    #[inline]
    pub fn visit(
        &mut self,
        lost: Code,
        atoms: &mut Atoms,
        domains: &mut Domains,
        work: &mut u64,
    ) -> Result<(), Fail> {
        *work += 1;
        if self.watches[lost.index()].is_empty() {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.watches[lost.index()]);
        let (mut next, mut kept, mut outcome) = (0, 0, Ok(()));
        while let Some(&Watch {
            clause,
            mut blocker,
        }) = watches.get(next)
        {
            next += 1;
            if !atoms.is_true(blocker) {
                let start = clause.0 as usize;
                let len = self.arena[start + LEN] as usize;
                let (header, codes) = self.arena[start..][..HEADER + len].split_at_mut(HEADER);
                blocker = Code(codes[0] ^ codes[1] ^ lost.0);
                *work += 3;
                if !atoms.is_true(blocker) {
                    let resume = header[RESUME] as usize;
                    if let Some(place) = find_unrefuted(codes, resume, atoms.truths()) {
                        *work +=
                            (place + if place < resume { len } else { 0 } - resume) as u64 / 2 + 3;
                        header[RESUME] = place as u32;
                        (codes[0], codes[1], codes[place]) = (blocker.0, codes[place], lost.0);
                        self.watches[codes[1] as usize].push(Watch { clause, blocker });
                        continue;
                    }
                    *work += len as u64 / 2;
                    outcome = domains.enforce(atoms.lit(blocker), clause.as_reason());
                    atoms.read(domains);
                }
            }
            watches[kept] = Watch { clause, blocker };
            kept += 1;
            if outcome.is_err() {
                break;
            }
        }
        *work += next as u64;
        watches.drain(kept..next);
        self.watches[lost.index()] = watches;
        outcome
    }
}

/// The place of an unwatched code that is not false, looking round from `resume`.
#[inline]
fn find_unrefuted(codes: &[u32], resume: usize, is_true: &[bool]) -> Option<usize> {
    let is_unrefuted = |&code: &u32| !is_true[code as usize ^ 1];
    match codes[resume..].iter().position(is_unrefuted) {
        Some(offset) => Some(resume + offset),
        None => codes[2..resume]
            .iter()
            .position(is_unrefuted)
            .map(|offset| 2 + offset),
    }
}
