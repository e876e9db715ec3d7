//! The linear rows that constraints imply, for a linear relaxation or a local search.

mod pairs;

use fixedbitset::FixedBitSet;
use ozspace_spaces::{Domains, IntVar, Lit};

use crate::{Assignment, Constraint, Family};

/// The most values of a variable that gets a column for each.
const MAX_ENCODED: u64 = 1 << 10;

/// What a row has multiples of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// The value of a variable.
    Var(IntVar),
    /// 1 if the literal holds, and else 0.
    Lit(Lit),
    /// A 0 or 1 that the network has no name for, such as the choice of a table's row.
    Extra(u32),
}

impl From<IntVar> for Item {
    fn from(x: IntVar) -> Item {
        Item::Var(x)
    }
}

impl From<Lit> for Item {
    fn from(lit: Lit) -> Item {
        Item::Lit(lit)
    }
}

impl Item {
    /// Its least and greatest value.
    #[inline]
    pub fn bounds(self, domains: &Domains) -> (i64, i64) {
        match self {
            Item::Var(x) => domains.bounds(x),
            Item::Lit(lit) => (domains.is_true(lit).into(), (!domains.is_false(lit)).into()),
            Item::Extra(_) => (0, 1),
        }
    }
}

/// A weighted sum of items.
pub type Terms = Vec<(i64, Item)>;

/// `terms <= constant`, or with `is_equation` `terms = constant`.
#[derive(Clone, Debug)]
pub struct Row {
    /// An item may occur more than once.
    pub terms: Terms,
    /// The right-hand side.
    pub constant: i64,
    /// Whether the sum must reach it.
    pub is_equation: bool,
}

/// Rows that hold in every solution within some domains.
pub struct Linearisation<'a> {
    /// Those domains.
    pub domains: &'a Domains,
    /// The rows so far.
    pub rows: Vec<Row>,
    /// The variables that equal a sum of literals, which may stand in for them.
    pub definitions: Vec<(IntVar, Terms)>,
    /// The variables that should have a column for each value, by index.
    pub encoded: FixedBitSet,
    /// The number of [extra](Item::Extra) items.
    pub extras: u32,
    /// The successors of each circuit, with the value that stands for the first.
    pub circuits: Vec<(Vec<IntVar>, i64)>,
    /// How many more terms there may be for the values of variables.
    room: usize,
    scratch: Assignment,
}

impl<'a> Linearisation<'a> {
    /// No rows yet. Those that grow with the sizes of domains may have `room` terms in all.
    pub fn new(domains: &'a Domains, room: usize) -> Linearisation<'a> {
        Linearisation {
            domains,
            rows: Vec::new(),
            definitions: Vec::new(),
            encoded: FixedBitSet::with_capacity(domains.var_count()),
            extras: 0,
            circuits: Vec::new(),
            room,
            scratch: Assignment::of(domains),
        }
    }

    /// Adds the rows of some constraints. Those that can be strengthened by the values of their
    /// variables are then looked at again.
    pub fn add_all<'c>(&mut self, constraints: impl Iterator<Item = &'c Constraint> + Clone) {
        constraints
            .clone()
            .for_each(|constraint| constraint.linearise(self));
        constraints.for_each(|constraint| self.add_supports(constraint));
    }

    /// Takes room for some terms, and says whether there was any.
    pub(crate) fn reserve(&mut self, terms: u64) -> bool {
        let left = usize::try_from(terms)
            .ok()
            .and_then(|terms| self.room.checked_sub(terms));
        self.room = left.unwrap_or(self.room);
        left.is_some()
    }

    /// Asks for a column for each value of these variables, and says whether they get them.
    pub(crate) fn encode(&mut self, xs: &[IntVar]) -> bool {
        let sizes = xs.iter().map(|&x| self.domains.size(x));
        let fits = sizes.clone().all(|size| size <= MAX_ENCODED) && self.reserve(sizes.sum());
        if fits {
            self.encoded.extend(xs.iter().map(|x| x.index()));
        }
        fits
    }

    pub(crate) fn new_extra(&mut self) -> Item {
        self.extras += 1;
        Item::Extra(self.extras - 1)
    }

    /// `terms <= constant`
    pub(crate) fn at_most<I: Into<Item>>(
        &mut self,
        terms: impl IntoIterator<Item = (i64, I)>,
        constant: i64,
    ) {
        self.rows.push(Row {
            terms: items(terms),
            constant,
            is_equation: false,
        });
    }

    /// `terms = constant`
    pub(crate) fn equal<I: Into<Item>>(
        &mut self,
        terms: impl IntoIterator<Item = (i64, I)>,
        constant: i64,
    ) {
        self.rows.push(Row {
            terms: items(terms),
            constant,
            is_equation: true,
        });
    }

    /// `terms = x`
    pub(crate) fn total<I: Into<Item>>(
        &mut self,
        terms: impl IntoIterator<Item = (i64, I)>,
        x: IntVar,
    ) {
        self.equal(items(terms).into_iter().chain([(-1, x.into())]), 0);
    }

    /// `guard -> terms <= constant`, with the least multiple of the guard that will do.
    pub(crate) fn at_most_if<I: Into<Item>>(
        &mut self,
        guard: Lit,
        terms: impl IntoIterator<Item = (i64, I)>,
        constant: i64,
    ) {
        if self.domains.is_true(guard) {
            return self.at_most(terms, constant);
        } else if self.domains.is_false(guard) {
            return;
        }
        let mut terms = items(terms);
        let most = terms.iter().try_fold(0_i64, |most, &(factor, item)| {
            let (min, max) = item.bounds(self.domains);
            most.checked_add(factor.checked_mul(if factor < 0 { min } else { max })?)
        });
        let is_bounded = terms
            .iter()
            .all(|term| !matches!(term.1, Item::Var(x) if !self.domains.is_bounded(x)));
        if let Some(excess @ 1..) = most
            .and_then(|most| most.checked_sub(constant))
            .filter(|_| is_bounded)
        {
            terms.push((excess, guard.into()));
            self.at_most(terms, constant + excess);
        }
    }

    /// At least one of the literals holds.
    pub(crate) fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.at_most(lits.into_iter().map(|lit| (-1, lit)), -1);
    }

    /// `enforcing -> lit` and `denying -> !lit`. A Boolean that is the literal is defined as it.
    pub(crate) fn reified(&mut self, (enforcing, denying): (Lit, Lit), lit: Lit) {
        let (x, (min, max)) = (enforcing.var(), self.domains.bounds(enforcing.var()));
        if enforcing == !denying
            && min + 1 == max
            && enforcing.accepts(min) != enforcing.accepts(max)
        {
            let lit = if enforcing.accepts(max) { lit } else { !lit };
            self.definitions
                .push((x, items([(min, Lit::TRUE), (1, lit)])));
        } else {
            self.clause([!enforcing, lit]);
            self.clause([!denying, !lit]);
        }
    }

    /// For each value of any of `xs`, in order, the places of those that can take it.
    pub(crate) fn takers(&self, xs: &[IntVar]) -> Vec<(i64, Vec<usize>)> {
        let mut takers = std::collections::BTreeMap::<i64, Vec<usize>>::new();
        for (place, &x) in xs.iter().enumerate() {
            self.domains
                .values(x)
                .for_each(|value| takers.entry(value).or_default().push(place));
        }
        takers.into_iter().collect()
    }
}

fn items<I: Into<Item>>(terms: impl IntoIterator<Item = (i64, I)>) -> Terms {
    terms
        .into_iter()
        .map(|(factor, item)| (factor, item.into()))
        .collect()
}
