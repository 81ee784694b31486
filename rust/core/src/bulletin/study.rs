//! The steps of a flood study, in the Bulletin's order.

use super::expected_moments::{ExpectedMoments, Shrinkage};
use super::low_outliers::{self, LowOutlierTest};
use super::moments::LogMoments;
use super::record::{FloodYear, LogRecord};
use super::skew::{RegionalSkew, SkewWeighting, station_mse};
use crate::error::{Failure, Result, require, require_count};

/// The Bulletin does not apply to a shorter record.
const LEAST_YEARS: usize = 10;

/// A record, and the analyst's choices.
#[derive(Clone, Debug)]
pub struct FloodStudy {
    /// Every year of which something is known.
    pub rows: Vec<FloodYear>,
    /// Smaller flows are censored. Without it, the multiple Grubbs–Beck test finds one.
    pub low_outlier_threshold: Option<f64>,
    /// Without it, the station's skew stands.
    pub regional: Option<RegionalSkew>,
    /// How the two skews are weighed.
    pub weighting: SkewWeighting,
}

/// What a study finds.
#[derive(Clone, Debug)]
pub struct FloodFit {
    /// With the weighted skew, if there is a regional one.
    pub moments: LogMoments,
    /// From the station alone.
    pub station: LogMoments,
    /// The mean square error of the station's skew, or NaN if too few flows are exact for it to be found.
    pub station_skew_mse: f64,
    /// The station's share of the weighted skew.
    pub station_weight: f64,
    /// The threshold in use, or 0 if there is none.
    pub low_outlier_threshold: f64,
    /// For each row, whether it is gauged and lies below that threshold.
    pub is_low_outlier: Vec<bool>,
    /// Those of the test, from the smallest flow up, if it was made.
    pub pvalues: Vec<f64>,
}

impl FloodStudy {
    /// Tests for low outliers, fits the station's moments, and fits again with the weighted skew.
    pub fn fit(&self) -> Result<FloodFit> {
        self.check()?;
        let LowOutlierTest { threshold, pvalues } = match self.low_outlier_threshold {
            Some(threshold) => LowOutlierTest { threshold, pvalues: Vec::new() },
            None => low_outliers::test(&self.rows)?,
        };
        require(
            threshold > 0.0 || self.rows.iter().all(|row| row.flow[1] > 0.0),
            "a peak of zero has no logarithm, so it must be a low outlier; pass a low_outlier_threshold= \
             above zero, such as the smallest peak that is not",
        )?;
        let record = LogRecord::new(&self.rows, threshold);
        let algorithm = ExpectedMoments::new(&record)?;
        let station = algorithm.solve(Shrinkage::NONE)?;
        let station_skew_mse = station_mse(&record, station, self.test_censored(threshold));
        let (moments, station_weight) = match self.regional {
            None => (station, 1.0),
            Some(regional) => {
                let factor = self.weighting.factor(&record, station).ok_or(Failure::NotConverged)?;
                let weight = regional.station_weight(factor * station_skew_mse.ok_or(Failure::NotConverged)?);
                (algorithm.solve(Shrinkage { weight, towards: regional.skew })?, weight)
            }
        };
        Ok(FloodFit {
            moments,
            station,
            station_skew_mse: station_skew_mse.unwrap_or(f64::NAN),
            station_weight,
            low_outlier_threshold: threshold,
            is_low_outlier: self.rows.iter().map(|row| row.is_gauged && row.is_below(threshold)).collect(),
            pvalues,
        })
    }

    /// Whether a threshold in use came from the test. One that the analyst set is treated as a gauge's limit.
    pub(super) fn test_censored(&self, threshold: f64) -> bool {
        self.low_outlier_threshold.is_none() && threshold > 0.0
    }

    pub(super) fn check(&self) -> Result<()> {
        self.rows.iter().try_for_each(FloodYear::check)?;
        require_count("years for Bulletin 17C", self.rows.len(), LEAST_YEARS)?;
        require(
            self.regional.is_none_or(|regional| regional.skew.is_finite() && regional.mse >= 0.0),
            "the regional skew must be finite, and its mean square error not negative",
        )
    }
}
