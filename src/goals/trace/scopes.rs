//! The variables that a space knows by name.

use std::path::Path;
use std::sync::Arc;

use ozspace_spaces::machine::Instantiating;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{Store, Term};

use super::{Name, Note};
use crate::goals::code::{Block, Slots};
use crate::goals::goal::Action;
use ozspace_explorer::{Naming, Source, Variables};

#[derive(Clone, Default)]
pub struct Named(Arc<[(Arc<str>, Term)]>);

impl Named {
    pub fn variables(&self) -> Variables<'_> {
        self.0.iter().map(|(name, term)| (&**name, *term)).collect()
    }
}

#[derive(Clone, Default)]
pub struct Scopes {
    query: Named,
    pub rule: Named,
    /// Those of the last distribution.
    pub labelled: Named,
}

impl Scopes {
    pub fn enter(&mut self, block: &Block, note: &Note, store: &mut Store, slots: &mut Slots) {
        let values = note.variables.iter();
        let values = values.map(|(name, place)| (name, store.instantiate(place, slots)));
        let mut values: Vec<_> = values.collect();
        let named = |values: &[(&Name, Term)]| {
            let pairs = values
                .iter()
                .map(|(name, term)| (name.to_string().into(), *term));
            Named(pairs.collect())
        };
        self.rule = named(&values);
        if block.name.is_empty() && block.scope.is_none() {
            // A place in the answer says more than a number.
            values.retain(|(name, _)| matches!(name, Name::Written(_)));
            self.query = named(&values);
        }
    }

    /// The variables among `terms`, named by the query if it holds them, or else by the rule.
    pub fn name(&self, store: &Store, terms: &[Term]) -> Named {
        let naming = Naming {
            store,
            scopes: vec![self.query.variables(), self.rule.variables()],
            base: 0,
        };
        let names = naming.find_soon(terms);
        let open = (0..).zip(terms).filter(|(_, term)| term.is_variable());
        let named = open.map(|(at, term)| match names.get(term) {
            Some(name) => (name.as_str().into(), *term),
            None => (format!("item {at}").into(), *term),
        });
        Named(named.collect())
    }
}

/// An action that has just been told about these variables.
pub fn source(action: &Action, variables: &Named, store: &Store) -> Source {
    let file = Path::new(action.place.file()).file_name();
    let indexed = |(name, term): (&str, Term)| Some((store.domain_of(term)?.index(), name.into()));
    let variables = variables.variables().into_iter().filter_map(indexed);
    Source {
        place: format!(
            "{}:{}",
            file.unwrap_or_default().display(),
            action.place.line()
        ),
        text: action.name.into(),
        variables: variables.collect(),
    }
}
