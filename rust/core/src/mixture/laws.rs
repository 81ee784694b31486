//! Many GEVs at once.

use crate::distribution::Params;
use crate::numeric::arrays::map;
use crate::numeric::kernel::{expand, reduce};
use crate::numeric::lanes::Real;

/// Many GEVs, parameter by parameter, so that they can be evaluated in vector code.
#[derive(Clone, Debug, Default)]
pub struct Laws {
    /// Their locations.
    pub locs: Vec<f64>,
    /// Their scales.
    pub scales: Vec<f64>,
    /// Their shapes.
    pub shapes: Vec<f64>,
}

impl FromIterator<Params> for Laws {
    fn from_iter<I: IntoIterator<Item = Params>>(laws: I) -> Self {
        let (locs, scales, shapes) = laws.into_iter().map(|law| (law.loc, law.scale, law.shape)).collect();
        Self { locs, scales, shapes }
    }
}

impl Laws {
    /// One after another.
    pub fn iter(&self) -> impl Iterator<Item = Params> {
        let parts = self.locs.iter().zip(&self.scales).zip(&self.shapes);
        parts.map(|((&loc, &scale), &shape)| Params { loc, scale, shape })
    }

    /// The reduced variate of one level, or of one for each law.
    pub(crate) fn reduced(&self, levels: &[f64]) -> Vec<f64> {
        map!(loc = self.locs, scale = self.scales, shape = self.shapes, x = levels => {
            reduce((x - loc) / scale, shape, x.splat(1.0) / shape)
        })
    }

    /// The inverse of [`Laws::reduced`].
    pub(crate) fn levels(&self, reduced: &[f64]) -> Vec<f64> {
        map!(loc = self.locs, scale = self.scales, shape = self.shapes, y = reduced => {
            expand(y, shape, y.splat(1.0) / shape).fma(scale, loc)
        })
    }

    /// The derivative of [`Laws::levels`] at those levels, which is the scale of the excesses over them.
    pub(crate) fn local_scales(&self, levels: &[f64]) -> Vec<f64> {
        map!(loc = self.locs, scale = self.scales, shape = self.shapes, x = levels => shape.fma(x - loc, scale))
    }

    /// Adds the laws of `other` to these.
    pub(crate) fn extend(&mut self, other: &Self) {
        self.locs.extend_from_slice(&other.locs);
        self.scales.extend_from_slice(&other.scales);
        self.shapes.extend_from_slice(&other.shapes);
    }

    /// The GEV of the largest of so many such maxima, or of the peaks of a GPD that come so many to a block.
    pub(crate) fn max_of(self, counts: impl IntoIterator<Item = f64>) -> Self {
        let counts: Vec<f64> = counts.into_iter().collect();
        self.max_of_logged(&map!(count = counts => count.loge()))
    }

    /// The same, given the logarithms of the counts.
    pub(crate) fn max_of_logged(mut self, log_counts: &[f64]) -> Self {
        let rises = map!(scale = self.scales, shape = self.shapes, y = log_counts => {
            expand(y, shape, y.splat(1.0) / shape) * scale
        });
        let laws = self.locs.iter_mut().zip(&mut self.scales).zip(&self.shapes);
        for (((loc, scale), shape), rise) in laws.zip(rises) {
            *loc += rise;
            *scale += shape * rise;
        }
        self
    }
}
