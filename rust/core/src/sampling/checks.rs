//! Signs that a sample is not what the model takes it for.

use super::scheme::Sampling;
use super::years::check_years;
use crate::model::spec::Spec;
use crate::notes::{Flag, Note};
use crate::numeric::gamma::chi_square_tail;
use crate::numeric::sorted::{ascending, sort_by};
use crate::record::site::Record;
use crate::sample::drawn::Sample;
use crate::sample::observation::Observation;
use crate::sample::tail::Tail;
use crate::series::calendar::DAY;
use crate::series::extraction::{BlockRule, Extraction};
use crate::series::observed::time_observed;
use crate::series::schedule::{GAP, Spacing};
use crate::series::timeline::Timeline;

/// Extremes count as clustered if, beyond chance, this share of them have a neighbour among the
/// rest. Daily rain and wind stay below 0.25; rivers, heat and tides pass 0.5.
const MOST_NEIGHBOURS: f64 = 0.35;
/// Fewer extremes or clusters than this show nothing.
const LEAST_COUNT: usize = 10;

pub(crate) fn check_sample(
    sampling: &Sampling,
    spec: &Spec,
    record: &Record,
    sample: &Sample,
    extraction: Option<&Extraction>,
    notes: &mut Vec<Note>,
) {
    let timeline = record.site.timeline;
    let is_explained = notes.iter().any(|note| note.flag == Flag::MissingCode);
    let total = matches!(sampling, Sampling::Rows { .. }).then(|| total_row(sample)).flatten();
    // A catalogue holds events far beyond the rest on purpose, at rates too low to rule a fit.
    let may_stray = !is_explained && sample.frequencies.is_empty();
    notes.extend(total.or_else(|| outlier(sample, record.site.tail).filter(|_| may_stray)));
    if sample.atom.is_none() && sample.rate.is_none() && sample.runs.is_none() && !is_explained {
        let is_censored = spec.recording.censor_below.is_some();
        notes.extend(sample.unmodelled_atom(record.site.tail.orient(1.0), is_censored));
    }
    let tail = record.site.tail;
    notes.extend(history_unit(spec, record).or_else(|| contradicted_history(spec, sample, tail)));
    notes.extend(
        matches!(sampling, Sampling::Rows { per_year: None | Some(..=1.0), .. })
            .then(|| check_years(record, sample))
            .flatten(),
    );
    match (sampling, extraction) {
        (Sampling::Rows { per_year: Some(rate), .. }, _)
            if *rate > 1.0 && spec.is_stationary() && record.site.rows_per_year.is_none() =>
        {
            // The members of an ensemble each begin their years again, and may differ in their seasons.
            let is_same_member = |&(a, _): &(usize, f64), &(b, _): &(usize, f64)| {
                record.site.labels.is_none_or(|labels| labels.years[a] < labels.years[b])
            };
            let blocks: Vec<(usize, f64)> =
                sample.sources.iter().copied().zip(sample.rows.iter().step_by(sample.r).copied()).collect();
            notes.extend(blocks.chunk_by(is_same_member).find_map(|member| seasonal_blocks(record, member)));
        }
        (Sampling::Blocks(rule), Some(extraction)) => {
            check_extraction(record, rule, extraction, sample.r, notes)
        }
        // The events of a catalogue have no order of time.
        (Sampling::Peaks(rule), _) if record.site.frequencies.is_none() => {
            notes.extend(
                rule.run_length
                    .is_none()
                    .then(|| clustered(record, &sample.clone().in_order_of_time().sources))
                    .flatten(),
            );
            let scarcest =
                record.observed.as_ref().and_then(|observed| observed.scarcest(timeline, &sample.sources));
            notes.extend(
                scarcest
                    .filter(|_| record.site.rows_per_year.is_none())
                    .map(|years| Flag::ScarceSeason.with([("years", years)])),
            );
        }
        _ => {}
    }
}

/// For a sample of the `used` largest of each block.
pub(crate) fn check_extraction(
    record: &Record,
    rule: &BlockRule,
    extraction: &Extraction,
    used: usize,
    notes: &mut Vec<Note>,
) {
    if rule.storm_length.is_none() && used > 1 {
        notes.extend(same_storm(record.site.timeline, extraction, rule.r, used));
    }
    notes.extend(gaps_in_season(record, extraction, rule.r));
    notes.extend(dropped_extreme(record, extraction, rule.r));
}

/// The oriented level beyond which a value would be among the largest of these block maxima.
///
/// Those are the top tenth, but no more than three. Among very many blocks, only the top two move a level much.
pub(crate) fn bar_of_largest(maxima: impl IntoIterator<Item = f64>) -> f64 {
    const VERY_MANY: usize = 100;
    let sorted = ascending(maxima);
    let count = if sorted.len() < VERY_MANY { sorted.len().div_ceil(10).min(3) } else { 2 };
    sorted.get(sorted.len() - count).copied().unwrap_or(f64::INFINITY)
}

/// Gauges fail in the worst storms, so a block that is dropped may be the one that matters most.
fn dropped_extreme(record: &Record, extraction: &Extraction, r: usize) -> Option<Note> {
    let blocks =
        extraction.positions.iter().step_by(r).zip(&extraction.partition.bounds).zip(&extraction.coverage);
    let dropped = blocks.filter(|&((&top, _), &coverage)| top < 0 && coverage > 0.0);
    let rows =
        dropped.flat_map(|((_, &[start, end]), &coverage)| (start..end).map(move |row| (row, coverage)));
    let (row, coverage) = (rows.filter(|&(row, _)| !record.values[row].is_nan()))
        .max_by(|a, b| record.values[a.0].total_cmp(&record.values[b.0]))?;
    let value = record.values[row];
    let facts = [("row", row as f64), ("value", record.site.tail.orient(value)), ("coverage", coverage)];
    (value > bar_of_largest(extraction.values(&record.values).step_by(r)))
        .then(|| Flag::DroppedExtreme.with(facts))
}

/// A history that is far larger than anything gauged, in either tail.
fn history_unit(spec: &Spec, record: &Record) -> Option<Note> {
    /// Palaeofloods reach about five times the gauged record. Feet for metres give 35 for a flow, and inches 25 for rain.
    const OUT_OF_PROPORTION: f64 = 8.0;
    let limits = spec.history().iter().flat_map(|year| year.range()).filter(|x| x.is_finite());
    let largest = limits.map(f64::abs).reduce(f64::max)?;
    let gauged = record.extent.highest.abs().max(record.extent.lowest.abs());
    (largest > OUT_OF_PROPORTION * gauged)
        .then(|| Flag::HistoryUnit.with([("value", largest), ("gauged", gauged)]))
}

/// A period whose threshold the gauged years pass far more often than its own do, as if it were in another unit.
fn contradicted_history(spec: &Spec, sample: &Sample, tail: Tail) -> Option<Note> {
    /// The 0.01% point of the likelihood ratio between one chance of passing and two.
    const SIGNIFICANT: f64 = 15.1;
    let loglik = |passed: f64, total: f64| {
        [passed, total - passed]
            .iter()
            .filter(|&&count| count > 0.0)
            .map(|count| count * (count / total).ln())
            .sum::<f64>()
    };
    let gauged = sample.sources.len() as f64;
    let years: Vec<(&f64, &Observation)> = spec.perception.iter().zip(&spec.observations).collect();
    years.chunk_by(|a, b| a.0 == b.0).find_map(|period| {
        let threshold = *period[0].0;
        let length = period.len() as f64;
        let floods = period.iter().filter(|year| !matches!(year.1, Observation::Below(_))).count() as f64;
        let passed = sample.rows.iter().step_by(sample.r).filter(|&&x| x > threshold).count() as f64;
        let ratio = 2.0
            * (loglik(floods, length) + loglik(passed, gauged) - loglik(floods + passed, length + gauged));
        let facts = [
            ("threshold", tail.orient(threshold)),
            ("passed", passed),
            ("gauged", gauged),
            ("floods", floods),
            ("years", length),
        ];
        // Under covariates the chance may truly have changed, so only a threshold outside the gauged years' range counts.
        let is_telling = spec.is_stationary() || passed == 0.0 || passed == gauged;
        (threshold.is_finite() && is_telling && ratio > SIGNIFICANT)
            .then(|| Flag::ContradictedHistory.with(facts))
    })
}

/// A spreadsheet's first or last row that adds up the others.
fn total_row(sample: &Sample) -> Option<Note> {
    /// A total of rounded values may itself have been rounded.
    const AGREEMENT: f64 = 1e-3;
    let maxima = || sample.rows.iter().step_by(sample.r);
    let count = sample.sources.len();
    let sum: f64 = maxima().sum();
    let is_total = |&row: &usize| {
        let total = sample.rows[row * sample.r];
        let largest_part = || {
            maxima()
                .enumerate()
                .filter(|&(other, _)| other != row)
                .fold(0.0, |most, (_, x)| x.abs().max(most))
        };
        (sum - 2.0 * total).abs() < AGREEMENT * total.abs() && total.abs() > 2.0 * largest_part()
    };
    let row = (count >= LEAST_COUNT).then(|| [count - 1, 0].into_iter().find(is_total))??;
    Some(Flag::TotalRow.with([("row", sample.sources[row] as f64)]))
}

/// The largest value lies many times farther above the least than the second, and no tail as heavy
/// as that of the next few explains it.
fn outlier(sample: &Sample, tail: Tail) -> Option<Note> {
    /// A tail with shape 0.5 reaches this ratio in one record of a hundred.
    const LEAST_RATIO: f64 = 10.0;
    /// The rank that shows how heavy the tail is below the second value.
    const LOWER_RANK: usize = 6;
    /// For any heavy tail, the first ratio passes this power of the lower one in about one record of fifty.
    const POWER: i32 = 4;
    let maxima = || sample.rows.iter().step_by(sample.r).copied();
    if sample.sources.len() < 2 * LOWER_RANK {
        return None;
    }
    let lowest = maxima().fold(f64::INFINITY, f64::min);
    let mut top = [f64::NEG_INFINITY; LOWER_RANK];
    let highest = maxima().fold(f64::NEG_INFINITY, f64::max);
    top[0] = highest;
    // A private code for a missing value may stand several times, and must not vouch for itself.
    for x in maxima().rev().filter(|&x| x < highest) {
        if x > top[LOWER_RANK - 1] {
            top[LOWER_RANK - 1] = x;
            top.sort_unstable_by(|a, b| b.total_cmp(a));
        }
    }
    let ratio = (top[0] - lowest) / (top[1] - lowest);
    let lower_ratio = (top[1] - lowest) / (top[LOWER_RANK - 1] - lowest);
    let is_outlier = ratio.is_finite() && ratio > LEAST_RATIO.max(lower_ratio.powi(POWER));
    let level = |x: f64| tail.orient(x + sample.thresholds.first().unwrap_or(&0.0));
    is_outlier.then(|| Flag::Outlier.with([("value", level(top[0])), ("next", level(top[1]))]))
}

/// Whether two values, the earlier first, come with no calm between them that the record could show.
/// Within a day a tide or a daily cycle may pass for such a calm.
fn are_neighbours(timeline: &Timeline, earlier: usize, later: usize) -> bool {
    let apart = timeline.ticks[later] - timeline.ticks[earlier];
    let is_next =
        later == earlier + 1 && timeline.spacing != Spacing::Events && apart <= GAP * timeline.spans[earlier];
    is_next || (timeline.calendar.is_some() && timeline.spacing != Spacing::Events && apart < DAY)
}

/// The share of ascending positions that follow a neighbour, beyond what `chance` for each position would give.
fn share_of_neighbours(timeline: &Timeline, positions: &[usize], chance: f64) -> Option<f64> {
    let followers = positions.windows(2).filter(|pair| are_neighbours(timeline, pair[0], pair[1])).count();
    let reach = if timeline.calendar.is_some() { (DAY / timeline.step - 1.0).max(1.0) } else { 1.0 };
    let expected = 1.0 - (1.0 - chance).powf(reach);
    let share = followers as f64 / positions.len() as f64;
    let noise = 3.0 * (expected * (1.0 - expected) / positions.len() as f64).sqrt();
    (positions.len() - followers >= LEAST_COUNT
        && share - expected > noise.max(MOST_NEIGHBOURS * (1.0 - expected)))
    .then_some(share)
}

fn clustered(record: &Record, exceedances: &[usize]) -> Option<Note> {
    let share = share_of_neighbours(
        record.site.timeline,
        exceedances,
        exceedances.len() as f64 / record.present as f64,
    )?;
    Some(Flag::Clustered.with([("share", share)]))
}

/// Of the first `used` of the `r` values that were taken from each block.
fn same_storm(timeline: &Timeline, extraction: &Extraction, r: usize, used: usize) -> Option<Note> {
    let taken = extraction.positions.chunks(r).flat_map(|block| &block[..used]);
    let mut positions: Vec<usize> = taken.filter_map(|&position| usize::try_from(position).ok()).collect();
    positions.sort_unstable();
    let chance = positions.len() as f64 / timeline.len() as f64;
    let share = share_of_neighbours(timeline, &positions, chance)?;
    Some(Flag::SameStorm.with([("share", share), ("r", used as f64)]))
}

/// Kruskal and Wallis's test of the blocks' maxima by the month in which they are dated. Each comes with its row.
fn seasonal_blocks(record: &Record, blocks: &[(usize, f64)]) -> Option<Note> {
    const SIGNIFICANT: f64 = 1e-4;
    /// A season that explains less of the ranks' variance than this hardly moves a level.
    const LEAST_EXPLAINED: f64 = 0.1;
    /// Keeps the first of a month in its own, despite rounding error.
    const SLACK: f64 = 1e-6;
    let timeline = record.site.timeline;
    let month_of = |row: usize| match (&timeline.calendar, record.site.labels) {
        (Some(_), _) => Some(timeline.month_of(row)),
        (None, labels) => Some((12.0 * labels?.years[row] + SLACK) as usize % 12),
    };
    let mut ranked: Vec<(f64, usize)> =
        blocks.iter().map(|&(row, x)| Some((x, month_of(row)?))).collect::<Option<_>>()?;
    sort_by(&mut ranked, |a, b| a.0.total_cmp(&b.0));
    let n = ranked.len() as f64;
    let mut by_month = [(0.0, 0.0); 12];
    let mut below = 0.0;
    for tied in ranked.chunk_by(|a, b| a.0 == b.0) {
        let centred_rank = below + (tied.len() as f64 - n) / 2.0;
        tied.iter().for_each(|&(_, month)| {
            by_month[month] = (by_month[month].0 + centred_rank, by_month[month].1 + 1.0)
        });
        below += tied.len() as f64;
    }
    let groups = || by_month.iter().filter(|(_, count)| *count > 0.0);
    let statistic = 12.0 / (n * (n + 1.0)) * groups().map(|(sum, count)| sum * sum / count).sum::<f64>();
    let explained = statistic / (n - 1.0);
    let is_seasonal =
        explained > LEAST_EXPLAINED && chi_square_tail(groups().count().max(2) - 1, statistic) < SIGNIFICANT;
    is_seasonal.then(|| Flag::SeasonalBlocks.with([("explained", explained)]))
}

/// Years that have the coverage asked for, but lack the months in which most years have their extreme.
fn gaps_in_season(record: &Record, extraction: &Extraction, r: usize) -> Option<Note> {
    /// Of the chance of seeing its extreme: twice what the default coverage lets a year without seasons lose.
    const MOST_LOST: f64 = 0.4;
    /// A few such years move a level little.
    const MOST_YEARS: f64 = 0.1;
    /// A year with more coverage than this has no gap worth weighing.
    const COMPLETE: f64 = 0.99;
    let timeline = record.site.timeline;
    let calendar = timeline
        .calendar
        .as_ref()
        .filter(|_| extraction.per_year == Some(1.0) && timeline.step < 7.0 * DAY)?;
    let duty = record.observed.as_ref()?.duty;
    let tops =
        extraction.positions.iter().step_by(r).zip(&extraction.coverage).zip(&extraction.partition.labels);
    let kept: Vec<(usize, f64, i64)> = tops
        .filter_map(|((&top, &coverage), &label)| Some((usize::try_from(top).ok()?, coverage, label)))
        .collect();
    let mut counts = [0.0; 12];
    kept.iter()
        .filter(|block| block.1 > COMPLETE)
        .for_each(|block| counts[timeline.month_of(block.0)] += 1.0);
    let complete: f64 = counts.iter().sum();
    let lost = |label: i64| {
        let opening = extraction.partition.opening_month(calendar, label);
        let unseen = |month: usize| {
            let positions = timeline.positions_in(month..month + 1);
            1.0 - time_observed(&timeline.spans[positions.clone()], &record.values[positions])
                / duty
                / calendar.month_length(month)
        };
        (opening..opening + 12).map(|month| counts[month % 12] * unseen(month)).sum::<f64>() / complete
    };
    let count = kept.iter().filter(|block| block.1 <= COMPLETE && lost(block.2) > MOST_LOST).count() as f64;
    (2.0 * complete >= LEAST_COUNT as f64 && count > MOST_YEARS * kept.len() as f64)
        .then(|| Flag::GapsInSeason.with([("count", count), ("total", kept.len() as f64)]))
}
