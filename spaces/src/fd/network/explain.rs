//! Turning recorded reasons into literals.

use super::Network;
use crate::fd::domains::{Deduction, Premises, Why};
use crate::fd::lit::Lit;
use easy_ext::ext;

impl Network {
    /// Adds literals that held before a deduction and imply `goal`, which is what it asserted or a
    /// weaker bound.
    pub(super) fn premises_of(&self, deduction: &Deduction, goal: Lit, lits: &mut Vec<Lit>) {
        let Some(graph) = &self.domains.graph else {
            return;
        };
        match deduction.why {
            Why::Told | Why::Learned(_) => {}
            Why::Listed { start, end } => {
                lits.extend_from_slice(&graph.lits[start as usize..end as usize]);
            }
            Why::Difference { start } => {
                let (source, guard) = (graph.lits[start as usize], graph.lits[start as usize + 1]);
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
                let scope = Some(self.program.scope(id));
                let mut premises =
                    Premises::new(&self.domains, deduction.first_event, goal, scope, lits);
                let entry = &self.program.propagators[id as usize];
                entry.propagator.explain(hint, &mut premises);
            }
        }
    }
}

/// Recording why each value goes.
#[ext(Explaining)]
pub impl Network {
    /// Starts to record a reason for every pruning, and gives up all checkpoints. What holds now
    /// is the *root*, which reasons may take for granted.
    fn start_explaining(&mut self) {
        self.domains.graph = None;
        self.floor = None;
        self.domains.forget(std::mem::take(&mut self.read));
        self.domains.start_graph();
    }

    /// Stops recording reasons. Checkpoints stay valid.
    fn stop_explaining(&mut self) {
        self.domains.graph = None;
    }

    /// Each literal that was deduced since explaining began, with premises that imply it. After a
    /// failure the last one is false. Literals that were told are left out.
    ///
    /// A bound that moved by more than one is first explained for its smallest step, since conflict
    /// analysis asks for weaker bounds too.
    fn explanations(&mut self) -> Vec<(Lit, Vec<Lit>)> {
        self.domains.link_events();
        let mut explanations = Vec::new();
        let deductions = self
            .domains
            .graph
            .iter()
            .flat_map(|graph| &graph.deductions);
        for deduction in deductions.filter(|deduction| !matches!(deduction.why, Why::Told)) {
            let asserted = deduction.asserted;
            let event = self.domains.log.get(deduction.first_event as usize);
            let step = event.map(|event| Lit::new(event.slot, event.old.saturating_add(1)));
            let weaker =
                step.filter(|step| asserted.slot.is_bound() && step.value < asserted.value);
            for goal in weaker.into_iter().chain([asserted]) {
                let mut premises = Vec::new();
                self.premises_of(deduction, goal, &mut premises);
                explanations.push((goal, premises));
            }
        }
        explanations
    }
}
