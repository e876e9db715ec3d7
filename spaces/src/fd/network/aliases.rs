//! Making two variables one after constraints have been posted on them.
//!
//! Identifiers are never rewritten. A propagator links the two domains, and a union-find lets the
//! constraints that mention both see that they are one.

use super::Network;
use crate::fd::lit::Lit;
use crate::fd::var::{IntVar, Slot};
use easy_ext::ext;

/// Which variables are known to be one, up to sign and offset.
#[derive(Clone, Debug, Default)]
pub struct Aliases {
    nodes: Vec<Node>,
    joins: usize,
}

/// The variable equals `parent + offset`. Joining by size keeps paths short without compressing
/// them, which would be hard to undo.
#[derive(Clone, Copy, Debug)]
struct Node {
    parent: Slot,
    offset: i64,
    size: u32,
    /// The members of a class form a ring.
    next: u32,
}

impl Aliases {
    /// Whether `x` and `y` have the same value in every solution.
    pub fn same(&self, x: IntVar, y: IntVar) -> bool {
        self.difference(x, y) == Some(0)
    }

    /// `x - y`, if it is known to be a constant.
    pub fn difference(&self, x: IntVar, y: IntVar) -> Option<i128> {
        let ((x_root, x_offset), (y_root, y_offset)) = (self.find(x), self.find(y));
        (x_root == y_root).then(|| i128::from(x_offset) - i128::from(y_offset))
    }

    /// A key that two variables share exactly if they are the [`same`](Aliases::same).
    pub fn key(&self, x: IntVar) -> (IntVar, i64) {
        let (root, offset) = self.find(x);
        (IntVar::of(root), offset)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.joins == 0
    }

    /// `x` as its class's root, perhaps negated, plus an offset.
    fn find(&self, x: IntVar) -> (Slot, i64) {
        let (mut slot, mut offset) = (x.slot, x.offset());
        while let Some(node) = self
            .nodes
            .get(slot.var())
            .filter(|n| n.parent.var() != slot.var())
        {
            offset += slot.orient(node.offset);
            slot = Slot(node.parent.0 ^ slot.side() as u32);
        }
        (slot, offset)
    }

    /// Each joined variable with its parent and offset.
    pub(super) fn links(&self) -> impl Iterator<Item = (Slot, Slot, i64)> + '_ {
        let nodes = self.nodes.iter().enumerate();
        nodes
            .filter(|(var, node)| node.parent.var() != *var)
            .map(|(var, node)| (Slot::new(var, Slot::LOWER), node.parent, node.offset))
    }

    /// Joins the classes of `x` and `y`, unless they are one. Returns the members of the smaller,
    /// starting with its root.
    fn join(&mut self, x: IntVar, y: IntVar) -> Vec<usize> {
        for var in self.nodes.len()..=x.index().max(y.index()) {
            self.nodes.push(Node {
                parent: Slot::new(var, Slot::LOWER),
                offset: 0,
                size: 1,
                next: var as u32,
            });
        }
        let (mut small, mut large) = (self.find(x), self.find(y));
        if small.0.var() == large.0.var() {
            return Vec::new();
        }
        if self.nodes[small.0.var()].size > self.nodes[large.0.var()].size {
            std::mem::swap(&mut small, &mut large);
        }
        let (child, root) = (small.0.var(), large.0.var());
        let ring = |&var: &usize| Some(self.nodes[var].next as usize).filter(|&next| next != child);
        let members = std::iter::successors(Some(child), ring).collect();
        self.nodes[child].parent = Slot(large.0.0 ^ small.0.side() as u32);
        self.nodes[child].offset = small.0.orient(large.1 - small.1);
        self.nodes[root].size += self.nodes[child].size;
        self.splice_rings(child, root);
        self.joins += 1;
        members
    }

    /// Undoes the last join, which put `child` under another root.
    pub(super) fn split_off(&mut self, child: usize) {
        let root = self.nodes[child].parent.var();
        self.nodes[root].size -= self.nodes[child].size;
        self.nodes[child].parent = Slot::new(child, Slot::LOWER);
        self.splice_rings(child, root);
        self.joins -= 1;
    }

    /// Makes two rings one, or that one two again.
    fn splice_rings(&mut self, a: usize, b: usize) {
        (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
    }
}

impl Network {
    /// Makes `x` and `y` one. A constraint that says they differ fails at once.
    pub fn equate(&mut self, x: IntVar, y: IntVar) {
        if self.is_fixed(x) || self.is_fixed(y) {
            return self.post_equal(Lit::TRUE, x, y);
        }
        self.link(Lit::TRUE, x, y);
        let members = self.program_mut().aliases.join(x, y);
        if let Some(&child) = members.first() {
            self.program_mut().note_alias(child);
        }
        // A constraint that now mentions one variable twice touches the smaller class.
        for var in members {
            for guard in self.refuted_guards(var) {
                self.tell(!guard);
            }
        }
    }

    /// The guards of the constraints on `var` that the aliases contradict.
    fn refuted_guards(&self, var: usize) -> Vec<Lit> {
        let (program, aliases) = (&self.program, &self.program.aliases);
        let mut guards = Vec::new();
        for slot in (0..4).map(|aspect| Slot::new(var, aspect)) {
            let watchers = program.watchers_of(slot);
            let source = IntVar::of(if slot.is_bound() {
                slot
            } else {
                slot.with(Slot::LOWER)
            });
            for edge in program.edges.get(watchers.edges) {
                let gap = aliases.difference(IntVar::of(edge.target), source);
                if gap.is_some_and(|gap| match slot.is_bound() {
                    true => gap < edge.offset.into(),
                    false => gap == edge.offset.into(),
                }) {
                    guards.push(edge.guard);
                }
            }
            let mut woken = program.wakes.get(watchers.wakes).iter();
            if !woken.all(|wake| {
                program.propagators[wake.id as usize]
                    .propagator
                    .tolerates(aliases)
            }) {
                guards.push(Lit::TRUE);
            }
        }
        guards
    }
}

/// What unification has done to variables.
#[ext(Aliasing)]
pub impl Network {
    /// Which variables have been made one.
    fn aliases(&self) -> &Aliases {
        &self.program.aliases
    }
}
