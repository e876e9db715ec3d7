//! The goals that remain on variables, for answers and for copies.

use ozspace_spaces::Term;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::Saved;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::machine::Suspensions;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clpfd;
use super::machine::{Machine, Root};
use super::terms::NAMES;

impl Machine {
    /// Goals that together say all that is known about the variables of a term, and about the
    /// variables that constraints tie to them.
    pub fn residual_goals(&mut self, term: Term) -> Vec<Term> {
        let mut vars = self.store.variables(term);
        vars.retain(|&var| self.store.is_watched(var));
        let mut seen: FxHashSet<Term> = vars.iter().copied().collect();
        let (mut goals, mut differences, mut posted, mut next) =
            (Vec::new(), FxHashSet::default(), None, 0);
        while let Some(&var) = vars.get(next) {
            next += 1;
            let (mut own, pairs) = self.store.suspended(var);
            for (left, right) in pairs {
                if differences.insert((left, right))
                    && self.store.bindings_to_unify(left, right).is_some()
                {
                    own.push(self.store.term("dif", &[left, right]));
                }
            }
            if self.store.domain_of(var).is_some() {
                let constraints = posted
                    .get_or_insert_with(|| self.constraints_by_variable())
                    .remove(&var);
                let (min, max) = clpfd::bounds(&self.store, var);
                if min.is_some()
                    || max.is_some()
                    || constraints.is_none()
                    || clpfd::has_holes(&self.store, var)
                {
                    let domain = clpfd::domain_term(&mut self.store, var);
                    goals.push(self.store.term("in", &[var, domain]));
                }
                own.extend(constraints.into_iter().flatten());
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

    /// Saves a term, and says whether it had to be paired with the goals that constrain it.
    pub fn save_constrained(&mut self, term: Term) -> (Saved, bool) {
        let saved = self.store.save(term);
        let goals = if saved.is_ground() {
            Vec::new()
        } else {
            self.residual_goals(term)
        };
        if goals.is_empty() {
            return (saved, false);
        }
        let goals = self.store.list(&goals);
        let pair = self.store.make(NAMES.minus, &[term, goals]);
        (self.store.save(pair), true)
    }

    pub fn load_constrained(&mut self, (saved, has_goals): &(Saved, bool)) -> Term {
        let term = self.store.load(saved);
        if !has_goals {
            return term;
        }
        let goal = self.store.arg(term, 1);
        let goal = self.store.term("$call_all", &[goal]);
        self.schedule(goal);
        self.store.arg(term, 0)
    }
}
