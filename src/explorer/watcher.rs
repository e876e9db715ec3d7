//! Turns what an engine reports into a recording.

use std::fmt::{self, Write};
use std::sync::Arc;

use ozspace_search::observer::{Arrival, Observer, Return, Verdict};
use ozspace_spaces::{Choice, Comparison, Lit, Network, Space, Status};

use super::names::Names;
use super::profile::Profile;
use super::recording::{Edge, Kind, LEFT_OUT, Recording, TOP};
use super::{Explorer, Outline};
use crate::goals::Answer;
use crate::simplify::VarMap;

/// The most bytes of a term that a node shows.
const MAX_TERM: usize = 1000;

#[derive(Debug)]
struct Watcher {
    explorer: Explorer,
    names: Arc<Names>,
    has_goals: bool,
}

impl Explorer {
    pub(crate) fn watch_model(
        self,
        outline: Outline,
        map: &VarMap,
        network: &mut Network,
    ) -> Arc<dyn Observer> {
        let names = Arc::new(Names::new(outline, map));
        let mut recording = self.reset();
        recording.set_variables(names.all());
        recording.profile = Profile::install(network, Arc::clone(&names));
        drop(recording);
        Arc::new(Watcher {
            explorer: self,
            names,
            has_goals: false,
        })
    }

    pub(crate) fn watch_goals(&self) -> Arc<dyn Observer> {
        self.reset().set_variables(vec!["answer".into()]);
        Arc::new(Watcher {
            explorer: self.clone(),
            names: Arc::default(),
            has_goals: true,
        })
    }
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
        let (tree, network) = (&mut *self.explorer.lock(), space.network());
        let culprit = network.is_failed().then(|| tree.profile.blame(network));
        let Some(number) = self.attach(tree, space, arrival) else {
            return LEFT_OUT;
        };
        if let Some(row) = culprit {
            tree.nodes[number as usize].note = tree.text(&tree.profile.describe(row));
        } else if !self.has_goals {
            self.names
                .domains(network, |place, text| tree.set(place, text));
        } else if !matches!(arrival, Arrival::Commit(Status::Failed)) {
            let mut text = Capped(String::new());
            if write!(text, "{}", Answer::of(space)).is_err() {
                text.0.push('…');
            }
            tree.set(0, &text.0);
        }
        number
    }

    fn leave(&self, number: u32, space: &Space, verdict: Verdict) {
        let tree = &mut *self.explorer.lock();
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

    fn report(&self, number: u32, objective: Option<i64>) {
        self.explorer.lock().add_solution(number, objective);
    }
}

/// Distributors say `x ≤ 1` for `x = 1` when 1 is the least value, because that is cheaper.
fn as_written(lit: Lit, network: &Network) -> Lit {
    let (x, value) = (lit.var(), lit.value());
    match lit.comparison() {
        Comparison::AtMost if network.min(x) == value => x.equals(value),
        Comparison::AtLeast if network.max(x) == value => x.equals(value),
        _ => lit,
    }
}

/// Refuses to grow for ever, as the text of a term with much sharing would.
struct Capped(String);

impl Write for Capped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.0.len() >= MAX_TERM {
            return Err(fmt::Error);
        }
        self.0.write_str(text)
    }
}
