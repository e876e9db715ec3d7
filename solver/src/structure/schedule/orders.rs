//! Schedules that the orders of their tasks decide.

use fixedbitset::FixedBitSet;
use ozspace_spaces::kernel::Cycles;
use ozspace_spaces::{IntVar, Lit, Network};
use rustc_hash::FxHashMap;

use super::{Point, Schedule};

pub struct Orders {
    /// Each puts one task before another.
    pub lits: Vec<Lit>,
    /// The variables for times, by index.
    pub times: FixedBitSet,
}

impl Schedule {
    /// `None` unless all resources are machines on which each pair of tasks has literals for its
    /// orders, or no choice. Any other integer but the cost could hang on the times themselves, and
    /// learning over orders is then measured to lose.
    pub fn orders(&self, root: &Network, cost: IntVar) -> Option<Orders> {
        self.resources
            .iter()
            .all(|resource| resource.capacity == 1)
            .then_some(())?;
        let times: FixedBitSet = self.points.iter().map(|point| point.x.index()).collect();
        let mut others =
            (1..root.var_count()).filter(|&index| !times.contains(index) && index != cost.index());
        others
            .all(|index| root.size(IntVar::from_index(index)) <= 2)
            .then_some(())?;
        let mut machines = vec![Vec::<&Point>::new(); self.resources.len()];
        for point in self
            .points
            .iter()
            .filter(|point| point.release < point.deadline)
        {
            let [mode] = &point.modes[..] else {
                return None;
            };
            mode.uses
                .iter()
                .for_each(|own| machines[own.resource].push(point));
        }
        let differences = root.guarded_differences().into_iter();
        let guards: FxHashMap<_, _> = differences
            .map(|(guard, early, late)| ((early, late), guard))
            .collect();
        let mut orders = Vec::new();
        for tasks in &machines {
            for (a, b) in
                (0..tasks.len()).flat_map(|a| tasks[..a].iter().map(move |b| (tasks[a], b)))
            {
                let before = orders.len();
                orders.extend(
                    [(a.x, b.x), (b.x, a.x)]
                        .iter()
                        .filter_map(|pair| guards.get(pair)),
                );
                let may_swap = a.release < b.deadline && b.release < a.deadline;
                (orders.len() == before + 2 || !may_swap).then_some(())?;
            }
        }
        (!orders.is_empty()).then_some(Orders {
            lits: orders,
            times,
        })
    }
}
