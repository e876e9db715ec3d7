//! The propagators that wait to run, by priority and then in order of arrival.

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
    /// Four rings of equal length, one for each priority. Each has room for more than all the
    /// propagators, so a wake can always write its entry and only then decide whether it counts.
    lanes: Vec<u32>,
    heads: [u32; 4],
    tails: [u32; 4],
    /// The entailed propagators, in order.
    retired: Vec<u32>,
    /// See [`Network::work`](super::Network::work). One unit is about a visit to a watcher.
    pub work: u64,
}

impl Queue {
    pub fn add(&mut self) -> u32 {
        self.fired.push(0);
        if self.fired.len() >= self.lanes.len() / 4 {
            self.widen((2 * self.fired.len()).next_power_of_two());
        }
        self.fired.len() as u32 - 1
    }

    fn widen(&mut self, length: usize) {
        let mut lanes = vec![0; 4 * length];
        for lane in 0..4 {
            let waiting = self.tails[lane].wrapping_sub(self.heads[lane]);
            for step in 0..waiting {
                let old = place(self.lanes.len(), lane, self.heads[lane].wrapping_add(step));
                lanes[place(4 * length, lane, step)] = self.lanes[old];
            }
            (self.heads[lane], self.tails[lane]) = (0, waiting);
        }
        self.lanes = lanes;
    }

    #[inline]
    pub fn wake(&mut self, wake: Wake) {
        self.wake_all(&[wake]);
    }

    #[inline(always)]
    pub fn wake_all(&mut self, wakes: &[Wake]) {
        let (all_fired, lanes) = (&mut self.fired[..], &mut self.lanes[..]);
        self.work += wakes.len() as u64;
        // Neighbours mostly share a lane, whose tail then stays in a register.
        let Some(first) = wakes.first() else { return };
        let mut lane = first.priority as usize;
        let mut tail = self.tails[lane];
        for wake in wakes {
            if wake.priority as usize != lane {
                self.tails[lane] = tail;
                lane = wake.priority as usize;
                tail = self.tails[lane];
            }
            let fired = &mut all_fired[wake.id as usize];
            let before = *fired;
            *fired = before | 1 << (wake.bit & 63);
            lanes[place(lanes.len(), lane, tail)] = wake.id;
            tail = tail.wrapping_add(u32::from(before == 0));
        }
        self.tails[lane] = tail;
    }

    pub fn wake_fully(&mut self, id: u32, priority: Priority) {
        self.wake(Wake {
            id,
            bit: 0,
            priority,
        });
        self.fired[id as usize] = u64::MAX;
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.heads == self.tails
    }

    /// The next propagator and what woke it. It cannot be woken until it is released.
    #[inline]
    pub fn pop(&mut self) -> Option<(u32, u64)> {
        let lane = (0..4).find(|&lane| self.heads[lane] != self.tails[lane])?;
        let id = self.take_from(lane);
        Some((
            id,
            std::mem::replace(&mut self.fired[id as usize], u64::MAX),
        ))
    }

    #[inline]
    fn take_from(&mut self, lane: usize) -> u32 {
        let head = self.heads[lane];
        self.heads[lane] = head.wrapping_add(1);
        self.lanes[place(self.lanes.len(), lane, head)]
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

    /// Whether a propagator is neither waiting nor retired.
    pub fn is_idle(&self, id: u32) -> bool {
        self.fired[id as usize] == 0
    }

    /// Retires an idle propagator.
    pub fn withdraw(&mut self, id: u32) {
        self.fired[id as usize] = u64::MAX;
        self.retire(id);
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
        for lane in 0..4 {
            while self.heads[lane] != self.tails[lane] {
                let id = self.take_from(lane);
                self.release(id);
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
        if source.is_empty() {
            self.lanes.resize(source.lanes.len(), 0);
        } else {
            self.lanes.clone_from(&source.lanes);
        }
        (self.heads, self.tails) = (source.heads, source.tails);
        self.work = 0;
        self.retired.clear();
    }

    pub fn memory(&self) -> usize {
        8 * self.fired.capacity() + 4 * (self.lanes.capacity() + self.retired.capacity())
    }
}

/// Where the `count`th entry of a lane goes, among `total` places. The lanes are interleaved.
#[inline]
fn place(total: usize, lane: usize, count: u32) -> usize {
    (4 * count as usize + lane) & (total - 1)
}
