//! A depth-first walk, one node at a time. All the depth-first engines are loops around it.

use std::collections::VecDeque;

use ozspace_spaces::{Checkpoint, Space, Status};

use super::{Bound, Walker, copy_into};
use crate::engine::SearchError;
use crate::gauge::divide;
use crate::monitor::Monitor;

/// The bytes that a walk may spend on turning checkpoints into copies.
const COPY_BUDGET: usize = 32 << 20;

/// The number of last alternatives in a row after which their history is dropped.
const LONG_CHAIN: u64 = 1 << 12;

/// Where a node is in the tree.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    /// The choices above it.
    pub depth: u64,
    /// Those at which it did not take the first alternative.
    pub discrepancies: u64,
    /// The times that a goal above it paused without a choice.
    pub pauses: u64,
    /// The share of the tree below it, if a gauge asks. In a frame, below each alternative left.
    share: f64,
}

impl Place {
    fn root() -> Place {
        Place {
            share: 1.0,
            ..Place::default()
        }
    }
}

/// A choice point with alternatives left.
struct Frame {
    saved: Saved,
    next: usize,
    count: usize,
    place: Place,
}

enum Saved {
    Checkpoint(Checkpoint),
    Copy(Box<Space>),
}

/// The shallowest part of a walk, cut off for another to finish.
pub(super) struct Remainder {
    /// The space that the checkpoints among the frames belong to.
    space: Option<Box<Space>>,
    frames: VecDeque<Frame>,
}

#[derive(Default)]
pub(super) struct Walk {
    space: Space,
    place: Place,
    /// Whether `space` is a node that is still to be visited.
    is_pending: bool,
    /// From the root down. Copies come before checkpoints, which all belong to `space`.
    frames: VecDeque<Frame>,
    always_copies: bool,
    /// Whether it may be given up or repeated, so that its share says nothing about the search.
    pub is_tentative: bool,
    #[expect(clippy::vec_box, reason = "the boxes move in and out of frames")]
    spare: Vec<Box<Space>>,
}

impl Walk {
    pub fn new(root: Space, always_copies: bool) -> Walk {
        Walk {
            space: root,
            place: Place::root(),
            is_pending: true,
            always_copies,
            ..Walk::default()
        }
    }

    /// Starts again from a copy of `root`.
    pub fn restart(&mut self, root: &mut Space) {
        self.frames.clear();
        copy_into(&mut self.space, root);
        (self.place, self.is_pending) = (Place::root(), true);
    }

    #[inline]
    pub fn place(&self) -> Place {
        self.place
    }

    /// Drops the deepest frame, and with it the history that no other frame needs.
    #[inline]
    fn close_frame(&mut self) {
        match self.frames.pop_back().map(|frame| frame.saved) {
            Some(Saved::Copy(copy)) if self.always_copies => self.spare.push(copy),
            Some(Saved::Checkpoint(_)) => match self.frames.back() {
                Some(Frame {
                    saved: Saved::Checkpoint(_),
                    place,
                    ..
                }) => {
                    if (self.place.depth - place.depth).is_multiple_of(LONG_CHAIN) {
                        self.drop_history();
                    }
                }
                _ => self.space.forget_checkpoints(),
            },
            _ => {}
        }
    }

    /// Enumerating a wide domain would otherwise leave a trail as long as the domain.
    #[cold]
    fn drop_history(&mut self) {
        if self.frames.len() <= self.affordable_copies() {
            self.unwind(0);
        }
    }

    /// Leaves out the node that [`seek`](Walker::seek) went to, and all below it.
    pub fn skip(&mut self) {
        self.is_pending = false;
    }

    #[inline]
    fn save(&mut self, monitor: &mut Monitor) -> Result<Saved, SearchError> {
        if !self.always_copies {
            if self.frames.len() == self.frames.capacity() {
                monitor.hold(2 * self.frames.len() * size_of::<Frame>())?;
            }
            return Ok(Saved::Checkpoint(self.space.checkpoint()));
        }
        if let Some(mut copy) = self.spare.pop() {
            copy_into(&mut copy, &mut self.space);
            return Ok(Saved::Copy(copy));
        }
        let copy = Box::new(self.space.fork());
        monitor.hold((self.frames.len() + 1).saturating_mul(copy.memory()))?;
        Ok(Saved::Copy(copy))
    }

    #[cold]
    fn share_left(&self) -> f64 {
        let waiting = |frame: &Frame| frame.place.share * (frame.count - frame.next) as f64;
        self.frames.iter().map(waiting).sum::<f64>() + self.place.share
    }

    #[cold]
    fn divide_share(&mut self, alternatives: usize) {
        if let Some(frame) = self.frames.back_mut() {
            (self.place.share, frame.place.share) =
                divide(&self.space, self.place.share, alternatives);
        }
    }

    fn affordable_copies(&self) -> usize {
        (COPY_BUDGET / self.space.memory()).max(4)
    }

    /// Turns the frames from `start` on into copies, and goes on in a copy of the current node.
    /// Returns the space that the checkpoints before `start` belong to.
    fn unwind(&mut self, start: usize) -> Space {
        let current = self.space.fork();
        let mut original = std::mem::replace(&mut self.space, current);
        for frame in self.frames.range_mut(start..).rev() {
            if let Saved::Checkpoint(checkpoint) = &frame.saved {
                original.rollback(checkpoint);
                frame.saved = Saved::Copy(Box::new(original.fork()));
            }
        }
        original
    }
}

impl Walker for Walk {
    type Remainder = Remainder;

    #[inline]
    fn seek(&mut self) -> Result<bool, SearchError> {
        if self.is_pending {
            return Ok(true);
        }
        let Some(frame) = self.frames.back_mut() else {
            return Ok(false);
        };
        let alternative = frame.next;
        frame.next += 1;
        let is_last = frame.next == frame.count;
        self.place = frame.place;
        self.place.depth += 1;
        self.place.discrepancies += 1;
        match &mut frame.saved {
            Saved::Checkpoint(checkpoint) => self.space.rollback(checkpoint),
            Saved::Copy(copy) if is_last && self.always_copies => {
                std::mem::swap(&mut self.space, copy);
            }
            // A copy may come from another thread, and share cache lines with that thread's data.
            Saved::Copy(copy) => copy_into(&mut self.space, copy),
        }
        if is_last {
            self.close_frame();
        }
        self.space.commit(alternative)?;
        self.is_pending = true;
        Ok(true)
    }

    #[inline]
    fn visit(&mut self, bound: &Bound, monitor: &mut Monitor) -> Result<Status, SearchError> {
        if monitor.wants_share() && !self.is_tentative {
            monitor.set_share_left(self.share_left());
        }
        bound.impose(&mut self.space);
        let status = monitor.ask(&mut self.space, self.place.depth)?;
        match status {
            Status::Alternatives(1) => {
                self.place.pauses += 1;
                self.space.commit(0)?;
            }
            Status::Alternatives(count @ 2..) => {
                let saved = self.save(monitor)?;
                self.frames.push_back(Frame {
                    saved,
                    next: 1,
                    count,
                    place: self.place,
                });
                if monitor.is_gauged() {
                    self.divide_share(count);
                }
                self.place.depth += 1;
                self.space.commit(0)?;
            }
            _ => self.is_pending = false,
        }
        Ok(status)
    }

    #[inline]
    fn space(&mut self) -> &mut Space {
        &mut self.space
    }

    fn open_nodes(&self) -> usize {
        self.frames.len()
    }

    #[inline]
    fn has_spare_work(&self) -> bool {
        !self.frames.is_empty()
    }

    /// The shallowest choice point, or more if there are too many to copy. A choice point is copied
    /// at most once.
    fn split(&mut self) -> Remainder {
        let (mut space, mut count) = (None, self.frames.len().min(1));
        if let Some(Saved::Checkpoint(_)) = self.frames.front().map(|frame| &frame.saved) {
            let uncopied = self.frames.len().saturating_sub(self.affordable_copies());
            let original = self.unwind(uncopied);
            if uncopied > 0 {
                (space, count) = (Some(Box::new(original)), uncopied);
            }
        }
        let frames = self.frames.drain(..count).collect();
        Remainder { space, frames }
    }

    fn adopt(&mut self, remainder: Remainder) {
        if let Some(space) = remainder.space {
            self.space = *space;
        }
        self.frames.extend(remainder.frames);
    }
}
