//! The builder's view of an item's expressions.

use super::scanner::unescape;
use super::syntax::{Kind, Node, NodeId, Tree};
use ozspace_input::{Diagnostic, Fault, Location, Result, Source};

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
    fn node(self) -> Node {
        self.parsed.tree.node(self.id)
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.node().kind
    }

    /// The name of a name, access or call, or the contents of a string; otherwise empty.
    #[inline]
    pub fn name(self) -> &'a [u8] {
        let Node { start, kind } = self.node();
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
            Kind::Set { first, count } => Some(self.parsed.tree.ranges(first, count)),
            _ => None,
        }
    }

    /// The ranges of a set literal of any numbers.
    pub fn float_ranges(self) -> &'a [(f64, f64)] {
        match self.kind() {
            Kind::Set { first, count } | Kind::FloatSet { first, count } => {
                self.parsed.tree.float_ranges(first, count)
            }
            _ => &[],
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

    pub fn location(self) -> Location {
        self.parsed.source.locate(self.node().start)
    }

    pub fn warning(self, message: impl std::fmt::Display) -> Diagnostic {
        self.fault(message).locate(self.parsed.source)
    }

    #[cold]
    pub fn fault(self, message: impl std::fmt::Display) -> Fault {
        Fault::new(self.node().start, message)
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
