//! What to fit, and how.

use super::durations::Durations;
use super::prior::Prior;
use super::scheme::Scheme;
use crate::error::{Result, require};
use crate::law::table::Law;
use crate::sample::atom::Atom;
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
    /// What the values are.
    pub scheme: Scheme,
    /// The law of a block's maximum. Excesses keep the default, and follow the GPD.
    pub law: Law,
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
    /// If the first observations are historical years: the level above which each would have been recorded,
    /// or −∞ if it was in any case. Replicates need it.
    pub perception: Vec<f64>,
    /// Which years those are, if that is known.
    pub historical_years: Vec<i64>,
    /// Set if blocks at an atom were left out of the sample, so that historical years at it are left out too.
    pub atom: Option<Atom>,
    /// With `scaling`, makes the factor that of a rain's duration.
    pub durations: Option<Durations>,
    /// If the rows are dependent: the number of each one's cluster, counted from 0 with none left out.
    pub clusters: Vec<usize>,
    /// If the rows are the events of a catalogue: the rate of each, by which its likelihood is weighted.
    pub frequencies: Vec<f64>,
}

impl Spec {
    /// The limit law with constant parameters, by maximum likelihood. The data of a GPD are excesses, so its location is 0.
    pub fn new(scheme: impl Into<Scheme>) -> Self {
        let scheme = scheme.into();
        let loc = if scheme == Scheme::Excesses { Parameter::Fixed(0.0) } else { Parameter::Free };
        Self {
            scheme,
            law: Law::GEV,
            parameters: [loc, Parameter::Free, Parameter::Free],
            scale_link: ScaleLink::Log,
            estimator: Estimator::Likelihood,
            recording: Recording::default(),
            prior: [None; 3],
            observations: Vec::new(),
            scaling: false,
            thresholds: Vec::new(),
            perception: Vec::new(),
            historical_years: Vec::new(),
            atom: None,
            durations: None,
            clusters: Vec::new(),
            frequencies: Vec::new(),
        }
    }

    /// The same model for some of the `count` rows of its designs, and with more observations, each at one of those rows.
    pub(crate) fn in_rows(
        &self,
        count: usize,
        rows: &[usize],
        added: &[(usize, Observation)],
    ) -> Result<Self> {
        let all = count + self.observations.len();
        let wanted = rows.iter().copied().chain(count..all).chain(added.iter().map(|&(row, _)| row));
        let mut spec = self.with_design_rows(all, wanted)?;
        spec.observations.extend(added.iter().map(|&(_, observation)| observation));
        Ok(spec)
    }

    /// The same, with only the `wanted` rows of designs that have `count`.
    pub(super) fn with_design_rows(
        &self,
        count: usize,
        wanted: impl Iterator<Item = usize> + Clone,
    ) -> Result<Self> {
        let picked = |parameter: &Parameter| {
            let Parameter::Linear(matrix) = parameter else { return Ok(parameter.clone()) };
            let width = matrix.len() / count.max(1);
            require(matrix.len() == width * count, "a design matrix needs one row for each row of the data")?;
            Result::Ok(Parameter::Linear(
                wanted.clone().flat_map(|row| &matrix[row * width..][..width]).copied().collect(),
            ))
        };
        let [loc, scale, shape] = &self.parameters;
        Ok(Self {
            parameters: [picked(loc)?, picked(scale)?, picked(shape)?],
            observations: self.observations.clone(),
            thresholds: self.thresholds.clone(),
            perception: self.perception.clone(),
            historical_years: self.historical_years.clone(),
            clusters: self.clusters.clone(),
            frequencies: self.frequencies.clone(),
            ..*self
        })
    }

    /// Whether no parameter has covariates.
    pub fn is_stationary(&self) -> bool {
        !self.parameters.iter().any(|parameter| matches!(parameter, Parameter::Linear(_)))
    }
}
