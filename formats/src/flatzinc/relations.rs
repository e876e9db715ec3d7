//! The constraints that also have reified and half-reified forms.

use ozspace_propagators::{Clause, Condition, Lex, Linear, Member, Parity, Relation};
use ozspace_spaces::{IntVar, Lit};

use super::arguments::check_length;
use super::builder::Builder;
use super::expr::Expr;
use ozspace_input::Result;

/// Makes a condition of a call's last argument. `None` for a call without such an argument.
pub(super) type Reification = Option<fn(Lit) -> Condition>;

#[inline]
pub(super) fn without_suffix(name: &[u8]) -> (&[u8], Reification) {
    if let Some(stem) = name.strip_suffix(b"_reif") {
        (stem, Some(Condition::Iff))
    } else if let Some(stem) = name.strip_suffix(b"_imp") {
        (stem, Some(Condition::If))
    } else {
        (name, None)
    }
}

impl Builder {
    /// Adds the constraint, or returns false if it is none of these.
    pub(super) fn relation(&mut self, call: Expr) -> Result<bool> {
        let (stem, form) = without_suffix(call.name());
        // The connectives take their result as an argument even without a suffix.
        let with_result = form.or(Some(Condition::Iff));
        match stem {
            b"int_eq" | b"bool2int" => self.comparison(call, form, Relation::Equals, 0)?,
            b"bool_eq" if form.is_none() => self.comparison(call, form, Relation::Equals, 0)?,
            b"int_ne" => self.comparison(call, form, Relation::Differs, 0)?,
            b"int_le" => self.comparison(call, form, Relation::AtMost, 0)?,
            b"int_lt" => self.comparison(call, form, Relation::AtMost, -1)?,
            b"int_lin_eq" | b"bool_lin_eq" => self.linear(call, form, Relation::Equals)?,
            b"int_lin_ne" | b"bool_lin_ne" => self.linear(call, form, Relation::Differs)?,
            b"int_lin_le" | b"bool_lin_le" => self.linear(call, form, Relation::AtMost)?,
            b"int_plus" => {
                let ([x, y, z], condition) = self.conditional(call, form)?;
                let terms = vec![(1, self.get(x)?), (1, self.get(y)?), (-1, self.get(z)?)];
                self.post_linear(terms, Relation::Equals, 0, condition);
            }
            b"set_in" => {
                let ([x, values], condition) = self.conditional(call, form)?;
                let (x, values) = (self.get(x)?, self.get(values)?);
                self.post(Member {
                    x,
                    values,
                    condition,
                });
            }
            b"bool_clause" => {
                let ([positive, negative], condition) = self.conditional(call, form)?;
                let mut lits = Vec::with_capacity(self.length(positive) + self.length(negative));
                self.each(positive, |lit| lits.push(lit))?;
                self.each(negative, |lit: Lit| lits.push(!lit))?;
                self.post(Clause { lits, condition });
            }
            b"array_bool_or" => {
                let ([lits], condition) = self.conditional(call, with_result)?;
                let lits = self.get(lits)?;
                self.post(Clause { lits, condition });
            }
            b"array_bool_and" => {
                let ([lits], condition) = self.conditional(call, with_result)?;
                let lits = self.get(lits)?;
                self.conjunction(lits, condition);
            }
            b"array_bool_xor" => {
                let ([lits], condition) = self.conditional(call, form)?;
                let lits = self.get(lits)?;
                self.post(Parity { lits, condition });
            }
            b"bool_and" | b"bool_or" | b"bool_xor" if call.children().count() != 2 => {
                self.connective(stem, call, with_result)?;
            }
            b"bool_and" | b"bool_or" | b"bool_xor" | b"bool_eq" | b"bool_ne" | b"bool_not"
            | b"bool_le" | b"bool_lt" => self.connective(stem, call, form)?,
            b"fzn_lex_less_int" | b"fzn_lex_less_bool" => self.lex(call, form, true)?,
            b"fzn_lex_lesseq_int" | b"fzn_lex_lesseq_bool" => self.lex(call, form, false)?,
            b"fzn_assume" if form.is_none() => self.assume(call)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The `N` arguments of the plain constraint, and the condition that follows them.
    #[inline]
    pub(super) fn conditional<'a, const N: usize>(
        &mut self,
        call: Expr<'a>,
        form: Reification,
    ) -> Result<([Expr<'a>; N], Condition)> {
        let Some(condition) = form else {
            return Ok((call.arguments()?, Condition::Always));
        };
        let (arguments, last) = call.arguments_and_more(1)?;
        Ok((arguments, condition(self.get(last)?)))
    }

    /// `x - y` against a constant.
    fn comparison(
        &mut self,
        call: Expr,
        form: Reification,
        relation: Relation,
        gap: i64,
    ) -> Result<()> {
        let ([x, y], condition) = self.conditional(call, form)?;
        let terms = vec![(1, self.get(x)?), (-1, self.get(y)?)];
        self.post_linear(terms, relation, gap, condition);
        Ok(())
    }

    fn linear(&mut self, call: Expr, form: Reification, relation: Relation) -> Result<()> {
        let ([coefficients, xs, total], condition) = self.conditional(call, form)?;
        let mut terms = Vec::with_capacity(self.length(coefficients));
        self.each(coefficients, |a| terms.push((a, IntVar::ZERO)))?;
        let mut count = 0;
        self.each(xs, |x| {
            if let Some(term) = terms.get_mut(count) {
                term.1 = x;
            }
            count += 1;
        })?;
        check_length(xs, terms.len() as u64, count)?;
        let constant = if call.name().starts_with(b"bool") {
            terms.push((-1, self.get(total)?));
            0
        } else {
            self.get(total)?
        };
        self.post_linear(terms, relation, constant, condition);
        Ok(())
    }

    fn post_linear(
        &mut self,
        terms: Vec<(i64, IntVar)>,
        relation: Relation,
        constant: i64,
        condition: Condition,
    ) {
        let linear = Linear::new(terms, relation, constant);
        self.post(linear.when(condition).with_strength(self.strength));
    }

    fn lex(&mut self, call: Expr, form: Reification, is_strict: bool) -> Result<()> {
        let ([xs, ys], condition) = self.conditional(call, form)?;
        let (xs, ys) = (self.get(xs)?, self.get(ys)?);
        self.post(Lex {
            xs,
            ys,
            is_strict,
            condition,
        });
        Ok(())
    }

    fn connective(&mut self, name: &[u8], call: Expr, form: Reification) -> Result<()> {
        let ([p, q], condition) = self.conditional(call, form)?;
        let (p, q): (Lit, Lit) = (self.get(p)?, self.get(q)?);
        match name {
            b"bool_and" => self.conjunction(vec![p, q], condition),
            b"bool_lt" => self.conjunction(vec![!p, q], condition),
            b"bool_or" => self.post(Clause::new([p, q]).when(condition)),
            b"bool_le" => self.post(Clause::new([!p, q]).when(condition)),
            b"bool_eq" => self.post(Parity::odd([!p, q]).when(condition)),
            _ => self.post(Parity::odd([p, q]).when(condition)),
        }
        Ok(())
    }

    fn conjunction(&mut self, lits: Vec<Lit>, condition: Condition) {
        if let Condition::Iff(result) = condition {
            let some_false = Clause::new(lits.into_iter().map(|lit| !lit));
            return self.post(some_false.when(Condition::Iff(!result)));
        }
        for lit in lits {
            self.post(Clause::new([lit]).when(condition));
        }
    }
}
