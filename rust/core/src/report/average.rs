//! The level that allows for the choice, by whichever route a recipe and its data permit.

use super::ladder::FEWEST_YEARS;
use crate::analysis::recipe::{Analysis, Recipe};
use crate::averaging::{importance, pareto};
use crate::distribution::Family;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Failure, Result, require};
use crate::mixture::posterior::Mixture;
use crate::model::prior::{Density, Form};
use crate::model::spec::{Estimator, Parameter, Spec};
use crate::notes::Note;
use crate::numeric::arrays::Elementary::Exp;
use crate::numeric::jet::SHAPE;
use crate::numeric::weighted::weighted_quantiles;
use crate::record::site::Record;
use crate::record::storms::Storms;
use crate::sample::drawn::Sample;
use crate::sampling::peaks::{PeakRule, Thresholds};
use crate::sampling::scheme::Sampling;
use crate::series::extraction::BlockRule;

/// For peaks and the r largest. It cuts the error and the width, and its tails let a very heavy one through.
pub const PEAKS_PRIOR: Density = Density { form: Form::StudentT(4.0), loc: 0.0, scale: 0.25 };
/// Maxima alone say so little of the shape that those tails would rule the upper limit.
pub const MAXIMA_PRIOR: Density = Density { form: Form::Normal, loc: 0.0, scale: 0.25 };
/// The values of r that are mixed: about evenly spaced in their logarithm, as thresholds are.
const ORDERS: [usize; 12] = [2, 3, 4, 6, 10, 15, 22, 33, 50, 75, 110, 160];
/// Rounded values are taken at the middles of their cells, unless they fill fewer cells than this.
const FEWEST_CELLS: f64 = 30.0;

/// The values of r above 1 that are mixed, up to the selected one.
pub fn mixed_orders(selected: usize) -> impl Iterator<Item = usize> {
    (2..=selected).filter(move |r| *r == selected || ORDERS.contains(r))
}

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
}

/// One posterior of the mixture.
#[derive(Clone, Debug)]
pub struct Component {
    /// Its oriented threshold, its r or its block length. NaN for the annual maxima of a series.
    pub value: f64,
    /// Its peaks or blocks.
    pub size: usize,
    /// Its share of the mixture.
    pub weight: f64,
    /// The shape's prior.
    pub prior: Density,
    /// Its posterior.
    pub posterior: Mixture,
}

/// How to average, beyond what the recipe says.
#[derive(Clone, Copy, Debug, Default)]
pub struct Averaging {
    /// For the shape, in place of the default.
    pub prior: Option<Density>,
    /// The month in which a year begins, which is 0 for January.
    pub first_month: usize,
}

/// A site's averaged law, and how it came about.
#[derive(Clone, Debug)]
pub struct Averaged {
    /// What it rests on.
    pub route: Route,
    /// Why on no more, if it could have.
    pub fallback: Option<Fallback>,
    /// Its parts.
    pub components: Vec<Component>,
    /// The step to which the values are rounded, or 0.
    pub rounding: f64,
    /// The choice that it allows for, if there was one.
    pub choice: Option<Analysis>,
    /// For a series.
    pub storms: Option<Storms>,
    /// The positions of the peaks above the lowest threshold that was mixed, or else of the annual maxima.
    pub peaks: Vec<usize>,
    /// The chance of yearly counts of high peaks as uneven as the record's, were they Poisson.
    pub dispersion: Option<f64>,
    /// The maxima of the record's years or blocks, with their labels.
    pub maxima: Option<(Sample, Vec<i64>)>,
    /// Where the annual maxima of a series lie in it.
    pub maxima_positions: Vec<usize>,
}

impl Averaged {
    pub(crate) fn new(route: Route, components: Vec<Component>) -> Self {
        Self {
            route,
            fallback: None,
            components,
            rounding: 0.0,
            choice: None,
            storms: None,
            peaks: Vec::new(),
            dispersion: None,
            maxima: None,
            maxima_positions: Vec::new(),
        }
    }

    /// All its parts as one.
    pub fn mixture(&self) -> Mixture {
        let total: f64 = self.components.iter().map(|component| component.weight).sum();
        let atom = self.maxima.as_ref().and_then(|(maxima, _)| maxima.atom);
        let mut mixture = Mixture { atom, ..Mixture::default() };
        self.components
            .iter()
            .for_each(|component| mixture.add(&component.posterior, component.weight / total));
        mixture
    }

    /// The weights that the nodes of that mixture would have had under a flat prior for the shape.
    pub(crate) fn flat_weights(&self) -> Vec<f64> {
        self.components.iter().flat_map(Component::flat_weights).collect()
    }
}

impl Component {
    /// As far as its nodes reach. They add up to its own weight.
    fn flat_weights(&self) -> impl Iterator<Item = f64> {
        let logs = self.prior.logs(&self.posterior.laws.shapes);
        let least = logs.iter().copied().fold(f64::INFINITY, f64::min);
        let mut weights = Exp.of(logs.into_iter().map(|log| least - log));
        weights.iter_mut().zip(&self.posterior.weights).for_each(|(factor, weight)| *factor *= weight);
        let share = self.weight / weights.iter().sum::<f64>();
        weights.into_iter().map(move |weight| weight * share)
    }
}

impl Averaging {
    pub(crate) fn run(
        &self,
        recipe: &Recipe,
        record: &Record,
        replicates: Replicates,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Averaged> {
        let is_stationary =
            !recipe.spec.parameters.iter().any(|parameter| matches!(parameter, Parameter::Linear(_)));
        require(is_stationary, "a level is averaged only for a model without covariates; use the fit's own")?;
        record.require_variation()?;
        match &recipe.sampling {
            Sampling::Peaks(rule @ PeakRule { thresholds: Thresholds::Default, .. }) => {
                self.over_thresholds(recipe, rule, record, runner, notes)
            }
            &Sampling::Blocks(rule @ BlockRule { storm_length: None, r: 2.., .. }) => {
                let storms = record.storms(None)?;
                let rule = match storms.reach {
                    Some(reach) => BlockRule { storm_length: Some(record.duration(2.0 * reach)), ..rule },
                    None => BlockRule { r: 1, ..rule },
                };
                let averaged = self.over_candidates(
                    &recipe.with(Sampling::Blocks(rule)),
                    record,
                    replicates,
                    runner,
                    notes,
                )?;
                let fallback = storms.reach.map_or(Some(Fallback::LongStorms), |_| averaged.fallback);
                Ok(Averaged { storms: Some(storms), fallback, ..averaged })
            }
            _ => self.over_candidates(recipe, record, replicates, runner, notes),
        }
    }

    /// Mixes those of the recipe's own candidates that its choice keeps.
    fn over_candidates(
        &self,
        recipe: &Recipe,
        record: &Record,
        replicates: Replicates,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Averaged> {
        let choice = recipe
            .selector
            .is_some()
            .then(|| recipe.run_on(record, replicates, runner, &mut Vec::new()))
            .transpose()?;
        let selected = choice.as_ref().and_then(|choice| choice.selected);
        let samples = recipe.checked_samples(record, notes)?;
        let from_selected = || (selected.unwrap_or(usize::MAX)..samples.candidates.len()).collect();
        let (route, kept): (Route, Vec<usize>) = match (&recipe.sampling, selected) {
            (Sampling::Peaks(_), _) => (Route::Peaks, from_selected()),
            (Sampling::Lengths { .. }, _) => (Route::Lengths, from_selected()),
            (_, Some(top @ 1..)) => (Route::Largest, mixed_orders(top + 1).map(|r| r - 1).collect()),
            _ => (Route::Maxima, vec![0]),
        };
        let own_prior = self.prior.or(recipe.spec.prior[SHAPE]);
        let prior = own_prior.unwrap_or(if route == Route::Maxima { MAXIMA_PRIOR } else { PEAKS_PRIOR });
        let mut mixed = components(
            kept.into_iter().map(|index| &samples.candidates[index]),
            &recipe.spec,
            prior,
            route == Route::Maxima,
        )?;
        let has_maxima =
            samples.candidates[0].1.as_ref().is_ok_and(|sample| sample.rows.len() >= FEWEST_YEARS);
        if route == Route::Largest && has_maxima {
            let prior = own_prior.unwrap_or(MAXIMA_PRIOR);
            for of_maxima in
                components(samples.candidates[..1].iter(), &recipe.spec, prior, false).unwrap_or_default()
            {
                weigh_by_agreement(&mut mixed, &of_maxima);
                mixed.insert(0, of_maxima);
            }
        }
        let is_of_blocks = matches!(route, Route::Largest | Route::Maxima);
        let maxima = samples.candidates[0].1.as_ref().ok().filter(|_| is_of_blocks).map(|sample| {
            let label = |&source: &usize| {
                samples
                    .extraction
                    .as_ref()
                    .map_or(source as i64, |extraction| extraction.partition.labels[source])
            };
            (sample.clone(), sample.sources.iter().map(label).collect())
        });
        let rounding = samples
            .candidates
            .iter()
            .find_map(|(_, sample)| sample.as_ref().ok())
            .map_or(0.0, |sample| sample.rounding);
        let fallback =
            (route == Route::Maxima && samples.candidates.len() > 1).then_some(Fallback::AllRejected);
        Ok(Averaged { choice, fallback, maxima, rounding, ..Averaged::new(route, mixed) })
    }
}

/// Takes weight from the candidates whose far level the annual maxima contradict. The tests cannot see
/// that bias, since it lies in the few largest peaks, as where a rare second kind of storm sets the far levels.
pub(crate) fn weigh_by_agreement(candidates: &mut [Component], of_maxima: &Component) {
    /// The reduced variate of the 100-year level.
    const FAR: f64 = 4.6;
    /// The quantiles that lie one standard deviation either side of a normal law's median.
    const ONE_DEVIATION: [f64; 3] = [0.16, 0.5, 0.84];
    /// Of the normal kernel, in those standard deviations. Both rest on the same storms, so they differ by far less than one.
    const BANDWIDTH: f64 = 0.5;
    /// Keeps a posterior that counts for nothing from underflow, so that it can still be shown.
    const LEAST_WEIGHT: f64 = 1e-12;
    let levels = of_maxima.posterior.laws.levels(FAR);
    let [low, median, high] = weighted_quantiles(&levels, &of_maxima.posterior.weights, ONE_DEVIATION);
    // What their prior alone contradicts, such as a very heavy tail, does not count.
    let [without_prior] = weighted_quantiles(&levels, &of_maxima.flat_weights().collect::<Vec<_>>(), [0.5]);
    for component in candidates {
        let level = component.posterior.median(&component.posterior.laws.levels(FAR));
        let nearest = level.max(median.min(without_prior)).min(median.max(without_prior));
        let distance = (level - nearest) / (BANDWIDTH * (high - low) / 2.0);
        component.weight = (-distance * distance / 2.0).exp().max(LEAST_WEIGHT);
    }
}

/// The posterior of each candidate that has one, with equal weights.
pub(crate) fn components<'a>(
    candidates: impl Iterator<Item = &'a (f64, Result<Sample>)>,
    spec: &Spec,
    prior: Density,
    stands_alone: bool,
) -> Result<Vec<Component>> {
    let mut failure = Error::invalid("every candidate is rejected, so there is nothing to average");
    let mut components = Vec::new();
    for (value, sample) in candidates {
        match sample
            .as_ref()
            .map_err(Error::clone)
            .and_then(|sample| Ok((sample.sources.len(), posterior(sample, spec, prior, stands_alone)?)))
        {
            Ok((size, posterior)) => {
                components.push(Component { value: *value, size, weight: 1.0, prior, posterior })
            }
            Err(error) => failure = error,
        }
    }
    if components.is_empty() { Err(failure) } else { Ok(components) }
}

fn posterior(sample: &Sample, spec: &Spec, prior: Density, stands_alone: bool) -> Result<Mixture> {
    let range = sample.rows.iter().copied().fold(f64::NEG_INFINITY, f64::max)
        - sample.rows.iter().copied().fold(f64::INFINITY, f64::min);
    let is_coarse = range < FEWEST_CELLS * sample.rounding;
    if spec.family == Family::Gpd {
        let per_year = sample.per_year.ok_or_else(|| {
            Error::invalid("a return period needs a rate: pass obs_per_year=, or data with dates")
        })?;
        // The quadrature spreads its nodes without regard to the prior, which suits only a weak one.
        if prior == PEAKS_PRIOR && !is_coarse {
            let years = sample.rows.len() as f64 / per_year;
            return Ok(pareto::posterior(&sample.rows, sample.thresholds[0], years, &prior)
                .ok_or(Failure::NotConverged)?);
        }
    }
    let mut spec = Spec { estimator: Estimator::Likelihood, ..spec.clone() };
    spec.recording.rounding = if is_coarse { sample.rounding } else { 0.0 };
    spec.prior[SHAPE] = Some(prior);
    importance::posterior(sample, &spec, stands_alone)
}
