//! The builtins on floats.

use ozspace_input::Result;
use ozspace_propagators::{Condition, Relation};

use super::{Comparison, FloatConstraint, Form, Function, Operand};
use crate::flatzinc::builder::Builder;
use crate::flatzinc::expr::Expr;
use crate::flatzinc::relations::{Reification, without_suffix};

/// The functions whose values are no fractions.
const IRRATIONAL: [&str; 17] = [
    "sqrt", "exp", "ln", "log10", "log2", "sin", "cos", "tan", "asin", "acos", "atan", "sinh",
    "cosh", "tanh", "asinh", "acosh", "atanh",
];

impl Builder {
    /// Keeps the constraint for later, or returns false if it is none of these.
    pub(in crate::flatzinc) fn float_constraint(&mut self, call: Expr) -> Result<bool> {
        let (stem, reification) = without_suffix(call.name());
        let read = match stem.strip_prefix(b"float_") {
            Some(stem) => self.float_relation(stem, call, reification)?,
            None => None,
        };
        let Some((form, operands)) =
            read.map_or_else(|| self.float_function(call), |read| Ok(Some(read)))?
        else {
            return Ok(false);
        };
        let name = self.constraint_name.clone();
        self.decimals.constraints.push(FloatConstraint {
            form,
            operands,
            name,
        });
        Ok(true)
    }

    fn float_relation(
        &mut self,
        stem: &[u8],
        call: Expr,
        reification: Reification,
    ) -> Result<Option<(Form, Vec<Operand>)>> {
        let (relation, is_strict) = match stem.strip_prefix(b"lin_").unwrap_or(stem) {
            b"eq" | b"plus" => (Relation::Equals, false),
            b"ne" => (Relation::Differs, false),
            b"le" => (Relation::AtMost, false),
            b"lt" => (Relation::AtMost, true),
            b"in" => {
                let ([x, low, high], condition) = self.conditional(call, reification)?;
                let ranges = vec![(self.get(low)?, self.get(high)?)];
                return Ok(Some((
                    Form::Within { ranges, condition },
                    vec![self.get(x)?],
                )));
            }
            b"dom" => {
                let ([x, ends], condition) = self.conditional(call, reification)?;
                let ends: Vec<f64> = self.matching(ends, self.length(ends).next_multiple_of(2))?;
                let ranges = ends.chunks(2).map(|range| (range[0], range[1])).collect();
                return Ok(Some((
                    Form::Within { ranges, condition },
                    vec![self.get(x)?],
                )));
            }
            _ => return Ok(None),
        };
        let (mut weights, mut operands, last, condition): (Vec<f64>, Vec<Operand>, _, Condition);
        if stem.starts_with(b"lin_") {
            let (factors, xs);
            ([factors, xs, last], condition) = self.conditional(call, reification)?;
            weights = self.get(factors)?;
            operands = self.matching(xs, weights.len())?;
        } else if stem == b"plus" {
            let (x, y);
            ([x, y, last], condition) = self.conditional(call, reification)?;
            (weights, operands) = (vec![1.0, 1.0], vec![self.get(x)?, self.get(y)?]);
        } else {
            let x;
            ([x, last], condition) = self.conditional(call, reification)?;
            (weights, operands) = (vec![1.0], vec![self.get(x)?]);
        }
        weights.push(-1.0);
        operands.push(self.get(last)?);
        let comparison = Comparison {
            relation,
            is_strict,
        };
        Ok(Some((
            Form::Linear {
                weights,
                comparison,
                condition,
            },
            operands,
        )))
    }

    fn float_function(&mut self, call: Expr) -> Result<Option<(Form, Vec<Operand>)>> {
        let (function, inputs, result) = match call.name() {
            b"int2float" => {
                let [x, result] = call.arguments()?;
                (Function::Integer(self.get(x)?), Vec::new(), result)
            }
            b"float_abs" => {
                let [x, result] = call.arguments()?;
                (Function::Absolute, vec![self.get(x)?], result)
            }
            b"float_times" => self.binary(call, Function::Times)?,
            b"float_div" => self.binary(call, Function::Divide)?,
            b"float_min" => self.binary(call, Function::Minimum)?,
            b"float_max" => self.binary(call, Function::Maximum)?,
            b"float_pow" => {
                let [x, exponent, result] = call.arguments()?;
                match self.get(exponent)? {
                    Operand::Constant(power) if power.fract() == 0.0 => (
                        Function::Power((power as i64).into()),
                        vec![self.get(x)?],
                        result,
                    ),
                    _ => {
                        return Err(exponent
                            .fault("`float_pow` needs a constant, whole exponent to be exact"));
                    }
                }
            }
            name @ (b"array_float_minimum" | b"array_float_maximum") => {
                let [result, xs] = call.arguments()?;
                let is_least = name.ends_with(b"minimum");
                (
                    if is_least {
                        Function::Minimum
                    } else {
                        Function::Maximum
                    },
                    self.get(xs)?,
                    result,
                )
            }
            b"array_float_element" | b"array_var_float_element" => {
                let [index, items, result] = call.arguments()?;
                (
                    Function::Element(self.get(index)?),
                    self.get(items)?,
                    result,
                )
            }
            name if IRRATIONAL
                .iter()
                .any(|f| name.strip_prefix(b"float_") == Some(f.as_bytes())) =>
            {
                let name = call.display_name();
                return Err(call.fault(format!(
                    "`{name}` of a variable is not supported: ozspace computes with exact fractions"
                )));
            }
            _ => return Ok(None),
        };
        let mut operands: Vec<Operand> = inputs;
        operands.push(self.get(result)?);
        Ok(Some((Form::Function(function), operands)))
    }

    fn binary<'a>(
        &mut self,
        call: Expr<'a>,
        function: Function,
    ) -> Result<(Function, Vec<Operand>, Expr<'a>)> {
        let [x, y, result] = call.arguments()?;
        Ok((function, vec![self.get(x)?, self.get(y)?], result))
    }
}
