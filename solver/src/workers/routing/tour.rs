//! A cycle through some of the nodes, which knows its cost and by how much it misses the windows.
//!
//! A quantity that is too high at a node is taken back to its window, and the difference counts as
//! excess. So an insertion is judged in constant time. After Nagata, Bräysy and Dullaert, "A
//! penalty-based edge assembly memetic algorithm for the vehicle routing problem with time windows".

use super::ties::Ties;
use crate::structure::{Quantity, Routes, UNRELATED};

/// One quantity along the tour.
#[derive(Clone)]
struct Profile {
    /// By node: its least value there, and the greatest that adds no excess later.
    levels: Vec<(i64, i64)>,
    excess: i64,
    /// What a unit of excess costs.
    price: f64,
}

impl Profile {
    /// The excess that a visit of `node` between two others adds.
    #[inline]
    fn detour(&self, quantity: &Quantity, tail: usize, node: usize, head: usize) -> i64 {
        let gain = |tail: usize, head: usize| quantity.gains[tail * self.levels.len() + head];
        let (from, until, (min, max)) = (
            self.levels[tail].0,
            self.levels[head].1,
            quantity.windows[node],
        );
        let there = min.max(from + gain(tail, node));
        (there - max).max(0) + (there.min(max) + gain(node, head) - until).max(0)
            - (from + gain(tail, head) - until).max(0)
    }
}

pub struct Tour {
    pub routes: Routes,
    /// The node that is always in it, where the quantities start.
    pub anchor: usize,
    /// A node that is left out is its own neighbour.
    pub next: Vec<usize>,
    pub previous: Vec<usize>,
    pub is_depot: Vec<bool>,
    pub cost: i64,
    profiles: Vec<Profile>,
    pub ties: Ties,
    pub work: u64,
}

impl Tour {
    /// Of the anchor alone. A usual gain in excess costs `price` at first.
    pub fn new(routes: Routes, anchor: usize, is_depot: Vec<bool>, price: f64) -> Tour {
        let nodes = routes.nodes();
        let profile = |quantity: &Quantity| {
            let gains = quantity.gains.iter().filter(|&&gain| gain != UNRELATED);
            let usual = gains.clone().map(|&gain| gain.abs() as f64).sum::<f64>()
                / gains.count().max(1) as f64;
            Profile {
                levels: quantity.windows.clone(),
                excess: 0,
                price: price / usual.max(1.0),
            }
        };
        let profiles = routes.quantities.iter().map(profile).collect();
        let mut tour = Tour {
            routes,
            anchor,
            next: Vec::new(),
            previous: Vec::new(),
            is_depot,
            cost: 0,
            profiles,
            ties: Ties {
                routes: (0..nodes).collect(),
                broken: 0,
                price,
            },
            work: 0,
        };
        tour.load(&Vec::from_iter(0..nodes));
        tour
    }

    /// Becomes the cycle of these successors that goes through the anchor.
    pub fn load(&mut self, next: &[usize]) {
        let nodes = self.routes.nodes();
        (self.next, self.previous) = ((0..nodes).collect(), (0..nodes).collect());
        self.ties.broken = 0;
        self.cost = (0..nodes).map(|node| self.routes.cost(node, node)).sum();
        for (profile, quantity) in self.profiles.iter_mut().zip(&self.routes.quantities) {
            let (min, max) = quantity.windows[self.anchor];
            profile.excess = (min + quantity.gains[self.anchor * (nodes + 1)] - max).max(0);
        }
        let mut tail = self.anchor;
        while next[tail] != self.anchor {
            self.insert(next[tail], tail);
            tail = next[tail];
        }
    }

    #[inline]
    pub fn contains(&self, node: usize) -> bool {
        self.next[node] != node || node == self.anchor
    }

    pub fn has_excess(&self) -> bool {
        self.ties.broken > 0 || self.profiles.iter().any(|profile| profile.excess > 0)
    }

    pub fn penalty(&self) -> f64 {
        let penalties = self
            .profiles
            .iter()
            .map(|profile| profile.price * profile.excess as f64);
        penalties.sum::<f64>() + self.ties.price * self.ties.broken as f64
    }

    /// Makes dearer what the tour violates, and the rest a little cheaper.
    pub fn adapt_prices(&mut self) {
        let profiles = self
            .profiles
            .iter_mut()
            .map(|profile| (&mut profile.price, profile.excess));
        for (price, excess) in profiles.chain([(&mut self.ties.price, self.ties.broken)]) {
            *price = (*price * if excess > 0 { 1.004 } else { 0.998 }).clamp(1e-9, 1e12);
        }
    }

    /// What the arcs cost more if `node` comes after `tail`.
    #[inline]
    pub fn detour_cost(&self, node: usize, tail: usize) -> i64 {
        let head = self.next[tail];
        self.routes.cost(tail, node) + self.routes.cost(node, head) - self.routes.cost(tail, head)
    }

    /// What the excess and the broken links do.
    #[inline]
    pub fn detour_penalty(&self, node: usize, tail: usize) -> f64 {
        let penalty = |(profile, quantity): (&Profile, &Quantity)| {
            profile.price * profile.detour(quantity, tail, node, self.next[tail]) as f64
        };
        self.profiles
            .iter()
            .zip(&self.routes.quantities)
            .map(penalty)
            .sum::<f64>()
            + self.ties.price * self.broken_links(node, tail) as f64
    }

    pub fn insert(&mut self, node: usize, tail: usize) {
        let head = self.next[tail];
        self.cost += self.detour_cost(node, tail) - self.routes.cost(node, node);
        self.book_excess(1, tail, node, head);
        if !self.is_depot[node] {
            self.ties.routes[node] = self.ties.routes[tail];
        }
        (self.next[tail], self.next[node]) = (node, head);
        (self.previous[head], self.previous[node]) = (node, tail);
        self.refresh(node, node);
    }

    /// Returns the node that was before it.
    pub fn remove(&mut self, node: usize) -> usize {
        let (tail, head) = (self.previous[node], self.next[node]);
        self.book_excess(-1, tail, node, head);
        (self.next[node], self.previous[node]) = (node, node);
        (self.next[tail], self.previous[head]) = (head, tail);
        self.cost -= self.detour_cost(node, tail) - self.routes.cost(node, node);
        self.refresh(head, tail);
        tail
    }

    fn book_excess(&mut self, sign: i64, tail: usize, node: usize, head: usize) {
        self.ties.broken += sign * self.broken_links(node, tail);
        for (profile, quantity) in self.profiles.iter_mut().zip(&self.routes.quantities) {
            profile.excess += sign * profile.detour(quantity, tail, node, head);
        }
    }

    /// Updates least values from one node on and greatest values from another back, as far as they change.
    fn refresh(&mut self, forward: usize, backward: usize) {
        let nodes = self.next.len();
        self.work += 10;
        for (Profile { levels, .. }, Quantity { windows, gains, .. }) in
            self.profiles.iter_mut().zip(&self.routes.quantities)
        {
            let mut node = forward;
            while node != self.anchor {
                let tail = self.previous[node];
                let least = (levels[tail].0 + gains[tail * nodes + node])
                    .clamp(windows[node].0, windows[node].1);
                if std::mem::replace(&mut levels[node].0, least) == least && node != forward {
                    break;
                }
                (node, self.work) = (self.next[node], self.work + 2);
            }
            node = backward;
            while node != self.anchor {
                let head = self.next[node];
                let most = (levels[head].1 - gains[node * nodes + head])
                    .clamp(windows[node].0, windows[node].1);
                if std::mem::replace(&mut levels[node].1, most) == most && node != backward {
                    break;
                }
                (node, self.work) = (self.previous[node], self.work + 2);
            }
        }
    }
}
