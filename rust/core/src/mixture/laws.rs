//! Many GEVs at once.

use crate::distribution::functions::{Function, evaluate};
use crate::distribution::{Family, Params};
use crate::numeric::arrays::Elementary::{ExpM1, Ln};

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

    /// At one argument, or at one for each law. NaN if their numbers differ.
    pub(crate) fn at(&self, function: Function, arguments: &[f64]) -> Vec<f64> {
        let mut out = vec![f64::NAN; self.locs.len()];
        evaluate(Family::Gev, function, [arguments, &self.locs, &self.scales, &self.shapes], &mut out).ok();
        out
    }

    pub(crate) fn levels(&self, reduced: f64) -> Vec<f64> {
        self.at(Function::Level, &[reduced])
    }

    /// Adds the laws of `other` to these.
    pub(crate) fn extend(&mut self, other: &Self) {
        self.locs.extend_from_slice(&other.locs);
        self.scales.extend_from_slice(&other.scales);
        self.shapes.extend_from_slice(&other.shapes);
    }

    /// The GEV of the largest of so many such maxima, or of the peaks of a GPD that come so many to a block.
    pub(crate) fn max_of(self, counts: impl IntoIterator<Item = f64>) -> Self {
        self.max_of_logged(&Ln.of(counts))
    }

    /// The same, given the logarithms of the counts.
    pub(crate) fn max_of_logged(mut self, log_counts: &[f64]) -> Self {
        let gains = ExpM1.of(self.shapes.iter().zip(log_counts).map(|(shape, log_count)| shape * log_count));
        let laws = self.locs.iter_mut().zip(&mut self.scales).zip(&self.shapes);
        for (((loc, scale), shape), (gain, &log_count)) in laws.zip(gains.iter().zip(log_counts)) {
            *loc += *scale * if gain.abs() > f64::EPSILON { gain / shape } else { log_count };
            *scale *= 1.0 + gain;
        }
        self
    }
}
