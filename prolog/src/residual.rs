//! The goals that remain on variables, for answers and for copies.

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::Saved;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::machine::Suspensions;
use ozspace_spaces::{Term, Wake};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clpfd;
use super::machine::{Machine, Root};
use super::terms::NAMES;

/// A term outside any store, with what is known about its variables.
#[derive(Clone)]
pub struct Constrained {
    saved: Saved,
    /// Whether it is a pair of the term and its goals.
    has_goals: bool,
}

impl Constrained {
    /// The cells that loading it takes.
    pub fn size(&self) -> usize {
        self.saved.size()
    }
}

impl Machine {
    /// Goals that together say all that is known about the variables of a term, and about the
    /// variables that constraints tie to them.
    pub fn residual_goals(&mut self, term: Term) -> Vec<Term> {
        self.residual_goals_but(term, |_, _| false)
    }

    /// The same for a reader, without the constraints that the domains make true.
    pub fn pending_goals(&mut self, term: Term) -> Vec<Term> {
        let mut verdicts = FxHashMap::default();
        self.residual_goals_but(term, |m, goal| {
            *(verdicts.entry(goal)).or_insert_with(|| clpfd::is_entailed(m, goal))
        })
    }

    fn residual_goals_but(
        &mut self,
        term: Term,
        mut is_left_out: impl FnMut(&mut Machine, Term) -> bool,
    ) -> Vec<Term> {
        let mut vars = self.store.variables(term);
        vars.retain(|&var| self.store.is_watched(var));
        let mut seen: FxHashSet<Term> = vars.iter().copied().collect();
        let (mut goals, mut differences, mut posted, mut next) =
            (Vec::new(), FxHashSet::default(), None, 0);
        while let Some(&var) = vars.get(next) {
            next += 1;
            let (suspended, pairs) = self.store.suspended(var);
            let mut own: Vec<_> = (suspended.into_iter())
                .flat_map(|goal| self.meaning_of(goal))
                .collect();
            for (left, right) in pairs {
                if differences.insert((left, right))
                    && self.store.bindings_to_unify(left, right).is_some()
                {
                    own.push(self.store.term("dif", &[left, right]));
                }
            }
            if self.store.domain_of(var).is_some() {
                let mut constraints = posted
                    .get_or_insert_with(|| self.constraints_by_variable())
                    .remove(&var)
                    .unwrap_or_default();
                constraints.retain(|&goal| !is_left_out(self, goal));
                let (min, max) = clpfd::bounds(&self.store, var);
                if min.is_some()
                    || max.is_some()
                    || constraints.is_empty() && own.is_empty()
                    || clpfd::has_holes(&self.store, var)
                {
                    let domain = clpfd::domain_term(&mut self.store, var);
                    goals.push(self.store.term("in", &[var, domain]));
                }
                own.extend(constraints);
            }
            for goal in own {
                if seen.insert(goal) {
                    goals.push(goal);
                    let linked = self
                        .store
                        .variables(goal)
                        .into_iter()
                        .filter(|&var| self.store.is_watched(var));
                    vars.extend(linked.filter(|&var| seen.insert(var)));
                }
            }
        }
        goals
    }

    /// The goals that a suspended one stands for.
    fn meaning_of(&self, suspended: Term) -> Vec<Term> {
        let (_, goal) = self.store.unqualified(NAMES.system, suspended);
        match (self.store.parts(goal).0, &self.store.parts(goal).1[..]) {
            ("$restore", &[is_done, _]) if self.store.is_determined(is_done) => Vec::new(),
            ("$restore", &[_, goals]) => self.store.items(goals).unwrap_or_default(),
            _ => vec![goal],
        }
    }

    fn constraints_by_variable(&self) -> FxHashMap<Term, Vec<Term>> {
        let mut constraints: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        for goal in self
            .store
            .items(self.root(Root::Constraints))
            .unwrap_or_default()
            .into_iter()
            .rev()
        {
            let vars = self.store.variables(goal);
            if vars.len() > 1 || !clpfd::is_expressed_by_domain(&self.store, goal) {
                vars.into_iter()
                    .for_each(|var| constraints.entry(var).or_default().push(goal));
            }
        }
        constraints
    }

    pub fn save_constrained(&mut self, term: Term) -> Constrained {
        let saved = self.store.save(term);
        // The domains of a network that has failed mean nothing.
        let goals = match saved.is_ground() || self.store.network().is_failed() {
            true => Vec::new(),
            false => self.residual_goals(term),
        };
        let has_goals = !goals.is_empty();
        if !has_goals {
            return Constrained { saved, has_goals };
        }
        let goals = self.store.list(&goals);
        let pair = self.store.make(NAMES.minus, &[term, goals]);
        Constrained {
            saved: self.store.save(pair),
            has_goals,
        }
    }

    pub fn load_constrained(&mut self, item: &Constrained) -> Term {
        let (term, restore) = self.load_apart(item);
        restore.into_iter().for_each(|goal| self.schedule(goal));
        term
    }

    /// The term, and a goal that gives it its constraints unless it has already.
    fn load_apart(&mut self, item: &Constrained) -> (Term, Option<Term>) {
        let term = self.store.load(&item.saved);
        if !item.has_goals {
            return (term, None);
        }
        let args = [self.store.var(), self.store.arg(term, 1)];
        (
            self.store.arg(term, 0),
            Some(self.store.term("$restore", &args)),
        )
    }

    /// A copy that outlasts backtracking. Its constraints cannot, so its variables hold a goal
    /// that posts them again as soon as one is used.
    pub fn lasting_copy(&mut self, term: Term) -> Term {
        if term.is_immediate() {
            return term;
        }
        let item = self.save_constrained(term);
        let (copy, restore) = self.load_apart(&item);
        if let Some(goal) = restore {
            let vars = self.store.variables(self.store.arg(goal, 1));
            self.store.suspend(&vars, Wake::Changed, goal);
        }
        self.retain_terms();
        restore.into_iter().for_each(|goal| self.schedule(goal));
        copy
    }
}
