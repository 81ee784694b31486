//! How long one site was observed, in each month of the year.

use super::calendar::{Calendar, DAY, Season};
use super::schedule::{Spacing, spans, weekly_duty};
use super::timeline::{SHORTEST_MONTH, Timeline};
use crate::numeric::arrays::{count_if, load_padded};
use crate::numeric::lanes::{Real, dispatch};

/// A record shorter than this many years lacks some months because it is short, not seasonal.
const SHORTEST_SEASONAL_RECORD: f64 = 1.2;
/// Missing values may follow a weekly schedule only if they are at least this share: one day in seven.
const LEAST_SCHEDULED_SHARE: f64 = 0.1;
/// A schedule that fills less of the week than this sees far fewer extremes than a full record does.
const WORKING_WEEK: f64 = 0.6;
/// Months are observed unevenly if they differ by more years than the record's two ends can explain,
const UNEVEN_YEARS: f64 = 1.5;
/// and by more than this share, which scattered gaps do not reach.
const UNEVEN_SHARE: f64 = 0.15;
/// A month observed for less than this share of the best one's years counts as observed that long.
/// Otherwise one stray peak would stand for one a year.
const LEAST_SHARE: f64 = 0.1;

/// The observed time of a dated series.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    /// Gaps left out. For a seasonal record, one season is a year.
    pub years: f64,
    /// The ticks in such a year.
    pub year_length: f64,
    /// The months in which the record has values.
    pub season: Season,
    /// The share of the time that the site's missing values leave, if they follow a schedule; otherwise 1.
    pub duty: f64,
    /// The years for which each month was observed, if that differs between them.
    by_month: Option<[f64; 12]>,
}

#[derive(Clone, Copy)]
struct Month {
    observed: f64,
    /// The earliest start and the latest end of a value in any year, from the month's start.
    earliest: f64,
    latest: f64,
}

impl Observed {
    /// `None` without dates. With `is_season_given`, months without values are out of season however short the record.
    pub fn of(timeline: &Timeline, values: &[f64], is_season_given: bool) -> Option<Self> {
        let calendar = timeline.calendar.as_ref()?;
        let present = || (0..values.len()).filter(|&position| !values[position].is_nan());
        let extent = timeline.ticks[present().next_back()?] - timeline.ticks[present().next()?];
        let may_be_scheduled =
            (count_if(values, |x| !x.is_nan()) as f64) < (1.0 - LEAST_SCHEDULED_SHARE) * values.len() as f64;
        let duty = match may_be_scheduled && timeline.spacing == Spacing::Regular {
            true => sparse_duty(timeline, values).unwrap_or_else(|| {
                weekly_duty(present().map(|position| (timeline.ticks[position], timeline.spans[position])))
            }),
            false => 1.0,
        };
        let duty = if duty < WORKING_WEEK && has_unbroken_weeks(timeline, values) { 1.0 } else { duty };
        let months = months_of_year(timeline, calendar, values);
        let total = match timeline.spacing {
            // The events that a season leaves out end no watch.
            Spacing::Events if is_season_given => timeline.observed(),
            _ => months.iter().map(|month| month.observed).sum::<f64>() / duty,
        };
        let mut season = months.map(|month| month.observed > 0.0);
        // Events, and values that each stand for several months, leave months empty without leaving them unwatched.
        let has_months = timeline.spacing != Spacing::Events && timeline.step < 2.0 * SHORTEST_MONTH;
        if !has_months || !(is_season_given || extent > SHORTEST_SEASONAL_RECORD * calendar.year) {
            return Some(Self {
                years: total / calendar.year,
                year_length: calendar.year,
                season: [true; 12],
                duty,
                by_month: None,
            });
        }

        let length = |k: usize| {
            // A season may begin or end within a month.
            let is_edge = !(season[(k + 11) % 12] && season[(k + 1) % 12]) && timeline.step < SHORTEST_MONTH;
            let extent =
                if is_edge { (months[k].latest - months[k].earliest).max(0.0) } else { f64::INFINITY };
            if season[k] { extent.min(calendar.mean_month_length(k)) } else { 0.0 }
        };
        let lengths: [f64; 12] = std::array::from_fn(length);
        let year_length = if season == [true; 12] { calendar.year } else { lengths.iter().sum() };
        let by_month: [f64; 12] = std::array::from_fn(|k| months[k].observed / duty / lengths[k]);
        let most = by_month.iter().copied().fold(0.0, f64::max);
        let least = by_month.iter().copied().fold(most, f64::min);
        season = std::array::from_fn(|k| by_month[k] > 0.0);
        let is_uneven = most - least > UNEVEN_YEARS.max(UNEVEN_SHARE * most);
        Some(Self {
            years: total / year_length,
            year_length,
            season,
            duty,
            by_month: is_uneven.then_some(by_month),
        })
    }

    /// The years in which peaks at these positions would come, so that a gap counts by the season in which it falls.
    pub fn years_for(&self, timeline: &Timeline, peaks: &[usize]) -> f64 {
        let Some(by_month) = self.by_month.filter(|_| !peaks.is_empty()) else { return self.years };
        let floor = LEAST_SHARE * by_month.iter().copied().fold(0.0, f64::max);
        let rate: f64 =
            peaks.iter().map(|&position| by_month[timeline.month_of(position)].max(floor).recip()).sum();
        peaks.len() as f64 / rate
    }

    /// The fewest years for which a month with one of these peaks was observed, if they are too few to give its rate.
    pub fn scarcest(&self, timeline: &Timeline, peaks: &[usize]) -> Option<f64> {
        let by_month = self.by_month?;
        let floor = LEAST_SHARE * by_month.iter().copied().fold(0.0, f64::max);
        peaks
            .iter()
            .map(|&position| by_month[timeline.month_of(position)])
            .reduce(f64::min)
            .filter(|&years| years < floor)
    }
}

/// Whether a good part of the values lie in runs too long for any weekly schedule, so that the other times are gaps.
fn has_unbroken_weeks(timeline: &Timeline, values: &[f64]) -> bool {
    /// A holiday on which the gauge was read all the same makes a few such runs.
    const LEAST_SHARE: f64 = 0.25;
    let runs = || values.split(|x| x.is_nan()).map(<[f64]>::len);
    let is_long = |&length: &usize| length > 1 && length as f64 * timeline.step > 14.0 * DAY;
    runs().filter(is_long).sum::<usize>() as f64 > LEAST_SHARE * runs().sum::<usize>() as f64
}

/// The share of the time that values on a finer grid fill, if they stand apart and keep to a schedule
/// of their own: high waters in an hourly table, or a sample every third day.
fn sparse_duty(timeline: &Timeline, values: &[f64]) -> Option<f64> {
    /// A few values are evenly spaced by chance.
    const LEAST_VALUES: usize = 30;
    /// More neighbours than this share are no stray extra readings.
    const MOST_ADJACENT: f64 = 0.1;
    let present = || (0..values.len()).filter(|&position| !values[position].is_nan());
    let count = present().count();
    let adjacent = values.windows(2).filter(|pair| !pair[0].is_nan() && !pair[1].is_nan()).count();
    if count < LEAST_VALUES || adjacent as f64 > MOST_ADJACENT * count as f64 {
        return None;
    }
    let ticks: Vec<f64> = present().map(|position| timeline.ticks[position]).collect();
    let (spacing, own) = spans(&ticks);
    let own_time: f64 = own.iter().sum();
    // Annual peaks in a daily table are evenly spaced too, but leave most months empty.
    let fills_months = own_time < SHORTEST_MONTH * count as f64;
    (fills_months && matches!(spacing, Spacing::Regular | Spacing::Scheduled))
        .then(|| (time_observed(&timeline.spans, values) / own_time).min(1.0))
}

/// The time that the values in a range of positions stand for.
pub(crate) fn time_observed(spans: &[f64], values: &[f64]) -> f64 {
    dispatch!(zero => {
        let pairs = spans.chunks(zero.lanes()).zip(values.chunks(zero.lanes()));
    pairs.fold(zero, #[inline(always)] |sum, (spans, values)| {
        sum + load_padded(zero, spans).when(load_padded(zero, values).is_number(), zero)
    }).total()
    })
}

fn months_of_year(timeline: &Timeline, calendar: &Calendar, values: &[f64]) -> [Month; 12] {
    let mut months = [Month { observed: 0.0, earliest: f64::INFINITY, latest: f64::NEG_INFINITY }; 12];
    for index in 0..calendar.months() {
        let positions = timeline.positions_in(index..index + 1);
        let mut present = positions.clone().filter(|&position| !values[position].is_nan());
        let Some(first) = present.next() else { continue };
        let last = present.next_back().unwrap_or(first);
        let month = &mut months[index % 12];
        month.observed += time_observed(&timeline.spans[positions.clone()], &values[positions]);
        month.earliest = month.earliest.min(timeline.ticks[first] - calendar.month_starts[index]);
        month.latest =
            month.latest.max(timeline.ticks[last] + timeline.spans[last] - calendar.month_starts[index]);
    }
    months
}
