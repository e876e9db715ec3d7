//! What simplification knows about the variables: their domains, and which stand for others.

use ozspace_propagators::{Constraint, Family, Visitor};
use ozspace_spaces::{Domains, IntVar, Lit, Network};

/// The greatest offset that merging may give a view, safely inside `i32`.
const MAX_REACH: i64 = 1 << 30;

pub(super) struct Variables {
    /// The domains. Those of merged variables are stale.
    pub declared: Network,
    /// A union-find: each variable is this view of another, or itself.
    parents: Vec<IntVar>,
    /// For a representative, the greatest offset of any view that resolves to it.
    reach: Vec<i64>,
    /// For a Boolean representative, the literal that holds exactly if it has its greater value.
    meanings: Vec<Option<Lit>>,
    merges: usize,
}

impl Variables {
    pub fn new(declared: Network, constraints: &mut [Constraint], needed: &[IntVar]) -> Variables {
        let count = declared.var_count();
        let mut reach = Reach(vec![0; count]);
        needed.iter().for_each(|&(mut x)| reach.var(&mut x));
        constraints.iter_mut().for_each(|c| c.visit(&mut reach));
        Variables {
            declared,
            parents: (0..count).map(IntVar::from_index).collect(),
            reach: reach.0,
            meanings: vec![None; count],
            merges: 0,
        }
    }

    pub fn count(&self) -> usize {
        self.parents.len()
    }

    pub fn is_failed(&self) -> bool {
        self.declared.is_failed()
    }

    /// Grows with every merge and every narrowing.
    pub fn progress(&self) -> usize {
        self.merges + self.declared.changes()
    }

    fn representatives(&self) -> impl Iterator<Item = IntVar> + '_ {
        let vars = self.parents.iter().enumerate();
        vars.filter(|(index, x)| x.index() == *index)
            .map(|(_, &x)| x)
    }

    pub fn has_unbounded(&self) -> bool {
        !self.is_failed() && !self.representatives().all(|x| self.declared.is_bounded(x))
    }

    pub fn take_bounds_from(&mut self, domains: &Domains) {
        for x in (1..self.count()).map(IntVar::from_index) {
            self.declared.tell(x.at_least(domains.min(x)));
            self.declared.tell(x.at_most(domains.max(x)));
        }
    }

    /// `x` as a view of its representative.
    pub fn resolve(&mut self, mut x: IntVar) -> IntVar {
        loop {
            let parent = self.parents[x.index()];
            if parent.index() == x.index() {
                return x;
            }
            let grandparent = compose(parent, self.parents[parent.index()]);
            self.parents[x.index()] = grandparent;
            x = compose(x, grandparent);
        }
    }

    /// The simplest literal on a representative that says the same.
    pub fn resolve_lit(&mut self, lit: Lit) -> Lit {
        let x = self.resolve(lit.var());
        let lit = self.declared.simplest(lit.about(x));
        match self.meanings[lit.var().index()] {
            Some(meaning) if self.is_upper_value(lit) => meaning,
            Some(meaning) => !meaning,
            None => lit,
        }
    }

    /// A fixed representative as a constant view, if all its own views can be that too.
    pub fn as_constant(&self, x: IntVar) -> Option<IntVar> {
        let value = self.declared.value(x)?;
        (value.abs() + self.reach[x.index()] <= MAX_REACH).then(|| IntVar::constant(value as i32))
    }

    /// Whether a resolved literal is on a variable with two adjacent values.
    pub fn is_boolean(&self, lit: Lit) -> bool {
        let (min, max) = self.declared.bounds(lit.var());
        min + 1 == max && self.declared.is_bounded(lit.var())
    }

    /// Whether a literal on a Boolean holds for its greater value.
    pub fn is_upper_value(&self, lit: Lit) -> bool {
        lit.accepts(self.declared.max(lit.var()))
    }

    pub fn meaning(&self, representative: IntVar) -> Option<Lit> {
        self.meanings[representative.index()]
    }

    /// Has a resolved literal on a Boolean replaced from now on by one on a wider variable.
    /// Domains must no longer shrink after this, or the wider variable could become a Boolean too.
    pub fn define(&mut self, boolean: Lit, meaning: Lit) {
        let meaning = if self.is_upper_value(boolean) {
            meaning
        } else {
            !meaning
        };
        self.meanings[boolean.var().index()] = Some(meaning);
    }

    /// Records `x + y = total` for distinct representatives or their negations, by making the
    /// later a view of the earlier. Says whether a view could express it.
    pub fn merge(&mut self, x: IntVar, y: IntVar, total: i64) -> bool {
        let (kept, gone) = if x.index() < y.index() {
            (x, y)
        } else {
            (y, x)
        };
        let reach = self.reach[gone.index()].saturating_add(total.saturating_abs());
        let view = self.declared.shifted(-kept, total);
        let Some(view) = view.filter(|_| reach <= MAX_REACH) else {
            return false;
        };
        let values = self.declared.domain(gone);
        self.declared.restrict(view, &values);
        self.parents[gone.index()] = if gone.is_negated() { -view } else { view };
        self.reach[kept.index()] = self.reach[kept.index()].max(reach);
        self.merges += 1;
        true
    }

    /// Records that two resolved literals are equivalent, if that needs no constraint.
    pub fn merge_lits(&mut self, a: Lit, b: Lit) -> bool {
        match (a, b) {
            _ if a == b => {}
            _ if a == !b => self.declared.fail(),
            (Lit::TRUE, other) | (other, Lit::TRUE) => self.declared.tell(other),
            (Lit::FALSE, other) | (other, Lit::FALSE) => self.declared.tell(!other),
            _ if self.is_boolean(a) && self.is_boolean(b) => {
                let rising = |lit: Lit| {
                    if self.is_upper_value(lit) {
                        lit.var()
                    } else {
                        -lit.var()
                    }
                };
                let (x, y) = (rising(a), rising(b));
                return self.merge(x, -y, self.declared.min(x) - self.declared.min(y));
            }
            _ => return false,
        }
        true
    }
}

impl Visitor for Variables {
    fn var(&mut self, x: &mut IntVar) {
        *x = self.resolve(*x);
    }

    fn lit(&mut self, lit: &mut Lit) {
        *lit = self.resolve_lit(*lit);
    }
}

/// The view `x`, of what its underlying variable was replaced by.
pub(super) fn compose(x: IntVar, replacement: IntVar) -> IntVar {
    x.about(replacement)
        .expect("merging keeps offsets within MAX_REACH")
}

/// Finds the greatest offset on each variable.
struct Reach(Vec<i64>);

impl Visitor for Reach {
    fn var(&mut self, x: &mut IntVar) {
        self.0[x.index()] = self.0[x.index()].max(x.offset().abs());
    }

    fn lit(&mut self, _: &mut Lit) {}
}
