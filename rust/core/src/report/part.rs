//! One sample of a record with its model, and the posterior that it brings to the mixture.

use crate::averaging::{chain, importance, quadrature, sandwich};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Failure, Result};
use crate::mixture::posterior::Mixture;
use crate::mixture::trend::Trend;
use crate::model::prior::{Density, Form};
use crate::model::scheme::Scheme;
use crate::model::spec::{Estimator, Spec};
use crate::numeric::arrays::{highest, lowest, map};
use crate::numeric::jet::SHAPE;
use crate::numeric::lanes::Real;
use crate::numeric::nodes::MOST_NODES;
use crate::sample::bound::Bound;
use crate::sample::drawn::Sample;

/// For peaks and the r largest. It cuts the error and the width, and its tails let a very heavy one through.
pub(super) const PEAKS_PRIOR: Density = Density { form: Form::StudentT(4.0), loc: 0.0, scale: 0.25 };
/// Maxima alone say so little of the shape that those tails would rule the upper limit.
pub(super) const MAXIMA_PRIOR: Density = Density { form: Form::Normal, loc: 0.0, scale: 0.25 };
/// Rounded values are taken at the middles of their cells, unless they fill fewer cells than this.
const FEWEST_CELLS: f64 = 30.0;

/// So many pairs of a node and a value of an atom's share keep the limits within about 1% of the width.
const NODES_FOR_ATOM: usize = 4800;
/// A part with no more than this share of a mixture counts as minor. The maxima of a series do, beside any peaks.
const MINOR_SHARE: f64 = 0.25;
/// Under covariates, the draws of all the parts of a mixture together, and the fewest of each.
/// More would narrow their error only slowly, and a trend takes eight times as long as a plain report already.
const DRAWS_MIXED: f64 = 8192.0;
const FEWEST_DRAWS: usize = 384;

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
    /// The same under a flat prior for the shape, as far as its nodes reach.
    pub without_prior: Mixture,
}

/// What the posteriors of a model with covariates need, in case they must be sampled by a Markov chain.
pub(super) struct Chains<'a, 'b> {
    /// With no slopes yet.
    pub trend: Trend,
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

    /// If it is sampled, it gets this `share` of the draws that it would need alone, since the errors of a mixture's parts cancel.
    pub fn component(&self, prior: Density, share: f64, chains: Option<&mut Chains>) -> Result<Component> {
        let sample = &self.sample;
        let range = highest(&sample.rows) - lowest(&sample.rows);
        let is_coarse = range < FEWEST_CELLS * sample.rounding;
        let mut spec = Spec { estimator: Estimator::Likelihood, ..self.spec.clone() };
        spec.recording.rounding = if is_coarse { sample.rounding } else { 0.0 };
        spec.prior[SHAPE] = Some(prior);
        let is_plain = !is_coarse
            && spec.parameters == Spec::new(spec.scheme).parameters
            && spec.recording.censor_below.is_none()
            && spec.prior[..SHAPE].iter().all(Option::is_none);
        let nodes = if share == 1.0 { MOST_NODES } else { MOST_NODES / 4 };
        let draws = ((share * DRAWS_MIXED) as usize).clamp(FEWEST_DRAWS, MOST_NODES);
        if spec.scheme == Scheme::Excesses && sample.per_year.is_none() {
            return Err(Error::invalid(
                "a return period needs a rate: pass obs_per_year=, or data with dates",
            ));
        }
        let with_reweighted = |posterior: Mixture| {
            let logs = map!(weight = posterior.weights, shape = posterior.laws.shapes => {
                weight.loge() - prior.log_in_lanes(shape)
            });
            let reweighted = posterior.clone().with_log_weights(&logs);
            Result::Ok([posterior, reweighted.ok_or(Failure::NotConverged)?])
        };
        let by_quadrature =
            || quadrature::posterior(sample, spec.scheme, &spec.observations, &prior, share <= MINOR_SHARE);
        let [posterior, without_prior] = if !sample.frequencies.is_empty() {
            with_reweighted(sandwich::posterior(sample, &spec, &prior, nodes)?)?
        } else if let Some(Chains { trend, replicates, runner }) = chains {
            replicates.seed.candidate += 1;
            with_reweighted(chain::posterior(sample, &spec, trend, draws, *replicates, runner)?)?
        } else if let Some(both) = is_plain.then(by_quadrature).flatten() {
            // The nodes take the values of an atom's share in turn, so each needs copies.
            let copied =
                |posterior: Mixture| posterior.in_copies(NODES_FOR_ATOM.div_ceil(posterior.weights.len()));
            if sample.atom.is_some() { both.map(copied) } else { both }
        } else {
            with_reweighted(importance::posterior(sample, &spec, nodes)?)?
        };
        Ok(Component {
            value: self.value,
            size: self.size,
            weight: self.weight,
            prior,
            posterior,
            without_prior,
        })
    }
}
