//! The level that allows for the choice: the posteriors of a route's parts, and of the maxima, mixed.

use super::bounds::Bounds;
use super::maxima::{FEWEST_MAXIMA, FEWEST_YEARS, Maxima};
use super::part::{Chains, Component, MAXIMA_PRIOR, PEAKS_PRIOR, Part};
use super::route::{Basis, Fallback, Route};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result};
use crate::mixture::posterior::Mixture;
use crate::mixture::spreads::ROUGH;
use crate::mixture::trend::Trend;
use crate::model::prior::Density;
use crate::model::spec::Spec;

/// A part with few values has a wide posterior, which sets the limits. So its nodes go as this power of its size.
const NODES_BY_SIZE: f64 = -0.75;
/// Beside other parts, the maxima get this share of the nodes that they would need alone.
const SHARE_OF_MAXIMA: f64 = 0.25;

/// What the posteriors of one record have in common.
pub(super) struct Averaging<'a> {
    /// The model of the maxima.
    pub spec: &'a Spec,
    /// The maxima, unless they may not join the parts.
    pub maxima: Option<&'a Maxima>,
    /// Whether they are those of a series, and not its candidate r = 1.
    pub is_of_series: bool,
    pub bounds: Bounds,
    /// The record's most extreme value.
    pub highest: f64,
    /// For the shape, in place of the defaults.
    pub prior: Option<Density>,
    /// For a model with covariates, with no slopes yet.
    pub trend: Option<Trend>,
}

impl Averaging<'_> {
    /// The mixture and its components. Takes the parts out of `basis`, and falls back on the maxima if none has a posterior.
    pub fn mix(
        &self,
        basis: &mut Basis,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<(Mixture, Vec<Component>)> {
        let parts = std::mem::take(&mut basis.parts);
        let mut chains = self.trend.clone().map(|trend| Chains { trend, replicates, runner });
        let need = |size: usize| (size.max(FEWEST_YEARS) as f64).powf(NODES_BY_SIZE);
        let left_to_parts = if self.maxima.is_some() { 1.0 - SHARE_OF_MAXIMA } else { 1.0 };
        let total_need = parts.iter().map(|part| need(part.size)).sum::<f64>() / left_to_parts;
        let mut failure = None;
        let mut components = Vec::new();
        for part in parts {
            let part = part.on_scale_of(self.bounds.bound, self.highest);
            let share = need(part.size) / total_need;
            match part.component(self.prior.unwrap_or(PEAKS_PRIOR), share, chains.as_mut()) {
                Ok(component) => components.push(component),
                Err(error @ (Error::Interrupted | Error::Threads(_))) => return Err(error),
                Err(error) => failure = Some(error),
            }
        }
        let stands_alone = components.is_empty();
        let years = self.maxima.map_or(0, |maxima| maxima.count(self.bounds.cap));
        if stands_alone && self.maxima.is_none() {
            return Err(failure.unwrap_or_else(|| {
                Error::invalid("every candidate is rejected, so there is nothing to average")
            }));
        }
        // Alone, the maxima of a list of events serve with its calm years beside them.
        let listed =
            self.maxima.filter(|maxima| maxima.calm_years > 0).map_or(years, |maxima| maxima.years.len());
        if stands_alone && self.is_of_series && listed < FEWEST_MAXIMA {
            let what = "storms for a threshold, and too few years with a maximum";
            return Err(failure.unwrap_or(Error::TooFew { what, found: listed, needed: FEWEST_MAXIMA }));
        }

        let mut mixture = Mixture { bound: self.bounds.bound, ..Mixture::default() };
        let mut of_maxima = None;
        if let Some(maxima) = self.maxima.filter(|_| stands_alone || years >= FEWEST_YEARS) {
            let outcome = self.part_of_maxima(maxima, basis.rounding).and_then(|part| {
                mixture.atom = part.sample.atom;
                let share = if stands_alone { 1.0 } else { SHARE_OF_MAXIMA };
                part.component(self.prior.unwrap_or(MAXIMA_PRIOR), share, chains.as_mut())
            });
            match outcome {
                Err(error) if stands_alone || matches!(error, Error::Interrupted | Error::Threads(_)) => {
                    return Err(error);
                }
                outcome => of_maxima = outcome.ok(),
            }
        }
        if stands_alone && basis.route != Route::Maxima {
            basis.route = Route::Maxima;
            basis.fallback = Some(Fallback::AllRejected);
        }
        if let Some(of_maxima) = of_maxima.as_ref().filter(|_| !stands_alone) {
            weigh_by_agreement(&mut components, of_maxima);
        }
        if let Some(counts) = basis.counts {
            for component in &mut components {
                counts.allow_for(&mut component.posterior);
                counts.allow_for(&mut component.without_prior);
            }
        }
        match of_maxima {
            Some(of_maxima) => {
                components.insert(if self.is_of_series { components.len() } else { 0 }, of_maxima)
            }
            None if basis.route == Route::Peaks && self.trend.is_none() => {
                mixture.floor = Some(components[0].value)
            }
            None => {}
        }
        let total: f64 = components.iter().map(|component| component.weight).sum();
        for component in &mut components {
            component.weight /= total;
            mixture.add(&component.posterior, component.weight);
        }
        Ok((mixture, components))
    }

    /// On the scale of the bound.
    pub fn part_of_maxima(&self, maxima: &Maxima, rounding: f64) -> Result<Part> {
        let (sample, spec) = maxima.evidence(self.spec, rounding, self.bounds.atom, self.bounds.cap)?;
        let value = if self.is_of_series { f64::NAN } else { 1.0 };
        let size = maxima.years.len() - sample.atom.map_or(0, |atom| atom.count);
        Ok(Part { size, ..Part::new(value, sample, spec) }.on_scale_of(self.bounds.bound, self.highest))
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
    /// A prior with a smaller scale all but fixes the shape. Taking it off would leave the weight on a few outer nodes.
    const NARROW_PRIOR: f64 = 0.015;
    let median_of = |posterior: &Mixture| posterior.quantiles_at(&[FAR], [0.5], ROUGH)[0];
    let [low, median, high] = of_maxima.posterior.quantiles_at(&[FAR], ONE_DEVIATION, ROUGH);
    // What their prior alone contradicts, such as a very heavy tail, does not count.
    let is_narrow = of_maxima.prior.smoothed().scale.abs() < NARROW_PRIOR;
    let without_prior = if is_narrow { median } else { median_of(&of_maxima.without_prior) };
    for component in candidates {
        let level = median_of(&component.posterior);
        let nearest = level.max(median.min(without_prior)).min(median.max(without_prior));
        let distance = (level - nearest) / (BANDWIDTH * (high - low) / 2.0);
        component.weight *= (-distance * distance / 2.0).exp().max(LEAST_WEIGHT);
    }
}
