//! Telling a model's own variables from those of another.

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering};

use ozspace_spaces::IntVar;

use super::{Int, Model};

/// A number that a variable gets when it is handed out, and that no other variable has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Serial(u32);

impl Serial {
    /// That of a bare [`IntVar`], which passes for any variable with its index.
    pub const UNKNOWN: Serial = Serial(0);

    fn next() -> Serial {
        static COUNT: AtomicU32 = AtomicU32::new(1);
        Serial(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The serials of a model's variables, by index.
#[derive(Clone, Debug, Default)]
pub(crate) struct Serials {
    /// The variables before this one came with a network, and may have any.
    inherited: usize,
    own: Vec<Serial>,
}

impl Serials {
    pub fn after(inherited: usize) -> Serials {
        Serials {
            inherited,
            own: Vec::new(),
        }
    }

    pub fn stamp(&mut self, x: IntVar) -> Int {
        let Some(place) = x
            .index()
            .checked_sub(self.inherited)
            .filter(|_| x.index() != 0)
        else {
            return Int(x, Serial::UNKNOWN);
        };
        self.own
            .resize(self.own.len().max(place + 1), Serial::UNKNOWN);
        if self.own[place] == Serial::UNKNOWN {
            self.own[place] = Serial::next();
        }
        Int(x, self.own[place])
    }

    fn admits(&self, Int(x, serial): Int) -> bool {
        let place = x.index().checked_sub(self.inherited);
        serial == Serial::UNKNOWN || place.is_none_or(|place| self.own.get(place) == Some(&serial))
    }
}

thread_local! {
    /// The handle that became an [`IntVar`] last. Many methods take whatever converts into one, and
    /// could not otherwise learn its serial.
    static CONVERTED: Cell<Option<Int>> = const { Cell::new(None) };
}

pub(crate) fn convert(x: Int) -> IntVar {
    CONVERTED.set(Some(x));
    x.0
}

/// The handle that `x` is, or else one that passes for any.
pub(crate) fn handle(x: impl Into<IntVar>) -> Int {
    CONVERTED.set(None);
    let x = x.into();
    CONVERTED
        .take()
        .filter(|handle| handle.0 == x)
        .unwrap_or(Int(x, Serial::UNKNOWN))
}

impl Model {
    pub(crate) fn owns(&self, x: Int) -> bool {
        x.0.index() < self.declared.var_count() && self.serials.admits(x)
    }

    /// The variable, if it is one of this model. Otherwise the model is refused.
    pub(crate) fn own(&mut self, x: Int) -> IntVar {
        if self.owns(x) {
            return x.0;
        }
        self.refuse(format_args!("a variable belongs to another model"));
        IntVar::ZERO
    }
}
