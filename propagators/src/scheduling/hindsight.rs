//! Lazy reasons for tasks on a machine. One names up to all tasks, and few are ever asked for. They
//! are then asked for just the bound that a conflict needs, which takes fewer tasks and weaker bounds.

use ozspace_spaces::{Domains, Fail, INFINITY, Lazy, MAX_VALUE, Premises};
use smallvec::SmallVec;

use super::posted::{PostedTask, Span};

/// A task that took place, as it was at a pruning.
#[derive(Clone, Copy)]
pub(super) struct Past {
    pub number: usize,
    pub earliest_start: i64,
    pub length: i64,
}

/// The tasks that took place and pass a test, from the greatest earliest start down.
pub(super) fn past_tasks(
    tasks: &[PostedTask],
    premises: &Premises,
    is_member: impl Fn(usize) -> bool,
) -> SmallVec<[Past; 32]> {
    let members = (0..tasks.len())
        .filter(|&number| is_member(number) && premises.is_true(tasks[number].present));
    let past = members.map(|number| Past {
        number,
        earliest_start: premises.min(tasks[number].start),
        length: premises.min(tasks[number].duration),
    });
    let mut past: SmallVec<[Past; 32]> = past
        .filter(|task| task.earliest_start > -INFINITY)
        .collect();
    past.sort_unstable_by_key(|task| -task.earliest_start);
    past
}

/// Adds why the first few of these tasks cannot be done before `time`, and returns them.
pub(super) fn explain_completion<'a>(
    premises: &mut Premises,
    tasks: &[PostedTask],
    members: &'a [Past],
    time: i64,
) -> Option<&'a [Past]> {
    let mut from = time;
    let last = members.iter().position(|task| {
        from = from.saturating_sub(task.length).max(-MAX_VALUE);
        from <= task.earliest_start
    })?;
    for task in &members[..=last] {
        tasks[task.number].explain_work_from(premises, task.length, from);
    }
    Some(&members[..=last])
}

impl PostedTask {
    /// [`start_from`](PostedTask::start_from) with a lazy reason.
    #[inline]
    pub fn start_lazily_from(
        &self,
        domains: &mut Domains,
        span: &Span,
        time: i64,
        hint: u32,
    ) -> Result<(), Fail> {
        match span.is_present {
            true => domains.set_min(self.start, time, Lazy(hint)),
            false if domains.max(self.start) < time => domains.enforce(!self.present, Lazy(hint)),
            false => Ok(()),
        }
    }

    /// Begins that reason. What is left to show is that it would start at this time or later.
    pub fn start_to_explain(&self, premises: &mut Premises) -> Option<i64> {
        if premises.goal() == !self.present && !premises.is_true(self.present) {
            premises.upper(self.start);
            return Some(premises.max(self.start) + 1);
        }
        premises
            .is_true(self.present)
            .then(|| premises.push(self.present))?;
        premises.goal().as_min_of(self.start)
    }
}
