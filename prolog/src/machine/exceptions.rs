//! Throwing and catching.

use std::sync::atomic::AtomicBool;

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::{Shape, Term};

use super::{Alternative, Machine};
use crate::compile::{Code, Op, Pc, Site};
use crate::signal::{Fault, Res};
use crate::terms::atom;
use crate::{Error, messages};

impl Machine {
    pub fn error_term(&mut self, fault: Fault) -> Term {
        let store = &mut self.store;
        let is_unknown_procedure = matches!(fault, Fault::Existence("procedure", _));
        let formal = match fault {
            Fault::Instantiation => atom("instantiation_error"),
            Fault::Type(kind, culprit) => store.term("type_error", &[atom(kind), culprit]),
            Fault::Domain(domain, culprit) => store.term("domain_error", &[atom(domain), culprit]),
            Fault::Existence(kind, culprit) => {
                store.term("existence_error", &[atom(kind), culprit])
            }
            Fault::Permission(action, kind, culprit) => {
                store.term("permission_error", &[atom(action), atom(kind), culprit])
            }
            Fault::NotEvaluable(shape) => {
                let culprit = store.indicator(shape);
                store.term("type_error", &[atom("evaluable"), culprit])
            }
            Fault::Plain(kind, detail) => store.term(kind, &[atom(&detail)]),
        };
        let context = if is_unknown_procedure {
            self.store.var()
        } else {
            self.context()
        };
        self.store.term("error", &[formal, context])
    }

    /// The second argument of an error: the predicate that raised it, if that is known.
    pub fn context(&mut self) -> Term {
        let Some(shape) = self.culprit() else {
            return self.store.var();
        };
        let (predicate, detail) = (self.store.indicator(shape), self.store.var());
        self.store.term("context", &[predicate, detail])
    }

    /// The predicate that the program called, rather than a helper of the library.
    fn culprit(&self) -> Option<Shape> {
        let is_call = matches!(self.code.ops[self.pc], Op::Call { .. } | Op::Execute { .. });
        let shape = match self.code.site_at(self.pc) {
            Some(site) if site.clause.is_some() && !is_call => site.goal,
            _ => {
                self.code
                    .slots
                    .get(self.library_call.slot.checked_sub(1)?)?
                    .shape
            }
        };
        Some(shape).filter(|shape| !shape.label().name().starts_with('$'))
    }

    /// The goal of the program that was running.
    fn culprit_site(&self) -> Option<&Site> {
        let candidates = [self.pc, self.library_call.pc]
            .into_iter()
            .chain(self.callers().take(1 << 10));
        candidates
            .filter_map(|pc| self.code.site_at(pc))
            .find(|site| site.clause.is_some())
    }

    /// Adds the predicate and the place in the program to a refusal.
    pub(super) fn locate(&self, error: Error) -> Error {
        let Error::Refused(reason) = error else {
            return error;
        };
        let name = self.culprit().map_or("a goal".into(), |shape| {
            format!("{}/{}", shape.label(), shape.arity())
        });
        let message = format!("{name} {reason}");
        Error::Refused(messages::at_site(
            &self.world,
            self.culprit_site(),
            &message,
        ))
    }

    /// Goes on with the recovery of the innermost running `catch/3` that takes the ball.
    #[cold]
    pub(super) fn throw(&mut self, code: &Code, ball: Term, interrupt: &AtomicBool) -> Res<Pc> {
        let saved = self.save_constrained(ball);
        let site = self
            .thrown_at
            .take()
            .or_else(|| self.culprit_site().cloned());
        while let Some(choice) = self.choices.pop() {
            if let Alternative::Cleanup = choice.alternative {
                self.store.rollback(&choice.checkpoint);
                self.store.release(&choice.checkpoint);
                let args = [self.saved[choice.saved], self.load_constrained(&saved)];
                self.saved.truncate(choice.saved);
                (self.continuation, self.thrown_at) = (choice.continuation, site);
                return self.call_library(code, "$clean_and_throw", &args, interrupt);
            }
            let (Alternative::Catch(bags), &[flag, catcher, recovery, ..]) =
                (&choice.alternative, &self.saved[choice.saved..])
            else {
                continue;
            };
            if self.store.is_determined(flag) {
                continue;
            }
            self.store.rollback(&choice.checkpoint);
            let ball = self.load_constrained(&saved);
            if self.store.unify(ball, catcher).is_ok() {
                self.store.release(&choice.checkpoint);
                self.saved.truncate(choice.saved);
                self.bags.truncate(*bags);
                self.continuation = choice.continuation;
                return self.call_library(code, "$recover", &[catcher, recovery], interrupt);
            }
            self.store.rollback(&choice.checkpoint);
        }
        let ball = self.load_constrained(&saved);
        let formal = self.store.fields(ball).next();
        self.met_unsupported = formal.is_some_and(|term| self.store.parts(term).0 == "unsupported");
        let message = messages::describe(self, ball);
        Err(Error::Uncaught(messages::at_site(&self.world, site.as_ref(), &message)).into())
    }
}
