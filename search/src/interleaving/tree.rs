//! The tree that decides whose turn it is. Each group passes its turns to a ring of members.

/// The index of a node.
pub(super) type Id = u32;

/// The root, a group of one.
const ROOT: Id = 0;

/// How far back an answer looks for others of its cost.
const RECENT_BATCHES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Role {
    Leaf,
    /// A leaf that stands for several alternatives of its group.
    Untried,
    /// Its members take turns.
    Alternating,
    /// Its first member has every turn, and no leaf may leave it.
    Sequential,
    /// Its first member has every turn, but a leaf that has finished with it may leave.
    DepthFirst,
    /// A conjunct takes turns with what became of its answers of one cost.
    Answers {
        cost: u16,
    },
    /// Those answers take turns, if there are several.
    Batch,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    role: Role,
    /// Whether it is the conjunct of an `Answers` group.
    is_source: bool,
    /// The number of conjunctions around a group's disjunction.
    nesting: u32,
    parent: Id,
    previous: Id,
    next: Id,
    /// The member whose turn is next.
    cursor: Id,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
    free: Vec<Id>,
}

const BLANK: Node = Node {
    role: Role::Leaf,
    is_source: false,
    nesting: 0,
    parent: ROOT,
    previous: 0,
    next: 0,
    cursor: 0,
};

impl std::ops::Index<Id> for Tree {
    type Output = Node;

    #[inline]
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }
}

impl std::ops::IndexMut<Id> for Tree {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id as usize]
    }
}

impl Tree {
    /// A tree with one leaf.
    pub fn new() -> (Tree, Id) {
        let mut nodes = Vec::with_capacity(8);
        nodes.push(Node {
            role: Role::Sequential,
            cursor: 1,
            ..BLANK
        });
        nodes.push(Node {
            previous: 1,
            next: 1,
            ..BLANK
        });
        (
            Tree {
                nodes,
                free: Vec::new(),
            },
            1,
        )
    }

    pub fn is_empty(&self) -> bool {
        self[ROOT].cursor == ROOT
    }

    pub fn memory(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>()
    }

    /// The leaf whose turn it is, in a tree that is not empty.
    #[inline]
    pub fn next_turn(&mut self) -> Id {
        let mut id = self[ROOT].cursor;
        loop {
            let Node { role, cursor, .. } = self[id];
            match role {
                Role::Leaf | Role::Untried => return id,
                Role::Alternating | Role::Answers { .. } | Role::Batch => {
                    self[id].cursor = self[cursor].next
                }
                Role::Sequential | Role::DepthFirst => {}
            }
            id = cursor;
        }
    }

    fn allocate(&mut self, node: Node) -> Id {
        let Some(id) = self.free.pop() else {
            self.nodes.push(node);
            return self.nodes.len() as Id - 1;
        };
        self[id] = node;
        id
    }

    fn link_before(&mut self, id: Id, next: Id) {
        let Node {
            parent, previous, ..
        } = self[next];
        self[id] = Node {
            parent,
            previous,
            next,
            is_source: false,
            ..self[id]
        };
        (self[previous].next, self[next].previous) = (id, id);
    }

    /// Puts `new` in the place of `old`.
    fn replace(&mut self, old: Id, new: Id) {
        let Node {
            parent,
            previous,
            next,
            is_source,
            ..
        } = self[old];
        let (previous, next) = if next == old {
            (new, new)
        } else {
            (previous, next)
        };
        self[new] = Node {
            parent,
            previous,
            next,
            is_source,
            ..self[new]
        };
        (self[previous].next, self[next].previous) = (new, new);
        if self[parent].cursor == old {
            self[parent].cursor = new;
        }
    }

    /// Makes `id` the only member of a new group in its place.
    fn wrap(&mut self, id: Id, role: Role, nesting: u32) {
        let group = self.allocate(Node {
            role,
            nesting,
            cursor: id,
            ..BLANK
        });
        self.replace(id, group);
        let is_source = matches!(role, Role::Answers { .. });
        self[id] = Node {
            parent: group,
            previous: id,
            next: id,
            is_source,
            ..self[id]
        };
    }

    /// Gives a leaf that has a choice a group for the alternatives. Depth-first groups are shared,
    /// so that a deep search makes a long ring and not a deep tree.
    #[inline]
    pub fn open(&mut self, leaf: Id, role: Role, nesting: u32) {
        let Node { parent, .. } = self[leaf];
        let shares = parent != ROOT
            && self[parent].role == role
            && (role == Role::Sequential
                || role == Role::DepthFirst && self[parent].nesting == nesting);
        if !shares {
            self.wrap(leaf, role, nesting);
        }
        self[leaf].role = Role::Untried;
    }

    /// Notes that a leaf has begun its last alternative.
    #[inline]
    pub fn close(&mut self, leaf: Id) {
        self[leaf].role = Role::Leaf;
        self.dissolve_if_alone(leaf);
    }

    #[inline]
    fn dissolve_if_alone(&mut self, id: Id) {
        let Node {
            role, parent, next, ..
        } = self[id];
        if next == id && role != Role::Untried && parent != ROOT {
            self.replace(parent, id);
            self.free.push(parent);
        }
    }

    /// A new leaf that has the turn which just went to `leaf`. In an alternating group `leaf` has
    /// the next one.
    #[inline]
    pub fn split_off(&mut self, leaf: Id) -> Id {
        let new = self.allocate(BLANK);
        self.link_before(new, leaf);
        let group = self[leaf].parent;
        self[group].cursor = if self[group].role == Role::Alternating {
            leaf
        } else {
            new
        };
        new
    }

    #[inline]
    pub fn remove(&mut self, leaf: Id) {
        self.unlink(leaf);
        self.free.push(leaf);
    }

    /// Takes a node out of its group, and dissolves the group if one member is left.
    fn unlink(&mut self, id: Id) {
        let Node {
            parent,
            previous,
            next,
            ..
        } = self[id];
        if parent == ROOT {
            self[ROOT].cursor = ROOT;
            return;
        }
        (self[previous].next, self[next].previous) = (next, previous);
        if self[parent].cursor == id {
            self[parent].cursor = next;
        }
        self.dissolve_if_alone(next);
    }

    /// Moves a leaf that has come out of conjuncts, down to `nesting`, from inside their
    /// disjunctions to their side, where it takes half of their turns. Its share then no longer
    /// shrinks with the choices that those conjuncts took. Answers of equal `cost` divide one half
    /// between them, so that coming from an earlier branch is no advantage.
    #[inline]
    pub fn lift(&mut self, leaf: Id, nesting: u32, cost: u32) {
        let mut conjunct = leaf;
        loop {
            let group = self[self[conjunct].parent];
            if group.role == Role::Sequential || group.nesting <= nesting {
                break;
            }
            conjunct = self[conjunct].parent;
        }
        // The direct members of an alternating group have equal shares already.
        let is_direct = conjunct == self[leaf].parent && self[conjunct].role != Role::DepthFirst;
        if conjunct == leaf || is_direct {
            return;
        }
        let neighbour = self.batch(conjunct, nesting, cost).unwrap_or_else(|| {
            self.wrap(conjunct, Role::Answers { cost: cost as u16 }, nesting);
            conjunct
        });
        // A stand-in keeps the leaf's new place, as leaving the old one may dissolve `conjunct`.
        let place = self.allocate(BLANK);
        self.link_before(place, neighbour);
        self.unlink(leaf);
        self.replace(place, leaf);
        self.free.push(place);
    }

    /// A member of the batch of recent answers that a conjunct gave at this cost.
    fn batch(&mut self, conjunct: Id, nesting: u32, cost: u32) -> Option<Id> {
        let role = Role::Answers { cost: cost as u16 };
        let sources = std::iter::successors(Some(conjunct), |&id| Some(self[id].parent));
        let mut sources = sources
            .take(RECENT_BATCHES)
            .take_while(|&id| self[id].is_source);
        let source = sources.find(|&id| self[self[id].parent].role == role)?;
        let answers = self[source].next;
        if self[answers].role == Role::Batch {
            return Some(self[answers].cursor);
        }
        self.wrap(answers, Role::Batch, nesting);
        Some(answers)
    }
}
