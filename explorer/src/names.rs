//! From a network's variables back to the names in the model.

use std::cmp::Reverse;

use ozspace_spaces::{Domains, IntVar, Lit};
use rustc_hash::FxHashMap;

use super::text::{describe, either, list, write_runs};

/// What the explorer keeps of a model before it is simplified.
pub struct Outline {
    /// The variables that are shown, with their names.
    pub variables: Vec<(IntVar, String)>,
    /// The constraints with their names and variables, unless none has a name.
    pub constraints: Vec<(Option<Box<str>>, Vec<IntVar>)>,
}

/// Where a model's variable is in the network: a view, or else the literal that makes it one more
/// than this value.
pub type Place = Result<IntVar, (Lit, i64)>;

#[derive(Debug, Default)]
pub(super) struct Names {
    /// Each variable's name and its place.
    variables: Vec<(String, Place)>,
    /// The first of them that is a view of each variable of the network.
    by_index: FxHashMap<usize, (usize, IntVar)>,
    /// The constraints of the [`Outline`], with their variables in the network, by index.
    constraints: Vec<(Option<Box<str>>, Vec<IntVar>)>,
    /// The greatest index among those. Posting has added any variable beyond it.
    last_stated: usize,
}

impl Names {
    pub fn new(outline: Outline, locate: &dyn Fn(IntVar) -> Place) -> Names {
        let mut names = Names::default();
        for (x, name) in outline.variables {
            if let Ok(view) = locate(x) {
                let entry = names.by_index.entry(view.index());
                entry.or_insert((names.variables.len(), view));
            }
            names.variables.push((name, locate(x)));
        }
        for (name, scope) in outline.constraints {
            let view = |x| locate(x).unwrap_or_else(|(lit, _)| lit.var());
            let mut views: Vec<_> = scope.into_iter().map(view).collect();
            views.retain(|x| x.index() != 0);
            views.sort_unstable();
            names.last_stated = views
                .iter()
                .map(|x| x.index())
                .fold(names.last_stated, usize::max);
            names.constraints.push((name, views));
        }
        names
    }

    pub fn all(&self) -> Vec<String> {
        self.variables
            .iter()
            .map(|(name, _)| name.clone())
            .collect()
    }

    /// The name of a network's variable, and the view of it that the name stands for.
    fn view(&self, index: usize) -> (String, IntVar) {
        match self.by_index.get(&index) {
            Some(&(place, view)) => (self.variables[place].0.clone(), view),
            None => (format!("#{index}"), IntVar::from_index(index)),
        }
    }

    /// The name of the variable behind a view. A constant has none.
    pub fn of(&self, x: IntVar) -> String {
        if x.index() == 0 {
            String::new()
        } else {
            self.view(x.index()).0
        }
    }

    pub fn list(&self, scope: &[IntVar]) -> String {
        list(scope.iter().map(|x| self.view(x.index()).0))
    }

    /// The name of the constraint that a propagator on these variables comes from. Simplification
    /// keeps no such link, so it is the narrowest that has them all, in the most similar views.
    pub fn constraints_over(&self, scope: &[IntVar]) -> String {
        let scope: Vec<_> = scope
            .iter()
            .copied()
            .filter(|x| x.index() <= self.last_stated)
            .collect();
        let distance = |own: &[IntVar]| {
            let has = |x: &IntVar| own.binary_search_by_key(&x.index(), |y| y.index()).is_ok();
            let alike = scope.iter().filter(|x| own.binary_search(x).is_ok());
            (scope.len() > 1 && scope.iter().all(has)).then(|| (own.len(), Reverse(alike.count())))
        };
        let ranked =
            (self.constraints.iter()).filter_map(|(name, own)| Some((distance(own)?, name)));
        let mut ranked: Vec<_> = ranked.collect();
        let least = ranked.iter().map(|&(distance, _)| distance).min();
        ranked.retain(|&(distance, _)| Some(distance) == least);
        ranked.sort_by_key(|&(_, name)| (name.is_none(), name));
        ranked.dedup();
        if ranked.first().is_none_or(|(_, name)| name.is_none()) {
            return String::new();
        }
        let names = ranked
            .iter()
            .map(|(_, name)| name.as_deref().unwrap_or("one without a name"));
        either(names)
    }

    pub fn decision(&self, lit: Lit) -> String {
        let (name, view) = self.view(lit.var().index());
        describe(&name, view, lit)
    }

    /// Calls `show` with the place and the domain of every named variable.
    pub fn domains(&self, domains: &Domains, mut show: impl FnMut(usize, &str)) {
        let mut text = String::new();
        for (place, (_, source)) in self.variables.iter().enumerate() {
            text.clear();
            match *source {
                Ok(x) => write_runs(domains.ranges(x), &mut text),
                Err((lit, low)) => {
                    let min = low + i64::from(domains.is_true(lit));
                    let max = low + i64::from(!domains.is_false(lit));
                    write_runs([(min, max)].into_iter(), &mut text);
                }
            }
            show(place, &text);
        }
    }
}
