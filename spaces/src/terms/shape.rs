//! The label and the features of a record, packed into its header.

use std::cmp::Ordering;
use std::fmt;
use std::sync::LazyLock;

use super::atom::Interner;
use super::term::MAX_ARITY;
use super::{Atom, Term, TermError};

/// What selects a field of a record. Positions sort before names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Feature {
    /// A position, counted from 1.
    Position(u32),
    /// A name.
    Name(Atom),
}

impl From<u32> for Feature {
    fn from(position: u32) -> Feature {
        Feature::Position(position)
    }
}

impl From<&str> for Feature {
    fn from(name: &str) -> Feature {
        Feature::Name(Atom::new(name))
    }
}

impl From<Atom> for Feature {
    fn from(name: Atom) -> Feature {
        Feature::Name(name)
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Feature::Position(position) => position.fmt(f),
            Feature::Name(name) => name.fmt(f),
        }
    }
}

/// A label with a set of features. Two records unify only if their shapes are equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Shape(pub(super) Term);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Named {
    label: Atom,
    features: Vec<Feature>,
}

static NAMED: LazyLock<Interner<Named>> = LazyLock::new(Interner::default);

impl Shape {
    pub(super) const CONS: Shape = Shape::positional(Atom::CONS, 2);

    #[inline]
    pub(super) const fn positional(label: Atom, arity: usize) -> Shape {
        Shape(Term::header(label.id(), false, arity))
    }

    pub(super) fn tuple(label: Atom, arity: usize) -> Result<Shape, TermError> {
        if arity > MAX_ARITY {
            return Err(TermError::TooLarge);
        }
        Ok(Shape::positional(label, arity))
    }

    /// Sorts `fields` by feature and returns the shape that they make.
    pub(super) fn sorting<T>(label: Atom, fields: &mut [(Feature, T)]) -> Result<Shape, TermError> {
        let tuple = Shape::tuple(label, fields.len())?;
        fields.sort_by_key(|field| field.0);
        if let Some(pair) = fields.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(TermError::RepeatedFeature {
                label,
                feature: pair[0].0,
            });
        }
        let features = || fields.iter().map(|field| field.0);
        if features().eq(tuple.features()) {
            return Ok(tuple);
        }
        let named = Named {
            label,
            features: features().collect(),
        };
        let id = NAMED.intern(&named, || Box::new(named.clone()));
        Ok(Shape(Term::header(id, true, fields.len())))
    }

    fn named(self) -> Option<&'static Named> {
        self.0
            .header_is_named()
            .then(|| NAMED.get(self.0.header_id()))
    }

    /// The label.
    pub fn label(self) -> Atom {
        self.named()
            .map_or(Atom::from_id(self.0.header_id()), |named| named.label)
    }

    /// The number of fields.
    #[inline]
    pub fn arity(self) -> usize {
        self.0.header_arity()
    }

    /// The features, sorted, which is the order of the fields.
    pub fn features(self) -> impl DoubleEndedIterator<Item = Feature> + ExactSizeIterator {
        let named = self.named();
        (0..self.arity()).map(move |index| match named {
            Some(named) => named.features[index],
            None => Feature::Position(index as u32 + 1),
        })
    }

    pub(super) fn index_of(self, feature: Feature) -> Option<usize> {
        match (self.named(), feature) {
            (Some(named), _) => named.features.binary_search(&feature).ok(),
            (None, Feature::Position(position)) => (position as usize)
                .checked_sub(1)
                .filter(|&index| index < self.arity()),
            (None, Feature::Name(_)) => None,
        }
    }

    /// The standard order: by arity, then label, then features.
    pub(super) fn compare(self, other: Shape) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        (self.arity().cmp(&other.arity()))
            .then_with(|| self.label().cmp(&other.label()))
            .then_with(|| self.features().cmp(other.features()))
    }
}
