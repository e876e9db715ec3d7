//! The links between stops that a tour breaks.

use super::tour::Tour;
use crate::structure::Link;

#[derive(Default)]
pub struct Ties {
    /// By node in the tour, the depot that its route began at.
    pub routes: Vec<usize>,
    pub broken: i64,
    /// What a broken link costs.
    pub price: f64,
}

impl Tour {
    /// The links to stops in the tour that `node` breaks if it comes after `tail`.
    #[inline]
    pub fn broken_links(&self, node: usize, tail: usize) -> i64 {
        let is_earlier = |other: usize| {
            let back = |&stop: &usize| (!self.is_depot[stop]).then(|| self.previous[stop]);
            std::iter::successors(Some(tail), back).any(|stop| stop == other)
        };
        let is_broken = |&&(other, link): &&(usize, Link)| {
            let shares_route = self.ties.routes[other] == self.ties.routes[tail];
            self.contains(other)
                && !self.is_depot[other]
                && match link {
                    Link::Apart => shares_route,
                    Link::Together => !shares_route,
                    Link::Before => shares_route && is_earlier(other),
                    Link::After => shares_route && !is_earlier(other),
                }
        };
        let links = self.routes.links[node]
            .iter()
            .filter(|_| !self.is_depot[node]);
        links.filter(is_broken).count() as i64
    }
}
