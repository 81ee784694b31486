//! The frequency curve and its confidence limits, which allow for a level's error growing with the level.

use roots::{SimpleConvergency, find_root_brent};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::covariance::{Information, NEAR_ZERO_SKEW};
use super::grid::{Grid, POINTS};
use super::moments::{LogMoments, SKEW};
use super::record::LogRecord;
use super::skew::station_mse;
use super::study::FloodStudy;
use crate::error::{Result, require};
use crate::interrupt::checkpoint;
use crate::numeric::{normal, pearson};

/// The covariance is taken at no greater skew than this.
const GREATEST_SKEW: f64 = 1.5;
/// The procedure's floor on Student's degrees of freedom, and a number beyond which they change nothing.
const FREEDOM: [f64; 2] = [5.0, 1e4];
/// The procedure's floor on the divisor of a limit, which keeps that finite.
const LEAST_DIVISOR: f64 = 0.5;
/// The limits of a period are sought in steps of this normal score,
const SCORE_STEP: f64 = 0.25;
/// and no further out than this one, whose period is 10¹⁵ years.
const FURTHEST_SCORE: f64 = 8.0;
/// With no regional error at all the skew is fixed, but a Cholesky factor needs it to have some variance.
const LEAST_SKEW_VARIANCE: f64 = 1e-14;

/// A fitted curve, ready to give limits.
pub struct FloodCurve {
    moments: LogMoments,
    /// With their shares in the limits: the fit's own or, near zero skew, one from either side.
    /// With very few exact flows no grid has the covariance that is wanted, and the limits are NaN.
    samplings: Option<Vec<(f64, Sampling)>>,
    /// The chance below the upper limit.
    upper_chance: f64,
}

impl FloodStudy {
    /// From the moments and the threshold that [`FloodStudy::fit`] found.
    pub fn curve(&self, moments: LogMoments, threshold: f64, confidence: f64) -> Result<FloodCurve> {
        self.check()?;
        require(moments.is_valid(), "the moments must be finite, and the variance positive")?;
        require(0.0 < confidence && confidence < 1.0, "the confidence level must be between 0 and 1")?;
        let record = LogRecord::new(&self.rows, threshold);
        let grid = |at| self.grid(&record, at, self.test_censored(threshold));
        let positive_share = (1.0 + moments.skew / NEAR_ZERO_SKEW) / 2.0;
        let skews = match moments.skew.abs() < NEAR_ZERO_SKEW {
            true => vec![(positive_share, NEAR_ZERO_SKEW), (1.0 - positive_share, -NEAR_ZERO_SKEW)],
            false => vec![(1.0, moments.skew)],
        };
        let sampling = |(share, skew)| {
            let centre = LogMoments { skew, ..moments };
            let outer = grid(centre)?;
            let inner = outer.points.into_iter().map(grid).collect::<Option<_>>()?;
            Some((share, Sampling { centre, outer, inner }))
        };
        let samplings = skews.into_iter().map(sampling).collect();
        Ok(FloodCurve { moments, samplings, upper_chance: (1.0 + confidence) / 2.0 })
    }

    /// Where the estimates would fall if `at` were the truth.
    fn grid(&self, record: &LogRecord, at: LogMoments, test_censored: bool) -> Option<Grid> {
        let clipped = LogMoments { skew: at.skew.clamp(-GREATEST_SKEW, GREATEST_SKEW), ..at };
        let mut covariance = Information::new(&record.perceptions, clipped).covariance()?;
        let mut units = at.units();
        let mut regional_variance = 0.0;
        if let Some(regional) = self.regional {
            let weight = regional.station_weight(station_mse(record, clipped, test_censored)?);
            units[SKEW] = weight;
            regional_variance = (1.0 - weight).powi(2) * regional.mse;
        }
        covariance.component_mul_assign(&(units * units.transpose()));
        covariance[(SKEW, SKEW)] += regional_variance.max(LEAST_SKEW_VARIANCE);
        Some(Grid::new(at, &covariance.cholesky()?.unpack()))
    }
}

impl FloodCurve {
    /// The flow that is exceeded once in `period` years, its limits, and the variance of its logarithm.
    pub fn return_level(&self, period: f64) -> [f64; 4] {
        checkpoint();
        let score = -normal::quantile(1.0 / period);
        let [low, high, variance] = self.limits(score);
        let flow = |log: f64| 10_f64.powf(log);
        [flow(self.moments.quantile(score)), flow(low), flow(high), variance]
    }

    /// The period of a flow, and the nearest periods on either side at which a limit of the level is that flow.
    pub fn return_period(&self, flow: f64) -> [f64; 3] {
        checkpoint();
        let log = flow.log10();
        let [_, log_above] = pearson::log_tails(self.moments.standardise(log), self.moments.skew);
        let period = (-log_above).exp();
        if self.samplings.is_none() {
            return [period, f64::NAN, f64::NAN];
        }
        let start = (-normal::quantile(log_above.exp())).clamp(-FURTHEST_SCORE, FURTHEST_SCORE);
        let shortest = crossing(start, -SCORE_STEP, |score| self.limits(score)[1] - log);
        let longest = crossing(start, SCORE_STEP, |score| log - self.limits(score)[0]);
        let period_at = |score: f64| 1.0 / normal::cdf(-score);
        [
            period,
            shortest.map_or(1.0, period_at).min(period),
            longest.map_or(f64::INFINITY, period_at).max(period),
        ]
    }

    fn limits(&self, score: f64) -> [f64; 3] {
        let Some(samplings) = &self.samplings else { return [f64::NAN; 3] };
        samplings.iter().fold([0.0; 3], |sum, (share, sampling)| {
            let part = sampling.limits(score, self.upper_chance);
            std::array::from_fn(|k| sum[k] + share * part[k])
        })
    }
}

/// The first score, in steps from `start`, at which `room` runs out.
fn crossing(start: f64, step: f64, room: impl Fn(f64) -> f64) -> Option<f64> {
    let scores = (0..).map(|count| start + f64::from(count) * step);
    let beyond =
        scores.take_while(|score| score.abs() <= FURTHEST_SCORE).find(|&score| room(score) <= 0.0)?;
    if beyond == start {
        return Some(start);
    }
    let mut convergency = SimpleConvergency { eps: 1e-11, max_iter: 100 };
    Some(find_root_brent(beyond - step, beyond, &room, &mut convergency).unwrap_or(beyond))
}

/// Where other records' estimates would fall, and where they in turn would think that estimates fall.
struct Sampling {
    centre: LogMoments,
    outer: Grid,
    inner: Vec<Grid>,
}

impl Sampling {
    /// The two limits of the logarithm of a level, and its variance.
    fn limits(&self, score: f64, upper_chance: f64) -> [f64; 3] {
        let levels_on = |grid: &Grid| grid.points.map(|point| point.quantile(score));
        let levels = levels_on(&self.outer);
        let errors: [f64; POINTS] = std::array::from_fn(|point| {
            let levels = levels_on(&self.inner[point]);
            self.inner[point].covariance(&levels, &levels).sqrt()
        });
        let variance = self.outer.covariance(&levels, &levels);
        let covariance = self.outer.covariance(&levels, &errors);
        let slope = covariance / variance;
        let unexplained = (self.outer.covariance(&errors, &errors) - slope * covariance).max(0.0);
        let freedom = (variance / (2.0 * unexplained)).clamp(FREEDOM[0], FREEDOM[1]);
        let critical =
            StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |law| law.inverse_cdf(upper_chance));
        let level = self.centre.quantile(score);
        let limit = |t: f64| level + t * variance.sqrt() / (1.0 - slope * t).max(LEAST_DIVISOR);
        [limit(-critical), limit(critical), variance]
    }
}
