//! Vilím's Θ-tree: how soon a changing set of tasks can all be done, in logarithmic time.

use ozspace_spaces::INFINITY;

use super::posted::Span;

/// The total length of some tasks, and the earliest time by which they can be done.
type Summary = (i64, i64);
const EMPTY: Summary = (0, -INFINITY);

#[derive(Default)]
pub(super) struct ThetaTree {
    /// A heap's layout, with a leaf for each span.
    nodes: Vec<Summary>,
    /// The places of the spans that can be members, by latest start.
    entrants: Vec<usize>,
    subjects: Vec<usize>,
}

impl ThetaTree {
    /// For each span, how soon the others that must start before its `deadline` can be done. The
    /// spans are sorted by earliest start.
    pub fn completions(
        &mut self,
        spans: &[Span],
        deadline: impl Fn(&Span) -> i64,
        times: &mut Vec<i64>,
    ) {
        let leaves = spans.len().next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(2 * leaves, EMPTY);
        self.entrants.clear();
        self.entrants.extend(
            (0..spans.len()).filter(|&place| {
                spans[place].is_present && spans[place].earliest_start > -INFINITY
            }),
        );
        self.entrants
            .sort_unstable_by_key(|&place| std::cmp::Reverse(spans[place].latest_start));
        self.subjects.clear();
        self.subjects.extend(0..spans.len());
        self.subjects
            .sort_unstable_by_key(|&place| deadline(&spans[place]));
        times.resize(spans.len(), 0);
        for &subject in &self.subjects {
            while let Some(place) = self
                .entrants
                .pop_if(|place| spans[*place].latest_start < deadline(&spans[subject]))
            {
                let (
                    Span {
                        earliest_start,
                        length,
                        ..
                    },
                    mut node,
                ) = (spans[place], leaves + place);
                self.nodes[node] = (length, (earliest_start + length).min(INFINITY));
                while node > 1 {
                    node /= 2;
                    self.nodes[node] = joined(self.nodes[2 * node], self.nodes[2 * node + 1]);
                }
            }
            // The siblings on the way up from the subject's leaf hold all the others.
            let (mut others, mut node) = (EMPTY, leaves + subject);
            while node > 1 {
                let sibling = self.nodes[node ^ 1];
                others = if node % 2 == 0 {
                    joined(others, sibling)
                } else {
                    joined(sibling, others)
                };
                node /= 2;
            }
            times[subject] = others.1;
        }
    }
}

/// It may overestimate, for a set that is empty on the left or whose length is out of range.
#[inline]
fn joined(left: Summary, right: Summary) -> Summary {
    (
        left.0.saturating_add(right.0),
        left.1.saturating_add(right.0).max(right.1).min(INFINITY),
    )
}

#[cfg(test)]
mod tests {
    use super::{Span, ThetaTree};

    #[test]
    fn the_tree_agrees_with_a_scan() {
        let (mut rng, mut tree, mut times) = (
            fastrand::Rng::with_seed(0),
            ThetaTree::default(),
            Vec::new(),
        );
        for len in (1..70).cycle().take(500) {
            let span = |number| {
                let (start, slack, length) = (rng.i64(0..200), rng.i64(0..60), rng.i64(0..9));
                Span {
                    earliest_start: start,
                    latest_start: start + slack,
                    earliest_end: start + length,
                    latest_end: start + slack + length,
                    length,
                    demand: 1,
                    number,
                    is_present: rng.u8(..5) > 0,
                }
            };
            let mut spans: Vec<Span> = (0..len).map(span).collect();
            spans.sort_by_key(|span| span.earliest_start);
            tree.completions(&spans, |span| span.latest_end, &mut times);
            for (subject, time) in spans.iter().zip(&times) {
                let others = spans.iter().filter(|other| {
                    other.is_present
                        && other.number != subject.number
                        && other.latest_start < subject.latest_end
                });
                let scanned = others.fold(-1, |time, other| {
                    time.max(other.earliest_start) + other.length
                });
                assert_eq!(scanned, *time.max(&-1));
            }
        }
    }
}
