//! A list of variables that remembers how far its fixed prefix goes.

use ozspace_spaces::{Cell, IntVar, Network};

pub(crate) struct Unfixed {
    vars: Box<[IntVar]>,
    /// The variables before this place are fixed.
    start: Cell,
}

impl Unfixed {
    pub fn new(network: &mut Network, vars: &[IntVar]) -> Unfixed {
        Unfixed {
            vars: vars.into(),
            start: network.new_cells([0]).at(0),
        }
    }

    #[inline]
    pub fn all(&self) -> &[IntVar] {
        &self.vars
    }

    /// The place of the first variable that is not fixed.
    #[inline]
    pub fn first(&self, network: &mut Network) -> Option<usize> {
        let start = network.get(self.start) as usize;
        let rest = &self.vars[start..];
        let skipped = rest.iter().position(|&x| !network.is_fixed(x))?;
        if skipped > 0 {
            network.set(self.start, (start + skipped) as i64);
        }
        Some(start + skipped)
    }
}
