//! Operators, flags, clocks and random numbers.

use std::time::SystemTime;

use ozspace_spaces::machine::Boxes;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{Atom, Term};

use super::{Builtin, effect, pure};
use crate::machine::Machine;
use crate::signal::{Fault, Res, domain_error, ensure};
use crate::syntax::{Operator, Quotes};
use crate::terms::{NAMES, atom};

const QUOTES: [(&str, Quotes); 4] = [
    ("string", Quotes::String),
    ("codes", Quotes::Codes),
    ("chars", Quotes::Chars),
    ("atom", Quotes::Atom),
];

pub const TABLE: &[Builtin] = &[
    effect("op", 3, op),
    pure("$operators", 1, |m, a| {
        let mut operators: Vec<_> = m.world.operators.iter().collect();
        operators.sort_by_key(|&(name, operator)| (name, operator.kind));
        let term = |&(name, operator): &(Atom, Operator)| {
            m.store.term(
                "op",
                &[
                    Term::from_index(operator.priority.into()),
                    atom(operator.kind),
                    name.into(),
                ],
            )
        };
        let terms: Vec<_> = operators.iter().map(term).collect();
        m.unify_list(a[0], &terms)
    }),
    effect("$set_quotes", 1, |m, a| {
        let found = QUOTES.iter().find(|(name, _)| a[0] == atom(name));
        m.world_mut().quotes = found
            .ok_or_else(|| m.store.outside("double_quotes", a[0]))?
            .1;
        Ok(())
    }),
    pure("$quotes", 1, |m, a| {
        let found = QUOTES.iter().find(|(_, quotes)| *quotes == m.world.quotes);
        m.unify(a[0], atom(found.map_or("string", |(name, _)| name)))
    }),
    effect("$set_stack_limit", 1, |m, a| {
        let bytes = m.store.evaluate_integer(a[0])?.max(1 << 20) as usize;
        m.world_mut().memory_limit = bytes.min(m.world.memory_ceiling);
        Ok(())
    }),
    pure("$stack_limit", 1, |m, a| {
        m.unify_int(a[0], m.world.memory_limit as i64)
    }),
    pure("$inferences", 1, |m, a| m.unify_int(a[0], m.calls() as i64)),
    pure("$failures", 1, |m, a| {
        m.unify_int(a[0], m.counters.failures as i64)
    }),
    pure("$dialect", 1, |m, a| {
        m.unify(a[0], atom(m.world.dialect.name()))
    }),
    pure("$memory", 1, |m, a| {
        m.unify_int(a[0], m.working_memory() as i64)
    }),
    pure("get_time", 1, |m, a| {
        let now = m.store.float(
            SystemTime::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_secs_f64(),
        );
        m.unify(a[0], now)
    }),
    effect("$seed", 1, |m, a| {
        m.store
            .integer(a[0])
            .map(|seed| fastrand::seed(seed as u64))
    }),
    effect("$pause", 1, |m, a| {
        m.world.streams().flush()?;
        std::thread::sleep(std::time::Duration::from_millis(
            m.store.natural(a[0])? as u64
        ));
        m.look_at_limits_soon();
        Ok(())
    }),
    pure("exists_file", 1, |m, a| {
        ensure(std::path::Path::new(&*m.store.text(a[0])?).is_file())
    }),
];

fn op(m: &mut Machine, a: &[Term]) -> Res {
    let priority = match m.store.integer(a[0])? {
        priority @ 0..=1200 => priority as u16,
        _ => return Err(domain_error("operator_priority", a[0])),
    };
    let (kind, (_, names)) = (
        m.store.atom_of(a[1])?.name(),
        m.store.unqualified(NAMES.user, a[2]),
    );
    for term in if names.is_cons() {
        m.store.items(names)?
    } else {
        vec![names]
    } {
        let name = m.store.atom_of(term)?;
        if matches!(name.name(), "," | "[]" | "{}") {
            return Err(Fault::Permission("modify", "operator", term).into());
        } else if !m.world_mut().operators.define(priority, kind, name) {
            return Err(domain_error("operator_specifier", a[1]));
        }
    }
    Ok(())
}
