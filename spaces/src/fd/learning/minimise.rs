//! Shortening a conflict: by the implication graph, and by what its literals mean.

use super::Learner;
use super::analysis::{Node, State};
use crate::fd::domains::Why;
use crate::fd::lit::{Comparison, Lit};
use crate::fd::network::{Network, WHOLE_RANGE};

/// How far back redundancy is looked for. Reasons are dear here, unlike in a SAT solver.
const MAX_DEPTH: u32 = 8;

impl Learner {
    /// Drops literals of the conflict that follow from the others. The step `uip` stays.
    pub(super) fn minimise(&mut self, network: &Network, root_end: u32, uip: u32) {
        let mut conflict = std::mem::take(&mut self.analysis.conflict);
        // A range of the conflict's own level may rest on steps that were resolved away.
        let level_start = self.levels[self.level_of(uip) - 1].first_step;
        self.analysis.ranges.retain(|&step, _| step < level_start);
        self.analysis.has_level.clear();
        self.analysis.has_level.resize(self.levels.len() + 1, false);
        for &(_, step) in &conflict {
            let level = self.level_of(step);
            self.analysis.has_level[level] = true;
        }
        conflict
            .retain(|&(need, step)| step == uip || !self.follows(network, root_end, step, need, 0));
        merge_by_variable(&mut conflict);
        self.analysis.conflict = conflict;
    }

    /// Whether the premises of a step all follow from literals of the conflict. Premises come
    /// from earlier steps, so no two literals can excuse each other.
    fn follows(
        &mut self,
        network: &Network,
        root_end: u32,
        step: u32,
        need: Lit,
        depth: u32,
    ) -> bool {
        if matches!(network.why(step), Why::Told) || self.work > self.analysis.deadline {
            return false;
        }
        let start = self.analysis.premises.len();
        self.gather_premises(network, step, need, false);
        let mut follows = true;
        while follows && self.analysis.premises.len() > start {
            let premise = self.analysis.premises.pop().unwrap_or(Lit::TRUE);
            network.causes(premise, &mut |step, need| {
                follows = follows
                    && (step < root_end || self.is_covered(network, root_end, step, need, depth));
            });
        }
        self.analysis.premises.truncate(start);
        follows
    }

    fn is_covered(
        &mut self,
        network: &Network,
        root_end: u32,
        step: u32,
        need: Lit,
        depth: u32,
    ) -> bool {
        if need == WHOLE_RANGE {
            let follows = self.analysis.ranges.get(&step).copied().unwrap_or_else(|| {
                depth < MAX_DEPTH
                    && self.follows(
                        network,
                        root_end,
                        step,
                        network.asserted_by(step),
                        depth + 1,
                    )
            });
            self.analysis.ranges.insert(step, follows);
            return follows;
        }
        let node = self.analysis.nodes[step as usize];
        match node.state {
            State::Needed | State::Redundant => {
                node.need == need || network.stronger_need(step, node.need, need) == node.need
            }
            State::Essential => false,
            State::Unseen => {
                let follows = depth < MAX_DEPTH
                    && self.analysis.has_level[self.level_of(step)]
                    && self.follows(network, root_end, step, need, depth + 1);
                let state = if follows {
                    State::Redundant
                } else {
                    State::Essential
                };
                self.analysis.nodes[step as usize] = Node { need, state };
                self.analysis.seen.push(step);
                follows
            }
        }
    }
}

/// Keeps for each variable only its tightest bounds and the holes between them, or just its
/// value if the bounds meet. Each literal goes with the latest step that it rests on.
fn merge_by_variable(conflict: &mut Vec<(Lit, u32)>) {
    conflict.sort_unstable_by_key(|&(lit, _)| lit.slot.var());
    let (mut start, mut kept) = (0, 0);
    while start < conflict.len() {
        let x = conflict[start].0.var();
        let end = start
            + conflict[start..]
                .iter()
                .take_while(|(lit, _)| lit.var() == x)
                .count();
        let (mut min, mut max) = ((i64::MIN, 0), (i64::MAX, 0));
        for &(lit, step) in &conflict[start..end] {
            let (comparison, value) = (lit.comparison(), lit.value());
            if matches!(comparison, Comparison::AtLeast | Comparison::Equals) {
                min = min.max((value, step));
            }
            if matches!(comparison, Comparison::AtMost | Comparison::Equals) {
                max = if value <= max.0 && (value < max.0 || step > max.1) {
                    (value, step)
                } else {
                    max
                };
            }
        }
        if min.0 == max.0 {
            conflict[kept] = (x.equals(min.0), min.1.max(max.1));
            kept += 1;
        } else {
            for index in start..end {
                let (lit, value) = (conflict[index].0, conflict[index].0.value());
                if match lit.comparison() {
                    Comparison::AtLeast => value == min.0,
                    Comparison::AtMost => value == max.0,
                    _ => min.0 <= value && value <= max.0,
                } {
                    conflict[kept] = conflict[index];
                    kept += 1;
                }
            }
        }
        start = end;
    }
    conflict.truncate(kept);
}
