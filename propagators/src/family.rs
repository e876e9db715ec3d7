//! What all constraints have in common.

use ozspace_spaces::{Domains, IntVar, Lit, Network};

use crate::Linearisation;

/// One kind of constraint, as plain data.
pub trait Family {
    /// Adds its propagators to the network. Any arguments are fine: repeated variables, empty
    /// lists, constants and unbounded variables included.
    fn post(&self, network: &mut Network);

    /// Whether it holds on a full assignment. This is the definition that tests and solution
    /// checks rely on, so it shares no code with the propagators.
    fn holds(&self, assignment: &Assignment) -> bool;

    /// Shows the visitor every variable and literal in it, to read or to replace.
    fn visit(&mut self, visitor: &mut dyn Visitor);

    /// Adds linear rows that hold in all its solutions. They need not rule out anything else.
    fn linearise(&self, rows: &mut Linearisation) {
        let _ = rows;
    }
}

/// Reads or replaces what a constraint mentions.
pub trait Visitor {
    /// Sees a variable whose value matters.
    fn var(&mut self, x: &mut IntVar);

    /// Sees a literal whose truth matters.
    fn lit(&mut self, lit: &mut Lit);

    /// Sees each of these variables.
    fn vars(&mut self, xs: &mut [IntVar]) {
        xs.iter_mut().for_each(|x| self.var(x));
    }

    /// Sees each of these literals.
    fn lits(&mut self, lits: &mut [Lit]) {
        lits.iter_mut().for_each(|lit| self.lit(lit));
    }
}

/// A value for every variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assignment {
    values: Vec<i64>,
}

impl Assignment {
    /// Takes the values by [`IntVar::index`]. The first is the constant 0.
    pub fn new(values: Vec<i64>) -> Assignment {
        Assignment { values }
    }

    /// The least value of every variable, which is the solution if all are fixed.
    pub fn of(domains: &Domains) -> Assignment {
        let vars = (0..domains.var_count()).map(IntVar::from_index);
        Assignment::new(vars.map(|x| domains.min(x)).collect())
    }

    /// The value of a variable.
    pub fn value(&self, x: IntVar) -> i64 {
        let value = self.values[x.index()];
        x.offset() + if x.is_negated() { -value } else { value }
    }

    /// Changes the value of a variable that is no view.
    pub(crate) fn set(&mut self, x: IntVar, value: i64) {
        self.values[x.index()] = value;
    }

    /// The values of several variables.
    pub fn values(&self, xs: &[IntVar]) -> Vec<i64> {
        xs.iter().map(|&x| self.value(x)).collect()
    }

    /// The truth of a literal.
    pub fn satisfies(&self, lit: Lit) -> bool {
        lit.accepts(self.value(lit.var()))
    }
}

/// When a constraint has to hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Condition {
    /// It holds.
    #[default]
    Always,
    /// It holds if the literal does: half reification.
    If(Lit),
    /// It holds exactly if the literal does: reification.
    Iff(Lit),
}

impl Condition {
    /// The literal that enforces the constraint, and the one that enforces its negation.
    pub fn guards(self) -> (Lit, Lit) {
        match self {
            Condition::Always => (Lit::TRUE, Lit::FALSE),
            Condition::If(lit) => (lit, Lit::FALSE),
            Condition::Iff(lit) => (lit, !lit),
        }
    }

    /// Whether the assignment meets the condition, given the truth of the bare constraint.
    pub(crate) fn is_met(self, truth: bool, assignment: &Assignment) -> bool {
        let (enforcing, denying) = self.guards();
        !assignment.satisfies(if truth { denying } else { enforcing })
    }

    /// Shows the visitor its literal.
    pub fn visit(&mut self, visitor: &mut dyn Visitor) {
        if let Condition::If(lit) | Condition::Iff(lit) = self {
            visitor.lit(lit);
        }
    }
}

/// How much a constraint prunes, where there is a choice. More pruning costs more per node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strength {
    /// Whatever is usually fastest for the constraint.
    #[default]
    Default,
    /// It reacts to fixed variables.
    Value,
    /// Every bound has a support within the bounds of the other variables.
    Bounds,
    /// Every value has a support.
    Domain,
}
