//! The global constraints that the MiniZinc library passes on.

use std::sync::Arc;

use ozspace_model::Building;
use ozspace_propagators::{
    AllDifferent, AllDifferentExcept, Among, ArgMax, ArgMin, Cardinality, Circuit, Count,
    DistinctCount, Increasing, Inverse, Precedence, Regular, Rows, SequencePrecedence, Subcircuit,
    Table,
};
use ozspace_spaces::{IntSet, IntVar};

use super::builder::Builder;
use super::expr::Expr;
use super::scope::Value;
use ozspace_input::Result;

impl Builder {
    /// Adds the constraint, or returns false if it is no global.
    pub(super) fn global(&mut self, call: Expr) -> Result<bool> {
        let strength = self.strength;
        let is_strict = call.name().starts_with(b"fzn_strictly");
        match call.name() {
            b"fzn_all_different_int" => self.post_call(call, |(xs,)| AllDifferent { xs, strength }),
            b"fzn_alldifferent_except" => {
                self.post_call(call, |(xs, except)| AllDifferentExcept { xs, except })
            }
            b"fzn_count_eq" => {
                self.post_call(call, |(xs, value, count)| Count { xs, value, count })
            }
            b"fzn_among" => self.post_call(call, |(count, xs, values)| Among { xs, values, count }),
            b"fzn_nvalue" => self.post_call(call, |(count, xs)| DistinctCount { xs, count }),
            b"fzn_global_cardinality" | b"fzn_global_cardinality_closed" => {
                self.cardinality(call, false)
            }
            b"fzn_global_cardinality_low_up" | b"fzn_global_cardinality_low_up_closed" => {
                self.cardinality(call, true)
            }
            b"fzn_increasing_int" | b"fzn_increasing_bool" | b"fzn_strictly_increasing_int" => {
                self.post_call(call, |(xs,)| Increasing { xs, is_strict })
            }
            b"fzn_value_precede_int" => self.post_call(call, |(before, after, xs)| Precedence {
                xs,
                values: vec![before, after],
            }),
            b"fzn_value_precede_chain_int" => {
                self.post_call(call, |(values, xs)| Precedence { xs, values })
            }
            b"fzn_seq_precede_chain_int" => self.post_call(call, |(xs,)| SequencePrecedence { xs }),
            b"ozspace_arg_max" => {
                self.post_call(call, |(xs, first, index)| ArgMax { xs, index, first })
            }
            b"ozspace_arg_min" => {
                self.post_call(call, |(xs, first, index)| ArgMin { xs, index, first })
            }
            b"ozspace_circuit" => self.post_call(call, |(successors, first)| Circuit {
                successors,
                first,
                strength,
            }),
            b"ozspace_subcircuit" => self.post_call(call, |(successors, first)| Subcircuit {
                successors,
                first,
                strength,
            }),
            b"ozspace_inverse" => self.post_call(
                call,
                |(forward, forward_first, backward, backward_first)| Inverse {
                    forward,
                    forward_first,
                    backward,
                    backward_first,
                    strength,
                },
            ),
            b"ozspace_table" => self.table(call),
            b"ozspace_regular" => self.regular(call),
            b"fzn_cumulative" => self.cumulative(call),
            b"ozspace_cumulative" => self.optional_cumulative(call),
            b"fzn_disjunctive" => self.disjunctive(call, false),
            b"fzn_disjunctive_strict" => self.disjunctive(call, true),
            b"ozspace_disjunctive" => self.optional_disjunctive(call),
            b"fzn_diffn" => self.no_overlap(call, true),
            b"fzn_diffn_nonstrict" => self.no_overlap(call, false),
            b"ozspace_bin_packing" => self.bin_packing(call),
            _ => return Ok(false),
        }?;
        Ok(true)
    }

    /// Each value has a variable for its count, or else a least and a greatest count.
    fn cardinality(&mut self, call: Expr, has_bounds: bool) -> Result<()> {
        let ([xs, values, counts], most) = call.arguments_and_more(has_bounds.into())?;
        let (xs, values): (_, Vec<i64>) = (self.get(xs)?, self.get(values)?);
        let counts = if has_bounds {
            let least: Vec<i64> = self.matching(counts, values.len())?;
            let most: Vec<i64> = self.matching(most, values.len())?;
            let count = |(least, most)| self.model.int_in(&IntSet::from(least..=most));
            least.into_iter().zip(most).map(count).collect()
        } else {
            self.matching(counts, values.len())?
        };
        let is_closed = call.name().ends_with(b"_closed");
        self.post(Cardinality {
            xs,
            values,
            counts,
            is_closed,
        });
        Ok(())
    }

    fn table(&mut self, call: Expr) -> Result<()> {
        let [xs, cells] = call.arguments()?;
        let xs: Vec<IntVar> = self.get(xs)?;
        // Rows are compiled once, however many constraints name the same array.
        let key = match self.scope.value(cells)? {
            Value::Array { first, length } => Some((first, length, xs.len())),
            _ => None,
        };
        let rows = match key.and_then(|key| self.shared_tables.get(&key)) {
            Some(rows) => rows.clone(),
            None => Rows::new(xs.len(), self.rows(cells, xs.len())?),
        };
        self.shared_tables
            .extend(key.map(|key| (key, rows.clone())));
        self.post(Table { xs, rows });
        Ok(())
    }

    fn regular(&mut self, call: Expr) -> Result<()> {
        let [xs, first_symbol, symbols, transitions, start, accepting] = call.arguments()?;
        let symbols = usize::try_from(self.get::<u64>(symbols)?).unwrap_or(usize::MAX);
        let targets = self.rows(transitions, symbols)?;
        let states = targets.len() / symbols;
        let state = |number: i64, least: u32, place: Expr| {
            let state = u32::try_from(number).ok();
            let state = state.filter(|&state| least <= state && state as usize <= states);
            state.ok_or_else(|| place.fault(format!("state {number} is outside {least}..{states}")))
        };
        let targets = targets
            .into_iter()
            .map(|target| state(target, 0, transitions));
        let regular = Regular {
            xs: self.get(xs)?,
            first_symbol: self.get(first_symbol)?,
            symbols,
            transitions: targets.collect::<Result<Arc<_>>>()?,
            start: state(self.get(start)?, 1, start)?,
            accepting: self.get(accepting)?,
        };
        self.post(regular);
        Ok(())
    }

    /// The cells of a table that is given row by row.
    fn rows(&mut self, expr: Expr, width: usize) -> Result<Vec<i64>> {
        let cells: Vec<i64> = self.get(expr)?;
        let count = cells.len();
        match count.checked_rem(width) {
            Some(0) => Ok(cells),
            _ => Err(expr.fault(format!("{count} values do not make rows of {width}"))),
        }
    }
}
