//! Whether the years of a record are alike, and independent.

use super::evidence::Evidence;
use super::ranked_years::{HIGH_SHARE, RankedYears, SIGNIFICANT_STEP};
use super::verdict::{Lack, SIGNIFICANT, Verdict};
use crate::estimate::fit::Fit;
use crate::model::scheme::Scheme;
use crate::model::spec::{Parameter, Spec};
use crate::numeric::jet::LOC;
use crate::report::maxima::FEWEST_YEARS;
use crate::testing::change::Ranked;

/// Scaling must beat a shift by this much in twice the log-likelihood, since it needs data with a true zero.
const SCALING_OVER_SHIFT: f64 = 2.0;

pub(super) fn trend(evidence: &Evidence) -> Option<Verdict> {
    let years = evidence.ranked_years();
    let of_maxima = years.by_maximum.trend();
    let of_quantiles = years.by_high_quantile.as_ref().map(Ranked::trend);
    // With one test only, it has the level of both.
    let level = if of_quantiles.is_some() { SIGNIFICANT } else { 2.0 * SIGNIFICANT };
    let by_quantiles = of_quantiles.filter(|&(_, pvalue)| pvalue < level && of_maxima.1 >= level);
    let (correlation, pvalue) = by_quantiles.unwrap_or(of_maxima);
    let is_raised = pvalue < level;
    let remedy = match is_raised {
        false => "",
        true if years.is_rather_a_step() => "step",
        true if evidence.mixture.trend.is_none() && scaling_fits_better(evidence) => "scaling",
        true => "loc",
    };
    let facts = [
        ("correlation", evidence.for_user(correlation)),
        ("pvalue", pvalue),
        ("high_share", by_quantiles.map_or(0.0, |_| HIGH_SHARE)),
        ("label", step_label(evidence, years)),
    ];
    Some(Verdict::raised_if(is_raised, facts).in_case(remedy))
}

/// Whether the spread of the maxima changes with their level, as it does for rain and flow.
fn scaling_fits_better(evidence: &Evidence) -> bool {
    let maxima: Vec<f64> = evidence.whole_years().map(|year| year.value).collect();
    let count = maxima.len() as f64;
    let mean = evidence.whole_years().map(|year| year.time).sum::<f64>() / count;
    let mut shift = Spec::new(Scheme::Blocks);
    shift.parameters[LOC] =
        Parameter::Linear(evidence.whole_years().flat_map(|year| [1.0, year.time - mean]).collect());
    let scaling = Spec { scaling: true, ..shift.clone() };
    let [of_shift, of_scaling] = [shift, scaling]
        .map(|spec| Fit::new(&maxima, 1, &spec).map_or(f64::NEG_INFINITY, |mut fit| fit.log_likelihood()));
    2.0 * (of_scaling - of_shift) > SCALING_OVER_SHIFT
}

fn step_label(evidence: &Evidence, years: &RankedYears) -> f64 {
    evidence.whole_years().nth(years.by_maximum.step().index).map_or(f64::NAN, |year| year.label as f64)
}

pub(super) fn step(evidence: &Evidence) -> Option<Verdict> {
    let years = evidence.ranked_years();
    let step = years.by_maximum.step();
    let facts = [
        ("label", step_label(evidence, years)),
        ("direction", evidence.for_user(step.direction)),
        ("pvalue", step.pvalue),
    ];
    let is_a_trend = years.by_maximum.trend().1 < SIGNIFICANT && !years.is_rather_a_step();
    Some(Verdict::raised_if(step.pvalue < SIGNIFICANT_STEP, facts).in_case(if is_a_trend {
        "trend"
    } else {
        ""
    }))
}

pub(super) fn memory(evidence: &Evidence) -> Option<Verdict> {
    let years = evidence.ranked_years();
    if years.is_rather_a_step() {
        return Some(Verdict::NotMade(Lack::Steadiness));
    }
    let tests = [Some(&years.by_maximum), years.by_high_quantile.as_ref()]
        .map(|ranked| ranked?.memory(FEWEST_YEARS - 1));
    let Some((correlation, pvalue)) = tests.into_iter().flatten().min_by(|a, b| a.1.total_cmp(&b.1)) else {
        return Some(Verdict::NotMade(Lack::SuccessiveYears));
    };
    Some(Verdict::raised_if(pvalue < SIGNIFICANT, [("correlation", correlation), ("pvalue", pvalue)]))
}
