//! A running query.

use std::any::Any;
use std::time::Instant;

use crate::session::TopLevel;
use easy_ext::ext;
use ozspace_search::toolkit::Feeding;
use ozspace_search::{Cancel, Outcome, Run, Statistics};
use ozspace_spaces::machine::Hosting;

use super::machine::{EngineTask, Exit};
use super::streams::USER_OUTPUT;
use super::{Answer, Error, Session};

/// The answers to a query, found one at a time. An error is the last item.
#[must_use = "a query does nothing until an answer is asked for"]
pub struct Answers<'a> {
    session: &'a mut Session,
    /// The engine's search, unless the machine runs by itself.
    run: Option<Run>,
    cancel: Cancel,
    started: Instant,
    count: u64,
    is_over: bool,
    /// The last answer of an engine.
    answer: Option<Answer>,
}

impl<'a> Answers<'a> {
    pub(crate) fn new(session: &'a mut Session, run: Option<Run>) -> Answers<'a> {
        Answers {
            cancel: session.machine.world.cancel.clone(),
            session,
            run,
            started: Instant::now(),
            count: 0,
            is_over: false,
            answer: None,
        }
    }

    /// Goes to the next answer without writing it down. Returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        if self.is_over {
            return Ok(false);
        }
        let result = match &mut self.run {
            None => self
                .session
                .machine
                .run(self.cancel.flag())
                .map(|exit| exit == Exit::Solved),
            Some(run) => {
                let task = run
                    .next_space()
                    .and_then(|space| (space.task()? as &dyn Any).downcast_ref::<EngineTask>());
                self.answer = task.and_then(|task| task.answer.clone());
                match run.outcome() {
                    _ if self.answer.is_some() => Ok(true),
                    Ok(Outcome::Stopped(_)) => Err(Error::Cancelled),
                    Ok(_) => Ok(false),
                    Err(error) => {
                        let own = self.session.machine.world.search_error().take();
                        Err(own.unwrap_or(Error::Search(error)))
                    }
                }
            }
        };
        self.is_over = !matches!(result, Ok(true));
        self.count += u64::from(!self.is_over);
        if let (Some(gauge), None, false) =
            (&self.session.machine.world.gauge, &self.run, self.is_over)
        {
            gauge.add_solution(None);
        }
        self.session.flush()?;
        result
    }

    /// Whether it is certain that no answer follows.
    pub fn is_finished(&self) -> bool {
        // The machine keeps one choice point below all those of the query.
        self.is_over || self.run.is_none() && self.count > 0 && self.session.machine.level() <= 1
    }

    /// What the search has done so far. Without an engine, a node is a choice point.
    pub fn statistics(&self) -> Statistics {
        self.run.as_ref().map(Run::statistics).unwrap_or_else(|| {
            let (machine, mut statistics) = (&self.session.machine, Statistics::default());
            statistics.nodes = machine.counters.choices + machine.counters.solver_nodes;
            statistics.failures = machine.counters.failures;
            statistics.peak_depth = machine.counters.peak_depth as u64;
            statistics.open_nodes = machine.level().saturating_sub(1) as u64;
            statistics.solutions = self.count;
            statistics.solve_time = self.started.elapsed();
            statistics
        })
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.advance() {
            Ok(true) => {}
            result => return result.err().map(Err),
        }
        let answer = self
            .answer
            .take()
            .map_or_else(|| self.session.machine.answer(), Ok);
        self.is_over = answer.is_err();
        Some(answer)
    }
}

/// What a top level needs between two answers.
#[ext(Prompting)]
pub impl Answers<'_> {
    /// Ends the line that the program's output has begun, if any.
    fn end_line(&mut self) -> Result<(), Error> {
        let mut streams = self.session.machine.world.streams();
        if streams.column(USER_OUTPUT) > 0 {
            streams.write(USER_OUTPUT, "\n")?;
        }
        streams.flush()
    }

    /// The next line of standard input, which the program reads from too.
    fn read_line(&mut self) -> Option<String> {
        self.session.read_line()
    }
}
