//! A run of the machine in a search that is recorded.

use std::any::Any;

use ozspace_spaces::machine::Hosting;
use ozspace_spaces::machine::Step;
use ozspace_spaces::{Space, SpaceError};

use super::{Machine, Run};
use crate::goals::code::Op;

impl Machine {
    #[cold]
    pub(super) fn advance_traced(&mut self, run: &mut Run) -> Result<Step, SpaceError> {
        let (code, pc) = (self.frame.code.clone(), self.frame.pc as usize);
        let begun = match &mut self.tracer {
            Some(tracer) => tracer.begin_run(run.store, run.interrupt),
            None => Ok(()),
        };
        let result = begun.and_then(|()| self.advance(run));
        if let Some(tracer) = &mut self.tracer {
            let alternative = || match &code.ops[pc..] {
                [Op::Adopt, ..] => "the child's answer".into(),
                [Op::Skip, ..] => "its further answers".into(),
                ops => (ops.iter().find_map(Op::rule))
                    .map(|rule| rule.heading(code.name))
                    .unwrap_or_default(),
            };
            tracer.end_run(&result, run.store, alternative);
        }
        result
    }

    /// Tells the recording, if there is one, that the search gives this space as an answer.
    pub fn record_answer(space: &Space) {
        let machine = (space.task()).and_then(|task| (task as &dyn Any).downcast_ref::<Machine>());
        if let Some(tracer) = machine.and_then(|machine| machine.tracer.as_ref()) {
            tracer.report();
        }
    }
}
