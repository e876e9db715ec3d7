//! What a machine that runs without an engine tells a gauge.

use super::{Alternative, Machine};
use ozspace_search::toolkit::Feeding;

impl Machine {
    #[cold]
    pub(super) fn feed_gauge(&mut self) {
        let gauge = self.world.gauge.as_ref();
        if let Some(gauge) = gauge.filter(|_| !self.code.is_for_engine) {
            let told = std::mem::replace(&mut self.counters.gauged, self.counters.choices);
            gauge.add_nodes(self.counters.choices.saturating_sub(told));
            gauge.set_left(self.share_left());
        }
    }

    /// The share that the oldest labeling has left. Other choices do not say how many alternatives
    /// they have.
    fn share_left(&self) -> Option<f64> {
        // Deeper choices add nothing that shows, and a deep stack would take long.
        const MAX_CHOICES: usize = 256;
        let choices = self.choices.iter().take(MAX_CHOICES);
        let mut open = choices.filter_map(|choice| match &choice.alternative {
            Alternative::Decide(other) => Some((self.saved[choice.saved], &other.0)),
            _ => None,
        });
        let (variables, first) = open.next()?;
        let deeper = open.take_while(|&(others, _)| others == variables);
        let (mut waiting, mut running) = (first.share, first.first_share);
        for (_, other) in deeper {
            (waiting, running) = (waiting + other.share, other.first_share);
        }
        Some((waiting + running).into())
    }
}
