//! Turns what an engine reports of a model into a recording.

use std::sync::Arc;

use super::plans::Plans;
use ozspace_search::toolkit::{Arrival, Observer, Return, Verdict};
use ozspace_spaces::kernel::Numbering;
use ozspace_spaces::{Choice, IntVar, Network, Space, Status};

use super::names::{Names, Place};
use super::profile::Profile;
use super::recording::{Edge, Kind, LEFT_OUT, Recording, TOP};
use super::text::as_written;
use super::{Explorer, Outline, Recorder};

#[derive(Debug)]
struct Watcher {
    recorder: Recorder,
    names: Arc<Names>,
}

/// Begins the recording of a model, and returns what must observe its search.
pub fn watch_model(
    explorer: &Explorer,
    outline: Outline,
    locate: &dyn Fn(IntVar) -> Place,
    network: &mut Network,
) -> Arc<dyn Observer> {
    let names = Arc::new(Names::new(outline, locate));
    let recorder = explorer.begin();
    let mut recording = recorder.lock();
    recording.set_variables(names.all());
    recording.profile = Profile::install(network, Arc::clone(&names));
    recording.plans = Plans::new(network, &names);
    drop(recording);
    Arc::new(Watcher { recorder, names })
}

impl Watcher {
    /// Adds a node in the right place, with the edge that leads to it.
    fn attach(&self, tree: &mut Recording, space: &Space, arrival: Arrival) -> Option<u32> {
        let (origin, alternative) = space.origin();
        let above = tree.node(origin).cloned().unwrap_or_default();
        let Arrival::Path {
            depth,
            decision,
            cause,
            previous,
            is_trial,
        } = arrival
        else {
            let number = tree.add(origin)?;
            let label = match above.alternatives {
                _ if above.sides[0] != 0 => above.sides[alternative as usize],
                0 => 0,
                1 => tree.text("goes on"),
                count => tree.text(&format!("branch {} of {count}", alternative + 1)),
            };
            let node = tree.node(number)?;
            (node.label, node.alternative) = (label, alternative);
            node.depth = above.depth + u32::from(above.alternatives > 1);
            if origin == TOP && number > 1 {
                node.edge = Edge::Restart;
            }
            return Some(number);
        };
        let edge = match cause {
            _ if origin == TOP && tree.visited > 0 => Edge::Replay,
            _ if origin == TOP || depth as u32 > above.depth => Edge::Decision,
            Return::Backjump => Edge::Backjump,
            Return::Restart => Edge::Restart,
            Return::Replay => Edge::Replay,
            Return::Narrowed => Edge::Narrowed,
        };
        // Returns to one node are siblings, or the tree would get deeper with each.
        let is_sibling =
            edge != Edge::Decision && above.edge != Edge::Decision && above.parent != TOP;
        let number = tree.add(if is_sibling { above.parent } else { origin })?;
        let decision = decision.filter(|_| edge == Edge::Decision);
        let is_second = decision.is_some() && decision != above.split;
        let label = decision.map_or(0, |_| above.sides[usize::from(is_second)]);
        let node = tree.node(number)?;
        (node.edge, node.label, node.from) = (edge, label, previous);
        (node.depth, node.is_trial) = (depth as u32, is_trial);
        node.alternative = is_second.into();
        Some(number)
    }
}

impl Observer for Watcher {
    fn enter(&self, space: &Space, arrival: Arrival) -> u32 {
        let (tree, network) = (&mut *self.recorder.lock(), space.network());
        let culprit = network.is_failed().then(|| tree.profile.blame(network));
        let Some(number) = self.attach(tree, space, arrival) else {
            return LEFT_OUT;
        };
        if let Some(row) = culprit {
            tree.nodes[number as usize].cause = tree.cause(row);
        } else {
            (self.names).domains(network, |place, text| tree.set(place, text));
        }
        number
    }

    fn leave(&self, number: u32, space: &Space, verdict: Verdict) {
        let tree = &mut *self.recorder.lock();
        let (kind, alternatives) = match verdict {
            Verdict::Stable(Status::Failed, _) => (Kind::Failed, 0),
            Verdict::Stable(Status::Succeeded, _) => (Kind::Repeat, 0),
            Verdict::Stable(Status::Stuck, _) => (Kind::Stuck, 0),
            Verdict::Stable(Status::Alternatives(count), _) => (Kind::Choice, count as u32),
            Verdict::Forced(_) => (Kind::Choice, 1),
            Verdict::Left => (Kind::Left, 0),
        };
        tree.failures += u64::from(kind == Kind::Failed);
        let Some(node) = tree.node(number) else {
            return;
        };
        (node.kind, node.alternatives) = (kind, alternatives);
        if let Verdict::Stable(_, Some(Choice::Split(lit))) | Verdict::Forced(lit) = verdict {
            node.split = Some(lit);
            let lit = as_written(lit, space.network());
            let sides = [lit, !lit].map(|side| tree.text(&self.names.decision(side)));
            tree.nodes[number as usize].sides = sides;
        }
    }

    fn report_bound(&self, bound: i64) {
        self.recorder.lock().add_bound(bound);
    }

    fn report(&self, solution: &Space, objective: Option<i64>) {
        let (tree, (number, _)) = (&mut *self.recorder.lock(), solution.origin());
        tree.add_solution(number, objective);
        if let Some(plans) = &mut tree.plans {
            plans.add(number, objective, solution.network());
        }
    }
}
