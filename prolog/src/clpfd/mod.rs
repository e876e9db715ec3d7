//! CLP(FD): goals that post the kernel's constraints.

mod comparisons;
mod domains;
mod exact;
mod expressions;
mod formulas;
mod globals;
mod operations;
mod posting;
mod roots;
mod scheduling;

use ozspace_propagators::Constraint;
use ozspace_solver::flatten::Sink;
use ozspace_spaces::machine::Boxes;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::View;
use ozspace_spaces::{IntVar, Lit, MAX_VALUE, Network, Term};

pub use domains::{bounds, domain_term, has_holes};
pub use posting::{is_entailed, take_over};

use super::builtins::{Builtin, pure};
use super::dialect::Dialect;
use super::machine::Machine;
use super::signal::{Res, ensure, out_of_memory, out_of_range, plain};
use super::terms::Terms;
use comparisons::Comparison;

/// How deep non-linear functions and connectives may nest.
pub const MAX_NESTING: usize = 500;
/// About what a propagator takes for each element of a list.
const ITEM_BYTES: usize = 24;

/// A predicate that posts a constraint. One whose name a program may well use for its own gets
/// another here, and a clause in the library.
macro_rules! constraint {
    ($name:literal / $arity:literal, $post:expr) => {
        constraint!($name / $arity as $name, $post)
    };
    ($name:literal / $arity:literal as $native:literal, $post:expr) => {
        pure($native, $arity, |m, a| {
            posting::post(m, $name, a, |p, a| {
                let post: fn(&mut Poster, &[Term]) -> Res = $post;
                post(p, a).map(|()| true)
            })
        })
    };
}

macro_rules! comparison {
    ($name:literal, $comparison:ident) => {
        pure($name, 2, |m, a| {
            posting::post(m, $name, a, |p, a| {
                p.enforce_comparison(Comparison::$comparison, a[0], a[1])
            })
        })
    };
}

macro_rules! connective {
    ($name:literal / $arity:literal) => {
        constraint!($name / $arity, |p, a| p.connective($name, a))
    };
}

pub const TABLE: &[Builtin] = &[
    comparison!("#=", Equal),
    comparison!("#\\=", Unequal),
    comparison!("#<", Less),
    comparison!("#>", Greater),
    comparison!("#=<", AtMost),
    comparison!("#>=", AtLeast),
    connective!("#\\" / 1),
    connective!("#\\" / 2),
    connective!("#/\\" / 2),
    connective!("#\\/" / 2),
    connective!("#==>" / 2),
    connective!("#<==" / 2),
    connective!("#<==>" / 2),
    pure("in", 2, |m, a| domains::restrict(m, &a[..1], a[1])),
    pure("ins", 2, |m, a| {
        domains::restrict(m, &m.store.items(a[0])?, a[1])
    }),
    constraint!("sum" / 3, |p, a| p.weighted_sum(None, a[0], a[1], a[2])),
    constraint!("scalar_product" / 4, |p, a| p.weighted_sum(
        Some(a[0]),
        a[1],
        a[2],
        a[3]
    )),
    constraint!("all_different" / 1, |p, a| p.all_different(a[0], false)),
    constraint!("all_distinct" / 1, |p, a| p.all_different(a[0], true)),
    constraint!("element" / 3, |p, a| p.element(a[0], a[1], a[2])),
    constraint!("tuples_in" / 2, |p, a| p.tuples_in(a[0], a[1])),
    constraint!("global_cardinality" / 2, |p, a| p.cardinality(a[0], a[1])),
    constraint!("circuit" / 1, |p, a| p.circuit(a[0])),
    constraint!("cumulative" / 1, |p, a| p.cumulative(a[0], Term::NIL)),
    constraint!("cumulative" / 2, |p, a| p.cumulative(a[0], a[1])),
    constraint!("serialized" / 2, |p, a| p.serialized(a[0], a[1])),
    constraint!("disjoint2" / 1, |p, a| p.disjoint(a[0])),
    constraint!("lex_chain" / 1, |p, a| p.lex_chain(a[0])),
    constraint!("minimum" / 2 as "$minimum", |p, a| p.extremum(a[0], a[1], false)),
    constraint!("maximum" / 2 as "$maximum", |p, a| p.extremum(a[0], a[1], true)),
    constraint!("nvalue" / 2 as "$nvalue", |p, a| p.distinct_count(a[0], a[1])),
    constraint!("assignment" / 2 as "$assignment", |p, a| p.inverse(a[0], a[1])),
    pure("fd_var", 1, |m, a| {
        ensure(m.store.domain_of(a[0]).is_some())
    }),
    pure("fd_inf", 2, |m, a| {
        domains::reflect(m, a, domains::Property::Min)
    }),
    pure("fd_sup", 2, |m, a| {
        domains::reflect(m, a, domains::Property::Max)
    }),
    pure("fd_size", 2, |m, a| {
        domains::reflect(m, a, domains::Property::Size)
    }),
    pure("fd_dom", 2, |m, a| match m.world.dialect {
        Dialect::Gnu => domains::list_values(m, a),
        _ => domains::reflect(m, a, domains::Property::Domain),
    }),
    pure("$domain", 2, |m, a| {
        domains::reflect(m, a, domains::Property::Domain)
    }),
    pure("fd_degree", 2, |m, a| {
        domains::reflect(m, a, domains::Property::Degree)
    }),
];

/// Whether goals of this name compare a sum or an expression with another.
fn is_arithmetic(name: &str) -> bool {
    Comparison::named(name).is_some() || matches!(name, "sum" | "scalar_product")
}

/// Whether a goal with at most one variable left says no more than that variable's domain.
pub fn is_expressed_by_domain(store: &Terms, goal: Term) -> bool {
    let (name, _) = store.parts(goal);
    if !is_arithmetic(name) {
        return matches!(
            name,
            "all_different" | "all_distinct" | "element" | "tuples_in"
        );
    }
    let (mut pending, mut occurrences): (Vec<_>, _) = (store.fields(goal).collect(), 0);
    while let Some(term) = pending.pop() {
        occurrences += usize::from(term.is_variable());
        if matches!(store.parts(term).0, "+" | "-" | "*" | "[|]" | "#" | "?") {
            pending.extend(store.fields(term));
        } else if term.is_structure() && !store.is_ground(term) {
            return false;
        }
    }
    occurrences <= 1
}

/// Turns terms into constraints.
pub struct Poster<'a> {
    m: &'a mut Machine,
    depth: usize,
    /// Inside a reified comparison: the literals under which its functions have values.
    definedness: Option<Vec<Lit>>,
}

impl Sink for Poster<'_> {
    fn network(&mut self) -> &mut Network {
        self.m.store.network_mut()
    }

    fn emit(&mut self, constraint: impl Into<Constraint>) {
        ozspace_solver::post(self.network(), constraint);
    }

    fn definedness(&mut self) -> Option<&mut Vec<Lit>> {
        self.definedness.as_mut()
    }
}

impl<'a> Poster<'a> {
    fn new(m: &'a mut Machine) -> Poster<'a> {
        Poster {
            m,
            depth: 0,
            definedness: None,
        }
    }

    fn constant(&self, term: Term) -> Res<i64> {
        match self.m.store.inspect(term) {
            View::Int(value) if value.unsigned_abs() <= MAX_VALUE as u64 => Ok(value),
            View::Int(_) | View::Big => Err(out_of_range()),
            _ => Err(self.m.store.expected("integer", term)),
        }
    }

    /// A variable or an integer.
    fn var(&mut self, term: Term) -> Res<IntVar> {
        if !self.m.store.is_determined(term) {
            return Ok(self.m.store.int_var(term)?);
        }
        let value = self.constant(term)?;
        Ok(self.network().constant(value))
    }

    /// Like [`var`](Poster::var), for a term that must lie within bounds. A new variable that
    /// starts with a small domain gets a faster representation.
    fn var_within(&mut self, term: Term, min: i64, max: i64) -> Res<IntVar> {
        if self.m.store.is_determined(term) {
            self.constant(term)?;
        }
        self.m.store.restrict(term, &(min..=max).into())?;
        self.var(term)
    }

    /// The elements of a list that a propagator will keep.
    fn items(&mut self, list: Term) -> Res<Vec<Term>> {
        let items = self.m.store.items(list)?;
        self.m.reserve_in_network(items.len() * ITEM_BYTES)?;
        Ok(items)
    }

    fn vars(&mut self, list: Term) -> Res<Vec<IntVar>> {
        self.items(list)?
            .into_iter()
            .map(|item| self.var(item))
            .collect()
    }

    /// Runs a step one level deeper, where nesting costs the machine's own stack.
    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Res<T>) -> Res<T> {
        if self.depth == MAX_NESTING {
            return Err(plain("resource_error", "constraint_nesting"));
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    /// Counts a step of a walk over a term, and refuses one that is cyclic or, as a tree, too large.
    fn step(&self, steps: &mut usize, root: Term) -> Res {
        *steps += 1;
        match (*steps == 1 << 14).then(|| self.m.store.tree_size(root)) {
            Some(None) => Err(self.m.store.expected("acyclic_term", root)),
            Some(Some(size)) if size > self.m.world.memory_limit / ITEM_BYTES => {
                Err(out_of_memory())
            }
            _ => Ok(()),
        }
    }
}
