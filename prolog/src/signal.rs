//! The ways in which a goal ends other than by succeeding.

use ozspace_spaces::{Shape, Stop, Term};

pub type Res<T = ()> = Result<T, Signal>;

#[derive(Debug)]
pub enum Signal {
    Fail,
    /// The ball of `throw/1`.
    Throw(Term),
    /// Becomes an `error/2` term when it is thrown.
    Fault(Box<Fault>),
    /// Nothing catches this.
    Abort(Box<super::Error>),
}

/// The standard errors.
#[derive(Debug)]
pub enum Fault {
    Instantiation,
    Type(&'static str, Term),
    Domain(&'static str, Term),
    Existence(&'static str, Term),
    Permission(&'static str, &'static str, Term),
    NotEvaluable(Shape),
    /// A kind of error with one atom as its argument, such as `evaluation_error(undefined)`.
    Plain(&'static str, String),
}

impl From<Fault> for Signal {
    #[cold]
    fn from(fault: Fault) -> Signal {
        Signal::Fault(Box::new(fault))
    }
}

impl From<super::Error> for Signal {
    #[cold]
    fn from(error: super::Error) -> Signal {
        Signal::Abort(Box::new(error))
    }
}

impl From<Stop> for Signal {
    #[inline]
    fn from(stop: Stop) -> Signal {
        match stop {
            Stop::Failed => Signal::Fail,
            Stop::Interrupted => super::Error::Cancelled.into(),
            _ => out_of_range(),
        }
    }
}

const OUT_OF_RANGE: &str = "finite_domain_integer";

#[cold]
pub fn out_of_range() -> Signal {
    plain("representation_error", OUT_OF_RANGE)
}

impl Signal {
    pub fn is_out_of_range(&self) -> bool {
        matches!(self, Signal::Fault(fault) if matches!(&**fault, Fault::Plain(_, what) if what == OUT_OF_RANGE))
    }
}

/// The machine adds the predicate and the place.
#[cold]
pub fn side_effect() -> Signal {
    let reason = "has a side effect, which needs depth-first search on one thread";
    super::Error::Refused(reason.into()).into()
}

#[cold]
pub fn out_of_memory() -> Signal {
    plain("resource_error", "memory")
}

#[cold]
pub fn plain(kind: &'static str, detail: impl Into<String>) -> Signal {
    Fault::Plain(kind, detail.into()).into()
}

#[cold]
pub fn domain_error(domain: &'static str, culprit: Term) -> Signal {
    Fault::Domain(domain, culprit).into()
}

/// Fails unless the condition holds.
#[inline]
pub fn ensure(condition: bool) -> Res {
    if condition { Ok(()) } else { Err(Signal::Fail) }
}
