//! The functions that are not linear.

use ozspace_solver::flatten::{Functions, Logic, Sink, Sums};
use ozspace_spaces::{IntVar, Term};

use super::Poster;
use super::roots::Roots;
use crate::dialect::Dialect;
use crate::signal::Res;

impl Poster<'_> {
    /// The usual name of a function, if the dialect has it. `/` is a division without remainder.
    pub(super) fn function_named(&self, name: &'static str, arity: usize) -> Option<&'static str> {
        match (name, arity) {
            ("-" | "abs" | "\\" | "msb" | "lsb" | "popcount", 1)
            | ("+" | "-" | "*" | "//" | "div" | "mod" | "rem" | "^" | "min" | "max", 2)
            | ("<<" | ">>" | "/\\" | "\\/" | "xor", 2) => Some(name),
            ("rdiv", 2) => Some("/"),
            (_, 2) => match (name, self.m.world.dialect) {
                ("/", Dialect::Sicstus) => Some("//"),
                ("/", Dialect::Clpz | Dialect::Gnu) | ("dist", Dialect::Gnu) => Some(name),
                ("**", Dialect::Gnu) => Some("^"),
                _ => None,
            },
            _ => None,
        }
    }

    /// A variable for the value of a function.
    pub(super) fn function(&mut self, name: &str, args: &[Term]) -> Res<IntVar> {
        if name == "dist" {
            let difference = self.m.store.term("-", args);
            return self.function("abs", &[difference]);
        }
        let x = self.value(args[0])?;
        let y = match args.get(1) {
            Some(&second) if second != args[0] => self.value(second)?,
            _ => x,
        };
        let result = match name {
            "*" => self.product(x, y),
            "abs" => self.absolute(x),
            "min" | "max" => self.extreme(vec![x, y], name == "max"),
            "^" => {
                let is_defined = self.any([y.at_least(0), x.equals(1), x.equals(-1)], None);
                self.power(x, y, is_defined)
            }
            "//" | "rem" => self.truncated(x, y, name == "//"),
            "/" => {
                let remainder = self.truncated(x, y, false);
                self.require(remainder.equals(0));
                self.truncated(x, y, true)
            }
            "div" | "mod" => self.floored(x, y, name == "div"),
            _ => self.delayed(name, &[x, y][..args.len()]),
        };
        let network = self.network();
        let exponent = match (name, network.value(y)) {
            ("abs", _) => 1,
            ("*", _) if x == y => 2,
            ("^", Some(exponent @ 2..=62)) if exponent % 2 == 0 => exponent as u32,
            _ => return Ok(result),
        };
        // Bounded distances come by the thousand, and the small ones know their roots already.
        if network.min(x) < 0 && network.max(x) > 0 && (name != "abs" || !network.is_bounded(x)) {
            network.post(Roots {
                x,
                exponent,
                power: result,
            });
        }
        Ok(result)
    }

    /// A function on bits, which is evaluated once its operands are known.
    fn delayed(&mut self, name: &str, operands: &[IntVar]) -> IntVar {
        let result = self.new_var(i128::MIN, i128::MAX);
        let store = &mut self.m.store;
        let operands: Vec<_> = operands.iter().map(|&x| store.term_of(x)).collect();
        let (expression, value) = (store.term(name, &operands), store.term_of(result));
        let (condition, goal) = (
            store.term("ground", &[expression]),
            store.term("is", &[value, expression]),
        );
        let goal = store.term("when", &[condition, goal]);
        self.m.schedule(goal);
        result
    }
}
