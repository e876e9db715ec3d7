//! One item of a FlatZinc model, as the text and JSON readers hand it to the builder.
//!
//! An item's expressions lie in a [`Tree`] that is cleared and reused for the next item, so
//! reading allocates nothing per token.

use super::scanner::unescape;
use crate::input::{Diagnostic, Fault, Result, Source};

/// How deep arrays and annotations may nest. It bounds the recursion of readers and builder.
pub(super) const MAX_NESTING: usize = 200;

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
    /// A set of floats; nothing needs its members.
    FloatSet,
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

impl From<Number> for Kind {
    fn from(number: Number) -> Kind {
        match number {
            Number::Int(value) => Kind::Int(value),
            Number::Float(value) => Kind::Float(value),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    start: usize,
    kind: Kind,
}

/// The expressions of one item, in prefix order.
#[derive(Default)]
pub(super) struct Tree {
    nodes: Vec<Node>,
    /// Inclusive bounds as written: maybe empty, unsorted or overlapping. Infinity is `±i64::MAX`.
    ranges: Vec<(i64, i64)>,
}

impl Tree {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.ranges.clear();
    }

    #[inline]
    pub fn push(&mut self, start: usize, kind: Kind) -> NodeId {
        self.nodes.push(Node { start, kind });
        self.nodes.len() - 1
    }

    pub fn kind(&self, id: NodeId) -> Kind {
        self.nodes[id].kind
    }

    pub fn range_count(&self) -> usize {
        self.ranges.len()
    }

    /// Records a part of a set, and tells whether it is one of integers.
    pub fn push_range(&mut self, low: Number, high: Number) -> bool {
        let (Number::Int(low), Number::Int(high)) = (low, high) else {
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
            false => self.push(start, Kind::FloatSet),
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

/// A tree together with the text that it points into.
#[derive(Clone, Copy)]
pub(super) struct Parsed<'a> {
    pub source: &'a Source<'a>,
    pub tree: &'a Tree,
}

impl Parsed<'_> {
    #[inline]
    pub fn expr(&self, id: NodeId) -> Expr<'_> {
        Expr { parsed: self, id }
    }
}

/// An expression of the current item.
#[derive(Clone, Copy)]
pub(super) struct Expr<'a> {
    parsed: &'a Parsed<'a>,
    id: NodeId,
}

impl<'a> Expr<'a> {
    #[inline]
    pub fn kind(self) -> Kind {
        self.parsed.tree.nodes[self.id].kind
    }

    /// The name of a name, access or call, or the contents of a string; otherwise empty.
    #[inline]
    pub fn name(self) -> &'a [u8] {
        let Node { start, kind } = self.parsed.tree.nodes[self.id];
        match kind {
            Kind::Name { end }
            | Kind::String { end }
            | Kind::Access { end, .. }
            | Kind::Call { end, .. } => &self.parsed.source.window()[start..end],
            _ => &[],
        }
    }

    pub fn display_name(self) -> String {
        unescape(self.name())
    }

    /// The ranges of a set literal.
    pub fn ranges(self) -> Option<&'a [(i64, i64)]> {
        match self.kind() {
            Kind::Set { first, count } => Some(&self.parsed.tree.ranges[first..first + count]),
            _ => None,
        }
    }

    /// The elements of an array or the arguments of a call; otherwise none.
    #[inline]
    pub fn children(self) -> Children<'a> {
        Children {
            parsed: self.parsed,
            next: self.id + 1,
            end: self.id + 1 + self.descendants(),
        }
    }

    /// The arguments of a call that takes exactly `N`.
    #[inline]
    pub fn arguments<const N: usize>(self) -> Result<[Expr<'a>; N]> {
        Ok(self.arguments_and_more(0)?.0)
    }

    /// The first `N` and the last of exactly `N + more` arguments.
    #[inline]
    pub fn arguments_and_more<const N: usize>(self, more: usize) -> Result<([Self; N], Self)> {
        let (mut first, mut last) = ([self; N], self);
        let mut count = 0;
        for child in self.children() {
            *first.get_mut(count).unwrap_or(&mut last) = child;
            count += 1;
        }
        let expected = N + more;
        if count == expected {
            return Ok((first, last));
        }
        let name = self.display_name();
        let plural = if expected == 1 { "" } else { "s" };
        Err(self.fault(format!(
            "`{name}` takes {expected} argument{plural}, not {count}"
        )))
    }

    #[inline]
    pub fn descendants(self) -> usize {
        match self.kind() {
            Kind::Array { size } | Kind::Call { size, .. } => size,
            _ => 0,
        }
    }

    pub fn warning(self, message: impl std::fmt::Display) -> Diagnostic {
        self.fault(message).locate(self.parsed.source)
    }

    #[cold]
    pub fn fault(self, message: impl std::fmt::Display) -> Fault {
        Fault::new(self.parsed.tree.nodes[self.id].start, message)
    }
}

#[derive(Clone)]
pub(super) struct Children<'a> {
    parsed: &'a Parsed<'a>,
    next: NodeId,
    end: NodeId,
}

impl<'a> Iterator for Children<'a> {
    type Item = Expr<'a>;

    #[inline]
    fn next(&mut self) -> Option<Expr<'a>> {
        if self.next == self.end {
            return None;
        }
        let child = self.parsed.expr(self.next);
        self.next += 1 + child.descendants();
        Some(child)
    }
}
