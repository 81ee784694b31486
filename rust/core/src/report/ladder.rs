//! The route by peaks: decluster once, lay thresholds over the peaks, drop those that are plainly wrong, and mix the rest.

use std::sync::Arc;

use super::average::{
    Averaged, Averaging, Fallback, MAXIMA_PRIOR, PEAKS_PRIOR, Route, components, weigh_by_agreement,
};
use crate::analysis::recipe::{Analysis, Recipe};
use crate::distribution::Family;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::engine::streams::Seed;
use crate::error::{Error, Result};
use crate::model::spec::Spec;
use crate::notes::Note;
use crate::numeric::gamma::chi_square_tail;
use crate::numeric::sorted::sort_by;
use crate::record::site::Record;
use crate::record::storms::Storms;
use crate::sample::drawn::Sample;
use crate::sampling::peaks::{PeakRule, TakenPeaks, Thresholds};
use crate::sampling::scheme::Sampling;
use crate::selection::sequence::{Sequence, Test};
use crate::selection::stopping::Rule;
use crate::series::extraction::Extraction;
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
/// Only a very short tail needs a bootstrap. Its seed is fixed, so that a record always gives the same level.
const REPLICATES: usize = 99;
/// Yearly counts this unlikely to be so even are no Poisson process's.
const TOO_REGULAR: f64 = 0.005;
/// Fewer annual maxima than this add nothing to a mixture, and show no pattern in their counts.
pub(crate) const FEWEST_YEARS: usize = 10;
/// Fewer cannot serve even as a fall-back.
const FEWEST_MAXIMA: usize = 5;

/// Ascending thresholds, and the peaks above the lowest.
struct Ladder {
    thresholds: Vec<f64>,
    peaks: Vec<usize>,
}

impl Ladder {
    /// `are_all_high` says that every peak is an extreme, as in a list of events. `floor` is a level that all are known to pass.
    fn new(record: &Record, mut peaks: Vec<usize>, are_all_high: bool, floor: Option<f64>) -> Option<Self> {
        let height = |position: usize| record.values[position];
        let years = record.years_for(&[])?;
        if !are_all_high {
            // An atom at the bottom, such as dry days, holds no peaks.
            peaks.retain(|&position| height(position) > record.extent.lowest);
        }
        let available = if are_all_high {
            peaks.len() as f64 - f64::from(floor.is_none())
        } else {
            (MOST_OF_PEAKS * peaks.len() as f64).floor()
        };
        let most = (PEAKS_A_YEAR[1] * years).max(FEWEST_PEAKS).min(available);
        let fewest = (PEAKS_A_YEAR[0] * years).max(FEWEST_PEAKS).min(most);
        if most < FEWEST_PEAKS {
            return None;
        }
        let descending = |a: &usize, b: &usize| height(*b).total_cmp(&height(*a));
        if peaks.len() > most as usize + 1 {
            let (_, &mut last, _) = peaks.select_nth_unstable_by(most as usize, descending);
            peaks.retain(|&position| height(position) >= height(last));
        }
        sort_by(&mut peaks, descending);
        let steps = ((most / fewest).ln() / SPACING.ln()).round();
        let count = |step: usize| (most * (fewest / most).powf(step as f64 / steps.max(1.0)) + 1e-9) as usize;
        let threshold = |count: usize| peaks.get(count).map(|&position| height(position)).or(floor);
        let mut thresholds: Vec<f64> = (0..=steps as usize).map(count).filter_map(threshold).collect();
        thresholds.dedup();
        peaks.sort_unstable();
        Some(Self { thresholds, peaks })
    }
}

/// The chance that the counts of `peaks` in the years that have a maximum would be as uneven, were they Poisson.
fn dispersion(peaks: &[usize], years: &Extraction, maxima: &Sample) -> Option<f64> {
    let within = |&year: &usize| {
        let [start, end] = years.partition.bounds[year];
        (
            (peaks.partition_point(|&peak| peak < end) - peaks.partition_point(|&peak| peak < start)) as f64,
            years.coverage[year],
        )
    };
    let counts: Vec<(f64, f64)> = maxima.sources.iter().map(within).collect();
    let rate = counts.iter().map(|year| year.0).sum::<f64>() / counts.iter().map(|year| year.1).sum::<f64>();
    let statistic: f64 =
        counts.iter().map(|(count, coverage)| (count - rate * coverage).powi(2) / (rate * coverage)).sum();
    (counts.len() >= FEWEST_YEARS).then(|| chi_square_tail(counts.len() - 1, statistic))
}

fn scan(recipe: &Recipe, record: &Record, ladder: Ladder, run_length: Duration) -> Recipe {
    let orient = |level: f64| record.site.tail.orient(level);
    let taken = TakenPeaks { positions: ladder.peaks, threshold: orient(ladder.thresholds[0]) };
    let thresholds = Thresholds::Levels(ladder.thresholds.into_iter().map(orient).collect());
    let test = Test::Threshold { test: ThresholdTest::AndersonDarling, bootstrap: false };
    Recipe {
        sampling: Sampling::Peaks(PeakRule {
            thresholds,
            run_length: Some(run_length),
            taken: Some(taken),
            is_tested: true,
        }),
        rounding: recipe.rounding,
        selector: Some(Arc::new(Sequence { test, rule: Rule::Forward, alpha: ALPHA })),
        spec: Spec::new(Family::Gpd),
        atom: None,
        is_brief: recipe.is_brief,
    }
}

/// The first candidate that is not rejected. One with no maximum of the likelihood may still have a posterior.
fn first_kept(choice: &Analysis) -> Option<usize> {
    let findings = &choice.evidence.as_ref()?.findings;
    let last_tested = findings[..choice.selected.unwrap_or(findings.len())].iter().rposition(Result::is_ok);
    Some(last_tested.map_or(0, |index| index + 1)).filter(|&first| first < findings.len())
}

impl Averaging {
    pub(crate) fn over_thresholds(
        &self,
        recipe: &Recipe,
        rule: &PeakRule,
        record: &Record,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Averaged> {
        record.require_series()?;
        record.ticks_in_year()?;
        let storms = match rule.taken {
            Some(_) => Storms { reach: Some(0.0), extremogram: None },
            None => record.storms(rule.run_length)?,
        };
        let annual = record.annual_maxima(self.first_month);
        let whole_years = annual.as_ref().map_or(0, |(_, maxima)| maxima.rows.len());
        let annual = annual.filter(|_| whole_years >= FEWEST_MAXIMA);
        let ladder = storms.reach.ok_or(Fallback::LongStorms).and_then(|reach| {
            let peaks = rule
                .taken
                .as_ref()
                .map_or_else(|| record.storm_peaks(reach), |taken| taken.positions.clone());
            let floor = rule.taken.as_ref().map(|taken| record.site.tail.orient(taken.threshold));
            Ladder::new(record, peaks, rule.taken.is_some() || record.holds_events(), floor)
                .ok_or(Fallback::FewPeaks)
        });

        let mut averaged = Averaged::new(Route::Peaks, Vec::new());
        averaged.fallback = ladder.as_ref().err().copied();
        if let Ok(ladder) = ladder {
            let scan = scan(
                recipe,
                record,
                ladder,
                rule.run_length.unwrap_or(Duration::Ticks(storms.reach.unwrap_or(0.0))),
            );
            let samples = scan.checked_samples(record, notes)?.candidates;
            let choice = scan.choose(
                record,
                samples.clone(),
                record.values.len(),
                Replicates::new(Seed::default(), REPLICATES),
                runner,
            )?;
            let highest = samples.iter().rev().find_map(|(_, sample)| sample.as_ref().ok());
            averaged.rounding = highest.map_or(0.0, |sample| sample.rounding);
            averaged.dispersion = annual
                .as_ref()
                .zip(highest)
                .and_then(|((years, maxima), sample)| dispersion(&sample.sources, years, maxima));
            // With no maxima to fall back on, the highest threshold is the best there is.
            let first = first_kept(&choice).or(annual.is_none().then_some(samples.len() - 1));

            if averaged.dispersion.is_some_and(|chance| 1.0 - chance < TOO_REGULAR) {
                averaged.fallback = Some(Fallback::RegularCounts);
            } else if let Some(first) = first {
                averaged.components =
                    components(samples[first..].iter(), &scan.spec, self.prior.unwrap_or(PEAKS_PRIOR), false)
                        .unwrap_or_default();
                averaged.peaks =
                    samples[first].1.as_ref().map_or(Vec::new(), |sample| sample.sources.clone());
            }
            averaged.fallback =
                averaged.fallback.or(averaged.components.is_empty().then_some(Fallback::AllRejected));
            averaged.choice = Some(choice);
        }
        averaged.storms = Some(storms);

        let Some((years, mut maxima)) = annual else {
            let what = "storms for a threshold, and too few years with a maximum";
            if averaged.components.is_empty() {
                return Err(Error::TooFew { what, found: whole_years, needed: FEWEST_MAXIMA });
            }
            return Ok(averaged);
        };
        if averaged.choice.is_none() {
            averaged.rounding = recipe.rounding.step(&maxima.rows, f64::NEG_INFINITY, notes);
        }
        maxima.rounding = averaged.rounding;
        notes.extend(maxima.unmodelled_atom(record.site.tail.orient(1.0), false));
        averaged.maxima_positions =
            maxima.sources.iter().map(|&year| years.positions[year] as usize).collect();
        let prior = self.prior.unwrap_or(MAXIMA_PRIOR);
        let of_maxima = components(
            [(f64::NAN, Ok(maxima.clone()))].iter(),
            &Spec::new(Family::Gev),
            prior,
            averaged.components.is_empty(),
        );
        if averaged.components.is_empty() {
            let peaks = averaged.maxima_positions.clone();
            averaged = Averaged { route: Route::Maxima, components: of_maxima?, peaks, ..averaged };
        } else if maxima.rows.len() >= FEWEST_YEARS {
            for of_maxima in of_maxima.unwrap_or_default() {
                weigh_by_agreement(&mut averaged.components, &of_maxima);
                averaged.components.push(of_maxima);
            }
        }
        let labels = maxima.sources.iter().map(|&source| years.partition.labels[source]).collect();
        Ok(Averaged { maxima: Some((maxima, labels)), ..averaged })
    }
}
