//! The global constraints that the MiniZinc library passes on.

use ozspace_propagators::{AllDifferent, AllDifferentExcept};

use super::builder::Builder;
use super::error::Result;
use super::syntax::Expr;

impl Builder {
    /// Adds the constraint, or returns false if it is no global.
    pub(super) fn global(&mut self, call: Expr) -> Result<bool> {
        let strength = self.strength;
        match call.name() {
            b"fzn_all_different_int" => {
                self.post_call(call, |(xs,)| AllDifferent { xs, strength })?
            }
            b"fzn_alldifferent_except" => {
                self.post_call(call, |(xs, except)| AllDifferentExcept { xs, except })?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
