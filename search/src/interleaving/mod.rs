//! Fair search: the open spaces take turns.

mod engine;
mod tree;

use ozspace_spaces::machine::Hosting;
use ozspace_spaces::{Choice, Space, SpaceError, Status};

pub use engine::Interleave;
use tree::{Id, Role, Tree};

/// The open spaces of an interleaving search, which its owner advances one turn at a time.
///
/// Each choice passes its turns to its alternatives in rotation, from the first to the last, and
/// one that ends leaves its share to the others. A sequential choice gives all its turns to its
/// first open alternative.
pub struct Interleaving {
    tree: Tree,
    /// By the leaves' ids.
    leaves: Vec<Leaf>,
    current: Id,
    private_memory: usize,
    shared_memory: usize,
    /// Finished spaces, whose buffers new ones reuse.
    #[expect(clippy::vec_box, reason = "the boxes are reused too")]
    spare: Vec<Box<Space>>,
}

const MAX_SPARE: usize = 8;

#[derive(Default)]
struct Leaf {
    space: Option<Box<Space>>,
    /// The alternatives of the space's choice that have not been begun. They are forked when
    /// their first turn comes.
    untried: std::ops::Range<u32>,
    depth: u32,
    memory: usize,
}

impl Interleaving {
    /// A search of one space.
    pub fn new(root: Space) -> Interleaving {
        let (tree, current) = Tree::new();
        let mut search = Interleaving {
            tree,
            leaves: Vec::with_capacity(8),
            current,
            private_memory: 0,
            shared_memory: 0,
            spare: Vec::new(),
        };
        search.put(
            current,
            Leaf {
                space: Some(Box::new(root)),
                ..Leaf::default()
            },
        );
        search
    }

    fn put(&mut self, id: Id, leaf: Leaf) {
        if self.leaves.len() <= id as usize {
            self.leaves.resize_with(id as usize + 1, Leaf::default);
        }
        self.leaves[id as usize] = leaf;
    }

    /// Whether no space is left.
    pub fn is_exhausted(&self) -> bool {
        self.tree.is_empty()
    }

    /// The number of spaces that wait for a turn.
    pub(crate) fn open_spaces(&self) -> usize {
        self.leaves
            .iter()
            .filter(|leaf| leaf.space.is_some())
            .count()
    }

    /// An estimate of the bytes that the open spaces hold.
    pub fn memory(&self) -> usize {
        let own = self.tree.memory() + self.leaves.capacity() * size_of::<Leaf>();
        own + self.private_memory + self.shared_memory
    }

    /// The space whose turn it is, with the number of choices above it. Ask it, and pass the
    /// answer to [`end_turn`](Interleaving::end_turn).
    #[inline]
    pub fn begin_turn(&mut self) -> Result<Option<(&mut Space, usize)>, SpaceError> {
        if self.tree.is_empty() {
            return Ok(None);
        }
        self.current = self.tree.next_turn();
        let leaf = &mut self.leaves[self.current as usize];
        let alternative = leaf.untried.next();
        if let Some(space) = leaf.space.as_mut().filter(|_| !leaf.untried.is_empty()) {
            let copy = match self.spare.pop() {
                Some(mut spare) => {
                    spare.clone_from(space);
                    spare
                }
                None => Box::new(space.fork()),
            };
            let fork = Leaf {
                space: Some(copy),
                depth: leaf.depth,
                ..Leaf::default()
            };
            self.current = self.tree.split_off(self.current);
            self.put(self.current, fork);
        } else {
            self.tree.close(self.current);
        }
        let leaf = &mut self.leaves[self.current as usize];
        let Some(space) = leaf.space.as_deref_mut() else {
            return Ok(None);
        };
        if let Some(alternative) = alternative {
            space.commit(alternative as usize)?;
        }
        Ok(Some((space, leaf.depth as usize)))
    }

    /// Ends a turn with the status of its space, and returns the space if it is a solution.
    #[inline]
    pub fn end_turn(&mut self, status: Status) -> Option<Space> {
        let leaf = &mut self.leaves[self.current as usize];
        self.private_memory -= std::mem::take(&mut leaf.memory);
        let Status::Alternatives(count) = status else {
            let space = leaf.space.take()?;
            self.tree.remove(self.current);
            if status == Status::Succeeded {
                return Some(*space);
            } else if self.spare.len() < MAX_SPARE {
                self.spare.push(space);
            }
            return None;
        };
        let space = leaf.space.as_deref()?;
        leaf.untried = 0..count as u32;
        leaf.memory = space.memory();
        self.private_memory += leaf.memory;
        self.shared_memory = self.shared_memory.max(space.shared_memory());
        let nesting = space.task().map(|task| task.nesting());
        if let Some(nesting) = nesting {
            self.tree.lift(self.current, nesting.lowest, leaf.depth);
        }
        if count > 1 {
            let role = match space.choice() {
                Some(Choice::Branch {
                    is_sequential: true,
                    ..
                }) => Role::Sequential,
                // Labelling is finite, so it starves nobody, and this way it needs little memory.
                Some(Choice::Split(_)) if nesting.is_some() => Role::DepthFirst,
                _ => Role::Alternating,
            };
            leaf.depth += 1;
            self.tree.open(
                self.current,
                role,
                nesting.map_or(0, |nesting| nesting.current),
            );
        }
        None
    }
}
