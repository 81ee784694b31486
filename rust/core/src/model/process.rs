//! The point process: peaks as the points of a Poisson process, and the time observed as its exposure.

use rand::RngExt;
use rand_distr::Exp1;

use super::likelihood::Model;
use super::points::Points;
use super::scheme::Scheme;
use crate::engine::streams::Stream;
use crate::error::{Result, require_count};
use crate::interrupt::paced;
use crate::numeric::kernel::Point;
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};
use crate::sample::blocks::Blocks;
use crate::sample::observation::Observation;

fn peak_above(point: &Point<f64>, threshold: f64, stream: &mut Stream) -> f64 {
    point.level(point.reduce(threshold) + stream.sample::<f64, _>(Exp1))
}

impl Model {
    pub fn is_process(&self) -> bool {
        !self.thresholds.is_empty()
    }

    /// The family whose likelihood the values have. A point adds only its intensity, as an excess does.
    pub(super) fn scheme_of_values(&self) -> Scheme {
        if self.is_process() { Scheme::Excesses } else { self.scheme }
    }

    /// The level and the length of each stretch of exposure.
    pub fn exposures(&self) -> impl Iterator<Item = (f64, f64)> {
        self.observations.iter().filter_map(|observation| match *observation {
            Observation::Exposure { above, blocks } => Some((above, blocks)),
            _ => None,
        })
    }

    /// How many of the observations are exposures that fill whole vectors, from the first on, and how many peaks they expect.
    pub(super) fn expected_peaks(&self) -> (usize, f64) {
        let mut count = 0;
        let mut expected = 0.0;
        if self.is_process() {
            dispatch!(zero => 'chunks: for chunk in self.observations.chunks_exact(MAX_LANES) {
                let mut levels = [0.0; MAX_LANES];
                let mut lengths = [0.0; MAX_LANES];
                for (lane, observation) in chunk.iter().enumerate() {
                    let &Observation::Exposure { above, blocks } = observation else { break 'chunks };
                    levels[lane] = above;
                    lengths[lane] = blocks;
                }
                for lane in (0..MAX_LANES).step_by(zero.lanes()) {
                    let point = self.points.load(zero, self.blocks.stride + count + lane);
                    expected += ((-point.reduce(zero.load(&levels[lane..]))).expo() * zero.load(&lengths[lane..])).total();
                }
                count += MAX_LANES;
            });
        }
        (count, expected)
    }

    /// Draws new heights for the same peaks.
    pub(super) fn simulate_heights(&mut self, truth: &Points, stream: &mut Stream) {
        for (block, &threshold) in self.thresholds.iter().enumerate() {
            self.blocks.values[block] = peak_above(&truth.get(block), threshold, stream);
        }
    }

    /// A new record over the same exposure, with its own number of peaks.
    pub fn simulate_process(&self, beta: &[f64], stream: &mut Stream) -> Result<Self> {
        let mut values = Vec::new();
        let mut thresholds = Vec::new();
        let mut rows = Vec::new();
        // The expected number of peaks that must still go by before the next one comes.
        let mut wait: f64 = stream.sample(Exp1);
        for ((above, blocks), row) in paced(self.exposures()).zip(self.blocks.n..) {
            let point = self.design.point(row, beta);
            wait -= blocks * (-point.reduce(above)).exp();
            while wait < 0.0 {
                values.push(peak_above(&point, above, stream));
                thresholds.push(above);
                rows.push(row);
                wait += stream.sample::<f64, _>(Exp1);
            }
        }
        require_count("peaks", values.len(), beta.len() + 3)?;
        self.gauge.record(&mut values);
        rows.extend(self.blocks.n..self.blocks.n + self.observations.len());
        let mut model = self.clone();
        model.blocks = Blocks::from_rows(&values, 1, false)?;
        model.thresholds = thresholds;
        model.design = self.design.select(&rows);
        model.points = Points::new(values.len(), self.design.is_stationary());
        model.first_alike = model.design.first_alike(values.len());
        model.forget_order();
        Ok(model)
    }
}
