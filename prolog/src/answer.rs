//! An answer to a query, as text and as terms.

use std::fmt;
use std::sync::{Arc, OnceLock};

use ozspace_spaces::machine::{Saved, Saving};
use ozspace_spaces::{Store, Term, TermView};

use super::machine::{Machine, Root};
use super::signal::{Res, out_of_memory};
use super::syntax::{Style, Writer};
use super::{Error, library, messages};
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;

/// The values of a query's variables, and the constraints that remain on them.
///
/// It displays as a goal: `X = f(Y),⏎Y in 1..3`, or `true` if there is nothing to say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// Each variable that has a value, with that value. Names that start with `_` are left out.
    pub bindings: Vec<(String, String)>,
    /// The goals that remain.
    pub constraints: Vec<String>,
    values: Values,
}

/// A copy of the query's variables, as a list. The texts say the same, so it takes no part in
/// comparing answers.
#[derive(Clone, Default)]
struct Values {
    names: Vec<&'static str>,
    copy: Option<Saved>,
    loaded: OnceLock<Arc<(Store, Term)>>,
}

impl PartialEq for Values {
    fn eq(&self, _: &Values) -> bool {
        true
    }
}

impl Eq for Values {}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.names.fmt(f)
    }
}

impl Answer {
    /// The value of a variable of the query, as a term to take apart or to convert to a Rust type.
    /// It is a copy, without the constraints on its variables.
    pub fn term(&self, name: &str) -> Option<TermView<'_>> {
        let place = self.values.names.iter().position(|&known| known == name)?;
        let copy = self.values.copy.as_ref()?;
        let (store, list) = &**self.values.loaded.get_or_init(|| {
            let mut store = Store::default();
            let list = store.load(copy);
            Arc::new((store, list))
        });
        store.view(*list).items().ok()?.get(place).copied()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bindings = self
            .bindings
            .iter()
            .map(|(name, value)| format!("{name} = {value}"));
        let goals: Vec<_> = bindings.chain(self.constraints.iter().cloned()).collect();
        f.write_str(&if goals.is_empty() {
            "true".into()
        } else {
            goals.join(",\n")
        })
    }
}

impl Machine {
    pub fn answer(&mut self) -> Result<Answer, Error> {
        let limit = self.world.memory_limit;
        (self.written_answer()).map_err(|_| Error::Uncaught(messages::out_of_memory(limit, 0)))
    }

    fn written_answer(&mut self) -> Res<Answer> {
        let pairs = self
            .store
            .items(self.root(Root::Bindings))
            .unwrap_or_default()
            .into_iter();
        let mut named: Vec<_> = pairs
            .map(|pair| {
                (
                    self.store.parts(self.store.arg(pair, 0)).0,
                    self.store.arg(pair, 1),
                )
            })
            .collect();
        named.sort_by_key(|(name, _)| name.starts_with('_'));
        let shown = named.partition_point(|(name, _)| !name.starts_with('_'));
        let values: Vec<_> = named.iter().map(|&(_, value)| value).collect();
        let (all, visible) = (self.store.list(&values), self.store.list(&values[..shown]));
        let goals = self.pending_goals(all);
        let everything = self.store.list_onto(&goals, visible);

        let heads = match self.store.tree_size(everything) {
            Some(size) if size > self.world.longest_text() => return Err(out_of_memory()),
            Some(_) => Vec::new(),
            None => self.store.cycle_heads(everything),
        };
        let mut writer = Writer::new(&self.store, &self.world.operators, Style::SPACED);
        writer.max_bytes = self.world.longest_text();
        for &(name, value) in named
            .iter()
            .filter(|(_, value)| value.is_variable() || heads.contains(value))
        {
            writer.names.entry(value).or_insert_with(|| name.into());
        }
        let letters = (0_usize..).map(|n| match (char::from(b'A' + (n % 26) as u8), n / 26) {
            (letter, 0) => format!("_{letter}"),
            (letter, round) => format!("_{letter}{round}"),
        });
        let mut letters = letters.filter(|fresh| named.iter().all(|(name, _)| name != fresh));
        let vars = [visible, everything]
            .map(|term| self.store.variables(term))
            .concat();
        for term in vars.into_iter().chain(heads.iter().copied()) {
            writer
                .names
                .entry(term)
                .or_insert_with(|| letters.next().unwrap_or_default());
        }

        let mut bindings = Vec::new();
        for &(name, value) in &named[..shown] {
            match writer.names.get(&value).cloned() {
                Some(first) if first != name => bindings.push((name.into(), first)),
                _ if value.is_variable() => {}
                _ => bindings.push((name.into(), writer.write_definition(value, 699)?)),
            }
        }
        for &head in heads.iter().filter(|head| !values[..shown].contains(head)) {
            bindings.push((
                writer.names[&head].clone(),
                writer.write_definition(head, 699)?,
            ));
        }
        writer.operators = &library::OPERATORS;
        let constraints = goals.iter().map(|&goal| writer.write_definition(goal, 999));
        Ok(Answer {
            bindings,
            constraints: constraints.collect::<Res<_>>()?,
            values: Values {
                names: named.iter().map(|&(name, _)| name).collect(),
                copy: Some(self.store.save(all)),
                loaded: OnceLock::new(),
            },
        })
    }
}
