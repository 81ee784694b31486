//! Which estimators go with which data and designs.

use std::ops::Range;

use super::design::Design;
use super::durations::Durations;
use super::scheme::Scheme;
use super::spec::{Estimator, Parameter, Spec};
use crate::error::{Error, Result, require};
use crate::numeric::jet::{LOC, SCALE, SHAPE};
use crate::sample::blocks::Blocks;
use crate::sample::observation::Observation;

/// For the posterior mean, whose number of nodes grows as a power of this.
pub const MOST_COEFFICIENTS: usize = 8;

/// Whether the estimator suits the rest of `spec`, for blocks of `r` values. It needs no data.
pub fn check_spec(spec: &Spec, r: usize) -> Result<()> {
    if spec.scheme == Scheme::Excesses {
        require(spec.parameters[LOC] == Parameter::Fixed(0.0), "the location of excesses is 0")?;
    }
    if matches!(spec.estimator, Estimator::Spacings | Estimator::LMoments) {
        require(
            r == 1,
            "L-moments and product spacings take one value a block; pass r=1 or use maximum likelihood",
        )?;
        require(spec.recording.censor_below.is_none(), "censored data need maximum likelihood")?;
        require(
            spec.observations.is_empty(),
            "a history, like any evidence beyond the sample, needs maximum likelihood",
        )?;
        require(spec.prior == [None; 3], "a prior needs the likelihood, not L-moments or product spacings")?;
    } else if let Parameter::Fixed(shape) = spec.parameters[SHAPE] {
        let Range { start, end } = spec.law.bounded_shapes();
        if shape <= start || shape >= end {
            let (edge, side) = if shape <= start { (start, "below") } else { (end, "above") };
            let message =
                format!("the likelihood has no maximum when the shape is fixed at {edge} or {side}");
            return Err(Error::invalid(message));
        }
    }
    check_law(spec, r)?;
    if spec.scaling {
        require(spec.estimator == Estimator::Likelihood, "scaling needs maximum likelihood")?;
        require(
            spec.parameters[SCALE] == Parameter::Free,
            "scaling needs a scale that is free and constant",
        )?;
    }
    if !spec.perception.is_empty() {
        require(spec.scheme == Scheme::Blocks, "a history needs block maxima")?;
        require(
            spec.perception.len() <= spec.observations.len(),
            "each perception threshold needs its year",
        )?;
    }
    let has_slopes = |durations: Durations| spec.scaling && durations.free() > 0;
    require(
        spec.durations.is_none_or(has_slopes),
        "durations need scaling, and an exponent or an offset to estimate",
    )?;
    require(
        spec.observations.iter().all(|item| item.is_valid()),
        "an observation has a missing or reversed level",
    )
}

fn check_law(spec: &Spec, r: usize) -> Result<()> {
    let is_of_maxima = spec.scheme == Scheme::Blocks && r == 1 && spec.thresholds.is_empty();
    let has_any_law = !matches!(spec.estimator, Estimator::Marginal(_) | Estimator::PosteriorMean);
    require(
        spec.law.is_limit() || (is_of_maxima && has_any_law && spec.durations.is_none()),
        "this law takes one maximum of each block; only the GEV has a model for more. Pass r=1",
    )?;
    require(
        !(spec.law.is_logarithmic() && spec.scaling),
        "under a logarithm, a trend in the location already scales the values; pass the formula as loc=",
    )?;
    require(
        !(spec.law.has_second_shape() && spec.estimator == Estimator::Spacings && !spec.is_stationary()),
        "a kappa with covariates needs maximum likelihood",
    )?;
    let is_matched = spec.estimator == Estimator::LMoments && spec.law.has_second_shape();
    require(
        !is_matched || spec.parameters[SHAPE] == Parameter::Free,
        "L-moments estimate both shapes of the kappa together; leave the shape free, or pass method='mle'",
    )
}

pub fn check_sample(spec: &Spec, blocks: &Blocks) -> Result<()> {
    check_spec(spec, blocks.r)?;
    if spec.law.is_logarithmic() {
        let floods = spec.observations.iter().filter_map(|item| match *item {
            Observation::Exact(x) if spec.atom.is_none() => Some(x),
            _ => None,
        });
        let count = blocks
            .all()
            .filter(|&x| spec.recording.censor_below.is_none_or(|level| x >= level))
            .chain(floods)
            .filter(|&x| spec.law.linearize(x).is_infinite())
            .count();
        if count > 0 {
            return Err(Error::invalid(format!(
                "this law takes logarithms, but {count} value(s) are zero or negative. For years with no flow, \
                 pass atom=0 or use bulletin_17c; otherwise choose a law such as 'pearson3'"
            )));
        }
    }
    if spec.scheme == Scheme::Excesses {
        require(
            blocks.r == 1 && blocks.all().all(|x| x > 0.0),
            "a GPD takes one column of positive excesses",
        )?;
    }
    if spec.scaling {
        let has_one_sign = blocks.all().all(|x| x >= 0.0) || blocks.all().all(|x| x <= 0.0);
        require(
            has_one_sign,
            "scaling needs data with a true zero, such as rain, but these have both signs",
        )?;
    }
    if !spec.thresholds.is_empty() {
        let is_exposure = |item: &Observation| matches!(item, Observation::Exposure { .. });
        let is_exposed = spec.observations.iter().any(is_exposure);
        let is_whole = blocks.r == 1
            && blocks.n == spec.thresholds.len()
            && blocks.order.iter().all(|&row| row < blocks.n);
        let is_process =
            spec.scheme == Scheme::Blocks && is_exposed && is_whole && spec.recording.censor_below.is_none();
        require(is_process, "a point process needs a threshold for each value, and its exposure")?;
    }
    if !spec.frequencies.is_empty() {
        let is_rated = |&row: &usize| spec.frequencies.get(row).is_some_and(|&rate| rate > 0.0);
        require(blocks.order.iter().all(is_rated), "each value needs a positive frequency")?;
        let is_plain = spec.scheme == Scheme::Excesses
            && spec.estimator == Estimator::Likelihood
            && spec.is_stationary()
            && spec.observations.is_empty()
            && spec.prior == [None; 3];
        require(is_plain, "frequencies need a GPD by maximum likelihood, with no covariates and no prior")?;
    }
    let is_clustered = |&row: &usize| spec.clusters.get(row).is_some_and(|&cluster| cluster < blocks.n);
    require(spec.clusters.is_empty() || blocks.order.iter().all(is_clustered), "each row needs its cluster")?;
    if let Estimator::Marginal(m) = spec.estimator {
        let whole = m >= 2
            && blocks.r == 1
            && blocks.n.is_multiple_of(m)
            && blocks.order.iter().all(|&row| row < blocks.n);
        require(whole, "the marginal likelihood needs whole rows of at least two maxima")?;
    }
    Ok(())
}

pub fn check_design(estimator: Estimator, design: &Design) -> Result<()> {
    match estimator {
        Estimator::LMoments | Estimator::Marginal(_) => require(
            design.is_stationary(),
            "this method takes no covariates; use maximum likelihood or product spacings",
        ),
        Estimator::Spacings => {
            let centered = design.terms.iter().all(|term| term.intercept || term.span.is_empty());
            require(centered, "product spacings need an intercept in every formula")
        }
        Estimator::PosteriorMean => require(
            design.size() <= MOST_COEFFICIENTS,
            "the posterior mean (estimator='bayes') takes at most 8 coefficients",
        ),
        _ => Ok(()),
    }
}
