//! One sample of a record with its model, and the posterior that it brings to the mixture.

use crate::averaging::{chain, gev, importance, pareto, sandwich};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Failure, Result};
use crate::mixture::posterior::Mixture;
use crate::mixture::trend::Trend;
use crate::model::prior::{Density, Form};
use crate::model::scheme::Scheme;
use crate::model::spec::{Estimator, Spec};
use crate::numeric::arrays::Elementary::Exp;
use crate::numeric::jet::SHAPE;
use crate::numeric::nodes::MOST_NODES;
use crate::sample::bound::Bound;
use crate::sample::drawn::Sample;

/// For peaks and the r largest. It cuts the error and the width, and its tails let a very heavy one through.
pub(super) const PEAKS_PRIOR: Density = Density { form: Form::StudentT(4.0), loc: 0.0, scale: 0.25 };
/// Maxima alone say so little of the shape that those tails would rule the upper limit.
pub(super) const MAXIMA_PRIOR: Density = Density { form: Form::Normal, loc: 0.0, scale: 0.25 };
/// Rounded values are taken at the middles of their cells, unless they fill fewer cells than this.
const FEWEST_CELLS: f64 = 30.0;

/// A sample, and a model whose designs have its rows.
#[derive(Clone, Debug)]
pub(super) struct Part {
    /// As in [`Component`].
    pub value: f64,
    pub sample: Sample,
    pub spec: Spec,
    /// How many peaks or blocks it rests on, with those that are only among the model's observations.
    pub size: usize,
    /// How many candidates it stands for.
    pub weight: f64,
}

/// One posterior of the mixture.
#[derive(Clone, Debug)]
pub struct Component {
    /// Its oriented threshold or, under covariates, its quantile of the peaks; its r; or its block length.
    /// NaN for the annual maxima of a series.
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

/// What the posteriors of a model with covariates need, which are sampled by a Markov chain.
pub(super) struct Chains<'a, 'b> {
    /// With no slopes yet.
    pub trend: Trend,
    /// How many draws to keep for each part.
    pub draws: usize,
    /// Each part takes the next candidate's stream.
    pub replicates: Replicates,
    pub runner: &'a mut Runner<'b>,
}

impl Part {
    pub fn new(value: f64, sample: Sample, spec: Spec) -> Self {
        Self { value, size: sample.sources.len(), sample, spec, weight: 1.0 }
    }

    /// The same evidence on the scale of `bound`. No level is taken beyond `highest`, which lies short of it.
    pub fn on_scale_of(mut self, bound: Option<Bound>, highest: f64) -> Self {
        let Some(bound) = bound.filter(|bound| bound.is_logged) else { return self };
        let logged = |x: f64| bound.to_model(if x > highest { highest } else { x });
        // The values of a GPD are measured from its threshold.
        let origin = self.sample.thresholds.first().copied();
        let moved = |x: f64| origin.map_or(logged(x), |origin| logged(origin + x) - logged(origin));
        self.sample.rows.iter_mut().for_each(|x| *x = moved(*x));
        self.sample.thresholds.iter_mut().chain(&mut self.spec.thresholds).for_each(|x| *x = logged(*x));
        let historical = self.spec.perception.len();
        let (history, others) = self.spec.observations.split_at_mut(historical);
        others.iter_mut().for_each(|observation| *observation = observation.map(logged));
        history.iter_mut().for_each(|year| *year = year.map(|x| bound.to_model(x)));
        self.spec.perception.iter_mut().for_each(|x| *x = bound.to_model(*x));
        // Cells of one width have none in logarithms, and a factor on the values is a shift of their logarithms.
        self.sample.rounding = 0.0;
        self.spec.scaling = false;
        self
    }

    /// One that `stands_alone`, and is not mixed with others, gets more nodes.
    pub fn component(
        &self,
        prior: Density,
        stands_alone: bool,
        chains: Option<&mut Chains>,
    ) -> Result<Component> {
        let sample = &self.sample;
        let range = sample.rows.iter().copied().fold(f64::NEG_INFINITY, f64::max)
            - sample.rows.iter().copied().fold(f64::INFINITY, f64::min);
        let is_coarse = range < FEWEST_CELLS * sample.rounding;
        let mut spec = Spec { estimator: Estimator::Likelihood, ..self.spec.clone() };
        spec.recording.rounding = if is_coarse { sample.rounding } else { 0.0 };
        spec.prior[SHAPE] = Some(prior);
        let is_plain = !is_coarse
            && spec.parameters == Spec::new(spec.scheme).parameters
            && spec.recording.censor_below.is_none()
            && spec.prior[..SHAPE].iter().all(Option::is_none);
        let nodes = if stands_alone { MOST_NODES } else { MOST_NODES / 4 };
        let posterior = match (chains, spec.scheme, sample.per_year) {
            (_, Scheme::Excesses, None) => {
                return Err(Error::invalid(
                    "a return period needs a rate: pass obs_per_year=, or data with dates",
                ));
            }
            _ if !sample.frequencies.is_empty() => sandwich::posterior(sample, &spec, &prior, nodes)?,
            (Some(chains), ..) => {
                chains.replicates.seed.candidate += 1;
                chain::posterior(
                    sample,
                    &spec,
                    &chains.trend,
                    chains.draws,
                    chains.replicates,
                    chains.runner,
                )?
            }
            // The quadrature spreads its nodes without regard to the prior, which suits only a weak one.
            (None, Scheme::Excesses, Some(per_year))
                if is_plain
                    && spec.observations.is_empty()
                    && sample.rows.len() >= pareto::FEWEST_EXCESSES
                    && prior == PEAKS_PRIOR =>
            {
                let years = sample.rows.len() as f64 / per_year;
                pareto::posterior(&sample.rows, sample.thresholds[0], years, &prior)
                    .ok_or(Failure::NotConverged)?
            }
            (None, scheme, _) => {
                let is_smooth = matches!(prior.form, Form::Normal | Form::StudentT(_));
                let by_quadrature = || gev::posterior(sample, &spec.observations, &prior, nodes);
                match (is_plain && is_smooth && scheme == Scheme::Blocks).then(by_quadrature).flatten() {
                    Some(posterior) => posterior,
                    None => importance::posterior(sample, &spec, nodes)?,
                }
            }
        };
        Ok(Component { value: self.value, size: self.size, weight: self.weight, prior, posterior })
    }
}

impl Component {
    /// The weights that its nodes would have had under a flat prior for the shape, as far as they reach.
    /// They add up to its own weight.
    pub(super) fn flat_weights(&self) -> impl Iterator<Item = f64> {
        let logs = self.prior.logs(&self.posterior.laws.shapes);
        let least = logs.iter().copied().fold(f64::INFINITY, f64::min);
        let mut weights = Exp.of(logs.into_iter().map(|log| least - log));
        weights.iter_mut().zip(&self.posterior.weights).for_each(|(factor, weight)| *factor *= weight);
        let share = self.weight / weights.iter().sum::<f64>();
        weights.into_iter().map(move |weight| weight * share)
    }
}
