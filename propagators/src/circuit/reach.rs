//! Skips the nodes that a required node cannot reach, or that cannot reach it.

use ozspace_spaces::{Change, Domains, Fail, Priority, Progress, Propagator, Subscriptions};

use super::Graph;
use crate::support::{bits, explain_confined, has_bit, scratch, set_bit, word_bits};

scratch!(WORK: Work);

#[derive(Default)]
struct Work {
    /// By node, its possible successors.
    rows: Vec<u64>,
    reached: Vec<u64>,
    /// The nodes that are still to be expanded, or still to be connected.
    pending: Vec<usize>,
}

pub(super) struct Connected(pub Graph);

impl Connected {
    #[inline(always)]
    fn check(
        &self,
        domains: &mut Domains,
        work: &mut Work,
        root: usize,
        words: usize,
    ) -> Result<(), Fail> {
        let (graph, len) = (&self.0, self.0.len());
        let Work {
            rows,
            reached,
            pending,
        } = work;
        rows.clear();
        for &x in &graph.successors {
            rows.extend((0..words).map(|word| domains.window(x, graph.first + 64 * word as i64)));
        }
        let restart = |reached: &mut Vec<u64>| {
            reached.clear();
            reached.resize(words, 0);
            set_bit(reached, root);
        };

        restart(reached);
        pending.clear();
        pending.push(root);
        let mut next = 0;
        while let Some(&node) = pending.get(next).filter(|_| pending.len() < len) {
            next += 1;
            for word in 0..words {
                let new = rows[node * words + word] & !reached[word];
                reached[word] |= new;
                pending.extend(bits(new).map(|bit| 64 * word + bit));
            }
        }
        if pending.len() < len {
            self.skip_all_but(domains, root, reached, true)?;
        }

        restart(reached);
        // Against the order in which they were reached, one pass connects a whole chain.
        pending.reverse();
        pending.pop();
        loop {
            let before = pending.len();
            pending.retain(|&node| {
                let leads_back = (0..words).any(|w| rows[node * words + w] & reached[w] != 0);
                reached[node / 64] |= u64::from(leads_back) << (node % 64);
                !leads_back
            });
            match pending.len() {
                0 => return Ok(()),
                left if left == before => return self.skip_all_but(domains, root, reached, false),
                _ => {}
            }
        }
    }

    /// Skips the nodes outside `kept`, since no arc leaves it, or since none enters it.
    fn skip_all_but(
        &self,
        domains: &mut Domains,
        root: usize,
        kept: &[u64],
        is_closed: bool,
    ) -> Result<(), Fail> {
        let graph = &self.0;
        let others = || (0..graph.len()).filter(|&node| !has_bit(kept, node));
        if others().all(|node| domains.is_false(graph.visits(node))) {
            return Ok(());
        }
        let why = domains.share(|premises| {
            premises.push(graph.visits(root));
            let trap: Vec<usize> = match is_closed {
                true => word_bits(kept).collect(),
                false => others().collect(),
            };
            for &node in &trap {
                let values = trap.iter().map(|&node| graph.first + node as i64);
                explain_confined(premises, graph.successors[node], values);
            }
        });
        others().try_for_each(|node| domains.enforce(!graph.visits(node), why))
    }
}

impl Propagator for Connected {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.0.successors, Change::Domain);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let len = self.0.len();
        if let Some(root) = (0..len).find(|&node| self.0.must_visit(domains, node)) {
            WORK.with_borrow_mut(|work| match len.div_ceil(64) {
                1 => self.check(domains, work, root, 1),
                words => self.check(domains, work, root, words),
            })?;
        }
        Ok(Progress::Rerun)
    }

    fn priority(&self) -> Priority {
        Priority::Cubic
    }

    fn name(&self) -> &'static str {
        "circuit connectivity"
    }
}
