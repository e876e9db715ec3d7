//! Reification, and the logical connectives.

use ozspace_propagators::{Condition, Parity};
use ozspace_solver::flatten::Logic;
use ozspace_solver::flatten::Sink;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{INFINITY, IntSet, Lit, Term};

use super::comparisons::Comparison;
use super::exact::Exact;
use super::{ITEM_BYTES, Poster};
use crate::signal::{Res, domain_error};

/// The connective that one of SICStus or GNU Prolog stands for, and whether it is its negation.
fn synonym(name: &str) -> Option<(&'static str, bool)> {
    Some(match name {
        "#<=>" => ("#<==>", false),
        "#=>" => ("#==>", false),
        "#<=" => ("#<==", false),
        "##" | r"#\<=>" => (r"#\", false),
        r"#\==>" => ("#==>", true),
        r"#\/\" => (r"#/\", true),
        r"#\\/" => (r"#\/", true),
        _ => return None,
    })
}

impl Poster<'_> {
    /// Enforces a formula whose outermost connective is `name`.
    pub(super) fn connective(&mut self, name: &str, args: &[Term]) -> Res {
        if name == "#\\/"
            && let Some((var, values)) = self.alternative_values(args)?
        {
            return Ok(self.m.store.restrict(var, &values)?);
        }
        self.combine(name, args, Some(Lit::TRUE)).map(drop)
    }

    /// The variable and its values, if each side of a disjunction gives that one variable a domain.
    fn alternative_values(&mut self, sides: &[Term]) -> Res<Option<(Term, IntSet)>> {
        let (mut pending, mut var, mut ranges, mut steps) = (sides.to_vec(), None, Vec::new(), 0);
        let whole = self.m.store.list(sides);
        while let Some(side) = pending.pop() {
            self.step(&mut steps, whole)?;
            let (name, args) = self.m.store.parts(side);
            match (name, &args[..]) {
                ("#\\/", &[left, right]) => pending.extend([left, right]),
                (_, &[x, other]) if x.is_variable() && *var.get_or_insert(x) == x => {
                    match (name, other.as_small()) {
                        ("in", _) => ranges.extend(self.domain(other)?.ranges()),
                        ("#=", Some(value)) => ranges.push((value, value)),
                        ("#=<", Some(value)) => ranges.push((-INFINITY, value)),
                        ("#<", Some(value)) => ranges.push((-INFINITY, value - 1)),
                        ("#>=", Some(value)) => ranges.push((value, INFINITY)),
                        ("#>", Some(value)) => ranges.push((value + 1, INFINITY)),
                        _ => return Ok(None),
                    }
                }
                _ => return Ok(None),
            }
        }
        Ok(var.map(|var| (var, IntSet::from_ranges(ranges))))
    }

    /// A literal for the truth of a formula. It is equivalent to the target if there is one.
    fn reify(&mut self, term: Term, target: Option<Lit>) -> Res<Lit> {
        let term = self.m.store.resolve(term);
        let (name, args) = self.m.store.parts(term);
        let lit = match (name, &args[..], term.as_small()) {
            (_, _, Some(value @ (0 | 1))) => (value == 1).into(),
            _ if term.is_variable() => self.var_within(term, 0, 1)?.lit(),
            ("#" | "?", &[inner], _) if !inner.is_structure() => return self.reify(inner, target),
            ("in" | "in_set", &[x, domain], _) if !x.is_variable() => {
                super::domains::contains(self.m, domain, x)?.into()
            }
            ("in" | "in_set", &[x, domain], _) => {
                let (x, values) = (self.var(x)?, self.domain(domain)?);
                self.reify_member(x, values)
            }
            ("tuples_in", &[tuples, rows], _) => self.reify_tuples(tuples, rows)?,
            ("#\\", [_], _) | ("#\\" | "#/\\" | "#\\/" | "#==>" | "#<==" | "#<==>", [_, _], _) => {
                return self.nested(|poster| poster.combine(name, &args, target));
            }
            _ => match (Comparison::named(name), synonym(name), &args[..]) {
                (Some(comparison), _, &[left, right]) => {
                    return self.reify_comparison(comparison, left, right, target);
                }
                (_, Some((name, is_negated)), [_, _]) => {
                    let signed = |lit: Lit| if is_negated { !lit } else { lit };
                    let lit = self.nested(|poster| poster.combine(name, &args, target.map(signed)));
                    return lit.map(signed);
                }
                _ => return Err(domain_error("clpfd_reifiable_expression", term)),
            },
        };
        Ok(self.tie(lit, target))
    }

    fn combine(&mut self, name: &str, args: &[Term], target: Option<Lit>) -> Res<Lit> {
        let opposite = target.map(|lit| !lit);
        let &[left, right] = args else {
            return Ok(!self.reify(args[0], opposite)?);
        };
        match name {
            "#/\\" | "#\\/" => {
                // A conjunction that holds, or a disjunction that does not, decides its operands.
                let forced = target.filter(|&lit| lit == (name == "#/\\").into());
                let (mut pending, mut lits, mut steps) = (vec![right, left], Vec::new(), 0);
                let whole = self.m.store.list(args);
                while let Some(term) = pending.pop() {
                    self.step(&mut steps, whole)?;
                    match self.m.store.parts(term) {
                        (inner, args) if inner == name && args.len() == 2 => {
                            pending.extend([args[1], args[0]])
                        }
                        _ => lits.push(self.reify(term, forced)?),
                    }
                }
                Ok(if name == "#\\/" {
                    self.any(lits, target)
                } else {
                    self.all(lits, target)
                })
            }
            "#==>" | "#<==" => {
                let (a, b) = (self.reify(left, None)?, self.reify(right, None)?);
                Ok(self.any(if name == "#==>" { [!a, b] } else { [a, !b] }, target))
            }
            _ => {
                let (first, second) = if right.is_variable() {
                    (right, left)
                } else {
                    (left, right)
                };
                let a = self.reify(first, None)?;
                let a = if name == "#<==>" { a } else { !a };
                if target == Some(Lit::TRUE) {
                    return self.reify(second, Some(a)).map(|_| Lit::TRUE);
                }
                let (b, result) = (
                    self.reify(second, None)?,
                    target.unwrap_or_else(|| self.new_lit()),
                );
                self.emit(Parity {
                    lits: vec![a, b, result],
                    condition: Condition::Always,
                });
                Ok(result)
            }
        }
    }

    /// A comparison is false where one of its functions has no value.
    fn reify_comparison(
        &mut self,
        comparison: Comparison,
        left: Term,
        right: Term,
        target: Option<Lit>,
    ) -> Res<Lit> {
        match (self.exact(left)?, self.exact(right)?) {
            (Exact::Value(x), Exact::Value(y)) => {
                return Ok(self.tie(comparison.accepts(&x, &y).into(), target));
            }
            (Exact::Undefined, Exact::Value(_) | Exact::Undefined)
            | (Exact::Value(_), Exact::Undefined) => return Ok(self.tie(Lit::FALSE, target)),
            _ => {}
        }
        self.definedness = Some(Vec::new());
        let mut difference = self.sum(left)?;
        self.add(&mut difference, -1, right)?;
        let needs = self.definedness.take().unwrap_or_default();
        Ok(self.reify_partial(comparison.linear(difference)?, needs, target))
    }

    fn reify_tuples(&mut self, tuples: Term, rows: Term) -> Res<Lit> {
        let (rows, mut misses) = (self.rows(rows)?, Vec::new());
        for tuple in self.m.store.items(tuples)? {
            let xs = self.vars(tuple)?;
            self.m
                .reserve(rows.len().saturating_mul(ITEM_BYTES * (xs.len() + 1)))?;
            let fitting = rows.iter().filter(|row| row.len() == xs.len());
            let hits: Vec<_> = fitting
                .map(|row| !self.any(xs.iter().zip(row).map(|(x, &value)| x.differs(value)), None))
                .collect();
            misses.push(!self.any(hits, None));
        }
        Ok(!self.any(misses, None))
    }
}
