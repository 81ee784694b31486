//! What a level rests on.

use super::part::Part;
use super::stormy_years::YearlyCounts;
use crate::analysis::recipe::Analysis;
use crate::record::storms::Storms;

/// What the level rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Route {
    /// Storm peaks over several thresholds.
    Peaks,
    /// The r largest of each block, for several r.
    Largest,
    /// One maximum for each block.
    Maxima,
    /// The maxima of blocks of several lengths.
    Lengths,
}

/// Why a record that might have given more gave only its maxima.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Fallback {
    /// A storm cannot be told from the season.
    LongStorms,
    /// There are too few storms to put a threshold on.
    FewPeaks,
    /// Each year has much the same number of high peaks, so they are no Poisson process.
    RegularCounts,
    /// Every candidate is rejected, or cannot be fitted.
    AllRejected,
    /// A history is of years.
    History,
    /// So is an atom.
    Atom,
    /// The largest values of a block tie at a cap.
    Cap,
}

/// What a route found, before anything is averaged.
#[derive(Clone, Debug)]
pub struct Basis {
    /// The route.
    pub route: Route,
    /// Why it gave no parts, if it could have.
    pub fallback: Option<Fallback>,
    /// The samples whose posteriors are to join that of the maxima.
    pub(super) parts: Vec<Part>,
    /// The step to which the values are rounded, or 0.
    pub rounding: f64,
    /// The choice that the average allows for, if one was made.
    pub choice: Option<Analysis>,
    /// For a series.
    pub storms: Option<Storms>,
    /// The positions of the peaks above the lowest threshold that was kept.
    pub peaks: Vec<usize>,
    /// How the highest of them fall among the years.
    pub(super) counts: Option<YearlyCounts>,
}

impl Basis {
    /// With nothing but the maxima, until a route adds more.
    pub(super) fn of_maxima(fallback: Option<Fallback>) -> Self {
        Self {
            route: Route::Maxima,
            fallback,
            parts: Vec::new(),
            rounding: 0.0,
            choice: None,
            storms: None,
            peaks: Vec::new(),
            counts: None,
        }
    }
}
