//! Telling what is wrong with a file.

use super::reader::Loader;
use crate::database::Origin;
use crate::signal::{Res, Signal};
use crate::streams::USER_ERROR;
use crate::world::World;
use crate::{Error, messages};

/// After this many errors in one file the rest is not read, and as many warnings are shown.
pub const MAX_MESSAGES: usize = 20;

/// An error in a clause that a directive called has a place of its own.
fn placed(world: &World, origin: Origin, message: &str) -> String {
    let mut paths = world.files.iter().map(|file| file.path.display());
    match paths.any(|path| message.starts_with(&format!("{path}:"))) {
        true => message.into(),
        false => messages::at(world, origin, message),
    }
}

impl Loader<'_> {
    pub fn error(&mut self, origin: Origin, message: &str) -> Result<(), Error> {
        let world = self.machine.world_mut();
        world.load_errors += 1;
        let text = placed(world, origin, message);
        world
            .streams()
            .write(USER_ERROR, &format!("error: {text}\n"))
    }

    pub fn warn(&mut self, origin: Origin, message: &str) -> Result<(), Error> {
        self.warnings += 1;
        let text = match self.warnings {
            ..=MAX_MESSAGES => placed(&self.machine.world, origin, message),
            count if count == MAX_MESSAGES + 1 => {
                "further warnings about this file are left out".into()
            }
            _ => return Ok(()),
        };
        self.machine
            .world
            .streams()
            .write(USER_ERROR, &format!("warning: {text}\n"))
    }

    pub fn report(&mut self, result: Res, origin: Origin) -> Result<(), Error> {
        let ball = match result {
            Ok(()) => return Ok(()),
            Err(Signal::Fail) => return self.warn(origin, "this directive failed"),
            Err(Signal::Throw(ball)) => ball,
            Err(Signal::Fault(fault)) => self.machine.error_term(*fault),
            Err(Signal::Abort(error)) => {
                return match *error {
                    Error::Uncaught(message) => self.error(origin, &message),
                    error => Err(error),
                };
            }
        };
        let message = messages::describe(self.machine, ball);
        self.error(origin, &message)
    }
}
