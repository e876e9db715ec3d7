//! The propagators that wait to run, by priority and then in order of arrival.

use std::collections::VecDeque;

use crate::fd::propagator::Priority;

/// A subscription: all that waking its propagator needs, so that nothing else is read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wake {
    pub id: u32,
    pub bit: u8,
    pub priority: Priority,
}

#[derive(Debug, Default)]
pub(super) struct Queue {
    /// By propagator, the subscriptions that fired since it last ran. Only one with none is put
    /// in a lane, so a running or entailed one is kept out by having them all.
    fired: Vec<u64>,
    lanes: [VecDeque<u32>; 4],
    /// The entailed propagators, in order.
    retired: Vec<u32>,
    /// See [`Network::work`](super::Network::work). One unit is about a visit to a watcher.
    pub work: u64,
}

impl Queue {
    pub fn add(&mut self) -> u32 {
        self.fired.push(0);
        self.fired.len() as u32 - 1
    }

    #[inline]
    pub fn wake(&mut self, wake: Wake) {
        self.fire(wake.id, 1 << (wake.bit & 63), wake.priority);
    }

    pub fn wake_fully(&mut self, id: u32, priority: Priority) {
        self.fire(id, u64::MAX, priority);
    }

    #[inline]
    fn fire(&mut self, id: u32, bits: u64, priority: Priority) {
        let fired = &mut self.fired[id as usize];
        if *fired == 0 {
            self.lanes[priority as usize].push_back(id);
        }
        *fired |= bits;
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.lanes.iter().all(VecDeque::is_empty)
    }

    pub fn idle_count(&self) -> usize {
        self.fired.iter().filter(|&&fired| fired == 0).count()
    }

    /// The next propagator and what woke it. It cannot be woken until it is released.
    #[inline]
    pub fn pop(&mut self) -> Option<(u32, u64)> {
        let id = self.lanes.iter_mut().find_map(VecDeque::pop_front)?;
        Some((
            id,
            std::mem::replace(&mut self.fired[id as usize], u64::MAX),
        ))
    }

    #[inline]
    pub fn release(&mut self, id: u32) {
        self.fired[id as usize] = 0;
    }

    /// Leaves a popped propagator unreleased until the search rolls back.
    #[inline]
    pub fn retire(&mut self, id: u32) {
        self.retired.push(id);
    }

    #[inline]
    pub fn retired_count(&self) -> u32 {
        self.retired.len() as u32
    }

    #[inline]
    pub fn forget_retired(&mut self) {
        self.retired.clear();
    }

    #[inline]
    pub fn rollback(&mut self, retired: u32) {
        for lane in &mut self.lanes {
            while let Some(id) = lane.pop_front() {
                self.fired[id as usize] = 0;
            }
        }
        for &id in &self.retired[retired as usize..] {
            self.fired[id as usize] = 0;
        }
        self.retired.truncate(retired as usize);
    }

    pub fn truncate(&mut self, propagators: usize) {
        self.fired.truncate(propagators);
    }

    pub fn copy_from(&mut self, source: &Queue) {
        self.fired.clone_from(&source.fired);
        self.lanes.clone_from(&source.lanes);
        self.work = 0;
        self.retired.clear();
    }

    pub fn heap_bytes(&self) -> usize {
        let lanes: usize = self.lanes.iter().map(VecDeque::capacity).sum();
        8 * self.fired.capacity() + 4 * (lanes + self.retired.capacity())
    }
}
