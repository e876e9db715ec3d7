//! Choosing among the clauses of a compiled predicate.

use ozspace_spaces::machine::{RawStore, RawTerm};

use super::{Alternative, Machine};
use crate::compile::{Code, Entry, FAIL, Guard, Index, Pc};

impl Machine {
    /// Enters the first clause that may match the arguments in the registers.
    #[inline(always)]
    pub(super) fn select(&mut self, code: &Code, index: &Index, arity: usize) -> Pc {
        let chain = match &index.keyed {
            None => index.all,
            Some(keyed) => match self.store.follow(self.regs[0]) {
                first if first.is_cons() => index.list,
                first if first.is_variable() => index.all,
                first => keyed.chain(self.store.key_of_value(first)),
            },
        };
        self.cut_level = self.choices.len();
        match chain.only {
            Some(start) => start as Pc,
            None => self.select_among_several(code, chain.entry as usize, arity),
        }
    }

    #[inline(never)]
    fn select_among_several(&mut self, code: &Code, chain: usize, arity: usize) -> Pc {
        match self.candidate(&code.entries, chain) {
            Some(first) => self.enter(code, first, arity),
            None => FAIL,
        }
    }

    /// Enters a clause, and leaves a choice point only if another may be needed.
    #[inline(always)]
    pub(super) fn enter(&mut self, code: &Code, at: usize, arity: usize) -> Pc {
        let entry = &code.entries[at];
        if let Some(next) = self.successor(&code.entries, at) {
            if !entry.has_cut && self.is_offering(code) {
                return self.offer([Alternative::Jump(entry.start), Alternative::Clauses(next)]);
            }
            self.push_plain_choice(|| Alternative::Clauses(next));
            let regs = &self.regs[..];
            self.saved.extend((0..arity).map(|reg| regs[reg]));
        }
        entry.start
    }

    /// The candidate to try if the one at this place fails, unless that is sure to cut it away.
    #[inline(always)]
    pub(super) fn successor(&self, entries: &[Entry], at: usize) -> Option<usize> {
        let entry = &entries[at];
        if entry.is_last || self.commits(entry) {
            return None;
        }
        self.candidate(entries, at + 1)
    }

    #[inline(always)]
    fn candidate(&self, entries: &[Entry], mut at: usize) -> Option<usize> {
        loop {
            let entry = &entries[at];
            if entry.keys.is_empty() && entry.guard.is_none() || self.may_match(entry) {
                return Some(at);
            } else if entry.is_last {
                return None;
            }
            at += 1;
        }
    }

    #[inline(always)]
    fn may_match(&self, entry: &Entry) -> bool {
        for &(reg, key) in &*entry.keys {
            let value = self.store.follow(self.regs[reg as usize]);
            if value != key && !value.is_variable() && self.store.key_of_value(value) != key {
                return false;
            }
        }
        entry.guard.is_none() || self.verdict(entry) != Some(false)
    }

    /// Whether its guard holds, if the head cannot change that.
    #[inline(never)]
    fn verdict(&self, entry: &Entry) -> Option<bool> {
        match entry.guard? {
            Guard::Compare(comparison, left, right) => {
                let (x, y) = self.small_values(left, right)?;
                Some(comparison.accepts(Some(x.cmp(&y))))
            }
            Guard::Type(test, reg) => {
                let value = self.store.follow(self.regs[reg as usize]);
                (!value.is_variable()).then(|| test.holds(&self.store, value))
            }
        }
    }

    /// Whether a candidate is sure to reach its cut. Binding one plain variable cannot fail.
    #[inline(always)]
    fn commits(&self, entry: &Entry) -> bool {
        let Some(neck) = entry.neck.as_deref() else {
            return false;
        };
        let mut has_bound = false;
        for &(reg, needs_only_key) in neck {
            let value = self.store.follow(self.regs[reg as usize]);
            let is_sure = match value.is_variable() {
                true => !std::mem::replace(&mut has_bound, true) && !self.store.is_watched(value),
                false => needs_only_key,
            };
            if !is_sure {
                return false;
            }
        }
        entry.guard.is_none() || self.verdict(entry) == Some(true)
    }
}
