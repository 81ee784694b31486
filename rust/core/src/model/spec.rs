//! What to fit, and how.

use super::durations::Durations;
use super::prior::Prior;
use crate::distribution::Family;
use crate::sample::observation::Observation;
use crate::sample::recording::Recording;

/// How one of location, scale and shape is modelled.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Parameter {
    /// One unknown constant.
    #[default]
    Free,
    /// A known constant.
    Fixed(f64),
    /// Linear in covariates: a matrix with one row a block, stored row by row.
    ///
    /// Rows for [`Spec::observations`] follow those of the blocks. The row of an empty block is not read.
    Linear(Vec<f64>),
}

/// What the coefficients of the scale add up to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ScaleLink {
    /// The logarithm of the scale.
    #[default]
    Log,
    /// The scale itself.
    Identity,
}

/// How the coefficients are estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Estimator {
    /// Maximum likelihood, allowing for rounding and censoring.
    #[default]
    Likelihood,
    /// Maximum likelihood that takes values as exact. Replicates are still rounded.
    ContinuousLikelihood,
    /// Maximum product of spacings, for one value a block.
    Spacings,
    /// L-moments, for one value a block.
    LMoments,
    /// The likelihood of all but the largest of each run of this many maxima.
    Marginal(usize),
    /// The mean of the posterior, with values taken as exact. Replicates are still rounded.
    PosteriorMean,
}

/// A model and its estimator.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    /// The limit law.
    pub family: Family,
    /// Location, scale and shape.
    pub parameters: [Parameter; 3],
    /// The link of the scale.
    pub scale_link: ScaleLink,
    /// The estimator.
    pub estimator: Estimator,
    /// Rounding and censoring.
    pub recording: Recording,
    /// With a prior, a likelihood estimate is the posterior mode.
    pub prior: Prior,
    /// Evidence beyond the sample itself. It needs the likelihood.
    pub observations: Vec<Observation>,
    /// Whether the location's covariates multiply it and the scale by `exp(slopes · covariates)`.
    /// Their matrix must begin with a column of ones.
    pub scaling: bool,
    /// For a point process, the threshold of each value. The values are then its points, the
    /// observations its exposure, and the parameters those of a block's maximum.
    pub thresholds: Vec<f64>,
    /// If the observations are historical years: the level above which each would have been recorded,
    /// or −∞ if it was in any case. Replicates need it.
    pub perception: Vec<f64>,
    /// With `scaling`, makes the factor that of a rain's duration.
    pub durations: Option<Durations>,
    /// If the rows are dependent: the number of each one's cluster, counted from 0 with none left out.
    pub clusters: Vec<usize>,
}

impl Spec {
    /// Constant parameters, by maximum likelihood. The data of a GPD are excesses, so its location is 0.
    pub fn new(family: Family) -> Self {
        let loc = if family == Family::Gpd { Parameter::Fixed(0.0) } else { Parameter::Free };
        Self {
            family,
            parameters: [loc, Parameter::Free, Parameter::Free],
            scale_link: ScaleLink::Log,
            estimator: Estimator::Likelihood,
            recording: Recording::default(),
            prior: [None; 3],
            observations: Vec::new(),
            scaling: false,
            thresholds: Vec::new(),
            perception: Vec::new(),
            durations: None,
            clusters: Vec::new(),
        }
    }

    /// Whether no parameter has covariates.
    pub fn is_stationary(&self) -> bool {
        !self.parameters.iter().any(|parameter| matches!(parameter, Parameter::Linear(_)))
    }
}
