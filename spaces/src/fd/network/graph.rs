//! Walking the implication graph. Its nodes, called steps, are the deductions.

use super::Network;
use crate::fd::domains::{Event, Premises, Why};
use crate::fd::lit::Lit;
use crate::fd::var::{IntVar, Slot};

/// What is needed of a step that removed a range of values, which no literal can say. A clause
/// has the step's premises in its place.
pub(crate) const WHOLE_RANGE: Lit = Lit::FALSE;

impl Network {
    #[inline]
    pub(crate) fn step_count(&self) -> u32 {
        self.domains
            .graph
            .as_ref()
            .map_or(0, |graph| graph.deductions.len() as u32)
    }

    #[inline]
    pub(crate) fn asserted_by(&self, step: u32) -> Lit {
        self.domains.recorded().deductions[step as usize].asserted
    }

    #[inline]
    pub(crate) fn why(&self, step: u32) -> Why {
        self.domains.recorded().deductions[step as usize].why
    }

    /// After a failure: what the last step needed to give, and the true literal that denies it.
    pub(crate) fn failure(&self) -> (Lit, Lit) {
        let asserted = self.asserted_by(self.step_count() - 1);
        if asserted == Lit::FALSE || !asserted.slot.is_bound() {
            return (asserted, !asserted);
        }
        let denial = Lit::new(asserted.slot.opposite(), self.low(asserted.slot.opposite()));
        (!denial, denial)
    }

    /// Calls `found` with the steps that made a true literal true, and what is needed of each.
    /// What held before explaining began has none.
    #[inline]
    pub(crate) fn causes(&self, lit: Lit, found: &mut impl FnMut(u32, Lit)) {
        let (x, value) = (lit.var(), lit.value);
        match lit.slot.aspect() {
            Slot::EQUAL => {
                let bounds = [x.at_least(value), x.at_most(value)];
                let steps = bounds.map(|bound| self.step_of_bound(bound));
                match steps[0].max(steps[1]) {
                    Some(last) if self.asserted_by(last) == lit => found(last, lit),
                    _ => {
                        for (step, bound) in steps.into_iter().zip(bounds) {
                            step.into_iter().for_each(|step| found(step, bound));
                        }
                    }
                }
            }
            Slot::UNEQUAL => match self.hole_event(x.index(), value) {
                Some(Some(event)) => {
                    let step = self.domains.recorded().step_of(event);
                    found(
                        step,
                        if self.asserted_by(step) == lit {
                            lit
                        } else {
                            WHOLE_RANGE
                        },
                    );
                }
                Some(None) => {}
                None => {
                    let passing = self.bound_passing(lit);
                    self.step_of_bound(passing)
                        .into_iter()
                        .for_each(|step| found(step, lit));
                }
            },
            _ => self
                .step_of_bound(lit)
                .into_iter()
                .for_each(|step| found(step, lit)),
        }
    }

    #[inline]
    fn step_of_bound(&self, bound: Lit) -> Option<u32> {
        let graph = self.domains.recorded();
        let log = &self.domains.log;
        let event = graph.oldest(bound.slot, |event| log[event as usize].new >= bound.value)?;
        (log[event as usize].old < bound.value).then(|| graph.step_of(event))
    }

    /// The weakest bound that excludes the value of a true disequality that is no hole.
    #[inline]
    fn bound_passing(&self, unequal: Lit) -> Lit {
        let (x, value) = (unequal.var(), unequal.value);
        if value < self.min(x) {
            x.at_least(value + 1)
        } else {
            x.at_most(value - 1)
        }
    }

    /// The weakest literal that a step gives and that implies two different needs.
    #[inline]
    pub(crate) fn stronger_need(&self, step: u32, a: Lit, b: Lit) -> Lit {
        let [a, b] = [a, b].map(|need| match need.slot.aspect() {
            Slot::UNEQUAL => self.bound_passing(need),
            _ => need,
        });
        if a.slot == b.slot {
            Lit::new(a.slot, { a.value }.max(b.value))
        } else {
            // Only an assignment moves both bounds.
            self.asserted_by(step)
        }
    }

    /// Adds literals from before a step that imply `need`, and returns the step's reason. Those
    /// of a learned clause or a told literal are left to the caller.
    #[inline]
    pub(crate) fn explain_step(
        &self,
        step: u32,
        need: Lit,
        lits: &mut Vec<Lit>,
        work: &mut u64,
    ) -> Why {
        let deduction = &self.domains.recorded().deductions[step as usize];
        let asserted = deduction.asserted;
        let mut goal = asserted;
        if need != asserted && asserted.slot.aspect() != Slot::EQUAL {
            let need = if need.slot.is_bound() {
                need
            } else {
                self.bound_passing(need)
            };
            let moment = deduction.first_event;
            let mut premises = Premises::new(&self.domains, moment, need, None, lits);
            // The bound went further than asserted by passing over holes.
            let x = IntVar::of(need.slot);
            if !asserted.slot.is_bound() {
                let Event { old, .. } = self.domains.log[moment as usize];
                premises.push(Lit::new(need.slot, old));
                premises.holes_between(x, old + 1, need.value - 1);
            } else if need.value > asserted.value {
                premises.holes_between(x, asserted.value, need.value - 1);
            } else {
                goal = need;
            }
        }
        if let Why::Propagator { id, .. } = deduction.why {
            let entry = &self.program.propagators[id as usize];
            *work += u64::from(entry.cost) + u64::from(entry.propagator.reason_cost());
        }
        self.premises_of(deduction, goal, lits);
        deduction.why
    }
}
