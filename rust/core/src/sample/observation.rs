//! What can be known of an extreme.

/// One piece of evidence. Rounding, censoring, history and exposure are all told in these terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Observation {
    /// The value itself.
    Exact(f64),
    /// The value lay above the first level and not above the second, which may be infinite.
    Between(f64, f64),
    /// The value lay below this level.
    Below(f64),
    /// A stretch of time in which every peak above a level was recorded.
    Exposure {
        /// The level.
        above: f64,
        /// The length of the stretch, in blocks.
        blocks: f64,
    },
    /// The part of a block that was not observed, and so may have held values above its maximum.
    /// With that maximum, it gives the law `G^p` of a block that was observed for a share `p`.
    Unobserved {
        /// The maximum of the rest.
        above: f64,
        /// The length of the part, in blocks.
        blocks: f64,
    },
    /// A peak of which it is known only that it reached this level.
    PeakAbove(f64),
}

impl Observation {
    /// The same observation, with each level put through an increasing function.
    pub(crate) fn map(self, change: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Exact(x) => Self::Exact(change(x)),
            Self::Between(low, high) => Self::Between(change(low), change(high)),
            Self::Below(limit) => Self::Below(change(limit)),
            Self::Exposure { above, blocks } => Self::Exposure { above: change(above), blocks },
            Self::Unobserved { above, blocks } => Self::Unobserved { above: change(above), blocks },
            Self::PeakAbove(level) => Self::PeakAbove(change(level)),
        }
    }

    /// The least and the most that the value can have been.
    pub(crate) fn range(self) -> [f64; 2] {
        match self {
            Self::Exact(x) => [x, x],
            Self::Between(low, high) => [low, high],
            Self::Below(limit) => [f64::NEG_INFINITY, limit],
            Self::PeakAbove(level) => [level, f64::INFINITY],
            Self::Exposure { .. } | Self::Unobserved { .. } => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    /// Whether its likelihood is a density, and so depends on the unit.
    pub(crate) fn is_exact(self) -> bool {
        matches!(self, Self::Exact(_))
    }

    pub(crate) fn is_valid(self) -> bool {
        match self {
            Self::Exact(x) | Self::Below(x) | Self::PeakAbove(x) => x.is_finite(),
            Self::Between(low, high) => low.is_finite() && low < high,
            Self::Exposure { above, blocks } | Self::Unobserved { above, blocks } => {
                above.is_finite() && blocks.is_finite() && blocks > 0.0
            }
        }
    }
}
