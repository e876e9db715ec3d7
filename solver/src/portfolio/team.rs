//! The workers of one thread, who take turns.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use ozspace_search::toolkit::{Exchange, Port};
use ozspace_search::{Monitor, SearchError};
use ozspace_spaces::SpaceError;

use super::bandit::Bandit;
use super::context::Context;
use super::pool::Pool;
use super::searcher::Searcher;
use super::worker::{Bench, Job, Recruit, Turn, Worker};

/// The jobs of the threads, in turn.
const JOBS: [Job; 3] = [Job::Improve, Job::Prove, Job::Search];
/// How many times their share the workers of a thread's own job get.
const FOCUS: f64 = 4.0;
/// The part of their share that improving workers keep, however long they have found nothing.
const LEAST_HOPE: f64 = 0.2;
/// The most work between the building of two workers: about 50 ms.
const LONGEST_WAIT: u64 = 20_000_000;

struct Member {
    name: &'static str,
    job: Job,
    weight: f64,
    worker: Box<dyn Worker>,
    /// What the worker held after its last turn. Asking can take a pass over the model.
    memory: usize,
}

/// The turn that is under way.
struct Current {
    member: usize,
    share: f64,
    started: u64,
}

pub struct Team {
    context: Arc<Context>,
    pub common: Searcher,
    pub pool: Pool,
    exchange: Arc<Exchange>,
    /// Where clauses go to and come from the other teams.
    pub border: Port,
    random: Rng,
    focus: Option<Job>,
    members: Vec<Member>,
    /// Those who have not been built yet, from the last to the first.
    recruits: Vec<&'static Recruit>,
    /// The work at which the next dear one is built. They join one by one, since each takes a
    /// pass over the model, and an earlier one may settle it.
    next_recruit: u64,
    bandit: Bandit,
    /// How far the later workers start behind an early one.
    head_start: f64,
    current: Option<Current>,
    /// The best cost, and its work when it first saw that.
    improved: (Option<i64>, u64),
    pub work: u64,
}

impl Team {
    /// The team of one among `threads` threads.
    pub fn new(
        context: Arc<Context>,
        roster: &[&'static Recruit],
        thread: usize,
        threads: usize,
    ) -> Team {
        let focus = (threads > 1).then_some(JOBS[thread % JOBS.len()]);
        let has_own_thread = |job| threads > 1 && JOBS[..threads.min(JOBS.len())].contains(&job);
        let joins = |recruit: &&Recruit| match recruit.is_dear && has_own_thread(recruit.job) {
            true => focus == Some(recruit.job),
            false => !recruit.is_dear || thread == 0,
        };
        let mut recruits: Vec<_> = roster.iter().rev().copied().filter(joins).collect();
        recruits.sort_by_key(|recruit| (recruit.is_early, !recruit.is_dear));
        let root = context.problem.root.network();
        let exchange = Exchange::new(root.var_count());
        Team {
            common: Searcher::sharing(&context, &exchange),
            pool: Pool::new(root, context.cost),
            border: exchange.port(),
            exchange,
            random: Rng::with_seed(context.problem.seed.wrapping_add((thread as u64) << 32)),
            focus,
            members: Vec::new(),
            recruits,
            next_recruit: 0,
            bandit: Bandit::default(),
            head_start: 0.0,
            current: None,
            improved: (None, 0),
            work: 0,
            context,
        }
    }

    /// Favours the job of another thread. Only before it has run.
    pub fn focus_like(&mut self, thread: usize) {
        self.focus = Some(JOBS[thread % JOBS.len()]);
    }

    /// Has its workers take turns until they have done `work` more, have news, or hear the bell.
    pub fn run(
        &mut self,
        work: u64,
        bell: &AtomicBool,
        monitor: &mut Monitor,
    ) -> Result<(), SearchError> {
        let mut bench = Bench {
            context: &self.context,
            pool: &mut self.pool,
            monitor,
            random: &mut self.random,
            exchange: &self.exchange,
            quota: self.work.saturating_add(work),
            work: &mut self.work,
            bell,
        };
        loop {
            while self.current.is_none()
                && let Some(recruit) = self.recruits.pop_if(|next| {
                    !next.is_dear
                        || next.is_early
                        || (bench.is_hard() && bench.now() >= self.next_recruit)
                })
            {
                // Most proofs without a relaxation come from the common search.
                let is_favoured = self.focus == Some(recruit.job)
                    || (self.focus, recruit.job) == (Some(Job::Prove), Job::Search);
                let weight = if is_favoured { FOCUS } else { 1.0 };
                if recruit.is_dear
                    && (bench.monitor.is_stopped()
                        || bench.context.problem.root.network().is_failed())
                {
                    continue;
                }
                if let Some(worker) = (recruit.build)(&mut bench) {
                    self.bandit.add_arm(self.head_start);
                    self.head_start = self.head_start.max(worker.head_start());
                    self.members.push(Member {
                        name: recruit.name,
                        job: recruit.job,
                        weight,
                        memory: worker.memory(),
                        worker,
                    });
                    if recruit.is_dear && !recruit.is_early && !bench.context.is_restless {
                        self.next_recruit = bench.now() + (bench.now() / 4).min(LONGEST_WAIT);
                    }
                }
            }

            let cost = bench.pool.best().map(|best| best.cost);
            if cost != self.improved.0 || cost.is_none() {
                self.improved = (cost, bench.now());
            }
            // The longer the best solution stands, the more likely it is that only the proof is missing.
            let hope = ((1 + self.improved.1) as f64 / (1 + bench.now()) as f64)
                .sqrt()
                .max(LEAST_HOPE);
            let share = |member: usize| {
                let Member {
                    job,
                    weight,
                    worker,
                    ..
                } = &self.members[member];
                worker.share(bench.pool) * weight * if *job == Job::Improve { hope } else { 1.0 }
            };
            let current = self.current.take().unwrap_or_else(|| {
                let member = self.bandit.choose(|member| share(member) > 0.0);
                let member = member.expect("every roster has a worker that can always search");
                Current {
                    member,
                    share: share(member),
                    started: bench.now(),
                }
            });
            let member = &mut self.members[current.member];
            bench.pool.worker = member.name;
            match member.worker.work(&mut bench, &mut self.common)? {
                Turn::Paused => self.current = Some(current),
                Turn::Over => {
                    let (work, reward) = (
                        bench.now() - current.started,
                        std::mem::take(&mut bench.pool.reward),
                    );
                    self.bandit.book(
                        current.member,
                        current.share,
                        work.max(1),
                        reward,
                        bench.now(),
                    );
                    member.memory = member.worker.memory();
                    (bench.monitor).hold(self.members.iter().map(|member| member.memory).sum())?;
                }
            }
            if bench.monitor.is_stopped() {
                return Err(SpaceError::Interrupted.into());
            } else if bench.must_pause() {
                return Ok(());
            }
        }
    }
}
