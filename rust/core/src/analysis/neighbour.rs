//! What the fit at one threshold can take from that at the threshold before.

use crate::distribution::Params;
use crate::estimate::fit::Lead;
use crate::model::scheme::Scheme;
use crate::sample::drawn::Sample;
use crate::selection::selector::Candidate;

impl Candidate {
    /// For a later `sample`. `None` unless both are excesses of one GPD, and its values are among these.
    pub(crate) fn lead_for(&self, sample: &Sample) -> Option<Lead> {
        let (&[lower], &[higher]) = (&self.sample.thresholds[..], &sample.thresholds[..]) else {
            return None;
        };
        if self.fit.scheme() != Scheme::Excesses || !self.fit.model.design.is_stationary() {
            return None;
        }
        // Both lists of sources ascend, so one pass finds which row each has become.
        let mut later = sample.sources.iter().enumerate().peekable();
        let mut row_of = |source: &usize| later.next_if(|&(_, next)| next == source).map(|(row, _)| row);
        let rows: Vec<Option<usize>> = self.sample.sources.iter().map(&mut row_of).collect();
        let order: Vec<usize> = self.fit.model.blocks.order.iter().filter_map(|&row| rows[row]).collect();
        // Above a higher threshold a GPD keeps its shape, and its scale moves in proportion.
        let params = self.fit.params(0);
        let start = Params { scale: params.scale + params.shape * (higher - lower), ..params };
        (order.len() == sample.sources.len()).then_some(Lead { order, start })
    }
}
