//! The functions that are not linear.

use ozspace_solver::flatten::{Functions, Logic, Sums};
use ozspace_spaces::{IntVar, Term};

use super::Poster;
use crate::signal::Res;

impl Poster<'_> {
    /// A variable for the value of a function.
    pub(super) fn function(&mut self, name: &str, args: &[Term]) -> Res<IntVar> {
        let x = self.value(args[0])?;
        let y = match args.get(1) {
            Some(&second) if second != args[0] => self.value(second)?,
            _ => x,
        };
        Ok(match name {
            "*" => self.product(x, y),
            "abs" => self.absolute(x),
            "min" | "max" => self.extreme(vec![x, y], name == "max"),
            "^" => {
                let is_defined = self.any([y.at_least(0), x.equals(1), x.equals(-1)], None);
                self.power(x, y, is_defined)
            }
            "//" | "rem" => self.truncated(x, y, name == "//"),
            "div" | "mod" => self.floored(x, y, name == "div"),
            _ => self.delayed(name, &[x, y][..args.len()]),
        })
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
