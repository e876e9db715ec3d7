//! Which variables a solution shows, and its text.

use std::ops::Range;

use super::decimals::{FloatVar, Fraction, Operand, Quotient, to_float};
use ozspace_spaces::IntVar;

use super::arguments::Argument;
use super::builder::Builder;
use super::expr::Expr;
use super::scope::{Value, positions};
use super::syntax::Kind;
use ozspace_input::Result;
use ozspace_model::Valuation;

/// The variables and arrays that a FlatZinc model shows of each solution.
#[derive(Clone, Debug, Default)]
pub struct Output {
    /// A solution's text with gaps for the values, so that printing only copies and formats.
    text: Vec<u8>,
    gaps: Vec<Gap>,
    names: Vec<Named>,
    /// The value of each float variable.
    decimals: Vec<Quotient>,
    /// The integers that tell the shown ones apart.
    ranks: Vec<IntVar>,
    /// What a step of the objective is worth, if that is a float.
    objective_unit: Option<Fraction>,
}

#[derive(Clone, Debug)]
struct Named {
    name: String,
    gaps: Range<usize>,
    /// An array's index sets. A single variable has none.
    ranges: Vec<(i64, i64)>,
}

#[derive(Clone, Copy, Debug)]
struct Gap {
    offset: usize,
    shown: Shown,
}

#[derive(Clone, Copy, Debug)]
enum Shown {
    Int(IntVar),
    Bool(IntVar),
    Float(FloatVar),
}

impl Gap {
    fn integer(&self) -> Option<IntVar> {
        match self.shown {
            Shown::Int(x) | Shown::Bool(x) => Some(x),
            Shown::Float(_) => None,
        }
    }

    fn float(&self) -> Option<FloatVar> {
        match self.shown {
            Shown::Float(x) => Some(x),
            _ => None,
        }
    }
}

impl Named {
    /// How many elements one step in each dimension skips, and the whole. The array is not empty.
    fn strides(&self) -> Vec<usize> {
        let mut strides = vec![self.gaps.len()];
        for (place, (low, high)) in self.ranges.iter().enumerate() {
            strides.push(strides[place] / (high - low + 1) as usize);
        }
        strides
    }
}

impl Output {
    /// Each variable under its name, as in `start[2,3]`.
    pub(super) fn labels(&self) -> Vec<(IntVar, String)> {
        let mut labels = Vec::new();
        for named in self.names.iter().filter(|named| !named.gaps.is_empty()) {
            let strides = named.strides();
            for (at, gap) in self.gaps[named.gaps.clone()].iter().enumerate() {
                let indices: Vec<_> = (named.ranges.iter().zip(strides.windows(2)))
                    .map(|((low, _), step)| (low + (at % step[0] / step[1]) as i64).to_string())
                    .collect();
                labels.extend(gap.integer().map(|x| match indices.is_empty() {
                    true => (x, named.name.clone()),
                    false => (x, format!("{}[{}]", named.name, indices.join(","))),
                }));
            }
        }
        labels
    }

    /// Appends the solution as one JSON object. Arrays nest by their dimensions.
    pub fn write_json(&self, solution: &impl Valuation, out: &mut Vec<u8>) {
        out.push(b'{');
        for (place, named) in self.names.iter().enumerate() {
            out.extend((place > 0).then_some(b','));
            serde_json::to_writer(&mut *out, &named.name).expect("a vector takes any text");
            out.push(b':');
            if named.gaps.is_empty() {
                out.extend(b"[]");
                continue;
            }
            let strides = &named.strides()[..named.ranges.len()];
            let borders = |at: usize| strides.iter().filter(move |&&step| at.is_multiple_of(step));
            for (at, gap) in self.gaps[named.gaps.clone()].iter().enumerate() {
                out.extend((at > 0).then_some(b','));
                out.extend(borders(at).map(|_| b'['));
                self.write_value(gap, solution, out);
                out.extend(borders(at + 1).map(|_| b']'));
            }
        }
        out.push(b'}');
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = IntVar> {
        self.gaps
            .iter()
            .filter_map(Gap::integer)
            .chain(self.ranks.iter().copied())
    }

    /// Takes the values of the float variables. `rank` gives an integer that tells those of one apart.
    pub(super) fn set_decimals(
        &mut self,
        decimals: Vec<Quotient>,
        objective_unit: Option<Fraction>,
        mut rank: impl FnMut(Quotient) -> Option<IntVar>,
    ) {
        for value in self.gaps.iter().filter_map(Gap::float).map(|x| decimals[x]) {
            match rank(value) {
                Some(rank) => self.ranks.push(rank),
                None => self.ranks.extend([value.numerator, value.denominator]),
            }
        }
        (self.decimals, self.objective_unit) = (decimals, objective_unit);
    }

    fn gaps_of(&self, name: &str) -> Option<&[Gap]> {
        let named = self.names.iter().find(|named| named.name == name)?;
        Some(&self.gaps[named.gaps.clone()])
    }

    /// The value of an output variable, or those of an output array. Booleans are 0 and 1. Floats have [`decimals`](Output::decimals).
    pub fn values(&self, name: &str, solution: &impl Valuation) -> Option<Vec<i64>> {
        self.gaps_of(name)?
            .iter()
            .map(|gap| Some(solution.value_of(gap.integer()?)))
            .collect()
    }

    /// The same for floats.
    pub fn decimals(&self, name: &str, solution: &impl Valuation) -> Option<Vec<f64>> {
        self.gaps_of(name)?
            .iter()
            .map(|gap| Some(self.decimals[gap.float()?].value(solution)))
            .collect()
    }

    /// If the objective is a float: the value that an integer of the search's statistics stands for.
    pub fn decimal_objective(&self, objective: i64) -> Option<f64> {
        let unit = self.objective_unit?;
        Some(to_float(Fraction::new_raw(
            unit.numer().saturating_mul(objective.into()),
            *unit.denom(),
        )))
    }

    #[inline]
    fn write_value(&self, gap: &Gap, solution: &impl Valuation, out: &mut Vec<u8>) {
        match gap.shown {
            Shown::Int(x) => {
                out.extend_from_slice(itoa::Buffer::new().format(solution.value_of(x)).as_bytes())
            }
            Shown::Bool(x) if solution.value_of(x) == 0 => out.extend_from_slice(b"false"),
            Shown::Bool(_) => out.extend_from_slice(b"true"),
            Shown::Float(x) => {
                out.extend(format!("{:?}", self.decimals[x].value(solution)).bytes())
            }
        }
    }

    /// Appends the solution as MiniZinc reads it, one `name = value;` on each line.
    pub fn write(&self, solution: &impl Valuation, out: &mut Vec<u8>) {
        let mut copied = 0;
        for gap in &self.gaps {
            out.extend_from_slice(&self.text[copied..gap.offset]);
            copied = gap.offset;
            self.write_value(gap, solution, out);
        }
        out.extend_from_slice(&self.text[copied..]);
    }

    fn push(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }
}

impl Builder {
    /// Adds a variable or an array to the output. An array's index sets default to `1..length`.
    pub(super) fn show(&mut self, name: Expr, index_sets: Option<Expr>) -> Result<()> {
        let Kind::Name { .. } = name.kind() else {
            return Err(name.fault("expected a name"));
        };
        self.output.push(&format!("{} = ", name.display_name()));
        let first_gap = self.output.gaps.len();
        let mut ranges = Vec::new();
        match self.scope.value(name)? {
            Value::Array { first, length } => {
                ranges = match index_sets {
                    Some(index_sets) => dimensions(index_sets, length)?,
                    None => vec![(1, length.into())],
                };
                self.output.push(&format!("array{}d(", ranges.len()));
                for (low, high) in &ranges {
                    self.output.push(&format!("{low}..{high},"));
                }
                self.output.push("[");
                for (index, position) in positions(first, length).enumerate() {
                    self.output.push(if index == 0 { "" } else { "," });
                    self.show_value(self.scope.elements[position], name)?;
                }
                self.output.push("])");
            }
            scalar => self.show_value(scalar, name)?,
        }
        self.output.push(";\n");
        let gaps = first_gap..self.output.gaps.len();
        let name = name.display_name();
        self.output.names.push(Named { name, gaps, ranges });
        Ok(())
    }

    fn show_value(&mut self, value: Value, name: Expr) -> Result<()> {
        let shown = match value {
            Value::Float(_) | Value::FloatVar(_) => {
                let operand = Operand::convert(self, value, name)?;
                Shown::Float(self.decimals.as_var(operand))
            }
            Value::Bool(_) | Value::BoolVar(_) => Shown::Bool(IntVar::convert(self, value, name)?),
            _ => Shown::Int(IntVar::convert(self, value, name)?),
        };
        let offset = self.output.text.len();
        self.output.gaps.push(Gap { offset, shown });
        Ok(())
    }
}

fn dimensions(index_sets: Expr, length: u32) -> Result<Vec<(i64, i64)>> {
    let range = |set: Expr| match set.ranges() {
        Some(&[range]) => Ok(range),
        Some([]) => Ok((1, 0)),
        _ => Err(set.fault("expected a range")),
    };
    let ranges: Vec<_> = index_sets.children().map(range).collect::<Result<_>>()?;
    let size = |&(low, high): &(i64, i64)| (i128::from(high) - i128::from(low) + 1).max(0);
    if ranges.is_empty() || ranges.iter().map(size).fold(1, i128::saturating_mul) != length.into() {
        let message = format!("these index sets do not fit an array of length {length}");
        return Err(index_sets.fault(message));
    }
    Ok(ranges)
}
