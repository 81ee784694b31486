//! Whether another law, which fits the maxima as well as the GEV, puts the level outside the interval.

use std::sync::LazyLock;

use super::evidence::Evidence;
use super::verdict::{Lack, Verdict};
use crate::estimate::fit::Fit;
use crate::estimate::lmoments::sample_lmoments;
use crate::law::table::Law;
use crate::model::spec::Spec;
use crate::numeric::kernel::Point;
use crate::numeric::sorted::{ascending, quantile};
use crate::report::route::Route;

/// The laws of three parameters that practice uses for maxima.
const RIVALS: [&str; 3] = ["glo", "gno", "pearson3"];
/// A rival fits as well if its log-likelihood is within this of the GEV's, which is 2 in AIC.
const AS_GOOD: f64 = 1.0;
/// The share of the posterior beyond a limit of the 95% interval.
const BEYOND_LIMIT: f64 = 0.025;
/// A rival is fitted by likelihood only if its level by L-moments, which costs far less, is this far out.
const WORTH_FITTING: f64 = 0.15;

/// For that level, a rival's shape is interpolated between so many L-skewnesses on either side of zero.
const SKEWNESSES: i32 = 50;

/// Each rival, with its shape at even steps of the L-skewness from −1 to 1. NaN where it has none.
static SHAPES: LazyLock<Vec<(Law, Vec<f64>)>> = LazyLock::new(|| {
    let tabled = |law: Law| {
        let matched =
            |k: i32| law.match_lmoments([0.0, 1.0, f64::from(k) / f64::from(SKEWNESSES), 0.0], [None; 3]);
        (
            law,
            (-SKEWNESSES..=SKEWNESSES)
                .map(|k| matched(k).map_or(f64::NAN, |(_, params)| params.shape))
                .collect(),
        )
    };
    RIVALS.iter().filter_map(|name| Law::named(name, false)).map(tabled).collect()
});

pub(super) fn other_law(evidence: &Evidence) -> Option<Verdict> {
    let checked = &evidence.level;
    let reduced = -(checked.frequency / evidence.maxima.per_year.unwrap_or(1.0)).ln();
    let share_beyond = |level: f64| {
        let below = checked.chance_below(checked.year.to_data(level));
        below.min(1.0 - below)
    };
    let moments =
        sample_lmoments(&ascending(evidence.whole_years().map(|year| checked.year.to_model(year.value))));
    let is_far = |(law, shapes): &&(Law, Vec<f64>)| {
        let shape = quantile(shapes, (moments[2] / moments[1] + 1.0) / 2.0);
        law.match_lmoments(moments, [None, None, Some(shape).filter(|shape| !shape.is_nan())]).is_some_and(
            |(law, params)| {
                let point = Point::new(params.loc, params.scale.ln(), params.shape);
                share_beyond(law.level(reduced, &point)) < WORTH_FITTING
            },
        )
    };
    let passed = Verdict::raised_if(false, [("period", checked.period)]);
    let suspects: Vec<Law> = SHAPES.iter().filter(is_far).map(|(law, _)| *law).collect();
    if suspects.is_empty() {
        return Some(passed);
    }
    let Ok(part) = evidence.plain_part(evidence.maxima) else {
        return Some(Verdict::NotMade(Lack::PlainFit));
    };
    let fitted = |law: Law| {
        let mut fit =
            Fit::new(&part.sample.rows, 1, &Spec { law, prior: [None; 3], ..part.spec.clone() }).ok()?;
        let level = fit.model.units.restore(law.level(reduced, &fit.model.points.get(0)));
        Some((fit.log_likelihood(), level))
    };
    let Some((gev_loglik, gev_level)) = fitted(Law::GEV) else {
        return Some(Verdict::NotMade(Lack::PlainFit));
    };
    // Peaks or a stated prior narrow the interval, so that any fit of the maxima alone can fall outside it.
    // The law is then to blame only if its gap from the GEV's fit would carry the level outside too.
    let has_more_evidence = evidence.basis.route != Route::Maxima || evidence.averaging.prior.is_some();
    let raised = suspects.into_iter().find_map(|law| {
        let (loglik, level) = fitted(law)?;
        let moved = checked.year.to_model(checked.median) + level - gev_level;
        let is_outside =
            share_beyond(level) < BEYOND_LIMIT && (!has_more_evidence || share_beyond(moved) < BEYOND_LIMIT);
        (is_outside && loglik > gev_loglik - AS_GOOD).then(|| {
            let facts = [
                ("period", checked.period),
                ("level", evidence.for_user(checked.quoted(true))),
                ("other", evidence.for_user(checked.year.to_data(level))),
            ];
            Verdict::raised_if(true, facts).in_case(law.name())
        })
    });
    raised.or(Some(passed))
}
