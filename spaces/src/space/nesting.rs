//! Making spaces from scripts, inside one another, and merging them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Space, SpaceError, Status};
use crate::Term;
use crate::machine::Merging;
use crate::machine::Origin;
use easy_ext::ext;

/// A space's place among parents and children.
#[derive(Clone, Debug, Default)]
pub(super) struct Family {
    /// The number that its parent gave it, and the parent's state then.
    birth: Option<(u64, Origin)>,
    /// The numbers of its children, in rising order.
    children: Vec<u64>,
}

impl Space {
    /// Runs a script on the root variable of a new space. A script that fails gives a failed
    /// space, not an error.
    ///
    /// ```
    /// use ozspace_spaces::{Space, Status, term};
    ///
    /// let mut space = Space::new(|space, root| {
    ///     let point = space.store_mut().build(term!(point(x: 1, y: _)))?;
    ///     Ok(space.store_mut().unify(root, point)?)
    /// })?;
    /// assert_eq!(space.ask()?, Status::Succeeded);
    /// assert_eq!(space.store().view(space.root()).to_string(), "point(x:1,y:_0)");
    /// # Ok::<(), ozspace_spaces::SpaceError>(())
    /// ```
    pub fn new(
        script: impl FnOnce(&mut Space, Term) -> Result<(), SpaceError>,
    ) -> Result<Space, SpaceError> {
        Space::default().scripted(script)
    }

    /// Like [`new`](Space::new), inside this space. The child starts with all the constraints that
    /// this space has now, but not its goals or distributors, and leaks nothing until it is merged.
    pub fn child(
        &mut self,
        script: impl FnOnce(&mut Space, Term) -> Result<(), SpaceError>,
    ) -> Result<Space, SpaceError> {
        static BIRTHS: AtomicU64 = AtomicU64::new(0);
        let number = BIRTHS.fetch_add(1, Ordering::Relaxed);
        Arc::make_mut(self.family.get_or_insert_default())
            .children
            .push(number);
        let (store, origin) = self.store.child();
        let mut child = Space::from(store);
        child.family = Some(Arc::new(Family {
            birth: Some((number, origin)),
            children: Vec::new(),
        }));
        child.scripted(script)
    }

    fn scripted(
        mut self,
        script: impl FnOnce(&mut Space, Term) -> Result<(), SpaceError>,
    ) -> Result<Space, SpaceError> {
        let root = self.store.var();
        self.root = Some(root);
        match script(&mut self, root) {
            Err(SpaceError::Failed) => drop(self.store.fail::<()>()),
            other => other?,
        }
        Ok(self)
    }

    /// The variable that the script was run on, or `[]` in a space that had no script.
    pub fn root(&self) -> Term {
        self.root.unwrap_or(Term::NIL)
    }

    /// Consumes a child or a copy of one, adds its constraints to this space, and returns its root.
    /// If they contradict this space, it fails and the result is [`SpaceError::Failed`].
    ///
    /// Reach the child's own variables through that root: they may have moved.
    pub fn merge(&mut self, mut child: Space) -> Result<Term, SpaceError> {
        let children = self
            .family
            .as_ref()
            .map_or(&[][..], |family| &family.children);
        let (_, origin) = (child.family.as_ref().and_then(|family| family.birth))
            .filter(|(number, _)| children.binary_search(number).is_ok())
            .ok_or(SpaceError::NotAChild)?;
        child.distributors = None;
        child.is_disturbed = true;
        loop {
            match child.ask()? {
                Status::Alternatives(1) => child.commit(0)?,
                Status::Alternatives(_) | Status::Stuck => return Err(SpaceError::Unfinished),
                Status::Succeeded | Status::Failed => break,
            }
        }
        let root = child.root();
        let root = self.store_mut().merge(child.store, &origin, root)?;
        self.store.propagate()?;
        Ok(root)
    }
}

/// The numbers by which an observer follows spaces.
#[ext(Numbering)]
pub impl Space {
    /// The number that it was last given, or 0, and the alternative committed since. Both follow
    /// copies and rollbacks, so an observer can rebuild the tree of any engine.
    fn origin(&self) -> (u32, u32) {
        self.origin
    }

    /// Gives it a number, for [`origin`](Space::origin).
    fn set_number(&mut self, number: u32) {
        self.origin = (number, 0);
    }
}
