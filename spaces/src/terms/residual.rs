//! The constraints that remain on the variables of a term, written as terms.

use crate::terms::raw::RawStore;
use rustc_hash::{FxHashMap, FxHashSet};

use super::unify::Bindings;
use super::watchers::Watcher;
use super::{Atom, Shape, Store, Term, Type};
use crate::INFINITY;

/// The terms that must not occur in variables, by [`Store::bucket`].
type Absences = FxHashMap<(Term, Term), Vec<Term>>;

impl Store {
    /// The constraints on the variables of `term`, variable by variable:
    ///
    /// | Term | Means |
    /// |---|---|
    /// | `integer(X)`, `atom(X)` | `X` has this type |
    /// | `domain(X,[1,..(3,5)])` | `X` is among these values and ranges; `inf` and `sup` are no bound |
    /// | `absent(T,X)` | `T` is no part of `X` |
    /// | `dif(X,T)`, `dif([X,Y],[T,U])` | the two sides differ |
    ///
    /// Constraints that mention other variables are left out, and so are repeats and most that
    /// another implies. Propagators show in the domains. Those that a goal posted are also
    /// named by `posted(Families,Variables)`, which comes last.
    pub fn constraints(&mut self, term: Term) -> Vec<Term> {
        let vars = self.variables(term);
        let known: FxHashSet<Term> = vars.iter().copied().collect();
        let (mut constraints, mut differences) = (Vec::new(), Vec::new());
        let (mut notes, mut seen_notes) = (Vec::new(), FxHashSet::default());
        let mut absences = Absences::default();
        for &var in &vars {
            constraints.extend(self.type_or_domain(var));
            let mut needles: Vec<Term> = Vec::new();
            for watcher in self.watchers(var).collect::<Vec<_>>().into_iter().rev() {
                match self.watcher(watcher) {
                    // A variable with a type has no parts.
                    Watcher::Absent(needle) if self.cell(var).required_type().is_some() => {
                        differences.extend(self.unifier(var, needle));
                    }
                    Watcher::Absent(needle) if self.has_only(&known, needle) => {
                        needles.push(needle)
                    }
                    Watcher::Dif(left, right) => differences.extend(self.unifier(left, right)),
                    Watcher::Note(note) if seen_notes.insert(note) => notes.push(note),
                    _ => {}
                }
            }
            needles.sort_by_cached_key(|&needle| self.view(needle).to_string());
            needles.dedup_by(|a, b| self.identical(*a, *b));
            for needle in needles {
                constraints.push(self.pair(Atom::ABSENT, needle, var));
                absences
                    .entry(self.bucket(var, needle))
                    .or_default()
                    .push(needle);
            }
        }
        differences.retain(|bindings| {
            bindings.iter().all(|&(var, value)| {
                known.contains(&var)
                    && self.has_only(&known, value)
                    && !self.is_ruled_out(&absences, var, value)
            })
        });
        for bindings in self.strongest(differences) {
            let (vars, values): (Vec<_>, Vec<_>) = bindings.iter().copied().unzip();
            let (left, right) = match *bindings {
                [(var, value)] if value.is_var() => (value, var),
                [binding] => binding,
                _ => (self.list(&vars), self.list(&values)),
            };
            constraints.push(self.pair(Atom::DIF, left, right));
        }
        constraints.append(&mut notes);
        constraints
    }

    fn pair(&mut self, label: Atom, left: Term, right: Term) -> Term {
        self.compound(Shape::positional(label, 2), &[left, right])
    }

    fn has_only(&self, vars: &FxHashSet<Term>, term: Term) -> bool {
        self.variables(term).iter().all(|var| vars.contains(var))
    }

    fn type_or_domain(&mut self, var: Term) -> Option<Term> {
        let Some(domain) = self.domain_of(var) else {
            let label = match self.cell(var).required_type()? {
                Type::Integer => Atom::INTEGER,
                Type::Atom => Atom::ATOM,
            };
            return Some(self.compound(Shape::positional(label, 1), &[var]));
        };
        let mut parts = Vec::new();
        for (min, max) in self.network().ranges(domain).collect::<Vec<_>>() {
            let low = if min <= -INFINITY {
                Atom::new("inf").into()
            } else {
                self.int(min)
            };
            let high = if max >= INFINITY {
                Atom::new("sup").into()
            } else {
                self.int(max)
            };
            parts.push(if min == max {
                low
            } else {
                self.pair(Atom::new(".."), low, high)
            });
        }
        let parts = self.list(&parts);
        Some(self.pair(Atom::DOMAIN, var, parts))
    }

    /// A key that is equal for identical values of one variable, and differs for most others.
    fn bucket(&self, var: Term, value: Term) -> (Term, Term) {
        let value = self.resolve(value);
        (
            var,
            if value.has_fields() {
                self.key(value)
            } else {
                value
            },
        )
    }

    /// Whether a domain or an absence that is listed already forbids this binding.
    fn is_ruled_out(&self, absences: &Absences, var: Term, value: Term) -> bool {
        let excludes = |var: Term, value: Term| {
            let needles = absences.get(&self.bucket(var, value));
            needles
                .is_some_and(|needles| needles.iter().any(|&needle| self.identical(needle, value)))
        };
        let outside_domain = match (self.domain_of(var), self.kind(value)) {
            (Some(domain), super::Kind::Int(value)) => !self.network().contains(domain, value),
            _ => false,
        };
        outside_domain || excludes(var, value) || excludes(value, var)
    }

    /// Drops each disequality that forbids all the bindings of another, and so says no more.
    fn strongest(&self, mut differences: Vec<Bindings>) -> Vec<Bindings> {
        differences.sort_by_key(Bindings::len);
        let mut kept: Vec<Bindings> = Vec::new();
        let mut by_first_binding = FxHashMap::<(Term, Term), Vec<usize>>::default();
        for bindings in differences {
            let has = |&(var, value): &(Term, Term)| {
                bindings
                    .iter()
                    .any(|&(v, t)| v == var && self.identical(t, value))
            };
            let mut rivals = bindings
                .iter()
                .filter_map(|&(var, value)| by_first_binding.get(&self.bucket(var, value)))
                .flatten();
            if let Some(&(var, value)) = bindings.first()
                && !rivals.any(|&rival| kept[rival].iter().all(has))
            {
                by_first_binding
                    .entry(self.bucket(var, value))
                    .or_default()
                    .push(kept.len());
                kept.push(bindings);
            }
        }
        kept
    }
}
