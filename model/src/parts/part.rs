//! A part as plain data, and its line of text.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use ozspace_solver::Step;
use ozspace_spaces::{Comparison, IntVar, Lit};

use super::stamp::Stamp;

/// The version of the line's format.
const FORMAT: u32 = 1;

/// A piece of a search, as a line of text that another process can take up.
///
/// [`Search::split`](crate::Search::split) makes parts and [`Search::part`](crate::Search::part)
/// solves one. Use `to_string` and `parse` to send or store it. Later releases read it too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub(super) goal: Goal,
    pub(super) stamp: Stamp,
    /// What holds throughout the part.
    pub(super) given: Vec<Lit>,
    /// Where an earlier search stopped. It is empty, or starts with an open step.
    pub(super) path: Vec<Step>,
}

/// What a part was split for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Satisfy,
    /// Finding one solution. Such parts may share solutions.
    FindOne,
    Minimize,
    Maximize,
    Count,
}

const GOALS: [(Goal, &str); 5] = [
    (Goal::Satisfy, "sat"),
    (Goal::FindOne, "one"),
    (Goal::Minimize, "min"),
    (Goal::Maximize, "max"),
    (Goal::Count, "count"),
];

/// Why a part is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PartError {
    /// The text is not that of a part.
    #[error("not a part: {0}")]
    Malformed(String),
    /// The line has a format that this version cannot read.
    #[error("the part has format {0}, and this version of ozspace reads format {FORMAT}")]
    Format(u32),
    /// The variables, constraints, outputs or objective differ.
    #[error("the part is from another model")]
    OtherModel,
    /// It covers only one factor of a count.
    #[error("the part was split for counting, and can only be counted")]
    OnlyCounts,
    /// It was split under an objective, which a count ignores.
    #[error("the part was split for optimising; split again for counting")]
    OnlyOptimises,
    /// It was split for finding one solution, so other parts may have the same solutions.
    #[error("the part was split for finding one solution, and cannot list or count them")]
    OnlyFindsOne,
    /// A bound was given to a search that optimises nothing.
    #[error("a bound needs an objective")]
    NoObjective,
}

impl Part {
    pub(super) fn new(goal: Goal, stamp: Stamp, steps: &[Step]) -> Part {
        let closed = steps.iter().take_while(|step| !step.is_open).count();
        Part {
            goal,
            stamp,
            given: shortest(steps[..closed].iter().map(|step| step.lit)),
            path: steps[closed..].to_vec(),
        }
    }

    pub(super) fn steps(&self) -> impl Iterator<Item = Step> {
        let given = self.given.iter().copied().map(Step::closed);
        given.chain(self.path.iter().copied())
    }
}

/// The same conjunction without what is implied, so that a line does not grow with every slice.
fn shortest(lits: impl Iterator<Item = Lit>) -> Vec<Lit> {
    let mut by_var: BTreeMap<IntVar, Vec<Lit>> = BTreeMap::new();
    lits.for_each(|lit| by_var.entry(lit.var()).or_default().push(lit));
    let mut kept = Vec::new();
    for (x, lits) in by_var {
        let values = |side| {
            let is_bound = move |lit: &&Lit| [side, Comparison::Equals].contains(&lit.comparison());
            lits.iter().filter(is_bound).map(|lit| lit.value())
        };
        let min = values(Comparison::AtLeast).max();
        let max = values(Comparison::AtMost).min();
        if min == max {
            kept.extend(min.map(|value| x.equals(value)));
        } else {
            kept.extend(min.map(|min| x.at_least(min)));
            kept.extend(max.map(|max| x.at_most(max)));
        }
        let range = min.unwrap_or(i64::MIN)..=max.unwrap_or(i64::MAX);
        let is_hole =
            |lit: &&Lit| lit.comparison() == Comparison::Differs && range.contains(&lit.value());
        kept.extend(lits.iter().filter(is_hole));
    }
    kept
}

/// No character means anything to a shell, and the hash comes last so that a cut-off line shows.
impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let goal = GOALS.iter().find(|(goal, _)| *goal == self.goal);
        write!(f, "part{FORMAT}:{}:", goal.map_or("", |(_, name)| name))?;
        for (place, Step { lit, is_open }) in self.steps().enumerate() {
            let comparison = match lit.comparison() {
                Comparison::AtLeast => "ge",
                Comparison::AtMost => "le",
                Comparison::Equals => "eq",
                Comparison::Differs => "ne",
            };
            let (comma, mark) = (
                if place > 0 { "," } else { "" },
                ["", "+"][is_open as usize],
            );
            let (index, value) = (lit.var().index(), lit.value());
            write!(f, "{comma}{index}{comparison}{value}{mark}")?;
        }
        let Stamp {
            variables,
            recipe,
            hash,
        } = self.stamp;
        write!(f, ":{variables}:{recipe}-{hash:016x}")
    }
}

impl FromStr for Part {
    type Err = PartError;

    fn from_str(line: &str) -> Result<Part, PartError> {
        let expected = |what: &str, found: &str| {
            let found: String = found.chars().take(40).collect();
            PartError::Malformed(format!("expected {what}, found `{found}`"))
        };
        let fields: Vec<_> = line.trim().split(':').collect();
        match fields[0].strip_prefix("part").map(str::parse) {
            Some(Ok(FORMAT)) => {}
            Some(Ok(other)) => return Err(PartError::Format(other)),
            _ => return Err(expected("`part` and a format version", fields[0])),
        }
        let [_, goal, steps, variables, check] = fields[..] else {
            return Err(expected("5 fields", &fields.len().to_string()));
        };
        let known = GOALS.iter().find(|(_, name)| *name == goal);
        let goal = known.ok_or_else(|| expected("a goal", goal))?.0;
        let (recipe, hash) = (check.split_once('-'))
            .filter(|(_, hash)| hash.len() == 16)
            .and_then(|(recipe, hash)| recipe.parse().ok().zip(u64::from_str_radix(hash, 16).ok()))
            .ok_or_else(|| expected("a number and a hash of 16 digits", check))?;
        let stamp = Stamp {
            variables: (variables.parse())
                .map_err(|_| expected("a number of variables", variables))?,
            recipe,
            hash,
        };
        let steps = (steps.split_terminator(',')).map(|text| match step(text) {
            Some(step) if step.lit.var().index() <= stamp.variables => Ok(step),
            Some(_) => Err(expected("a decision on a variable of the model", text)),
            None => Err(expected("a decision", text)),
        });
        Ok(Part::new(
            goal,
            stamp,
            &steps.collect::<Result<Vec<_>, _>>()?,
        ))
    }
}

fn step(text: &str) -> Option<Step> {
    const MAX_VARIABLES: usize = 1 << 30;
    let open = text.strip_suffix('+');
    let text = open.unwrap_or(text);
    let (index, text) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let (comparison, value) = text.split_at_checked(2)?;
    let index = index.parse().ok().filter(|&index| index < MAX_VARIABLES)?;
    let (x, value) = (IntVar::from_index(index), value.parse().ok()?);
    let lit = match comparison {
        "ge" => x.at_least(value),
        "le" => x.at_most(value),
        "eq" => x.equals(value),
        "ne" => x.differs(value),
        _ => return None,
    };
    let is_open = open.is_some();
    Some(Step { lit, is_open })
}
