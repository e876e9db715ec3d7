//! The builtins that compute a result: arithmetic, extrema and array access.

use ozspace_propagators::{
    Absolute, Divide, Element, Lookup, Maximum, Minimum, Power, Remainder, Times,
};

use super::builder::Builder;
use super::expr::Expr;
use ozspace_input::Result;

impl Builder {
    /// Adds the constraint, or returns false if it is none of these.
    pub(super) fn function(&mut self, call: Expr) -> Result<bool> {
        let strength = self.strength;
        match call.name() {
            b"int_times" => self.post_call(call, |(x, y, result)| Times { x, y, result })?,
            b"int_div" => self.post_call(call, |(x, y, result)| Divide { x, y, result })?,
            b"int_mod" => self.post_call(call, |(x, y, result)| Remainder { x, y, result })?,
            b"int_pow" | b"int_pow_fixed" => {
                self.post_call(call, |(x, y, result)| Power { x, y, result })?;
            }
            b"int_abs" => self.post_call(call, |(x, result)| Absolute {
                x,
                result,
                strength,
            })?,
            b"int_max" => self.post_call(call, |(x, y, result)| Maximum {
                xs: vec![x, y],
                result,
            })?,
            b"int_min" => self.post_call(call, |(x, y, result)| Minimum {
                xs: vec![x, y],
                result,
            })?,
            b"array_int_maximum" => self.post_call(call, |(result, xs)| Maximum { xs, result })?,
            b"array_int_minimum" => self.post_call(call, |(result, xs)| Minimum { xs, result })?,
            b"array_int_element" | b"array_bool_element" => {
                self.post_call(call, |(index, values, result)| Lookup {
                    index,
                    first: 1,
                    values,
                    result,
                })?;
            }
            b"array_var_int_element" | b"array_var_bool_element" => {
                self.post_call(call, |(index, items, result)| Element {
                    index,
                    first: 1,
                    items,
                    result,
                    strength,
                })?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
