//! Changing and inspecting predicates, and global variables.

use ozspace_spaces::machine::RawShape;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{Atom, Shape, Term};

use super::{Builtin, effect, pure};
use crate::compile::check_body;
use crate::database::Clause;
use crate::library;
use crate::machine::{Machine, Root};
use crate::signal::{Fault, Res, Signal, ensure, plain};
use crate::terms::{NAMES, Terms, atom};

pub const TABLE: &[Builtin] = &[
    effect("assert", 1, |m, a| assert(m, a[0], false)),
    effect("assertz", 1, |m, a| assert(m, a[0], false)),
    effect("asserta", 1, |m, a| assert(m, a[0], true)),
    pure("strip_module", 3, |m, a| {
        let (module, term) = m.store.unqualified(NAMES.user, a[0]);
        m.unify(a[1], module.into())?;
        m.unify(a[2], term)
    }),
    // '$owner'(Head, Owner, Plain, Kind): the predicate exists, and is dynamic, static or built_in.
    pure("$owner", 4, |m, a| {
        let (module, head) = m.store.unqualified(NAMES.user, a[0]);
        let shape = m.store.callable(head)?;
        let (owner, kind) = match m.world.owner_in_program(module, shape) {
            Some(owner)
                if m.world
                    .database
                    .get(owner, shape)
                    .is_some_and(|p| p.is_dynamic) =>
            {
                (owner, NAMES.dynamic)
            }
            Some(owner) => (owner, atom("static")),
            // The spaces of a search share the world, and changing it would copy it.
            None if m.code.is_for_engine => {
                ensure(m.world.is_in_library_so_far(shape))?;
                (NAMES.system, atom("built_in"))
            }
            None => (
                m.world_mut().resolve(module, shape).ok_or(Signal::Fail)?,
                atom("built_in"),
            ),
        };
        [owner.into(), head, kind]
            .into_iter()
            .zip(&a[1..])
            .try_for_each(|(value, &arg)| m.unify(arg, value))
    }),
    effect("$make_dynamic", 1, |m, a| {
        let (store, world) = m.split();
        let (module, head) = store.unqualified(NAMES.user, a[0]);
        world
            .dynamic(store, module, store.callable(head)?)
            .map(drop)
    }),
    effect("$erase", 3, |m, a| {
        let (owner, shape, number) = (
            m.store.atom_of(a[0])?,
            m.store.callable(a[1])?,
            m.store.integer(a[2])?,
        );
        m.world_mut()
            .database
            .change(owner, shape, |predicate| predicate.remove(number));
        Ok(())
    }),
    effect("$abolish", 2, |m, a| {
        let (owner, shape) = (m.store.atom_of(a[0])?, m.store.callable(a[1])?);
        m.world_mut().database.remove(owner, shape);
        Ok(())
    }),
    pure("$is_optional", 1, |m, a| {
        ensure(library::is_optional(m.store.callable(a[0])?))
    }),
    pure("$test_units", 1, |m, a| {
        let units: Vec<_> = m.world.test_units.iter().map(|&unit| unit.into()).collect();
        m.unify_list(a[0], &units)
    }),
    effect("$declare", 2, |m, a| {
        let (store, world) = m.split();
        let (module, indicator) = match store.parts(store.unqualified(NAMES.user, a[1]).1) {
            // In `m:name/1` the module binds tighter than the slash only with parentheses.
            ("/", args) if args.len() == 2 && store.is_record_of(args[0], NAMES.colon) => {
                let (module, name) = store.unqualified(NAMES.user, args[0]);
                (module, store.term("/", &[name, args[1]]))
            }
            _ => store.unqualified(NAMES.user, a[1]),
        };
        world.version += 1;
        let shape = indicated(store, indicator)?;
        world.admit(store, module, shape)?;
        world.database.change(module, shape, |predicate| {
            predicate.is_dynamic |= a[0] == atom("dynamic");
            predicate.is_multifile |= a[0] == atom("multifile");
        });
        Ok(())
    }),
    effect("$meta_predicate", 1, |m, a| {
        let (store, world) = m.split();
        let (module, head) = store.unqualified(NAMES.user, a[0]);
        let is_goal =
            |arg: Term| arg.as_small().is_some() || matches!(store.parts(arg).0, ":" | "^" | "//");
        let mask = store
            .fields(head)
            .take(32)
            .rfold(0, |mask, arg| mask << 1 | u32::from(is_goal(arg)));
        world
            .modules
            .entry(module)
            .or_default()
            .meta_arguments
            .insert(store.callable(head)?, mask);
        world.version += 1;
        Ok(())
    }),
    // '$predicates'(Module, Name, Indicators): those of the program that Module sees.
    pure("$predicates", 3, |m, a| {
        let (module, world) = (m.store.atom_of(a[0])?, &m.world);
        let is_seen = |&(owner, shape): &(Atom, Shape)| {
            a[1].as_atom().is_none_or(|name| name == shape.label())
                && world.owner_in_program(module, shape) == Some(owner)
        };
        let mut shapes: Vec<_> = world
            .database
            .names()
            .filter(is_seen)
            .map(|(_, shape)| shape)
            .collect();
        shapes.sort_by_key(|shape| (shape.label(), shape.arity()));
        let indicators: Vec<_> = shapes
            .into_iter()
            .map(|shape| m.store.indicator(shape))
            .collect();
        m.unify_list(a[2], &indicators)
    }),
    effect("nb_setval", 2, |m, a| {
        let (key, value) = (m.store.atom_of(a[0])?, m.save_constrained(a[1]));
        m.reserve(value.size() * size_of::<Term>())?;
        m.world_mut().set_global(key, Some(value));
        // It replaces a value of `b_setval/2` as well.
        if let Some(pair) = backtrackable(m, a[0])? {
            m.store.overwrite_arg(pair, 0, Term::NIL);
        }
        Ok(())
    }),
    pure("b_setval", 2, |m, a| {
        m.store.atom_of(a[0])?;
        if let Some(pair) = backtrackable(m, a[0])? {
            m.store.set_arg(pair, 1, a[1]);
        } else {
            let (pair, others) = (m.store.make(NAMES.minus, a), m.root(Root::Globals));
            let pairs = m.store.cons(pair, others);
            m.set_root(Root::Globals, pairs);
        }
        Ok(())
    }),
    pure("$has_global", 1, |m, a| {
        ensure(
            m.world.global(m.store.atom_of(a[0])?).is_some() || backtrackable(m, a[0])?.is_some(),
        )
    }),
    pure("nb_getval", 2, get_global),
    pure("b_getval", 2, get_global),
    effect("nb_delete", 1, |m, a| {
        m.store
            .atom_of(a[0])
            .map(|key| m.world_mut().set_global(key, None))
    }),
];

fn backtrackable(m: &Machine, key: Term) -> Res<Option<Term>> {
    Ok(m.store
        .items(m.root(Root::Globals))?
        .into_iter()
        .find(|&pair| m.store.arg(pair, 0) == key))
}

fn get_global(m: &mut Machine, a: &[Term]) -> Res {
    let key = m.store.atom_of(a[0])?;
    let value = match backtrackable(m, a[0])? {
        Some(pair) => m.store.arg(pair, 1),
        None => {
            let value = m.world.global(key).cloned();
            m.load_constrained(&value.ok_or(Fault::Existence("variable", a[0]))?)
        }
    };
    m.unify(a[1], value)
}

/// The shape that `Name/Arity` or `Name//Arity` stands for.
pub fn indicated(store: &Terms, indicator: Term) -> Res<Shape> {
    let (slash, args) = store.parts(indicator);
    let ("/" | "//", &[name, arity]) = (slash, &args[..]) else {
        return Err(store.expected("predicate_indicator", indicator));
    };
    match store
        .natural(arity)?
        .saturating_add(if slash == "//" { 2 } else { 0 })
    {
        arity @ ..=Shape::MAX_ARITY => Ok(Shape::of(store.atom_of(name)?, arity)),
        _ => Err(plain("representation_error", "max_arity")),
    }
}

/// The module that a clause belongs to, its head and its body.
pub fn clause_parts(store: &mut Terms, module: Atom, clause: Term) -> Res<(Atom, Term, Term)> {
    let (module, clause) = store.unqualified(module, clause);
    if !store.is_record_of(clause, NAMES.neck) {
        return Ok((module, clause, NAMES.truth));
    }
    let ((owner, head), mut body) = (
        store.unqualified(module, store.arg(clause, 0)),
        store.arg(clause, 1),
    );
    check_body(store, body)?;
    if body.is_variable() {
        body = store.term("call", &[body]);
    }
    Ok((
        owner,
        head,
        if owner == module {
            body
        } else {
            store.qualified(module, body)
        },
    ))
}

fn assert(m: &mut Machine, clause: Term, is_first: bool) -> Res {
    let (store, world) = m.split();
    let (module, head, body) = clause_parts(store, NAMES.user, clause)?;
    let shape = store.callable(head)?;
    let owner = world.dynamic(store, module, shape)?;
    let clause = Clause::new(store, module, head, body, None);
    m.reserve(clause.memory())?;
    m.world_mut()
        .database
        .change(owner, shape, |predicate| predicate.add(clause, is_first));
    Ok(())
}
