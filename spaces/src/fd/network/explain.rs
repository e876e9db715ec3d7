//! Turning recorded reasons into literals.

use super::Network;
use crate::fd::domains::{Deduction, Premises, Why};
use crate::fd::lit::Lit;

impl Network {
    /// Starts to record a reason for every pruning, and gives up all checkpoints. What holds now
    /// is the *root*, which reasons may take for granted.
    pub fn start_explaining(&mut self) {
        self.domains.proof = None;
        self.floor = None;
        self.domains.forget(std::mem::take(&mut self.read));
        self.domains.start_proof();
    }

    /// Stops recording reasons. Checkpoints stay valid.
    pub fn stop_explaining(&mut self) {
        self.domains.proof = None;
    }

    /// Each literal that was deduced since explaining began, with premises that imply it. After a
    /// failure the last one is false. Literals that were told are left out.
    pub fn explanations(&mut self) -> Vec<(Lit, Vec<Lit>)> {
        self.domains.link_events();
        let deductions = self
            .domains
            .proof
            .iter()
            .flat_map(|proof| &proof.deductions);
        deductions
            .filter(|deduction| !matches!(deduction.why, Why::Told))
            .map(|deduction| {
                let mut premises = Vec::new();
                self.premises_of(deduction, deduction.asserted, &mut premises);
                (deduction.asserted, premises)
            })
            .collect()
    }

    /// Adds literals that held before a deduction and imply `goal`, which is what it asserted or a
    /// weaker bound.
    pub(super) fn premises_of(&self, deduction: &Deduction, goal: Lit, lits: &mut Vec<Lit>) {
        let Some(proof) = &self.domains.proof else {
            return;
        };
        match deduction.why {
            Why::Told | Why::Learned(_) => {}
            Why::Listed { start, end } => {
                lits.extend_from_slice(&proof.lits[start as usize..end as usize]);
            }
            Why::Difference { start } => {
                let (source, guard) = (proof.lits[start as usize], proof.lits[start as usize + 1]);
                let spare = deduction.asserted.value.saturating_sub(goal.value);
                lits.extend([
                    Lit::new(source.slot, source.value.saturating_sub(spare)),
                    guard,
                ]);
            }
            Why::Clause { start, len } => {
                let clause = &self.program.clause_lits[start as usize..][..len as usize];
                lits.extend(
                    clause
                        .iter()
                        .filter(|&&lit| lit != deduction.asserted)
                        .map(|&lit| !lit),
                );
            }
            Why::Propagator { id, hint } => {
                let scope = self.program.scope(id);
                let mut premises =
                    Premises::new(&self.domains, deduction.first_event, goal, scope, lits);
                let entry = &self.program.propagators[id as usize];
                entry.propagator.explain(hint, &mut premises);
            }
        }
    }
}
