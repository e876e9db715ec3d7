//! The list of all constraint families.

use ozspace_spaces::{IntVar, Lit, Network};

use crate::family::{Assignment, Family, Visitor};
use crate::*;

/// Declares [`Constraint`]. Rare families are boxed, to keep the many small constraints small.
macro_rules! constraints {
    ($($family:ident($stored:ty),)*) => {
        /// Any built-in constraint. Make one with `From`.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Constraint {
            $(#[doc = concat!("A [`", stringify!($family), "`].")] $family($stored),)*
        }

        $(impl From<$family> for Constraint {
            fn from(constraint: $family) -> Constraint {
                Constraint::$family(constraint.into())
            }
        })*

        impl Constraint {
            /// The name of its family.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Constraint::$family(_) => stringify!($family),)*
                }
            }
        }

        impl Family for Constraint {
            fn post(&self, network: &mut Network) {
                match self {
                    $(Constraint::$family(constraint) => constraint.post(network),)*
                }
            }

            fn holds(&self, assignment: &Assignment) -> bool {
                match self {
                    $(Constraint::$family(constraint) => constraint.holds(assignment),)*
                }
            }

            fn linearise(&self, rows: &mut Linearisation) {
                match self {
                    $(Constraint::$family(constraint) => constraint.linearise(rows),)*
                }
            }

            fn visit(&mut self, visitor: &mut dyn Visitor) {
                match self {
                    $(Constraint::$family(constraint) => constraint.visit(visitor),)*
                }
            }
        }
    };
}

constraints! {
    Linear(Linear),
    Clause(Clause),
    Parity(Parity),
    Member(Box<Member>),
    Times(Times),
    Divide(Divide),
    Remainder(Remainder),
    Power(Power),
    Absolute(Absolute),
    Maximum(Maximum),
    Minimum(Minimum),
    ArgMax(Box<ArgMax>),
    ArgMin(Box<ArgMin>),
    Lookup(Box<Lookup>),
    Element(Box<Element>),
    AllDifferent(Box<AllDifferent>),
    AllDifferentExcept(Box<AllDifferentExcept>),
    Table(Box<Table>),
    Regular(Box<Regular>),
    Inverse(Box<Inverse>),
    Circuit(Box<Circuit>),
    Subcircuit(Box<Subcircuit>),
    Lex(Box<Lex>),
    Increasing(Box<Increasing>),
    Precedence(Box<Precedence>),
    SequencePrecedence(Box<SequencePrecedence>),
    Count(Box<Count>),
    Among(Box<Among>),
    Cardinality(Box<Cardinality>),
    BinPacking(Box<BinPacking>),
    DistinctCount(Box<DistinctCount>),
    Cumulative(Box<Cumulative>),
    Disjunctive(Box<Disjunctive>),
    NoOverlap(Box<NoOverlap>),
}

impl Constraint {
    /// The variable that it makes a function of its others, if it is of that kind.
    pub fn result(&self) -> Option<IntVar> {
        Some(match self {
            Constraint::Times(Times { result, .. })
            | Constraint::Divide(Divide { result, .. })
            | Constraint::Remainder(Remainder { result, .. })
            | Constraint::Power(Power { result, .. })
            | Constraint::Absolute(Absolute { result, .. })
            | Constraint::Maximum(Maximum { result, .. })
            | Constraint::Minimum(Minimum { result, .. }) => *result,
            Constraint::Lookup(lookup) => lookup.result,
            Constraint::Element(element) => element.result,
            Constraint::ArgMax(greatest) => greatest.index,
            Constraint::ArgMin(least) => least.index,
            Constraint::Count(count) => count.count,
            Constraint::Among(among) => among.count,
            Constraint::DistinctCount(distinct) => distinct.count,
            _ => return None,
        })
    }

    /// Its variables, as often as it mentions them.
    pub fn occurrences(&mut self) -> Vec<IntVar> {
        let mut scope = Scope(Vec::new());
        self.visit(&mut scope);
        scope.0
    }

    /// The variables that it mentions, each once and by index, without constants.
    pub fn scope(&mut self) -> Vec<IntVar> {
        let mut scope = self.occurrences();
        scope.retain(|x| x.index() != 0);
        scope.sort_unstable();
        scope.dedup_by_key(|x| x.index());
        scope
    }

    /// Whether it speaks of the variable under `x`, which is no constant.
    pub fn mentions(&mut self, x: IntVar) -> bool {
        self.occurrences()
            .iter()
            .any(|other| other.index() == x.index())
    }
}

struct Scope(Vec<IntVar>);

impl Visitor for Scope {
    fn var(&mut self, x: &mut IntVar) {
        self.0.push(*x);
    }

    fn lit(&mut self, lit: &mut Lit) {
        self.0.push(lit.var());
    }
}
