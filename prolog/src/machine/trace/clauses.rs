//! The form in which clauses are compiled while a proof is recorded.

use std::sync::Arc;

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::{Atom, Term};

use crate::compile::{is_construct, is_inline};
use crate::database::Clause;
use crate::syntax::Parser;
use crate::terms::{NAMES, Terms, atom};
use crate::world::World;

/// Control constructs that nest deeper are left as they are.
const MAX_NESTING: usize = 50;

/// The clause with `'$step'(Head, Source, Place-['Name' = Variable, ...], Scopes)` before its body,
/// and `'$within'(Scopes)` before each call, as the one before may have entered other clauses.
pub fn traced(store: &mut Terms, world: &World, clause: &Clause) -> Arc<Clause> {
    let term = store.load(&clause.term);
    let (head, body) = (store.arg(term, 0), store.arg(term, 1));
    let (mut place, mut source, mut pairs) = (String::new(), String::new(), Vec::new());
    if let Some(origin) = clause.origin {
        // Clauses keep no names, so it is read again.
        let file = &world.files[origin.file];
        let mut parser = Parser::new(
            &file.text,
            origin.offset,
            store,
            &world.operators,
            world.quotes,
        );
        let (read, end) = (parser.clause(false), parser.position());
        let line = memchr::memchr_iter(b'\n', &file.text.as_bytes()[..origin.offset]).count() + 1;
        let name = file.path.file_name().unwrap_or_default();
        place = format!("{}:{line}", name.display());
        source = format!("% {place}");
        if let Ok(Some(read)) = read {
            source = format!("{source}\n{}", file.text[origin.offset..end].trim());
            let (written, stored) = (store.variables(read.term), store.variables(term));
            // A grammar rule has gained variables, and its own cannot be told from those.
            let pairing = written
                .iter()
                .zip(&stored)
                .filter(|_| written.len() == stored.len());
            for (&written, &stored) in pairing {
                let named = read.variables.iter().find(|var| var.term == written);
                pairs.extend(named.map(|var| store.term("=", &[atom(var.name), stored])));
            }
        }
    }
    let (pairs, scopes) = (store.list(&pairs), store.var());
    let scope = store.make(NAMES.minus, &[atom(&place), pairs]);
    let step = store.term("$step", &[head, atom(&source), scope, scopes]);
    let mut marker = Marker {
        within: store.term("$within", &[scopes]),
        store,
        world,
        module: clause.module,
    };
    let body = marker.mark(body, 0);
    let body = store.make(NAMES.comma, &[step, body]);
    Arc::new(Clause::new(store, clause.module, head, body, clause.origin))
}

struct Marker<'a> {
    store: &'a mut Terms,
    world: &'a World,
    module: Atom,
    within: Term,
}

impl Marker<'_> {
    fn mark(&mut self, body: Term, depth: usize) -> Term {
        let (mut goals, mut last) = (Vec::new(), self.store.resolve(body));
        while self.store.is_record_of(last, NAMES.comma) {
            goals.push(self.store.arg(last, 0));
            last = self.store.arg(last, 1);
        }
        let last = self.mark_goal(last, depth);
        goals.into_iter().rfold(last, |rest, goal| {
            let goal = self.mark_goal(goal, depth);
            self.store.make(NAMES.comma, &[goal, rest])
        })
    }

    fn mark_goal(&mut self, goal: Term, depth: usize) -> Term {
        let functor = self.store.functor(goal);
        let Some(shape) = functor.filter(|&shape| shape != NAMES.colon && depth < MAX_NESTING)
        else {
            return goal;
        };
        let (name, arity) = (shape.label().name(), shape.arity());
        let goals = match (name, arity) {
            _ if self.world.is_overridden(self.module, shape) => 0..0,
            ("\\+" | "not" | "once" | "ignore", 1) | ("forall", 2) => 0..arity,
            ("findall", 3 | 4) => 1..2,
            _ if is_construct(name, arity) => 0..arity,
            _ if is_inline(name, arity) => return goal,
            _ => 0..0,
        };
        if goals.is_empty() {
            return self.store.make(NAMES.comma, &[self.within, goal]);
        }
        let mut args = self.store.parts(goal).1;
        goals.for_each(|at| args[at] = self.mark(args[at], depth + 1));
        self.store.make(shape, &args)
    }
}
