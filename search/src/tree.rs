//! A lazy view of a search tree.

use std::collections::VecDeque;

use ozspace_spaces::{Space, SpaceError, Status};

/// A node of a search tree, whose children are computed on demand.
///
/// The tree may be infinite. A goal that runs long without a choice shows as a chain of nodes
/// with one child each, so every step ends.
#[derive(Clone)]
pub struct Tree {
    space: Space,
    status: Status,
    depth: usize,
}

impl Tree {
    /// The root: `space`, run until it is stable.
    pub fn new(space: Space) -> Result<Tree, SpaceError> {
        Tree::at(space, 0)
    }

    fn at(mut space: Space, depth: usize) -> Result<Tree, SpaceError> {
        let status = space.ask()?;
        Ok(Tree {
            space,
            status,
            depth,
        })
    }

    /// The stable space at this node.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// Gives up the node for its space.
    pub fn into_space(self) -> Space {
        self.space
    }

    /// What the space has come to.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether this node is a solution.
    pub fn is_solved(&self) -> bool {
        self.status == Status::Succeeded
    }

    /// The number of steps from the root.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The number of its children.
    pub fn child_count(&self) -> usize {
        match self.status {
            Status::Alternatives(count) => count,
            _ => 0,
        }
    }

    /// The child for one alternative, numbered from 0.
    pub fn child(&self, alternative: usize) -> Result<Tree, SpaceError> {
        let mut space = self.space.clone();
        space.commit(alternative)?;
        Tree::at(space, self.depth + 1)
    }

    /// Its children, from left to right.
    pub fn children(&self) -> impl Iterator<Item = Result<Tree, SpaceError>> + '_ {
        (0..self.child_count()).map(|alternative| self.child(alternative))
    }

    /// The nodes `n` steps below this one, from left to right. It holds one path at a time.
    pub fn level(&self, n: usize) -> impl Iterator<Item = Result<Tree, SpaceError>> + use<> {
        let bottom = self.depth.saturating_add(n);
        let nodes = self.walk(bottom, true);
        nodes.filter(move |node| node.as_ref().map_or(true, |node| node.depth == bottom))
    }

    /// This node and all below it, level by level, so that each is reached in the end.
    pub fn nodes(&self) -> impl Iterator<Item = Result<Tree, SpaceError>> + use<> {
        self.walk(usize::MAX, false)
    }

    /// The [`nodes`](Tree::nodes) that pass a test.
    pub fn filter<F: FnMut(&Tree) -> bool>(
        &self,
        mut test: F,
    ) -> impl Iterator<Item = Result<Tree, SpaceError>> + use<F> {
        (self.nodes()).filter(move |node| node.as_ref().map_or(true, &mut test))
    }

    /// The leftmost of the shallowest nodes that pass a test.
    pub fn find_first(&self, test: impl FnMut(&Tree) -> bool) -> Result<Option<Tree>, SpaceError> {
        self.filter(test).next().transpose()
    }

    fn walk(&self, bottom: usize, is_depth_first: bool) -> Nodes {
        Nodes {
            root: Some(self.clone()),
            parents: VecDeque::new(),
            bottom,
            is_depth_first,
        }
    }
}

struct Nodes {
    root: Option<Tree>,
    /// Nodes with children still to give, and the next of those.
    parents: VecDeque<(Tree, usize)>,
    /// The depth at which nodes are no longer opened.
    bottom: usize,
    is_depth_first: bool,
}

impl Nodes {
    fn next_child(&mut self) -> Option<Result<Tree, SpaceError>> {
        let (parent, next) = self.parents.front_mut()?;
        let child = parent.child(*next);
        *next += 1;
        if *next == parent.child_count() {
            self.parents.pop_front();
        }
        Some(child)
    }
}

impl Iterator for Nodes {
    type Item = Result<Tree, SpaceError>;

    fn next(&mut self) -> Option<Self::Item> {
        let node = self.root.take().map(Ok).or_else(|| self.next_child())?;
        match &node {
            Ok(node) if node.child_count() == 0 || node.depth == self.bottom => {}
            Ok(node) if self.is_depth_first => self.parents.push_front((node.clone(), 0)),
            Ok(node) => self.parents.push_back((node.clone(), 0)),
            Err(_) => {}
        }
        Some(node)
    }
}
