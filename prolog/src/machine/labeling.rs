//! The search of `labeling/2`, directly on the network.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ozspace_search::toolkit::Selecting;
use ozspace_search::{Branch, Distribution, Select};
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::Suspensions;
use ozspace_spaces::{IntVar, Lit, Network, Term, Wake};

use super::guidance::{Pace, Turn};
use super::{Alternative, Machine};
use crate::compile::{Code, Pc, RETURN};
use crate::signal::{Fault, Res, Signal, out_of_range};
use crate::terms::NAMES;

pub(super) struct Plan {
    pub vars: Vec<IntVar>,
    pub selection: Select,
    is_descending: bool,
    bisects: bool,
    /// Whether it stays with a variable until it has a value.
    enumerates: bool,
    /// A cost that must stay below the costs in a bag.
    pub bound: Option<(IntVar, usize)>,
    pub pace: Pace,
}

impl Plan {
    pub fn strategy(&self) -> Distribution {
        let branch = match (self.bisects, self.is_descending) {
            (false, false) => Branch::Min,
            (false, true) => Branch::Max,
            (true, false) => Branch::Split,
            (true, true) => Branch::ReverseSplit,
        };
        Distribution::new(self.selection, branch)
    }

    /// Whether passing over many values at once leaves the order as it is.
    pub fn may_skip_values(&self) -> bool {
        self.selection == Select::InputOrder || (self.enumerates && !self.bisects)
    }
}

#[derive(Clone)]
pub struct Labeling {
    pub(super) plan: Arc<Plan>,
    /// The variables before this one have values.
    start: usize,
    last: Option<IntVar>,
    /// The share of its tree that lies below it, if a gauge asks.
    pub share: f32,
    /// In a second alternative: the share of the first.
    pub first_share: f32,
}

impl Labeling {
    /// For a gauge: leaves this one the share of a decision, and returns that of its negation.
    #[cold]
    fn divide(&mut self, lit: Lit, network: &Network) -> f32 {
        let ways = if self.plan.bisects {
            2
        } else {
            network.size(lit.var())
        };
        let whole = self.share;
        self.share /= ways as f32;
        whole - self.share
    }

    fn select(&mut self, network: &Network) -> Option<IntVar> {
        if let Some(last) = self
            .last
            .filter(|&x| self.plan.enumerates && !network.is_fixed(x))
        {
            return Some(last);
        }
        self.start += self.plan.vars[self.start..]
            .iter()
            .position(|&x| !network.is_fixed(x))?;
        let place = self
            .plan
            .selection
            .among(network, &self.plan.vars, self.start);
        self.last = Some(self.plan.vars[place]);
        self.last
    }

    fn split(&mut self, network: &Network) -> Option<Lit> {
        let x = self.select(network)?;
        let (min, max) = network.bounds(x);
        let middle = ((min + max) / 2).min(max - 1);
        Some(match (self.plan.bisects, self.plan.is_descending) {
            (false, false) => x.equals(min),
            (false, true) => x.equals(max),
            (true, false) => x.at_most(middle),
            (true, true) => x.at_least(middle + 1),
        })
    }
}

impl Machine {
    /// Runs `'$label'(Vars, strategy(Selection, Order, Branching), Bound)`, where the bound is
    /// `none` or `below(Cost, Bag)`. When it starts again, the strategy ends in its share's bits.
    pub(super) fn start_labeling(&mut self, code: &Code, interrupt: &AtomicBool) -> Res<Pc> {
        let options: Vec<_> = self
            .store
            .fields(self.regs[1])
            .map(|option| self.store.parts(option).0)
            .collect();
        let selection = match options.first().copied() {
            Some("ff") => Select::FirstFail,
            Some("ffc") => Select::MostConstrained,
            Some("min") => Select::Smallest,
            Some("max") => Select::Largest,
            _ => Select::InputOrder,
        };
        let mut vars = Vec::new();
        for item in self.store.items(self.regs[0])? {
            if item.is_variable() {
                let var = self.store.int_var(item)?;
                // Its domain may come from a goal that has just woken.
                if self.store.has_ready() {
                    return Ok(self.label_after_goals());
                } else if !self.store.network().is_bounded(var) {
                    return Err(self.unbounded(item));
                }
                vars.push(var);
            } else if self
                .store
                .number_of(item)
                .is_none_or(|number| !number.is_integer())
            {
                return Err(self.store.expected("integer", item));
            }
        }
        let bound = match self.store.parts(self.regs[2]).1[..] {
            [cost, bag] => Some((self.store.int_var(cost)?, self.store.natural(bag)?)),
            _ => None,
        };
        self.reserve_in_network(size_of_val(&vars[..]))?;
        if self.is_recording() {
            self.record_labelled(self.regs[0]);
        }
        let share = self.store.fields(self.regs[1]).nth(3);
        let share =
            (share.and_then(Term::as_small)).map_or(1.0, |bits| f32::from_bits(bits as u32));
        let has = |option| options.contains(&option);
        let plan = Plan {
            vars,
            selection,
            is_descending: has("down"),
            bisects: has("bisect"),
            enumerates: has("enum"),
            bound,
            pace: self.first_pace(),
        };
        self.decide(
            code,
            Labeling {
                plan: Arc::new(plan),
                start: 0,
                last: None,
                share,
                first_share: 0.0,
            },
            None,
            interrupt,
        )
    }

    fn label_after_goals(&mut self) -> Pc {
        let again = self.store.term("$label", &self.regs[..3]);
        self.store.suspend(&[Term::NIL], Wake::Determined, again);
        RETURN
    }

    /// The error for a variable whose domain is missing, or too wide for the kernel.
    fn unbounded(&self, var: Term) -> Signal {
        let name = |goal| {
            self.store
                .parts(self.store.unqualified(NAMES.user, goal).1)
                .0
        };
        match self
            .store
            .suspended(var)
            .0
            .into_iter()
            .any(|goal| name(goal) == "in")
        {
            true => out_of_range(),
            false => Fault::Instantiation.into(),
        }
    }

    /// Takes a decision, then first alternatives until all variables have values.
    pub(super) fn decide(
        &mut self,
        code: &Code,
        mut labeling: Labeling,
        mut decision: Option<Lit>,
        interrupt: &AtomicBool,
    ) -> Res<Pc> {
        loop {
            self.fuel -= 1;
            if self.fuel == 0 {
                self.refuel(3, interrupt)?;
            }
            let is_step = self.is_recording() && !labeling.plan.vars.is_empty();
            let label = is_step.then(|| self.name_decision(decision));
            if let Some(lit) = decision {
                self.store.network_mut().tell(lit);
            }
            if let Some((cost, bag)) = labeling.plan.bound
                && let Some((_, passed)) = self.bags.get(bag).and_then(|bag| bag.costs)
            {
                self.store.network_mut().tell(cost.at_most(passed - 1));
            }
            let has_woken = self.propagate(interrupt);
            if let Some(label) = label {
                self.record_labeling(label, has_woken.is_ok());
            }
            if has_woken? {
                // The goals that woke run first, and then labeling starts again.
                if self.world.gauge.is_some() {
                    let mut strategy = self.store.parts(self.regs[1]).1;
                    strategy.truncate(3);
                    strategy.push(Term::from_index(labeling.share.to_bits() as usize));
                    self.regs[1] = self.store.term("strategy", &strategy);
                }
                return Ok(self.label_after_goals());
            }
            let Some(mut lit) = labeling.split(self.store.network()) else {
                labeling.plan.pace.note_solution();
                if let Some((cost, _)) = labeling.plan.bound.filter(|_| self.is_recording()) {
                    self.record_improvement(cost);
                }
                return Ok(RETURN);
            };
            if labeling.plan.pace.is_due(self.labeling_work()) {
                match self.consult_guide(code, &labeling.plan, lit, interrupt)? {
                    Turn::Branch(first) => lit = first,
                    Turn::Force(forced) => {
                        decision = Some(forced);
                        continue;
                    }
                    Turn::StartOver => {
                        (labeling.start, labeling.last, decision) = (0, None, None);
                        continue;
                    }
                }
            }
            if self.is_recording() {
                self.record_split(lit);
            }
            let mut other = labeling.clone();
            if self.world.gauge.is_some() {
                other.share = labeling.divide(lit, self.store.network());
                other.first_share = labeling.share;
            }
            let other = Alternative::Decide(Box::new((other, !lit)));
            if self.is_offering(code) {
                return Ok(self.offer([Alternative::Decide(Box::new((labeling, lit))), other]));
            }
            self.push_choice(other, 3);
            decision = Some(lit);
        }
    }
}
