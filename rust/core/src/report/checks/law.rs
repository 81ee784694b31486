//! Whether the averaged law suits the record, and what its level rests on.

use statrs::distribution::{Binomial, DiscreteCDF};

use super::evidence::Evidence;
use super::verdict::{CRITICAL, Lack, Verdict};
use crate::estimate::fit::Fit;
use crate::mixture::posterior::Mixture;
use crate::mixture::spreads::ROUGH;
use crate::mixture::year::Counting;
use crate::model::prior::{Density, Form};
use crate::numeric::arrays::map;
use crate::numeric::lanes::Real;
use crate::numeric::sorted::{ascending, quantile, sorted_by_value};
use crate::report::maxima::{FEWEST_MAXIMA, FEWEST_YEARS, Maxima, Maximum};
use crate::report::part::MAXIMA_PRIOR;
use crate::report::route::Route;
use crate::sample::tail::Extent;

/// The 1% point of Anderson and Darling's statistic for a GEV fitted to the same maxima,
const FITTED_MISFIT: f64 = 1.1;
/// and for one fitted to the peaks that they are among, which follows them less closely.
const RELATED_MISFIT: f64 = 2.4;
/// The same for a law that is known, as it nearly is from a long history.
const UNRELATED_MISFIT: f64 = 3.9;
/// The prior matters if it moves the level by this share of its height above a typical year's maximum.
const PRIOR_MATTERS: f64 = 1.0 / 3.0;
/// A mean chance over the mixture needs only this many of its nodes.
const NODES_FOR_MEAN: usize = 32;
/// Besides the checked one, the levels of these periods are held against the record.
const COUNTED_PERIODS: [f64; 2] = [2.0, 10.0];
/// They were fitted to the same years, so a count this unlikely, in either direction, is no accident.
const UNLIKELY_COUNT: f64 = 0.001;
/// A value dominates if the other years give it less than this chance,
const DOMINANT_CHANCE: f64 = 0.025;
/// and if it lifts the level by this share of that level's height above the median maximum.
const DOMINANT_LIFT: f64 = 0.4;
/// That level is of this period at least, since one value shows most in the far ones.
const SHORTEST_LIFTED: f64 = 100.0;

/// Anderson and Darling's distance of the maxima from the posterior's predictive law.
pub(super) fn fit(evidence: &Evidence) -> Option<Verdict> {
    let bounds = evidence.averaging.bounds;
    if bounds.cap.is_some() {
        return Some(Verdict::NotMade(Lack::Continuity));
    }
    let years: Vec<&Maximum> =
        evidence.whole_years().filter(|year| Some(year.value) != bounds.atom).collect();
    if years.len() < FEWEST_YEARS {
        return Some(Verdict::NotMade(Lack::Years));
    }
    let blocks = evidence.maxima.per_year.unwrap_or(1.0);
    let step = evidence.basis.rounding;
    let sorted = sorted_by_value(years.iter().map(|year| year.value).zip(0..).collect());
    let mut levels = Vec::with_capacity(NODES_FOR_MEAN * years.len());
    for tied in sorted.chunk_by(|a, b| a.0 == b.0) {
        for (k, &(value, _)) in tied.iter().enumerate() {
            // Rounded values that tie are spread evenly over their cell.
            levels.extend([value + step * ((k as f64 + 0.5) / tied.len() as f64 - 0.5); NODES_FOR_MEAN]);
        }
    }
    // Every pair of a year and a node, for the years away from any atom.
    let thinned = Mixture { atom: None, ..evidence.thinned.resampled(NODES_FOR_MEAN) };
    let pairs = thinned.repeated(years.len());
    let frequencies = pairs.year().ok()?.frequencies_of(&levels, Counting::Years);
    let lengths: Vec<_> =
        sorted.iter().map(|&(_, index)| [years[index].share / blocks; NODES_FOR_MEAN]).collect();
    let by_pair =
        map!(frequency = frequencies, length = lengths.as_flattened() => (-length * frequency).expo());
    let mean = |year: &[f64]| year.iter().sum::<f64>() / NODES_FOR_MEAN as f64;
    let chances: Vec<f64> = by_pair.chunks(NODES_FOR_MEAN).map(mean).collect();
    let n = chances.len() as f64;
    let term = |(index, chance): (usize, f64)| {
        (2.0 * index as f64 + 1.0) * chance.ln() + (2.0 * (n - index as f64) - 1.0) * (-chance).ln_1p()
    };
    let statistic = -n - ascending(chances).into_iter().enumerate().map(term).sum::<f64>() / n;
    let limit = match evidence.basis.route {
        _ if !evidence.averaging.spec.history().is_empty() => UNRELATED_MISFIT,
        Route::Maxima => FITTED_MISFIT,
        _ => RELATED_MISFIT,
    };
    Some(Verdict::raised_if(statistic > limit, [("statistic", statistic), ("limit", limit)]))
}

/// Counts the years that pass each level. That takes no model, so it shows a misreading whatever its cause.
pub(super) fn exceedances(evidence: &Evidence) -> Option<Verdict> {
    let maxima = evidence.maxima;
    let years = evidence.whole_years().count() + maxima.calm_years;
    if years < FEWEST_MAXIMA {
        return Some(Verdict::NotMade(Lack::Years));
    }
    let observed = evidence.whole_years().map(|year| year.share).sum::<f64>() + maxima.calm_years as f64;
    let length = observed / years as f64 / maxima.per_year.unwrap_or(1.0);
    let checked = &evidence.level;
    let thinned = &evidence.thinned;
    let law = thinned.year().ok()?;
    let count = |period: f64, frequency: f64, level: f64| {
        // A rounded value, or one at an atom, may lie on either side of a level that it ties with.
        let beyond = |edge: f64| evidence.whole_years().filter(|year| year.value > edge).count() as u64;
        let half = evidence.basis.rounding / 2.0;
        let (fewest, most) = (beyond(level + half), beyond((level - half).next_down()));
        let law = Binomial::new(-(-frequency * length).exp_m1(), years as u64).ok()?;
        let too_many = if fewest == 0 { 1.0 } else { law.sf(fewest - 1) };
        let is_listed = maxima.calm_years == 0 || evidence.mixture.floor.is_none_or(|floor| level > floor);
        let too_few = if is_listed { law.cdf(most) } else { 1.0 };
        Some((too_many.min(too_few), [period, level, fewest as f64, law.p() * years as f64]))
    };
    let shorter = COUNTED_PERIODS.into_iter().filter(|&period| period < checked.period).map(|period| {
        let frequency = checked.counting.frequency(period);
        (period, frequency, thinned.median(&law.levels(frequency, checked.counting)))
    });
    // Storms that bunch pass a level in fewer years than their number implies.
    let in_years =
        |(period, frequency, level): (f64, f64, f64)| match (checked.counting, &thinned.dispersions[..]) {
            (Counting::Storms, [_, ..]) => {
                count(period, thinned.median(&law.frequencies(level, Counting::Years)), level)
            }
            _ => count(period, frequency, level),
        };
    let counts: Vec<_> =
        shorter.chain([(checked.period, checked.frequency, checked.median)]).filter_map(in_years).collect();
    let worst =
        counts.iter().min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(pvalue, _)| *pvalue < UNLIKELY_COUNT);
    let &(_, [period, level, passed, expected]) = worst.or(counts.last())?;
    let facts = [
        ("period", period),
        ("level", evidence.for_user(level)),
        ("count", passed),
        ("years", years as f64),
        ("expected", expected),
    ];
    Some(Verdict::raised_if(worst.is_some(), facts))
}

/// Whether the most extreme value is unlikely beside the other years, and moves their level far.
pub(super) fn dominant_value(evidence: &Evidence) -> Option<Verdict> {
    let checked = &evidence.level;
    let to_model = |x: f64| checked.year.to_model(x);
    let Some(&top) = evidence.maxima.years.iter().max_by(|a, b| a.value.total_cmp(&b.value)) else {
        return Some(Verdict::NotMade(Lack::Years));
    };
    let mut others = evidence.maxima.clone();
    others.years.retain(|year| year.row != top.row);
    let sorted = ascending(
        others.years.iter().filter(|year| year.is_mostly_observed()).map(|year| to_model(year.value)),
    );
    if sorted.len() < FEWEST_MAXIMA {
        return Some(Verdict::NotMade(Lack::Years));
    }
    let median = quantile(&sorted, 0.5);
    let second = others.years.iter().map(|year| to_model(year.value)).fold(median, f64::max);
    let value = ("value", evidence.for_user(top.value));
    // A value that is nearer the next than that is to the median cannot rule, and most records need no more work.
    if to_model(top.value) - second <= (second - median).max(evidence.basis.rounding) {
        return Some(Verdict::raised_if(false, [value]));
    }
    let prior = evidence.averaging.prior.unwrap_or(MAXIMA_PRIOR);
    let posterior =
        |maxima: &Maxima| Some(evidence.plain_part(maxima).ok()?.component(prior, 0.5, None).ok()?.posterior);
    let (Some(of_all), Some(of_others)) = (posterior(evidence.maxima), posterior(&others)) else {
        return Some(Verdict::NotMade(Lack::PlainFit));
    };
    let period = checked.period.max(SHORTEST_LIFTED);
    let [with, without] = [&of_all, &of_others]
        .map(|law| law.quantiles_at(&[-checked.counting.frequency(period).ln()], [0.5], ROUGH)[0]);
    let of_others = of_others.drawn(NODES_FOR_MEAN);
    let chance = of_others.mean(of_others.year().ok()?.chances(to_model(top.value), evidence.length));
    let facts = [
        value,
        ("chance", chance),
        ("period", period),
        ("with", evidence.for_user(checked.year.to_data(with))),
        ("without", evidence.for_user(checked.year.to_data(without))),
    ];
    Some(Verdict::raised_if(
        chance < DOMINANT_CHANCE && with - without > DOMINANT_LIFT * (without - median),
        facts,
    ))
}

/// The level beside that of a GEV fitted to the maxima by maximum likelihood, with its 99% profile interval.
pub(super) fn plain_fit(evidence: &Evidence) -> Option<Verdict> {
    let checked = &evidence.level;
    let frequency = checked.frequency / evidence.maxima.per_year.unwrap_or(1.0);
    let level = checked.year.to_model(checked.median);
    let fitted = evidence.plain_part(evidence.maxima).and_then(|part| {
        Fit::new(&part.sample.rows, 1, &part.spec)?.level_and_whether_near(frequency, level, CRITICAL)
    });
    let Ok((estimate, is_near)) = fitted else { return Some(Verdict::NotMade(Lack::PlainFit)) };
    let facts = [
        ("period", checked.period),
        ("level", evidence.for_user(checked.quoted(!is_near))),
        ("plain", evidence.for_user(checked.year.to_data(estimate))),
    ];
    Some(Verdict::raised_if(!is_near, facts))
}

pub(super) fn prior(evidence: &Evidence) -> Option<Verdict> {
    let checked = &evidence.level;
    let mut flat =
        Mixture { atom: evidence.mixture.atom, bound: evidence.mixture.bound, ..Mixture::default() };
    evidence.components.iter().for_each(|component| flat.add(&component.without_prior, component.weight));
    if let Some(stated) = evidence.averaging.prior.filter(is_informative) {
        return Some(contradiction(&stated, &flat));
    }
    let [without] = flat.year().ok()?.level_quantiles(checked.frequency, checked.counting, [0.5], ROUGH);
    // A level near a typical year's maximum is measured against the scale instead.
    let loc = evidence.thinned.median(&evidence.thinned.year().ok()?.parts[0].locs);
    let [typical, one_scale_up] = [loc, loc + checked.scale].map(|y| checked.year.to_data(y));
    let height = (checked.median - typical).abs().max(one_scale_up - typical);
    let matters = (without - checked.median).abs() > PRIOR_MATTERS * height;
    let facts = [
        ("period", checked.period),
        ("level", evidence.for_user(checked.quoted(matters))),
        ("without", evidence.for_user(without)),
    ];
    Some(Verdict::raised_if(matters, facts))
}

/// Such a prior is meant to move the level, and its tails let the record be heard against it.
fn is_informative(prior: &Density) -> bool {
    /// Half the standard error of the shape from 25 maxima, and a bit more.
    const NARROW: f64 = 0.1;
    matches!(prior.form, Form::StudentT(_)) && prior.scale.abs() < NARROW
}

/// Whether the shape that the record gives by itself, under a `flat` prior, lies too far from the prior's.
fn contradiction(prior: &Density, flat: &Mixture) -> Verdict {
    /// In standard deviations of their difference: a chance of about 2%.
    const TOO_FAR: f64 = 2.3;
    let [low, shape, high] = flat.shape_quantiles([0.16, 0.5, 0.84]);
    let error = (high - low) / 2.0;
    let facts = [("shape", shape), ("error", error), ("centre", prior.loc)];
    Verdict::raised_if((shape - prior.loc).abs() > TOO_FAR * error.hypot(prior.scale), facts)
        .in_case("stated")
}

/// Whether the interval crosses zero, though the record keeps to one side of it.
pub(super) fn sign(evidence: &Evidence) -> Option<Verdict> {
    /// The share of the posterior beyond the farther limit of a 95% interval.
    const BEYOND_LIMIT: f64 = 0.025;
    let Extent { lowest, highest } = evidence.record.extent;
    let crosses = || 1.0 - evidence.level.chance_below(0.0) > BEYOND_LIMIT;
    (highest <= 0.0 && lowest < 0.0 && crosses())
        .then(|| Verdict::raised_if(true, [("period", evidence.level.period)]))
}
