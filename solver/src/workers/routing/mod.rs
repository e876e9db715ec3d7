//! Ruin and recreate for routes: strings of stops near one another are taken out and inserted again,
//! under simulated annealing. After Christiaens and Vanden Berghe, "Slack induction by string
//! removals for vehicle routing problems".

mod ties;
mod tour;

use fastrand::Rng;
use ozspace_spaces::Lit;

use super::proposing::{self, Cooling, Heuristic};
use crate::portfolio::{Bench, Solution, Worker};
use crate::structure::{FORBIDDEN, Link, Routes, UNRELATED};
use tour::Tour;

/// The most strings of a step, and their greatest length.
const STRINGS: usize = 3;
const LENGTH: usize = 10;
/// The neighbours of a stop that strings are taken around, and those that it is first tried beside.
const NEIGHBOURS: (usize, usize) = (48, 12);
/// One place in this many is overlooked, so that insertion is not always greedy.
const BLINK: u32 = 100;

struct RuinAndRecreate {
    tour: Tour,
    /// The nodes that stay in place, and the others.
    depots: Vec<usize>,
    stops: Vec<usize>,

    /// By node, the nearest stops.
    neighbours: Vec<Vec<usize>>,
    /// By node, its least gain in the first quantity.
    demands: Vec<i64>,
    best: Option<(i64, Vec<usize>)>,
    cooling: Cooling,
    /// The usual cost of an arc in a good tour.
    scale: f64,
    is_complete: bool,
    /// The step under way: what is to be inserted, and what was taken out after which node.
    pending: Vec<usize>,
    removed: Vec<(usize, usize)>,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let context = bench.context;
    let routes = Routes::find(
        &context.constraints,
        || context.terms().clone(),
        context.problem.root.network(),
    )?;
    bench.spend(20 * routes.costs.len() as u64);
    Some(proposing::worker(RuinAndRecreate::new(routes)))
}

impl RuinAndRecreate {
    fn new(routes: Routes) -> RuinAndRecreate {
        let nodes = routes.nodes();
        let is_depot = routes.depots();
        let (depots, stops): (Vec<_>, Vec<_>) = (0..nodes).partition(|&node| is_depot[node]);
        let anchor = depots[0];
        let distance = |a: usize, b: usize| {
            if a == b {
                i64::MIN
            } else {
                routes.cost(a, b).min(routes.cost(b, a))
            }
        };
        let nearest = |node: usize| {
            let mut others: Vec<_> = stops
                .iter()
                .map(|&stop| (distance(node, stop), stop))
                .collect();
            if others.len() > NEIGHBOURS.0 {
                others.select_nth_unstable(NEIGHBOURS.0);
                others.truncate(NEIGHBOURS.0);
            }
            others.sort_unstable();
            others.into_iter().map(|(_, stop)| stop).collect()
        };
        let demand = |node: usize| {
            let gains = routes
                .quantities
                .iter()
                .take(1)
                .flat_map(|quantity| quantity.gains[node..].iter().step_by(nodes));
            gains
                .filter(|&&gain| gain != UNRELATED)
                .map(|gain| gain.abs())
                .min()
                .unwrap_or(0)
        };
        let open = routes.costs.iter().filter(|&&cost| cost != FORBIDDEN);
        let usual = (open.clone().map(|&cost| cost as f64).sum::<f64>()
            / open.count().max(1) as f64)
            .max(1.0);
        RuinAndRecreate {
            neighbours: (0..nodes).map(nearest).collect(),
            demands: (0..nodes).map(demand).collect(),
            tour: Tour::new(routes, anchor, is_depot, 4.0 * usual),
            depots,
            stops,
            best: None,
            cooling: Cooling::new(20 * nodes as u64, 2.0),
            scale: usual,
            is_complete: false,
            pending: Vec::new(),
            removed: Vec::new(),
        }
    }

    /// Joins the depots by arcs that can be taken, and leaves the stops to be inserted.
    fn start(&mut self) {
        let (mut tail, mut left) = (self.tour.anchor, self.depots.clone());
        left.retain(|&depot| depot != tail);
        while let Some(place) =
            (0..left.len()).min_by_key(|&place| self.tour.routes.cost(tail, left[place]))
        {
            let depot = left.remove(place);
            self.tour.insert(depot, tail);
            tail = depot;
        }
        self.pending.clone_from(&self.stops);
    }

    fn ruin(&mut self, random: &mut Rng) {
        let (seed, mut strings) = (
            self.stops[random.usize(..self.stops.len())],
            random.usize(1..=STRINGS),
        );
        for place in 0..self.neighbours[seed].len() {
            let stop = self.neighbours[seed][place];
            if self.tour.contains(stop) {
                self.remove_string(stop, random);
                strings -= 1;
            } else if !self.pending.contains(&stop) {
                self.pending.push(stop);
            }
            if strings == 0 || self.pending.len() > STRINGS * LENGTH {
                break;
            }
        }
        // A stop can change its route only with those that must share it.
        for place in 0..self.pending.len() {
            for link in 0..self.tour.routes.links[self.pending[place]].len() {
                let (other, link) = self.tour.routes.links[self.pending[place]][link];
                if link == Link::Together && self.tour.contains(other) && !self.tour.is_depot[other]
                {
                    self.take_out(other);
                }
            }
        }
    }

    /// Takes out stops around one, and half of the time leaves a few in their midst.
    fn remove_string(&mut self, mut stop: usize, random: &mut Rng) {
        let length = random.usize(1..=LENGTH);
        let (gap, kept) = (
            random.usize(..length),
            if random.bool() {
                random.usize(1..=3)
            } else {
                0
            },
        );
        for _ in 0..random.usize(..length + kept) {
            stop = Some(self.tour.previous[stop])
                .filter(|&node| !self.tour.is_depot[node])
                .unwrap_or(stop);
        }
        for place in 0..length + kept {
            if self.tour.is_depot[stop] {
                break;
            }
            let next = self.tour.next[stop];
            if !(gap + 1..=gap + kept).contains(&place) {
                self.take_out(stop);
            }
            stop = next;
        }
    }

    fn take_out(&mut self, stop: usize) {
        self.removed.push((stop, self.tour.remove(stop)));
        self.pending.push(stop);
    }

    fn recreate(&mut self, random: &mut Rng) {
        let (routes, anchor) = (&self.tour.routes, self.tour.anchor);
        random.shuffle(&mut self.pending);
        match random.u8(..11) {
            0..4 => self.pending.sort_by_key(|&stop| -self.demands[stop]),
            4..6 => self.pending.sort_by_key(|&stop| -routes.cost(anchor, stop)),
            6 => self.pending.sort_by_key(|&stop| routes.cost(anchor, stop)),
            _ => {}
        }
        // Optional stops that pay only together get in if now and then each is taken regardless.
        let takes_all = random.u8(..8) == 0;
        for place in 0..self.pending.len() {
            let stop = self.pending[place];
            let (loss, tail) = self.cheapest_place(stop, random);
            if takes_all
                || loss < self.tour.routes.cost(stop, stop) as f64
                || self.tour.routes.cost(stop, stop) == FORBIDDEN
            {
                self.tour.insert(stop, tail);
            }
        }
    }

    /// The node to insert a stop after, and what that costs.
    fn cheapest_place(&mut self, stop: usize, random: &mut Rng) -> (f64, usize) {
        let (tour, mut work) = (&self.tour, 0);
        let (mut least, mut best, mut is_penalised) = (f64::INFINITY, tour.anchor, true);
        let mut has_seen_idle = false;
        let depots = self.depots.iter().filter(|&&depot| {
            !(tour.routes.has_one_depot()
                && tour.is_depot[tour.next[depot]]
                && tour.is_depot[tour.previous[depot]]
                && std::mem::replace(&mut has_seen_idle, true))
        });
        let near = self.neighbours[stop]
            .iter()
            .take(NEIGHBOURS.1)
            .filter(|&&node| tour.contains(node))
            .chain(depots);
        let mut consider = |tail: usize| {
            let cost = tour.detour_cost(stop, tail);
            work += 2;
            if (cost as f64) < least {
                let penalty = tour.detour_penalty(stop, tail);
                work += 3 * (tour.routes.quantities.len() + tour.routes.links[stop].len()) as u64;
                if cost as f64 + penalty < least && random.u32(..BLINK) > 0 {
                    (least, best, is_penalised) = (
                        cost as f64 + penalty,
                        tail,
                        penalty > 0.0 || cost > FORBIDDEN / 2,
                    );
                }
            }
            is_penalised
        };
        let mut needs_more = true;
        for &node in near {
            consider(node);
            needs_more = consider(tour.previous[node]);
        }
        if needs_more || !self.is_complete {
            self.stops
                .iter()
                .filter(|&&node| tour.contains(node))
                .for_each(|&node| _ = consider(node));
        }
        self.tour.work += work;
        (least, best)
    }

    fn undo(&mut self) {
        for &stop in self.pending.iter().rev() {
            if self.tour.contains(stop) {
                self.tour.remove(stop);
            }
        }
        for &(stop, tail) in self.removed.iter().rev() {
            self.tour.insert(stop, tail);
        }
    }

    /// Says whether the tour is the best so far.
    fn record(&mut self) -> bool {
        let Tour { cost, ref next, .. } = self.tour;
        let is_best = cost < self.best.as_ref().map_or(FORBIDDEN / 2, |best| best.0)
            && !self.tour.has_excess();
        if is_best {
            // Each node's costs count from its cheapest arc, which is about as long again.
            let routes = self
                .depots
                .iter()
                .filter(|&&depot| !self.tour.is_depot[next[depot]]);
            self.scale = (2.0 * cost as f64 / (self.stops.len() + routes.count()) as f64).max(1.0);
            self.best = Some((cost, next.clone()));
            self.tour.work += self.stops.len() as u64 / 4;
        }
        is_best
    }
}

impl Heuristic for RuinAndRecreate {
    fn follow(&mut self, solution: &Solution) {
        if let Some(next) = self.tour.routes.encoding.read(|x| solution.value(x)) {
            self.tour.load(&next);
            (self.best, self.is_complete) = (None, true);
            self.record();
        }
    }

    fn step(&mut self, random: &mut Rng) -> (u64, bool) {
        let (work, cost, penalty) = (self.tour.work, self.tour.cost, self.tour.penalty());
        self.pending.clear();
        self.removed.clear();
        if self.is_complete {
            self.ruin(random)
        } else {
            self.start()
        }
        self.recreate(random);
        let is_best = self.record();
        let loss = (self.tour.cost - cost) as f64 + self.tour.penalty() - penalty;
        if std::mem::replace(&mut self.is_complete, true)
            && !is_best
            && loss > 0.4 * self.scale * self.cooling.tolerance(random)
        {
            self.undo();
        }
        self.tour.adapt_prices();
        if self.cooling.advance()
            && let Some((_, next)) = &self.best
        {
            self.tour.load(next);
        }
        (100 + self.tour.work - work, is_best)
    }

    fn best(&self) -> Vec<Lit> {
        let next = self.best.iter().flat_map(|(_, next)| next).enumerate();
        let lits = next.map(|(tail, &head)| self.tour.routes.encoding.arc(tail, head));
        lits.filter(|&lit| lit != Lit::TRUE).collect()
    }

    fn size(&self) -> usize {
        self.stops.len()
    }

    fn has_costs(&self) -> bool {
        self.tour.routes.has_costs()
    }

    fn memory(&self) -> usize {
        8 * self.tour.routes.costs.len() * (1 + self.tour.routes.quantities.len())
    }
}
