//! The frozen part of a heap: a radix tree of pages, shared between copies and copied on write.

use std::sync::Arc;

use super::Term;
use super::census::{Census, Charge};

const PAGE_BITS: u32 = 6;
pub(super) const PAGE: usize = 1 << PAGE_BITS;
const FANOUT_BITS: u32 = 3;
const FANOUT: usize = 1 << FANOUT_BITS;

#[derive(Clone, Default)]
pub(super) struct Pages {
    root: Node,
    /// The levels of branches above the pages.
    height: u32,
}

#[derive(Clone, Default)]
enum Node {
    #[default]
    Empty,
    Page(Arc<Page>),
    Branch(Arc<[Node; FANOUT]>),
}

#[derive(Clone)]
struct Page {
    cells: [Term; PAGE],
    _charge: Charge,
}

/// What a page costs, counting a copy of the branch above it.
const PAGE_BYTES: usize = size_of::<Page>() + size_of::<[Node; FANOUT]>();

#[inline]
fn child_index(address: usize, level: u32) -> usize {
    address >> (PAGE_BITS + (level - 1) * FANOUT_BITS) & (FANOUT - 1)
}

impl Pages {
    #[inline]
    fn find(&self, address: usize) -> Option<&Page> {
        let (mut node, mut level) = (&self.root, self.height);
        loop {
            match node {
                Node::Page(page) => return Some(page),
                Node::Branch(children) => node = &children[child_index(address, level)],
                Node::Empty => return None,
            }
            level -= 1;
        }
    }

    /// The page that holds `address`.
    #[inline]
    pub fn page(&self, address: usize) -> &[Term; PAGE] {
        &self
            .find(address)
            .expect("every frozen address has a page")
            .cells
    }

    /// Unshares the path to the page that holds `address`.
    fn node_mut(&mut self, address: usize) -> &mut Node {
        let mut node = &mut self.root;
        for level in (1..=self.height).rev() {
            if let Node::Empty = node {
                *node = Node::Branch(Arc::default());
            }
            let Node::Branch(children) = node else {
                unreachable!("pages are all at one depth")
            };
            node = &mut Arc::make_mut(children)[child_index(address, level)];
        }
        node
    }

    pub fn page_mut(&mut self, address: usize) -> &mut [Term; PAGE] {
        let Node::Page(page) = self.node_mut(address) else {
            unreachable!("every frozen address has a page")
        };
        &mut Arc::make_mut(page).cells
    }

    /// Stores the page that starts at `address`. All lower pages exist.
    pub fn insert(&mut self, address: usize, cells: [Term; PAGE], census: &Census) {
        if address >> (PAGE_BITS + self.height * FANOUT_BITS) != 0 {
            let mut children: [Node; FANOUT] = Default::default();
            children[0] = std::mem::take(&mut self.root);
            self.root = Node::Branch(Arc::new(children));
            self.height += 1;
        }
        *self.node_mut(address) = Node::Page(Arc::new(Page {
            cells,
            _charge: census.charge(PAGE_BYTES),
        }));
    }
}
