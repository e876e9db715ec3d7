//! Constraints over literals.

use ozspace_spaces::{
    Cells, Domains, Fail, Lazy, Lit, Network, Premises, Progress, Propagator, Subscriptions,
};

use crate::Linearisation;
use crate::family::{Assignment, Condition, Family, Visitor};

/// At least one literal holds. Negating both the literals and an `Iff` gives a conjunction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    /// The alternatives. With none, the clause is false.
    pub lits: Vec<Lit>,
    /// When it has to hold.
    pub condition: Condition,
}

impl Clause {
    /// A clause that always has to hold.
    pub fn new(lits: impl IntoIterator<Item = Lit>) -> Clause {
        Clause {
            lits: lits.into_iter().collect(),
            condition: Condition::Always,
        }
    }

    /// The same clause under a condition.
    pub fn when(self, condition: Condition) -> Clause {
        Clause { condition, ..self }
    }
}

impl Family for Clause {
    fn post(&self, network: &mut Network) {
        let (enforcing, denying) = self.condition.guards();
        network.post_clause(self.lits.iter().copied().chain([!enforcing]));
        if denying != Lit::FALSE {
            for &lit in &self.lits {
                network.post_clause([!denying, !lit]);
            }
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let truth = self.lits.iter().any(|&lit| assignment.satisfies(lit));
        self.condition.is_met(truth, assignment)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        let (enforcing, denying) = self.condition.guards();
        if let [lit] = self.lits[..] {
            return rows.reified((enforcing, denying), lit);
        }
        rows.clause(self.lits.iter().copied().chain([!enforcing]));
        if denying != Lit::FALSE {
            self.lits
                .iter()
                .for_each(|&lit| rows.clause([!denying, !lit]));
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.lits(&mut self.lits);
        self.condition.visit(visitor);
    }
}

/// An odd number of the literals hold. Add [`Lit::TRUE`] or negate one to ask for an even number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parity {
    /// The literals to count.
    pub lits: Vec<Lit>,
    /// When it has to hold.
    pub condition: Condition,
}

impl Parity {
    /// An odd number of `lits` always hold.
    pub fn odd(lits: impl IntoIterator<Item = Lit>) -> Parity {
        Parity {
            lits: lits.into_iter().collect(),
            condition: Condition::Always,
        }
    }

    /// The same constraint under a condition.
    pub fn when(self, condition: Condition) -> Parity {
        Parity { condition, ..self }
    }
}

impl Family for Parity {
    fn post(&self, network: &mut Network) {
        /// Up to here, one clause for each forbidden row is cheaper than a propagator.
        const CLAUSAL: usize = 3;

        let (guard, extra) = match self.condition {
            Condition::Always => (Lit::TRUE, Lit::FALSE),
            Condition::If(lit) => (lit, Lit::FALSE),
            Condition::Iff(lit) => (Lit::TRUE, !lit),
        };
        let mut lits: Vec<Lit> = self.lits.iter().copied().chain([extra]).collect();
        let is_odd = lits.iter().filter(|&&lit| network.is_true(lit)).count() % 2 == 0;
        lits.retain(|&lit| !network.is_true(lit) && !network.is_false(lit));
        if lits.len() > CLAUSAL {
            if !is_odd {
                lits[0] = !lits[0];
            }
            let open = network.new_cells([0, 1]);
            return network.post(OddCount { guard, lits, open });
        }
        for row in (0..1_u32 << lits.len()).filter(|row| (row.count_ones() % 2 == 1) != is_odd) {
            let escape = |(i, &lit): (usize, &Lit)| if row >> i & 1 == 1 { !lit } else { lit };
            network.post_clause(lits.iter().enumerate().map(escape).chain([!guard]));
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let count = self
            .lits
            .iter()
            .filter(|&&lit| assignment.satisfies(lit))
            .count();
        self.condition.is_met(count % 2 == 1, assignment)
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.lits(&mut self.lits);
        self.condition.visit(visitor);
    }
}

/// `guard -> xor(lits)`
struct OddCount {
    guard: Lit,
    lits: Vec<Lit>,
    /// The places of two literals that were undecided when last seen.
    open: Cells,
}

impl Propagator for OddCount {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_true(self.guard);
        self.lits.iter().for_each(|&lit| to.on_decided(lit));
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let is_open = |place: i64| {
            let lit = self.lits[place as usize];
            !domains.is_true(lit) & !domains.is_false(lit)
        };
        if is_open(domains.get(self.open.at(0))) && is_open(domains.get(self.open.at(1))) {
            return Ok(Progress::Fixpoint);
        }
        let (mut is_odd, mut open) = (false, None);
        // Searches mostly go from the left, so the last literals stay open longest.
        for (place, &lit) in self.lits.iter().enumerate().rev() {
            if domains.is_true(lit) {
                is_odd = !is_odd;
            } else if !domains.is_false(lit)
                && let Some(other) = open.replace(place)
            {
                (domains.row_untrailed(self.open)).copy_from_slice(&[place as i64, other as i64]);
                return Ok(Progress::Fixpoint);
            }
        }
        match open.map(|place| self.lits[place]) {
            None if is_odd => {}
            None => domains.enforce(!self.guard, Lazy(0))?,
            Some(_) if !domains.is_true(self.guard) => return Ok(Progress::Fixpoint),
            Some(lit) => domains.enforce(if is_odd { !lit } else { lit }, Lazy(1))?,
        }
        Ok(Progress::Entailed)
    }

    fn explain(&self, is_guarded: u32, premises: &mut Premises) {
        if is_guarded == 1 {
            premises.push(self.guard);
        }
        for lit in self.lits.iter().flat_map(|&lit| [lit, !lit]) {
            if premises.is_true(lit) {
                premises.push(lit);
            }
        }
    }

    fn name(&self) -> &'static str {
        "parity"
    }
}
