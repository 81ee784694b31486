//! Signs, in the years of rows that are taken as annual extremes, that they are something else.

use crate::notes::{Flag, Note};
use crate::numeric::sorted::{ascending, quantile, sort_by};
use crate::record::site::Record;
use crate::sample::drawn::Sample;

/// Fewer years show no pattern.
const FEWEST_YEARS: usize = 8;
/// Rows may be rare events if they fill less than this share of their years,
const MOST_FILLED: f64 = 0.5;
/// and more than this share of them are followed by an empty year. A gauge's outages are fewer and longer.
const LEAST_BROKEN: f64 = 0.4;
/// Early rows may be historic floods if they are at most this share of the rows, and of their own years,
const MOST_EARLY: f64 = 0.25;
/// begin at least this many years before the rest,
const LEAST_LEAD: f64 = 10.0;
/// and typically lie above this quantile of the rest.
const HIGH_QUANTILE: f64 = 0.9;

pub(super) fn check_years(record: &Record, sample: &Sample) -> Option<Note> {
    let labels = record.site.labels.filter(|_| sample.sources.len() >= FEWEST_YEARS)?;
    let years = sample.sources.iter().map(|&row| labels.years[row].floor());
    let mut rows: Vec<(f64, f64)> = years.zip(sample.rows.iter().step_by(sample.r).copied()).collect();
    sort_by(&mut rows, |a, b| a.0.total_cmp(&b.0));
    let is_stated = record.site.rows_per_year.is_some();
    historic_floods(&rows).or_else(|| rare_events(&rows).filter(|_| !is_stated))
}

/// Floods that were noted because they were great, long before the gauge.
fn historic_floods(rows: &[(f64, f64)]) -> Option<Note> {
    let is_historic = |&count: &usize| {
        let (early, later) = rows.split_at(count);
        let lead = later[0].0 - early[0].0;
        let is_apart =
            later[0].0 - early[count - 1].0 > 1.0 && lead >= LEAST_LEAD && count as f64 <= MOST_EARLY * lead;
        let is_gauged = later.len() as f64 > MOST_FILLED * (later[later.len() - 1].0 - later[0].0);
        let level =
            |rows: &[(f64, f64)], share: f64| quantile(&ascending(rows.iter().map(|row| row.1)), share);
        is_apart && is_gauged && level(early, 0.5) > level(later, HIGH_QUANTILE)
    };
    let count = (1..=(MOST_EARLY * rows.len() as f64) as usize).rev().find(is_historic)?;
    Some(Flag::HistoricFloods.with([
        ("count", count as f64),
        ("first", rows[0].0),
        ("gauged", rows[count].0),
    ]))
}

/// Storms so rare that no two share a year.
fn rare_events(rows: &[(f64, f64)]) -> Option<Note> {
    let count = rows.len() as f64;
    let span = rows[rows.len() - 1].0 - rows[0].0 + 1.0;
    let steps = || rows.windows(2).map(|pair| pair[1].0 - pair[0].0);
    let is_even = steps().all(|step| step == rows[1].0 - rows[0].0);
    let breaks = steps().filter(|&step| step > 1.0).count() as f64;
    (count < MOST_FILLED * span && breaks > LEAST_BROKEN * count && !is_even)
        .then(|| Flag::AmbiguousRows.with([("count", count), ("span", span)]))
}
