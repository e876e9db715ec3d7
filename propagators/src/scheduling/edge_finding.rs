//! Overload checking and edge finding on a machine in O(n log n), with a Θ-Λ-tree. After Vilím, Barták
//! and Čepek, "Extension of O(n log n) filtering algorithms for the unary resource constraint to
//! optional activities".
//!
//! If a task and those that must end by some time cannot all be done by then, it comes after them all.

use ozspace_spaces::{
    Cells, Domains, Fail, INFINITY, Lazy, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use super::hindsight::{Past, explain_completion, past_tasks};
use super::posted::{PostedTask, Span, crawls, sort_spans};
use crate::support::scratch;

/// The numbers of two tasks and the side must fit into a hint.
const MAX_TASKS: usize = 1 << 15;

scratch!(WORK: (Vec<Span>, Vec<usize>, Tree));

/// Posts this redundant propagator, unless sums could overflow.
pub(super) fn post(network: &mut Network, tasks: &[PostedTask]) {
    let mut numbers = tasks
        .iter()
        .flat_map(|task| [task.start, task.end, task.duration]);
    if tasks.len() <= MAX_TASKS
        && numbers.all(|x| network.max(x).max(-network.min(x)) < (1 << 60) / tasks.len() as i64)
    {
        let sorted = [(); 2].map(|()| network.new_cells(0..tasks.len() as i64));
        network.post(EdgeFinding {
            sides: PostedTask::both_ways(tasks),
            sorted,
        });
    }
}

/// Of the tasks in Θ below a node: their length and their earliest completion. And the most that
/// each can be with one task of Λ more.
#[derive(Clone, Copy)]
struct Node {
    length: i64,
    end: i64,
    gray_length: i64,
    gray_end: i64,
}

impl Node {
    const EMPTY: Node = Node {
        length: 0,
        end: -INFINITY,
        gray_length: 0,
        gray_end: -INFINITY,
    };

    fn gray(span: &Span) -> Node {
        Node {
            gray_length: span.length,
            gray_end: span.earliest_start + span.length,
            ..Node::EMPTY
        }
    }

    fn white(span: &Span) -> Node {
        let gray = Node::gray(span);
        Node {
            length: gray.gray_length,
            end: gray.gray_end,
            ..gray
        }
    }
}

/// A heap's layout, with a leaf for each span.
#[derive(Default)]
struct Tree {
    nodes: Vec<Node>,
    leaves: usize,
}

impl Tree {
    /// Optional tasks are gray from the start.
    fn fill(&mut self, spans: &[Span]) {
        self.leaves = spans.len().next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(self.leaves, Node::EMPTY);
        self.nodes.extend(spans.iter().map(|span| {
            if span.is_present {
                Node::white(span)
            } else {
                Node::gray(span)
            }
        }));
        self.nodes.resize(2 * self.leaves, Node::EMPTY);
        (1..self.leaves).rev().for_each(|node| self.join(node));
    }

    #[inline]
    fn join(&mut self, node: usize) {
        let (left, right) = (self.nodes[2 * node], self.nodes[2 * node + 1]);
        self.nodes[node] = Node {
            length: left.length + right.length,
            end: right.end.max(left.end + right.length),
            gray_length: (left.gray_length + right.length).max(left.length + right.gray_length),
            gray_end: right
                .gray_end
                .max(left.end + right.gray_length)
                .max(left.gray_end + right.length),
        };
    }

    #[inline]
    fn set(&mut self, place: usize, leaf: Node) {
        let mut node = self.leaves + place;
        self.nodes[node] = leaf;
        while node > 1 {
            node /= 2;
            self.join(node);
        }
    }

    /// The place of the gray task that makes the root's gray end later than its end.
    fn responsible(&self) -> usize {
        let (mut node, mut is_for_end) = (1, true);
        while node < self.leaves {
            let (own, left, right) = (
                self.nodes[node],
                self.nodes[2 * node],
                self.nodes[2 * node + 1],
            );
            let is_right = match is_for_end {
                true if own.gray_end == right.gray_end => true,
                true => {
                    is_for_end = own.gray_end != left.end + right.gray_length;
                    !is_for_end
                }
                false => own.gray_length == left.length + right.gray_length,
            };
            node = 2 * node + usize::from(is_right);
        }
        node - self.leaves
    }
}

struct EdgeFinding {
    sides: [Box<[PostedTask]>; 2],
    sorted: [Cells; 2],
}

/// For the task that is moved, and the one by whose latest end the others are done. An overload has one for both.
fn hint(side: usize, subject: &Span, last: &Span) -> u32 {
    (subject.number * MAX_TASKS as u32 + last.number) * 2 + side as u32
}

impl EdgeFinding {
    fn pass(
        &self,
        domains: &mut Domains,
        side: usize,
        (spans, by_end, tree): &mut (Vec<Span>, Vec<usize>, Tree),
    ) -> Result<(), Fail> {
        let tasks = &self.sides[side];
        sort_spans(tasks, self.sorted[side], domains, spans);
        spans.retain(|span| span.length > 0);
        tree.fill(spans);
        by_end.clear();
        by_end.extend((0..spans.len()).filter(|&place| spans[place].is_present));
        by_end.sort_unstable_by_key(|&place| spans[place].latest_end);
        for &place in by_end.iter().rev() {
            let last = &spans[place];
            if tree.nodes[1].end > last.latest_end {
                return Err(domains.fail(Lazy(hint(side, last, last))));
            }
            while tree.nodes[1].gray_end > last.latest_end {
                let (gray, time) = (tree.responsible(), tree.nodes[1].end);
                let span = &spans[gray];
                if time > span.earliest_start {
                    tasks[span.number as usize].start_lazily_from(
                        domains,
                        span,
                        time,
                        hint(side, span, last),
                    )?;
                }
                tree.set(gray, Node::EMPTY);
            }
            tree.set(place, Node::gray(last));
        }
        Ok(())
    }

    fn explain_edge(
        &self,
        premises: &mut Premises,
        tasks: &[PostedTask],
        subject: usize,
        last: usize,
    ) -> Option<()> {
        let (until, task) = (premises.max(tasks[last].end), &tasks[subject]);
        let is_overload = subject == last;
        let members = past_tasks(tasks, premises, |other| {
            (is_overload || other != subject)
                && premises.max(tasks[other].end) <= until
                && premises.min(tasks[other].duration) > 0
        });
        let own = Past {
            number: subject,
            earliest_start: premises.min(task.start),
            length: premises.min(task.duration),
        };
        // The shortest window in which the subject has no room beside the others.
        let mut length = if is_overload { 0 } else { own.length };
        let from = |member: &Past| {
            if is_overload {
                member.earliest_start
            } else {
                member.earliest_start.min(own.earliest_start)
            }
        };
        let is_alone_too_late = !is_overload && own.earliest_start + own.length > until;
        let crowd = match is_alone_too_late {
            true => &[][..],
            false => {
                &members[..=members.iter().position(|member| {
                    length += member.length;
                    from(member) + length > until
                })?]
            }
        };
        let from = until + 1 - length;
        crowd.iter().for_each(|member| {
            tasks[member.number].explain_work_from(premises, member.length, from)
        });
        let mut ended = crowd.len();
        if !is_overload {
            let time = task.start_to_explain(premises)?;
            premises.push(task.start.at_least(from));
            premises.push(task.duration.at_least(own.length));
            ended = ended.max(explain_completion(premises, tasks, &members, time)?.len());
        }
        members[..ended]
            .iter()
            .for_each(|member| premises.push(tasks[member.number].end.at_most(until)));
        Some(())
    }
}

impl Propagator for EdgeFinding {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.sides[0].iter().for_each(|task| task.subscribe(to));
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        if crawls(&self.sides[0], domains) {
            return Ok(Progress::Rerun);
        }
        WORK.with_borrow_mut(|work| (0..2).try_for_each(|side| self.pass(domains, side, work)))?;
        Ok(Progress::Rerun)
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        let (side, numbers) = (hint as usize % 2, hint as usize / 2);
        let explained = self.explain_edge(
            premises,
            &self.sides[side],
            numbers / MAX_TASKS,
            numbers % MAX_TASKS,
        );
        // Only where tasks share variables.
        explained.unwrap_or_else(|| premises.all_domains());
    }

    fn run_cost(&self) -> Option<usize> {
        Some(16 * self.sides[0].len() * self.sides[0].len().ilog2() as usize)
    }

    fn priority(&self) -> Priority {
        Priority::Cubic
    }

    fn name(&self) -> &'static str {
        "edge finding"
    }
}
