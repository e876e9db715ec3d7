//! Builds a model from items, whichever reader they come from.

use std::sync::Arc;

use super::decimals::{Decimals, Operand};
use ozspace_model::Building;
use ozspace_propagators::{Constraint, Linear, Relation, Rows, Strength};
use ozspace_spaces::{INFINITY, IntSet, IntVar, Lit};
use rustc_hash::FxHashMap;

use super::Size;
use super::arguments::{Argument, check_length, checked_range};
use super::expr::{Expr, Parsed};
use super::output::Output;
use super::scope::{Scope, Value, positions};
use super::strategy::Strategy;
use super::syntax::{Declaration, Item, Kind, Type};
use ozspace_input::{Diagnostic, Fault, Result};
use ozspace_model::Model;

#[derive(Default)]
pub(super) struct Builder {
    pub model: Model,
    pub scope: Scope,
    /// Named arrays of constants, by their place in the scope.
    pub shared_arrays: FxHashMap<(u32, u32), Arc<[i64]>>,
    /// Tables by the place of their array and their width.
    pub shared_tables: FxHashMap<(u32, u32, usize), Rows>,
    pub output: Output,
    /// Present once the solve item has been read.
    pub strategy: Option<Strategy>,
    pub warnings: Vec<Diagnostic>,
    pub size: Size,
    /// The variables that the modeller declared and no constraint defines.
    pub decisions: Vec<IntVar>,
    /// What the annotations of the current constraint ask for.
    pub strength: Strength,
    pub constraint_name: Option<String>,
    pub decimals: Decimals,
    pub assumptions: Vec<Lit>,
}

impl Builder {
    pub fn add(&mut self, parsed: &Parsed, item: Item) -> Result<()> {
        match item {
            Item::Declaration(declaration) => self.declaration(parsed, declaration),
            Item::Constraint { call, annotations } => {
                self.constraint(parsed.expr(call), parsed.expr(annotations))
            }
            Item::Solve { goal, annotations } => {
                self.strategy = Some(Strategy::read(self, parsed, goal, annotations)?);
                Ok(())
            }
            Item::Array { name, elements } => {
                let array = self.store_array(parsed.expr(elements))?;
                self.declare(parsed.expr(name), array)
            }
            Item::Assignment { name, value } => {
                let (name, value) = (parsed.expr(name), parsed.expr(value));
                if let Value::FloatVar(x) = self.scope.value(name)? {
                    let value = self.get(value)?;
                    self.decimals.equate(Operand::Variable(x), value);
                } else {
                    let terms = [(1, self.get(name)?), (-1, self.get(value)?)];
                    self.model.add(Linear::new(terms, Relation::Equals, 0));
                }
                Ok(())
            }
            Item::Output(names) => {
                let mut names = parsed.expr(names).children();
                names.try_for_each(|name| self.show(name, None))
            }
        }
    }

    /// Fails unless the model, which ends at this offset, is whole.
    pub fn check_complete(&self, end: usize) -> Result<()> {
        match self.strategy {
            Some(_) => Ok(()),
            None => Err(Fault::new(
                end,
                "the file has no solve item: it is empty or cut off",
            )),
        }
    }

    /// Adds the current constraint, or a part of it.
    #[inline]
    pub fn post(&mut self, constraint: impl Into<Constraint>) {
        match &self.constraint_name {
            Some(name) => self.model.add_named(name, constraint),
            None => self.model.add(constraint),
        }
    }

    fn constraint(&mut self, call: Expr, annotations: Expr) -> Result<()> {
        self.size.constraints += 1;
        self.strength = Strength::Default;
        self.constraint_name = None;
        for annotation in annotations.children() {
            match annotation.name() {
                b"domain" | b"domain_propagation" => self.strength = Strength::Domain,
                b"bounds" | b"bounds_propagation" => self.strength = Strength::Bounds,
                b"value_propagation" => self.strength = Strength::Value,
                b"mzn_constraint_name" => {
                    let name = annotation.children().next();
                    self.constraint_name = name.map(Expr::display_name);
                }
                _ => {}
            }
        }
        if self.relation(call)?
            || self.function(call)?
            || self.global(call)?
            || self.float_constraint(call)?
        {
            return Ok(());
        }
        let name = call.display_name();
        Err(call.fault(format!(
            "unknown constraint `{name}`; compile the model with `minizinc --solver ozspace`"
        )))
    }

    fn declaration(&mut self, parsed: &Parsed, declaration: Declaration) -> Result<()> {
        let name = parsed.expr(declaration.name);
        let is_empty = declaration.length == Some(0);
        if declaration.is_variable && declaration.base == Type::Set && !is_empty {
            return Err(name.fault(format!("set variable `{}` is not supported: `minizinc --solver ozspace` compiles sets to Booleans", name.display_name())));
        }
        let domain = declaration.domain.map(|domain| parsed.expr(domain));
        let value = match (declaration.value, declaration.length) {
            (None, None) if declaration.is_variable => self.variable(declaration.base, domain)?,
            (None, _) => return Err(name.fault(format!("`{}` has no value", name.display_name()))),
            (Some(value), _) => self.defined(&declaration, domain, parsed.expr(value))?,
        };
        self.declare(name, value)?;
        let mut is_decision = declaration.value.is_none() && !declaration.is_derived;
        for annotation in parsed.expr(declaration.annotations).children() {
            match annotation.name() {
                b"var_is_introduced" | b"is_defined_var" => is_decision = false,
                b"output_var" => self.show(name, None)?,
                b"output_array" => self.show(name, Some(annotation.arguments::<1>()?[0]))?,
                _ => {}
            }
        }
        match value {
            Value::IntVar(x) | Value::BoolVar(x) if is_decision => self.decisions.push(x),
            Value::FloatVar(x) if is_decision => self.decimals.mark_as_decision(x, name),
            _ => {}
        }
        Ok(())
    }

    fn declare(&mut self, name: Expr, value: Value) -> Result<()> {
        match self.scope.declare(name.name(), value) {
            true => Ok(()),
            false => Err(name.fault(format!("`{}` is declared twice", name.display_name()))),
        }
    }

    fn variable(&mut self, base: Type, domain: Option<Expr>) -> Result<Value> {
        if base == Type::Float {
            let x = self.decimals.new_var();
            if let Some(domain) = domain {
                self.decimals
                    .confine(Operand::Variable(x), domain.float_ranges());
            }
            return Ok(Value::FloatVar(x));
        }
        if base == Type::Bool {
            self.size.bool_variables += 1;
            let x = self.model.int_between(0, 1);
            if let Some(domain) = domain {
                let values = self.get(domain)?;
                self.model.declared().restrict(x, &values);
            }
            return Ok(Value::BoolVar(self.model.hand_out(x).var()));
        }
        self.size.int_variables += 1;
        let x = match domain.map(|d| (d, d.ranges())) {
            None => self.model.int_between(-INFINITY, INFINITY),
            Some((domain, Some(&[range]))) if range.0 <= range.1 => {
                let (min, max) = checked_range(range, domain)?;
                self.model
                    .int_between(min.max(-INFINITY), max.min(INFINITY))
            }
            Some((domain, _)) => {
                let values = self.get(domain)?;
                self.model.int_in(&values)
            }
        };
        Ok(Value::IntVar(self.model.hand_out(x).var()))
    }

    /// The value of a declaration that has a right-hand side, held to its type and domain.
    fn defined(
        &mut self,
        declared: &Declaration,
        domain: Option<Expr>,
        expr: Expr,
    ) -> Result<Value> {
        let ranges = domain
            .filter(|_| declared.base == Type::Float)
            .map(Expr::float_ranges);
        let domain = domain.filter(|_| declared.base == Type::Int);
        let domain: Option<IntSet> = domain.map(|domain| self.get(domain)).transpose()?;
        let check = |builder: &mut Builder, value: Value| -> Result<()> {
            match (declared.base, declared.is_variable) {
                (Type::Bool, _) => drop(Lit::convert(builder, value, expr)?),
                (Type::Int, false) => drop(i64::convert(builder, value, expr)?),
                (Type::Int, true) => drop(IntVar::convert(builder, value, expr)?),
                (Type::Float, true) => {
                    let operand = Operand::convert(builder, value, expr)?;
                    ranges.inspect(|ranges| builder.decimals.confine(operand, ranges));
                }
                (Type::Float | Type::Set, _) => {}
            }
            if let Some(domain) = &domain {
                let x = IntVar::convert(builder, value, expr)?;
                builder.model.restrict(x, domain);
            }
            Ok(())
        };
        let Some(declared_length) = declared.length else {
            let value = self.get(expr)?;
            return check(self, value).map(|()| value);
        };
        let array = self.store_array(expr)?;
        if let Value::Array { first, length } = array {
            check_length(expr, declared_length, length as usize)?;
            positions(first, length).try_for_each(|at| check(self, self.scope.elements[at]))?;
        }
        Ok(array)
    }

    fn store_array(&mut self, expr: Expr) -> Result<Value> {
        if let array @ Value::Array { .. } = self.scope.value(expr)? {
            return Ok(array);
        }
        let Kind::Array { .. } = expr.kind() else {
            return Err(expr.fault("expected an array"));
        };
        let first = self.scope.elements.len();
        for element in expr.children() {
            let value = self.get(element)?;
            self.scope.elements.push(value);
        }
        match u32::try_from(self.scope.elements.len()) {
            Ok(end) => Ok(Value::Array {
                first: first as u32,
                length: end - first as u32,
            }),
            Err(_) => Err(expr.fault("the arrays have more than 2^32 elements in all")),
        }
    }
}
