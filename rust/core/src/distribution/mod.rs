//! The GEV, GEV_r and generalised Pareto distributions.

pub(crate) mod functions;
pub(crate) mod information;

use crate::numeric::kernel::expand;

/// Which limit law a sample follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The generalised extreme value law of block maxima, or of the r largest of each block.
    Gev,
    /// The generalised Pareto law of excesses over a threshold.
    Gpd,
}

/// Location, scale and shape. A positive shape means a heavy tail.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Params {
    /// The location μ.
    pub loc: f64,
    /// The scale σ.
    pub scale: f64,
    /// The shape ξ.
    pub shape: f64,
}

impl Params {
    pub(crate) fn level(&self, reduced: f64) -> f64 {
        self.loc + self.scale * expand(reduced, self.shape, self.shape.recip())
    }
}
