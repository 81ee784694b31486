//! Paired storms, as the models take them.

use crate::error::{Result, require};

/// Independent storms with a value of each variable, in blocks that the bootstrap keeps whole.
#[derive(Clone, Debug)]
pub struct JointEvents {
    /// For each side, its value in each storm.
    pub values: [Vec<f64>; 2],
    /// For each side, whether that value is a peak of its own, and not just its largest near the other's peak.
    /// Only peaks make a margin's tail, so that a long storm counts once.
    pub is_peak: [Vec<bool>; 2],
    /// The block of each storm.
    pub blocks: Vec<usize>,
    /// The years observed in each block.
    pub block_years: Vec<f64>,
    /// The chances that the two had to coincide in each block. Each paired event is one.
    pub block_trials: Vec<f64>,
    /// Above these, the margins are generalised Pareto.
    pub thresholds: [f64; 2],
    /// Above these, the conditional model holds.
    pub dependence_thresholds: [f64; 2],
}

impl JointEvents {
    pub(super) fn len(&self) -> usize {
        self.blocks.len()
    }

    pub(super) fn pair(&self, event: usize) -> [f64; 2] {
        [self.values[0][event], self.values[1][event]]
    }

    pub(super) fn check(&self) -> Result<()> {
        let lengths = self.values.iter().map(Vec::len).chain(self.is_peak.iter().map(Vec::len));
        let is_whole = lengths.into_iter().all(|length| length == self.len())
            && self.block_trials.len() == self.block_years.len()
            && self.blocks.iter().all(|&block| block < self.block_years.len());
        require(is_whole && self.len() > 0, "each storm needs two values and a block")?;
        require(self.values.iter().flatten().all(|x| x.is_finite()), "the storms' values must be finite")
    }
}
