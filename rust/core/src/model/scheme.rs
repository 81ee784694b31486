//! How a sample was taken, which is a separate matter from the law that it follows.

use crate::distribution::Family;

/// What the values of a sample are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// The most extreme values of blocks. With thresholds, they are the points of a process whose
    /// parameters are those of a block's maximum.
    Blocks,
    /// Excesses over a threshold, which follow the generalised Pareto law.
    Excesses,
}

impl Scheme {
    /// The law that such values follow in the limit.
    pub fn limit(self) -> Family {
        match self {
            Self::Blocks => Family::Gev,
            Self::Excesses => Family::Gpd,
        }
    }
}

impl From<Family> for Scheme {
    fn from(family: Family) -> Self {
        match family {
            Family::Gev => Self::Blocks,
            Family::Gpd => Self::Excesses,
        }
    }
}
