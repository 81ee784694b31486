//! An averaged level with the checks that a careful analyst would make of it.

use super::average::{Averaged, Averaging, Route};
use crate::analysis::recipe::Recipe;
use crate::distribution::Family;
use crate::distribution::functions::Function;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::Result;
use crate::estimate::fit::Fit;
use crate::mixture::posterior::Mixture;
use crate::model::scenario::Scenario;
use crate::model::spec::Spec;
use crate::notes::Note;
use crate::numeric::arrays::Elementary::Exp;
use crate::numeric::sorted::ascending;
use crate::numeric::weighted::weighted_quantiles;
use crate::quantity::level::ReturnLevel;
use crate::quantity::question::{Context, Question};
use crate::record::site::{Record, Site};
use crate::sample::drawn::Sample;
use crate::sample::tail::Extent;
use crate::sample::tail::Tail;
use crate::testing::change;

/// The level of each test. With about six of them, nine clean records in ten get a clean report.
const SIGNIFICANT: f64 = 0.01;
/// The normal quantile of a two-sided interval at that level.
const CRITICAL: f64 = 2.576;
/// A record that lacks more than this share may lack its largest events.
const MOST_MISSING: f64 = 0.1;
/// A level is taken to need a record at least this share as long as its period.
const LEAST_RECORD: f64 = 0.2;
/// The 1% point of Anderson and Darling's statistic for a GEV fitted to the same maxima,
const FITTED_MISFIT: f64 = 1.1;
/// and for one fitted to the peaks that they are among, which follows them less closely.
const RELATED_MISFIT: f64 = 2.4;
/// The same for a law that is known, as it nearly is from a long history.
const UNRELATED_MISFIT: f64 = 3.9;
/// The posterior's nodes miss the lightest tails that the other values allow, so about 1% of clean records fall below this.
const DOMINANT: f64 = 0.02;
/// The prior matters if it moves the level by this share of its height above a typical year's maximum.
const PRIOR_MATTERS: f64 = 0.25;
/// The most extreme value is a limit if it recurs at least this often, and this many times as often as the next ones.
const LEAST_RECURRENCES: f64 = 4.0;
/// How many of those next values are compared with it.
const NEXT_VALUES: usize = 3;
/// A mean over the mixture needs only about this many of its nodes.
const NODES_FOR_MEAN: usize = 256;

/// What can be checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Topic {
    /// The maxima rise or fall over the years.
    Trend,
    /// They change at one time.
    Step,
    /// Much of the record is missing.
    Gaps,
    /// The values are rounded to a step as long as the scale.
    Rounding,
    /// Storms cannot be told apart, or come in stormy and calm years.
    Clustering,
    /// The maxima do not follow the averaged law.
    Fit,
    /// The most extreme value is unlikely under that law.
    DominantValue,
    /// The record is short for the period.
    RecordLength,
    /// Plain annual maxima give another level.
    AnnualMaxima,
    /// The prior moves the level much.
    Prior,
    /// A list of events has a long time with none. This and the next two are listed only when raised.
    Pause,
    /// The most extreme value recurs, as at the end of a gauge's range.
    Limit,
    /// The interval crosses zero, and the record does not.
    Sign,
}

/// One check that could be made.
#[derive(Clone, Debug)]
pub struct Check {
    /// Of what.
    pub topic: Topic,
    /// Whether it found nothing.
    pub passed: bool,
    /// The numbers behind it, by name. Levels have the user's sign.
    pub facts: Vec<(&'static str, f64)>,
}

impl Topic {
    fn unless<const N: usize>(self, is_raised: bool, facts: [(&'static str, f64); N]) -> Check {
        Check { topic: self, passed: !is_raised, facts: facts.to_vec() }
    }
}

/// All that is known of a site's averaged level.
#[derive(Clone, Debug)]
pub struct Report {
    /// How it came about.
    pub averaged: Averaged,
    /// The posterior.
    pub mixture: Mixture,
    /// Empty unless they were asked for.
    pub checks: Vec<Check>,
    /// Of the record.
    pub extent: Extent,
    /// How many of its values are present.
    pub present: usize,
    /// Its length in years or, if it has no rate, in blocks.
    pub years: f64,
}

impl Averaging {
    /// With a `period`, the checks are made for the level of that period.
    /// `notes` gains what the values themselves call for; those on a choice are its recipe's to give.
    pub fn report(
        &self,
        recipe: &Recipe,
        site: Site,
        period: Option<f64>,
        replicates: Replicates,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Report> {
        let record = site.record(notes)?;
        let averaged = self.run(recipe, &record, replicates, runner, notes)?;
        let of_blocks =
            averaged.maxima.as_ref().filter(|_| averaged.route != Route::Peaks).map(|(maxima, _)| {
                maxima.atom.map_or(maxima.rows.len(), |atom| atom.total) as f64
                    / maxima.per_year.unwrap_or(1.0)
            });
        let years = of_blocks.or_else(|| record.years_for(&[])).unwrap_or(f64::NAN);
        let mut report = Report {
            mixture: averaged.mixture(),
            averaged,
            checks: Vec::new(),
            extent: record.extent,
            present: record.present,
            years,
        };
        report.checks = period.map_or(Vec::new(), |period| report.check(&record, &recipe.spec, period));
        Ok(report)
    }
}

impl Report {
    fn check(&self, record: &Record, spec: &Spec, period: f64) -> Vec<Check> {
        let orient = |x: f64| record.site.tail.orient(x);
        let reduced = -(-(-period.recip()).ln_1p()).ln();
        let laws = &self.mixture.laws;
        let levels = laws.levels(reduced);
        let level = self.mixture.median(&levels);
        let mut checks = Vec::new();
        let maxima = self
            .averaged
            .maxima
            .as_ref()
            .filter(|(maxima, _)| maxima.rows.len() >= super::ladder::FEWEST_YEARS);
        let (values, labels): (Vec<f64>, Vec<f64>) = match &self.averaged.maxima {
            // The years at an atom are in no sample, but they have a place in a trend.
            _ if self.mixture.atom.is_some() => {
                let firsts = record.values.iter().copied().step_by(record.site.width);
                firsts.zip((0u32..).map(f64::from)).filter(|(x, _)| !x.is_nan()).unzip()
            }
            Some((maxima, labels)) => {
                (maxima.rows.clone(), labels.iter().map(|&label| label as f64).collect())
            }
            None => Default::default(),
        };
        if values.len() >= super::ladder::FEWEST_YEARS {
            let (correlation, pvalue) = change::trend(&values);
            checks.push(
                Topic::Trend
                    .unless(pvalue < SIGNIFICANT, [("correlation", orient(correlation)), ("pvalue", pvalue)]),
            );
            let (index, direction, pvalue) = change::step(&values);
            let label = labels[index.min(labels.len() - 1)];
            checks.push(Topic::Step.unless(
                pvalue < SIGNIFICANT,
                [("label", label), ("direction", orient(direction)), ("pvalue", pvalue)],
            ));
        }
        let missing = record.missing_share();
        checks.push(Topic::Gaps.unless(missing > MOST_MISSING, [("share", missing), ("most", MOST_MISSING)]));
        let scale = self.mixture.median(&laws.scales);
        let step = self.averaged.rounding;
        checks.push(Topic::Rounding.unless(step > scale, [("step", step), ("scale", scale)]));
        if let Some(storms) = &self.averaged.storms {
            let pvalue = self.averaged.dispersion.unwrap_or(f64::NAN);
            checks.push(
                Topic::Clustering
                    .unless(storms.reach.is_none() || pvalue < SIGNIFICANT, [("pvalue", pvalue)]),
            );
        }
        checks.extend(maxima.map(|(maxima, _)| self.check_fit(maxima, !spec.perception.is_empty())));
        // Each historical year is one more in which the largest floods would have been seen.
        let years = self.years + spec.perception.len() as f64;
        let facts = [("years", years), ("period", period), ("longest", years / LEAST_RECORD)];
        let length = Topic::RecordLength.unless(years.round() < LEAST_RECORD * period, facts);
        if self.mixture.atom.is_some() {
            // The rest would speak of the years away from the atom as if they were all.
            checks.push(length);
            return checks;
        }
        let chance = self.chance_of_highest();
        let facts = [("value", orient(self.extent.highest)), ("chance", chance)];
        checks.extend([Topic::DominantValue.unless(chance < DOMINANT, facts), length]);
        if let Some([estimate, low, high]) = maxima.and_then(|(maxima, _)| plain_level(maxima, spec, reduced))
        {
            let facts = [("period", period), ("level", orient(level)), ("plain", orient(estimate))];
            checks.push(Topic::AnnualMaxima.unless(level < low || level > high, facts));
        }
        let [without] = weighted_quantiles(&levels, &self.averaged.flat_weights(), [0.5]);
        let height = level - self.mixture.median(&laws.locs);
        let facts = [("period", period), ("level", orient(level)), ("without", orient(without))];
        checks.push(Topic::Prior.unless((without - level).abs() > PRIOR_MATTERS * height.abs(), facts));
        checks.extend(record.unlikely_pause().map(|years| Topic::Pause.unless(true, [("years", years)])));
        checks.extend(check_limit(record));
        let Extent { lowest, highest } = self.extent;
        // The farther limit of a 95% interval.
        let crosses = || self.mixture.mean(levels.iter().map(|&level| f64::from(level > 0.0))) > 0.025;
        if highest <= 0.0 && lowest < 0.0 && crosses() {
            checks.push(Topic::Sign.unless(true, [("period", period)]));
        }
        checks
    }

    /// The chance that the record would reach its most extreme value, judged by its other values.
    fn chance_of_highest(&self) -> f64 {
        let highest = self.extent.highest;
        // Dividing by the value's own intensity takes it out of the posterior.
        let logs = self.mixture.laws.at(Function::LogIntensity, &[highest]);
        let weights =
            Exp.of(logs.into_iter().map(|log| if log.is_finite() { -log } else { f64::NEG_INFINITY }));
        let chances = self.mixture.year().map_or(Vec::new(), |year| year.chances(highest, self.years));
        let reached = self.mixture.mean(chances.iter().zip(&weights).map(|(chance, weight)| chance * weight));
        reached / self.mixture.mean(weights).max(f64::MIN_POSITIVE)
    }

    fn thinned(&self) -> Mixture {
        // A stride that shares no factor with the bases of the nodes.
        let stride = [1, 7, 11, 13, 17, 19, 23, 29, 31, 37]
            .into_iter()
            .find(|stride| stride * NODES_FOR_MEAN >= self.mixture.weights.len());
        self.mixture.select((0..self.mixture.weights.len()).step_by(stride.unwrap_or(41)))
    }

    /// Anderson and Darling's distance of the maxima from the posterior's predictive law.
    fn check_fit(&self, maxima: &Sample, has_history: bool) -> Check {
        let thinned = self.thinned();
        let blocks = maxima.per_year.unwrap_or(1.0);
        let sorted = ascending(maxima.rows.iter().copied());
        // Rounded values that tie are spread evenly over their cell.
        let spread = |tied: &[f64]| {
            let count = tied.len() as f64;
            let lowest = tied[0] - self.averaged.rounding / 2.0;
            (0..tied.len()).map(move |k| lowest + self.averaged.rounding * (k as f64 + 0.5) / count)
        };
        let chances = sorted.chunk_by(|a, b| a == b).flat_map(spread).map(|x| {
            thinned.mean(Exp.of(thinned.laws.at(Function::LogCdf, &[x]).into_iter().map(|log| log / blocks)))
        });
        let n = sorted.len() as f64;
        let term = |(index, chance): (usize, f64)| {
            (2.0 * index as f64 + 1.0) * chance.ln() + (2.0 * (n - index as f64) - 1.0) * (-chance).ln_1p()
        };
        let statistic = -n - chances.enumerate().map(term).sum::<f64>() / n;
        let limit = match self.averaged.route {
            _ if has_history => UNRELATED_MISFIT,
            Route::Maxima => FITTED_MISFIT,
            _ => RELATED_MISFIT,
        };
        Topic::Fit.unless(statistic > limit, [("statistic", statistic), ("limit", limit)])
    }
}

/// Counts each spell at a value once, so that a flat crest is no recurrence.
fn check_limit(record: &Record) -> Option<Check> {
    let spells =
        |value: f64| record.values.chunk_by(|a, b| a == b).filter(|spell| spell[0] == value).count() as f64;
    let highest = record.extent.highest;
    let count = spells(highest);
    if count < LEAST_RECURRENCES {
        return None;
    }
    let next_below = |&above: &f64| record.values.iter().copied().filter(|&x| x < above).reduce(f64::max);
    let next: f64 =
        std::iter::successors(next_below(&highest), next_below).take(NEXT_VALUES).map(spells).sum();
    let facts = [("value", record.site.tail.orient(highest)), ("count", count)];
    let usual = next / NEXT_VALUES as f64;
    // Coarse cells hold many values each, and then a lesser heap is beyond chance.
    let is_heaped = count - usual > CRITICAL * (count + usual / NEXT_VALUES as f64).sqrt();
    (count >= LEAST_RECURRENCES * usual || is_heaped).then(|| Topic::Limit.unless(true, facts))
}

/// The level of a GEV fitted to the maxima by maximum likelihood, with its 99% profile limits.
fn plain_level(maxima: &Sample, spec: &Spec, reduced: f64) -> Option<[f64; 3]> {
    let plain = Spec { observations: spec.observations.clone(), ..Spec::new(Family::Gev) };
    let mut fit = Fit::new(&maxima.rows, 1, &plain).ok()?;
    let question = ReturnLevel { scenario: Scenario::stationary(0.0), frequency: (-reduced).exp() };
    let context = Context::new(Tail::Upper, Extent { lowest: 0.0, highest: 0.0 });
    let context = Context { per_period: maxima.per_year.unwrap_or(1.0), ..context };
    let level = question.quantity(&fit, &context).ok()??;
    let [low, high] = fit.profile(&*level, CRITICAL).ok()?;
    Some([fit.estimate(&*level), low, high])
}
