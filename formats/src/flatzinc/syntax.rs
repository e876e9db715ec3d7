//! One item of a FlatZinc model, as the text and JSON readers hand it to the builder.
//!
//! An item's expressions lie in a [`Tree`] that is cleared and reused for the next item, so
//! reading allocates nothing per token.

use ozspace_input::{Fault, Result};

/// How deep arrays and annotations may nest. It bounds the recursion of readers and builder.
const MAX_NESTING: usize = 200;

/// A stretch of the source's window.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub start: usize,
    pub end: usize,
}

/// An expression's position in its [`Tree`].
pub(super) type NodeId = usize;

/// A node with children is followed by them and their descendants, `size` nodes in all.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Bool(bool),
    Int(i64),
    Float(f64),
    /// Like a `Set`, but with floats in it.
    FloatSet {
        first: usize,
        count: usize,
    },
    /// The union of these entries of the tree's ranges.
    Set {
        first: usize,
        count: usize,
    },
    String {
        end: usize,
    },
    Name {
        end: usize,
    },
    /// `name[index]`
    Access {
        end: usize,
        index: i64,
    },
    Array {
        size: usize,
    },
    /// `name(children)`
    Call {
        end: usize,
        size: usize,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    Int(i64),
    Float(f64),
}

impl From<Number> for f64 {
    fn from(number: Number) -> f64 {
        match number {
            Number::Int(value) => value as f64,
            Number::Float(value) => value,
        }
    }
}

impl From<Number> for Kind {
    fn from(number: Number) -> Kind {
        match number {
            Number::Int(value) => Kind::Int(value),
            Number::Float(value) => Kind::Float(value),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub start: usize,
    pub kind: Kind,
}

/// The expressions of one item, in prefix order.
#[derive(Default)]
pub(super) struct Tree {
    nodes: Vec<Node>,
    /// Inclusive bounds as written: maybe empty, unsorted or overlapping. Infinity is `±i64::MAX`.
    ranges: Vec<(i64, i64)>,
    /// The same as floats.
    float_ranges: Vec<(f64, f64)>,
}

impl Tree {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.ranges.clear();
        self.float_ranges.clear();
    }

    #[inline]
    pub fn push(&mut self, start: usize, kind: Kind) -> NodeId {
        self.nodes.push(Node { start, kind });
        self.nodes.len() - 1
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id]
    }

    pub fn ranges(&self, first: usize, count: usize) -> &[(i64, i64)] {
        &self.ranges[first..first + count]
    }

    pub fn float_ranges(&self, first: usize, count: usize) -> &[(f64, f64)] {
        &self.float_ranges[first..first + count]
    }

    pub fn range_count(&self) -> usize {
        self.ranges.len()
    }

    /// Records a part of a set, and tells whether it is one of integers.
    pub fn push_range(&mut self, low: Number, high: Number) -> bool {
        self.float_ranges.push((low.into(), high.into()));
        let (Number::Int(low), Number::Int(high)) = (low, high) else {
            self.ranges.push((1, 0));
            return false;
        };
        self.ranges.push((low, high));
        true
    }

    /// Adds the set of all ranges from the `first` on.
    pub fn push_set(&mut self, start: usize, first: usize, integral: bool) -> NodeId {
        let count = self.ranges.len() - first;
        match integral {
            true => self.push(start, Kind::Set { first, count }),
            false => self.push(start, Kind::FloatSet { first, count }),
        }
    }

    /// Starts an array, whose elements are the expressions pushed until [`Tree::close`].
    #[inline]
    pub fn open(&mut self, start: usize, depth: usize) -> Result<NodeId> {
        if depth > MAX_NESTING {
            let message = format!("brackets are nested more than {MAX_NESTING} deep");
            return Err(Fault::new(start, message));
        }
        Ok(self.push_empty_array(start))
    }

    #[inline]
    pub fn close(&mut self, array: NodeId) -> NodeId {
        let size = self.nodes.len() - array - 1;
        self.nodes[array].kind = Kind::Array { size };
        array
    }

    /// Makes a closed array the arguments of a call.
    #[inline]
    pub fn make_call(&mut self, array: NodeId, name: Span) -> NodeId {
        if let Kind::Array { size } = self.nodes[array].kind {
            let Span { start, end } = name;
            let kind = Kind::Call { end, size };
            self.nodes[array] = Node { start, kind };
        }
        array
    }

    pub fn push_name(&mut self, name: Span) -> NodeId {
        self.push(name.start, Kind::Name { end: name.end })
    }

    pub fn push_empty_array(&mut self, start: usize) -> NodeId {
        self.push(start, Kind::Array { size: 0 })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Bool,
    Int,
    Float,
    Set,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Declaration {
    pub name: NodeId,
    pub base: Type,
    pub is_variable: bool,
    /// JSON only: marked as introduced or defined. Text says so in annotations.
    pub is_derived: bool,
    /// For an array, its declared length.
    pub length: Option<u64>,
    pub domain: Option<NodeId>,
    pub annotations: NodeId,
    pub value: Option<NodeId>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Goal {
    Satisfy,
    Minimize(NodeId),
    Maximize(NodeId),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    Declaration(Declaration),
    Constraint {
        call: NodeId,
        annotations: NodeId,
    },
    Solve {
        goal: Goal,
        annotations: NodeId,
    },
    /// JSON only: an array whose type and length follow from its elements.
    Array {
        name: NodeId,
        elements: NodeId,
    },
    /// JSON only: a variable's right-hand side.
    Assignment {
        name: NodeId,
        value: NodeId,
    },
    /// JSON only: the array of names that a solution shows.
    Output(NodeId),
}
