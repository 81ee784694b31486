//! How the laws of a mixture move with covariates.

use super::laws::Laws;
use crate::distribution::Params;
use crate::error::{Result, require};
use crate::model::scenario::Scenario;
use crate::numeric::jet::{LOC, SCALE, SHAPE};
use crate::numeric::quadratic::dot;

/// The slopes of each node.
#[derive(Clone, Debug)]
pub struct Trend {
    /// The row of each parameter's design at which the mixture's own laws hold. Empty for a constant.
    pub centre: [Vec<f64>; 3],
    /// For each node in turn, the coefficient of each entry of `centre`.
    pub slopes: Vec<f64>,
    /// Whether the location's slopes multiply it and the scale.
    pub is_scaling: bool,
    /// The covariates that hold unless a question gives others.
    pub conditions: Scenario,
}

impl Trend {
    pub(crate) fn with_slopes(&self, slopes: Vec<f64>) -> Self {
        Self { slopes, centre: self.centre.clone(), conditions: self.conditions.clone(), ..*self }
    }

    /// What `laws` become at each row of `scenario`.
    pub(crate) fn moved(&self, laws: &Laws, scenario: &Scenario) -> Result<Vec<Laws>> {
        let rows = scenario.bases.len();
        let widths = self.centre.each_ref().map(Vec::len);
        let size: usize = widths.iter().sum();
        let fits =
            |which: usize| widths[which] == 0 || scenario.matrices[which].len() == rows * widths[which];
        let has_all_slopes = size > 0 && self.slopes.len() == size * laws.locs.len();
        require(
            rows > 0 && has_all_slopes && [LOC, SCALE, SHAPE].into_iter().all(fits),
            "the covariates do not match the model",
        )?;
        let at_row = |row: usize| {
            let offsets = [LOC, SCALE, SHAPE].map(|which| {
                let given = scenario.matrices[which].iter().skip(row * widths[which]);
                given.zip(&self.centre[which]).map(|(x, centre)| x - centre).collect::<Vec<f64>>()
            });
            laws.iter()
                .zip(self.slopes.chunks(size))
                .map(|(law, slopes)| self.apply(law, slopes, &offsets))
                .collect()
        };
        Ok((0..rows).map(at_row).collect())
    }

    /// `offsets` are the distances of a row from the centre.
    fn apply(&self, law: Params, slopes: &[f64], offsets: &[Vec<f64>; 3]) -> Params {
        let (of_loc, rest) = slopes.split_at(offsets[LOC].len());
        let (of_scale, of_shape) = rest.split_at(offsets[SCALE].len());
        let shift = dot(of_loc, &offsets[LOC]);
        let shape = law.shape + dot(of_shape, &offsets[SHAPE]);
        if self.is_scaling {
            let growth = shift.exp();
            return Params { loc: law.loc * growth, scale: law.scale * growth, shape };
        }
        Params { loc: law.loc + shift, scale: law.scale * dot(of_scale, &offsets[SCALE]).exp(), shape }
    }
}
