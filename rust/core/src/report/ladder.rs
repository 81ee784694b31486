//! The route by peaks: decluster once, lay thresholds over the peaks, drop those that are plainly wrong, and keep the rest.

use std::sync::Arc;

use super::covariates::Covariates;
use super::part::Part;
use super::process::{model_of_excesses, point_process, threshold_curves};
use super::route::{Basis, Fallback, Route};
use super::stormy_years::YearlyCounts;
use crate::analysis::recipe::{Analysis, Recipe};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::engine::streams::Seed;
use crate::error::{Result, require};
use crate::model::scheme::Scheme;
use crate::model::spec::Spec;
use crate::notes::Note;
use crate::numeric::arrays::{lowest, picked, positions_if};
use crate::numeric::jet::SHAPE;
use crate::numeric::sorted::{nth_largest, sorted_by_value};
use crate::record::site::Record;
use crate::record::storms::Storms;
use crate::record::years::Years;
use crate::sample::drawn::{Rate, Sample};
use crate::sample::observation::Observation;
use crate::sampling::peaks::{MIN_EXCEEDANCES, PeakRule, TakenPeaks, Thresholds};
use crate::sampling::scheme::Sampling;
use crate::selection::sequence::{Rejections, Sequence, Test};
use crate::selection::stopping::Rule;
use crate::series::schedule::Spacing;
use crate::series::timeline::Duration;
use crate::testing::threshold::ThresholdTest;

/// Thresholds are evenly spaced in the logarithm of their number of peaks, between these many a year,
const PEAKS_A_YEAR: [f64; 2] = [2.0, 30.0];
/// with never fewer than this many in all,
const FEWEST_PEAKS: f64 = 20.0;
/// and each with about this many times the peaks of the next.
const SPACING: f64 = 1.35;
/// The lower half of a series' peaks are ripples in calm weather.
const MOST_OF_PEAKS: f64 = 0.5;
const ALPHA: f64 = 0.05;
/// Only a very short tail, or coarse values under covariates, need a bootstrap. Its seed is fixed, so that
/// a record always gives the same thresholds.
const REPLICATES: usize = 99;
/// Yearly counts this unlikely to be so even are no Poisson process's.
const TOO_REGULAR: f64 = 0.005;
/// A curve is named by its quantile of the peaks, to four places.
const QUANTILE_PLACES: f64 = 1e4;

/// A series, and how its peaks are to be taken.
pub(super) struct Ladder<'a> {
    pub record: &'a Record<'a>,
    pub recipe: &'a Recipe,
    pub rule: &'a PeakRule,
    pub covariates: Option<&'a Covariates<'a>>,
    /// The years in which to count its peaks, unless a list of events leaves some of them empty.
    pub years: Option<&'a Years>,
    /// Whether its maxima can serve if no threshold does.
    pub can_fall_back: bool,
    /// An oriented level at which its values are censored.
    pub cap: Option<f64>,
}

/// The first candidate that is not rejected. One with no maximum of the likelihood may still have a posterior.
fn first_kept(choice: &Analysis) -> Option<usize> {
    let findings = &choice.evidence.as_ref()?.findings;
    let last_tested = findings[..choice.selected.unwrap_or(findings.len())].iter().rposition(Result::is_ok);
    Some(last_tested.map_or(0, |index| index + 1)).filter(|&first| first < findings.len())
}

impl Ladder<'_> {
    pub fn basis(&self, runner: &mut Runner, notes: &mut Vec<Note>) -> Result<Basis> {
        let record = self.record;
        require(
            self.covariates.is_none() || record.site.timeline.spacing != Spacing::Events,
            "a point process whose parameters or threshold vary needs the calm times too, not a list of events",
        )?;
        let storms = match self.rule.taken {
            Some(_) => Storms { reach: Some(0.0), extremogram: None },
            None => record.storms(self.rule.run_length)?,
        };
        let basis = match storms.reach {
            Some(reach) => self.over_storms(reach, runner, notes)?,
            None => Basis::of_maxima(Some(Fallback::LongStorms)),
        };
        Ok(Basis { storms: Some(storms), ..basis })
    }

    fn over_storms(&self, reach: f64, runner: &mut Runner, notes: &mut Vec<Note>) -> Result<Basis> {
        let record = self.record;
        // An atom at the bottom, such as dry days, holds no peaks.
        let has_calm = record.site.is_selected || !self.are_extremes();
        let calm = if has_calm { record.extent.lowest } else { f64::NEG_INFINITY };
        let mut peaks = match &self.rule.taken {
            Some(taken) => {
                taken.positions.iter().copied().filter(|&position| record.values[position] > calm).collect()
            }
            None => record.storm_peaks(reach, calm),
        };
        // The heap at a cap would fail every test, so those peaks join only once the thresholds are chosen.
        let capped: Vec<usize> = match self.cap {
            Some(cap) => peaks.extract_if(.., |position| record.values[*position] >= cap).collect(),
            None => Vec::new(),
        };
        let Some(counts) = self.counts(peaks.len() as f64) else {
            return Ok(Basis::of_maxima(Some(Fallback::FewPeaks)));
        };
        let scan = self.scan(peaks, &counts, reach);
        let samples = scan.checked_samples(record, notes)?.candidates;
        let replicates = Replicates::new(Seed::default(), REPLICATES);
        let choice = scan.choose(record, samples.clone(), record.values.len(), replicates, runner)?;

        let mut basis = Basis::of_maxima(Some(Fallback::AllRejected));
        let highest = samples.iter().rposition(|(_, sample)| sample.is_ok());
        if let Some((_, Ok(sample))) = highest.map(|index| &samples[index]) {
            basis.rounding = sample.rounding;
            let peaks = sample.clone().in_order_of_time().sources;
            basis.counts = self.years.and_then(|years| YearlyCounts::of(&peaks, years));
        }
        // With no maxima to fall back on, the highest threshold is the best there is.
        let first = first_kept(&choice).or(highest.filter(|_| !self.can_fall_back));
        if self.can_fall_back && basis.counts.is_some_and(|counts| 1.0 - counts.pvalue < TOO_REGULAR) {
            basis.fallback = Some(Fallback::RegularCounts);
        } else if let Some(first) = first {
            let kept = samples.into_iter().enumerate().skip(first);
            let kept: Vec<_> =
                kept.filter_map(|(index, (value, sample))| Some((index, value, sample.ok()?))).collect();
            basis.peaks =
                kept.first().map_or(Vec::new(), |(_, _, sample)| [&sample.sources[..], &capped].concat());
            basis.parts = self.parts(&scan, kept, &capped)?;
            basis.route = Route::Peaks;
            basis.fallback = None;
        }
        Ok(Basis { choice: Some(choice), ..basis })
    }

    /// An oriented level that every peak is known to pass.
    fn floor(&self) -> Option<f64> {
        self.rule.taken.as_ref().map(|taken| self.record.site.tail.orient(taken.threshold))
    }

    /// Whether every value that can be a peak is an extreme already.
    fn are_extremes(&self) -> bool {
        self.rule.taken.is_some() || self.record.holds_events()
    }

    /// How many of so many `peaks` each threshold is to leave above it, from the lowest up.
    fn counts(&self, peaks: f64) -> Option<Vec<usize>> {
        let record = self.record;
        let years = record.years_for(&[])?;
        let are_extremes = self.are_extremes();
        // A selection of rare storms has few peaks, of which none are ripples.
        let is_sparse = record.site.is_selected && peaks < PEAKS_A_YEAR[0] * years;
        let available = if are_extremes || is_sparse {
            // Every one is an extreme already. Without a floor, the least of them makes the lowest threshold.
            peaks - f64::from(self.floor().is_none())
        } else {
            (MOST_OF_PEAKS * peaks).floor()
        };
        let most = (PEAKS_A_YEAR[1] * years).max(FEWEST_PEAKS).min(available);
        let fewest = (PEAKS_A_YEAR[0] * years).max(FEWEST_PEAKS).min(most);
        let steps = ((most / fewest).ln() / SPACING.ln()).round();
        let count = |step: usize| (most * (fewest / most).powf(step as f64 / steps.max(1.0)) + 1e-9) as usize;
        let least = if (are_extremes || is_sparse) && !self.can_fall_back {
            MIN_EXCEEDANCES as f64
        } else {
            FEWEST_PEAKS
        };
        (most >= least).then(|| (0..=steps as usize).map(count).collect())
    }

    /// Oriented thresholds that leave so many peaks above them. Drops the peaks below the lowest, and sorts the rest by size.
    fn levels(&self, peaks: &mut Vec<usize>, counts: &[usize]) -> Vec<f64> {
        let heights = picked(&self.record.values, peaks);
        let bar = nth_largest(&heights, heights.len().min(counts[0] + 1));
        let top = positions_if(&heights, |x| x >= bar).into_iter().map(|peak| (heights[peak], peaks[peak]));
        let top = sorted_by_value(top.collect());
        *peaks = top.iter().map(|&(_, position)| position).collect();
        let level = |&count: &usize| top.iter().nth_back(count).map(|&(height, _)| height).or(self.floor());
        let mut levels: Vec<f64> = counts.iter().filter_map(level).collect();
        levels.dedup();
        levels
    }

    /// The recipe that tests the thresholds.
    fn scan(&self, mut peaks: Vec<usize>, counts: &[usize], reach: f64) -> Recipe {
        let record = self.record;
        let orient = |level: f64| record.site.tail.orient(level);
        // Nothing is known short of the threshold of given peaks, nor of what lies below the least storm.
        let least = || lowest(&picked(&record.values, &peaks));
        let floor = self.floor().unwrap_or_else(least);
        let thresholds = match self.covariates {
            None => Thresholds::Levels(self.levels(&mut peaks, counts).into_iter().map(orient).collect()),
            Some(covariates) => {
                let named = |(curve, &count): (Vec<f64>, &usize)| {
                    let quantile = (QUANTILE_PLACES * (1.0 - count as f64 / peaks.len() as f64)).round()
                        / QUANTILE_PLACES;
                    (quantile, curve.into_iter().map(|level| orient(level.max(floor))).collect())
                };
                Thresholds::Curves(
                    threshold_curves(record, covariates, &peaks, counts)
                        .into_iter()
                        .zip(counts)
                        .map(named)
                        .collect(),
                )
            }
        };
        let test = Test::Threshold { test: ThresholdTest::AndersonDarling, bootstrap: false };
        Recipe {
            sampling: Sampling::Peaks(PeakRule {
                thresholds,
                run_length: self.rule.run_length.or(Some(Duration::Ticks(reach))),
                taken: Some(TakenPeaks { positions: peaks, threshold: orient(floor) }),
                // A list too short for a test is taken whole.
                is_tested: counts[0] as f64 >= FEWEST_PEAKS,
            }),
            rounding: self.recipe.rounding,
            selector: Some(Arc::new(Rejections(Sequence { test, rule: Rule::Forward, alpha: ALPHA }))),
            spec: model_of_excesses(&self.recipe.spec),
            atom: None,
            is_brief: self.recipe.is_brief,
        }
    }

    /// From the candidates that are kept, each with its index and its value.
    fn parts(&self, scan: &Recipe, kept: Vec<(usize, f64, Sample)>, capped: &[usize]) -> Result<Vec<Part>> {
        let censored = |sample: &Sample, origin: f64| -> Vec<(usize, Observation)> {
            let level = |cap: f64| cap - sample.rounding / 2.0 - origin;
            capped
                .iter()
                .filter_map(|&position| Some((position, Observation::PeakAbove(level(self.cap?)))))
                .collect()
        };
        let (Some(covariates), Sampling::Peaks(PeakRule { thresholds: Thresholds::Curves(curves), .. })) =
            (self.covariates, &scan.sampling)
        else {
            let part = |(_, threshold, sample): (usize, f64, Sample)| {
                let mut spec = Spec::new(Scheme::Excesses);
                spec.parameters[SHAPE] = self.recipe.spec.parameters[SHAPE].clone();
                spec.observations =
                    censored(&sample, sample.thresholds[0]).into_iter().map(|(_, peak)| peak).collect();
                let size = sample.rows.len() + capped.len();
                let per_year = sample.per_year.map(|rate| rate * (size as f64 / sample.rows.len() as f64));
                let rate = sample.rate.map(|rate| Rate { events: size as u64, ..rate });
                Part { size, ..Part::new(threshold, Sample { per_year, rate, ..sample }, spec) }
            };
            return Ok(kept.into_iter().map(part).collect());
        };
        // Neighbours share three quarters of their peaks, so every other one serves for both.
        let sampled: Vec<_> = kept.iter().rev().step_by(2).rev().collect();
        let weight = kept.len() as f64 / sampled.len() as f64;
        let part = |(index, quantile, sample): &(usize, f64, Sample)| {
            let curve: Vec<f64> =
                curves[*index].1.iter().map(|&level| self.record.site.tail.orient(level)).collect();
            let process = point_process(
                self.record,
                covariates,
                &self.recipe.spec,
                (*quantile, sample),
                &curve,
                &censored(sample, 0.0),
            )?;
            Ok(Part { weight, ..process })
        };
        sampled.into_iter().map(part).collect()
    }
}
