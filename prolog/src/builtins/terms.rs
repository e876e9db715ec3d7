//! Inspecting, comparing and copying terms.

use ozspace_spaces::machine::Boxes;
use ozspace_spaces::machine::RawShape;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::View;
use ozspace_spaces::{Shape, Term};

use super::{Builtin, effect, pure};
use crate::database::first_key;
use crate::machine::{Machine, Root};
use crate::signal::{Fault, Res, Signal, ensure, plain};
use crate::terms::{NAMES, Terms};

pub const TABLE: &[Builtin] = &[
    pure("@<", 2, |m, a| ensure(m.store.order(a[0], a[1]).is_lt())),
    pure("@>", 2, |m, a| ensure(m.store.order(a[0], a[1]).is_gt())),
    pure("@=<", 2, |m, a| ensure(m.store.order(a[0], a[1]).is_le())),
    pure("@>=", 2, |m, a| ensure(m.store.order(a[0], a[1]).is_ge())),
    pure("compare", 3, |m, a| {
        if !a[0].is_variable() && !NAMES.orders.contains(&m.store.atom_of(a[0])?.into()) {
            return Err(Fault::Domain("order", a[0]).into());
        }
        m.unify(
            a[0],
            NAMES.orders[(m.store.order(a[1], a[2]) as i8 + 1) as usize],
        )
    }),
    pure("=@=", 2, |m, a| ensure(m.store.are_variants(a[0], a[1]))),
    pure("\\=@=", 2, |m, a| ensure(!m.store.are_variants(a[0], a[1]))),
    pure("unify_with_occurs_check", 2, |m, a| {
        Ok(m.store.unify_with_occurs_check(a[0], a[1])?)
    }),
    pure("unifiable", 3, |m, a| {
        let bindings = m.store.bindings_to_unify(a[0], a[1]).ok_or(Signal::Fail)?;
        let equations: Vec<_> = bindings
            .into_iter()
            .map(|(var, value)| m.store.term("=", &[var, value]))
            .collect();
        m.unify_list(a[2], &equations)
    }),
    pure("cyclic_term", 1, |m, a| {
        ensure(m.store.tree_size(a[0]).is_none())
    }),
    pure("acyclic_term", 1, |m, a| {
        ensure(m.store.tree_size(a[0]).is_some())
    }),
    pure("attvar", 1, |m, a| {
        ensure(a[0].is_variable() && m.store.is_watched(a[0]))
    }),
    pure("functor", 3, functor),
    pure("$arg", 3, |m, a| {
        field(m, a).and_then(|index| m.unify(a[2], m.store.arg(a[1], index)))
    }),
    pure("setarg", 3, |m, a| {
        field(m, a).map(|index| m.store.set_arg(a[1], index, a[2]))
    }),
    effect("nb_setarg", 3, |m, a| {
        let (index, value) = (field(m, a)?, m.lasting_copy(a[2]));
        m.store.overwrite_arg(a[1], index, value);
        Ok(())
    }),
    pure("=..", 2, univ),
    pure("copy_term", 2, |m, a| {
        let saved = m.save_constrained(a[0]);
        let copy = m.load_constrained(&saved);
        m.unify(a[1], copy)
    }),
    pure("copy_term_nat", 2, |m, a| {
        let copy = m.store.copy(a[0]);
        m.unify(a[1], copy)
    }),
    pure("$residual_goals", 2, |m, a| {
        let goals = m.pending_goals(a[0]);
        m.unify_list(a[1], &goals)
    }),
    // These two go around a goal, for the variables that it leaves constrained.
    pure("$start_residue", 1, |m, a| {
        let (cells, outer) = (m.store.cell_count(), m.root(Root::Pinned));
        let mark = m.store.cons(Term::from_index(cells), outer);
        m.set_root(Root::Pinned, mark);
        m.unify(a[0], mark)
    }),
    pure("$end_residue", 2, |m, a| {
        m.store.items(a[0])?.first().ok_or(Signal::Fail)?;
        let mut vars = m
            .store
            .watched_since(m.store.natural(m.store.arg(a[0], 0))?);
        vars.retain(|&var| m.store.domain_of(var).is_some() || !m.residual_goals(var).is_empty());
        m.set_root(Root::Pinned, m.store.arg(a[0], 1));
        m.unify_list(a[1], &vars)
    }),
    pure("term_variables", 2, |m, a| {
        m.unify_list(a[1], &m.store.variables(a[0]))
    }),
    pure("$skip_list", 3, |m, a| {
        let (length, rest) = m.store.skip_list(a[1]);
        m.unify(a[0], Term::from_index(length))?;
        m.unify(a[2], rest)
    }),
    pure("$skip_unlike", 3, |m, a| {
        m.unify(a[2], skip_unlike(&m.store, a[0], a[1]))
    }),
    pure("$fresh_list", 2, |m, a| {
        let length = m.store.natural(a[0])?;
        m.reserve_cells(length.saturating_mul(4))?;
        let vars: Vec<_> = (0..length).map(|_| m.store.var()).collect();
        m.unify_list(a[1], &vars)
    }),
    pure("$reserve", 1, |m, a| {
        let cells = m.store.evaluate(a[0])?.to_float();
        m.reserve_cells(cells as usize)
    }),
];

/// A list without elements at its front that plainly do not unify with a term.
fn skip_unlike(store: &Terms, term: Term, mut list: Term) -> Term {
    /// The list may be cyclic.
    const MAX_STEPS: usize = 1 << 12;
    let (key, first) = (store.key(term), first_key(store, term));
    let clash = |a: Term, b: Term| a != b && a != Term::ANY && b != Term::ANY;
    for _ in 0..MAX_STEPS {
        if !list.is_cons() {
            break;
        }
        let item = store.term_at(list.index());
        let is_unlike = clash(key, store.key(item))
            || first != Term::ANY
                && item.is_structure()
                && clash(first, store.key(store.raw_arg(item, 0)));
        if !is_unlike {
            break;
        }
        list = store.term_at(list.index() + 1);
    }
    list
}

/// The index of the field `a[0]` of the compound `a[1]`.
fn field(m: &Machine, a: &[Term]) -> Res<usize> {
    let position = m.store.integer(a[0])?;
    let View::Compound(shape) = m.store.inspect(a[1]) else {
        return Err(m.store.expected("compound", a[1]));
    };
    ensure((1..=shape.arity() as i64).contains(&position)).map(|()| position as usize - 1)
}

/// The shape of a term with this name, unless it is the name alone.
fn shape_for(m: &Machine, name: Term, arity: usize) -> Res<Option<Shape>> {
    if name.is_variable() || name.is_structure() {
        return Err(m.store.expected("atomic", name));
    } else if arity == 0 {
        return Ok(None);
    } else if arity > Shape::MAX_ARITY {
        return Err(plain("representation_error", "max_arity"));
    }
    let label = name.as_atom().ok_or(Fault::Type("callable", name))?;
    Ok(Some(Shape::of(label, arity)))
}

fn functor(m: &mut Machine, a: &[Term]) -> Res {
    if a[0].is_variable() {
        let arity = m.store.natural(a[2])?;
        m.reserve_cells(if arity > Shape::MAX_ARITY {
            usize::MAX
        } else {
            3 * arity
        })?;
        let term = match shape_for(m, a[1], arity)? {
            None => a[1],
            Some(shape) => {
                let term = match shape == NAMES.cons {
                    true => m.store.open_cons(),
                    false => m.store.open_record(shape),
                };
                m.store
                    .push_fields(std::iter::repeat_n(Term::NEW_VARIABLE, arity));
                term
            }
        };
        return Ok(m.store.assign(a[0], term)?);
    }
    let (name, arity) = m
        .store
        .functor(a[0])
        .map_or((a[0], 0), |shape| (shape.label().into(), shape.arity()));
    ensure(m.matches(a[1], name) && m.matches(a[2], Term::from_index(arity)))
}

fn univ(m: &mut Machine, a: &[Term]) -> Res {
    if a[0].is_variable() {
        let items = m.store.items(a[1])?;
        let (&name, args) = items
            .split_first()
            .ok_or(Fault::Domain("non_empty_list", a[1]))?;
        let term = shape_for(m, name, args.len())?.map_or(name, |shape| m.store.make(shape, args));
        return m.unify(a[0], term);
    }
    let name = m
        .store
        .functor(a[0])
        .map_or(a[0], |shape| shape.label().into());
    let items: Vec<_> = std::iter::once(name).chain(m.store.fields(a[0])).collect();
    m.unify_list(a[1], &items)
}
