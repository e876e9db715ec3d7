//! The instructions that call back into Rust, or wait.

use std::sync::Arc;

use ozspace_spaces::machine::Charging;
use ozspace_spaces::machine::Instantiating;
use ozspace_spaces::machine::Pattern;
use ozspace_spaces::{SpaceError, Store, Term, TermError, TermView};

use super::{Machine, Outcome, Run};
use crate::goals::code::{Block, Code, Op, Scope, Visible};
use crate::goals::compile::compile;
use crate::goals::goal::{Action, Expander};

const TYPICAL_BLOCK_BYTES: usize = 512;

pub(super) fn elements(store: &Store, list: Term) -> Result<Vec<Term>, TermError> {
    Ok(store
        .view(list)
        .items()?
        .into_iter()
        .map(TermView::term)
        .collect())
}

impl Machine {
    pub(super) fn control(&mut self, block: &Block, op: &Op, run: &mut Run) -> Outcome {
        let outcome = match op {
            Op::Act(list, action) => self.act(list, action, run),
            Op::Skip => self.skip_answer(),
            Op::Adopt => self.adopt_answer(run.store),
            Op::Expand {
                subject: None,
                expander,
                visible,
            } => self.expand(block, Term::NIL, expander, visible, run.store),
            // The rest look at the store, so it must have all its consequences.
            _ if !run.settle()? => Ok(None),
            Op::Wait(term, wake) => {
                let term = run.store.instantiate(term, &mut self.frame.slots);
                match run.store.is_determined(term) {
                    true => self.jump(self.frame.pc + 1),
                    false => self.suspend(run.store.wait(&[term], *wake), self.frame.pc + 1),
                }
            }
            _ if self.yields_to_postponed() => Ok(None),
            Op::Expand {
                subject: Some(subject),
                expander,
                visible,
            } => {
                let subject = run.store.instantiate(subject, &mut self.frame.slots);
                self.expand(block, subject, expander, visible, run.store)
            }
            Op::Distribute(list, distribution) => self.distribute(list, distribution, run),
            Op::Search(search) => self.search(block, search, run),
            _ => unreachable!("`run_block` runs the other instructions"),
        };
        outcome.map_err(|error| match error {
            SpaceError::Term(cause) => Block::error(block.name, cause),
            other => other,
        })
    }

    fn act(&mut self, list: &Pattern, action: &Action, run: &mut Run) -> Outcome {
        let list = run.store.instantiate(list, &mut self.frame.slots);
        match elements(run.store, list) {
            Ok(terms) => match &mut self.tracer {
                None => (action.tell)(run.store, &terms)?,
                Some(tracer) => tracer.act(action, &terms, run.store)?,
            },
            // A woken task or a postponed goal may yet complete the list.
            Err(_) if !run.settle()? || self.yields_to_postponed() => return Ok(None),
            Err(error) => return Err(error.into()),
        }
        self.jump(self.frame.pc + 1)
    }

    pub(super) fn scope(&mut self, block: &Block, visible: &Visible, store: &mut Store) -> Scope {
        let slots = &mut self.frame.slots;
        let terms = visible
            .iter()
            .map(|(var, place)| (*var, store.instantiate(place, slots)));
        let terms: Vec<_> = terms.collect();
        Scope {
            _charge: store.charge(TYPICAL_BLOCK_BYTES + size_of_val(&*terms)),
            terms,
            outer: block.scope.clone(),
        }
    }

    fn expand(
        &mut self,
        block: &Block,
        subject: Term,
        expander: &Expander,
        visible: &Visible,
        store: &mut Store,
    ) -> Outcome {
        let goal = expander(store.view(subject))?;
        let expansion = compile(&goal, Some((block, self.scope(block, visible, store))))?;
        self.frame.code = Code::Dynamic(Arc::new(expansion));
        self.jump(0)
    }
}
