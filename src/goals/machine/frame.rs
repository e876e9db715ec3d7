//! A point in a block with its registers, and the chain of such points that is left to run.

use std::sync::Arc;

use super::distributing::Distributing;
use ozspace_spaces::machine::Charge;
use ozspace_spaces::machine::Charging;
use ozspace_spaces::{Store, Term};

use super::subsearch::Subsearch;
use crate::goals::code::{Code, Pc, SLOTS, Slots};

#[derive(Clone)]
pub(super) struct Frame {
    pub code: Code,
    pub pc: Pc,
    /// The length of the chain in `next`.
    pub depth: u32,
    pub slots: Slots,
    /// What the instruction at `pc` has begun, if it takes several runs.
    pub activity: Option<Arc<Activity>>,
    pub next: Continuation,
}

pub(super) enum Activity {
    Distributing(Distributing),
    Searching(Subsearch),
}

/// Copies of a space share the frames that they have in common.
#[derive(Clone, Default)]
pub(super) struct Continuation(Option<Arc<Saved>>);

struct Saved {
    frame: Frame,
    _charge: Option<Charge>,
}

/// Counting memory is too dear for each frame, so one in this many is charged for them all.
const FRAMES_PER_CHARGE: u32 = 16;

impl Continuation {
    #[inline]
    fn new(frame: Frame, store: Option<&mut Store>) -> Continuation {
        let store = store.filter(|_| (frame.depth + 1).is_multiple_of(FRAMES_PER_CHARGE));
        let _charge =
            store.map(|store| store.charge(FRAMES_PER_CHARGE as usize * size_of::<Saved>()));
        Continuation(Some(Arc::new(Saved { frame, _charge })))
    }
}

/// Iterative, as the chain is as long as a recursion is deep.
impl Drop for Continuation {
    #[inline]
    fn drop(&mut self) {
        while let Some(mut saved) = self.0.take().and_then(Arc::into_inner) {
            self.0 = saved.frame.next.0.take();
        }
    }
}

impl Frame {
    pub fn new(code: Code, arguments: &[Term]) -> Frame {
        let mut slots = [Term::NIL; SLOTS];
        slots[..arguments.len()].copy_from_slice(arguments);
        Frame {
            code,
            pc: 0,
            depth: 0,
            slots,
            activity: None,
            next: Continuation::default(),
        }
    }

    /// The code from `pc` to its `Return`, with nothing after it.
    #[inline]
    pub fn detached(&self, pc: Pc) -> Frame {
        let (code, next) = (self.code.clone(), Continuation::default());
        Frame {
            code,
            pc,
            depth: 0,
            slots: self.slots,
            activity: None,
            next,
        }
    }

    /// Has the next `Return` go to `pc`, with the registers as they are now.
    #[inline]
    pub fn push(&mut self, pc: Pc, store: &mut Store) {
        let next = std::mem::take(&mut self.next);
        let saved = Frame {
            depth: self.depth,
            next,
            ..self.detached(pc)
        };
        self.next = Continuation::new(saved, Some(store));
        self.depth += 1;
    }

    /// Runs a detached frame first, and then this one from where it is.
    pub fn interrupt_with(&mut self, first: Frame, store: Option<&mut Store>) {
        let interrupted = std::mem::replace(self, first);
        self.depth = interrupted.depth + 1;
        self.next = Continuation::new(interrupted, store);
    }

    /// Goes on with the continuation, if there is one.
    #[inline]
    pub fn pop(&mut self) -> bool {
        let Some(next) = self.next.0.take() else {
            return false;
        };
        *self = Arc::try_unwrap(next).map_or_else(|shared| shared.frame.clone(), |own| own.frame);
        true
    }
}
