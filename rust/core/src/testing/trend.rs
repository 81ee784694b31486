//! Whether a model's covariates matter at all.

use crate::estimate::fit::Fit;
use crate::model::spec::{Estimator, Parameter, Spec};
use crate::numeric::gamma::chi_square_tail;
use crate::sample::drawn::Sample;

/// The p-value of the likelihood ratio against the same model without covariates, where that test applies.
pub fn trend_pvalue(fit: &mut Fit, sample: &Sample, spec: &Spec) -> Option<f64> {
    let design = &fit.model.design;
    let is_nested = design.terms.iter().all(|term| term.intercept || term.is_constant());
    if design.is_stationary()
        || !is_nested
        || spec.estimator != Estimator::Likelihood
        || spec.prior != [None; 3]
    {
        return None;
    }
    let constant = |parameter: &Parameter| match parameter {
        Parameter::Linear(_) => Parameter::Free,
        other => other.clone(),
    };
    let parameters = spec.parameters.each_ref().map(constant);
    let smaller = Spec { parameters, law: spec.law, recording: spec.recording, ..Spec::new(spec.scheme) };
    let mut smaller = Fit::new(&sample.rows, sample.r, &smaller).ok()?;
    let ratio = 2.0 * (fit.log_likelihood() - smaller.log_likelihood());
    Some(chi_square_tail(fit.beta.len() - smaller.beta.len(), ratio.max(0.0)))
}
