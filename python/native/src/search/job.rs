//! What the thread of a search does.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use ozspace_explorer::Explorer;
use ozspace_model::{Building, Report, Search, SolveError};
use ozspace_search::{Cancel, Gauge, Improvement, Outcome, Statistics, naive, warm_start};
use ozspace_solver::Adaptive;
use ozspace_spaces::IntSet;

use super::messages::{Counters, Ending, Event, Question, Settings};
use super::processors;
use crate::lowering::{self, Lowered, Naming, Scale, lower};
use crate::problem::{Fault, Problem, var_at};

/// As much as a main thread has.
const STACK: usize = 8 << 20;
/// The most variables and constraints with which an attempt is made, and its time.
const SMALL: usize = 3000;
const ATTEMPT: Duration = Duration::from_millis(5);

pub struct Job {
    pub problem: Arc<Problem>,
    pub question: Question,
    pub settings: Settings,
    /// With the names of the statements.
    pub explorer: Option<(Explorer, Vec<String>)>,
    pub started: Instant,
    pub cancel: Cancel,
    pub events: Sender<Event>,
    /// Each message allows it to look for so many more solutions.
    pub credits: Receiver<usize>,
}

/// What it takes to read the solver's solutions as the user's.
struct Reader {
    scale: Option<Scale>,
    reports: Vec<lowering::Report>,
}

fn counters(statistics: &Statistics, scale: Option<Scale>) -> Counters {
    Counters {
        nodes: statistics.nodes,
        failures: statistics.failures,
        propagations: statistics.propagations,
        variables: statistics.variables,
        bound: (scale.zip(statistics.objective_bound)).map(|(scale, bound)| scale.bound(bound)),
    }
}

fn settled<T>(report: &Report<T>) -> (Ending, Counters) {
    let is_final = report.outcome == Outcome::Exhausted;
    (
        Ending {
            is_final,
            ..Ending::default()
        },
        counters(&report.statistics, None),
    )
}

impl Job {
    /// Runs it on a thread of its own, unless a brief attempt on this one settles it.
    pub fn start(self) {
        if self.attempt() {
            return;
        }
        let events = self.events.clone();
        let builder = thread::Builder::new()
            .name("ozspace".into())
            .stack_size(STACK);
        if let Err(error) = builder.spawn(move || self.run()) {
            let error = Some(format!("cannot start a thread: {error}"));
            let _ = events.send(Event::End(
                Ending {
                    error,
                    ..Ending::default()
                },
                Counters::default(),
            ));
        }
    }

    /// Most small models are solved in less time than threads take to wake each other.
    fn attempt(&self) -> bool {
        let Job {
            problem, settings, ..
        } = self;
        if problem.variables.len() + problem.statements.len() > SMALL || self.explorer.is_some() {
            return false;
        }
        let ((sender, events), started) = (mpsc::channel(), self.started);
        let brief = started.elapsed() + ATTEMPT;
        let attempt = Job {
            problem: Arc::clone(problem),
            question: self.question,
            settings: Settings {
                seconds: settings.seconds.min(brief.as_secs_f64()),
                threads: if settings.is_deterministic {
                    settings.threads
                } else {
                    1
                },
                ..*settings
            },
            explorer: None,
            started,
            cancel: Cancel::new(),
            events: sender,
            credits: mpsc::channel().1,
        };
        attempt.run();
        let is_settled = started.elapsed() < brief;
        if is_settled {
            events
                .try_iter()
                .for_each(|event| _ = self.events.send(event));
        }
        is_settled
    }

    fn run(self) {
        let failure = |fault, error| {
            (
                Ending {
                    fault,
                    error,
                    ..Ending::default()
                },
                Counters::default(),
            )
        };
        let (ending, counters) = match self.problem.validate().map(|()| self.answer()) {
            Ok(Ok(end)) => end,
            Err(fault) => failure(Some(fault), None),
            Ok(Err(error @ SolveError::Overflow)) => {
                failure(Some(Fault(None, error.to_string())), None)
            }
            Ok(Err(error)) => failure(None, Some(error.to_string())),
        };
        // Nobody listens to a search that was given up.
        let _ = self.events.send(Event::End(ending, counters));
    }

    fn answer(&self) -> Result<(Ending, Counters), SolveError> {
        let (search, reader) = self.prepare();
        Ok(match self.question {
            Question::Best | Question::All => self.stream(search, reader)?,
            Question::Count => {
                let report = search.count()?;
                let (ending, counters) = settled(&report);
                let count = Some(report.value.to_str_radix(16));
                (Ending { count, ..ending }, counters)
            }
            Question::Conflict | Question::Core => {
                let report = search.explain()?;
                let (ending, counters) = settled(&report);
                let places =
                    |names: Vec<String>| names.iter().flat_map(|name| name.parse()).collect();
                (
                    Ending {
                        conflict: report.value.map(places),
                        ..ending
                    },
                    counters,
                )
            }
        })
    }

    fn prepare(&self) -> (Search<'static, Adaptive>, Reader) {
        let Job {
            problem,
            question,
            settings,
            ..
        } = self;
        let naming = match (question, &self.explorer) {
            (Question::Conflict, _) => Naming::Numbers,
            (Question::Core, _) => Naming::Assumptions,
            (_, Some((_, names))) => Naming::Given(names),
            _ => Naming::None,
        };
        let streams = matches!(question, Question::Best | Question::All);
        let Lowered {
            mut model,
            strategies,
            objective,
            reports,
            has_choices,
        } = lower(problem, naming, streams);
        let lists = objective.is_none() && matches!(question, Question::All | Question::Count);
        let user_vars = (0..problem.variables.len()).map(var_at);
        for &(x, value) in problem.hints.iter().filter(|_| settings.fixes_hints) {
            model.restrict(x, &IntSet::from([value]));
        }
        if self.explorer.is_some() {
            let label = |(x, index)| (x, problem.variable(x).label(index));
            model.set_labels(user_vars.clone().zip(0..).map(label).collect());
        }
        let engine = Adaptive::new()
            .free(!settings.is_fixed && !lists)
            .threads(match settings.threads {
                _ if lists && streams => 1,
                1 => 1,
                0 => processors(),
                most => most.min(processors()),
            })
            .deterministic(settings.is_deterministic);
        let mut search = model.into_search(engine).seed(settings.seed);
        search = search
            .memory_limit(settings.bytes)
            .cancel_with(&self.cancel);
        if !problem.hints.is_empty() && *question != Question::Count {
            search = search.distribute(warm_start(problem.hints.iter().copied()));
        }
        search = strategies.into_iter().fold(search, Search::distribute);
        if settings.is_fixed {
            search = search.distribute(naive().over(user_vars.clone()));
        }
        if lists && has_choices {
            search = search.project(user_vars);
        }
        search = match (objective, &problem.objective) {
            (Some((x, _)), Some(stated)) if stated.is_maximised => search.maximize(x),
            (Some((x, _)), _) => search.minimize(x),
            _ => search,
        };
        let scale = objective.map(|objective| objective.1);
        (self.limit(search), Reader { scale, reports })
    }

    fn limit(&self, mut search: Search<'static, Adaptive>) -> Search<'static, Adaptive> {
        if let Ok(time) = Duration::try_from_secs_f64(self.settings.seconds) {
            search = search.time_limit(time.saturating_sub(self.started.elapsed()));
        }
        if let Some(nodes) = self.settings.nodes {
            search = search.node_limit(nodes);
        }
        if let Some((explorer, _)) = &self.explorer {
            search = search.explore(explorer);
        }
        search
    }

    fn stream(
        &self,
        mut search: Search<'static, Adaptive>,
        Reader { scale, reports }: Reader,
    ) -> Result<(Ending, Counters), SolveError> {
        let is_close = Arc::new(AtomicBool::new(false));
        let wants_one = scale.is_none() && self.question == Question::Best;
        if let Some(scale) = scale {
            search = search.gauge(&self.gauge(scale, Arc::clone(&is_close)));
        }
        if let Some(limit) = wants_one.then_some(1).or(self.settings.solutions) {
            search = search.solution_limit(limit);
        }
        let (mut solutions, mut credit) = (search.solve()?, 0);
        loop {
            if credit == 0 && !wants_one {
                // If nobody gives credit, the search is an attempt or is cancelled.
                credit = self.credits.recv().unwrap_or(usize::MAX);
            }
            credit = credit.saturating_sub(1);
            let Some(view) = solutions.next_view() else {
                break;
            };
            let values = (0..self.problem.variables.len()).map(|index| view.value(var_at(index)));
            let mut values: Vec<i64> = values.collect();
            for report in &reports {
                values[report.0.var().index() - 1] = report.value(|x| view.value(x));
            }
            let event = Event::Solution(values.into(), counters(&solutions.statistics(), scale));
            let _ = self.events.send(event);
        }
        let statistics = solutions.statistics();
        let is_proved =
            statistics.objective.is_some() && statistics.objective == statistics.objective_bound;
        let is_exhausted = solutions.outcome()? == Outcome::Exhausted || is_proved;
        let is_final = is_exhausted || is_close.load(Ordering::Relaxed);
        Ok((
            Ending {
                is_final,
                is_exhausted,
                ..Ending::default()
            },
            counters(&statistics, scale),
        ))
    }

    /// Passes on the improvements, and stops the search once the gap is small enough.
    fn gauge(&self, scale: Scale, is_close: Arc<AtomicBool>) -> Gauge {
        let Settings {
            relative_gap,
            absolute_gap,
            reports,
            ..
        } = self.settings;
        let (events, cancel) = (self.events.clone(), self.cancel.clone());
        Gauge::with_listener(
            move |Improvement {
                      worker,
                      is_solution,
                      reading,
                      ..
                  }| {
                let best = reading.objective.map(|value| scale.value(value));
                let bound = reading.bound.map(|bound| scale.bound(bound));
                if reports {
                    let _ = events.send(Event::News((worker, is_solution, best, bound)));
                }
                // A limit of 0 is left to the solver, since integers can differ where floats do not.
                let allowed = |best: f64| absolute_gap.max(relative_gap * best.abs().max(1.0));
                if best.zip(bound).is_some_and(|(best, bound)| {
                    allowed(best) > 0.0 && (best - bound).abs() <= allowed(best)
                }) {
                    is_close.store(true, Ordering::Relaxed);
                    cancel.cancel();
                }
            },
        )
    }
}
