//! The learned clauses, and the choice of which to forget.

use rustc_hash::FxHashMap;

use super::atoms::Code;
use super::watches::Watch;
use crate::fd::domains::{Domains, Why};

/// The number of clauses that may be added before the first reduction, and how that grows.
const FIRST_INTERVAL: usize = 2_000;
const INTERVAL_STEP: usize = 300;
/// Together these bound the memory: about 64 MB of literals.
const MAX_CLAUSES: usize = 200_000;
const MAX_WORDS: usize = 1 << 24;

/// Clauses on this few levels are kept for as long as there is room.
const GLUE: u32 = 2;
/// Clauses on this few levels survive a reduction if they were used since the last.
const GOOD: u32 = 6;

/// The place of a clause in the arena, where its header is followed by its codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ClauseId(pub u32);

/// The words of a header.
pub(super) const LEN: usize = 0;
const LBD: usize = 1;
const LAST_USE: usize = 2;
/// Where the last search for a new watch ended.
pub(super) const RESUME: usize = 3;
pub(super) const HEADER: usize = 4;

impl ClauseId {
    #[inline]
    pub fn as_reason(self) -> Why {
        Why::Learned(self.0)
    }
}

#[derive(Default)]
pub(super) struct Database {
    pub arena: Vec<u32>,
    /// By code, the clauses to visit when it becomes false.
    pub watches: Vec<Vec<Watch>>,
    clauses: Vec<ClauseId>,
    /// Counts added clauses, and serves as the clock.
    added: u32,
    last_reduction: u32,
    reductions: usize,
}

impl Database {
    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    #[inline]
    pub fn cover(&mut self, codes: usize) {
        if self.watches.len() < codes {
            self.watches.resize_with(codes, Vec::new);
        }
    }

    #[inline]
    fn header(&self, clause: ClauseId, word: usize) -> u32 {
        self.arena[clause.0 as usize + word]
    }

    #[inline]
    pub fn codes_of(&self, clause: ClauseId) -> impl ExactSizeIterator<Item = Code> + '_ {
        let codes = &self.arena[clause.0 as usize + HEADER..][..self.header(clause, LEN) as usize];
        codes.iter().map(|&code| Code(code))
    }

    /// The codes of all clauses.
    pub fn codes(&self) -> impl Iterator<Item = Code> + '_ {
        self.clauses
            .iter()
            .flat_map(|&clause| self.codes_of(clause))
    }

    /// Adds a clause that watches its first two codes.
    pub fn add(&mut self, codes: &[Code], lbd: u32) -> ClauseId {
        let clause = ClauseId(self.arena.len() as u32);
        self.added = self.added.wrapping_add(1);
        self.arena.extend([codes.len() as u32, lbd, self.added, 2]);
        self.arena.extend(codes.iter().map(|code| code.0));
        self.clauses.push(clause);
        self.watch(clause);
        clause
    }

    /// Notes that a clause took part in a conflict.
    #[inline]
    pub fn touch(&mut self, clause: ClauseId) {
        self.arena[clause.0 as usize + LAST_USE] = self.added;
    }

    fn idle_time(&self, clause: ClauseId) -> u32 {
        self.added.wrapping_sub(self.header(clause, LAST_USE))
    }

    pub fn is_full(&self) -> bool {
        let interval = FIRST_INTERVAL + INTERVAL_STEP * self.reductions;
        self.added.wrapping_sub(self.last_reduction) as usize >= interval.min(MAX_CLAUSES / 2)
            || (self.arena.len() > MAX_WORDS && self.added.wrapping_sub(self.last_reduction) >= 64)
    }

    /// Forgets the less useful half of the clauses, but none that is the reason for a pruning.
    pub fn reduce(&mut self, domains: &mut Domains) {
        let since_last = self.added.wrapping_sub(self.last_reduction);
        let is_cramped = self.len() > MAX_CLAUSES / 2 || self.arena.len() > MAX_WORDS / 2;
        let mut moves: FxHashMap<u32, u32> = domains.learned_reasons().map(|id| (*id, 0)).collect();
        let (mut kept, mut rest): (Vec<_>, Vec<_>) = self.clauses.iter().partition(|&&clause| {
            let lbd = self.header(clause, LBD);
            let is_valued = lbd <= GLUE || (lbd <= GOOD && self.idle_time(clause) < since_last);
            moves.contains_key(&clause.0) || (is_valued && !is_cramped)
        });
        rest.sort_by_key(|&clause| {
            (u64::from(self.idle_time(clause)) + 100) * u64::from(self.header(clause, LBD) + 4)
        });
        rest.truncate(rest.len() / 2);
        kept.append(&mut rest);
        kept.sort_unstable_by_key(|clause: &ClauseId| clause.0);

        self.compact(kept, |old, new| {
            moves.entry(old.0).and_modify(|place| *place = new.0);
        });
        domains.learned_reasons().for_each(|id| *id = moves[id]);
        self.last_reduction = self.added;
        self.reductions += 1;
    }

    /// Keeps the clauses whose codes all pass a test. None may be a reason that is still needed.
    pub fn retain(&mut self, passes: impl Fn(Code) -> bool) {
        let mut kept = self.clauses.clone();
        kept.retain(|&clause| self.codes_of(clause).all(&passes));
        if kept.len() < self.len() {
            self.compact(kept, |_, _| {});
        }
    }

    /// Drops all clauses but these, which are in order, and says where each has moved.
    fn compact(&mut self, mut kept: Vec<ClauseId>, mut moved: impl FnMut(ClauseId, ClauseId)) {
        self.watches.iter_mut().for_each(Vec::clear);
        let mut end = 0;
        for clause in &mut kept {
            let (start, words) = (
                clause.0 as usize,
                HEADER + self.header(*clause, LEN) as usize,
            );
            self.arena.copy_within(start..start + words, end);
            moved(*clause, ClauseId(end as u32));
            *clause = ClauseId(end as u32);
            self.watch(*clause);
            end += words;
        }
        self.arena.truncate(end);
        self.clauses = kept;
    }
}
